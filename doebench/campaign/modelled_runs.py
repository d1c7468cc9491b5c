"""A campaign's runs as arrays on the model's scale, with their fidelities and gradients."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.history import History
from designs.space.codes import codes_in, impossible_in, real_results_by_level
from designs.space.derivatives import of_logarithms
from designs.space.model_coordinates import coordinates_of
from designs.space.outputs import Output, as_modelled
from designs.space.space import Space, Values
from designs.support.arrays import Floats, Ints, Mask
from designs.surrogates.base import Outputs
from doebench.campaign.telling import values_of
from doebench.runs import Run


@dataclass(frozen=True)
class ModelledRuns:
    """Some runs. Each array has a row for each of them.

    Attributes
    ----------
    space : Space
        The problem.
    declared : sequence of Output
        The simulator's outputs, without any derivatives.
    ids, levels : ndarray of int
        Each run's id and fidelity.
    points, unit : ndarray of shape (runs, inputs)
        The inputs in the user's units and in the unit cube, all as if they were at the finest fidelity.
    pending : ndarray of bool
        Which runs have no result that counts.
    told : ndarray of shape (runs, outputs and derivatives)
        All that the simulator gave.
    results : ndarray of shape (runs, outputs)
        The outputs, with NaN in place of a solver's code for a failure.
    """

    space: Space
    declared: Sequence[Output]
    ids: Ints
    levels: Ints
    points: Values
    unit: Floats
    pending: Mask
    told: Outputs
    results: Outputs

    @classmethod
    def of(cls, space: Space, declared: Sequence[Output], runs: Sequence[Run], history: History) -> "ModelledRuns":
        """Return these runs, whose history is given too."""
        levels = space.levels_of(history.x)
        points = values_of(space, [run.inputs for run in runs])
        if space.fidelity:
            points[:, space.fidelity_axis] = space.fidelity.fidelities[-1]
        ids = np.array([run.id for run in runs], dtype=np.int64)
        results = real_results_by_level(space.derivatives.values_in(history.y), declared, levels)
        return cls(space, declared, ids, levels, points, space.at_level(history.x), history.pending, history.y, results)

    def rows(self, chosen: Mask | Ints) -> "ModelledRuns":
        """Return some of the runs."""
        arrays: dict[str, Any] = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: each[chosen] for name, each in arrays.items() if isinstance(each, np.ndarray)}
        return replace(self, **arrays)

    def finest_and_cheaper(self) -> tuple["ModelledRuns", "ModelledRuns"]:
        """Return the runs of the finest fidelity, and the others.

        All pending runs are with the former, since a question's next runs must keep away from them.
        """
        is_finest = self.pending | (self.levels == (self.space.fidelity.finest if self.space.fidelity else 0))
        return self.rows(is_finest), self.rows(~is_finest)

    @property
    def y(self) -> Outputs:
        """The results, with the logarithm of each output that declares `log`."""
        return as_modelled(self.results, self.declared)

    def noise(self, column: int) -> Floats:
        """Return each run's noise in this output, as the problem states it, on the model's scale."""
        stated = self.declared[column].noise
        if not isinstance(stated, str):
            return np.full(len(self.ids), stated)
        # Another output reports it. A run that reports none counts as the noisiest.
        noise = np.abs(self.told[:, [output.name for output in self.declared].index(stated)])
        noise = np.where(np.isfinite(noise), noise, np.nanmax(noise, initial=0))
        # To first order, the noise of log y is that of y over y.
        return noise / np.exp(self.y[:, column].real) if self.declared[column].log else noise

    def gradients(self, columns: Sequence[int]) -> NDArray[Any] | None:
        """Return these outputs' derivatives on the model's scale, by the coordinates of `Space.for_model`."""
        gradients = self.space.derivatives.gradients_in(self.told)
        if gradients is None or not set(columns) & set(self.space.derivatives.columns):
            return None
        by_coordinates = of_logarithms(gradients, self.results, self.declared)[:, columns] * self._scales[:, None]
        return self.space.region.embed_gradients(self.space.to_unit(self.points), by_coordinates)

    @property
    def _scales(self) -> Floats:
        """The derivative of each input by its coordinate. It is NaN where the input does not apply."""
        space = self.space
        columns = dict(zip(space.names, self.points.T, strict=True))
        scales = space.derivatives.scales(columns, lambda input_, values: input_.coordinate(values))
        return np.where(space.conditions.inactive(self.unit), np.nan, scales) if space.conditions.rules else scales

    def gradient_factors(self) -> Floats:
        """Return what `gradients` has multiplied the derivatives by each coordinate with, apart from a logarithm."""
        inputs = [coordinate["input"] for coordinate in coordinates_of(self.space)]
        return (self._scales / (self.space.region.weights or 1))[:, inputs]

    def false_values(self) -> list[tuple[int, int, str]]:
        """Return the row, the column and the verdict of each value that is a code, or beyond its output's bounds."""
        told = self.space.derivatives.values_in(self.told)
        found = []
        for level in np.unique(self.levels):
            rows = np.flatnonzero(self.levels == level)
            found += [(rows[row], k, "code") for row, k in np.argwhere(codes_in(told[rows]))]
            found += [(rows[row], k, "impossible") for row, k in np.argwhere(impossible_in(told[rows], self.declared))]
        return found
