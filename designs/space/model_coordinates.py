"""The coordinates in which a model sees a problem's points, as plain formulas of the inputs, and the way back."""

from typing import Any

import numpy as np

from designs.space.input_base import Input, as_text
from designs.space.space import Space
from designs.support.arrays import Floats


def coordinates_of(space: Space) -> list[dict[str, Any]]:
    """Describe each column of `Space.for_model` as start + rise·t, where t is (value − origin)/span.

    The value is that of the input numbered "input", its logarithm if "log" is true, or whether it is the category
    "level". A periodic input has two columns, in which t gives way to sin(2π·t + "phase").
    """
    ordered = [k for k, input_ in enumerate(space.inputs) if input_.is_ordered]
    region = space.region
    weights = region.weights or [1.0] * space.d
    coordinates = [{"input": k, **_straight_line(space.inputs[k], weights[k])} for k in ordered]
    for k in sorted(region.periodic):
        on_circle = {"start": 0.0, "rise": weights[k] / (2 * np.pi)}
        coordinates[ordered.index(k)] |= on_circle | {"phase": np.pi / 2}
        coordinates.append(coordinates[ordered.index(k)] | {"phase": 0.0})
    for k in sorted(region.categorical):
        one_hot = {"input": k, "origin": 0.0, "span": 1.0, "start": 0.0, "rise": weights[k] / np.sqrt(2)}
        coordinates += [one_hot | {"level": level} for level in range(region.levels[k])]
    return coordinates


def _straight_line(input_: Input, weight: float) -> dict[str, Any]:
    """Describe an ordered input's coordinate from two of its values. Categories count by their place in the list."""
    if input_.categories:
        values = np.array([0.0, 1.0])
        ends = (values + 0.5) / input_.levels
    else:
        # A distribution may have no ends.
        low, high = input_.from_unit(np.array([0, 1] if input_.is_periodic else [0.001, 0.999])).astype(float)
        # Where the input is fixed, any other value will do.
        values = np.array([low, high if high > low else low + (abs(low) or 1)])
        ends = input_.coordinate(values)
    origin, end = np.log(values) if input_.is_logarithmic else values
    line = {"start": weight * ends[0], "rise": weight * (ends[1] - ends[0])}
    return {"log": input_.is_logarithmic, "origin": origin, "span": end - origin, **line}


def inputs_at(space: Space, places: Floats) -> dict[str, Any]:
    """Undo `Space.for_model`: return each input's column as an expression takes it, with categories as text."""
    coordinates = coordinates_of(space)
    columns: dict[str, Any] = {}
    for k, input_ in enumerate(space.inputs):
        own = [column for column, coordinate in enumerate(coordinates) if coordinate["input"] == k]
        values = _numbers_at(coordinates[own[0]], places[:, own])
        if input_.categories:
            values = input_.from_unit((np.rint(values) + 0.5) / input_.levels)
        elif input_.levels:
            # The way there and back has left rounding errors, and an expression may compare with a level.
            level = input_.from_unit(input_.to_unit(values)).astype(float)
            values = np.where(np.isclose(level, values, rtol=1e-9, atol=1e-12), level, values)
        columns[input_.name] = values
    columns = _with_idle_inputs(space, columns)
    return {input_.name: for_expression(input_, columns[input_.name]) for input_ in space.inputs}


def _numbers_at(coordinate: dict[str, Any], places: Floats) -> Floats:
    """Return an input's values, or its categories' places, from its own columns of the coordinates."""
    if "level" in coordinate:
        return places.argmax(axis=1).astype(float)
    if "phase" in coordinate:
        t = np.arctan2(places[:, 1], places[:, 0]) / (2 * np.pi) % 1
    else:
        t = (places[:, 0] - coordinate["start"]) / (coordinate["rise"] or 1)
    values = coordinate["origin"] + coordinate["span"] * t
    return np.exp(values) if coordinate["log"] else values


def _with_idle_inputs(space: Space, columns: dict[str, Any]) -> dict[str, Any]:
    """Return the inputs' columns with each input that does not apply at its `otherwise`."""
    if not space.conditions.rules:
        return columns
    unit = np.column_stack([input_.to_unit(columns[input_.name]) for input_ in space.inputs])
    inactive = space.conditions.inactive(unit)
    idle = space.columns(unit)
    return {name: np.where(inactive[:, k], idle[name], columns[name]) for k, name in enumerate(space.names)}


def for_expression(input_: Input, values: Any) -> Any:
    """Return an input's values as an expression takes them: categories as text, and all else as floats."""
    if input_.categories:
        return np.array([as_text(value) for value in values], dtype=object)
    return values.astype(float)
