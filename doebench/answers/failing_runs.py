"""How an answer over a population accounts for the inputs at which the simulator fails, or gives no value."""

from typing import NamedTuple

import numpy as np

from designs.support.arrays import Floats, Mask
from designs.support.errors import DesignError, listed, warn
from designs.support.seeds import stream
from doebench.answers.campaign_posterior import DRAWS, CampaignPosterior
from doebench.answers.estimate import Estimate
from doebench.answers.monte_carlo import anchors_in
from doebench.answers.population import Population

_SAMPLE_SIZE = 4096
# A region of failure is cut out of the population if it holds this share of it. Above the second, too little is left.
_LEAST_REGION = 0.005
_MOST_REGION = 0.97
# A batch holds this number divided by (inputs + 10) outputs, which bounds the memory of its draws.
_OUTPUTS_AT_ONCE = 500


class Working(NamedTuple):
    """The part of a population in which the simulator gives some outputs."""

    population: Population
    # The share of the whole population's runs that would lack them, or None if no run has lacked them.
    failing: Estimate | None
    # Whether a region was cut out. Failures at random leave the population as it is.
    is_cut: bool

    def failing_paths(self, posterior: CampaignPosterior, whole: Population, names: list[str], x: Floats) -> Mask:
        """Return whether each point lies in the region that was cut out: as predicted, and then in each draw."""
        failures = posterior.failures(names)
        assert failures is not None
        return failures.regions(x, anchors_in(whole), DRAWS, stream(1))


def where_it_works(posterior: CampaignPosterior, population: Population, names: list[str]) -> Working:
    """Return the population without the region in which runs lack any of these outputs, and warn if there is one."""
    failures = posterior.failures(names)
    if failures is None or not posterior.parts(names):
        return Working(population, None, False)
    x = population.for_model(population.sample(_SAMPLE_SIZE, 0))
    failing = Estimate.from_draws(*failures.shares(x, anchors_in(population), DRAWS, stream(0))).clipped(0, 1)
    region = np.mean(failures.is_likely(x))
    # One failure alone may as well be a crash.
    if region < _LEAST_REGION or failures.count == 1:
        return Working(population, failing, False)
    what = listed(names, 3)
    if region > _MOST_REGION:
        raise DesignError(
            f"The simulator would give no value of {what} for nearly all of these inputs, as the runs there show. "
            "Ask about other inputs, or mend the simulator."
        )
    warn(
        f"The simulator gives no value of {what} for about {failing.value:.0%} of the inputs ({failing.low:.0%} to "
        f"{failing.high:.0%}). The answer is for the rest."
    )
    works = population.where(lambda unit: ~failures.is_likely(population.for_model(unit)))
    return Working(works, failing, True)


def defined_outputs(posterior: CampaignPosterior, population: Population, names: list[str]) -> list[str]:
    """Return the outputs without those whose formula is undefined for some of the inputs, such as a negative root."""
    formulas = [name for name in names if name in posterior.space.formulas.declared]
    if not formulas:
        return names
    values = posterior.predictor(formulas)(population.for_model(population.sample(_SAMPLE_SIZE, 0)))[:, 0]
    shares = dict(zip(formulas, np.mean(~np.isfinite(values), axis=0), strict=True))
    undefined = [name for name in formulas if shares[name] > 0]
    if not undefined:
        return names
    reason = listed(
        f"the formula of {name} is undefined for {100 * shares[name]:.2g}% of the inputs" for name in undefined
    )
    if len(undefined) == len(names):
        raise DesignError(f"There is no answer, since {reason}. Narrow the inputs, or give the formula a value there.")
    warn(f"{listed(undefined)} is left out, since {reason}.")
    return [name for name in names if name not in undefined]


def in_batches(
    posterior: CampaignPosterior, population: Population, names: list[str]
) -> list[tuple[Working, list[str]]]:
    """Split outputs into batches that the same runs lack, and whose draws fit in memory together."""
    by_failures: dict[int, list[str]] = {}
    for name in names:
        by_failures.setdefault(id(posterior.failures([name])), []).append(name)
    batches = []
    for outputs in by_failures.values():
        working = where_it_works(posterior, population, outputs)
        size = max(_OUTPUTS_AT_ONCE // (len(population.varying) + 10), 1)
        batches += [(working, outputs[start : start + size]) for start in range(0, len(outputs), size)]
    return batches
