"""A table's columns of derivatives, which unlike those of other outputs may be left out."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.space.derivatives import derivatives_among
from designs.space.space import Space
from designs.support.errors import listed, note
from designs.support.names import find, folded
from doebench.io.table import Table

# A label that is at least this like a derivative's name is taken for a misspelling of it.
_LEAST_LIKENESS = 0.7


def outputs_to_read(table: Table, names: Sequence[str], space: Space, input_columns: Sequence[int]) -> list[str]:
    """Return the names without those of the derivatives that the table lacks. Refuse one that seems misspelt."""
    labels = table.header or []
    _refuse_undeclared_derivatives(table, space)
    lacking = [name for name in space.derivatives.names if not table.has(name)]
    if not lacking or not any(map(table.has, names)):
        return list(names)
    taken = {*input_columns, *(column for columns in find(names, labels).values() for column in columns)}
    unread = {folded(label): label for column, label in enumerate(labels) if column not in taken}
    for name in lacking:
        if close := get_close_matches(folded(name), unread, n=1, cutoff=_LEAST_LIKENESS):
            raise table.error(f"No column is named {name!r}. Is it {unread[close[0]]!r}? Then rename it.")
    note(f"{table.path} has no column of {listed(lacking, 3)}, so the runs are without those derivatives.")
    return [name for name in names if name not in lacking]


def _refuse_undeclared_derivatives(table: Table, space: Space) -> None:
    """Refuse a derivative that the problem lacks, if the table lacks its output: it might be that output misspelt."""
    lacking = [output.name for output in space.derivatives.values if output.gradient and not table.has(output.name)]
    for labels in derivatives_among(table.header or [], lacking).values() if lacking else ():
        for label in labels:
            if not any(find(space.derivatives.names, [label]).values()):
                raise table.error(f"{label!r} is none of the problem's derivatives: {listed(space.derivatives.names)}.")


def with_missing_derivatives(y: NDArray[Any], names: Sequence[str], space: Space) -> NDArray[Any]:
    """Return the columns with these names among all the problem's outputs, with NaN for the other derivatives."""
    if not space.derivatives or len(names) == len(space.outputs):
        return y
    whole = np.full((len(y), len(space.outputs)), np.nan, y.dtype)
    whole[:, [space.outputs.index(name) for name in names]] = y
    return whole
