"""Makes the single lola-voronoi designs that the pictures of chapters 3 and 4 show."""

import numpy as np

import testfunctions
from designs.sequential_design import SequentialDesign
from designs.space.space import Space
from designs.support.arrays import Floats
from experiments.engine.cells import Row, Trial
from testfunctions import Function


def _flat_then_wavy(x: Floats) -> Floats:
    return np.sin(30 * x**4) * x**2


ONE_INPUT = Function("wavy", _flat_then_wavy, [(0, 1)], "after Figure 3.1")


def lola_designs(trial: Trial) -> list[Row]:
    """Return a row with a design for each function.

    The setting `resonator` lists the sizes that Figure 3.13 shows, and every row hands it on as `stages`.
    """
    stages = trial.cell.settings["resonator"]
    functions_and_sizes = [
        (ONE_INPUT, 40),
        (testfunctions.get("peaks-5"), 150),
        (testfunctions.get("lna"), 150),
        (testfunctions.get("shekel-five-2"), 150),
        (testfunctions.get("resonator"), stages[-1]),
    ]
    rows = []
    for function, n in functions_and_sizes:
        rows.append({"case": function.name, "points": _sample(trial, function, n), "stages": stages})
    return rows


def _sample(trial: Trial, function: Function, n: int) -> Floats:
    """Return n points in the unit cube, each chosen with the outputs of all those before it."""
    method = trial.method(initial=20 if function.d == 2 else 5)
    design = SequentialDesign(Space.unit(function.d), method, trial.seed)
    for _ in range(n):
        x = design.ask()
        design.tell(x, function.on_unit(x))
    return design.x
