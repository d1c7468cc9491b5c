"""The metrics that a study file can name, and what each is computed from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from designs import metrics, stopping
from designs.api import generate
from designs.metrics.summary import HIGHER_IS_BETTER
from designs.space.region import Region
from designs.support.arrays import Floats
from designs.support.errors import DesignError
from designs.support.seeds import stream
from designs.surrogates.cross_validation import folds
from designs.surrogates.error_measures import MEASURES, rmse
from experiments.engine import plugins
from experiments.engine.study import problem_values
from experiments.engine.study.definition import (
    OF_CURVE,
    OF_DESIGN,
    OF_MODEL,
    OF_OUTPUTS,
    FunctionEntry,
    MetricEntry,
    ModelEntry,
)
from experiments.engine.study.function_runs import FunctionRuns

# The largest hole is the greatest distance from one of this many random points to the design.
_HOLE_PROBES = 10_000
# A function's mean, unless it states that, and its standard deviation are taken from this many Sobol points.
_MOMENT_POINTS = 2**16


@dataclass(frozen=True)
class Design:
    """What a metric of the kind OF_DESIGN is given."""

    x: Floats
    region: Region
    seconds: float


@dataclass(frozen=True)
class Sample:
    """What a metric of the kind OF_OUTPUTS is given."""

    y: Floats
    function: FunctionEntry


@dataclass(frozen=True)
class Fitted:
    """What a metric of the kind OF_MODEL is given."""

    runs: FunctionRuns
    entry: ModelEntry
    model: Any
    seconds: float
    test_x: Floats
    truth: Floats

    @cached_property
    def predicted(self) -> Floats:
        """The predictions at the test points."""
        return _predictions(self.model, self.test_x)


@dataclass(frozen=True)
class Metric:
    """A built-in metric. `compute` takes what its kind is given, and its options; `tidy_scores` does OF_CURVE."""

    kind: str
    compute: Callable[..., float] | None
    # Each option's default.
    options: dict[str, Any] = field(default_factory=dict)


def _predictions(model: Any, x: Floats) -> Floats:
    predicted = np.asarray(model.predict(x.copy()), dtype=float)
    if predicted.size != len(x):
        raise DesignError(f"The model must predict one number for each of {len(x)} points; it gave {predicted.shape}.")
    if not np.isfinite(predicted).all():
        raise DesignError("The model's predictions are not finite.")
    return predicted.ravel()


def _of_points(metric: Callable[..., float], design: Design, levels: bool = False, **options: Any) -> float:
    """Apply a metric of the library. With `levels`, the cube is stretched to the integer levels 0 to n − 1."""
    return metric(design.x * (len(design.x) - 1) if levels else design.x, **options)


def _aggregate(design: Design) -> float:
    """Return the weighted sum of the two distances on [-1, 1]^d: Equation 2.3 of Crombecq's thesis."""
    n, d = design.x.shape
    return ((n + 1) ** (1 / d) - 1) * metrics.intersite(design.x) + (n + 1) * metrics.projected(design.x)


def _largest_hole(design: Design) -> float:
    from scipy.spatial import KDTree

    distances, _ = KDTree(design.x).query(design.region.sample(_HOLE_PROBES, stream(0)))
    return distances.max()


@cache
def _moments(entry: FunctionEntry) -> tuple[float, float]:
    """Return the function's mean and standard deviation over its box."""
    x = generate("sobol", _MOMENT_POINTS, entry.dimension, 0, scramble=True)
    y = problem_values.exact_outputs(entry, x)
    stated = problem_values.function_of(entry).mean
    return y.mean() if stated is None else stated, y.std()


def _bias(sample: Sample) -> float:
    mean, _ = _moments(sample.function)
    return sample.y.mean() - mean


def _integration_error(sample: Sample) -> float:
    _, std = _moments(sample.function)
    return abs(_bias(sample)) / std


def _on_test_set(measure: Callable[[Floats, Floats], float], fitted: Fitted) -> float:
    return measure(fitted.truth, fitted.predicted)


def _cross_validation(fitted: Fitted, k: int) -> float:
    """Return the RMSE of k-fold cross-validation, with a new model for each fold of the finest runs."""
    runs = fitted.runs
    finest = np.flatnonzero(runs.is_finest)
    held_out = np.empty(len(runs.y))
    for in_fold in folds(len(finest), k):
        is_test = np.isin(np.arange(len(runs.y)), finest[in_fold])
        model = plugins.model(fitted.entry.reference, fitted.entry.options)
        held_out[is_test] = _predictions(runs.rows(~is_test).fit(model), runs.x[is_test])
    return rmse(runs.y[finest], held_out[finest])


def _leave_one_out(fitted: Fitted) -> float:
    is_finest = fitted.runs.is_finest
    return rmse(fitted.runs.y[is_finest], fitted.model.leave_one_out()[is_finest])


def _coverage(fitted: Fitted) -> float:
    """Return the share of the test points at which the model's 95% band holds the function."""
    if not hasattr(fitted.model, "interval"):
        raise DesignError("The metric coverage needs a model with a method interval(x, level), which gives two ends.")
    low, high = fitted.model.interval(fitted.test_x.copy(), 0.95)
    return float(np.mean((np.ravel(low) <= fitted.truth) & (fitted.truth <= np.ravel(high))))


METRICS = {
    "intersite": Metric(OF_DESIGN, partial(_of_points, metrics.intersite)),
    "intersite_manhattan": Metric(OF_DESIGN, partial(_of_points, metrics.intersite, t=1)),
    "projected": Metric(OF_DESIGN, partial(_of_points, metrics.projected)),
    "aggregate": Metric(OF_DESIGN, _aggregate),
    "phi_p": Metric(OF_DESIGN, partial(_of_points, metrics.phi_p), {"p": 50.0, "t": 1, "levels": False}),
    "audze_eglais": Metric(OF_DESIGN, partial(_of_points, metrics.audze_eglais), {"levels": False}),
    "maxpro": Metric(OF_DESIGN, partial(_of_points, metrics.maxpro)),
    "centred_discrepancy": Metric(OF_DESIGN, partial(_of_points, metrics.centred_discrepancy)),
    "wrap_around_discrepancy": Metric(OF_DESIGN, partial(_of_points, metrics.wrap_around_discrepancy)),
    "covering_radius": Metric(OF_DESIGN, partial(_of_points, metrics.covering_radius)),
    "correlation": Metric(OF_DESIGN, partial(_of_points, metrics.correlation), {"rms": False}),
    "largest_hole": Metric(OF_DESIGN, _largest_hole),
    "infeasible": Metric(OF_DESIGN, lambda design: (~design.region.feasible(design.x)).sum()),
    "seconds": Metric(OF_DESIGN, lambda design: design.seconds),
    "mean": Metric(OF_OUTPUTS, lambda sample: sample.y.mean()),
    "bias": Metric(OF_OUTPUTS, _bias),
    "squared_error_of_mean": Metric(OF_OUTPUTS, lambda sample: _bias(sample) ** 2),
    "integration_error": Metric(OF_OUTPUTS, _integration_error),
    **{name: Metric(OF_MODEL, partial(_on_test_set, measure)) for name, measure in MEASURES.items()},
    "max_error": Metric(OF_MODEL, lambda fitted: np.abs(fitted.truth - fitted.predicted).max()),
    "rimse": Metric(OF_MODEL, lambda fitted: stopping.rimse(fitted.model, fitted.test_x)),
    "cv": Metric(OF_MODEL, _cross_validation, {"k": 5}),
    "leave_one_out": Metric(OF_MODEL, _leave_one_out),
    "coverage": Metric(OF_MODEL, _coverage),
    "fit_seconds": Metric(OF_MODEL, lambda fitted: fitted.seconds),
    "runs_to_target": Metric(OF_CURVE, None, {"error": "rrse", "target": 0.1}),
    "runs_to_stop": Metric(OF_CURVE, None, {"error": "cv", "percent": 5.0, "window": 5}),
}
HIGHER_IS_BETTER_HERE = {*HIGHER_IS_BETTER, "aggregate"}
# Neither a high nor a low value of these is the better one, so methods are not ranked by them.
UNRANKED = {"mean", "bias", "coverage", "runs_to_stop"}


def value_of(metric: MetricEntry, given: Design | Sample | Fitted) -> float:
    """Compute a built-in metric, or one of a user's file, which takes the points or the true and predicted outputs."""
    file, name = plugins.split(metric.reference)
    if not file:
        compute = METRICS[name].compute
        assert compute is not None
        return float(compute(given, **metric.options))
    assert not isinstance(given, Sample)
    arrays = [given.x] if isinstance(given, Design) else [given.truth, given.predicted]
    return float(plugins.metrics_in(file)[name](*(array.copy() for array in arrays), **metric.options))
