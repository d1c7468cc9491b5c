"""The contract of methods that choose points with a Kriging model."""

from abc import abstractmethod
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designs.arrays import Floats, Ints
from designs.history import SAME_POINT, History
from designs.options import option
from designs.parts.adaptive import Adaptive
from designs.parts.admission import usable
from designs.parts.variance import Variance, chosen_in_turn
from designs.surrogates.kriging import Kriging
from designs.surrogates.ladder import RUNGS, Ladder
from designs.surrogates.process import Process
from designs.surrogates.threads import one_thread

# Beyond so many real outputs, their leading principal components stand in.
_MAX_OUTPUTS = 4


@dataclass(frozen=True)
class Belief:
    """The model of one output, in the history's embedded coordinates."""

    fit: Process
    # Which of the finished runs it holds: repeats count once.
    rows: Ints
    # Pending and failed runs. They teach nothing, but no new run should repeat their work.
    taken: Floats

    @cached_property
    def planned(self) -> Process:
        """With the taken runs too. Only its variance has a meaning."""
        fit = self.fit
        x, y = np.vstack([fit.x, self.taken]), np.append(fit.y, np.zeros(len(self.taken)))
        return Process(x, y, fit.kernel, fit.theta, fit.nugget) if len(self.taken) else fit


def ladder_of(history: History) -> Ladder:
    y = np.ascontiguousarray(history.y[history.done]).view(np.float64)
    if y.shape[1] > _MAX_OUTPUTS:
        y = _standardised(y)
        y = y @ np.linalg.svd(y, full_matrices=False)[2][:_MAX_OUTPUTS].T
    return Ladder(Kriging(warm_start=True), history.embedded[history.done], y, history.cache)


def _standardised(y: Floats) -> Floats:
    y = y / np.maximum(np.abs(y).max(axis=0), 1e-300)
    return (y - y.mean(axis=0)) / np.where(y.std(axis=0) > 1e-13, y.std(axis=0), np.inf)


def beliefs(history: History) -> list[Belief]:
    """One for each output that varies. Hyperparameters are refitted each time the runs grow by a tenth."""
    ladder = ladder_of(history)
    size = RUNGS[bisect_right(RUNGS, len(ladder.x)) - 1]
    model, found = ladder.at(size), []
    first = np.sort(np.unique(ladder.x.round(9), axis=0, return_index=True)[1])
    span = np.ptp(ladder.x[:size], axis=0)
    for fit, y in zip(model.fits_, _standardised(ladder.y[first]).T, strict=True):
        if isinstance(fit, Process) and y.any():
            # An input that has not varied yet may matter as much as any.
            theta = np.where(span > 0, fit.theta / np.where(span > 0, span, 1) ** 2, fit.theta.max())
            process = Process(ladder.x[first], y, fit.kernel, theta, max(fit.nugget, 1e-14 * history.n))
            found.append(Belief(process, first, history.embedded[~history.done]))
    return found


def stretched(history: History, count: int, rng: np.random.Generator, by: float) -> Floats:
    """Usable candidates: half uniform, and half from a cube this much wider, pressed back onto the faces."""
    region = history.region
    x = region.sample(count, rng)
    x[::2] = region.snap(np.clip(0.5 + (x[::2] - 0.5) * (1 + by), 0, 1))
    return x[usable(history, x)]


class WithKriging(Adaptive):
    """Implement `choose`. A flat response leaves nothing to go by, and space is filled instead."""

    max_points = 2000

    corners: bool = option(False, "add the corners to the first Latin hypercube; beyond 4-D, 16 of them")

    @abstractmethod
    def choose(self, history: History, models: list[Belief], count: int, rng: np.random.Generator) -> Floats:
        """Up to `count` points."""

    def propose(self, history: History, count: int, rng: np.random.Generator) -> Floats:
        with one_thread():
            models = beliefs(history)
            return self.choose(history, models, min(count, 100), rng) if models else history.x[:0]


class ByAcquisition(WithKriging):
    """Takes the candidate with the highest `acquisition`, summed over the outputs."""

    candidates: int = option(2000, "random points to choose from", minimum=10, maximum=100_000)

    @abstractmethod
    def acquisition(self, fit: Process, x: Floats, variance: Floats) -> Floats:
        """A squared error that is expected at x, where the model has this variance."""

    def choose(self, history: History, models: list[Belief], count: int, rng: np.random.Generator) -> Floats:
        """The sources add one run at a time. For a batch, a run under way takes its share of the score with it."""
        x = stretched(history, self.candidates, rng, 0.1)
        places = history.region.embed(x)
        if len(x) == 0:
            return x
        left, densities = [Variance(model.planned, places, places[:0]) for model in models], []
        for model in models:
            variance = Variance(model.fit, places, places[:0]).at_candidates
            densities.append(self.acquisition(model.fit, places, model.fit.variance * variance) / variance)

        def scores() -> Floats:
            return np.sum([density * each.at_candidates for density, each in zip(densities, left, strict=True)], axis=0)

        return x[chosen_in_turn(scores, left, history.embedded, 1e5 * SAME_POINT, count)]
