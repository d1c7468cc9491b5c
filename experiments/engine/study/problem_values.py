"""What a study's functions and regions give: test sets, the outputs of runs, and spaces."""

from functools import cache

import numpy as np

from designs.space.fidelity import Fidelity
from designs.space.outputs import Output
from designs.space.space import Space
from designs.support.arrays import Floats
from designs.support.errors import DesignError
from designs.support.seeds import seed_from, stream
from experiments.engine import plugins
from experiments.engine.measures.sample_count import dense_points
from experiments.engine.study.definition import FunctionEntry, RegionEntry
from testfunctions import Function

# A finite-element solution at each test point would take longer than all the fits.
_MOST_TEST_POINTS = {"truss": 1024}


def function_of(entry: FunctionEntry) -> Function:
    """Return the entry's function, in its dimension."""
    return plugins.function(entry.reference, entry.dimension)


def exact_outputs(entry: FunctionEntry, x: Floats, level: int | None = None) -> Floats:
    """Return the function's values at points of the unit cube, or raise a `DesignError` if one is no finite number."""
    function = function_of(entry)
    y = np.asarray((function if level is None else function.at_level(level)).on_unit(x))
    if y.shape != (len(x),) or y.dtype.kind not in "biuf":
        raise DesignError(f"The function {entry.name} must give one finite real number for each point.")
    is_finite = np.isfinite(y)
    if not is_finite.all():
        point = x[np.argmin(is_finite)].round(6).tolist()
        raise DesignError(f"The function {entry.name} is not finite at {point} of the unit cube.")
    return y.astype(float)


@cache
def reference_set(entry: FunctionEntry, size: int) -> tuple[Floats, Floats]:
    """Return up to `size` test points in the unit cube, and the function's values there, without noise."""
    x = dense_points(entry.dimension, min(size, _MOST_TEST_POINTS.get(entry.reference, size)))
    return x, exact_outputs(entry, x)


def noise(entry: FunctionEntry, count: int, seed: int, test_points: int, first_run: int = 0) -> Floats:
    """Return the noise of so many runs from number `first_run` on. It is the same whichever method chose them."""
    if not entry.noise:
        return np.zeros(count)
    rng = stream(seed_from(seed, entry.name, "noise"))
    standard_noise = rng.standard_normal(first_run + count)[first_run:]
    _, truth = reference_set(entry, test_points)
    return entry.noise * truth.std() * standard_noise


def costs_of(entry: FunctionEntry) -> list[float]:
    """Return what a run costs at each fidelity, where one of the finest costs 1."""
    assert entry.cost_ratio is not None
    return [float(entry.cost_ratio) ** -steps for steps in range(len(function_of(entry).coarser), -1, -1)]


def space_for(entry: FunctionEntry) -> Space:
    """Return the problem that a method is given: the unit cube, and then any fidelities as one more input."""
    inputs = list(Space.unit(entry.dimension).inputs)
    if entry.cost_ratio:
        costs = costs_of(entry)
        inputs.append(Fidelity("level", list(range(len(costs))), costs))
    return Space(inputs, outputs=[Output("y", gradient=True)] if entry.gradients else ())


@cache
def space_of(entry: RegionEntry) -> Space:
    """Return the unit cube with the region's constraints. Its inputs are called x1, x2 and so on."""
    return Space.box([0] * entry.dimension, [1] * entry.dimension, constraints=list(entry.constraints))
