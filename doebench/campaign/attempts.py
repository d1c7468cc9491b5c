"""Making one run: the simulator's attempts, and the record of what was sent and what came back."""

import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from designs.errors import listed
from doebench.campaign.campaign import Campaign
from doebench.runs import Run, now
from doebench.simulators.base import Interrupted, SimulationFailed, Simulator, Unreadable
from doebench.simulators.conventions import Conventions, Outputs


@dataclass(frozen=True)
class Result:
    # The outputs that it has; why it lacks any; and for each, in words, where it was read.
    found: list[str]
    note: str
    sources: dict[str, str] = field(default_factory=dict)


def make_run(
    campaign: Campaign, simulator: Simulator, run: Run, folder: Path, retries: int, stopping: threading.Event
) -> Result:
    """Raises Unreadable or Interrupted, and then the run stays pending."""
    campaign.update(run.id, started=run.started or now(), simulator=simulator.label, note=None)
    try:
        printed, failure = _attempts(campaign, simulator, run, folder, retries, stopping)
        outputs = _settled(campaign, simulator, printed) if isinstance(printed, Outputs) else printed
    except Unreadable as error:
        campaign.update(run.id, ("done", "failed"), note=f"it cannot be read: {error}")
        raise
    names = campaign.outputs or [f"output {k + 1}" for k in range(len(outputs))]
    found = [name for name, value in zip(names, outputs, strict=False) if np.isfinite(value)]
    lacking = [name for name in names if name not in found]
    note = failure or (f"it gave no finite number for {listed(lacking)}" if lacking else "")
    changes: dict[str, Any] = {"note": note or None}
    if isinstance(printed, Outputs) and printed.inputs:
        changes["inputs"] = [printed.inputs[name] for name in campaign.space.names]
    # A result told by hand meanwhile stands.
    campaign.update(run.id, ("done", "failed"), outputs, **changes)
    return Result(
        found, note, _sources(names, outputs, printed, campaign.units) if isinstance(printed, Outputs) else {}
    )


def _attempts(
    campaign: Campaign, simulator: Simulator, run: Run, folder: Path, retries: int, stopping: threading.Event
) -> tuple[list[complex], str]:
    inputs = dict(zip(campaign.space.names, run.inputs, strict=True))
    for attempt in range(retries + 1):
        if stopping.is_set():
            raise Interrupted
        if attempt:
            simulator.forget(folder)
        try:
            return simulator.simulate(run, inputs, campaign.outputs, folder, stopping), ""
        except SimulationFailed as error:
            failure = str(error)
    return [], failure


def _settled(campaign: Campaign, simulator: Simulator, printed: Outputs) -> list[complex]:
    """Under the write lock, so that of two first runs at once, one is held to the other."""
    with campaign.store.writing() as transaction:
        settings = transaction.settings()
        signature, *spellings = settings.get("labels", [""])
        conventions = Conventions(settings.get("units", {}), *(spellings if signature == simulator.signature else ()))
        try:
            outputs = conventions.settled(printed)
        except Unreadable as error:
            raise Unreadable(f"in {printed.source}, {error}") from None
        transaction.set("labels", [simulator.signature, conventions.labels, conventions.words])
        transaction.set("units", conventions.units)
    return outputs


def _sources(names: list[str], outputs: list[complex], printed: Outputs, units: dict[str, str]) -> dict[str, str]:
    return {
        name: f"{name} = {value!r}{' ' * (name in units)}{units.get(name, '')}, from {printed.source}, {reading}"
        for name, value, reading in zip(names, outputs, printed.readings.values(), strict=True)
        if reading and np.isfinite(value)
    }
