"""Adding rows to a user's file, in its own style, with all that it holds left as it is."""

import codecs
import io
import re
import zipfile
from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape

from designs.files.formats import XLSX
from designs.files.table import Table
from designs.files.writer import XLSX_ROWS, text_line, xlsx_cell

_WIDE = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


def appended(data: bytes, table: Table, rows: Sequence[Sequence[Any]], encoding: str | None = None) -> bytes | None:
    """The file's new content, or None if its format allows no such change. The caller reads it back to be sure."""
    placed = [dict(zip(table.places, row, strict=True)) for row in rows]
    if data.startswith(XLSX):
        return _to_workbook(data, table.part, placed)
    return _to_text(data, table, placed, encoding) if table.delimiter else None


def _to_text(data: bytes, table: Table, rows: list[dict[int, Any]], encoding: str | None) -> bytes | None:
    encoding, spaced = _WIDE.get(data[:2], encoding or "utf-8"), table.delimiter == " "
    ends = {end: end.encode(encoding).removeprefix(codecs.BOM_UTF8) for end in ("\r\n", "\n", "\r")}
    end = next((end for end in ends if ends[end] in data), "\n")
    lines = [] if data.endswith((ends["\n"], ends["\r"])) else [""]
    for row in rows:
        # Between spaces, an empty cell could not be seen.
        cells = ["NA" if spaced and row.get(at) is None else row.get(at) for at in range(max(table.places) + 1)]
        lines.append(text_line(cells, table.delimiter, table.decimal or "."))
    try:
        return data + (end.join(lines) + end).encode(encoding).removeprefix(codecs.BOM_UTF8)
    except UnicodeError:
        return None


def _to_workbook(data: bytes, title: str, rows: list[dict[int, Any]]) -> bytes | None:
    """Edits the sheet's XML. Saving it through a library would lose charts, and the results of formulas."""
    import openpyxl
    from openpyxl.utils import get_column_letter

    name = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title]._worksheet_path
    source, result = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    before, closing, after = source.read(name).decode().rpartition("</sheetData>")
    numbered = [(int(found[1]), found.start()) for found in re.finditer(r'<row\b[^>]*?\br="(\d+)"', before)]
    if not closing or not numbered:
        return None
    # Rows at the end that are only formatted make way.
    filled = max(before.rfind("</v>"), before.rfind("</is>"), before.rfind("</f>"))
    last = max(row for row, start in numbered if start < filled)
    if last + len(rows) > XLSX_ROWS:
        return None
    cut, resume = (
        next((start for row, start in numbered if row > each), len(before)) for each in (last, last + len(rows))
    )

    def cell(place: str, value: Any) -> str:
        if isinstance(value, bool):
            return f'<c r="{place}" t="b"><v>{value:d}</v></c>'
        kind, text = xlsx_cell(value)
        inline = f'<c r="{place}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'
        return inline if kind == "s" else f'<c r="{place}"><v>{text}</v></c>' if text else ""

    new = "".join(
        f'<row r="{number}">' + "".join(cell(f"{get_column_letter(at + 1)}{number}", row[at]) for at in row) + "</row>"
        for number, row in enumerate(rows, last + 1)
    )
    size = re.compile(r'(<dimension ref="[A-Z]+\d+:[A-Z]+)(\d+)')
    head = size.sub(lambda found: f"{found[1]}{max(int(found[2]), last + len(rows))}", before[:cut], count=1)
    with zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as archive:
        edited = head + new + before[resume:] + closing + after
        for member in source.namelist():
            archive.writestr(member, edited if member == name else source.read(member))
    return result.getvalue()
