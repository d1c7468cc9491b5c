"""From the bytes of a CSV, TSV, whitespace-separated, xlsx or npy file to rows of text cells."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from designs.errors import DesignError, warn
from designs.files.numbers import is_numeric
from designs.files.text import decode
from designs.names import folded

MAX_BYTES = 300_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 20_000_000
_SNIFFED_LINES = 200
# A row's number in the file, and its cells.
Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Grid:
    lines: list[Line]
    # Empty for a binary format, whose numbers need no guessing.
    delimiter: str = ""


def read_grid(data: bytes, encoding: str | None, expected: Sequence[str]) -> Grid:
    """The format follows from the content, not from the file's name. Empty rows are dropped."""
    if data.startswith(b"\x93NUMPY"):
        return Grid(_kept(_npy_lines(data)))
    if data.startswith(b"PK\x03\x04"):
        return Grid(_xlsx_lines(data, expected))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DesignError("It is an old or encrypted Excel file. Save it as xlsx or CSV.")
    text = decode(data, encoding, expected)
    if text.count("\n") > 2 * MAX_ROWS + 1000:
        raise _too_large()
    declared = re.match(r'"?sep=(.)"?[,;]*\n', text, re.IGNORECASE)
    text = "\n" + text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else _delimiter(text, expected)
    return Grid(_kept(_text_lines(text, delimiter)), delimiter)


def _too_large() -> DesignError:
    return DesignError(f"It is past the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells.")


def _kept(lines: Iterable[Line]) -> list[Line]:
    kept, cells = list[Any](), 0
    for row, line in lines:
        cells += len(line)
        if len(kept) > MAX_ROWS + 100 or len(line) > MAX_COLUMNS or cells > MAX_CELLS:
            raise _too_large()
        if any(cell.strip() for cell in line):
            kept.append((row, line))
    return kept


def _text_lines(text: str, delimiter: str, strict: bool = True) -> Iterator[Line]:
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        last = 0
        for cells in reader:
            # An unclosed quote would silently swallow every row after it.
            if strict and reader.line_num > last + 1 and cells[-1].endswith("\n") and text.endswith(cells[-1]):
                raise DesignError(f"Row {last + 1} opens a quotation mark that is never closed.")
            yield last + 1, cells
            last = reader.line_num
    except csv.Error as error:
        raise DesignError(f"Row {last + 1} cannot be read: {error}.") from None


def _delimiter(text: str, expected: Sequence[str]) -> str:
    """The one that gives most rows the same width, with the most numbers or known words in it."""
    sample, known = (
        "\n".join(text[:2_000_000].strip().split("\n", _SNIFFED_LINES)[:_SNIFFED_LINES]),
        set(map(folded, expected)),
    )

    def merit(delimiter: str) -> tuple[bool, float]:
        rows = [cells for _, cells in _text_lines(sample, delimiter, strict=False) if any(map(str.strip, cells))]
        width = Counter(map(len, reversed(rows))).most_common(1)[0][0] if rows else 0
        cells = [cell for row in rows if len(row) == width for cell in row[:100] if cell.strip()]
        understood = sum(is_numeric(cell) or folded(cell) in known for cell in cells)
        named = sum(folded(cell) in known for row in rows if len(row) == width for cell in row[:100])
        return width > 1 or named > 0, understood / max(len(cells), 1) + (named > 0)

    # Of equals the first wins: decimal commas can pass for delimiters, but never the other way round.
    best = max("\t;,| ", key=merit)
    # Commas that only ever separate whole numbers, under a one-word header, could be decimal ones.
    if best == "," and re.fullmatch(r"[^\n,]*[^\W\d][^\n,]*(\n+-?[0-9]+(,[0-9]+)?)+", sample):
        raise DesignError("Its commas could separate columns or mark decimals. Add a header for each column.")
    return best


def _npy_lines(data: bytes) -> Iterator[Line]:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError, SyntaxError) as error:
        raise DesignError(f"It is not a readable npy array of numbers ({error}).") from None
    if array.ndim not in (1, 2) or (array.dtype.names and array.ndim == 2):
        raise DesignError(f"The array must have one row a run; its shape is {array.shape}.")
    if array.size > MAX_CELLS or len(array) > MAX_ROWS:
        raise _too_large()
    if array.dtype.names:
        yield 0, list(array.dtype.names)
    for row, values in enumerate((array[:, None] if array.ndim == 1 and not array.dtype.names else array).tolist(), 1):
        yield row, [value.decode(errors="replace") if isinstance(value, bytes) else str(value) for value in values]


def _xlsx_lines(data: bytes, expected: Sequence[str]) -> list[Line]:
    """Of the first sheet that names an expected column, or else the first with a number."""
    import openpyxl

    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_BYTES:
            raise _too_large()
        sheets = {}
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            # Some programs state a wrong size, which would cut the sheet short.
            sheet.reset_dimensions()
            rows = enumerate(sheet.iter_rows(values_only=True), 1)
            sheets[sheet.title] = _kept(
                (row, ["" if cell is None else str(cell) for cell in cells]) for row, cells in rows
            )
    except DesignError:
        raise
    except Exception as error:
        # openpyxl raises many kinds of error for a damaged workbook.
        raise DesignError(f"It is not a readable xlsx workbook ({error}).") from None
    known = set(map(folded, expected))
    heads = {title: [cell for _, cells in lines[:50] for cell in cells] for title, lines in sheets.items()}
    fitting = [title for title, cells in heads.items() if known & set(map(folded, cells))]
    fitting = fitting or [title for title, cells in heads.items() if any(map(is_numeric, cells))]
    if len(fitting) > 1:
        warn(f"Only the sheet {fitting[0]!r} was read, not {fitting[1]!r}.")
    return sheets[fitting[0]] if fitting else []
