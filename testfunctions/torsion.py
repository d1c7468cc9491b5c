"""The lower natural frequency, in Hz, of two discs on three clamped shafts. Inputs vary by a tenth."""

import numpy as np

from testfunctions._function import Array, Function

# In inches and pounds: each shaft's diameter, length and shear modulus; each disc's diameter, thickness and density.
_NOMINAL = np.array([2, 10, 11.7e6, 1.825, 12, 6.2e6, 2.25, 8, 3.9e6, 12, 3, 0.28, 14, 4, 0.1])
_GRAVITY = 386.09


def torsion(*x: Array) -> Array:
    left, middle, right = (np.pi * x[k + 2] * x[k] ** 4 / (32 * x[k + 1]) for k in (0, 3, 6))
    first, second = (np.pi * x[k + 2] * x[k + 1] * x[k] ** 4 / (32 * _GRAVITY) for k in (9, 12))
    a, b = (left + middle) / first, (middle + right) / second
    return np.sqrt((a + b) / 2 - np.sqrt((a - b) ** 2 / 4 + middle**2 / (first * second))) / (2 * np.pi)


FUNCTIONS = [Function("torsion", torsion, np.outer(_NOMINAL, [0.9, 1.1]), "after the torsion problem of SMT")]
