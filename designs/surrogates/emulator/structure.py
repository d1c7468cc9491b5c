"""Which kind of model an output needs: one stack, one for each side of a jump, or either without its wild runs.

Each richer kind is tried only where a cheap check points to it, and kept only where cross-validation favours it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from designs.support.arrays import Floats, Mask
from designs.surrogates.emulator import jumps, wild_runs
from designs.surrogates.emulator.classifier import Classifier
from designs.surrogates.emulator.forms import Form, Hyperparameters
from designs.surrogates.emulator.gradient_faults import Fault, without_faults
from designs.surrogates.emulator.member_kinds import can_fit
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.regimes import Regimes
from designs.surrogates.emulator.screened import Screened
from designs.surrogates.emulator.stack import Choice, Stack
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.varying_noise import NoiseShape, fit_noise_shape
from designs.surrogates.emulator.wild_runs import WildRun

# A side may have a jump of its own, down to this depth.
_MOST_NESTED_JUMPS = 2
# Regimes are kept if the geometric mean of their leave-one-out errors is at most this share of one stack's,
_TYPICAL_ERROR_SHARE = 0.8
# and its product with the share of their mean size is at most this. A run on the wrong side rules that mean alone.
_PRODUCT_OF_SHARES = 0.45
# In typical errors of the sides. Noise that is cut in two also leaves a gap, of a few of them.
_LEAST_GAP = 10.0
# Without replicates, noise may vary only if it makes up this share of the leave-one-out errors.
_LEAST_NOISE_SHARE = 0.5


@dataclass(frozen=True)
class Fitter:
    """Fits one output, with the settings that all its parts share.

    Attributes
    ----------
    offset : float
        The output's mean, in its standard deviations. The runs are the standardised output plus this.
    log : bool
        Whether the output's logarithm is modelled. Otherwise its transform is learnt.
    plain : bool
        Whether a search tries ordinary Kriging alone.
    screens : bool
        Whether a search looks for wild runs.
    keeps_undecided : bool
        Whether a suspect stays in the fit if it may be a real peak. A design method then goes to look.
    """

    offset: float
    log: bool = False
    plain: bool = False
    screens: bool = True
    keeps_undecided: bool = False

    def fit(self, data: TrainingData, found: Any = None, known: Sequence[WildRun] = ()) -> OutputEmulator:
        """Return the model of these runs, without those that are `known` to be wild.

        `found` is what `describe` gave for an earlier fit. Unless the runs rule it out, it spares the search.
        """
        known = list(known)
        if isinstance(found, dict) and "wild_runs" in found:
            earlier = wild_runs.wild_runs_from(found["wild_runs"], data)
            if earlier is not None:
                by_row = {run.row: run for run in earlier + known}
                return self._without(list(by_row.values()), data, found["inner"])
            found = None
        model = self._without(known, data, found)
        if found or not self.screens:
            return model

        inner = model.inner if isinstance(model, Screened) else model
        kept_rows = np.flatnonzero(wild_runs.kept_runs(data, known))
        suspects = [run._replace(row=int(kept_rows[run.row])) for run in self._suspects(inner)]
        return self._without(known + suspects, data, None) if suspects else model

    def may_have_wild_runs(self, data: TrainingData) -> bool:
        """Return whether a quick model has any suspects. It takes a fraction of the time of `fit`."""
        return bool(self._suspects(self._quick_stack(data)))

    def _suspects(self, model: OutputEmulator) -> list[WildRun]:
        if isinstance(model, Regimes):
            suspects = []
            for side, is_own in ((model.below, ~model.is_above), (model.above, model.is_above)):
                rows = np.flatnonzero(is_own[model.data.point_of_run])
                suspects += [run._replace(row=int(rows[run.row])) for run in self._suspects(side)]
            return suspects
        suspects = wild_runs.suspects(model, self._quick_stack)
        return [run for run in suspects if not (self.keeps_undecided and run.verdict == "undecided")]

    def _without(self, left_out: list[WildRun], data: TrainingData, found: Any) -> OutputEmulator:
        if not left_out:
            return self._stack_or_regimes(data, found)
        inner = self._stack_or_regimes(data.runs(wild_runs.kept_runs(data, left_out)), found)
        return Screened(data, sorted(left_out), inner)

    def _stack_or_regimes(self, data: TrainingData, found: Any, depth: int = 0) -> OutputEmulator:
        had_regimes = isinstance(found, dict) and "border" in found
        if (found and not had_regimes) or self.plain or depth == _MOST_NESTED_JUMPS:
            return self._described_stack(data, None if had_regimes else found)
        is_above = jumps.is_above_a_jump(data.x, data.means(data.y))
        if is_above is None:
            return self.stack(data)
        if had_regimes:
            return self._regimes(data, is_above, depth, np.array(found["border"]), found["sides"])
        stack = self.stack(data)
        if not self._sides_are_promising(stack, is_above):
            return stack
        regimes = self._regimes(data, is_above, depth, None, [None, None])
        return regimes if _is_clearly_better(regimes.leave_one_out(), stack.leave_one_out()) else stack

    def _sides_are_promising(self, stack: Stack, is_above: Mask) -> bool:
        """Return whether quick models of the sides lie far apart, and would beat the stack if the border were known."""
        errors, by_other_side = np.empty((2, len(is_above)))
        for is_own in (is_above, ~is_above):
            side = self._quick_stack(stack.data.rows(np.flatnonzero(is_own)))
            errors[is_own] = side.leave_one_out()
            by_other_side[~is_own] = stack.y[~is_own] - side.predict(stack.x[~is_own])
        sizes, gaps, of_stack = np.abs([errors, by_other_side, stack.leave_one_out()]) + 1e-12
        is_better = np.log(sizes / of_stack).mean() < 0 or sizes.mean() < of_stack.mean() / 2
        return bool(is_better and np.median(gaps) > _LEAST_GAP * np.median(sizes))

    def _quick_stack(self, data: TrainingData) -> Stack:
        # Only a search needs Numba, which is slow to import.
        from designs.surrogates.emulator.model_selection import choose_quickly

        if _is_constant(data):
            return _constant_stack(data, self.offset)
        return Stack(data, choose_quickly(data, self.log), self.offset)

    def _regimes(
        self, data: TrainingData, is_above: Mask, depth: int, border: Floats | None, sides: list[Any]
    ) -> Regimes:
        below = self._stack_or_regimes(data.rows(np.flatnonzero(~is_above)), sides[0], depth + 1)
        above = self._stack_or_regimes(data.rows(np.flatnonzero(is_above)), sides[1], depth + 1)
        return Regimes(data, is_above, Classifier(data.x, is_above, border), below, above)

    def _described_stack(self, data: TrainingData, found: Any) -> Stack:
        """Return the stack that `Stack.describe` gave `found` for, on these runs. None asks for a search."""
        if not isinstance(found, dict):
            found = {"members": found or ()}
        if "noise_shape" in found:
            data = replace(data, noise_shape=NoiseShape.from_description(found["noise_shape"]))
        choices = [Choice.from_description(description) for description in found["members"]]
        return self.stack(data, choices, [Fault.from_description(fault) for fault in found.get("faults", ())])

    def stack(self, data: TrainingData, choices: Sequence[Choice] = (), faults: Sequence[Fault] = ()) -> Stack:
        """Return one stack for all these runs. Its members are searched for, unless `choices` suit the runs."""
        if _is_constant(data):
            return _constant_stack(data, self.offset)
        needs_one_sign = any(choice.form.family != "none" for choice in choices)
        has_one_sign = data.y.min() > 0 or data.y.max() < 0
        trusted = without_faults(data, faults)
        if choices and (has_one_sign or not needs_one_sign) and all(can_fit(each.form, trusted) for each in choices):
            return Stack(trusted, list(choices), self.offset, faults)
        stack = self._stack_without_gradients(data)
        if data.gradients is None:
            return stack

        from designs.surrogates.emulator.gradient_selection import with_gradients

        return with_gradients(stack, self.log)

    def _stack_without_gradients(self, data: TrainingData) -> Stack:
        from designs.surrogates.emulator.model_selection import adjusted, choose

        data = replace(data, noise_shape=None)
        stack = Stack(data, choose(data, self.log, self.plain), self.offset)
        shape = None if self.plain else _noise_shape(stack)
        if shape is None:
            return stack
        data = replace(data, noise_shape=shape)
        return Stack(data, adjusted(stack.choices, data), self.offset)


def _is_clearly_better(errors: Floats, rival_errors: Floats) -> bool:
    sizes, rival_sizes = np.abs([errors, rival_errors]) + 1e-12
    typical_share = np.exp(np.log(sizes / rival_sizes).mean())
    mean_share = sizes.mean() / rival_sizes.mean()
    return bool(typical_share < _TYPICAL_ERROR_SHARE and typical_share * mean_share < _PRODUCT_OF_SHARES)


def _is_constant(data: TrainingData) -> bool:
    return bool(np.ptp(data.means(data.y)) <= 1e-13 * np.abs(data.y).max())


def _constant_stack(data: TrainingData, offset: float) -> Stack:
    """Return the model of runs that all have one value, as on the clipped side of an output. Any process will do."""
    d = data.x.shape[1]
    form = Form("matern52")
    parameters = form.pack(Hyperparameters(np.zeros(d), log_nugget=-3.0), d)
    return Stack(replace(data, noise=None), [Choice(form, parameters, 1.0, 0.0)], offset)


def _noise_shape(stack: Stack) -> NoiseShape | None:
    """Return how the noise of the heaviest member's transformed output varies, if the runs show that it does."""
    data = stack.data
    member = stack.heaviest
    left_out, variances = member.leave_one_out()
    noise_share = np.median(member.noise * member.process_variance / variances)
    if data.noise is not None or (data.replicates == 0 and noise_share < _LEAST_NOISE_SHARE):
        return None
    # A replicate's deviation from its point's mean is noise alone. A single run has only its leave-one-out error.
    counts = data.counts[data.point_of_run]
    of_replicates = np.square(data.deviations(member.transform.forward(data.y))) * counts / np.maximum(counts - 1, 1)
    of_single_runs = np.square(member.z - left_out) / variances * member.noise_std**2
    squares = np.where(counts > 1, of_replicates, of_single_runs[data.point_of_run])
    return fit_noise_shape(data.x[data.point_of_run], squares)
