"""What a run costs at each fidelity, as the problem gives it or as the campaign's own runs have taken."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import median

import numpy as np

from designs.sampling import checked_budget
from designs.space.space import Space
from designs.support.errors import DesignError, warn
from doebench.runs import Run

# In seconds. A clock may show no time at all for a very quick run, or may have been put back.
_SHORTEST_RUN = 1e-6


@dataclass(frozen=True)
class Costs:
    """The cost of a campaign's runs.

    Attributes
    ----------
    of_a_run : tuple of float
        What a run costs at each level, the coarsest first.
    runs : tuple of int
        How many runs each level has. All but cancelled ones count.
    source : {"given", "measured", "assumed"}
        Measured costs are in seconds. Assumed ones say only how the levels compare.
    """

    of_a_run: tuple[float, ...]
    runs: tuple[int, ...]
    source: str

    @classmethod
    def of(cls, space: Space, runs: Sequence[Run], end_times: Mapping[int, str]) -> "Costs | None":
        """Return the costs, or None without fidelities. `end_times` says when each simulation ended, by its id."""
        fidelity = space.fidelity
        if fidelity is None:
            return None
        runs = [run for run in runs if run.status != "cancelled"]
        levels = space.levels_of(np.reshape([run.unit for run in runs], (len(runs), space.d)))
        counts = tuple(np.bincount(levels, minlength=fidelity.finest + 1).tolist())
        if fidelity.cost:
            return cls(tuple(map(float, fidelity.cost)), counts, "given")
        seconds: dict[int, list[float]] = {}
        for run, level in zip(runs, levels.tolist(), strict=True):
            # A run that fails often does so at once, which says nothing of the others.
            if run.status == "done" and run.started and run.id in end_times:
                taken = datetime.fromisoformat(end_times[run.id]) - datetime.fromisoformat(run.started)
                seconds.setdefault(level, []).append(max(taken.total_seconds(), _SHORTEST_RUN))
        if not seconds:
            return cls(fidelity.assumed_cost, counts, "assumed")
        return cls(_with_guesses(seconds, fidelity.assumed_cost), counts, "measured")

    @property
    def spent_by_level(self) -> list[float]:
        """What all the runs of each level cost together."""
        return [count * cost for count, cost in zip(self.runs, self.of_a_run, strict=True)]

    @property
    def spent(self) -> float:
        """What all the runs cost together, pending and failed ones included."""
        return sum(self.spent_by_level)


def _with_guesses(seconds: Mapping[int, list[float]], assumed: Sequence[float]) -> tuple[float, ...]:
    """Return each level's median. A level that has no run yet is scaled from the nearest that has."""
    costs = []
    for level in range(len(assumed)):
        nearest = min(seconds, key=lambda other: abs(other - level))
        costs.append(float(median(seconds[nearest]) * assumed[level] / assumed[nearest]))
    return tuple(costs)


def require_fidelities(space: Space) -> None:
    """Refuse a budget of cost for a problem whose runs all cost the same."""
    if space.fidelity is None:
        raise DesignError(
            "A budget of cost needs an input with fidelities. Without one, limit the number of runs or the time."
        )


def check_pending_runs(pending: Sequence[Run], costs: Costs | None, max_cost: float) -> None:
    """Refuse to make runs that were asked for by hand, if they pass the budget. Part of a plan would waste runs."""
    count = sum(run.simulator is None for run in pending)
    if count == 0 or costs is None:
        return
    if costs.source == "assumed":
        warn(f"No cost is known yet, so all {count} pending runs are made, even if they pass the budget.")
    elif costs.spent > max_cost:
        unit = " s" if costs.source == "measured" else ""
        raise DesignError(
            f"With its {count} pending runs the campaign costs {costs.spent:.6g}{unit}, and the budget is "
            f"{max_cost:g}{unit}. Raise the budget, or `doebench cancel` some of them."
        )


def unspent(space: Space, costs: Costs | None, max_cost: float | None) -> float:
    """Return what is left of a budget. Without one, that is infinite."""
    if max_cost is None:
        return np.inf
    require_fidelities(space)
    assert costs is not None
    if costs.source == "assumed":
        raise DesignError(
            "A budget of cost needs the cost of each fidelity, and `run` has not measured any. Give them in the "
            "problem, as in cost = [1, 10]."
        )
    return checked_budget(max_cost) - costs.spent
