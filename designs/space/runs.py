"""A file of runs, matched to a problem."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.files import numbers
from designs.files.reader import Table, read_table
from designs.files.writer import Digits
from designs.space.inputs import Choice, Input
from designs.space.space import Space, Values

# Without a problem, columns of these names are not taken for inputs.
_BOOKKEEPING = re.compile(r"id|run|index|row|no\.?|#|status", re.IGNORECASE)


@dataclass(frozen=True)
class Runs:
    table: Table
    space: Space
    # Each input's column.
    columns: list[int]

    @cached_property
    def x(self) -> Values:
        values = [
            self.table.column(at, self._reader(each), object)
            for each, at in zip(self.space.inputs, self.columns, strict=True)
        ]
        return self.space.as_values(np.column_stack(values))

    @property
    def y(self) -> NDArray[Any] | None:
        """The problem's outputs, NaN where a run has none; None if the file has no such columns."""
        table, names = self.table, self.space.outputs
        if table.header is None:
            places = list(range(self.space.d, table.width))
        else:
            places = table.locate(names) if any(map(table.has, names)) else []
        return np.column_stack([table.column(at, table.output) for at in places]) if places else None

    @property
    def header(self) -> list[str]:
        return self.table.header or [*self.space.names, *self.space.outputs][: self.table.width]

    def rows(self) -> list[list[Any]]:
        """The cells as they were, but with decimal points."""
        text = {at for each, at in zip(self.space.inputs, self.columns, strict=True) if each.categories}
        return [
            [cell if at in text else self._kept(cell) for at, cell in enumerate(cells)] for _, cells in self.table.lines
        ]

    def _kept(self, cell: str) -> Any:
        value, plain = numbers.number(cell, self.table.decimal or "."), cell.strip().replace(",", ".")
        # A label such as 007 would lose its zeros as a number.
        if value is None or re.match(r"0[0-9]", plain) or ("," in cell and not self.table.decimal):
            return cell
        return Digits(plain) if re.fullmatch(r"[-+.0-9eE]+", plain) and numbers.number(plain) == value else value

    def _reader(self, each: Input) -> Any:
        return each.category if isinstance(each, Choice) and each.categories else self.table.number


def read_runs(
    path: str | Path, space: Space | None = None, encoding: str | None = None, decimal: str | None = None
) -> Runs:
    """Without a space the inputs are the columns x1, x2, ..., or else all numeric ones, in the unit cube."""
    if space is None:
        return _in_unit_cube(read_table(path, encoding=encoding, decimal=decimal))
    words = [category for each in space.inputs for category in each.categories]
    table = read_table(path, [*space.names, *space.outputs], words, encoding, decimal)
    counted = [f"x{k + 1}" for k in range(table.width)]
    if table.header is not None and not (table.header == counted and not any(map(table.has, space.names))):
        return Runs(table, space, table.locate(space.names))
    if table.width not in (space.d, space.d + len(space.outputs)):
        raise table.error(
            f"It has {table.width} columns and no names. Add a header that names {', '.join(space.names)}."
        )
    return Runs(Table(table.path, None, table.lines, table.width, table.decimal), space, list(range(space.d)))


def _in_unit_cube(table: Table) -> Runs:
    labels = table.header or [f"x{k + 1}" for k in range(table.width)]
    numbered = sorted((int(label[1:]), at) for at, label in enumerate(labels) if re.fullmatch(r"[xX][0-9]{1,6}", label))
    columns = [at for _, at in numbered] or [
        at for at, label in enumerate(labels) if table.is_numeric(at) and not _BOOKKEEPING.fullmatch(label)
    ]
    if not columns:
        raise table.error("No column holds numbers.")
    names = [labels[at] or f"column {at + 1}" for at in columns]
    if len(set(names)) < len(names):
        table.locate(names)
    return Runs(table, Space.box(np.zeros(len(names)), np.ones(len(names)), names), columns)
