"""Fitting the emulator to one output on the unit cube.

Design methods refit as their runs come in. For them the
slow search for hyperparameters is a step of its own, whose result is plain data to cache.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from designs.space.codes import are_codes, codes_in
from designs.support import progress
from designs.support.arrays import Floats
from designs.surrogates.emulator.basis import Basis
from designs.surrogates.emulator.coarser_level import coarser_level
from designs.surrogates.emulator.level_member import LevelMember
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.stack import Choice, Stack
from designs.surrogates.emulator.structure import Fitter
from designs.surrogates.emulator.training_data import TrainingData, standardised_runs
from designs.surrogates.emulator.wild_runs import without_codes
from designs.surrogates.fits import Fit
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


def search_hyperparameters(
    x: Floats, y: Floats, gradients: Floats | None = None, coarser: OutputPosterior | None = None
) -> Any:
    """Return the emulator's members for these runs, as data that JSON can hold. A constant output has none."""
    model = _fitted(x, y, None, gradients, coarser)
    return [] if model is None else model.describe()


def fit_single_output(
    x: Floats, y: Floats, hyperparameters: Any, gradients: Floats | None = None, coarser: OutputPosterior | None = None
) -> OutputPosterior | None:
    """Return the posterior of y in units of its standard deviation, or None if y is constant.

    `hyperparameters` come from `search_hyperparameters`, perhaps on fewer runs. If there are none, or the newer runs
    rule them out, they are searched again. `gradients` are shaped like x, with NaN where unknown. `coarser` is what
    this function gave for the next cheaper fidelity.
    """
    return _fitted(x, y, hyperparameters, gradients, coarser)


def _fitted(
    x: Floats, y: Floats, found: Any, gradients: Floats | None, coarser: OutputPosterior | None
) -> OutputEmulator | None:
    is_real = ~are_codes(y)
    data, row_of_run = standardised_runs(x[is_real], y[is_real])
    if data is None:
        return None
    data = data.with_gradients(None if gradients is None else gradients[is_real], data.point_of_run[row_of_run])
    data = replace(data, coarser=coarser_level([coarser]))
    # The method reports its own progress, of which this fit is a small part.
    with progress.listening(None):
        return Fitter(0.0, keeps_undecided=True).fit(data, found)


def passed_on_variances(fit: OutputPosterior, x: Floats) -> list[Floats]:
    """Return a fit's variance at x, and then the part of it that is due to each coarser fidelity and those below.

    That is what would go if the fidelity were known exactly. The list ends with the coarsest one that the fit has.
    """
    assert isinstance(fit, OutputEmulator)
    total, passed_on = np.zeros((2, len(x)))
    for stack in fit.stacks():
        for weight, member in zip(stack.weights * len(stack.x) / len(fit.x), stack.members, strict=True):
            mean, variance = member.latent(x, with_variance=True)
            scale = weight * member.output(mean)[1] ** 2
            total += scale * variance
            passed_on += scale * member.variance_passed_on(x) if isinstance(member, LevelMember) else 0
    if fit.data.coarser is None:
        return [total]
    of_coarser, *below = passed_on_variances(fit.data.coarser.model, x)
    return [total, passed_on, *(passed_on * part / np.maximum(of_coarser, 1e-300) for part in below)]


def weight_of_coarser(fit: Fit) -> float:
    """Return the weight of a fit's members that follow a coarser fidelity."""
    stacks = fit.stacks() if isinstance(fit, OutputEmulator) else []
    weight = 0.0
    for stack in stacks:
        follows = [isinstance(member, LevelMember) for member in stack.members]
        weight += stack.weights[follows].sum() * len(stack.x) / sum(len(each.x) for each in stacks)
    return float(weight)


def principal_components(x: Floats, y: Floats) -> Floats:
    """Return each run's scores on the principal components of the real outputs y, the largest component first."""
    _, scores = Basis.fit(x, without_codes(y, codes_in(y)), np.zeros(y.shape[1], dtype=bool))
    return scores
