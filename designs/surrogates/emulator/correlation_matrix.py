"""A member's correlations among the runs, with the sums of their derivatives that the search needs.

The gradient of a likelihood (equation 5.9) uses each derivative K′ of the matrix only in a trace and in a product with
a vector. Here those are computed without forming any K′. `Covariance.derivatives` is the plain twin of this code.
Throughout, `by_warp` holds the warped points' derivatives by their warps.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from designs.compiled import product_kernel
from designs.compiled.exponential import exponentiate
from designs.support.arrays import Floats
from designs.surrogates.covariance_functions import PolynomialExponential
from designs.surrogates.emulator.covariance import Covariance, Embedded, squared_distances


class Contractions(NamedTuple):
    """Two sums of each derivative K′, in the order of `Covariance.derivatives`."""

    # tr(precision·K′), of shape (parameters,).
    traces: Floats
    # K′·weights, of shape (parameters, n).
    products: Floats


class CorrelationMatrix:
    """The correlations among the points x, by the quickest way that the covariance allows.

    Attributes
    ----------
    matrix : ndarray of shape (n, n)
        The correlations. Only the diagonal and the lower triangle are sure to be filled.
    """

    def __init__(self, covariance: Covariance, x: Floats) -> None:
        self.covariance = covariance
        self.x = x
        self._points = covariance.embed(x)
        compiled_form = covariance.function.compiled_form
        self._method: _Radial | _CompiledAnova | _Explicit
        if covariance.anova_weights is None:
            self._method = _Radial(covariance, self._points)
        elif compiled_form is not None:
            self._method = _CompiledAnova(covariance, self._points, covariance.anova_weights, compiled_form)
        else:
            self._method = _Explicit(replace(covariance, trend=None, trend_stds=None), x)
        self.matrix = self._method.matrix
        if covariance.trend is not None:
            self.matrix = self.matrix + self._points.terms @ self._points.terms.T

    def contractions(self, precision: Floats, weights: Floats) -> Contractions:
        """Return each derivative's trace with the symmetric matrix `precision`, and its product with `weights`."""
        covariance = self.covariance
        by_warp = covariance.warp_derivatives(self.x)
        stationary = self._method.contractions(by_warp, precision, weights)
        if covariance.trend_stds is None:
            return stationary
        terms = self._points.terms
        precision_terms = precision @ terms
        if covariance.warps is not None:
            # Each input's warp also moves its term t of a linear trend, by m. That adds m·tᵀ + t·mᵀ to its K′.
            moves = covariance.terms_by_warp(by_warp)
            rows = _rows_of_warps(covariance)
            stationary.traces[rows] += 2 * (moves * precision_terms).sum(axis=0)
            stationary.products[rows] += (moves * (weights @ terms) + terms * (weights @ moves)).T
        traces = (terms * precision_terms).sum(axis=0)
        products = (terms * (weights @ terms)).T
        if len(covariance.trend_stds) == 1:
            traces = traces.sum(keepdims=True)
            products = products.sum(axis=0, keepdims=True)
        return _joined(stationary, Contractions(traces, products))


def _joined(*parts: Contractions) -> Contractions:
    return Contractions(*map(np.concatenate, zip(*parts, strict=True)))


def _rows_of_warps(covariance: Covariance) -> slice:
    """Return where the derivatives by the warps lie among all."""
    d = len(covariance.theta)
    start = d if covariance.anova_weights is None else d + len(covariance.anova_weights)
    return slice(start, start + d)


def _along_gaps(by_gap: Floats, precision: Floats, weights: Floats, v: Floats) -> Contractions:
    """Return the sums of K′ᵢⱼ = Gᵢⱼ·(vᵢ − vⱼ) for each column v, where G is the antisymmetric matrix `by_gap`."""
    traces = 2 * (by_gap * precision).sum(axis=1) @ v
    products = v * (by_gap @ weights)[:, None] - by_gap @ (v * weights[:, None])
    return Contractions(traces, products.T)


def _with_ridge(
    covariance: Covariance, warped: Floats, by_warp: Floats, of_inputs: Contractions, along: Callable[..., Contractions]
) -> Contractions:
    """Add what a ridge contributes. `along` is `_along_gaps` with the derivatives by the gap along the ridge."""
    if covariance.warps is not None and covariance.ridge is not None:
        of_warps = along(by_warp * covariance.ridge)
        rows = _rows_of_warps(covariance)
        of_inputs.traces[rows] += of_warps.traces
        of_inputs.products[rows] += of_warps.products
    return _joined(of_inputs, along(warped - 0.5))


class _Radial:
    """For one kernel of the distance over all inputs, by matrix products.

    With D = −dk/ds, each derivative is K′ᵢⱼ = −Dᵢⱼ·(uᵢ − uⱼ)·(vᵢ − vⱼ) for some two vectors u and v. Multiplying the
    brackets out turns its sums into products with D.
    """

    def __init__(self, covariance: Covariance, points: Embedded) -> None:
        self._covariance = covariance
        self._points = points
        self._squares = squared_distances(points.features, points.features)
        self.matrix = covariance.function.correlation(self._squares)

    def contractions(self, by_warp: Floats, precision: Floats, weights: Floats) -> Contractions:
        u, v = self._vectors(by_warp)
        derivatives = self._covariance.function.negative_derivative(self._squares, self.matrix).copy()
        # The diagonal's terms cancel, and would only add rounding.
        np.fill_diagonal(derivatives, 0)

        sums = derivatives @ (weights[:, None] * np.hstack([u, v, u * v]))
        sums_of_u, sums_of_v, sums_of_uv = np.hsplit(sums, 3)
        products = u * sums_of_v + v * sums_of_u - sums_of_uv - u * v * (derivatives @ weights)[:, None]

        weighted = derivatives * precision
        traces = 2 * (np.einsum("ik,ik->k", u, weighted @ v) - weighted.sum(axis=1) @ (u * v))
        of_inputs = Contractions(traces, products.T)
        if self._covariance.ridge is None:
            return of_inputs
        along_ridge = self._points.features[:, -1]
        by_gap = -2 * derivatives * np.subtract.outer(along_ridge, along_ridge)
        along = partial(_along_gaps, by_gap, precision, weights)
        return _with_ridge(self._covariance, self._points.warped, by_warp, of_inputs, along)

    def _vectors(self, by_warp: Floats) -> tuple[Floats, Floats]:
        """Return u and v, with a column for each parameter. Each u is the warped input that it belongs to."""
        covariance = self._covariance
        centred = self._points.warped - 0.5
        blocks_of_v = [centred * covariance.theta]
        if covariance.warps is not None:
            blocks_of_v.append(2 * covariance.theta * by_warp)
        return np.tile(centred, len(blocks_of_v)), np.hstack(blocks_of_v)


class _CompiledAnova:
    """For the ANOVA product of a kernel that has a `compiled_form`, by compiled loops."""

    def __init__(
        self, covariance: Covariance, points: Embedded, anova_weights: Floats, form: PolynomialExponential
    ) -> None:
        self._covariance = covariance
        self._warped = points.warped
        self._anova_weights = anova_weights
        self._coefficients = np.array(
            [form.value_linear, form.value_square, form.derivative_constant, form.derivative_linear], dtype=float
        )
        self._points = np.ascontiguousarray(points.features.T)
        self._exponentials = product_kernel.exponents(self._points, form.exponent_linear, form.exponent_square)
        exponentiate(self._exponentials.reshape(-1))
        self.matrix = product_kernel.products(self._points, self._exponentials, anova_weights, self._coefficients)

    def contractions(self, by_warp: Floats, precision: Floats, weights: Floats) -> Contractions:
        covariance = self._covariance
        d = len(covariance.theta)
        points_by_warp = np.zeros(self._points.shape)
        points_by_warp[:d] = (by_warp * np.sqrt(covariance.theta)).T
        traces, products = product_kernel.contractions(
            self._points,
            points_by_warp,
            self._exponentials,
            self._anova_weights,
            self._coefficients,
            self.matrix,
            precision,
            weights,
        )
        # The loops give three groups for every feature: by log θ, by logit and by warp. A ridge has only a logit.
        sizes = [d, len(self._points), 0 if covariance.warps is None else d]
        of_inputs = _joined(*(Contractions(traces[k, :size], products[k, :size]) for k, size in enumerate(sizes)))
        if covariance.ridge is None:
            return of_inputs
        by_gap = product_kernel.by_last_gap(
            self._points, self._exponentials, self._anova_weights, self._coefficients, self.matrix
        )
        along = partial(_along_gaps, by_gap, precision, weights)
        return _with_ridge(covariance, self._warped, by_warp, of_inputs, along)


class _Explicit:
    """For any covariance, by forming every derivative."""

    def __init__(self, covariance: Covariance, x: Floats) -> None:
        self._covariance = covariance
        self._x = x
        self.matrix = covariance.between(x, x)

    def contractions(self, by_warp: Floats, precision: Floats, weights: Floats) -> Contractions:
        derivatives = self._covariance.derivatives(self._x)
        return Contractions(np.tensordot(derivatives, precision), derivatives @ weights)
