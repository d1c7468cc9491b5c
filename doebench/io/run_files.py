"""A file of runs, with its columns matched to a problem's inputs and outputs."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.space.fidelity import Fidelity
from designs.space.inputs import Choice, Input
from designs.space.space import Space, Values
from designs.support.errors import listed, note, warn
from designs.support.names import split_unit
from doebench.io import numbers
from doebench.io.derivative_columns import outputs_to_read, with_missing_derivatives
from doebench.io.grids import Cell
from doebench.io.line_inspector import named_columns
from doebench.io.reader import is_unnamed, read_table
from doebench.io.statuses import read_statuses, usable_outputs
from doebench.io.table import Table
from doebench.io.writer import Digits

# Without a problem, columns with these labels are not taken for inputs.
_BOOKKEEPING_LABEL = re.compile(r"id|run|index|row|no\.?|#|status", re.IGNORECASE)
# Such as x1 or X12.
_NUMBERED_LABEL = re.compile(r"[xX](?P<number>[0-9]{1,6})")
# A whole number that a spreadsheet shows as it is written: with no leading zero, and at most 15 digits.
_CANONICAL_INTEGER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})")
_MAX_NAMES_LISTED = 12


def read_runs(
    path: str | Path,
    space: Space | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> "Runs":
    r"""Read a table of runs, in any format and layout, and match its columns to a problem.

    What was skipped or assumed is said in notes, on the logger "doebench", or in a `DesignWarning` if a run may be
    affected. Units are never converted.

    Parameters
    ----------
    path : str or Path
        The file, or "-" for standard input. It may be delimited text, xlsx, xls, mat, npy or Parquet, and may be
        compressed. The format follows from the content.
    space : Space, optional
        The problem. Its inputs and outputs are found by name, or in their order if the table has no header. Without
        it, the inputs are the columns x1, x2, ..., or else all numeric ones, and are taken to lie in the unit cube.
    encoding : str, optional
        The encoding of a text file, such as "cp1251". By default it is detected.
    decimal : {".", ","}, optional
        The decimal mark, for numbers such as 1,234 that read both ways. By default the other cells settle it.
    sheet : str, optional
        The sheet of a workbook, or the variable of a MATLAB file. By default it is the one with most of the names.

    Returns
    -------
    Runs
        Its attribute `x` has the inputs, of shape (n, d). `y` has the outputs, of shape (n, m) and NaN where one is
        missing; it is None if the file has none. `units` has the units that the file states, by name.

    Raises
    ------
    DesignError
        If the file cannot be read, can be read in more than one way, or lacks an input. Cells are converted when `x`
        or `y` is first used, so the error for a bad cell is raised then.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from doebench import Space, read_runs
    >>> space = Space.box([0, 0], [5, 5], ["width", "depth"], outputs=["mass"])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "runs.csv")
    ...     _ = file.write_text("Depth;Width [mm];mass\n2;1,5;30\n4;2,5;failed\n")
    ...     runs = read_runs(file, space)
    >>> runs.x.tolist()
    [[1.5, 2.0], [2.5, 4.0]]
    >>> runs.y.tolist()
    [[30.0], [nan]]
    """
    if space is None:
        return _runs_in_unit_cube(read_table(path, encoding=encoding, decimal=decimal, sheet=sheet))
    return runs_in(read_table(path, [*space.names, *space.outputs], space.words, encoding, decimal, sheet), space)


def runs_in(table: Table, space: Space) -> "Runs":
    """Match a table's columns to a problem."""
    names = [*space.names, *space.outputs]
    if _has_meaningful_labels(table, space):
        return Runs(table, space, table.locate(space.names))
    if table.width not in (space.d, len(names) - len(space.derivatives.names), len(names)):
        raise table.error(
            f"It has {table.width} columns and no names. Add a header that names {', '.join(space.names)}."
        )
    note(f"{table.path} has no names, so its columns were read as {listed(names[: table.width], _MAX_NAMES_LISTED)}.")
    return Runs(replace(table, header=None, full_labels=[]), space, list(range(space.d)))


@dataclass(frozen=True)
class Runs:
    """A table whose columns have been matched to a problem.

    Attributes
    ----------
    table : Table
        The cells as they were written.
    space : Space
        The problem.
    columns : list of int
        The table's column for each input.
    """

    table: Table
    space: Space
    columns: list[int]

    @cached_property
    def x(self) -> Values:
        """The inputs, of shape (n, d), in the file's units."""
        self._refuse_shifted_rows()
        values = []
        for input_, column in zip(self.space.inputs, self.columns, strict=True):
            values.append(input_column(self.table, input_, column).astype(object))
        x = self.space.as_values(np.column_stack(values))
        self._check_inputs_of_short_rows(x)
        return x

    @cached_property
    def y(self) -> NDArray[Any] | None:
        """The outputs, of shape (n, m), with NaN where a run has none. None if the file has no such columns."""
        if not self.output_columns:
            return None
        self._refuse_shifted_rows()
        y = usable_outputs(self.table, self.table.output_table(self.output_columns), self.statuses)
        return with_missing_derivatives(y, self._output_names, self.space)

    @cached_property
    def _output_names(self) -> list[str]:
        """The outputs that the table must have a column of, with those derivatives that it does have."""
        if self.table.header is None:
            return list(self.space.outputs[: self.table.width - self.space.d])
        return outputs_to_read(self.table, self.space.outputs, self.space, self.columns)

    @cached_property
    def statuses(self) -> NDArray[Any]:
        """Each run's status, such as "done" or "failed", or "" where the file gives none."""
        return read_statuses(self.table, [*self.space.names, *self.space.outputs])

    @cached_property
    def units(self) -> dict[str, str]:
        """The units that the file states, by the name of the input or output."""
        columns = dict(zip(self.space.names, self.columns, strict=True))
        for name in self.space.outputs:
            if self.table.header and self.table.has(name):
                [columns[name]] = self.table.locate([name])
        return stated_units(self.table, columns)

    @cached_property
    def output_columns(self) -> list[int]:
        """The table's column for each output. It must have all the outputs or none, but may lack derivatives."""
        if self.table.header is None:
            return list(range(self.space.d, self.table.width))
        if any(map(self.table.has, self.space.outputs)):
            return self.table.locate(self._output_names)
        return []

    @cached_property
    def _present_output_columns(self) -> list[int]:
        """The columns of those outputs that the table has."""
        if self.table.header is None:
            return self.output_columns
        return self.table.locate([name for name in self.space.outputs if self.table.has(name)])

    def _refuse_shifted_rows(self) -> None:
        """Allow a short row only if it lacks all its outputs and nothing else. Otherwise its cells may have shifted."""
        table = self.table
        for row, cell_count in table.short_rows.items():
            last_input = max(table.file_columns[column] for column in self.columns)
            first_output = min((table.file_columns[column] for column in self._present_output_columns), default=0)
            ends_after_inputs = last_input == cell_count - 1 and first_output >= cell_count
            # Between spaces an empty cell leaves no trace, so any cell could be the missing one.
            if table.delimiter == " " or not ends_after_inputs:
                raise table.short_row_error(row)

    def _check_inputs_of_short_rows(self, x: Values) -> None:
        """Refuse a short row whose inputs lie outside the problem, which suggests a shift, and warn of the others."""
        table = self.table
        indices = [index for index, line in enumerate(table.lines) if line.row in table.short_rows]
        if not indices:
            return
        rows = [table.lines[index].row for index in indices]
        for row, is_feasible in zip(rows, self.space.feasible(x[indices]), strict=True):
            if not is_feasible:
                raise table.short_row_error(row)
        warn(f"{table.path}: row {listed(rows)} ends after its inputs, and was read as having no outputs.")

    @property
    def header(self) -> list[str]:
        """The labels under which to write the table again."""
        table = self.table
        names = [*self.space.names, *self.space.outputs]
        if table.header is None:
            return names[: table.width]
        # A column that is named only in a comment, as Ansys does it, would lose its name with that comment.
        data_columns = {*self.columns, *self._present_output_columns}
        labels = list(table.header)
        for column in data_columns - named_columns(names, table.header):
            labels[column] = table.full_labels[column]
        return labels

    def rows(self) -> list[list[Any]]:
        """Return the rows to write again: numeric inputs and outputs with decimal points, and all else as it was."""
        inputs = zip(self.space.inputs, self.columns, strict=True)
        categorical = {column for input_, column in inputs if input_.categories}
        numeric = {*self.columns, *self.output_columns} - categorical
        columns = []
        for column in range(self.table.width):
            cells = self.table.cells(column)
            if column in numeric:
                columns.append([self._with_decimal_point(cell) for cell in cells])
            else:
                columns.append(self._as_they_were(cells))
        return [list(row) for row in zip(*columns, strict=True)]

    def rows_for(self, x: Values) -> list[list[Any]]:
        """Return rows for further points, of shape (k, d). Where a column's cells have a unit, so do these."""
        first_cells = self.table.lines[0].cells if self.table.lines else [""] * self.table.width
        units = [numbers.unit_in(cell) for cell in first_cells]
        rows = []
        for values in self.space.typed_rows(x):
            row: list[Any] = [None] * self.table.width
            for column, value in zip(self.columns, values, strict=True):
                needs_unit = units[column] and not isinstance(value, str)
                row[column] = f"{value} {units[column]}" if needs_unit else value
            rows.append(row)
        return rows

    def _with_decimal_point(self, cell: Cell) -> Cell:
        """Return a number with a decimal point and no thousands marks, in its own digits where that is possible."""
        if not isinstance(cell, str) or not numbers.is_quantity(cell):
            return cell
        digits, unit = numbers.split_quantity(cell)
        value = self.table.output(cell)
        digits = digits.strip().replace(",", ".")
        digits_give_value = re.fullmatch(r"[-+.0-9eE]+", digits) and numbers.number(digits) == value
        number = Digits(digits) if digits_give_value else value
        return f"{number} {unit}" if unit else number

    def _as_they_were(self, cells: list[Cell]) -> list[Cell]:
        """Mark a text file's column as numbers, for a workbook, if each would look the same there, unlike 007."""
        if self.table.delimiter and all(_is_canonical_number(cell) for cell in cells if cell):
            return [Digits(cell) if cell else cell for cell in cells]
        return cells


def _is_canonical_number(cell: str) -> bool:
    if _CANONICAL_INTEGER.fullmatch(cell):
        return True
    value = numbers.number(cell)
    return value is not None and repr(value) == cell


def input_column(table: Table, input_: Input, column: int) -> Values:
    """Return an input's values from a column, with shape (n,).

    An input with a condition may be empty where it does not apply, which the space then checks.
    """
    if isinstance(input_, Choice | Fidelity) and input_.categories:

        def category(cell: Cell) -> Any:
            return None if input_.when and cell == "" else input_.category(cell)

        return table.column(column, category, object)
    return table.outputs(column) if input_.when else table.inputs(column)


def stated_units(table: Table, columns: dict[str, int]) -> dict[str, str]:
    """Return the unit that the table states for each of these named columns that has one, and note them."""
    units = {}
    for name, column in columns.items():
        unit = table.unit(column) if table.is_numeric(column) else ""
        # The brackets of a name such as v(out) hold no unit.
        _, part_of_name = split_unit(name)
        if unit and unit != part_of_name:
            units[name] = unit
    if units:
        descriptions = [f"{name} in {unit}" for name, unit in units.items()]
        note(f"{table.path}: read {listed(descriptions, _MAX_NAMES_LISTED)}.")
    return units


def _default_labels(width: int) -> list[str]:
    return [f"x{number}" for number in range(1, width + 1)]


def _has_meaningful_labels(table: Table, space: Space) -> bool:
    """Tell whether there is a header to find the inputs by. x1, x2, ... is none, unless the problem has such names."""
    if table.header is None:
        return False
    return table.header != _default_labels(table.width) or any(map(table.has, space.names))


def _runs_in_unit_cube(table: Table) -> Runs:
    """Make a problem of a table's own columns."""
    labels = table.header or _default_labels(table.width)
    columns = _numbered_columns(labels) or _numeric_columns(table, labels)
    if not columns:
        raise table.error("No column holds numbers.")
    names = [labels[column] or f"column {column + 1}" for column in columns]
    if len(set(names)) < len(names):
        repeated = [name for name in names if names.count(name) > 1]
        raise table.error(f"Two columns are named {repeated[0]!r}. Rename one.")
    if len(columns) < table.width:
        note(f"{table.path}: the inputs are {listed(names, _MAX_NAMES_LISTED)}; the other columns are not.")
    space = Space.box(np.zeros(len(names)), np.ones(len(names)), names)
    return Runs(table, space, columns)


def _numbered_columns(labels: list[str]) -> list[int]:
    """Return the columns x1, x2, ..., in the order of their numbers."""
    numbered = []
    for column, label in enumerate(labels):
        if match := _NUMBERED_LABEL.fullmatch(label):
            numbered.append((int(match["number"]), column))
    return [column for _, column in sorted(numbered)]


def _numeric_columns(table: Table, labels: list[str]) -> list[int]:
    """Return the columns of numbers, without those that only identify a run."""
    columns = []
    for column, label in enumerate(labels):
        is_bookkeeping = _BOOKKEEPING_LABEL.fullmatch(label) or (column == 0 and _starts_with_an_index(table))
        if table.is_numeric(column) and not is_bookkeeping:
            columns.append(column)
    return columns


def _starts_with_an_index(table: Table) -> bool:
    """Tell whether the first column has no label and holds only whole numbers, as a filtered DataFrame's index does."""
    if table.header is None or not is_unnamed(table.header[0]):
        return False
    return all(str(cell).strip().isdecimal() for cell in table.cells(0))
