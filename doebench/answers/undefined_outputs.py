"""Outputs whose formula has no value for some of the inputs, and so no distribution."""

import numpy as np

from designs.support.errors import DesignError, listed, warn
from doebench.answers.campaign_posterior import CampaignPosterior
from doebench.answers.population import Population

_SAMPLE_SIZE = 4096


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
