"""Ordinary Kriging at fixed hyperparameters: likelihood, gradient, prediction and leave-one-out."""

import math

import numpy as np
from scipy.linalg import lapack, solve_triangular

from designs.arrays import Floats, Ints
from designs.surrogates.correlations import Kernel, correlate, decay, less_one, weighted_squares, widened
from designs.surrogates.fits import Fit


class Process(Fit):
    """A Gaussian process with unknown constant mean and variance, conditioned on the data.

    `loss` is the negative concentrated log-likelihood, without its constant.
    """

    # How many points there were when the hyperparameters were last searched from scratch.
    searched_at = 0

    def __init__(
        self, x: Floats, y: Floats, kernel: Kernel, theta: Floats, nugget: float, counts: Ints | int = 1
    ) -> None:
        """`counts` are the runs that each y is the mean of."""
        self.x, self.y, self.kernel, self.theta = x, y, kernel, theta
        n = len(x)
        self._squares = weighted_squares(x, x, theta)
        self._correlations = correlate(kernel, self._squares)
        while True:
            matrix = self._correlations.copy()
            matrix.flat[:: n + 1] += nugget / counts
            self.factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
            if not failed:
                break
            nugget = max(10 * nugget, 1e-14)
        self.nugget = nugget
        self.whitened_ones, whitened_y = self.whiten(np.column_stack([np.ones(n), y])).T
        self.ones_norm = self.whitened_ones @ self.whitened_ones
        self.mean = self.whitened_ones @ whitened_y / self.ones_norm
        self._residual = whitened_y - self.mean * self.whitened_ones
        self.variance = self._residual @ self._residual / n
        self.weights = self._unwhiten(self._residual)
        self.loss = n / 2 * np.log(self.variance) + np.log(self.factor.diagonal()).sum()

    @property
    def miss(self) -> float:
        """How far it is from the run that it is furthest from."""
        return float(self.nugget * np.abs(self.weights).max())

    def slope_and_curvature(self) -> tuple[Floats, Floats]:
        """The loss's gradient and average-information Hessian, in each log θ and then the log nugget."""
        x, weights = self.x - 0.5, self.weights
        decays = decay(self.kernel, self._squares, self._correlations).copy()
        np.fill_diagonal(decays, 0)
        # A column for each parameter: the derivative of the correlation matrix, times the weights.
        weighted = weights[:, None] * x
        pulled = 2 * x * (decays @ weighted) - x**2 * (decays @ weights)[:, None] - decays @ (weighted * x)
        changes = np.column_stack([pulled * self.theta, self.nugget * weights])

        # dpotri fills one triangle, which is all that a sum over pairs needs.
        inverse = lapack.dpotri(self.factor, lower=True)[0].T
        by_nugget = self.nugget / 2 * np.trace(inverse)
        inverse *= decays
        pair_sums = (inverse.sum(axis=0) + inverse.sum(axis=1)) @ x**2 - 2 * np.einsum("ik,ik->k", x, inverse @ x)
        slope = np.append(-self.theta * pair_sums, by_nugget) - weights @ changes / (2 * self.variance)

        whitened = self.whiten(changes)
        # The mean and the variance are estimated too, and absorb these two directions.
        for direction in (self.whitened_ones, self._residual):
            whitened -= np.outer(direction, direction @ whitened / (direction @ direction))
        return slope, whitened.T @ whitened / (2 * self.variance)

    def correlations(self, x: Floats) -> Floats:
        return self.prior(x, self.x)

    def prior(self, a: Floats, b: Floats) -> Floats:
        return correlate(self.kernel, weighted_squares(a, b, self.theta))

    def whiten(self, columns: Floats) -> Floats:
        return solve_triangular(self.factor, columns, lower=True, check_finite=False)

    def predict(self, x: Floats) -> Floats:
        wide = widened(x, self.weights)
        if wide is x:
            return self.mean + self.correlations(x) @ self.weights
        changes = less_one(self.kernel, weighted_squares(wide, self.x, self.theta)) @ self.weights
        return (self.mean + math.fsum(self.weights) + changes).astype(float)

    def gradient(self, x: Floats) -> Floats:
        squares = weighted_squares(x, self.x, self.theta)
        pull = decay(self.kernel, squares, correlate(self.kernel, squares)) * self.weights
        return 2 * self.theta * (pull @ self.x - pull.sum(axis=1, keepdims=True) * x)

    def std(self, x: Floats) -> Floats:
        whitened = self.whiten(self.correlations(x).T)
        of_mean = (1 - self.whitened_ones @ whitened) ** 2 / self.ones_norm
        unexplained = 1 + self.unresolved() - np.einsum("ij,ij->j", whitened, whitened)
        return np.sqrt(self.variance * np.maximum(unexplained + of_mean, 0))

    def unresolved(self) -> float:
        """The nugget stands for detail that the model cannot resolve, which is part of its error."""
        return self.nugget

    def leave_one_out(self) -> Floats:
        """Dubrule's closed form, in which the mean too is estimated without the point."""
        return self.weights / self.precisions()

    def precisions(self) -> Floats:
        """The process variance over each point's leave-one-out variance."""
        diagonal = lapack.dpotri(self.factor, lower=True)[0].diagonal()
        return np.maximum(diagonal - self._unwhiten(self.whitened_ones) ** 2 / self.ones_norm, 1e-300)

    def _unwhiten(self, vector: Floats) -> Floats:
        return solve_triangular(self.factor, vector, lower=True, trans="T", check_finite=False)


class MeanResponse(Process):
    """Conditioned on the means of repeated runs, with the hyperparameters and the variance of a fit to all of them."""

    def __init__(self, x: Floats, y: Floats, of_all: Process, counts: Ints) -> None:
        super().__init__(x, y, of_all.kernel, of_all.theta, of_all.nugget, counts)
        self.variance = of_all.variance

    def unresolved(self) -> float:
        """The nugget is noise, which is no part of the mean response."""
        return 0.0
