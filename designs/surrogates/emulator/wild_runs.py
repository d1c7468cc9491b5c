"""Finding the runs that no model of the others can explain, and telling them from real peaks.

A solver's code for a failure is known by its size alone: see `designs.space.codes`. Any other run is a suspect if
the others predict its place well, and it lies far outside that prediction. It is a real peak if a neighbour leans the
same way. It is surely wrong if a run very near it does not. With no run near it, nothing can tell.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from designs.support.arrays import Floats, Ints, Mask
from designs.surrogates.emulator.jumps import smooth_precision
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.training_data import TrainingData

Verdict = Literal["code", "contradicted", "undecided"]

_FEWEST_POINTS = 12
# At most so many points are suspected, and at most this share of them.
_MOST_SUSPECTS = 4
_MOST_SHARE = 0.1
# A point is tried if its leave-one-out error is so many times the one that this share of the points stay below,
_TRIAL_RATIO = 4.0
_ORDINARY_SHARE = 0.85
# and at least this share of the outputs' range.
_LEAST_ERROR = 0.1
# Among more points, no model bends to one of them.
_MOST_SMOOTHED_POINTS = 300
# A suspect lies outside a band of so many deviations, and its error is so many times the others' root mean square.
_DEVIATIONS = 8.0
_ERROR_RATIO = 10.0
# Where the outputs are rising to their extremes, a run that overshoots may be the start of a steep tail. Within this
# share of the ranks, it is a suspect only if the others' errors are so many times larger with it than without.
_TAIL_SHARE = 0.1
_RUINING_RATIO = 2.0
# In ranges of the other outputs.
_LONGEST_TAIL = 3.0
# A neighbour leans towards a suspect if it is off that way by so many deviations, and by this share of its error.
_LEANING_DEVIATIONS = 2.5
_LEANING_SHARE = 0.03
_NEIGHBOURS = 2
# A model that knows more than the values must miss a wild run by this share of what one of the values alone does.
_UNFORESEEN_SHARE = 0.6
# A run contradicts a suspect from within this share of the usual distance between neighbours.
NEAR_SHARE = 0.3


class WildRun(NamedTuple):
    """A run that is left out of a fit."""

    # Its place in `TrainingData.y`.
    row: int
    verdict: Verdict

    def describe(self, data: TrainingData) -> list[Any]:
        """Return its point, its place among that point's runs, and the verdict. Further runs change none of them."""
        point = data.point_of_run[self.row]
        return [data.x[point].tolist(), int(self.row - data.counts[:point].sum()), self.verdict]


def wild_runs_from(descriptions: list[Any], data: TrainingData) -> list[WildRun] | None:
    """Return the runs that `WildRun.describe` gave these for, or None if the data lack any of them."""
    runs = []
    for coordinates, replicate, verdict in descriptions:
        distances = np.abs(data.x - coordinates).max(axis=1)
        point = distances.argmin()
        if distances[point] > 1e-9 or replicate >= data.counts[point]:
            return None
        runs.append(WildRun(int(data.counts[:point].sum() + replicate), verdict))
    return runs


def kept_runs(data: TrainingData, wild_runs: list[WildRun]) -> Mask:
    """Return for each run whether it is none of these."""
    return ~np.isin(np.arange(len(data.y)), [run.row for run in wild_runs])


def without_codes(columns: Floats, is_code: Mask) -> Floats:
    """Return the columns with each code replaced by the median of the real values, so that it sets no scale."""
    cleaned = columns.copy()
    for k in np.flatnonzero(is_code.any(axis=0)):
        cleaned[is_code[:, k], k] = np.median(columns[~is_code[:, k], k])
    return cleaned


def suspects(model: OutputEmulator, refit: Callable[[TrainingData], OutputEmulator]) -> list[WildRun]:
    """Return the runs that should be left out of this model. `refit` gives a quick model of fewer runs."""
    data = model.data
    if len(data.x) < _FEWEST_POINTS:
        return []
    for points in _outstanding_points(model):
        others = data.runs(~np.isin(data.point_of_run, points))
        # Where nothing else has moved the output, the runs that did are all that there is to model.
        if np.ptp(others.y) > 0:
            found = _wild_among(points, refit(others), model)
            if found:
                return found
    return []


def _outstanding_points(model: OutputEmulator) -> list[Ints]:
    """Return the sets of points whose errors stand out from all the others', the larger set first.

    A model may have bent to its wild runs, so the errors of a process that is too smooth for that are tried too.
    """
    least_error = _LEAST_ERROR * np.ptp(np.quantile(model.y, [0.05, 0.95]))
    sizes = np.sqrt(model.squared_standardised_errors())
    is_large = np.abs(model.leave_one_out()) > least_error
    stands_out = is_large & (sizes > _TRIAL_RATIO * np.quantile(sizes, _ORDINARY_SHARE))
    sets = {tuple(np.flatnonzero(stands_out).tolist())}
    if len(model.x) <= _MOST_SMOOTHED_POINTS:
        sets.add(_outstanding_of_smooth_process(model.x, model.y, least_error))
    most = min(_MOST_SUSPECTS, _MOST_SHARE * len(model.x))
    return [
        np.array(points)
        for points in sorted(sets, key=lambda points: (-len(points), points))
        if 0 < len(points) <= most
    ]


def _outstanding_of_smooth_process(x: Floats, y: Floats, least_error: float) -> tuple[int, ...]:
    """Take out the worst point again and again, since one wild run hides the next. Return those that stood out."""
    precision = smooth_precision(x)
    is_left = np.ones(len(y), dtype=bool)
    worst: list[int] = []
    outstanding = 0
    last_size = 0.0
    for _ in range(int(min(_MOST_SUSPECTS, _MOST_SHARE * len(y))) + 1):
        diagonal = np.where(is_left, precision.diagonal(), np.inf)
        sizes = np.abs(precision @ y) / np.sqrt(diagonal)
        if last_size > _TRIAL_RATIO * np.quantile(sizes[is_left], _ORDINARY_SHARE):
            outstanding = len(worst)
        point = int(sizes.argmax())
        last_size = sizes[point]
        if last_size / np.sqrt(diagonal[point]) < least_error:
            break
        worst.append(point)
        is_left[point] = False
        precision = precision - np.outer(precision[point], precision[point]) / diagonal[point]
    return tuple(sorted(worst[:outstanding]))


class _TriedRuns(NamedTuple):
    """The runs at some outstanding points, as a model of the other points sees them."""

    rows: Ints
    x: Floats
    y: Floats
    errors: Floats


def _wild_among(points: Ints, of_others: OutputEmulator, of_all: OutputEmulator) -> list[WildRun]:
    """Return the runs at these points that the model of the other points rules out, and that are no real peak."""
    data = of_all.data
    rows = np.flatnonzero(np.isin(data.point_of_run, points))
    x = data.x[data.point_of_run[rows]]
    y = data.y[rows] - of_others.offset
    tried = _TriedRuns(rows, x, y, y - of_others.predict(x))

    is_ruled_out = _are_ruled_out(tried, of_others, data)
    if data.gradients is not None or data.coarser is not None:
        # The quick model has the values alone. Gradients or a cheaper fidelity may well have foreseen such a run.
        informed_errors = (of_all.leave_one_out() * data.counts)[data.point_of_run[rows]]
        is_ruled_out &= np.abs(informed_errors) > _UNFORESEEN_SHARE * np.abs(tried.errors)
    error_with_them = np.abs(np.delete(of_all.leave_one_out(), points)).mean()
    error_without_them = np.abs(of_others.leave_one_out()).mean()
    if error_with_them < _RUINING_RATIO * error_without_them:
        is_ruled_out &= ~_may_start_a_tail(tried, of_others)
    return _without_real_peaks(tried, is_ruled_out, of_others)


def _are_ruled_out(tried: _TriedRuns, of_others: OutputEmulator, data: TrainingData) -> Mask:
    """Return which runs lie far outside the band, and miss by far more than the other runs do."""
    low, high = of_others.interval(tried.x, _DEVIATIONS).T
    if data.knows_noise:
        noise = of_others.noise_at(tried.x) if data.noise is None else np.sqrt(data.noise[tried.rows])
        low = low - _DEVIATIONS * noise
        high = high + _DEVIATIONS * noise
    is_outside = (tried.y < low) | (tried.y > high)
    typical_error = np.sqrt(np.mean(of_others.leave_one_out() ** 2))
    return is_outside & (np.abs(tried.errors) > _ERROR_RATIO * typical_error)


def _may_start_a_tail(tried: _TriedRuns, of_others: OutputEmulator) -> Mask:
    """Return which runs overshoot where the outputs are rising to their extremes, and not by too much."""
    predicted = tried.y - tried.errors
    share_farther_out = np.mean(np.sign(tried.errors) * (of_others.y[:, None] - predicted) > 0, axis=0)
    return (share_farther_out <= _TAIL_SHARE) & (np.abs(tried.errors) <= _LONGEST_TAIL * np.ptp(of_others.y))


def _without_real_peaks(tried: _TriedRuns, is_ruled_out: Mask, of_others: OutputEmulator) -> list[WildRun]:
    """Return the runs that are ruled out, unless a neighbour is off in the same direction."""
    # Every run that might bear one out: first the other points, and then the tried runs.
    all_errors = np.append(of_others.leave_one_out(), tried.errors)
    is_off = np.append(of_others.squared_standardised_errors() > _LEANING_DEVIATIONS**2, is_ruled_out)
    distances = of_others.squared_distances(tried.x, np.vstack([of_others.x, tried.x]))
    near = NEAR_SHARE**2 * usual_squared_distance(of_others)
    found = []
    for k in np.flatnonzero(is_ruled_out):
        # A run does not bear itself out, and a replicate would only repeat a solver's fault.
        is_same_point = (tried.x == tried.x[k]).all(axis=1)
        is_itself = np.append(np.zeros(len(of_others.x), dtype=bool), is_ruled_out & is_same_point)
        neighbours = np.argsort(np.where(is_itself, np.inf, distances[k]))[:_NEIGHBOURS]
        leans = is_off[neighbours] & (all_errors[neighbours] / tried.errors[k] > _LEANING_SHARE)
        is_contradicted = distances[k, neighbours[0]] < near and not leans[0]
        if is_contradicted or not leans.any():
            found.append(WildRun(int(tried.rows[k]), "contradicted" if is_contradicted else "undecided"))
    return found


def usual_squared_distance(model: OutputEmulator) -> float:
    """Return the median of the squared distance from a run to its nearest neighbour, in the learnt length scales."""
    distances = model.squared_distances(model.x, model.x)
    np.fill_diagonal(distances, np.inf)
    return float(np.median(distances.min(axis=1)))
