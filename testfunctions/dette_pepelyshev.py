"""Strongly curved in three of its eight inputs, and gently in the rest."""

import numpy as np

from testfunctions._function import Array, Function


def dette_pepelyshev(*x: Array) -> Array:
    curved = 4 * (x[0] - 2 + 8 * x[1] - 8 * x[1] ** 2) ** 2 + (3 - 4 * x[1]) ** 2
    gentle = np.arange(4, 9) @ np.log1p(np.cumsum(x[2:], axis=0)[1:])
    return curved + 16 * np.sqrt(x[2] + 1) * (2 * x[2] - 1) ** 2 + gentle


FUNCTIONS = [Function("dette-pepelyshev", dette_pepelyshev, [(0, 1)] * 8, "Dette, Pepelyshev 2010")]
