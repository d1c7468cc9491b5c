from collections.abc import Iterator
from typing import Any

from designs import registry
from experiments import peers
from experiments.grid import Cell, Setup
from experiments.measures import suite

_HERE = "experiments.studies.leaderboard"
# With fewer, the best of so many methods on one function is mostly the luckiest.
REPLICATES = 8
# Its errors set the targets, so it gets twice the replicates.
REFERENCE = "sobol"
SIZES = [17, 23, 30, 41, 54, 72, 97, 129, 156]
# lhd-maximin's default effort would take most of the study's time, since each size is a new design.
_OPTIONS: dict[str, dict[str, Any]] = {"sobol": {"scramble": True}, "lhd-maximin": {"effort": 0.02}}


def cells(setup: Setup) -> Iterator[Cell]:
    functions = setup.pick(["branin", "franke", "otl-circuit"], suite.FUNCTIONS, suite.FUNCTIONS)
    shared = {
        "functions": functions,
        "sizes": SIZES[: setup.pick(3, 6, None)],
        # On a narrow peak, the error of 2,000 points hangs on the few that lie near it.
        "test_points": setup.pick(300, 1000, 8192),
    }
    shared["dimensions"] = setup.pick([2], [2, 3, 4], [2, 3, 4])
    installed = [name for name in peers.installed() if setup.scale != "smoke" and name not in setup.plugins]
    for name in [*setup.methods(), *installed]:
        counts = (
            (1, 1) if registry.find(setup.reference(name)).deterministic else (setup.pick(1, 1, REPLICATES), REPLICATES)
        )
        yield Cell(
            "methods",
            f"{_HERE}.trials:everything",
            name,
            0,
            *((setup.pick(1, 3, 2 * REPLICATES), 2 * REPLICATES) if name == REFERENCE else counts),
            options=_OPTIONS.get(name, {}),
            settings=shared,
            uses=suite.modules(functions),
            block=1 if setup.scale == "paper" else None,
        )
