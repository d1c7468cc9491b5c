"""Designs in several parts, for users who plan their fidelities or their batches ahead."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from designs import registry
from designs.api import SpaceLike, as_space, in_users_units
from designs.contracts.method import Method
from designs.history import History
from designs.search.hypercubes.sliced import sliced_latin
from designs.space.region import Region
from designs.space.space import Space, Values
from designs.support import progress
from designs.support.arrays import Floats, as_count
from designs.support.errors import DesignError
from designs.support.seeds import Seed, resolve_seed, stream

MOST_PARTS = 100
MOST_SLICED_POINTS = 2000
# More points than this are maximin, which is much faster.
_MOST_POINTS_OF_LOW_DISCREPANCY = 500
# Of a point's own interval.
_LARGEST_MOVE = 0.25


def plan(
    sizes: Sequence[int],
    d: int | None = None,
    seed: Seed = None,
    *,
    space: SpaceLike | None = None,
    sliced: bool = False,
) -> list[Values]:
    """Make a design in parts, each of which is a well-spread Latin hypercube.

    In a nested design (Qian 2009), each part has some of the points of the one before it. A part is exactly Latin if
    its size is a multiple of the next one's, and otherwise nearly so. In a sliced design (Qian 2012), no point is in
    two parts, and all of them together are a Latin hypercube too.

    Parameters
    ----------
    sizes : sequence of int
        The number of points in each part. For fidelities, the coarsest comes first.
    d : int, optional
        The number of inputs, for a design in the unit cube. Give either this or `space`.
    seed : int or numpy.random.Generator, optional
        The same number gives the same design.
    space : Space, str or Path, optional
        The problem, or the path of its file. If it has fidelities, there is a part for each.
    sliced : bool, default False
        Whether the design is sliced, and not nested. It then has at most 2,000 points.

    Returns
    -------
    list of ndarray
        The points of each part, in the unit cube or in the units of `space`. A nested part starts with the next one's.

    Raises
    ------
    DesignError
        If nested sizes rise, there is not one for each fidelity, or the problem has a rank correlation. A sliced
        design takes no constraints either.

    Examples
    --------
    >>> import doebench
    >>> coarse, fine = doebench.plan([12, 4], d=2, seed=1)
    >>> np.array_equal(coarse[:4], fine)
    True
    >>> sorted((12 * coarse[:, 0]).astype(int).tolist()) == list(range(12))
    True
    """
    if (d is None) == (space is None):
        raise DesignError("Give one of the two: the number of inputs (d, or -d), or a problem (space, or --problem).")
    problem = Space.unit(as_count("d", d)) if space is None else as_space(space)
    counts = _checked_sizes(sizes, problem)
    region = problem.region
    if region.rank_correlation is not None:
        raise DesignError(
            "A design in parts cannot honour a rank correlation. Use sobol, whose first points are nested."
        )
    parts = (_sliced if sliced else _nested)(counts, region.free, resolve_seed(seed))
    return [in_users_units(problem.at_level(region.from_free(x), level), problem) for level, x in enumerate(parts)]


def _checked_sizes(sizes: Sequence[int], problem: Space) -> list[int]:
    if np.ndim(sizes) != 1 or not 2 <= len(sizes) <= MOST_PARTS:
        raise DesignError(f"Give the sizes of 2 to {MOST_PARTS} parts, such as 40 and 8.")
    if problem.fidelity and len(sizes) != len(problem.fidelity.fidelities):
        raise problem.fidelity.error(f"give a size for each of its {len(problem.fidelity.fidelities)} fidelities.")
    return [as_count("each size", size) for size in sizes]


def _nested(sizes: list[int], region: Region, seed: int) -> list[Floats]:
    """Return the smallest part as a Latin hypercube, and each larger one with its free intervals filled."""
    if any(coarser < finer for coarser, finer in pairwise(sizes)):
        raise DesignError("Each part of a nested design lies within the one before it, so give the largest size first.")
    # No Latin method can add points under constraints.
    extender = registry.build("imse", {}) if region.constraints else _latin("maximin")
    extender.check(sizes[0], region.d)
    parts = [np.empty((0, region.d))]
    for size, part in progress.each(sizes[::-1]):
        x = parts[0]
        with part:
            if len(x) == 0:
                x = _smallest_part(size, sizes[0], region, seed)
            elif size > len(x):
                x = np.vstack([x, extender.extend(History(x, seed, region=region), size - len(x))])
        parts.insert(0, x)
    return parts[:-1]


def _latin(criterion: str) -> Method:
    return registry.build("lhd-maximin", {"placement": "centres", "criterion": criterion})


def _smallest_part(size: int, intervals: int, region: Region, seed: int) -> Floats:
    """Return a Latin hypercube whose continuous coordinates are centres of the largest part's intervals.

    On a few points of low discrepancy, the emulator errs as much as on maximin ones, but its bands fail less often.
    Only the plain cube has that criterion.
    """
    is_plain = not region.features and size <= _MOST_POINTS_OF_LOW_DISCREPANCY
    x = _latin("centred-discrepancy" if is_plain else "maximin").generate_in(size, region, seed)
    if region.constraints:
        return x
    # Evenly spaced points may all meet a wave at one phase. Each moves a little, and stays in its own interval.
    largest_move = min(_LARGEST_MOVE / size, (1 / size - 1 / intervals) / 2)
    moved = x + stream(seed, size).uniform(-largest_move, largest_move, x.shape)
    centres = (np.floor(moved * intervals) + 0.5) / intervals
    return np.where([axis in region.levels for axis in range(region.d)], x, centres)


def _sliced(sizes: list[int], region: Region, seed: int) -> list[Floats]:
    if region.constraints:
        raise DesignError("A sliced design cannot honour constraints. Make a nested one, or cut a sequence in parts.")
    if sum(sizes) > MOST_SLICED_POINTS:
        raise DesignError(f"A sliced design has at most {MOST_SLICED_POINTS:,} points, not {sum(sizes):,}.")
    x = region.snap(sliced_latin(sizes, region, stream(seed)))
    if len(region.distinct(x)) < len(x):
        raise DesignError("The problem has too few different runs for a sliced design of this size. Ask for fewer.")
    return np.split(x, np.cumsum(sizes)[:-1])
