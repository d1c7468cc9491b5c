"""The data of Figures 3 to 7, which show small designs in the unit square, and of one with other marginals."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

import designs
from designs.support.arrays import Floats
from designs.support.seeds import seed_from
from experiments.analysis.recipes import Recipe, Recipes
from experiments.analysis.tidy import points_table

SEED = seed_from("giunta", "illustrations")

# The paper's own sample in Figure 6: each point's bin along both inputs, and its place within that bin.
_PUBLISHED_BINS = np.array([(0, 1), (1, 3), (2, 0), (3, 2)])
_PUBLISHED_PLACES = np.array([(0.09, 0.60), (0.63, 0.08), (0.71, 0.54), (0.34, 0.41)])


def central_composite() -> pd.DataFrame:
    """Return Figure 3: a central composite design whose corner points are those of the square."""
    # Our method shrinks the design until its axial points fit the square, so that is undone here.
    inscribed = designs.generate("central-composite", 9, 2)
    return _panel("central composite", 0.5 + (inscribed - 0.5) * np.sqrt(2))


def pseudo_monte_carlo() -> pd.DataFrame:
    """Return Figure 4: uniform random points."""
    return _panel("pseudo-Monte Carlo", designs.generate("random", 12, 2, SEED))


def stratified() -> pd.DataFrame:
    """Return Figure 5: one random point in each of 4 × 3 bins."""
    x = designs.generate("stratified", 12, 2, SEED, bins=[4, 3])
    return _panel("stratified", x, bins=(4, 3))


def hypercube_and_lattice() -> pd.DataFrame:
    """Return Figure 6: the paper's Latin hypercube of four points, and beside it ours and a lattice sample."""
    samples = {
        "Latin hypercube, published": (_PUBLISHED_BINS + _PUBLISHED_PLACES) / 4,
        "Latin hypercube, ours": designs.generate("lhs", 4, 2, SEED),
        "lattice, ours": designs.generate("lattice", 4, 2, SEED),
    }
    return pd.concat(_panel(title, x, bins=(4, 4)) for title, x in samples.items())


def orthogonal_array() -> pd.DataFrame:
    """Return Figure 7: an orthogonal array of four points in 3-D, projected on each pair of inputs.

    The columns `across` and `up` name the inputs whose values a panel holds in x1 and x2.
    """
    x = designs.generate("orthogonal-array", 4, 3, SEED)
    panels = []
    for i, j in combinations(range(3), 2):
        panel = _panel(f"inputs {i + 1} and {j + 1}", x[:, [i, j]], bins=(2, 2))
        panels.append(panel.assign(point=[1, 2, 3, 4], across=f"x{i + 1}", up=f"x{j + 1}"))
    return pd.concat(panels)


def non_uniform_marginals() -> pd.DataFrame:
    """Return a Latin hypercube with a normal and a histogram marginal, without and with a rank correlation."""
    independent = designs.generate("lhs", 200, 2, SEED)
    correlated = designs.with_rank_correlation(independent, [[1, 0.7], [0.7, 1]])
    marginals = [stats.norm(0, 1), designs.histogram([0, 1, 2, 4], [3, 1, 2])]
    return pd.concat(
        [
            points_table(designs.with_marginals(independent, marginals), panel="independent"),
            points_table(designs.with_marginals(correlated, marginals), panel="with a rank correlation of 0.7"),
        ]
    )


def _panel(title: str, x: Floats, bins: tuple[int, int] = (1, 1)) -> pd.DataFrame:
    """Return a design's points, with the number of bins to draw along x1 and along x2."""
    across, up = bins
    return points_table(x, panel=title, bins1=across, bins2=up)


TABLES: Recipes = {
    "figure-3": Recipe(central_composite),
    "figure-4": Recipe(pseudo_monte_carlo),
    "figure-5": Recipe(stratified),
    "figure-6": Recipe(hypercube_and_lattice),
    "figure-7": Recipe(orthogonal_array),
    "marginals": Recipe(non_uniform_marginals),
}
