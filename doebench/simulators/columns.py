"""Outputs by their place in a table: a row and a column after a marker, or a whole column against an axis."""

import math
import re
from dataclasses import dataclass

import numpy as np

from designs.arrays import Floats
from designs.files.numbers import output_value
from designs.names import find
from designs.space.outputs import Output
from doebench.simulators.base import Unreadable
from doebench.simulators.quantities import NO_VALUE, VALUE, Reading

_RULE = re.compile(r"[\s\f=|+_-]*")


@dataclass(frozen=True)
class Curve:
    axis: Floats
    values: Floats
    # Of its first row.
    line: int
    text: str

    def at(self, place: float, name: str) -> Reading | None:
        """Between two rows, as with a solver that chooses its own steps, it goes straight."""
        nearest, order = np.abs(self.axis - place).argmin(), np.argsort(self.axis)
        if math.isclose(self.axis[nearest], place, rel_tol=2e-9):
            return Reading(self.values[nearest].item(), self.line, self.text, name)
        if not self.axis.min() < place < self.axis.max():
            return None
        return Reading(np.interp(place, self.axis[order], self.values[order]).item(), self.line, self.text, name)


def _cells(line: str) -> list[str]:
    # In "1,5 2,5" the commas part nothing.
    gap = (
        r"\s*;\s*"
        if ";" in line
        else r"\s+"
        if re.search(r"\d,\d\S*\s+[-+\d]|\d\s+[-+]?\d+,\d", line)
        else r"\s*[,|]\s*|\s+"
    )
    return re.split(gap, line.strip().strip("|").strip().rstrip(",;"))


def _number(cell: str) -> complex | None:
    return math.nan if NO_VALUE.fullmatch(cell) else output_value(cell) if VALUE.match(cell) else None


def _starts(lines: list[str], output: Output) -> list[int]:
    """The index of the line after each marker."""
    return [0] if output.marker is None else [at + 1 for at, line in enumerate(lines) if output.marker in line]


def _table(lines: list[str], start: int, output: Output) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The lines above its first row, and its rows with their numbers. It goes on over the header of a new page."""
    above, rows, seen = (
        lines[max(start - 1, 0) : start],
        list[tuple[int, list[str]]](),
        {line.strip() for line in lines[:start]},
    )
    for at, line in enumerate(lines[start:], start + 1):
        if _RULE.fullmatch(line):
            continue
        cells = _cells(line)
        numeric = sum(bool(re.match(r"[-+]?\.?\d|(?i:[-+]?(?:nan|inf))$|\*{3}", cell)) for cell in cells)
        if (
            2 * numeric >= len(cells)
            and not (output.marker and output.marker in line)
            and not line.lstrip().startswith(("#", "%", "!"))
        ):
            rows.append((at, cells))
        elif not rows:
            above, seen = [*above, line], seen | {line.strip()}
        elif output.axis is None or line.strip() not in seen:
            break
    return above, rows


def _place(column: int | str, above: list[str], width: int, output: Output) -> int:
    if isinstance(column, int):
        if abs(column) > width:
            raise Unreadable(f"the table of {output.name} has {width} columns, so there is no column {column}.")
        return column - (column > 0)
    for labels in (_cells(line.lstrip("#%! ")) for line in reversed(above)):
        if len(labels) == width and len(places := find([column], labels).get(column, [])) == 1:
            return places[0]
    raise Unreadable(
        f"no header above the table of {output.name} names {column!r} among {width} columns. Give its number."
    )


def _value(at: int, cells: list[str], place: int, lines: list[str], name: str) -> Reading:
    value = _number(cells[place]) if cells[place] else math.nan
    # Fields that have run together, as in 1.0E+00-2.0E+00, shift all those after them.
    odd = [
        cell
        for cell in [*cells[:place], cells[place]]
        if _number(cell) is None and re.match(r"[-+]?\.?\d.*\d[-+,.]\d", cell + " ")
    ]
    doubt = f"has {(odd or [cells[place]])[0]!r}, which is not one number" if value is None or odd else ""
    return Reading(math.nan if value is None else value, at, lines[at - 1], name, doubt=doubt)


def in_table(text: str, output: Output) -> list[Reading]:
    """One for each marker; or for each row, if no row is named."""
    lines, found = text.split("\n"), []
    for start in _starts(lines, output):
        above, rows = _table(lines, start, output)
        if output.row is not None:
            rows = [rows[output.row - (output.row > 0)]] if abs(output.row) <= len(rows) else []
        for at, cells in rows:
            if output.column is None and len(cells) > 1:
                raise Unreadable(f"line {at} has {len(cells)} cells. Say which column holds {output.name}.")
            found.append(_value(at, cells, _place(output.column or 1, above, len(cells), output), lines, output.name))
    return found


def curve_in(text: str, output: Output) -> Curve | None:
    assert output.axis is not None and output.column is not None
    lines = text.split("\n")
    tables = [
        table
        for start in _starts(lines, output)[-1 if output.last else 0 :][:1]
        if (table := _table(lines, start, output))[1]
    ]
    if not tables:
        return None
    above, rows = tables[0]
    several = f"{output.marker!r} stands above several tables. Give {output.name} a longer marker, or last = true."
    if output.marker and any(output.marker in line for line in lines[rows[-1][0] :]):
        raise Unreadable(several)
    width = len(rows[0][1])
    if uneven := [at for at, cells in rows if len(cells) != width]:
        raise Unreadable(f"line {uneven[0]} has not the {width} columns of the curve {output.name}.")
    axis, values = (
        [_value(at, cells, place, lines, output.name) for at, cells in rows]
        for place in (_place(column, above, width, output) for column in (output.axis, output.column))
    )
    for reading in (each for each in axis + values if each.doubt):
        raise Unreadable(f"{reading} {reading.doubt}.")
    places = np.real([each.value for each in axis])
    # A solver may print one time twice, with too few digits to tell two steps apart.
    kept = np.append(np.diff(places) != 0, True)
    if kept.sum() < 2 or not ((np.diff(places[kept]) > 0).all() or (np.diff(places[kept]) < 0).all()):
        # A marker may head each page of one table, but then the axis goes on.
        if output.marker and any(output.marker in line for line in lines[rows[0][0] : rows[-1][0]]):
            raise Unreadable(several)
        raise Unreadable(f"the axis of {output.name}, from {axis[0]} on, neither rises nor falls all the way.")
    return Curve(places[kept], np.array([each.value for each in values])[kept], axis[0].line, axis[0].text)
