"""Functions with a cheaper approximation, from Shi, Lv, Sun and Song (2020).

The formulas and domains are those that Andrés-Thió, Muñoz and Smith-Miles (2022) have collected. The six pairs whose
fine function `two_level` has already, whole or in part, are left out.
"""

import numpy as np

from testfunctions._function import Array, Function
from testfunctions.dette_pepelyshev import dette_pepelyshev
from testfunctions.gramacy import gramacy
from testfunctions.rosenbrock import rosenbrock
from testfunctions.styblinski_tang import styblinski_tang


def beale(x: Array, y: Array) -> Array:
    return (1.5 - x + x * y) ** 2 + (2.25 - x + x * y**2) ** 2 + (2.625 - x + x * y**3) ** 2


def cheng_sandu(x: Array, y: Array) -> Array:
    return np.cos(x + y) * np.exp(x * y)


def coarse_dette_pepelyshev(*x: Array) -> Array:
    # The fine function has these logarithms with the weights 4 to 8, and this one with weights of 1.
    return dette_pepelyshev(*x) - np.arange(3, 8) @ np.log1p(np.cumsum(x[2:], axis=0)[1:])


def exponentials(x: Array, y: Array, z: Array, last_weight: float = 1.0) -> Array:
    powers = np.maximum([x**1.75, y**1.5, z**1.25], 1e-9)
    return 100 * np.array([1, 1, last_weight]) @ np.exp(-2 / powers)


def gramacy_lee(x: Array) -> Array:
    return 5 * np.pi * np.sinc(10 * x) + (x - 1) ** 4


def lim(x: Array, y: Array, decay_weight: float = 1.0) -> Array:
    return ((30 + 5 * x * np.sin(5 * x)) * (4 + decay_weight * np.exp(-5 * y)) - 100) / 6


def coarse_rosenbrock(*x: Array) -> Array:
    points = np.array(x)
    return np.sum(100 * np.diff(points, axis=0) ** 2 + 4 * (points[:-1] - 1) ** 2, axis=0)


def santner(x: Array) -> Array:
    return np.exp(-1.4 * x) * np.cos(3.5 * np.pi * x)


def seventh(x: Array, y: Array, second_weight: float = 1.0) -> Array:
    first = 1 - 0.2 * y + 0.05 * np.sin(4 * np.pi * y - x)
    return first**2 + second_weight * (y - 0.5 * np.sin(2 * np.pi * x)) ** 2


def wave(x: Array) -> Array:
    return np.sin(2 * np.pi * (x - 0.1))


# By name: the function, its approximation and the bounds. Two have only their number in the paper for a name.
_PAIRS = {
    "6": (
        lambda x, y: 101 * x**2 + 101 * (x**2 + y**2) ** 2,
        lambda x, y: x**2 + 100 * (x**2 + y**2) ** 4,
        [(-1, 1)] * 2,
    ),
    "7": (seventh, lambda x, y: seventh(x, y, second_weight=4), [(-5, 10)] * 2),
    "beale": (beale, lambda x, y: (1.5 - x + x * y) ** 2 + x + y, [(-4.5, 4.5)] * 2),
    "cheng-sandu": (cheng_sandu, lambda x, y: cheng_sandu(x, y) + np.cos(x**2 + y**2), [(-1, 1)] * 2),
    "dette-pepelyshev": (dette_pepelyshev, coarse_dette_pepelyshev, [(0, 1)] * 8),
    "exponentials": (exponentials, lambda x, y, z: exponentials(x, y, z, last_weight=0.2), [(0, 1)] * 3),
    "gramacy": (gramacy, lambda x, y: gramacy(x, y) + x / 10, [(-2, 2)] * 2),
    "gramacy-lee": (gramacy_lee, lambda x: 2 * gramacy_lee(x), [(0, 1)]),
    "holsclaw": (lambda x: x * np.sin(x) / 10, lambda x: (x * np.sin(x) + x) / 10, [(0, 10)]),
    "lim": (lim, lambda x, y: lim(x, y, decay_weight=0.4), [(0, 10)] * 2),
    "rosenbrock": (rosenbrock, coarse_rosenbrock, [(-5, 10)] * 6),
    "santner": (santner, lambda x: santner(x) + 0.75 * x**2, [(0, 1)]),
    "styblinski-tang": (
        lambda x, y: 2 * styblinski_tang(x, y),
        lambda x, y: 2 * styblinski_tang(x, y) - 5 * (x + y),
        [(-4, 4)] * 2,
    ),
    "wave": (lambda x: wave(x) + x**2, wave, [(0, 1)]),
}

FUNCTIONS = [
    Function(f"two-level-shi-{name}", fine, bounds, "Shi, Lv, Sun, Song 2020", coarser=[coarse])  # type: ignore[arg-type, list-item]
    for name, (fine, coarse, bounds) in _PAIRS.items()
]
