"""A run's outputs from what a Python function returned, on a thread or in a process of its own."""

import dataclasses
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from designs.space.derivatives import derivatives_among
from designs.support.errors import DesignError, listed
from designs.support.frames import labels_of
from designs.support.names import find
from doebench.io.numbers import output_value
from doebench.simulators.call_function import as_texts, shaped_texts
from doebench.simulators.conventions import Outputs
from doebench.simulators.gradient_lists import in_order_of_names, with_gradients_spread
from doebench.simulators.quantities import Reading


def from_python(result: Any, names: Sequence[str]) -> list[complex]:
    """Return the outputs in a number, a sequence of them, or anything that names them. None marks a missing value."""
    count = max(len(names), 1)
    if result is None:
        return [math.nan] * count
    if dataclasses.is_dataclass(result) and not isinstance(result, type):
        result = dataclasses.asdict(result)
    outputs = [_single_number(entry) for entry in _entries_for(result, names)]
    if None in outputs or len(outputs) != count:
        raise DesignError(f"its result must be {count} numbers; got {str(result)[:100]}")
    return [value for value in outputs if value is not None]


def _entries_for(result: Any, names: Sequence[str]) -> list[Any]:
    """Return the result's entry for each name, or all its entries in order if it has none of the names."""
    labels = labels_of(result) or []
    if find(names, labels):
        given = list(result) if isinstance(result, tuple) else [result[label] for label in labels]
        entries = with_gradients_spread(zip(labels, given, strict=True), names)
        positions = find(names, [label for label, _ in entries])
        unique = {name: entries[found[0]][1] for name, found in positions.items() if len(found) == 1}
        return [unique.get(name) for name in names]
    # A named tuple with other names still has an order.
    if labels and names and not isinstance(result, tuple):
        raise DesignError(f"its result lacks the output {listed(map(repr, names))}; it has {listed(map(repr, labels))}")
    if isinstance(result, Mapping):
        return list(result.values())
    return in_order_of_names(shaped_texts(result), names) if derivatives_among(names) else as_texts(result)


def _single_number(entry: Any) -> complex | None:
    texts = as_texts(entry)
    return output_value(texts[0]) if len(texts) == 1 else None


def is_serialized_result(text: str) -> bool:
    """Tell whether call_function.py wrote this text. A user's program may write an outputs.json of its own."""
    return text.startswith(('["named"', '["tuple"', '["bare"'))


def from_serialized(text: str, names: Sequence[str]) -> Outputs:
    """Return the outputs in what call_function.py wrote, by the same rules as for a function on a thread."""
    kind, labels, result = json.loads(text)
    if kind == "named" or (kind == "tuple" and find(names, labels)):
        result = dict(zip(labels, result, strict=True))
    values = zip(names or [""], from_python(result, names), strict=True)
    return Outputs({name: Reading(value, 1, text, name) for name, value in values}, {})
