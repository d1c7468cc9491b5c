"""Which members an output with gradients has: some that observe them, beside those of its values alone."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from designs.support import progress
from designs.support.arrays import Floats
from designs.surrogates.chaos import fold_of_each
from designs.surrogates.emulator import gradient_checks
from designs.surrogates.emulator.forms import Hyperparameters
from designs.surrogates.emulator.gradient_faults import Fault, without_faults
from designs.surrogates.emulator.gradient_member import GradientForm, GradientMember, SearchedGradientMember
from designs.surrogates.emulator.member_kinds import can_fit
from designs.surrogates.emulator.model_selection import choose, sample_of, transform_family
from designs.surrogates.emulator.stack import Choice, Stack
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.trends import LinearTrend
from designs.surrogates.emulator.weighting import Candidate, by_errors

# The search sees at most so many points and slopes, and evaluates the loss about so many times.
_SEARCHED_POINTS = 120
_SEARCHED_SLOPES = 700
_EVALUATIONS = 30
# The search stops once a step lowers the loss by less than this, for each observation.
_NEGLIGIBLE_GAIN = 1e-4
# Where some inputs' slopes hardly vary, so that their log θ would differ by so much, the search may start from that.
# It must lower the loss by so much for each observation. After a smaller gain, such a start made the fits no better.
_WIDE_RELEVANCE = 5.0
_DECISIVE_GAIN = 1.0
# At that start, θ grows as this power of the variance of its input's slopes.
_POWER_OF_VARIATION = 0.75
# Rotated axes take at least so many complete gradients.
_FEWEST_FOR_ROTATION = 5
# With few gradients beside the inputs, their covariance is drawn towards its diagonal by up to this share.
_MOST_SHRINKAGE = 0.5
# A member's errors at new points exceed its leave-one-out errors by about exp(this · parameters / observations).
_OPTIMISM = 1.0
_OPTIMISM_OF_ROTATION = 0.3
# A member with no more weight than this is dropped.
_LEAST_WEIGHT = 0.03
# Gradients that look wrong are left out if the errors are then at most so many times those with them. A mistake that
# can be named has strong evidence already, while a true gradient on a steep slope may look wild.
_CONFIRMING_RATIOS = {("run",): 0.8, ("sign", "unit", "order"): 1.5, ("too large", "contradicted"): 1.15}
# True zeros, as of an input without effect, help the model. So leaving them out must bring a clear gain.
_CONFIRMING_RATIO_OF_ZEROS = 0.6
# A factor below this, or above its inverse, also arises where the check's steps cut across a periodic input's circle.
# It counts only if the errors with it are at most so many times those without.
_MILD_FACTOR = 4.0
_CONFIRMING_RATIO_OF_FACTORS = 0.8
# Gradients contradict the values if, with them, every member's errors are so many times larger than without.
_CONTRADICTING_RATIO = 1.5
_FEWEST_POINTS_TO_CONTRADICT = 8
# In standard deviations of the output.
_NEGLIGIBLE_ERROR = 0.01
# The values alone are cross-validated in so many folds, unless their errors are so many times too large already.
_FOLDS = 4
_HOPELESS_RATIO = 2.5
_MOST_POINTS_FOR_FOLDS = 300
# A few errors hardly tell close rivals apart. On the development data, the rotated member was then the better one.
_PREFERENCE_FOR_ROTATION = 4.0

_MemberAt = Callable[[Floats], SearchedGradientMember]


class _Enhanced(NamedTuple):
    """A stack that has been given some gradients."""

    stack: Stack
    # The mean size of the errors in cross-validation: of the best member that observes gradients, if there is one.
    error: float
    is_worse_than_values: bool = False


class _ValuesAlone:
    """The stack of an output's values alone, as a rival of the members that observe gradients.

    It has fitted many hyperparameters to few values, so its leave-one-out errors flatter it far more than theirs do.
    Wherever those errors would earn it a weight, it is fitted afresh without each fold of the runs.
    """

    def __init__(self, stack: Stack, log: bool) -> None:
        self.stack = stack
        self._log = log

    def errors_beside(self, rival_error: float) -> Floats:
        """Return each point's error, as fairly as a comparison with a rival of this mean error needs."""
        flattered = self.stack.leave_one_out()
        if np.abs(flattered).mean() > _HOPELESS_RATIO * rival_error or len(flattered) > _MOST_POINTS_FOR_FOLDS:
            return flattered
        return self._fold_errors

    @cached_property
    def _fold_errors(self) -> Floats:
        stack = self.stack
        errors = stack.y.copy()
        fold_of_point = fold_of_each(len(errors), _FOLDS)
        for fold in np.unique(fold_of_point):
            is_test = fold_of_point == fold
            others = stack.data.rows(np.flatnonzero(~is_test))
            if np.ptp(others.means(others.y)) > 0:
                with progress.listening(None):
                    errors[is_test] -= Stack(others, choose(others, self._log), stack.offset).predict(stack.x[is_test])
        return errors


def with_gradients(stack: Stack, log: bool) -> Stack:
    """Return the stack of an output's values and gradients, from the stack of its values alone.

    Gradients that the values contradict are left out, and the stack has them as its `faults`. The check is cheap and
    can be misled by a function that the runs do not resolve, so its verdict stands only if the fits agree.
    """
    of_values = _ValuesAlone(stack, log)
    best = _enhanced(of_values, log, ())
    accepted: tuple[Fault, ...] = ()
    zeros = gradient_checks.zeros_in(stack.data)
    if zeros and (without := _enhanced(of_values, log, zeros)).error < _CONFIRMING_RATIO_OF_ZEROS * best.error:
        best = without
        accepted = zeros
    data = best.stack.data
    suspected = () if data.gradients is None else gradient_checks.faults_in(data, stack.heaviest.transform)
    suspected = tuple(fault for fault in suspected if not _is_unconfirmed_factor(fault, best, log, stack))
    for kinds, most_ratio in _CONFIRMING_RATIOS.items():
        faults = tuple(fault for fault in suspected if fault.kind in kinds)
        if faults and (without := _enhanced(of_values, log, accepted + faults)).error < most_ratio * best.error:
            best = without
            accepted += faults
    every_input = tuple(range(stack.x.shape[1]))
    if gradient_checks.are_far_too_steep(best.stack.data):
        best = _enhanced(of_values, log, (*accepted, Fault("too large", every_input)))
    elif best.is_worse_than_values:
        best = _enhanced(of_values, log, (*accepted, Fault("contradicted", every_input)))
    return best.stack


def _is_unconfirmed_factor(fault: Fault, as_given: _Enhanced, log: bool, of_values: Stack) -> bool:
    """Return whether the fault is a mild factor that would not improve the fit."""
    if fault.kind != "unit" or not 1 / _MILD_FACTOR < fault.factor < _MILD_FACTOR:
        return False
    data = as_given.stack.data
    assert data.gradients is not None
    factors = np.where(np.isin(np.arange(data.x.shape[1]), fault.inputs), fault.factor, 1)
    candidates = _candidates(replace(data, gradients=data.gradients * factors), log, of_values)
    error = min(np.abs(candidate.leave_one_out_errors).mean() for candidate in candidates)
    return bool(error > _CONFIRMING_RATIO_OF_FACTORS * as_given.error)


def _enhanced(of_values: _ValuesAlone, log: bool, faults: tuple[Fault, ...]) -> _Enhanced:
    """Return the stack with members that observe the gradients without these faults."""
    plain = of_values.stack
    data = without_faults(plain.data, faults)
    if data.gradients is None:
        error = np.abs(of_values.errors_beside(np.inf)).mean()
        return _Enhanced(Stack(data, plain.choices, plain.offset, faults), float(error))
    candidates = _candidates(data, log, plain)
    errors = np.array([candidate.leave_one_out_errors for candidate in candidates])
    least_error = np.abs(errors).mean(axis=1).min()
    errors = np.vstack([of_values.errors_beside(least_error), errors])
    is_worse = least_error > _CONTRADICTING_RATIO * max(np.abs(errors[0]).mean(), _NEGLIGIBLE_ERROR)

    preferences = np.array(
        [1.0 if each.member.covariance.rotation is None else _PREFERENCE_FOR_ROTATION for each in candidates]
    )
    weights = by_errors(errors, 1e-12)
    weights[1:] *= preferences / np.average(preferences, weights=weights[1:] + 1e-300)
    choices = [replace(choice, weight=choice.weight * weights[0]) for choice in plain.choices]
    choices += [candidate.chosen(weight) for candidate, weight in zip(candidates, weights[1:], strict=True)]
    stack = Stack(data, _heavier(choices), plain.offset, faults)
    return _Enhanced(stack, float(least_error), is_worse and len(data.x) >= _FEWEST_POINTS_TO_CONTRADICT)


def _heavier(choices: list[Choice]) -> list[Choice]:
    """Return the choices that have any weight to speak of, with weights that sum to 1."""
    kept = [choice for choice in choices if choice.weight > _LEAST_WEIGHT]
    total = sum(choice.weight for choice in kept)
    return [replace(choice, weight=choice.weight / total) for choice in kept]


def _candidates(data: TrainingData, log: bool, of_values: Stack) -> list[Candidate]:
    assert data.gradients is not None
    n, d = data.x.shape
    sample = sample_of(data, _SEARCHED_POINTS)
    plain = GradientForm("matern52", family=transform_family(data, log), trend=LinearTrend())
    if not can_fit(plain, sample):
        sample = data
    forms = [replace(plain, warped=True), replace(plain, kernel="gaussian", additive=True, warped=True)]
    transform = of_values.heaviest.transform
    rotation = principal_axes(data.gradients * transform.slope(data.means(data.y))[:, None])
    if rotation is not None and can_fit(replace(plain, rotation=rotation), sample):
        forms.append(replace(plain, rotation=rotation))

    candidates = []
    power = 1.0
    for k, form in enumerate(forms):
        progress.report(0.5 + 0.5 * k / len(forms))
        member = GradientMember(form, _mode(form, sample, power), data)
        power = member.hyperparameters.power or 1.0
        optimism = _OPTIMISM * min(len(member.parameters) / len(member.weights), 1)
        if form.rotation is not None:
            # Its axes come from all the gradients, the left-out one included.
            optimism += _OPTIMISM_OF_ROTATION * d / (d + n)
        candidates.append(Candidate(member, float(np.expm1(optimism)), None))
    return candidates


def principal_axes(gradients: Floats) -> Floats | None:
    """Return the directions in which the gradient varies, as columns whose lengths say by how much.

    They span the active subspace (Constantine 2015) of what a plane leaves unexplained. An input without derivatives
    keeps its own axis. The result is None if too few gradients are complete, or there is nothing to rotate.
    """
    has_any = np.isfinite(gradients).any(axis=0)
    known = gradients[:, has_any]
    complete = known[np.isfinite(known).all(axis=1)]
    n, d = complete.shape
    if n < _FEWEST_FOR_ROTATION or d < 2 or not np.ptp(complete, axis=0).any():
        return None
    covariance = np.cov(complete / np.abs(complete).max(), rowvar=False)
    shrinkage = _MOST_SHRINKAGE * d / (d + n)
    variances, directions = np.linalg.eigh((1 - shrinkage) * covariance + shrinkage * np.diag(covariance.diagonal()))
    rotation = np.eye(gradients.shape[1])
    rotation[np.ix_(has_any, has_any)] = directions * np.sqrt(np.maximum(variances / variances.mean(), 1e-6))
    return rotation


def _mode(form: GradientForm, data: TrainingData, power: float) -> Floats:
    """Return the hyperparameters at a mode of their posterior, by L-BFGS-B from the best of some starts."""
    lower, upper = form.bounds(data.x.shape[1])

    def member_at(parameters: Floats) -> SearchedGradientMember:
        return SearchedGradientMember(form, np.clip(parameters, lower, upper), data, _SEARCHED_SLOPES)

    start = _best_start(form, data, power, member_at)
    size = len(start.weights)
    steps = _step_sizes(form, data)

    def loss_and_gradient(scaled: Floats) -> tuple[float, Floats]:
        member = member_at(start.parameters + steps @ scaled)
        # Beyond a bound, the loss is flat.
        gradient = member.loss_gradient() * (member.parameters == start.parameters + steps @ scaled)
        return (member.loss - start.loss) / size, steps.T @ gradient / size

    options = {"maxfun": _EVALUATIONS, "maxls": 6, "ftol": _NEGLIGIBLE_GAIN / 10, "gtol": 0}
    found = minimize(loss_and_gradient, np.zeros(len(steps)), jac=True, method="L-BFGS-B", options=options)
    return np.clip(start.parameters + steps @ found.x, lower, upper)


def _step_sizes(form: GradientForm, data: TrainingData) -> Floats:
    """Return a map from the search's coordinates to the hyperparameters, under which the loss is about round.

    The nuggets and the trend must travel far, and the members of a group mostly travel together.
    """
    sizes = {"log_theta": (1, 1), "anova_logits": (1.5, 2), "warps": (0.5, 0), "log_trend": (3, 2)}
    sizes |= {"log_slope_nuggets": (2, 3), "power": (0.2, 0), "log_nugget": (8, 0)}
    layout = form.layout(data.x.shape[1])
    steps = np.zeros((max(place.stop for place in layout.values()),) * 2)
    for group, place in layout.items():
        count = place.stop - place.start
        alone, together = sizes[group]
        steps[place, place] = alone * np.eye(count) + together / count
    return steps


def _log_shares(sizes: np.ma.MaskedArray) -> Floats:
    """Return the logarithm of each input's size over their mean. It is 0 for an input that has none."""
    return np.ma.log(sizes / max(sizes.mean(), 1e-300) + 1e-6).filled(0)


def _best_start(form: GradientForm, data: TrainingData, power: float, member_at: _MemberAt) -> SearchedGradientMember:
    """Return the member to search from. Its length scales follow the derivatives by each input."""

    def best_with(relevance: Floats) -> SearchedGradientMember:
        return min(map(member_at, _starts(form, data, power, relevance)), key=lambda member: member.loss)

    if form.rotation is not None:
        return best_with(np.zeros(1))
    assert data.gradients is not None
    gradients = np.ma.masked_invalid(data.gradients)
    by_size = best_with(_log_shares(np.square(gradients).mean(axis=0)) / 2)
    # The trend takes a constant slope, so an input that has only that needs no θ.
    relevance = _POWER_OF_VARIATION * _log_shares(gradients.var(axis=0))
    if np.ptp(relevance) < _WIDE_RELEVANCE:
        return by_size
    by_variation = best_with(relevance)
    return by_variation if by_variation.loss < by_size.loss - _DECISIVE_GAIN * len(by_size.weights) else by_size


def _starts(form: GradientForm, data: TrainingData, power: float, relevance: Floats) -> list[Floats]:
    """Return starts at which the inputs' log θ differ by `relevance`."""
    d = data.x.shape[1]
    starts = []
    for total_theta in (0.3, 2.0, 12.0, 70.0):
        for log_slope_nugget in (-12.0, -5.0):
            log_theta = relevance + np.log(total_theta / d)
            log_nugget = log_slope_nugget - 4 if data.noise is None else 0.0
            nuggets = np.full(1, log_slope_nugget + np.log(total_theta / d))
            named = Hyperparameters(log_theta, log_nugget, power=power, log_slope_nuggets=nuggets)
            starts.append(form.pack(named, d))
    return starts
