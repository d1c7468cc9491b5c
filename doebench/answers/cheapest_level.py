"""At which fidelity to make the runs that a question has chosen."""

import numpy as np

from designs.search.candidates.levels import LEAST_SHARE_OF_THE_FINEST
from designs.support.arrays import Floats
from doebench.campaign.model import Model


def at_best_levels(model: Model, points: Floats, names: list[str]) -> Floats:
    """Move each point to the fidelity at which it removes the most of these outputs' variance there, for its cost.

    Once a point has had a cheap run, the cheap level has no variance left there, and so the next run is a finer one.
    """
    campaign = model.campaign
    space = campaign.space
    costs = campaign.costs()
    if costs is None or len(points) == 0:
        return points
    columns = {model.outputs.index(name) for name in names}
    groups = [group for group in model.groups if columns.intersection(group.columns)] or model.groups
    places = space.unit_for_model(points)
    shares = np.mean([group.variance_shares(places, len(costs.runs)) for group in groups], axis=0)
    history = campaign.history()
    spent = np.array(costs.spent_by_level)
    levels = np.empty(len(points), dtype=np.int64)
    for row, rates in enumerate(shares / costs.of_a_run):
        at_each_level = space.at_level(np.tile(points[row], (len(rates), 1)), np.arange(len(rates)))
        rates[:-1][history.has(at_each_level[:-1])] = 0
        needs_finest = spent[-1] < LEAST_SHARE_OF_THE_FINEST * spent.sum()
        levels[row] = len(rates) - 1 if needs_finest else rates.argmax()
        spent[levels[row]] += costs.of_a_run[levels[row]]
    return space.at_level(points, levels)
