"""Random functions from the emulator's posterior, which can be evaluated anywhere.

Each draw belongs to one member, and has that member's mean and variance at every point. How its values are
correlated from point to point follows the heaviest member's posterior, by Nyström's approximation (section 8.1) on some
anchor points.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from designs.support.arrays import Floats, Mask
from designs.surrogates.emulator.basis import MAX_LOGARITHM
from designs.surrogates.emulator.basis_surrogate import BasisSurrogate
from designs.surrogates.emulator.classifier import Classifier
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.regimes import Regimes
from designs.surrogates.emulator.screened import Screened
from designs.surrogates.emulator.stack import Stack
from designs.surrogates.threads import one_thread
from designs.surrogates.variance import CovarianceFactors, factors, posterior_covariance

# A stationary process expects its errors to cancel in an integral more than a real function's do. So this share of the
# variance is one error for all points.
COMMON_SHARE = 0.03
# The size of the errors is itself uncertain, as in Student's distribution with these degrees of freedom.
FREEDOM = 5
# So many points are evaluated at once.
_BLOCK_SIZE = 512
# A variance costs the square of the runs. Beyond so many, the other members borrow that of the heaviest, scaled to
# agree with their own at so many points.
_MOST_RUNS_FOR_OWN_VARIANCE = 150
_CALIBRATING_POINTS = 64
_BLOCK_CORRELATIONS = 200_000
# A curve's component that is smaller than this share of the first gets no random field of its own.
_MINOR_COMPONENT = 0.02
# Variances and eigenvalues below this share of the largest are not trusted.
_CUTOFF = 1e-6


class Draws:
    """Random functions from a fitted emulator's posterior.

    Parameters
    ----------
    model : Emulator
        The fitted model.
    anchors : ndarray of shape (anchors, inputs), or None
        Points where the draws' shape matters. Without them, each draw is off by as many deviations everywhere.
    count : int
        How many functions to draw.
    rng : numpy.random.Generator
        The source of randomness. An output's functions are drawn when it is first evaluated.
    """

    def __init__(self, model: BasisSurrogate, anchors: Floats | None, count: int, rng: np.random.Generator) -> None:
        self.model = model
        self.count = count
        self.rng = rng
        self._anchors = None if anchors is None else model.scaled(anchors)
        self._by_fit: dict[int, _OutputDraws] = {}

    def __call__(self, x: Floats, columns: Sequence[int], rough: bool = False) -> Floats:
        """Return the prediction and then the draws, of shape (points, 1 + count, columns).

        `columns` are those of the real outputs, among which a complex one has two. `rough` adds unresolved detail.
        """
        values = np.empty((len(x), 1 + self.count, len(columns)))
        with one_thread():
            # Without draws, a point takes far less memory.
            size = _BLOCK_SIZE if self.count else max(_BLOCK_SIZE, _BLOCK_CORRELATIONS // len(self.model._point_means))
            for start in range(0, len(x), size):
                block = slice(start, start + size)
                values[block] = self._evaluate_block(self.model.scaled(x[block]), columns, rough)
        return values

    def _evaluate_block(self, x: Floats, columns: Sequence[int], rough: bool) -> Floats:
        basis = self.model.basis_
        if not basis:
            return np.stack([self._evaluate_fit(k, x, rough) for k in columns], axis=-1)
        scores = np.stack([self._evaluate_fit(k, x, rough) for k in range(len(self.model.fits_))], axis=-1)
        values = np.tensordot(scores, basis.loadings[:, columns], 1)
        values += basis.centre[columns]
        logged = basis.logged[columns]
        if logged.any():
            values[..., logged] = np.exp(np.minimum(values[..., logged], MAX_LOGARITHM))
        return values

    def _evaluate_fit(self, k: int, x: Floats, rough: bool) -> Floats:
        """Return the prediction and the draws of fit k, in the units of its column."""
        model = self.model
        fit = model.fits_[k]
        if isinstance(fit, OutputEmulator):
            standardised = self._output_draws(k, fit).evaluate(x, rough)
        else:
            # A constant output is uncertain only where its replicates differ.
            errors = stdtrit(FREEDOM, _stratified_probabilities(self.count))
            standardised = np.outer(fit.std(x), np.append(0, errors))
        return model._mean[k] + model._std[k] * standardised

    def _output_draws(self, k: int, fit: OutputEmulator) -> "_OutputDraws":
        if k not in self._by_fit:
            sizes = self.model._std
            is_minor = self.model.basis_ is not None and sizes[k] < _MINOR_COMPONENT * sizes[0]
            self._by_fit[k] = _draws_of(fit, None if is_minor else self._anchors, self.count, self.rng)
        return self._by_fit[k]


def _stratified_probabilities(count: int) -> Floats:
    """Return the middles of so many equal parts of [0, 1]."""
    return (np.arange(count) + 0.5) / max(count, 1)


class _OutputDraws(Protocol):
    def evaluate(self, x: Floats, rough: bool) -> Floats:
        """Return the standardised prediction and draws, of shape (points, 1 + count)."""


def _draws_of(fit: OutputEmulator, anchors: Floats | None, count: int, rng: np.random.Generator) -> _OutputDraws:
    if isinstance(fit, Screened):
        return _draws_of(fit.inner, anchors, count, rng)
    if isinstance(fit, Regimes):
        return _RegimeDraws(fit, anchors, count, rng)
    assert isinstance(fit, Stack)
    return _StackDraws(fit, anchors, count, rng)


class BorderDraws:
    """Random borders that a classifier's runs leave possible. The arguments are as for `Draws`, in the unit cube."""

    def __init__(self, border: Classifier, anchors: Floats | None, count: int, rng: np.random.Generator) -> None:
        self._border = border
        self._field = None
        if anchors is not None and count > 0:
            self._field = _RandomField(border.member, _nearest_the_border(border, anchors), count, rng)
        self._constant_errors = rng.permutation(ndtri(_stratified_probabilities(count)))

    def evaluate(self, x: Floats) -> Mask:
        """Return whether each point is marked, on the likelier side and then in each draw: (points, 1 + count)."""
        if len(self._constant_errors) == 0:
            return self._border.is_likelier(x)[:, None]
        scores = self._border.scores(x)[:, None]
        errors = self._constant_errors if self._field is None else self._field.evaluate(x)
        return np.hstack([scores, scores + errors]) > 0

    def chances(self, x: Floats) -> Floats:
        """Return each point's chance of being marked in each draw, which only the blur leaves open: (points, count)."""
        mean, variance = self._border.latent(x)
        blur = self._border.blur
        errors = self._constant_errors if self._field is None else self._field.evaluate(x)
        return ndtr((mean[:, None] + np.sqrt(np.maximum(variance - blur, 0))[:, None] * errors) / np.sqrt(blur))


def _nearest_the_border(border: Classifier, anchors: Floats) -> Floats:
    """Return as many points as there are anchors: those in most doubt, of the anchors and of points between them."""
    shifted = [(anchors + np.roll(anchors, shift, axis=0)) / 2 for shift in (1, 2, 3)]
    pool = np.vstack([anchors, *shifted])
    return pool[np.argsort(np.abs(border.scores(pool)), kind="stable")[: len(anchors)]]


class _RegimeDraws:
    """The draws of an output that jumps. Each has a border of its own, and a function on each side of it."""

    def __init__(self, regimes: Regimes, anchors: Floats | None, count: int, rng: np.random.Generator) -> None:
        self._border = BorderDraws(regimes.border, anchors, count, rng)
        self._below = _draws_of(regimes.below, anchors, count, rng)
        self._above = _draws_of(regimes.above, anchors, count, rng)

    def evaluate(self, x: Floats, rough: bool) -> Floats:
        is_above = self._border.evaluate(x)
        values = np.zeros(is_above.shape)
        for side, is_on_side in ((self._below, ~is_above), (self._above, is_above)):
            rows = is_on_side.any(axis=1)
            if rows.any():
                values[rows] += np.where(is_on_side[rows], side.evaluate(x[rows], rough), 0)
        return values


class _StackDraws:
    """The draws of one stack. Each member gets a share of them that is its weight."""

    def __init__(self, stack: Stack, anchors: Floats | None, count: int, rng: np.random.Generator) -> None:
        probabilities = _stratified_probabilities(count)
        self._stack = stack
        self._rng = rng
        self._member_of_draw = rng.permutation(np.searchsorted(np.cumsum(stack.weights), probabilities))
        self._field = None
        if anchors is not None and count > 0:
            self._field = _RandomField(stack.heaviest, anchors, count, rng)
        # Each draw's error in standard deviations, where there is no field.
        self._constant_errors = rng.permutation(stdtrit(FREEDOM, probabilities))
        # A nugget may be noise, or detail of the function itself. The draws range from the one to the other.
        self._detail_share = np.sqrt(rng.permutation(probabilities))

    def evaluate(self, x: Floats, rough: bool) -> Floats:
        stack = self._stack
        if len(self._member_of_draw) == 0:
            return stack.predict(x)[:, None]
        heaviest_mean, of_heaviest = stack.heaviest.latent_with_factors(x)
        field = self._constant_errors[None] if self._field is None else self._field.evaluate(x, of_heaviest)
        values = np.zeros((len(x), 1 + len(self._member_of_draw)))
        for k, (choice, member) in enumerate(zip(stack.choices, stack.members, strict=True)):
            draws = np.flatnonzero(self._member_of_draw == k)
            if member is stack.heaviest:
                mean = heaviest_mean
                variance = member.process_variance * of_heaviest.variance
            elif len(stack.x) > _MOST_RUNS_FOR_OWN_VARIANCE:
                mean = member.latent_mean(x)
                variance = self._variance_units[k] * of_heaviest.variance
            else:
                mean, variance = member.latent(x, with_variance=True)
            values[:, 0] += choice.weight * member.prediction(mean)[0]
            errors = (1 + choice.leverage) * np.sqrt(variance)[:, None] * field[:, draws]
            if rough and not stack.knows_noise:
                noise = member.noise_std * np.sqrt(stack.data.relative_noise_at(x))
                errors += np.outer(noise, self._detail_share[draws]) * self._rng.standard_normal(errors.shape)
            values[:, 1 + draws] = member.drawn_outputs(mean, stack.calibration * errors)
        return values - stack.offset

    @cached_property
    def _variance_units(self) -> list[float]:
        """What turns the heaviest member's relative variance into each member's own, as it does between the runs."""
        stack = self._stack
        between_runs = (stack.x[:_CALIBRATING_POINTS] + stack.x[-_CALIBRATING_POINTS:]) / 2
        relative = stack.heaviest.latent_with_factors(between_runs)[1].variance
        return [float(np.median(member.latent(between_runs, True)[1] / relative)) for member in stack.members]


class _RandomField:
    """Random functions that follow Student's distribution at each point, and are correlated like a member's errors."""

    def __init__(self, member: Member, anchors: Floats, count: int, rng: np.random.Generator) -> None:
        self._member = member
        self._anchors = anchors
        self._of_anchors = factors(member, anchors)
        self._to_features = _nystrom_map(self._covariance_with_anchors(anchors, self._of_anchors))
        self._coefficients = rng.standard_normal((self._to_features.shape[1], count))
        self._common_errors = rng.standard_normal(count)
        self._scales = np.sqrt(FREEDOM / rng.chisquare(FREEDOM, count))

    def _covariance_with_anchors(self, x: Floats, of_points: CovarianceFactors) -> Floats:
        return posterior_covariance(self._member.prior(x, self._anchors), of_points, self._of_anchors)

    def evaluate(self, x: Floats, of_points: CovarianceFactors | None = None) -> Floats:
        """Return the values, of shape (points, count). `of_points` are the member's factors there, if at hand."""
        features = self._covariance_with_anchors(x, of_points or factors(self._member, x)) @ self._to_features
        # With features of length 1, the variance is exact at every point, however far from the anchors.
        features /= np.sqrt(np.maximum(np.einsum("ij,ij->i", features, features), 1e-300))[:, None]
        values = features @ (np.sqrt(1 - COMMON_SHARE) * self._scales * self._coefficients)
        values += np.sqrt(COMMON_SHARE) * self._scales * self._common_errors
        return values


def _nystrom_map(covariance: Floats) -> Floats:
    """Return the matrix that turns covariances with the anchors into features, whose products are covariances again."""
    least_variance = max(_CUTOFF * covariance.max(), 1e-30)
    stds = np.sqrt(np.maximum(covariance.diagonal(), least_variance))
    eigenvalues, eigenvectors = np.linalg.eigh(covariance / np.outer(stds, stds))
    smallest = eigenvalues[0]
    largest = eigenvalues[-1]
    # A negative eigenvalue shows how far rounding reaches. The largest one is always kept.
    threshold = min(max(_CUTOFF * largest, -3 * smallest, 1e-30), largest)
    kept = eigenvalues >= threshold
    return eigenvectors[:, kept] / np.sqrt(np.abs(eigenvalues[kept]) + 1e-30) / stds[:, None]
