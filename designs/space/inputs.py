"""The kinds of input. Each maps between its own values and [0, 1]."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.arrays import Floats
from designs.errors import DesignError, unknown
from designs.names import folded
from designs.space.marginals import TAIL, quantiles

_MAX_LEVELS = 10**8
_MAX_VALUES = 1000


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and abs(value) < 1e308  # type: ignore[operator]


@dataclass(frozen=True)
class Input(ABC):
    """`weight` is the length of its range in distances: an input of weight 2 gets twice the resolution."""

    name: str
    _: KW_ONLY
    weight: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip() or not self.name.isprintable():
            raise DesignError(f"An input's name must be text on one line; got {self.name!r}.")
        if not is_number(self.weight) or self.weight <= 0:
            raise self.error(f"weight must be a positive number; got {self.weight!r}.")

    def error(self, message: str) -> DesignError:
        return DesignError(f"Input {self.name!r}: {message}")

    @property
    def levels(self) -> int:
        """How many values it has; 0 if it is continuous."""
        return 0

    @property
    def categories(self) -> tuple[str, ...]:
        """Its values, if they are text."""
        return ()

    def _level(self, unit: Floats) -> NDArray[np.int64]:
        return np.clip(np.floor(unit * self.levels), 0, self.levels - 1).astype(np.int64)

    @abstractmethod
    def from_unit(self, unit: Floats) -> NDArray[Any]: ...

    @abstractmethod
    def to_unit(self, values: NDArray[Any]) -> Floats:
        """Values beyond the bounds map beyond [0, 1]."""


@dataclass(frozen=True)
class _Range(Input):
    min: float
    max: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (is_number(self.min) and is_number(self.max)):
            raise self.error(f"min and max must be finite numbers; got {self.min!r} and {self.max!r}.")
        if not 0 < self.max - self.min < math.inf:
            raise self.error(f"min must be below max; got {self.min} and {self.max}. Leave a constant input out.")


@dataclass(frozen=True)
class Continuous(_Range):
    log: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.log, bool):
            raise self.error(f"log must be true or false; got {self.log!r}.")
        if self.log and self.min <= 0:
            raise self.error(f"a log scale needs a positive min; got {self.min}.")

    def from_unit(self, unit: Floats) -> Floats:
        # Both forms are exact at both bounds.
        low, high = float(self.min), float(self.max)
        return np.clip(low ** (1 - unit) * high**unit if self.log else (1 - unit) * low + unit * high, low, high)

    def to_unit(self, values: Floats) -> Floats:
        if not self.log:
            return (values - self.min) / (self.max - self.min)
        # A value with no logarithm is simply far below the range.
        low, high = np.log([float(self.min), float(self.max)])
        return (np.log(np.maximum(values, 1e-300)) - low) / (high - low)


@dataclass(frozen=True)
class Integer(_Range):
    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min % 1 or self.max % 1 or self.max - self.min >= _MAX_LEVELS or max(-self.min, self.max) > 2**53:
            raise self.error(f"an integer's min and max must be whole numbers less than {_MAX_LEVELS:,} apart.")

    @property
    def levels(self) -> int:
        return int(self.max - self.min) + 1

    def from_unit(self, unit: Floats) -> NDArray[np.int64]:
        return int(self.min) + self._level(unit)

    def to_unit(self, values: Floats) -> Floats:
        return (values - self.min + 0.5) / self.levels


@dataclass(frozen=True)
class Choice(Input):
    """One of a list: texts are categories, all equally far apart; numbers are evenly spaced steps in rising order."""

    values: Sequence[Any]

    def __post_init__(self) -> None:
        super().__post_init__()
        values = list(self.values) if isinstance(self.values, list | tuple | np.ndarray) else []
        numeric = all(map(is_number, values))
        values = sorted(values) if numeric else [str(v).lower() if isinstance(v, bool) else v for v in values]
        if not numeric and not all(isinstance(v, str) and v.strip() == v != "" and v.isprintable() for v in values):
            raise self.error("values must be all numbers, or all text on one line with no space around it.")
        if not 2 <= len(set(values)) == len(values) <= _MAX_VALUES:
            raise self.error(f"values must be a list of 2 to {_MAX_VALUES:,} different values; got {self.values!r}.")
        object.__setattr__(self, "values", tuple(values))

    @property
    def levels(self) -> int:
        return len(self.values)

    @property
    def categories(self) -> tuple[str, ...]:
        return tuple(self.values) if isinstance(self.values[0], str) else ()

    def from_unit(self, unit: Floats) -> NDArray[Any]:
        return np.array(self.values, dtype=object if self.categories else None)[self._level(unit)]

    def to_unit(self, values: NDArray[Any]) -> Floats:
        if self.categories:
            return (np.array([self.categories.index(self.category(value)) for value in values]) + 0.5) / self.levels
        # Values off the list fall between their neighbours, or just beyond the ends.
        return (np.interp(values, self.values, range(self.levels), left=-1, right=self.levels) + 0.5) / self.levels

    def category(self, value: object) -> str:
        """The category that a cell names, whatever its case or surrounding space."""
        text = str(value).strip()
        alike = [text] if text in self.categories else [c for c in self.categories if folded(c) == folded(text)]
        if len(alike) != 1:
            raise unknown(f"{self.name} value", text, self.categories)
        return alike[0]


@dataclass(frozen=True)
class Distributed(Input):
    """Follows a scipy.stats distribution: a design's coordinate is its quantile."""

    distribution: Any
    # How a problem file would give it. Without this it cannot be stored in a campaign.
    description: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (hasattr(self.distribution, "cdf") and hasattr(self.distribution, "support")):
            raise self.error(f"distribution must come from scipy.stats; got {self.distribution!r}.")
        with np.errstate(all="ignore"):
            middle = quantiles(self.distribution, np.array([0.5]))
        if np.shape(middle) != (1,) or not np.isfinite(middle).all():
            raise self.error("the distribution's parameters are not valid. A scale, for one, must be positive.")

    def from_unit(self, unit: Floats) -> Floats:
        # Fixed tails, so that a point's value does not depend on the points beside it.
        lowest, highest = np.isinf(self.distribution.support())
        return quantiles(
            self.distribution, np.select([lowest & (unit <= 0), highest & (unit >= 1)], [TAIL, 1 - TAIL], unit)
        )

    def to_unit(self, values: Floats) -> Floats:
        lowest, highest = self.distribution.support()
        atom = self.distribution.pmf(values) if hasattr(self.distribution, "pmf") else 0
        return self.distribution.cdf(values) - atom / 2 + 0.01 * (values > highest) - 0.01 * (values < lowest)
