"""The default adaptive method: the emulator's integrated variance, weighted by how hard the function is locally."""

import math
from dataclasses import replace

import numpy as np

from designs import contracts
from designs.adaptive._weighted_variance import (
    Integral,
    choose_batch,
    interpolate_from_runs,
    sample_integral,
    usable_pool,
)
from designs.adaptive.adaptive.emulators import emulators
from designs.adaptive.adaptive.gain_for_cost import GainForCost
from designs.adaptive.lola_voronoi import LolaVoronoi
from designs.contracts.with_kriging import MOST_AT_ONCE
from designs.history import History
from designs.search.candidates.failures import avoiding_failures
from designs.search.candidates.filling import fill
from designs.search.candidates.levels import level_by_cost_shares, runs_by_level
from designs.search.hypercubes.initial_design import latin_with_corners
from designs.support import progress
from designs.support.arrays import Floats, Ints
from designs.support.options import option
from designs.surrogates.posterior import OutputPosterior
from designs.surrogates.threads import one_thread

# A Gaussian process's cost is cubic, so from this many runs LOLA-Voronoi takes over.
_MAX_MODELLED = 3000
# A single run's error is noisy, so difficulty rises more slowly than its square.
_DIFFICULTY_EXPONENT = 0.7
# Of the mean difficulty, so that a flat part of the function is still explored.
_LEAST_DIFFICULTY = 0.2
# So many of the heaviest latent processes of each output count.
_PROCESSES_PER_OUTPUT = 2
# Gradients and cheaper fidelities inform a model of any number of inputs, so the first design needs no more runs.
_MOST_INFORMED_FIRST_RUNS = 10
_FEWEST_INFORMED_RUNS = 4
# The first design of a coarser level has up to so many runs for each input, and this share of the finest one's cost.
_COARSE_RUNS_PER_INPUT = 10
_COARSE_START_SHARE = 0.5


class WeightedImse(contracts.Adaptive):
    """The fewest runs to a good model: the most of the emulator's variance removed, weighted by local difficulty.

    This is sequential integrated mean squared error (IMSE), in the output's own units. A stationary process expects
    the same errors everywhere, so its variance is weighted by `difficulty`, which comes from leave-one-out errors.
    The emulator takes any gradients. With fidelities, each run's level is chosen by its gain for its cost.
    """

    name = "adaptive"
    source = "doebench"

    corners: bool = option(False, "add the corners to the first Latin hypercube; beyond 4-D, 16 of them")
    weighted: bool = option(True, "weigh the variance by local difficulty; without, it is plain integrated variance")

    def initial_design(self, d: int, seed: int) -> Floats:
        return latin_with_corners(self._initial_size(d), d, seed, self.corners, at_once=True)

    def _grow(self, history: History, count: int) -> Floats:
        if history.gradients is not None and self.initial is None:
            return replace(self, initial=_MOST_INFORMED_FIRST_RUNS)._grow(history, count)
        return super()._grow(history, count)

    def _fewest_runs(self, history: History) -> int:
        has_gradients = history.gradients is not None and np.isfinite(history.gradients).any()
        fewest = super()._fewest_runs(history)
        return min(fewest, _MOST_INFORMED_FIRST_RUNS) if has_gradients else fewest

    def extend_levels(self, history: History, count: int, budget: float = math.inf) -> tuple[Floats, Ints]:
        if history.n > _MAX_MODELLED or count > self.max_batch:
            return super().extend_levels(history, count, budget)
        start = history.n
        while history.n < start + count:
            before = history.n
            with one_thread():
                history, budget = self._with_batch(history, min(start + count - before, MOST_AT_ONCE), budget)
            if history.n == before:
                break
            progress.report((history.n - start) / count)
        assert history.fidelity is not None
        return history.x[start:], history.fidelity[start:]

    def _with_batch(self, history: History, count: int, budget: float) -> tuple[History, float]:
        """Return the history with up to `count` pending runs that one fit has chosen, and the budget that is left."""
        sizes = self._first_sizes(history)
        chooser = None
        for _ in range(count):
            unstarted = np.flatnonzero(runs_by_level(history) < sizes).tolist()
            level = level_by_cost_shares(history, budget, unstarted)
            point = None
            if level is None and chooser is None and _has_finest_results(history):
                chooser = GainForCost(history, self._integrals)
            if level is not None:
                first_design = replace(self, initial=sizes[level])
                point = first_design._rest_of_initial_design(history.of_level(level), 1)[:1]
            elif chooser and chooser.has_a_model:
                level = chooser.next_level(history, budget)
                point = None if level is None else chooser.next_point(level)
            else:
                level = level_by_cost_shares(history, budget)
            if level is None:
                break
            own = history.of_level(level)
            if point is None or len(point) == 0 or own.has(point).any():
                point = fill(avoiding_failures(own), 1)
            history = history.with_pending(point, level)
            budget -= history.costs[level]
        return history, budget

    def _first_sizes(self, history: History) -> list[int]:
        """Return the size of each level's first design. `initial` is that of the finest."""
        *coarser_costs, cost = history.costs
        finest = self.initial
        if finest is None:
            finest = min(max(history.d + 2, _FEWEST_INFORMED_RUNS), _MOST_INFORMED_FIRST_RUNS)
        share = _COARSE_START_SHARE * finest * cost / len(coarser_costs)
        most = _COARSE_RUNS_PER_INPUT * history.d
        return [*(max(round(min(share / each, most)), finest + 2) for each in coarser_costs), finest]

    def propose(self, history: History, count: int, rng: np.random.Generator) -> Floats:
        if history.n > _MAX_MODELLED:
            return LolaVoronoi().propose(history, count, rng)
        with one_thread():
            fits = emulators(history)
            pool = usable_pool(history, rng)
            if len(pool) == 0 or not fits:
                return pool[:0]
            x = history.region.embed(pool)
            integrals = []
            for fit, output_weight in fits:
                integrals += self._integrals(history, fit, output_weight, x)
            return choose_batch(history, pool, integrals, min(count, MOST_AT_ONCE), rng)

    def _integrals(
        self, history: History, fit: OutputPosterior, output_weight: float | Floats, x: Floats
    ) -> list[Integral]:
        """Return the weighted variance of each main process of one output, over the embedded pool x."""
        local_difficulty = difficulty(fit, x) if self.weighted else np.ones(len(x))
        importance = output_weight * local_difficulty
        unfinished = history.embedded[~history.done]
        integrals = []
        for process_weight, process in fit.latent_processes(_PROCESSES_PER_OUTPUT):
            # The squared slope turns a variance of the process into one of the output.
            local_weights = process_weight * importance * process.output_slope(x) ** 2
            integrals.append(sample_integral(process, process.with_pending(unfinished), x, local_weights))
        return integrals


def _has_finest_results(history: History) -> bool:
    """Return whether enough runs of the finest level are done to learn how it follows the others."""
    finest = history.of_level(len(history.costs) - 1)
    distinct_runs = len(np.unique(finest.x[finest.informative], axis=0))
    return distinct_runs >= _FEWEST_INFORMED_RUNS - 1 and bool(history.done.any())


def difficulty(fit: OutputPosterior, x: Floats) -> Floats:
    """Return how much worse than its bands the model is at x: as it is for the nearest runs when they are left out."""
    squared_errors = fit.squared_standardised_errors()
    relative = interpolate_from_runs(fit, x, squared_errors) / max(squared_errors.mean(), 1e-300)
    return relative**_DIFFICULTY_EXPONENT + _LEAST_DIFFICULTY
