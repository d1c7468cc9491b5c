"""The figures and tables of the study's report. Each is drawn from the table of the same name."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator

from designs.support.arrays import Floats
from experiments.analysis import charts
from experiments.analysis.charts import Exhibit
from experiments.papers.duan import published

# The figure of Appendix D starts here, since the first batches' differences are a hundred times the later ones.
_FIRST_BATCH_SHOWN = 4
_LAST_BATCH = 16
# For the same reason the borehole's axes in Figure 3 are linear only so far from zero, and logarithmic beyond.
_LINEAR_RANGE = 0.1
# The order of the paper's examples.
_FUNCTIONS = ["borehole", "Rastrigin", "GP θ=5", "GP θ=15"]
_OURS = "ours, with its 95% interval"
_ERROR_NAMES = {"rimse": "the model's own estimate (RIMSE)", "cv": "cross-validation", "rmse": "true RMSE"}
# In Example 1 a batch has three runs, and three batches make an orthogonal array.
_BATCH_RUNS = 3
_ARRAY_RUNS = 9
_FIRST_STAGE_RUNS = 27


def differences(table: pd.DataFrame, columns: int) -> Figure:
    """Draw one of Figures 3 to 6: sfflhd's RMSE minus mmdist's by batch, in a panel for each problem."""
    figure, parts = charts.facets(_in_order_of_examples(table), "panel", columns=columns, size=(3.1, 2.6))
    for ax, rows in parts:
        if rows["function"].iloc[0] == "borehole" and rows["batch"].min() == 1:
            ax.set_yscale("symlog", linthresh=_LINEAR_RANGE)
            ax.yaxis.set_major_formatter("{x:g}")
        charts.reference_line(ax, y=0)
        _our_curve(ax, rows, x="batch")
        ax.xaxis.set_major_locator(MaxNLocator(nbins=6, integer=True))
    figure.supylabel("sfflhd's RMSE minus mmdist's", fontsize=11)
    charts.legend(figure)
    return figure


def appendix(table: pd.DataFrame) -> Figure:
    """Draw Appendix D: a panel for each problem and rival, with the published differences beside ours."""
    shown = _in_order_of_examples(table[table["batch"] >= _FIRST_BATCH_SHOWN])
    shown = shown.assign(pair=shown["panel"] + ": " + shown["rival"])
    columns = 4
    figure, parts = charts.facets(shown, "pair", columns=columns, size=(2.9, 1.7))
    for ax, rows in parts:
        charts.reference_line(ax, y=0)
        _our_curve(ax, rows, x="batch", marker="")
        ax.set(xlabel="", xticks=range(_FIRST_BATCH_SHOWN, _LAST_BATCH + 1, 3))
    for ax in figure.axes[-columns:]:
        ax.set_xlabel("batch")
    figure.supylabel("sfflhd's RMSE minus the rival's", fontsize=11)
    charts.legend(figure)
    return figure


def _in_order_of_examples(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("function", key=lambda names: names.map(_FUNCTIONS.index), kind="stable")


def _our_curve(ax: Axes, rows: pd.DataFrame, x: str, marker: str = "o") -> None:
    charts.curves(ax, rows.assign(line=_OURS), x=x, by="line", marker=marker)


def mean_errors(table: pd.DataFrame, function: str) -> Figure:
    """Draw Table 1 or 2: a panel for each method, all on one scale, with the published errors beside ours."""
    figure, parts = charts.facets(table, "method", columns=5, size=(2.5, 3.2))
    first = figure.axes[0]
    first.set_ylabel("mean squared error")
    for ax in figure.axes[1:]:
        ax.sharey(first)
    for ax, rows in parts:
        ax.set_yscale("log")
        _our_curve(ax, rows, x="batch")
        ax.set_xticks(rows["batch"])
        is_misprint = [(function, row.method, row.batch) in published.MISPRINTS for row in rows.itertuples()]
        if any(is_misprint):
            suspect = rows[is_misprint]
            ax.plot(suspect["batch"], suspect["published"], "x", color=charts.RED, label="probably a misprint")
    charts.legend(figure)
    return figure


def golden_stages(table: pd.DataFrame) -> Figure:
    """Draw the variance of the mean against the levels, with the slope that Proposition 2 predicts."""
    figure, parts = charts.facets(table, "dimension", size=(4.6, 3.6))
    for ax, rows in parts:
        ax.set(xscale="log", yscale="log")
        _our_curve(ax, rows, x="levels")
        # The proposition gives a rate for many levels and no constant, so its line goes through the last stage.
        last = rows.iloc[-1]
        power = -last["dimension"] - 2
        predicted = last["value"] * (rows["levels"] / last["levels"]) ** power
        ax.plot(rows["levels"], predicted, "--", color=charts.RED, label="Proposition 2: slope −(D + 2)")
        ax.set(xlabel="levels of the intermediate grid", ylabel="variance of the mean", xticks=rows["levels"])
        ax.xaxis.set_minor_locator(NullLocator())
    charts.legend(figure)
    return figure


def error_estimates(table: pd.DataFrame) -> Figure:
    """Draw Figure 9: the true error and its two estimates by batch, and the batches at which the paper's run stops."""
    figure, (ax,) = charts.panels(1, size=(8, 5))
    ax.set_yscale("log")
    charts.curves(ax, table.assign(metric=table["metric"].map(_ERROR_NAMES)), x="batch", by="metric", marker="o")
    for batch in sorted(set(published.STOPS.values())):
        charts.reference_line(ax, x=batch, linestyle=":", label="published stops")
    ax.set_ylabel("error in the mean number of available vehicles")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter(NullFormatter())
    charts.legend(figure, columns=3)
    return figure


def first_matrices(table: pd.DataFrame) -> Figure:
    """Draw Figure 1: the design and its levels on the three grids, as matrices with a row for each run."""
    figure, (design, small, big) = charts.panels(3, size=(2.8, 7))
    x = table[["x1", "x2", "x3"]].to_numpy()
    _matrix(design, table, x, title="design X", number_format=".3f")
    _matrix(small, table, _levels(table, "small"), title=f"small grid V\n{table['small_levels'].iloc[0]} levels")
    # The intermediate grid is first refined after these runs, so one matrix serves for both.
    title = f"intermediate grid M,\nand big grid W: {table['big_levels'].iloc[0]} levels"
    _matrix(big, table, _levels(table, "big"), title=title)
    design.set_ylabel("run (batch)")
    return figure


def refined_matrices(table: pd.DataFrame) -> Figure:
    """Draw Figure 2: the levels on the refined intermediate and small grids, of the first 27 runs and of the next."""
    figure, axes = charts.panels(4, columns=4, size=(2.4, 7))
    stages = (table.iloc[:_FIRST_STAGE_RUNS], table.iloc[_FIRST_STAGE_RUNS:])
    matrices = product(stages, {"intermediate": "M", "small": "V"}.items())
    for ax, (rows, (grid, symbol)) in zip(axes, matrices, strict=True):
        title = f"{grid} grid {symbol}\n{rows[f'{grid}_levels'].iloc[0]} levels"
        _matrix(ax, rows, _levels(rows, grid), title=title)
    axes[0].set_ylabel("run (batch)")
    return figure


def _levels(rows: pd.DataFrame, grid: str) -> Floats:
    """Return the levels on one grid, which the table holds as text such as "1 0 2"."""
    return np.array([text.split() for text in rows[grid]], dtype=float)


def _matrix(ax: Axes, rows: pd.DataFrame, entries: Floats, title: str, number_format: str = ".0f") -> None:
    """Write out a matrix, shaded by its entries, with a line after each batch and a heavy one after each array."""
    # The upper half of the colours is too dark to read black text on.
    ax.imshow(entries, cmap="Blues", vmax=2 * entries.max(), aspect="auto")
    for (row, column), entry in np.ndenumerate(entries):
        ax.text(column, row, format(entry, number_format), ha="center", va="center", fontsize=9)
    for runs in range(_BATCH_RUNS, len(rows), _BATCH_RUNS):
        charts.reference_line(ax, y=runs - 0.5, linewidth=2 if runs % _ARRAY_RUNS == 0 else 0.6)
    ax.set_xticks(range(3), ["x1", "x2", "x3"])
    ax.set_yticks(range(len(rows)), [f"{row.run} ({row.batch})" for row in rows.itertuples()], fontsize=8)
    ax.set_title(title)
    ax.grid(False)


def _differences_exhibit(name: str, functions: str, batches: str, columns: int, remark: str = "") -> Exhibit:
    caption = (
        f"{functions}: sfflhd's RMSE minus mmdist's at batches {batches}, with 95% intervals. "
        f"Below zero, sfflhd is better. {remark}"
    )
    return Exhibit(name=name, caption=caption.strip(), draw=partial(differences, columns=columns))


_COMPRESSED = f"The borehole's axes are logarithmic beyond ±{_LINEAR_RANGE}."
_LEGIBLE = "The published values are those of Appendix D that are legible in our copy."
_LINES = "A thin line ends a batch, and a heavy one an orthogonal array on the big grid."

EXHIBITS = [
    _differences_exhibit(
        "figure-3", functions="Borehole and Rastrigin", batches="1 to 6", columns=3, remark=_COMPRESSED
    ),
    _differences_exhibit("figure-4", functions="Borehole and Rastrigin", batches="7 to 16", columns=3, remark=_LEGIBLE),
    _differences_exhibit("figure-5", functions="Gaussian processes", batches="1 to 6", columns=4),
    _differences_exhibit("figure-6", functions="Gaussian processes", batches="7 to 16", columns=4, remark=_LEGIBLE),
    Exhibit(
        name="appendix-d",
        caption=f"Paired RMSE differences against all four rivals, from batch 4 on. {_LEGIBLE}",
        draw=appendix,
    ),
    Exhibit(
        name="table-1",
        caption="Example 5: the squared error of the estimated mean, with batches of 4.",
        draw=partial(mean_errors, function="example5"),
    ),
    Exhibit(
        name="table-2",
        caption="Borehole: the squared error of the estimated mean, with batches of 8.",
        draw=partial(mean_errors, function="borehole"),
    ),
    Exhibit(
        name="golden-stages",
        caption="The variance of the mean at golden stages. Proposition 2's slope is drawn through the last stage.",
        draw=golden_stages,
    ),
    Exhibit(
        name="figure-9",
        caption=(
            "The availability model: mean estimated and true error after each batch, with 95% intervals. "
            "The published values are of one run, and are those that can be read off Table 3."
        ),
        draw=error_estimates,
    ),
    Exhibit(
        name="table-3",
        caption="The stopping rules' minima before and within the last five batches, in the first run.",
    ),
    Exhibit(
        name="figure-1",
        caption=(
            "The first 9 batches of an sFFLHD with D = L = 3, and their levels on its three grids. "
            f"So far the intermediate grid is the big one. {_LINES}"
        ),
        draw=first_matrices,
    ),
    Exhibit(
        name="figure-2",
        caption=f"The same design after 18 batches, on its refined intermediate and small grids. {_LINES}",
        draw=refined_matrices,
    ),
    charts.CAUSES,
]
