"""Outputs that no simulator gives: each is a formula of other outputs and of the inputs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from designs.space import expressions
from designs.space.constraints import variables_of
from designs.space.input_base import Input
from designs.space.outputs import Output, curve_of
from designs.support.errors import DesignError, listed


class FormulaOutputs:
    """A problem's outputs that have a `formula`, parsed and checked.

    Attributes
    ----------
    declared : dict of str to Output
        Those outputs by name, in the order in which they were given.
    """

    def __init__(self, formulas: Iterable[Output], inputs: Sequence[Input], measured: Sequence[Output]) -> None:
        self.declared = {output.name: output for output in formulas}
        self._inputs = inputs
        self._curves = {curve_of(output.name)[0] for output in measured if output.axis is not None}
        self._measured = {output.name for output in measured} - self._curves
        self._evaluators = {name: self._parsed(name) for name in self.declared}
        for name in self.declared:
            self._check_circle([name])

    def __getstate__(self) -> dict[str, Any]:
        # A parsed formula cannot be pickled. `evaluate` parses it again.
        return vars(self) | {"_evaluators": {}}

    def _names_in(self, name: str) -> list[str]:
        return sorted(expressions.names_in(str(self.declared[name].formula)))

    def _parsed(self, name: str) -> Any:
        """Return the function from columns by name to the formula's value."""
        output = self.declared[name]
        try:
            # A curve has no points until its first run.
            used = self._names_in(name)
            points = [point for point in used if point not in self._curves and curve_of(point)[0] in self._curves]
            if whole_curves := self._curves.intersection(used):
                raise DesignError(f"{listed(whole_curves)} is a curve. Name one of its points, such as `gain@1000`.")
            outputs = dict.fromkeys([*self._measured, *self.declared, *points], expressions.Variable())
            return expressions.parse_number(str(output.formula), variables_of(self._inputs) | outputs)
        except DesignError as error:
            raise output.error(str(error).replace("Unknown input", "Unknown name")) from None

    def _check_circle(self, path: list[str]) -> None:
        for name in self._names_in(path[-1]):
            if name in path:
                raise self.declared[name].error(f"its formula needs itself: {' → '.join([*path, name])}.")
            if name in self.declared:
                self._check_circle([*path, name])

    def _leaves(self, name: str) -> list[str]:
        """Return the names that a formula needs, with each other formula replaced by those that it needs."""
        if name not in self.declared:
            return [name]
        return list(dict.fromkeys(leaf for used in self._names_in(name) for leaf in self._leaves(used)))

    def parts(self, name: str) -> list[str]:
        """Return the simulator's outputs that an output is computed from. One of those is its own only part."""
        if name not in self.declared:
            return [name]
        return [leaf for leaf in self._leaves(name) if leaf in self._measured or curve_of(leaf)[0] in self._curves]

    def inputs_of(self, name: str) -> set[str]:
        """Return the inputs that an output's formula names."""
        return {input_.name for input_ in self._inputs}.intersection(self._leaves(name))

    def evaluate(self, name: str, columns: Mapping[str, Any]) -> Any:
        """Return an output from the columns of its `parts` and its inputs, kept within its declared bounds."""
        if name not in self.declared:
            return columns[name]
        used = {other: self.evaluate(other, columns) for other in self._names_in(name) if other in self.declared}
        if name not in self._evaluators:
            self._evaluators[name] = self._parsed(name)
        with np.errstate(all="ignore"):
            return self.declared[name].clipped(self._evaluators[name]({**columns, **used}))
