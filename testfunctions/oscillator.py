"""The margin of an undamped oscillator under a pulse. Each input spans three standard deviations either way."""

import numpy as np

from testfunctions._function import Array, Function


def oscillator(mass: Array, first: Array, second: Array, limit: Array, force: Array, time: Array) -> Array:
    stiffness = first + second
    return 3 * limit - np.abs(2 * force / stiffness * np.sin(np.sqrt(stiffness / mass) * time / 2))


_BOUNDS = [(0.85, 1.15), (0.7, 1.3), (0.07, 0.13), (0.35, 0.65), (0.4, 1.6), (0.4, 1.6)]


FUNCTIONS = [Function("oscillator", oscillator, _BOUNDS, "Bucher, Bourgund 1990")]
