"""A table of points at which to predict, or to test a prediction. It may leave out an input with fidelities."""

from pathlib import Path

from designs.space.finest_points import with_finest_fidelity
from designs.space.space import Space, Values
from designs.support.errors import note
from doebench.io.large_tables import read_plain_points
from doebench.io.reader import read_table
from doebench.io.run_files import Runs, runs_in


def read_points(
    path: Path, space: Space, encoding: str | None, decimal: str | None, sheet: str | None
) -> tuple[Values, dict[str, str]]:
    """Return a table's points and the units that it states."""
    if not (encoding or decimal or sheet) and (plain := read_plain_points(path, space)):
        return plain
    runs = read_with_or_without_fidelity(path, space, encoding, decimal, sheet)
    if runs.space is space:
        return runs.x, runs.units
    return space.as_values(with_finest_fidelity(space, runs.x)), runs.units


def read_with_or_without_fidelity(
    path: str | Path, space: Space, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> Runs:
    """Do as `read_runs` does. Without a column of fidelities, the runs are of a problem without that input."""
    table = read_table(path, [*space.names, *space.outputs], space.words, encoding, decimal, sheet)
    fidelity = space.fidelity
    if fidelity is None or (table.has(fidelity.name) if table.header else table.width != space.d - 1):
        return runs_in(table, space)
    if any(map(table.has, space.outputs)):
        note(f"{table.path} has no column {fidelity.name!r}, so it is read as of {fidelity.in_words(fidelity.finest)}.")
    others = [input_ for input_ in space.inputs if input_ is not fidelity]
    return runs_in(table, Space(others, outputs=space.declared))
