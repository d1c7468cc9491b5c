"""Noise that varies over the inputs: its logarithm is a sparse polynomial, fitted to the squared residuals."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.chaos import sparse_expansion
from designs.surrogates.legendre import Expansion

_FEWEST_RUNS = 30
# Of the mean square. It keeps a residual that is near zero by chance from ruling the logarithms.
_FLOOR = 0.02
_SCORING_STEPS = 6
# The log-likelihood must rise by this much, and by the second for each term.
_LEAST_GAIN = 3.0
_GAIN_PER_TERM = 3.0
# The variance stays within e to this power of its typical value.
_WIDEST_LOG = 5.0


@dataclass(frozen=True, eq=False)
class NoiseShape:
    """The variance of a run's noise at any point, over its typical value.

    Attributes
    ----------
    logarithm : Expansion
        The logarithm of that ratio.
    low, high : float
        Its range over the runs, which it keeps to elsewhere too.
    """

    logarithm: Expansion
    low: float
    high: float

    def __call__(self, x: Floats) -> Floats:
        """Return the ratio at each point."""
        return np.exp(np.clip(self.logarithm.predict(x), self.low, self.high))

    def traced(self, columns: list[Any]) -> Any:
        """Return the ratio from each input's column, by elementwise operations that the exports can trace."""
        terms = self.logarithm.traced_terms(columns)
        return np.exp(np.clip(sum(map(np.multiply, self.logarithm.coefficients, terms)), self.low, self.high))

    def describe(self) -> list[Any]:
        """Return the shape as data that JSON can hold."""
        return [self.logarithm.degrees.tolist(), self.logarithm.coefficients.tolist(), self.low, self.high]

    @classmethod
    def from_description(cls, description: list[Any]) -> "NoiseShape":
        """Return the shape that `describe` gave this for."""
        degrees, coefficients, low, high = description
        return cls(Expansion(np.array(degrees), np.array(coefficients)), low, high)


def fit_noise_shape(x: Floats, squares: Floats) -> NoiseShape | None:
    """Return how the variance varies, from a squared residual at each of these points; or None if it does not.

    The terms are chosen on the logarithms. Their coefficients are those of a gamma regression (Harvey 1976).
    """
    if len(squares) < _FEWEST_RUNS or not 0 < squares.mean() < np.inf:
        return None
    squares = squares / squares.mean() + 1e-12
    expansion = sparse_expansion(x, np.log(squares + _FLOOR))
    if len(expansion.degrees) == 1:
        return None
    terms = expansion.terms(x)
    least_squares = np.linalg.pinv(terms)
    coefficients = expansion.coefficients + np.eye(len(expansion.degrees))[0]
    for _ in range(_SCORING_STEPS):
        # Fisher's scoring. The step is limited, since one large residual would make it overshoot.
        coefficients = coefficients + least_squares @ np.minimum(squares * np.exp(-terms @ coefficients) - 1, 20)
    logs = terms @ coefficients
    gain = (len(squares) - np.sum(logs + squares * np.exp(-logs))) / 2
    if not gain > _LEAST_GAIN + _GAIN_PER_TERM * (len(coefficients) - 1):
        return None
    coefficients[0] -= logs.mean()
    low, high = np.clip([logs.min() - logs.mean(), logs.max() - logs.mean()], -_WIDEST_LOG, _WIDEST_LOG)
    return NoiseShape(Expansion(expansion.degrees, coefficients), float(low), float(high))
