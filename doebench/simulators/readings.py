"""The places in a simulator's text that may give an output's value."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from designs import units
from designs.errors import DesignError
from designs.files.notation import Notation
from designs.files.numbers import PLAIN, TYPOGRAPHY, complex_number, number, output_value, split_quantity
from designs.names import find, folded, split_unit

_COMPLEX = rf"\(?(?:{PLAIN} ?[-+] ?|[-+]?){PLAIN[5:]}\*?(?:im|i|j)\b\)?"
_VALUE = re.compile(rf"(?P<complex>{_COMPLEX})|[-+]?[1-9]\d{{0,2}}(?:,\d{{3}})+\.\d+|{PLAIN}")
_NO_VALUE = re.compile(
    r"(?i)(?:[-+]?(?:nan|inf|infinity)\b(?:\(\w*\))?|-?1\.#\w+|\*{2,}|(?:none|null|n/?a|failed) *(?:$|[,;]))"
)
_UNCERTAINTY = re.compile(rf"\s*(?:±|\+/-|\+-)\s*{PLAIN}")
_MORE_DIGITS = re.compile(r"(?:\s*[-+*/^=,;]\s*|\s+|[.:'’])[-+(]?\.?\d")
_SUFFIX = re.compile(r"(\s*)(?:\[([^]]+)\]|\(([^)]+)\)|([^\s,;=:)\]}]++)(?!\s*[=:]))")
# What may stand before a name that is a label of its own, and not the end of another, as in "max flow".
_BEFORE_A_LABEL = re.compile(r"(?:^|[,;:|\t{>\]]|\s-\s|[=:]\s*[-+]?[\d.]\S*(?:\s+(?P<word>\S+))?\s)\s*$")
_STARTS_WITH_A_NUMBER = re.compile(r"(?im)^[ \t[(]*(?:[-+.]*\d|[-+]?(?:nan|inf|none|null)).*")
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_LONGEST_LINE = 2000


@dataclass(frozen=True)
class Reading:
    value: complex
    # The line's number, and its text.
    line: int
    text: str
    # The name as it is printed there; empty for a bare number.
    label: str = ""
    unit: str = ""
    # Why the value cannot be trusted, if it cannot.
    doubt: str = ""

    def __str__(self) -> str:
        return f"line {self.line}: {self.text.strip()[:120]!r}"


class Log:
    def __init__(self, text: str) -> None:
        text = _COLOURS.sub("", text).replace("\r\n", "\n").replace("\r", "\n").rstrip()
        self.text = text if text.isascii() else text.translate(TYPOGRAPHY)
        self.last_line = self.text.rpartition("\n")[2]

    def _lines_of(
        self, matches: Iterator[re.Match[str]], group: int = 0
    ) -> Iterator[tuple[re.Match[str], int, str, str]]:
        """Each match, its line's number, and the parts of that line before it and after it."""
        line, counted = 1, 0
        for match in matches:
            start, end = match.span(group)
            if start >= 0:
                line, counted = line + self.text.count("\n", counted, start), start
                before = self.text[max(start - _LONGEST_LINE, 0) : start].rpartition("\n")[2]
                yield match, line, before, self.text[end : end + _LONGEST_LINE].partition("\n")[0]

    def named(self, name: str) -> tuple[list[Reading], list[Reading]]:
        """From `name = value` and `name: value`, in any case: where the name is a whole label; where it ends one."""
        whole, partial = list[Reading](), list[Reading]()
        label = rf"(?i)(?<!\w)({re.escape(name)})[ \t]*(?:\[([^]\n]*)\]|\(([^)\n]*)\))?[ \t]*[=:][ \t]*"
        for match, line, before, after in self._lines_of(re.finditer(label, self.text)):
            reading, unit = _reading(after, line, before + match[0] + after), match[2] or match[3] or ""
            if reading is not None:
                start = _BEFORE_A_LABEL.search(before[-200:])
                alone = start and (not start["word"] or units.is_unit(start["word"].strip("[]()")))
                # Brackets with no unit make another name. So do those of v(in) and flow (min).
                is_whole = alone and (unit in ("", "-", "1") or units.is_unit(unit)) and match[3] not in ("in", "min")
                unit = reading.unit or (unit if units.is_unit(unit) else "")
                (whole if is_whole else partial).append(replace(reading, label=match[1], unit=unit))
        return whole, partial

    def matching(self, name: str, pattern: re.Pattern[str]) -> list[Reading]:
        """The user has said that the pattern's group is one number, so it may hold thousands marks."""
        found = []
        for match, line, before, after in self._lines_of(pattern.finditer(self.text), 1):
            (digits, unit), text = split_quantity(match[1]), before + match[1] + after
            try:
                value = Notation("", False).value(digits)
            except DesignError:
                value = None
            value = math.nan if _NO_VALUE.match(digits.strip()) else value
            unit, doubt = (unit, "") if unit else _unit(after)
            cut = re.match(r"\d|[.,]\d|[eEdD][-+]?\d", after) or re.search(r"[-\d.]$", before)
            doubt = "is not one number" if value is None else "is matched only in part" if cut else doubt
            found.append(Reading(math.nan if value is None else value, line, text, name, unit, doubt))
        return found

    def in_json(self, names: Sequence[str]) -> list[list[Reading]]:
        """For each name, from every JSON object that starts a line. With no names, an object's only entry."""
        found: list[list[Reading]] = [[] for _ in names or [""]]
        decoder, read_to = json.JSONDecoder(object_pairs_hook=tuple), 0
        for match, line, _, _ in self._lines_of(re.finditer(r'(?m)^[ \t]*(?=\{\s*")', self.text)):
            try:
                pairs, read_to = decoder.raw_decode(self.text, match.end()) if match.end() >= read_to else ((), read_to)
            except (ValueError, RecursionError):
                continue
            keys = [key for key, _ in pairs]
            places = find(names, keys) if names else {"": [0] * (len(keys) == 1)}
            for readings, name in zip(found, names or [""], strict=True):
                readings += [_of_entry(keys[at], pairs[at][1], line, name) for at in places.get(name, ())]
        return found

    def bare(self, names: Sequence[str]) -> list[list[Reading]]:
        """If the text ends in numbers: for each name, from every line that is laid out as those last ones are."""
        count, width = max(len(names), 1), len(_numbers(self.last_line))
        rows = [
            (line, match[0], values)
            for match, line, _, _ in (self._lines_of(_STARTS_WITH_A_NUMBER.finditer(self.text)) if width else ())
            if len(values := _numbers(match[0])) == width
        ]
        labels = self._labels_above(rows, width)
        if places := find(names, labels):
            columns = [[(at, *split_unit(labels[at])) for at in places.get(name, ())] for name in names]
            return [
                [
                    Reading(row[at], line, text, name, unit * units.is_unit(unit))
                    for line, text, row in rows
                    for at, _, unit in each
                ]
                for name, each in zip(names, columns, strict=True)
            ]
        if rows and width == count:
            return [[Reading(row[k], line, text) for line, text, row in rows] for k in range(count)]
        if (
            width == 1
            and all(len(_numbers(line)) == 1 for line in self.text.split("\n")[-count:] if line.strip())
            and len(rows) >= count
        ):
            singles = [Reading(row[0], line, text) for line, text, row in rows]
            return [singles[(len(rows) + k) % count :: count] for k in range(count)]
        return [[] for _ in range(count)]

    def _labels_above(self, rows: list[tuple[int, str, list[complex]]], width: int) -> list[str]:
        """The header of the numbers that the text ends in, if it has a label for each column."""
        numeric = {line for line, _, _ in rows}
        lines = enumerate(self.text.split("\n") if rows else (), 1)
        header = next((text for line, text in reversed(list(lines)) if line not in numeric and text.strip("-= \t")), "")
        ways = (re.split(gap, header.strip().lstrip("#% ")) for gap in (r"\s*[,;\t]\s*", r"\s+(?![([])", r"\s{2,}"))
        return next(([label.strip('"') for label in way] for way in ways if len(way) == width), [])


def _reading(after: str, line: int, text: str) -> Reading | None:
    """The number that `after` starts with, if it does."""
    after = re.sub(r"""^(["'])(.*?)\1""", r"\2", after)
    if _NO_VALUE.match(after):
        return Reading(math.nan, line, text)
    found = _VALUE.match(after)
    if found is None:
        is_list = re.match(r"[([]\s*[-+.]*\d", after)
        return Reading(math.nan, line, text, doubt="holds a list, or a pair") if is_list else None
    value, rest = complex_number(found[0]) if found["complex"] else number(found[0]), after[found.end() :]
    uncertainty = _UNCERTAINTY.match(rest)
    rest = rest[uncertainty.end() :] if uncertainty else rest
    unit, doubt = ("", "could hold one number or several") if _MORE_DIGITS.match(rest) else _unit(rest)
    return Reading(math.nan if value is None else value, line, text, unit=unit, doubt=doubt)


def _unit(rest: str) -> tuple[str, str]:
    """The unit that follows a number, and any doubt that what follows casts on it."""
    found = _SUFFIX.match(rest)
    if found is None:
        return "", ""
    word, attached = (found[2] or found[3] or found[4]).rstrip(".!"), not found[1] and bool(found[4])
    if word and (units.scales(word, attached) or re.match(r"\s*[x×] ?10", rest)):
        return "", f"has {word!r} after the number, which may multiply it"
    if units.is_unit(word) and not (word == "in" and rest[found.end() :].strip()):
        return word, ""
    return "", f"has {word!r} joined to the number" if attached and word.strip("\"'") else ""


def _of_entry(key: str, value: Any, line: int, name: str) -> Reading:
    value = value[0] if isinstance(value, list) and len(value) == 1 else value
    text, unit = f"{json.dumps(key)}: {json.dumps(value)}", split_unit(key)[1]
    reading = _reading(str(value), line, text) or Reading(math.nan, line, text, doubt="holds no number")
    label = name if folded(key) != folded(name) else key
    return replace(reading, label=label, unit=reading.unit or unit * units.is_unit(unit))


def _numbers(line: str) -> list[complex]:
    """All that the line holds, if it holds nothing else."""
    joined = re.sub(_COMPLEX, lambda match: match[0].replace(" ", "").strip("()"), line)
    cells = [cell for cell in re.split(r"[\s,;]+", joined.strip().strip("[]()")) if cell]
    values = [output_value(cell) if _VALUE.match(cell) or _NO_VALUE.match(cell) else None for cell in cells]
    return [] if None in values or line.strip().startswith("**") else [value for value in values if value is not None]
