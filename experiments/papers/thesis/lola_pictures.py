"""The data of the pictures of LOLA-Voronoi in chapters 3 and 4. Designs are given in the unit cube."""

import numpy as np
import pandas as pd

import testfunctions
from designs.adaptive.lola_voronoi.cached_cells import cached_cells
from designs.adaptive.lola_voronoi.lola import neighbourhood_score, nonlinearity_shares
from designs.compiled.neighbourhoods import TOO_FAR
from designs.history import History
from designs.support.arrays import Floats
from experiments.analysis.recipes import Recipe, Recipes, Rows
from experiments.analysis.surfaces import surface_table
from experiments.analysis.tidy import points_table, where
from experiments.papers.thesis import collapse, published
from experiments.papers.thesis.geometry_pictures import function_surface
from experiments.papers.thesis.picture_runs import ONE_INPUT
from testfunctions.resonator import GIGAHERTZ

# The two values that `neighbourhood_score` returns, in its order.
_RATIO = "cross-polytope ratio"
_SCORE = "neighbourhood score"
_QUANTITIES = (_RATIO, _SCORE)

# The offsets of three fixed neighbours from their reference point. These are three arms of an ideal cross.
_THREE_ARMS = [(-1, 0), (1, 0), (0, -1)]
_OTHER_NEIGHBOURS = {
    "all on one side": [(-1, 0.4), (-1, -0.4), (-0.6, -0.9)],
    "nearly a cross": [(-0.9, 0.3), (0.9, -0.2), (-0.2, -1)],
    "on one diagonal": [(-1, -1), (-0.5, -0.5), (0.8, 0.8)],
    "near the horizontal": [(-1, 0.2), (0.6, 0.2), (1, -0.2)],
}


def _designs(runs: pd.DataFrame) -> dict[str, Floats]:
    """Return the designs of the experiment "pictures", by their function."""
    return {str(row.case): np.array(row.points) for row in runs.itertuples()}


def _components_early_and_late(runs: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(hybrid_score_components(_designs(runs)["peaks-5"][:n]) for n in (24, 100))


def samples_in_one_dimension(x: Floats) -> pd.DataFrame:
    """Return Figure 3.1: a function of one input as a curve, and a design's points on it."""
    line = np.linspace(0, 1, 400)[:, None]
    curve = points_table(line, role="curve").assign(value=ONE_INPUT(line))
    samples = points_table(x, role="point").assign(value=ONE_INPUT(x))
    return pd.concat([curve, samples])


def scores_in_one_dimension() -> pd.DataFrame:
    """Return Figure 3.4: the ratio and the score of two neighbours, as one stays at 1 and the other moves."""
    positions = np.linspace(-3, 3, 241)
    results = np.array([neighbourhood_score(np.array([[1.0], [position]])) for position in positions])
    panels = []
    for quantity, values in zip(_QUANTITIES, results.T, strict=True):
        panels.append(pd.DataFrame({"panel": quantity, "second_neighbour": positions, "value": values}))
    return pd.concat(panels)


def scores_of_a_cross() -> pd.DataFrame:
    """Return Figure 3.5: the ratio and the score as a fourth neighbour moves, with three on the arms of a cross."""
    return pd.concat(_fourth_neighbour_map(quantity, _THREE_ARMS, quantity=quantity) for quantity in _QUANTITIES)


def scores_of_other_neighbourhoods() -> pd.DataFrame:
    """Return Figures 3.6 and 3.7: the score as a fourth neighbour moves, with three that are not placed ideally."""
    return pd.concat(_fourth_neighbour_map(panel, neighbours) for panel, neighbours in _OTHER_NEIGHBOURS.items())


def too_far_radius() -> pd.DataFrame:
    """Return Figure 3.10: the score over a wider area, with the circle beyond which a candidate is "too far"."""
    angles = np.linspace(0, 2 * np.pi, 121)
    circle = TOO_FAR * np.column_stack([np.cos(angles), np.sin(angles)])
    surface = _fourth_neighbour_map(_SCORE, _THREE_ARMS, half_width=5.0)
    return pd.concat([surface, points_table(circle, panel=_SCORE, role="line")])


def _fourth_neighbour_map(
    panel: str, neighbours: list, quantity: str = _SCORE, half_width: float = 2.0
) -> pd.DataFrame:
    """Return a map of one of the `_QUANTITIES` over the offsets that a fourth neighbour may have."""
    position = _QUANTITIES.index(quantity)

    def values(unit_points: Floats) -> Floats:
        offsets = half_width * (2 * unit_points - 1)
        results = [neighbourhood_score(np.vstack([neighbours, fourth])) for fourth in offsets]
        return np.array(results)[:, position]

    in_unit_square = (np.array(neighbours) / half_width + 1) / 2
    return surface_table(panel, values, in_unit_square, lower=-half_width, upper=half_width, side=50)


def hybrid_score_components(x: Floats) -> pd.DataFrame:
    """Return Figure 3.8 or 3.9: each point's Voronoi volume and its share of the nonlinearity, on Peaks in [-5, 5]²."""
    n = len(x)
    y = testfunctions.get("peaks-5").on_unit(x)
    history = History(x, 0, y=y[:, None])
    components = {"Voronoi": cached_cells(history, 100 * n).volumes, "LOLA": nonlinearity_shares(history)}
    return pd.concat(
        points_table(10 * x - 5, panel=f"{name}, {n} points", score=score) for name, score in components.items()
    )


def resonator_samples(x: Floats, sizes: list[int]) -> pd.DataFrame:
    """Return Figure 3.13: the resonator's design at each size, in millimetres."""
    resonator = testfunctions.get("resonator")
    in_millimetres = resonator.lower + x * (resonator.upper - resonator.lower)
    return pd.concat(points_table(in_millimetres[:n], panel=f"{n} points") for n in sizes)


def resonator_responses() -> pd.DataFrame:
    """Return Figures 3.14 and 3.15: the resonator's reflection by frequency, for several lengths and widths."""
    curves = []
    for length in (4, 5.5, 6.5, 7.5, 9):
        curves.append(_reflection(length, width=2.4, panel="W = 2.4 mm", line=f"L = {length}"))
    for width in (0.5, 0.6, 0.75, 1.5):
        curves.append(_reflection(length=9, width=width, panel="L = 9 mm", line=f"W = {width}"))
    return pd.concat(curves)


def _reflection(length: float, width: float, panel: str, line: str) -> pd.DataFrame:
    response = testfunctions.get("resonator")((length, width))
    return pd.DataFrame({"panel": panel, "line": line, "GHz": GIGAHERTZ, "value": np.abs(response)})


def model_error_samples(fixed: pd.DataFrame) -> pd.DataFrame:
    """Return Figure 3.18: W and Lm of each of model-error's designs for the 3-D LNA, with each kind of network."""
    function = testfunctions.get(published.FIXED_SIZE_FUNCTION)
    runs = where(fixed.dropna(subset="points"), case=list(published.NETWORKS))
    panels = []
    for run in runs.sort_values(["case", "replicate"]).to_dict("records"):
        x = function.lower + np.array(run["points"]) * (function.upper - function.lower)
        title = f"{published.NETWORKS[run['case']]}, run {run['replicate'] + 1}"
        panels.append(points_table(x[:, [0, 2]], panel=title))
    return pd.concat(panels)


def samples_on_functions(designs: dict[str, Floats]) -> pd.DataFrame:
    """Return Figure 3.23: the first 150 points of the designs for three functions, each on a map of its function."""
    return pd.concat(function_surface(name, designs[name][:150]) for name in ("peaks-5", "lna", "shekel-five-2"))


def kriging_surfaces(runs: pd.DataFrame) -> pd.DataFrame:
    """Return Figure 4.2: both kinds of Kriging on the first run's ever more clustered samples of the LNA."""
    x = np.array(where(runs, replicate=0)["points"].dropna().iloc[0])
    y = testfunctions.get("lna").on_unit(x)
    surfaces = []
    for name, model in collapse.models().items():
        for n in published.COLLAPSE_SIZES:
            model.fit(x[:n], y[:n])
            surfaces.append(surface_table(f"{name}, {n} samples", model.predict, x[:n], side=60))
    return pd.concat(surfaces)


TABLES: Recipes = {
    "figure-3.1": Recipe(lambda runs: samples_in_one_dimension(_designs(runs)["wavy"]), "pictures"),
    "figure-3.4": Recipe(scores_in_one_dimension),
    "figure-3.5": Recipe(scores_of_a_cross),
    "figures-3.6-3.7": Recipe(scores_of_other_neighbourhoods),
    "figures-3.8-3.9": Recipe(_components_early_and_late, "pictures"),
    "figure-3.10": Recipe(too_far_radius),
    "figure-3.13": Recipe(
        lambda runs: resonator_samples(_designs(runs)["resonator"], runs["stages"].iloc[0]), "pictures"
    ),
    "figures-3.14-3.15": Recipe(resonator_responses),
    "figure-3.18": Recipe(model_error_samples, Rows("fixed", method="model-error")),
    "figure-3.23": Recipe(lambda runs: samples_on_functions(_designs(runs)), "pictures"),
    "figure-4.2": Recipe(kriging_surfaces, "collapse"),
}
