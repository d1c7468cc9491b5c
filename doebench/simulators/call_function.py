"""Calls a user's function on one run: `python call_function.py FILE NAME INPUTS` writes outputs.json."""

import dataclasses
import inspect
import json
import os
import sys
from collections.abc import Callable
from importlib import util
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np


def call(function: Callable[..., Any], inputs: dict[str, Any], seed: int = 0) -> Any:
    """By name, unless the function takes one argument that is no input's. A parameter `seed` gets the run's."""
    parameters = list(inspect.signature(function).parameters.values())
    more = (
        {"seed": seed}
        if "seed" not in inputs and any(p.name == "seed" and p.default in (p.empty, None) for p in parameters)
        else {}
    )
    parameters = [p for p in parameters if p.name not in more]
    required = [
        p.name for p in parameters if p.default is p.empty and p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)
    ]
    if len(required) == 1 and required[0] not in inputs:
        return function(
            np.array(list(inputs.values()), dtype=object if {str, bool} & set(map(type, inputs.values())) else float),
            **more,
        )
    return function(**inputs, **more)


def _load(file: Path) -> ModuleType:
    """As a module that other processes can import, so that its functions can be sent to them."""
    sys.path.insert(0, str(file.parent))
    name = file.stem if "." not in file.stem and file.stem not in sys.modules else "_simulator"
    spec = util.spec_from_file_location(name, file)
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def as_texts(value: Any) -> list[str]:
    """Its numbers in order. A masked one is missing, and true and false are 1 and 0."""
    if isinstance(value, list | tuple):
        return [text for each in value for text in as_texts(each)]
    if isinstance(value, np.ma.MaskedArray):
        hidden = np.ravel(np.ma.getmaskarray(value))
        return ["nan" if masked else text for text, masked in zip(as_texts(value.data), hidden, strict=True)]
    cells = np.ravel(np.array(value, dtype=object))
    return [str(int(cell) if isinstance(cell, bool | np.bool_) else cell) for cell in cells]


def _returned(result: Any) -> list[Any]:
    """The kind of result, its names and its values, as plain data."""
    result = vars(result) if dataclasses.is_dataclass(result) else result
    if hasattr(result, "items") and not all(isinstance(key, int) for key, _ in result.items()):
        return ["named", [str(key) for key, _ in result.items()], [as_texts(value) for _, value in result.items()]]
    if fields := getattr(getattr(result, "dtype", None), "names", None):
        return ["named", fields, [as_texts(result[field]) for field in fields]]
    if hasattr(result, "_fields"):
        return ["tuple", result._fields, [as_texts(value) for value in result]]
    return [
        "bare",
        [],
        None if result is None else as_texts(list(result.values()) if isinstance(result, dict) else result),
    ]


def main(file: Path, name: str, inputs: Path) -> None:
    # The function may change the current folder.
    outputs, values = Path("outputs.json").absolute(), json.loads(inputs.read_text())
    result = call(getattr(_load(file), name), values, int(os.environ.get("DOEBENCH_SEED", 0)))
    outputs.write_text(json.dumps(_returned(result)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
