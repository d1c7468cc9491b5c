"""The forms of the members that model one fidelity by the next coarser one. `level_member` describes that model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy.special import expit

from designs.support.arrays import Floats
from designs.surrogates.emulator.covariance import Covariance
from designs.surrogates.emulator.forms import Form, Hyperparameters
from designs.surrogates.emulator.priors import JointPrior, joint_prior
from designs.surrogates.emulator.trends import LinearTrend, Trend

# θ along t, where the relation is linear. It is not 0, so that one formula serves both kinds.
_LINEAR_THETA = 1e-30
_FREEDOM_OF_INHERITED_THETA = 0.4


@dataclass(frozen=True, eq=False)
class Inheritance:
    """A member of a cheaper fidelity, whose structure δ is expected to share.

    The many cheap runs have settled its warps, length scales and trend, which the few fine ones could not.

    Attributes
    ----------
    form : Form
        That member's form.
    parameters : ndarray
        Its hyperparameters.
    log_variance : float
        The logarithm of its process variance, scaled to the finer fidelity.
    """

    form: Form
    parameters: Floats
    log_variance: float

    def describe(self) -> list[Any]:
        """Return it as data that JSON can hold."""
        return [self.form.describe(), self.parameters.tolist(), self.log_variance]

    @classmethod
    def from_description(cls, stored: list[Any]) -> "Inheritance":
        """Return what `describe` gave this for."""
        form, parameters, log_variance = stored
        return cls(Form.from_description(form), np.array(parameters), log_variance)


@dataclass(frozen=True, eq=False)
class _TrendAndPlane(Trend):
    """The terms of an inherited trend in the inputs, and then those of a plane in the inputs and t."""

    name = "inherited"

    inherited: Trend

    def terms(self, x: Floats) -> Floats:
        return np.column_stack([self.inherited.terms(x[:, :-1]), LinearTrend().terms(x)])

    def gradient(self, x: Floats, weights: Floats) -> Floats:
        of_inherited, of_plane = np.split(weights, [-x.shape[1]])
        gradient = LinearTrend().gradient(x, of_plane)
        gradient[:, :-1] += self.inherited.gradient(x[:, :-1], of_inherited)
        return gradient

    def traced_terms(self, columns: Sequence[Any]) -> list[Any]:
        return [*self.inherited.traced_terms(columns[:-1]), *LinearTrend().traced_terms(columns)]


@dataclass(frozen=True)
class LevelForm(Form):
    """The structure of a `LevelMember`. It has a linear trend, and learns neither warps nor a ridge.

    Attributes
    ----------
    relation : {"linear", "nonlinear"}
        Whether the kernel ignores the coarser fidelity.
    factor : float
        The slope of z by t that is expected: 1 if the fidelities are nearly the same, and 0 for no expectation.
    gain : float
        How large the slope of z by t is thought to be. The coarser model's error is passed on by about this factor.
    power : float
        The Box-Cox power, which is not learnt.
    log_sizes : tuple of float
        What is added to each input's log θ. It carries over which inputs matter to the coarser fidelity.
    inheritance : Inheritance, optional
        What δ takes over from a cheaper fidelity. Its own hyperparameters are then changes to that.
    """

    relation: Literal["linear", "nonlinear"] = "linear"
    factor: float = 1.0
    gain: float = 1.0
    power: float = 1.0
    log_sizes: tuple[float, ...] = ()
    inheritance: Inheritance | None = None

    @property
    def name(self) -> str:
        """The name that `Emulator.members_` shows, such as "linear+gaussian, nonlinear in the coarser level"."""
        own = super().name if self.inheritance is None else f"inherited {self.inheritance.form.name}"
        scale = "" if self.family == "none" else "transformed "
        return f"{own}, {self.relation} in the {scale}coarser level"

    def describe(self) -> dict[str, Any]:
        own = {"relation": self.relation, "factor": self.factor, "gain": self.gain, "power": self.power}
        inheritance = {"inheritance": self.inheritance.describe()} if self.inheritance else {}
        return super().describe() | own | {"log_sizes": list(self.log_sizes)} | inheritance

    @classmethod
    def from_description(cls, stored: dict[str, Any]) -> Form:
        inheritance = Inheritance.from_description(stored["inheritance"]) if "inheritance" in stored else None
        return super().from_description(stored | {"log_sizes": tuple(stored["log_sizes"]), "inheritance": inheritance})

    def prior(self, d: int, has_few_runs: bool = False) -> JointPrior:
        return joint_prior(
            has_few_runs,
            log_theta=d,
            log_relation=1 if self.relation == "nonlinear" else 0,
            anova_logits=d + 1 if self.additive else 0,
            log_inherited_trend=1 if self.inheritance and self.inheritance.form.trend else 0,
            log_trend=1,
            log_factor=1,
            log_coupling=1,
            log_variance=1,
            log_nugget=1,
        )

    @property
    def inherits_kernel(self) -> bool:
        """Whether δ has a cheaper member's kernel. One about a fitted trend describes only what that has left."""
        return self.inheritance is not None and not self.inheritance.form.has_fitted_trend

    @property
    def freedom(self) -> float:
        """The change in a log θ for each unit of its hyperparameter. An inherited one is held near its value."""
        return _FREEDOM_OF_INHERITED_THETA if self.inherits_kernel else 1.0

    def unpack(self, parameters: Floats, d: int) -> Hyperparameters:
        named = super().unpack(parameters, d)
        if self.inherits_kernel:
            assert self.inheritance is not None
            assert named.log_variance is not None
            named = replace(named, log_variance=named.log_variance + self.inheritance.log_variance)
        return replace(named, power=self.power)

    def covariance_of(self, named: Hyperparameters) -> Covariance:
        """Return the correlation of δ, whose last coordinate is t."""
        own = self._own_covariance(named)
        if self.inheritance is None:
            return own
        d = len(named.log_theta)
        inherited = self.inheritance.form.covariance(self.inheritance.parameters, d)
        if inherited.trend is not None:
            assert inherited.trend_stds is not None
            assert own.trend_stds is not None
            assert named.log_inherited_trend is not None
            assert named.log_variance is not None
            log_ratio = named.log_inherited_trend + self.inheritance.log_variance - named.log_variance
            term_count = inherited.trend.terms(np.zeros((1, d))).shape[1]
            stds = np.broadcast_to(inherited.trend_stds * np.exp(log_ratio / 2), term_count)
            own = replace(own, trend=_TrendAndPlane(inherited.trend), trend_stds=np.append(stds, own.trend_stds))
        if not self.inherits_kernel:
            return own

        def with_t(values: Floats | None, of_t: float) -> Floats | None:
            return None if values is None else np.insert(values, d, of_t)

        return replace(
            own,
            kernel=inherited.kernel,
            theta=np.append(inherited.theta * np.exp(self.freedom * named.log_theta), own.theta[-1]),
            anova_weights=with_t(inherited.anova_weights, 0.5),
            warps=with_t(inherited.warps, 0.0),
            ridge=with_t(inherited.ridge, 0.0),
        )

    def _own_covariance(self, named: Hyperparameters) -> Covariance:
        assert named.log_trend is not None
        assert named.log_factor is not None
        assert named.log_variance is not None
        log_sizes = np.array(self.log_sizes)
        along_t = _LINEAR_THETA if named.log_relation is None else np.exp(named.log_relation)
        theta = np.append(np.exp(named.log_theta + log_sizes), along_t)
        # These variances are not relative to that of δ, which vanishes where the relation is exactly linear.
        trend_stds = np.exp((np.append(named.log_trend + log_sizes, named.log_factor) - named.log_variance) / 2)
        anova_weights = None if named.anova_logits is None else expit(named.anova_logits)
        return Covariance(self.kernel, theta, anova_weights, trend=self.trend, trend_stds=trend_stds)
