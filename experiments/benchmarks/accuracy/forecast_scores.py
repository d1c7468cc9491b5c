"""What the benchmarks of gradients and of fidelities share: a forecast's scores, and their averages."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from designs.support.arrays import Floats
from designs.surrogates.emulator import Emulator
from designs.surrogates.error_measures import rrse
from experiments.engine.cells import Row


def emulator_scores(x: Floats, y: Floats, test_x: Floats, truth: Floats, **further: Any) -> Row:
    """Fit the emulator with any further arguments. Return its scores, and the kinds of any faults in the gradients."""
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        model = Emulator().fit(x, y, **further)
        low, high = model.interval(test_x, 0.95)
        row = best_scores([{"mean": model.predict(test_x), "low": low, "high": high}], truth)
    return row | {"faults": sorted({fault.kind for fault in model.gradient_faults_})}


def best_scores(forecasts: Iterable[dict[str, Any]], truth: Floats) -> Row:
    """Return the RRSE of the best of some forecasts, and the share of the truth that its 95% band holds."""
    with threadpool_limits(1):
        best = min(forecasts, key=lambda forecast: rrse(truth, np.ravel(forecast["mean"])), default=None)
    if best is None:
        # A model that cannot be fitted counts as one that predicts the true mean.
        return {"rrse": 1.0, "covered": np.nan}
    low = np.ravel(best["low"])
    high = np.ravel(best["high"])
    covered = np.mean((low <= truth) & (truth <= high)) if np.isfinite(low).all() else np.nan
    return {"rrse": rrse(truth, np.ravel(best["mean"])), "covered": covered}


def geometric_mean(values: Any) -> float:
    """Return the geometric mean of those values that are known."""
    known = pd.Series(values, dtype=float).dropna()
    return float(np.exp(np.log(known).mean())) if len(known) else np.nan


def by_case(rows: pd.DataFrame, case: Sequence[str]) -> pd.DataFrame:
    """Return a row for each case, with each model's geometric mean RRSE, and the mean coverage of each emulator."""
    groups = rows.groupby([*case, "model"], sort=False)
    errors = groups["rrse"].agg(geometric_mean).unstack("model", sort=False)
    coverage = groups["covered"].mean().unstack("model", sort=False).dropna(axis=1, how="all")
    return errors.join(coverage.add_prefix("covered by ")).rename_axis(columns=None).reset_index()
