"""Which members an emulator has: several forms are fitted, and those that earn a weight are kept."""

from dataclasses import replace

import numpy as np

from designs.support import progress
from designs.support.arrays import Floats
from designs.support.seeds import stream
from designs.surrogates.emulator import fitted_trends, level_selection
from designs.surrogates.emulator.forms import Form, Hyperparameters
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.member_kinds import member_of
from designs.surrogates.emulator.posterior_mode import (
    NEGLIGIBLE_GAIN,
    find_mode,
    search,
    starts_along_ridge,
    starts_at_common_scales,
    starts_from_member,
)
from designs.surrogates.emulator.stack import Choice
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.transforms import Family
from designs.surrogates.emulator.trends import LinearTrend
from designs.surrogates.emulator.weighting import Candidate, assessed, useful_loss, weights_of
from designs.surrogates.kriging import Kriging

# The forms that are tried besides ordinary Kriging. To try another, with any registered kernel, add it at the end.
# An additive form learns how far the function is a sum over its inputs. A warped one learns to stretch each input.
# One with a ridge learns a direction of fast change. `_starts` says where the search for each begins.
FORMS = [
    Form("gaussian", additive=True, warped=True),
    Form("gaussian", additive=True, warped=True, trend=LinearTrend()),
    Form("matern52", additive=True, trend=LinearTrend()),
    Form("matern32", additive=True, warped=True, trend=LinearTrend()),
    Form("matern52", warped=True, trend=LinearTrend()),
    Form("matern52", has_ridge=True),
    Form("matern52", additive=True, warped=True, has_ridge=True, trend=LinearTrend()),
]
_QUICK_FORM = Form("matern52", additive=True, warped=True, trend=LinearTrend())

# With fewer points, only ordinary Kriging is fitted.
_FEWEST_POINTS = 8
# With fewer, a ridge can pass through every run, whatever the function.
_POINTS_PER_INPUT_FOR_RIDGE = 3
# All forms are searched on at most so many points, with at most so many steps.
_FIRST_SAMPLE = 300
_FIRST_STEPS = 18
# The first form is searched more closely, since others start from it.
_NEGLIGIBLE_GAIN_OF_FIRST_FORM = 0.08
# Those that matter then take so many steps on a larger sample. It is limited in points, and in pairs times inputs.
_FURTHER_STEPS = 8
_MOST_REFINED = 4
# Of a large fit's time, roughly.
_SHARE_OF_FIRST_SEARCH = 0.5
_SECOND_SAMPLE = 1000
_MAX_PAIRS = 6e6
# A member with no more weight than this is dropped from the final model.
_LEAST_WEIGHT = 0.03
# On the first sample, a member is dropped only below this weight, since it may gain on more points.
_LEAST_FIRST_WEIGHT = _LEAST_WEIGHT / 30
# A transform is tried only if the largest output is this many times the smallest. Over a narrow range, every power
# is a straight line.
_LEAST_RATIO_FOR_POWER = 1.01
_LEAST_RATIO_FOR_LOGARITHM = 100


def choose(data: TrainingData, log: bool, plain: bool = False) -> list[Choice]:
    """Fit the forms to one output, and return the members that are worth keeping, with their weights.

    Parameters
    ----------
    data : TrainingData
        The runs.
    log : bool
        Whether the output's logarithm is modelled. Otherwise its transform is learnt.
    plain : bool
        Whether to fit ordinary Kriging alone.
    """
    n, d = data.x.shape
    sample = sample_of(data, _FIRST_SAMPLE)
    ordinary = _ordinary_kriging(sample, log)
    candidates = [assessed(search(ordinary.form, [ordinary.parameters], sample, steps=0))]
    if not plain and n >= _FEWEST_POINTS:
        candidates = _with_all_forms(candidates[0], transform_family(data, log))
        candidates += fitted_trends.candidates_beside(candidates[weights_of(candidates).argmax()])
    if data.coarser is not None:
        candidates = level_selection.with_coarser_level(candidates, log)

    if len(sample.x) < n:
        first_weights = weights_of(candidates)
        heaviest = np.argsort(-first_weights, kind="stable")[:_MOST_REFINED]
        larger = sample_of(data, min(_SECOND_SAMPLE, int(np.sqrt(2 * _MAX_PAIRS / d))))
        candidates = [_refined(candidates[k], larger, data) for k in heaviest if first_weights[k] > _LEAST_FIRST_WEIGHT]

    weights = weights_of(candidates)
    weights = np.where(weights > _LEAST_WEIGHT, weights, 0.0)
    weights /= weights.sum()
    return [candidate.chosen(weight) for candidate, weight in zip(candidates, weights, strict=True) if weight != 0]


def choose_quickly(data: TrainingData, log: bool) -> list[Choice]:
    """Return one member that suits most outputs, in a tenth of the time that `choose` takes."""
    sample = sample_of(data, _FIRST_SAMPLE)
    form = replace(_QUICK_FORM, family=transform_family(data, log))
    return [assessed(search(form, starts_at_common_scales(form, sample), sample, steps=_FURTHER_STEPS)).chosen(1.0)]


def adjusted(choices: list[Choice], data: TrainingData) -> list[Choice]:
    """Return the same members with the same weights, after a few steps of the search on data that have changed."""
    sample = sample_of(data, _FIRST_SAMPLE)
    members = [find_mode(choice.form, [choice.parameters], sample, steps=_FURTHER_STEPS) for choice in choices]
    return [replace(choice, parameters=member.parameters) for choice, member in zip(choices, members, strict=True)]


def sample_of(data: TrainingData, size: int) -> TrainingData:
    """Return so many random points with their runs, or all of them."""
    if len(data.x) <= size:
        return data
    sample = data.rows(np.sort(stream(0).permutation(len(data.x))[:size]))
    # A rare event may not be in the sample at all.
    return sample if np.ptp(sample.means(sample.y)) > 0 else data


def _refined(candidate: Candidate, sample: TrainingData, data: TrainingData) -> Candidate:
    """Return the candidate after a few more steps on a larger sample, conditioned on all the data."""
    progress.report(_SHARE_OF_FIRST_SEARCH)
    earlier = candidate.member
    member = find_mode(earlier.form, [earlier.parameters], sample, steps=_FURTHER_STEPS)
    if len(sample.x) < len(data.x):
        member = member_of(member.form, member.parameters, data)
    # Only the points that the search has seen are flattered, and the less so the more they are.
    return replace(candidate, member=member, leverage=candidate.leverage * len(earlier.z) / len(sample.x))


def _ordinary_kriging(data: TrainingData, log: bool) -> Member:
    """Return ordinary Kriging as a member, so that the emulator always has that to fall back on."""
    family: Family = "log" if log else "none"
    if data.knows_noise:
        forms = [Form("gaussian", family=family), Form("matern52", family=family)]
        members = [find_mode(form, starts_at_common_scales(form, data), data) for form in forms]
        return min(members, key=lambda member: member.loss)
    z = np.log(np.abs(data.y)) if log else data.y
    fit = Kriging(restarts=0).fit_output(data.x, (z - z.mean()) / z.std(), None)
    form = Form(fit.kernel, family=family)
    named = Hyperparameters(log_theta=np.log(fit.theta), log_nugget=np.log(fit.nugget))
    return Member(form, form.pack(named, len(fit.theta)), data)


def _with_all_forms(ordinary: Candidate, family: Family) -> list[Candidate]:
    """Return ordinary Kriging, and a member of each of `FORMS`."""
    data = ordinary.member.data
    n, d = data.x.shape
    candidates = [ordinary]
    for k, form in enumerate(FORMS):
        progress.report(_SHARE_OF_FIRST_SEARCH * k / len(FORMS))
        if form.has_ridge and (d == 1 or n < _POINTS_PER_INPUT_FOR_RIDGE * d):
            continue
        form = replace(form, family=family)
        starts = _starts(form, [candidate.member for candidate in candidates])
        negligible_gain = _NEGLIGIBLE_GAIN_OF_FIRST_FORM if len(candidates) == 1 else NEGLIGIBLE_GAIN
        candidates.append(assessed(search(form, starts, data, useful_loss(candidates), _FIRST_STEPS, negligible_gain)))
    return candidates


def _starts(form: Form, earlier: list[Member]) -> list[Floats]:
    """Return starts from the best earlier member that is additive, or not, as this form is.

    An additive form without warps starts afresh. Its mode is often another, and a mean of different members errs less.
    """
    alike = [member for member in earlier if member.form.additive == form.additive and not member.form.has_ridge]
    if not alike or (form.additive and not form.warped):
        return starts_at_common_scales(form, earlier[0].data)
    best = min(alike, key=lambda member: member.loss)
    return starts_along_ridge(form, best) if form.has_ridge else starts_from_member(form, best)


def transform_family(data: TrainingData, log: bool) -> Family:
    """Return the kind of transform that the runs allow."""
    if log:
        return "log"
    has_one_sign = (data.y > 0).all() or (data.y < 0).all()
    if not has_one_sign:
        return "none"
    sizes = np.abs(data.y)
    if data.noise is not None:
        # Given noise would change with the power, so none is learnt.
        return "log" if sizes.max() > _LEAST_RATIO_FOR_LOGARITHM * sizes.min() else "none"
    return "box-cox" if sizes.max() > _LEAST_RATIO_FOR_POWER * sizes.min() else "none"
