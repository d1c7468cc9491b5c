"""Measures of how many samples a model needs to reach a target error (Crombecq's thesis, section 2.6.2)."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

import testfunctions
from designs.contracts import Method
from designs.search.combinatorics.factorial_grids import floor_root, full_grid
from designs.sequential_design import SequentialDesign
from designs.space.space import Space
from designs.support.arrays import Floats
from designs.support.seeds import seed_from, stream
from designs.surrogates import model_types
from designs.surrogates.base import Outputs, Surrogate
from designs.surrogates.error_measures import MEASURES
from designs.surrogates.warm_starts import REFIT_SIZES
from experiments.engine.cells import Row, Trial

TEST_POINTS = 10_000
# The measure `until_target` first fits a model at this size.
_FIRST_FIT = 20
_SYMMETRIES_OF_THE_SQUARE = 8


@dataclass(frozen=True)
class Problem:
    """A test function, the model to fit to it, and how that model is judged.

    Attributes
    ----------
    case : str
        The problem's name in the tables.
    function : str
        The test function's name.
    measure : str
        The error measure's name, such as "rmse".
    target : float
        The error to reach, in that measure.
    budget : int
        The most samples to take.
    model : str
        The model type's name.
    model_options : dict
        The model's parameters.
    test_points : int
        The size of the test set.
    grid : int
        If it is not 0, the test set is a regular grid with this many levels instead.
    growth : float
        The factor between the sizes of successive fits.
    halvings : int
        How many steps of bisection then narrow down the size at which the target is met.
    """

    case: str
    function: str
    measure: str
    target: float
    budget: int
    model: str = "kriging"
    model_options: dict[str, Any] = field(default_factory=dict)
    test_points: int = TEST_POINTS
    grid: int = 0
    growth: float = 1.1
    halvings: int = 2

    def new_model(self) -> Surrogate:
        """Return an unfitted model, which starts each fit from its last."""
        return model_types.create(self.model, warm=True).set_params(**self.model_options)

    def test_set(self) -> tuple[Floats, Outputs]:
        """Return the test points, and the function's values there."""
        if self.grid:
            return grid_test_set(self.function, self.grid)
        return dense_test_set(self.function, self.test_points)

    def error(self, model: Surrogate) -> float:
        """Return a fitted model's error on the test set."""
        x, y = self.test_set()
        return MEASURES[self.measure](y, model.predict(x))

    def row(self, n: int, error: float) -> Row:
        """Return the raw row for the error at n samples."""
        return {"case": self.case, "n": n, "error": error, "target": self.target}


@cache
def dense_points(d: int, size: int) -> Floats:
    """Return stratified test points in the unit cube: one in each cell of a grid, and uniform ones for the rest."""
    x = stream(seed_from("test set", d)).random((size, d))
    levels = floor_root(size, d)
    cells = levels**d
    x[:cells] = (full_grid(levels, d) + x[:cells]) / levels
    return x


@cache
def dense_test_set(function: str, size: int = TEST_POINTS) -> tuple[Floats, Outputs]:
    """Return stratified test points in the unit cube, and the function's values there."""
    test_function = testfunctions.get(function)
    x = dense_points(test_function.d, size)
    return x, test_function.on_unit(x)


@cache
def grid_test_set(function: str, levels: int) -> tuple[Floats, Outputs]:
    """Return a regular grid over the unit cube, its faces included, and the function's values there."""
    test_function = testfunctions.get(function)
    x = full_grid(levels, test_function.d) / (levels - 1)
    return x, test_function.on_unit(x)


def turned(x: Floats, symmetry: int) -> Floats:
    """Return a 2-D design under one of the square's eight symmetries, which are numbered from 0 to 7."""
    mirror_first_axis = symmetry & 1
    mirror_second_axis = symmetry & 2
    swap_axes = symmetry & 4
    mirrored = np.where([mirror_first_axis, mirror_second_axis], 1 - x, x)
    return mirrored[:, ::-1] if swap_axes else mirrored


def _next_refit_size(n: int) -> int:
    """Return the first size above n at which an adaptive method fits its model again."""
    return next(size for size in REFIT_SIZES if size > n)


class Run:
    """A sequential design that grows on a problem, and the error of a model of its first n points.

    Parameters
    ----------
    problem : Problem
        The function, the model and the target.
    method : Method
        The sequential or adaptive method.
    seed : int
        The design's seed.
    start : ndarray, optional
        An initial design in the unit cube.
    symmetry : int
        The symmetry of the square, as in `turned`, that is applied to the points before the function is evaluated.
    """

    def __init__(
        self, problem: Problem, method: Method, seed: int, start: Floats | None = None, symmetry: int = 0
    ) -> None:
        self.problem = problem
        self.f = testfunctions.get(problem.function)
        self.symmetry = symmetry
        # The models from which a later fit may start, by the number of points that each was fitted to.
        self.models = {0: problem.new_model()}
        self.design = SequentialDesign(Space.unit(self.f.d), method, seed)
        # A method that fits the problem's model itself does so at the refit sizes, and its fits serve here too.
        self.shares_model = getattr(method, "model", None) == problem.model and hasattr(method, "warm_starts")
        if start is not None:
            self.design.tell(start, self.f.on_unit(start))

    def checkpoints(self, first: int) -> Iterator[int]:
        """Yield the sizes at which the error is tested, from `first` to the budget."""
        n = first
        while n < self.problem.budget:
            yield n
            grown = max(n + 1, int(n * self.problem.growth))
            n = _next_refit_size(n) if self.shares_model else grown
        yield self.problem.budget

    def grow(self, n: int) -> None:
        """Add points until the design has at least n."""
        while self.design.history.n < n:
            x = self.design.ask(self._batch_size(n))
            self.design.tell(x, self.f.on_unit(self._transformed(x)))

    def _batch_size(self, n: int) -> int:
        """Return how many points to ask for next, on the way to n."""
        size = self.design.history.n
        if self.shares_model:
            return min(n, _next_refit_size(size)) - size
        if self.design.method.kind == "adaptive":
            # It fits no model, so it can be told each output before it chooses the next point.
            return 1
        return n - size

    def _transformed(self, x: Floats) -> Floats:
        return turned(x, self.symmetry) if self.symmetry else x

    def error_at(self, n: int) -> float:
        """Return the error of a model of the first n points. The design grows if it has fewer."""
        self.grow(n)
        if self.shares_model:
            method_fits = self.design.method.warm_starts(self.design.history)  # type: ignore[attr-defined]
            return self.problem.error(method_fits.at(n))
        # A warm start from a model of more points would know runs that have not been made yet.
        smaller_size = max(size for size in self.models if size < n)
        smaller_model = self.models[smaller_size]
        model = copy.copy(smaller_model).fit(self._transformed(self.design.x[:n]), self.design.y[:n])
        self.models = {smaller_size: smaller_model, n: model}
        return self.problem.error(model)

    def until_target(self, first: int) -> list[Row]:
        """Return a row for each size that was tested, up to the least that met the target, or else to the budget."""
        errors = {}
        too_few = first - 1
        for enough in self.checkpoints(first):
            errors[enough] = self.error_at(enough)
            if errors[enough] <= self.problem.target:
                break
            too_few = enough
        # Bisect the last step.
        for _ in range(self.problem.halvings):
            middle = (too_few + enough) // 2
            if middle <= too_few:
                break
            errors[middle] = self.error_at(middle)
            if errors[middle] <= self.problem.target:
                enough = middle
            else:
                too_few = middle
        return [self.problem.row(n, errors[n]) for n in sorted(errors) if n <= enough]


def problems(trial: Trial) -> list[Problem]:
    """Return the problems that the cell's setting "problems" describes."""
    return [Problem(**fields) for fields in trial.cell.settings["problems"]]


def until_target(trial: Trial) -> list[Row]:
    """Grow a sequential design on each problem until its model meets the target, and return the errors on the way."""
    # A deterministic method breaks its ties by the order of the axes, so each replicate turns its design.
    symmetry = trial.replicate % _SYMMETRIES_OF_THE_SQUARE if trial.method().deterministic else 0
    rows = []
    for problem in problems(trial):
        run = Run(problem, trial.method(), seed_from(trial.seed, problem.case), symmetry=symmetry)
        rows += run.until_target(first=_FIRST_FIT)
    return rows


def at_each_size(trial: Trial) -> list[Row]:
    """Return the error on each problem of a new one-shot design of each size in the setting "sizes"."""
    problems_and_models = [(problem, problem.new_model()) for problem in problems(trial)]
    rows = []
    for n in trial.cell.settings["sizes"]:
        x = trial.method().generate(n, trial.cell.dimension, seed_from(trial.seed, n))
        for problem, model in problems_and_models:
            y = testfunctions.get(problem.function).on_unit(x)
            rows.append(problem.row(n, problem.error(model.fit(x, y))))
    return rows
