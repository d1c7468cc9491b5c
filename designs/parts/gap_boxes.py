"""Candidates at the centres of the boxes that keep the projected distance (thesis, Algorithm 4)."""

from dataclasses import dataclass

import numpy as np

from designs.history import History
from designs.parts.gaps import Gaps, InGaps, gaps_by_axis, nearest_gaps
from designs.parts.pipeline import Candidates, Generator
from designs.search.combinatorics.product_grid import farthest_on_grid


@dataclass(frozen=True)
class GapBoxes(Generator):
    """Generates the centres, farthest from the design, of the boxes that keep the projected distance.

    A box is a product of one open gap on each axis. An optimiser may move each centre within its box.

    Parameters
    ----------
    boxes : int, default 50
        The number of candidates.
    alpha : float, default 0.5
        The projected distance to keep, as a share of 1/n for a design of n points.
    """

    boxes: int = 50
    alpha: float = 0.5

    def __call__(self, history: History, rng: np.random.Generator) -> Candidates:
        region = history.region
        gaps = gaps_by_axis(history, self.alpha)
        if region.levels or region.constraints or region.periodic or region.hazard:
            return self._around_samples(history, gaps, rng)
        weights = region.weights or [1.0] * history.d
        centres = [(starts + ends) / 2 * weights[axis] for axis, (starts, ends) in gaps.items()]
        # A row for each box, with the number of its gap on each axis.
        chosen = farthest_on_grid(history.embedded, centres, self.boxes)
        lower = np.column_stack([starts[chosen[:, axis]] for axis, (starts, _) in gaps.items()])
        upper = np.column_stack([ends[chosen[:, axis]] for axis, (_, ends) in gaps.items()])
        return Candidates((lower + upper) / 2, lower, upper)

    def _around_samples(self, history: History, gaps: dict[int, Gaps], rng: np.random.Generator) -> Candidates:
        """Return random allowed points with their boxes, since the farthest centres may all be forbidden."""
        x = InGaps(alpha=self.alpha)(history, rng).x
        lower = x.copy()
        upper = x.copy()
        for axis in gaps:
            starts, ends = nearest_gaps(gaps[axis], x[:, axis])
            lower[:, axis] = np.minimum(starts, x[:, axis])
            upper[:, axis] = np.maximum(ends, x[:, axis])
        return Candidates(x, lower, upper)
