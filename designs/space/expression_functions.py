"""The functions and constants that an expression may use.

Each function is given twice: as Python has it, for one run's values, and in operations of NumPy that a model's export
can replay, for arrays.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

CONSTANTS = {"pi": math.pi, "e": math.e}
TRUTH_VALUES = {"true": True, "True": True, "false": False, "False": False}


class Function(NamedTuple):
    """A function of the language, and how many arguments it takes."""

    on_values: Callable[..., Any]
    on_arrays: Callable[..., Any]
    fewest_arguments: int = 1
    most_arguments: float = 1


def _round(x: Any, digits: Any = 0.0) -> Any:
    """Round to so many decimals. As in Python, a tie goes to the even neighbour."""
    scale = np.power(10.0, digits)
    scaled = x * scale
    below = np.floor(scaled)
    rest = scaled - below
    goes_up = np.where(rest == 0.5, np.mod(below, 2), np.where(rest > 0.5, 1.0, 0.0))
    return (below + goes_up) / scale


def floor_divide(a: Any, b: Any) -> Any:
    """Return a // b. Going by way of the remainder, as Python does, makes 1 // 0.1 nine and not ten."""
    return np.floor((a - np.mod(a, b)) / b + 0.5)


def _log(x: Any, base: Any = None) -> Any:
    return np.log(x) if base is None else np.log(x) / np.log(base)


def _asin(x: Any) -> Any:
    return 2 * np.arctan(x / (1 + np.sqrt(1 - x * x)))


_ALIKE_IN_BOTH = ("sqrt", "exp", "log2", "log10", "sin", "cos", "tan", "tanh", "floor", "ceil")
FUNCTIONS = {name: Function(getattr(math, name), getattr(np, name)) for name in _ALIKE_IN_BOTH} | {
    "abs": Function(abs, np.abs),
    "log": Function(math.log, _log, most_arguments=2),
    "asin": Function(math.asin, _asin),
    "acos": Function(math.acos, lambda x: math.pi / 2 - _asin(x)),
    "atan": Function(math.atan, np.arctan),
    "radians": Function(math.radians, lambda x: x * (math.pi / 180)),
    "degrees": Function(math.degrees, lambda x: x * (180 / math.pi)),
    "int": Function(int, lambda x: np.where(x < 0, np.ceil(x), np.floor(x))),
    "round": Function(round, _round, most_arguments=2),
    "min": Function(min, lambda *values: reduce(np.minimum, values), 2, math.inf),
    "max": Function(max, lambda *values: reduce(np.maximum, values), 2, math.inf),
    "nonzero": Function(
        lambda *values: sum(value != 0 for value in values),
        lambda *values: sum(np.where(value == 0, 0.0, 1.0) for value in values),
        most_arguments=math.inf,
    ),
}
