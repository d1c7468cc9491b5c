"""Values that record the NumPy operations done to them, so that one piece of code can be replayed elsewhere."""

from collections.abc import Container, Iterable
from typing import Any

import numpy as np


class Symbol(np.lib.mixins.NDArrayOperatorsMixin):
    """The result of NumPy's function `operation`; or an input, whose one argument is its place."""

    def __init__(self, operation: str, *arguments: Any) -> None:
        self.operation, self.arguments = operation, arguments

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *arguments: Any) -> "Symbol":
        return Symbol(ufunc.__name__, *arguments)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> "Symbol":
        return Symbol(function.__name__, *arguments)


class Category:
    """An input that is text, and is held as its place among `texts`. It can only be compared."""

    __hash__ = None  # type: ignore[assignment]

    def __init__(self, index: Symbol, texts: tuple[str, ...]) -> None:
        self.index, self.texts = index, texts

    def __eq__(self, other: object) -> Any:
        if not isinstance(other, Category):
            return self.index == (self.texts.index(str(other)) if other in self.texts else -1)
        return sum((self == text) * (other == text) for text in self.texts) > 0


def in_order(results: Iterable[Any], known: Container[int] = ()) -> list[Symbol]:
    """Every symbol that these depend on, each after its arguments; but not those whose ids are known."""
    done, waiting = dict[int, Symbol](), [each for each in results if isinstance(each, Symbol)]
    while waiting:
        missing = [each for each in waiting[-1].arguments if isinstance(each, Symbol) and id(each) not in done]
        missing = [each for each in missing if id(each) not in known]
        if missing:
            waiting += missing
        else:
            last = waiting.pop()
            done.setdefault(id(last), last)
    return list(done.values())


def program(result: Any) -> list[list[Any]]:
    """Steps of an operation and its arguments. Each is a number, or in a list the place of an earlier step."""
    steps = in_order([result if isinstance(result, Symbol) else Symbol("positive", result)])
    places = {id(each): k for k, each in enumerate(steps)}
    return [
        [
            step.operation,
            *([places[id(a)]] if isinstance(a, Symbol) else float(np.nan_to_num(a)) for a in step.arguments),
        ]
        for step in steps
    ]
