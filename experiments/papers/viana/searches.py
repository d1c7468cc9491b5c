"""Runs ESEA's searches for Tables 3 to 5, and records their times and counts."""

from dataclasses import replace
from functools import partial

from designs.oneshot.esea import Esea, Search
from designs.support.seeds import stream
from experiments.engine.cells import Row, Trial
from experiments.engine.measures.timing import timed


def from_each_start(trial: Trial) -> list[Row]:
    """Return a row for each size and starting design, with the time and the outcome of one search (Tables 3 and 5)."""
    method = trial.method()
    assert isinstance(method, Esea)
    # A tiny search loads the compiled code, so that no timing includes that.
    _search(replace(method, cycles=1), n=5, d=2, seed=0)
    rows = []
    for n, d in trial.cell.settings["sizes"]:
        for start in trial.cell.settings["starts"]:
            search, seconds = timed(partial(_search, replace(method, start=start), n, d, trial.seed))
            rows.append({"n": n, "d": d, "start": start, "seconds": seconds, **_outcome(search)})
    return rows


def designs(trial: Trial) -> list[Row]:
    """Return a row for each size, with ESEA's design as integer levels and its count of evaluations (Table 4)."""
    method = trial.method()
    assert isinstance(method, Esea)
    rows = []
    for n, d in trial.cell.settings["sizes"]:
        search = _search(method, n, d, trial.seed)
        rows.append({"n": n, "d": d, "evaluations": search.evaluations, "points": search.levels})
    return rows


def _search(method: Esea, n: int, d: int, seed: int) -> Search:
    return method.search(n, d, stream(seed, n, d))


def _outcome(search: Search) -> Row:
    return {
        "cycles": len(search.cycles),
        "exploring": sum(cycle.phase == "exploring" for cycle in search.cycles),
        "evaluations": search.evaluations,
        "initial_phi": search.initial_phi,
        "final_phi": search.phi,
    }
