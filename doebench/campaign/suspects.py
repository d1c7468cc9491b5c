"""The runs whose values the model does not believe, and what the user is told of them."""

import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from designs.space.outputs import curve_of
from designs.support.errors import listed

# Why a value is left out, by its verdict.
_REASONS = {
    "code": "is so far beyond the others that it must be a solver's code for a failure",
    "impossible": "lies beyond the output's declared min or max",
    "contradicted": "does not fit the other runs, and a run very near it has an ordinary value",
    "undecided": "does not fit the other runs. It may be a fault or a real, narrow peak: only a run near it can tell",
}
_MOST_DESCRIBED = 3


class SuspectRun(NamedTuple):
    """A run that the model leaves out for one output or curve, although it is not set aside."""

    id: int
    output: str
    # For a curve, it is the value at one of the points that are left out: the farthest off, or else the first.
    value: float
    # "code", "impossible", "contradicted" or "undecided".
    verdict: str

    @property
    def is_undecided(self) -> bool:
        """Whether it may be a real peak."""
        return self.verdict == "undecided"

    def __str__(self) -> str:
        return f"run {self.id} has {self.output} = {self.value:.6g}, which {_REASONS[self.verdict]}"


def one_for_each_curve(suspects: Iterable[SuspectRun]) -> list[SuspectRun]:
    """Return the suspects in the order of their ids, with only the first of a run's points on each curve."""
    kept: dict[tuple[int, str], SuspectRun] = {}
    for suspect in suspects:
        kept.setdefault((suspect.id, curve_of(suspect.output)[0]), suspect)
    return sorted(kept.values(), key=lambda suspect: suspect.id)


def suspects_in(check: dict[str, Any] | None) -> list[SuspectRun]:
    """Return the suspects that an error check has on record."""
    return [SuspectRun(**entry) for entry in (check or {}).get("suspects", [])]


def advice(suspects: Sequence[SuspectRun], campaign_file: Path | str) -> str:
    """Return sentences that name these suspects, and say how to set them aside."""
    first_of_each_run = list({suspect.id: suspect for suspect in reversed(suspects)}.values())[::-1]
    sentences = [f"{str(suspect)[0].upper()}{str(suspect)[1:]}." for suspect in first_of_each_run[:_MOST_DESCRIBED]]
    ids = [suspect.id for suspect in first_of_each_run]
    if len(ids) > _MOST_DESCRIBED:
        sentences.append(f"Further suspects are run {listed(ids[_MOST_DESCRIBED:])}.")
    if any(curve_of(suspect.output)[1] is not None for suspect in suspects):
        sentences.append("Of a curve, only one point is named.")
    command = shlex.join(["doebench", "set-aside", str(campaign_file), *map(str, ids), "--reason", "a wild value"])
    if any(suspect.verdict in ("code", "impossible") for suspect in suspects):
        # Setting such runs aside would hide a region of failure from the answers.
        sentences.append("The model leaves out such values, and learns from them where the simulator gives no result.")
        sentences.append(f"Only if they went wrong for a reason other than their inputs, set them aside: {command}")
    else:
        sentences.append(
            f"The model leaves out such values. Look at the runs, and if they are wrong, say so: {command}"
        )
    return " ".join(sentences)
