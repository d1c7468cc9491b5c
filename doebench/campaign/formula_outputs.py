"""Values, bands and slopes of the outputs that have a formula, from those of their parts.

A table here has the outputs `names` along its last axis. `inputs` has the columns of the inputs by name, shaped so
that they broadcast against one output's values.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from designs.space.computed_outputs import FormulaOutputs
from designs.support.arrays import Floats

# Of the size of an input.
_RELATIVE_STEP = 1e-6


def _parts(formulas: FormulaOutputs, name: str, table: Any, names: Sequence[str]) -> dict[str, Any]:
    """Return the column of each part. A point that a curve lacks, or a complex value, is NaN."""
    columns = {}
    for part in formulas.parts(name):
        column = table[..., names.index(part)] if part in names else np.full(table.shape[:-1], np.nan)
        columns[part] = np.where(column.imag == 0, column.real, np.nan) if np.iscomplexobj(column) else column
    return columns


def values(formulas: FormulaOutputs, name: str, table: Any, names: Sequence[str], inputs: Mapping[str, Any]) -> Floats:
    """Return a formula's values. They are NaN where a part is, even if the formula would pass over it."""
    parts = _parts(formulas, name, table, names)
    result = np.broadcast_to(formulas.evaluate(name, {**inputs, **parts}), table.shape[:-1])
    lacks_a_part = np.isnan(list(parts.values())).any(axis=0)
    return np.where(lacks_a_part, np.nan, result)


def band(
    formulas: FormulaOutputs, name: str, tables: Sequence[Any], names: Sequence[str], inputs: Mapping[str, Any]
) -> tuple[Floats, Floats]:
    """Return the ends of a formula's band. `tables` has the parts' predictions, lower ends and upper ends.

    Each part is moved to its two ends alone, and then all go the way that lowers the formula, and the other way. Parts
    of one simulator often err together, so this takes the worst case, which is exact for a monotone formula.
    """
    middle, low, high = (_parts(formulas, name, table, names) for table in tables)

    def at(parts: Mapping[str, Any]) -> Floats:
        return np.broadcast_to(formulas.evaluate(name, {**inputs, **parts}), tables[0].shape[:-1])

    trials = [at(middle)]
    lowering = {}
    raising = {}
    for part in middle:
        trials += [at(middle | {part: low[part]}), at(middle | {part: high[part]})]
        rises = trials[-1] >= trials[-2]
        lowering[part] = np.where(rises, low[part], high[part])
        raising[part] = np.where(rises, high[part], low[part])
    # Where a part makes no difference alone, as the lesser in a maximum, its direction is unknown.
    trials += [at(lowering), at(raising), at(low), at(high)]
    # An end may lie where the formula is undefined.
    is_defined = np.isfinite(values(formulas, name, tables[0], names, inputs))
    return np.where(is_defined, np.fmin.reduce(trials), np.nan), np.where(is_defined, np.fmax.reduce(trials), np.nan)


def derivative(
    formulas: FormulaOutputs, name: str, tables: Sequence[Any], names: Sequence[str], inputs: dict[str, Any], by: str
) -> Floats:
    """Return a formula's derivative by one input. `tables` has the parts' predictions, and their derivatives by it."""
    predictions, slopes = tables
    if inputs[by].dtype == object:
        return np.full(len(predictions), np.nan)
    step = _RELATIVE_STEP * np.where(inputs[by] == 0, 1, np.abs(inputs[by]))
    ends = []
    for signed in (step, -step):
        moved = inputs | {by: inputs[by] + signed}
        ends.append(values(formulas, name, predictions + signed[:, None] * slopes, names, moved))
    return (ends[0] - ends[1]) / (2 * step)
