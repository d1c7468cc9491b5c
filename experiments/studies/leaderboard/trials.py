"""One replicate of one method: its designs, and the errors of Kriging and of the sample mean on each function."""

from collections.abc import Iterator
from functools import cache

import testfunctions
from designs.arrays import Floats
from designs.contracts import Method
from designs.seeds import seed_from
from designs.sequential_design import SequentialDesign
from designs.space.space import Space
from designs.surrogates.errors import rmse
from designs.surrogates.kriging import Kriging
from designs.surrogates.warm_starts import REFIT_SIZES
from experiments.grid import Row, Trial, serves
from experiments.measures.sample_count import dense_points, dense_test_set
from experiments.measures.timing import timed
from experiments.studies.leaderboard.catalogue import LAST


def everything(trial: Trial) -> list[Row]:
    method, settings, rows = trial.method(), trial.cell.settings, []

    @cache
    def sequence(d: int) -> tuple[Floats, float]:
        """The longest design that is needed, or that the method serves; and its seconds."""
        n = _largest(method, max(LAST, settings["sizes"][-1]) if method.kind != "one-shot" else LAST, d)
        n = n if d in settings["dimensions"] else min(n, settings["sizes"][-1])
        return (
            timed(lambda: method.generate(n, d, seed_from(trial.shared_seed, d)), repeat=False)
            if n
            else (dense_points(d, 1)[:0], 0)
        )

    @cache
    def designs_in(d: int) -> list[Floats]:
        if method.kind != "one-shot":
            return [sequence(d)[0][:n] for n in settings["sizes"] if n <= len(sequence(d)[0])]
        sizes = sorted({_largest(method, n, d) for n in settings["sizes"]} - {0})
        return [method.generate(n, d, seed_from(trial.shared_seed, d, n)) for n in sizes]

    if method.kind != "adaptive":
        _warm_up(method)
        for d in settings["dimensions"]:
            x, seconds = sequence(d)
            rows += [{"part": "geometry", "dimension": d, "points": x[:LAST], "seconds": seconds}] * (
                len(x) >= LAST / 2
            )
    for name in settings["functions"]:
        f = testfunctions.get(name)
        if method.kind == "adaptive":
            x, seconds = timed(lambda: _grown(method, name, settings["sizes"][-1], trial.shared_seed), repeat=False)  # noqa: B023
            rows.append({"part": "choosing", "case": name, "dimension": f.d, "seconds": seconds})
        found = [x[:n] for n in settings["sizes"]] if method.kind == "adaptive" else designs_in(f.d)
        rows += _errors(name, found, settings["test_points"])
    return [row | {"kind": method.kind} for row in rows]


def _largest(method: Method, most: int, d: int) -> int:
    return next((n for n in range(most, 1, -1) if serves(method, n, d)), 0)


def _warm_up(method: Method) -> None:
    """Loading and compiling are no part of a method's time."""
    if n := _largest(method, 12, 2):
        method.generate(n, 2, 0)


def _grown(method: Method, function: str, n: int, seed: int) -> Floats:
    """In batches of about a tenth of the runs so far."""
    f = testfunctions.get(function)
    design = SequentialDesign(Space.unit(f.d), method, seed_from(seed, function))
    for size in [*(each for each in REFIT_SIZES if 10 <= each < n), n]:
        x = design.ask(size - design.history.n)
        design.tell(x, f.on_unit(x))
    return design.history.x


def _errors(function: str, designs: list[Floats], test_points: int) -> Iterator[Row]:
    f, (test, truth), model = (
        testfunctions.get(function),
        dense_test_set(function, test_points),
        Kriging(warm_start=True),
    )
    for x in designs:
        y = f.on_unit(x)
        errors = {"error": rmse(truth, model.fit(x, y).predict(test)) / truth.std(), "mean": y.mean()}
        yield {"part": "errors", "case": function, "dimension": f.d, "n": len(x)} | errors
