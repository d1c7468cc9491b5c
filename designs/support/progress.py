"""Progress of long work. The library reports it; whoever listens decides how to show it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

from designs.support.errors import note

T = TypeVar("T")
Listener = Callable[[float], None]
_listener: ContextVar[Listener | None] = ContextVar("progress", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Have `listener` called, within the block, with the share of the work that is done. None silences the work."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def stop_listening() -> None:
    """Drop the listener for good, as in a forked process that has inherited its parent's."""
    _listener.set(None)


def report(share: float) -> None:
    """Tell the listener, if there is one, that this share of the work is done, from 0 to 1."""
    listener = _listener.get()
    if listener is not None:
        listener(min(share, 1.0))


@contextmanager
def part(start: float, end: float) -> Iterator[None]:
    """Count all that is reported within the block as the share of the work from `start` to `end`."""
    outer = _listener.get()
    report(start)
    with listening(outer and (lambda share: outer(start + (end - start) * share))):
        yield


def each(items: Sequence[T], start: float = 0.0, end: float = 1.0) -> Iterator[tuple[T, AbstractContextManager[None]]]:
    """Yield each item with a `part` for its work. Together they make the share from `start` to `end`."""
    step = (end - start) / max(len(items), 1)
    for k, item in enumerate(items):
        yield item, part(start + k * step, start + (k + 1) * step)


@cache
def compiling() -> None:
    """Tell the user that Numba is compiling. Only the first call in a process says so."""
    note("Compiling for this machine. It takes seconds, once for each method or metric.")
