"""A design's metrics, beside those of a random design and of a good one of its size."""

from dataclasses import replace
from typing import Any

import numpy as np

from designs import metrics, registry
from designs.api import SpaceLike, space_of, unit_points
from designs.contracts import Method
from designs.space.region import Region
from designs.support.arrays import Floats
from designs.support.errors import DesignError

# Beyond these sizes the designs to compare with would take longer than anyone waits for a score.
MAX_COMPARED = 2000
MAX_SCORED = 100_000
_RANDOM_DESIGNS = 5


def score(runs: Any, space: SpaceLike | None = None, compare: bool = True) -> dict[str, Any]:
    """Measure how well a design fills its space.

    Parameters
    ----------
    runs : array_like of shape (n, d), or DataFrame
        From 1 to 100,000 points, in the units of `space`.
    space : Space, str or Path, optional
        The problem, or the path of its file. Without it, the points must be in the unit cube.
    compare : bool, default True
        Whether to score other designs of the same size too. That is done for at most 2,000 points, and for no more
        than the problem has different runs.

    Returns
    -------
    dict
        ``n``, ``d``, and every metric of `metrics.summary`, taken in the unit cube. A problem with weights or unordered
        categories adds ``weighted_intersite``, the least distance by its own measure. A comparison adds ``random``,
        each metric's median over five random designs; ``good``, the metrics of a good design; and ``good_method``,
        the name of the method that made that.

    Raises
    ------
    DesignError
        If there are no points or too many, or they do not fit the space.

    Warns
    -----
    DesignWarning
        If runs lie outside the bounds, between an input's values, or where a constraint is broken.

    Examples
    --------
    >>> import doebench
    >>> scores = doebench.score([[0, 0], [0.5, 1], [1, 0.25]], compare=False)
    >>> scores["n"], scores["projected"]
    (3, 0.25)
    """
    problem = space_of(runs, space)
    unit = unit_points(runs, problem)
    region = problem.region
    n = len(unit)
    if not 0 < n <= MAX_SCORED:
        raise DesignError(f"A design to score has 1 to {MAX_SCORED:,} points; got {n:,}.")
    scores: dict[str, Any] = {"n": n, "d": problem.d} | _metrics(unit, region)
    if compare and n <= min(MAX_COMPARED, region.size):
        scores |= _comparison(n, region)
    return scores


def _comparison(n: int, region: Region) -> dict[str, Any]:
    """Return the metrics of random designs and of a good one, with n points in this region."""
    # Methods that cannot honour weights design without them, but are judged with them.
    unweighted = replace(region, weights=())
    random = registry.build("random")
    replicates = [_metrics(random.generate_in(n, unweighted, seed), region) for seed in range(_RANDOM_DESIGNS)]
    good = _good_method(region)
    good_design = good.generate_in(n, region if "weights" in good.honours else unweighted, seed=0)
    return {"random": _medians(replicates), "good": _metrics(good_design, region), "good_method": good.name}


def _good_method(region: Region) -> Method:
    """Return a method that is quick, and makes good designs in this region."""
    if region.rank_correlation is not None:
        return registry.build("sobol")
    if "constraints" in region.features:
        return registry.build("mc-intersite-proj-th")
    return registry.build("lhd-maximin", {"effort": 0.05})


def _medians(replicates: list[dict[str, float]]) -> dict[str, float]:
    medians = {}
    for metric in replicates[0]:
        medians[metric] = float(np.median([replicate[metric] for replicate in replicates]))
    return medians


def _metrics(unit: Floats, region: Region) -> dict[str, float]:
    # Distances can be taken anywhere, but the other metrics only within the cube.
    scores = metrics.summary(np.clip(unit, 0, 1))
    if unit.min() < 0 or unit.max() > 1:
        scores["intersite"] = metrics.intersite(unit)
        scores["projected"] = metrics.projected(unit)
    if region.weights or region.categorical or region.periodic:
        scores["weighted_intersite"] = metrics.intersite(region.embed(unit))
    return scores
