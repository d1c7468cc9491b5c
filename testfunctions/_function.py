"""A formula with its domain, source and known values."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
# Of a central difference, in the unit cube.
_STEP = 1e-6


class Function:
    """A test function on a box.

    Parameters
    ----------
    name : str
        The name under which results are reported.
    formula : callable
        Takes one array of shape (n,) for each input, and returns the n outputs.
    bounds : array_like of shape (d, 2)
        Each input's least and greatest value.
    source : str
        Where the function was published: a few words, or a BibTeX entry.
    mean : float, optional
        The function's mean over the box, if it is known.
    any_dimension : bool, default False
        Whether the formula takes any number of inputs, each with the first one's bounds. A study then runs it in each
        of its dimensions.
    coarser : sequence of callable, optional
        Cheaper approximations of the formula, the coarsest first, for a study of several fidelities.

    Attributes
    ----------
    lower, upper : ndarray of shape (d,)
        The box's corners.

    Examples
    --------
    >>> saddle = Function("saddle", lambda x, y: x * y, [(-1, 1), (0, 2)], "my own")
    >>> saddle([[0.5, 2.0]]).tolist()
    [1.0]
    """

    def __init__(
        self,
        name: str,
        formula: Callable[..., Array],
        bounds: ArrayLike,
        source: str,
        mean: float | None = None,
        any_dimension: bool = False,
        coarser: Sequence[Callable[..., Array]] = (),
    ) -> None:
        self.name = name
        self.formula = formula
        self.source = source
        self.mean = mean
        self.any_dimension = any_dimension
        self.coarser = tuple(coarser)
        limits = np.array(bounds, dtype=float)
        limits.flags.writeable = False
        self.lower, self.upper = limits.T

    @property
    def d(self) -> int:
        """The number of inputs."""
        return len(self.lower)

    def in_dimension(self, d: int) -> "Function":
        """Return the function with another number of inputs.

        Parameters
        ----------
        d : int
            The number of inputs.

        Returns
        -------
        Function
            The same formula, with the first input's bounds for each. Its mean is not known.

        Raises
        ------
        ValueError
            If the formula has a fixed number of inputs.
        """
        if d == self.d:
            return self
        if not self.any_dimension:
            raise ValueError(f"{self.name} has {self.d} inputs, and cannot have {d}.")
        bounds = [(self.lower[0], self.upper[0])] * d
        return Function(self.name, self.formula, bounds, self.source, any_dimension=True, coarser=self.coarser)

    def at_level(self, level: int) -> "Function":
        """Return one of its fidelities.

        Parameters
        ----------
        level : int
            From 0 for the coarsest, up to the number of `coarser` formulas for the function itself.

        Returns
        -------
        Function
            That fidelity, on the same box.
        """
        if level == len(self.coarser):
            return self
        bounds = np.column_stack([self.lower, self.upper])
        return Function(f"{self.name}, level {level}", self.coarser[level], bounds, self.source)

    def __call__(self, x: ArrayLike) -> Array:
        """Evaluate the function.

        Parameters
        ----------
        x : array_like of shape (n, d) or (d,)
            Points, or one point, in the function's own units.

        Returns
        -------
        ndarray
            The output at each point, or at the one point. A function with several outputs gives a row of them.

        Raises
        ------
        ValueError
            If x has another shape.
        """
        points = np.asarray(x, dtype=float)
        if points.ndim not in (1, 2) or points.shape[-1] != self.d:
            raise ValueError(f"{self.name} takes points of shape (n, {self.d}); got shape {points.shape}.")
        values = self.formula(*np.atleast_2d(points).T)
        return values if points.ndim == 2 else values[0]

    def on_unit(self, x: Array) -> Array:
        """Evaluate the function, with its box mapped onto the unit cube.

        Parameters
        ----------
        x : ndarray of shape (n, d) or (d,)
            Points, or one point, in the unit cube.

        Returns
        -------
        ndarray
            The outputs, as from a call of the function.
        """
        return self(self.lower + x * (self.upper - self.lower))

    def gradient_on_unit(self, x: Array) -> Array:
        """Differentiate `on_unit`, by central differences that keep within the unit cube.

        Parameters
        ----------
        x : ndarray of shape (n, d)
            Points in the unit cube.

        Returns
        -------
        ndarray of shape (n, d) or (n, outputs, d)
            The derivatives by the cube's coordinates.
        """
        derivatives = []
        for step in _STEP * np.eye(self.d):
            above = np.minimum(x + step, 1)
            below = np.maximum(x - step, 0)
            differences = self.on_unit(above) - self.on_unit(below)
            derivatives.append((differences.T / (above - below).sum(axis=1)).T)
        return np.stack(derivatives, axis=-1)

    def __repr__(self) -> str:
        return f"<test function {self.name}, {self.d}-D>"
