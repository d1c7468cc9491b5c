"""The decorators that every kernel uses, and where the compiled code is kept."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from numba import config, njit

from designs.scratch import private_folder

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile with IEEE arithmetic, so results are the same on every processor."""
    return _compiled(function)


def vector_kernel(function: F) -> F:
    """Compile with sums free to reorder, so that they vectorise. Infinities and NaN keep their meaning."""
    return _compiled(function, fastmath={"reassoc", "contract", "nsz"})


def _compiled(function: F, **options: Any) -> F:
    """Cached where Numba can write; failing that in a temporary folder; failing that not at all."""

    def compiled(cached: bool) -> F:
        return cast(F, njit(cache=cached, nogil=True, error_model="numpy", **options)(function))

    with suppress(RuntimeError):
        return compiled(True)
    settings = vars(config)
    usual = settings["CACHE_DIR"]
    try:
        settings["CACHE_DIR"] = private_folder() or usual
        return compiled(True)
    except RuntimeError:
        return compiled(False)
    finally:
        settings["CACHE_DIR"] = usual
