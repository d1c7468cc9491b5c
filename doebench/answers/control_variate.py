"""A cheap polynomial that follows the model, and whose Sobol indices are known exactly.

An estimator errs nearly alike on the model and on this polynomial. So the model's index is the polynomial's exact one,
plus the difference of their estimates on one small sample. Where the polynomial follows badly, that difference
scatters, and its standard error says so.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.linalg import solve

from designs.space.inputs import Input
from designs.support.arrays import Floats
from doebench.answers.indices import Pair

# Each input's functions are constant on so many cells of its unit interval, which makes them exactly orthonormal.
_CELLS = 1024
_DEGREE = 5
# An unordered input has a function for each of its categories, up to so many.
_MOST_CATEGORIES = 12
# Products of two are taken among so many inputs, with these degrees; and products of three among so many.
_PAIRED_INPUTS = 8
_PAIRED_DEGREES = ((1, 1), (1, 2), (2, 1), (2, 2), (1, 3), (3, 1))
_TRIPLED_INPUTS = 6
# The fit has at least so many points for each term.
_POINTS_PER_TERM = 4

# A term is a product of functions, each given by its input's axis and its number, from 1.
_Term = tuple[tuple[int, int], ...]


class ControlVariate:
    """A least-squares fit of some outputs, in functions that are orthonormal for independent inputs.

    Parameters
    ----------
    inputs : sequence of Input
        The inputs of the unit cube.
    axes : sequence of int
        Those that vary.
    unit : ndarray of shape (points, d)
        A sample of the cube.
    y : ndarray of shape (points, outputs)
        The outputs there.
    """

    def __init__(self, inputs: Sequence[Input], axes: Sequence[int], unit: Floats, y: Floats) -> None:
        self._axes = list(axes)
        self._tables = {k: _orthonormal_functions(inputs[k]) for k in axes}
        # Dividing by the size first keeps the squares from overflowing.
        y = np.nan_to_num(y / np.maximum(np.abs(y).max(axis=0), 1e-300))
        centred = (y - y.mean(axis=0)) / np.maximum(y.std(axis=0), 1e-300)

        most_terms = len(unit) // _POINTS_PER_TERM
        singles: list[_Term] = [((k, j),) for j in range(1, _MOST_CATEGORIES) for k in axes if self._has(((k, j),))]
        self._terms = singles[:most_terms]
        shares = np.square(self._values(unit) @ centred).max(axis=1)
        importance = np.bincount([term[0][0] for term in self._terms], shares, len(inputs))
        ranked = sorted(axes, key=lambda k: -importance[k])
        self._terms = (self._terms + [term for term in _products(ranked) if self._has(term)])[:most_terms]

        values = self._values(unit)
        values -= values.mean(axis=1, keepdims=True)
        normal = values @ values.T + 1e-9 * len(unit) * np.eye(len(values))
        self._coefficients = solve(normal, values @ centred, assume_a="pos")

    def _has(self, term: _Term) -> bool:
        return all(j <= len(self._tables[k]) for k, j in term)

    def _values(self, unit: Floats) -> Floats:
        """Return each term at these points, of shape (terms, points)."""
        cells = np.clip(unit.T * _CELLS, 0, _CELLS - 1).astype(int)
        functions = {k: table[:, cells[k]] for k, table in self._tables.items()}
        values = np.empty((len(self._terms), len(unit)))
        for row, ((k, j), *others) in zip(values, self._terms, strict=True):
            row[:] = functions[k][j - 1]
            for k, j in others:
                row *= functions[k][j - 1]
        return values

    def __call__(self, unit: Floats) -> Floats:
        """Return the polynomial of each standardised output, of shape (points, 1, outputs)."""
        blocks = np.array_split(unit, 1 + len(unit) // 4096)
        return np.vstack([self._values(block).T @ self._coefficients for block in blocks])[:, None]

    def indices(self, pairs: Sequence[Pair]) -> Floats:
        """Return its exact first-order, total and second-order indices, of shape (indices, outputs)."""
        squares = np.square(self._coefficients)
        shares = squares / np.maximum(squares.sum(axis=0), 1e-300)
        of_terms = [{k for k, _ in term} for term in self._terms]
        counted = [[axes == {k} for axes in of_terms] for k in self._axes]
        counted += [[k in axes for axes in of_terms] for k in self._axes]
        counted += [[axes == set(pair) for axes in of_terms] for pair in pairs]
        return np.array(counted) @ shares

    @property
    def explained(self) -> Floats:
        """The share of each output's variance that it follows."""
        return np.minimum(np.square(self._coefficients).sum(axis=0), 1)


def _products(ranked: list[int]) -> list[_Term]:
    """Return the products of two and of three functions, among the first of these inputs."""
    pairs = list(combinations(ranked[:_PAIRED_INPUTS], 2))
    terms: list[_Term] = [((a, i), (b, j)) for i, j in _PAIRED_DEGREES for a, b in pairs]
    return terms + [((a, 1), (b, 1), (c, 1)) for a, b, c in combinations(ranked[:_TRIPLED_INPUTS], 3)]


def _orthonormal_functions(input_: Input) -> Floats:
    """Return functions of an input with mean 0 and variance 1, by their values on the cells: (functions, cells)."""
    centres = (np.arange(_CELLS) + 0.5) / _CELLS
    if input_.categories:
        levels = input_.level(centres)
        columns = [levels == level for level in range(1, min(input_.levels, _MOST_CATEGORIES))]
    else:
        values = input_.coordinate(input_.from_unit(centres))
        standardised = (values - values.mean()) / max(values.std(), 1e-300)
        columns = [standardised**power for power in range(1, min(_DEGREE + 1, len(set(values))))]
    orthonormal, _ = np.linalg.qr(np.column_stack([np.ones(_CELLS), *columns]))
    return np.sqrt(_CELLS) * orthonormal.T[1:]
