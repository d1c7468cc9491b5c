"""A table of points at which to predict."""

from pathlib import Path

import numpy as np

from designs.space.space import Space, Values
from doebench.io.large_tables import read_plain_points
from doebench.io.reader import read_table
from doebench.io.run_files import read_runs, runs_in


def read_points(
    path: Path, space: Space, encoding: str | None, decimal: str | None, sheet: str | None
) -> tuple[Values, dict[str, str]]:
    """Return a table's points and the units that it states. An input with fidelities may be left out."""
    if not (encoding or decimal or sheet) and (plain := read_plain_points(path, space)):
        return plain
    if space.fidelity is None or space.fidelity_axis is None:
        runs = read_runs(path, space, encoding, decimal, sheet)
        return runs.x, runs.units
    table = read_table(path, [*space.names, *space.outputs], space.words, encoding, decimal, sheet)
    if table.has(space.fidelity.name) if table.header else table.width != space.d - 1:
        runs = runs_in(table, space)
        return runs.x, runs.units
    runs = runs_in(table, Space([input_ for input_ in space.inputs if input_ is not space.fidelity]))
    points = np.insert(runs.x.astype(object), space.fidelity_axis, space.fidelity.fidelities[-1], axis=1)
    return space.as_values(points), runs.units
