"""Measures the error of a design's sample mean, as an estimate of a function's mean (sections 3 and 4.4)."""

import numpy as np

import testfunctions
from designs.support.arrays import Floats
from designs.support.seeds import stream
from experiments.engine.cells import Row, Trial
from experiments.papers.duan.published import BATCHES
from testfunctions import Function


def errors_by_batch(trial: Trial) -> list[Row]:
    """Return the error of the mean after each batch that Tables 1 and 2 list. The cell's case names the function."""
    function = testfunctions.get(trial.cell.case)
    batch_size = trial.cell.options["batch_size"]
    x = trial.design(max(BATCHES) * batch_size)
    deviations = function.on_unit(x) - function.mean
    rows = []
    for batch in BATCHES:
        error = deviations[: batch * batch_size].mean()
        rows.append({"batch": batch, "error": error, "squared_error": error**2})
    if trial.cell.settings.get("jitter_alone"):
        rows[-1]["squared_error"] = _squared_error_of_jitter(function, x, stream(trial.seed, 1))
    return rows


def _squared_error_of_jitter(function: Function, x: Floats, rng: np.random.Generator) -> float:
    """Return an unbiased estimate of the variance of a Latin hypercube's mean, if its points only move in their cells.

    That is half the squared difference between the means of two such designs.
    """
    cells = np.floor(x * len(x))
    moved = (cells + rng.random(x.shape)) / len(x)
    return float((function.on_unit(x).mean() - function.on_unit(moved).mean()) ** 2 / 2)


def at_golden_stages(trial: Trial) -> list[Row]:
    """Return the squared error of a smooth function's mean at each golden stage.

    At a golden stage the design is both a Latin hypercube and a full factorial on its intermediate grid. The setting
    `stages` lists the levels of those factorials, the first of which is also the batch size.
    """
    d = trial.cell.dimension
    stages = trial.cell.settings["stages"]
    function = testfunctions.get(f"genz-oscillatory-{d}")
    x = trial.design(stages[-1] ** d, batch_size=stages[0])
    deviations = function.on_unit(x) - function.mean
    rows = []
    for levels in stages:
        error = deviations[: levels**d].mean()
        rows.append({"levels": levels, "squared_error": error**2})
    return rows
