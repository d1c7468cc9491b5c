"""Linear equations among continuous inputs, such as a mixture's."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.space.constraints import Values, equation_gap
from designs.space.input_base import Input
from designs.space.inputs import Continuous
from designs.support.arrays import Floats
from designs.support.errors import DesignError
from designs.support.seeds import stream

# Each equation is scaled to norm 1, so a singular value or a residual below this is rounding error.
_TOLERANCE = 1e-9
# The number of random points at which an equation must agree with its linear form.
_LINEARITY_TRIALS = 20
# Digits of the range. It is one more than any design keeps, which drops the error of the arithmetic.
_RESTORED_DIGITS = 13
# After so many steps for each input, a sample has forgotten its start.
_STEPS_PER_INPUT = 15


class Equations:
    """The linear equations among a problem's constraints, as the system ``matrix @ unit[axes] = values``.

    Attributes
    ----------
    texts : list of str
        The equations as the user wrote them. It may be empty.
    others : list
        The constraints that are not such equations.
    axes : ndarray of int
        The inputs that appear in an equation. The arrays below are in their coordinates in the unit cube.
    matrix : ndarray of shape (rank, len(axes))
        The system's coefficients, in orthonormal rows.
    values : ndarray of shape (rank,)
        The system's right-hand side.
    point : ndarray of shape (len(axes),)
        The solution of least norm, which may lie outside the bounds.
    null_space : ndarray of shape (len(axes) - rank, len(axes))
        Orthonormal rows: the directions in which a solution can move and remain one.
    """

    def __init__(self, inputs: Sequence[Input], constraints: Sequence[Any]) -> None:
        self.inputs = inputs
        self.texts: list[str] = []
        self.others: list[Any] = []
        rows = []
        for constraint in constraints:
            gap = equation_gap(inputs, constraint) if isinstance(constraint, str) else None
            if gap is None:
                self.others.append(constraint)
            else:
                self.texts.append(constraint)
                rows.append(_linear_form(inputs, constraint, gap))
        augmented = np.reshape(rows, (-1, len(inputs) + 1))
        self.axes = np.flatnonzero(augmented[:, :-1].any(axis=0))
        self.matrix = augmented[:, self.axes]
        self.values = -augmented[:, -1]
        self.point: NDArray[Any] = np.empty(0)
        self.null_space: Floats = np.empty((0, 0))
        if self.texts:
            self._solve()

    def _solve(self) -> None:
        """Find the solutions by a singular value decomposition, and make the system's rows orthonormal."""
        self.point = np.linalg.lstsq(self.matrix, self.values, rcond=_TOLERANCE)[0]
        if not np.allclose(self.matrix @ self.point, self.values, atol=_TOLERANCE):
            raise DesignError(f"The equations {self._quoted} contradict each other. Correct one, or leave it out.")
        _, singular_values, directions = np.linalg.svd(self.matrix)
        rank = int((singular_values > _TOLERANCE).sum())
        self.matrix = directions[:rank]
        self.null_space = directions[rank:]
        self.values = self.matrix @ self.point

    @property
    def _quoted(self) -> str:
        return " and ".join(repr(text) for text in self.texts)

    def residuals(self, unit: Floats) -> Floats:
        """Return for each point of the unit cube its largest absolute residual in the system."""
        return np.abs(unit[:, self.axes] @ self.matrix.T - self.values).max(axis=1)

    def extent(self) -> tuple[Floats, Floats]:
        """Return the least and greatest offsets from `point` of a solution within the bounds, along `null_space`."""
        if len(self.null_space) == 0:
            raise DesignError(f"No input is left free by {self._quoted}. Widen the bounds, or fix the inputs.")
        lowest = np.array([self._lowest_solution(direction) for direction in self.null_space])
        highest = np.array([self._lowest_solution(-direction) for direction in self.null_space])
        low = ((lowest - self.point) * self.null_space).sum(axis=1)
        high = ((highest - self.point) * self.null_space).sum(axis=1)
        return low, high

    def _lowest_solution(self, direction: Floats) -> Floats:
        """Return the solution within the bounds that is lowest in this direction, by linear programming."""
        from scipy.optimize import linprog

        result = linprog(direction, A_eq=self.matrix, b_eq=self.values, bounds=(0, 1))
        if not result.success:
            raise DesignError(f"No point within the bounds meets {self._quoted}. Widen the bounds, or fix the inputs.")
        return result.x

    @cached_property
    def _inner_solution(self) -> Floats:
        """A solution away from the bounds: the mean of those at which each input is lowest and highest."""
        axes = np.eye(len(self.axes))
        return np.mean([self._lowest_solution(direction) for direction in (*axes, *-axes)], axis=0)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw uniform solutions within the bounds, by Gibbs sampling.

        Each step moves as few inputs as the equations allow, which is two in a mixture, to anywhere that they can go.
        """
        x = np.tile(self._inner_solution[:, None], count)
        for _ in range(_STEPS_PER_INPUT * len(self.axes)):
            moved = rng.choice(len(self.axes), len(self.matrix) + 1, replace=False)
            direction = np.linalg.svd(self.matrix[:, moved])[2][-1]
            is_moved = np.abs(direction) > _TOLERANCE
            moved = moved[is_moved]
            direction = direction[is_moved, None]
            backwards = (((direction < 0) - x[moved]) / direction).max(axis=0)
            forwards = (((direction > 0) - x[moved]) / direction).min(axis=0)
            x[moved] += direction * (backwards + rng.random(count) * (forwards - backwards))
        return x.T

    def restored(self, x: Values) -> Values:
        """Adjust rounded points in the user's units, in place, so that the equations hold again, and return them.

        The inputs that are adjusted are those that are farthest from their bounds.
        """
        from scipy.linalg import qr

        ends = np.array([0.0, 1.0])
        low, high = np.transpose([self.inputs[axis].from_unit(ends) for axis in self.axes.tolist()])
        spans = high - low
        rank = len(self.matrix)
        for row in x:
            unit = (row[self.axes].astype(float) - low) / spans
            # QR with column pivoting picks independent columns, and prefers the long ones.
            distances_to_bounds = np.minimum(unit, 1 - unit)
            _, pivots = qr(self.matrix * distances_to_bounds, pivoting=True, mode="r")
            adjusted = pivots[:rank]
            unit[adjusted] += np.linalg.lstsq(self.matrix[:, adjusted], self.values - self.matrix @ unit)[0]
            exact = np.clip(low + unit * spans, low, high)
            row[self.axes[adjusted]] = [_without_rounding_error(exact[i], spans[i]) for i in adjusted]
        return x


def _without_rounding_error(value: float, span: float) -> float:
    """Round a value to `_RESTORED_DIGITS` digits of its range, and to at most 14 significant ones."""
    decimals = _RESTORED_DIGITS - int(np.floor(np.log10(span)))
    # Adding zero turns -0.0 into 0.0.
    return float(f"{round(value, decimals):.14g}") + 0.0


def _linear_form(inputs: Sequence[Input], text: str, gap: Callable[[Floats], Floats]) -> Floats:
    """Return an equation's coefficients of the unit coordinates, scaled to norm 1, and then its constant term.

    `gap` is the equation's left side minus its right, as a function of points in the unit cube.
    """
    d = len(inputs)
    gaps = gap(np.vstack([np.zeros(d), np.eye(d)]))
    constant = gaps[0]
    coefficients = gaps[1:] - constant
    norm = np.linalg.norm(coefficients)
    involved = [inputs[axis] for axis in np.flatnonzero(coefficients).tolist()]
    if norm > 0 and all(_is_plain_range(input_) for input_ in involved):
        trials = stream(0).random((_LINEARITY_TRIALS, d))
        if np.allclose(gap(trials), trials @ coefficients + constant, rtol=0, atol=_TOLERANCE * norm):
            return np.append(coefficients, constant) / norm
    raise DesignError(
        f"The equation {text!r} leaves no volume. It must be linear in plain continuous inputs, or have only "
        "discrete ones. Otherwise solve it for one input, or allow a band."
    )


def _is_plain_range(input_: Input) -> bool:
    return isinstance(input_, Continuous) and not input_.log and not input_.when
