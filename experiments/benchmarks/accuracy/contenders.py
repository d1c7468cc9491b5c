"""The models that are tested on real simulators. Each is a function from runs and test points to a forecast."""

import pickle
import subprocess
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from designs.support.arrays import Floats
from designs.support.errors import DesignError
from experiments.benchmarks.accuracy import forecasts
from experiments.engine.measures import peer_models
from experiments.engine.measures.timing import timed

# From the runs' x and y and the test points, to what `forecasts.forecast` returns.
Contender = Callable[[Floats, Floats, Floats], dict[str, Any]]

# The name of the emulator of another installation.
RELEASE = "released-emulator"
# The half-width of a normal distribution's 95% interval, in standard deviations.
_Z_95 = 1.96
_RIDGE_PENALTIES = np.logspace(-6, 4, 41)


@contextmanager
def contenders(release: Path | None, with_peers: bool) -> Iterator[dict[str, Contender]]:
    """Give the models by name. `release` is the Python of another installation, whose emulator is tested too."""
    models: dict[str, Contender] = {name: partial(forecasts.forecast, name) for name in ("emulator", "kriging")}
    models["ridge"] = partial(_output_by_output, ridge_regression)
    for name in peer_models.installed() if with_peers else ():
        models[name] = partial(_output_by_output, partial(peer_models.FITTERS[name], smooth=False))
    if release is None:
        yield models
        return
    # Isolated, the other Python sees neither this folder nor this checkout.
    command = [str(release), "-I", forecasts.__file__]
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    except OSError as error:
        raise DesignError(f"{release} must be the Python of another installation of doebench: {error}") from None
    with process:
        yield models | {RELEASE: partial(_ask_release, process)}


def _ask_release(process: Any, x: Floats, y: Floats, test_x: Floats) -> dict[str, Any]:
    try:
        pickle.dump(("emulator", x, y, test_x), process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)
    except (BrokenPipeError, EOFError):
        raise DesignError(f"{process.args[0]} stopped without an answer. Is doebench installed there?") from None


def _output_by_output(
    fit: Callable[[Floats, Floats], peer_models.Predict], x: Floats, y: Floats, test_x: Floats
) -> dict[str, Any]:
    """Return the forecast of a model that takes one output, and gives a mean and a standard deviation."""
    with warnings.catch_warnings(action="ignore"):
        predictors, seconds = timed(lambda: [fit(x, column) for column in y.T], repeat=False)
        mean, std = np.stack([predict(test_x) for predict in predictors], axis=-1)
    return {"mean": mean, "low": mean - _Z_95 * std, "high": mean + _Z_95 * std, "seconds": seconds}


def ridge_regression(x: Floats, y: Floats) -> peer_models.Predict:
    """Fit a plane to standardised inputs, with the penalty that has the least leave-one-out error.

    That error is also the standard deviation of every prediction.
    """
    centre = x.mean(axis=0)
    scale = np.where(np.ptp(x, axis=0) > 0, x.std(axis=0), 1)
    left, singular_values, right = np.linalg.svd((x - centre) / scale, full_matrices=False)
    projections = left.T @ (y - y.mean())

    def leave_one_out_error(penalty: float) -> float:
        shrinkage = singular_values**2 / (singular_values**2 + penalty)
        residuals = y - y.mean() - left @ (shrinkage * projections)
        leverages = left**2 @ shrinkage + 1 / len(y)
        return float(np.sqrt(np.mean((residuals / np.maximum(1 - leverages, 1e-12)) ** 2)))

    penalty = min(_RIDGE_PENALTIES, key=leave_one_out_error)
    slopes = right.T @ (singular_values / (singular_values**2 + penalty) * projections)
    std = leave_one_out_error(penalty)
    return lambda points: (y.mean() + (points - centre) / scale @ slopes, np.full(len(points), std))
