"""A campaign's model as plain data, from the user's values to the user's units.

`designs.surrogates.portable` describes each surrogate, which sees scaled coordinates. This module adds the problem
around it: the inputs and outputs, their conditions and constraints, and the way from values to those coordinates.
"""

from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np

from designs.space.distributed import Distributed
from designs.space.inputs import Input, as_text
from designs.space.model_coordinates import coordinates_of
from designs.space.space import Space
from designs.support.arrays import Floats
from designs.support.errors import DesignError
from designs.surrogates import portable
from doebench import __version__
from doebench.answers.export.symbols import condition_program, constraint_program, formula_program
from doebench.campaign.groups import Group
from doebench.campaign.model import Model

_OPTIONAL_KEYS = ("min", "max", "formula")


def described(model: Model, with_bands: bool = False) -> dict[str, Any]:
    """Return a campaign's model as data that JSON can hold. In it, a category's value is its place among `categories`.

    Parameters
    ----------
    model : Model
        The model, which must be the emulator or Kriging.
    with_bands : bool
        Whether to include what it takes to compute bands.

    Returns
    -------
    dict
        "about", "inputs" and "outputs" are for people too. "conditions" and "constraints" hold programs, and "groups"
        has a surrogate for each set of outputs that the same runs have. "formulas" has the outputs that are computed
        from those, and "failures" a classifier of the runs that failed, if any did.

    Raises
    ------
    DesignError
        If the model is of another type, or its covariance function cannot be exported.
    """
    if model.name not in portable.MODELS:
        raise DesignError(
            f"Only the emulator and Kriging can be exported, and this model is {model.name}. Give --model emulator, "
            "and compare it with `predict --model emulator`."
        )
    space = model.campaign.space
    about = {"campaign": model.campaign.path.name, "model": model.name, "runs": model.runs, "doebench": __version__}
    constraints = [{"text": text, "violation": constraint_program(space, text)} for text in map(str, space.constraints)]
    description = {
        "about": about,
        "inputs": _describe_inputs(model),
        "outputs": _describe_outputs(model),
        "conditions": [_describe_condition(space, k) for k in space.conditions.rules],
        "constraints": constraints,
        "groups": [_describe_group(model, group, with_bands) for group in model.groups],
        "formulas": _describe_formulas(model),
        "failures": _describe_failures(model),
    }
    return portable.plain(description)


def as_number(input_: Input, value: Any) -> float:
    """Return an input's value as the data holds it: a category as its place in the list, and a number as it is."""
    if input_.categories:
        return float(input_.categories.index(as_text(value)))
    return float(value)


def _describe_inputs(model: Model) -> dict[str, Any]:
    runs = model.explored_points()
    units = model.campaign.units
    inputs = {}
    for k, input_ in enumerate(model.campaign.space.inputs):
        inputs[input_.name] = _describe_range(input_, runs[:, k]) | {"unit": units.get(input_.name)}
    # Of fidelities that are texts, the finest is the only category.
    if (fidelity := model.campaign.space.fidelity) and not fidelity.categories:
        inputs[fidelity.name]["finest"] = fidelity.fidelities[-1]
    return inputs


def _describe_range(input_: Input, runs: Any) -> dict[str, Any]:
    """Return the input's categories and any that no run has, or else its bounds and the range of the runs.

    An infinite bound is None.
    """
    if input_.categories:
        tried = {as_text(value) for value in runs}
        untried = [category for category in input_.categories if category not in tried]
        return {"categories": input_.categories, **({"untried": untried} if untried else {})}
    if isinstance(input_, Distributed):
        low, high = input_.distribution.support()
    else:
        low, high = input_.from_unit(np.array([0.0, 1.0]))
    return {
        "min": float(low) if np.isfinite(low) else None,
        "max": float(high) if np.isfinite(high) else None,
        "runs_from": float(runs.min()),
        "runs_to": float(runs.max()),
        **({"periodic": True} if input_.is_periodic else {}),
    }


def _describe_outputs(model: Model) -> dict[str, Any]:
    """Describe the outputs that have a model. Their errors are None if there are too few runs to estimate them."""
    check = model.check()
    errors_by_name = check.get("outputs", {}) if check else {}
    units = model.campaign.units
    outputs = {}
    for name in model.modelled:
        k = model.outputs.index(name)
        declared = model.declared[k]
        errors = errors_by_name.get(name, {})
        outputs[name] = {
            "unit": units.get(name, declared.unit),
            "log": bool(model.logged[k]),
            "rmse": errors.get("rmse"),
            "rrse": errors.get("rrse"),
        }
        outputs[name] |= {key: getattr(declared, key) for key in _OPTIONAL_KEYS if getattr(declared, key) is not None}
    return outputs


def _describe_condition(space: Space, k: int) -> dict[str, Any]:
    """Describe when input k applies. Where it does not, the model sees "middle" and the constraints see "otherwise"."""
    input_ = space.inputs[k]
    return {
        "input": k,
        "when": input_.when,
        "violation": condition_program(space, str(input_.when)),
        "controls": space.conditions.rules[k].controls,
        "middle": as_number(input_, input_.from_unit(np.full(1, 0.5))[0]),
        "otherwise": as_number(input_, space.conditions.values[k]),
    }


def _describe_group(model: Model, group: Group, with_bands: bool) -> dict[str, Any]:
    # Each output of a complex group has two columns. Some of those outputs may still be real.
    y = group.data.y[group.data.done]
    is_complex = y.imag.any(axis=0) if np.iscomplexobj(y) else None
    return {
        "outputs": [model.outputs[k] for k in group.columns],
        "complex": is_complex,
        "coordinates": _describe_coordinates(model.campaign.space, group.surrogate.scaled),
        "untried": _describe_untried(model.campaign.space, group),
        **portable.described(group.surrogate, with_bands),
    }


def _describe_coordinates(space: Space, scaled: Callable[[Floats], Floats]) -> list[dict[str, Any]]:
    """Describe each coordinate as `coordinates_of` does, but after a model has scaled it."""
    coordinates = coordinates_of(space)
    starts = np.array([coordinate["start"] for coordinate in coordinates])
    rises = np.array([coordinate["rise"] for coordinate in coordinates])
    scaled_starts, scaled_ends = scaled(np.array([starts, starts + rises]))
    for coordinate, start, end in zip(coordinates, scaled_starts, scaled_ends, strict=True):
        coordinate["start"] = start
        coordinate["rise"] = end - start
    return coordinates


def _describe_untried(space: Space, group: Group) -> dict[str, Any] | None:
    """Describe the coordinates that no run has varied, less their one value, and the errors where they are not 0."""
    if not group.has_untried_values:
        return None
    of_runs = group.places[group.data.done.argmax()]
    coordinates = _describe_coordinates(space, lambda places: places - of_runs)
    return {"coordinates": list(compress(coordinates, group.unvaried)), "errors": group.untried_error}


def _describe_formulas(model: Model) -> dict[str, Any]:
    """Describe each formula as a program of the inputs and then its parts."""
    space = model.campaign.space
    names = [name for name in space.formulas.declared if name in model.modelled]
    return {name: {"parts": space.formulas.parts(name), "value": formula_program(space, name)} for name in names}


def _describe_failures(model: Model) -> dict[str, Any] | None:
    failures = model.failures()
    if failures is None:
        return None
    coordinates = _describe_coordinates(model.campaign.space, failures.scaled)
    return {"coordinates": coordinates, **portable.describe_classifier(failures.classifier)}
