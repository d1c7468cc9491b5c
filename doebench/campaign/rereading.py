"""Finished runs, read again from their folders when the way of reading has changed. It costs no simulation."""

import cmath
from pathlib import Path

import numpy as np

from designs.errors import DesignError, listed, note, warn
from doebench.campaign.campaign import Campaign
from doebench.runs import Run
from doebench.simulators.base import Simulator, Unreadable
from doebench.simulators.conventions import Conventions, Outputs


def folder_of(campaign: Campaign, run: Run) -> Path:
    return campaign.path.with_name(f"{campaign.path.name}.runs") / f"{run.id:06}"


def read_again(campaign: Campaign, simulator: Simulator, replace: bool) -> None:
    """Fill in what was missing. A stored value that would now be read otherwise is replaced only on request."""
    with campaign.store.reading() as transaction:
        if transaction.settings().get("reading") == simulator.reading and not replace:
            return None
    conventions, changes = Conventions(dict(campaign.units)), list[tuple[Run, list[complex]]]()
    kept = list[str]()
    for run in (run for run in campaign.runs("done", "failed") if run.simulator):
        outputs = _outputs(campaign, simulator, run, conventions)
        stored = [*run.outputs, *[cmath.nan] * (len(outputs) - len(run.outputs))]
        pairs = list(zip(campaign.outputs or ["the output"], stored, outputs, strict=False))
        for name, old, new in () if replace else pairs:
            if cmath.isfinite(old) and cmath.isfinite(new) and not cmath.isclose(old, new, rel_tol=1e-4):
                conflict = f"Run {run.id} has {name} = {old!r}, but these options read {new!r} from its files."
                if not simulator.has_changed(folder_of(campaign, run)):
                    raise DesignError(
                        f"{conflict} Give the earlier --pattern, --last and --output-file; "
                        "or --reread, to read every run as now. Nothing was changed."
                    )
                warn(f"{conflict} The program has changed since, so that value stands. --reread replaces it.")
                return _remember(campaign, simulator, conventions)
        if replace and np.isfinite(run.outputs).sum() > np.isfinite(outputs).sum():
            kept.append(str(run.id))
        merged = [new if cmath.isfinite(new) and (replace or not cmath.isfinite(old)) else old for _, old, new in pairs]
        if any(cmath.isfinite(new) and new != old for new, old in zip(merged, stored, strict=False)):
            changes.append((run, merged))
    if kept:
        warn(f"These runs keep values that their files do not give with these options: {listed(kept)}.")
    for run, merged in changes:
        lacking = [name for name, value in zip(campaign.outputs, merged, strict=False) if not cmath.isfinite(value)]
        campaign.update(run.id, (), merged, note=f"it gave no finite number for {listed(lacking)}" if lacking else None)
    if changes:
        note(f"Runs read again from their files: {listed([str(run.id) for run, _ in changes])}.")
    return _remember(campaign, simulator, conventions)


def _outputs(campaign: Campaign, simulator: Simulator, run: Run, conventions: Conventions) -> list[complex]:
    printed = simulator.reread(run, campaign.outputs, folder_of(campaign, run))
    try:
        return conventions.settled(printed) if isinstance(printed, Outputs) else printed or []
    except Unreadable:
        return []


def _remember(campaign: Campaign, simulator: Simulator, conventions: Conventions) -> None:
    with campaign.store.writing() as transaction:
        transaction.set("reading", simulator.reading)
        transaction.set("units", conventions.units)
