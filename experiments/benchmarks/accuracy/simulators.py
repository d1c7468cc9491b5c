"""Tests models on the runs of real simulators: each is fitted to a random subset, and tested on the rest.

The protocol:

- Every model gets the same 40 and the same 100 runs, in ten random splits, with all of a simulator's outputs at once.
- A case is one output at one size. Its error is the geometric mean of the RRSE over the splits, and its coverage the
  mean share of test runs that the 95% band holds.
- An overall ratio is a geometric mean in which each simulator counts equally, however many outputs it has.
- The worst and the median are taken over all cases.
"""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from designs.support import progress
from designs.support.seeds import seed_from, stream
from designs.surrogates.error_measures import rrse
from experiments.benchmarks.accuracy.contenders import RELEASE, contenders
from experiments.benchmarks.accuracy.data_sets import read_set
from experiments.engine.cells import Row

SIZES = (40, 100)
SPLITS = 10
_CASE = ["simulator", "output", "n"]
# Each model first fits so many runs, so that loading and compiling are not timed.
_WARM_UP_RUNS = 30


def trials(
    folder: Path, data_set: str = "development", release: Path | None = None, with_peers: bool = True
) -> Iterator[Row]:
    """Yield a row for each simulator, size, split, model and output."""
    # All are read first, so that a missing file is reported at once.
    simulators = read_set(folder, data_set)
    cells = list(product(simulators, SIZES, range(SPLITS)))
    with contenders(release, with_peers) as models:
        x, y = next(iter(simulators.values()))
        for model in models.values():
            model(x[:_WARM_UP_RUNS], y[:_WARM_UP_RUNS], x[:1])
        for done, (simulator, n, split) in enumerate(cells):
            progress.report(done / len(cells))
            x, y = simulators[simulator]
            order = stream(seed_from("simulators", simulator, split)).permutation(len(x))
            train, test = np.split(order, [n])
            for name, model in models.items():
                forecast = model(x[train], y[train], x[test])
                is_held = (forecast["low"] <= y[test]) & (y[test] <= forecast["high"])
                for k in range(y.shape[1]):
                    labels = {"simulator": simulator, "output": k + 1, "n": n, "split": split, "model": name}
                    yield labels | {
                        "rrse": rrse(y[test, k], forecast["mean"][:, k]),
                        "covered": is_held[:, k].mean(),
                        "seconds": forecast["seconds"] / y.shape[1],
                    }


def by_case(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each model's error, coverage and seconds in each case, and its error over that of the rivals."""
    logs = rows.assign(rrse=np.log(rows["rrse"]))
    cases = logs.groupby([*_CASE, "model"], sort=False)[["rrse", "covered", "seconds"]].mean()
    cases["rrse"] = np.exp(cases["rrse"])
    errors = cases["rrse"].unstack("model")
    rivals = {"over_kriging": errors["kriging"], "over_kriging_or_ridge": errors[["kriging", "ridge"]].min(axis=1)}
    if RELEASE in errors:
        rivals["over_release"] = errors[RELEASE]
    for column, rival in rivals.items():
        cases[column] = cases["rrse"] / rival.reindex(cases.index.droplevel("model")).to_numpy()
    return cases.reset_index()


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each model, with its overall ratios, its worst case, its coverage and its seconds."""
    cases = by_case(rows)
    ratios = [column for column in cases if column.startswith("over_")]
    logs = cases.assign(**{column: np.log(cases[column]) for column in ratios})
    by_simulator = logs.groupby(["model", "simulator"], sort=False)[ratios].mean()
    table = by_simulator.groupby("model", sort=False).mean().apply(np.exp)
    by_model = cases.groupby("model", sort=False)
    table["worst_over_kriging_or_ridge"] = by_model["over_kriging_or_ridge"].max()
    table["median_covered"] = by_model["covered"].median()
    table["least_covered"] = by_model["covered"].min()
    table["seconds"] = by_model["seconds"].mean()
    return table.reset_index()
