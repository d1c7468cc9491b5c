"""Calls a user's function on one run: `python call_function.py FILE NAME INPUTS` writes outputs.json."""

import dataclasses
import inspect
import json
import sys
from collections.abc import Callable
from importlib import util
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np


def call(function: Callable[..., Any], inputs: dict[str, Any]) -> Any:
    """By name, unless the function takes one argument that is no input's."""
    parameters = list(inspect.signature(function).parameters.values())
    required = [
        p.name for p in parameters if p.default is p.empty and p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)
    ]
    if len(required) == 1 and required[0] not in inputs:
        return function(
            np.array(list(inputs.values()), dtype=object if {str, bool} & set(map(type, inputs.values())) else float)
        )
    return function(**inputs)


def _load(file: Path) -> ModuleType:
    """As a module that other processes can import, so that its functions can be sent to them."""
    sys.path.insert(0, str(file.parent))
    name = file.stem if "." not in file.stem and file.stem not in sys.modules else "_simulator"
    spec = util.spec_from_file_location(name, file)
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _plain(value: Any) -> Any:
    cells = [str(cell) for cell in np.ravel(np.array(value, dtype=object))]
    return cells[0] if len(cells) == 1 else cells


def main(file: Path, name: str, inputs: Path) -> None:
    # The function may change the current folder.
    outputs, values = Path("outputs.json").absolute(), json.loads(inputs.read_text())
    result = call(getattr(_load(file), name), values)
    if dataclasses.is_dataclass(result):
        result = vars(result)
    if hasattr(result, "items") and not all(isinstance(key, int) for key, _ in result.items()):
        outputs.write_text(json.dumps({str(key): _plain(value) for key, value in result.items()}))
    else:
        # A named tuple's fields stand above its values, as a table's header does.
        header = " ".join(getattr(result, "_fields", ()))
        outputs.write_text(f"{header}\n{' '.join(map(str, np.ravel(np.array(result, dtype=object))))}".lstrip())


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
