"""The input noise current of a low-noise amplifier, in pA/√Hz: flat but for one tall ridge.

The inputs are logarithms of the transistor's width and of the inductances. The thesis gives neither the
3-D ranges nor the scale of the output that its targets refer to, so both versions are reconstructions.
"""

import numpy as np

from testfunctions._function import Array, Function


def _noise(
    omega: float, capacitance: Array, gm: Array, ls: Array, lm: Array | float, gate: Array, drain: Array
) -> Array:
    tuning = omega**2 * capacitance * (ls + lm)
    from_gate, from_drain = (top / (1 - tuning + 1j * omega * ls * gm) for top in (1 + 1j * omega * ls * gm, tuning))
    correlated = 2 * np.imag(0.4 * from_gate * np.conj(from_drain)) * np.sqrt(gate * drain)
    return np.sqrt(np.abs(from_gate) ** 2 * gate + np.abs(from_drain) ** 2 * drain - correlated)


def lna2(w: Array, ls: Array) -> Array:
    width, length = 1e-4 * 10**w, 82.5e-9
    aspect = width / length
    return _noise(
        2 * np.pi * 13e9,
        0.01 * width * length,
        1e-4 * aspect * 0.325,
        1e-10 * 10**ls,
        1e-9,
        2e-3 * aspect,
        0.5 * aspect,
    )


def lna3(w: Array, ls: Array, lm: Array) -> Array:
    width = 1e-4 * 10**w
    return _noise(2 * np.pi * 5e9, 1e-9 * width, 100 * width, 1e-10 * 10**ls, 1e-8 * 10**lm, 2e4 * width, 5e6 * width)


FUNCTIONS = [
    Function("lna", lna2, [(-1, 1)] * 2, "Crombecq's thesis, Equations 2.11 to 2.18"),
    Function("lna-3", lna3, [(-1, 1)] * 3, "Crombecq's thesis, Equations 3.13 to 3.17"),
    # The ranges for the thesis's Table 3.1, and half of them, which is tried as a cause of our higher errors.
    Function("lna-3-narrow", lna3, [(-0.5, 0.5)] * 3, "Crombecq's thesis, Equations 3.13 to 3.17"),
    Function("lna-3-narrower", lna3, [(-0.25, 0.25)] * 3, "Crombecq's thesis, Equations 3.13 to 3.17"),
]
