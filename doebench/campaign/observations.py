"""The record of what one run gave. Every result reaches the campaign's file as an `Observation`.

`tell`, `run`, `reread` and the import of earlier runs make one with `Observation.new`. A change of the problem
rewrites the existing ones with `Observation.rearranged`. `Transaction.record` stores them all, and adds each to the
run's history. So anything more that a run can give belongs in this class, with a migration that makes room for it.
A derivative needs neither, since it is one more output.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from designs.space.outputs import Output
from doebench.runs import Run, Status, now
from doebench.simulators.curves import Curve


class CurveKey(NamedTuple):
    """Which curve this is: its name, and where in a run's files it is read. Another place is another curve."""

    name: str
    place: str

    @classmethod
    def of(cls, curve: Output) -> "CurveKey":
        """Return the key of a curve that a problem declares."""
        return cls(curve.name, json.dumps([curve.file, curve.marker, curve.axis, curve.column, curve.last]))


@dataclass(frozen=True)
class Observation:
    """The result of a run that has ended.

    Attributes
    ----------
    status : {"done", "failed", "aside"}
        Whether the run counts as having a result.
    inputs : list
        The inputs as they were really run, which may differ from those that were asked for.
    outputs : list of float or complex
        In the campaign's order, with NaN for one that is missing. A run that crashed has none.
    time : str or None
        When it was recorded.
    note : str or None
        What failed or is missing, or what this result replaced.
    event : str
        How it came about, for the run's history, such as "told". It is empty if the result has only been rearranged.
    told : tuple of str
        What a person has stated, as in `Run`.
    curves : mapping of CurveKey to Curve
        Any curves in full, from which the outputs at their points were derived.
    """

    status: Status
    inputs: list[Any]
    outputs: list[complex]
    time: str | None
    note: str | None
    event: str = ""
    told: tuple[str, ...] = ()
    curves: Mapping[CurveKey, Curve] = field(default_factory=dict)

    @classmethod
    def new(
        cls, inputs: Sequence[Any], outputs: Sequence[complex], note: str | None = None, event: str = "told"
    ) -> "Observation":
        """Return the observation of a result that has just come in. A run with any finite output is done."""
        return cls(status_of(outputs), list(inputs), list(outputs), now(), note or None, event)

    @classmethod
    def of(cls, run: Run, event: str = "") -> "Observation":
        """Return the observation that a run holds."""
        return cls(run.status, run.inputs, run.outputs, run.finished, run.note, event, run.told)

    def rearranged(self, inputs: Sequence[Any], outputs: Sequence[complex]) -> "Observation":
        """Return the same result in the columns of a changed problem. Its status, time and note stay."""
        return replace(self, inputs=list(inputs), outputs=list(outputs) if self.outputs else [])

    def applied_to(self, run: Run) -> Run:
        """Return the run with this as its result."""
        result = {"status": self.status, "inputs": self.inputs, "outputs": self.outputs}
        return replace(run, finished=self.time, note=self.note, told=self.told, **result)  # type: ignore[arg-type]


def status_of(outputs: Sequence[complex]) -> Status:
    """Return "done" if any of the outputs is finite, and otherwise "failed"."""
    return "done" if np.isfinite(outputs).any() else "failed"
