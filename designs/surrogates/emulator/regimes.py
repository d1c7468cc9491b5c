"""The model of an output that jumps: a classifier draws the border, and each side has a model of its own."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from designs.support.arrays import Floats, Mask
from designs.surrogates.emulator.classifier import Classifier
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.stack import Stack
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.posterior import LatentProcess, VarianceReduction, WeightedProcess

# In standard deviations of the border's position. Within this, the prediction passes from one side's to the other's.
# A point there may lie on either side, and a value between the two has the least expected error.
BLENDED_SCORES = 0.8
# A band takes in the other side over so many further deviations, so that an optimiser finds a slope to follow.
RAMP = 0.25
# The weights with which runs are planned for the two sides and for the border.
_SHARE_OF_BORDER = 1 / 3


class Regimes(OutputEmulator):
    """Two models, of the runs below a jump and of those above it, and the chance of each at any point.

    Parameters
    ----------
    data : TrainingData
        All the runs.
    is_above : ndarray of bool, of shape (points,)
        Which points lie above the jump.
    border : Classifier
        It marks those points.
    below, above : OutputEmulator
        The model of each side's runs.
    """

    has_regimes = True

    def __init__(
        self, data: TrainingData, is_above: Mask, border: Classifier, below: OutputEmulator, above: OutputEmulator
    ) -> None:
        super().__init__(data, below.offset)
        self.is_above = is_above
        self.border = border
        self.below = below
        self.above = above

    def describe(self) -> dict[str, Any]:
        return {"border": self.border.parameters.tolist(), "sides": [self.below.describe(), self.above.describe()]}

    def stacks(self) -> list[Stack]:
        return self.below.stacks() + self.above.stacks()

    @property
    def weights_by_name(self) -> dict[str, float]:
        """The members of both sides, each by its side's share of the points."""
        weights = {}
        for label, side in (("below the jump", self.below), ("above the jump", self.above)):
            for name, weight in side.weights_by_name.items():
                weights[f"{name} {label}"] = weight * len(side.x) / len(self.x)
        return weights

    @property
    def noise_std(self) -> float:
        share = self.is_above.mean()
        return float(np.sqrt((1 - share) * self.below.noise_std**2 + share * self.above.noise_std**2))

    def noise_at(self, x: Floats) -> Floats:
        return np.where(self.border.scores(x) > 0, self.above.noise_at(x), self.below.noise_at(x))

    # Predictions

    def predict(self, x: Floats) -> Floats:
        return _blended(self.border.scores(x), self.below.predict(x), self.above.predict(x))

    def gradient(self, x: Floats) -> Floats:
        """Return the gradient on the likelier side. The jump itself has none."""
        return np.where(self.border.scores(x)[:, None] > 0, self.above.gradient(x), self.below.gradient(x))

    def predict_with_std(self, x: Floats) -> Floats:
        scores = self.border.scores(x)
        below, std_below = self.below.predict_with_std(x).T
        above, std_above = self.above.predict_with_std(x).T
        prediction = _blended(scores, below, above)
        variance = ndtr(-scores) * (std_below**2 + (below - prediction) ** 2)
        variance += ndtr(scores) * (std_above**2 + (above - prediction) ** 2)
        return np.column_stack([prediction, np.sqrt(variance)])

    def std(self, x: Floats) -> Floats:
        return self.predict_with_std(x)[:, 1]

    def interval(self, x: Floats, deviations: float) -> Floats:
        """Return the band of the likelier side, widened to that of the other where the border is within reach."""
        ends = (side.interval(x, deviations) for side in (self.below, self.above))
        return _spanned(self.border.scores(x), deviations, *ends)

    def plausible_predictions(self, x: Floats, deviations: float) -> Floats:
        ends = (side.plausible_predictions(x, deviations) for side in (self.below, self.above))
        return _spanned(self.border.scores(x), deviations, *ends)

    # Leave-one-out errors

    @cached_property
    def _errors(self) -> Floats:
        predictions = []
        for side, is_own in ((self.below, ~self.is_above), (self.above, self.is_above)):
            predicted = side.predict(self.x)
            predicted[is_own] = side.y - side.leave_one_out()
            predictions.append(predicted)
        return self.y - _blended(self.border.left_out_scores, *predictions)

    def leave_one_out(self) -> Floats:
        return self._errors

    # The rest of `OutputPosterior`. The border is planned as a process of its own, so its errors do not count here.

    def squared_standardised_errors(self) -> Floats:
        errors = np.empty(len(self.x))
        errors[~self.is_above] = self.below.squared_standardised_errors()
        errors[self.is_above] = self.above.squared_standardised_errors()
        return errors

    @property
    def _larger_side(self) -> OutputEmulator:
        return self.above if self.is_above.mean() > 0.5 else self.below

    def squared_distances(self, a: Floats, b: Floats) -> Floats:
        return self._larger_side.squared_distances(a, b)

    def effective_dimension(self) -> float:
        return self._larger_side.effective_dimension()

    def without_last_run(self) -> "Regimes":
        sides: list[Any] = [self.below, self.above]
        last = int(self.is_above[-1])
        sides[last] = sides[last].without_last_run()
        border = Classifier(self.x[:-1], self.is_above[:-1], self.border.parameters)
        return Regimes(self.data.rows(np.arange(len(self.x) - 1)), self.is_above[:-1], border, *sides)

    def latent_processes(self, limit: int) -> list[WeightedProcess]:
        """Return the border's process, and then those of the sides. Each of the three has at least one."""
        border = _Scaled(self.border.member, self._slope_by_border)
        processes = [WeightedProcess(_SHARE_OF_BORDER, border)]
        for sign, side in ((-1, self.below), (1, self.above)):
            for weight, process in side.latent_processes(max(limit // 2, 1)):
                on_its_side = _Scaled(process, partial(self._slope_on_a_side, process, sign))
                processes.append(WeightedProcess(weight * (1 - _SHARE_OF_BORDER) / 2, on_its_side))
        return processes

    def _slope_on_a_side(self, process: LatentProcess, sign: int, x: Floats) -> Floats:
        return process.output_slope(x) * np.sqrt(ndtr(sign * self.border.scores(x)))

    def _slope_by_border(self, x: Floats) -> Floats:
        """Return the factor whose square turns the border's variance into that of the step between the sides."""
        mean, variance = self.border.latent(x)
        chance = ndtr(mean / np.sqrt(variance))
        return np.abs(self.above.predict(x) - self.below.predict(x)) * np.sqrt(chance * (1 - chance) / variance)


def _blended(scores: Floats, below: Floats, above: Floats) -> Floats:
    share = np.clip(0.5 + scores / (2 * BLENDED_SCORES), 0, 1)
    return (1 - share) * below + share * above


def _spanned(scores: Floats, deviations: float, below: Floats, above: Floats) -> Floats:
    """Return the likelier side's two ends, stretched over the other side's where that is within so many deviations."""
    is_above = scores[:, None] > 0
    own = np.where(is_above, above, below)
    other = np.where(is_above, below, above)
    both = np.column_stack([np.minimum(own[:, 0], other[:, 0]), np.maximum(own[:, 1], other[:, 1])])
    reach = max(deviations, BLENDED_SCORES)
    share = np.clip(1 + (reach - np.abs(scores)) / RAMP, 0, 1)[:, None]
    return (1 - share) * own + share * both


class _Scaled(LatentProcess):
    """A process that acts on the output through another slope than its own."""

    def __init__(self, process: LatentProcess, slope: Callable[[Floats], Floats]) -> None:
        self._process = process
        self._slope = slope
        self.process_variance = process.process_variance

    def relative_variance(self, x: Floats) -> Floats:
        return self._process.relative_variance(x)

    def output_slope(self, x: Floats) -> Floats:
        return self._slope(x)

    def with_pending(self, x: Floats) -> LatentProcess:
        return _Scaled(self._process.with_pending(x), self._slope)

    def variance_reduction(self, candidates: Floats, probes: Floats) -> VarianceReduction:
        return self._process.variance_reduction(candidates, probes)
