"""Members whose trend is another kind of model: a sparse polynomial chaos, or a small network.

Either can be nearly exact where a Gaussian process is not, and is of little use otherwise. So each first has to show
on a cheap trial that it may beat the processes. Its errors then come from cross-validation of its whole fit.
"""

import numpy as np

from designs.support.arrays import Floats
from designs.support.seeds import stream
from designs.surrogates.chaos import cross_validation_errors, fold_of_each, sparse_expansion
from designs.surrogates.emulator.forms import Form, Hyperparameters
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.posterior_mode import find_mode
from designs.surrogates.emulator.transforms import Family
from designs.surrogates.emulator.trends import ChaosTrend, NetworkTrend, Trend
from designs.surrogates.emulator.weighting import Candidate
from designs.surrogates.legendre import Expansion
from designs.surrogates.perceptron import Perceptron

_FEWEST_POINTS = 20
_CHAOS_FOLDS = 8
_NETWORK_FOLDS = 5
_HIDDEN_UNITS = 5
_EPOCHS = 50
# A network is tried only if it has at most so many weights for each point.
_WEIGHTS_PER_POINT = 0.8
# A trend is dropped once its errors prove to be more than so many times those of the processes.
_USEFUL_ERROR_RATIO = 1.2
# An expansion is cross-validated only if its own, flattering estimate is below this share of that.
_CHAOS_TRIAL_SHARE = 0.75
# In standard deviations of the output.
_PRECISE_ERROR = 0.005
# The process only has to fit what the trend leaves, so its search is short.
_STEPS = 6


def candidates_beside(best: Candidate) -> list[Candidate]:
    """Return the members with a fitted trend that may add to the best of the others."""
    if len(best.member.z) < _FEWEST_POINTS:
        return []
    left_out, _ = best.member.leave_one_out(best.leverage)
    useful_errors = _USEFUL_ERROR_RATIO * np.abs(best.member.z - left_out)
    found = [_chaos(best.member, useful_errors), None if _is_precise(best) else _network(best.member, useful_errors)]
    return [candidate for candidate in found if candidate is not None]


def _is_precise(candidate: Candidate) -> bool:
    """Return whether a member's errors are already smaller than a small network's would be."""
    return bool(np.abs(candidate.leave_one_out_errors).mean() < _PRECISE_ERROR * candidate.member.data.y.std())


def _chaos(best: Member, useful_errors: Floats) -> Candidate | None:
    """Try an expansion of the transformed output, and one of the output itself, since no learnt power is exactly 1."""
    x = best.data.x
    targets = {best.form.family: best.z}
    if best.form.family == "box-cox":
        targets["none"] = best.data.means(best.data.y)
    expansions = {family: sparse_expansion(x, z) for family, z in targets.items()}

    def error_of(family: Family) -> float:
        """Return the mean residual, raised as generalised cross-validation raises it."""
        expansion = expansions[family]
        residuals = targets[family] - expansion.predict(x)
        return float(np.abs(residuals).mean() / (1 - len(expansion.degrees) / len(x)))

    family = min(targets, key=error_of)
    expansion = expansions[family]
    if len(expansion.degrees) == 1 or error_of(family) > _CHAOS_TRIAL_SHARE * useful_errors.mean():
        return None
    error = float(np.abs(cross_validation_errors(x, targets[family], _CHAOS_FOLDS)).mean())
    if error > 2 * useful_errors.mean():
        return None
    # The member has a constant of its own.
    trend = ChaosTrend(Expansion(expansion.degrees[1:], expansion.coefficients[1:]))
    return _candidate(family, best, trend, error / max(error_of(family), 1e-300))


def _network(best: Member, useful_errors: Floats) -> Candidate | None:
    """Try a committee of networks, each trained without one fold of the runs."""
    x = best.data.x
    n, d = x.shape
    if _HIDDEN_UNITS * (d + 2) > _WEIGHTS_PER_POINT * n or best.z.std() == 0:
        return None
    z = (best.z - best.z.mean()) / best.z.std()
    fold_of_point = fold_of_each(n, _NETWORK_FOLDS)
    errors = np.empty(n)
    networks = []
    for fold in range(_NETWORK_FOLDS):
        is_test = fold_of_point == fold
        network = Perceptron.random((d, _HIDDEN_UNITS, 1), stream(fold))
        network.train(x[~is_test], z[~is_test], _EPOCHS, None)
        networks.append(network)
        errors[is_test] = np.abs(z[is_test] - network.predict(x[is_test]))
        is_tested = fold_of_point <= fold
        if best.z.std() * errors[is_tested].mean() > useful_errors[is_tested].mean():
            return None
    trend = NetworkTrend(tuple(networks))
    residuals = np.abs(z - trend.terms(x)[:, 0])
    return _candidate(best.form.family, best, trend, errors.mean() / max(residuals.mean(), 1e-300))


def _candidate(family: Family, best: Member, trend: Trend, optimism: float) -> Candidate:
    """Return a process about a trend, whose errors in cross-validation were `optimism` times its own estimate."""
    form = Form("matern52", family=family, trend=trend)
    d = best.data.x.shape[1]
    starts = []
    for log_trend in (3.0, 10.0, 22.0):
        # Where the noise is given, the nugget is the output's variance over the process's, as the trend's is.
        log_nugget = -5.0 if best.data.noise is None else log_trend
        named = Hyperparameters(
            np.zeros(d), log_nugget, power=best.hyperparameters.power, log_trend=np.full(1, log_trend)
        )
        starts.append(form.pack(named, d))
    member = find_mode(form, starts, best.data, steps=_STEPS)
    return Candidate(member, max(optimism - 1, 0.0), None)
