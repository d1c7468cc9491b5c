"""Measures the errors of chapter 3's samplers in the thesis's own set-up. In a replicate, all start from one design."""

import math

import numpy as np

import testfunctions
from designs.search.hypercubes.initial_design import latin_with_corners
from designs.sequential_design import SequentialDesign
from designs.space.space import Space
from designs.support.arrays import Floats
from designs.support.seeds import seed_from, stream
from designs.surrogates.error_measures import MEASURES
from experiments.engine.cells import Row, Trial
from experiments.engine.measures.sample_count import Problem, problems
from experiments.papers.thesis.toolbox import model_difference, network_builder
from experiments.papers.thesis.toolbox.builders import Builder, KrigingBuilder, RationalBuilder, TestSample
from experiments.papers.thesis.toolbox.kernel_builders import LsSvmBuilder, RbfBuilder

# Section 3.7.4 starts from so many Latin points, and the corners. The toolbox then adds batches of so many.
TARGET_RUN_START = 10
TARGET_RUN_BATCH = 10
# Section 3.7.3 starts from so many Latin points, and adds batches of so many.
_FIXED_RUN_START = 50
_FIXED_RUN_BATCH = 25
# A builder chooses among its models on so many of the test points. The error that counts is on all of them.
_SELECTION_POINTS = 2000
# While the error is far from its target, searches are left out: see `_next_search`.
_LARGEST_ERROR_RATIO = 4.0
_NETWORKS = {"network": network_builder.MATLAB, "light-network": network_builder.NNSYSID}


class BatchRun:
    """A design that grows in batches on one problem, with the builder of its models.

    The cell's method is the sampler. Its setting `generations` limits each search among networks.
    """

    def __init__(self, trial: Trial, problem: Problem, latin_points: int, corners: bool, batch: int) -> None:
        self.problem = problem
        self.batch = batch
        self._function = testfunctions.get(problem.function)
        d = self._function.d
        self.x = latin_with_corners(latin_points, d, seed_from(trial.shared_seed, problem.function), corners)
        self.y = self._function.on_unit(self.x)

        seed = seed_from(trial.seed, problem.case)
        self._rng = stream(seed, 1)
        self._builder = _builder(problem, trial.cell.settings["generations"], stream(seed, 2))
        self._searched_at = 0
        # model-error is the toolbox's own. The other samplers need no model, and are the library's.
        self._design = None
        if trial.cell.method != "model-error":
            self._design = SequentialDesign(Space.unit(d), trial.method(), seed)
            self._design.tell(self.x, self.y)

    def grow(self, n: int) -> None:
        """Add whole batches until there are at least n samples."""
        while len(self.x) < n:
            x = self._next_batch()
            y = self._function.on_unit(x)
            if self._design is not None:
                self._design.tell(x, y)
            self.x = np.vstack([self.x, x])
            self.y = np.append(self.y, y)

    def _next_batch(self) -> Floats:
        if self._design is not None:
            return self._design.ask(self.batch)
        if self._searched_at < len(self.x):
            self._builder.refit(self.x, self.y)
        return model_difference.next_batch(self._builder.best, self.batch, self._function.d, self._rng)

    def searched_error(self) -> float:
        """Search for the best model of all the samples, and return its error on the whole test set."""
        self._builder.search(self.x, self.y)
        self._searched_at = len(self.x)
        test_x, truth = self.problem.test_set()
        predictions = self._builder.best[0].predict(test_x)
        return MEASURES[self.problem.measure](truth, predictions) if np.isfinite(predictions).all() else math.inf


def _builder(problem: Problem, generations: int, rng: np.random.Generator) -> Builder:
    if problem.model == "kriging":
        return KrigingBuilder()
    if problem.model == "rational":
        return RationalBuilder()
    test_x, truth = problem.test_set()
    rows = stream(0).permutation(len(test_x))[:_SELECTION_POINTS]
    test = TestSample(test_x[rows], truth[rows])
    if problem.model in _NETWORKS:
        return network_builder.NetworkBuilder(_NETWORKS[problem.model], generations, test, rng)
    return {"rbf": RbfBuilder, "ls-svm": LsSvmBuilder}[problem.model](test, rng)


def until_target(trial: Trial) -> list[Row]:
    """Return each problem's error after some batches, until it meets the target (section 3.7.4, Table 3.2)."""
    rows = []
    for problem in problems(trial):
        run = BatchRun(trial, problem, TARGET_RUN_START, corners=True, batch=TARGET_RUN_BATCH)
        while True:
            n = len(run.x)
            error = run.searched_error()
            rows.append(problem.row(n, error))
            if error <= problem.target or n >= problem.budget:
                break
            run.grow(min(_next_search(problem, n, error), problem.budget))
    return rows


def _next_search(problem: Problem, n: int, error: float) -> int:
    """Return the size at which to search again: after one batch near the target, and after more far from it.

    The step is the problem's `growth` at four times the target and beyond. A growth of 1 searches after every batch.
    """
    distance = math.log(min(error / problem.target, _LARGEST_ERROR_RATIO), _LARGEST_ERROR_RATIO)
    batches = int(n * (problem.growth**distance - 1) / TARGET_RUN_BATCH)
    return n + max(batches, 1) * TARGET_RUN_BATCH


def to_fixed_size(trial: Trial) -> list[Row]:
    """Return the error of each problem's best model so far, after each batch (section 3.7.3, Table 3.1).

    The last row of each problem also holds its design, in `points`.
    """
    rows = []
    for problem in problems(trial):
        run = BatchRun(trial, problem, _FIXED_RUN_START, corners=False, batch=_FIXED_RUN_BATCH)
        least_error = math.inf
        for n in range(_FIXED_RUN_START, problem.budget + 1, _FIXED_RUN_BATCH):
            run.grow(n)
            least_error = min(least_error, run.searched_error())
            rows.append(problem.row(n, least_error))
        rows[-1]["points"] = run.x
    return rows
