"""Sobol indices of sets of inputs, and Shapley effects, as sums of total effects.

The total effect of a set is the variance that is left, on average, once all other inputs are known. It is half the mean
squared change when the set is drawn anew (Jansen 1999). A set's first-order index is what the others' total effect
lacks of the whole. An input's Shapley effect is what it adds to the total effect of those before it, on average over
all orders of the inputs (Song, Nelson and Staum 2016).
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import Literal, NamedTuple, Protocol

import numpy as np

from designs.support import progress
from designs.support.arrays import Floats
from designs.support.seeds import stream
from doebench.answers.conditional_samples import with_redrawn
from doebench.answers.monte_carlo import SAMPLES, Statistics, standard_error
from doebench.answers.population import Population

Kind = Literal["first", "total", "shapley"]
Axes = frozenset[int]
# With more inputs, there are too many sets to try, and so many random orders stand in, each forwards and backwards.
_MOST_INPUTS_FOR_ALL_SETS = 7
_RANDOM_ORDERS = 4
# The prediction and the draws are evaluated at about so many points in all, within these sizes for each sample.
_PREDICTED_POINTS = 1_000_000
_PREDICTED_SIZES = (64, 4096)
_DRAWN_POINTS = 30_000
_DRAWN_SIZES = (32, 512)


class Index(NamedTuple):
    """One index of a set of inputs. A set's Shapley effect is the sum of its inputs'."""

    kind: Kind
    axes: Axes


class BasePoints(NamedTuple):
    """Points of the population with their weights, and for each some uniform numbers to draw its inputs anew."""

    unit: Floats
    weights: Floats
    fresh: Floats


class Quantity(Protocol):
    """What the indices are of: some outputs, or an event. Its values have the shape (points, paths, outputs)."""

    def base_points(self, size: int, seed: int, with_draws: bool) -> BasePoints:
        """Return about so many points."""

    def evaluator(self, with_draws: bool) -> Callable[[Floats], Floats]:
        """Return the function that gives the prediction's values at points of the unit cube, and perhaps the draws'."""

    def changes(self, before: Floats, after: Floats) -> Floats:
        """Return each point's part in a total effect, from its values before and after some inputs are drawn anew."""


def statistics_of(quantity: Quantity, population: Population, indices: Sequence[Index]) -> Statistics:
    """Return these indices with all that their intervals need."""
    by_sample = []
    for seed, part in progress.each(range(SAMPLES), 0, 0.7):
        with part:
            by_sample.append(predicted_indices(quantity, population, indices, seed))
    by_path = _estimate(quantity, population, indices, 0, with_draws=True)
    return Statistics(np.mean(by_sample, axis=0), standard_error(np.array(by_sample)), by_path)


def predicted_indices(quantity: Quantity, population: Population, indices: Sequence[Index], seed: int) -> Floats:
    """Return the prediction's indices from one sample, with a column for each output."""
    return _estimate(quantity, population, indices, seed, with_draws=False)[:, 0]


def _estimate(
    quantity: Quantity, population: Population, indices: Sequence[Index], seed: int, with_draws: bool
) -> Floats:
    """Return the indices from one sample, in the shape (indices, paths, outputs)."""
    everything = frozenset(population.varying)
    shapley = _shapley_sums(population.varying, stream(seed, 3)) if any(i.kind == "shapley" for i in indices) else {}
    sums = [_as_sum(index, everything, shapley) for index in indices]
    sets = list(dict.fromkeys([everything, *(axes for terms in sums for axes in terms if axes)]))
    points, sizes = (_DRAWN_POINTS, _DRAWN_SIZES) if with_draws else (_PREDICTED_POINTS / SAMPLES, _PREDICTED_SIZES)
    size = int(np.clip(2 ** round(math.log2(points / len(sets))), *sizes))
    base = quantity.base_points(size, seed, with_draws)
    evaluate = quantity.evaluator(with_draws)
    before = evaluate(base.unit)
    total_effects = []
    for axes in sets:
        after = evaluate(with_redrawn(population, base.unit, sorted(axes), base.fresh, stream(seed, 4)))
        total_effects.append(np.tensordot(base.weights, quantity.changes(before, after), 1))
    coefficients = [[terms.get(axes, 0.0) for axes in sets] for terms in sums]
    # What never varies has indices of 0.
    variance = np.where(total_effects[0] > 0, total_effects[0], np.inf)
    return np.tensordot(coefficients, total_effects, 1) / variance


def _as_sum(index: Index, everything: Axes, shapley: Mapping[int, Mapping[Axes, float]]) -> dict[Axes, float]:
    """Return the coefficient of each set's total effect in an index."""
    if index.kind == "total":
        return {index.axes: 1.0}
    if index.kind == "first":
        return {everything: 1.0, everything - index.axes: -1.0}
    terms: dict[Axes, float] = defaultdict(float)
    for k in index.axes:
        for axes, coefficient in shapley[k].items():
            terms[axes] += coefficient
    return terms


def _shapley_sums(inputs: list[int], rng: np.random.Generator) -> dict[int, dict[Axes, float]]:
    """Return for each input the coefficient of each set's total effect in its Shapley effect."""
    d = len(inputs)
    sums: dict[int, dict[Axes, float]] = {k: defaultdict(float) for k in inputs}

    def add(k: int, earlier: Sequence[int], weight: float) -> None:
        sums[k][frozenset([*earlier, k])] += weight
        sums[k][frozenset(earlier)] -= weight

    if d <= _MOST_INPUTS_FOR_ALL_SETS:
        for k in inputs:
            for size in range(d):
                for earlier in combinations([other for other in inputs if other != k], size):
                    add(k, earlier, 1 / (d * math.comb(d - 1, size)))
        return sums
    for _ in range(_RANDOM_ORDERS):
        forwards = rng.permutation(inputs).tolist()
        for order in (forwards, forwards[::-1]):
            for position, k in enumerate(order):
                add(k, order[:position], 1 / (2 * _RANDOM_ORDERS))
    return sums
