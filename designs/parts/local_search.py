"""Local optimisation of shortlisted candidates."""

from dataclasses import dataclass

import numpy as np

from designs.compiled.gap_search import gap_search
from designs.compiled.nearest import nearest_points
from designs.compiled.pattern_search import pattern_search
from designs.history import History
from designs.parts.gaps import gaps_by_axis
from designs.parts.pipeline import Candidates, Optimiser
from designs.search.candidates.filtering import usable
from designs.support.arrays import Floats, Mask


@dataclass(frozen=True)
class PatternSearch(Optimiser):
    """Moves each candidate away from the design by compass search, within the box that its generator gave it.

    Parameters
    ----------
    projected : bool, default False
        Whether to maximise the projected distance, and not the intersite distance.
    beta : float, default 0.3
        For a candidate without a box, the side of its box, as a share of its distance from the design.
    """

    projected: bool = False
    beta: float = 0.3

    def __call__(self, history: History, candidates: Candidates) -> Candidates:
        x = candidates.x
        lower, upper = self._boxes(history, candidates)
        moved = self._search(history, x, lower, upper)
        # A candidate that would become infeasible, or repeat a run, stays where it was.
        is_usable = np.isin(np.arange(len(x)), usable(history, moved))
        return Candidates(np.where(is_usable[:, None], np.clip(moved, lower, upper), x), lower, upper)

    def _boxes(self, history: History, candidates: Candidates) -> tuple[Floats, Floats]:
        """Return the corners of each candidate's box. A box has no width along a discrete input."""
        x = candidates.x
        lower = candidates.lower
        upper = candidates.upper
        if lower is None or upper is None:
            _, distances = nearest_points(history.embedded, history.region.embed(x))
            half_side = self.beta / 2 * distances[:, None] / _weights(history)
            lower = np.maximum(x - half_side, 0)
            upper = np.minimum(x + half_side, 1)
        is_continuous = _continuous_axes(history)
        return np.where(is_continuous, lower, x), np.where(is_continuous, upper, x)

    def _search(self, history: History, x: Floats, lower: Floats, upper: Floats) -> Floats:
        """Return where the compass search ends for each candidate."""
        is_continuous = _continuous_axes(history)
        moved = x.copy()
        if not is_continuous.any():
            return moved
        # Only continuous inputs count in the projected distance, and weights count only in the intersite distance.
        axes = is_continuous if self.projected else slice(None)
        scale = 1.0 if self.projected else _weights(history)

        def scaled(points: Floats) -> Floats:
            return np.ascontiguousarray(points[:, axes] * scale)

        found = pattern_search(scaled(history.x), scaled(x), scaled(lower), scaled(upper), self.projected)
        moved[:, axes] = found / scale
        return moved


@dataclass(frozen=True)
class GapSearch(Optimiser):
    """Moves each candidate away from the design, through the places that keep a projected distance.

    Parameters
    ----------
    alpha : float, default 0.5
        The projected distance to keep, as a share of 1/n for a design of n points.
    """

    alpha: float = 0.5

    def __call__(self, history: History, candidates: Candidates) -> Candidates:
        region = history.region
        # The search moves along straight axes, which a periodic one is not.
        gaps = {axis: ends for axis, ends in gaps_by_axis(history, self.alpha).items() if axis not in region.periodic}
        if not gaps:
            return candidates
        axes = list(gaps)
        weights = _weights(history)
        starts = region.embed(candidates.x)
        # Embedding moves the categories behind the other inputs.
        columns = [axis - sum(other < axis for other in region.categorical) for axis in axes]

        # The compiled search takes the gaps of all axes end to end, with the place where each column's begin.
        lower, upper = np.hstack([np.multiply(gaps[axis], weights[axis]) for axis in axes])
        gap_counts = np.zeros(starts.shape[1], np.int64)
        gap_counts[columns] = [len(gap_starts) for gap_starts, _ in gaps.values()]
        offsets = np.append(0, np.cumsum(gap_counts))
        found = gap_search(history.embedded, starts, lower, upper, offsets)

        moved = candidates.x.copy()
        moved[:, axes] = np.clip(found[:, columns] / weights[axes], 0, 1)
        # The unmoved candidates stay in, for the case that no moved one is usable.
        return Candidates(np.vstack([moved[usable(history, moved)], candidates.x]))


def _weights(history: History) -> Floats:
    return np.array(history.region.weights or [1.0] * history.d)


def _continuous_axes(history: History) -> Mask:
    return ~np.isin(np.arange(history.d), list(history.region.levels))
