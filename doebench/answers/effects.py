"""The effects of inputs and of groups of them, on some outputs or on an event, with their intervals."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from designs.support import progress
from doebench.answers.analysed_quantities import EventOutcome, OutputValues
from doebench.answers.campaign_posterior import CampaignPosterior
from doebench.answers.estimate import Estimate
from doebench.answers.events import Event
from doebench.answers.failing_runs import Working
from doebench.answers.missing_evidence import unexplored_inputs
from doebench.answers.population import Population
from doebench.answers.set_indices import Index, Kind, predicted_indices, statistics_of
from doebench.answers.sobol_analysis import MainEffect, SobolAnalysis, reaching_to, widened


@dataclass(frozen=True)
class Effect:
    """One input's part in one output or in an event: its indices and its main effect.

    Parameters
    ----------
    first : Estimate
        The first-order index: the share of the output's variance that the input causes by itself.
    total : Estimate
        The total index, which adds all its interactions. It is NaN for an input in an equation.
    values : list
        Some values of the input, in its own units.
    means : list of Estimate
        The main effect: the output's mean at each of those values, in the output's own units. For an event, it is the
        probability about each value.
    shapley : Estimate or None
        The Shapley effect, if it was asked for. Those of all inputs add up to 1.
    """

    first: Estimate
    total: Estimate
    values: list[Any]
    means: list[Estimate]
    shapley: Estimate | None = None


@dataclass(frozen=True)
class GroupEffect:
    """The part of a group of inputs in one output or in an event.

    Parameters
    ----------
    inputs : list of str
        The group's inputs that vary.
    first : Estimate
        The share of the variance that they cause together, with their interactions among themselves.
    total : Estimate
        The same, with their interactions with all other inputs too.
    shapley : Estimate or None
        The sum of their Shapley effects, if those were asked for.
    """

    inputs: list[str]
    first: Estimate
    total: Estimate
    shapley: Estimate | None = None


class Effects(NamedTuple):
    """All that is found for one output or event. Each part has the most important first."""

    of_inputs: dict[str, Effect]
    of_pairs: dict[tuple[str, str], Estimate]
    of_groups: dict[str, GroupEffect]


# Indices by their kind and by the name of their input or group.
_Found = dict[tuple[Kind, str], Estimate]


@dataclass(frozen=True)
class Analysis:
    """A sensitivity analysis over the `whole` population, with these `groups` of inputs."""

    posterior: CampaignPosterior
    whole: Population
    groups: dict[str, list[str]]
    with_shapley: bool

    @property
    def _inputs(self) -> dict[str, list[str]]:
        """Each input that varies, as a group of one."""
        names = self.whole.space.names
        return {names[k]: [names[k]] for k in self.whole.varying}

    def _wanted(self, with_sobol_of_inputs: bool) -> dict[tuple[Kind, str], Index]:
        """Return the indices that `set_indices` is to estimate."""
        with_sobol = self._inputs | self.groups if with_sobol_of_inputs else self.groups
        sets_by_kind: dict[Kind, Mapping[str, list[str]]] = {"first": with_sobol, "total": with_sobol}
        if self.with_shapley:
            sets_by_kind["shapley"] = self._inputs | self.groups
        names = self.whole.space.names
        return {
            (kind, name): Index(kind, frozenset(map(names.index, members)))
            for kind, sets in sets_by_kind.items()
            for name, members in sets.items()
        }

    def of_outputs(self, working: Working, names: list[str]) -> list[Effects]:
        """Return the effects on each of these outputs, where the simulator gives them."""
        analysis = SobolAnalysis(self.posterior, working.population, names)
        alternatives = working.with_other_borders(self.posterior, self.whole, names)
        wanted = self._wanted(with_sobol_of_inputs=False)
        end = 0.4 if wanted else 1.0
        with progress.part(0, 0.8 * end):
            of_inputs = analysis.indices(alternatives)
        with progress.part(0.8 * end, end):
            main_effects = analysis.main_effects()
        with progress.part(end, 1):
            of_sets = self._of_sets(working.population, alternatives, names, wanted)
        unexplored = unexplored_inputs(self.posterior, working.population, names)
        results = []
        for sobol, found, curves in zip(of_inputs, of_sets, main_effects, strict=True):
            found |= {("first", name): index for name, index in sobol.first.items()}
            found |= {("total", name): index for name, index in sobol.total.items()}
            results.append(self._collected(found, sobol.second, curves, unexplored))
        return results

    def _of_sets(
        self,
        population: Population,
        alternatives: Sequence[Population],
        names: list[str],
        wanted: dict[tuple[Kind, str], Index],
    ) -> list[_Found]:
        if not wanted:
            return [{} for _ in names]
        indices = list(wanted.values())
        statistics = statistics_of(OutputValues(self.posterior, population, names), population, indices)
        of_alternatives = [
            predicted_indices(OutputValues(self.posterior, other, names), other, indices, 0) for other in alternatives
        ]
        results = []
        for position, name in enumerate(names):
            unresolved = self.posterior.unresolved_share(name)
            estimates = [widened(index, unresolved) for index in statistics.estimates(position)]
            for values in of_alternatives:
                estimates = list(map(reaching_to, estimates, values[:, position]))
            results.append(dict(zip(wanted, estimates, strict=True)))
        return results

    def of_event(self, event: Event) -> Effects:
        """Return the effects on whether the event happens."""
        outcome = EventOutcome(event)
        wanted = self._wanted(with_sobol_of_inputs=True)
        estimates = statistics_of(outcome, event.population, list(wanted.values())).estimates(0)
        found = {key: estimate.clipped(0, 1) for key, estimate in zip(wanted, estimates, strict=True)}
        for k in self.whole.in_equations:
            found["total", self.whole.space.names[k]] = Estimate(np.nan, np.nan, np.nan)
        names = event.formula.outputs
        unexplored = unexplored_inputs(self.posterior, event.population, names) if names else {}
        return self._collected(found, {}, outcome.main_effects(), unexplored)

    def _collected(
        self,
        found: _Found,
        pairs: Mapping[tuple[str, str], Estimate],
        main_effects: Mapping[str, MainEffect],
        unexplored: Collection[str],
    ) -> Effects:
        members = self._inputs | self.groups
        found = {key: _without_evidence(index, members[key[1]], unexplored) for key, index in found.items()}

        def importance(name: str) -> float:
            if self.with_shapley:
                return found["shapley", name].value
            return float(np.fmax(found["total", name].value, found["first", name].value))

        of_inputs = {}
        for name in sorted(main_effects, key=importance, reverse=True):
            shapley = found.get(("shapley", name))
            of_inputs[name] = Effect(found["first", name], found["total", name], *main_effects[name], shapley)
        of_groups = {}
        for name in sorted(self.groups, key=importance, reverse=True):
            shapley = found.get(("shapley", name))
            of_groups[name] = GroupEffect(self.groups[name], found["first", name], found["total", name], shapley)
        strongest = sorted(pairs, key=lambda pair: -pairs[pair].value)
        of_pairs = {pair: _without_evidence(pairs[pair], pair, unexplored) for pair in strongest}
        return Effects(of_inputs, of_pairs, of_groups)


def _without_evidence(index: Estimate, inputs: Sequence[str], unexplored: Collection[str]) -> Estimate:
    """Widen an interval for inputs that the runs have not explored. Those may cause any share, and the rest none."""
    if not unexplored:
        return index
    return Estimate(index.value, 0.0, 1.0 if any(name in unexplored for name in inputs) else index.high)
