"""A fitted model of one real output."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from designs.support.arrays import Floats, Ints
from designs.support.errors import DesignError

# The step of central differences, in the unit cube.
_STEP = 1e-4


class Fit(ABC):
    """A fitted model of one real output, on inputs in [0, 1] and outputs of mean 0 and deviation 1.

    A model that is not linear in the outputs gives the leave-one-out errors of its linearisation.
    """

    @abstractmethod
    def predict(self, x: Floats) -> Floats:
        """Return the predictions, of shape (m,), at points of shape (m, d)."""

    @abstractmethod
    def leave_one_out(self) -> Floats:
        """Return each output minus its prediction from the other points, with the hyperparameters kept."""

    @property
    def press(self) -> float:
        """The root mean square of the leave-one-out errors, by which hyperparameters are chosen.

        It is named after the PRESS statistic, the sum of their squares. A fit that has broken down gets infinity.
        """
        root_mean_square = np.sqrt(np.mean(self.leave_one_out() ** 2))
        return float(np.nan_to_num(root_mean_square, nan=np.inf))

    def std(self, x: Floats) -> Floats:
        """Return the standard deviations of the predictions, if the model has any."""
        raise DesignError("This model has no estimate of its uncertainty. Kriging has one.")

    def predict_with_std(self, x: Floats) -> Floats:
        """Return shape (m, 2): each point's prediction and its standard deviation."""
        return np.column_stack([self.predict(x), self.std(x)])

    def interval(self, x: Floats, deviations: float) -> Floats:
        """Return shape (m, 2): the ends of a band that reaches this many standard deviations to each side."""
        return self.predict(x)[:, None] + np.outer(self.std(x), [-deviations, deviations])

    def plausible_predictions(self, x: Floats, deviations: float) -> Floats:
        """Return shape (m, 2): the least and the largest prediction of the regimes that a point may lie in."""
        return self.predict(x)[:, None].repeat(2, axis=1)

    def gradient(self, x: Floats) -> Floats:
        """Return the derivatives, of shape (m, d). These are central differences, for a model without a formula."""
        return central_differences(self.predict, x)


def central_differences(function: Callable[[Floats], Floats], x: Floats) -> Floats:
    """Return the derivatives of a function of points in the unit cube, shaped like x."""
    steps = _STEP * np.eye(x.shape[1])
    differences = [function(x + step) - function(x - step) for step in steps]
    return np.column_stack(differences) / (2 * _STEP)


@dataclass(frozen=True)
class Constant(Fit):
    """The fit of an output that never varies."""

    # The number of distinct points.
    n: int
    # That of the mean, where replicates of one point differ.
    standard_error: float = 0.0

    def predict(self, x: Floats) -> Floats:
        return np.zeros(len(x))

    def leave_one_out(self) -> Floats:
        return np.zeros(self.n)

    def std(self, x: Floats) -> Floats:
        return np.full(len(x), self.standard_error)


@dataclass(frozen=True)
class Repeats:
    """The replicates behind a fit's outputs, where runs of one point differ."""

    # How many runs each distinct point has.
    counts: Ints
    # Their standardised outputs, point after point.
    values: Floats
    # The pooled variance of a run about its point's mean.
    variance: float
