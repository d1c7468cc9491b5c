"""Writing a file of runs again, with further runs."""

from pathlib import Path

from designs.errors import DesignError, quietly, warn
from designs.files.appending import appended
from designs.files.atomic import replacing
from designs.files.writer import write_table
from designs.space.runs import Runs, read_runs
from designs.space.space import Values


def write_extended(
    runs: Runs, new: Values, path: Path, encoding: str | None = None, decimal: str | None = None
) -> None:
    """Into the same file, or from a workbook to a workbook, rows are only added. Any other file is a plain table."""
    table, rows = runs.table, runs.rows_for(new)
    in_place = table.path.is_file() and path.exists() and path.samefile(table.path)
    # Whoever reads a new workbook expects the table at its top left.
    at_the_top = bool(table.lines) and table.lines[0].row == 2 and list(table.places) == list(range(table.width))
    if in_place or (table.path.is_file() and path.suffix.lower() == ".xlsx" and table.part and at_the_top):
        data = appended(table.path.read_bytes(), table, rows, encoding)
        try:
            if data is not None:
                with replacing(path) as temporary:
                    temporary.write_bytes(data)
                    _check(runs, new, temporary, encoding, decimal)
                return
        except DesignError:
            pass
        if in_place and len(table.lines) and table.lines[-1].row > len(table.lines) + 1:
            warn(f"{path} was written as a plain table, since rows cannot be added in its own layout.")
    write_table(path, runs.header, [*runs.rows(), *rows])


def _check(runs: Runs, new: Values, written: Path, encoding: str | None, decimal: str | None) -> None:
    with quietly():
        again = read_runs(written, runs.space, encoding, decimal, runs.table.part or None).x
    if again.tolist() != runs.x.tolist() + new.tolist():
        raise DesignError("It does not read back.")
