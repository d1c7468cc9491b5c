"""A sequence that is well spread wherever it stops.

In up to five inputs, it plans its points together and hands them out one by one (planning.py). Where it cannot plan,
it takes the farthest point each time (greedy.py). From six inputs it lowers a discrepancy (discrepancy.py).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designs.contracts import Sequential
from designs.history import SAME_POINT, History
from designs.sequential.anytime.discrepancy import least_discrepancy
from designs.sequential.anytime.greedy import farthest, fill_greedily, opening
from designs.sequential.anytime.planning import count_usable, has_room, plan, spread
from designs.space.region import GEOMETRY, Region
from designs.support.arrays import Floats
from designs.support.options import option
from designs.support.seeds import stream


class _Stage(NamedTuple):
    """One stage of a plan."""

    # The design's size up to which this stage fixes the points.
    settled: int
    # The size that it looks ahead to.
    end: int
    # Its multiple of the sweeps.
    effort: float


# From this dimension, maximin puts most points on the boundary, and models suffer.
_DISCREPANCY_FROM = 6
# Divided by the dimension. Fewer inputs make cheaper sweeps, and gain more from them.
_SWEEPS = 9000
_STAGES = (_Stage(56, 96, 1.0), _Stage(140, 250, 0.8), _Stage(500, 500, 0.5), _Stage(1000, 1000, 0.15))
# Greedy choice is strongest in the plane, where it falls into grids. Beating it there takes more effort.
_PLANAR_STAGES = (_Stage(56, 135, 4.0), _Stage(144, 220, 3.0), _Stage(500, 500, 1.2), _STAGES[-1])
# After more earlier runs than this, a plan gains too little for its time.
_LATEST_OPENING = 48
# In a region that is too thin for annealing, a stage has this many greedy points.
_GREEDY_STAGE = 20


@dataclass(frozen=True)
class _Plan:
    """The whole design so far. Its points beyond `settled` are a draft for the next stage."""

    x: Floats
    settled: int


class Anytime(Sequential):
    """Good wherever it stops: plans its points together, and keeps a projected distance of 0.5/n."""

    name = "anytime"
    source = "doebench"
    honours = GEOMETRY

    horizon: int = option(500, "the size that it plans up to; later points come singly", minimum=10, maximum=1000)
    effort: float = option(1.0, "scales the time spent on a plan", minimum=0.01, maximum=100)

    def next_points(self, history: History, rng: np.random.Generator) -> Floats:
        region = history.region
        if history.d >= _DISCREPANCY_FROM:
            return least_discrepancy(history, rng) if history.n else region.sample(1, rng)
        # Annealing moves points continuously, and knows nothing of failed runs or of ends that meet.
        cannot_anneal = region.levels or region.canonical or region.periodic or region.hazard
        if cannot_anneal or history.n >= self.horizon:
            return farthest(history)
        latest_opening = min(self.horizon // 2, _LATEST_OPENING)
        planned = self._plan_under_way(history, latest_opening)
        if planned is not None:
            return planned.x[history.n]
        return opening(history) if history.n < latest_opening else farthest(history)

    def _plan_under_way(self, history: History, latest_opening: int) -> _Plan | None:
        """Return the plan that the history is following, taken as far as its next point; or None if it has none."""
        # The cache holds the last plan, and the points up to its opening. A key with "~" is kept in memory alone.
        key = f"~{self!r}"
        first_points, planned = history.cache.get(key, (history.x[:0], None))
        if planned is None or len(first_points) > history.n or not _follows(history, planned):
            opened = _up_to_last_opening(history.first(latest_opening))
            if opened is None:
                return None
            if not _same_points(opened.x, first_points):
                first_points = opened.x
                planned = _Plan(opened.x, opened.n)
        while planned.settled <= history.n and _follows(history, planned):
            planned = self._plan_next_stage(planned, history.seed, history.region)
        history.cache[key] = (first_points, planned)
        return planned if _follows(history, planned) else None

    def _stage_after(self, fixed: int, d: int) -> _Stage:
        """Return the first stage that settles more than `fixed` points. The last one ends at the horizon."""
        stages = _PLANAR_STAGES if d == 2 else _STAGES
        stage = next(stage for stage in stages if stage.settled > fixed)
        if stage.end >= self.horizon:
            return _Stage(self.horizon, self.horizon, stage.effort)
        return stage

    def _plan_next_stage(self, earlier: _Plan, seed: int, region: Region) -> _Plan:
        """Settle the next stage's points, and keep what is usable of those beyond as a draft."""
        fixed = earlier.settled
        rng = stream(seed, fixed, 3)
        history = History(earlier.x[:fixed], seed, region=region)
        stage = self._stage_after(fixed, history.d)
        if not has_room(region, rng):
            settled = min(stage.settled, fixed + _GREEDY_STAGE)
            return _Plan(fill_greedily(history, settled), settled)
        sweeps = int(_SWEEPS / max(history.d, 2) * self.effort * stage.effort)
        new = _annealed_or_greedy(history, earlier.x[fixed:], stage, sweeps, rng)
        kept = max(count_usable(history, new), stage.settled - fixed)
        return _Plan(np.vstack([history.x, new[:kept]]), stage.settled)


def _annealed_or_greedy(
    history: History, draft: Floats, stage: _Stage, sweeps: int, rng: np.random.Generator
) -> Floats:
    """Return a stage's new points: annealed, unless greedy choice does better, as it may among awkward earlier runs."""
    needed = stage.settled - history.n
    annealed = None
    # A start at random does best, but only where no earlier points hem it in.
    if history.n == 1:
        annealed = plan(history, stage.end, sweeps, rng)
        if not history.region.constraints and count_usable(history, annealed) >= needed:
            return annealed
    greedy = fill_greedily(history.with_pending(draft), stage.end)[history.n :]
    if annealed is None:
        annealed = plan(history, stage.end, sweeps, rng, start=greedy)
    if count_usable(history, annealed) < needed or spread(history, annealed) < spread(history, greedy):
        return greedy
    return annealed


def _same_points(a: Floats, b: Floats) -> bool:
    return a.shape == b.shape and bool((np.abs(a - b) <= SAME_POINT).all())


def _follows(history: History, planned: _Plan) -> bool:
    """Whether the history agrees with the plan's settled points, as far as both go."""
    shared = min(history.n, planned.settled)
    return _same_points(planned.x[:shared], history.x[:shared])


def _up_to_last_opening(history: History) -> History | None:
    """Return the history up to the last point that opened a plan, or None if no point did.

    A plan opens with a point that is cheap to recompute, so the history itself shows where it began.
    """
    searched = history.cache.get("~no opening", history.x[:0])
    first_unsearched = len(searched) if _same_points(searched, history.x[: len(searched)]) else 0
    for row in reversed(range(first_unsearched, history.n)):
        before = history.first(row)
        opening_point = opening(before)
        if _same_points(opening_point, history.x[row : row + 1]):
            return before.with_pending(opening_point)
    history.cache["~no opening"] = history.x
    return None
