"""The derivatives that a simulator gives with its outputs.

Each is stored and read as one more output, such as `dlift/dwidth`. They follow all the others, so a run's first
columns are always its values. This module names them, and takes them through the chain rule.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.space.input_base import Input
from designs.space.outputs import Output
from designs.support.arrays import Floats
from designs.support.errors import DesignError, listed, unknown
from designs.support.frames import as_numbers, by_name, labels_of, positional

MOST_DERIVATIVES = 5000
# In the settings that say where derivatives are, this stands for each input's name.
_PLACEHOLDER = "{input}"
# The step of a central difference, as a share of an input's interquartile range or of its value.
_RELATIVE_STEP = 1e-6


def derivative_name(output: str, input_: str) -> str:
    """Return the name under which a derivative is read and stored, such as dlift/dwidth."""
    return f"d{output}/d{input_}"


def derivatives_among(names: Sequence[str], outputs: Sequence[str] | None = None) -> dict[str, list[str]]:
    """Return the names that are those of derivatives, by their output. By default the outputs are among the names."""
    candidates = [name for name in names if "/d" in name]
    if not candidates:
        return {}
    found = {output: [name for name in candidates if name.startswith(f"d{output}/d")] for output in outputs or names}
    return {output: derivatives for output, derivatives in found.items() if derivatives}


class Derivatives:
    """The derivatives of a problem's outputs, and their places among a run's numbers.

    Attributes
    ----------
    values : tuple of Output
        The simulator's outputs that are no derivatives.
    declared : tuple of Output
        The derivatives, output after output. One that the problem lists by name has its own settings.
    names : tuple of str
        Their names.
    columns, axes : list of int
        For each, its output's position in `values`, and its input's position among the inputs.
    """

    def __init__(self, inputs: Sequence[Input], outputs: Sequence[Output]) -> None:
        self._inputs = inputs
        by_name = {output.name: output for output in outputs}
        derivatives = {}
        pairs = []
        for output in outputs:
            for position, axis in enumerate(_axes_of(output, inputs)):
                name = derivative_name(output.name, inputs[axis].name)
                derivatives[name] = by_name.get(name) or _declaration(output, inputs[axis].name, position)
                pairs.append((output.name, axis))
            if len(pairs) > MOST_DERIVATIVES:
                raise DesignError(f"A run has at most {MOST_DERIVATIVES:,} derivatives. Give fewer outputs a gradient.")
        self.values = tuple(output for output in outputs if output.name not in derivatives)
        self.declared = tuple(map(_checked, derivatives.values()))
        self.names = tuple(derivatives)
        value_names = [output.name for output in self.values]
        self.columns = [value_names.index(name) for name, _ in pairs]
        self.axes = [axis for _, axis in pairs]

    def __bool__(self) -> bool:
        return bool(self.declared)

    def values_in(self, y: NDArray[Any]) -> NDArray[Any]:
        """Return a table of runs without its derivatives."""
        return y[:, : len(self.values)] if self else y

    def gradients_in(self, y: NDArray[Any]) -> NDArray[Any] | None:
        """Return a table's derivatives with the shape (runs, values, inputs), and NaN where there is none."""
        if not self:
            return None
        if y.shape[1] == 0:
            # No run has a result yet.
            return np.empty((len(y), 0, len(self._inputs)))
        gradients = np.full((len(y), len(self.values), len(self._inputs)), np.nan, y.dtype)
        gradients[:, self.columns, self.axes] = y[:, len(self.values) :]
        return np.where(np.isfinite(gradients), gradients, np.nan)

    def as_columns(self, gradients: Any, n: int) -> NDArray[Any]:
        """Check the `gradients` of `tell`, and return them with a column for each of `names`."""
        if not self:
            raise DesignError("No output of the problem has a gradient. Declare one, as in Output(gradient=True).")
        columns = sorted(set(self.columns))
        axes = sorted(set(self.axes))
        if labels_of(gradients) and len(columns) == 1:
            gradients = by_name(gradients, [self._inputs[axis].name for axis in axes])
        try:
            given = as_numbers(positional(gradients))
        except (TypeError, ValueError) as error:
            raise DesignError(f"gradients must hold numbers, with NaN for those that are unknown: {error}") from None
        # Outputs and inputs without derivatives may be left out, and so may an axis of length 1.
        for rows in (list(range(len(self.values))), columns):
            for places in (list(range(len(self._inputs))), axes):
                shape = (n, len(rows), len(places))
                if _long_axes(given.shape) == _long_axes(shape):
                    return given.reshape(shape)[:, [*map(rows.index, self.columns)], [*map(places.index, self.axes)]]
        wanted = (n, len(axes)) if len(columns) == 1 else (n, len(columns), len(axes))
        by = listed([self._inputs[axis].name for axis in axes])
        raise DesignError(f"gradients must have the shape {wanted}, whose last axis is {by}; got {given.shape}.")

    def scales(self, columns: Mapping[str, NDArray[Any]], to_coordinate: Callable[[Input, Floats], Floats]) -> Floats:
        """Return the derivative of each input by some coordinate of it, at the points whose `columns` are given.

        A derivative by the input, times this, is one by the coordinate. It is NaN for an input that has none.
        """
        scales = np.full((len(next(iter(columns.values()))), len(self._inputs)), np.nan)
        for axis in set(self.axes):
            input_ = self._inputs[axis]
            values = np.asarray(columns[input_.name], dtype=float)
            if input_.is_periodic:
                # Its coordinate is a straight line that jumps at the bounds.
                values = input_.from_unit(np.full(len(values), 0.5))
            spread = np.ptp(input_.from_unit(np.array([0.25, 0.75])))
            step = _RELATIVE_STEP * (np.abs(values) if input_.is_logarithmic else spread)
            above = values + step
            below = values - step
            rise = to_coordinate(input_, above) - to_coordinate(input_, below)
            scales[:, axis] = (above - below) / np.where(rise > 0, rise, np.nan)
        return scales


def of_logarithms(gradients: NDArray[Any], y: NDArray[Any], outputs: Sequence[Output]) -> NDArray[Any]:
    """Return the gradients, with those of the logarithm for each output that declares `log`."""
    is_logged = np.array([output.log for output in outputs[: y.shape[1]]], dtype=bool)
    return gradients / np.where(is_logged, np.where(y.real > 0, y.real, np.nan), 1)[:, :, None]


def _long_axes(shape: tuple[int, ...]) -> list[int]:
    return [length for length in shape if length != 1]


def _axes_of(output: Output, inputs: Sequence[Input]) -> list[int]:
    """Return the positions of the inputs that an output has derivatives by, in the order in which they are read."""
    if not output.gradient:
        return []
    names = [input_.name for input_ in inputs]
    continuous = [input_.name for input_ in inputs if input_.count == np.inf and not _is_discrete(input_)]
    wanted = output.gradient_settings.get("inputs", continuous)
    for name in wanted:
        if name not in names:
            raise output.error(str(unknown("input in its gradient:", name, continuous)))
        if name not in continuous:
            raise output.error(f"{name} is not continuous, so there is no derivative by it.")
    if not wanted:
        raise output.error("the problem has no continuous input, so there is no gradient.")
    return [names.index(name) for name in wanted]


def _is_discrete(input_: Input) -> bool:
    return getattr(input_, "is_discrete", False)


def _declaration(output: Output, input_name: str, position: int) -> Output:
    """Return where one derivative is read. `position` counts the output's derivatives from 0."""
    settings: dict[str, Any] = {"file": output.file, "last": output.last} | output.gradient_settings
    settings.pop("inputs", None)
    names_the_input = any(_PLACEHOLDER in str(value) for value in settings.values())
    for key, value in settings.items():
        if isinstance(value, str):
            settings[key] = value.replace(_PLACEHOLDER, _as_pattern(input_name) if key == "pattern" else input_name)
    derivative = Output(derivative_name(output.name, input_name), **settings)
    if names_the_input or not (derivative.pattern or derivative.is_in_a_table):
        return derivative
    if derivative.pattern or (derivative.row is not None and derivative.column is not None):
        raise output.error(f"its gradient would be one number for all inputs. Put {_PLACEHOLDER} where their names go.")
    if derivative.row is None:
        return replace(derivative, row=position + 1)
    # A row's label is its first cell.
    return replace(derivative, column=position + (2 if isinstance(derivative.row, str) else 1))


def _as_pattern(name: str) -> str:
    """Return a regular expression for a name, which does not match x1 in x10."""
    return rf"{re.escape(name)}(?!\w)"


def _checked(derivative: Output) -> Output:
    is_modelled = derivative.log or derivative.target or derivative.noise or derivative.is_bounded
    if is_modelled or derivative.gradient or derivative.axis is not None:
        raise derivative.error("it is a derivative, so its settings only say where it is read.")
    return derivative
