"""The input noise current of a low-noise amplifier, in pA/√Hz: flat but for one tall ridge.

The inputs are logarithms of the transistor's width and of the inductances. The thesis gives neither the
3-D ranges nor the scale of the output that its targets refer to, so both versions are reconstructions.
"""

import numpy as np

from testfunctions._function import Array, Function


def _noise(
    omega: float, capacitance: Array, gm: Array, ls: Array, lm: Array | float, gate_noise: Array, drain_noise: Array
) -> Array:
    """Return the noise current, from the gate's and the drain's sources and their correlation.

    `omega` is the angular frequency, `gm` the transconductance, and `ls` and `lm` the source and matching inductances.
    """
    tuning = omega**2 * capacitance * (ls + lm)
    feedback = 1j * omega * ls * gm
    from_gate = (1 + feedback) / (1 - tuning + feedback)
    from_drain = tuning / (1 - tuning + feedback)
    correlated = 2 * np.imag(0.4 * from_gate * np.conj(from_drain)) * np.sqrt(gate_noise * drain_noise)
    return np.sqrt(np.abs(from_gate) ** 2 * gate_noise + np.abs(from_drain) ** 2 * drain_noise - correlated)


def lna2(w: Array, ls: Array) -> Array:
    width = 1e-4 * 10**w
    length = 82.5e-9
    aspect = width / length
    return _noise(
        omega=2 * np.pi * 13e9,
        capacitance=0.01 * width * length,
        gm=1e-4 * aspect * 0.325,
        ls=1e-10 * 10**ls,
        lm=1e-9,
        gate_noise=2e-3 * aspect,
        drain_noise=0.5 * aspect,
    )


def lna3(w: Array, ls: Array, lm: Array) -> Array:
    width = 1e-4 * 10**w
    return _noise(
        omega=2 * np.pi * 5e9,
        capacitance=1e-9 * width,
        gm=100 * width,
        ls=1e-10 * 10**ls,
        lm=1e-8 * 10**lm,
        gate_noise=2e4 * width,
        drain_noise=5e6 * width,
    )


FUNCTIONS = [
    Function("lna", lna2, [(-1, 1)] * 2, "Crombecq's thesis, Equations 2.11 to 2.18"),
    Function("lna-3", lna3, [(-1, 1)] * 3, "Crombecq's thesis, Equations 3.13 to 3.17"),
    # Narrower ranges. Those of the last are used for the thesis's Table 3.1.
    Function("lna-3-narrow", lna3, [(-0.5, 0.5)] * 3, "Crombecq's thesis, Equations 3.13 to 3.17"),
    Function("lna-3-narrower", lna3, [(-0.25, 0.25)] * 3, "Crombecq's thesis, Equations 3.13 to 3.17"),
]
