"""A region with fixed inputs or equations, which methods see as a cube of fewer dimensions."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from designs.space.feasible import Constraint
from designs.space.region import Region
from designs.support.arrays import Floats, Mask
from designs.support.errors import DesignError

# As a share of an input's range. A point that misses an equation by more does so by more than rounding.
_MAX_RESIDUAL = 1e-7
# Solutions that reach less far than this are a single point.
_MIN_EXTENT = 1e-9
# With more edges, the solutions within the bounds are next to none of their cube, so they are sampled directly.
_MOST_EDGES_FOR_REJECTION = 7


class _Cube(NamedTuple):
    """A cube within the plane of the equations' solutions, in the coordinates of the inputs that they name."""

    corner: Floats
    # A row for each edge. They are orthogonal, and of one length.
    edges: Floats


@dataclass(frozen=True, eq=False)
class Reduced(Region):
    """A region that has fewer degrees of freedom than inputs, because some are fixed or tied by linear equations.

    Its free coordinates are first the inputs that are neither fixed nor in an equation, and then the edges of a cube
    that holds all the equations' solutions. That cube sticks out of the bounds, so in `free` the bounds are a
    constraint.
    """

    @cached_property
    def _independent_axes(self) -> list[int]:
        """The axes that are neither fixed nor in an equation."""
        return [axis for axis in range(self.d) if self.levels.get(axis) != 1 and axis not in self.equations.axes]

    @cached_property
    def _solution_cube(self) -> _Cube:
        if not self.equations.texts:
            return _Cube(corner=np.empty(0), edges=np.empty((0, 0)))
        low, high = self.equations.extent()
        length = (high - low).max()
        if length < _MIN_EXTENT:
            raise DesignError("The equations and the bounds leave a single point. Widen the bounds, or fix the inputs.")
        directions = self.equations.null_space
        corner = self.equations.point + ((low + high - length) / 2) @ directions
        return _Cube(corner, edges=length * directions)

    def from_free(self, x: Floats, clipped: bool = True) -> Floats:
        """Map points of `free` to points of this region. Unless they are `clipped`, they may leave the unit cube."""
        cube = self._solution_cube
        split = len(self._independent_axes)
        # A fixed input lies at the centre of its only level.
        points = np.full((len(x), self.d), 0.5)
        points[:, self._independent_axes] = x[:, :split]
        points[:, self.equations.axes] = cube.corner + x[:, split:] @ cube.edges
        return np.clip(points, 0, 1) if clipped else points

    def to_free(self, x: Floats) -> Floats:
        """Map points of this region to points of `free`. Those that miss the equations are projected onto them."""
        cube = self._solution_cube
        offsets = x[:, self.equations.axes] - cube.corner
        along_edges = offsets @ cube.edges.T / np.square(cube.edges).sum(axis=1)
        return np.hstack([x[:, self._independent_axes], along_edges])

    def gradients_to_free(self, gradients: NDArray[Any]) -> NDArray[Any]:
        along_edges = gradients[..., self.equations.axes] @ self._solution_cube.edges.T
        return np.concatenate([gradients[..., self._independent_axes], along_edges], axis=-1)

    @cached_property
    def free(self) -> Region:
        """The region of the free coordinates: those that fixed inputs and equations leave."""
        axes = self._independent_axes
        edge_count = len(self._solution_cube.edges)
        if not axes and not edge_count:
            raise DesignError("Every input is fixed, so there is nothing to design. Give one of them a range.")
        rank_correlation = None
        if self.rank_correlation is not None:
            if edge_count:
                raise DesignError("A rank correlation and an equation do not go together. Leave one out.")
            rank_correlation = self.rank_correlation[np.ix_(axes, axes)]
        return Region(
            d=len(axes) + edge_count,
            weights=self._free_weights(edge_count),
            levels={axes.index(axis): count for axis, count in self.levels.items() if axis in axes},
            categorical=frozenset(axes.index(axis) for axis in self.categorical if axis in axes),
            periodic=frozenset(axes.index(axis) for axis in self.periodic if axis in axes),
            constraints=self._free_constraints(edge_count),
            rank_correlation=rank_correlation,
            canonical=self._free_canonical if self.canonical else None,
            max_runs=self.max_runs,
            superset=self._within_bounds if edge_count > _MOST_EDGES_FOR_REJECTION else None,
        )

    def _within_bounds(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw uniform points of `free` at which the inputs of the equations keep to their bounds."""
        points = rng.random((count, self.d))
        points[:, self.equations.axes] = self.equations.sample(count, rng)
        return self.to_free(points)

    def _free_weights(self, edge_count: int) -> tuple[float, ...]:
        """Return the weights of the free coordinates. The edges take those of the first inputs in the equations."""
        if not self.weights:
            return ()
        axes = [*self._independent_axes, *self.equations.axes[:edge_count]]
        weights = [self.weights[axis] for axis in axes]
        return tuple(np.divide(weights, max(weights))) if np.ptp(weights) else ()

    def _free_constraints(self, edge_count: int) -> tuple[Constraint, ...]:
        """Return the constraints as functions of the free coordinates, after the bounds of the inputs in equations."""
        constraints = []
        if edge_count:
            constraints.append(Constraint(" and ".join(self.equations.texts), self._distance_beyond_bounds))
        for constraint in self.constraints:
            constraints.append(Constraint(constraint.text, partial(self._free_violation, constraint)))
        return tuple(constraints)

    def _free_violation(self, constraint: Constraint, x: Floats) -> Floats:
        return constraint.violation(self.from_free(x))

    def _distance_beyond_bounds(self, x: Floats) -> Floats:
        tied = self.from_free(x, clipped=False)[:, self.equations.axes]
        return np.abs(tied - 0.5).max(axis=1) - 0.5

    def _free_canonical(self, x: Floats) -> Floats:
        return self.to_free(self.as_runs(self.from_free(x)))

    @cached_property
    def features(self) -> frozenset[str]:
        """The features of `free`, since that is where methods work."""
        return self.free.features

    @property
    def size(self) -> float:
        """The number of different runs, which is that of `free`."""
        return self.free.size

    def feasible(self, x: Floats) -> Mask:
        """Return for each point whether it meets the constraints and the equations."""
        feasible = super().feasible(x)
        if not self.equations.texts:
            return feasible
        return feasible & (self.equations.residuals(x) <= _MAX_RESIDUAL)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw `count` uniform, feasible, snapped points."""
        return self.from_free(self.free.sample(count, rng))
