"""One member of the emulator: a Gaussian process of a transformed output, at fixed hyperparameters.

K = LLᵀ is the points' correlation matrix with the noise on its diagonal. To whiten a vector is to multiply it by L⁻¹.
The transformed output z is called latent, in contrast to the output y itself.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from designs.support.arrays import Floats
from designs.surrogates.emulator.covariance import Embedded
from designs.surrogates.emulator.forms import Form
from designs.surrogates.emulator.priors import FEWEST_RUNS_FOR_NOISE, NegativeLogPrior
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.transforms import REACH, Transform
from designs.surrogates.posterior import LatentProcess
from designs.surrogates.scaled_distances import extended_if_needed
from designs.surrogates.variance import CovarianceFactors, Variance, factors, noiseless_factors

# Given noise may be zero, so this is added to the diagonal from the start.
_JITTER_WITH_KNOWN_NOISE = 1e-11
# If the matrix cannot be factorised, the jitter grows tenfold, and to at least this.
_LEAST_JITTER = 1e-13
# With this relative error in the output's logarithm, a member may predict one standard deviation beyond the runs.
_TRUSTED_ERROR = 0.05
# Even a rough member may go this share of the runs' range farther, since an output's tail often lies just beyond them.
_LEAST_OVERSHOOT = 0.5
_MAX_REACH = 1e6
# Of the output's size. Less noise moves the mean by less than a hundred-millionth.
_NEGLIGIBLE_NOISE = 1e-4
# Of the prior variance. A posterior variance below this has been lost to rounding.
ROUNDING = 1e-15


class Member(LatentProcess):
    """A Gaussian process with an unknown constant mean and variance, of the transformed output.

    This is Algorithm 2.1 of Rasmussen and Williams (2006), with the mean integrated out under a flat prior, which gives
    the restricted likelihood (their equation 2.45). The output's transform is scaled by the runs' geometric mean, as
    Box and Cox do. Its Jacobian over all runs is then 1, so the losses of different forms can be compared.

    Parameters
    ----------
    form : Form
        Its structure.
    parameters : ndarray
        Its hyperparameters, as `form.pack` lays them out.
    data : TrainingData
        The runs.
    correlations : ndarray of shape (points, points), optional
        The correlations among the points, if they are at hand. The lower triangle is enough.

    Attributes
    ----------
    z : ndarray of shape (points,)
        The mean of each point's transformed runs.
    nugget : float
        Where the noise is learnt: a run's noise variance over the process variance.
        Where the noise is given: the variance of y over the process variance. The same hyperparameter so serves to
        learn the process variance, which the given noise must be divided by.
    noise : ndarray of shape (points,)
        The noise variance of each z, over the process variance.
    mean, process_variance : float
        The estimated mean and variance of the process.
    weights : ndarray of shape (points,)
        K⁻¹(z − mean), the α of Algorithm 2.1.
    residual : ndarray
        L⁻¹(z − mean). With replicates, each run's deviation from its point's mean follows, in the same unit.
    loss : float
        The negative log posterior of the hyperparameters, without its constant.
    """

    def __init__(self, form: Form, parameters: Floats, data: TrainingData, correlations: Floats | None = None) -> None:
        d = data.x.shape[1]
        self.form = form
        self.parameters = parameters
        self.data = data
        self.hyperparameters = form.unpack(parameters, d)
        self.covariance = form.covariance_of(self.hyperparameters)
        self.nugget = float(np.exp(self.hyperparameters.log_nugget))
        self.transform = Transform(form.family, self.hyperparameters.power or 0.0, data.y)

        transformed_runs = self.transform.forward(data.y)
        self.z = data.means(transformed_runs)
        self.noise = self._relative_noise()
        if correlations is None:
            correlations = self._among_observations()
        self.cholesky = self._factorise(correlations)
        self._estimate_mean(transformed_runs)
        self.process_variance = self._estimate_variance()
        self._has_few_runs = len(data.y) < FEWEST_RUNS_FOR_NOISE and not data.knows_noise
        self.loss = self.negative_log_likelihood() + form.prior(d, self._has_few_runs).negative_log_density(parameters)

    # The steps of conditioning on the runs. A subclass may observe more than their values, or expect more of them.

    def _among_observations(self) -> Floats:
        """Return the prior correlations among the observations, without their noise."""
        return self.prior(self.data.x, self.data.x)

    def _observations(self) -> tuple[Floats, Floats]:
        """Return how much of the unknown mean each observation has, and the observations."""
        return np.ones(len(self.z)), self.z

    @property
    def degrees_of_freedom(self) -> int:
        """The number of observations and replicates, less one for the mean."""
        return len(self.weights) + self.data.replicates - 1

    def _relative_noise(self) -> Floats:
        data = self.data
        if data.noise is None:
            return self.nugget * data.relative_noise / data.counts
        # The delta method carries the given variances through the transform.
        transformed_noise = data.noise * self.transform.slope(data.y) ** 2
        return self.nugget * (transformed_noise / data.y.var())

    def _factorise(self, correlations: Floats) -> Floats:
        """Return the Cholesky factor L, with as much jitter as it takes to make the matrix positive definite."""
        jitter = 0.0 if self.data.noise is None else _JITTER_WITH_KNOWN_NOISE
        while True:
            matrix = correlations.copy(order="F")
            matrix.flat[:: len(matrix) + 1] += self.noise + jitter
            cholesky, failed = lapack.dpotrf(matrix, lower=True, overwrite_a=True)
            if not failed:
                return cholesky
            jitter = max(10 * jitter, _LEAST_JITTER)

    def _estimate_mean(self, transformed_runs: Floats) -> None:
        """Estimate the mean by generalised least squares, and from it the residual and the weights."""
        self.whitened_ones, whitened_z = self.whiten(np.array(self._observations()).T).T
        self.ones_norm = self.whitened_ones @ self.whitened_ones
        self.mean = self.whitened_ones @ whitened_z / self.ones_norm
        between_points = whitened_z - self.mean * self.whitened_ones
        self.residual = np.append(between_points, self.whitened_deviations(transformed_runs))
        self.sum_of_squares = max(float(self.residual @ self.residual), 1e-300)
        self.weights = self._solve_transposed(between_points)

    def _estimate_variance(self) -> float:
        if self.data.noise is None:
            return self.sum_of_squares / self.degrees_of_freedom
        return self.data.y.var() / self.nugget

    def negative_log_likelihood(self) -> float:
        """Return the part of the loss that is not the prior's."""
        of_variance = self.degrees_of_freedom / 2 * np.log(self.process_variance)
        of_residual = self.sum_of_squares / (2 * self.process_variance)
        half_log_determinant = (
            np.log(self.cholesky.diagonal()).sum()
            + np.log(self.ones_norm) / 2
            + self.data.replicates / 2 * self.hyperparameters.log_nugget
        )
        return of_variance + of_residual + half_log_determinant

    @cached_property
    def negative_log_prior(self) -> NegativeLogPrior:
        """The prior's part of the loss, with its derivatives."""
        return self.form.negative_log_prior(self.parameters, self.data.x.shape[1], self._has_few_runs)

    # Linear algebra

    def whiten(self, columns: Floats) -> Floats:
        """Return L⁻¹ times these columns."""
        return lapack.dtrtrs(self.cholesky, columns, lower=1)[0]

    def _solve_transposed(self, columns: Floats) -> Floats:
        """Return L⁻ᵀ times the columns. Of whitened ones, that makes K⁻¹ times the originals."""
        return lapack.dtrtrs(self.cholesky, columns, lower=1, trans=1)[0]

    def whitened_deviations(self, values: Floats) -> Floats:
        """Return each run's deviation from its point's mean, which is noise alone, over the nugget's square root.

        Without replicates, the result is empty.
        """
        if self.data.replicates == 0:
            return values[:0]
        relative_noise = self.data.relative_noise[self.data.point_of_run]
        return self.data.deviations(values) / np.sqrt(self.nugget * relative_noise)

    @cached_property
    def precision(self) -> Floats:
        """K⁻¹ less the part that the unknown mean takes: K⁻¹ − K⁻¹11ᵀK⁻¹ / 1ᵀK⁻¹1."""
        factor = self._precision_factor()
        return factor.T @ factor

    @cached_property
    def _precision_diagonal(self) -> Floats:
        """The diagonal of `precision`, which takes a quarter of the work."""
        factor = self._precision_factor()
        return np.maximum(np.einsum("ij,ij->j", factor, factor), 1e-300)

    def _precision_factor(self) -> Floats:
        """Return the W for which `precision` is WᵀW: L⁻¹ less its part along the whitened ones."""
        inverse = lapack.dtrtri(self.cholesky, lower=True)[0]
        row_sums = self.whitened_ones @ inverse
        return blas.dger(-1 / self.ones_norm, self.whitened_ones, row_sums, a=inverse, overwrite_a=True)

    def prior(self, a: Floats, b: Floats) -> Floats:
        """Return the prior correlations between two sets of points, of shape (len(a), len(b))."""
        return self.covariance.between(a, b)

    def prior_variance(self, x: Floats) -> Floats:
        """Return the prior variance at each point, over the process variance."""
        return self.covariance.embed(x).variance

    def run_noise(self, x: Floats) -> Floats:
        """Return the noise variance of a new run at each point, over the process variance.

        Where the runs' noise was given, a new run is taken to be as noisy as a typical one of them. It is never
        below the rounding errors of the covariances, which a planned run would otherwise magnify.
        """
        typical = np.median(self.noise[: len(self.z)])
        noise = self.nugget * self.data.relative_noise_at(x) if self.data.noise is None else typical
        return np.maximum(noise, ROUNDING * len(self.z) * self.prior_variance(x))

    def correlations(self, x: Floats) -> Floats:
        """Return the prior correlations with the points that were run, of shape (len(x), points)."""
        return 1 + self.covariance.minus_one_of(self.covariance.embed(x), self._embedded_runs)

    def features(self, x: Floats) -> Floats:
        """Return the points in units of the length scales."""
        return self.covariance.features(x)

    @cached_property
    def _embedded_runs(self) -> Embedded:
        return self.covariance.embed(self.data.x)

    # Predictions of the latent output

    @cached_property
    def baseline(self) -> float:
        """The prediction if every correlation were 1. The weights sum to zero, up to their rounding."""
        return float(self.mean + math.fsum(self.weights))

    def latent(self, x: Floats, with_variance: bool = False) -> tuple[Floats, Floats]:
        """Return the posterior mean and variance of z, without noise (equation 2.42).

        Unless it is asked for, the variance is an empty array.
        """
        if with_variance:
            mean, of_points = self.latent_with_factors(x)
            return mean, self.process_variance * of_points.variance
        points = self.covariance.embed(extended_if_needed(x, self.weights))
        return self._mean_at(points, self._stationary_minus_one(points)), np.empty(0)

    def latent_with_factors(self, x: Floats) -> tuple[Floats, CovarianceFactors]:
        """Return the posterior mean of z, and the factors of its covariance. Their variance is without noise."""
        points = self.covariance.embed(extended_if_needed(x, self.weights))
        correlations = self._stationary_minus_one(points)
        mean = self._mean_at(points, correlations)
        correlations += 1
        if self.form.trend is not None:
            correlations += points.terms @ self._embedded_runs.terms.T
        prior = points.variance
        of_points = noiseless_factors(self, correlations.astype(float, copy=False), prior)
        return mean, of_points._replace(variance=np.maximum(of_points.variance, ROUNDING * prior))

    def _stationary_minus_one(self, points: Embedded) -> Floats:
        return self.covariance.stationary_minus_one(points.features, self._embedded_runs.features)

    def _mean_at(self, points: Embedded, stationary_minus_one: Floats) -> Floats:
        mean = self.baseline + stationary_minus_one @ self.weights + points.terms @ self.trend_weights
        return mean.astype(float, copy=False)

    @cached_property
    def trend_weights(self) -> Floats:
        """The posterior mean of the weight of each of the trend's terms, in units of its prior deviation."""
        return self.weights @ self._embedded_runs.terms

    def latent_mean(self, x: Floats) -> Floats:
        """Return the posterior mean of z."""
        mean, _ = self.latent(x)
        return mean

    def latent_gradient(self, x: Floats) -> Floats:
        """Return the gradient of the posterior mean of z."""
        return self.covariance.gradient(x, self.data.x, self.weights)

    def leave_one_out(self, leverage: float = 0.0) -> tuple[Floats, Floats]:
        """Return each point's z as predicted from the others, and the variance of that error (equation 5.12).

        The hyperparameters have seen every point, which flatters the errors. To take that back out, the errors are
        raised by the share `leverage`, from `weighting.assessed`. The variances are left as they are.
        """
        errors, variances = self._left_out_errors()
        return self.z - errors * (1 + leverage), variances

    def _left_out_errors(self) -> tuple[Floats, Floats]:
        diagonal = self._precision_diagonal
        return self.weights / diagonal, self.process_variance / diagonal

    @property
    def noise_std(self) -> float:
        """The learnt standard deviation of a run's noise in z. It is 0 where the noise was given."""
        if self.data.noise is not None:
            return 0.0
        return float(np.sqrt(self.process_variance * self.nugget))

    # From the latent output back to the output

    @cached_property
    def reach(self) -> float:
        """The factor by which a prediction may exceed the largest output of the runs.

        An inverse transform magnifies any overshoot, as next to a jump. So the factor is large only where the
        leave-one-out errors are small.
        """
        if self.form.family == "none":
            return REACH
        y, _ = self.transform.inverse(self.z)
        predicted, _ = self.leave_one_out()
        errors_in_log = (self.z - predicted) / (y * self.transform.slope(y))
        rms_error = max(np.sqrt(np.mean(errors_in_log**2)), 1e-300)
        log_reach = _TRUSTED_ERROR * np.log(np.abs(y)).var() / rms_error
        if self._has_few_runs and self.transform.power < 0:
            # A negative power has a pole, which few runs cannot place. This far out, it has tripled any relative error.
            log_reach = min(log_reach, np.log(REACH) / -self.transform.power)
        least_reach = 1 + _LEAST_OVERSHOOT * np.ptp(y) / np.abs(y).max()
        return float(np.exp(np.clip(log_reach, np.log(least_reach), np.log(_MAX_REACH))))

    @property
    def band_reach(self) -> float:
        """As `reach`, for a band or a draw, which may go farther than the prediction should."""
        return max(self.reach, REACH)

    @property
    def noise_nodes(self) -> list[float]:
        """The shifts of z over which the inverse transform is averaged: two-point Gauss-Hermite quadrature.

        Through a curved inverse, noise moves the mean.
        """
        if self.form.family == "none" or self.noise_std < _NEGLIGIBLE_NOISE * abs(self.transform.unit):
            return [0.0]
        return [-self.noise_std, self.noise_std]

    def prediction(self, z: Floats) -> tuple[Floats, Floats]:
        """Return the model's prediction of y from the posterior mean of z, and dy/dz.

        Unlike `output`, it levels off beyond `reach`.
        """
        return self._mean_of_inverse(z, self.reach, saturating=True)

    def output(self, z: Floats) -> tuple[Floats, Floats]:
        """Return y for any value of z, such as a band's end or a draw, and dy/dz."""
        return self._mean_of_inverse(z, self.band_reach, saturating=False)

    def drawn_outputs(self, mean: Floats, errors: Floats) -> Floats:
        """Return `output` for many errors about each latent mean, a row for each point.

        Noise moves the mean by little, so that shift is taken at the latent mean alone.
        """
        outputs = self.transform.inverse_alone(mean[:, None] + errors, self.band_reach)
        if len(self.noise_nodes) > 1:
            outputs *= (self.output(mean)[0] / self.transform.inverse_alone(mean, self.band_reach))[:, None]
        return outputs

    def _mean_of_inverse(self, z: Floats, reach: float, saturating: bool) -> tuple[Floats, Floats]:
        if len(self.noise_nodes) == 1:
            return self.transform.inverse(z, reach, saturating)
        y, slope = self.transform.inverse(np.add.outer(self.noise_nodes, z), reach, saturating)
        return y.mean(axis=0), slope.mean(axis=0)

    # The interface `LatentProcess`, where these methods are described

    def relative_variance(self, x: Floats) -> Floats:
        return factors(self, x).variance

    def output_slope(self, x: Floats) -> Floats:
        _, slope = self.output(self.latent_mean(x))
        return slope

    def with_pending(self, x: Floats) -> "Member":
        if len(x) == 0:
            return self
        data = self.data
        counts = np.ones(len(x), dtype=int)
        # Any output that the transform accepts will do, since the variance does not depend on it.
        y = np.full(len(x), data.y[0])
        planned = replace(data, x=np.vstack([data.x, x]), y=np.append(data.y, y), counts=np.append(data.counts, counts))
        if data.gradients is not None:
            # The same holds for the derivatives. These are as complete and as large as those of the runs.
            planned = replace(planned, gradients=np.resize(data.gradients, planned.x.shape))
        parameters = self.parameters
        if data.noise is not None:
            planned = replace(planned, noise=np.append(data.noise, np.full(len(x), np.median(data.noise))))
            # The nugget is then the outputs' variance over the process's, which must not change.
            parameters = np.append(parameters[:-1], np.log(planned.y.var() / self.process_variance))
        return type(self)(self.form, parameters, planned)

    def variance_reduction(self, candidates: Floats, probes: Floats) -> Variance:
        return Variance(self, candidates, probes)
