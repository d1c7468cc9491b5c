"""What the page's model browser needs: the model as plain data, and a slider for each input.

`assets/browser.js` reads this data.
"""

from typing import Any

import numpy as np

from designs.space.distributed import Distributed
from designs.space.inputs import Input
from designs.space.outputs import curve_of
from designs.space.space import Space
from designs.support.arrays import Floats
from designs.support.seeds import stream
from designs.surrogates.portable import plain
from doebench.answers.export.model_data import as_number, described
from doebench.campaign.groups import Group
from doebench.campaign.model import Model

# The browser factorises each member's matrix itself, which beyond so many runs takes too long.
MOST_WITH_BANDS = 600
_MOST_STOPS = 101
# An input with up to so many stops gets a marker at each, and no line.
_MOST_MARKED_STOPS = 12
_DIGITS = 4
_SAMPLE_SIZE = 500
# An input that the equations let move by less than this is fixed by them.
_LEAST_FREEDOM = 1e-9


def browser_data(model: Model) -> dict[str, Any]:
    """Return the exported model, with the entries that the browser adds to it."""
    space = model.campaign.space
    has_bands = max(model.runs, *map(_observations, model.groups)) <= MOST_WITH_BANDS
    exported = described(model, has_bands)
    sliders = []
    for input_, start in zip(space.inputs, _starting_values(space), strict=True):
        sliders.append(_slider(input_) | {"start": as_number(input_, start)})
    additions = {
        # The page's JSON has its keys sorted, so the order of the names is given apart.
        "order": {"inputs": list(exported["inputs"]), "outputs": list(exported["outputs"])},
        "sliders": sliders,
        "followers": _followers(space),
        "curves": _curve_points(list(exported["outputs"])),
        "has_bands": has_bands,
    }
    return exported | plain(additions)


def _observations(group: Group) -> int:
    """Return the number of values and derivatives behind one of the group's outputs, at most."""
    arrays = [group.gradients, group.cheaper.gradients if group.cheaper else None]
    derivatives = sum(int(np.isfinite(array).sum(axis=(0, 2)).max()) for array in arrays if array is not None)
    return int(group.data.done.sum()) + derivatives


def _starting_values(space: Space) -> list[Any]:
    """Return the values that the sliders start at, in the user's units."""
    start = _central_point(space)
    values = space.typed_rows(space.proposed(start, _DIGITS))[0]
    # An inactive input may start to apply, and its value `otherwise` may lie outside its range.
    for k in np.flatnonzero(space.conditions.inactive(start)[0]).tolist():
        values[k] = space.inputs[k].from_unit(np.full(1, 0.5))[0]
    return values


def _central_point(space: Space) -> Floats:
    """Return one row: the middle of the cube if it is feasible, and otherwise a point near the region's centroid."""
    region = space.region
    middle = region.snap(np.full((1, space.d), 0.5))
    if region.feasible(middle)[0]:
        return middle
    sample = region.sample(_SAMPLE_SIZE, stream(0))
    squared_distances = np.square(sample - sample.mean(axis=0)).sum(axis=1)
    return sample[[squared_distances.argmin()]]


def _slider(input_: Input) -> dict[str, Any]:
    """Return the values that a slider stops at, whether its axis is logarithmic, and whether it is discrete."""
    if input_.categories:
        return {"stops": list(range(input_.levels)), "log": False, "discrete": True}
    stops = np.unique(input_.rounded(_stop_values(input_), _DIGITS))
    return {"stops": stops.astype(float), "log": input_.is_logarithmic, "discrete": len(stops) <= _MOST_MARKED_STOPS}


def _stop_values(input_: Input) -> Floats:
    """Return each level of a numeric input, or values that lie evenly on its axis."""
    if 0 < input_.levels <= _MOST_STOPS:
        unit = (np.arange(input_.levels) + 0.5) / input_.levels
    else:
        unit = np.linspace(0, 1, _MOST_STOPS)
    if not isinstance(input_, Distributed):
        return input_.from_unit(unit)
    # A distribution may have no ends.
    quantiles = input_.from_unit(np.clip(unit, 0.001, 0.999))
    if input_.is_discrete:
        return quantiles
    if input_.is_logarithmic:
        return np.geomspace(quantiles[0], quantiles[-1], _MOST_STOPS)
    return np.linspace(quantiles[0], quantiles[-1], _MOST_STOPS)


def _curve_points(outputs: list[str]) -> dict[str, Any]:
    """Return, for each output that is a point of a curve, the curve's name and the position along it."""
    points = {}
    for name in outputs:
        curve, position = curve_of(name)
        if position is not None:
            points[name] = (curve, position)
    return points


def _followers(space: Space) -> dict[int, list[float]]:
    """Return, for each input of an equation, how far all inputs move when it moves by 1, so that the equations hold."""
    equations = space.region.equations
    if not equations.texts:
        return {}
    axes = equations.axes.tolist()
    spans = np.array([np.ptp(space.inputs[k].from_unit(np.array([0.0, 1.0]))) for k in axes])
    # In the unit cube, row i is a step along axes[i], projected onto the plane of the equations' solutions.
    projection = equations.null_space.T @ equations.null_space
    followers = {}
    for i, k in enumerate(axes):
        if projection[i, i] > _LEAST_FREEDOM:
            moves = np.zeros(space.d)
            moves[axes] = projection[i] * spans / (projection[i, i] * spans[i])
            followers[k] = moves.tolist()
    return followers
