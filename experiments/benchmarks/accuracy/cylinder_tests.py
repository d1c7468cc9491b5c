"""Ranks the emulator on the PBX 9501 cylinder tests, among the emulators of duqling's study (arXiv 2512.09060).

Each of the four outputs has that study's own ten folds. The score is the mean over the folds of the RMSE, which both
editions of the study define alike. The rank is among the methods of the edition of 2026.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from designs.support.errors import DesignError
from designs.surrogates.emulator import Emulator
from designs.surrogates.error_measures import rmse
from experiments.benchmarks.accuracy.data_sets import read_runs
from experiments.engine.cells import Row

_EDITION = 2026


def ranks(folder: Path, scores: Path) -> Iterator[Row]:
    """Yield, for each output, the emulator's error beside that of the best published method, and its rank."""
    x, y = read_runs(folder)
    try:
        folds = pd.read_csv(folder / "folds.csv")
        published = pd.read_csv(scores, usecols=["method", "dataset", "study", "mean_rmse"])
    except (OSError, ValueError) as error:
        raise DesignError(f"This needs {folder / 'folds.csv'}, and duqling's scores in {scores}: {error}") from None
    for output, (name, fold_of_run) in zip(y.T, folds.items(), strict=True):
        errors = []
        for fold in fold_of_run.unique():
            is_test = (fold_of_run == fold).to_numpy()
            model = Emulator().fit(x[~is_test], output[~is_test])
            errors.append(rmse(output[is_test], model.predict(x[is_test])))
        ours = float(np.mean(errors))
        rivals = published[(published["dataset"] == f"pbx9501_{name}") & (published["study"] == _EDITION)]
        best = rivals.sort_values("mean_rmse").iloc[0]
        yield {
            "output": name,
            "rmse": ours,
            "best_published": best["method"],
            "over_the_best": ours / best["mean_rmse"],
            "rank": 1 + int((rivals["mean_rmse"] < ours).sum()),
            "of": 1 + len(rivals),
        }
