"""A quartic with four zeros, one at (3, 2)."""

import numpy as np

from testfunctions._function import Array, Function


def himmelblau(x: Array, y: Array) -> Array:
    return np.square(x**2 + y - 11) + np.square(x + y**2 - 7)


FUNCTIONS = [Function("himmelblau", himmelblau, [(-6, 6)] * 2, "Himmelblau 1972, as in Lämmle et al. 2023")]
