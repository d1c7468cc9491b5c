"""Chapter 3's runs. In a replicate every method starts from the same initial design."""

import testfunctions
from designs.hypercubes.initial_design import latin_with_corners
from designs.seeds import seed_from
from experiments.grid import Row, Trial
from experiments.measures.sample_count import Problem, Run, problems


def _run(trial: Trial, problem: Problem, initial: int, corners: bool) -> Run:
    start = latin_with_corners(
        initial, testfunctions.get(problem.function).d, seed_from(trial.shared_seed, problem.function), corners
    )
    method = trial.method(model=problem.model) if hasattr(trial.method(), "model") else trial.method()
    return Run(problem, method, seed_from(trial.seed, problem.case), start)


def until_target(trial: Trial) -> list[Row]:
    """Section 3.7.4: from ten Latin points and the corners."""
    runs = [_run(trial, problem, 10, corners=True) for problem in problems(trial)]
    return [row for run in runs for row in run.until_target(first=len(run.design.x) + 6)]


def to_fixed_size(trial: Trial) -> list[Row]:
    """Section 3.7.3: from 50 Latin points, 25 at a time. The last row of each run holds its design."""
    rows = []
    for problem in problems(trial):
        run = _run(trial, problem, 50, corners=False)
        for n in run.checkpoints(50):
            while not run.shares_model and len(run.design.x) < n:
                x = run.design.ask(25)
                run.design.tell(x, run.f.on_unit(x))
            rows.append(problem.row(n, run.error_at(n)))
        rows[-1]["points"] = run.design.x
    return rows
