"""A slope with a narrow peak and a trough."""

import numpy as np

from testfunctions._function import Array, Function


def two_humps(x: Array) -> Array:
    return 5 * x + 0.05 / (np.square(x - 4.5) + 0.002) - 0.5 / (np.square(x - 3.5) + 0.03) - 6


FUNCTIONS = [Function("two-humps", two_humps, [(-0.5, 5)], "Lämmle et al. 2023")]
