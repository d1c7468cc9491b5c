"""A member's correlation: a covariance function of warped and scaled inputs, with its derivatives."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.covariance_functions import (
    CovarianceFunction,
    Kernel,
    PolynomialExponential,
    covariance_function,
)
from designs.surrogates.emulator.trends import LinearTrend, Trend
from designs.surrogates.scaled_distances import weighted_squares

# No warp is the limit at c = 0. This stands in for it, so that one formula serves both.
_LEAST_WARP = 1e-6
# How far beyond [0, 1] a warp follows its formula, at most.
_MAX_WARP_MARGIN = 3
# Of the central difference by a warp's parameter.
_WARP_STEP = 1e-4
# With fewer differences of coordinates than this, NumPy does the work, which spares a small job the loading of Numba.
_FEWEST_COMPILED_DIFFERENCES = 10_000


def warp_range(warps: Floats) -> tuple[Floats, Floats]:
    """Return the lower and the upper end of the range in which each warp follows its formula.

    Optima and tails lie just beyond the runs, so the formula holds there too: on its steep side, until its slope has
    grown by half.
    """
    steep_margin = np.minimum(1 / 3 / np.expm1(np.abs(warps) + _LEAST_WARP), _MAX_WARP_MARGIN)
    is_steep_below = warps > 0
    margin_below = np.where(is_steep_below, steep_margin, _MAX_WARP_MARGIN)
    margin_above = np.where(is_steep_below, _MAX_WARP_MARGIN, steep_margin)
    return -margin_below, 1 + margin_above


def warp(x: Floats, warps: Floats) -> tuple[Floats, Floats]:
    """Return log(1 + (e^c − 1)·x)/c and its slope, with a parameter c from `warps` for each column.

    This maps [0, 1] onto itself, as the logarithm of an input that spans a factor e^c. Beyond `warp_range` it goes on
    straight. The exports trace this function: see `tracing`.
    """
    c = np.where(np.abs(warps) < _LEAST_WARP, _LEAST_WARP, warps)
    growth = np.expm1(c)
    inside = np.clip(x, *warp_range(warps))
    slope = growth / (c * (1 + growth * inside))
    return np.log1p(growth * inside) / c + slope * (x - inside), slope


def _warped(x: Floats, warps: Floats) -> Floats:
    """Return the first result of `warp`, by a shorter way for points that are well within `warp_range`."""
    c = np.where(np.abs(warps) < _LEAST_WARP, _LEAST_WARP, warps)
    growths = np.expm1(c) * x
    # `warp_range` ends where 1 + growths is a third below its value at the steep end of [0, 1].
    lowest = np.minimum(np.expm1(c), 0) - np.exp(np.minimum(c, 0)) / 4
    if (growths < lowest).any() or np.abs(x).max(initial=0) > _MAX_WARP_MARGIN:
        return warp(x, warps)[0]
    return np.log1p(growths) / c


class Embedded(NamedTuple):
    """Points as a covariance sees them, a row for each."""

    warped: Floats
    # The warped points in units of the length scales, and a last column along any ridge.
    features: Floats
    # The trend's terms times their prior deviations. There may be none.
    terms: Floats

    @property
    def variance(self) -> Floats:
        """The prior variance at each point, over the process variance."""
        return 1 + np.square(self.terms).sum(axis=1).astype(float)


@dataclass(frozen=True)
class Covariance:
    """The correlation of one member, at fixed hyperparameters.

    Points are warped, and then divided by the length scales. The covariance function k is applied in one of two ways:

    - Radial: to the squared distance over all inputs.
    - ANOVA: to each input alone, in the product Π(1 − a + a·k). This is additive as the weights a go to 0, and a plain
      product of kernels at 1.

    A trend adds the inner products of its terms. The variance at a point is then more than 1.

    Attributes
    ----------
    kernel : str
        The name of the covariance function.
    theta : ndarray of shape (d,)
        One over the square of each length scale.
    anova_weights : ndarray of shape (features,), optional
        The weights a, between 0 and 1. Without them the correlation is radial.
    warps : ndarray of shape (d,), optional
        Each input's parameter of `warp`.
    ridge : ndarray of shape (d,), optional
        A direction among the warped inputs, along which the distance counts as that of one more input.
    trend : Trend, optional
        Basis functions of the warped inputs. Only a linear one goes with warps.
    trend_stds : ndarray of shape (1,) or (terms,), optional
        The prior standard deviation of their weights.
    rotation : ndarray of shape (d, d), optional
        A linear map about the cube's centre, which takes the place of the warps. Its columns are the new axes.
    """

    kernel: Kernel
    theta: Floats
    anova_weights: Floats | None = None
    warps: Floats | None = None
    ridge: Floats | None = None
    trend: Trend | None = None
    trend_stds: Floats | None = None
    rotation: Floats | None = None

    @property
    def function(self) -> CovarianceFunction:
        """The covariance function k."""
        return covariance_function(self.kernel)

    @property
    def _stds(self) -> Floats:
        assert self.trend_stds is not None, "A trend needs its prior deviations."
        return self.trend_stds

    def warped(self, x: Floats) -> Floats:
        """Return the points after each input's warp, or after the rotation."""
        if self.rotation is not None:
            return 0.5 + (x - 0.5) @ self.rotation
        return x if self.warps is None else _warped(x, self.warps)

    def warp_derivatives(self, x: Floats) -> Floats:
        """Return each warped coordinate's derivative by the parameter of its warp, by central differences."""
        if self.warps is None:
            return np.zeros(x.shape)
        above, below = _warped(x, np.add.outer([[_WARP_STEP], [-_WARP_STEP]], self.warps))
        return (above - below) / (2 * _WARP_STEP)

    def embed(self, x: Floats) -> Embedded:
        """Return the points in the coordinates from which their correlations are computed."""
        warped = self.warped(x)
        features = warped * np.sqrt(self.theta)
        if self.ridge is not None:
            features = np.column_stack([features, warped @ self.ridge])
        terms = x[:, :0] if self.trend is None else self.trend.terms(warped) * self._stds
        return Embedded(warped, features, terms)

    def features(self, x: Floats) -> Floats:
        """Return the warped points in units of the length scales, and a last column along any ridge."""
        return self.embed(x).features

    def between(self, a: Floats, b: Floats) -> Floats:
        """Return the correlations between two sets of points, of shape (len(a), len(b))."""
        return 1 + self.minus_one(a, b)

    def minus_one(self, a: Floats, b: Floats) -> Floats:
        """Return the correlations minus 1. Near 1, where smooth outputs need them, that has more digits."""
        return self.minus_one_of(self.embed(a), self.embed(b))

    def minus_one_of(self, a: Embedded, b: Embedded) -> Floats:
        """Return `minus_one` of points that are embedded already."""
        minus_one = self.stationary_minus_one(a.features, b.features)
        if self.trend is not None:
            minus_one += a.terms @ b.terms.T
        return minus_one

    def stationary_minus_one(self, u: Floats, v: Floats) -> Floats:
        """Return `minus_one` without the trend's part, from the features of both sets of points."""
        function = self.function
        if function.compiled_form and u.dtype == np.float64 and u.size * len(v) >= _FEWEST_COMPILED_DIFFERENCES:
            return self._compiled_minus_one(u, v, function.compiled_form)
        if self.anova_weights is None:
            return function.correlation_minus_one(squared_distances(u, v))
        # With p the product so far minus 1, and f the next factor minus 1: (1 + p)·(1 + f) − 1 = p + f·(1 + p).
        product = np.zeros((len(u), len(v)), u.dtype)
        for k, weight in enumerate(self.anova_weights):
            change = function.correlation_minus_one(np.square(u[:, k, None] - v[:, k]))
            change *= weight
            change *= 1 + product
            product += change
        return product

    def _compiled_minus_one(self, u: Floats, v: Floats, form: PolynomialExponential) -> Floats:
        from designs.compiled import cross_correlations

        coefficients = np.array([form.exponent_linear, form.exponent_square, form.value_linear, form.value_square])
        arguments = (np.ascontiguousarray(u), np.ascontiguousarray(v.T), coefficients)
        if self.anova_weights is None:
            return cross_correlations.radial(*arguments)
        return cross_correlations.anova(*arguments, self.anova_weights)

    # Derivatives by the hyperparameters

    def derivatives(self, x: Floats) -> Floats:
        """Return the derivatives of `between(x, x)`, of shape (parameters, n, n).

        They are by each log θ, then by each logit of an ANOVA weight, each warp, each entry of the ridge, and the
        logarithm of each of the trend's variances.
        """
        d = x.shape[1]
        points = self.embed(x)
        feature_gaps = _gaps(points.features)
        by_gap, by_logit = self._by_feature_gaps(feature_gaps)
        blocks = [by_gap[:d] * feature_gaps[:d] / 2, by_logit]
        terms = points.terms.T
        if self.warps is not None:
            by_warped_gap = by_gap[:d] * np.sqrt(self.theta)[:, None, None]
            if self.ridge is not None:
                by_warped_gap += by_gap[d] * self.ridge[:, None, None]
            blocks.append(by_warped_gap * _gaps(self.warp_derivatives(x)))
            if self.trend is not None:
                one_side = self.terms_by_warp(self.warp_derivatives(x)).T[:, :, None] * terms[:, None]
                blocks[-1] += one_side + one_side.swapaxes(1, 2)
        if self.ridge is not None:
            blocks.append(by_gap[d] * _gaps(points.warped))
        if self.trend_stds is not None:
            by_term = terms[:, :, None] * terms[:, None]
            blocks.append(by_term if len(self.trend_stds) > 1 else by_term.sum(axis=0, keepdims=True))
        return np.concatenate(blocks)

    def terms_by_warp(self, warp_derivatives: Floats) -> Floats:
        """Return the derivative of each input's term in a linear trend by that input's warp."""
        return warp_derivatives * LinearTrend.slope(len(self.theta)) * self._stds

    def _by_feature_gaps(self, gaps: Floats) -> tuple[Floats, Floats]:
        """Return the correlations' derivatives by the gap along each feature, and by each ANOVA logit, if any."""
        squares = gaps**2
        if self.anova_weights is None:
            return -2 * self._negative_derivative(squares.sum(axis=0)) * gaps, gaps[:0]
        weights = self.anova_weights[:, None, None]
        kernels = self.function.correlation(squares)
        factors = weights * kernels + (1 - weights)
        # The product's derivative by one feature's kernel: its weight, times the other features' factors.
        by_kernel = weights * factors.prod(axis=0) / factors
        by_gap = -2 * by_kernel * self.function.negative_derivative(squares, kernels) * gaps
        return by_gap, by_kernel * (1 - weights) * (kernels - 1)

    def _negative_derivative(self, squares: Floats) -> Floats:
        return self.function.negative_derivative(squares, self.function.correlation(squares))

    # Derivatives by the inputs

    def gradient(self, at: Floats, x: Floats, weights: Floats) -> Floats:
        """Return the gradient of `between(at, x) @ weights` at each point of `at`, of shape (len(at), d)."""
        points = self.embed(at)
        runs = self.embed(x)
        u = points.features
        v = runs.features
        if self.anova_weights is None:
            terms = self._negative_derivative(squared_distances(u, v)) * weights
            by_feature = 2 * (terms @ v - terms.sum(axis=1, keepdims=True) * u)
        else:
            terms = (1 + self.stationary_minus_one(u, v)) * weights
            by_feature = self._anova_gradient(self.anova_weights, u, v, terms)

        # The chain rule leads back through the length scales, the ridge and the warps.
        d = at.shape[1]
        by_warped = by_feature[:, :d] * np.sqrt(self.theta)
        if self.ridge is not None:
            by_warped += by_feature[:, d:] * self.ridge
        if self.trend is not None:
            by_warped += self.trend.gradient(points.warped, weights @ runs.terms * self._stds)
        if self.rotation is not None:
            return by_warped @ self.rotation.T
        if self.warps is None:
            return by_warped
        _, warp_slopes = warp(at, self.warps)
        return by_warped * warp_slopes

    def _anova_gradient(self, anova_weights: Floats, u: Floats, v: Floats, terms: Floats) -> Floats:
        """Return the gradient by the features u of the row sums of `terms`, the weighted correlations with v."""
        gradient = np.empty(u.shape)
        for k, weight in enumerate(anova_weights):
            gaps = u[:, k, None] - v[:, k]
            squares = gaps**2
            kernels = self.function.correlation(squares)
            without_this_input = terms / (1 - weight + weight * kernels)
            slopes = without_this_input * self.function.negative_derivative(squares, kernels) * gaps
            gradient[:, k] = -2 * weight * slopes.sum(axis=1)
        return gradient


def squared_distances(u: Floats, v: Floats) -> Floats:
    """Return the squared distances between two sets of features, of shape (len(u), len(v))."""
    return weighted_squares(u, v, np.ones(u.shape[1]))


def _gaps(x: Floats) -> Floats:
    """Return the differences between all points along each input, of shape (d, n, n)."""
    columns = np.ascontiguousarray(x.T)
    return columns[:, :, None] - columns[:, None]
