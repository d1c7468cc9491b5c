"""The data of Figures 1 and 3 to 7, on the levels 1..n, and the history of one search. They need no jobs."""

import numpy as np
import pandas as pd

from designs.api import generate
from designs.oneshot.esea import Esea
from designs.search.combinatorics.latin_levels import diagonal_levels, random_levels
from designs.search.combinatorics.translational_propagation import propagate, structured_levels
from designs.support.arrays import Ints, ranks
from designs.support.seeds import seed_from, stream
from experiments.analysis.recipes import Recipe, Recipes
from experiments.analysis.tidy import points_table

SEED = seed_from("viana", "illustrations")


def random_and_diagonal() -> pd.DataFrame:
    """Return Figure 1: two Latin hypercubes of five points."""
    # The figure needs a contrast, so this stream is one whose design lies far from both diagonals.
    scattered = random_levels(5, 2, stream(SEED, 3))
    return _undivided_panels({"random": scattered, "diagonal": diagonal_levels(5, 2)})


def seed_designs() -> pd.DataFrame:
    """Return Figure 3: the small hypercubes from which a structured one can be built."""
    seeds = {f"{n}-point seed": ranks(generate("esea", n, 2, SEED)) for n in (1, 2, 3, 4)}
    return _undivided_panels(seeds)


def mesh_with_seed() -> pd.DataFrame:
    """Return Figure 4: the blocks of a 16×2 design, with a seed of one point in the first."""
    seed = structured_levels(16, 2)[:1]
    return _panel("16 levels in 4 × 4 blocks", seed, levels=16, blocks=4)


def propagation_steps() -> pd.DataFrame:
    """Return Figure 5: how shifted copies of the seed fill the blocks."""
    design = structured_levels(16, 2)
    points_so_far = {"the seed": 1, "along one axis": 4, "that row, shifted": 8, "complete": 16}
    return pd.concat(_panel(step, design[:count], levels=16, blocks=4) for step, count in points_so_far.items())


def before_and_after() -> pd.DataFrame:
    """Return Figure 6: a random 16×2 hypercube, and what ESEA makes of it."""
    # The search's first use of its stream is to draw its start, so the same seed gives that start.
    before = random_levels(16, 2, stream(SEED))
    after = Esea().levels(16, 2, stream(SEED))
    return _undivided_panels({"before ESEA": before, "after ESEA": after})


def structured_designs() -> pd.DataFrame:
    """Return Figure 7: structured hypercubes from a seed of one point and from a seed of two."""
    two_point_seed = np.array([[0, 1], [1, 0]])
    return pd.concat(
        [
            _panel("64 points from a 1-point seed", structured_levels(64, 2), levels=64, blocks=8),
            _panel("50 points from a 2-point seed", propagate(two_point_seed, 5), levels=50, blocks=5),
        ]
    )


def search_history() -> pd.DataFrame:
    """Return a row for each cycle of one search at 50×2. It shows the flow chart of Figure 2 at work."""
    search = Esea(cycles=150, patience=150).search(50, 2, stream(SEED))
    rows = []
    for number, cycle in enumerate(search.cycles, start=1):
        rows.append(
            {
                "cycle": number,
                "phase": cycle.phase,
                "phi_p": cycle.phi[-1],
                "threshold": cycle.threshold,
                "acceptance": cycle.acceptance,
            }
        )
    return pd.DataFrame(rows)


def _undivided_panels(hypercubes: dict[str, Ints]) -> pd.DataFrame:
    """Return a panel of a single block for each titled hypercube."""
    return pd.concat(_panel(title, points, levels=len(points), blocks=1) for title, points in hypercubes.items())


def _panel(title: str, points: Ints, levels: int, blocks: int) -> pd.DataFrame:
    """Return points with their levels counted from 1, and the number of levels and of blocks along each axis."""
    return points_table(points.astype(float) + 1, panel=title, levels=levels, blocks=blocks)


TABLES: Recipes = {
    "figure-1": Recipe(random_and_diagonal),
    "figure-3": Recipe(seed_designs),
    "figure-4": Recipe(mesh_with_seed),
    "figure-5": Recipe(propagation_steps),
    "figure-6": Recipe(before_and_after),
    "figure-7": Recipe(structured_designs),
    "search": Recipe(search_history),
}
