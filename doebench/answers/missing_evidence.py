"""What the runs have never tried, or have left in doubt, and the runs that would settle it.

No interval can show these. A model knows nothing of an input that no run has varied, and it leaves out a wild run that
may be a real peak.
"""

import numpy as np
from scipy.spatial.distance import cdist

from designs.history import History
from designs.space.region import Region
from designs.support.arrays import Floats, Mask
from designs.support.errors import listed, warn
from doebench.answers.campaign_posterior import CampaignPosterior
from doebench.answers.population import BOUND_TOLERANCE, Population
from doebench.campaign.prediction_warnings import is_beyond_the_runs
from doebench.campaign.suspects import advice
from doebench.campaign.untried import UNEXPLORED_SHARE, untried_of

_SAMPLE_SIZE = 1024
# A suspect is tested by a run at this share of the way to the nearest other run.
_TESTING_SHARE = 0.12
# So many neighbours give the spacing of the runs around a suspect.
_NEIGHBOURS = 3


def _unexplored_points(
    posterior: CampaignPosterior, population: Population, names: list[str], unit: Floats
) -> dict[int, Mask]:
    """Return, for each unexplored input, which points of this sample of the population lie beyond the runs in it."""
    values = population.values(unit)
    in_problem = population.in_problem(unit)
    run_values = posterior.explored_points(names)
    unexplored = {}
    for k, input_ in enumerate(posterior.space.inputs):
        # Beyond the problem's bounds no run can be made, and there is a warning of its own.
        is_inside = np.abs(in_problem[:, k] - 0.5) <= 0.5 + BOUND_TOLERANCE
        is_beyond = is_beyond_the_runs(input_, values[:, k], run_values[:, k]) & is_inside
        needed = 0 if input_.categories or len(set(run_values[:, k])) == 1 else UNEXPLORED_SHARE
        if is_beyond.mean() > needed:
            unexplored[k] = is_beyond
    return unexplored


def unexplored_inputs(posterior: CampaignPosterior, population: Population, names: list[str]) -> dict[str, str]:
    """Return the reason for more runs for each input that the runs with these outputs have not explored."""
    unit = population.sample(_SAMPLE_SIZE, 0)
    values = population.values(unit)
    run_values = posterior.explored_points(names)
    reasons = {}
    for k, is_beyond in _unexplored_points(posterior, population, names, unit).items():
        input_ = posterior.space.inputs[k]
        reasons[input_.name] = str(untried_of(input_, values[is_beyond, k], run_values[:, k]))
    return reasons


def check_suspects(posterior: CampaignPosterior, names: list[str]) -> list[str]:
    """Warn of the runs and gradients that the models leave out. Return a reason for more runs if a run may be real."""
    for fault in posterior.model.gradient_faults:
        warn(fault)
    suspects = posterior.suspects(names)
    if suspects:
        warn(advice(suspects, posterior.model.campaign.path))
    undecided = _undecided_ids(posterior, names)
    return [f"the model leaves out run {listed(undecided)}, where there may be a real peak"] if undecided else []


def _undecided_ids(posterior: CampaignPosterior, names: list[str]) -> list[int]:
    """Return the ids of the suspects at the finest fidelity that may be real."""
    ids = {suspect.id for suspect in posterior.suspects(names) if suspect.is_undecided}
    return [run_id for run_id in posterior.model.ids if run_id in ids]


def runs_for_evidence(posterior: CampaignPosterior, population: Population, names: list[str], count: int) -> Floats:
    """Return runs next to each undecided suspect, and then ones with values that no run has, in the problem's cube."""
    model = posterior.model
    undecided = _undecided_ids(posterior, names)
    tests = [_run_that_tests(model.history, model.ids.index(run_id)) for run_id in undecided]
    chosen = np.vstack([model.history.x[:0], *tests])

    unit = population.sample(_SAMPLE_SIZE, 0)
    sample = population.in_problem(unit)
    is_usable = _can_be_run(posterior, sample)
    for k, is_beyond in _unexplored_points(posterior, population, names, unit).items():
        taken = np.vstack([model.history.x, chosen])
        exploring = _run_that_explores(k, sample[is_beyond & is_usable], taken, model.history.region)
        chosen = np.vstack([chosen, exploring])
    return chosen[:count]


def _can_be_run(posterior: CampaignPosterior, x: Floats) -> Mask:
    """Return which points of the problem's cube are allowed, new, and nearer to a run that worked than to a failure."""
    history = posterior.model.history
    is_inside = (np.abs(x - 0.5) <= 0.5).all(axis=1)
    is_feasible = history.region.feasible(np.clip(x, 0, 1))
    is_clear_of_failures = posterior.failure_margin(posterior.space.unit_for_model(x), 1.0) <= 0
    return is_inside & is_feasible & is_clear_of_failures & ~history.has(x)


def _run_that_explores(k: int, candidates: Floats, taken: Floats, region: Region) -> Floats:
    """Return the candidate with a new value of input k that is farthest from the taken points, or no row."""
    # A value that a run has tried in vain, or is trying now, is not asked for again.
    is_new = np.abs(candidates[:, [k]] - taken[:, k]).min(axis=1) > BOUND_TOLERANCE
    candidates = candidates[is_new]
    if len(candidates) == 0:
        return candidates
    distances = cdist(region.embed(candidates), region.embed(taken)).min(axis=1)
    return candidates[[distances.argmax()]]


def _run_that_tests(history: History, row: int) -> Floats:
    """Return a point a little way from a suspect towards its nearest neighbour, or no row if it has had such a test."""
    region = history.region
    distances = cdist(history.embedded[[row]], history.embedded)[0]
    is_other = distances > 0
    spacing = np.median(np.sort(distances)[1 : 1 + _NEIGHBOURS])
    is_as_near_as_a_test = is_other & (distances < 2 * _TESTING_SHARE * spacing)
    if is_as_near_as_a_test[row + 1 :].any():
        return history.x[:0]
    nearest = np.argmin(np.where(is_other & history.informative, distances, np.inf))
    point = region.snap(history.x[[row]] + _TESTING_SHARE * (history.x[nearest] - history.x[row]))
    return point[region.feasible(point) & ~history.has(point)]
