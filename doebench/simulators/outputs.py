"""Reading a simulator's outputs from what it printed or wrote."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from designs.errors import DesignError
from designs.files.numbers import output_value
from designs.files.text import decode

# Solvers print long logs, and their results come last.
_TAIL_BYTES = 1_000_000
_COMPLEX = re.compile(r"\(?[-+]?[\d.]+(?:[eE][-+]?\d+)? *[-+] *[\d.]+(?:[eE][-+]?\d+)?[ij]\)?")


def tail(path: Path, size: int = _TAIL_BYTES) -> str:
    with path.open("rb") as file:
        marked = file.read(2) in (b"\xff\xfe", b"\xfe\xff")
        file.seek(0 if marked else max(path.stat().st_size - size, 0))
        data = file.read()
    return decode(data) if marked else data.decode("utf-8-sig", errors="replace")


def read_outputs(text: str, names: Sequence[str]) -> list[complex]:
    """From a JSON object, from lines such as `name = value`, or from the last numbers. No names means one output."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    found = (
        _from_json(text, names)
        or _from_json(lines[-1] if lines else "", names)
        or _named(lines, names)
        or _last(lines, names)
    )
    if not found:
        wanted = f"{len(names)} outputs, {', '.join(names)}," if len(names) > 1 else "a number"
        raise DesignError(
            f"its output does not end in {wanted} but in {lines[-1][:100]!r}" if lines else "it gave no output"
        )
    return found


def from_python(result: Any, names: Sequence[str]) -> list[complex]:
    """From a number, a sequence of them, or a mapping by name. None marks a failed run."""
    import numpy as np

    try:
        values = [result[name] for name in names or result] if hasattr(result, "keys") else result
        flat = np.ravel(np.array(values, dtype=object))
        outputs = [float("nan") if value is None else output_value(str(value)) for value in flat]
    except KeyError as error:
        raise DesignError(f"its result lacks the output {error}") from None
    if None in outputs or len(outputs) != max(len(names), 1):
        raise DesignError(f"its result must be {max(len(names), 1)} numbers; got {str(result)[:100]}")
    return [value for value in outputs if value is not None]


def _from_json(text: str, names: Sequence[str]) -> list[complex]:
    try:
        result = json.loads(text)
    except (ValueError, RecursionError):
        return []
    return from_python(result, names) if isinstance(result, dict) else []


def _named(lines: list[str], names: Sequence[str]) -> list[complex]:
    values = []
    for name in names:
        pattern = re.compile(rf"(?<![^\s,;]){re.escape(name)}\s*[=:]\s*({_COMPLEX.pattern}|\S+)", re.IGNORECASE)
        cells = next((cells for line in reversed(lines) if (cells := pattern.findall(line))), None)
        value = output_value(cells[-1].rstrip(",;")) if cells else None
        if value is None:
            return []
        values.append(value)
    # A log may name an output on its way, and then print the final value alone.
    return [] if _last(lines, names) else values


def _numbers(line: str) -> list[complex]:
    joined = _COMPLEX.sub(lambda match: match[0].replace(" ", ""), line.strip("[]"))
    values = [
        output_value(cell.strip("(") if ")" not in cell else cell if "(" in cell else cell.strip(")"))
        for cell in re.split(r"[\s,;]+", joined)
        if cell
    ]
    return [] if None in values else [value for value in values if value is not None]


def _last(lines: list[str], names: Sequence[str]) -> list[complex]:
    """All on the last line, or one on each of the last lines."""
    count = max(len(names), 1)
    rows = [_numbers(line) for line in lines[-count:]]
    if rows and len(rows[-1]) == count:
        return rows[-1]
    return [row[0] for row in rows] if [len(row) for row in rows] == [1] * count else []
