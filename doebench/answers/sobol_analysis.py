"""The Sobol indices and main effects of a model's outputs, with their intervals.

This chooses the samples and evaluates the model. The estimators themselves are in `indices`.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from designs.space.inputs import Input
from designs.support import progress
from designs.support.arrays import Floats
from designs.support.seeds import stream
from doebench.answers.campaign_posterior import CampaignPosterior
from doebench.answers.control_variate import ControlVariate
from doebench.answers.estimate import Estimate, estimates_from_paths
from doebench.answers.indices import (
    Function,
    Pair,
    bin_labels,
    bin_means,
    dependent,
    independent,
    pick_freeze_indices,
    pick_freeze_values,
    redraw,
)
from doebench.answers.monte_carlo import SAMPLES, Statistics, anchors_in, standard_error
from doebench.answers.population import Population, inside_the_cube, sobol_points

# The size of each of the prediction's samples, for independent inputs: at first, and the least that it may grow to.
_FIRST_SAMPLE_SIZE = 32
_LEAST_LARGEST_SIZE = 64
_LEAST_DEPENDENT_SIZE = 512
_MOST_SAMPLE_SIZE = 8192
# About so many terms of the prediction can be evaluated in a second.
_WORK_BUDGET = 2e8
# A sample is large enough once its error is below this, or below this share of the model's own.
_NEGLIGIBLE_ERROR = 0.001
_SHARE_OF_MODEL_ERROR = 0.4
# The size of the one sample on which draws are evaluated, for independent inputs and for dependent ones.
_POINTS_FOR_DRAWS = 128
_DEPENDENT_POINTS_FOR_DRAWS = 256
_OVERALL_SAMPLE_SIZE = 2048
_OVERALL_SEED = 98
# Neighbours in a long tail are far apart, which lowers a first-order index from ranks a little in every sample.
_RANK_ESTIMATOR_BIAS = 0.002
# Pairs are taken among so many inputs, and among up to two more if there are several outputs.
_PAIRED_INPUTS = 5
# A main effect has at most so many points, unless its input has more categories.
_CURVE_POINTS = 17
_CURVE_SAMPLE_SIZE = 32
_CURVE_POINTS_FOR_DRAWS = 8
_LARGE_SAMPLE_SIZE = 4096


class SobolIndices(NamedTuple):
    """The indices of one output, by the names of the inputs."""

    first: dict[str, Estimate]
    total: dict[str, Estimate]
    second: dict[tuple[str, str], Estimate]


class MainEffect(NamedTuple):
    """Some values of one input, and one output's mean at each."""

    values: list[Any]
    means: list[Estimate]


class SobolAnalysis:
    """The analysis of the outputs `names`, over the inputs that vary in a population."""

    def __init__(self, posterior: CampaignPosterior, population: Population, names: list[str]) -> None:
        self.posterior = posterior
        self.population = population
        self.names = names
        self.axes = population.varying
        self._predict = posterior.predictor(names)
        self._paths = posterior.sample_paths(names, anchors_in(population))

    def _predicted(self, unit: Floats) -> Floats:
        return self._predict(self.population.for_model(unit))

    def _predicted_and_drawn(self, unit: Floats) -> Floats:
        return self._paths(self.population.for_model(unit))

    def indices(self, alternatives: Sequence[Population] = ()) -> list[SobolIndices]:
        """Return the indices of each output.

        `alternatives` are other parts of the same population that the question may really be about, as where the
        border of a failing region is uncertain. The intervals reach to the prediction's indices over each of them.
        """
        if self.population.is_independent:
            pairs = self._likely_pairs()
            statistics = self._statistics_of_independent_inputs(pairs)
        else:
            pairs = []
            statistics = self._statistics_of_dependent_inputs()
        of_alternatives = [self._predicted_indices_over(alternative) for alternative in alternatives]
        all_names = self.population.space.names
        inputs = [all_names[k] for k in self.axes]
        named_pairs = [(all_names[i], all_names[j]) for i, j in pairs]
        d = len(inputs)
        results = []
        for position, output in enumerate(self.names):
            unresolved = self.posterior.unresolved_share(output)
            estimates = [widened(index, unresolved) for index in statistics.estimates(position)]
            for values in of_alternatives:
                estimates = list(map(reaching_to, estimates, values[:, position]))
            first = dict(zip(inputs, estimates[:d], strict=True))
            total = dict(zip(inputs, estimates[d : 2 * d], strict=True))
            second = dict(zip(named_pairs, estimates[2 * d :], strict=True))
            results.append(SobolIndices(first, total, second))
        return results

    def _statistics_of_independent_inputs(self, pairs: Sequence[Pair]) -> Statistics:
        """Return the first-order indices, then the total ones, then those of the pairs.

        The prediction's samples grow until their error is small beside the model's own, or the work is too much.
        """
        by_path = independent(self._predicted_and_drawn, *self._two_samples(_POINTS_FOR_DRAWS, 0), self.axes, pairs)
        progress.report(0.5)
        wanted_errors = np.maximum(_SHARE_OF_MODEL_ERROR * by_path[:, 1:].std(axis=1), _NEGLIGIBLE_ERROR)
        largest_size = self._affordable_size(_LEAST_LARGEST_SIZE)
        size = _FIRST_SAMPLE_SIZE
        while True:
            values, by_sample = self._corrected_estimates(size, range(SAMPLES), pairs)
            errors = standard_error(by_sample)
            excess = np.nan_to_num(errors / wanted_errors).max()
            if excess <= 1 or size >= largest_size:
                return Statistics(values, errors, by_path)
            # The error of Sobol points falls a little faster than the square root of their number.
            size = int(min(size * 2 ** np.ceil(1.6 * np.log2(excess)), largest_size))

    def _two_samples(self, size: int, seed: int) -> tuple[Floats, Floats]:
        """Return two independent samples. A random digital shift of one scrambled sequence makes each seed's own."""
        d = self.population.space.d
        digits = (sobol_points(size, 2 * d, 0) * 2**52).astype(np.int64) ^ stream(seed, 2).integers(2**52, size=2 * d)
        a, b = np.hsplit(inside_the_cube(digits / 2**52), 2)
        return a, b

    def _corrected_estimates(self, size: int, seeds: Sequence[int], pairs: Sequence[Pair]) -> tuple[Floats, Floats]:
        """Return the prediction's indices from all these samples together, and from each. See `control_variate`."""
        a, b = np.hstack([self._two_samples(size, seed) for seed in seeds])
        control = self._control_variate
        of_model = pick_freeze_values(self._predicted, a, b, self.axes, pairs)
        of_control = pick_freeze_values(control, a, b, self.axes, pairs)
        exact = control.indices(pairs)

        def estimate(rows: slice) -> Floats:
            own, cheap = (pick_freeze_indices(y[rows], self.axes, pairs)[:, 0] for y in (of_model, of_control))
            return own + control.explained * (exact - cheap)

        return estimate(slice(None)), np.array([estimate(slice(k, k + size)) for k in range(0, len(a), size)])

    @cached_property
    def _overall_sample(self) -> tuple[Floats, Floats]:
        """Points of the population, and the prediction there, of shape (points, outputs)."""
        unit = self.population.sample(_OVERALL_SAMPLE_SIZE, _OVERALL_SEED)
        return unit, self._predicted(unit)[:, 0]

    @cached_property
    def _control_variate(self) -> ControlVariate:
        return ControlVariate(self.population.space.inputs, self.axes, *self._overall_sample)

    def _statistics_of_dependent_inputs(self) -> Statistics:
        """Return the first-order indices, and then the total ones."""
        size = self._affordable_size(_LEAST_DEPENDENT_SIZE)
        by_sample = []
        for seed in range(SAMPLES):
            progress.report(seed / (SAMPLES + 1))
            by_sample.append(self._dependent_estimate(self._predicted, self.population, size, seed)[:, 0])
        sampling_errors = standard_error(np.array(by_sample))
        first_order = slice(len(self.axes))
        sampling_errors[first_order] = np.hypot(sampling_errors[first_order], _RANK_ESTIMATOR_BIAS)
        by_path = self._dependent_estimate(self._predicted_and_drawn, self.population, _DEPENDENT_POINTS_FOR_DRAWS, 0)
        return Statistics(np.mean(by_sample, axis=0), sampling_errors, by_path)

    def _predicted_indices_over(self, population: Population) -> Floats:
        """Return the prediction's first-order and total indices over another population, a column for each output."""
        size = 2 * self._affordable_size(_LEAST_DEPENDENT_SIZE)
        return self._dependent_estimate(self._predicted, population, size, 0)[:, 0]

    def _affordable_size(self, least: int) -> int:
        """Return the largest power of 2 with which the prediction's samples take about a second, or else `least`."""
        d = len(self.axes)
        # The prediction is needed on two samples, and then once for each input and for each of ten pairs.
        evaluations_per_point = d + 12
        work_per_point = SAMPLES * evaluations_per_point * self.posterior.model.runs * d * len(self.names)
        affordable = 2 ** np.floor(np.log2(_WORK_BUDGET / work_per_point))
        return int(np.clip(affordable, least, _MOST_SAMPLE_SIZE))

    def _dependent_estimate(self, f: Function, population: Population, size: int, seed: int) -> Floats:
        """Return the indices of f from one sample, in shape (indices, paths, outputs)."""
        # The first-order indices all share one evaluation of x, while each total index costs one of its own.
        x = population.sample(8 * size, seed, at_random=True)
        rng = stream(seed, 1)
        redrawn: list[Floats | None] = []
        for k in self.axes:
            if k in population.in_equations:
                # An equation leaves an input nothing of its own.
                redrawn.append(None)
            else:
                redrawn.append(redraw(population, x[: 2 * size], k, rng))
        return dependent(f, x, self.axes, redrawn)

    def _likely_pairs(self) -> list[Pair]:
        """Return the pairs among the inputs whose two indices differ most, since that bounds a pair's index."""
        count = _PAIRED_INPUTS + min(len(self.names) - 1, 2)
        if len(self.axes) <= count:
            return list(combinations(self.axes, 2))
        # A seed of its own keeps this choice independent of the samples that estimate the pairs.
        pilot, _ = self._corrected_estimates(self._affordable_size(_LEAST_LARGEST_SIZE), [SAMPLES], [])
        first, total = np.split(pilot, 2)
        interaction = (total - first).max(axis=1)
        strongest = np.argsort(-interaction, kind="stable")[:count]
        return list(combinations(sorted(self.axes[k] for k in strongest), 2))

    def main_effects(self) -> list[dict[str, MainEffect]]:
        """Return, for each output, the main effect of each input."""
        curves = self._curves_on_a_grid() if self.population.is_independent else self._curves_from_bins()
        results: list[dict[str, MainEffect]] = [{} for _ in self.names]
        for k, (steps, means) in zip(self.axes, curves, strict=True):
            input_ = self.population.space.inputs[k]
            values = input_.typed(input_.from_unit(steps))
            for position, by_input in enumerate(results):
                by_input[input_.name] = MainEffect(values, estimates_from_paths(means[..., position]))
        return results

    def _curves_on_a_grid(self) -> list[tuple[Floats, Floats]]:
        """Set each input to some steps in turn, and average over a small sample of the others.

        Each curve is the steps in the unit cube, and the means in shape (steps, paths, outputs).
        """
        population = self.population
        x = population.sample(_CURVE_SAMPLE_SIZE, 0)
        # So few points would misplace the whole curve.
        shift = self._overall_sample[1].mean(axis=0) - self._predicted(x).mean(axis=0)
        curves: list[tuple[Floats, Floats]] = []
        for k in self.axes:
            progress.report(len(curves) / len(self.axes))
            input_ = population.space.inputs[k]
            count = curve_length(input_)
            steps = (np.arange(count) + 0.5) / count if input_.levels else np.linspace(0.01, 0.99, count)
            grid = np.repeat(x, count, axis=0)
            grid[:, k] = np.tile(steps, len(x))
            # The draws cost more, so they get the first points alone, and give their differences from the prediction.
            first, rest = np.split(grid, [count * _CURVE_POINTS_FOR_DRAWS])
            drawn = self._predicted_and_drawn(first).reshape(_CURVE_POINTS_FOR_DRAWS, count, -1, len(self.names))
            predicted = np.vstack([drawn[:, :, :1], self._predicted(rest).reshape(-1, count, 1, len(self.names))])
            by_path = drawn.mean(axis=0)
            curves.append((steps, predicted.mean(axis=0) + shift + by_path - by_path[:, :1]))
        return curves

    def _curves_from_bins(self) -> list[tuple[Floats, Floats]]:
        """Average a large sample within bins of each input, since a dependent input cannot be set by itself."""
        space = self.population.space
        x = space.region.snap(self.population.sample(_LARGE_SAMPLE_SIZE, 0))
        y = self._predicted_and_drawn(x)
        curves = []
        for k in self.axes:
            labels = bin_labels(x[:, k], curve_length(space.inputs[k]))
            steps, _ = bin_means(x[:, k], labels)
            means, _ = bin_means(y, labels)
            curves.append((steps, means))
        return curves


def curve_length(input_: Input) -> int:
    """Return the number of points in an input's main effect."""
    if input_.categories or 0 < input_.levels < _CURVE_POINTS:
        return input_.levels
    return _CURVE_POINTS


def reaching_to(index: Estimate, value: float) -> Estimate:
    """Widen an index's interval until it holds this value."""
    return Estimate(index.value, min(index.low, value), max(index.high, value)).clipped(0, 1)


def widened(index: Estimate, unresolved_share: float) -> Estimate:
    """Widen an index's interval for the detail that the model cannot resolve, which may belong to any input."""
    low = index.low * (1 - unresolved_share)
    high = index.high + unresolved_share * (1 - index.high)
    return Estimate(index.value, low, high).clipped(0, 1)
