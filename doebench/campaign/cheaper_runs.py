"""The runs of cheaper fidelities, as one group's emulator takes them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from designs.support.arrays import Floats, Ints, Mask
from designs.support.errors import warn
from designs.support.seeds import stream
from designs.surrogates.base import Outputs
from doebench.campaign.modelled_runs import ModelledRuns

# With the finest level's runs, the emulator takes no more.
_MOST_FITTED = 2000


class CheaperRuns(NamedTuple):
    """Runs that have all of a group's outputs. Each array has a row for each, as its namesake in `Group` has."""

    ids: Ints
    levels: Ints
    places: Floats
    y: Outputs
    noise: Floats | None
    gradients: NDArray[Any] | None
    gradient_factors: Floats | None

    @classmethod
    def of(cls, runs: ModelledRuns, columns: Sequence[int]) -> "CheaperRuns | None":
        """Return those of the runs that have these outputs, or None if there are none."""
        rows = np.flatnonzero(np.isfinite(runs.y[:, columns]).all(axis=1))
        if len(rows) == 0:
            return None
        if len(rows) > _MOST_FITTED:
            warn(f"The model is fitted to {_MOST_FITTED:,} of the {len(rows):,} runs at cheaper fidelities.")
            rows = np.sort(stream(0).permutation(rows)[:_MOST_FITTED])
        runs = runs.rows(rows)
        y = runs.y[:, columns]
        states_noise = runs.declared[columns[0]].noise is not None
        noise = np.column_stack([runs.noise(column) for column in columns]) if states_noise else None
        places = runs.space.for_model(runs.points)
        gradients = runs.gradients(columns)
        factors = None if gradients is None else runs.gradient_factors()
        return cls(runs.ids, runs.levels, places, y if y.imag.any() else y.real, noise, gradients, factors)

    def rows(self, chosen: Mask | slice) -> "CheaperRuns | None":
        """Return some of the runs, or None if that leaves none."""
        kept = CheaperRuns._make(None if array is None else array[chosen] for array in self)
        return kept if len(kept.ids) else None
