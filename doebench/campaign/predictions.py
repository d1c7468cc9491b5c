"""Predictions of all a campaign's outputs, in the user's units, from the surrogates of its groups."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from designs.space.finest_points import with_finest_fidelity
from designs.space.model_coordinates import inputs_at
from designs.space.outputs import Output
from designs.space.space import Space, Values
from designs.support import progress
from designs.support.arrays import Floats, Mask
from designs.surrogates.base import Outputs
from doebench.campaign import formula_outputs
from doebench.campaign.groups import Group

# The exponential overflows a little above this.
_LARGEST_EXPONENT = 700
# A formula's standard deviation is its band of this level, over that band's width in standard deviations.
_LEVEL_FOR_STD = 0.95
_DEVIATIONS_IN_BAND = 2 * NormalDist().inv_cdf((1 + _LEVEL_FOR_STD) / 2)
_POINTS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Predictor:
    """Joins the groups' predictions, and adds what the problem knows: logarithms, bounds and formulas.

    Points, called places, are in the coordinates of `Space.for_model`. Results have a column for each of `outputs`,
    which is NaN for one that has no model.
    """

    space: Space
    outputs: Sequence[Output]
    groups: Sequence[Group]
    logged: Mask
    dtype: Any

    @property
    def _names(self) -> list[str]:
        return [output.name for output in self.outputs]

    @property
    def _formula_columns(self) -> list[tuple[int, str]]:
        return [(k, output.name) for k, output in enumerate(self.outputs) if output.formula]

    def _inputs(self, places: Floats) -> dict[str, Any]:
        needs_inputs = any(self.space.formulas.inputs_of(name) for _, name in self._formula_columns)
        return inputs_at(self.space, places) if needs_inputs else {}

    def mean(self, places: Floats) -> Outputs:
        """Return the predictions."""
        (mean,) = self._from_all_groups(lambda group: [group.surrogate.predict(places)])
        return self.with_formulas(self.in_units(mean), self._inputs(places))

    def mean_and_std(self, places: Floats) -> tuple[Outputs, Floats]:
        """Return the predictions and their standard deviations."""

        def of_group(group: Group) -> Sequence[Outputs]:
            mean, std = group.surrogate.predict(places, return_std=True)
            return mean, np.hypot(std, group.untried_std(places)) if group.has_untried_values else std

        modelled, std = self._from_all_groups(of_group)
        mean = self.with_formulas(self.in_units(modelled), self._inputs(places))
        # To first order, the standard deviation of y is y times that of log y.
        std = std.real * np.where(self.logged, mean.real, 1)
        if self._formula_columns:
            low, high = self.interval(places, _LEVEL_FOR_STD)
            columns = [k for k, _ in self._formula_columns]
            std[:, columns] = (high - low).real[:, columns] / _DEVIATIONS_IN_BAND
        return mean, std

    def interval(self, places: Floats, level: float) -> tuple[Outputs, Outputs]:
        """Return the ends of the bands of this level."""

        def of_group(group: Group) -> Sequence[Outputs]:
            low, high = group.surrogate.interval(places, level)
            widening = group.untried_margin(places, level)
            return low - widening, high + widening

        low, high = map(self.in_units, self._from_all_groups(of_group))
        if self._formula_columns:
            tables = [self.mean(places), low.copy(), high.copy()]
            inputs = self._inputs(places)
            for k, name in self._formula_columns:
                low[:, k], high[:, k] = formula_outputs.band(self.space.formulas, name, tables, self._names, inputs)
        return low, high

    def gradient(self, points: Values) -> Outputs:
        """Return the derivatives at points in the user's units, of shape (points, outputs, inputs)."""
        places = self.space.for_model(points)
        slopes, modelled = self._from_all_groups(
            lambda group: (group.surrogate.gradient(places), group.surrogate.predict(places))
        )
        mean = self.in_units(modelled)
        # The chain rule: first through a bound and a logarithm, and then through the model's coordinates.
        is_at_a_bound = np.column_stack([np.isin(mean[:, k], output.bounds) for k, output in enumerate(self.outputs)])
        slopes *= (np.where(self.logged, mean, 1) * ~is_at_a_bound)[:, :, None]
        slopes = np.einsum("nkp,npi->nki", slopes, self.space.model_jacobian(points))
        for k, name in self._formula_columns:
            inputs = inputs_at(self.space, places)
            for j, by in enumerate(self.space.names):
                tables = [mean, slopes[:, :, j]]
                slopes[:, k, j] = formula_outputs.derivative(self.space.formulas, name, tables, self._names, inputs, by)
        return slopes

    def in_units(self, values: Outputs) -> Outputs:
        """Take values from the model's scale to the outputs' units, and keep them within any declared bounds."""
        return to_units(np.array(values), self.outputs)

    def with_formulas(self, table: Outputs, inputs: dict[str, Any]) -> Outputs:
        """Fill in the formulas' columns of a table of all outputs in their units, and return it."""
        for k, name in self._formula_columns:
            table[:, k] = formula_outputs.values(self.space.formulas, name, table, self._names, inputs)
        return table

    def _from_all_groups(self, query: Callable[[Group], Sequence[Outputs]]) -> list[Outputs]:
        """Ask each group for some arrays, and join each array along the outputs, its second axis."""
        joined: list[Outputs] = []
        for group in self.groups:
            parts = query(group)
            if not joined:
                shapes = [(len(part), len(self.outputs), *part.shape[2:]) for part in parts]
                joined = [np.full(shape, np.nan, self.dtype) for shape in shapes]
            for whole, part in zip(joined, parts, strict=True):
                whole[:, group.columns] = part
        return joined


def checked_points(space: Space, x: Any) -> Values:
    """Do as `Space.as_rows` does, but do not copy an array that is right as it is. It may hold millions of points."""
    x = with_finest_fidelity(space, x)
    is_plain_array = type(x) is np.ndarray and x.dtype == float and x.shape[1:] == (space.d,)
    has_plain_inputs = not space.conditions.rules and not any(input_.categories for input_ in space.inputs)
    if is_plain_array and has_plain_inputs and np.isfinite(x).all():
        return x
    return space.as_rows(x)


def in_blocks(query: Callable[[Values], Sequence[Any]], points: Values) -> list[Any]:
    """Ask for some arrays at a block of the points at a time, which bounds the memory, and join each array."""
    by_block = []
    for start in range(0, max(len(points), 1), _POINTS_AT_ONCE):
        progress.report(start / max(len(points), 1))
        by_block.append(query(points[start : start + _POINTS_AT_ONCE]))
    return [np.concatenate(arrays) for arrays in zip(*by_block, strict=True)]


def to_units(values: Outputs, outputs: Sequence[Output], largest_exponent: float = _LARGEST_EXPONENT) -> Outputs:
    """Undo the logarithms of these outputs, along the last axis and in place, and keep them within their bounds."""
    for k, output in enumerate(outputs):
        if output.log:
            values[..., k] = np.exp(np.minimum(values[..., k].real, largest_exponent))
        if output.is_bounded:
            values.real[..., k] = output.clipped(values.real[..., k])
    return values
