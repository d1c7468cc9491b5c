"""Model builders: each keeps the best models of a growing design, as the toolbox's AdaptiveModelBuilder does."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Protocol

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.base import Surrogate
from designs.surrogates.rational import Rational
from experiments.papers.bounded_kriging import BoundedKriging

# model-error compares so many of the best models.
COMPARED_MODELS = 4


class Model(Protocol):
    """A fitted model of one output."""

    def predict(self, x: Floats) -> Floats:
        """Return its values at points of the unit cube."""


class TestSample(NamedTuple):
    """Points of the test set with their true outputs, on which a builder chooses among its models."""

    x: Floats
    y: Floats

    def error_of(self, predictions: Floats) -> float:
        """Return the RMSE of predictions at these points. It is infinite for a model that has broken down."""
        with np.errstate(all="ignore"):
            return float(np.nan_to_num(np.sqrt(np.mean((predictions - self.y) ** 2)), nan=np.inf))


class Builder(ABC):
    """The search for the best models of one type.

    Attributes
    ----------
    best : list of Model
        At most `COMPARED_MODELS` models of the latest samples, the best first.
    """

    best: list[Model]

    @abstractmethod
    def search(self, x: Floats, y: Floats) -> None:
        """Look for the best models of these samples, starting from those found so far."""

    @abstractmethod
    def refit(self, x: Floats, y: Floats) -> None:
        """Bring the best models up to date with these samples for model-error, and look for no others."""


def toolbox_kriging() -> Surrogate:
    """Return the toolbox's Kriging: a constant mean, and the likeliest θ from 0.01 to 100 on standardised inputs."""
    return BoundedKriging(warm_start=True, least_theta=0.01, most_theta=100, standardised=True)


class KrigingBuilder(Builder):
    """It keeps one model, so model-error has nothing to compare, and its scores are random."""

    def __init__(self) -> None:
        self._kriging = toolbox_kriging()
        self.best = [self._kriging]

    def search(self, x: Floats, y: Floats) -> None:
        self._kriging.fit(x, y)

    def refit(self, x: Floats, y: Floats) -> None:
        """Do nothing, since model-error does not look at a single model."""


class RationalBuilder(Builder):
    """A stand-in, since the thesis does not describe its rational models: the library's, and its latest fits."""

    def __init__(self) -> None:
        self.best = []

    def search(self, x: Floats, y: Floats) -> None:
        self.best = [Rational().fit(x, y), *self.best][:COMPARED_MODELS]

    def refit(self, x: Floats, y: Floats) -> None:
        self.search(x, y)
