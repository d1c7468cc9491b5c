"""The cells of the study: every method at 144 points in 2, 3 and 4-D, and the sweeps of α and β."""

from collections.abc import Iterator
from dataclasses import replace

from experiments.engine.cells import Cell, Change, Setup, serves

# The size of every design that the paper compares.
N = 144
DIMENSIONS = (2, 3, 4)
# The methods that the paper introduces.
NEW_METHODS = [
    "optimizer-intersite",
    "mc-intersite-proj-th",
    "optimizer-proj",
    "mc-intersite-proj",
    "lhd-nested",
]
PAPER_METHODS = [
    *NEW_METHODS,
    "voronoi",
    "delaunay",
    "random",
    "halton",
    "sobol",
    "factorial",
    "lhd-joseph",
    "lhd-matlab",
]
# Methods from the other papers, which are compared as fully as this paper's own.
ADDED_METHODS = ["esea", "lhd-structured", "sfflhd"]
# The options of Figures 9 and 10, each with the method that has it.
SWEEPS = {"alpha": "mc-intersite-proj-th", "beta": "optimizer-proj"}

WALK = Change(
    name="walk",
    text="an annealer for lhd-joseph that accepts every move and has p = 5",
    documented_in="LatinHypercubeDesign in SUMO 7.0, whose chance to accept a worse move has its sign reversed",
)
CHANGES = [WALK]

_MEASURES = "experiments.engine.measures.points"


def cells(setup: Setup) -> Iterator[Cell]:
    """Yield every cell of the study at the setup's scale."""
    yield from _comparison_cells(setup)
    yield _optimal_by_size_cell(setup)
    for option, method in SWEEPS.items():
        yield _sweep_cell(setup, option, method)


def _comparison_cells(setup: Setup) -> Iterator[Cell]:
    """Yield the cells of Figures 11 to 14: each method that needs no outputs, in each dimension that it serves."""
    for name, method in setup.methods().items():
        if method.kind == "adaptive":
            continue
        only_in_2d = setup.scale == "smoke" and name not in PAPER_METHODS + ADDED_METHODS
        dimensions = (2,) if only_in_2d else DIMENSIONS
        for d in dimensions:
            if not serves(method, N, d):
                continue
            cell = _design_cell(setup, name, d)
            yield cell
            if name == "lhd-joseph" and d == 2:
                yield replace(cell, change=WALK.name, stand_in="joseph-walk")


def _design_cell(setup: Setup, method: str, d: int) -> Cell:
    if method in PAPER_METHODS:
        replicates, needed = setup.counts(method, smoke=2, quick=5, paper=30)
    else:
        # No published count binds the methods that the paper did not have.
        replicates, needed = setup.counts(method, smoke=2, quick=2, paper=5)
    options = {}
    if method == "lhd-matlab":
        # The paper gives it the projected distance of a Latin hypercube, so its points were centred.
        options = {"centred": True, "iterations": setup.pick(smoke=100, quick=1000, paper=10_000)}
    return Cell(
        experiment="designs",
        measure=f"{_MEASURES}:design",
        method=method,
        dimension=d,
        replicates=replicates,
        needed=needed,
        options=options,
        settings={"n": N},
    )


def _optimal_by_size_cell(setup: Setup) -> Cell:
    """Return the cell in which lhd-maximin stands in for lhd-optimal at each size of Figure 12."""
    step = setup.pick(smoke=70, quick=2, paper=1)
    return Cell(
        experiment="optimal",
        measure=f"{_MEASURES}:sizes",
        method="lhd-maximin",
        dimension=2,
        options={"effort": 0.2},
        settings={"sizes": list(range(4, N + 1, step))},
    )


def _sweep_cell(setup: Setup, option: str, method: str) -> Cell:
    """Return the cell of Figure 9 or 10, in which one option goes from 0 to 1 in equal steps."""
    steps = setup.pick(smoke=2, quick=10, paper=20)
    values = [step / steps for step in range(steps + 1)]
    replicates, needed = setup.counts(method, smoke=2, quick=5, paper=30)
    return Cell(
        experiment=option,
        measure=f"{_MEASURES}:sweep",
        method=method,
        dimension=2,
        replicates=replicates,
        needed=needed,
        settings={"n": N, "option": option, "values": values},
        block=10,
    )
