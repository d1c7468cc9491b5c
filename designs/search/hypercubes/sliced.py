"""Sliced Latin hypercubes: each slice is a Latin hypercube, and so are all of them together.

The slices may differ in size, as in Xu, He, Duan and Wang (2019). The search follows Ba, Myers and Brenneman (2015): it
lowers the crowding of the whole and of the slices by exchanges that keep both Latin.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from designs.space.region import Region
from designs.support import progress
from designs.support.arrays import Floats, Ints

# Crowding is the sum of the distances to this power. A larger one would heed the nearest pair alone.
_POWER = -8
_STEPS_PER_COORDINATE = 60
_MOST_STEPS = 30_000
# A step that adds this share of the two points' crowding is at first accepted about one time in three.
_FIRST_TEMPERATURE = 0.1


def sliced_latin(sizes: Sequence[int], region: Region, rng: np.random.Generator) -> Floats:
    """Return the slices' points one after another, at the centres of the whole design's intervals."""
    slices = np.repeat(np.arange(len(sizes)), sizes)
    own_sizes = np.take(sizes, slices)
    centres = _centres(sizes)
    x = np.empty((len(slices), region.d))
    for number in range(len(sizes)):
        x[slices == number] = np.column_stack([rng.permutation(centres[slices == number]) for _ in range(region.d)])
    # Points of one slice should lie as much farther apart as it has fewer of them.
    own_weights = (len(x) / own_sizes) ** (-_POWER / region.d)
    embedded = region.embed(region.snap(x)).copy()

    def crowding(rows: list[int], places: Floats) -> float:
        terms = np.maximum(cdist(places, embedded), 1e-6) ** _POWER
        terms[:, rows] = 0
        return float((terms * (1 + (slices[rows, None] == slices) * own_weights)).sum())

    steps = min(_STEPS_PER_COORDINATE * x.size, _MOST_STEPS)
    for step in range(steps):
        axis = step % region.d
        first = int(rng.integers(len(x)))
        rows = [first, int(rng.choice(_partners(first, x[:, axis], slices, own_sizes)))]
        moved = x[rows]
        moved[:, axis] = moved[::-1, axis]
        places = region.embed(region.snap(moved))
        temperature = _FIRST_TEMPERATURE * (1 - step / steps) ** 2
        if crowding(rows, places) <= crowding(rows, embedded[rows]) * (1 + temperature * rng.exponential()):
            x[rows] = moved
            embedded[rows] = places
        progress.report(step / steps)
    return x


def _centres(sizes: Sequence[int]) -> Floats:
    """Give each interval of each slice one of the whole design's centres within it, the earliest deadline first."""
    total = sum(sizes)
    sizes_of_intervals = np.repeat(sizes, sizes)
    places = np.concatenate([np.arange(size) for size in sizes])
    starts = places / sizes_of_intervals
    ends = (places + 1) / sizes_of_intervals
    centres = np.full(total, np.nan)
    for centre in (np.arange(total) + 0.5) / total:
        is_open = np.isnan(centres) & (starts <= centre)
        centres[np.argmin(np.where(is_open, ends, np.inf))] = centre
    return centres


def _partners(row: int, column: Floats, slices: Ints, own_sizes: Ints) -> Ints:
    """Return the rows that may swap this coordinate with `row`: its own slice's, and any that keep their intervals."""
    keeps_its_own = np.floor(column[row] * own_sizes) == np.floor(column * own_sizes)
    keeps_this_one = np.floor(column * own_sizes[row]) == np.floor(column[row] * own_sizes[row])
    return np.flatnonzero((slices == slices[row]) | (keeps_its_own & keeps_this_one))
