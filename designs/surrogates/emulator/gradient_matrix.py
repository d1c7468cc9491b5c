"""The correlations among a process's values and its derivatives, and how they change with its hyperparameters.

A derivative of a Gaussian process is Gaussian too, and its covariances are the kernel's derivatives (section 9.4).
Here a slope is one partial derivative at one point, by one feature. With g a function of the gap along that feature,

    cov(value at j, slope b)  = lead · g[j, b]
    cov(slope a, slope b)     = outer · g[point of a, b] · g[point of b, a], plus `along` if they share their feature

For a radial kernel k(s), g is the gap itself, lead and along are −2k′, and outer is 4k″. For an ANOVA product, lead
and outer are the correlation, and g is minus the derivative of the logarithm of that feature's factor.
"""

from typing import NamedTuple

import numpy as np

from designs.support.arrays import Floats, Ints
from designs.surrogates.emulator.covariance import Covariance, squared_distances


class Slopes(NamedTuple):
    """Which partial derivatives are observed: for each, the row of its point and the column of its axis."""

    points: Ints
    axes: Ints


class Sensitivities(NamedTuple):
    """The derivatives of a weighted sum of all the correlations."""

    # Of shape (points, d).
    by_features: Floats
    # Of shape (d,), or None for a radial kernel.
    by_logits: Floats | None


class _Factors:
    """The factors φ = 1 − a + a·k of an ANOVA product, at some gaps. Their weights a go with the last axis."""

    def __init__(self, covariance: Covariance, gaps: Floats, weights: Floats) -> None:
        self._function = covariance.function
        self._gaps = gaps
        self._squares = gaps**2
        self._kernels = self._function.correlation(self._squares)
        self._first = self._function.negative_derivative(self._squares, self._kernels)
        self.values = 1 - weights + weights * self._kernels
        self._scale = weights / self.values
        # The share by which `g` and `curvature` grow with the logit of a.
        self.by_logit = (1 - weights) / self.values
        # −φ′/φ, by the gap.
        self.g = 2 * self._scale * self._first * gaps

    def curvature(self) -> tuple[Floats, Floats]:
        """Return −φ″/φ, and its derivative by the gap."""
        second, third = self._function.higher_derivatives(self._squares, self._kernels)
        curvature = self._scale * (2 * self._first - 4 * second * self._squares)
        return curvature, curvature * self.g - self._scale * self._gaps * (12 * second + 8 * third * self._squares)


def values_with_slopes(covariance: Covariance, u: Floats, v: Floats, correlations: Floats, slopes: Slopes) -> Floats:
    """Return the correlations of the values at the features u with the slopes at v, of shape (len(u), slopes).

    `correlations` are those among the values at u and at v.
    """
    gaps = u[:, slopes.axes] - v[slopes.points, slopes.axes]
    if covariance.anova_weights is not None:
        return correlations[:, slopes.points] * _Factors(covariance, gaps, covariance.anova_weights[slopes.axes]).g
    gaps *= 2 * covariance.function.negative_derivative(squared_distances(u, v), correlations)[:, slopes.points]
    return gaps


class GradientMatrix:
    """The correlations among the values at the features u and then these slopes, without any trend.

    Attributes
    ----------
    matrix : ndarray of shape (points + slopes, points + slopes)
        The correlations.
    """

    def __init__(self, covariance: Covariance, u: Floats, slopes: Slopes) -> None:
        self._covariance = covariance
        self._u = u
        self._slopes = slopes
        points, axes = slopes
        self._values = 1 + covariance.stationary_minus_one(u, u)
        gaps = u[:, axes] - u[points, axes]
        if covariance.anova_weights is None:
            along = self._prepare_radial(gaps)
        else:
            along = self._prepare_anova(gaps, covariance.anova_weights)

        n = len(u)
        self.matrix = np.empty((n + len(points), n + len(points)))
        self.matrix[:n, :n] = self._values
        self.matrix[:n, n:] = self._lead[:, points] * self._g
        self.matrix[n:, :n] = self.matrix[:n, n:].T
        among_slopes = self.matrix[n:, n:]
        np.multiply((self._outer[:, points] * self._g)[points], self._g[points].T, out=among_slopes)
        self._same_axis = np.nonzero(axes[:, None] == axes)
        rows, columns = self._same_axis
        among_slopes[rows, columns] += along[points[rows], columns]

    def _prepare_radial(self, gaps: Floats) -> Floats:
        function = self._covariance.function
        squares = squared_distances(self._u, self._u)
        second, self._third = function.higher_derivatives(squares, self._values)
        self._lead = 2 * function.negative_derivative(squares, self._values)
        self._outer = 4 * second
        self._g = gaps
        return self._lead[:, self._slopes.points]

    def _prepare_anova(self, gaps: Floats, weights: Floats) -> Floats:
        self._factors = _Factors(self._covariance, gaps, weights[self._slopes.axes])
        self._lead = self._values
        self._outer = self._values
        self._g = self._factors.g
        self._curvature, self._curvature_by_gap = self._factors.curvature()
        return self._values[:, self._slopes.points] * (self._curvature + self._g**2)

    def sensitivities(self, weights: Floats) -> Sensitivities:
        """Return the derivatives of the sum of `weights` times `matrix`, by the chain rule in reverse.

        `weights` is symmetric. Each name `by_…` is the derivative of that sum by one array.
        """
        n = len(self._u)
        points, _ = self._slopes
        # A product with this sums over the slopes of each point.
        of_point = np.equal.outer(np.arange(n), points).astype(float)
        of_cross = 2 * weights[:n, n:]
        of_slopes = weights[n:, n:]
        summed = of_point @ (of_slopes * self._g[points].T)
        by_g = of_cross * self._lead[:, points] + 2 * summed * self._outer[:, points]
        by_lead = (of_cross * self._g) @ of_point.T
        by_outer = (summed * self._g) @ of_point.T
        rows, columns = self._same_axis
        by_along = np.zeros(self._g.shape)
        by_along[points[rows], columns] = of_slopes[rows, columns]

        if self._covariance.anova_weights is None:
            by_lead += by_along @ of_point.T
            by_squares = 4 * self._third * by_outer - (self._lead * weights[:n, :n] + self._outer * by_lead) / 2
            by_squares += by_squares.T
            by_features = 2 * (by_squares.sum(axis=1, keepdims=True) * self._u - by_squares @ self._u)
            return Sensitivities(by_features + self._through_gaps(by_g), None)
        by_values = weights[:n, :n] + by_lead + by_outer + (by_along * (self._curvature + self._g**2)) @ of_point.T
        return self._through_factors(by_values, by_g, by_along * self._values[:, points])

    def _through_factors(self, by_values: Floats, by_g: Floats, by_curvature: Floats) -> Sensitivities:
        anova_weights = self._covariance.anova_weights
        assert anova_weights is not None
        by_g = by_g + 2 * by_curvature * self._g
        by_gaps = by_g * (self._curvature + self._g**2) + by_curvature * self._curvature_by_gap
        by_slope_logits = ((by_g * self._g + by_curvature * self._curvature) * self._factors.by_logit).sum(axis=0)

        pairs = _Factors(self._covariance, self._u[:, None] - self._u, anova_weights)
        by_logarithm = by_values * self._values
        by_features = -np.einsum("ij,ijk->ik", by_logarithm + by_logarithm.T, pairs.g)
        by_logits = np.einsum("ij,ijk->k", by_logarithm, pairs.by_logit * (pairs.values - 1))
        by_logits += np.bincount(self._slopes.axes, by_slope_logits, len(anova_weights))
        return Sensitivities(by_features + self._through_gaps(by_gaps), by_logits)

    def _through_gaps(self, by_gaps: Floats) -> Floats:
        """Turn the derivatives by the gaps from each point to each slope into those by the features."""
        points, axes = self._slopes
        by_features = by_gaps @ np.eye(self._u.shape[1])[axes]
        by_features[points, axes] -= by_gaps.sum(axis=0)
        return by_features
