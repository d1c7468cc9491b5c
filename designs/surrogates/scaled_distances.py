"""Squared distances in a model's length scales, s = Σ θₖ·(aₖ − bₖ)², of which every correlation is a function.

θₖ is one over the square of input k's length scale.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from scipy.spatial.distance import cdist

from designs.support.arrays import Floats

# One matrix product is used from this many inputs, and up to this sum of θ.
_FEWEST_INPUTS_FOR_PRODUCT = 4
_MAX_THETA_FOR_PRODUCT = 8.0
# Extended precision is slow, so it is used for at most this many differences of coordinates.
_MAX_EXTENDED_DIFFERENCES = 100_000
# Weights whose sizes add up to more than this lose digits that an optimiser would miss.
_CANCELLING_WEIGHTS = 1e4
_may_extend = ContextVar("may_extend", default=True)


def weighted_squares(a: Floats, b: Floats, theta: Floats) -> Floats:
    """Return s between each row of a and each row of b, of shape (len(a), len(b)), in the precision of a."""
    inverse_lengths = np.sqrt(theta)
    # On some platforms, longdouble is only float64.
    is_extended = a.dtype == np.longdouble and a.dtype != np.float64
    if is_extended:
        return np.square((a[:, None] - b) * inverse_lengths).sum(axis=2)
    return cdist(a * inverse_lengths, b * inverse_lengths, "sqeuclidean")


def quick_squares(a: Floats, b: Floats, theta: Floats) -> Floats:
    """Return `weighted_squares` for points in the unit cube, by one matrix product where that is accurate enough.

    The product expands (u − v)² into u² − 2uv + v². With long length scales, its rounding is no worse than that of
    the correlation itself.
    """
    d = len(theta)
    if d < _FEWEST_INPUTS_FOR_PRODUCT or theta.sum() > _MAX_THETA_FOR_PRODUCT:
        return weighted_squares(a, b, theta)
    u = a - 0.5
    v = b - 0.5
    # The columns are (−2θu, Σθu², 1) on the left, and (v, 1, Σθv²) on the right.
    left = np.ones((d + 2, len(a)))
    left[:d] = (u * (-2 * theta)).T
    left[d] = (u * u).dot(theta)
    right = np.ones((d + 2, len(b)))
    right[:d] = v.T
    right[d + 1] = (v * v).dot(theta)
    squares = left.T @ right
    return np.abs(squares, out=squares)


@contextmanager
def plain_precision() -> Iterator[None]:
    """Do without extended precision within the block, for a search that needs speed more than the last digits."""
    token = _may_extend.set(False)
    try:
        yield
    finally:
        _may_extend.reset(token)


def extended_if_needed(x: Floats, weights: Floats) -> Floats:
    """Return x in extended precision if it is small and a sum with these weights would cancel, and otherwise x itself.

    Smooth outputs give huge weights of both signs. Their rounding errors would swamp an optimiser's differences.
    """
    is_small = x.size * len(weights) <= _MAX_EXTENDED_DIFFERENCES
    if is_small and _may_extend.get() and np.abs(weights).sum() > _CANCELLING_WEIGHTS:
        return x.astype(np.longdouble)
    return x
