"""The one reader of users' tables: finds the header and the decimal mark, and names the cell behind any error."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.errors import DesignError, warn
from designs.files import numbers
from designs.files.grids import MAX_BYTES, Line, read_grid
from designs.files.text import read_bytes
from designs.files.writer import unescaped
from designs.names import folded, locate, matches

_MAX_PREAMBLE = 100


@dataclass(frozen=True)
class Table:
    """A file's cells as text. `header` is None if it has none."""

    path: Path
    header: list[str] | None
    lines: list[Line]
    width: int
    # Empty if the file leaves it open.
    decimal: str = "."

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, message: str) -> DesignError:
        return DesignError(f"{self.path}: {message}")

    def locate(self, names: Sequence[str]) -> list[int]:
        try:
            return locate(names, self.header or [])
        except DesignError as error:
            raise self.error(str(error)) from None

    def has(self, name: str) -> bool:
        return bool(matches(name, self.header or []))

    def column(self, at: int, convert: Callable[[str], Any], dtype: type | None = None) -> NDArray[Any]:
        values = []
        for row, cells in self.lines:
            try:
                values.append(convert(cells[at]))
            except DesignError as error:
                label = repr(self.header[at]) if self.header else at + 1
                raise self.error(f"row {row}, column {label}: {error}") from None
        return np.array(values, dtype=dtype)

    def number(self, cell: str) -> float:
        value = numbers.number(cell, self._mark(cell))
        if value is None or not np.isfinite(value):
            mixed = " with the decimal mark of the other cells" if numbers.is_numeric(cell) and value is None else ""
            raise DesignError(f"{cell[:50]!r} is not a finite number{mixed}." if cell.strip() else "the cell is empty.")
        return value

    def output(self, cell: str) -> complex:
        value = numbers.output_value(cell, self._mark(cell))
        if value is None:
            raise DesignError(f"{cell[:50]!r} is not a number. Leave the cell empty, or write NaN, for a failed run.")
        return value

    def is_numeric(self, at: int) -> bool:
        """Whether most of the column's filled cells are numbers, so that the others are mistakes."""
        cells = [cells[at] for _, cells in self.lines if cells[at].strip()]
        return 2 * sum(map(numbers.is_numeric, cells)) >= len(cells) > 0 or not self.lines

    def _mark(self, cell: str) -> str:
        if not self.decimal and "," in cell and numbers.is_numeric(cell):
            raise DesignError(f"the comma in {cell!r} could mark decimals or thousands. Give the decimal mark.")
        return self.decimal or "."


def read_table(
    path: str | Path,
    names: Sequence[str] = (),
    words: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """`names` are columns to look for, and `words` texts that cells may hold; both help to tell the layout."""
    if decimal not in (None, ".", ","):
        raise DesignError(f"The decimal mark is . or , and not {decimal!r}.")
    data = read_bytes(Path(path), MAX_BYTES)
    try:
        grid = read_grid(data, encoding, [*names, *words])
        lines = [(row, [unescaped(cell) if grid.delimiter else cell for cell in cells]) for row, cells in grid.lines]
        table = _tidied(Path(path), *_split(lines, names, words))
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None
    # Notes in other columns say nothing of how the numbers that matter are written.
    named = [at for name in names for at in matches(name, table.header or [])] or range(table.width)
    cells = [cells[at] for _, cells in table.lines for at in named]
    return replace(table, decimal=decimal or _decimal_mark(cells, grid.delimiter))


def _decimal_mark(cells: list[str], delimiter: str) -> str:
    proven = numbers.decimal_marks(cells)
    if len(proven) == 2:
        # The cells of the minority will be named as errors.
        return "," if sum("," in cell for cell in cells) > sum("." in cell for cell in cells) else "."
    if proven:
        return proven.pop()
    return "," if delimiter == ";" and any("," in cell for cell in cells) else ""


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell.strip()]


def _uncommented(cells: list[str]) -> list[str]:
    """NumPy and MATLAB write a header behind # or %."""
    if cells[0].strip() in ("#", "%") and len(cells) > 1:
        return cells[1:]
    return [re.sub(r"^\s*[#%]\s*", "", cells[0]), *cells[1:]]


def _split(lines: list[Line], names: Sequence[str], words: Sequence[str]) -> tuple[list[str] | None, list[Line]]:
    """The header, if there is one, and the rows below it. Titles and comments above are dropped."""
    if not lines:
        raise DesignError("It holds no table.")
    wanted, known = set(map(folded, names)), set(map(folded, words))
    usual = Counter(len(cells) for _, cells in lines).most_common(1)[0][0]
    headers = [
        cells if len(cells) == usual and not cells[0][1:].strip() else _uncommented(cells)
        for _, cells in lines[:_MAX_PREAMBLE]
    ]
    headers = [
        plain if folded(plain[0]) in wanted else cleaned for (_, plain), cleaned in zip(lines, headers, strict=False)
    ]
    # A title can mention the names too, but it has other words besides.
    hits = [(len(wanted & set(map(folded, cells))), len(cells) == usual) for cells in headers]
    if max(hits)[0]:
        at = hits.index(max(hits))
        return headers[at], lines[at + 1 :]
    full = Counter(len(_filled(cells)) for _, cells in lines).most_common(1)[0][0]
    for at, (_, cells) in enumerate(lines[:_MAX_PREAMBLE]):
        data = [numbers.is_numeric(cell) or folded(cell) in known for cell in _filled(cells)]
        commented = cells[0].lstrip().startswith(("#", "%"))
        if (
            any(data)
            and not commented
            and (all(data) or (len(data) >= full and _like_next(cells, lines[at + 1 : at + 2])))
        ):
            if _counts_columns(cells, lines[at + 1 :]):
                return ["" if not cell.strip() else f"x{int(cell) + 1}" for cell in cells], lines[at + 1 :]
            above = headers[at - 1] if at else []
            is_header = (
                len(_filled(above)) >= max(len(_filled(cells)) - 1, min(full, 2)) and len(above) <= len(cells) + 1
            )
            return above if is_header else None, lines[at:]
    if len(lines) == 1:
        return headers[0], []
    raise DesignError("No row of numbers was found.")


def _like_next(cells: list[str], following: list[Line]) -> bool:
    """A header with a number among its names is unlike the row below it."""
    pairs = [pair for _, below in following for pair in zip(cells, below, strict=False) if all(map(str.strip, pair))]
    return sum(numbers.is_numeric(b) and not numbers.is_numeric(a) for a, b in pairs) < 2 or not pairs


def _counts_columns(cells: list[str], below: list[Line]) -> bool:
    """Whether this is pandas's default header, 0, 1, 2, ..., and not a run."""
    labels = [cell.strip() for cell in cells]
    if labels[0] == "" and labels[1:] == [str(k) for k in range(len(labels) - 1)] and below and below[0][1][0].strip():
        return True
    if labels != [str(k) for k in range(len(labels))] or not below or not all("." in cell for cell in below[0][1]):
        return False
    if len(labels) < 3:
        warn(f"The first row, {','.join(labels)}, was read as a run. If it is a header, give the columns names.")
    return len(labels) >= 3


def _tidied(path: Path, header: list[str] | None, lines: list[Line]) -> Table:
    """Rows of one width, without comments, repeated headers, empty columns or a pandas index."""
    lines = [line for line in lines if line[1] != header and not _is_comment(line[1])]
    usual = Counter(len(cells) for _, cells in lines).most_common(1)[0][0] if lines else 0
    if (
        header is not None
        and usual == len(header) + 1
        and [cells[0].strip() for _, cells in lines] in _countings(len(lines))
    ):
        # R names every column but its row numbers.
        header = ["", *header]
    width = usual if header is None else len(header)
    for row, cells in lines:
        if _filled(cells[width:]):
            raise DesignError(f"row {row} has {len(cells)} cells, but the table has {width} columns.")
        cells[:] = [*cells, *[""] * width][:width]
    labels = [label.strip() for label in header or [""] * width]
    kept = [at for at in range(width) if labels[at] or any(cells[at].strip() for _, cells in lines)]
    while (
        header
        and len(kept) > 1
        and re.fullmatch(r"|Unnamed: \d[.\d]*", labels[kept[0]])
        and all(cells[kept[0]].strip().isdecimal() for _, cells in lines)
    ):
        kept = kept[1:]
    lines = [(row, [cells[at] for at in kept]) for row, cells in lines]
    return Table(path, None if header is None else [labels[at] for at in kept], lines, len(kept))


def _is_comment(cells: list[str]) -> bool:
    """A run may be labelled #3, but then numbers follow."""
    return cells[0].lstrip().startswith(("#", "%")) and (
        cells[0].strip() in "#%" or not any(map(numbers.is_numeric, cells[1:]))
    )


def _countings(n: int) -> list[list[str]]:
    return [[str(k) for k in range(first, first + n)] for first in (0, 1)]
