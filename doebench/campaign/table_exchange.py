"""Between a campaign and the user's tables: importing earlier runs, reading results, and exporting all runs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.api import unit_points
from designs.sequential_design import SequentialDesign
from designs.space.outputs import curve_of
from designs.space.space import Space, Values
from designs.support.arrays import Mask
from designs.support.errors import DesignError, note, quietly
from designs.support.names import folded
from doebench.campaign import curve_points
from doebench.campaign.campaign import Campaign
from doebench.campaign.curve_points import Points
from doebench.campaign.telling import find_run, values_of
from doebench.io.derivative_columns import outputs_to_read, with_missing_derivatives
from doebench.io.grids import Cell
from doebench.io.reader import read_table
from doebench.io.run_files import Runs, input_column, read_runs, stated_units
from doebench.io.statuses import read_statuses, usable_outputs
from doebench.io.table import Table
from doebench.runs import ENDED, RunEvent

# The fields of a run that an export with details adds.
_DETAIL_COLUMNS = ("asked", "started", "finished", "note")
# A row with one of these statuses and no outputs is no failure.
_MAY_BE_EMPTY = ("pending", "running", "cancelled", "aside")
# Columns with these names are never taken for outputs.
_BOOKKEEPING_COLUMNS = ("id", "run", "status", *_DETAIL_COLUMNS)


def add_earlier_runs(
    design: SequentialDesign, path: Path, encoding: str | None, decimal: str | None, sheet: str | None = None
) -> dict[str, str]:
    """Add the runs in a table to a design, and return the units that the table states.

    A row with outputs is done or failed, one that is cancelled or set aside is left out, and the rest are pending.
    """
    space = design.space
    runs = read_runs(path, space, encoding, decimal, sheet)
    x = runs.x
    y = available_outputs(runs)
    states = runs.statuses
    unread_columns = _other_numeric_columns(runs.table, runs.columns)
    if y is None and unread_columns:
        label = runs.header[unread_columns[0]]
        raise runs.table.error(
            f"None of its columns is an output of the problem. If {label!r} is one, name it in `outputs`."
        )
    # This warns of runs outside the problem.
    unit_points(x, space)
    if y is not None:
        finished = _finished_rows(runs.table, y, states, space.outputs, space.derivatives.names)
    elif space.outputs:
        y = np.full((len(x), len(space.outputs)), np.nan)
        finished = states == "failed"
    else:
        y = np.full((len(x), 1), np.nan)
        finished = np.zeros(len(x), dtype=bool)
    kept = finished | ~np.isin(states, ["cancelled", "aside"])
    design.add_runs(x[kept], y[kept], ~finished[kept])
    return runs.units


def available_outputs(runs: Runs) -> NDArray[Any] | None:
    """Return a table's outputs, of shape (runs, outputs), or None if it has none.

    Unlike `runs.y`, it allows that the problem has gained outputs since the table was written. Those are NaN.
    """
    table = runs.table
    names = runs.space.outputs
    present = [name for name in names if table.header is None or table.has(name)]
    if not present or set(present) | set(runs.space.derivatives.names) >= set(names):
        return runs.y
    columns = table.locate(present)
    # Another column of numbers may be a missing output under another name.
    if _other_numeric_columns(table, [*runs.columns, *columns]):
        return runs.y
    by_name = dict(zip(present, _read_outputs(table, columns, runs.statuses).T, strict=True))
    missing = np.full(len(table), np.nan)
    return np.column_stack([by_name.get(name, missing) for name in names])


def tell_from_file(
    campaign: Campaign, path: Path, force: bool, encoding: str | None, decimal: str | None, sheet: str | None = None
) -> tuple[int, int]:
    """Record the results in a table. Return how many it holds, and how many of them were new."""
    space = campaign.space
    names = campaign.outputs
    table = read_table(path, ["id", *space.names, *names], space.words, encoding, decimal, sheet)
    if table.header is None:
        raise table.error(f"It needs a header: id, {', '.join(names) or 'and a name for each output'}.")
    if table.short_rows:
        raise table.short_row_error(min(table.short_rows))

    input_columns = _input_columns(table, space)
    if table.has("status") and not _other_numeric_columns(table, list(input_columns.values())):
        states = read_statuses(table, names)
        if (states == "failed").any() and not any(map(table.has, names)):
            return _tell_failures(campaign, table, input_columns, states, force)
    if _amends_some_outputs(campaign, table, input_columns):
        return _tell_some_outputs(campaign, table, input_columns, force)
    names = outputs_to_read(table, names, space, list(input_columns.values()))
    output_columns = table.locate(names) if names else _other_numeric_columns(table, list(input_columns.values()))
    if not output_columns:
        raise table.error("It has no column of outputs.")
    if not names:
        names = [table.header[column] or f"column {column + 1}" for column in output_columns]

    ids = _read_ids(table)
    states = read_statuses(table, names)
    y = _read_outputs(table, output_columns, states)
    rows = _finished_rows(table, y, states, names, space.derivatives.names)
    points = _points_run(campaign, table, input_columns, ids, rows)
    units = stated_units(table, input_columns | dict(zip(names, output_columns, strict=True)))
    if not rows.any():
        return 0, 0
    y = with_missing_derivatives(y, names, space)
    new_results = campaign.tell_runs(list(ids[rows]), y[rows], force, points, space.outputs or names, units)
    return int(rows.sum()), new_results


def _amends_some_outputs(campaign: Campaign, table: Table, input_columns: dict[str, int]) -> bool:
    """Return whether a table has only some outputs, no column that may be another misspelt, and only finished runs."""
    present = [name for name in campaign.outputs if table.has(name)]
    if len(present) in (0, len(campaign.outputs)):
        return False
    has_other_numbers = _other_numeric_columns(table, [*input_columns.values(), *table.locate(present)])
    return not has_other_numbers and set(_read_ids(table)) <= {run.id for run in campaign.runs(*ENDED)}


def _tell_some_outputs(campaign: Campaign, table: Table, input_columns: dict[str, int], force: bool) -> tuple[int, int]:
    """Record a table's outputs beside the others that its runs have. Return what `tell_from_file` does."""
    names = campaign.outputs
    present = [name for name in names if table.has(name)]
    columns = table.locate(present)
    ids = _read_ids(table)
    states = read_statuses(table, names)
    told = _read_outputs(table, columns, states)
    rows = ~(np.isin(states, _MAY_BE_EMPTY) & np.isnan(told).all(axis=1))
    if not rows.any():
        return 0, 0
    units = stated_units(table, input_columns | dict(zip(present, columns, strict=True)))
    with campaign.together():
        stored = {run.id: run.outputs or [np.nan] * len(names) for run in campaign.runs()}
        y = np.array([stored[run_id] for run_id in ids])
        y = y.astype(np.result_type(y, told))
        y[:, [names.index(name) for name in present]] = told
        y[states == "failed"] = np.nan
        points = _points_run(campaign, table, input_columns, ids, rows)
        return int(rows.sum()), campaign.tell_runs(list(ids[rows]), y[rows], force, points, names, units)


def with_points_in_table(
    space: Space, path: Path, encoding: str | None, decimal: str | None, sheet: str | None
) -> Space:
    """Return the problem with the points that a table's columns give its curves, as those of an export do."""
    curves = [name for name in curve_points.declared_curves(space) if name in space.outputs]
    if not curves or not path.is_file():
        return space
    with quietly():
        header = read_table(path, space.names, space.words, encoding, decimal, sheet).header or []
    points = {name: Points.named([label for label in header if curve_of(label)[0] == name]) for name in curves}
    return curve_points.with_points(space, {name: each for name, each in points.items() if each.names})


def _tell_failures(
    campaign: Campaign, table: Table, input_columns: dict[str, int], states: NDArray[Any], force: bool
) -> tuple[int, int]:
    """Record the failed runs of a table that has statuses and no outputs. Return what `tell_from_file` does."""
    ids = _read_ids(table)
    done_ids = {run.id for run in campaign.runs("done")}
    lacks_outputs = np.isin(states, ["done", ""]) & np.array([run_id not in done_ids for run_id in ids], dtype=bool)
    if lacks_outputs.any():
        raise table.error(f"there is no output in {table.rows_of(lacks_outputs)}, and the status is not failed.")
    rows = states == "failed"
    points = _points_run(campaign, table, input_columns, ids, rows)
    with campaign.together():
        names = campaign.outputs
        y = np.full((rows.sum(), len(names) or 1), np.nan)
        new_results = campaign.tell_runs(list(ids[rows]), y, force, points, names)
        if not names:
            _forget_placeholder_output(campaign)
    return int(rows.sum()), new_results


def _forget_placeholder_output(campaign: Campaign) -> None:
    """Leave the outputs unnamed again. Failures alone say nothing of how many there are."""
    with campaign.store.writing() as transaction:
        transaction.set("problem", transaction.settings()["problem"] | {"outputs": []})
        for run in transaction.runs():
            transaction.put(replace(run, outputs=[]))


def history_table(events: Sequence[RunEvent]) -> tuple[list[str], list[list[Any]]]:
    """Return the header and the rows of a table of these events, with every input and output that any has had."""
    inputs = list(dict.fromkeys(name for event in events for name in event.inputs))
    outputs = list(dict.fromkeys(name for event in events for name in event.outputs))
    rows = []
    for event in events:
        values = [*map(event.inputs.get, inputs), *map(event.outputs.get, outputs)]
        rows.append([event.id, event.time, event.event, event.status, *values, event.note])
    return ["id", "time", "event", "status", *inputs, *outputs, "note"], rows


def export(campaign: Campaign, details: bool = False) -> tuple[list[str], list[list[Any]]]:
    """Return the header and the rows of a table of all runs. `details` adds each run's times and note."""
    runs = campaign.runs()
    names = campaign.outputs
    detail_columns = _DETAIL_COLUMNS if details else ()
    rows = []
    for run in runs:
        padding = [None] * (len(names) - len(run.outputs))
        detail_values = [getattr(run, column) for column in detail_columns]
        rows.append([run.id, run.status, *run.inputs, *run.outputs, *padding, *detail_values])
    return ["id", "status", *campaign.space.names, *names, *detail_columns], rows


def _input_columns(table: Table, space: Space) -> dict[str, int]:
    """Return the column of each input that the table has. Refuse a table with neither ids nor every input."""
    columns = {name: table.locate([name])[0] for name in space.names if table.has(name)}
    if not table.has("id"):
        # This raises the error that names what is missing.
        table.locate(space.names if columns else ["id"])
    return columns


def _other_numeric_columns(table: Table, taken: list[int]) -> list[int]:
    """Return the columns of numbers that are neither among those `taken` nor bookkeeping."""
    return [
        column
        for column, label in enumerate(table.header or [])
        if column not in taken and folded(label) not in _BOOKKEEPING_COLUMNS and table.is_numeric(column)
    ]


def _read_outputs(table: Table, columns: Sequence[int], states: NDArray[Any]) -> NDArray[Any]:
    """Return the numbers in these columns, with NaN in the rows whose status says that they are no result."""
    numbers = table.output_table(columns)
    return usable_outputs(table, numbers, states)


def _read_ids(table: Table) -> NDArray[Any]:
    """Return each row's id, or None where it has none."""

    def id_in(cell: Cell) -> int | None:
        value = table.output(cell)
        if np.isnan(value):
            return None
        if value.imag or value.real % 1:
            raise DesignError(f"{str(cell)[:30]!r} is not a run's id.")
        return int(value.real)

    if not table.has("id"):
        return np.full(len(table), None)
    return table.column(table.locate(["id"])[0], id_in, object)


def _finished_rows(
    table: Table, y: NDArray[Any], states: NDArray[Any], names: Sequence[str], derivatives: Sequence[str]
) -> Mask:
    """Return which rows are of runs that have ended, and note those that lack outputs or contradict their status."""
    missing = np.isnan(y)
    is_empty = missing.all(axis=1)
    # In an export, the rows of runs that are still open are empty too, but are no failures.
    finished = ~(np.isin(states, _MAY_BE_EMPTY) & is_empty)

    filled_in = finished & np.isin(states, ["pending", "cancelled"])
    if filled_in.any():
        note(f"{table.path}: the outputs in {table.rows_of(filled_in)} were taken, whatever the status says.")
    unexplained = finished & is_empty & (states != "failed")
    if unexplained.any():
        note(f"{table.path}: there is no output in {table.rows_of(unexplained)}, which counts as failure.")
    for name, is_missing in zip(names, missing.T, strict=False):
        lacking = is_missing & ~is_empty
        if lacking.any() and name not in derivatives:
            note(f"{table.path}: there is no {name} in {table.rows_of(lacking)}. The other outputs are used.")
    is_in_table = [name in derivatives and (table.header is None or table.has(name)) for name in names]
    lacks_a_derivative = missing[:, np.flatnonzero(is_in_table)].any(axis=1) & ~is_empty
    if lacks_a_derivative.any():
        note(f"{table.path}: some derivatives are missing in {table.rows_of(lacks_a_derivative)}. The rest is used.")
    return finished


def _points_run(campaign: Campaign, table: Table, columns: dict[str, int], ids: NDArray[Any], rows: Mask) -> Values:
    """Return what was run in these rows: the inputs in the table's `columns`, and the others as they were asked for."""
    space = campaign.space
    points = np.empty((rows.sum(), space.d), dtype=object)
    if len(columns) < space.d:
        without_id = rows & np.array([run_id is None for run_id in ids], dtype=bool)
        if without_id.any():
            raise table.error(f"there is neither an id nor every input in {table.rows_of(without_id)}.")
        runs = {run.id: run for run in campaign.runs()}
        points[:] = values_of(space, [find_run(runs, run_id).inputs for run_id in ids[rows]])
    for j, input_ in enumerate(space.inputs):
        if input_.name in columns:
            points[:, j] = input_column(table, input_, columns[input_.name])[rows]
    return space.as_values(points)
