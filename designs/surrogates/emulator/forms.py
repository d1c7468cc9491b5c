"""The forms that an emulator's members take: which hyperparameters each has.

The search sees a member's hyperparameters as one vector. `Form.pack` and `Form.unpack` convert between that vector
and the named groups of `Hyperparameters`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from designs.support.arrays import Floats
from designs.surrogates.covariance_functions import Kernel
from designs.surrogates.emulator.covariance import Covariance
from designs.surrogates.emulator.priors import PRIOR_OF_GROUP, JointPrior, NegativeLogPrior, joint_prior
from designs.surrogates.emulator.transforms import Family
from designs.surrogates.emulator.trends import LinearTrend, Trend, trend_from


@dataclass(frozen=True)
class Hyperparameters:
    """A member's hyperparameters by group. A group that its form lacks is None.

    Attributes
    ----------
    log_theta : ndarray of shape (d,)
        The logarithm of each input's θ, which is one over its squared length scale.
    log_nugget : float
        The logarithm of a run's noise variance over the process variance.
    anova_logits : ndarray of shape (d,) or (d + 1,)
        The logit of each input's weight in an ANOVA product, and last that of any ridge.
    warps : ndarray of shape (d,)
        The parameter of each input's warp.
    ridge : ndarray of shape (d,)
        The direction of the ridge.
    power : float
        The Box-Cox power.
    log_trend : ndarray of shape (1,) or (terms,)
        The logarithm of the prior variance of the trend's weights, over the process variance.
    log_slope_nuggets : ndarray of shape (1,) or (d,)
        The logarithm of the noise variance of the simulator's derivatives by each input: see `GradientMember`.
    log_relation, log_inherited_trend, log_factor, log_coupling, log_variance : ndarray of shape (1,)
        How a fidelity follows the next coarser one: see `LevelMember`.
    """

    log_theta: Floats
    log_nugget: float
    anova_logits: Floats | None = None
    warps: Floats | None = None
    ridge: Floats | None = None
    power: float | None = None
    log_trend: Floats | None = None
    log_slope_nuggets: Floats | None = None
    log_relation: Floats | None = None
    log_inherited_trend: Floats | None = None
    log_factor: Floats | None = None
    log_coupling: Floats | None = None
    log_variance: Floats | None = None


@dataclass(frozen=True)
class Form:
    """The structure of a member: its kernel, and what it learns besides length scales and a nugget.

    Attributes
    ----------
    kernel : str
        The name of any registered covariance function.
    additive : bool
        Whether the correlation is an ANOVA product, which learns how additive the function is. See `Covariance`.
    warped : bool
        Whether it learns a warp of each input.
    has_ridge : bool
        Whether it learns a direction in which the function changes fast.
    family : {"none", "box-cox", "log"}
        The transform of the output.
    trend : Trend, optional
        Basis functions that are added to the process.
    """

    kernel: Kernel
    additive: bool = False
    warped: bool = False
    has_ridge: bool = False
    family: Family = "none"
    trend: Trend | None = None

    @property
    def name(self) -> str:
        """The name that `Emulator.members_` and `status --json` show, such as "linear+warped-matern52"."""
        traits = {"additive": self.additive, "warped": self.warped, "tilted": self.has_ridge}
        words = [word for word, applies in traits.items() if applies]
        process = "-".join([*words, self.kernel])
        return f"{self.trend.name}+{process}" if self.trend else process

    @property
    def has_fitted_trend(self) -> bool:
        """Whether its trend is another kind of model, which was itself fitted to the runs."""
        return self.trend is not None and not isinstance(self.trend, LinearTrend)

    def describe(self) -> dict[str, Any]:
        """Return the form as campaign files store it."""
        return {
            "kernel": self.kernel,
            "additive": self.additive,
            "warped": self.warped,
            "tilted": self.has_ridge,
            "family": self.family,
            **({"trend": self.trend.describe()} if self.trend else {}),
        }

    @classmethod
    def from_description(cls, stored: dict[str, Any]) -> "Form":
        """Return the form that `describe` gave this for. Keys that are left out have their defaults."""
        fields = {("has_ridge" if key == "tilted" else key): value for key, value in stored.items()}
        if fields.get("trend"):
            fields["trend"] = trend_from(fields["trend"])
        return cls(**fields)

    def prior(self, d: int, has_few_runs: bool = False) -> JointPrior:
        """Return the prior of this form's vector of hyperparameters, for d inputs."""
        return joint_prior(
            has_few_runs,
            log_theta=d,
            anova_logits=d + self.has_ridge if self.additive else 0,
            warps=d if self.warped else 0,
            ridge=d if self.has_ridge else 0,
            log_trend=self.trend.variance_count(d) if self.trend else 0,
            power=1 if self.family == "box-cox" else 0,
            log_nugget=1,
        )

    def layout(self, d: int) -> dict[str, slice]:
        """Return where each of this form's groups lies in the vector, for d inputs. It must not be changed."""
        return self.prior(d).layout

    def bounds(self, d: int) -> tuple[Floats, Floats]:
        """Return the vectors of the lower and of the upper bounds. They must not be changed."""
        prior = self.prior(d)
        return prior.lower, prior.upper

    def pack(self, named: Hyperparameters, d: int) -> Floats:
        """Return the vector of this form's groups. One that is None starts at its prior's centre."""
        parts = []
        for group, place in self.layout(d).items():
            values = getattr(named, group)
            if values is None:
                values = PRIOR_OF_GROUP[group].centre
            parts.append(np.zeros(place.stop - place.start) + values)
        return np.concatenate(parts)

    def unpack(self, parameters: Floats, d: int) -> Hyperparameters:
        """Return the groups of a vector."""
        groups: dict[str, Any] = {}
        for group, place in self.layout(d).items():
            values = parameters[place]
            groups[group] = float(values[0]) if group in ("power", "log_nugget") else values
        return Hyperparameters(**groups)

    def covariance(self, parameters: Floats, d: int) -> Covariance:
        """Return the correlation that a vector of hyperparameters gives."""
        return self.covariance_of(self.unpack(parameters, d))

    def covariance_of(self, named: Hyperparameters) -> Covariance:
        """Return the correlation that these groups of hyperparameters give."""
        anova_weights = None if named.anova_logits is None else expit(named.anova_logits)
        trend_stds = None if named.log_trend is None else np.exp(named.log_trend / 2)
        theta = np.exp(named.log_theta)
        return Covariance(self.kernel, theta, anova_weights, named.warps, named.ridge, self.trend, trend_stds)

    def negative_log_prior(self, parameters: Floats, d: int, has_few_runs: bool = False) -> NegativeLogPrior:
        """Return minus the log prior of a vector of hyperparameters, with its derivatives."""
        prior = self.prior(d, has_few_runs)
        return NegativeLogPrior(prior.negative_log_density(parameters), *prior.derivatives(parameters))
