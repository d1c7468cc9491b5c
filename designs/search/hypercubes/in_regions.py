"""Adapting a Latin hypercube to discrete inputs, weights, a rank correlation or earlier runs."""

import numpy as np

from designs.history import History
from designs.space.correlation import with_rank_correlation
from designs.space.region import Region
from designs.support import progress
from designs.support.arrays import Floats, Ints, ranks
from designs.support.errors import warn

# At an effort of 1, `spread` makes this many moves for each coordinate, or as many as this work allows.
_MOVES_PER_COORDINATE = 3000
_MAX_WORK = 1e9
# Progress is reported after each stage.
_STAGES = 10
_DRAWS_PER_MOVE = 4


def on_levels(x: Floats, region: Region) -> Floats:
    """Return x with its discrete coordinates set by rank, so that each level gets its share, the end ones too.

    So are the periodic ones, whose two ends would be the same value.
    """
    axes = [*region.levels, *region.periodic]
    x = x.copy()
    x[:, axes] = (ranks(x[:, axes]) + 0.5) / len(x)
    return region.snap(x)


def correlated(x: Floats, region: Region) -> Floats:
    """Return x, rearranged within its columns to have the region's rank correlation, if it has one."""
    if region.rank_correlation is None:
        return x
    return with_rank_correlation(x, region.rank_correlation)


def without_repeats(x: Floats, history: History) -> Floats:
    """Return x with unused runs in place of any that repeat another, as rounding can cause if all is discrete."""
    if not history.region.may_repeat:
        return x
    from designs.search.candidates.filling import fill

    runs = history.region.as_runs(np.vstack([history.x, x]))
    _, first_rows = np.unique(runs, axis=0, return_index=True)
    new_rows = np.sort(first_rows[first_rows >= history.n]) - history.n
    distinct = x[new_rows]
    replacements = fill(history.with_pending(distinct), len(x) - len(distinct))
    return np.vstack([distinct, replacements])


def spread(x: Floats, history: History, effort: float, rng: np.random.Generator) -> Floats:
    """Return x, rearranged within its columns by annealing to lie far from each other and from the history."""
    from designs.compiled.exchanges import exchange

    region = history.region
    columns = np.ascontiguousarray(np.vstack([history.x, x]).T)
    d, n = columns.shape
    weights = np.array(region.weights or [1.0] * d)
    categorical = np.isin(np.arange(d), list(region.categorical))
    periodic = np.isin(np.arange(d), list(region.periodic)) if region.periodic else None
    squared_spacing = n ** (-2 / d)
    move_cost = 100 + n * (d + 4)
    moves = int(effort * min(_MAX_WORK / move_cost, _MOVES_PER_COORDINATE * len(x) * d))
    for stage in range(_STAGES):
        begin = stage / _STAGES
        end = (stage + 1) / _STAGES
        draws = rng.random((moves // _STAGES + 1, _DRAWS_PER_MOVE))
        exchange(columns, history.n, weights, categorical, squared_spacing, begin, end, draws, periodic)
        progress.report(end)
    return columns.T[history.n :]


def augmenting(history: History, count: int, jitter: bool, rng: np.random.Generator) -> Floats:
    """Return `count` new points in the intervals that the history leaves free, of n + count equal ones for each input.

    With `jitter` a point lies at random within its interval, and otherwise in the middle. Warns if the history and the
    new points together are not Latin.
    """
    region = history.region
    total = history.n + count
    x = np.empty((count, history.d))
    crowded_inputs = 0
    for axis, values in enumerate(history.x.T):
        cells = region.levels.get(axis, total)
        inside = values[(values >= 0) & (values <= 1)]
        used = np.bincount(np.minimum(inside * cells, cells - 1).astype(int), minlength=cells)
        if axis not in region.levels and (used.max() > 1 or len(inside) < history.n):
            crowded_inputs += 1
        offsets = rng.random(count) if jitter else 0.5
        x[:, axis] = (rng.permutation(_least_used(used, count)) + offsets) / cells
    if crowded_inputs:
        warn(
            f"The result is not Latin: in {crowded_inputs} of the inputs, earlier runs share one of the {total} "
            "intervals or lie outside them. The new runs fill empty intervals. Doubling a Latin design keeps it Latin."
        )
    return region.snap(x)


def _least_used(used: Ints, count: int) -> Ints:
    """Choose `count` cells, given the number of runs in each: the emptiest first, and evenly spaced among equals."""
    used = used.copy()
    chosen = np.empty(0, dtype=int)
    while len(chosen) < count:
        emptiest = np.flatnonzero(used == used.min())
        wanted = min(count - len(chosen), len(emptiest))
        evenly_spaced = (np.arange(wanted) + 0.5) * len(emptiest) / wanted
        taken = emptiest[evenly_spaced.astype(int)]
        used[taken] += 1
        chosen = np.append(chosen, taken)
    return chosen
