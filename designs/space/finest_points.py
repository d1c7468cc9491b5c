"""Points that leave out the input with fidelities, which then stand for the finest."""

from typing import Any

import numpy as np

from designs.space.space import Space
from designs.support.frames import by_name, labels_of, positional
from designs.support.names import matches


def with_finest_fidelity(space: Space, x: Any) -> Any:
    """Return points with the input that has fidelities at its finest, if they leave it out."""
    if space.fidelity is None or space.fidelity_axis is None:
        return x
    others = [name for name in space.names if name != space.fidelity.name]
    if labels := labels_of(x):
        if matches(space.fidelity.name, labels):
            return x
        x = by_name(x, others)
    points = np.atleast_2d(np.array(positional(x), dtype=object))
    if points.ndim != 2 or points.shape[1] != len(others):
        return x
    return np.insert(points, space.fidelity_axis, space.fidelity.fidelities[-1], axis=1)
