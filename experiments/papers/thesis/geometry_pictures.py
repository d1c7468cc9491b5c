"""The data of the pictures of designs and functions in chapters 2 and 4. They need no jobs.

Designs are made in the unit square, and shown on the thesis's [-1, 1]². The column `role` says how a row is drawn: as
a "point", a "candidate", a cell of a "surface", or a vertex of the "outline" whose number is in the column `shape`.
"""

from functools import partial

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

import designs
import testfunctions
from designs.history import History
from designs.parts.intersite import Intersite
from designs.parts.pipeline import Candidates, ClosenessThreshold, Merge, Pipeline, best_scores
from designs.parts.projected import IntersiteProjected
from designs.parts.uniform import Uniform
from designs.support.arrays import Floats
from designs.support.seeds import seed_from, stream
from experiments.analysis.recipes import Recipe, Recipes
from experiments.analysis.surfaces import surface_table
from experiments.analysis.tidy import points_table
from experiments.papers.thesis import published
from experiments.papers.thesis.tessellations import cell_corners, exact_volumes
from testfunctions import truss

SEED = seed_from("thesis", "pictures")

_FUNCTIONS = ("ackley", "lna", "truss", "peaks", "peaks-5", "peaks-8", "shekel-five-2")
# The corners of [-1, 1]², in order around it.
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
# How far the truss's moved node may go along each axis, in metres.
_NODE_TRAVEL = 0.45


def _sequential(n: int) -> Floats:
    return designs.generate("mc-intersite-proj-th", n, 2, SEED)


def _scattered() -> Floats:
    return designs.generate("lhs", 25, 2, SEED)


def designs_with_equal_phi() -> pd.DataFrame:
    """Return Figure 2.1: three designs that share one close pair, which decides φp whatever the other points do."""
    close_pair = [[0.05, 0.05], [0.07, 0.05]]
    other_points = {
        "a": 0.6 + 0.3 * designs.generate("factorial", 9, 2),
        "b": 0.2 + 0.7 * designs.generate("factorial", 9, 2),
        "c": 0.2 + 0.7 * designs.generate("esea", 9, 2, SEED),
    }
    titled = {}
    for letter, others in other_points.items():
        x = np.vstack([close_pair, others])
        titled[f"({letter}) φp = {designs.metrics.phi_p(2 * x):.10f}"] = x
    return _design_panels(titled)


def latin_and_factorial() -> pd.DataFrame:
    """Return Figure 2.2: nine points that do not collapse when projected on x1, and nine that do."""
    latin = designs.generate("esea", 9, 2, SEED)
    factorial = designs.generate("factorial", 9, 2)
    return _design_panels({"Latin: 9 values of x1": latin, "factorial: 3 values of x1": factorial})


def distance_surface(panel: str, points: Floats) -> pd.DataFrame:
    """Return Figure 2.3: a design, on a map of the distance to its nearest point."""

    def distance(x: Floats) -> Floats:
        return 2 * Intersite().scores(History(points, SEED), Candidates(x))

    return surface_table(panel, distance, points)


def halton_sequence() -> pd.DataFrame:
    """Return Figure 2.10: the Halton sequence at three sizes."""
    return _design_panels({f"{n} points": designs.generate("halton", n, 2) for n in (10, 50, 144)})


def voronoi_cells(x: Floats) -> pd.DataFrame:
    """Return Figure 2.12: a design and its Voronoi cells, with each cell's area as its value."""
    panel = "Voronoi cells"
    outlines = []
    for i, (corners, area) in enumerate(zip(cell_corners(x), exact_volumes(x), strict=True)):
        offsets = corners - x[i]
        in_order_around = np.argsort(np.arctan2(offsets[:, 0], offsets[:, 1]))
        outlines.append(_rows("outline", corners[in_order_around], panel, shape=i, value=area))
    return pd.concat([*outlines, _rows("point", x, panel)])


def delaunay_triangles(x: Floats) -> pd.DataFrame:
    """Return the first panel of Figure 2.15: a design and its Delaunay triangulation."""
    panel = "Delaunay triangles"
    outlines = [_rows("outline", x[corners], panel, shape=i) for i, corners in enumerate(Delaunay(x).simplices)]
    return pd.concat([*outlines, _rows("point", x, panel)])


def candidates_in_holes(points: Floats) -> pd.DataFrame:
    """Return Figure 2.21: five random candidates for each point of a design, on a map of the distance to it."""
    n = len(points)
    panel = f"{n} points and 5·n candidates"
    candidates = stream(SEED).random((5 * n, 2))
    return pd.concat([distance_surface(panel, points), _rows("candidate", candidates, panel)])


def optimizer_shortlist(points: Floats) -> pd.DataFrame:
    """Return Figure 2.24: optimizer-proj's 30 best candidates, each with the box that it may move in at β = 0.3."""
    beta = 0.3
    panel = "optimizer-proj's shortlist"
    history = History(points, SEED)
    candidates = Uniform()(history, stream(SEED))
    shortlist = candidates.take(Intersite().best(history, candidates, 30))
    half_widths = beta / 2 * Intersite().scores(history, shortlist)
    boxes = []
    for i, (centre, half_width) in enumerate(zip(shortlist.x, half_widths, strict=True)):
        corners = np.clip(centre + half_width * _SQUARE, 0, 1)
        boxes.append(_rows("outline", corners, panel, shape=i))
    return pd.concat([*boxes, _rows("point", points, panel), _rows("candidate", shortlist.x, panel)])


def voronoi_and_hypercubes() -> pd.DataFrame:
    """Return Figure 2.33: 160 points of voronoi, and of two optimised Latin hypercubes."""
    return _design_panels(
        {
            "voronoi": designs.generate("voronoi", 160, 2, SEED),
            "lhd-joseph": designs.generate("lhd-joseph", 160, 2, SEED),
            "lhd-maximin": _maximin_hypercube(160),
        }
    )


def hypercubes_on_the_lna() -> pd.DataFrame:
    """Return Figure 2.35: two maximin Latin hypercubes of nearly the same size, on a map of the LNA's output."""
    sizes = published.HYPERCUBE_ERRORS
    return pd.concat(function_surface("lna", _maximin_hypercube(n), panel=f"{n} points") for n in sizes)


def _maximin_hypercube(n: int) -> Floats:
    return designs.generate("lhd-maximin", n, 2, SEED, effort=0.1)


def truss_structure() -> pd.DataFrame:
    """Return Figure 2.36, in metres: the beams, the square in which one node may move, and three marked nodes."""
    parts = []
    for i, beam in enumerate(truss.BEAMS):
        parts.append(points_table(truss.NODES[list(beam)], role="beam", shape=i))
    closed_square = np.vstack([_SQUARE, _SQUARE[0]])
    parts.append(points_table(truss.NODES[truss.MOVED] + _NODE_TRAVEL * closed_square, role="square"))
    for role, node in {"driven node": truss.DRIVEN, "moved node": truss.MOVED, "tip": truss.TIP}.items():
        parts.append(points_table(truss.NODES[[node]], role=role))
    return pd.concat(parts)


def function_surface(name: str, points: Floats | None = None, panel: str = "") -> pd.DataFrame:
    """Return a map of a test function of two inputs in its own units, with any points of the unit square on top.

    The panel's title is by default the name.
    """
    function = testfunctions.get(name)
    side = 30 if name == "truss" else 70
    return surface_table(panel or name, function.on_unit, points, function.lower, function.upper, side)


def slices(name: str, held: int, label: str, levels: list[float]) -> pd.DataFrame:
    """Return maps of a function of three inputs, with the input of index `held` at each level, in its own units."""
    function = testfunctions.get(name)
    lower = np.delete(function.lower, held)
    upper = np.delete(function.upper, held)

    def values(x: Floats, level: float) -> Floats:
        return function(np.insert(lower + x * (upper - lower), held, level, axis=1))

    return pd.concat(
        surface_table(f"{label} = {level:g}", partial(values, level=level), lower=lower, upper=upper, side=51)
        for level in levels
    )


def merged_batches(points: Floats) -> pd.DataFrame:
    """Return Figures 4.4 and 4.5: a design, and the ten points that each merge criterion adds to it at once."""
    merges: dict[str, Merge] = {"weighted average": best_scores, "closeness threshold": ClosenessThreshold()}
    parts = []
    for panel, merge in merges.items():
        pipeline = Pipeline(Uniform(500), IntersiteProjected(), merge=merge)
        batch = pipeline.select(History(points, SEED), 10, stream(SEED))
        parts.append(_rows("point", points, panel))
        parts.append(_rows("candidate", batch, panel))
    return pd.concat(parts)


def _rows(role: str, x: Floats, panel: str, **labels: object) -> pd.DataFrame:
    """Return points of the unit square as rows on [-1, 1]²."""
    return points_table(2 * x - 1, panel=panel, role=role, **labels)


def _design_panels(titled: dict[str, Floats]) -> pd.DataFrame:
    return pd.concat(_rows("point", x, panel) for panel, x in titled.items())


TABLES: Recipes = {
    "figure-2.1": Recipe(designs_with_equal_phi),
    "figure-2.2": Recipe(latin_and_factorial),
    "figure-2.3": Recipe(lambda: distance_surface("distance from the design", _sequential(20))),
    "figure-2.10": Recipe(halton_sequence),
    "figure-2.12": Recipe(lambda: voronoi_cells(_scattered())),
    "figure-2.15": Recipe(lambda: pd.concat([delaunay_triangles(_scattered()), voronoi_cells(_scattered())])),
    "figure-2.21": Recipe(lambda: candidates_in_holes(_sequential(143))),
    "figure-2.24": Recipe(lambda: optimizer_shortlist(_sequential(15))),
    "figure-2.33": Recipe(voronoi_and_hypercubes),
    "figure-2.35": Recipe(hypercubes_on_the_lna),
    "figure-2.36": Recipe(truss_structure),
    "functions": Recipe(lambda: pd.concat(function_surface(name) for name in _FUNCTIONS)),
    "figure-3.16": Recipe(lambda: slices(published.FIXED_SIZE_FUNCTION, 1, "Ls", [-0.25, 0, 0.25])),
    "figure-3.22": Recipe(lambda: slices("shekel-five-3", 2, "x3", [3, 3.5, 4])),
    "figures-4.4-4.5": Recipe(lambda: merged_batches(_sequential(50))),
}
