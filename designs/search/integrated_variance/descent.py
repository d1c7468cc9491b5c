"""Moving all new points at once, by stochastic gradient descent: each step meets another kernel and other probes."""

import numpy as np
from scipy.linalg import blas, lapack

from designs.history import History
from designs.search.candidates.filtering import usable
from designs.search.integrated_variance.prior import NUGGET, Probes, extents, random_theta
from designs.space.region import Region
from designs.support import progress
from designs.support.arrays import Floats, Mask
from designs.surrogates.scaled_distances import weighted_squares

# The first step, as a share of the runs' spacing.
_STEP = 0.06
# How slowly the running means of the gradient and of its square forget.
_MOMENTUM = 0.8
_MEMORY = 0.95
_FEWEST_PROBES = 256
# An ordered input with more levels than this moves like a continuous one.
_FEW_LEVELS = 12
# Under constraints, the share of the start's least distance that a move must keep.
_KEPT_GAP = 0.8
# Keeps a gradient of zero from being divided by zero.
_TINY = 1e-300


def mean_variance(x: Floats, probes: Floats, theta: Floats) -> tuple[float, Floats]:
    """Return Kriging's variance for runs at x, averaged over the probes, and its gradient in x.

    The kernel is Matérn's 3/2, plus a constant 1 for the unknown mean, so the prior variance is 2. With K the runs'
    covariance and k their covariance with a probe, the variance there is 2 − kᵀK⁻¹k.
    """
    active = theta > 0
    runs = x[:, active]
    places = probes[:, active]
    among_runs, slopes_among_runs = _matern(runs, runs, theta[active])
    to_probes, slopes_to_probes = _matern(runs, places, theta[active])
    among_runs.flat[:: len(x) + 1] += NUGGET

    # The transposes are in LAPACK's order, so nothing is copied.
    cholesky, _ = lapack.dpotrf(among_runs.T, lower=True, overwrite_a=True)
    whitener, _ = lapack.dtrtri(cholesky, lower=True)
    whitened = blas.dtrmm(1, whitener, to_probes.T, side=1, lower=True, trans_a=True, overwrite_b=True)
    variance = 2 - np.einsum("ij,ij->", whitened, whitened) / len(places)

    # With the Kriging weights w = K⁻¹k, the variance changes by wᵀ·dK·w − 2·wᵀ·dk.
    weights = blas.dtrmm(1, whitener, whitened, side=1, lower=True, overwrite_b=True).T
    slopes_to_probes *= weights
    slopes_among_runs *= weights @ weights.T
    net_slopes = slopes_to_probes.sum(axis=1) - slopes_among_runs.sum(axis=1)
    weighted_gaps = net_slopes[:, None] * runs - slopes_to_probes @ places + slopes_among_runs @ runs
    gradient = np.zeros_like(x)
    gradient[:, active] = 6 * theta[active] * weighted_gaps / len(places)
    return float(variance), gradient


def _matern(a: Floats, b: Floats, theta: Floats) -> tuple[Floats, Floats]:
    """Return the covariances 1 + (1 + r)·exp(−r), and exp(−r), which times −3θ·(a − b) is their derivative in a."""
    radii = np.sqrt(weighted_squares(a, b, 3 * theta))
    decays = np.exp(-radii)
    # In place, which spares temporary matrices.
    covariances = radii
    covariances += 1
    covariances *= decays
    covariances += 1
    return covariances, decays


def movable(region: Region) -> Mask:
    """Mark the axes along which descent can move a point: continuous ones, and ordered ones with many levels."""
    fixed = [axis for axis, count in region.levels.items() if count <= _FEW_LEVELS or axis in region.categorical]
    return ~np.isin(np.arange(region.d), fixed)


def descend(history: History, start: Floats, steps: int, rng: np.random.Generator) -> Floats:
    """Return new points that leave less variance than `start`, and are as feasible.

    The steps are those of Adam (Kingma and Ba 2015), but with one mean square for all coordinates, and no correction
    of the momentum's bias. Their length falls linearly to zero.
    """
    region = history.region
    n = history.n + len(start)
    free = movable(region)
    if not free.any():
        return start
    probes = Probes(region, max(_FEWEST_PROBES, 2 * n), rng)
    stride = _STEP * n ** (-1 / region.d) * extents(region) * free
    least_gap = _KEPT_GAP * _gaps(history, start).min() if region.constraints else 0.0
    x = start.copy()
    velocity = np.zeros_like(x)
    mean_square = 0.0
    for step in range(steps):
        gradient = _unit_gradient(history, x, free, probes.draw(), random_theta(region, n, rng))
        velocity = _MOMENTUM * velocity + (1 - _MOMENTUM) * gradient
        mean_square = _MEMORY * mean_square + (1 - _MEMORY) * np.square(gradient).mean()
        unbiased_mean_square = mean_square / (1 - _MEMORY ** (step + 1))
        rate = (1 - step / steps) / np.sqrt(unbiased_mean_square + _TINY)
        moved = np.clip(x - rate * stride * velocity, 0, 1)
        if region.constraints:
            # A point that its constraints hold fast cannot make way for a neighbour.
            moved = np.where(_gaps(history, moved)[:, None] < least_gap, x, moved)
        x = _without_forbidden_moves(history, x, moved)
        progress.report((step + 1) / steps)
    return region.snap(x)


def _unit_gradient(history: History, x: Floats, free: Mask, probes: Floats, theta: Floats) -> Floats:
    """Return the gradient of the mean variance along the free axes of the new points x, with a mean square of 1.

    So every kernel gets the same say, however little variance it leaves.
    """
    region = history.region
    runs = np.vstack([history.embedded, region.embed(region.snap(x))])
    _, in_embedding = mean_variance(runs, probes, theta)
    # The ordered axes are the first columns of the embedding.
    ordered = [axis for axis in range(region.d) if axis not in region.categorical]
    gradient = np.zeros_like(x)
    gradient[:, ordered] = in_embedding[history.n :, : len(ordered)] * free[ordered]
    for sine_column, axis in enumerate(sorted(region.periodic), len(ordered)):
        angles = 2 * np.pi * x[:, axis]
        by_sine = in_embedding[history.n :, sine_column] * free[axis]
        gradient[:, axis] = by_sine * np.cos(angles) - gradient[:, axis] * np.sin(angles)
    gradient /= np.sqrt(np.square(gradient).mean()) + _TINY
    return gradient


def _gaps(history: History, x: Floats) -> Floats:
    """Return each new point's distance from the nearest other point."""
    places = history.region.embed(history.region.snap(x))
    squares = weighted_squares(places, np.vstack([places, history.embedded]), np.ones(places.shape[1]))
    np.fill_diagonal(squares, np.inf)
    return np.sqrt(squares.min(axis=1))


def _without_forbidden_moves(history: History, x: Floats, moved: Floats) -> Floats:
    """Return the moved points, but leave at x each one that would leave the region or become another's run."""
    region = history.region
    runs = region.snap(moved)
    stays = ~np.isin(np.arange(len(x)), usable(history, runs))
    # Corners collect points even in a continuous region. A point that stays may in turn block another.
    while True:
        outcome = region.as_runs(np.where(stays[:, None], region.snap(x), runs))
        _, group, sizes = np.unique(outcome, axis=0, return_inverse=True, return_counts=True)
        clashes = (sizes[group.ravel()] > 1) & ~stays
        if not clashes.any():
            return np.where(stays[:, None], x, moved)
        stays |= clashes
