import numpy as np

from designs.arrays import Floats
from designs.contracts import Sequential
from designs.history import SAME_POINT, History
from designs.options import option
from designs.parts.gaps import InGaps
from designs.parts.intersite import Intersite
from designs.parts.local_search import GapSearch
from designs.parts.pipeline import Pipeline
from designs.seeds import stream
from designs.sequential.anytime.discrepancy import least_discrepancy
from designs.sequential.anytime.planning import has_room, plan, spread
from designs.space.region import GEOMETRY

# From here, maximin puts most points on the boundary, and models suffer.
_EVEN_FROM = 6
# Divided by the dimension. Fewer inputs make cheaper sweeps, and gain more from them.
_SWEEPS = 15_000
_CANDIDATES, _SEARCHED = 5000, 40


class Anytime(Sequential):
    """Good wherever it stops: plans its points together, and keeps a projected distance of 0.5/n."""

    name = "anytime"
    source = "doebench"
    honours = GEOMETRY

    horizon: int = option(150, "the size that it plans for; later points are chosen singly", minimum=10, maximum=1000)
    effort: float = option(1.0, "scales the time spent on a plan", minimum=0.01, maximum=100)

    def next_points(self, history: History, rng: np.random.Generator) -> Floats:
        region = history.region
        if history.d >= _EVEN_FROM:
            return least_discrepancy(history, rng) if history.n else region.sample(1, rng)
        if region.levels or region.canonical or region.hazard or history.n >= self.horizon:
            return _farthest(history)
        planned = self._plan_under_way(history)
        if len(planned):
            return planned[history.n]
        # Once half of the points are fixed, a plan no longer beats greedy choice.
        return _opening(history) if history.n < self.horizon // 2 else _farthest(history)

    def _plan_under_way(self, history: History) -> Floats:
        """The whole design that the history is following, or nothing."""
        key = f"~{self!r}"
        begun, planned = history.cache.get(key, (history.x[:0],) * 2)
        if len(planned) > history.n and _same(planned[: history.n], history.x):
            return planned
        latest = _latest_opening(history.first(self.horizon // 2))
        if latest is None:
            return planned[:0]
        if not _same(latest.x, begun):
            planned = self._planned(latest)
            history.cache[key] = latest.x, planned
        return planned if _same(planned[: history.n], history.x) else planned[:0]

    def _planned(self, history: History) -> Floats:
        """The annealed plan, unless greedy choice does better, as it may among awkward earlier runs."""
        end, rng, greedy = self.horizon, stream(history.seed, history.n, 3), history
        while greedy.n < end:
            greedy = greedy.with_pending(_farthest(greedy))
        if not has_room(history.region, rng):
            return greedy.x
        shrunk = min(1, 150**2 / (end * (end - history.n))) ** 0.6
        new = plan(history, end, int(_SWEEPS / max(history.d, 2) * self.effort * shrunk), rng)
        better = spread(history, new) > spread(history, greedy.x[history.n :])
        return np.vstack([history.x, new]) if better and history.region.feasible(new).all() else greedy.x


def _same(a: Floats, b: Floats) -> bool:
    return a.shape == b.shape and bool((np.abs(a - b) <= SAME_POINT).all())


def _latest_opening(history: History) -> History | None:
    """A plan opens with a point that is cheap to recompute, so the history itself shows where it began."""
    known = history.cache.get("~no opening", history.x[:0])
    for opened in reversed(range(len(known) if _same(known, history.x[: len(known)]) else 0, history.n)):
        opening = _opening(history.first(opened))
        if _same(opening, history.x[opened : opened + 1]):
            return history.first(opened).with_pending(opening)
    history.cache["~no opening"] = history.x
    return None


def _opening(history: History) -> Floats:
    """Left unoptimised, so that no other way of choosing lands on the same point."""
    region, rng = history.region, stream(history.seed, history.n, 4)
    if history.n:
        return Pipeline(InGaps(min(100, -(-2000 // history.n))), Intersite()).select(history, 1, rng)
    x = region.sample(1000, rng)
    x = x if region.constraints or region.levels else x.round()
    return x[[np.argmax(np.abs(x - x.mean(axis=0)).sum(axis=1))]]


def _farthest(history: History) -> Floats:
    if history.n == 0:
        return _opening(history)
    drawn = InGaps(min(100, -(-_CANDIDATES // history.n)), stretch=history.n ** (-1 / history.d))
    # Each search scans the whole design, so a large one gets fewer.
    searched = max(_SEARCHED * 1000 // max(history.n, 1000), 6)
    return Pipeline(drawn, Intersite(), GapSearch(), searched).select(history, 1, stream(history.seed, history.n, 2))
