"""The bounds and the priors of a member's hyperparameters."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from designs.support.arrays import Floats


class NegativeLogPrior(NamedTuple):
    """Minus the logarithm of a prior density, without its constant, and its derivatives."""

    value: float
    gradient: Floats
    # A positive definite approximation.
    hessian: Floats


@dataclass(frozen=True)
class Prior:
    """The hierarchical prior of one group of hyperparameters.

    The group's mean is normal about `centre`. Each parameter lies about that mean with heavy tails: with r its distance
    in units of `scale`, its negative log density is the pseudo-Huber function √(1 + r²) − 1.

    Attributes
    ----------
    lower, upper : float
        The bounds of each parameter.
    centre, std_of_mean : float
        The normal prior of the group's mean. A deviation of 0 fixes the mean at the centre.
    scale : float
        How far a parameter typically lies from the group's mean.
    """

    lower: float
    upper: float
    centre: float
    std_of_mean: float
    scale: float


# By the fields of `Hyperparameters`.
PRIOR_OF_GROUP = {
    "log_theta": Prior(lower=-16, upper=11, centre=0, std_of_mean=3, scale=1.0),
    "anova_logits": Prior(lower=-9, upper=9, centre=0, std_of_mean=3, scale=1.0),
    "warps": Prior(lower=-12, upper=12, centre=0, std_of_mean=0, scale=0.7),
    "ridge": Prior(lower=-300, upper=300, centre=0, std_of_mean=0, scale=1.5),
    "log_trend": Prior(lower=-12, upper=25, centre=0, std_of_mean=4, scale=1.0),
    "log_slope_nuggets": Prior(lower=-24, upper=8, centre=-8, std_of_mean=6, scale=0.5),
    "log_relation": Prior(lower=-9, upper=5, centre=0, std_of_mean=0, scale=1.5),
    "log_inherited_trend": Prior(lower=-20, upper=8, centre=-1.5, std_of_mean=0, scale=3),
    "log_factor": Prior(lower=-12, upper=10, centre=0, std_of_mean=0, scale=2),
    # Fine runs at the points of coarse ones cannot see the coarser model's error, and would take it to be none.
    "log_coupling": Prior(lower=-0.7, upper=4, centre=0, std_of_mean=0, scale=0.7),
    "log_variance": Prior(lower=-20, upper=12, centre=-1.5, std_of_mean=0, scale=3),
    "power": Prior(lower=-3, upper=4, centre=0.7, std_of_mean=0, scale=0.7),
    "log_nugget": Prior(lower=-29, upper=3, centre=-8, std_of_mean=0, scale=3),
}
# A small nugget keeps many hyperparameters from fitting what is only rounding. But fewer runs than this cannot tell
# noise from a rough function, so their prior has the model pass through them, as a simulator's user expects.
FEWEST_RUNS_FOR_NOISE = 36
_NUGGET_OF_FEW_RUNS = Prior(lower=-29, upper=3, centre=-18, std_of_mean=0, scale=3)


class JointPrior:
    """The prior of a vector that holds several groups, which are independent. `sizes` gives them in their order.

    Attributes
    ----------
    layout : dict of str to slice
        Where each group lies in the vector.
    lower, upper : ndarray
        The vectors of the bounds.
    """

    def __init__(self, sizes: dict[str, int], has_few_runs: bool) -> None:
        total = sum(sizes.values())
        self.layout: dict[str, slice] = {}
        self.lower, self.upper, self._centres = np.empty((3, total))
        # From the vector less its centres: to each parameter's distance r, and to each group's standardised mean.
        self._to_distances = np.zeros((total, total))
        self._to_means = np.zeros((len(sizes), total))
        start = 0
        for row, (group, size) in enumerate(sizes.items()):
            prior = _NUGGET_OF_FEW_RUNS if has_few_runs and group == "log_nugget" else PRIOR_OF_GROUP[group]
            place = slice(start, start + size)
            self.layout[group] = place
            self.lower[place] = prior.lower
            self.upper[place] = prior.upper
            self._centres[place] = prior.centre
            self._to_distances[place, place] = np.eye(size) / prior.scale
            if prior.std_of_mean:
                self._to_distances[place, place] -= 1 / (size * prior.scale)
                self._to_means[row, place] = 1 / (size * prior.std_of_mean)
            start += size
        self._hessian_of_means = self._to_means.T @ self._to_means

    def negative_log_density(self, parameters: Floats) -> float:
        """Return minus the log density, without its constant."""
        centred = parameters - self._centres
        distances = self._to_distances @ centred
        means = self._to_means @ centred
        return float(np.sqrt(1 + distances**2).sum() - len(distances) + means @ means / 2)

    def derivatives(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return the gradient of `negative_log_density`, and a positive definite approximation of its Hessian."""
        centred = parameters - self._centres
        distances = self._to_distances @ centred
        # The weights of iteratively reweighted least squares, which do not vanish in the tails as the true ones do.
        weights = 1 / np.sqrt(1 + distances**2)
        hessian = (self._to_distances * weights) @ self._to_distances + self._hessian_of_means
        return hessian @ centred, hessian


@cache
def joint_prior(has_few_runs: bool, **sizes: int) -> JointPrior:
    """Return the prior of these groups, in this order. Those of size 0 are left out."""
    return JointPrior({group: size for group, size in sizes.items() if size > 0}, has_few_runs)
