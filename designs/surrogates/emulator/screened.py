"""The model of an output that has wild runs: a model of the others, which knows what it has left out."""

from typing import Any

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.stack import Stack
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.wild_runs import WildRun, kept_runs
from designs.surrogates.posterior import WeightedProcess


class Screened(OutputEmulator):
    """A model without some of the runs. It still has a row for every point, so that it can stand for them all.

    Parameters
    ----------
    data : TrainingData
        All the runs.
    wild_runs : list of WildRun
        Those that are left out.
    inner : OutputEmulator
        The model of the others.
    """

    def __init__(self, data: TrainingData, wild_runs: list[WildRun], inner: OutputEmulator) -> None:
        super().__init__(data, inner.offset)
        self.wild_runs = wild_runs
        self.inner = inner
        self.has_regimes = inner.has_regimes
        self._is_kept = np.bincount(data.point_of_run, kept_runs(data, wild_runs)) > 0

    def describe(self) -> dict[str, Any]:
        return {"wild_runs": [run.describe(self.data) for run in self.wild_runs], "inner": self.inner.describe()}

    def leave_one_out(self) -> Floats:
        predicted = np.empty(len(self.x))
        predicted[self._is_kept] = self.inner.y - self.inner.leave_one_out()
        predicted[~self._is_kept] = self.inner.predict(self.x[~self._is_kept])
        return self.y - predicted

    def squared_standardised_errors(self) -> Floats:
        of_kept = self.inner.squared_standardised_errors()
        errors = np.full(len(self.x), of_kept.mean())
        errors[self._is_kept] = of_kept
        return errors

    def without_last_run(self) -> OutputEmulator:
        data = self.data.rows(np.arange(len(self.x) - 1))
        inner: Any = self.inner.without_last_run() if self._is_kept[-1] else self.inner
        return Screened(data, [run for run in self.wild_runs if run.row < len(data.y)], inner)

    # All else is the inner model's.

    @property
    def knows_noise(self) -> bool:
        return self.inner.knows_noise

    def stacks(self) -> list[Stack]:
        return self.inner.stacks()

    @property
    def weights_by_name(self) -> dict[str, float]:
        return self.inner.weights_by_name

    @property
    def noise_std(self) -> float:
        return self.inner.noise_std

    def noise_at(self, x: Floats) -> Floats:
        return self.inner.noise_at(x)

    def predict(self, x: Floats) -> Floats:
        return self.inner.predict(x)

    def predict_with_std(self, x: Floats) -> Floats:
        return self.inner.predict_with_std(x)

    def std(self, x: Floats) -> Floats:
        return self.inner.std(x)

    def interval(self, x: Floats, deviations: float) -> Floats:
        return self.inner.interval(x, deviations)

    def plausible_predictions(self, x: Floats, deviations: float) -> Floats:
        return self.inner.plausible_predictions(x, deviations)

    def gradient(self, x: Floats) -> Floats:
        return self.inner.gradient(x)

    def squared_distances(self, a: Floats, b: Floats) -> Floats:
        return self.inner.squared_distances(a, b)

    def effective_dimension(self) -> float:
        return self.inner.effective_dimension()

    def latent_processes(self, limit: int) -> list[WeightedProcess]:
        return self.inner.latent_processes(limit)
