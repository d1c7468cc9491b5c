"""Placeholders such as {width:.3f} in a command, and the value that the simulator really receives for each input.

A format rounds a value. The campaign stores the rounded value, since that is the one that the outputs belong to.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from designs.space.fidelity import Fidelity
from designs.space.inputs import Input, as_text
from designs.space.space import Space
from designs.support.errors import DesignError, unknown, warn
from doebench.io.numbers import PLAIN
from doebench.runs import LARGEST_SEED
from doebench.simulators.fixed_width import check_format

# CalculiX reads no more characters of a number, and says nothing of the rest.
MAX_NUMBER_WIDTH = 20
# With so many significant digits any float fits that width, as in -1.234567890123e-100.
_DIGITS_THAT_FIT = 13
_TRIAL_POINTS = 200
_TRIAL_VALUES_OF_AN_INPUT = 101

# Such as {width} or {width:.3f}.
_PLACEHOLDER = re.compile(
    r"""
      \{\{ | \}\}                       # a doubled brace stands for a single one
    | \{ (?P<name> [^{}:"']+ )          # no quotation marks, so that JSON is left alone
         (?: : (?P<format> [^{}]* ) )?
      \}
    """,
    re.VERBOSE,
)
# What a format may put within a number: thousands marks, and padding after the sign.
_DECORATION = re.compile(r"[,_]|(?<=-) +")


class TemplateField(Protocol):
    """A place in a template where an input goes."""

    def received(self, name: str, value: Any) -> Any:
        """Return the value that the solver reads here when the input has this value."""


# One way in which an input is sent: a format specification in a command, such as ".3f" or "", or a template's field.
Format = str | TemplateField
# For each name, all the ways in which it is sent.
Formats = Mapping[str, Collection[Format]]


def shortened(value: Any) -> Any:
    """Round a float whose text is too wide for some solvers. Any other value comes back as it is."""
    if isinstance(value, float) and len(repr(value)) > MAX_NUMBER_WIDTH:
        return float(f"{value:.{_DIGITS_THAT_FIT}g}")
    return value


def formats_in(words: Iterable[str]) -> dict[str, set[str]]:
    """Return the format specifications of each name in braces, with "" for a placeholder that has none."""
    formats: dict[str, set[str]] = {}
    for word in words:
        for match in _PLACEHOLDER.finditer(word):
            if match["name"]:
                formats.setdefault(match["name"], set()).add(match["format"] or "")
    return formats


def fill_placeholders(word: str, values: Mapping[str, Any]) -> str:
    """Return a word of a command with each placeholder replaced by its value."""

    def replacement(match: re.Match[str]) -> str:
        name = match["name"]
        if name is None:
            doubled_brace = match[0]
            return doubled_brace[0]
        if name not in values:
            raise unknown("name in the command's braces:", name, values)
        return _format_value(name, values[name], match["format"] or "")

    return _PLACEHOLDER.sub(replacement, word)


def _format_value(name: str, value: Any, specification: str) -> str:
    if isinstance(value, bool) and not specification.endswith("d"):
        value = as_text(value)
    try:
        check_format(specification)
        return format(value, specification)
    except ValueError as error:
        raise DesignError(f"{{{name}:{specification}}} in the command: {error}.") from None


def _received(name: str, value: Any, format_: Format) -> Any:
    """Return the value that the simulator reads when this one is written in this format."""
    if not isinstance(format_, str):
        return format_.received(name, value)
    if not format_ or isinstance(value, str | bool):
        return value
    if isinstance(value, int) and format_[-1] not in "eEfFgG%":
        # Only the formats of floats can round a whole number.
        return value
    text = _DECORATION.sub("", _format_value(name, value, format_))
    digits = re.search(PLAIN, text)
    assert digits is not None
    received = float(digits[0])
    if format_.endswith("%"):
        received = float(f"{received / 100:.15g}")
    if received == value:
        return value
    return int(received) if isinstance(value, int) else received


def _value_as_sent(name: str, value: Any, formats: Collection[Format]) -> Any:
    """Return one input as the simulator gets it. Of several formats, the one that rounds it least counts."""
    value = shortened(value)
    received = [_received(name, value, format_) for format_ in formats]
    if not received or value in received:
        return value
    return min(sorted(received), key=lambda rounded: abs(rounded - value))


def as_sent(inputs: Mapping[str, Any], formats: Formats) -> dict[str, Any]:
    """Return the inputs as the simulator gets them: short enough for any solver, and rounded by their formats."""
    return {name: _value_as_sent(name, value, formats.get(name, ())) for name, value in inputs.items()}


def trial_values(space: Space) -> list[dict[str, Any]]:
    """Return the values of all placeholders for some random points, always the same ones, to try formats on."""
    unit = space.region.sample(_TRIAL_POINTS, np.random.default_rng(0))
    if space.fidelity:
        unit = space.at_level(unit, np.arange(len(unit)) % len(space.fidelity.fidelities))
    points = space.proposed(unit)
    return [
        {"id": 1, "seed": LARGEST_SEED} | dict(zip(space.names, row, strict=True)) for row in space.typed_rows(points)
    ]


def check_formats(space: Space, formats: Formats) -> None:
    """Refuse a format that erases an input, as .3f does to a small one, and warn of one that leaves few values."""
    for input_ in space.inputs:
        if formats.get(input_.name) and input_.is_ordered and not input_.categories:
            _check_formats_of(input_, formats[input_.name])


def _check_formats_of(input_: Input, formats: Collection[Format]) -> None:
    name = input_.name
    if isinstance(input_, Fidelity):
        _check_fidelities(input_, formats)
        return
    values = input_.typed(input_.from_unit(np.linspace(0, 1, _TRIAL_VALUES_OF_AN_INPUT)))
    sent_by_format = {}
    for format_ in formats:
        sent_by_format[format_] = tuple(_value_as_sent(name, value, [format_]) for value in values)
    for format_, sent in sent_by_format.items():
        _check_distinct_values(name, format_, values, sent)
    if len(set(sent_by_format.values())) > 1:
        warn(f"{name} is sent with different numbers of digits. The value with the most digits is stored.")


def _check_fidelities(fidelity: Fidelity, formats: Collection[Format]) -> None:
    """Refuse a format that rounds a fidelity, since the run would then be of none of them."""
    for format_ in formats:
        for value in fidelity.fidelities:
            sent = _value_as_sent(fidelity.name, value, [format_])
            if sent != shortened(value):
                raise DesignError(
                    f"{_as_written(fidelity.name, format_)} turns {value} into {sent}. Give it more digits."
                )


def _check_distinct_values(name: str, format_: Format, values: Sequence[Any], sent: Sequence[Any]) -> None:
    before = len(set(values))
    after = len(set(sent))
    written = _as_written(name, format_)
    if after == 1 and before > 1:
        raise DesignError(f"{written} turns every value of {name} into the same one. Give it more digits.")
    if 2 * after <= before:
        warn(f"{written} leaves only about {after} values of {name}. Each run is stored as it is sent.")


def _as_written(name: str, format_: Format) -> str:
    """Return the placeholder or the field as the user wrote it."""
    if not isinstance(format_, str):
        return str(format_)
    return f"{{{name}:{format_}}}" if format_ else f"{{{name}}}"
