"""Sums of products of Legendre polynomials, which are orthonormal for uniform inputs in the unit cube."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from designs.support.arrays import Floats, Ints


def polynomials(x: Any, degree: int) -> list[Any]:
    """Return the polynomials of the degrees 0 to `degree` at x, by Bonnet's recurrence. The exports trace this."""
    t = 2 * x - 1
    plain = [0 * t + 1, t]
    for k in range(1, degree):
        plain.append(((2 * k + 1) * t * plain[k] - k * plain[k - 1]) / (k + 1))
    return [plain[k] * (2 * k + 1) ** 0.5 for k in range(degree + 1)]


def _derivatives(values: Floats) -> Floats:
    """Return the derivatives of `polynomials` from their values. Each is a sum of every second lower polynomial."""
    norms = np.sqrt(2 * np.arange(len(values)) + 1)
    gaps = np.subtract.outer(np.arange(len(values)), np.arange(len(values)))
    is_term = (gaps > 0) & (gaps % 2 == 1)
    return np.tensordot(2 * np.outer(norms, norms) * is_term, values, 1)


@dataclass(frozen=True, eq=False)
class Expansion:
    """A weighted sum of terms, each of which is a product of one polynomial for each input.

    Attributes
    ----------
    degrees : ndarray of int, of shape (terms, d)
        Each term's degree in each input.
    coefficients : ndarray of shape (terms,)
        The weights.
    """

    degrees: Ints
    coefficients: Floats

    @cached_property
    def _used_inputs(self) -> list[int]:
        return np.flatnonzero(self.degrees.any(axis=0)).tolist()

    def _tables(self, x: Floats) -> Floats:
        """Return every polynomial of every input, of shape (degrees, d, points)."""
        return np.array(polynomials(x.T, int(self.degrees.max(initial=0))))

    def _products(self, tables: Floats, without: int | None = None) -> Floats:
        products = np.ones((len(self.degrees), tables.shape[2]), tables.dtype)
        for k in self._used_inputs:
            if k != without:
                has_input = self.degrees[:, k] > 0
                products[has_input] *= tables[self.degrees[has_input, k], k]
        return products

    def terms(self, x: Floats) -> Floats:
        """Return the terms without their weights, of shape (points, terms)."""
        return self._products(self._tables(x)).T

    def predict(self, x: Floats) -> Floats:
        """Return the sum at each point."""
        return self.terms(x) @ self.coefficients

    def gradient(self, x: Floats) -> Floats:
        """Return the sum's derivatives, shaped like x."""
        tables = self._tables(x)
        slopes = _derivatives(tables)
        gradient = np.zeros(x.shape)
        for k in self._used_inputs:
            gradient[:, k] = self.coefficients @ (self._products(tables, without=k) * slopes[self.degrees[:, k], k])
        return gradient

    def traced_terms(self, columns: Sequence[Any]) -> list[Any]:
        """Return the terms from each input's column, by elementwise operations that the exports can trace."""
        tables = {k: polynomials(columns[k], int(self.degrees[:, k].max())) for k in self._used_inputs}
        terms = []
        for degrees in self.degrees:
            term = 1.0
            for k in np.flatnonzero(degrees).tolist():
                term = term * tables[k][degrees[k]]
            terms.append(term)
        return terms
