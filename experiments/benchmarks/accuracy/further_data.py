"""Runs the benchmarks of gradients and of fidelities, and writes and prints their tables."""

from pathlib import Path

import pandas as pd

from experiments.analysis.tidy import write_table
from experiments.benchmarks.accuracy import fidelities, gradients


def measure_gradients(data_set: str, simulators: Path | None, release: Path | None, peers: bool, out: Path) -> None:
    """Measure the errors with gradients and the cost of mistakes in them. The set "run-once" times a large fit too."""
    problems = gradients.problems(data_set, simulators)
    cases = gradients.errors(problems, release, peers)
    write_table(cases, out / f"gradients-{data_set}.csv")
    _publish(gradients.summary(cases), out / f"gradients-{data_set}-summary.csv")
    _publish(gradients.mistakes(problems), out / f"gradients-{data_set}-mistakes.csv")
    if data_set == "run-once":
        _publish(gradients.large_fit(), out / "gradients-large-fit.csv")


def measure_fidelities(data_set: str, simulators: Path | None, beam: Path | None, peers: bool, out: Path) -> None:
    """Measure the errors with cheaper fidelities."""
    cases = fidelities.errors(fidelities.problems(data_set, simulators, beam), peers)
    write_table(cases, out / f"fidelities-{data_set}.csv")
    _publish(fidelities.summary(cases), out / f"fidelities-{data_set}-summary.csv")


def _publish(table: pd.DataFrame, path: Path) -> None:
    write_table(table, path)
    print(table.to_string(index=False, float_format="%.3g"), end="\n\n", flush=True)
