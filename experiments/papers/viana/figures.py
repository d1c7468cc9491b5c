"""The figures and tables of the study's report. Each is drawn from the table of the same name."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from designs.support.arrays import Floats
from experiments.analysis import charts, whole_intervals
from experiments.analysis.charts import Exhibit
from experiments.analysis.tidy import where
from experiments.papers.viana import published

# A design of this many levels or more is drawn with small dots, and without a line for each level.
_MANY_LEVELS = 30
# Up to this many levels, each is numbered.
_FEW_LEVELS = 5
_SEARCH_LABELS = {
    "phi_p": "φp of the current design",
    "threshold": "threshold",
    "acceptance": "share of trials accepted",
}
# While it explores, the search warms when the share accepted falls below the first, and cools above the second.
_TURNING_SHARES = (0.1, 0.8)
_SIZE_LABEL = "points × inputs"
_OURS = "ours, with its 95% interval"
_PUBLISHED_MARKERS = {"binary GA": "s", "permutation GA": "^", "ESEA": "D"}
# Table 4's two methods are drawn this many rows above and below the published values.
_OFFSETS = {"esea": -0.22, "lhd-maximin": 0.22}


def evaluation_times(table: pd.DataFrame) -> Figure:
    """Draw Table 2: the time of an incremental evaluation over that of a full one, at each size."""
    figure, (ax,) = charts.panels(1, size=(6.5, 2.8))
    ax.set(xscale="log", xlabel="time of an incremental φp over that of a full one", ylabel=_SIZE_LABEL)
    _beside_published(ax, table, names=list(table["size"]))
    charts.reference_line(ax, x=1, linestyle="--", label="no saving")
    charts.plain_ticks_if_short(ax, table["value"].min(), 1)
    charts.legend(figure)
    return figure


def search_times(table: pd.DataFrame) -> Figure:
    """Draw Table 3: the seconds of a search at each size."""
    figure, (ax,) = charts.panels(1, size=(6.5, 3.8))
    ax.set(xscale="log", xlabel="seconds", ylabel=_SIZE_LABEL)
    _beside_published(ax, table, names=list(table["size"]))
    charts.legend(figure)
    return figure


def energies(table: pd.DataFrame) -> Figure:
    """Draw Table 4: the energy and the evaluations of our searches, beside those of the three published ones."""
    figure, (left, right) = charts.panels(2, size=(5.4, 4.8))
    # The energies span a factor of eight and the methods differ by a few percent, so each size has its own unit.
    energy = where(table, metric="U")
    columns = [f"{algorithm} U" for algorithm in published.ALGORITHMS]
    _algorithms(left, _divided(energy, energy[columns].min(axis=1), columns), metric="U")
    charts.reference_line(left, x=1)
    left.set(xlabel="energy U over the lowest published; lower is better", ylabel=_SIZE_LABEL)
    right.set(xscale="log", xlabel="evaluations of the criterion")
    _algorithms(right, where(table, metric="evaluations"), metric="evaluations")
    charts.legend(figure)
    return figure


def _algorithms(ax: Axes, rows: pd.DataFrame, metric: str) -> None:
    """Draw one quantity of Table 4, with a row for each size."""
    by_size = rows.drop_duplicates("size")
    sizes = list(by_size["size"])
    for colour, (method, offset) in zip(charts.PALETTE, _OFFSETS.items(), strict=False):
        ours = where(rows, method=method)
        if not ours.empty:
            _our_dots(ax, ours, ours["size"].map(sizes.index).to_numpy() + offset, colour, label=f"{method}, ours")
    for algorithm, marker in _PUBLISHED_MARKERS.items():
        colour = charts.RED if algorithm == "ESEA" else "#555"
        _published_marks(ax, by_size[f"{algorithm} {metric}"], marker, colour, label=f"{algorithm}, published")
    charts.name_rows(ax, sizes)
    _lines_between(ax, len(sizes), every=1)


def searches_by_start(table: pd.DataFrame) -> Figure:
    """Draw Table 5: a panel for each quantity, with a row for each size and start."""
    figure, (initial, final, cycles, seconds) = charts.panels(4, columns=2, size=(5.4, 4))
    initial.set(xscale="log", xlabel="initial φp")
    final.set(xlabel="final φp over the published one; lower is better")
    cycles.set(xlabel="cycles")
    seconds.set(xscale="log", xlabel="seconds")
    for ax, metric in {initial: "initial_phi", final: "final_phi", cycles: "cycles", seconds: "seconds"}.items():
        rows = where(table, metric=metric)
        if ax is final:
            # Differences of a few percent would not show on an axis that holds every size.
            rows = _divided(rows, rows["published"], ["published"])
            charts.reference_line(ax, x=1)
        _beside_published(ax, rows, names=list(rows["size"] + ", " + rows["start"]))
        _lines_between(ax, len(rows), every=len(published.STARTS))
    figure.supylabel(f"{_SIZE_LABEL}, and the starting design", fontsize=11)
    charts.legend(figure)
    return figure


def _divided(rows: pd.DataFrame, unit: pd.Series, published_columns: list[str]) -> pd.DataFrame:
    """Return the rows with our estimates and the published values in a unit of each row's own."""
    return rows.assign(**{column: rows[column] / unit for column in ["value", "low", "high", *published_columns]})


def _beside_published(ax: Axes, rows: pd.DataFrame, names: list[str]) -> None:
    """Draw our estimate and the published value on each named row. Dots, unlike bars, need no axis from zero."""
    _our_dots(ax, rows, np.arange(len(rows), dtype=float), charts.BLUE, label=_OURS)
    _published_marks(ax, rows["published"], "D", charts.RED, label="published")
    charts.name_rows(ax, names)


def _our_dots(ax: Axes, rows: pd.DataFrame, positions: Floats, colour: str, label: str) -> None:
    ax.plot(rows["value"], positions, "o", color=colour, markersize=4, label=label)
    whole_intervals.error_bars(ax, positions, rows, color=colour, linewidth=1.2)


def _published_marks(ax: Axes, values: pd.Series, marker: str, colour: str, label: str) -> None:
    ax.plot(values, range(len(values)), marker, color=colour, markerfacecolor="none", markersize=6, label=label)


def _lines_between(ax: Axes, rows: int, every: int) -> None:
    """Draw a faint line after each group of rows that is about one size."""
    for row in range(every, rows, every):
        charts.reference_line(ax, y=row - 0.5, color="#dddddd")


def meshes(table: pd.DataFrame, side: float = 3.4) -> Figure:
    """Draw Latin hypercubes on their levels, with the borders of their blocks. A panel is `side` inches wide."""
    figure, parts = charts.facets(table, "panel", columns=4, size=(side, side + 0.2))
    for ax, rows in parts:
        levels = rows["levels"].iloc[0]
        is_small = levels < _MANY_LEVELS
        # Each of the levels 1..n is the centre of its cell.
        lower = 0.5
        upper = levels + 0.5
        charts.dots(ax, rows, size=30 if is_small else 12)
        charts.square(ax, lower, upper, lines=levels if is_small else 0)
        charts.cell_borders(ax, lower, upper, cells=rows["blocks"].iloc[0], color=charts.GREY, lw=1)
        ticks = _numbered_levels(levels, rows["blocks"].iloc[0])
        ax.set(xticks=ticks, yticks=ticks)
    return figure


def _numbered_levels(levels: int, blocks: int) -> list[int]:
    """Return all of a few levels. Of more, return the first, and the last of each block or of each quarter."""
    step = 1 if levels <= _FEW_LEVELS else levels // (blocks if blocks > 1 else 4)
    return sorted({1, *range(step, levels + 1, step)})


def search(table: pd.DataFrame) -> Figure:
    """Draw φp, the threshold and the acceptance ratio through one search, with each cycle coloured by its phase."""
    figure, axes = charts.panels(3)
    for ax, (column, label) in zip(axes, _SEARCH_LABELS.items(), strict=True):
        ax.plot(table["cycle"], table[column], color=charts.GREY, lw=0.8)
        for colour, (phase, rows) in zip((charts.ORANGE, charts.BLUE), table.groupby("phase"), strict=False):
            ax.scatter(rows["cycle"], rows[column], s=10, color=colour, label=phase, zorder=3)
        ax.set(xlabel="cycle", ylabel=label, yscale="log" if column == "threshold" else "linear")
    for share in _TURNING_SHARES:
        charts.reference_line(axes[-1], y=share, linestyle="--", label="where the threshold turns while exploring")
    charts.legend(figure)
    return figure


EXHIBITS = [
    Exhibit(
        name="table-2",
        caption="The time of an incremental evaluation of φp over that of a full one.",
        draw=evaluation_times,
    ),
    Exhibit(
        name="table-3",
        caption=(
            "Seconds for ESEA to go 100 cycles without improvement. "
            "The published times are of a 1 GHz Pentium III, and 1 stands for less than a second."
        ),
        draw=search_times,
    ),
    Exhibit(
        name="table-4",
        caption=(
            "The energy U and its cost, with 95% intervals. esea minimises φp, and lhd-maximin U itself. "
            "GA is a genetic algorithm. Each published value is of one run."
        ),
        draw=energies,
    ),
    Exhibit(
        name="table-5",
        caption=(
            "ESEA from three starts. Each published value is of one run, and its seconds are of another computer. "
            "The paper's row 1024×10 is read as 1024×5."
        ),
        draw=searches_by_start,
    ),
    Exhibit(name="search", caption="One search at 50×2: the threshold swings while it explores.", draw=search),
    Exhibit(name="figure-1", caption="Two Latin hypercubes of five points.", draw=meshes),
    Exhibit(name="figure-3", caption="Seed designs.", draw=partial(meshes, side=2.4)),
    Exhibit(name="figure-4", caption="The mesh of a 16×2 design, with the seed in its first block.", draw=meshes),
    Exhibit(name="figure-5", caption="How the structured 16×2 design is made.", draw=partial(meshes, side=2.8)),
    Exhibit(name="figure-6", caption="A 16×2 Latin hypercube before and after ESEA.", draw=meshes),
    Exhibit(name="figure-7", caption="Structured Latin hypercubes.", draw=meshes),
    charts.CAUSES,
]
