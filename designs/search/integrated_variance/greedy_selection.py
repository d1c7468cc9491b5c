"""Choosing points in turn from random candidates, each the one that removes the most variance.

The gain is that of active learning Cohn (ALC, Cohn 1996), summed over kernels with random length scales.
"""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from designs.history import SAME_POINT, History
from designs.search.candidates.filtering import filter_candidates
from designs.search.integrated_variance.prior import KERNEL, NUGGET, Probes, random_theta
from designs.support.arrays import Floats
from designs.surrogates.covariance_functions import covariance_function
from designs.surrogates.scaled_distances import weighted_squares
from designs.surrogates.variance import Variance, chosen_in_turn, factors

_KERNELS = 12
_FEWEST_PROBES = 256
_CANDIDATES = 400
# With discrete inputs, a batch has one more point for each so many runs before it.
_RUNS_PER_EXTRA_POINT = 50
# A kernel that leaves less variance than this has nothing more to ask for.
_NEGLIGIBLE = 1e-5


class _Process:
    """Ordinary Kriging on runs that have no outputs yet: just enough of a model for `Variance`."""

    def __init__(self, x: Floats, theta: Floats) -> None:
        self.x = x
        self.theta = theta
        self._factor = cholesky(self.prior(x, x) + NUGGET * np.eye(len(x)), lower=True)
        self.whitened_ones = self.whiten(np.ones(len(x)))
        self.ones_norm = float(self.whitened_ones @ self.whitened_ones)

    def prior(self, a: Floats, b: Floats) -> Floats:
        return covariance_function(KERNEL).correlation(weighted_squares(a, b, self.theta))

    def prior_variance(self, x: Floats) -> Floats:
        return np.ones(len(x))

    def run_noise(self, x: Floats) -> Floats:
        return np.full(len(x), NUGGET)

    def correlations(self, x: Floats) -> Floats:
        return self.prior(x, self.x)

    def whiten(self, columns: Floats) -> Floats:
        return solve_triangular(self._factor, columns, lower=True, check_finite=False)


def next_batch(history: History, count: int, rng: np.random.Generator) -> Floats:
    """Return at least one new point, and at most `count`."""
    region = history.region
    candidates, _ = filter_candidates(history, region.sample(_CANDIDATES, rng), rng)
    candidates = region.distinct(candidates)
    if history.n == 0:
        return _first_batch(history, candidates, count, rng)
    variances = _variances_of_random_kernels(history, region.embed(candidates), history.n + count, rng)

    def gains() -> Floats:
        return np.sum([variance.gains() for variance in variances], axis=0)

    if region.levels:
        # The candidates are on the levels that are due at present, which a long batch would use up.
        count = min(count, 1 + history.n // _RUNS_PER_EXTRA_POINT)
    rows = chosen_in_turn(gains, variances, history.embedded, SAME_POINT, count)
    batch = candidates[rows or [0]]
    return _on_due_levels(history, batch, rng) if region.levels else batch


def _first_batch(history: History, candidates: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Start an empty design with the most central candidate, since without a run there is no variance to compare."""
    region = history.region
    places = region.embed(candidates)
    most_central = np.square(places - places.mean(axis=0)).sum(axis=1).argmin()
    first = candidates[[most_central]]
    if min(count, region.size) <= 1:
        return first
    return np.vstack([first, next_batch(history.with_pending(first), count - 1, rng)])


def _variances_of_random_kernels(history: History, places: Floats, n: int, rng: np.random.Generator) -> list[Variance]:
    """Return, for kernels that n runs could resolve, what a run at each place would remove of the variance left."""
    region = history.region
    source = Probes(region, max(_FEWEST_PROBES, history.n), rng)
    variances = []
    for _ in range(_KERNELS):
        process = _Process(history.embedded, random_theta(region, n, rng))
        probes = source.draw()
        variance = Variance(process, places, probes)
        mean_variance = factors(process, probes).variance.mean()
        # Gains are shares of the kernel's mean variance, so that every kernel gets the same say.
        variance.weigh(np.full(len(probes), 1 / (mean_variance + _NEGLIGIBLE)))
        variances.append(variance)
    return variances


def _on_due_levels(history: History, batch: Floats, rng: np.random.Generator) -> Floats:
    """Move each point after the first to levels that are still due once the points before it are counted."""
    grown = history.with_pending(batch[:1])
    for point in batch[1:]:
        candidates, _ = filter_candidates(grown, point[None], rng)
        grown = grown.with_pending(candidates[:1])
    return grown.x[history.n :]
