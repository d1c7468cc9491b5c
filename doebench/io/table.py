"""A table that has been read: its cells, and its columns as numbers. Every error names the cell behind it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.space.codes import CUSTOMARY_CODES
from designs.support import units
from designs.support.arrays import Floats, Mask
from designs.support.errors import DesignError, listed, warn
from designs.support.names import find, locate, split_unit
from doebench.io import numbers
from doebench.io.grids import Cell, Formula, Line, is_filled
from doebench.io.notation import Notation

# A whole column of numbers such as -1.5e-3, one to a line.
_PLAIN_COLUMN = re.compile(
    r"""
    (?:
        [ ]*+ [+-]? [0-9]++ (?: \. [0-9]*+ )? (?: [eE] [+-]? [0-9]{1,3}+ )? [ ]*+
        \n
    )*+
    """,
    re.VERBOSE,
)
# Some programs write the largest float where they have no value.
_NEARLY_LARGEST_FLOAT = 1.79e308
_ROWS_JUDGED_OF_A_COLUMN = 1000


@dataclass(frozen=True)
class Table:
    """The runs in a file, with their cells as they were written. Columns are given by their index, from 0.

    Attributes
    ----------
    path : Path
        The file, for messages.
    header : list of str or None
        The labels as they are written; None if it has none.
    lines : list of Line
        The runs, each with `width` cells.
    width : int
        The number of columns.
    notation : Notation
        How its numbers are written.
    full_labels : list of str
        The labels with all that the file says of their columns. Names are matched to these.
    expected_names : sequence of str
        The names that the reader was looking for. A label that matches one of them closely is lost to other names.
    short_rows : dict
        For each row that ends early, how many cells it has in the file.
    file_columns : sequence of int
        Each column's index in the file, which may also have empty columns and an index.
    delimiter : str
        That of a text file; "" for other formats.
    sheet : str
        The sheet or the MATLAB variable that it stands in; "" for other formats.
    """

    path: Path
    header: list[str] | None
    lines: list[Line]
    width: int
    notation: Notation = field(default_factory=Notation)
    full_labels: list[str] = field(default_factory=list)
    expected_names: Sequence[str] = ()
    short_rows: dict[int, int] = field(default_factory=dict)
    file_columns: Sequence[int] = ()
    delimiter: str = ""
    sheet: str = ""

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def decimal(self) -> str:
        """The decimal mark, or "" if the table leaves it open."""
        return self.notation.decimal

    def error(self, message: str) -> DesignError:
        """Return an error that names the file."""
        return DesignError(f"{self.path}: {message}")

    def short_row_error(self, row: int) -> DesignError:
        """Return the error for one of `short_rows`."""
        return self.error(
            f"row {row} has {self.short_rows[row]} cells, but the table has {self.width} columns, so it is not clear "
            "which are missing. Write NaN for each missing value, and give each column one label."
        )

    def rows_of(self, chosen: Mask) -> str:
        """Name the rows that a mask chooses, for a message: "rows 3, 7"."""
        rows = [self.lines[index].row for index in np.flatnonzero(chosen)]
        noun = "rows" if len(rows) > 1 else "row"
        return f"{noun} {listed(rows)}"

    def label(self, column: int) -> str:
        """Name a column for a message: by its label in quotation marks, or else by its number from 1."""
        if self.header and self.header[column]:
            return repr(self.header[column])
        return str(column + 1)

    def has(self, name: str) -> bool:
        """Tell whether some column has this name."""
        return name in find([name, *self.expected_names], self.full_labels)

    def locate(self, names: Sequence[str]) -> list[int]:
        """Return the column of each name. Raises DesignError if a name has none, or several."""
        try:
            return locate(names, self.full_labels, self.expected_names)
        except DesignError as error:
            raise self.error(str(error)) from None

    def cells(self, column: int) -> list[Cell]:
        """Return a column's cells as they were written."""
        return [line.cells[column] for line in self.lines]

    def column(self, column: int, convert: Callable[[Cell], Any], dtype: type | None = None) -> NDArray[Any]:
        """Convert each cell of a column. A DesignError from `convert` is raised again with the cell's place."""
        values = []
        for line in self.lines:
            cell = line.cells[column]
            try:
                if isinstance(cell, Formula):
                    raise DesignError(
                        f"the workbook holds no result of the formula {cell[:50]}. "
                        "Open it in a spreadsheet program, and save it."
                    )
                values.append(convert(cell))
            except DesignError as error:
                raise self.error(f"row {line.row}, column {self.label(column)}: {error}") from None
        return np.array(values, dtype=dtype)

    def number(self, cell: Cell) -> float:
        """Return the value of a cell that must be a finite real number, as an input's must."""
        value = self._value(cell)
        if value is None or isinstance(value, complex) or not np.isfinite(value):
            if not is_filled(cell):
                raise DesignError("the cell is empty, or merged with another.")
            raise DesignError(_refusal(cell, "a finite number"))
        return value

    def output(self, cell: Cell) -> complex:
        """Return the real or complex value of an output's cell, or NaN if it is missing or infinite."""
        if numbers.is_missing(cell):
            return float("nan")
        value = self._value(cell)
        if value is None:
            raise DesignError(f"{_refusal(cell, 'a number')} Leave the cell empty, or write NaN, if there is no value.")
        return value if np.isfinite(value) else float("nan")

    def _value(self, cell: Cell) -> complex | None:
        if isinstance(cell, str):
            digits, _ = numbers.split_quantity(cell)
            return self.notation.value(digits)
        if not numbers.is_numeric(cell):
            return None
        return cell if isinstance(cell, complex) else float(cell)

    def inputs(self, column: int) -> Floats:
        """Return a column in which every cell must be a finite number, with shape (n,)."""
        return self._numbers(column, self.number)

    def outputs(self, column: int) -> NDArray[Any]:
        """Return a column of real or complex numbers, with shape (n,) and NaN where one is missing."""
        return self.output_table([column])[:, 0]

    def output_table(self, columns: Sequence[int]) -> NDArray[Any]:
        """Do as `outputs` does for several columns, with shape (n, columns). It warns once of codes in any of them."""
        values = np.column_stack([self._numbers(column, self.output) for column in columns])
        is_suspect = np.isin(values, CUSTOMARY_CODES) | (np.abs(values) > _NEARLY_LARGEST_FLOAT)
        if is_suspect.any():
            first, *others = np.flatnonzero(is_suspect.any(axis=0)).tolist()
            indices = np.flatnonzero(is_suspect[:, first])
            rows = listed([self.lines[index].row for index in indices])
            further = (
                f" There are such values in {listed([self.label(columns[k]) for k in others], 3)} too."
                if others
                else ""
            )
            warn(
                f"{self.path}: {self.label(columns[first])} is {values[indices[0], first].real:g} in row {rows}. "
                f"That was read as a number. If it stands for no value, leave the cell empty.{further}"
            )
        return values

    def _numbers(self, column: int, convert: Callable[[Cell], Any]) -> NDArray[Any]:
        values = self._plain_numbers(column)
        if values is not None and np.isfinite(values).all():
            return values
        values = self.column(column, convert)
        # This refuses a column with two units.
        self.unit(column)
        return values

    def _plain_numbers(self, column: int) -> Floats | None:
        """Convert the usual column, of bare numbers with decimal points, all at once. Return None for any other."""
        if not self.delimiter or self.decimal == ",":
            return None
        cells = self.cells(column)
        if not _PLAIN_COLUMN.fullmatch("\n".join([*cells, ""])):
            return None
        try:
            return np.array(list(map(float, cells)))
        except ValueError:
            # A quoted cell may hold a line break between two numbers.
            return None

    def unit(self, column: int) -> str:
        """Return the unit in a column's label and cells, or "". Raises DesignError unless they all agree."""
        label_unit = split_unit(self.full_labels[column])[1] if self.full_labels else ""
        if self._plain_numbers(column) is not None:
            return label_unit
        unit = label_unit
        source = "the header"
        row_without_unit = None
        for line in self.lines:
            cell = line.cells[column]
            cell_unit = numbers.unit_in(cell)
            if row_without_unit is None and not cell_unit and numbers.is_numeric(cell):
                row_without_unit = line.row
            if cell_unit and not unit:
                unit = cell_unit
                source = f"row {line.row}"
            differs = cell_unit and units.normal(cell_unit) != units.normal(unit)
            # A unit in the label holds for bare numbers too. One in another cell does not.
            is_lacking = row_without_unit and unit and not label_unit
            if differs or is_lacking:
                other = f"row {row_without_unit} has none" if row_without_unit else f"row {line.row} has {cell_unit}"
                raise self.error(
                    f"column {self.label(column)}: {source} has the unit {unit}, but {other}. Use one unit."
                )
        return unit

    def is_numeric(self, column: int) -> bool:
        """Tell whether at least half of a column's values are numbers, so that the others are mistakes."""
        if not self.lines:
            return True
        cells = [line.cells[column] for line in self.lines[:_ROWS_JUDGED_OF_A_COLUMN]]
        present = [cell for cell in cells if not numbers.is_missing(cell)]
        numeric_count = sum(numbers.is_quantity(cell) or isinstance(cell, Formula) for cell in present)
        return bool(present) and 2 * numeric_count >= len(present)


def _refusal(cell: Cell, wanted: str) -> str:
    """Return the sentence that says that a cell is not what is wanted."""
    if isinstance(cell, date | time | timedelta):
        return f"{cell} is a date or a time, not {wanted}. A spreadsheet may have turned a number into it."
    return f"{str(cell)[:50]!r} is not {wanted}."
