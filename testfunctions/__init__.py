"""Test functions, vectorised and in their own units. A module holds one formula and its variants.

>>> f = get("ackley")
>>> f.d, round(float(f([[0, 0]])[0]), 12)
(2, 0.0)
"""

from difflib import get_close_matches
from functools import cache
from importlib import import_module
from pathlib import Path

from testfunctions._function import Function

__all__ = ["Function", "get", "module_of", "names"]


@cache
def _modules() -> list[str]:
    return sorted(path.stem for path in Path(__file__).parent.glob("[!_.]*.py"))


def names() -> list[str]:
    return [f.name for module in _modules() for f in import_module(f"testfunctions.{module}").FUNCTIONS]


def module_of(name: str) -> str | None:
    """The module that would hold this function: `borehole-4` is a variant in `borehole`."""
    stem = name.replace("-", "_")
    holders = [module for module in _modules() if f"{stem}_".startswith(f"{module}_")]
    return f"testfunctions.{holders[-1]}" if holders else None


def get(name: str) -> Function:
    module = module_of(name)
    for function in import_module(module).FUNCTIONS if module else ():
        if function.name == name:
            return function
    close = get_close_matches(name, names(), n=1)
    remedy = f"Did you mean {close[0]!r}?" if close else f"Choose from: {', '.join(names())}."
    raise ValueError(f"Unknown test function {name!r}. {remedy}")
