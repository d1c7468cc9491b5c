"""A member that models one fidelity by the next coarser one.

With t(x) the coarser fidelity's prediction, after this member's transform, the latent output is

    z(x) = factor · t(x) + δ(x, t(x)) + e(x)

δ is a Gaussian process with a linear trend. Its trend in t lets the factor differ from the one expected. If its kernel
ignores t, this is the co-Kriging of Kennedy and O'Hagan (2000), in the recursive form of Le Gratiet and Garnier (2014).
If not, the relation may be any smooth one, as in Perdikaris and others (2017). e is what the coarser model's own error
passes on. It vanishes at the coarser runs, so the two fidelities need not share their points.

δ may also inherit its kernel and its trend from a member of the cheaper fidelity: see `level_forms`.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.emulator.coarser_level import CoarserLevel
from designs.surrogates.emulator.covariance import Embedded
from designs.surrogates.emulator.level_forms import LevelForm
from designs.surrogates.emulator.member import ROUNDING, Member
from designs.surrogates.emulator.transforms import REACH, Transform
from designs.surrogates.fits import central_differences
from designs.surrogates.process import LossDerivatives
from designs.surrogates.variance import CovarianceFactors, noiseless_factors


@dataclass(frozen=True)
class Coordinate:
    """The coarser fidelity's prediction as one more input: transformed, and scaled to about [0, 1] over its runs."""

    transform: Transform
    # What the finer fidelity's outputs were divided by.
    unit: float
    # The least and the largest of the coarser runs, in that unit.
    ends: Floats

    @classmethod
    def of(cls, coarser: CoarserLevel, transform: Transform, unit: float) -> "Coordinate":
        """Return the coordinate for a member with this transform, whose outputs were divided by `unit`."""
        model = coarser.model
        # Predictions stand for the runs, of which some may be wild.
        values = np.append(coarser.predict(model.x[:256]), coarser.predict(coarser.probes)) / unit
        return cls(transform, unit, np.array([values.min(), values.max()]))

    def _within_domain(self, values: Any) -> Any:
        if self.transform.family == "none":
            return values
        sign = np.sign(self.transform.unit)
        nearest_zero = max((sign * self.ends).min(), np.abs(self.transform.y).min() / 1e3) / REACH
        return sign * np.maximum(sign * values, nearest_zero)

    @cached_property
    def _transformed_ends(self) -> Floats:
        return self.transform.forward(self._within_domain(self.ends))

    @cached_property
    def span(self) -> float:
        """The change in t over which the coordinate goes from 0 to 1."""
        return max(float(np.ptp(self._transformed_ends)), 1e-150)

    def __call__(self, predictions: Any) -> Any:
        """Return the coordinate of predictions in the simulator's units. The exports trace this: see `tracing`."""
        transformed = self.transform.forward(self._within_domain(predictions / self.unit))
        return (transformed - self._transformed_ends[0]) / self.span

    def slopes(self, predictions: Floats) -> Floats:
        """Return the derivative of t by each prediction."""
        return self.transform.slope(self._within_domain(predictions / self.unit)) / self.unit


class LevelMember(Member):
    """A Gaussian process of one fidelity, about what the next coarser one predicts. The module describes the model.

    A few runs cannot tell the variance of δ, so that is a hyperparameter with a prior. `covariance` is that of δ, and
    takes the points with their `coordinate` as a last column.
    """

    form: LevelForm

    @property
    def coarser(self) -> CoarserLevel:
        """The coarser fidelity."""
        assert self.data.coarser is not None
        return self.data.coarser

    @cached_property
    def coordinate(self) -> Coordinate:
        """The map from the coarser prediction to the last coordinate."""
        return self.coarser.shared(
            ("coordinate", self.form.family, self.form.power, self.data.y.tobytes()),
            lambda: Coordinate.of(self.coarser, self.transform, self.data.unit),
        )

    def _extended(self, x: Floats) -> Floats:
        return np.column_stack([x, self.coordinate(self.coarser.predict(x))])

    @cached_property
    def _extended_runs(self) -> Floats:
        x = self.data.x
        predictions = self.coarser.shared(("predictions", x.tobytes()), lambda: self.coarser.predict(x))
        return np.column_stack([x, self.coordinate(predictions)])

    @cached_property
    def _embedded_runs(self) -> Embedded:
        return self.covariance.embed(self._extended_runs)

    @cached_property
    def coupling(self) -> float:
        """The typical variance of e, over the process variance."""
        coarser = self.coarser
        at_probes = coarser.shared("probes", lambda: coarser.predict(coarser.probes))
        in_t = np.mean((coarser.probe_stds * self.coordinate.slopes(at_probes)) ** 2)
        assert self.hyperparameters.log_coupling is not None
        return float(self.form.gain**2 * in_t * np.exp(self.hyperparameters.log_coupling[0]) / self._variance)

    @cached_property
    def _variance(self) -> float:
        assert self.hyperparameters.log_variance is not None
        return float(np.exp(self.hyperparameters.log_variance[0]))

    @cached_property
    def _errors_among_runs(self) -> Floats:
        x = self.data.x
        return self.coupling * self.coarser.shared(("errors", x.tobytes()), lambda: self.coarser.error_covariance(x, x))

    # Conditioning on the runs

    def _among_observations(self) -> Floats:
        return 1 + self.covariance.minus_one_of(self._embedded_runs, self._embedded_runs) + self._errors_among_runs

    def _relative_noise(self) -> Floats:
        if self.data.noise is None:
            return super()._relative_noise()
        return self.data.noise * self.transform.slope(self.data.y) ** 2 / self._variance

    @property
    def expected_rise(self) -> float:
        """By how much z is expected to rise, as the last coordinate goes from 0 to 1."""
        return self.form.factor * self.coordinate.span

    def _observations(self) -> tuple[Floats, Floats]:
        return np.ones(len(self.z)), self.z - self.expected_rise * self._extended_runs[:, -1]

    def _estimate_variance(self) -> float:
        return self._variance

    # The process, as `Conditioned` describes it

    def features(self, x: Floats) -> Floats:
        return self.covariance.features(self._extended(x))

    def prior(self, a: Floats, b: Floats) -> Floats:
        of_delta = self.covariance.between(self._extended(a), self._extended(b))
        return of_delta + self.coupling * self.coarser.error_covariance(a, b)

    def prior_variance(self, x: Floats) -> Floats:
        return self.covariance.embed(self._extended(x)).variance + self.coupling * self.coarser.error_variance(x)

    def correlations(self, x: Floats) -> Floats:
        of_delta = 1 + self.covariance.minus_one_of(self.covariance.embed(self._extended(x)), self._embedded_runs)
        return of_delta + self.coupling * self.coarser.error_covariance(x, self.data.x)

    # Predictions of the latent output

    def latent(self, x: Floats, with_variance: bool = False) -> tuple[Floats, Floats]:
        if with_variance:
            return super().latent(x, with_variance)
        return self._mean_and_correlations(x)[0], np.empty(0)

    def _mean_and_correlations(self, x: Floats) -> tuple[Floats, Floats]:
        extended = self._extended(x)
        points = self.covariance.embed(extended)
        minus_one = self._stationary_minus_one(points) + self.coupling * self.coarser.error_covariance(x, self.data.x)
        mean = self._mean_at(points, minus_one) + self.expected_rise * extended[:, -1]
        return mean, 1 + minus_one + points.terms @ self._embedded_runs.terms.T

    def latent_with_factors(self, x: Floats) -> tuple[Floats, CovarianceFactors]:
        mean, correlations = self._mean_and_correlations(x)
        prior = self.prior_variance(x)
        of_points = noiseless_factors(self, correlations, prior)
        return mean, of_points._replace(variance=np.maximum(of_points.variance, ROUNDING * prior))

    def latent_gradient(self, x: Floats) -> Floats:
        return central_differences(self.latent_mean, x)

    def variance_passed_on(self, x: Floats) -> Floats:
        """Return by how much the variance of z would fall at each point, if the coarser fidelity were known exactly."""
        exact = LevelMember(replace(self.form, gain=0.0), self.parameters, self.data)
        return np.maximum(self.latent(x, with_variance=True)[1] - exact.latent(x, with_variance=True)[1], 0)

    # The search

    def loss_derivatives(self) -> LossDerivatives:
        """Return the gradient of the loss (equation 5.9), and the Fisher information in place of its Hessian."""
        # With Σ = σ²K the covariance, these are the derivatives of Σ over σ², in the order of the parameters.
        changes = self._covariance_changes()
        with_precision = self.precision @ changes
        traces = np.trace(with_precision, axis1=1, axis2=2)
        gradient = (traces - changes @ self.weights @ self.weights / self._variance) / 2
        hessian = np.tensordot(with_precision, with_precision, axes=([1, 2], [2, 1])) / 2

        # The replicates' deviations have the variance σ² times the nugget, which are the last two parameters.
        deviations = self.residual[len(self.z) :]
        gradient[-2:] += (self.data.replicates - deviations @ deviations / self._variance) / 2
        hessian[-2:, -2:] += self.data.replicates / 2
        prior = self.negative_log_prior
        return LossDerivatives(gradient + prior.gradient, hessian + prior.hessian)

    def _covariance_changes(self) -> Floats:
        d = self.data.x.shape[1]
        runs = self._embedded_runs
        stationary = replace(self.covariance, warps=None, trend=None, trend_stds=None)
        of_delta = stationary.derivatives(runs.warped)
        by_theta = self.form.freedom * of_delta[:d]
        by_relation = of_delta[d : d + (self.form.relation == "nonlinear")]
        by_logits = of_delta[d + 1 :] if self.form.additive else of_delta[:0]
        # The terms of any inherited trend come first, then those of the plane in the inputs, and last t.
        by_trends = [terms @ terms.T for terms in np.split(runs.terms, [-d - 1, -1], axis=1) if terms.size]
        learnt_noise = np.diag(self.noise * (self.data.noise is None))
        by_variance = 1 + self.covariance.stationary_minus_one(runs.features, runs.features) + learnt_noise
        return np.array(
            [*by_theta, *by_relation, *by_logits, *by_trends, self._errors_among_runs, by_variance, learnt_noise]
        )
