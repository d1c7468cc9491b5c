"""What the runs have never tried, or have left in doubt, and the runs that would settle it.

No interval can show these. A model knows nothing of an input that no run has varied, and it leaves out a wild run that
may be a real peak.
"""

import numpy as np
from scipy.spatial.distance import cdist

from designs.support.arrays import Floats, Mask
from designs.support.errors import listed, warn
from doebench.answers.campaign_posterior import CampaignPosterior
from doebench.answers.population import BOUND_TOLERANCE, Population
from doebench.campaign.prediction_warnings import is_beyond_the_runs
from doebench.campaign.suspects import advice

_SAMPLE_SIZE = 1024
# An input is unexplored if more than this share of a question lies beyond its runs.
_UNEXPLORED_SHARE = 0.5
# A suspect is tested by a run at this share of the way to the nearest other run.
_TESTING_SHARE = 0.12


def _unexplored_points(posterior: CampaignPosterior, population: Population, names: list[str]) -> dict[int, Mask]:
    """Return, for each unexplored input, which points of the population's sample lie beyond the runs in it."""
    unit = population.sample(_SAMPLE_SIZE, 0)
    values = population.values(unit)
    in_problem = population.in_problem(unit)
    run_values = posterior.model.points[posterior.has_all(names)]
    unexplored = {}
    for k, input_ in enumerate(posterior.space.inputs):
        # Beyond the problem's bounds no run can be made, and there is a warning of its own.
        is_inside = np.abs(in_problem[:, k] - 0.5) <= 0.5 + BOUND_TOLERANCE
        is_beyond = is_beyond_the_runs(input_, values[:, k], run_values[:, k]) & is_inside
        needed = 0 if input_.categories or len(set(run_values[:, k])) == 1 else _UNEXPLORED_SHARE
        if is_beyond.mean() > needed:
            unexplored[k] = is_beyond
    return unexplored


def unexplored_inputs(posterior: CampaignPosterior, population: Population, names: list[str]) -> dict[str, str]:
    """Return the reason for more runs for each input that the runs with these outputs have not explored."""
    values = population.values(population.sample(_SAMPLE_SIZE, 0))
    run_values = posterior.model.points[posterior.has_all(names)]
    reasons = {}
    for k, is_beyond in _unexplored_points(posterior, population, names).items():
        input_ = posterior.space.inputs[k]
        if input_.categories:
            reasons[input_.name] = f"no run has {input_.name} = {listed(dict.fromkeys(values[is_beyond, k]))}"
        elif len(set(run_values[:, k])) == 1:
            reasons[input_.name] = f"no run has varied {input_.name}"
        else:
            span = f"{run_values[:, k].min():.3g} to {run_values[:, k].max():.3g}"
            reasons[input_.name] = f"the runs have tried {input_.name} only from {span}"
    return reasons


def check_suspects(posterior: CampaignPosterior, names: list[str]) -> list[str]:
    """Warn of the runs that these outputs' models leave out. Return a reason for more runs if one may be real."""
    suspects = posterior.suspects(names)
    if suspects:
        warn(advice(suspects, posterior.model.campaign.path))
    undecided = dict.fromkeys(suspect.id for suspect in suspects if suspect.is_undecided)
    return [f"the model leaves out run {listed(undecided)}, where there may be a real peak"] if undecided else []


def runs_for_evidence(posterior: CampaignPosterior, population: Population, names: list[str], count: int) -> Floats:
    """Return runs next to each undecided suspect, and then ones with values that no run has, in the problem's cube."""
    history = posterior.model.history
    region = history.region
    undecided = dict.fromkeys(suspect.id for suspect in posterior.suspects(names) if suspect.is_undecided)
    chosen = [_next_to(posterior.model.ids.index(run_id), posterior) for run_id in undecided]

    sample = population.in_problem(population.sample(_SAMPLE_SIZE, 0))
    is_usable = (np.abs(sample - 0.5) <= 0.5).all(axis=1) & region.feasible(np.clip(sample, 0, 1))
    is_usable &= ~history.has(sample) & (posterior.failure_margin(posterior.space.unit_for_model(sample), 1.0) <= 0)
    for k, is_beyond in _unexplored_points(posterior, population, names).items():
        candidates = sample[is_beyond & is_usable]
        # A value that a run has tried in vain, or is trying now, is not asked for again.
        is_new = np.abs(candidates[:, [k]] - np.vstack([history.x, *chosen])[:, k]).min(axis=1) > BOUND_TOLERANCE
        if is_new.any():
            taken = region.embed(np.vstack([history.x, *chosen]))
            chosen.append(candidates[is_new][[cdist(region.embed(candidates[is_new]), taken).min(axis=1).argmax()]])
    return np.vstack([history.x[:0], *chosen])[:count]


def _next_to(row: int, posterior: CampaignPosterior) -> Floats:
    """Return a point a little way from a run towards its nearest neighbour, or none if one has been asked for."""
    history = posterior.model.history
    region = history.region
    distances = cdist(history.embedded[[row]], history.embedded)[0]
    is_other = distances > 0
    nearest = np.argmin(np.where(is_other & history.informative, distances, np.inf))
    point = region.snap(history.x[[row]] + _TESTING_SHARE * (history.x[nearest] - history.x[row]))
    later = slice(row + 1, None)
    is_tested = (is_other & (distances < 2 * _TESTING_SHARE * np.median(np.sort(distances)[1:4])))[later].any()
    return point[region.feasible(point) & ~history.has(point) & (not is_tested)]
