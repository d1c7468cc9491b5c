"""The ANOVA correlation Π(1 − a + a·k) of all pairs of points, and its derivatives summed as a likelihood needs them.

The product is over the inputs. Each has its own weight a, and k is a kernel of that input's distance g alone:

    k = (1 + c₀·g + c₁·g²)·e    and    −dk/d(g²) = (c₂ + c₃·g)·e,    where    e = exp(−linear·g − square·g²).

The exponentials e are taken by `exponential.exponentiate`, between `exponents` and the other functions.

The arguments that these share are:

points : ndarray of shape (d, n)
    A row for each input, already divided by its length scale.
exponentials : ndarray of shape (d, n·(n − 1)/2)
    For each input, e of the pairs (1, 0), (2, 0), (2, 1), (3, 0) and so on.
shares : ndarray of shape (d,)
    The weights a.
c : ndarray of shape (4,)
    The coefficients c₀ to c₃.
"""

import numpy as np

from designs.compiled.jit import compiled_fastmath, subroutine
from designs.support.arrays import Floats

# As in the covariance functions: exponentials stop at about 1e-30, since subnormal numbers are slow.
_MAX_EXPONENT = 69.0
# The kinds of parameter that `contractions` differentiates by, in the order of its results.
_BY_LOG_THETA = 0
_BY_LOGIT = 1
_BY_WARP = 2
_KINDS = 3


@compiled_fastmath
def exponents(points: Floats, linear: float, square: float) -> Floats:
    """Return the logarithms of `exponentials`."""
    d, n = points.shape
    result = np.empty((d, n * (n - 1) // 2))
    for k in range(d):
        coordinates = points[k]
        for i in range(n):
            pairs_of_i = result[k, i * (i - 1) // 2 :]
            for j in range(i):
                distance = abs(coordinates[i] - coordinates[j])
                pairs_of_i[j] = -min(distance * (linear + square * distance), _MAX_EXPONENT)
    return result


@compiled_fastmath
def products(points: Floats, exponentials: Floats, shares: Floats, c: Floats) -> Floats:
    """Return the correlation matrix. Only its lower triangle and its diagonal have a meaning."""
    d, n = points.shape
    matrix = np.ones((n, n))
    value_linear = c[0]
    value_square = c[1]
    for i in range(n):
        row = matrix[i]
        for k in range(d):
            coordinates = points[k]
            pairs_of_i = exponentials[k, i * (i - 1) // 2 :]
            weight = shares[k]
            for j in range(i):
                distance = abs(coordinates[i] - coordinates[j])
                polynomial = 1 + distance * (value_linear + value_square * distance)
                row[j] *= 1 - weight + weight * polynomial * pairs_of_i[j]
    return matrix


@subroutine
def _add_row(row: Floats, i: int, precisions: Floats, weights: Floats, sums: Floats) -> float:
    """Add row i of a derivative K′ to its product with the weights, `sums`, and return its part of the trace.

    Only the entries below the diagonal are given. K′ is symmetric, so each also stands for its mirror image.
    """
    trace = 0.0
    sum_of_row = 0.0
    weight_of_i = weights[i]
    for j in range(i):
        trace += row[j] * precisions[j]
        sum_of_row += row[j] * weights[j]
        sums[j] += row[j] * weight_of_i
    sums[i] += sum_of_row
    return 2 * trace


@compiled_fastmath
def contractions(
    points: Floats,
    moves: Floats,
    exponentials: Floats,
    shares: Floats,
    c: Floats,
    matrix: Floats,
    precision: Floats,
    weights: Floats,
) -> tuple[Floats, Floats]:
    """Return tr(precision·K′) and K′·weights for each derivative K′ of the matrix, without forming any K′.

    The results have the shapes (3, d) and (3, d, n). The derivatives are by each input's log θ, by the logit of its
    weight a, and by its warp. `moves`, shaped like `points`, holds the points' derivatives by those warps.
    """
    d, n = points.shape
    traces = np.zeros((_KINDS, d))
    weighted_sums = np.zeros((_KINDS, d, n))
    # Row i of the three derivatives that belong to input k.
    rows = np.empty((_KINDS, n))
    value_linear = c[0]
    value_square = c[1]
    derivative_constant = c[2]
    derivative_linear = c[3]
    row_by_log_theta = rows[_BY_LOG_THETA]
    row_by_logit = rows[_BY_LOGIT]
    row_by_warp = rows[_BY_WARP]
    for i in range(n):
        correlations = matrix[i]
        precisions = precision[i]
        for k in range(d):
            coordinates = points[k]
            move = moves[k]
            pairs_of_i = exponentials[k, i * (i - 1) // 2 :]
            weight = shares[k]
            for j in range(i):
                gap = coordinates[i] - coordinates[j]
                distance = abs(gap)
                kernel_minus_one = (1 + distance * (value_linear + value_square * distance)) * pairs_of_i[j] - 1
                # The correlation's derivative by this input's kernel: a times the other inputs' factors.
                by_kernel = weight * correlations[j] / (1 + weight * kernel_minus_one)
                half_by_gap = -by_kernel * (derivative_constant + derivative_linear * distance) * pairs_of_i[j] * gap
                by_log_theta = half_by_gap * gap
                by_logit = by_kernel * (1 - weight) * kernel_minus_one
                by_warp = 2 * half_by_gap * (move[i] - move[j])
                row_by_log_theta[j] = by_log_theta
                row_by_logit[j] = by_logit
                row_by_warp[j] = by_warp
            for kind in range(_KINDS):
                traces[kind, k] += _add_row(rows[kind], i, precisions, weights, weighted_sums[kind, k])
    return traces, weighted_sums


@compiled_fastmath
def by_last_gap(points: Floats, exponentials: Floats, shares: Floats, c: Floats, matrix: Floats) -> Floats:
    """Return each correlation's derivative by the signed gap in the last input, as a full antisymmetric matrix."""
    n = points.shape[1]
    result = np.zeros((n, n))
    coordinates = points[-1]
    weight = shares[-1]
    for i in range(n):
        pairs_of_i = exponentials[-1, i * (i - 1) // 2 :]
        for j in range(i):
            gap = coordinates[i] - coordinates[j]
            distance = abs(gap)
            kernel_minus_one = (1 + distance * (c[0] + c[1] * distance)) * pairs_of_i[j] - 1
            by_kernel = weight * matrix[i, j] / (1 + weight * kernel_minus_one)
            result[i, j] = -2 * by_kernel * (c[2] + c[3] * distance) * pairs_of_i[j] * gap
            result[j, i] = -result[i, j]
    return result
