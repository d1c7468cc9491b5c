"""Which inputs matter: the function `sensitivity` and its result."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from designs.space.inputs import Input
from designs.support import progress
from designs.support.errors import DesignError, listed, note
from doebench.answers.answer import Answer, format_table
from doebench.answers.campaign_posterior import CampaignPosterior
from doebench.answers.estimate import Estimate
from doebench.answers.extrapolation import check_population
from doebench.answers.failing_runs import Working, in_batches
from doebench.answers.missing_evidence import unexplored_inputs
from doebench.answers.population import Given, Population
from doebench.answers.sobol_analysis import MainEffect, SobolAnalysis, SobolIndices
from doebench.answers.undefined_outputs import defined_outputs
from doebench.campaign.campaign import Campaign
from doebench.campaign.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_INPUTS = 100
# An interval that reaches farther than this from its index calls for more runs.
TOLERANCE = 0.05
_MOST_LISTED_PAIRS = 3
# The table has three decimals, in which a weaker pair would hardly show.
_WEAKEST_LISTED_PAIR = 0.001


@dataclass(frozen=True)
class Effect:
    """One input's part in one output: its Sobol indices and its main effect.

    Parameters
    ----------
    first : Estimate
        The first-order index: the share of the output's variance that the input causes by itself.
    total : Estimate
        The total index, which adds all its interactions. It is NaN for an input in an equation.
    values : list
        Some values of the input, in its own units.
    means : list of Estimate
        The main effect: the output's mean at each of those values, in the output's own units.
    """

    first: Estimate
    total: Estimate
    values: list[Any]
    means: list[Estimate]


@dataclass
class Sensitivity(Answer):
    """The result of `sensitivity`: the Sobol indices and main effects of each output.

    Parameters
    ----------
    effects : dict of str to dict of str to Effect
        By output and then by input, the most important input first.
    pairs : dict of str to dict of (str, str) to Estimate
        By output, the second-order indices among the inputs that interact most, the largest first. There are none if
        the inputs depend on each other.
    inputs : dict of str to Input
        The inputs that vary, in the problem's order.
    warnings : list of str
        The reasons why more runs are needed, if any.
    """

    effects: dict[str, dict[str, Effect]]
    pairs: dict[str, dict[tuple[str, str], Estimate]]
    inputs: dict[str, Input]

    def as_dict(self) -> dict[str, Any]:
        """Return the indices, pairs and main effects as plain data, by output and then by input."""
        result = {}
        for output in self.effects:
            result[output] = {name: self._entry(output, name) for name in self.inputs}
        return result

    def _entry(self, output: str, name: str) -> dict[str, Any]:
        effect = self.effects[output][name]
        pairs = {}
        for (one, other), index in self.pairs[output].items():
            if name in (one, other):
                partner = other if name == one else one
                pairs[partner] = index.as_dict("second")
        return {
            **effect.first.as_dict("first"),
            **effect.total.as_dict("total"),
            "pairs": pairs,
            "main_effect": {
                "values": effect.values,
                "mean": [mean.value for mean in effect.means],
                "low": [mean.low for mean in effect.means],
                "high": [mean.high for mean in effect.means],
            },
            "needs_runs": self.needs_runs,
        }

    def __str__(self) -> str:
        return "\n\n".join(self._table(output) for output in self.effects)

    def _table(self, output: str) -> str:
        rows = []
        for name, effect in self.effects[output].items():
            rows.append([name, _format_index(effect.first), _format_index(effect.total)])
        pair_rows = []
        for (one, other), index in self.pairs[output].items():
            if index.value >= _WEAKEST_LISTED_PAIR:
                pair_rows.append([f"{one} with {other}", _format_index(index), ""])
        header = [output, "first-order (95% interval)", "total (95% interval)"]
        return format_table(header, rows + pair_rows[:_MOST_LISTED_PAIRS])

    def _draw(self) -> "Figure":
        from doebench.answers.pictures import effects

        return effects(self.effects, self.inputs)


def _format_index(index: Estimate) -> str:
    if np.isnan(index.value):
        return "undefined"
    return f"{index.value:.3f} ({index.low:.3f} to {index.high:.3f})"


def sensitivity(source: Campaign | Model, outputs: Sequence[str] | None = None, inputs: Given = None) -> Sensitivity:
    """Estimate the share of each output's variance that each input causes, by itself and with its interactions.

    These are the first-order and total Sobol indices of the emulator's prediction, in the output's own units. No runs
    are made. With correlations or constraints they are those of Kucherenko, Tarantola and Annoni (2012), and a total
    index may be the smaller.

    Parameters
    ----------
    source : Campaign or Model
        The runs. Give the `Model` of a campaign to spare a new fit for each question.
    outputs : sequence of str, optional
        The outputs to analyse. A curve's name stands for all its points. By default, all real outputs.
    inputs : mapping or Space, optional
        A fixed value, another range or another distribution for some of the inputs, as for `propagate`.

    Returns
    -------
    Sensitivity
        The indices and main effects, with 95% intervals for the model's uncertainty and the sampling error.

    Raises
    ------
    DesignError
        If a name is wrong, if no input or more than 100 vary, or if there are too few runs for a model.

    Warns
    -----
    DesignWarning
        As `propagate` does.

    Examples
    --------
    >>> import tempfile
    >>> import doebench
    >>> folder = tempfile.TemporaryDirectory()
    >>> space = doebench.Space.box([0, 0], [1, 1], ["a", "b"], outputs=["y"])
    >>> campaign = doebench.Campaign.create(f"{folder.name}/c.db", doebench.SequentialDesign(space, "sobol", seed=1))
    >>> x = campaign.ask(20)
    >>> _ = campaign.tell(x, x[:, 0] + 2 * x[:, 1])
    >>> effects = doebench.sensitivity(campaign).effects["y"]
    >>> {name: round(effect.total.value, 2) for name, effect in effects.items()}
    {'b': 0.8, 'a': 0.2}
    >>> folder.cleanup()
    """
    posterior = CampaignPosterior(source)
    population = Population(posterior.space, inputs)
    names = defined_outputs(posterior, population, posterior.select_outputs(outputs))
    varying = {population.space.names[k]: population.space.inputs[k] for k in population.varying}
    if not 1 <= len(varying) <= MAX_INPUTS:
        raise DesignError(f"Sensitivity needs 1 to {MAX_INPUTS} inputs that vary; there are {len(varying)}.")
    with progress.part(0, 0.3):
        warnings = check_population(posterior, population, names)
    batches = in_batches(posterior, population, names)
    if not all(working.population.is_independent for working, _ in batches):
        reason = "Where the simulator works, the" if population.is_independent else "The"
        note(
            f"{reason} inputs depend on each other. So a first-order index includes what an input shares with others, "
            "and a total one is only what it adds to them; it may be the smaller."
        )
    results: dict[str, tuple[SobolIndices, dict[str, MainEffect]]] = {}
    for (working, batch), part in progress.each(batches, 0.3):
        with part:
            results |= _analysed(posterior, population, working, batch)
    effects = {name: _ranked_effects(*results[name]) for name in names}
    pairs = {name: dict(sorted(results[name][0].second.items(), key=lambda item: -item[1].value)) for name in names}
    return Sensitivity(effects, pairs, varying, warnings=warnings + _uncertain_indices(effects))


def _analysed(
    posterior: CampaignPosterior, whole: Population, working: Working, names: list[str]
) -> dict[str, tuple[SobolIndices, dict[str, MainEffect]]]:
    """Return the indices and the main effects of each of these outputs."""
    analysis = SobolAnalysis(posterior, working.population, names)
    with progress.part(0, 0.8):
        indices = analysis.indices(working.with_other_borders(posterior, whole, names))
    if unexplored := unexplored_inputs(posterior, working.population, names):
        indices = [_without_evidence(of_output, unexplored) for of_output in indices]
    with progress.part(0.8, 1):
        return dict(zip(names, zip(indices, analysis.main_effects(), strict=True), strict=True))


def _without_evidence(indices: SobolIndices, unexplored: Collection[str]) -> SobolIndices:
    """Widen the intervals for inputs that the runs have not explored. Those may cause any share, and the rest none."""

    def widened(index: Estimate, *inputs: str) -> Estimate:
        is_unexplored = any(name in unexplored for name in inputs)
        return Estimate(index.value, 0.0, 1.0 if is_unexplored else index.high)

    return SobolIndices(
        first={name: widened(index, name) for name, index in indices.first.items()},
        total={name: widened(index, name) for name, index in indices.total.items()},
        second={pair: widened(index, *pair) for pair, index in indices.second.items()},
    )


def _ranked_effects(indices: SobolIndices, main_effects: dict[str, MainEffect]) -> dict[str, Effect]:
    """Return each input's effect on one output, ordered by the larger of its two indices."""
    importance = {name: np.fmax(indices.total[name].value, indices.first[name].value) for name in main_effects}
    effects = {}
    for name in sorted(importance, key=lambda name: -importance[name]):
        values, means = main_effects[name]
        effects[name] = Effect(indices.first[name], indices.total[name], values, means)
    return effects


def _uncertain_indices(effects: dict[str, dict[str, Effect]]) -> list[str]:
    """Return a reason for more runs if the interval of any index is too wide."""
    uncertain = []
    for output, by_input in effects.items():
        for name, effect in by_input.items():
            if np.fmax(effect.first.margin_of_error, effect.total.margin_of_error) > TOLERANCE:
                uncertain.append(f"{name} (for {output})")
    if not uncertain:
        return []
    return [f"the index of {listed(uncertain, 3)} may be off by more than {TOLERANCE}"]
