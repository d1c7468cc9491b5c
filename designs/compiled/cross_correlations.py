"""A member's correlations between many points and its runs, each minus 1, as large predictions need them.

Both functions take the same arguments:

points : ndarray of shape (m, features)
    The points, in units of the length scales.
runs : ndarray of shape (features, n)
    The runs in the same units, a row for each feature.
c : ndarray of shape (4,)
    The kernel of a distance g, which is (1 + c₂·g + c₃·g²)·exp(−c₀·g − c₁·g²).
"""

import numpy as np

from designs.compiled.exponential import decay_minus_one
from designs.compiled.jit import compiled_fastmath, subroutine
from designs.support.arrays import Floats


@subroutine
def _kernel_minus_one(distance: float, c0: float, c1: float, c2: float, c3: float) -> float:
    decay = decay_minus_one(distance * (c0 + c1 * distance))
    return decay + distance * (c2 + c3 * distance) * (1 + decay)


@compiled_fastmath
def anova(points: Floats, runs: Floats, c: Floats, weights: Floats) -> Floats:
    """Return Π(1 − a + a·k) − 1 over the features, whose weights are a, of shape (m, n).

    Where a point shares a feature with one of the two that were last computed, that factor is not computed again.
    Sensitivity analysis moves one input at a time, so it needs few new ones.
    """
    c0, c1, c2, c3 = c
    result = np.zeros((len(points), runs.shape[1]))
    # For each feature: two factors less 1, the coordinates that they are for, and which was used last.
    changes = np.empty((len(runs), 2, runs.shape[1]))
    coordinates = np.full((len(runs), 2), np.nan)
    last_used = np.zeros(len(runs), dtype=np.int64)
    for i in range(len(points)):
        row = result[i]
        for k in range(len(runs)):
            coordinate = points[i, k]
            slot = last_used[k] if coordinates[k, last_used[k]] == coordinate else 1 - last_used[k]
            last_used[k] = slot
            change = changes[k, slot]
            if coordinates[k, slot] != coordinate:
                coordinates[k, slot] = coordinate
                of_runs = runs[k]
                weight = weights[k]
                for j in range(len(row)):
                    change[j] = weight * _kernel_minus_one(abs(coordinate - of_runs[j]), c0, c1, c2, c3)
            for j in range(len(row)):
                row[j] += change[j] * (1 + row[j])
    return result


@compiled_fastmath
def radial(points: Floats, runs: Floats, c: Floats) -> Floats:
    """Return k − 1 of the distance over all features, of shape (m, n)."""
    c0, c1, c2, c3 = c
    result = np.zeros((len(points), runs.shape[1]))
    for i in range(len(points)):
        row = result[i]
        for k in range(len(runs)):
            coordinate = points[i, k]
            of_runs = runs[k]
            for j in range(len(row)):
                row[j] += (coordinate - of_runs[j]) ** 2
        for j in range(len(row)):
            row[j] = _kernel_minus_one(np.sqrt(row[j]), c0, c1, c2, c3)
    return result
