"""Writing tables so that numbers come back exactly, typed cells keep their type, and text stays text."""

import gzip
import re
from collections.abc import Iterable, Sequence
from datetime import date, time, timedelta
from pathlib import Path
from typing import IO, Any

import numpy as np

from designs.support.atomic import replacing
from designs.support.errors import DesignError
from doebench.io.delimited import FORMULA
from doebench.io.grids import COMMENT_MARKS
from doebench.io.numbers import is_numeric, number, output_value

Rows = Iterable[Sequence[Any]]
# The most rows that an xlsx sheet can hold, and its codes for a cell's type.
XLSX_ROWS = 1_048_576
XLSX_NUMBER = "n"
XLSX_TEXT = "s"
# A name with another ending gets CSV. These would promise a format that the file does not have.
_UNSUPPORTED_SUFFIXES = (".xls", ".xlsm", ".ods", ".mat", ".json", ".parquet", ".npz", ".bz2", ".xz", ".zip", ".h5")
# These start as a formula does, but must stay as they are, since they mark a missing value.
_MISSING_VALUES_WITH_A_DASH = ("-", "--", "-inf", "-Inf")


class Digits(str):
    """A number that keeps the spelling that it was read with. In a workbook it is typed as a number."""


def write_table(path: Path, header: Sequence[str], rows: Rows) -> None:
    """Write a table in the format that the file's name ends in. The file is replaced whole, or not at all.

    That is xlsx, npy, tab-separated text for .tsv and .txt, and otherwise CSV. Text is compressed if .gz follows.
    None and NaN are written as empty cells.
    """
    check_writable(path)
    suffix = path.suffix.lower()
    with replacing(path) as temporary:
        if suffix == ".xlsx":
            _write_xlsx(temporary, [header, *rows])
        elif suffix == ".npy":
            with temporary.open("wb") as binary:
                np.save(binary, _as_array(path, len(header), rows))
        elif suffix == ".gz":
            with gzip.open(temporary, "wt", encoding="utf-8", newline="") as packed:
                write_text(packed, header, rows, _delimiter_for(path.with_suffix("")))
        else:
            with temporary.open("w", encoding="utf-8", newline="") as file:
                write_text(file, header, rows, _delimiter_for(path))


def check_writable(path: Path) -> None:
    """Refuse a file's name that ends in a format that cannot be written."""
    if path.suffix.lower() in _UNSUPPORTED_SUFFIXES:
        raise DesignError(f"{path}: {path.suffix} files cannot be written. Use .csv, .tsv, .xlsx or .npy.")


def _delimiter_for(path: Path) -> str:
    return "\t" if path.suffix.lower() in (".tsv", ".txt") else ","


def write_text(file: IO[str], header: Sequence[str], rows: Rows, delimiter: str = ",") -> None:
    """Write a table to an open file as delimited text."""
    file.write(_format_line(header, delimiter))
    file.writelines(_format_line(row, delimiter) for row in rows)


def _format_line(cells: Sequence[Any], delimiter: str) -> str:
    texts = []
    for cell in cells:
        # Most cells of a large table are plain numbers.
        if type(cell) is float and cell == cell:
            texts.append(repr(cell))
            continue
        text = _format_cell(cell)
        if not isinstance(cell, int | float) and _needs_quotes(text, delimiter):
            text = '"' + text.replace('"', '""') + '"'
        texts.append(text)
    return delimiter.join(texts) + "\n"


def _needs_quotes(text: str, delimiter: str) -> bool:
    """Tell whether the reader would otherwise see the end of the cell, or a comment, in this text."""
    if re.search(rf'["\r\n{re.escape(delimiter)}]|\s#', text):
        return True
    return text.lstrip().startswith(COMMENT_MARKS)


def _format_cell(cell: Any) -> str:
    """Return a cell's text. A float gets the fewest digits that give it back exactly."""
    if isinstance(cell, str):
        return cell if isinstance(cell, Digits) else escape_formula(cell)
    # Only NaN differs from itself.
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, complex):
        return f"{cell.real!r}{cell.imag:+}j"
    if isinstance(cell, bool):
        return str(cell).lower()
    return str(cell)


def escape_formula(text: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would run as a formula, such as =A1."""
    if not FORMULA.match(text) or is_numeric(text) or text in _MISSING_VALUES_WITH_A_DASH:
        return text
    return "'" + text


def _as_array(path: Path, width: int, rows: Rows) -> np.ndarray:
    values = []
    for row in rows:
        numbers = [output_value(_format_cell(cell)) for cell in row]
        if None in numbers:
            raise DesignError(f"{path}: an npy file cannot hold this table's text. Use .csv or .xlsx.")
        values.append(numbers)
    return np.array(values).reshape(len(values), width)


def xlsx_cell(value: Any) -> tuple[str, str]:
    """Return the type, XLSX_NUMBER or XLSX_TEXT, and the text of a cell that is no date or truth value."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    is_text = isinstance(value, str) and not isinstance(value, Digits)
    # A cell that is typed as text is never run, so it needs no apostrophe.
    text = str(value) if is_text else _format_cell(value)
    text = ILLEGAL_CHARACTERS_RE.sub("\N{REPLACEMENT CHARACTER}", text)
    is_number = not is_text and number(text) is not None
    cell_type = XLSX_NUMBER if is_number or not text else XLSX_TEXT
    return cell_type, text


def _write_xlsx(path: Path, rows: list[Sequence[Any]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(rows) > XLSX_ROWS:
        raise DesignError(f"An xlsx sheet holds {XLSX_ROWS:,} rows. Use .csv.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("runs")

    def typed_cell(value: Any) -> Any:
        # A workbook has no time zones, so a time with one is written as text.
        if isinstance(value, bool | date | time | timedelta) and getattr(value, "tzinfo", None) is None:
            return WriteOnlyCell(sheet, value)
        cell_type, text = xlsx_cell(value)
        cell = WriteOnlyCell(sheet, text or None)
        # Left to itself, openpyxl would round a float to 16 digits, and take text that starts with = for a formula.
        cell.data_type = cell_type
        return cell

    for row in rows:
        sheet.append([typed_cell(value) for value in row])
    book.save(path)
