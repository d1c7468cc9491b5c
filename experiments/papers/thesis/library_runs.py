"""Repeats Table 3.2 with the library's own methods and models, which add single points and never see the test set."""

import testfunctions
from designs.search.hypercubes.initial_design import latin_with_corners
from designs.support.seeds import seed_from
from experiments.engine.cells import Row, Trial
from experiments.engine.measures.sample_count import Problem, Run, problems

# Section 3.7.4 starts from this many Latin points, and the corners.
_START = 10
# We first fit a model once the method has added this many.
_POINTS_BEFORE_FIRST_FIT = 6


def until_target(trial: Trial) -> list[Row]:
    """Return each problem's error at the sizes tried, until it meets the target (section 3.7.4, Table 3.2)."""
    rows = []
    for problem in problems(trial):
        run = _start_run(trial, problem)
        rows += run.until_target(first=len(run.design.x) + _POINTS_BEFORE_FIRST_FIT)
    return rows


def _start_run(trial: Trial, problem: Problem) -> Run:
    """Return a run that holds its initial design. A method that fits a model is given the problem's type of model."""
    d = testfunctions.get(problem.function).d
    start = latin_with_corners(_START, d, seed_from(trial.shared_seed, problem.function))
    method = trial.method()
    if hasattr(method, "model"):
        method = trial.method(model=problem.model)
    return Run(problem, method, seed=seed_from(trial.seed, problem.case), start=start)
