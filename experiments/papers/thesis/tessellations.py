"""Measures what an exact Voronoi tessellation costs, and how well random points estimate one (section 2.5.1)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, Voronoi

from designs.history import History
from designs.parts.voronoi_cells import Cells
from designs.support.arrays import Floats
from designs.support.seeds import stream
from designs.surrogates.error_measures import beeq
from experiments.engine.cells import Row, Trial
from experiments.engine.measures.timing import timed
from experiments.papers.thesis.published import VOLUME_CELLS

# Larger designs in a dimension are skipped once one has taken this many seconds.
_LONGEST_SECONDS = 2.0
# Designs up to this size are never skipped, since the claim on Figure 2.13 compares their times.
_ALWAYS_TIMED = 100
_AVERAGES: dict[str, Callable[[Floats], Any]] = {
    "mean": np.mean,
    "median": np.median,
    "root mean square": lambda errors: np.sqrt(np.mean(errors**2)),
}


def qhull_seconds(trial: Trial) -> list[Row]:
    """Return the seconds that Qhull takes to tessellate random points, for each dimension and size (Figure 2.13)."""
    rows = []
    for d in trial.cell.settings["dimensions"]:
        for n in trial.cell.settings["sizes"]:
            x = stream(trial.seed).random((n, d))
            _, seconds = timed(partial(Voronoi, x))
            rows.append({"d": d, "n": n, "seconds": seconds})
            if seconds > _LONGEST_SECONDS and n >= _ALWAYS_TIMED:
                break
    return rows


def volume_errors(trial: Trial) -> list[Row]:
    """Return the error of the cells' Monte Carlo volumes, for each number of random points in `probes` (Figure 2.14).

    The error is the thesis's Bayesian estimation error quotient (BEEQ), unless the setting `average` names an average
    of the relative errors. The column `mean_relative` is always there beside it.
    """
    d = trial.cell.dimension
    rng = stream(trial.seed)
    x = rng.random((VOLUME_CELLS, d))
    volumes = exact_volumes(x)
    history = History(x, 0)
    rows = []
    for count in trial.cell.settings["probes"]:
        estimates = Cells(history, rng.random((count, d))).volumes
        relative = np.abs(estimates / volumes - 1)
        average = trial.cell.settings.get("average")
        error = _AVERAGES[average](relative) if average else beeq(volumes, estimates)
        rows.append({"probes": count, "beeq": error, "mean_relative": relative.mean()})
    return rows


def cell_corners(x: Floats) -> list[Floats]:
    """Return the vertices of each point's Voronoi cell, cut off at the faces of the unit cube.

    The points are mirrored in every face, which makes each face a border between cells.
    """
    n, d = x.shape
    mirror_images = []
    for axis in range(d):
        for face in (0, 1):
            image = x.copy()
            image[:, axis] = 2 * face - x[:, axis]
            mirror_images.append(image)
    diagram = Voronoi(np.vstack([x, *mirror_images]))
    return [diagram.vertices[diagram.regions[region]] for region in diagram.point_region[:n]]


def exact_volumes(x: Floats) -> Floats:
    """Return the volume of each point's Voronoi cell within the unit cube."""
    return np.array([ConvexHull(corners).volume for corners in cell_corners(x)])
