"""The places in a simulator's text that may give an output's value: after a label, in a pattern, or in JSON."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from designs.support import units
from designs.support.errors import DesignError
from designs.support.names import find, folded, split_unit
from doebench.io.notation import Notation
from doebench.io.numbers import TYPOGRAPHY, split_quantity
from doebench.simulators import patterns
from doebench.simulators.gradient_lists import with_gradients_spread
from doebench.simulators.quantities import NO_VALUE, Reading, Suffix, leading_number, read_suffix
from doebench.simulators.simulator import Unreadable

# No more of a line is looked at on either side of a match, so that one very long line cannot take long.
_MAX_CONTEXT = 2000
_MAX_BEFORE_A_LABEL = 200

_TERMINAL_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
# Fortran drops the E from an exponent of three digits, as in 1.234-105.
_BARE_EXPONENT = re.compile(r"(?<![\w.])(?P<mantissa>\d?\.\d{2,}+)(?=[-+][1-3]\d\d(?![\w.]))")
# This is far quicker to look for.
_SIGN_AFTER_A_DIGIT = re.compile(r"[-+](?<=\d.)[1-3]\d\d")
_JSON_OBJECT_START = re.compile(r'^[ \t]*(?=\{\s*")', re.MULTILINE)
# What may stand before a name that is a label of its own, and not the end of a longer one, as in "max flow".
_BEFORE_A_LABEL = re.compile(
    r"""
    (?: ^
      | [,;:|\t{>\]]                    # "step 3: flow"
      | \s-\s                           # "INFO - flow"
      | [=:] \s* [-+]? [\d.] \S*        # another value, as in "p = 3 bar flow"
        (?: \s+ (?P<word> \S+ ) )?      # which has to be its unit
        \s
    )
    \s* $
    """,
    re.VERBOSE,
)
# What follows the name in "flow [l/s] .... = ".
_AFTER_A_LABEL = r"""
    [ \t]*
    (?: \[ (?P<in_square_brackets> [^]\n]* ) \] | \( (?P<in_round_brackets> [^)\n]* ) \) )?
    [ \t.]* [=:] [ \t]*
"""
# What follows the name in '"flow": 3', "flow | 3" or "flow 3".
_AFTER_A_MENTION = r"""
    (?: ["'] [ \t]* : | [ \t]* \| | [ \t] )
    [ \t]* (?= [-+.]* \d )
"""
# These mean that a quantity has no unit.
_NO_UNIT = ("", "-", "1")
# These are units, but in v(in) and flow (min) they are part of a name.
_UNITS_THAT_ARE_WORDS = ("in", "min")


class _Occurrence(NamedTuple):
    """A match in the text, with its line's number and the parts of that line before it and after it."""

    match: re.Match[str]
    line: int
    before: str
    after: str

    def text(self, group: int = 0) -> str:
        return self.before + self.match[group] + self.after


class Log:
    """A simulator's text, without terminal colours, and with plain line ends, spaces, minus signs and exponents."""

    def __init__(self, text: str) -> None:
        text = _TERMINAL_COLOURS.sub("", text)
        text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip()
        text = text if text.isascii() else text.translate(TYPOGRAPHY)
        self.text = _BARE_EXPONENT.sub(r"\g<mantissa>E", text) if _SIGN_AFTER_A_DIGIT.search(text) else text
        self.last_line = self.text.rpartition("\n")[2]

    def _rest_of_line(self, position: int) -> str:
        return self.text[position : position + _MAX_CONTEXT].partition("\n")[0]

    def _occurrences(self, pattern: re.Pattern[str], position: int = 0) -> Iterator[_Occurrence]:
        """Yield each match from this position on, with the line around it."""
        return self._in_their_lines(pattern.finditer(self.text, position), group=0)

    def _in_their_lines(self, matches: Iterable[re.Match[str]], group: int) -> Iterator[_Occurrence]:
        """Yield each match in which the group takes part, with the line around that group."""
        line = 1
        counted_to = 0
        for match in matches:
            start, end = match.span(group)
            if start < 0:
                continue
            line += self.text.count("\n", counted_to, start)
            counted_to = start
            before = self.text[max(start - _MAX_CONTEXT, 0) : start].rpartition("\n")[2]
            yield _Occurrence(match, line, before, self._rest_of_line(end))

    def named(self, name: str) -> tuple[list[Reading], list[Reading]]:
        """Find `name = value` and `name: value`, in any letter case.

        Returns the readings in which the name is the whole label, and those in which it is only part of one.
        """
        pattern = re.compile(rf"(?<!\w)(?P<label>{re.escape(name)}){_AFTER_A_LABEL}", re.IGNORECASE | re.VERBOSE)
        whole: list[Reading] = []
        partial: list[Reading] = []
        for occurrence in self._occurrences(pattern):
            reading = leading_number(occurrence.after, occurrence.line, occurrence.text())
            if reading is None:
                continue
            match = occurrence.match
            bracketed = match["in_square_brackets"] or match["in_round_brackets"] or ""
            label_unit = bracketed if units.is_unit(bracketed) else ""
            reading = replace(reading, label=match["label"], unit=reading.unit or label_unit)
            # Brackets that hold no unit make another name.
            is_unit = (label_unit or bracketed in _NO_UNIT) and match["in_round_brackets"] not in _UNITS_THAT_ARE_WORDS
            if not _starts_a_label(occurrence.before):
                partial.append(replace(reading, words=""))
            elif is_unit:
                whole.append(reading)
            else:
                partial.append(replace(reading, words=match["in_square_brackets"] or ""))
        return whole, partial

    def mentions(self, name: str) -> list[Reading]:
        """Find lines where a number follows the name in another way, as in a nested object or a table's row."""
        pattern = re.compile(rf"(?<!\w){re.escape(name)}{_AFTER_A_MENTION}", re.VERBOSE)
        return [Reading(math.nan, occurrence.line, occurrence.text()) for occurrence in self._occurrences(pattern)]

    def matching(self, name: str, pattern: re.Pattern[str], decimal: str = "") -> list[Reading]:
        """Find the values that a user's pattern captures. A second group holds the imaginary part.

        The user has said that a group is one number, so it may hold thousands marks.
        """
        occurrences = list(self._in_their_lines(patterns.matches(name, pattern, self.text), group=1))
        if not occurrences:
            return []
        readings = [self._read_captured(name, occurrence, decimal) for occurrence in occurrences]
        return readings + self._missing_values_after(occurrences[-1].match, name)

    def _read_captured(self, name: str, occurrence: _Occurrence, decimal: str) -> Reading:
        match = occurrence.match
        digits, unit = split_quantity(match[1])
        value, doubt = _parse_captured(digits, decimal)
        if match.re.groups == 2:
            imaginary, imaginary_doubt = _parse_captured(match[2] or "", decimal)
            value = complex(value.real, imaginary.real)
            doubt = doubt or imaginary_doubt
        number_end = max(match.end(1), match.end(match.re.groups))
        rest = self._rest_of_line(number_end)
        suffix = Suffix(unit=unit) if unit else read_suffix(rest)
        # What the pattern itself matches after the number, the user has seen.
        ends_at_number = match.end() == number_end
        if not doubt and _is_cut_off(occurrence.before, digits, rest, ends_at_number):
            doubt = "is matched only in part"
        words = suffix.words if ends_at_number else ""
        return Reading(value, occurrence.line, occurrence.text(1), name, suffix.unit, doubt or suffix.doubt, words)

    def _missing_values_after(self, last_match: re.Match[str], name: str) -> list[Reading]:
        """Find a later NaN, which a pattern of digits passes over. An iterate would then stand for the result."""
        label = self.text[last_match.start() : last_match.start(1)].strip()
        if not label:
            return []
        pattern = re.compile(rf"{re.escape(label)}[ \t]*")
        return [
            Reading(math.nan, occurrence.line, occurrence.text(), name)
            for occurrence in self._occurrences(pattern, position=last_match.end())
            if NO_VALUE.match(occurrence.after)
        ]

    def in_json(self, names: Sequence[str]) -> list[list[Reading]]:
        """Return each name's readings in the JSON objects that start a line.

        With no names there is one output, and it is the entry of an object that has only one.
        """
        wanted = names or [""]
        readings: list[list[Reading]] = [[] for _ in wanted]
        for line, as_written in self._json_objects():
            try:
                entries = with_gradients_spread(as_written, names)
            except DesignError as error:
                raise Unreadable(f"in line {line}, {error}.") from None
            keys = [key for key, _ in entries]
            positions = find(names, keys)
            if not names and len(keys) == 1:
                positions = {"": [0]}
            for name, of_name in zip(wanted, readings, strict=True):
                of_name += [_read_json_entry(entries, index, line, name) for index in positions.get(name, ())]
        return readings

    def _json_objects(self) -> Iterator[tuple[int, Sequence[tuple[str, Any]]]]:
        """Yield the line and the entries of each outermost object. They are pairs, so a repeated key is kept."""
        decoder = json.JSONDecoder(object_pairs_hook=tuple)
        decoded_to = 0
        for occurrence in self._occurrences(_JSON_OBJECT_START):
            start = occurrence.match.end()
            if start < decoded_to:
                continue
            try:
                entries, decoded_to = decoder.raw_decode(self.text, start)
            except (ValueError, RecursionError):
                continue
            yield occurrence.line, entries


def _starts_a_label(before: str) -> bool:
    """Tell whether a name that follows this text is the start of a label."""
    match = _BEFORE_A_LABEL.search(before[-_MAX_BEFORE_A_LABEL:])
    if match is None:
        return False
    return not match["word"] or units.is_unit(match["word"].strip("[]()"))


def _is_cut_off(before: str, digits: str, rest: str, ends_at_number: bool) -> bool:
    """Tell whether a pattern has captured only part of a number, such as the 1 of 1.5, of -1 or of 1 234."""
    # A comma ends the number if that has its decimal point already, or if it stands in a line of fields with commas.
    has_decimal_point = "." in digits and not re.fullmatch(r"[-+]?\d{1,3}(\.\d{3})+", digits)
    is_a_field = has_decimal_point or re.search(r"([^\d\s]|\.\d+),$", before) or re.match(r",(\d\d?|\d{4,})\.\d", rest)
    goes_on = re.match(r"\d|\.\d|[eEdD][-+]?\d", rest) or (re.match(r",\d", rest) and not is_a_field)
    starts_earlier = re.search(r"[-\d.]$", before)
    if goes_on or starts_earlier:
        return True
    thousands_follow = re.fullmatch(r"[-+]?\d{1,3}", digits) and re.match(r" \d{3}(?!\d)", rest)
    return ends_at_number and bool(thousands_follow)


def _parse_captured(digits: str, decimal: str) -> tuple[complex, str]:
    """Return the value of what a group has captured, and any doubt about it."""
    if NO_VALUE.match(digits.strip()):
        return math.nan, ""
    try:
        value = Notation(decimal, grouped=bool(decimal)).value(digits)
    except DesignError:
        return math.nan, "has a mark that could stand for decimals or thousands, which --decimal settles"
    if value is None:
        return math.nan, "is not one number (for a complex one, give the pattern two groups)"
    return value, ""


def _read_json_entry(entries: Sequence[tuple[str, Any]], index: int, line: int, name: str) -> Reading:
    key, value = entries[index]
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    text = f"{json.dumps(key)}: {json.dumps(value)}"
    if isinstance(value, bool):
        value = int(value)
    reading = leading_number(str(value), line, text) or Reading(math.nan, line, text, doubt="holds no number")
    label = key if folded(key) == folded(name) else name
    _, key_unit = split_unit(key)
    if not reading.unit and units.is_unit(key_unit):
        reading = replace(reading, unit=key_unit)
    # An entry beside it, such as "unit" or "flow_units", may state the unit.
    unit_key = re.compile(rf"(?:{re.escape(key)}[_ ]?)?units?", re.IGNORECASE)
    stated_units = [str(other_value) for other_key, other_value in entries if unit_key.fullmatch(other_key)]
    return replace(reading, label=label, words=" ".join([reading.words, *stated_units]).strip())
