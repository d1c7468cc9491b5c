"""On which side of a border a point lies, such as ignition or failure: Gaussian process classification.

A latent process is positive on one side. Expectation propagation (section 3.6 of Rasmussen and Williams) replaces each
run's label by a noisy observation of that process, called a site. Given the sites it is an ordinary `Member`, so its
draws and its exports need nothing new.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr

from designs.support.arrays import Floats, Ints, Mask
from designs.support.seeds import stream
from designs.surrogates.emulator.correlation_matrix import CorrelationMatrix
from designs.surrogates.emulator.forms import Form, Hyperparameters
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.trends import LinearTrend
from designs.surrogates.threads import one_thread

# The trend makes a plane border cheap. The nugget is the variance of noise on the process, which blurs the border.
_FORM = Form("gaussian", trend=LinearTrend())
# The hyperparameters are searched on at most so many points, and the border is drawn from at most so many.
_SEARCHED_POINTS = 200
_MOST_POINTS = 800
_SEARCH_STEPS = 15
# All sites move at once, so each goes only this share of the way, until no cavity's score changes by the tolerance.
_DAMPING = 0.6
_TOLERANCE = 0.02
_MOST_SWEEPS = 40
# A site far from the border says nothing. Its precision stays at this share of its cavity's, which keeps digits.
_LEAST_PRECISION = 1e-5


class _Sites(NamedTuple):
    """Each run's stand-in observation, as its precision and its value times that precision."""

    precisions: Floats
    shifts: Floats


class _Approximation(NamedTuple):
    """The result of expectation propagation at fixed hyperparameters."""

    member: Member
    sites: _Sites
    # The process at each run, as the other runs predict it: the cavity distribution. Its variance includes the blur.
    cavity_means: Floats
    cavity_variances: Floats


class Classifier:
    """The chance that a point is marked, from runs that were and runs that were not.

    Parameters
    ----------
    x : ndarray of shape (n, d)
        The runs' points, in the unit cube. They may repeat.
    is_marked : ndarray of bool, of shape (n,)
        Their labels. Both must occur.
    parameters : ndarray, optional
        The `parameters` of an earlier fit to similar runs, which spare the search.

    Attributes
    ----------
    member : Member
        The latent process.
    blur : float
        The variance of the noise that is added to it before its sign is taken. It is large if labels are random.
    left_out_scores : ndarray of shape (n,)
        The `scores` of the runs, each as the others predict it.
    """

    def __init__(self, x: Floats, is_marked: Mask, parameters: Floats | None = None) -> None:
        signs = np.where(is_marked, 1.0, -1.0)
        sample = _balanced_sample(is_marked, _SEARCHED_POINTS)
        with one_thread():
            self.parameters = _search(x[sample], signs[sample]) if parameters is None else parameters
            self.blur = float(np.exp(self.parameters[-1]))
            rows = np.arange(len(x))
            self.left_out_scores = np.empty(len(x))
            if len(x) > _MOST_POINTS:
                self.member = _propagate(self.parameters, x[sample], signs[sample]).member
                self.left_out_scores = self.scores(x)
                # Runs that lie well on their own side do not move the border.
                rows = np.union1d(sample, np.argsort(signs * self.left_out_scores)[: _MOST_POINTS - len(sample)])
            result = _propagate(self.parameters, x[rows], signs[rows])
        self.member = result.member
        self.left_out_scores[rows] = result.cavity_means / np.sqrt(result.cavity_variances)

    def latent(self, x: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the variance of the process at these points, with the blur."""
        mean, variance = self.member.latent(x, with_variance=True)
        return self.member.output(mean)[0], variance + self.blur

    def scores(self, x: Floats) -> Floats:
        """Return by how many standard deviations each point lies on the marked side."""
        mean, variance = self.latent(x)
        return mean / np.sqrt(variance)

    def is_likelier(self, x: Floats) -> Mask:
        """Return whether each point is more likely marked than not. This is much cheaper than its chance."""
        return self.member.output(self.member.latent_mean(x))[0] > 0

    def chance(self, x: Floats) -> Floats:
        """Return the chance that each point is marked."""
        return ndtr(self.scores(x))


def _balanced_sample(is_marked: Mask, size: int) -> Ints:
    """Return so many random rows, or all. Each label has its share of them, but a rare one keeps a few more."""
    order = stream(0).permutation(len(is_marked))
    rare_rows = order[is_marked[order] == (is_marked.mean() < 0.5)]
    return np.union1d(order[:size], rare_rows[: size // 20])


def _search(x: Floats, signs: Floats) -> Floats:
    """Return the hyperparameters at a mode of their posterior. Each trial starts from the sites of the last."""
    d = x.shape[1]
    prior = _FORM.prior(d)
    last_sites = None

    def loss_and_gradient(parameters: Floats) -> tuple[float, Floats]:
        nonlocal last_sites
        result = _propagate(parameters, x, signs, last_sites)
        last_sites = result.sites
        loss, gradient = _negative_log_evidence(result, signs, np.exp(parameters[-1]))
        return loss + prior.negative_log_density(parameters), gradient + prior.derivatives(parameters)[0]

    # A border that is nearly a plane, one that closes on itself, and none at all.
    guesses = [(np.log(1 / d), 2.0, -5.0), (np.log(6 / d), -2.0, -5.0), (np.log(1 / d), -3.0, 2.0)]
    starts = []
    for log_theta, log_trend, log_blur in guesses:
        starts.append(_FORM.pack(Hyperparameters(np.full(d, log_theta), log_blur, log_trend=np.full(d, log_trend)), d))
    start = min(starts, key=lambda parameters: loss_and_gradient(parameters)[0])
    bounds = list(zip(np.maximum(prior.lower, -12), np.minimum(prior.upper, 8), strict=True))
    options = {"maxfun": _SEARCH_STEPS, "ftol": 2e-3}
    return minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x


def _propagate(parameters: Floats, x: Floats, signs: Floats, sites: _Sites | None = None) -> _Approximation:
    """Run expectation propagation for the probit likelihood, with all sites updated at once."""
    blur = np.exp(parameters[-1])
    correlations = _FORM.covariance(parameters, x.shape[1]).between(x, x)
    sites = sites or _Sites(np.ones(len(x)), signs)
    last_scores = np.full(len(x), np.inf)
    for _ in range(_MOST_SWEEPS):
        member = _member_of_sites(parameters, x, sites, correlations)
        centred_means, variances_with_site = member.leave_one_out()
        means = centred_means + member.data.y.mean()
        variances = np.maximum(variances_with_site - 1 / sites.precisions, 1e-9 * variances_with_site)
        result = _Approximation(member, sites, means, variances + blur)
        scores = signs * means / np.sqrt(variances + blur)
        if np.abs(np.tanh(scores / 3) - np.tanh(last_scores / 3)).max() < _TOLERANCE / 3:
            break
        last_scores = scores

        # Equations 3.58 and 3.59: the site that gives the cavity the moments that the true label would give it.
        ratios = _density_over_probability(scores)
        shrinkage = np.clip(variances / (variances + blur) * ratios * (scores + ratios), _LEAST_PRECISION, 1 - 1e-6)
        precisions = shrinkage / (1 - shrinkage) / variances
        slopes = signs * ratios / np.sqrt(variances + blur)
        wanted = _Sites(precisions, precisions * means + slopes / (1 - shrinkage))
        sites = _Sites(*((1 - _DAMPING) * np.array(sites) + _DAMPING * np.array(wanted)))
    return result


def _density_over_probability(scores: Floats) -> Floats:
    """Return φ/Φ of the standard normal distribution: the inverse Mills ratio."""
    return np.exp(-(scores**2) / 2 - log_ndtr(scores)) / np.sqrt(2 * np.pi)


def _member_of_sites(parameters: Floats, x: Floats, sites: _Sites, correlations: Floats) -> Member:
    """Return the regression on the sites, with a process variance of 1."""
    values = sites.shifts / sites.precisions
    data = TrainingData(x, values, np.ones(len(x), dtype=int), 1 / sites.precisions)
    # Where the noise is given, the nugget is the variance of the outputs over that of the process.
    with_unit_variance = np.append(parameters[:-1], np.log(values.var()))
    return Member(_FORM, with_unit_variance, data, correlations)


def _negative_log_evidence(result: _Approximation, signs: Floats, blur: float) -> tuple[float, Floats]:
    """Return equation 3.65 with its sign changed, and its gradient by the hyperparameters (equation 5.27)."""
    member = result.member
    scores = signs * result.cavity_means / np.sqrt(result.cavity_variances)
    left_out, variances = member.leave_one_out()
    of_sites = (np.log(variances) + (member.z - left_out) ** 2 / variances).sum() / 2
    loss = member.negative_log_likelihood() - of_sites - log_ndtr(scores).sum()

    correlations = CorrelationMatrix(member.covariance, member.data.x)
    traces, products = correlations.contractions(member.precision, member.weights)
    by_log_blur = blur / 2 * np.sum(_density_over_probability(scores) * scores / result.cavity_variances)
    return float(loss), np.append((traces - products @ member.weights) / 2, by_log_blur)
