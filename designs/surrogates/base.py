"""The base class of all surrogate models.

A model type only has to fit one real output on scaled data. The base class does the rest: it checks the arguments,
scales the inputs to [0, 1], standardises the outputs, averages replicates, and splits several or complex outputs into
real columns that are fitted one by one.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from statistics import NormalDist
from typing import Any, ClassVar, Literal, Self, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from designs.support.arrays import Floats
from designs.support.errors import DesignError, unknown, warn
from designs.support.frames import check_same_rows, output_names
from designs.surrogates.argument_checks import checked_outputs, checked_points, column_names, not_fitted
from designs.surrogates.capital_x import also_capital_x
from designs.surrogates.fits import Constant, Fit, Repeats
from designs.surrogates.threads import one_thread

Outputs = NDArray[Any]
# Predictions are made in blocks of about this many correlations, which stay in the processor's cache.
_BLOCK_VALUES = 100_000
# A block has at least this many points, so that it is wide enough for BLAS.
_BLOCK_POINTS = 200
# In standard deviations of the output. Replicates that differ by less differ by rounding.
_LEAST_NOISE = 1e-6
# Scaled points that agree to this many decimals are replicates of one point.
_SAME_POINT_DECIMALS = 9


@dataclass(eq=False)
class Surrogate(ABC):
    """A type of surrogate model, with the `fit` and `predict` of scikit-learn.

    A subclass is a dataclass whose fields are the model's parameters. It implements `fit_output`.

    Attributes
    ----------
    max_points : int
        The most runs that the type accepts.
    has_std : bool
        Whether it estimates its own uncertainty.
    fits_ : list of Fit
        After `fit`, one fitted model for each real output. A complex output has two.
    """

    max_points: ClassVar[int] = 10_000
    has_std: ClassVar[bool] = False

    @abstractmethod
    def fit_output(self, x: Floats, y: Floats, previous: Any) -> Fit:
        """Fit one real output. This is the one method that a new model type must implement.

        Parameters
        ----------
        x : ndarray of shape (n, d)
            Distinct points, scaled to [0, 1].
        y : ndarray of shape (n,)
            The output, with mean 0 and standard deviation 1.
        previous : Fit or None
            This output's last fit, from which a search may start.

        Returns
        -------
        Fit
            The fitted model of this output.
        """

    def fit_repeats(self, x: Floats, y: Floats, repeats: Repeats) -> Fit:
        """Fit one real output whose replicates differ. By default the means are fitted as if they were exact.

        Parameters
        ----------
        x : ndarray of shape (n, d)
            Distinct points, scaled to [0, 1].
        y : ndarray of shape (n,)
            The standardised mean of each point's replicates.
        repeats : Repeats
            The replicates themselves.

        Returns
        -------
        Fit
            The fitted model of this output.
        """
        return self.fit_output(x, y, None)

    @also_capital_x
    def fit(self, x: Any, y: Any) -> Self:
        """Fit the model to runs.

        Parameters
        ----------
        x : array_like or DataFrame of shape (n, d)
            The inputs, in any units. If the columns have names, later calls match columns by name.
        y : array_like or DataFrame of shape (n,) or (n, outputs)
            The outputs, real or complex, in any units.

        Returns
        -------
        Surrogate
            The model itself.

        Raises
        ------
        DesignError
            If a value is not a finite number, the shapes disagree, or there are more than `max_points` runs.
        """
        check_same_rows(x, y)
        input_names = column_names(x)
        names_of_outputs = output_names(y)
        points = checked_points(x, input_names, type(self).__name__)
        outputs = checked_outputs(y, len(points), names_of_outputs)
        if len(points) > self.max_points:
            raise DesignError(f"{type(self).__name__} fits at most {self.max_points:,} points, not {len(points):,}.")

        last_fits = self._take_last_fits(points.shape[1])
        self._learn_inputs(points, input_names)
        self._output_names = names_of_outputs
        self._outputs = outputs
        distinct_points = self._group_replicates(self.scaled(points))
        # This view turns a complex output into two columns: its real and its imaginary part.
        columns = np.ascontiguousarray(outputs.reshape(len(points), -1)).view(np.float64)
        with one_thread():
            self.fits_: list[Fit] = self._fit_columns(distinct_points, columns, last_fits)
        return self

    def _take_last_fits(self, d: int) -> list[Fit]:
        """Remove the last fits, and return them if they had d inputs too.

        If the new fit raises an error, the old fits must not stay behind with the new scales.
        """
        last_fits = vars(self).pop("fits_", [])
        return last_fits if getattr(self, "n_features_in_", 0) == d else []

    def _learn_inputs(self, points: Floats, names: list[str]) -> None:
        """Note the inputs' number, names and ranges."""
        self.n_features_in_: int = points.shape[1]
        vars(self).pop("feature_names_in_", None)
        if names:
            self.feature_names_in_ = np.array(names, dtype=object)
        self._lower = points.min(axis=0)
        span = np.ptp(points, axis=0)
        # An input that never varied says nothing, so it is ignored.
        self._inverse_span = np.divide(1, span, out=np.zeros_like(span), where=span > 0)

    def _group_replicates(self, scaled: Floats) -> Floats:
        """Return the distinct points, and note which of them each run belongs to."""
        rounded = scaled.round(_SAME_POINT_DECIMALS)
        _, first_runs, self._group = np.unique(rounded, axis=0, return_index=True, return_inverse=True)
        return scaled[first_runs]

    def _fit_columns(self, x: Floats, columns: Floats, last: list[Fit]) -> list[Fit]:
        """Fit each real column at the distinct points x. `columns` has a row for each run, replicates included."""
        self._summarise(columns)
        count = columns.shape[1]
        previous = last if len(last) == count else [None] * count
        return [self._fit_column(x, k, column, previous[k]) for k, column in enumerate(columns.T)]

    def _summarise(self, columns: Floats) -> None:
        """Average each point's replicates, and note the mean and standard deviation of each column."""
        counts = np.bincount(self._group)
        self._point_means = np.column_stack([np.bincount(self._group, column) / counts for column in columns.T])
        self._mean = self._point_means.mean(axis=0)
        self._std = _safe_std(self._point_means)

    def _repeats(self, k: int, runs: Floats) -> Repeats | None:
        """Return column k's replicates if they differ. The column is then standardised by the spread of all runs."""
        std = _safe_std(runs[:, None])[0]
        if not std:
            return None
        residuals = (runs - self._point_means[self._group, k]) / std
        if np.abs(residuals).max() <= _LEAST_NOISE:
            return None
        self._std[k] = std
        point_after_point = runs[np.argsort(self._group, kind="stable")]
        degrees_of_freedom = len(runs) - len(self._point_means)
        return Repeats(
            counts=np.bincount(self._group),
            values=(point_after_point - self._mean[k]) / std,
            variance=float(residuals @ residuals) / degrees_of_freedom,
        )

    def _fit_column(self, x: Floats, k: int, runs: Floats, previous: Fit | None) -> Fit:
        """Standardise column k, and fit it."""
        means_vary = self._std[k] > 0
        repeats = self._repeats(k, runs)
        if not means_vary:
            standard_error = np.sqrt(repeats.variance / len(runs)) if repeats else 0.0
            return Constant(len(x), standard_error)
        y = (self._point_means[:, k] - self._mean[k]) / self._std[k]
        if repeats:
            return self.fit_repeats(x, y, repeats)
        # An output that had not varied yet leaves nothing to start from.
        return self.fit_output(x, y, None if isinstance(previous, Constant) else previous)

    @overload
    def predict(self, x: ArrayLike, return_std: Literal[False] = False) -> Outputs: ...
    @overload
    def predict(self, x: ArrayLike, return_std: Literal[True]) -> tuple[Outputs, Floats]: ...
    @also_capital_x
    def predict(self, x: ArrayLike, return_std: bool = False) -> Outputs | tuple[Outputs, Floats]:
        """Predict the outputs at points.

        Parameters
        ----------
        x : array_like or DataFrame of shape (m, d)
            The points, in the units of the fit.
        return_std : bool, default False
            Whether to return the standard deviations too.

        Returns
        -------
        mean : ndarray of shape (m,) or (m, outputs)
            The predictions, shaped like the fitted y and in its units.
        std : ndarray of the same shape
            Only with `return_std`.

        Raises
        ------
        DesignError
            If the model is not fitted, x has other columns, or the type has no standard deviation to give.
        """
        scaled = self._checked(x)
        if not return_std:
            return self._shaped_like_y(self._unstandardised(self._from_each_fit("predict", scaled)))
        means, stds = self._from_each_fit("predict_with_std", scaled).swapaxes(0, 1)
        mean = self._shaped_like_y(self._unstandardised(means))
        # For a complex output, the modulus combines the deviations of its two parts.
        std = np.abs(self._shaped_like_y(self._stds_of_columns(means, stds)))
        return mean, std

    def interval(self, x: ArrayLike, level: float = 0.95) -> tuple[Outputs, Outputs]:
        """Return a band that holds the output with a given probability.

        Parameters
        ----------
        x : array_like or DataFrame of shape (m, d)
            The points, in the units of the fit.
        level : float, default 0.95
            The probability, between 0 and 1.

        Returns
        -------
        low, high : ndarray of shape (m,) or (m, outputs)
            The band's ends, in the units of y.

        Raises
        ------
        DesignError
            If the level is no probability, or the type does not estimate its uncertainty.
        """
        if not 0 < level < 1:
            raise DesignError(f"level is a probability between 0 and 1, such as 0.95; got {level!r}.")
        normal_quantile = NormalDist().inv_cdf((1 + level) / 2)
        low, high = self._bands_of_columns(self._checked(x), normal_quantile)
        return self._shaped_like_y(low), self._shaped_like_y(high)

    def gradient(self, x: ArrayLike) -> Outputs:
        """Return the derivatives of the predictions.

        They are analytic for Kriging and the emulator, and central differences for most other types.

        Parameters
        ----------
        x : array_like or DataFrame of shape (m, d)
            The points, in the units of the fit.

        Returns
        -------
        ndarray of shape (m, d) or (m, outputs, d)
            In units of y for each unit of x.
        """
        slopes = self._gradients_of_columns(self._checked(x)) * self._inverse_span[:, None]
        return np.stack([self._shaped_like_y(slopes[:, axis]) for axis in range(self.n_features_in_)], axis=-1)

    def leave_one_out(self) -> Outputs:
        """Predict each fitted run from all the others, with the hyperparameters kept. The shape is that of y."""
        self._require_fit()
        with one_thread():
            return self.from_residuals(np.column_stack([fit.leave_one_out() for fit in self.fits_]))

    def from_residuals(self, residuals: Floats) -> Outputs:
        """Turn standardised residuals at the distinct points into predictions for the fitted runs.

        Parameters
        ----------
        residuals : ndarray of shape (distinct points, len(fits_))
            Each output minus its prediction, in standard deviations of that output.

        Returns
        -------
        ndarray
            The predictions, shaped like the fitted y and in its units.
        """
        standardised = (self._point_means - self._mean) / np.where(self._std > 0, self._std, np.inf)
        return self._shaped_like_y(self._unstandardised(standardised - residuals)[self._group])

    @also_capital_x
    def score(self, x: Any, y: Any) -> float:
        """Return the coefficient of determination R², averaged over the outputs.

        Parameters
        ----------
        x : array_like or DataFrame of shape (m, d)
            Test points.
        y : array_like or DataFrame of shape (m,) or (m, outputs)
            Their true outputs.

        Returns
        -------
        float
            1 is perfect, and 0 is no better than the mean. A constant output scores 1 if it is hit, and otherwise 0.
        """
        actual, predicted = self.compared(x, y)
        squared_error = np.mean(np.abs(actual - predicted) ** 2, axis=0)
        variance = np.var(actual, axis=0)
        explained = 1 - squared_error / np.where(variance > 0, variance, 1)
        return float(np.mean(np.where(variance > 0, explained, squared_error == 0)))

    def compared(self, x: Any, y: Any) -> tuple[Outputs, Outputs]:
        """Return true outputs beside their predictions, in one shape and one order of columns.

        Parameters
        ----------
        x : array_like or DataFrame of shape (m, d)
            Test points.
        y : array_like or DataFrame of shape (m,) or (m, outputs)
            Their true outputs. Named columns are matched by name.

        Returns
        -------
        actual, predicted : ndarray of shape (m,) or (m, outputs)
            In the units of y.
        """
        check_same_rows(x, y)
        predicted = self.predict(x)
        actual = checked_outputs(y, len(predicted), getattr(self, "_output_names", []))
        if actual.size != predicted.size:
            raise DesignError(f"y has shape {actual.shape}, but the predictions have {predicted.shape}.")
        return actual.reshape(predicted.shape), predicted

    def scaled(self, x: Floats) -> Floats:
        """Scale points as the fitted ones were scaled.

        Parameters
        ----------
        x : ndarray of shape (m, d)
            Points in the units of the fit.

        Returns
        -------
        ndarray of shape (m, d)
            The points, in a box whose range over the fitted runs is [0, 1].
        """
        return (x - self._lower) * self._inverse_span

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the model's parameters, as scikit-learn asks.

        Parameters
        ----------
        deep : bool, default True
            Ignored, since no parameter is a model.

        Returns
        -------
        dict
            Each parameter's value, by name.
        """
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def set_params(self, **params: Any) -> Self:
        """Set parameters for the next fit, as scikit-learn asks.

        Parameters
        ----------
        **params : dict
            New values, by name.

        Returns
        -------
        Surrogate
            The model itself.

        Raises
        ------
        DesignError
            If the model has no parameter of some name.
        """
        for name, value in params.items():
            if name not in self.get_params():
                raise unknown(f"{type(self).__name__} parameter", name, self.get_params())
            setattr(self, name, value)
        return self

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import RegressorTags, Tags, TargetTags

        return Tags("regressor", TargetTags(required=True, multi_output=True), regressor_tags=RegressorTags())

    def _require_fit(self) -> None:
        if not hasattr(self, "fits_"):
            raise not_fitted(type(self).__name__)

    def _checked(self, x: ArrayLike) -> Floats:
        """Check a caller's points against the fit, and scale them."""
        self._require_fit()
        fitted_names = list(getattr(self, "feature_names_in_", ()))
        if column_names(x) and not fitted_names:
            warn(f"This {type(self).__name__} was fitted without names, so the columns are taken in their order.")
        return self.scaled(checked_points(x, fitted_names, type(self).__name__, self.n_features_in_))

    def _from_each_fit(self, method: str, x: Floats, *arguments: float, fits: Sequence[Fit] = ()) -> Floats:
        """Call a method of every fit, or of these. The result's first axis is for the points, its last for the fits."""
        block_size = max(_BLOCK_VALUES // len(self._point_means), _BLOCK_POINTS)
        blocks = np.array_split(x, 1 + len(x) // block_size)
        results = []
        with one_thread():
            for fit in fits or self.fits_:
                results.append(np.concatenate([getattr(fit, method)(block, *arguments) for block in blocks]))
        return np.stack(results, axis=-1)

    # The next four turn what the fits give into the real columns of y. The emulator overrides them for a reduced basis.

    def _unstandardised(self, standardised: Floats) -> Floats:
        return standardised * self._std + self._mean

    def _stds_of_columns(self, means: Floats, stds: Floats) -> Floats:
        return stds * self._std

    def _gradients_of_columns(self, x: Floats) -> Floats:
        return self._from_each_fit("gradient", x) * self._std

    def _bands_of_columns(self, x: Floats, deviations: float) -> tuple[Floats, Floats]:
        ends = self._unstandardised(self._from_each_fit("interval", x, deviations))
        return ends[:, 0], ends[:, 1]

    def _shaped_like_y(self, columns: Floats) -> Outputs:
        """Give real columns the type and the shape of the fitted y."""
        values = np.ascontiguousarray(columns).view(self._outputs.dtype)
        return values.reshape(len(columns), *self._outputs.shape[1:])


def _safe_std(columns: Floats) -> Floats:
    """Return each column's standard deviation, safe from overflow, and zero where only rounding error varies."""
    largest = np.abs(columns).max(axis=0)
    relative = (columns / np.where(largest > 0, largest, 1)).std(axis=0)
    return np.where(relative > 1e-15, relative * largest, 0.0)
