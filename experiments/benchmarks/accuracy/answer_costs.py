"""What the slowest questions cost, in time and in memory.

Run as a script with the name of a case, it prints that case's cost as JSON. Another installation of doebench can run it
too, so it imports nothing that a release lacks. The model is fitted beforehand, as `run` would have left it.
"""

import json
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import doebench

_TIMES = np.linspace(0.05, 10, 200)
_SLOPES = np.random.default_rng(0).normal(size=(7, 30))
_PREDICTED_ROWS = 1_000_000
# So many runs are chosen one after another, since the hyperparameters are not searched for each.
_CHOSEN_RUNS = 10


def _one_output(x: Any) -> Any:
    decaying = 0.8 ** np.arange(x.shape[1])
    return (np.sin(3 * x[:, 0] + x[:, 1]) + np.abs(x[:, 1] - 0.4) ** 1.5 + np.exp(x @ decaying / 2))[:, None]


def _with_a_limit(x: Any) -> Any:
    return np.column_stack([_one_output(x), 2 + np.cos(3 * x[:, 2]) + x[:, 0] * x[:, 3] - x[:, 4]])


def _curve(x: Any) -> Any:
    damping = x[:, [0]]
    frequency = x[:, [1]]
    phase = x[:, [2]]
    size = x[:, [3]]
    return np.exp(-_TIMES * (0.1 + 0.4 * damping)) * np.cos(_TIMES * (1 + frequency) + phase) * (1 + size)


def _many_outputs(x: Any) -> Any:
    return 5 + np.sin(1.3 * (x - 0.5) @ _SLOPES[:6]) + x[:, [0]] ** 2 * _SLOPES[6]


def _campaign(file: Path, d: int, n: int, simulator: Callable[[Any], Any]) -> Any:
    count = simulator(np.zeros((1, d))).shape[1]
    outputs = [f"y@{k}" if simulator is _curve else f"y{k}" for k in range(count)]
    space = doebench.Space.box([0] * d, [1] * d, outputs=outputs)
    campaign = doebench.Campaign.create(file, doebench.SequentialDesign(space, "sobol", seed=1, scramble=True))
    x = campaign.ask(n)
    campaign.tell(x, simulator(x))
    doebench.Model(campaign).predict(x[:1])
    return campaign


def _seconds_for_sensitivity(campaign: Any) -> float:
    start = time.perf_counter()
    doebench.sensitivity(campaign)
    return time.perf_counter() - start


def _seconds_for_a_run(campaign: Any) -> float:
    goal = doebench.Goal(minimize="y0", subject_to="y1 <= 1.5")
    start = time.perf_counter()
    for _ in range(_CHOSEN_RUNS):
        x = campaign.ask(1, goal)
        campaign.tell(x, _with_a_limit(x))
    return (time.perf_counter() - start) / _CHOSEN_RUNS


def _megabytes_for_predictions(campaign: Any) -> float:
    """Return the peak memory of the command `predict`. Linux gives it in kilobytes, and macOS in bytes."""
    points = campaign.path.with_name("points.csv")
    with points.open("w") as file:
        file.write(",".join(campaign.space.names) + "\n")
        # In parts, since a new process counts its parent's memory until it has started.
        for seed in range(100):
            np.savetxt(
                file, np.random.default_rng(seed).random((_PREDICTED_ROWS // 100, campaign.space.d)), "%.6f", ","
            )
    command = [sys.executable, "-I", "-m", "doebench", "predict", campaign.path, points]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


# For each case: its unit, its measure, and the campaign's inputs, runs and simulator.
CASES: dict[str, tuple[str, Callable[[Any], float], int, int, Callable[[Any], Any]]] = {
    "sensitivity of a curve of 200 points": ("s", _seconds_for_sensitivity, 4, 60, _curve),
    "sensitivity with 1,000 runs": ("s", _seconds_for_sensitivity, 8, 1000, _one_output),
    "sensitivity with 50 inputs": ("s", _seconds_for_sensitivity, 50, 300, _one_output),
    "sensitivity of 30 outputs": ("s", _seconds_for_sensitivity, 6, 80, _many_outputs),
    "choosing a run for an optimum": ("s", _seconds_for_a_run, 6, 80, _with_a_limit),
    "predicting a million rows": ("MB", _megabytes_for_predictions, 6, 100, _one_output),
}


def _cost(case: str) -> float:
    _, measure, *problem = CASES[case]
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        if measure is not _megabytes_for_predictions:
            # This loads and compiles all that the case needs.
            _seconds_for_sensitivity(_campaign(Path(folder, "warm.db"), 3, 60, _one_output))
        return measure(_campaign(Path(folder, "c.db"), *problem))  # type: ignore[arg-type]


def rows(release: Path) -> Iterator[dict[str, Any]]:
    """Yield each case's cost here and with the Python of another installation, each in a process of its own."""
    for case, (unit, *_) in CASES.items():
        ours, theirs = (
            json.loads(subprocess.check_output([python, "-I", __file__, case], stderr=subprocess.DEVNULL))
            for python in (sys.executable, str(release))
        )
        yield {"case": case, "unit": unit, "cost": ours, "release": theirs, "times_cheaper": theirs / ours}


if __name__ == "__main__":
    print(json.dumps(_cost(sys.argv[1])))
