"""The cells of the study: Kriging's error by batch, errors of estimated means, and the stopping rules."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from experiments.engine.cells import Cell, Change, Probe, Setup
from experiments.papers.duan import published

METHODS = ["sfflhd", "mmdist", "bmmlhd", "rsfflhd", "blhd"]
DIMENSIONS = (2, 4, 6, 8)
# The experiments whose jobs are started first.
LONG = {"stopping"}

# The paper describes neither rival's search. The effort of each is chosen on the errors of estimated means, and only
# that value then runs on the Kriging errors, which test it.
_MEAN_CLAIMS = ("Table 1: ", "Table 2: ")
FEW_CANDIDATES = {
    count: Change(
        name=f"candidates-{count}",
        text=f"mmdist choosing among {count:,} fixed candidates, after a best-of-five start",
        constant="candidates",
        fitted_on=_MEAN_CLAIMS,
    )
    for count in (250, 1000, 4000)
}
BEST_OF_FEW = {
    tries: Change(
        name=f"best-of-{tries}",
        text="bmmlhd as " + ("one random Latin hypercube" if tries == 1 else f"the best of {tries} random hypercubes"),
        constant="tries",
        fitted_on=_MEAN_CLAIMS,
    )
    for tries in (1, 5, 25)
}
# The four rules read one curve, so none of them tests the bound for another. The errors at batch 16 do.
THETA_BOUND = {
    bound: Change(
        name=f"theta-{bound}", text=f"Kriging's θ bounded below by {bound}", constant="θ", fitted_on=("rule stops",)
    )
    for bound in (0.01, 0.1, 1)
}
KNOWN = Change(name="known", text="Kriging given each Gaussian process's true θ, in place of estimating it")
JITTER = Change(name="jitter", text="only the jitter within cells varying between replicates at Table 1's last batch")
CHANGES = [*FEW_CANDIDATES.values(), *BEST_OF_FEW.values(), *THETA_BOUND.values(), KNOWN, JITTER]

_HERE = "experiments.papers.duan"
# A change to the Kriging errors gets at most so many replicates.
_CHANGED_FITS = 50
# The replicates of an estimated mean at the paper scale, and at the quick scale for the methods that are slow.
_MEAN_REPLICATES = published.MEAN_REPLICATES
_QUICK_MEAN_REPLICATES = {"mmdist": 100, "bmmlhd": 300}
# The levels of the successive golden stages, by dimension.
_GOLDEN_STAGES = {2: [2, 4, 8, 16, 32], 3: [4, 8, 16]}


class _MeanProblem(NamedTuple):
    """The setting of Table 1 or 2. `growth` is the factor a of the small grid, as the table's values imply it."""

    dimension: int
    batch_size: int
    growth: int


class _WeakerSearch(NamedTuple):
    """A stand-in for a rival, its option of effort, a change for each value of that, and the value that fits best."""

    stand_in: str
    option: str
    changes: dict[int, Change]
    best_fit: int


_WEAKER_SEARCHES = {
    "mmdist": _WeakerSearch("fixed-candidates", "candidates", FEW_CANDIDATES, best_fit=250),
    "bmmlhd": _WeakerSearch("best-of-few", "tries", BEST_OF_FEW, best_fit=1),
}
_MEAN_PROBLEMS = {
    "example5": _MeanProblem(dimension=3, batch_size=4, growth=4),
    "borehole": _MeanProblem(dimension=8, batch_size=8, growth=2),
}


def cells(setup: Setup) -> Iterator[Cell]:
    """Yield every cell of the study at the setup's scale."""
    for cell in _as_printed(setup):
        yield cell
        if setup.scale != "smoke" or cell.case == "example5":
            yield from _with_each_change(cell)


def probes() -> Iterator[Probe]:
    """Yield the small cells that `doebench check` watches."""
    for method in ("sfflhd", "mmdist"):
        yield Probe(cell=_kriging_cell(method, d=2, replicates=8, test_points=500), column="rmse", logarithm=True)
        yield Probe(cell=_mean_cell("example5", method, replicates=100), column="squared_error")


def _as_printed(setup: Setup) -> Iterator[Cell]:
    """Yield the paper's experiments as we read them, with no change."""
    replicates = setup.pick(smoke=1, quick=4, paper=100)
    test_points = setup.pick(smoke=300, quick=2000, paper=10_000)
    for method in METHODS:
        for d in DIMENSIONS:
            yield _kriging_cell(method, d, replicates, test_points)
    for function, methods in published.SQUARED_ERRORS.items():
        for method in methods:
            quick = _QUICK_MEAN_REPLICATES.get(method, _MEAN_REPLICATES)
            yield _mean_cell(function, method, replicates=setup.pick(smoke=10, quick=quick, paper=_MEAN_REPLICATES))
    for d in _GOLDEN_STAGES:
        yield _golden_stages_cell(setup, d)
    yield _stopping_cell(setup)


def _with_each_change(cell: Cell) -> Iterator[Cell]:
    """Yield the cell again with each change that applies to it."""
    if cell.experiment == "fits":
        cell = replace(cell, replicates=min(cell.replicates, _CHANGED_FITS), needed=_CHANGED_FITS)
        yield replace(cell, change=KNOWN.name, settings=cell.settings | {"known": True})
    if search := _WEAKER_SEARCHES.get(cell.method):
        for value, change in search.changes.items():
            if cell.experiment == "means" or value == search.best_fit:
                options = cell.options | {search.option: value}
                yield replace(cell, options=options, change=change.name, stand_in=search.stand_in)
    if cell.case == "example5" and cell.method != "mmdist":
        yield replace(cell, change=JITTER.name, settings={"jitter_alone": True})
    if cell.experiment == "stopping":
        for bound, change in THETA_BOUND.items():
            yield replace(cell, change=change.name, settings=cell.settings | {"least_theta": bound})


def _kriging_cell(method: str, d: int, replicates: int, test_points: int) -> Cell:
    """Return a cell of Figures 3 to 6 and Appendix D."""
    return Cell(
        experiment="fits",
        measure=f"{_HERE}.kriging_errors:rmse_by_batch",
        method=method,
        dimension=d,
        replicates=replicates,
        needed=100,
        options={"batch_size": 8},
        settings={"test_points": test_points},
        uses=("testfunctions.borehole", "testfunctions.rastrigin"),
        block=25,
    )


def _mean_cell(function: str, method: str, replicates: int) -> Cell:
    """Return the cell of one row of Table 1 or 2."""
    problem = _MEAN_PROBLEMS[function]
    options = {"batch_size": problem.batch_size}
    if method in ("sfflhd", "rsfflhd"):
        options["a"] = problem.growth
    return Cell(
        experiment="means",
        measure=f"{_HERE}.means:errors_by_batch",
        method=method,
        dimension=problem.dimension,
        replicates=replicates,
        needed=_MEAN_REPLICATES,
        case=function,
        options=options,
        uses=(f"testfunctions.{function}",),
        block=1000,
    )


def _golden_stages_cell(setup: Setup, d: int) -> Cell:
    """Return a cell that tests Equation 5 of Proposition 2."""
    return Cell(
        experiment="golden",
        measure=f"{_HERE}.means:at_golden_stages",
        method="sfflhd",
        dimension=d,
        replicates=setup.pick(smoke=10, quick=400, paper=_MEAN_REPLICATES),
        needed=_MEAN_REPLICATES,
        settings={"stages": _GOLDEN_STAGES[d]},
        uses=("testfunctions.genz",),
    )


def _stopping_cell(setup: Setup) -> Cell:
    """Return the cell of Figure 9 and Table 3."""
    return Cell(
        experiment="stopping",
        measure=f"{_HERE}.stopping_errors:errors_by_batch",
        method="sfflhd",
        dimension=8,
        replicates=setup.pick(smoke=1, quick=3, paper=20),
        needed=20,
        settings={
            "batches": setup.pick(smoke=19, quick=26, paper=26),
            "test_points": setup.pick(smoke=200, quick=2000, paper=10_000),
        },
        uses=("testfunctions.availability",),
        block=5,
    )
