"""A number with its 95% interval."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from designs.support.arrays import Floats

# Half of a 95% interval, in standard errors that are themselves estimated. Student's t for 8 samples is 2.36.
STANDARD_ERRORS = 2.4
_FEWEST_DIGITS = 3
_MOST_DIGITS = 14
_DIGITS_WITHOUT_AN_INTERVAL = 4


@dataclass(frozen=True)
class Estimate:
    """An estimated quantity with its 95% interval, which need not be symmetric.

    Parameters
    ----------
    value : float
        The estimate, in the quantity's own units.
    low, high : float
        The ends of the interval, in the same units.

    Examples
    --------
    >>> print(Estimate(2.5, 2.25, 3.0))
    2.5 (2.25 to 3)
    """

    value: float
    low: float
    high: float

    @classmethod
    def from_draws(cls, value: float, draws: Floats, sampling: float = 0.0) -> "Estimate":
        """Give a value the interval that the model's uncertainty and the sampling error leave together.

        On each side, the two are added in quadrature. The interval always holds the value.

        Parameters
        ----------
        value : float
            The quantity, computed from the model's prediction.
        draws : ndarray of shape (draws,)
            The same quantity, computed from each of many draws from the posterior.
        sampling : float, default 0
            The standard error that comes from a finite sample of the inputs.

        Returns
        -------
        Estimate
            The value with its interval.
        """
        return estimates_from_paths(np.append(value, draws)[None], sampling)[0]

    def clipped(self, lowest: float, highest: float) -> "Estimate":
        """Keep the value and the interval within the range that the quantity can have.

        Parameters
        ----------
        lowest, highest : float
            The ends of that range, such as 0 and 1 for a probability.

        Returns
        -------
        Estimate
            A clipped copy.
        """
        value, low, high = np.clip([self.value, self.low, self.high], lowest, highest).tolist()
        return Estimate(value, low, high)

    @property
    def margin_of_error(self) -> float:
        """The distance from the value to the farther end of the interval."""
        return max(self.value - self.low, self.high - self.value)

    def as_dict(self, name: str) -> dict[str, Any]:
        """Return the estimate as two entries for JSON.

        Parameters
        ----------
        name : str
            The name of the quantity.

        Returns
        -------
        dict
            The value under `name`, and ``[low, high]`` under ``name + "_interval"``.
        """
        return {name: self.value, f"{name}_interval": [self.low, self.high]}

    def __str__(self) -> str:
        """Show the digits that the interval warrants, and one more."""
        width = self.high - self.low
        if width > 0 and self.value:
            warranted = np.log10(abs(self.value) / width) + 2.5
            digits = int(np.clip(warranted, _FEWEST_DIGITS, _MOST_DIGITS))
        else:
            digits = _DIGITS_WITHOUT_AN_INTERVAL
        return f"{self.value:.{digits}g} ({self.low:.{digits}g} to {self.high:.{digits}g})"


def estimates_from_paths(by_path: Floats, sampling: Floats | float = 0.0) -> list[Estimate]:
    """Do as `Estimate.from_draws` does for each row, which holds a quantity's value and then its draws."""
    values = by_path[:, 0]
    low, high = np.quantile(by_path[:, 1:], [0.025, 0.975], axis=1) - values
    sampling_margin = STANDARD_ERRORS * sampling
    lows = values - np.hypot(np.maximum(-low, 0), sampling_margin)
    highs = values + np.hypot(np.maximum(high, 0), sampling_margin)
    return [Estimate(*ends) for ends in np.column_stack([values, lows, highs]).tolist()]
