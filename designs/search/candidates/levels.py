"""Which fidelities the next run may have, and how a cost is shared among them where no model says better."""

from collections.abc import Sequence

import numpy as np

from designs.history import History
from designs.support.arrays import Floats

# The finest level's share of the cost. The others share the rest equally.
_SHARE_OF_THE_FINEST = 2 / 3
# Where a model chooses the levels, the finest keeps this share, since only its runs can show that the model is wrong.
LEAST_SHARE_OF_THE_FINEST = 1 / 3
# Sums of costs such as 0.1 carry rounding errors.
_COST_TOLERANCE = 1e-9


def fits(cost: float, budget: float) -> bool:
    """Return whether a run of this cost is within a budget."""
    return cost * (1 - _COST_TOLERANCE) <= budget


def runs_by_level(history: History) -> Floats:
    """Return how many runs each level has, pending and failed ones included."""
    assert history.fidelity is not None
    return np.bincount(history.fidelity, minlength=len(history.costs)).astype(float)


def open_levels(history: History, budget: float) -> list[int]:
    """Return the levels at which a run fits the budget, and at which the region has points left."""
    counts = runs_by_level(history)
    size = history.region.size
    return [level for level, cost in enumerate(history.costs) if fits(cost, budget) and counts[level] < size]


def cost_shares(levels: int) -> Floats:
    """Return the share of the cost that each of so many levels gets."""
    return np.append(np.full(levels - 1, (1 - _SHARE_OF_THE_FINEST) / (levels - 1)), _SHARE_OF_THE_FINEST)


def level_by_cost_shares(history: History, budget: float, among: Sequence[int] | None = None) -> int | None:
    """Return the open level that is furthest behind its share of the cost. Of equals, it is the finest."""
    levels = [level for level in open_levels(history, budget) if among is None or level in among]
    shares = cost_shares(len(history.costs))
    spent = np.round(runs_by_level(history) * history.costs / shares / max(history.costs), 9)
    return min(reversed(levels), key=lambda level: spent[level], default=None)
