"""anytime beside optimizer-intersite, at every size up to its horizon."""

import numpy as np
from scipy.spatial.distance import cdist

import designs
from designs.arrays import Floats
from experiments.grid import Row, Trial

RANGES = ((10, 19), (20, 39), (40, 79), (80, 149), (150, 299), (300, 500))


def by_range(trial: Trial) -> list[Row]:
    n, d = trial.cell.settings["n"], trial.cell.dimension
    ours, theirs = (
        _intersite_by_size(designs.generate(name, n, d, trial.seed)) for name in ("anytime", "optimizer-intersite")
    )
    return [
        {"sizes": f"{low} to {high}", "ratio": ours[low - 1 : high].mean() / theirs[low - 1 : high].mean()}
        for low, high in RANGES
        if high <= n
    ]


def _intersite_by_size(x: Floats) -> Floats:
    return np.minimum.accumulate(np.where(np.tri(len(x), k=-1, dtype=bool), cdist(x, x), np.inf).min(axis=1))
