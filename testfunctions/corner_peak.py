"""Genz's corner peak: steep at the origin, and nearly flat elsewhere."""

import numpy as np

from testfunctions._function import Array, Function


def corner_peak(*x: Array) -> Array:
    return (1 + 0.6 * np.sum(x, axis=0)) ** -(len(x) + 1.0)


FUNCTIONS = [Function("corner-peak", corner_peak, [(0, 1)] * 4, "Genz 1984")]
