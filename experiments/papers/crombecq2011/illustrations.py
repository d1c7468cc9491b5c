"""The data of Figures 3 to 8, which need no jobs. Points and distances are on the paper's domain, [-1, 1]²."""

from functools import partial

import numpy as np
import pandas as pd

import designs
from designs.parts.intersite import Intersite
from designs.parts.pipeline import Candidates
from designs.parts.projected import IntersiteProjected, Projected
from designs.search.combinatorics.factorial_grids import full_grid
from designs.search.combinatorics.latin_levels import diagonal_levels, place
from designs.support.arrays import Floats
from designs.support.seeds import seed_from
from experiments.analysis.recipes import Recipe, Recipes
from experiments.analysis.surfaces import surface_table
from experiments.analysis.tidy import points_table

SEED = seed_from("crombecq2011", "illustrations")

# The cells along each axis of a heat map.
_SURFACE_SIDE = 120
# The steps along each axis of the grid on which Figure 5 seeks its fourth point.
_SEARCH_STEPS = 600


def factorial_refinement() -> pd.DataFrame:
    """Return Figure 3: a factorial design whose spacing is halved three times."""
    x = designs.generate("factorial-refined", 81, 2)
    return _stages(x, sizes=[4, 9, 25, 81])


def good_and_bad_hypercube() -> pd.DataFrame:
    """Return Figure 4: an optimised Latin hypercube, and one with all its points on the diagonal."""
    optimised = designs.generate("esea", 9, 2, SEED, placement="centres")
    diagonal = place(diagonal_levels(9, 2), "centres")
    return pd.concat(
        [
            points_table(2 * optimised - 1, panel="optimised"),
            points_table(2 * diagonal - 1, panel="diagonal"),
        ]
    )


def greedy_and_patient() -> pd.DataFrame:
    """Return Figure 5: two designs of four points. The best third point, the centre, leads to the worse design."""
    greedy = _with_best_fourth_point("greedy", third=(0.5, 0.5))
    patient = _with_best_fourth_point("patient", third=(1 / 3, 2 / 3))
    return pd.concat([greedy, patient])


def criterion_surfaces(n: int) -> pd.DataFrame:
    """Return Figure 6: the two weighted terms of Equation 3, and their sum, around a design of n points."""
    history = designs.History(designs.generate("mc-intersite-proj-th", n, 2, SEED), SEED)
    intersite_weight = (n + 1) ** 0.5 - 1
    projected_weight = n + 1
    terms = {
        "weighted intersite distance": lambda x: intersite_weight * Intersite().scores(history, Candidates(x)),
        "weighted projected distance": lambda x: projected_weight * Projected().scores(history, Candidates(x)),
        "their sum": lambda x: intersite_weight * IntersiteProjected().scores(history, Candidates(x)),
    }
    return pd.concat(surface_table(name, term, history.x, side=_SURFACE_SIDE) for name, term in terms.items())


def hypercube_refinement() -> pd.DataFrame:
    """Return Figure 7: a nested Latin hypercube that starts from three points and is refined twice."""
    x = designs.generate("lhd-nested", 9, 2, m=3)
    return _stages(x, sizes=[3, 5, 9])


def threshold_surfaces() -> pd.DataFrame:
    """Return Figure 8: the projected distance from a design, and where it passes the threshold for α = 0.5."""
    n = 12
    alpha = 0.5
    points = designs.generate("mc-intersite-proj", n, 2, SEED)

    def distance(x: Floats) -> Floats:
        return 2 * Projected().scores(designs.History(points, SEED), Candidates(x))

    def passes_threshold(x: Floats) -> Floats:
        return (distance(x) >= 2 * alpha / n).astype(float)

    return pd.concat(
        [
            surface_table("projected distance", distance, points, side=_SURFACE_SIDE),
            surface_table("white where it is at least 2α/n", passes_threshold, points, side=_SURFACE_SIDE),
        ]
    )


def _stages(x: Floats, sizes: list[int]) -> pd.DataFrame:
    """Return a panel for each size of a growing design. The column `new` marks the points that a stage adds."""
    stages = []
    previous_size = 0
    for n in sizes:
        is_new = np.arange(n) >= previous_size
        stages.append(points_table(2 * x[:n] - 1, panel=f"{n} points", new=is_new))
        previous_size = n
    return pd.concat(stages)


def _with_best_fourth_point(panel: str, third: tuple[float, float]) -> pd.DataFrame:
    """Return two corners, a third point given in the unit square, and the fourth that is then best by Equation 3."""
    history = designs.History(np.array([(0, 0), (1, 1), third]), SEED)
    grid = full_grid(_SEARCH_STEPS + 1, 2) / _SEARCH_STEPS
    fourth = grid[IntersiteProjected().best(history, Candidates(grid), 1)]
    x = np.vstack([history.x, fourth])
    return points_table(
        2 * x - 1,
        panel=panel,
        order=[1, 2, 3, 4],
        intersite=2 * designs.metrics.intersite(x),
        projected=2 * designs.metrics.projected(x),
    )


TABLES: Recipes = {
    "figure-03": Recipe(factorial_refinement),
    "figure-04": Recipe(good_and_bad_hypercube),
    "figure-05": Recipe(greedy_and_patient),
    "figure-06": Recipe(partial(criterion_surfaces, n=20)),
    "figure-07": Recipe(hypercube_refinement),
    "figure-08": Recipe(threshold_surfaces),
}
