"""Four bowls that meet in kinks. Each has its minimum, 0, at (±5, ±5)."""

import numpy as np

from testfunctions._function import Array, Function


def becker_lago(x: Array, y: Array) -> Array:
    return (np.abs(x) - 5) ** 2 + (np.abs(y) - 5) ** 2


FUNCTIONS = [Function("becker-lago", becker_lago, [(-10, 10)] * 2, "Becker, Lago 1970, as in Lämmle et al. 2023")]
