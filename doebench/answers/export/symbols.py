"""A problem's conditions, constraints and formulas as programs, by evaluating them on symbols in place of numbers."""

from typing import Any

import numpy as np

from designs.space import expressions
from designs.space.constraints import variables_of
from designs.space.space import Space
from designs.surrogates.tracing import Program, Symbol, program

# An equation holds to within this share of how far its two sides differ over so many random points.
_EQUATION_TOLERANCE = 1e-6
_TOLERANCE_SAMPLE = 50


class Category:
    """A symbol for an input that is text. It is held as its place among `texts`, and can only be compared."""

    __hash__ = None  # type: ignore[assignment]

    def __init__(self, index: Symbol, texts: tuple[str, ...]) -> None:
        self.index = index
        self.texts = texts

    def __eq__(self, other: object) -> Any:
        if isinstance(other, Category):
            both_have_text = [(self == text) * (other == text) for text in self.texts]
            return sum(both_have_text) > 0
        # No input has the place -1.
        place = self.texts.index(str(other)) if other in self.texts else -1
        return self.index == place


def condition_program(space: Space, text: str) -> Program:
    """Return the program of a condition's violation, which is at most 0 where it holds."""
    violation = expressions.parse(text, variables_of(space.inputs))
    return program(violation(_input_symbols(space)))


def constraint_program(space: Space, text: str) -> Program:
    """Return the same for a constraint, which may also be an equation."""
    difference = expressions.parse_equation(text, variables_of(space.inputs))
    if difference is None:
        return condition_program(space, text)
    sample = np.random.default_rng(0).random((_TOLERANCE_SAMPLE, space.d))
    tolerance = _EQUATION_TOLERANCE * np.ptp(difference(space.columns(sample)))
    return program(abs(difference(_input_symbols(space))) - tolerance)


def formula_program(space: Space, name: str) -> Program:
    """Return the program of an output that has a formula. It takes the inputs, and then the formula's parts."""
    parts = {part: Symbol("input", k) for k, part in enumerate(space.formulas.parts(name), space.d)}
    return program(space.formulas.evaluate(name, _input_symbols(space) | parts))


def _input_symbols(space: Space) -> dict[str, Any]:
    symbols: dict[str, Any] = {}
    for k, input_ in enumerate(space.inputs):
        symbol = Symbol("input", k)
        symbols[input_.name] = Category(symbol, input_.categories) if input_.categories else symbol
    return symbols
