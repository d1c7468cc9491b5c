"""The tip deflection, in m, of a steel cantilever under 50 kN: the width, height and length of ten segments."""

import numpy as np

from testfunctions._function import Array, Function


def cantilever(*x: Array) -> Array:
    width, height, length = (np.array(x[k::3]) for k in range(3))
    to_tip = np.cumsum(length[::-1], axis=0)[::-1]
    return 4 * 50e3 / 200e9 * np.sum((to_tip**3 - (to_tip - length) ** 3) / (width * height**3), axis=0)


FUNCTIONS = [
    Function("cantilever", cantilever, [(0.01, 0.05), (0.3, 0.65), (0.5, 1)] * 10, "the stepped cantilever of SMT")
]
