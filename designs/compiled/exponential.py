"""The exponential function, written out so that a loop over it vectorises.

Numba would call the C library once for each number, and NumPy has a vectorised version only for AVX-512.
"""

import numpy as np

from designs.compiled.jit import compiled_fastmath, subroutine
from designs.support.arrays import Floats

_LOG_2 = float(np.log(2))
# As in the covariance functions: exponentials stop at about 1e-30, since subnormal numbers are slow.
_MAX_EXPONENT = 69.0
# A double's exponent starts at this bit, and has this bias.
_EXPONENT_BIT = 52
_EXPONENT_BIAS = 1023


@subroutine
def _split(t: float) -> tuple[float, float]:
    """Return a power of two p and a small q, such that exp(−t) = p·(1 + q), for t ≥ 0."""
    t = _MAX_EXPONENT if t > _MAX_EXPONENT else t
    halvings = np.floor(t * (1 / _LOG_2) + 0.5)
    r = halvings * _LOG_2 - t
    # Taylor's series of exp(r) − 1. With r at most 0.35 in size, its error is below the rounding. Estrin's scheme
    # lets its three parts be computed side by side.
    square = r * r
    fourth = square * square
    low = (1 / 2 + r * (1 / 6)) + square * (1 / 24 + r * (1 / 120))
    middle = (1 / 720 + r * (1 / 5040)) + square * (1 / 40320 + r * (1 / 362880))
    high = (1 / 3628800 + r * (1 / 39916800)) + square * (1 / 479001600)
    q = r + square * (low + fourth * (middle + fourth * high))
    bits = np.int64(_EXPONENT_BIAS - np.int32(halvings)) << _EXPONENT_BIT
    return np.int64(bits).view(np.float64), q


@subroutine
def decay_minus_one(t: float) -> float:
    """Return exp(−t) − 1 for t ≥ 0, with all its digits near t = 0."""
    power, q = _split(t)
    return power * q + (power - 1 if power < 1 else 0.0)


@compiled_fastmath
def exponentiate(exponents: Floats) -> None:
    """Replace each number of a vector, none of them above 0, by its exponential."""
    for i in range(len(exponents)):
        power, q = _split(-exponents[i])
        exponents[i] = power + power * q
