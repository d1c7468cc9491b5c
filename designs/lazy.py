"""Packages that load each name on first use. A package's `__init__.pyi` says what it offers, and from where."""

import ast
import sys
from collections.abc import Callable
from importlib import import_module, util
from pathlib import Path
from typing import Any


def offered(init_file: str | Path) -> dict[str, str]:
    """For each name in the stub beside this `__init__.py`, the module that it is imported from."""
    imports = ast.parse(Path(init_file).with_suffix(".pyi").read_bytes()).body
    return {
        alias.name: node.module or "" for node in imports if isinstance(node, ast.ImportFrom) for alias in node.names
    }


def attach(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """The package's `__getattr__`, `__dir__` and `__all__`."""
    namespace = vars(sys.modules[package])
    homes = offered(namespace["__file__"])

    def find(name: str) -> Any:
        home = homes.get(name, package)
        if home != package:
            namespace[name] = getattr(import_module(home), name)
        elif name.isidentifier() and not name.startswith("_") and util.find_spec(f"{package}.{name}"):
            namespace[name] = import_module(f"{package}.{name}")
        else:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return namespace[name]

    return find, lambda: sorted({*namespace, *homes}), sorted(homes)
