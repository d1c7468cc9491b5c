"""A design's runs of a function, with any gradients and fidelities, and a model's fit to those that it takes."""

import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np

from designs.support.arrays import Floats, Ints, Mask
from experiments.engine.study import problem_values
from experiments.engine.study.definition import FunctionEntry


@dataclass(frozen=True)
class FunctionRuns:
    """Runs of a test function. Each array has a row for each.

    Attributes
    ----------
    x, y : ndarray
        The points in the unit cube, and the outputs with any noise.
    gradients : ndarray or None
        The derivatives, if the study gives them.
    levels : ndarray or None
        Each run's fidelity, if the study has some.
    is_finest : ndarray of bool
        Which runs are of the function itself.
    """

    x: Floats
    y: Floats
    gradients: Floats | None
    levels: Ints | None
    is_finest: Mask

    @classmethod
    def at(
        cls, entry: FunctionEntry, x: Floats, levels: Any, seed: int, test_points: int, first_run: int = 0
    ) -> "FunctionRuns":
        """Run the function at these points and `levels`, which are None without fidelities."""
        function = problem_values.function_of(entry)
        finest = len(function.coarser)
        own = np.full(len(x), finest) if levels is None else np.asarray(levels, dtype=np.int64)
        y = problem_values.noise(entry, len(x), seed, test_points, first_run)
        gradients = np.empty(x.shape) if entry.gradients else None
        for level in np.unique(own).tolist():
            y[own == level] += problem_values.exact_outputs(entry, x[own == level], level)
            if gradients is not None:
                gradients[own == level] = function.at_level(level).gradient_on_unit(x[own == level])
        return cls(x, y, gradients, None if levels is None else own, own == finest)

    def rows(self, chosen: Mask) -> "FunctionRuns":
        """Return some of the runs."""
        gradients = None if self.gradients is None else self.gradients[chosen]
        levels = None if self.levels is None else self.levels[chosen]
        return FunctionRuns(self.x[chosen], self.y[chosen], gradients, levels, self.is_finest[chosen])

    def usable_by(self, model: Any) -> "FunctionRuns":
        """Return what a model's `fit` has keywords for. Without `fidelity`, it gets the finest runs alone."""
        if self.gradients is None and self.levels is None:
            return self
        keywords = inspect.signature(model.fit).parameters
        runs = self if "fidelity" in keywords else self.rows(self.is_finest)
        gradients = runs.gradients if "gradients" in keywords else None
        return FunctionRuns(runs.x, runs.y, gradients, runs.levels if "fidelity" in keywords else None, runs.is_finest)

    def fit(self, model: Any) -> Any:
        """Fit a model to all of these runs, and return what predicts. A user's `fit` need not return anything."""
        further = {"gradients": self.gradients, "fidelity": self.levels}
        given = {keyword: array.copy() for keyword, array in further.items() if array is not None}
        fitted = model.fit(self.x.copy(), self.y.copy(), **given)
        return fitted if hasattr(fitted, "predict") else model
