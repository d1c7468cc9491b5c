"""Steep valleys in a plain. With this exponent, half the usual one, the minimum is −1.8066."""

import numpy as np

from testfunctions._function import Array, Function


def michalewicz(*x: Array) -> Array:
    return -np.sum([np.sin(each) * np.sin(k * each**2 / np.pi) ** 10 for k, each in enumerate(x, 1)], axis=0)


FUNCTIONS = [Function("michalewicz", michalewicz, [(0, np.pi)] * 2, "Michalewicz 1992, as in Lämmle et al. 2023")]
