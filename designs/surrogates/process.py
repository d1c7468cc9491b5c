"""Ordinary Kriging at fixed hyperparameters: its likelihood, predictions and leave-one-out errors.

Algorithm and equation numbers are those of Rasmussen and Williams, Gaussian Processes for Machine Learning (2006).
K = LLᵀ is the runs' correlation matrix with the nugget on its diagonal. To whiten a vector is to multiply it by L⁻¹.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from designs.support.arrays import Floats, Ints
from designs.surrogates.covariance_functions import Kernel, covariance_function
from designs.surrogates.posterior import LatentProcess, OutputPosterior, WeightedProcess
from designs.surrogates.scaled_distances import extended_if_needed, quick_squares, weighted_squares
from designs.surrogates.variance import Variance, factors

# If the matrix cannot be factorised, the nugget grows tenfold, and to at least this.
_LEAST_JITTER = 1e-14


class LossDerivatives(NamedTuple):
    """The derivatives of a loss by the hyperparameters, for a Newton step."""

    gradient: Floats
    # A positive semidefinite approximation.
    hessian: Floats


class Process(OutputPosterior, LatentProcess):
    """A Gaussian process with an unknown constant mean and variance, conditioned on the runs.

    This is Algorithm 2.1, with the mean and the variance at their maximum-likelihood values.

    Parameters
    ----------
    x : ndarray of shape (n, d)
        The points, in the unit cube.
    y : ndarray of shape (n,)
        The standardised output.
    kernel : str
        The name of a covariance function.
    theta : ndarray of shape (d,)
        One over the square of each input's length scale.
    nugget : float
        A run's noise variance, as a share of the process variance. It is raised if K cannot be factorised.
    counts : ndarray of shape (n,), or int
        How many runs each y is the mean of.

    Attributes
    ----------
    mean, process_variance : float
        The estimated mean and variance of the process.
    loss : float
        The negative log-likelihood (equation 2.30) at those two, without its constant.
    cholesky : ndarray of shape (n, n)
        L.
    searched_at : int
        How many points there were when the hyperparameters were last searched from scratch.
    """

    searched_at = 0

    def __init__(
        self, x: Floats, y: Floats, kernel: Kernel, theta: Floats, nugget: float, counts: Ints | int = 1
    ) -> None:
        self.x = x
        self.y = y
        self.kernel = kernel
        self.covariance_function = covariance_function(kernel)
        self.theta = theta
        self._squares = quick_squares(x, x, theta)
        self._correlations = self.covariance_function.correlation(self._squares)
        self.cholesky, self.nugget = self._factorise(nugget, counts)
        self._estimate_mean_and_variance()
        half_log_determinant = np.log(self.cholesky.diagonal()).sum()
        self.loss = len(x) / 2 * np.log(self.process_variance) + half_log_determinant

    def _factorise(self, nugget: float, counts: Ints | int) -> tuple[Floats, float]:
        """Return the Cholesky factor, and the nugget that it took to make the matrix positive definite."""
        diagonal = self._correlations.reshape(-1)[:: len(self.x) + 1]
        while True:
            diagonal[:] = 1 + nugget / counts
            cholesky, failed = lapack.dpotrf(self._correlations.T, lower=True)
            if not failed:
                return cholesky, nugget
            nugget = max(10 * nugget, _LEAST_JITTER)

    def _estimate_mean_and_variance(self) -> None:
        """Estimate both by generalised least squares, which on whitened vectors is ordinary least squares."""
        n = len(self.x)
        self.whitened_ones = blas.dtrsv(self.cholesky, np.ones(n), lower=1)
        whitened_y = blas.dtrsv(self.cholesky, self.y, lower=1)
        self.ones_norm = self.whitened_ones.dot(self.whitened_ones)
        self.mean = self.whitened_ones.dot(whitened_y) / self.ones_norm
        self._whitened_residual = whitened_y - self.mean * self.whitened_ones
        self.process_variance = self._whitened_residual.dot(self._whitened_residual) / n

    @cached_property
    def weights(self) -> Floats:
        """K⁻¹(y − mean), the α of Algorithm 2.1. A prediction is the mean plus the correlations times these."""
        return self._solve_transposed(self._whitened_residual)

    @property
    def baseline(self) -> float:
        """The prediction if every correlation were 1. The weights sum to zero, up to their rounding."""
        return self.mean + math.fsum(self.weights)

    @property
    def largest_residual(self) -> float:
        """The largest difference between a run and the prediction there, which the nugget allows."""
        return float(self.nugget * np.abs(self.weights).max())

    def prior(self, a: Floats, b: Floats) -> Floats:
        """Return the prior correlations between two sets of points, of shape (len(a), len(b))."""
        return self.covariance_function.correlation(quick_squares(a, b, self.theta))

    def prior_variance(self, x: Floats) -> Floats:
        """Return the prior variance at each point, over the process variance."""
        return np.ones(len(x))

    def run_noise(self, x: Floats) -> Floats:
        """Return the noise variance of a new run at each point, over the process variance."""
        return np.full(len(x), self.nugget)

    def correlations(self, x: Floats) -> Floats:
        """Return the prior correlations with the runs, of shape (points, runs)."""
        return self.prior(x, self.x)

    def whiten(self, columns: Floats) -> Floats:
        """Return L⁻¹ times these columns."""
        return lapack.dtrtrs(self.cholesky, columns, lower=True)[0]

    def _solve_transposed(self, vector: Floats) -> Floats:
        """Return L⁻ᵀ times the vector. Of a whitened vector, that makes K⁻¹ times the original."""
        return blas.dtrsv(self.cholesky, vector, lower=1, trans=1)

    # Predictions

    def predict(self, x: Floats) -> Floats:
        extended = extended_if_needed(x, self.weights)
        if extended is x:
            return self.mean + self.correlations(x) @ self.weights
        squares = weighted_squares(extended, self.x, self.theta)
        change = self.covariance_function.correlation_minus_one(squares) @ self.weights
        return (self.baseline + change).astype(float)

    def gradient(self, x: Floats) -> Floats:
        squares = weighted_squares(x, self.x, self.theta)
        correlations = self.covariance_function.correlation(squares)
        terms = self.covariance_function.negative_derivative(squares, correlations) * self.weights
        # By the chain rule, with ds/dx = 2θ·(x − run).
        return 2 * self.theta * (terms @ self.x - terms.sum(axis=1, keepdims=True) * x)

    def std(self, x: Floats) -> Floats:
        return self._std(self.correlations(x))

    def predict_with_std(self, x: Floats) -> Floats:
        correlations = self.correlations(x)
        needs_extended_precision = extended_if_needed(x, self.weights) is not x
        means = self.predict(x) if needs_extended_precision else self.mean + correlations @ self.weights
        return np.column_stack([means, self._std(correlations)])

    def _std(self, correlations: Floats) -> Floats:
        """Return the predictive standard deviation, with the uncertainty of the estimated mean (equation 2.42)."""
        whitened = self.whiten(correlations.T)
        of_mean = (1 - self.whitened_ones @ whitened) ** 2 / self.ones_norm
        unexplained = 1 + self.unresolved() - np.einsum("ij,ij->j", whitened, whitened)
        return np.sqrt(self.process_variance * np.maximum(unexplained + of_mean, 0))

    def unresolved(self) -> float:
        """Return the share of the variance in detail that the model cannot resolve, which is part of its error."""
        return self.nugget

    def leave_one_out(self) -> Floats:
        """Return the leave-one-out errors in closed form.

        This is equation 5.12 as Dubrule (1983) has it, where the mean too is estimated without the point.
        """
        return self.weights / self.precisions()

    def precisions(self) -> Floats:
        """Return the process variance over each point's leave-one-out variance."""
        inverse_diagonal = lapack.dpotri(self.cholesky, lower=True)[0].diagonal()
        of_mean = self._solve_transposed(self.whitened_ones) ** 2 / self.ones_norm
        return np.maximum(inverse_diagonal - of_mean, 1e-300)

    # The derivatives of the likelihood

    def loss_derivatives(self) -> LossDerivatives:
        """Return the loss's gradient and approximate Hessian, by each log θ and then by the log nugget.

        With K′ the derivative of K by a parameter, the gradient is tr(K⁻¹K′)/2 − αᵀK′α/(2σ²) (equation 5.9). By log θₖ,
        K′ is −θₖ·(xₖ − xₖ′)² times the kernel's negative derivative. No K′ is ever formed: see `_sums_of_squared_gaps`.
        """
        n, d = self.x.shape
        centred = self.x - 0.5
        monomials = np.concatenate([centred, centred * centred, np.ones((n, 1))], axis=1)
        kernel_derivatives = self._kernel_derivatives()

        # A column for each parameter: K′α.
        products = np.empty((n, d + 1), order="F")
        weighted = kernel_derivatives @ (monomials * self.weights[:, None])
        products[:, :d] = _sums_of_squared_gaps(weighted, monomials) * -self.theta
        products[:, d] = self.nugget * self.weights

        gradient = self._half_traces(kernel_derivatives, monomials)
        gradient -= self.weights.dot(products) / (2 * self.process_variance)
        return LossDerivatives(gradient, self._average_information(products))

    def _kernel_derivatives(self) -> Floats:
        """Return −dk/ds for each pair of different runs, and 0 on the diagonal, which would only add rounding."""
        derivatives = self.covariance_function.negative_derivative(self._squares, self._correlations)
        # This may be the matrix of correlations itself, whose diagonal is no longer needed.
        derivatives.flat[:: len(self.x) + 1] = 0
        return derivatives

    def _half_traces(self, kernel_derivatives: Floats, monomials: Floats) -> Floats:
        """Return tr(K⁻¹K′)/2 for each parameter."""
        d = len(self.theta)
        half_traces = np.empty(d + 1)
        # dpotri fills one triangle, which gives just half of a sum over all pairs.
        inverse = lapack.dpotri(self.cholesky, lower=True)[0].T
        half_traces[d] = self.nugget / 2 * inverse.trace()
        inverse *= kernel_derivatives
        half_traces[:d] = -self.theta * _sums_of_squared_gaps(inverse @ monomials, monomials).sum(axis=0)
        return half_traces

    def _average_information(self, products: Floats) -> Floats:
        """Return the average-information matrix (Gilmour, Thompson and Cullis 1995) from the columns K′α."""
        whitened = self.whiten(products)
        # The mean and the variance are estimated too, and absorb these two directions, which are orthogonal.
        of_mean = self.whitened_ones / self.ones_norm**0.5
        of_variance = self._whitened_residual / (len(self.x) * self.process_variance) ** 0.5
        absorbed = np.array([of_mean, of_variance])
        whitened -= absorbed.T @ (absorbed @ whitened)
        return whitened.T @ whitened / (2 * self.process_variance)

    # The rest of the posterior interface, where these methods are described

    def squared_standardised_errors(self) -> Floats:
        return self.leave_one_out() ** 2 * self.precisions()

    def squared_distances_to_runs(self, x: Floats) -> Floats:
        return weighted_squares(x, self.x, self.theta) + 1e-12

    def effective_dimension(self) -> float:
        return self.theta.sum() ** 2 / (self.theta**2).sum()

    def without_last_run(self) -> "Process":
        return Process(self.x[:-1], self.y[:-1], self.kernel, self.theta, self.nugget)

    def latent_processes(self, limit: int) -> list[WeightedProcess]:
        return [WeightedProcess(1.0, self)]

    def relative_variance(self, x: Floats) -> Floats:
        return factors(self, x).variance

    def output_slope(self, x: Floats) -> Floats:
        return np.ones(len(x))

    def with_pending(self, x: Floats) -> "Process":
        if len(x) == 0:
            return self
        y = np.append(self.y, np.zeros(len(x)))
        return Process(np.vstack([self.x, x]), y, self.kernel, self.theta, self.nugget)

    def variance_reduction(self, candidates: Floats, probes: Floats) -> Variance:
        return Variance(self, candidates, probes)


def _sums_of_squared_gaps(product: Floats, monomials: Floats) -> Floats:
    """Return Σⱼ Mᵢⱼ·(xᵢₖ − xⱼₖ)² for each run i and input k, by expanding the square.

    `monomials` has the d columns x, the d columns x² and a column of ones. `product` is the matrix M times those.
    """
    d = monomials.shape[1] // 2
    linear = slice(0, d)
    quadratic = slice(d, 2 * d)
    row_sums = product[:, 2 * d :]
    return row_sums * monomials[:, quadratic] - 2 * product[:, linear] * monomials[:, linear] + product[:, quadratic]


class MeanResponse(Process):
    """The process of a noisy output's mean, conditioned on the means of repeated runs.

    Its hyperparameters and its variance are those of `of_all`, a fit to all the single runs.
    """

    def __init__(self, x: Floats, y: Floats, of_all: Process, counts: Ints) -> None:
        super().__init__(x, y, of_all.kernel, of_all.theta, of_all.nugget, counts)
        self.process_variance = of_all.process_variance

    def unresolved(self) -> float:
        """Return 0: the nugget is noise, which is no part of the mean response."""
        return 0.0
