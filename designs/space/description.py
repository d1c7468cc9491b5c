"""A space as plain data: the content of a TOML problem file, and what a campaign stores."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from itertools import combinations
from typing import Any

import numpy as np

from designs.space.input_base import Input, is_number
from designs.space.input_settings import check_keys, input_from, settings_of
from designs.space.outputs import Output, curve_of
from designs.support.arrays import Floats
from designs.support.errors import DesignError

_LIST_KEYS = ("outputs", "constraints", "correlations")
_TOP_KEYS = ("inputs", *_LIST_KEYS, "simulator")
# A stored problem keeps its outputs as a list of names, as format 1 of the campaign file has them, and their settings
# under this key. Users do not write it, so no message suggests it.
_DECLARED = "declared"
# The outputs that have a formula are in no run, so they are stored apart.
_FORMULAS = "formulas"
_OUTPUT_DEFAULTS = {field.name: field.default for field in fields(Output) if field.name != "name"}


def arguments_from(description: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keyword arguments with which `Space` builds the problem that is described."""
    _check_layout(description)
    inputs = description["inputs"]
    return {
        "inputs": [input_from(name, settings) for name, settings in inputs.items()],
        "constraints": description.get("constraints", ()),
        "outputs": [
            *_outputs_from(description.get("outputs", []), description.get(_DECLARED, {})),
            *_outputs_from(description.get(_FORMULAS, {}), {}),
        ],
        "rank_correlation": _correlation_matrix(description.get("correlations", []), list(inputs)),
    }


def _check_layout(description: Mapping[str, Any]) -> None:
    """Check that the top level has known keys, and a table or a list wherever one belongs."""
    check_keys([key for key in description if key not in (_DECLARED, _FORMULAS)], _TOP_KEYS, "key")
    if not isinstance(description.get("simulator", {}), Mapping):
        raise DesignError('simulator must be a table: [simulator], with a line such as command = "sim {width}".')
    inputs = description.get("inputs")
    if not isinstance(inputs, Mapping) or not inputs:
        raise DesignError("A problem needs a table [inputs], with a line such as: width = { min = 1, max = 10 }")
    for key in _LIST_KEYS:
        # In TOML, every line below [inputs] belongs to that table.
        if isinstance(inputs.get(key), list):
            raise DesignError(f"{key} stands under [inputs]. Move it above that line.")
        value = description.get(key, [])
        is_table_of_outputs = key == "outputs" and isinstance(value, Mapping)
        if not isinstance(value, list) and not is_table_of_outputs:
            raise DesignError(f"{key} must be a list, in square brackets.")


def _outputs_from(listed: list[Any] | Mapping[str, Any], declared: Mapping[str, Any]) -> list[Output]:
    """Return the outputs of a table of settings, or of a list of names whose settings are in `declared`."""
    outputs = []
    for name in listed:
        if isinstance(listed, Mapping):
            settings = listed[name]
        elif str(name) in declared:
            settings = declared[str(name)]
        else:
            # A point of a curve has the curve's settings.
            curve, _ = curve_of(str(name))
            settings = declared.get(curve, {})
        if not isinstance(settings, Mapping):
            raise DesignError(f"Output {name!r} must be a table, such as {{}} or {{ log = true }}; got {settings!r}.")
        check_keys(settings, _OUTPUT_DEFAULTS, f"key of the output {name!r}:")
        outputs.append(Output(name, **settings))
    return outputs


def _correlation_matrix(entries: list[Any], names: list[str]) -> Floats | None:
    """Return the rank correlations that are listed pair by pair as a matrix, or None if there are none."""
    if not entries:
        return None
    matrix = np.eye(len(names))
    seen = set()
    for entry in entries:
        _check_correlation(entry, names)
        first, second = entry["inputs"]
        i, j = sorted([names.index(first), names.index(second)])
        if i == j or (i, j) in seen:
            raise DesignError(f"The correlation of {first!r} and {second!r} must be of two inputs, and given once.")
        seen.add((i, j))
        matrix[i, j] = entry["rank"]
        matrix[j, i] = entry["rank"]
    return matrix


def _check_correlation(entry: Any, names: list[str]) -> None:
    how_to_write = 'A correlation is written { inputs = ["a", "b"], rank = 0.7 }, with rank between -1 and 1.'
    if not isinstance(entry, Mapping):
        raise DesignError(how_to_write)
    check_keys(entry, ["inputs", "rank"], "key of a correlation:")
    is_pair = isinstance(entry.get("inputs"), list) and len(entry["inputs"]) == 2
    has_rank = is_number(entry.get("rank")) and abs(entry["rank"]) < 1
    if not is_pair or not has_rank:
        raise DesignError(how_to_write)
    check_keys(entry["inputs"], names, "input in a correlation:")


def description_of(
    inputs: Sequence[Input], constraints: Sequence[Any], outputs: Sequence[Output], rank_correlation: Floats | None
) -> dict[str, Any]:
    """Return the plain data from which `arguments_from` gives these arguments back."""
    if not all(isinstance(constraint, str) for constraint in constraints):
        raise DesignError("A constraint that is a Python function cannot be stored. Write it as an expression.")
    description: dict[str, Any] = {}
    formulas = {output.name: _output_settings(output) for output in outputs if output.formula}
    if formulas:
        description[_FORMULAS] = formulas
    outputs = [output for output in outputs if not output.formula]
    declared = {}
    for output in outputs:
        if settings := _output_settings(output):
            declared[output.name] = settings
    if declared:
        description[_DECLARED] = declared
    description["inputs"] = {input_.name: settings_of(input_) for input_ in inputs}
    description["outputs"] = [output.name for output in outputs]
    description["constraints"] = list(constraints)
    description["correlations"] = _correlation_entries(inputs, rank_correlation)
    return description


def _output_settings(output: Output) -> dict[str, Any]:
    """Return those of the output's settings that differ from their defaults."""
    values = {key: getattr(output, key) for key, default in _OUTPUT_DEFAULTS.items() if getattr(output, key) != default}
    return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}


def _correlation_entries(inputs: Sequence[Input], matrix: Floats | None) -> list[dict[str, Any]]:
    if matrix is None:
        return []
    pairs = combinations(range(len(inputs)), 2)
    return [{"inputs": [inputs[i].name, inputs[j].name], "rank": float(matrix[i, j])} for i, j in pairs]
