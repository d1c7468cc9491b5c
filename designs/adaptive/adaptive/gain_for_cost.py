"""Choosing each run's point and fidelity together, by how much of the finest level's variance it removes for its cost.

A coarser level passes some of its own variance on to the finest, and a run there can remove only that. The idea is that
of Le Gratiet and Cannamela (2015). Two guards cover what a model of few runs cannot know: the finest level keeps a
share of the cost, and a coarser level is not given up while its own model is too poor to show what it is worth.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from designs.adaptive._weighted_variance import Integral, candidates_and_reductions, usable_pool
from designs.adaptive.adaptive.emulators import OutputFits, emulators_by_level
from designs.history import History
from designs.search.candidates.failures import avoiding_failures
from designs.search.candidates.levels import (
    LEAST_SHARE_OF_THE_FINEST,
    cost_shares,
    level_by_cost_shares,
    open_levels,
    runs_by_level,
)
from designs.support.arrays import Floats
from designs.support.seeds import stream
from designs.surrogates.emulator import passed_on_variances
from designs.surrogates.posterior import OutputPosterior

# A level's model is poor while its leave-one-out errors exceed this share of the output's standard deviation.
_POOR_ERROR = 0.5

# From a level's history, its fit, a weight for each point of an embedded pool, and that pool: the variance to lower.
Integrals = Callable[[History, OutputPosterior, Floats, Floats], list[Integral]]


class _Level:
    """The candidates of one level, and what each would remove of the finest level's variance."""

    def __init__(self, history: History, pool: Floats, integrals: list[Integral], rng: np.random.Generator) -> None:
        self._candidates, self._reductions, self._too_near = candidates_and_reductions(history, pool, integrals, rng)
        self._embedded = history.region.embed(self._candidates)
        self._is_free = cdist(self._embedded, history.embedded).min(axis=1) > self._too_near

    def gains(self) -> Floats:
        """Return each candidate's gain. It is 0 for one that lies too near a run."""
        return self._is_free * np.sum([reduction.gains() for reduction in self._reductions], axis=0)

    def take_best(self) -> Floats:
        """Return the candidate with the most gain, as one row, and count it as run."""
        best = int(self.gains().argmax())
        self._is_free &= cdist(self._embedded, self._embedded[[best]])[:, 0] > self._too_near
        for reduction in self._reductions:
            reduction.add(best)
        return self._candidates[[best]]


class GainForCost:
    """The choice of one batch of runs, from the emulators of a history with fidelities."""

    def __init__(self, history: History, integrals: Integrals) -> None:
        self._finest = len(history.costs) - 1
        self._outputs = [fits for fits in emulators_by_level(history) if fits.by_level[-1] is not None]
        self._levels: dict[int, _Level] = {}
        rng = stream(history.seed, history.n)
        for level in range(len(history.costs)):
            own = avoiding_failures(history.of_level(level))
            pool = usable_pool(own, rng)
            if len(pool) and (of_level := self._integrals(own, level, own.region.embed(pool), integrals)):
                self._levels[level] = _Level(own, pool, of_level, rng)

    @property
    def has_a_model(self) -> bool:
        """Whether any output varies at the finest level, so that there is something to go by."""
        return self._finest in self._levels

    def _integrals(self, own: History, level: int, x: Floats, integrals: Integrals) -> list[Integral]:
        found = []
        for output in self._outputs:
            fit = output.by_level[level]
            if fit is not None and (weights := output.weight * _share_passed_on(output, level, x)).any():
                found += integrals(own, fit, weights, x)
        return found

    def next_level(self, history: History, budget: float) -> int | None:
        """Return the level of the next run, or None if no run that fits the budget would gain anything."""
        levels = open_levels(history, budget)
        spent = runs_by_level(history) * history.costs
        shares = spent / spent.sum()
        if self._finest in levels and shares[-1] < LEAST_SHARE_OF_THE_FINEST:
            return self._finest
        is_behind = shares < cost_shares(len(shares))
        poor = [level for level in levels if level != self._finest and is_behind[level] and self._is_poor(level)]
        if poor:
            return level_by_cost_shares(history, budget, poor)
        rates = {level: self._gain(level) / history.costs[level] for level in levels}
        best = max(rates, key=lambda level: rates[level], default=None)
        if best is not None and rates[best] > 0:
            return best
        return self._finest if self._finest in levels else None

    def _gain(self, level: int) -> float:
        return float(self._levels[level].gains().max()) if level in self._levels else 0.0

    def _is_poor(self, level: int) -> bool:
        fits = [fit for output in self._outputs if (fit := output.by_level[level]) is not None]
        return any(np.sqrt(np.mean(fit.leave_one_out() ** 2)) > _POOR_ERROR for fit in fits)

    def next_point(self, level: int) -> Floats | None:
        """Return the best point of a level as one row, or None if the model prefers none."""
        return self._levels[level].take_best() if self._gain(level) > 0 else None


def _share_passed_on(output: OutputFits, level: int, x: Floats) -> Floats:
    """Return the factor that turns one level's variance at x into what it adds to the finest level's."""
    *_, finest = output.by_level
    own = output.by_level[level]
    assert finest is not None and own is not None
    if own is finest:
        return np.ones(len(x))
    steps_down = sum(fit is not None for fit in output.by_level[level + 1 :])
    return passed_on_variances(finest, x)[steps_down] / np.maximum(passed_on_variances(own, x)[0], 1e-300)
