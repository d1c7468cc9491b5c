"""The one map between the user's units and the unit cube."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from designs.space.conditions import Conditions
from designs.space.constraints import Values, stacked
from designs.space.equations import Equations
from designs.space.fidelity import Fidelity, fidelity_axis
from designs.space.input_base import Input
from designs.space.rounding import RUN_DIGITS
from designs.space.sparsity import Sparsity
from designs.support.arrays import Floats, Ints, as_points
from designs.support.errors import DesignError
from designs.support.frames import by_name, labels_of, positional

if TYPE_CHECKING:
    import pandas as pd

# In the unit cube. A coordinate that moves farther has moved by more than our own rounding.
_MAX_ROUNDING = 2 * 10.0**-RUN_DIGITS


class UnitMap:
    """The part of `Space` that needs only the inputs: it checks points, and maps them to and from the unit cube."""

    # A problem with a constraint such as nonzero(a, b, c) <= 2 has its own.
    sparsity = Sparsity((), Equations((), ()))

    def __init__(self, inputs: Sequence[Input]) -> None:
        self.inputs = tuple(inputs)
        self.fidelity_axis = fidelity_axis(self.inputs, [input_.when for input_ in self.inputs])
        self.conditions = Conditions(self.inputs)

    @property
    def d(self) -> int:
        """The number of inputs, fixed ones included."""
        return len(self.inputs)

    @property
    def names(self) -> list[str]:
        """The inputs' names, in the order of the columns of points."""
        return [input_.name for input_ in self.inputs]

    @property
    def words(self) -> list[str]:
        """The categories of all the inputs, as text."""
        return [word for input_ in self.inputs if input_.categories for word in input_.nameable]

    @property
    def fidelity(self) -> Fidelity | None:
        """The input that says how finely a run is simulated, if there is one."""
        return next((input_ for input_ in self.inputs if isinstance(input_, Fidelity)), None)

    def levels_of(self, unit: Floats) -> Ints:
        """Return the fidelity of points.

        Parameters
        ----------
        unit : ndarray of shape (n, d)
            Points as `to_unit` gives them.

        Returns
        -------
        ndarray of int, of shape (n,)
            Each one's level, from 0 for the coarsest. All are 0 if the problem has no fidelities.
        """
        if self.fidelity is None:
            return np.zeros(len(unit), dtype=np.int64)
        return self.fidelity.level(unit[:, self.fidelity_axis])

    def at_level(self, unit: Floats, level: int | Ints | None = None) -> Floats:
        """Move points to another fidelity. Without fidelities, they stay as they are.

        Parameters
        ----------
        unit : ndarray of shape (n, d)
            Points as `to_unit` gives them.
        level : int or ndarray of int, optional
            One level, or one for each point. By default it is the finest, which alone lies within the unit cube.

        Returns
        -------
        ndarray of shape (n, d)
            The points at that level.
        """
        if self.fidelity is None:
            return unit
        moved = unit.copy()
        moved[:, self.fidelity_axis] = 0.5 if level is None else self.fidelity.unit_of(np.asarray(level))
        return moved

    def from_unit(self, x: ArrayLike) -> Values:
        """Map points of the unit cube to the user's units, without rounding.

        Parameters
        ----------
        x : array_like of shape (n, d)
            Points in the unit cube.

        Returns
        -------
        ndarray of shape (n, d)
            The points in the user's units: floats, or objects if an input has categories.

        Raises
        ------
        DesignError
            If `x` has another shape, or holds anything but finite numbers.
        """
        columns = self.columns(as_points(x, self.d))
        return stacked(self.inputs, list(columns.values()))

    def columns(self, unit: Floats) -> dict[str, Values]:
        """Map points of the unit cube to a column of values for each input.

        Parameters
        ----------
        unit : ndarray of shape (n, d)
            Points in the unit cube.

        Returns
        -------
        dict of str to ndarray of shape (n,)
            Each input's values in its own units and type. Where it does not apply, it has its value `otherwise`.
        """
        unit = self.sparsity(unit)
        columns = {input_.name: input_.from_unit(column) for input_, column in zip(self.inputs, unit.T, strict=True)}
        if self.conditions.rules:
            inactive = self.conditions.inactive(unit)
            for axis, otherwise in self.conditions.values.items():
                name = self.inputs[axis].name
                columns[name] = np.where(inactive[:, axis], otherwise, columns[name])
        return columns

    def to_unit(self, x: Any) -> Floats:
        """Map points in the user's units to the unit cube.

        Parameters
        ----------
        x : array_like of shape (n, d), or DataFrame
            Points in the user's units, in any form that `as_values` takes.

        Returns
        -------
        ndarray of shape (n, d)
            The coordinates. A value beyond its bounds maps to beyond [0, 1]. An input that does not apply has one
            coordinate in the middle, whatever its value.

        Raises
        ------
        DesignError
            If `as_values` refuses the points, or a category is unknown.
        """
        unit = np.column_stack([input_.to_unit(column) for input_, column in self._input_columns(x)])
        if not self.conditions.rules:
            return unit
        return np.where(self.conditions.inactive(unit), self.conditions(unit), unit)

    def as_values(self, x: Any) -> Values:
        """Check points in the user's units, and return them as an array.

        Parameters
        ----------
        x : array_like of shape (n, d), DataFrame, or mapping of columns
            The points. Columns that have names are matched by name, and others among them are ignored. An input may
            be None or NaN where it does not apply.

        Returns
        -------
        ndarray of shape (n, d)
            A copy with the columns in the order of `names`: floats, or objects if an input has categories.

        Raises
        ------
        DesignError
            If the shape is wrong, a column is missing, or a number is missing or not finite. Bounds are not checked.
        """
        x = by_name(x, self.names) if labels_of(x) else positional(x)
        if self.conditions.rules:
            x = self._with_blanks_filled(x)
        if not any(input_.categories for input_ in self.inputs):
            return as_points(x, self.d)
        values = np.array(x, dtype=object)
        if values.ndim != 2 or values.shape[1] != self.d:
            raise DesignError(f"Points must have shape (n, {self.d}); got shape {values.shape}.")
        numeric = [axis for axis, input_ in enumerate(self.inputs) if not input_.categories]
        if numeric:
            values[:, numeric] = as_points(values[:, numeric])
        return values

    def _with_blanks_filled(self, x: Any) -> Any:
        """Give each conditional input its value `otherwise` where it is empty, and refuse that where it applies."""
        values = np.array(x, dtype=object)
        if values.ndim != 2 or values.shape[1] != self.d:
            # The caller reports the shape.
            return x
        is_blank = np.zeros(values.shape, dtype=bool)
        for axis, otherwise in self.conditions.values.items():
            is_blank[:, axis] = [cell is None or str(cell) in ("nan", "<NA>") for cell in values[:, axis]]
            values[is_blank[:, axis], axis] = otherwise
        if not is_blank.any():
            return values
        is_missing = is_blank & ~self.conditions.inactive(self.to_unit(values))
        if is_missing.any():
            row, axis = np.argwhere(is_missing)[0]
            input_ = self.inputs[axis]
            raise input_.error(f"it applies in run {row + 1}, where {input_.when}, but has no value.")
        return values

    def as_rows(self, x: Any) -> Values:
        """Do as `as_values` does, but also take a single point as a flat list.

        Parameters
        ----------
        x : array_like of shape (n, d) or (d,), DataFrame, or mapping
            One point or several, in the user's units.

        Returns
        -------
        ndarray of shape (n, d)
            The checked points.
        """
        if labels_of(x):
            return self.as_values(x)
        rows = positional(x)
        is_one_point = (rows if isinstance(rows, np.ndarray) else np.asarray(rows, dtype=object)).ndim <= 1
        return self.as_values([x] if is_one_point else x)

    def frame(self, x: Any) -> "pd.DataFrame":
        """Return points as a DataFrame.

        Parameters
        ----------
        x : array_like of shape (n, d), or DataFrame
            Points in the user's units.

        Returns
        -------
        pandas.DataFrame
            A column for each input, under its name, with whole numbers and categories in their own types.
        """
        import pandas as pd

        return pd.DataFrame(self.typed_rows(x), columns=self.names)

    def typed_rows(self, x: Any) -> list[list[Any]]:
        """Return points as rows of Python values, as a simulator gets them.

        Parameters
        ----------
        x : array_like of shape (n, d), or DataFrame
            Points in the user's units.

        Returns
        -------
        list of list
            A row for each point. Whole-numbered inputs are `int`, and listed values are as they were listed.
        """
        columns = [input_.typed(column) for input_, column in self._input_columns(x)]
        return [list(row) for row in zip(*columns, strict=True)]

    def _input_columns(self, x: Any) -> list[tuple[Input, Values]]:
        """Pair each input with its column of these points, which holds floats unless it has categories."""
        pairs = zip(self.inputs, self.as_values(x).T, strict=True)
        return [(input_, column if input_.categories else column.astype(float)) for input_, column in pairs]

    def as_run(self, asked: Floats, x: Values) -> Floats:
        """Return where runs were really made, in the unit cube, given where a method asked for them.

        A method that reads outputs needs these points. To the others, the place that they asked for is spent.

        Parameters
        ----------
        asked : ndarray of shape (n, d)
            The points that the method proposed, in the unit cube.
        x : ndarray of shape (n, d)
            The points that were run, in the user's units.

        Returns
        -------
        ndarray of shape (n, d)
            `asked`, with each coordinate replaced where `x` differs from it by more than the rounding of `proposed`.
        """
        asked = self.sparsity(asked)
        actual = self.to_unit(x)
        expected = self.to_unit(self.from_unit(asked))
        return np.where(np.abs(actual - expected) > _MAX_ROUNDING, actual, asked)
