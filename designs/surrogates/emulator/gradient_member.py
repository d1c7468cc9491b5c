"""A member that is fitted to the simulator's derivatives as well as to its values: gradient-enhanced Kriging."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from designs.support.arrays import Floats
from designs.support.seeds import stream
from designs.surrogates.emulator.covariance import Covariance, Embedded, warp
from designs.surrogates.emulator.forms import Form, Hyperparameters
from designs.surrogates.emulator.gradient_matrix import GradientMatrix, Slopes, values_with_slopes
from designs.surrogates.emulator.member import ROUNDING, Member
from designs.surrogates.emulator.priors import JointPrior, joint_prior
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.trends import LinearTrend
from designs.surrogates.fits import central_differences
from designs.surrogates.variance import CovarianceFactors, noiseless_factors

# Time is cubic in the values and slopes together, so a member observes at most so many slopes.
MOST_SLOPES = 2400
# Each variance on the diagonal is raised by this share. Slopes make the matrix far worse conditioned than values do.
_JITTER = 1e-11
# Of the mean square of all slopes. It keeps an input without any effect from having no noise at all.
_LEAST_SLOPE_SIZE = 1e-10
# Of the central differences by a warp's parameter.
_WARP_STEP = 1e-4


@dataclass(frozen=True)
class GradientForm(Form):
    """The structure of a `GradientMember`. It has a linear trend and no ridge.

    Attributes
    ----------
    rotation : ndarray of shape (d, d), optional
        Its axes, if they are not the inputs. They are scaled already, so they share one hyperparameter of each group.
    """

    rotation: Floats | None = field(default=None, compare=False)

    @property
    def name(self) -> str:
        """The name that `Emulator.members_` shows, such as "linear+rotated-matern52 with gradients"."""
        name = super().name if self.rotation is None else f"linear+rotated-{self.kernel}"
        return f"{name} with gradients"

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"rotation": None if self.rotation is None else self.rotation.tolist()}

    @classmethod
    def from_description(cls, stored: dict[str, Any]) -> Form:
        rotation = None if stored["rotation"] is None else np.array(stored["rotation"])
        return super().from_description(stored | {"rotation": rotation})

    def prior(self, d: int, has_few_runs: bool = False) -> JointPrior:
        axes = d if self.rotation is None else 1
        return joint_prior(
            has_few_runs,
            log_theta=axes,
            anova_logits=d if self.additive else 0,
            warps=d if self.warped else 0,
            log_trend=axes,
            log_slope_nuggets=axes,
            power=1 if self.family == "box-cox" else 0,
            log_nugget=1,
        )

    def covariance_of(self, named: Hyperparameters) -> Covariance:
        covariance = super().covariance_of(named)
        if self.rotation is None:
            return covariance
        return replace(covariance, theta=np.repeat(covariance.theta, len(self.rotation)), rotation=self.rotation)

    def along_axes(self, gradients: Floats) -> Floats:
        """Return the derivatives along this form's axes. One that needs an unknown derivative is NaN."""
        if self.rotation is None:
            return gradients
        # The axes are orthogonal, so this is the inverse's transpose, with its zeros exact.
        to_axes = self.rotation / np.square(self.rotation).sum(axis=0)
        is_unknown = np.isnan(gradients) @ (to_axes != 0)
        return np.where(is_unknown, np.nan, np.nan_to_num(gradients) @ to_axes)


def chosen_slopes(derivatives: Floats, importance: Floats, most: int) -> Slopes:
    """Return the known derivatives, or `most` of them.

    Half of those are along the most important axes, at every point. The others are spread evenly over the remaining
    axes and the points, so that no axis is left without any.
    """
    is_known = np.isfinite(derivatives)
    if is_known.sum() > most:
        order = np.argsort(-importance, kind="stable")
        is_leading = np.zeros(len(order), dtype=bool)
        is_leading[order] = np.cumsum(is_known.sum(axis=0)[order]) <= most / 2
        # These keys do not change as points are added.
        keys = np.where(is_known, stream(0).random(derivatives.shape) - is_leading, np.inf)
        is_known = keys < np.partition(keys, most, axis=None)[most]
    return Slopes(*np.nonzero(is_known))


class GradientMember(Member):
    """A Gaussian process given its values and its slopes (Morris, Mitchell and Ylvisaker 1993).

    The observations are the points' z, and then the slopes of z along the form's axes. The chain rule carries the
    simulator's derivatives through the output's transform and the inputs' warps. The slopes along each axis have a
    noise of their own, which is their nugget times their share of the mean square of all slopes.

    Parameters
    ----------
    form, parameters, data : GradientForm, ndarray, TrainingData
        As for `Member`. The data have gradients.
    most_slopes : int
        The most slopes to observe. `chosen_slopes` says which.

    Attributes
    ----------
    slopes : Slopes
        Those that it observes.
    stretches : ndarray of shape (slopes,)
        For each, the derivative of its feature by its axis.
    """

    form: GradientForm

    def __init__(self, form: Form, parameters: Floats, data: TrainingData, most_slopes: int = MOST_SLOPES) -> None:
        assert isinstance(form, GradientForm)
        assert data.gradients is not None
        derivatives = form.along_axes(data.gradients)
        squares = np.square(np.nan_to_num(derivatives)).sum(axis=0) / np.maximum(np.isfinite(derivatives).sum(0), 1)
        if form.rotation is None:
            importance = squares
            self._slope_sizes = squares / max(squares.mean(), 1e-300) + _LEAST_SLOPE_SIZE
        else:
            importance = np.square(form.rotation).sum(axis=0)
            self._slope_sizes = np.ones(len(squares))
        self.slopes = chosen_slopes(derivatives, importance, most_slopes)
        self._derivatives = derivatives[self.slopes]
        super().__init__(form, parameters, data)
        if not self._keeps_matrix:
            del self._matrix

    # A search needs the matrix again, for the derivatives of the loss. A fitted model does without its memory.
    _keeps_matrix = False

    # Conditioning on the runs

    @cached_property
    def _warp_slopes(self) -> Floats:
        """For each slope, the derivative of its input's warp."""
        warps = self.covariance.warps
        return np.ones(len(self._derivatives)) if warps is None else warp(self.data.x, warps)[1][self.slopes]

    @cached_property
    def stretches(self) -> Floats:
        return np.sqrt(self.covariance.theta)[self.slopes.axes] * self._warp_slopes

    @cached_property
    def observed_terms(self) -> Floats:
        """The trend's terms at the points, and then their slopes, of shape (observations, d)."""
        d = self.data.x.shape[1]
        assert self.covariance.trend_stds is not None
        of_axes = np.eye(d) * LinearTrend.slope(d) * self.covariance.trend_stds
        return np.vstack([self._embedded_runs.terms, of_axes[self.slopes.axes] * self._warp_slopes[:, None]])

    @cached_property
    def _matrix(self) -> GradientMatrix:
        return GradientMatrix(self.covariance, self._embedded_runs.features, self.slopes)

    @property
    def _scales(self) -> Floats:
        """What turns the correlations of slopes by features into those of the observations."""
        return np.append(np.ones(len(self.z)), self.stretches)

    def _among_observations(self) -> Floats:
        correlations = self._matrix.matrix * self._scales
        correlations *= self._scales[:, None]
        correlations += self.observed_terms @ self.observed_terms.T
        correlations.flat[:: len(correlations) + 1] *= 1 + _JITTER
        # It is symmetric, and LAPACK wants the other order.
        return correlations.T

    def _relative_noise(self) -> Floats:
        assert self.hyperparameters.log_slope_nuggets is not None
        of_axes = np.exp(self.hyperparameters.log_slope_nuggets) * self._slope_sizes
        return np.append(super()._relative_noise(), of_axes[self.slopes.axes])

    @cached_property
    def _y_of_slopes(self) -> Floats:
        return self.data.means(self.data.y)[self.slopes.points]

    def _observations(self) -> tuple[Floats, Floats]:
        slopes_of_z = self._derivatives * self.transform.slope(self._y_of_slopes)
        return np.append(np.ones(len(self.z)), np.zeros(len(slopes_of_z))), np.append(self.z, slopes_of_z)

    def negative_log_likelihood(self) -> float:
        # The transform's Jacobian is 1 over the runs, but not over the slopes if some runs have more than others.
        return super().negative_log_likelihood() - np.log(self.transform.slope(self._y_of_slopes)).sum()

    # Predictions of the latent output

    @cached_property
    def baseline(self) -> float:
        return float(self.mean + math.fsum(self.weights[: len(self.z)]))

    @cached_property
    def trend_weights(self) -> Floats:
        return self.weights @ self.observed_terms

    def _with_observations(self, points: Embedded) -> Floats:
        """Return the stationary correlations with the values, minus 1, and then those with the slopes."""
        minus_one = self._stationary_minus_one(points)
        runs = self._embedded_runs.features
        with_slopes = values_with_slopes(self.covariance, points.features, runs, 1 + minus_one, self.slopes)
        with_slopes *= self.stretches
        return np.hstack([minus_one, with_slopes])

    def _with_trend(self, points: Embedded, stationary: Floats) -> Floats:
        stationary[:, : len(self.z)] += 1
        stationary += points.terms @ self.observed_terms.T
        return stationary

    def correlations(self, x: Floats) -> Floats:
        points = self.covariance.embed(x)
        return self._with_trend(points, self._with_observations(points))

    def latent(self, x: Floats, with_variance: bool = False) -> tuple[Floats, Floats]:
        if with_variance:
            return super().latent(x, with_variance)
        points = self.covariance.embed(x)
        return self._mean_at(points, self._with_observations(points)), np.empty(0)

    def latent_with_factors(self, x: Floats) -> tuple[Floats, CovarianceFactors]:
        points = self.covariance.embed(x)
        stationary = self._with_observations(points)
        mean = self._mean_at(points, stationary)
        of_points = noiseless_factors(self, self._with_trend(points, stationary), points.variance)
        return mean, of_points._replace(variance=np.maximum(of_points.variance, ROUNDING * points.variance))

    def latent_gradient(self, x: Floats) -> Floats:
        return central_differences(self.latent_mean, x)

    def _left_out_errors(self) -> tuple[Floats, Floats]:
        return self._errors_without_each_point

    @cached_property
    def _errors_without_each_point(self) -> tuple[Floats, Floats]:
        """Each point's error and its variance, when its slopes are left out with its value."""
        n = len(self.z)
        factor = self._precision_factor()
        errors, variances = np.empty((2, n))
        for point in range(n):
            own = np.append(point, n + np.flatnonzero(self.slopes.points == point))
            lengths = np.maximum(np.linalg.norm(factor[:, own], axis=0), 1e-150)
            columns = factor[:, own] / lengths
            covariance = np.linalg.pinv(columns.T @ columns, 1e-15, hermitian=True)[0] / (lengths[0] * lengths)
            errors[point] = covariance @ self.weights[own]
            variances[point] = self.process_variance * abs(covariance[0])
        return errors, variances


class SearchedGradientMember(GradientMember):
    """A `GradientMember` within a search, which can give the gradient of its loss."""

    _keeps_matrix = True

    def loss_gradient(self) -> Floats:
        """Return the derivatives of the loss by the hyperparameters, in the order of their vector (equation 5.9)."""
        n, d = self.data.x.shape
        # The loss changes by the sum of these times the changes in the matrix.
        weights = (self.precision - np.outer(self.weights / self.process_variance, self.weights)) / 2
        by_log_noise = weights.diagonal() * self.noise
        weights.flat[:: len(weights) + 1] *= 1 + _JITTER
        groups = self._by_covariance(weights)
        groups["log_slope_nuggets"] = np.bincount(self.slopes.axes, by_log_noise[n:], d)
        groups["log_nugget"] = np.array([by_log_noise[:n].sum() + self._by_nugget_alone()])
        if self.form.family == "box-cox":
            groups["power"] = np.array([self._by_power()])

        gradient = self.negative_log_prior.gradient.copy()
        for group, place in self.form.layout(d).items():
            is_shared = place.stop - place.start == 1
            gradient[place] += groups[group].sum() if is_shared else groups[group]
        return gradient

    def _by_covariance(self, weights: Floats) -> dict[str, Any]:
        """Return the loss's derivatives by each group of the covariance's hyperparameters, one for each axis."""
        n, d = self.data.x.shape
        axes = self.slopes.axes
        by_terms = 2 * weights @ self.observed_terms
        weights *= self._scales
        weights *= self._scales[:, None]
        by_features, by_logits = self._matrix.sensitivities(weights)
        by_log_stretches = 2 * np.einsum("ij,ij->i", weights[n:], self._matrix.matrix[n:])
        by_log_terms = by_terms * self.observed_terms
        by_log_lengths = (by_features * self._embedded_runs.features).sum(axis=0)
        groups = {
            "log_theta": (by_log_lengths + np.bincount(axes, by_log_stretches, d)) / 2,
            "anova_logits": by_logits,
            "log_trend": by_log_terms.sum(axis=0) / 2,
        }
        covariance = self.covariance
        if covariance.warps is not None:
            moves = covariance.warp_derivatives(self.data.x)
            of_points = by_features * np.sqrt(covariance.theta) * moves + by_terms[:n] * covariance.terms_by_warp(moves)
            above, below = (warp(self.data.x, covariance.warps + step)[1] for step in (_WARP_STEP, -_WARP_STEP))
            log_slope_moves = np.log(above / below)[self.slopes] / (2 * _WARP_STEP)
            of_slopes = (by_log_stretches + by_log_terms[n:].sum(axis=1)) * log_slope_moves
            groups["warps"] = of_points.sum(axis=0) + np.bincount(axes, of_slopes, d)
        return groups

    def _by_nugget_alone(self) -> float:
        """Return what the log nugget adds to the loss's derivative other than through the matrix."""
        if self.data.noise is not None:
            # With given noise, the process variance falls as the nugget rises.
            return (self.sum_of_squares / self.process_variance - self.degrees_of_freedom) / 2
        deviations = self.residual[len(self.weights) :]
        return float(self.data.replicates - deviations @ deviations / self.process_variance) / 2

    def _by_power(self) -> float:
        n = len(self.z)
        of_runs = self.transform.derivative_by_power()
        logarithms = np.log(self._y_of_slopes / self.transform.unit)
        _, observations = self._observations()
        moves = np.append(self.data.means(of_runs), observations[n:] * logarithms)
        of_replicates = self.residual[len(self.weights) :] @ self.whitened_deviations(of_runs)
        return float((self.weights @ moves + of_replicates) / self.process_variance - logarithms.sum())
