"""Kriging as the papers' authors had it: a Gaussian correlation, no nugget, and bounds on θ."""

from dataclasses import dataclass, replace

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.covariance_functions import Kernel
from designs.surrogates.kriging import Kriging
from designs.surrogates.likelihood import MAX_THETA, MIN_THETA, Search


@dataclass(eq=False)
class BoundedKriging(Kriging):
    """Interpolating Gaussian Kriging whose θ stay within bounds. The other parameters are those of `Kriging`.

    Parameters
    ----------
    least_theta, most_theta : float
        The bounds, for inputs that span 0 to 1.
    standardised : bool
        Whether they are for inputs with a standard deviation of 1 instead.
    """

    kernel: Kernel = "gaussian"
    nugget: float = 0.0
    least_theta: float = MIN_THETA
    most_theta: float = MAX_THETA
    standardised: bool = False

    def _search(self, x: Floats, y: Floats) -> Search:
        variances = x.var(axis=0) if self.standardised else np.ones(x.shape[1])
        search = super()._search(x, y)
        return replace(search, least_theta=self.least_theta / variances, most_theta=self.most_theta / variances)

    def _warn_if_failed(self, search: Search, fit: object) -> None:
        """Do not warn, since a fit that fails is a result here."""
