"""The cells of the study, for Tables 2 to 5. A cell of dimension 0 covers sizes of several dimensions."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from experiments.engine.cells import Cell, Change, Setup
from experiments.papers.viana import published

# The paper ran each search once. Our paper scale runs it this many times, which gives the spread of one run.
REPLICATES = 10
# Our own targets are the slowest to measure, and need fewer.
_TARGET_REPLICATES = 3
# The experiments whose jobs are started first.
LONG = {"times", "starts"}

# The number of swaps is chosen on the rows in two inputs, and then tested on those in three to five.
FEWER_SWAPS = {
    swaps: Change(
        name=f"swaps-{swaps}",
        text=f"J = {swaps} swaps in each of ESEA's iterations, in place of up to 50",
        constant="J",
        fitted_on=("×2",),
    )
    for swaps in (2, 5, 10, 20)
}
OLD_TERMS = Change(
    name="old-terms",
    text="the old terms of Equation 10 computed again, where we keep each point's sum",
    documented_in="Equation 10, which subtracts them one by one",
)
CHANGES = [*FEWER_SWAPS.values(), OLD_TERMS]

_HERE = "experiments.papers.viana"
_UNLIMITED_CYCLES = 1_000_000


def cells(setup: Setup) -> Iterator[Cell]:
    """Yield every cell of the study at the setup's scale."""
    yield from _evaluation_time_cells(setup)
    yield _search_time_cell(setup)
    yield from _energy_cells(setup)
    yield from _start_cells(setup)


def _replicates(setup: Setup) -> int:
    return setup.pick(smoke=1, quick=2, paper=REPLICATES)


def _options_as_printed(setup: Setup) -> dict[str, Any]:
    """Return the paper's options for ESEA. It stops after 100 cycles without gain; the smoke scale cuts it short."""
    cycles = setup.pick(smoke=20, quick=_UNLIMITED_CYCLES, paper=_UNLIMITED_CYCLES)
    return {"t": 1, "inner_loop": "viana", "alpha2": 0.8, "cycles": cycles}


def _evaluation_time_cells(setup: Setup) -> Iterator[Cell]:
    """Yield the cell of Table 2, and the same with the old terms computed again."""
    cell = Cell(
        experiment="evaluation",
        measure=f"{_HERE}.evaluation:time_ratio",
        method="",
        dimension=0,
        replicates=_replicates(setup),
        needed=REPLICATES,
        settings={"sizes": list(published.TIME_RATIO), "old_terms": False},
    )
    yield cell
    yield replace(cell, change=OLD_TERMS.name, settings=cell.settings | {"old_terms": True})


def _search_time_cell(setup: Setup) -> Cell:
    """Return the cell of Table 3."""
    return Cell(
        experiment="times",
        measure=f"{_HERE}.searches:from_each_start",
        method="esea",
        dimension=0,
        replicates=setup.pick(smoke=1, quick=1, paper=_TARGET_REPLICATES),
        needed=_TARGET_REPLICATES,
        options=_options_as_printed(setup),
        settings={"sizes": list(published.SECONDS), "starts": ["random"]},
    )


def _energy_cells(setup: Setup) -> Iterator[Cell]:
    """Yield the cells of Table 4: ESEA's, the same with fewer swaps, and lhd-maximin's on the energy itself."""
    esea = Cell(
        experiment="energy",
        measure=f"{_HERE}.searches:designs",
        method="esea",
        dimension=0,
        replicates=_replicates(setup),
        needed=REPLICATES,
        options=_options_as_printed(setup),
        settings={"sizes": list(published.ENERGY)},
    )
    yield esea
    yield from _with_fewer_swaps(setup, esea)
    yield replace(
        esea,
        experiment="best-energy",
        measure=f"{_HERE}.best_energy:designs",
        method="lhd-maximin",
        replicates=min(esea.replicates, _TARGET_REPLICATES),
        needed=_TARGET_REPLICATES,
        options={"criterion": "audze-eglais", "effort": setup.pick(smoke=0.01, quick=0.1, paper=1.0)},
    )


def _start_cells(setup: Setup) -> Iterator[Cell]:
    """Yield the cells of Table 5, one for each dimension, and the same with fewer swaps an iteration."""
    for dimension in (2, 4, 5):
        sizes = [(n, d) for n, d in published.SEARCHES if d == dimension]
        cell = Cell(
            experiment="starts",
            measure=f"{_HERE}.searches:from_each_start",
            method="esea",
            dimension=dimension,
            replicates=_replicates(setup),
            needed=REPLICATES,
            options=_options_as_printed(setup),
            settings={"sizes": sizes, "starts": list(published.STARTS)},
            block=5,
        )
        yield cell
        yield from _with_fewer_swaps(setup, cell)


def _with_fewer_swaps(setup: Setup, cell: Cell) -> Iterator[Cell]:
    """Yield the cell again with each smaller number of swaps in an iteration."""
    if setup.scale == "smoke":
        return
    for swaps, change in FEWER_SWAPS.items():
        options = cell.options | {"most_swaps": swaps}
        yield replace(cell, replicates=5, needed=5, options=options, change=change.name, stand_in="esea-few-swaps")
