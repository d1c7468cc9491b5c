"""The runs so far: with a method's options, the whole state of a design."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.space.region import Region
from designs.support.arrays import Floats, Ints, Mask

# Points this close are one run: a trip through the user's units and a file moves a point far less.
SAME_POINT = 1e-9
# Up to this many pairs of points are compared directly, and more through a k-d tree.
_MAX_DIRECT_PAIRS = 20_000


@dataclass(frozen=True, init=False)
class History:
    """The runs so far, in the order in which they were proposed, as a method sees them.

    A method's next points follow from its options and the history alone. A history is never changed: `first` and
    `with_pending` return new ones. Each parameter is also an attribute.

    Parameters
    ----------
    x : ndarray of shape (n, d)
        The points, in the coordinates of the unit cube. Runs that a user has brought may repeat, or lie outside it.
    seed : int
        The design's seed.
    cache : dict, optional
        Where a method may keep what it could rebuild from the runs. Histories that are made from this one share it,
        so whoever uses an entry checks that it still applies.
    region : Region, optional
        Where points may lie, and how distances are measured. By default it is the plain unit cube.
    y : ndarray of shape (n, outputs), optional
        The outputs, real or complex. They are NaN while a run is pending, and where it failed to give one. By default
        there are no outputs.
    pending : ndarray of bool, of shape (n,), optional
        Which runs have no result yet. By default all are pending if `y` is left out, and otherwise none.
    gradients : ndarray of shape (n, outputs, d), optional
        The simulator's derivatives of y by x, with NaN for those that are unknown.
    fidelity : ndarray of int, of shape (n,), optional
        Each run's level, from 0 for the coarsest. Only `Growing.extend_levels` sees runs of several.
    costs : tuple of float, optional
        What a run costs at each level, if there are levels.

    Examples
    --------
    >>> history = History(np.array([[0.2], [0.6]]), seed=1, y=np.array([[3.0], [np.nan]]))
    >>> history = history.with_pending(np.array([[0.9]]))
    >>> history.done.tolist(), history.pending.tolist()
    ([True, False, False], [False, False, True])
    """

    x: Floats
    seed: int
    cache: dict[str, Any]
    region: Region
    y: NDArray[Any]
    pending: Mask
    gradients: NDArray[Any] | None = None
    fidelity: Ints | None = None
    costs: tuple[float, ...] = ()

    def __init__(
        self,
        x: Floats,
        seed: int,
        cache: dict[str, Any] | None = None,
        region: Region | None = None,
        y: NDArray[Any] | None = None,
        pending: Mask | None = None,
        gradients: NDArray[Any] | None = None,
        fidelity: Ints | None = None,
        costs: tuple[float, ...] = (),
    ) -> None:
        # A frozen dataclass refuses plain assignment.
        vars(self).update(
            x=x,
            seed=seed,
            cache={} if cache is None else cache,
            region=region or Region(x.shape[1]),
            y=np.empty((len(x), 0)) if y is None else y,
            pending=np.full(len(x), y is None) if pending is None else pending,
            gradients=gradients,
            fidelity=fidelity,
            costs=costs,
        )

    @property
    def n(self) -> int:
        """The number of runs, pending and failed ones included."""
        return self.x.shape[0]

    @property
    def d(self) -> int:
        """The number of inputs."""
        return self.x.shape[1]

    @cached_property
    def done(self) -> Mask:
        """For each run, whether it has all its outputs. If there are no outputs, no run is done."""
        return self.informative & np.isfinite(self.y).all(axis=1)

    @cached_property
    def informative(self) -> Mask:
        """For each run, whether it has at least one of its outputs."""
        return ~self.pending & np.isfinite(self.y).any(axis=1)

    @cached_property
    def embedded(self) -> Floats:
        """The points in coordinates whose Euclidean distance is the problem's own; see `Region.embed`."""
        return self.region.embed(self.x)

    def has(self, x: Floats) -> Mask:
        """Test whether points would repeat a run of this history.

        Parameters
        ----------
        x : ndarray of shape (m, d)
            Points in the unit cube.

        Returns
        -------
        ndarray of bool, of shape (m,)
            For each point, whether it is the same run as one here, be that done, pending or failed.
        """
        return is_among(self.region.as_runs(x), self.region.as_runs(self.x))

    def first(self, n: int) -> "History":
        """Return the history of the earliest runs.

        Parameters
        ----------
        n : int
            How many runs to keep.

        Returns
        -------
        History
            Those runs, with the same seed, cache and region.
        """
        return self._rows(slice(n))

    def _rows(self, rows: slice | Mask) -> "History":
        gradients = None if self.gradients is None else self.gradients[rows]
        fidelity = None if self.fidelity is None else self.fidelity[rows]
        arrays = {"x": self.x[rows], "y": self.y[rows], "pending": self.pending[rows]}
        return replace(self, gradients=gradients, fidelity=fidelity, **arrays)  # type: ignore[arg-type]

    def of_level(self, level: int) -> "History":
        """Return the history of one fidelity's runs.

        Parameters
        ----------
        level : int
            The level, from 0 for the coarsest.

        Returns
        -------
        History
            Those runs, as if there were no other fidelity. The seed, cache and region are the same.
        """
        if self.fidelity is None:
            return self
        return replace(self._rows(self.fidelity == level), fidelity=None, costs=())

    def in_free_coordinates(self) -> "History":
        """Return the history in the coordinates that fixed inputs and equations leave."""
        region = self.region
        gradients = None if self.gradients is None else region.gradients_to_free(self.gradients)
        return replace(self, x=region.to_free(self.x), region=region.free, gradients=gradients)

    def with_pending(self, x: Floats, level: int | Ints | None = None) -> "History":
        """Return the history with more runs, which are pending.

        Parameters
        ----------
        x : ndarray of shape (m, d)
            The new points, in the unit cube.
        level : int or ndarray of int, optional
            Their fidelity, if the history has any. By default it is the finest.

        Returns
        -------
        History
            The earlier runs and then the new ones, with the same seed, cache and region.
        """
        no_outputs = np.full((len(x), self.y.shape[1]), np.nan)
        pending = np.append(self.pending, np.ones(len(x), dtype=bool))
        gradients = self.gradients
        if gradients is not None:
            gradients = np.vstack([gradients, np.full((len(x), *gradients.shape[1:]), np.nan)])
        fidelity = self.fidelity
        if fidelity is not None:
            fidelity = np.append(fidelity, np.full(len(x), len(self.costs) - 1 if level is None else level))
        y = np.vstack([self.y, no_outputs])
        return replace(self, x=np.vstack([self.x, x]), y=y, pending=pending, gradients=gradients, fidelity=fidelity)


def is_among(points: Floats, others: Floats) -> Mask:
    """Return for each of `points` whether one of `others` lies within `SAME_POINT` of it along every axis."""
    if len(points) * len(others) <= _MAX_DIRECT_PAIRS:
        distances = np.abs(points[:, None] - others[None]).max(axis=2)
        return distances.min(axis=1, initial=np.inf) <= SAME_POINT
    from scipy.spatial import KDTree

    # A point with no neighbour within the bound gets an infinite distance.
    nearest, _ = KDTree(others).query(points, p=np.inf, distance_upper_bound=SAME_POINT)
    return np.isfinite(nearest)
