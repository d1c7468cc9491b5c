"""Between a campaign and the user's files: earlier runs, results, and exports."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from designs.api import unit_points
from designs.errors import DesignError
from designs.files.reader import Table, read_table
from designs.names import folded
from designs.sequential_design import SequentialDesign
from designs.space.runs import Runs, read_runs
from doebench.campaign.campaign import Campaign
from doebench.runs import Run

_TIMES = ("asked", "started", "finished", "note")


def _statuses(table: Table) -> np.ndarray:
    return table.column(table.locate(["status"])[0], folded) if table.has("status") else np.full(len(table), "")


def add_earlier_runs(design: SequentialDesign, path: Path, encoding: str | None, decimal: str | None) -> None:
    """Rows with outputs are done or failed. Without output columns, or with the status `pending`, they are pending."""
    runs = read_runs(path, design.space, encoding, decimal)
    y, statuses = runs.y, _statuses(runs.table)
    unread = [runs.header[at] for at in _other_numeric(runs.table, runs.columns)]
    if y is None and unread:
        raise runs.table.error(
            f"None of its columns is an output of the problem. If {unread[0]!r} is one, name it in `outputs`."
        )
    unit_points(runs.x, design.space)
    kept = statuses != "cancelled"
    design.add_pending(runs.x[kept])
    told = kept & (statuses != "pending")
    if y is not None and told.any():
        design.tell(runs.x[told], y[told])


def _other_numeric(table: Table, taken: list[int]) -> list[int]:
    bookkeeping = ("id", "run", "status", *_TIMES)
    return [
        at
        for at, label in enumerate(table.header or [])
        if at not in taken and folded(label) not in bookkeeping and table.is_numeric(at)
    ]


def _id(cell: str) -> int | None:
    if not re.fullmatch(r"\s*([0-9]{1,18}([.,]0*)?)?\s*", cell):
        raise DesignError(f"{cell[:30]!r} is not a run's id.")
    return int(re.split(r"[.,]", cell)[0]) if cell.strip() else None


def tell_from_file(
    campaign: Campaign, path: Path, force: bool, encoding: str | None, decimal: str | None
) -> tuple[int, int]:
    """Returns how many results the file holds, and how many of them were new."""
    space, names = campaign.space, campaign.outputs
    table = read_table(
        path, ["id", *space.names, *names], [c for each in space.inputs for c in each.categories], encoding, decimal
    )
    if table.header is None:
        raise table.error(f"It needs a header: id, {', '.join(names) or 'and a name for each output'}.")
    has_inputs = all(map(table.has, space.names))
    id_column = table.locate(["id"]) if table.has("id") or not has_inputs else []
    inputs = [table.locate([name])[0] for name in space.names if table.has(name)]
    columns = table.locate(names) if names else _other_numeric(table, inputs)
    if not columns:
        raise table.error("It has no column of outputs.")
    ids = table.column(id_column[0], _id, object) if id_column else np.full(len(table), None)
    y = np.column_stack([table.column(at, table.output) for at in columns])
    # An export's rows that are still open are no failures.
    rows = ~(np.isin(_statuses(table), ["pending", "cancelled"]) & np.isnan(y).all(axis=1))
    if not has_inputs and None in ids[rows]:
        raise table.error(f"row {table.lines[list(ids).index(None)].row} has neither an id nor inputs.")
    points = Runs(table, space, inputs).x[rows] if has_inputs else None
    labels = [table.header[at] for at in columns]
    return int(rows.sum()), campaign.tell_runs(list(ids[rows]), y[rows], force, points, labels) if rows.any() else 0


def export(campaign: Campaign, details: bool = False) -> tuple[list[str], list[list[Any]]]:
    runs, names, more = campaign.runs(), campaign.outputs, _TIMES if details else ()

    def row(run: Run) -> list[Any]:
        return [
            run.id,
            run.status,
            *run.inputs,
            *run.outputs,
            *[None] * (len(names) - len(run.outputs)),
            *(getattr(run, key) for key in more),
        ]

    return ["id", "status", *campaign.space.names, *names, *more], [row(run) for run in runs]
