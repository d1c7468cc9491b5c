"""What can be wrong with a simulator's gradients, in data and in words."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from designs.support.arrays import Floats, Ints, Mask
from designs.support.errors import listed
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.fits import Fit

Kind = Literal["sign", "unit", "order", "too large", "zero", "run", "contradicted"]


class Fault(NamedTuple):
    """Some derivatives that the values contradict."""

    kind: Kind
    # The columns of x that they are derivatives by.
    inputs: tuple[int, ...]
    # For a wrong unit: what they should be multiplied by.
    factor: float = 1.0
    # For a wrong order: the input that each of them seems to belong to.
    belong_to: tuple[int, ...] = ()
    # For a single run: its point in the unit cube.
    point: tuple[float, ...] = ()

    def describe(self) -> list[Any]:
        """Return the fault as data that JSON can hold."""
        return [self.kind, list(self.inputs), self.factor, list(self.belong_to), list(self.point)]

    @classmethod
    def from_description(cls, description: list[Any]) -> "Fault":
        """Return the fault that `describe` gave this for."""
        kind, inputs, factor, belong_to, point = description
        return cls(kind, tuple(inputs), factor, tuple(belong_to), tuple(point))


class GradientFault(NamedTuple):
    """Some of the derivatives that `Emulator.fit` was given, which it has left out since the values contradict them."""

    # The column of y.
    output: int
    # These four are as in `Fault`.
    kind: Kind
    inputs: tuple[int, ...]
    factor: float
    belong_to: tuple[int, ...]
    # The fidelity of those runs.
    level: int
    # For a single point: the rows of its runs.
    rows: tuple[int, ...]

    def in_words(self, output: str, names: Sequence[str], run: str = "") -> str:
        """Return sentences that name the fault. `names` are the inputs', and `run` is that of its rows."""
        by = "every input" if len(self.inputs) == len(names) > 1 else listed([names[k] for k in self.inputs])
        moves = [f"{names[a]} as {names[b]}" for a, b in zip(self.inputs, self.belong_to, strict=False)]
        derivatives = f"The derivatives of {output} by {by}"
        findings = {
            "sign": f"{derivatives} seem to have the wrong sign: the values change the other way.",
            "unit": f"{derivatives} seem to be in another unit: times about {_rounded(self.factor)}, they would "
            "match the values.",
            "order": f"{derivatives} seem to be in the wrong column order: they match the values with {listed(moves)}.",
            "too large": f"{derivatives} are far larger than the values show. Check their unit and their scale.",
            "zero": f"{derivatives} are exactly 0 in some or all runs, though the values change there. If the solver "
            "writes 0 where it has no derivative, give NaN instead.",
            "run": f"The gradient of {output} in {run} is far from what the values around it show.",
            "contradicted": f"{derivatives} contradict the values. Check their sign, their unit and their column "
            "order. If those are right, the output varies too fast for these runs.",
        }
        left_out = {"run": "that gradient", "zero": "those zeros"}.get(self.kind, "those gradients")
        return f"{findings[self.kind]} The model leaves {left_out} out."


def _rounded(factor: float) -> str:
    """Return a factor to the two digits that an estimate can have."""
    return f"{float(f'{factor:.2g}'):g}"


def faults_of(fit: Fit, output: int, level: int, rows: Ints, points: Floats) -> list[GradientFault]:
    """Return the faults that one output's fit has found among these rows, whose points in the unit cube are given."""
    found = []
    for stack in fit.stacks() if isinstance(fit, OutputEmulator) else ():
        for fault in stack.faults:
            own = tuple(rows[_is_at(points, fault.point)].tolist()) if fault.point else ()
            found.append(GradientFault(output, fault.kind, fault.inputs, fault.factor, fault.belong_to, level, own))
    return found


def _is_at(x: Floats, point: tuple[float, ...]) -> Mask:
    return np.abs(x - point).max(axis=1) < 1e-8


def without_faults(data: TrainingData, faults: Sequence[Fault]) -> TrainingData:
    """Return the data with NaN in place of these derivatives, or with no gradients if none is left."""
    if data.gradients is None or not faults:
        return data
    gradients = data.gradients.copy()
    for fault in faults:
        rows = _is_at(data.x, fault.point) if fault.point else np.ones(len(data.x), dtype=bool)
        is_faulty = np.outer(rows, np.isin(np.arange(data.x.shape[1]), fault.inputs))
        gradients[is_faulty & (gradients == 0) if fault.kind == "zero" else is_faulty] = np.nan
    return replace(data, gradients=gradients if np.isfinite(gradients).any() else None)
