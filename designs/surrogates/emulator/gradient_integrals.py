"""Rules that integrate a simulator's gradients between its runs, to give the changes that its values should show.

Each is linear in the gradients, and knows nothing of the values' model. So a mistake in the gradients cannot bend it.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, null_space, solve_triangular
from scipy.spatial.distance import cdist

from designs.support.arrays import Floats, Ints, Mask
from designs.surrogates.emulator.covariance import Covariance
from designs.surrogates.emulator.gradient_matrix import GradientMatrix, Slopes

_NEIGHBOURS = 4
# Bayesian quadrature takes at most so many slopes. Unless that leaves it so many points, the trapezoidal rule serves.
_MOST_SLOPES = 1200
_ENOUGH_POINTS = 50
# The processes that are tried: the sum of θ over the inputs, and the noise of values and slopes.
_TOTAL_THETAS = (0.3, 2.0, 12.0)
_NUGGETS = (1e-7, 1e-3)
# Of each slope of a linear trend, over the process variance.
_TREND_VARIANCE = 10.0


class Rule(NamedTuple):
    """Some changes in the values, and what the gradients say that they should be."""

    changes: Floats
    # From gradients of shape (points, d), without NaN, to each input's part in each change.
    integrals: Callable[[Floats], Floats]
    # How many independent numbers the changes hold.
    freedom: int
    # Of the changes' scale. With it, the likelihoods of two rules can be compared.
    log_determinant: float = 0.0


class Steps(NamedTuple):
    """Steps between neighbouring runs, a row each."""

    starts: Ints
    ends: Ints
    # Of shape (steps, d).
    moves: Floats
    changes: Floats


def steps_between(x: Floats, z: Floats, has_derivatives: Mask) -> Steps:
    """Return the steps to each point's nearest ones, each once. Inputs without derivatives should move little."""
    stretched = x * np.where(has_derivatives, 1, 2)
    distances = cdist(stretched, stretched, "sqeuclidean")
    np.fill_diagonal(distances, np.inf)
    nearest = np.argsort(distances, axis=1, kind="stable")[:, : min(_NEIGHBOURS, 2 * has_derivatives.sum())]
    pairs = np.column_stack([np.repeat(np.arange(len(x)), nearest.shape[1]), nearest.ravel()])
    starts, ends = np.unique(np.sort(pairs, axis=1), axis=0).T
    return Steps(starts, ends, x[ends] - x[starts], z[ends] - z[starts])


def rules_for(x: Floats, z: Floats, is_known: Mask) -> Iterator[Rule]:
    """Yield the rules that suit these runs, of which `is_known` marks the derivatives. They are in a random order."""
    count = int(np.searchsorted(np.cumsum(is_known.sum(axis=1)), _MOST_SLOPES, side="right"))
    if count < min(len(x), _ENOUGH_POINTS):
        yield _trapezoidal(x, z, np.any(is_known, axis=0))
        return
    for total_theta, nugget in product(_TOTAL_THETAS, _NUGGETS):
        yield _bayesian(x[:count], z[:count], is_known[:count], total_theta / x.shape[1], nugget)


def _trapezoidal(x: Floats, z: Floats, has_derivatives: Mask) -> Rule:
    """Return the rule by which a change is the step times the mean of the gradients at its ends."""
    steps = steps_between(x, z, has_derivatives)
    # The inputs without derivatives get the slopes that fit best.
    of_others = np.linalg.qr(steps.moves[:, ~has_derivatives & (np.ptp(x, axis=0) > 0)])[0]

    def unexplained(changes: Floats) -> Floats:
        return changes - of_others @ (of_others.T @ changes)

    def integrals(gradients: Floats) -> Floats:
        return unexplained(steps.moves * has_derivatives * (gradients[steps.starts] + gradients[steps.ends]) / 2)

    # The steps share their ends, so they tell no more than the points do.
    return Rule(unexplained(steps.changes), integrals, len(x) - 1 - of_others.shape[1])


def _bayesian(x: Floats, z: Floats, is_known: Mask, theta: float, nugget: float) -> Rule:
    """Return the rule of a Gaussian process given the slopes alone. Its errors are independent, and of one size."""
    n, d = x.shape
    slopes = Slopes(*np.nonzero(is_known))
    scales = np.append(np.ones(n), np.full(len(slopes.axes), np.sqrt(theta)))
    matrix = GradientMatrix(Covariance("matern52", np.full(d, theta)), x * np.sqrt(theta), slopes).matrix
    terms = np.vstack([x, np.eye(d)[slopes.axes]])
    covariance = matrix * np.outer(scales, scales) + _TREND_VARIANCE * terms @ terms.T + np.diag(nugget * scales**2)

    by_slopes = cho_solve(cho_factor(covariance[n:, n:]), covariance[n:, :n]).T
    # Slopes say nothing of the values' mean, so only their contrasts count.
    contrasts = null_space(np.ones((1, n))).T
    factor = cholesky(contrasts @ (covariance[:n, :n] - by_slopes @ covariance[n:, :n]) @ contrasts.T, lower=True)
    whitening = solve_triangular(factor, contrasts, lower=True)
    weights = np.zeros((n - 1, n, d))
    weights[:, slopes.points, slopes.axes] = whitening @ by_slopes

    def integrals(gradients: Floats) -> Floats:
        return np.einsum("mpk,pk->mk", weights, gradients[:n])

    return Rule(whitening @ z, integrals, n - 1, float(np.log(factor.diagonal()).sum()))
