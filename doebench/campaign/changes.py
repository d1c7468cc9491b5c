"""Giving a campaign another problem, method or model, and carrying its runs over to the new problem."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from designs import registry
from designs.api import unit_points
from designs.sequential_design import SequentialDesign
from designs.space.fidelity import Fidelity
from designs.space.inputs import Input
from designs.space.outputs import curve_of
from designs.space.space import Space, Values
from designs.support.errors import DesignError, listed, note, unknown
from designs.support.units import check_units
from doebench.campaign.campaign import Campaign
from doebench.campaign.carried_curves import CarriedCurves, curve_in_folder
from doebench.campaign.differences import describe_differences
from doebench.campaign.observations import Observation
from doebench.campaign.runner import sole_runner
from doebench.campaign.stored_settings import declared_units, defining_settings
from doebench.campaign.telling import values_of
from doebench.campaign.transaction import Transaction
from doebench.io.numbers import number
from doebench.locks import has_locks
from doebench.runs import ENDED, FINISHED, Run, now


def change(
    campaign: Campaign,
    space: Space | None = None,
    past: Mapping[str, Any] | None = None,
    method: str | None = None,
    options: Mapping[str, Any] | None = None,
    model: str | None = None,
) -> list[str]:
    """Change a campaign's problem, method or model in place. Every run is kept, and the change is recorded.

    It is one transaction. A pending run that lies outside the new problem is cancelled, unless it has started.

    Parameters
    ----------
    campaign : Campaign
        The campaign to change.
    space : Space, optional
        The new problem. Its inputs and outputs are matched to the old ones by name.
    past : mapping of str to object, optional
        For each new input, the value that it had in the runs so far.
    method : str, optional
        The name of the method for the runs to come. Another method starts from its default options.
    options : mapping of str to object, optional
        The method's options that change.
    model : str, optional
        The name of the type of surrogate.

    Returns
    -------
    list of str
        What changed, in words. It is empty if nothing differs.

    Raises
    ------
    DesignError
        If the change would lose an output's values or an input that varies, a new input has no past value, or `run`
        is driving the campaign. Then nothing is changed.
    """
    not_while_running = sole_runner(campaign) if has_locks() else nullcontext()
    with not_while_running, campaign.together(), campaign.store.writing() as transaction:
        old = transaction.settings()
        runs = transaction.runs()
        before = campaign.space
        curves = CarriedCurves(before) if space is None else CarriedCurves.of(campaign, runs, space)
        after = curves.space
        design = _changed_design(old, after, method, options or {})
        new = defining_settings(campaign.path, design, model or old["model"])
        differences = describe_differences(old, new, before, after)
        if not differences:
            return []
        _refuse_to_lose_outputs(campaign, runs, curves)
        _store_settings(transaction, new, declared_units(after), differences, len(runs))
        cancelled_ids = _store_runs(transaction, runs, before, curves, past or {})
        transaction.clear_cache()
        if space is not None:
            transaction.clear_checks()
    campaign.refresh()
    if cancelled_ids:
        note(
            f"Run {listed(cancelled_ids)} was pending outside the new problem, and is cancelled. A result for it is "
            "still accepted."
        )
    return differences


def _changed_design(
    settings: dict[str, Any], space: Space, method: str | None, options: Mapping[str, Any]
) -> SequentialDesign:
    kept_options = settings["options"] if method in (None, settings["method"]) else {}
    built = registry.build(method or settings["method"], kept_options | dict(options))
    return SequentialDesign(space, built, settings["seed"])


def _store_runs(
    transaction: Transaction, runs: list[Run], before: Space, curves: CarriedCurves, past: Mapping[str, Any]
) -> list[int]:
    """Rewrite every run in the terms of the new problem. Return the ids of those that it cancels."""
    after = curves.space
    x, y = carried_over(runs, before, after, past, curves.values)
    region_is_same = _have_same_region(before, after)
    points = after.to_unit(x).tolist()
    inputs = after.typed_rows(x)
    is_feasible = after.feasible(x)
    cancelled_ids = []
    for row, run in enumerate(runs):
        moved = replace(run, unit=run.unit if region_is_same else points[row], inputs=inputs[row])
        if run.status in ENDED:
            is_same = before.names == after.names and _known(before, run.outputs) == _known(after, y[row].tolist())
            observation = Observation.of(run, "" if is_same else "problem changed")
            observation = replace(observation, curves=curves.unstored.get(run.id, {}))
            transaction.record(moved, observation.rearranged(inputs[row], y[row].tolist()))
        elif run.status == "pending" and not (region_is_same or is_feasible[row] or run.started):
            transaction.put(replace(moved, status="cancelled"), "cancelled")
            cancelled_ids.append(run.id)
        else:
            transaction.put(moved)
    return cancelled_ids


def _known(space: Space, outputs: list[complex]) -> dict[str, complex]:
    return {name: value for name, value in zip(space.outputs, outputs, strict=False) if np.isfinite(value)}


def _have_same_region(before: Space, after: Space) -> bool:
    old = before.describe()
    new = after.describe()
    return before.names == after.names and old["inputs"] == new["inputs"] and old["constraints"] == new["constraints"]


def _refuse_to_lose_outputs(campaign: Campaign, runs: list[Run], curves: CarriedCurves) -> None:
    """Refuse to drop an output that a run has, unless it is a point of a curve that the run can give again."""
    after = curves.space
    kept = set(after.outputs)
    staying_curves = {curve_of(output.name)[0] for output in after.declared if output.axis is not None}
    for run in runs:
        derived = {curve_of(name)[0] for name in curves.values.get(run.id, ())}
        dropped = {curve_of(name)[0]: name for name in _known(campaign.space, run.outputs) if name not in kept}
        for curve, name in dropped.items():
            if curve not in staying_curves:
                raise DesignError(
                    f"The runs have values of {name}, which would be lost. Keep it, or start another campaign with "
                    "`init --from`."
                )
            if curve not in derived and not curve_in_folder(campaign, run, curve):
                raise DesignError(
                    f"The values of {curve} in run {run.id} would be lost: the new problem reads that curve from "
                    "another place, and the run's files cannot give it. Keep it, and give the new one another name."
                )


def _store_settings(
    transaction: Transaction, new: dict[str, Any], new_units: dict[str, str], differences: list[str], run_count: int
) -> None:
    """Store the new defining settings and units, and add the old settings to the record of changes."""
    old = transaction.settings()
    old_units = old.get("units", {})
    check_units(old_units, new_units)
    for key, value in new.items():
        transaction.set(key, value)
    transaction.set("units", old_units | new_units)
    entry = {"time": now(), "runs": run_count, "what": differences, "before": {key: old[key] for key in new}}
    transaction.set("changes", [*old.get("changes", []), entry])


def carried_over(
    runs: Sequence[Run],
    before: Space,
    after: Space,
    past: Mapping[str, Any],
    derived: Mapping[int, Mapping[str, complex]] | None = None,
) -> tuple[Values, Any]:
    """Return the runs' inputs and outputs as two arrays, in the columns of the new problem. A new output is NaN.

    `past` has the value that each new input had in these runs. `derived` has further outputs, by the run's id.
    """
    past_values = _past_values(runs, before, after, past)
    _refuse_to_drop_varying_inputs(runs, before, after)
    input_rows = []
    output_rows = []
    for run in runs:
        inputs = past_values | dict(zip(before.names, run.inputs, strict=True))
        outputs = dict(zip(before.outputs, run.outputs, strict=False)) | dict((derived or {}).get(run.id, {}))
        input_rows.append([inputs[name] for name in after.names])
        output_rows.append([outputs.get(name, np.nan) for name in after.outputs])
    try:
        x = values_of(after, input_rows)
        # This refuses a category that the new problem lacks.
        after.to_unit(x)
    except DesignError as error:
        is_of_fidelity = after.fidelity is not None and repr(after.fidelity.name) in str(error)
        advice = "A fidelity that has runs must stay." if is_of_fidelity else "To stop using a value, add a constraint."
        raise DesignError(f"The runs so far do not fit the new problem: {error} {advice}") from None
    return x, np.reshape(output_rows, (len(runs), len(after.outputs)))


def _past_values(runs: Sequence[Run], before: Space, after: Space, past: Mapping[str, Any]) -> dict[str, Any]:
    new_inputs = {input_.name: input_ for input_ in after.inputs if input_.name not in before.names}
    for name in past:
        if name not in new_inputs:
            raise unknown("new input", name, new_inputs)
    if not runs:
        return {}
    return {name: _past_value(input_, past) for name, input_ in new_inputs.items()}


def _past_value(input_: Input, past: Mapping[str, Any]) -> Any:
    name = input_.name
    if name not in past:
        if input_.levels == 1 and not isinstance(input_, Fidelity):
            # A fixed input can have had only its one value.
            return input_.typed(input_.from_unit(np.zeros(1)))[0]
        raise DesignError(f"{name} is new. Say which value it had in the runs so far: --past {name}=VALUE.")
    value = past[name]
    if isinstance(value, str) and not input_.categories:
        value = number(value)
    if value is None:
        raise input_.error(f"its past value must be a number; got {past[name]!r}.")
    return value


def _refuse_to_drop_varying_inputs(runs: Sequence[Run], before: Space, after: Space) -> None:
    for j, name in enumerate(before.names):
        if name not in after.names and len({run.inputs[j] for run in runs}) > 1:
            raise DesignError(
                f"{name} varies among the runs, so it cannot be left out. Fix it instead: give it equal min and max, "
                "or one value."
            )


def add_runs_of(
    source: Campaign, design: SequentialDesign, past: Mapping[str, Any], curves: CarriedCurves | None = None
) -> dict[str, str]:
    """Add another campaign's finished runs to a design, by the rules of `change`. Return their units, by name."""
    runs = source.runs(*FINISHED)
    space = design.space
    x, y = carried_over(runs, source.space, space, past, (curves or CarriedCurves(space)).values)
    if aside := source.runs("aside"):
        note(f"Run {listed(run.id for run in aside)} of {source.path} is set aside, and was left out.")
    # A run that has only other outputs has not failed, so it is left out.
    has_failed = np.array([run.status == "failed" for run in runs], dtype=bool)
    kept = np.isfinite(y).any(axis=1) | has_failed
    if not kept.all():
        note(f"{(~kept).sum()} runs of {source.path} have none of this problem's outputs, and were left out.")
    if kept.any():
        # This warns of runs outside the problem.
        unit_points(x[kept], space)
        design.add_runs(x[kept], y[kept], np.zeros(kept.sum(), dtype=bool))
    names = {*space.names, *space.outputs}
    return {name: unit for name, unit in source.units.items() if name in names}
