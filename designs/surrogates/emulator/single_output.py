"""Fitting the emulator to one output on the unit cube.

Design methods refit as their runs come in. For them the
slow search for hyperparameters is a step of its own, whose result is plain data to cache.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from designs.space.codes import are_codes, codes_in
from designs.support import progress
from designs.support.arrays import Floats
from designs.surrogates.emulator.basis import Basis
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.stack import Choice, Stack
from designs.surrogates.emulator.structure import Fitter
from designs.surrogates.emulator.training_data import TrainingData, standardised_runs
from designs.surrogates.emulator.wild_runs import without_codes
from designs.surrogates.posterior import OutputPosterior


def fit_stack(
    data: TrainingData, offset: float, log: bool = False, choices: Sequence[Choice] = (), plain: bool = False
) -> Stack:
    """Return one stack of members for an output, with no regard to jumps or wild runs.

    Parameters
    ----------
    data : TrainingData
        The runs, as the standardised output plus `offset`.
    offset : float
        The output's mean, in its standard deviations.
    log : bool
        Whether the output's logarithm is modelled. Otherwise its transform is learnt.
    choices : sequence of Choice
        Members that an earlier search found. If there are none, or the runs rule them out, there is a new search.
    plain : bool
        Whether a search tries ordinary Kriging alone.
    """
    return Fitter(offset, log, plain).stack(data, choices)


def search_hyperparameters(x: Floats, y: Floats) -> Any:
    """Return the emulator's members for these runs, as data that JSON can hold. A constant output has none."""
    model = _fitted(x, y, None)
    return [] if model is None else model.describe()


def fit_single_output(x: Floats, y: Floats, hyperparameters: Any) -> OutputPosterior | None:
    """Return the posterior of y in units of its standard deviation, or None if y is constant.

    `hyperparameters` come from `search_hyperparameters`, perhaps on fewer runs. If there are none, or the newer runs
    rule them out, they are searched again.
    """
    return _fitted(x, y, hyperparameters)


def _fitted(x: Floats, y: Floats, found: Any) -> OutputEmulator | None:
    is_real = ~are_codes(y)
    data, _ = standardised_runs(x[is_real], y[is_real])
    # The method reports its own progress, of which this fit is a small part.
    with progress.listening(None):
        return None if data is None else Fitter(0.0, keeps_undecided=True).fit(data, found)


def principal_components(x: Floats, y: Floats) -> Floats:
    """Return each run's scores on the principal components of the real outputs y, the largest component first."""
    _, scores = Basis.fit(x, without_codes(y, codes_in(y)), np.zeros(y.shape[1], dtype=bool))
    return scores
