"""Compass search for a place far from a design, among those whose coordinates lie in given intervals.

The intervals of axis k are rows `bounds[k]` to `bounds[k + 1]` of `lower` and `upper`, in rising order.
An axis with none does not move.
"""

import numpy as np

from designs.arrays import Floats, Ints
from designs.kernels.jit import kernel
from designs.kernels.pattern_search import gather, least_distance

# Both as shares of a start's distance from the design.
_REACH, _FINEST_MESH = 0.7, 0.004
_MAX_POLLS = 60


@kernel
def nearest_open(value: float, lower: Floats, upper: Floats) -> float:
    at = min(int(np.searchsorted(upper, value)), len(upper) - 1)
    place = min(max(value, lower[at]), upper[at])
    return float(upper[at - 1] if at and value - upper[at - 1] < place - value else place)


@kernel
def gap_search(points: Floats, starts: Floats, lower: Floats, upper: Floats, bounds: Ints) -> Floats:
    """Improve each start. Unlike `pattern_search`, a step may cross from one interval to another."""
    result, near = starts.copy(), np.empty_like(points)
    for x, start in zip(result, starts):  # noqa: B905 (Numba's zip takes no `strict`)
        best = least_distance(points, len(points), x, False)
        radius = np.sqrt(best)
        reach, step = _REACH * radius, 0.5 * radius
        count = gather(points, x - reach, x + reach, False, near)
        for _ in range(_MAX_POLLS):
            improved = False
            for poll in range(2 * len(x)):
                k = poll // 2
                if bounds[k] == bounds[k + 1]:
                    continue
                old, rows = x[k], slice(bounds[k], bounds[k + 1])
                x[k] = nearest_open(old + step * (1 - 2 * (poll % 2)), lower[rows], upper[rows])
                moved = x[k] != old and abs(x[k] - start[k]) <= reach
                score = least_distance(near, count, x, False) if moved else best
                if score > best:
                    best, improved = score, True
                else:
                    x[k] = old
            step = step if improved else 0.6 * step
            if step < _FINEST_MESH * radius:
                break
    return result
