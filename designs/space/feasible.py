"""Uniform sampling of the part of the cube that constraints leave, however small it is."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from designs.support.arrays import Floats, Mask
from designs.support.errors import DesignError
from designs.support.seeds import stream

_POOL_SIZE = 4096
# A discrete space with more points than this is sampled, and not listed.
_MAX_LISTED = 200_000
# As a share of the pool's extent along each axis.
_BOX_MARGIN = 0.1
# Below this share of its bounding box, walking inside the set is cheaper than rejection.
_MIN_ACCEPTANCE = 0.04
_MAX_REJECTION_BATCH = 1_000_000
# The length of the random walk that takes a sample away from its start in the pool.
_SAMPLING_STEPS = 8
# Each level of subset simulation keeps an eighth of the pool, so a set of 1e-12 of the cube is still found.
_SURVIVORS = _POOL_SIZE // 8
_MAX_LEVELS = 14
# A level that lowers the threshold by a smaller share than this has stalled.
_MIN_PROGRESS = 1e-3

# Draws so many uniform points from a part of the cube that holds all the feasible ones.
Superset = Callable[[int, np.random.Generator], Floats]


@dataclass(frozen=True)
class Constraint:
    """A constraint as methods see it.

    `violation` maps (n, d) points of the unit cube to n values, which are at most 0 where the points are feasible.
    `text` is what messages call the constraint.
    """

    text: str
    violation: Callable[[Floats], Floats]


class FeasibleSet:
    """The points of the unit cube that meet some constraints.

    Parameters
    ----------
    d : int
        The number of axes.
    constraints : sequence of Constraint
        What the points must meet.
    snap : callable
        Moves each discrete coordinate to the centre of its level; see `Region.snap`.
    counts : list of int, or None
        Each axis's number of levels, if all axes are discrete.
    as_runs : callable, optional
        Maps the points that are one run to the same point; see `Region.as_runs`.
    superset : callable, optional
        Where the search for the set starts, in place of the whole cube.
    """

    # A set that an earlier release has pickled has none.
    superset: Superset | None = None

    def __init__(
        self,
        d: int,
        constraints: Sequence[Constraint],
        snap: Callable[[Floats], Floats],
        counts: list[int] | None,
        as_runs: Callable[[Floats], Floats] | None = None,
        superset: Superset | None = None,
    ) -> None:
        self.d = d
        self.constraints = constraints
        self.snap = snap
        self.counts = counts
        self.as_runs = as_runs or snap
        self.superset = superset

    def contains(self, x: Floats) -> Mask:
        """Return for each point whether it is feasible. A constraint sees only the points that met the earlier ones."""
        inside = np.ones(len(x), dtype=bool)
        for constraint in self.constraints:
            if inside.any():
                inside[inside] = constraint.violation(x[inside]) <= 0
        return inside

    def _contains_snapped(self, x: Floats) -> Mask:
        return self.contains(self.snap(x))

    @cached_property
    def all_points(self) -> Floats | None:
        """One point for each feasible run, if the space is discrete and small. Otherwise it is None."""
        if self.counts is None or math.prod(self.counts) > _MAX_LISTED:
            return None
        # A cell's levels are the digits of its number, in the mixed radix of the counts.
        cell_numbers = np.arange(math.prod(self.counts))
        strides = np.cumprod([1, *self.counts[:-1]])
        levels = cell_numbers[:, None] // strides % self.counts
        x = (levels + 0.5) / self.counts
        is_feasible = self.contains(x)
        stands_for_its_run = np.abs(self.as_runs(x) - x).max(axis=1) < 1e-9
        x = x[is_feasible & stands_for_its_run]
        if len(x) == 0:
            raise self._emptiness_error()
        return x

    @cached_property
    def pool(self) -> Floats:
        """A fixed, uniform sample. Its discrete coordinates are not snapped, so that it can move between levels."""
        pool = self._find_pool(self.constraints)
        if pool is None:
            raise self._emptiness_error()
        return pool

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        """Lower and upper bounds that hold the set, with a margin for the corners that the pool missed."""
        margin = _BOX_MARGIN * np.ptp(self.pool, axis=0)
        lower = np.maximum(self.pool.min(axis=0) - margin, 0)
        upper = np.minimum(self.pool.max(axis=0) + margin, 1)
        return lower, upper

    @cached_property
    def _acceptance(self) -> float:
        """An estimate of the share of the trials that is feasible."""
        return float(self._contains_snapped(self._trials(_POOL_SIZE, stream(1))).mean())

    def _trials(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw uniform points from the superset, or else from the box."""
        return self.superset(count, rng) if self.superset else rng.uniform(*self.box, (count, self.d))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw `count` uniform, feasible, snapped points. In a discrete space they may repeat."""
        if self.all_points is not None:
            return self.all_points[rng.integers(len(self.all_points), size=count)]
        if self._acceptance >= _MIN_ACCEPTANCE:
            return self._sample_by_rejection(count, rng)
        starts = self.pool[rng.integers(len(self.pool), size=count)]
        return self.snap(_random_walk(starts, self.pool, self._contains_snapped, _SAMPLING_STEPS, rng))

    def _sample_by_rejection(self, count: int, rng: np.random.Generator) -> Floats:
        accepted = np.empty((0, self.d))
        while len(accepted) < count:
            missing = count - len(accepted)
            # A few more than are needed on average, so that one round is usually enough.
            batch_size = min(int(1.1 * missing / self._acceptance) + 20, _MAX_REJECTION_BATCH)
            x = self.snap(self._trials(batch_size, rng))
            accepted = np.vstack([accepted, x[self.contains(x)]])
        return accepted[:count]

    def _find_pool(self, constraints: Sequence[Constraint]) -> Floats | None:
        return _SubsetSimulation(self.d, constraints, self.snap, self.superset).run()

    def _emptiness_error(self) -> DesignError:
        """Return an error that names the first constraint that leaves nothing, alone or with those before it."""
        for index, constraint in enumerate(self.constraints):
            if self._find_pool([constraint]) is None:
                return DesignError(f"No point within the bounds meets the constraint {constraint.text!r}. Loosen it.")
            if index > 0 and self._find_pool(self.constraints[: index + 1]) is None:
                break
        earlier = " and ".join(repr(other.text) for other in self.constraints[:index])
        return DesignError(
            f"No point meets the constraint {constraint.text!r} together with {earlier}. Loosen one of them."
        )


class _SubsetSimulation:
    """A search for a uniform sample of the feasible set, by subset simulation.

    A point's score is its worst violation. Each level keeps the points whose score is below a threshold, and spreads
    copies of them out again by a random walk that stays below it. The threshold falls until it is 0.
    """

    def __init__(
        self,
        d: int,
        constraints: Sequence[Constraint],
        snap: Callable[[Floats], Floats],
        superset: Superset | None = None,
    ) -> None:
        self.d = d
        self.superset = superset
        self.constraints = constraints
        self.snap = snap
        self.rng = stream(0)
        self.first_points, self.first_violations = self._first_sample()
        # Each constraint has its own units, so its violations are divided by their typical size.
        self.scales = np.array([_typical_size(row) for row in self.first_violations])

    def run(self) -> Floats | None:
        """Return `_POOL_SIZE` feasible points, or None if the search finds none."""
        x = self.first_points
        scores = self._scores(self.first_violations)
        previous_threshold = np.inf
        for _ in range(_MAX_LEVELS):
            threshold = _next_threshold(scores)
            has_fallen = threshold < previous_threshold * (1 - _MIN_PROGRESS)
            if threshold > 0 and not has_fallen:
                return None
            x = self._replenished(x[scores <= threshold], threshold)
            if threshold == 0:
                return x
            scores = self._scores(self._violations(x))
            previous_threshold = threshold
        return None

    def _first_sample(self) -> tuple[Floats, Floats]:
        """Return uniform points of the superset or of the whole cube, and their violations."""
        if self.superset:
            x = self.superset(4 * _POOL_SIZE, self.rng)
            return x, self._violations(x)
        x = self.rng.random((64 * _POOL_SIZE, self.d))
        # Most sets show in a first small sample, which spares slow constraint functions the large one.
        small_sample = x[: 4 * _POOL_SIZE]
        violations = self._violations(small_sample)
        feasible_count = (violations <= 0).all(axis=0).sum()
        if feasible_count >= _SURVIVORS:
            return small_sample, violations
        return x, self._violations(x)

    def _violations(self, x: Floats) -> Floats:
        """Return a row for each constraint, and a column for each point. An undefined violation is infinite."""
        rows = [constraint.violation(self.snap(x)) for constraint in self.constraints]
        return np.nan_to_num(rows, nan=np.inf, posinf=np.inf)

    def _scores(self, violations: Floats) -> Floats:
        return (violations / self.scales[:, None]).max(axis=0)

    def _is_below(self, threshold: float, x: Floats) -> Mask:
        return self._scores(self._violations(x)) <= threshold

    def _replenished(self, survivors: Floats, threshold: float) -> Floats:
        """Return a whole pool of points whose scores are at most the threshold."""
        x = np.resize(survivors[:_POOL_SIZE], (_POOL_SIZE, self.d))
        if len(survivors) >= _POOL_SIZE:
            return x
        steps = 20 + 10 * min(self.d, 20)
        if threshold != 0:
            # Only the last level's points are the result.
            steps //= 3
        return _random_walk(x, x, partial(self._is_below, threshold), steps, self.rng)


def _typical_size(values: Floats) -> float:
    """Return the median size of the finite values, or 1 if that is 0 or there are none."""
    finite = values[np.isfinite(values)]
    if len(finite) == 0:
        return 1.0
    return float(np.median(np.abs(finite))) or 1.0


def _next_threshold(scores: Floats) -> float:
    """Return the score that `_SURVIVORS` points are below, but no less than 0."""
    threshold = max(np.sort(scores)[_SURVIVORS], 0.0)
    if threshold > 0 and (scores <= 0).any() and threshold == scores[scores > 0].min():
        # A yes-or-no constraint gives no slope to follow, but some points did hit the set.
        return 0.0
    return threshold


def _random_walk(
    x: Floats, guides: Floats, is_allowed: Callable[[Floats], Mask], steps: int, rng: np.random.Generator
) -> Floats:
    """Move each point by Metropolis steps, which leave the uniform distribution on the allowed set as it is.

    As in differential evolution, a step is a share of the difference between two of the `guides`. Those lie in the
    set, so the steps follow its shape even if it is thin. The shares are spread evenly in their logarithm.
    """
    x = x.copy()
    n = len(x)
    for _ in range(steps):
        first, second = guides[rng.integers(len(guides), size=(2, n))]
        shares = np.minimum(10 ** rng.uniform(-1.5, 0.2, (n, 1)), 1)
        proposals = x + (first - second) * shares
        # Differences alone cannot leave the span of a few guides, so noise of many sizes is added.
        proposals += rng.normal(size=x.shape) * 10 ** rng.uniform(-6, -1.5, (n, 1))
        accepted = ((proposals >= 0) & (proposals <= 1)).all(axis=1)
        if accepted.any():
            accepted[accepted] = is_allowed(proposals[accepted])
        x[accepted] = proposals[accepted]
    return x
