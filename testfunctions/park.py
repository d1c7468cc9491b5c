"""Park's first function, written so that it is finite where the first input is 0."""

import numpy as np

from testfunctions._function import Array, Function


def park(a: Array, b: Array, c: Array, d: Array) -> Array:
    return (np.sqrt(a**2 + (b + c**2) * d) - a) / 2 + (a + 3 * d) * np.exp(1 + np.sin(c))


FUNCTIONS = [Function("park", park, [(0, 1)] * 4, "Park 1991")]
