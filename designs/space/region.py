"""A problem as methods see it: the unit cube, with weights, discrete axes and constraints."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.space.correlation import through_copula
from designs.space.equations import Equations
from designs.space.feasible import Constraint, FeasibleSet, Superset
from designs.support.arrays import Floats, Ints, Mask

# The features that a method honours if it works with the region's own distances and feasible points.
GEOMETRY = frozenset({"constraints", "weights", "discrete inputs", "periodic inputs"})
_NO_EQUATIONS = Equations(inputs=(), constraints=())
_MARGINAL_QUANTILES = 33


@dataclass(frozen=True, eq=False)
class Region:
    """The part of the unit cube in which a method may place points, and how distances are measured there.

    `Space.region` builds one, and a method finds it in `History.region`. All points are (n, d) arrays. On a discrete
    axis with L levels, level l is the interval from l/L to (l + 1)/L, and its points lie at that interval's centre.

    A fixed input or an equation takes away a degree of freedom. `free` is the region of the coordinates that remain,
    and `to_free` and `from_free` map points there and back. Without either, all three are the identity.

    Attributes
    ----------
    d : int
        The number of axes.
    weights : tuple of float
        Each axis's length in distances, the longest being 1. It is empty if they are all equal.
    levels : dict of int to int
        For each discrete axis, its number of levels.
    categorical : frozenset of int
        The discrete axes whose levels have no order.
    constraints : tuple of Constraint
        What feasible points must meet, apart from `equations`.
    rank_correlation : ndarray of shape (d, d), or None
        The Spearman correlations that a design should have.
    hazard : callable or None
        Says for each point whether a run is expected to fail there. Unlike a constraint, it gives way if nothing else
        is left.
    canonical : callable or None
        Where several points are one run, as when an input does not apply, it maps each to the point that stands for
        them all.
    max_runs : float
        An upper bound on the number of different runs.
    equations : Equations
        The linear equations among the inputs. Only a `Reduced` region has any.
    periodic : frozenset of int
        The axes whose ends 0 and 1 are the same place.
    superset : callable or None
        Draws so many uniform points, with a generator, from a part of the cube that holds all the feasible ones.
    """

    d: int
    weights: tuple[float, ...] = ()
    levels: dict[int, int] = field(default_factory=dict)
    categorical: frozenset[int] = frozenset()
    constraints: tuple[Constraint, ...] = ()
    rank_correlation: Floats | None = None
    hazard: Callable[[Floats], Mask] | None = None
    # Holds the feasible set once it is found. The copies that `avoiding` makes share the list, so it is found once.
    _found: list[FeasibleSet] = field(default_factory=list)
    canonical: Callable[[Floats], Floats] | None = None
    max_runs: float = math.inf
    equations: Equations = field(default=_NO_EQUATIONS, kw_only=True)
    periodic: frozenset[int] = field(default=frozenset(), kw_only=True)
    superset: Superset | None = field(default=None, kw_only=True)

    @property
    def free(self) -> "Region":
        """The region of the free coordinates: those that fixed inputs and equations leave."""
        return self

    def to_free(self, x: Floats) -> Floats:
        """Map points of this region to points of `free`."""
        return x

    def from_free(self, x: Floats) -> Floats:
        """Map points of `free` to points of this region."""
        return x

    def gradients_to_free(self, gradients: NDArray[Any]) -> NDArray[Any]:
        """Turn derivatives by this region's coordinates, along the last axis, into those by the free ones."""
        return gradients

    @cached_property
    def features(self) -> frozenset[str]:
        """The names of all that a method must honour to serve this region; see `Method.honours`."""
        has_feature = {
            "weights": bool(self.weights),
            "discrete inputs": bool(self.levels or self.canonical),
            "periodic inputs": bool(self.periodic),
            "constraints": bool(self.constraints),
            "rank correlation": self.rank_correlation is not None,
        }
        return frozenset(feature for feature, is_present in has_feature.items() if is_present)

    @property
    def is_cube(self) -> bool:
        """Whether this is the plain unit cube, with nothing to honour or to avoid."""
        return not self.features and self.hazard is None

    @property
    def size(self) -> float:
        """The number of different runs. Infeasible ones are left out only if the runs are few enough to list."""
        if not self._is_all_discrete:
            return self.max_runs
        feasible_points = self.feasible_set.all_points
        if feasible_points is None:
            return math.prod(self.levels.values())
        return len(feasible_points)

    @property
    def _is_all_discrete(self) -> bool:
        return len(self.levels) == self.d

    @property
    def feasible_set(self) -> FeasibleSet:
        """The points that meet the constraints, with the means to list or sample them."""
        if not self._found:
            counts = [self.levels[axis] for axis in range(self.d)] if self._is_all_discrete else None
            self._found.append(FeasibleSet(self.d, self.constraints, self.snap, counts, self.as_runs, self.superset))
        return self._found[0]

    @property
    def may_repeat(self) -> bool:
        """Whether two points that are chosen apart may be the same run."""
        return self._is_all_discrete or self.canonical is not None

    def as_runs(self, x: Floats) -> Floats:
        """Return the points in a form in which two of them are equal if they are the same run."""
        if self.periodic:
            x = np.where(np.isin(np.arange(self.d), list(self.periodic)), x % 1, x)
        return self.canonical(x) if self.canonical else x

    def avoiding(self, hazard: Callable[[Floats], Mask] | None) -> "Region":
        """Return a copy of the region with another `hazard`."""
        return replace(self, hazard=hazard)

    def level_of(self, axis: int, values: Floats) -> Ints:
        """Return the level, counted from 0, in which each coordinate on a discrete axis lies."""
        count = self.levels[axis]
        return np.clip(np.floor(values * count), 0, count - 1).astype(np.int64)

    def snap(self, x: Floats) -> Floats:
        """Return the points with each discrete coordinate at the centre of its level."""
        if not self.levels:
            return x
        snapped = x.copy()
        for axis, count in self.levels.items():
            snapped[:, axis] = (self.level_of(axis, x[:, axis]) + 0.5) / count
        return snapped

    def feasible(self, x: Floats) -> Mask:
        """Return for each point whether it meets the constraints. The bounds are not checked."""
        if not self.constraints:
            return np.ones(len(x), dtype=bool)
        return self.feasible_set.contains(x)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw `count` uniform, feasible, snapped points."""
        if not self.constraints:
            return self.snap(rng.random((count, self.d)))
        return self.feasible_set.sample(count, rng)

    def admit(self, x: Floats) -> Floats:
        """Map a sequence's points into the region, and keep those that are distinct, feasible runs, in their order."""
        if self.rank_correlation is not None:
            x = through_copula(x, self.rank_correlation)
        elif self.constraints and self.feasible_set.all_points is None:
            lower, upper = self.feasible_set.box
            x = lower + x * (upper - lower)
        x = self.snap(x)
        if self.constraints:
            x = x[self.feasible(x)]
        return self.distinct(x)

    def distinct(self, x: Floats) -> Floats:
        """Return the points in their order, without those that are the same run as an earlier one."""
        if not self.may_repeat:
            return x
        _, first_rows = np.unique(self.as_runs(x), axis=0, return_index=True)
        return x[np.sort(first_rows)]

    def marginal(self, axis: int) -> tuple[Floats, Floats]:
        """Return rising coordinates on an axis, and the share of the feasible volume that lies below each."""
        shares = np.linspace(0, 1, _MARGINAL_QUANTILES)
        coordinates = np.quantile(self.feasible_set.pool[:, axis], shares)
        lower, upper = self.feasible_set.box
        coordinates[0] = lower[axis]
        coordinates[-1] = upper[axis]
        return coordinates, shares

    def embed(self, x: Floats) -> Floats:
        """Return coordinates whose Euclidean distance is the problem's own.

        Each axis is scaled by its weight. A categorical axis is one-hot encoded, in columns that come last, so that
        any two of its categories are the axis's length apart. A periodic axis is bent into a circle of its length: the
        cosine takes its place, and the sine follows the ordered axes.
        """
        x = self.as_runs(x)
        scaled = x * self.weights if self.weights else x
        if not self.categorical and not self.periodic:
            return scaled
        ordered_axes = [axis for axis in range(self.d) if axis not in self.categorical]
        blocks = [scaled[:, ordered_axes]]
        for axis in sorted(self.periodic):
            radius = (self.weights[axis] if self.weights else 1) / (2 * np.pi)
            angles = 2 * np.pi * x[:, axis]
            blocks[0][:, ordered_axes.index(axis)] = radius * np.cos(angles)
            blocks.append(radius * np.sin(angles)[:, None])
        for axis in sorted(self.categorical):
            weight = self.weights[axis] if self.weights else 1
            one_hot = self.level_of(axis, x[:, axis])[:, None] == np.arange(self.levels[axis])
            blocks.append(weight / math.sqrt(2) * one_hot)
        return np.ascontiguousarray(np.hstack(blocks))

    def embed_gradients(self, x: Floats, gradients: NDArray[Any]) -> NDArray[Any]:
        """Turn derivatives at x, of shape (n, outputs, d), into those by the coordinates of `embed`.

        They are NaN for a category. Nothing is known across a periodic axis's circle, so there they are taken as 0.
        """
        scaled = gradients / self.weights if self.weights else gradients
        ordered_axes = [axis for axis in range(self.d) if axis not in self.categorical]
        blocks = [scaled[..., ordered_axes]]
        for axis in sorted(self.periodic):
            angles = 2 * np.pi * x[:, [axis]]
            blocks[0][..., ordered_axes.index(axis)] = -np.sin(angles) * scaled[..., axis]
            blocks.append((np.cos(angles) * scaled[..., axis])[..., None])
        categories = sum(self.levels[axis] for axis in self.categorical)
        return np.concatenate([*blocks, np.full((*gradients.shape[:2], categories), np.nan)], axis=-1)
