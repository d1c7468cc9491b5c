"""The inputs of a problem, and the one map between the user's units and the unit cube."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from designs.arrays import Floats, Mask, as_count, as_points
from designs.errors import DesignError, unknown
from designs.names import locate
from designs.seeds import stream
from designs.space import expressions
from designs.space.correlation import checked_correlation
from designs.space.description import arguments_from, description_of
from designs.space.feasible import Constraint
from designs.space.inputs import Continuous, Input
from designs.space.problem_files import parse_problem
from designs.space.region import Region

if TYPE_CHECKING:
    import pandas as pd

MAX_INPUTS = 1000
MAX_CONSTRAINTS = 200
Values = NDArray[Any]


class Space:
    """Named inputs, with any constraints, output names and rank correlation matrix.

    A constraint is an expression, such as "width + 2 * bolts <= 20", or a function. The function's parameters
    name inputs, or else it takes one (n, d) array. It returns True, or a value of at most 0, where feasible.

    Points are (n, d) arrays, of objects if an input is text. Wherever they are taken, so is a DataFrame.
    """

    def __init__(
        self,
        inputs: Sequence[Input],
        constraints: Sequence[str | Callable[..., Any]] = (),
        outputs: Sequence[str] = (),
        rank_correlation: ArrayLike | None = None,
    ) -> None:
        if isinstance(constraints, str) or callable(constraints) or isinstance(outputs, str):
            raise DesignError("constraints and outputs must be lists, even of one.")
        self.inputs, self.constraints, self.outputs = tuple(inputs), tuple(constraints), tuple(outputs)
        if not 1 <= self.d <= MAX_INPUTS or not all(isinstance(each, Input) for each in self.inputs):
            raise DesignError(
                f"A problem needs 1 to {MAX_INPUTS:,} inputs, such as doebench.Continuous('width', 1, 10)."
            )
        if len(self.constraints) > MAX_CONSTRAINTS:
            raise DesignError(f"A problem has at most {MAX_CONSTRAINTS} constraints; got {len(self.constraints):,}.")
        if not all(isinstance(name, str) and name.strip() and name.isprintable() for name in self.outputs):
            raise DesignError(f"Each output's name must be text on one line; got {list(self.outputs)!r}.")
        names = [*self.names, *self.outputs]
        if len(set(names)) < len(names):
            raise DesignError(f"The name {next(name for name in names if names.count(name) > 1)!r} is used twice.")
        self.rank_correlation = None if rank_correlation is None else checked_correlation(rank_correlation, self.d)
        self._constraints = tuple(map(self._compiled, self.constraints))

    @classmethod
    def unit(cls, d: int) -> "Space":
        d = min(as_count("d", d), MAX_INPUTS + 1)
        return cls.box(np.zeros(d), np.ones(d))

    @classmethod
    def box(cls, lower: ArrayLike, upper: ArrayLike, names: Sequence[str] | None = None, **more: Any) -> "Space":
        """Continuous inputs, named x1, x2, ... by default. Further keywords are the constructor's."""
        if np.shape(lower) != np.shape(upper) or (names is not None and len(names) != np.size(lower)):
            raise DesignError("lower, upper and any names must have one entry an input, but differ in length.")
        bounds = as_points([np.atleast_1d(lower), np.atleast_1d(upper)]).T.tolist()
        return cls([Continuous(names[k] if names else f"x{k + 1}", *pair) for k, pair in enumerate(bounds)], **more)

    @classmethod
    def from_file(cls, path: str | Path) -> "Space":
        """From a TOML problem file, or the SED toolbox's problem.xml."""
        return parse_problem(Path(path), cls.from_description)

    @classmethod
    def from_description(cls, description: Mapping[str, Any]) -> "Space":
        """From plain data, laid out as in a TOML problem file."""
        return cls(**arguments_from(description))

    def describe(self) -> dict[str, Any]:
        """The inverse of `from_description`."""
        return description_of(self.inputs, self.constraints, self.outputs, self.rank_correlation)

    @property
    def d(self) -> int:
        return len(self.inputs)

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.inputs]

    @property
    def words(self) -> list[str]:
        """The texts that its inputs can take."""
        return [category for each in self.inputs for category in each.categories]

    @cached_property
    def region(self) -> Region:
        weights = np.array([each.weight for each in self.inputs], dtype=float)
        return Region(
            self.d,
            tuple(weights / weights.max()) if np.ptp(weights) else (),
            {k: each.levels for k, each in enumerate(self.inputs) if each.levels},
            frozenset(k for k, each in enumerate(self.inputs) if each.categories),
            self._constraints,
            self.rank_correlation,
        )

    def columns(self, unit: Floats) -> dict[str, Values]:
        """Each input's values at these points of the unit cube, in its own type."""
        return {each.name: each.from_unit(column) for each, column in zip(self.inputs, unit.T, strict=True)}

    def from_unit(self, x: ArrayLike) -> Values:
        return self._stacked(list(self.columns(as_points(x, self.d)).values()))

    def to_unit(self, x: Any) -> Floats:
        values = self.as_values(x)
        columns = [
            column if each.categories else column.astype(float)
            for each, column in zip(self.inputs, values.T, strict=True)
        ]
        return np.column_stack([each.to_unit(column) for each, column in zip(self.inputs, columns, strict=True)])

    def as_values(self, x: Any) -> Values:
        """Points in the user's units as a checked array, from an array, a DataFrame or a mapping of columns."""
        if hasattr(x, "keys"):
            labels = list(x.keys())
            unnamed = labels == list(range(self.d))
            x = np.array(
                [np.atleast_1d(x[labels[at]]) for at in (labels if unnamed else locate(self.names, labels))],
                dtype=object,
            ).T
        if not any(each.categories for each in self.inputs):
            return as_points(x, self.d)
        values = np.array(x, dtype=object)
        if values.ndim != 2 or values.shape[1] != self.d:
            raise DesignError(f"Points must have shape (n, {self.d}); got shape {values.shape}.")
        numeric = [k for k, each in enumerate(self.inputs) if not each.categories]
        if numeric:
            values[:, numeric] = as_points(values[:, numeric])
        return values

    def as_rows(self, x: Any) -> Values:
        """As `as_values`, but one point may also come as a flat list."""
        return self.as_values(x if hasattr(x, "keys") or np.ndim(np.asarray(x, dtype=object)) > 1 else [x])

    def frame(self, x: Any) -> "pd.DataFrame":
        """Points in the user's units as a DataFrame, with whole numbers and text as such."""
        import pandas as pd

        return pd.DataFrame(self.typed_rows(x), columns=self.names)

    def typed_rows(self, x: Any) -> list[list[Any]]:
        """Points as rows of Python values, in which a whole-numbered input's are `int`."""
        values = self.as_values(x).astype(object)
        for k, each in enumerate(self.inputs):
            if each.from_unit(np.zeros(1)).dtype.kind == "i":
                values[:, k] = [int(value) if value % 1 == 0 else value for value in values[:, k]]
        return values.tolist()

    def feasible(self, x: Any) -> Mask:
        """For each point, whether it lies within the bounds and meets the constraints."""
        unit = self.to_unit(x)
        return ((unit >= 0) & (unit <= 1)).all(axis=1) & self.region.feasible(unit)

    def _stacked(self, columns: list[Values]) -> Values:
        return np.array(columns, dtype=object if any(each.categories for each in self.inputs) else float).T.copy()

    def _compiled(self, constraint: str | Callable[..., Any]) -> Constraint:
        if isinstance(constraint, str):
            variables = {each.name: expressions.Variable(bool(each.levels), each.categories) for each in self.inputs}
            text, evaluate = constraint, expressions.parse(constraint, variables)
        elif callable(constraint):
            text, evaluate = getattr(constraint, "__name__", repr(constraint)), self._caller(constraint)
        else:
            raise DesignError(f"A constraint must be an expression or a function; got {constraint!r}.")

        def violation(unit: Floats) -> Floats:
            result = np.asarray(evaluate(_Columns(self, unit)))
            if result.dtype.kind not in "biuf" or result.shape not in ((), (len(unit),)):
                raise DesignError(f"The constraint {text!r} must give one truth value or number for each point.")
            return (
                np.where(result, -1.0, 1.0) * np.ones(len(unit))
                if result.dtype == bool
                else result * np.ones(len(unit))
            )

        return Constraint(text, violation)

    def _caller(self, function: Callable[..., Any]) -> Callable[[Mapping[str, Values]], Any]:
        parameters = [p.name for p in inspect.signature(function).parameters.values() if p.default is p.empty]
        by_name = set(parameters) <= set(self.names)
        for name in parameters if len(parameters) > 1 else ():
            if name not in self.names:
                raise unknown("input in a constraint's parameters", name, self.names)

        def arguments(columns: Mapping[str, Values]) -> list[Values]:
            return (
                [columns[name] for name in parameters] if by_name else [self._stacked([columns[n] for n in self.names])]
            )

        # More points than inputs tell a function of all points from a function of one.
        trial = _Columns(self, stream(0).random((self.d + 2, self.d)))
        try:
            takes_arrays = np.shape(function(*arguments(trial))) == (self.d + 2,)
        except (TypeError, ValueError, IndexError):
            takes_arrays = False
        if takes_arrays:
            return lambda columns: function(*arguments(columns))
        return lambda columns: [function(*row) for row in zip(*arguments(columns), strict=True)]


class _Columns(dict[str, Values]):
    """Maps an input to the user's units only if a constraint asks for it."""

    def __init__(self, space: Space, unit: Floats) -> None:
        self.space, self.unit = space, unit

    def __missing__(self, name: str) -> Values:
        k = self.space.names.index(name)
        self[name] = self.space.inputs[k].from_unit(self.unit[:, k])
        return self[name]
