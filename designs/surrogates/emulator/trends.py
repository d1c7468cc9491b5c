"""Trends: a weighted sum of basis functions, which a member adds to its stationary process.

Each weight has a normal prior. So the trend adds the inner products of its terms to the member's covariance, and needs
no algebra of its own (section 2.7 of Rasmussen and Williams). The member learns the prior's variance.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.legendre import Expansion
from designs.surrogates.perceptron import Perceptron


class Trend(ABC):
    """Some functions of a member's warped inputs, called terms, whose variances over the cube add up to about 1."""

    name: ClassVar[str]

    @abstractmethod
    def terms(self, x: Floats) -> Floats:
        """Return the terms at these points, of shape (points, terms)."""

    @abstractmethod
    def gradient(self, x: Floats, weights: Floats) -> Floats:
        """Return the gradient of `terms(x) @ weights`, shaped like x."""

    @abstractmethod
    def traced_terms(self, columns: Sequence[Any]) -> list[Any]:
        """Return the same terms from each input's column, by elementwise operations that the exports can trace."""

    def variance_count(self, d: int) -> int:
        """Return how many prior variances a member learns for it: one for all terms, or one for each."""
        return 1

    def describe(self) -> dict[str, Any]:
        """Return the trend as data that JSON can hold, as campaign files store it."""
        return {"name": self.name}


@dataclass(frozen=True)
class LinearTrend(Trend):
    """A plane, with a prior variance for each input's slope.

    It lets many weak inputs act together, where each alone would be switched off. Beyond the runs it goes on, where a
    stationary process would return to its mean.
    """

    name = "linear"

    @staticmethod
    def slope(d: int) -> float:
        """Return each term's derivative by its input. A uniform input has a variance of 1/12."""
        return float(np.sqrt(12 / d))

    def terms(self, x: Floats) -> Floats:
        return (x - 0.5) * self.slope(x.shape[1])

    def gradient(self, x: Floats, weights: Floats) -> Floats:
        return np.tile(weights * self.slope(x.shape[1]), (len(x), 1))

    def traced_terms(self, columns: Sequence[Any]) -> list[Any]:
        return [(column - 0.5) * self.slope(len(columns)) for column in columns]

    def variance_count(self, d: int) -> int:
        return d


@dataclass(frozen=True, eq=False)
class ChaosTrend(Trend):
    """The terms of a sparse polynomial chaos, each as large as in that expansion.

    With it, a member is the PC-Kriging of Schöbi, Sudret and Wiart (2015).
    """

    name = "chaos"

    expansion: Expansion

    @property
    def _sizes(self) -> Floats:
        coefficients = self.expansion.coefficients
        return np.abs(coefficients) / np.linalg.norm(coefficients)

    def terms(self, x: Floats) -> Floats:
        return self.expansion.terms(x) * self._sizes

    def gradient(self, x: Floats, weights: Floats) -> Floats:
        return Expansion(self.expansion.degrees, self._sizes * weights).gradient(x)

    def traced_terms(self, columns: Sequence[Any]) -> list[Any]:
        return [term * size for term, size in zip(self.expansion.traced_terms(columns), self._sizes, strict=True)]

    def describe(self) -> dict[str, Any]:
        expansion = self.expansion
        return {"name": self.name, "degrees": expansion.degrees.tolist(), "weights": expansion.coefficients.tolist()}


@dataclass(frozen=True, eq=False)
class NetworkTrend(Trend):
    """One term: the mean of some trained networks, which have one hidden layer."""

    name = "network"

    networks: tuple[Perceptron, ...]

    def terms(self, x: Floats) -> Floats:
        return np.mean([network.predict(x) for network in self.networks], axis=0)[:, None]

    def gradient(self, x: Floats, weights: Floats) -> Floats:
        return weights * np.mean([network.gradient(x) for network in self.networks], axis=0)

    def traced_terms(self, columns: Sequence[Any]) -> list[Any]:
        return [sum(network.traced(columns) for network in self.networks) / len(self.networks)]

    def describe(self) -> dict[str, Any]:
        weights = [network.weights.tolist() for network in self.networks]
        return {"name": self.name, "sizes": list(self.networks[0].sizes), "weights": weights}


def trend_from(description: dict[str, Any]) -> Trend:
    """Return the trend that `describe` gave this for."""
    if description["name"] == ChaosTrend.name:
        return ChaosTrend(Expansion(np.array(description["degrees"]), np.array(description["weights"])))
    if description["name"] == NetworkTrend.name:
        sizes = tuple(description["sizes"])
        return NetworkTrend(tuple(Perceptron(sizes, np.array(weights), 0.0) for weights in description["weights"]))
    return LinearTrend()
