"""Writes beam.inp: a tapered steel cantilever of linear bricks, with a load at its tip. Units: mm, N, MPa, tonnes.

Such bricks are too stiff in bending unless they are short, so a coarse mesh is quick, but well off.
"""

import sys
from itertools import product
from pathlib import Path

LOAD = 500
# The bricks along the beam, for each one through its depth.
LENGTHWISE = 8
# A brick's corners, in the order in which CalculiX wants them.
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
STEPS = """*MATERIAL, NAME=STEEL
*ELASTIC
210000, 0.3
*DENSITY
7.85e-9
*SOLID SECTION, ELSET=BEAM, MATERIAL=STEEL
*BOUNDARY
ROOT, 1, 3
*STEP
*FREQUENCY
1
*END STEP
*STEP
*STATIC
*CLOAD
TIP, 2, {force:.9g}
*NODE PRINT, NSET=MIDDLE
U
*END STEP
"""


def deck(width: float, depth: float, taper: float, length: float, cells: int) -> str:
    """Return the deck. `taper` is the depth at the tip over that at the root."""
    along = LENGTHWISE * cells
    across = range(cells + 1)
    nodes = {place: number for number, place in enumerate(product(range(along + 1), across, across), 1)}
    lines = ["*NODE"]
    for (i, j, k), number in nodes.items():
        local_depth = depth * (1 + (taper - 1) * i / along)
        lines.append(
            f"{number}, {length * i / along:.9g}, {local_depth * (j / cells - 0.5):.9g}, {width * k / cells:.9g}"
        )
    lines.append("*ELEMENT, TYPE=C3D8, ELSET=BEAM")
    for number, (i, j, k) in enumerate(product(range(along), range(cells), range(cells)), 1):
        lines.append(", ".join(map(str, [number, *(nodes[i + a, j + b, k + c] for a, b, c in CORNERS)])))
    for name, end in (("ROOT", 0), ("TIP", along)):
        lines += [f"*NSET, NSET={name}", *(str(nodes[end, j, k]) for j, k in product(across, across))]
    lines += ["*NSET, NSET=MIDDLE", str(nodes[along, cells // 2, cells // 2])]
    return "\n".join(lines) + "\n" + STEPS.format(force=LOAD / len(across) ** 2)


if __name__ == "__main__":
    width, depth, taper, length = map(float, sys.argv[1:5])
    Path("beam.inp").write_text(deck(width, depth, taper, length, int(sys.argv[5])))
