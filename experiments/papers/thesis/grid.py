"""The cells of the study. A cell of dimension 0 covers problems of several dimensions.

A *problem* here is a dictionary of the fields of `sample_count.Problem`: a function, a type of model, a measure of
error, and the target and budget at which a run ends.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import testfunctions
from designs.surrogates import model_types
from experiments.engine.cells import Cell, Change, Probe, Setup
from experiments.papers.crombecq2011.grid import WALK
from experiments.papers.thesis import published

# The thesis does not give the scale of the low-noise amplifier's (LNA) output that its target of 0.05 refers to. This
# one is fixed from Table 2.4's voronoi row alone: at its 176 points, ten voronoi designs had a mean error of
# 1.6 = 32 × 0.05.
LNA_TARGET = 32 * published.TARGET_ERROR
# The experiments whose jobs are started first.
LONG = {"toolbox", "fixed", "pictures"}

TOOLBOX_RULE = Change(
    name="toolbox-rule",
    text='a "too far" rule with the factor 3.5, on the first input alone',
    documented_in="addSampleToNeighbourhood in SUMO 7.0",
)
# The average is chosen on the value for 300 points, and tested on the other two.
RELATIVE_ERROR = {
    average: Change(
        name=average.replace(" ", "-"),
        text=f"the {average} of the cells' relative errors, in place of the BEEQ",
        constant="average",
        fitted_on=("with 300 random",),
    )
    for average in ("mean", "median", "root mean square")
}
CHANGES = [WALK, TOOLBOX_RULE, *RELATIVE_ERROR.values()]

_HERE = "experiments.papers.thesis"
# The measure of each experiment that fits models to problems.
_MODELLING_MEASURES = {
    "sized": "experiments.engine.measures.sample_count:at_each_size",
    "growing": "experiments.engine.measures.sample_count:until_target",
    "adaptive": f"{_HERE}.library_runs:until_target",
    "toolbox": f"{_HERE}.toolbox.batch_runs:until_target",
    "fixed": f"{_HERE}.toolbox.batch_runs:to_fixed_size",
    "collapse": f"{_HERE}.collapse:errors_by_size",
}
_REPLICATES = published.REPLICATES
# Table 3.2 with the library's own methods and models carries no claims, so it has fewer.
_LIBRARY_REPLICATES = 3
# The toolbox searches among networks for at most so many generations after each batch. Table 3.1 has 31 searches in
# each run, of up to 800 samples, so it gets the second number.
_GENERATIONS = 10
_FIXED_SIZE_GENERATIONS = 2
_SYMMETRIES_OF_THE_SQUARE = 8

_Problem = dict[str, Any]


def cells(setup: Setup) -> Iterator[Cell]:
    """Yield every cell of the study at the setup's scale."""
    yield from _chapter_2_count_cells(setup)
    yield from _monte_carlo_and_genetic_cells(setup)
    for d in setup.pick(smoke=[2], quick=[2, 3], paper=[2, 3]):
        yield from _candidate_and_box_cells(setup, d)
    yield from _tessellation_cells(setup)
    for method in published.SAMPLERS:
        yield from _chapter_3_count_cells(setup, method)
        yield from _fixed_size_cells(setup, method)
    yield from _too_far_cells(setup)
    yield _collapse_cell(setup)
    yield _pictures_cell(setup)


def probes() -> Iterator[Probe]:
    """Yield the small cells that `doebench check` watches."""
    coarse = {"budget": 200, "test_points": 1000, "growth": 1.3}
    ackley = {"case": "ackley", "function": "ackley", "measure": "aee", "target": 0.2, **coarse}
    yield Probe(cell=_modelling_cell("growing", "voronoi", [ackley], d=2, replicates=8, needed=8), column="n")
    peaks = {"case": "peaks-3", "function": "peaks", "measure": "rmse", "target": 0.1, **coarse}
    for method in ("lola-voronoi", "model-error"):
        yield Probe(cell=_modelling_cell("adaptive", method, [peaks], d=2, replicates=8, needed=8), column="n")


def _modelling_cell(
    experiment: str, method: str, problems: list[_Problem], d: int, replicates: int, needed: int
) -> Cell:
    """Return a cell that fits models to problems. If it has all the replicates it needs, each is a job of its own."""
    modules = set()
    for problem in problems:
        modules.add(model_types.module_of(problem.get("model", "kriging")))
        modules.add(str(testfunctions.module_of(problem["function"])))
    return Cell(
        experiment=experiment,
        measure=_MODELLING_MEASURES[experiment],
        method=method,
        dimension=d,
        replicates=replicates,
        needed=needed,
        options={"effort": 0.1} if method == "lhd-maximin" else {},
        settings={"problems": problems},
        uses=tuple(sorted(modules)),
        block=1 if replicates == needed else None,
    )


def _chapter_2_count_cells(setup: Setup) -> Iterator[Cell]:
    """Yield the cells of Tables 2.3 to 2.5, and lhd-joseph's again with the toolbox's annealer."""
    test_points = setup.pick(smoke=200, quick=4000, paper=10_000)
    ackley = _chapter_2_problem(setup, "ackley", target=0.1, test_points=test_points)
    lna = _chapter_2_problem(setup, "lna", target=LNA_TARGET, test_points=test_points)
    truss = _chapter_2_problem(setup, "truss", target=0.05, test_points=setup.pick(smoke=50, quick=900, paper=2500))
    for method in published.INPUT_BASED:
        if method in published.ONE_SHOT:
            cell = _one_shot_cell(setup, method, [ackley, lna, truss])
        else:
            cell = _sequential_cell(setup, method, [ackley, lna, truss])
        yield cell
        if method == "lhd-joseph" and setup.scale != "smoke":
            yield replace(cell, change=WALK.name, stand_in="joseph-walk")


def _chapter_2_problem(setup: Setup, function: str, target: float, test_points: int) -> _Problem:
    """Return a problem for interpolating Gaussian Kriging, judged by its average Euclidean error (AEE)."""
    return {
        "case": function,
        "function": function,
        "measure": "aee",
        "target": target,
        "budget": setup.pick(smoke=200, quick=500, paper=600),
        "test_points": test_points,
        "model_options": {"kernel": "gaussian", "nugget": 0},
        "growth": setup.pick(smoke=1.5, quick=1.1, paper=1.04),
        "halvings": setup.pick(smoke=1, quick=2, paper=2),
    }


def _one_shot_cell(setup: Setup, method: str, problems: list[_Problem]) -> Cell:
    """Return the cell of a method that makes a new design at each size from 50 to 300."""
    replicates = setup.pick(smoke=1, quick=2, paper=_REPLICATES)
    cell = _modelling_cell("sized", method, problems, d=2, replicates=replicates, needed=_REPLICATES)
    step = setup.pick(smoke=125, quick=10, paper=10)
    return replace(cell, settings=cell.settings | {"sizes": list(range(50, 301, step))})


def _sequential_cell(setup: Setup, method: str, problems: list[_Problem]) -> Cell:
    """Return the cell of a method whose design grows until it meets the target."""
    if setup.scale == "smoke":
        # At this scale even a deterministic method's count is too coarse to be final.
        replicates = 1
        needed = _REPLICATES
    elif method == "delaunay":
        # It is deterministic, but breaks ties by the order of the axes, so each replicate turns its design.
        needed = _SYMMETRIES_OF_THE_SQUARE
        replicates = 4 if setup.scale == "quick" else needed
    else:
        replicates, needed = setup.counts(method, smoke=1, quick=3, paper=_REPLICATES)
    return _modelling_cell("growing", method, problems, d=2, replicates=replicates, needed=needed)


def _sweep_cell(setup: Setup, experiment: str, method: str, d: int, option: str, values: list[int]) -> Cell:
    """Return a cell that makes and times a design of 144 points for each value of one option."""
    replicates, needed = setup.counts(method, smoke=1, quick=2, paper=_REPLICATES)
    return Cell(
        experiment=experiment,
        measure=f"{_HERE}.option_sweeps:timed_sweep",
        method=method,
        dimension=d,
        replicates=replicates,
        needed=needed,
        settings={"n": 144, "option": option, "values": values},
        block=2,
    )


def _monte_carlo_and_genetic_cells(setup: Setup) -> Iterator[Cell]:
    """Yield the cells of Figures 2.4 to 2.6."""
    candidates = setup.pick(smoke=[50, 250], quick=[50, 250, 2000], paper=[50, 250, 2000, 10_000, 50_000])
    yield _sweep_cell(setup, "monte-carlo", "mc-intersite-proj", d=2, option="k", values=candidates)

    generations = setup.pick(smoke=[5, 50], quick=[50, 100, 250, 1000], paper=[50, 100, 250, 1000, 2000])
    yield Cell(
        experiment="genetic",
        measure=f"{_HERE}.genetic:timed_designs",
        method="",
        dimension=2,
        replicates=setup.pick(smoke=1, quick=2, paper=_REPLICATES),
        needed=_REPLICATES,
        settings={"values": generations},
    )


def _candidate_and_box_cells(setup: Setup, d: int) -> Iterator[Cell]:
    """Yield one dimension's cells of Figures 2.19, 2.20, 2.22 and 2.23, which vary k, and of Figure 2.26."""
    candidates = setup.pick(smoke=[1, 50], quick=[1, 5, 50, 200, 1000], paper=[1, 5, 20, 50, 200, 2000, 10_000])
    for method in ("mc-intersite-proj", "mc-intersite-proj-th"):
        yield _sweep_cell(setup, "k", method, d, option="k", values=candidates)
    boxes = [1, 50, 100] if setup.scale == "smoke" else [1, 5, 10, 25, 50, 75, 100, 200, 500]
    yield _sweep_cell(setup, "boxes", "optimizer-intersite", d, option="boxes", values=boxes)


def _tessellation_cells(setup: Setup) -> Iterator[Cell]:
    """Yield the cells of Figures 2.13 and 2.14, and the latter's again with each other measure of error."""
    largest_dimension = setup.pick(smoke=4, quick=6, paper=7)
    sizes = setup.pick(smoke=[50, 100], quick=[50, 100, 200, 400], paper=[50, 100, 200, 400, 800])
    yield Cell(
        experiment="qhull",
        measure=f"{_HERE}.tessellations:qhull_seconds",
        method="",
        dimension=0,
        settings={"dimensions": list(range(2, largest_dimension + 1)), "sizes": sizes},
    )
    random_points = [10, 100, 1000, 10_000, 30_000]
    if setup.scale != "smoke":
        random_points += [100_000, 1_000_000]
    volumes = Cell(
        experiment="volumes",
        measure=f"{_HERE}.tessellations:volume_errors",
        method="",
        dimension=3,
        replicates=setup.pick(smoke=1, quick=4, paper=_REPLICATES),
        needed=_REPLICATES,
        settings={"probes": random_points},
    )
    yield volumes
    for average, change in RELATIVE_ERROR.items():
        yield replace(volumes, change=change.name, settings=volumes.settings | {"average": average})


def _chapter_3_count_cells(setup: Setup, method: str) -> Iterator[Cell]:
    """Yield a method's cells of Table 3.2: in the thesis's own set-up, and with the library's methods and models."""
    peaks = [
        _chapter_3_problem(setup, "peaks-3", function="peaks", model="kriging", budget=1500),
        _chapter_3_problem(setup, "peaks-5", function="peaks-5", model="kriging", budget=1500),
        _chapter_3_problem(setup, "peaks-8", function="peaks-8", model="kriging", budget=1500),
    ]
    others = [
        _chapter_3_problem(setup, "lna rbf", function="lna", model="rbf", budget=1500),
        _chapter_3_problem(setup, "lna rational", function="lna", model="rational", budget=2500),
    ]
    networks = [
        _chapter_3_problem(setup, "lna network", function="lna", model="network", budget=1000),
        _chapter_3_problem(setup, "shekel-2", function="shekel-five-2", model="network", budget=1000),
        _chapter_3_problem(setup, "shekel-3", function="shekel-five-3", model="network", budget=1000),
        _chapter_3_problem(setup, "shekel-4", function="shekel-five-4", model="network", budget=1000),
    ]
    generations = setup.pick(smoke=0, quick=1, paper=_GENERATIONS)
    for name, problems, quick_replicates in (("peaks", peaks, 2), ("kernels", others, 1), ("networks", networks, 1)):
        replicates = setup.pick(smoke=1, quick=quick_replicates, paper=_REPLICATES)
        cell = _modelling_cell("toolbox", method, problems, d=0, replicates=replicates, needed=_REPLICATES)
        yield replace(cell, case=name, settings=cell.settings | {"generations": generations})

    if setup.scale != "quick":
        bisection = {"growth": setup.pick(smoke=1.5, quick=1.3, paper=1.25), "halvings": setup.pick(0, 2, 3)}
        problems = [problem | bisection for problem in (peaks if setup.scale == "smoke" else peaks + others + networks)]
        replicates = 1 if setup.scale == "smoke" else _LIBRARY_REPLICATES
        yield _modelling_cell("adaptive", method, problems, d=0, replicates=replicates, needed=_LIBRARY_REPLICATES)


def _chapter_3_problem(setup: Setup, case: str, function: str, model: str, budget: int) -> _Problem:
    """Return a problem of Table 3.2. `budget` is that of the paper scale, and the other scales cut it."""
    quick_budget = min(budget, 750 if model == "kriging" else 200)
    return {
        "case": case,
        "function": function,
        "measure": "rmse",
        "target": LNA_TARGET if function == "lna" else published.TARGET_ERROR,
        "budget": setup.pick(smoke=34, quick=quick_budget, paper=budget),
        "model": model,
        "test_points": setup.pick(smoke=200, quick=4000, paper=10_000),
        # The step between searches while the error is far from the target.
        "growth": setup.pick(smoke=3, quick=2 if model == "network" else 1.4, paper=1.5 if model == "network" else 1.2),
    }


def _fixed_size_cells(setup: Setup, method: str) -> Iterator[Cell]:
    """Yield a method's cells of Table 3.1: one for the two networks, and one for the other types of model."""
    shared = {
        "function": published.FIXED_SIZE_FUNCTION,
        "measure": "rrse",
        "target": 0,
        "budget": setup.pick(smoke=50, quick=100, paper=published.LAST_SIZE),
        "grid": setup.pick(smoke=6, quick=20, paper=20),
    }
    needed = published.FIXED_SIZE_REPLICATES
    replicates = setup.pick(smoke=1, quick=1, paper=needed)
    generations = setup.pick(smoke=0, quick=0, paper=_FIXED_SIZE_GENERATIONS)
    for name, models in (("networks", ["network", "light-network"]), ("kernels", ["kriging", "ls-svm", "rbf"])):
        problems = [{"case": model, "model": model, **shared} for model in models]
        cell = _modelling_cell("fixed", method, problems, d=3, replicates=replicates, needed=needed)
        yield replace(cell, case=name, settings=cell.settings | {"generations": generations})


def _too_far_cells(setup: Setup) -> Iterator[Cell]:
    """Yield the cell of Figure 3.11, and the same with the toolbox's rule."""
    cell = Cell(
        experiment="too-far",
        measure=f"{_HERE}.too_far:scores_by_size",
        method="lola-voronoi",
        dimension=2,
        replicates=setup.pick(smoke=2, quick=3, paper=_REPLICATES),
        needed=_REPLICATES,
        settings={"n": setup.pick(smoke=100, quick=1000, paper=1000)},
        uses=("testfunctions.peaks",),
    )
    yield cell
    yield replace(cell, change=TOOLBOX_RULE.name, settings=cell.settings | {"as_in_toolbox": True})


def _collapse_cell(setup: Setup) -> Cell:
    """Return the cell of Figure 4.2. Its last size tests whether the error goes on rising."""
    test_points = setup.pick(smoke=200, quick=4000, paper=10_000)
    problem = {"case": "lna", "function": "lna", "measure": "rrse", "target": 0, "test_points": test_points}
    problems = [problem | {"budget": setup.pick(smoke=144, quick=304, paper=304)}]
    replicates = setup.pick(smoke=1, quick=3, paper=_REPLICATES)
    cell = _modelling_cell("collapse", "lola-voronoi", problems, d=2, replicates=replicates, needed=_REPLICATES)
    return replace(cell, settings=cell.settings | {"generations": 0}, block=None)


def _pictures_cell(setup: Setup) -> Cell:
    """Return the cell that makes the designs for `lola_pictures`."""
    return Cell(
        experiment="pictures",
        measure=f"{_HERE}.picture_runs:lola_designs",
        method="lola-voronoi",
        dimension=2,
        settings={
            "resonator": setup.pick(smoke=[24, 50, 75, 100], quick=[24, 250, 500, 1000], paper=[24, 500, 1000, 2000]),
        },
        uses=("testfunctions.peaks", "testfunctions.lna", "testfunctions.shekel", "testfunctions.resonator"),
    )
