"""What a cheaper fidelity is worth to the emulator, at equal cost.

The protocol:

- The pairs of `testfunctions.two_level`, the simulator solar10 and the CalculiX beam at two meshes are for development.
  The pairs of `two_level_shi` and `two_level_plate` were set aside before any was fitted, and are run once.
- Each pair is also made misleading: its cheap level is then the fine one, with the inputs reflected and in reverse.
- A pair's cheap run costs a tenth of a fine one. The simulators have their own costs.
- The budgets are 3d + 3 and 6d + 6 fine runs, for d inputs. Two thirds go to fine runs, and the rest to cheap ones.
- The fine runs are among the cheap ones, as SMT's MFK wants. The emulator is also given runs that are not nested.
  For a function, all fine runs are placed by `plan`, with or without cheap ones.
- Its rivals are itself with the whole budget in fine runs, itself with its own fine runs alone, and MFK.
- A case is one problem at one budget. Its error is the geometric mean of the RRSE over five replicates.
- Cases are classed by the size of the correlation between the finest level and the next: above 0.9, below 0.5
  (misleading), or between. Some pairs are related exactly, and their tiny errors rule a geometric mean. So a class is
  judged by its median case.
- On the published pairs, `adaptive` also spends the smaller budget as it likes, with and without the cheap level.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

import doebench
import testfunctions
from designs.search.candidates.levels import cost_shares
from designs.support import progress
from designs.support.arrays import Floats
from designs.support.errors import DesignError, unknown
from designs.support.seeds import seed_from, stream
from experiments.benchmarks.accuracy import smt_models
from experiments.benchmarks.accuracy.forecast_scores import best_scores, by_case, emulator_scores, geometric_mean
from experiments.engine.cells import Row

_PAIRS = sorted(name for name in testfunctions.names() if name.startswith("two-level-"))
_HELD_OUT = [name for name in _PAIRS if name.startswith(("two-level-shi-", "two-level-plate"))]
SETS = {"development": [name for name in _PAIRS if name not in _HELD_OUT], "run-once": _HELD_OUT}
BUDGETS = (3, 6)
REPLICATES = 5
_COSTS_OF_A_PAIR = (0.1, 1.0)
_TEST_POINTS = 2000
_SOLAR_SECONDS = (0.26, 1.3, 3.0)
_SOLAR_FAILURE = 1e20
_BEAM_POINTS = 200
# Of a simulator's runs, so many are for the test alone.
_TEST_RUNS = 50


class Problem(NamedTuple):
    """One output at several levels, the coarsest first."""

    levels: Sequence[Callable[[Floats], Floats]]
    # Of a run, where one of the finest costs 1.
    costs: Sequence[float]
    # For a simulator, all the points at which it has been run. For a function, points to test at.
    points: Floats
    is_simulator: bool = False

    @property
    def correlation(self) -> float:
        """The correlation between the finest level and the next."""
        return float(np.corrcoef(self.levels[-1](self.points), self.levels[-2](self.points))[0, 1])


def problems(data_set: str, simulators: Path | None, beam: Path | None) -> dict[str, Problem]:
    """Return a set's problems. `beam` is the problem file of the CalculiX beam at two meshes."""
    if data_set not in SETS:
        raise unknown("set", data_set, SETS)
    found = {}
    for name in SETS[data_set]:
        function = testfunctions.get(name)
        points = stream(0).random((_TEST_POINTS, function.d))
        label = name.removeprefix("two-level-")
        found[label] = Problem([function.at_level(0).on_unit, function.on_unit], _COSTS_OF_A_PAIR, points)
        found[f"{label}, reflected"] = Problem([_reflected(function), function.on_unit], _COSTS_OF_A_PAIR, points)
    if data_set == "development" and simulators:
        found |= _solar(simulators / "solar10")
    if data_set == "development" and beam:
        found |= _beam(beam)
    return found


def _reflected(function: testfunctions.Function) -> Callable[[Floats], Floats]:
    return lambda x: function.on_unit(1 - x[:, ::-1])


def _of_runs(x: Floats, y: Floats, costs: Sequence[float]) -> Problem:
    """Return the problem of runs that have a column of outputs for each level."""
    row_of = {point.tobytes(): row for row, point in enumerate(x)}

    def level(column: Floats) -> Callable[[Floats], Floats]:
        return lambda points: column[[row_of[point.tobytes()] for point in points]]

    return Problem([level(column) for column in y.T], [cost / costs[-1] for cost in costs], x, is_simulator=True)


def _solar(folder: Path) -> dict[str, Problem]:
    if not folder.is_dir():
        raise DesignError(f"{folder.parent} has no subfolder solar10.")
    inputs, outputs = (pd.read_csv(folder / name).to_numpy() for name in ("inputs.csv", "outputs.csv"))
    has_worked = (outputs != _SOLAR_FAILURE).all(axis=1)
    x = ((inputs - inputs.min(axis=0)) / np.ptp(inputs, axis=0))[has_worked]
    choices = {"0.1 and 1": [0, 2], "0.5 and 1": [1, 2], "all three": [0, 1, 2]}
    return {
        f"solar10, {label}": _of_runs(x, outputs[has_worked][:, levels], np.take(_SOLAR_SECONDS, levels).tolist())
        for label, levels in choices.items()
    }


def _beam(problem_file: Path) -> dict[str, Problem]:
    """Run CalculiX at the same points with both meshes."""
    space = doebench.Space.from_file(problem_file)
    assert space.fidelity and space.fidelity.cost
    design = doebench.SequentialDesign(space, "sobol", seed=1)
    x = doebench.generate("sobol", _BEAM_POINTS, space.d - 1, seed=1, scramble=True)
    for level in range(2):
        design.add_pending(space.proposed(space.at_level(space.region.from_free(x), level)))
    with TemporaryDirectory() as folder:
        campaign = doebench.Campaign.create(Path(folder, "beam.db"), design, "kriging")
        doebench.run(campaign, None, doebench.Stop(max_runs=2 * _BEAM_POINTS), take_pending=True)
        y = campaign.history().y.reshape(2, _BEAM_POINTS, -1)
    if not np.isfinite(y).all():
        raise DesignError(f"Some runs of {problem_file} failed. Is CalculiX installed?")
    return {f"beam, {name}": _of_runs(x, y[:, :, k].T, space.fidelity.cost) for k, name in enumerate(space.outputs)}


def _sizes(problem: Problem, budget: int) -> list[int]:
    """Return each level's number of runs. A cheaper level has at least as many as the next."""
    shares = cost_shares(len(problem.costs))
    sizes = [round(share * budget / cost) for share, cost in zip(shares, problem.costs, strict=True)]
    most = len(problem.points) - _TEST_RUNS if problem.is_simulator else np.inf
    return [int(min(size, most)) for size in sizes]


def _designs(problem: Problem, budget: int, seed: int) -> tuple[list[Floats], list[Floats], Floats, Floats]:
    """Return each level's points nested and not nested, the points of the whole budget, and those of the test."""
    sizes = _sizes(problem, budget)
    d = problem.points.shape[1]
    if problem.is_simulator:
        rng = stream(seed)
        test_x, pool = np.split(rng.permutation(problem.points), [_TEST_RUNS])
        nested = [pool[:size] for size in sizes]
        return nested, [*(rng.permutation(pool)[:size] for size in sizes[:-1]), nested[-1]], pool[:budget], test_x
    nested = doebench.plan(sizes, d, seed)
    apart = [doebench.generate("lhd-maximin", size, d, seed + 1, placement="centres") for size in sizes[:-1]]
    whole, _ = doebench.plan([budget, budget], d, seed + 1)
    return nested, [*apart, nested[-1]], whole, problem.points


def _trial(problem: Problem, budget: int, seed: int, with_peers: bool) -> dict[str, Row]:
    """Return each model's scores in one replicate."""
    nested, apart, whole, test_x = _designs(problem, budget, seed)
    fine = problem.levels[-1]
    truth = fine(test_x)
    scores = {}
    for model, parts in (("emulator", nested), ("not nested", apart)):
        x = np.vstack(parts)
        y = np.concatenate([level(points) for level, points in zip(problem.levels, parts, strict=True)])
        levels = np.repeat(np.arange(len(parts)), [len(points) for points in parts])
        scores[model] = emulator_scores(x, y, test_x, truth, fidelity=levels)
        if parts is nested and with_peers and smt_models.is_installed():
            scores["MFK"] = best_scores(smt_models.mfk(x, y, levels, test_x), truth)
    scores["fine runs of equal cost"] = emulator_scores(whole, fine(whole), test_x, truth)
    scores["its own fine runs"] = emulator_scores(nested[-1], fine(nested[-1]), test_x, truth)
    return scores


def _adaptive_scores(problem: Problem, budget: int, seed: int, uses_levels: bool) -> Row:
    """Return the emulator's scores on the runs that `adaptive` has chosen, a tenth more at a time."""
    d = problem.points.shape[1]
    inputs = list(doebench.Space.unit(d).inputs)
    if uses_levels:
        inputs.append(doebench.Fidelity("level", [0, 1], problem.costs))
    design = doebench.SequentialDesign(doebench.Space(inputs), "adaptive", seed)
    while True:
        made = len(design.all_points)
        count = max(made // 10, 1)
        x = design.ask(count, max_cost=budget) if uses_levels else design.ask(max(min(count, budget - made), 1))
        if len(x) == 0 or (made == budget and not uses_levels):
            break
        coarse, fine = (level(x[:, :d]) for level in problem.levels)
        design.tell(x, np.where(x[:, -1] == 0, coarse, fine) if uses_levels else fine)
    levels = design.x[:, -1] if uses_levels else None
    return emulator_scores(
        design.x[:, :d], design.y, problem.points, problem.levels[-1](problem.points), fidelity=levels
    )


def _rows(name: str, problem: Problem, with_peers: bool) -> Iterator[Row]:
    d = problem.points.shape[1]
    for multiple, replicate in product(BUDGETS, range(REPLICATES)):
        budget = multiple * (d + 1)
        seed = seed_from("fidelities", name, budget, replicate)
        scores = _trial(problem, budget, seed, with_peers)
        if multiple == BUDGETS[0] and not problem.is_simulator and "reflected" not in name:
            scores["adaptive"] = _adaptive_scores(problem, budget, seed, uses_levels=True)
            scores["adaptive, fine runs alone"] = _adaptive_scores(problem, budget, seed, uses_levels=False)
        labels = {"problem": name, "correlation": round(problem.correlation, 3), "budget": budget}
        yield from (labels | {"model": model} | row for model, row in scores.items())


def errors(chosen: dict[str, Problem], with_peers: bool) -> pd.DataFrame:
    """Return a row for each case, with each model's error."""
    rows: list[Row] = []
    with warnings.catch_warnings(action="ignore"):
        for name, part in progress.each(list(chosen)):
            with part, progress.listening(None):
                rows += _rows(name, chosen[name], with_peers)
    return by_case(pd.DataFrame(rows), ["problem", "correlation", "budget"])


def summary(cases: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each class of correlation and each comparison, with the ratio of errors and the coverage."""
    size = cases["correlation"].abs()
    classes = {"above 0.9": size > 0.9, "between": size.between(0.5, 0.9), "below 0.5": size < 0.5, "all": size >= 0}
    comparisons = [
        *product(["emulator", "not nested"], ["fine runs of equal cost", "its own fine runs"]),
        ("emulator", "MFK"),
        ("adaptive", "adaptive, fine runs alone"),
    ]
    rows = []
    for (label, is_in_class), (model, rival) in product(classes.items(), comparisons):
        own = cases[is_in_class].dropna(subset=[model, rival]) if rival in cases else cases[:0]
        if len(own):
            ratios = own[model] / own[rival]
            coverage = own[f"covered by {model}"]
            labels = {"correlation": label, "model": model, "rival": rival, "cases": len(own)}
            of_bands = {"covered": coverage.mean(), "least covered": coverage.min()}
            rows.append(
                labels | {"ratio": geometric_mean(ratios), "median": ratios.median(), "worst": ratios.max(), **of_bands}
            )
    return pd.DataFrame(rows)
