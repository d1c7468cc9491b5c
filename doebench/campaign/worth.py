"""What a campaign's gradients and cheaper fidelities have been worth: how much worse its model is without them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from designs.space.space import Space
from designs.support import progress
from doebench.campaign.campaign import Campaign
from doebench.campaign.groups import Group
from doebench.campaign.model import Model
from doebench.runs import Status

# Something is useless if, without it, no output's error is this many times larger.
_LEAST_USEFUL_RATIO = 1.1
# With fewer finest runs, or fewer of its own for each input, a level's worth may just not have shown yet.
_FEWEST_FINEST_RUNS = 8
_FEWEST_OWN_RUNS_PER_INPUT = 3
# Errors below this share of an output's spread differ by rounding alone.
_NEGLIGIBLE_ERROR = 1e-6


class Worth(NamedTuple):
    """What one fidelity, or the gradients, have been worth."""

    # Such as "mesh = 0.4", or "gradients".
    name: str
    # The runs that are not cancelled, the cost of one, and their share of the whole cost. None for the gradients.
    runs: int | None
    cost: float | None
    share_of_cost: float | None
    # The estimated error without it, over that with it, for the `output` that gains most. None if it is not known.
    error_ratio: float | None = None
    output: str | None = None
    # "useful", "useless", "too few runs to tell", "no results", or "finest".
    verdict: str = "too few runs to tell"

    def in_words(self) -> str:
        """Return what it has been worth, as a phrase."""
        if self.verdict == "finest":
            return "it is what the model predicts"
        without = "without them" if self.runs is None else "without it"
        if self.verdict == "useful":
            return f"{without}, the error of {self.output} would be {self.error_ratio:.2g} times as large"
        if self.verdict == "no results":
            return "none so far: all its finished runs have failed"
        return f"useless so far: the model is as good {without}" if self.verdict == "useless" else self.verdict


def worths(campaign: Campaign, model: Model | None) -> list[Worth]:
    """Return the worth of each fidelity, and then of any gradients. Without a model, only their costs are given."""
    # The first results may have named the outputs since the campaign was opened.
    campaign.refresh()
    space = campaign.space
    costs = campaign.costs()
    groups = [group for group in model.groups if group.can_be_assessed and group.is_informed] if model else []
    found = []
    if space.fidelity and costs:
        without_results = _levels_with(campaign, "failed") - _levels_with(campaign, "done")
        for level, part in progress.each(range(len(costs.runs))):
            share = costs.spent_by_level[level] / (costs.spent or 1)
            worth = Worth(space.fidelity.in_words(level), costs.runs[level], costs.of_a_run[level], share)
            with part:
                if level == space.fidelity.finest:
                    found.append(worth._replace(verdict="finest"))
                elif level in without_results:
                    found.append(worth._replace(verdict="no results"))
                else:
                    found.append(_of_level(worth, space, groups, level))
    if space.derivatives:
        with_gradients = [group for group in groups if group.has_gradients]
        worth = Worth("gradients", None, None, None)
        found.append(_compared(worth, space, with_gradients, _without_gradients, has_enough_runs=True))
    return found


def _levels_with(campaign: Campaign, status: Status) -> set[int]:
    units = np.reshape([run.unit for run in campaign.runs(status)], (-1, campaign.space.d))
    return set(campaign.space.levels_of(units).tolist())


def _of_level(worth: Worth, space: Space, groups: list[Group], level: int) -> Worth:
    own_runs = [0 if group.cheaper is None else int((group.cheaper.levels == level).sum()) for group in groups]
    has_enough_runs = max(own_runs, default=0) >= _FEWEST_OWN_RUNS_PER_INPUT * space.region.free.d
    having = [group for group, count in zip(groups, own_runs, strict=True) if count]
    return _compared(worth, space, having, partial(_without_level, level), has_enough_runs)


def _without_level(level: int, group: Group) -> Group:
    assert group.cheaper is not None
    return replace(group, cheaper=group.cheaper.rows(group.cheaper.levels != level), store=None)


def _without_gradients(group: Group) -> Group:
    cheaper = None if group.cheaper is None else group.cheaper._replace(gradients=None, gradient_factors=None)
    return replace(group, gradients=None, gradient_factors=None, cheaper=cheaper, store=None)


def _compared(
    worth: Worth, space: Space, groups: list[Group], without: Callable[[Group], Group], has_enough_runs: bool
) -> Worth:
    """Return the worth with its verdict, from models of these groups with and without some of their data."""
    ratios: dict[str, float] = {}
    for group in groups:
        floor = _NEGLIGIBLE_ERROR * group.assessment.spread + 1e-300
        of_outputs = np.maximum(without(group).quick_error(), floor) / np.maximum(group.quick_error(), floor)
        ratios |= {space.outputs[k]: float(ratio) for k, ratio in zip(group.columns, of_outputs, strict=True)}
    if not ratios:
        return worth
    output = max(ratios, key=lambda name: ratios[name])
    worth = worth._replace(error_ratio=ratios[output], output=output)
    if ratios[output] >= _LEAST_USEFUL_RATIO:
        return worth._replace(verdict="useful")
    is_settled = has_enough_runs and max(group.distinct_runs for group in groups) >= _FEWEST_FINEST_RUNS
    return worth._replace(verdict="useless") if is_settled else worth


def advice_on_useless(found: list[Worth]) -> str | None:
    """Return sentences that name the useless fidelities, if there are any."""
    useless = [worth for worth in found if worth.verdict == "useless" and worth.share_of_cost is not None]
    if not useless:
        return None
    share = sum(worth.share_of_cost or 0 for worth in useless)
    return (
        f"The runs with {' and '.join(worth.name for worth in useless)} have not improved the model, and have taken "
        f"{share:.0%} of the cost. The method adaptive makes few more of them; other methods keep to fixed shares."
    )
