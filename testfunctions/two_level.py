"""Functions with a cheaper approximation: the usual pairs of the literature on several fidelities.

Most are those that van Rijn and Schmitt (2020) have collected. Toal's have a parameter, which is 0.5 here.
"""

import numpy as np

from testfunctions._function import Array, Function
from testfunctions.borehole import BOUNDS, borehole
from testfunctions.branin import branin
from testfunctions.camel import camel
from testfunctions.hartmann import DEPTHS, exponents, hartmann
from testfunctions.himmelblau import himmelblau
from testfunctions.park import park


def bohachevsky(x: Array, y: Array) -> Array:
    return x**2 + 2 * y**2 - 0.3 * np.cos(3 * np.pi * x) - 0.4 * np.cos(4 * np.pi * y) + 0.7


def booth(x: Array, y: Array) -> Array:
    return (x + 2 * y - 7) ** 2 + (2 * x + y - 5) ** 2


def coarse_borehole(*x: Array) -> Array:
    rw, r, tu, hu, tl, hl, length, kw = x
    log_ratio = np.log(r / rw)
    return 5 * tu * (hu - hl) / (log_ratio * (1.5 + tu / tl) + 2 * length * tu / (rw**2 * kw))


def currin(x: Array, y: Array) -> Array:
    ratio = np.polyval([2300, 1900, 2092, 60], x) / np.polyval([100, 500, 4, 20], x)
    return -np.expm1(-0.5 / np.maximum(y, 1e-9)) * ratio


def coarse_currin(x: Array, y: Array) -> Array:
    return np.mean([currin(x + across, y + up) for across in (-0.05, 0.05) for up in (-0.05, 0.05)], axis=0)


def forrester(x: Array) -> Array:
    return (6 * x - 2) ** 2 * np.sin(12 * x - 4)


def coarse_hartmann_3(*x: Array) -> Array:
    return -np.exp(exponents(x, moved_by=1.125)) @ DEPTHS


def coarse_hartmann_6(*x: Array) -> Array:
    # A polynomial stands in for the exponential.
    wells = np.exp(-4) * (1 + (exponents(x) + 4) / 9) ** 9
    return -(2.58 + wells @ [0.5, 0.5, 2, 4]) / 1.94


def second_park(a: Array, b: Array, c: Array, d: Array) -> Array:
    return 2 / 3 * np.exp(a + b) - d * np.sin(c) + c


def trid(*x: Array) -> Array:
    points = np.array(x)
    return np.square(points - 1).sum(axis=0) - (points[1:] * points[:-1]).sum(axis=0)


def coarse_trid(*x: Array) -> Array:
    points = np.array(x)
    return np.square(points - 0.5).sum(axis=0) + 0.15 * np.arange(2, 11) @ (points[1:] * points[:-1])


_DONG = "Dong, Song, Wang, Huang 2015"
_TOAL = "Toal 2015"
_XIONG = "Xiong, Qian, Wu 2013"
# By name: the function, its approximation, the bounds and the source.
_PAIRS = {
    "bohachevsky": (bohachevsky, lambda x, y: bohachevsky(0.7 * x, y) + x * y - 12, [(-5, 5)] * 2, _DONG),
    "booth": (booth, lambda x, y: booth(0.4 * x, y) + 1.7 * x * y - x + 2 * y, [(-10, 10)] * 2, _DONG),
    "borehole": (borehole, coarse_borehole, BOUNDS, _XIONG),
    "branin": (
        lambda x, y: branin(x, y) - 22.5 * y,
        lambda x, y: branin(0.7 * x, 0.7 * y) - 15.75 * y + 20 * (0.9 + x) ** 2 - 50,
        [(-5, 10), (0, 15)],
        _DONG,
    ),
    "camel": (camel, lambda x, y: camel(0.7 * x, 0.7 * y) + x * y - 15, [(-2, 2)] * 2, _DONG),
    "currin": (currin, coarse_currin, [(0, 1)] * 2, _XIONG),
    "forrester": (forrester, lambda x: forrester(x) / 2 + 10 * x - 10, [(0, 1)], "Forrester, Sóbester, Keane 2007"),
    "hartmann-3": (hartmann, coarse_hartmann_3, [(0, 1)] * 3, _TOAL),
    "hartmann-6": (
        lambda *x: (hartmann(*x) - 2.58) / 1.94,
        coarse_hartmann_6,
        [(0.1, 1)] * 6,
        "Park, Haftka, Kim 2017",
    ),
    "himmelblau": (himmelblau, lambda x, y: himmelblau(x / 2, 0.8 * y) + y**3 - (x + 1) ** 2, [(-4, 4)] * 2, _DONG),
    "paciorek": (
        lambda x, y: np.sin(1 / (x * y)),
        lambda x, y: np.sin(1 / (x * y)) - 2.25 * np.cos(1 / (x * y)),
        [(0.3, 1)] * 2,
        _TOAL,
    ),
    "park-a": (
        park,
        lambda a, b, c, d: (1 + np.sin(a) / 10) * park(a, b, c, d) - 2 * a + b**2 + c**2 + 0.5,
        [(0, 1)] * 4,
        _XIONG,
    ),
    "park-b": (second_park, lambda *x: 1.2 * second_park(*x) - 1, [(0, 1)] * 4, _XIONG),
    "perdikaris": (
        lambda x: (x - np.sqrt(2)) * np.sin(8 * np.pi * x) ** 2,
        lambda x: np.sin(8 * np.pi * x),
        [(0, 1)],
        "Perdikaris, Raissi, Damianou, Lawrence, Karniadakis 2017",
    ),
    "trid": (trid, coarse_trid, [(-100, 100)] * 10, _TOAL),
}

FUNCTIONS = [
    Function(f"two-level-{name}", fine, bounds, source, coarser=[coarse])  # type: ignore[arg-type, list-item]
    for name, (fine, coarse, bounds, source) in _PAIRS.items()
]
