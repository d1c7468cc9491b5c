"""The six-hump camel. The minimum is −1.0316, at ±(0.0898, −0.7126)."""

import numpy as np

from testfunctions._function import Array, Function


def camel(x: Array, y: Array) -> Array:
    return np.polyval([1 / 3, -2.1, 4, 0], x**2) + x * y + 4 * y**2 * (y**2 - 1)


FUNCTIONS = [Function("camel", camel, [(-2, 2), (-1, 1)], "Dixon, Szegő 1978")]
