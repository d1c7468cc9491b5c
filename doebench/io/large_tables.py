"""Reading the points of a very large table without holding each cell as an object.

Only the plainest CSV is read this way: a line of names, and then nothing but rows of numbers. The usual reader reads
its first rows too, and must agree. Any other file is left to that reader, which also words every error.
"""

import re
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from designs.space.space import Space
from designs.support.arrays import Floats
from designs.support.errors import DesignError, quietly
from doebench.io.grids import MAX_BYTES, MAX_CELLS, MAX_ROWS
from doebench.io.run_files import read_runs

_LARGE_BYTES = 2_000_000
_HEAD_LINES = 200
_BYTES_AT_ONCE = 1 << 22
# Anything but numbers, commas and line ends.
_NOT_PLAIN = re.compile(rb"[^0-9eE+\-.,\r\n]")


def read_plain_points(path: Path, space: Space) -> tuple[Floats, dict[str, str]] | None:
    """Return the points in a large, plain CSV file and the units that it states; or None for any other file."""
    if path.suffix.lower() != ".csv" or not path.is_file() or not _LARGE_BYTES <= path.stat().st_size <= MAX_BYTES:
        return None
    if any(input_.categories for input_ in space.inputs) or not _has_plain_rows(path):
        return None
    with TemporaryDirectory() as folder, path.open("rb") as file, quietly():
        head = Path(folder) / path.name
        head.write_bytes(b"".join(islice(file, _HEAD_LINES)))
        try:
            first_runs = read_runs(head, space, None, None)
            table = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2, encoding="latin-1")
        except (DesignError, ValueError):
            return None
    columns = first_runs.columns[: space.d]
    if len(first_runs.header) != table.shape[1] or len(columns) < space.d or not np.isfinite(table).all():
        return None
    points = table if columns == list(range(table.shape[1])) else table[:, columns]
    return (points, first_runs.units) if np.array_equal(points[: _HEAD_LINES - 1], first_runs.x) else None


def _has_plain_rows(path: Path) -> bool:
    """Return whether all after the first line is numbers and commas, within the limits and in complete lines."""
    lines = 0
    commas = 0
    with path.open("rb") as file:
        last = file.readline(_BYTES_AT_ONCE)
        while block := file.read(_BYTES_AT_ONCE):
            lines += block.count(b"\n")
            commas += block.count(b",")
            if _NOT_PLAIN.search(block) or lines > MAX_ROWS or lines + commas > MAX_CELLS:
                return False
            last = block
    return last.endswith(b"\n")
