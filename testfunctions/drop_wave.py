"""Rings of ripples round the minimum, −1, at the origin."""

import numpy as np

from testfunctions._function import Array, Function


def drop_wave(x: Array, y: Array) -> Array:
    radius = np.hypot(x, y)
    return -(1 + np.cos(12 * radius)) / (radius**2 / 2 + 2)


FUNCTIONS = [Function("drop-wave", drop_wave, [(-0.6, 0.9)] * 2, "as in Lämmle et al. 2023")]
