"""The probability of an event, by importance sampling on the model's prediction and on draws from its posterior."""

import numpy as np

from designs.support import progress
from designs.support.arrays import Floats, Mask
from designs.support.errors import note
from designs.support.seeds import stream
from doebench.answers.campaign_posterior import CampaignPosterior
from doebench.answers.estimate import Estimate
from doebench.answers.formulas import Formula
from doebench.answers.population import Population

_SAMPLE_SIZE = 8192
_MOST_STRETCH = 2.5
# The draws that screen all points for a chance of misclassification. The outermost lie four standard deviations out.
_SCREENING_DRAWS = 100
# The draws that give the interval, their anchors, and about how many points they are evaluated at.
_INTERVAL_DRAWS = 400
_ANCHORS = 256
_MOST_DRAWN_POINTS = 12_000
# A margin of error below this is no reason for more runs.
_NEGLIGIBLE_PROBABILITY = 1e-7
# With fewer points on the rarer side of the limit, the samples' scatter says too little of the sampling error.
_FEWEST_RARE_POINTS = 10


class Event:
    """A condition on inputs and outputs, evaluated on an importance sample of the inputs.

    The sample is made of `samples` independent ones, whose scatter gives the sampling error.

    Attributes
    ----------
    unit : ndarray of shape (points, d)
        The sample, in the population's unit cube.
    weights : ndarray of shape (points,)
        The importance weights, which sum to 1.
    sample_of : ndarray of shape (points,)
        The number of the independent sample that each point belongs to.
    happens : ndarray of shape (points,)
        Whether the prediction meets the condition.
    misclassification : ndarray of shape (points,)
        The posterior probability that `happens` is wrong.
    """

    def __init__(
        self, posterior: CampaignPosterior, population: Population, formula: Formula, samples: int = 16
    ) -> None:
        self.posterior = posterior
        self.population = population
        self.formula = formula
        # With more inputs, the same stretch would make the weights more uneven.
        stretch = min(_MOST_STRETCH, np.sqrt(1 + 20 / len(population.varying)))
        drawn = [population.importance_sample(_SAMPLE_SIZE, seed, stretch) for seed in range(samples)]
        self.unit = np.vstack([unit for unit, _ in drawn])
        self.weights = np.concatenate([weights / weights.sum() / samples for _, weights in drawn])
        self.sample_of = np.repeat(np.arange(samples), [len(unit) for unit, _ in drawn])
        self.happens, self.misclassification = self._classify([unit for unit, _ in drawn])

    def _classify(self, samples: list[Floats]) -> tuple[Mask, Floats]:
        """Return where the prediction meets the condition, and the share of the draws that disagree with it."""
        names = self.formula.outputs
        paths = self.posterior.sample_paths(names, None, _SCREENING_DRAWS, rough=True)
        happens = []
        misclassification = []
        for k, unit in enumerate(samples):
            progress.report(0.7 * k / len(samples))
            values = paths(self.population.for_model(unit))
            holds = self.formula(self.population, unit, values, names) <= 0
            happens.append(holds[:, 0])
            misclassification.append((holds[:, 1:] != holds[:, :1]).mean(axis=1))
        return np.concatenate(happens), np.concatenate(misclassification)

    def uncertain_points(self, count: int, rng: np.random.Generator) -> Floats:
        """Return points where a misclassification is likely, and would change the probability."""
        return self._resample(self.weights * self.misclassification, count, rng.random())

    def typical_points(self, count: int) -> Floats:
        """Return points of the event, or of its complement if that is rarer."""
        event_is_rarer = self.weights @ self.happens < 0.5
        on_rarer_side = self.happens == event_is_rarer
        return self._resample(self.weights * on_rarer_side, count, 0.5)

    def plausible_points(self, count: int, rng: np.random.Generator) -> Floats:
        """Return points from as far out as could add a hundredth to the probability.

        They are thinned where the inputs are likely, so that they cover that region more evenly.
        """
        probability = float(self.weights @ self.happens)
        rarer_probability = min(probability, 1 - probability)
        negligible_weight = 0.01 * max(rarer_probability, 1e-5)
        lightest_first = np.argsort(self.weights)
        rows = lightest_first[np.cumsum(self.weights[lightest_first]) >= negligible_weight]
        chances = 1 / np.maximum(self.weights[rows], 0.05 * self.weights.max())
        return self.unit[rng.choice(rows, count, p=chances / chances.sum())]

    def _resample(self, weights: Floats, count: int, offset: float) -> Floats:
        """Return points in proportion to these weights, by systematic resampling. `offset` lies in [0, 1)."""
        if not weights.any():
            return self.unit[:0]
        positions = (np.arange(count) + offset) / count * weights.sum()
        rows = np.searchsorted(np.cumsum(weights), positions)
        return self.unit[np.minimum(rows, len(weights) - 1)]

    def probability(self, tolerance: float) -> tuple[Estimate, bool]:
        """Return the probability, and whether the model is sure enough of it.

        It is if the model's own margin of error is within `tolerance` times the probability, or times its complement
        if that is smaller. The sampling error does not count there, since more runs would not lower it.
        """
        by_sample = np.bincount(self.sample_of, self.weights * self.happens)
        value = float(by_sample.sum())
        sampling_error = float(by_sample.std(ddof=1) * np.sqrt(len(by_sample)))
        draws = value + self._deviations_of_draws()
        allowed_margin = max(tolerance * min(value, 1 - value), _NEGLIGIBLE_PROBABILITY)
        is_settled = Estimate.from_draws(value, draws).margin_of_error <= allowed_margin
        estimate = self._widened_if_rare(Estimate.from_draws(value, draws, sampling_error))
        return estimate.clipped(0, 1), is_settled

    def _widened_if_rare(self, estimate: Estimate) -> Estimate:
        """Widen the interval by what a sample of this size can miss, if it has hardly met the rarer side."""
        on_rarer_side = self.happens if estimate.value < 0.5 else ~self.happens
        if on_rarer_side.sum() >= _FEWEST_RARE_POINTS:
            return estimate
        # The rule of three: what n trials never show has a probability below 3/n, with 95% confidence.
        unseen = 3 * self.weights.max()
        if unseen > estimate.margin_of_error:
            note(
                f"The event happens at {self.happens.sum():,} of {len(self.happens):,} sampled points, so the size of "
                "the sample limits the interval."
            )
        return Estimate(estimate.value, estimate.low - unseen, estimate.high + unseen)

    def _deviations_of_draws(self) -> Floats:
        """Return by how much each draw's probability differs from the prediction's."""
        rng = stream(0)
        names = self.formula.outputs
        importance = self.weights * np.sqrt(self.misclassification)
        if not importance.any():
            return np.zeros(1)
        # Of many uncertain points, a Poisson sample stands for all. Dividing by its chances keeps the sum unbiased.
        chances = np.minimum(_MOST_DRAWN_POINTS * importance / importance.sum(), 1)
        rows = np.flatnonzero(rng.random(len(chances)) < chances)
        anchors = np.unique(self.uncertain_points(_ANCHORS, rng), axis=0)
        paths = self.posterior.sample_paths(names, self.population.for_model(anchors), _INTERVAL_DRAWS, rough=True)
        values = paths(self.population.for_model(self.unit[rows]))
        holds = (self.formula(self.population, self.unit[rows], values, names) <= 0).astype(float)
        return (self.weights[rows] / chances[rows]) @ (holds[:, 1:] - holds[:, :1])
