"""Calls a user's function on one run: `python call_function.py FILE NAME INPUTS` writes outputs.json."""

import inspect
import json
import runpy
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np


def call(function: Callable[..., Any], inputs: dict[str, Any]) -> Any:
    """By name, unless the function takes one argument that is no input's."""
    parameters = list(inspect.signature(function).parameters.values())
    required = [
        p.name for p in parameters if p.default is p.empty and p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)
    ]
    if len(required) == 1 and required[0] not in inputs:
        return function(np.array(list(inputs.values()), dtype=object if str in map(type, inputs.values()) else float))
    return function(**inputs)


def main(file: Path, name: str, inputs: Path) -> None:
    sys.path.insert(0, str(file.parent))
    result = call(runpy.run_path(str(file))[name], json.loads(inputs.read_text()))
    plain = {key: str(value) for key, value in result.items()} if hasattr(result, "items") else None
    Path("outputs.json").write_text(json.dumps(plain) if plain else " ".join(map(str, np.ravel(result))))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
