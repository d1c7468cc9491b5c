"""What a problem may say of an output, beyond its name."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.errors import DesignError
from designs.space.inputs import is_number


@dataclass(frozen=True)
class Output:
    """`log`: it is positive, and its relative error is what matters. `target`: the error at which it is good enough.

    `noise` is a run's known standard deviation: a number, or the name of the output that reports it.
    """

    name: str
    log: bool = False
    target: float | None = None
    noise: float | str | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.strip() and self.name.isprintable()):
            raise DesignError(f"Each output's name must be text on one line; got {self.name!r}.")
        if not isinstance(self.log, bool):
            raise self.error(f"log must be true or false; got {self.log!r}.")
        if self.target is not None and not (is_number(self.target) and self.target > 0):
            raise self.error(f"target must be a positive number; got {self.target!r}.")
        if (
            self.noise is not None
            and not isinstance(self.noise, str)
            and not (is_number(self.noise) and self.noise > 0)
        ):
            raise self.error(f"noise must be a positive number, or another output's name; got {self.noise!r}.")

    def error(self, message: str) -> DesignError:
        return DesignError(f"Output {self.name!r}: {message}")


def as_modelled(y: NDArray[Any], outputs: Sequence[Output]) -> NDArray[Any]:
    """With the logarithm of each output that declares one. A value that has none is missing."""
    logged = [k for k, each in enumerate(outputs) if each.log and k < y.shape[1]]
    if not logged:
        return y
    found, has = y.copy(), (y[:, logged].real > 0) & (y[:, logged].imag == 0)
    found[:, logged] = np.where(has, np.log(np.where(has, y[:, logged].real, 1)), np.nan)
    return found
