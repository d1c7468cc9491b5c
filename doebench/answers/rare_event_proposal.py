"""A distribution of normal scores that meets a rare event often, for importance sampling.

It is a mixture of normal distributions, which start at the design points. The cross-entropy method then fits them to
the event itself (Kurtz and Song 2013), so that a curved limit or a ring of design points is served too.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri, softmax

from designs.support.arrays import Floats
from doebench.answers.limit_state import LimitState
from doebench.answers.population import sobol_points

_ROUNDS = 4
_POINTS_PER_ROUND = 8192
# It keeps the rounds apart from the samples that estimate the probability.
_FIRST_SEED = 1000
# The share that the component about the origin starts with.
_SHARE_ABOUT_THE_ORIGIN = 0.2
_LEAST_SHARE = 0.002
_LEAST_STD = 0.02
# A component's covariance is fitted only from so many effective points for each score, and 10 more.
_POINTS_PER_SCORE = 4
# The shares of the final sample that come from the inputs' own distribution, and from a wider one. They meet the ways
# to fail that the prediction lacks, though a draw from the posterior may have them.
_DEFENSIVE_SHARES = (0.1, 0.2)


@dataclass(frozen=True)
class _Component:
    """A normal distribution, with its share of a mixture. The columns of `axes` are its principal directions."""

    share: float
    mean: Floats
    axes: Floats
    stds: Floats

    @classmethod
    def round(cls, share: float, mean: Floats, std: float = 1.0) -> "_Component":
        return cls(share, mean, np.eye(len(mean)), np.full(len(mean), std))

    def log_density(self, scores: Floats) -> Floats:
        """Return it without the constant that all normal distributions share."""
        standardised = (scores - self.mean) @ self.axes / self.stds
        return -np.square(standardised).sum(axis=1) / 2 - np.log(self.stds).sum()

    def with_wide_twin(self) -> list["_Component"]:
        """Share it with a copy that is nowhere narrower than the inputs, so that the weights stay bounded."""
        half = replace(self, share=self.share / 2)
        return [half, replace(half, stds=np.maximum(self.stds, 1))]

    def fitted(self, scores: Floats, weights: Floats) -> "_Component":
        """Return it fitted to weighted points, as far as their number allows. The weights' sum is its new share."""
        share = float(weights.sum())
        weights = weights / share
        count = 1 / np.square(weights).sum()
        d = len(self.mean)
        mean = self.mean + count / (count + d) * (weights @ scores - self.mean)
        if count < _POINTS_PER_SCORE * d + 10:
            return replace(self, share=share, mean=mean)
        variances, axes = np.linalg.eigh((scores - mean).T * weights @ (scores - mean))
        # By Marchenko and Pastur's law, equal variances scatter this far by chance. Those get their common value.
        scatter = 1.5 * np.sqrt(d / count)
        is_ordinary = np.abs(np.sqrt(np.maximum(variances, 0) / max(np.median(variances), 1e-300)) - 1) <= scatter
        if is_ordinary.any():
            variances[is_ordinary] = variances[is_ordinary].mean()
        return _Component(share, mean, axes, np.sqrt(np.maximum(variances, _LEAST_STD**2)))


class Proposal:
    """A mixture of normal distributions."""

    def __init__(self, components: list[_Component]) -> None:
        self._components = components

    def sample(self, count: int, seed: int) -> tuple[Floats, Floats]:
        """Return so many scores, and at each the true density over this one."""
        shares = np.cumsum([component.share for component in self._components])
        ends = np.rint(count * shares / shares[-1]).astype(int)
        blocks = np.split(ndtri(sobol_points(count, len(self._components[0].mean), seed)), ends[:-1])
        used = [(component, block) for component, block in zip(self._components, blocks, strict=True) if len(block)]
        scores = np.vstack([each.mean + block * each.stds @ each.axes.T for each, block in used])
        log_density = logsumexp([np.log(len(block) / count) + each.log_density(scores) for each, block in used], axis=0)
        return scores, np.exp(-np.square(scores).sum(axis=1) / 2 - log_density)


def fitted_proposal(limit: LimitState, design_points: Floats, stretch: float) -> Proposal:
    """Return the proposal for an event with these design points. Its defensive part is `stretch` times too wide."""
    origin = np.zeros(limit.d)
    distances = np.linalg.norm(design_points, axis=1)
    of_planes = np.maximum(ndtr(-distances) / max(ndtr(-distances).sum(), 1e-300), 10 * _LEAST_SHARE)
    shares = (1 - _SHARE_ABOUT_THE_ORIGIN) * of_planes / of_planes.sum()
    components = [_Component.round(share, point) for share, point in zip(shares, design_points, strict=True)]
    wide_enough = max(distances.min() / np.sqrt(limit.d), np.sqrt(1 + distances.min() / np.sqrt(limit.d)))
    components.append(_Component.round(_SHARE_ABOUT_THE_ORIGIN, origin, wide_enough))
    for seed in range(_FIRST_SEED, _FIRST_SEED + _ROUNDS):
        scores, weights = Proposal(_with_twins(components)).sample(_POINTS_PER_ROUND, seed)
        is_inside = limit(scores) <= 0
        if weights[is_inside].any():
            components = _refitted(components, scores[is_inside], weights[is_inside])
    plain_share, wide_share = _DEFENSIVE_SHARES
    scale = (1 - plain_share - wide_share) / sum(component.share for component in components)
    fitted = [replace(component, share=scale * component.share) for component in components]
    defensive = [_Component.round(plain_share, origin), _Component.round(wide_share, origin, stretch)]
    return Proposal([*defensive, *_with_twins(fitted)])


def _with_twins(components: list[_Component]) -> list[_Component]:
    return [twin for component in components for twin in component.with_wide_twin()]


def _refitted(components: list[_Component], scores: Floats, weights: Floats) -> list[_Component]:
    """Take one step of expectation-maximisation. No component is lost, since its part of the event may be real."""
    log_densities = [
        logsumexp([np.log(twin.share) + twin.log_density(scores) for twin in component.with_wide_twin()], axis=0)
        for component in components
    ]
    by_component = softmax(log_densities, axis=0) * weights / weights.sum()
    refitted = []
    for component, own in zip(components, by_component, strict=True):
        is_negligible = own.sum() < _LEAST_SHARE
        refitted.append(replace(component, share=_LEAST_SHARE) if is_negligible else component.fitted(scores, own))
    return refitted
