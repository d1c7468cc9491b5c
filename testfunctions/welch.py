"""A screening problem: six of twenty inputs matter much, and two not at all."""

import numpy as np

from testfunctions._function import Array, Function

_SLOPES = [0, 0.05, 0.08, 0, 1, -0.03, 0.03, 0, -0.09, -0.01, -0.07, 0, 0, -0.04, 0.06, 0, -0.01, -0.03, -5, 0]


def welch(*x: Array) -> Array:
    curved = 5 * x[11] / (1 + x[0]) + 5 * (x[3] - x[19]) ** 2 + 40 * x[18] ** 3 + 0.25 * x[12] ** 2
    return curved + np.dot(_SLOPES, x)


FUNCTIONS = [Function("welch", welch, [(-0.5, 0.5)] * 20, "Welch et al. 1992")]
