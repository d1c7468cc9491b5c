"""What a simulator's gradients are worth to the emulator, and what wrong ones cost.

The protocol:

- The problems for development are the lift and drag of the airfoil naca0012, with its adjoint gradients. The emulator
  was tuned on those, and on some test functions. The held-out problems are test functions that it was not tuned on.
- Each model gets the same 10, 20 and 40 random runs with their gradients, in five replicates. A release's emulator gets
  eight and ten times as many, without gradients. All are tested on the same further runs.
- An error is the geometric mean of the RRSE over the replicates, and a ratio the geometric mean over the cases.
- Each mistake is made in the gradients of 20 runs, in three replicates. Its cost is the error over that of the same
  values without gradients. It counts as named if a warning gives its kind.
"""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import testfunctions
from designs.support import progress
from designs.support.arrays import Floats
from designs.support.errors import DesignError, unknown
from designs.support.seeds import seed_from, stream
from experiments.benchmarks.accuracy import smt_models
from experiments.benchmarks.accuracy.contenders import RELEASE, contenders
from experiments.benchmarks.accuracy.forecast_scores import best_scores, by_case, emulator_scores, geometric_mean
from experiments.engine.cells import Row

HELD_OUT = ("corner-peak", "ridge-5", "oscillator", "dette-pepelyshev", "wing-weight", "welch", "cantilever")
SIZES = (10, 20, 40)
MULTIPLES = (8, 10)
REPLICATES = 5
_RUNS = 1000
_RUNS_WITH_MISTAKES = 20
_REPLICATES_OF_MISTAKES = 3


class Problem(NamedTuple):
    """Runs of one output, with their gradients by the unit cube."""

    x: Floats
    y: Floats
    gradients: Floats

    def shuffled(self, name: str, replicate: int) -> "Problem":
        """Return the runs in one replicate's order."""
        order = stream(seed_from("gradients", name, replicate)).permutation(len(self.y))
        return Problem._make(array[order] for array in self)

    @property
    def test_set(self) -> tuple[Floats, Floats]:
        """The runs that no model is fitted to."""
        first = max(SIZES) * max(MULTIPLES)
        return self.x[first:], self.y[first:]


def problems(data_set: str, folder: Path | None) -> dict[str, Problem]:
    """Return the problems of the set "development", which are in the simulators' folder, or of "run-once"."""
    if data_set == "run-once":
        return {name: _of_function(name) for name in HELD_OUT}
    if data_set != "development":
        raise unknown("set", data_set, ["development", "run-once"])
    if folder is None or not (folder / "naca0012").is_dir():
        raise DesignError("The gradients for development need --simulators, a folder with the subfolder naca0012.")
    inputs = pd.read_csv(folder / "naca0012" / "inputs.csv").to_numpy()
    outputs = pd.read_csv(folder / "naca0012" / "outputs.csv")
    spans = np.ptp(inputs, axis=0)
    found = {}
    for name in outputs:
        gradients = pd.read_csv(folder / "naca0012" / f"gradients_{name.lower()}.csv").to_numpy()
        x = (inputs - inputs.min(axis=0)) / spans
        found[f"naca0012 {name.lower()}"] = Problem(x, outputs[name].to_numpy(), gradients * spans)
    return found


def _of_function(name: str) -> Problem:
    function = testfunctions.get(name)
    x = stream(seed_from("gradients", name)).random((_RUNS, function.d))
    return Problem(x, function.on_unit(x), function.gradient_on_unit(x))


def errors(chosen: dict[str, Problem], release: Path | None, with_peers: bool) -> pd.DataFrame:
    """Return a row for each problem and size, with each model's error."""
    rows = []
    cells = list(product(chosen, SIZES, range(REPLICATES)))
    with contenders(release, with_peers=False) as models:
        for done, (name, n, replicate) in enumerate(cells):
            progress.report(done / len(cells))
            x, y, gradients = problem = chosen[name].shuffled(name, replicate)
            test_x, truth = problem.test_set
            scores = {
                "emulator": emulator_scores(x[:n], y[:n], test_x, truth, gradients=gradients[:n]),
                "values alone": emulator_scores(x[:n], y[:n], test_x, truth),
            }
            for multiple in MULTIPLES if release else ():
                forecast = models[RELEASE](x[: multiple * n], y[: multiple * n, None], test_x)
                scores[f"release with {multiple} times the runs"] = best_scores([forecast], truth)
            for peer in (smt_models.gekpls, smt_models.genn) if with_peers and smt_models.is_installed() else ():
                scores[peer.__name__.upper()] = best_scores(peer(x[:n], y[:n], gradients[:n], test_x), truth)
            rows += [{"problem": name, "n": n, "model": model} | row for model, row in scores.items()]
    return by_case(pd.DataFrame(rows), ["problem", "n"])


def summary(cases: pd.DataFrame) -> pd.DataFrame:
    """Return the emulator's error over each rival's: overall, at worst, and in how many cases it is lower."""
    rivals = [column for column in cases.columns[3:] if not column.startswith("covered")]
    rows = []
    for rival in rivals:
        ratios = cases["emulator"] / cases[rival]
        counts = {"lower in": int((ratios < 1).sum()), "cases": len(ratios)}
        rows.append({"rival": rival, "ratio": geometric_mean(ratios), "worst": ratios.max(), **counts})
    return pd.DataFrame(rows)


def _scaled(factor: float) -> Callable[[Floats, list[int]], Floats]:
    return lambda gradients, main: gradients * np.where(np.arange(gradients.shape[1]) == main[0], factor, 1)


def _swapped(gradients: Floats, main: list[int]) -> Floats:
    swapped = gradients.copy()
    swapped[:, main] = gradients[:, main[::-1]]
    return swapped


def _noisy(gradients: Floats, main: list[int]) -> Floats:
    return gradients + 0.2 * np.sqrt(np.mean(gradients**2, axis=0)) * stream(1).standard_normal(gradients.shape)


# For each: the kind of fault that should be named, if any, and how it spoils the gradients. It is also given the input
# with the largest derivatives, and one with middling ones.
MISTAKES: dict[str, tuple[str | None, Callable[[Floats, list[int]], Floats]]] = {
    "none": (None, lambda gradients, main: gradients),
    "noise of 20%": (None, _noisy),
    "a third missing": (
        None,
        lambda gradients, main: np.where(stream(2).random(gradients.shape) < 1 / 3, np.nan, gradients),
    ),
    "every sign": ("sign", lambda gradients, main: -gradients),
    "one input's sign": ("sign", _scaled(-1)),
    "every unit, times 1,000": ("unit", lambda gradients, main: 1000 * gradients),
    "one input's unit, over 57.3": ("unit", _scaled(np.pi / 180)),
    "two columns swapped": ("order", _swapped),
    "columns reversed": ("order", lambda gradients, main: gradients[:, ::-1]),
    "one run times 100": (
        "run",
        lambda gradients, main: gradients * np.append(100, np.ones(len(gradients) - 1))[:, None],
    ),
}


def mistakes(chosen: dict[str, Problem]) -> pd.DataFrame:
    """Return a row for each mistake: its cost overall and on the worst problem, and how often it is found and named."""
    rows = []
    cells = list(product(chosen, range(_REPLICATES_OF_MISTAKES)))
    for done, (name, replicate) in enumerate(cells):
        progress.report(done / len(cells))
        problem = chosen[name].shuffled(name, replicate)
        x, y, gradients = (array[:_RUNS_WITH_MISTAKES] for array in problem)
        order = np.argsort(-np.square(gradients).mean(axis=0))
        main = [order[0], order[len(order) // 2]]
        without = emulator_scores(x, y, *problem.test_set)["rrse"]
        for mistake, (kind, spoil) in MISTAKES.items():
            row = emulator_scores(x, y, *problem.test_set, gradients=spoil(gradients, main))
            findings = {"warned": bool(row["faults"]), "named": kind in row["faults"] if kind else np.nan}
            rows.append({"mistake": mistake, "problem": name, "cost": row["rrse"] / without, **findings})
    trials = pd.DataFrame(rows).astype({"named": float})
    costs = (
        trials.groupby(["mistake", "problem"], sort=False)["cost"].agg(geometric_mean).groupby("mistake", sort=False)
    )
    shares = trials.groupby("mistake", sort=False)[["warned", "named"]].mean()
    return pd.DataFrame({"cost": costs.agg(geometric_mean), "worst cost": costs.max()}).join(shares).reset_index()


def large_fit() -> pd.DataFrame:
    """Return the time and memory of 100 runs of 50 inputs with gradients, beside those of 500 without."""
    rows = []
    for n in (500, 100):
        # A process of its own has its own peak of memory.
        rows.append(json.loads(subprocess.check_output([sys.executable, "-m", __name__, str(n)])))
    return pd.DataFrame(rows).assign(over_plain=lambda table: table["seconds"] / table["seconds"][0])


def _cost_of_a_fit(n: int, has_gradients: bool) -> Row:
    function = testfunctions.get("genz-oscillatory-5").in_dimension(50)
    x = stream(0).random((n, 50))
    y = function.on_unit(x)
    gradients = function.gradient_on_unit(x) if has_gradients else None
    # This loads and compiles all that the fit needs.
    emulator_scores(x[:12], y[:12], x[:2], y[:2], gradients=None if gradients is None else gradients[:12])
    start = time.process_time()
    emulator_scores(x, y, x[:2], y[:2], gradients=gradients)
    seconds = time.process_time() - start
    # Linux gives kilobytes, and macOS bytes.
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return {"runs": n, "gradients": has_gradients, "seconds": seconds, "megabytes": megabytes}


if __name__ == "__main__":
    print(json.dumps(_cost_of_a_fit(int(sys.argv[1]), has_gradients=sys.argv[1] == "100")))
