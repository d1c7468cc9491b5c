"""The search for the posterior mode of a member's hyperparameters, and the places where it starts."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from designs.support.arrays import Floats
from designs.surrogates.emulator.correlation_matrix import CorrelationMatrix
from designs.surrogates.emulator.covariance import warp
from designs.surrogates.emulator.forms import Form, Hyperparameters
from designs.surrogates.emulator.level_forms import LevelForm
from designs.surrogates.emulator.level_member import LevelMember
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.member_derivatives import loss_derivatives
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.process import LossDerivatives

_MAX_STEPS = 25
# In any one parameter.
_LONGEST_STEP = 2.0
_FIRST_DAMPING = 0.3
_LEAST_DAMPING = 1e-3
# In log posterior.
NEGLIGIBLE_GAIN = 0.3
# After the first so many steps, a search is given up if so many more like its last would still leave it useless.
_FEWEST_STEPS = 2
_PATIENCE = 8

# A search that knows nothing starts with no transform, and both without noise and with some.
_LINEAR_POWER = 1.0
_STARTING_LOG_NUGGETS = (-16.0, -5.0)
# No log θ starts further below the median, since a parameter far down a plateau would never come back.
_DEEPEST_START = 4
# A rougher kernel may need longer length scales, so a change of kernel also tries each log θ this much lower.
_SHIFT_FOR_OTHER_KERNEL = -1.5
_STRONG_LOG_TREND = 4.0
_STARTING_RIDGE_LENGTHS = (0.7, 2.0)
_STARTING_RIDGE_LOGIT = -2.0


class _Trial(NamedTuple):
    """A member, and what computes the derivatives of its loss, which only some trials need."""

    member: Member
    derivatives: Callable[[], LossDerivatives]


class Mode(NamedTuple):
    """A member at a mode of the posterior, and the Hessian of its loss there, or one step earlier."""

    member: Member
    hessian: Floats


def find_mode(
    form: Form, starts: Iterable[Floats], data: TrainingData, useful_loss: float = np.inf, steps: int = _MAX_STEPS
) -> Member:
    """Return the member that `search` finds."""
    return search(form, starts, data, useful_loss, steps).member


def search(
    form: Form,
    starts: Iterable[Floats],
    data: TrainingData,
    useful_loss: float = np.inf,
    steps: int = _MAX_STEPS,
    negligible_gain: float = NEGLIGIBLE_GAIN,
) -> Mode:
    """Find a mode of the posterior, by Newton steps with Levenberg-Marquardt damping.

    Parameters
    ----------
    form : Form
        The member's structure.
    starts : iterable of ndarray
        Vectors of hyperparameters. The search starts from the best of them.
    data : TrainingData
        The runs.
    useful_loss : float
        The search ends early once it has no prospect of a loss below this.
    steps : int
        The most steps to take.
    negligible_gain : float
        The search ends once a step would raise the log posterior by less.
    """
    best = min((_evaluate(form, start, data) for start in starts), key=lambda trial: trial.member.loss)
    damping = _FIRST_DAMPING
    derivatives = best.derivatives()
    for steps_taken in range(1, steps + 1):
        if steps_taken > 1:
            derivatives = best.derivatives()
        gradient, hessian = _within_bounds(best.member, derivatives)

        # Damp the step more and more, until it lowers the loss or is no longer worth taking.
        while True:
            step, predicted_gain = _damped_step(gradient, hessian, damping)
            if not predicted_gain > negligible_gain:
                return Mode(best.member, derivatives.hessian)
            trial = _evaluate(form, best.member.parameters + step, data)
            if trial.member.loss < best.member.loss:
                break
            damping = max(4 * damping, 0.1 * np.median(hessian.diagonal()))

        gain = best.member.loss - trial.member.loss
        best = trial
        damping = max(damping / 4, _LEAST_DAMPING) if gain > predicted_gain / 2 else 2 * damping
        if steps_taken >= _FEWEST_STEPS and best.member.loss - _PATIENCE * gain > useful_loss:
            break
    return Mode(best.member, derivatives.hessian)


def _evaluate(form: Form, parameters: Floats, data: TrainingData) -> _Trial:
    """Return the member at these hyperparameters, after clipping them to their bounds."""
    d = data.x.shape[1]
    parameters = np.clip(parameters, *form.bounds(d))
    if isinstance(form, LevelForm):
        of_level = LevelMember(form, parameters, data)
        return _Trial(of_level, of_level.loss_derivatives)
    correlations = CorrelationMatrix(form.covariance(parameters, d), data.x)
    member = Member(form, parameters, data, correlations.matrix)
    return _Trial(member, partial(_derivatives, member, correlations))


def _derivatives(member: Member, correlations: CorrelationMatrix) -> LossDerivatives:
    return loss_derivatives(member, correlations.contractions(member.precision, member.weights))


def _within_bounds(member: Member, derivatives: LossDerivatives) -> LossDerivatives:
    """Return the loss's derivatives, with zeros for each parameter that presses against its bound."""
    gradient, hessian = derivatives
    lower, upper = member.form.bounds(member.data.x.shape[1])
    is_free = np.where(gradient > 0, member.parameters > lower, member.parameters < upper)
    if is_free.all():
        return derivatives
    return LossDerivatives(gradient * is_free, hessian * np.outer(is_free, is_free))


def _damped_step(gradient: Floats, hessian: Floats, damping: float) -> tuple[Floats, float]:
    """Return a damped Newton step, shortened if it is long, and the gain that is predicted for its whole length."""
    damped = hessian.copy()
    damped.flat[:: len(gradient) + 1] += damping + 1e-13 * hessian.diagonal().max()
    _, step, failed = lapack.dposv(damped.T, -gradient, overwrite_a=True)
    if failed:
        return step, 0.0
    predicted_gain = -float(gradient @ step + step @ hessian @ step / 2)
    return step / max(1, np.abs(step).max() / _LONGEST_STEP), predicted_gain


def starts_at_common_scales(form: Form, data: TrainingData) -> list[Floats]:
    """Return starts that know nothing: one length scale for all inputs, from long to the points' spacing."""
    n, d = data.x.shape
    # With given noise, a log nugget of 0 makes the process variance that of the output.
    log_nuggets = _STARTING_LOG_NUGGETS if data.noise is None else (0.0,)
    starts = []
    for log_theta in np.linspace(np.log(0.3 / d), np.log(n ** (2 / d)), 3):
        for log_nugget in log_nuggets:
            named = Hyperparameters(np.full(d, log_theta), log_nugget, power=_LINEAR_POWER)
            starts.append(form.pack(named, d))
        if form.trend is not None:
            starts.append(form.pack(_with_strong_trend(named), d))
    return starts


def starts_from_member(form: Form, other: Member) -> list[Floats]:
    """Return starts with those hyperparameters of another member that this form has too."""
    return starts_near(form, other.hyperparameters, same_kernel=form.kernel == other.form.kernel)


def starts_along_ridge(form: Form, other: Member) -> list[Floats]:
    """Return starts whose ridge is the direction in which the other member changes most (its active subspace).

    A trend can take the mean slope, so the direction in which the slope varies most is tried too.
    """
    x = other.data.x
    gradients = other.covariance.gradient(x, x, other.weights)
    named = other.hyperparameters
    if form.warped and named.warps is not None:
        gradients /= warp(x, named.warps)[1]
    if form.additive and named.anova_logits is not None:
        named = replace(named, anova_logits=np.append(named.anova_logits, _STARTING_RIDGE_LOGIT))
    else:
        # The ridge takes over a part of the change, so the length scales along the axes grow.
        named = replace(named, log_theta=named.log_theta - 1)
    starts = []
    for slopes in (gradients, gradients - gradients.mean(axis=0)):
        direction = np.linalg.svd(slopes, full_matrices=False)[2][0]
        for length in _STARTING_RIDGE_LENGTHS:
            starts += starts_near(form, replace(named, ridge=length * direction), same_kernel=True)
    return starts


def starts_near(form: Form, named: Hyperparameters, same_kernel: bool) -> list[Floats]:
    """Return starts near hyperparameters that suited another form, with the same kernel or with another."""
    if named.power is None:
        named = replace(named, power=_LINEAR_POWER)
    log_theta = np.maximum(named.log_theta, np.median(named.log_theta) - _DEEPEST_START)
    shifts = [0.0] if same_kernel else [0.0, _SHIFT_FOR_OTHER_KERNEL]
    starts = [replace(named, log_theta=log_theta + shift) for shift in shifts]
    if form.trend is not None and named.log_trend is None:
        starts += [_with_strong_trend(start) for start in starts]
    return [form.pack(start, len(log_theta)) for start in starts]


def _with_strong_trend(named: Hyperparameters) -> Hyperparameters:
    """Return hyperparameters under which the trend explains most of the output, and the process is its residual."""
    return replace(named, log_trend=np.full(1, _STRONG_LOG_TREND), log_nugget=max(named.log_nugget, -5.0))
