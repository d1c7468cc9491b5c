"""doebench installs packages with common names, which a file of the user's can hide."""

import atexit
import gc
import sys
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def hidden(package: str) -> str:
    """What to tell the user if importing this package of ours would load something else; or nothing."""
    loaded = sys.modules.get(package)
    spec = getattr(loaded, "__spec__", None) if loaded else find_spec(package)
    found = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), None))
    if found and Path(found).resolve() == ROOT / package / "__init__.py":
        return ""
    return f"{found or 'Another module'} hides doebench's own package `{package}`. Rename it, or move it off the path."


def spare_the_collector() -> None:
    """For a short process. Walking the libraries' objects, on loading and at exit, takes a fifth of its time."""
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
