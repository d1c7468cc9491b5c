"""A model's error over the whole region, estimated from the runs alone.

Plain cross-validation averages over the runs. An adaptive design puts those where the function is hardest, so the
average says little about the region. Here each run counts by the volume of its Voronoi cell.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from designs.compiled.nearest import nearest_points
from designs.history import History
from designs.support.arrays import Floats
from designs.support.seeds import stream
from designs.surrogates.base import Outputs, Surrogate
from designs.surrogates.cross_validation import disagreement, midpoints, refits

# So many random points measure the cells' volumes.
_VOLUME_SAMPLE = 20_000
# Refitting on folds costs too much beyond so many runs, and one run more or less no longer changes the model.
_MAX_RUNS_FOR_FOLDS = 500
# Models of these shares of the runs predict the runs that came next.
_EARLIER_SHARES = (0.7, 0.85)
# An earlier model of a curve lacks components that the last one has, so its forecasts can be worse by far. The stated
# error is at most so many times the leave-one-out one. So is any that exceeds its output's spread.
_MOST_OPTIMISM = 4.0


@dataclass(frozen=True)
class Assessment:
    """The estimated errors of a model.

    Attributes
    ----------
    rmse : ndarray of shape (outputs,)
        The root mean square error over the region.
    spread : ndarray of shape (outputs,)
        The output's standard deviation over the region. The RMSE over this is the relative error, RRSE.
    predicted : ndarray of shape (runs, outputs)
        For each run, the prediction made without it.
    """

    rmse: Floats
    spread: Floats
    predicted: Outputs

    def error(self, measure: str) -> float:
        """Return the worst output's error: its RMSE if `measure` is "rmse", and otherwise its RRSE."""
        if measure == "rmse":
            return float(self.rmse.max())
        rrse = np.divide(self.rmse, self.spread, out=np.zeros_like(self.rmse), where=self.spread > 0)
        return float(rrse.max())


def assess(model: Surrogate, history: History, x: Floats | None = None) -> Assessment:
    """Estimate any model's error by cross-validation.

    Leave-one-out errors are too low, since the hyperparameters saw every run. Five-fold errors are too high, since
    each fit lacks a fifth of them. The estimate is the geometric mean of the two. Neither sees between the runs: a
    network can match every run on both sides of a jump, and still misplace it. The folds' models then disagree there,
    so their disagreement is the least that is stated.

    Parameters
    ----------
    model : Surrogate
        A model of the history's finished runs.
    history : History
        The runs.
    x : ndarray of shape (finished runs, inputs), optional
        The points as the model was given them, if those are not the history's embedded coordinates.

    Returns
    -------
    Assessment
        The errors.
    """
    if x is None:
        x = history.embedded[history.done]
    y = history.y[history.done]
    shares = volume_shares(history)
    left_out = model.leave_one_out()
    if hasattr(model, "cross_validated") and hasattr(model, "fold_disagreement"):
        by_folds = model.cross_validated()
        between_folds = model.fold_disagreement()
    elif len(x) <= _MAX_RUNS_FOR_FOLDS:
        by_folds, between_folds = _cross_validate(model, x, y)
    else:
        by_folds = left_out
        between_folds = np.zeros(y.shape)

    optimistic = weighted_rms(y - left_out, shares)
    pessimistic = weighted_rms(y - by_folds, shares)
    rmse = np.maximum(np.sqrt(optimistic * pessimistic), weighted_rms(between_folds, shares))
    return Assessment(rmse, _weighted_std(y, shares), left_out)


def assess_in_order(
    model: Surrogate,
    history: History,
    x: Floats,
    probes: Floats,
    first: Callable[[int], Surrogate],
    is_curve: bool = False,
) -> Assessment:
    """Estimate the error of a model that has a standard deviation, by how well it forecast the latest runs.

    The model's own error over the region is scaled by how wrong its bands were for those runs, before they were made.
    They are few, so the geometric mean of that own error and the leave-one-out one is the least that is stated.

    Parameters
    ----------
    model : Surrogate
        A model of the history's finished runs.
    history : History
        The runs.
    x : ndarray of shape (finished runs, inputs)
        The points as the model was given them, in the order in which they were run.
    probes : ndarray of shape (points, inputs)
        Points that fill the region, in the same units.
    first : callable
        `first(n)` returns the model of the first n runs.
    is_curve : bool, default False
        Whether the outputs share principal components, as the points of a curve do.

    Returns
    -------
    Assessment
        The errors.
    """
    y = history.y[history.done]
    shares = volume_shares(history)
    left_out, own_error = _left_out_and_own_error(model, len(y), probes)

    actual, expected = _forecast_errors(x, y, first)
    # An output that had never varied was expected to have no error at all.
    has_ratio = expected > 0
    ratio = actual / np.where(has_ratio, expected, 1)
    if is_curve and has_ratio.any():
        # The points of a curve share their components, and so their bands are wrong alike. A few runs tell that of
        # the whole curve, while the ratio of one point among hundreds is large by chance.
        ratio = np.full(len(ratio), np.median(ratio[has_ratio]))
    calibrated = np.where(has_ratio, own_error * ratio, actual)
    left_out_error = weighted_rms(y - left_out, shares)
    if is_curve:
        calibrated = np.minimum(calibrated, _MOST_OPTIMISM * left_out_error)
    spread = _weighted_std(y, shares)
    # Bands that were narrow by many decades give a ratio that means nothing.
    calibrated = np.minimum(calibrated, np.maximum.reduce([own_error, spread, _MOST_OPTIMISM * left_out_error]))
    least = np.sqrt(own_error) * np.sqrt(left_out_error)
    return Assessment(np.maximum(calibrated, least), spread, left_out)


def quick_error(model: Surrogate, history: History, probes: Floats) -> Floats:
    """Return the least RMSE that `assess_in_order` may state. It needs no refit, and so compares models steadily."""
    y = history.y[history.done]
    left_out, own_error = _left_out_and_own_error(model, len(y), probes)
    return np.sqrt(own_error) * np.sqrt(weighted_rms(y - left_out, volume_shares(history)))


def _left_out_and_own_error(model: Surrogate, n: int, probes: Floats) -> tuple[Outputs, Floats]:
    _, stds = model.predict(probes, return_std=True)
    # Any runs of cheaper fidelities follow the history's own.
    return model.leave_one_out()[:n], root_mean_square(stds)


def _forecast_errors(x: Floats, y: Outputs, first: Callable[[int], Surrogate]) -> tuple[Floats, Floats]:
    """Return the root mean squares of earlier models' errors on the runs that came next, and of their deviations."""
    cuts = [max(round(len(x) * share), 2) for share in _EARLIER_SHARES]
    errors = []
    stds = []
    for start, end in pairwise([*cuts, len(x)]):
        # A model says nothing of a coordinate that its runs have not varied, so its error there is not its fault.
        is_unvaried = np.ptp(x[:start], axis=0) == 0
        rows = start + np.flatnonzero((x[start:end, is_unvaried] == x[0, is_unvaried]).all(axis=1))
        if len(rows):
            mean, std = first(start).predict(x[rows], return_std=True)
            errors.append(y[rows] - mean)
            stds.append(std)
    if not errors:
        return np.ones(y.shape[1]), np.ones(y.shape[1])
    return root_mean_square(np.vstack(errors)), root_mean_square(np.vstack(stds))


def _cross_validate(model: Surrogate, x: Floats, y: Outputs) -> tuple[Outputs, Floats]:
    """Return each run's prediction from the other folds, and how far the folds' models disagree around it."""
    predicted = np.empty_like(y)
    between_runs = midpoints(x)
    predicted_between = []
    for test_rows, fitted in refits(model, x, y):
        predicted[test_rows] = fitted.predict(x[test_rows])
        predicted_between.append(fitted.predict(between_runs))
    return predicted, disagreement(np.array(predicted_between), len(x))


def volume_shares(history: History) -> Floats:
    """Return, for each finished run, the share of the region that is nearest to it.

    Where runs fail, no model is needed, so their cells count for nothing. Replicates share their point's volume.
    """
    region = history.region
    has_ended = ~history.pending
    x = history.embedded[has_ended]
    sample = region.embed(region.sample(_VOLUME_SAMPLE, stream(0)))
    nearest_run, _ = nearest_points(x, sample)

    point_of_run = np.unique(x, axis=0, return_inverse=True)[1].ravel()
    runs_per_point = np.bincount(point_of_run)
    # Half a hit more keeps the smallest cell from counting for nothing.
    hits_per_point = np.bincount(point_of_run[nearest_run], minlength=len(runs_per_point)) + 0.5
    hits_per_run = (hits_per_point / runs_per_point)[point_of_run]
    hits = hits_per_run[history.done[has_ended]]
    return hits / hits.sum()


def weighted_rms(values: Outputs, shares: Floats) -> Floats:
    """Return each column's root mean square, safe from overflow, with a weight for each row. The weights sum to 1."""
    size = np.maximum(np.abs(values).max(axis=0), 1e-300)
    return size * np.sqrt(shares @ np.abs(values / size) ** 2)


def root_mean_square(values: Outputs) -> Floats:
    """Return each column's root mean square, safe from overflow."""
    return weighted_rms(values, np.full(len(values), 1 / len(values)))


def _weighted_std(y: Outputs, shares: Floats) -> Floats:
    # Measured from one of the runs, an output that never varies has a spread of just 0, and not of a rounding error.
    offsets = y - y[0]
    return weighted_rms(offsets - shares @ offsets, shares)
