"""Constraints such as nonzero(a, b, c, d) <= 2, which let at most so many continuous inputs be above zero.

The points that meet one have no volume, so no search of the cube would find them. Instead every point of the cube
stands for one that does. The largest inputs stay, less the next largest, and are stretched back to their range or
their sum. That map is continuous, leaves such points as they are, and takes a uniform sample to a uniform one.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from designs.space import expressions
from designs.space.equations import Equations
from designs.space.input_base import Input
from designs.space.inputs import Continuous
from designs.support.arrays import Floats, Mask
from designs.support.errors import DesignError

_NAME = r"\s*(?:`[^`]+`|[^\W\d]\w*)\s*"
_FORM = re.compile(rf"\s*nonzero\s*\({_NAME}(?:,{_NAME})*\)\s*(?P<relation><=|<)\s*(?P<count>\d{{1,6}})\s*")
# Of a range. A smaller amount is what rounding has left of zero.
_ZERO = 1e-12


class _Rule(NamedTuple):
    """At most `most` of the inputs `axes` are above zero."""

    text: str
    axes: list[int]
    most: int


def sparsity_rules(inputs: Sequence[Input], constraints: Sequence[Any]) -> list[_Rule]:
    """Return the constraints that limit how many continuous inputs are above zero."""
    by_name = {input_.name: axis for axis, input_ in enumerate(inputs)}
    rules = []
    for text in constraints:
        match = _FORM.fullmatch(text) if isinstance(text, str) else None
        if match is None:
            _refuse_other_forms(text, inputs)
            continue
        names = expressions.names_in(text)
        axes = [axis for name, axis in by_name.items() if name in names]
        # The parser of expressions names any that is no input.
        if names - {"nonzero"} <= set(by_name) and any(inputs[axis].count == np.inf for axis in axes):
            rules.append(_rule(text, inputs, axes, int(match["count"]) - (match["relation"] == "<")))
    return rules


def _refuse_other_forms(text: Any, inputs: Sequence[Input]) -> None:
    continuous = {input_.name for input_ in inputs if input_.count == np.inf}
    for arguments in re.findall(r"\bnonzero\s*\(([^()]*)\)", text) if isinstance(text, str) else ():
        if expressions.names_in(f"max({arguments}, 0)") & continuous:
            raise DesignError(
                f"With continuous inputs, nonzero must stand alone, as in 'nonzero(a, b, c) <= 2'; got {text!r}."
            )


def _rule(text: str, inputs: Sequence[Input], axes: list[int], count: int) -> _Rule:
    """Return the rule for those of the inputs that may or may not be zero. The others use up some of the count."""
    free = []
    for axis in axes:
        input_ = inputs[axis]
        lowest = input_.from_unit(np.zeros(1))[0]
        if input_.levels == 1 and not input_.categories:
            count -= bool(lowest != 0)
        elif not isinstance(input_, Continuous) or input_.periodic or input_.when or lowest < 0:
            raise input_.error(f"in {text!r} it must be a plain range that starts at 0, as the others are.")
        elif lowest > 0:
            count -= 1
        else:
            free.append(axis)
    if count < min(1, len(free)):
        raise DesignError(f"{text!r} leaves room for none of the inputs that may be zero. Raise its limit.")
    return _Rule(text, free, count)


class Sparsity:
    """The map from the unit cube to the points that meet the rules."""

    def __init__(self, rules: Sequence[_Rule], equations: Equations) -> None:
        self._rules = [rule for rule in rules if rule.most < len(rule.axes)]
        self._parts = [_parts_of_a_sum(rule, equations) for rule in self._rules]

    def __bool__(self) -> bool:
        return bool(self._rules)

    @property
    def text(self) -> str:
        """The constraints, as a message names them."""
        return " and ".join(rule.text for rule in self._rules)

    def holds(self, unit: Floats) -> Mask:
        """Return which points meet the rules as they are."""
        holds = np.ones(len(unit), dtype=bool)
        for rule in self._rules:
            holds &= (np.abs(unit[:, rule.axes]) > _ZERO).sum(axis=1) <= rule.most
        return holds

    def __call__(self, unit: Floats) -> Floats:
        """Return the points that these stand for. In a mixture, one may pass an upper bound."""
        if not self._rules:
            return unit
        unit = unit.copy()
        for rule, parts in zip(self._rules, self._parts, strict=True):
            amounts = unit[:, rule.axes] * (1 if parts is None else parts)
            order = np.argsort(-amounts, axis=1, kind="stable")
            is_kept = order.argsort(axis=1) < rule.most
            next_largest = np.take_along_axis(amounts, order[:, [rule.most]], axis=1).clip(0)
            # The least amount shares out a tie evenly.
            excess = np.where(is_kept, amounts - next_largest + 1e-300, 0)
            if parts is None:
                stretched = excess / (1 - next_largest + 1e-300)
            else:
                stretched = excess / excess.sum(axis=1, keepdims=True) * amounts.sum(axis=1, keepdims=True) / parts
            unit[:, rule.axes] = np.where(np.abs(stretched) > _ZERO, stretched, 0)
        return unit

    def distance_beyond_bounds(self, unit: Floats) -> Floats:
        """Return how far the points that these stand for pass an upper bound. It is at most 0 if they do not."""
        return self(unit)[:, [axis for rule in self._rules for axis in rule.axes]].max(axis=1) - 1 - _ZERO


def _parts_of_a_sum(rule: _Rule, equations: Equations) -> Floats | None:
    """Return how much each of the rule's inputs adds to a mixture over its range, or None if they are in none."""
    tied = equations.axes.tolist()
    if not set(rule.axes) & set(tied):
        return None
    if set(rule.axes) <= set(tied):
        _, sizes, directions = np.linalg.svd(equations.matrix[:, [tied.index(axis) for axis in rule.axes]])
        parts = directions[0] * np.sign(directions[0, 0])
        if (sizes[1:] < 1e-9).all() and (parts > 1e-9).all():
            return parts
    raise DesignError(
        f"The inputs of {rule.text!r} must all be parts of one sum, and in no other equation, or in none."
    )
