"""Correlation as a function of the weighted squared distance s = Σ θ·gap²."""

from typing import Literal

import numpy as np
from scipy.spatial.distance import cdist

from designs.arrays import Floats

Kernel = Literal["gaussian", "matern52", "matern32", "inverse-multiquadric"]
# Correlations stop at e^-69, about 1e-30: subnormal numbers would slow LAPACK many times over.
_MAX_EXPONENT = 69.0
_MAX_WIDENED = 100_000


def weighted_squares(a: Floats, b: Floats, theta: Floats) -> Floats:
    root = np.sqrt(theta)
    if a.dtype == np.longdouble and a.dtype != np.float64:
        return np.square((a[:, None] - b) * root).sum(axis=2)
    return cdist(a * root, b * root, "sqeuclidean")


def widened(x: Floats, weights: Floats) -> Floats:
    """A few points in extended precision, where the processor has it, if these weights would cancel.

    Smooth outputs give huge weights of both signs. Their rounding errors would swamp an optimiser's differences.
    """
    is_small = x.size * len(weights) <= _MAX_WIDENED
    return x.astype(np.longdouble) if is_small and np.abs(weights).sum() > 1e4 else x


def correlate(kernel: Kernel, s: Floats) -> Floats:
    if kernel == "gaussian":
        exponent = np.minimum(s, _MAX_EXPONENT)
        return np.exp(np.negative(exponent, out=exponent), out=exponent)
    if kernel == "inverse-multiquadric":
        return 1 / np.sqrt(1 + s)
    r = _radius(kernel, s)
    return (1 + r if kernel == "matern32" else 1 + r + r * r / 3) * np.exp(-r)


def less_one(kernel: Kernel, s: Floats) -> Floats:
    return np.expm1(-s) if kernel == "gaussian" else correlate(kernel, s) - 1


def decay(kernel: Kernel, s: Floats, correlations: Floats) -> Floats:
    """Minus the derivative of the correlation with respect to s."""
    if kernel == "gaussian":
        return correlations
    if kernel == "inverse-multiquadric":
        return correlations**3 / 2
    r = _radius(kernel, s)
    return correlations * (1.5 / (1 + r) if kernel == "matern32" else 5 / 6 * (1 + r) / (1 + r + r * r / 3))


def _radius(kernel: Kernel, s: Floats) -> Floats:
    return np.minimum(np.sqrt((3 if kernel == "matern32" else 5) * s), _MAX_EXPONENT)
