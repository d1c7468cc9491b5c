"""A gradient that a function or a JSON object gives as one list, and not derivative by derivative."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from designs.space.derivatives import derivatives_among
from designs.support.errors import DesignError, listed
from doebench.simulators.call_function import as_texts


def with_gradients_spread(entries: Iterable[tuple[Any, Any]], names: Sequence[str]) -> list[tuple[Any, Any]]:
    """Return the named entries, with each list such as `dlift` replaced by an entry for each of its derivatives."""
    by_label = {f"d{output}": derivatives for output, derivatives in derivatives_among(names).items()}
    spread: list[tuple[Any, Any]] = []
    for label, value in entries:
        if label not in by_label or label in names:
            spread.append((label, value))
            continue
        derivatives = by_label[label]
        numbers = as_texts(value)
        if numbers == ["None"]:
            continue
        if len(numbers) != len(derivatives):
            raise DesignError(f"{label} must be {len(derivatives)} numbers, {listed(derivatives)}; got {len(numbers)}")
        spread += [(name, "nan" if text == "None" else text) for name, text in zip(derivatives, numbers, strict=True)]
    return spread


def in_order_of_names(result: Any, names: Sequence[str]) -> list[Any]:
    """Return the numbers of a result that has the values and then any gradients. Refuse one that has them otherwise.

    A flat list may hold them all. Or else each gradient is a list of its own, or a row of one matrix.
    """
    sizes = [len(derivatives) for derivatives in derivatives_among(names).values()]
    value_count = len(names) - sum(sizes)
    parts = result if isinstance(result, list) else [result]
    if len(parts) > 1 and parts[-1] == "None" and len(as_texts(parts[:-1])) == value_count:
        parts = parts[:-1]
    numbers = as_texts(parts)
    if len(numbers) == value_count:
        return [*numbers, *[None] * sum(sizes)]
    # No list may hold both values and derivatives, or parts of two gradients.
    ends = {0, *accumulate(len(as_texts(part)) for part in parts)}
    rows = [row for part in parts for row in _rows_of(part)]
    row_ends = {0, *accumulate(map(len, rows))}
    is_flat = len(parts) == 1 and len(rows) == 1
    is_in_order = value_count in ends and row_ends >= set(accumulate(sizes, initial=value_count))
    if len(numbers) != len(names) or not (is_flat or is_in_order):
        gradients = f"a gradient of {sizes[0]}" if len(sizes) == 1 else f"{len(sizes)} gradients, a row for each output"
        shapes = [np.shape(np.array(part, dtype=object)) for part in parts]
        raise DesignError(f"its result must be {value_count} values, and then {gradients}; got the shapes {shapes}")
    return numbers


def _rows_of(part: Any) -> list[list[Any]]:
    """Return the innermost lists. A number is a list of one."""
    if not isinstance(part, list):
        return [[part]]
    if not any(isinstance(item, list) for item in part):
        return [part]
    return [row for item in part for row in _rows_of(item)]
