"""Measures Kriging's error on ever more clustered samples of the LNA (section 4.1.2.2, Figure 4.2)."""

import testfunctions
from designs.surrogates.base import Surrogate
from designs.surrogates.error_measures import rrse
from designs.surrogates.kriging import Kriging
from experiments.engine.cells import Row, Trial
from experiments.engine.measures.sample_count import problems
from experiments.papers.thesis import published
from experiments.papers.thesis.toolbox.batch_runs import TARGET_RUN_BATCH, TARGET_RUN_START, BatchRun
from experiments.papers.thesis.toolbox.builders import toolbox_kriging

TOOLBOX = "the toolbox's"
OUR_DEFAULT = "our default"


def models() -> dict[str, Surrogate]:
    """Return the two kinds of Kriging that are compared, by name."""
    return {TOOLBOX: toolbox_kriging(), OUR_DEFAULT: Kriging()}


def errors_by_size(trial: Trial) -> list[Row]:
    """Return each kind of Kriging's error at Figure 4.2's sizes and beyond. The last row holds the design too."""
    (problem,) = problems(trial)
    run = BatchRun(trial, problem, TARGET_RUN_START, corners=True, batch=TARGET_RUN_BATCH)
    run.grow(problem.budget)
    y = testfunctions.get(problem.function).on_unit(run.x)
    test_x, truth = problem.test_set()
    rows: list[Row] = []
    for name, model in models().items():
        for n in (*published.COLLAPSE_SIZES, problem.budget):
            error = rrse(truth, model.fit(run.x[:n], y[:n]).predict(test_x))
            rows.append({"kriging": name, "n": n, "error": error})
    rows[-1]["points"] = run.x
    return rows
