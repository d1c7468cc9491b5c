"""The script that calls a user's function for one run: `python call_function.py FILE NAME INPUTS`.

It writes the result to outputs.json. It imports nothing of doebench's, so that it starts quickly. Its path is part of
the command line that campaigns store, so it must stay where it is.
"""

import dataclasses
import inspect
import json
import os
import sys
from collections.abc import Callable
from importlib import util
from inspect import Parameter
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)


def call(function: Callable[..., Any], inputs: dict[str, Any], seed: int = 0) -> Any:
    """Call a function with the inputs by name, or as one array if it takes one argument that is no input's."""
    parameters = dict(inspect.signature(function).parameters)
    keywords = {}
    # A seed that is an input, or that has a default of the user's choice, is not ours to set.
    if "seed" in parameters and "seed" not in inputs and parameters["seed"].default in (Parameter.empty, None):
        keywords["seed"] = seed
        del parameters["seed"]
    required = [name for name, parameter in parameters.items() if _is_required(parameter)]
    if len(required) == 1 and required[0] not in inputs:
        return function(_as_array(list(inputs.values())), **keywords)
    return function(**inputs, **keywords)


def _is_required(parameter: Parameter) -> bool:
    return parameter.default is Parameter.empty and parameter.kind in _POSITIONAL


def _as_array(values: list[Any]) -> np.ndarray:
    has_categories = any(type(value) in (str, bool) for value in values)
    return np.array(values, dtype=object if has_categories else float)


def _load_module(file: Path) -> ModuleType:
    """Load the user's file as a module that other processes can import, so that it may use multiprocessing."""
    sys.path.insert(0, str(file.parent))
    is_importable = "." not in file.stem and file.stem not in sys.modules
    name = file.stem if is_importable else "_simulator"
    spec = util.spec_from_file_location(name, file)
    assert spec is not None and spec.loader is not None
    module = util.module_from_spec(spec)
    sys.modules[name] = module
    spec.loader.exec_module(module)
    return module


def as_texts(value: Any) -> list[str]:
    """Return all the numbers in a value, in order, as texts. A masked one is "nan"; true and false are 1 and 0."""
    if isinstance(value, list | tuple):
        return [text for item in value for text in as_texts(item)]
    if isinstance(value, np.ma.MaskedArray):
        mask = np.ravel(np.ma.getmaskarray(value))
        return ["nan" if is_masked else text for text, is_masked in zip(as_texts(value.data), mask, strict=True)]
    items = np.ravel(np.array(value, dtype=object))
    return [str(int(item)) if isinstance(item, bool | np.bool_) else str(item) for item in items]


def shaped_texts(value: Any) -> Any:
    """Do as `as_texts` does, but keep the lists within lists, by which a gradient is told from the values."""
    if isinstance(value, list | tuple):
        return [shaped_texts(item) for item in value]
    return np.reshape(as_texts(value), np.array(value, dtype=object).shape).tolist()


def _serialize(result: Any) -> list[Any]:
    """Return a function's result as [kind, names, values], which JSON can hold.

    The kind is "named" if the values go by their names, "bare" if they go by their order, and "tuple" for a named
    tuple, which may go by either.
    """
    if dataclasses.is_dataclass(result):
        result = vars(result)
    if hasattr(result, "items") and not all(isinstance(key, int) for key, _ in result.items()):
        names = [str(key) for key, _ in result.items()]
        return ["named", names, [as_texts(value) for _, value in result.items()]]
    dtype = getattr(result, "dtype", None)
    if fields := getattr(dtype, "names", None):
        return ["named", fields, [as_texts(result[field]) for field in fields]]
    if hasattr(result, "_fields"):
        return ["tuple", result._fields, [as_texts(value) for value in result]]
    if result is None:
        return ["bare", [], None]
    if isinstance(result, dict):
        result = list(result.values())
    return ["bare", [], shaped_texts(result)]


def main(file: Path, name: str, inputs: Path) -> None:
    """Call the function of this name in this file, with the inputs in a JSON file."""
    # The path is made absolute first, since the function may change the current folder.
    outputs = Path("outputs.json").absolute()
    values = json.loads(inputs.read_text())
    function = getattr(_load_module(file), name)
    seed = int(os.environ.get("DOEBENCH_SEED", 0))
    result = call(function, values, seed)
    outputs.write_text(json.dumps(_serialize(result)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
