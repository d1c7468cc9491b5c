from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.analysis import charts
from experiments.analysis.charts import Exhibit

_NAMED = 6


def targets_reached(table: pd.DataFrame) -> Figure:
    """The best few of each kind in colour, over all the others in grey."""
    figure, parts = charts.facets(table, "kind", size=(4.2, 4.0))
    for ax, rows in parts:
        for _, line in table.groupby("method"):
            ax.plot(line["runs"], line["value"], color="#e3e5e8", linewidth=0.8)
        ax.set(xscale="log", ylim=(0, 1), ylabel="share of targets reached")
        charts.curves(ax, rows[rows["method"].isin(rows["method"].unique()[:_NAMED])], "runs", "method")
        ax.legend(loc="upper left")
    return figure


def by_function(table: pd.DataFrame) -> Figure:
    runs = table.set_index("method")
    figure = Figure((3.5 + 0.38 * max(runs.shape[1], 6), 1.6 + 0.23 * len(runs)), layout="constrained")
    ax = figure.add_subplot()
    image = ax.imshow(runs / runs.min(), cmap="YlGnBu_r", vmin=1, vmax=2.5, aspect="auto")
    ax.set_xticks(np.arange(runs.shape[1]), runs.columns, rotation=50, ha="right", rotation_mode="anchor")
    ax.set_yticks(np.arange(len(runs)), runs.index)
    ax.grid(False)
    figure.colorbar(image, label="runs over the function's best", extend="max", shrink=0.5)
    return figure


EXHIBITS = [
    Exhibit(
        "leaderboard",
        "Runs that Kriging needs to reach three error targets on each function: a geometric mean, with a miss counted "
        "as twice the budget. Rank limits are 95% bootstrap intervals over the functions. The p-values are Wilcoxon's, "
        "paired by function; those against the first have Holm's correction. Integration is the sample mean's error "
        "over Monte Carlo's. Intersite is the share of the catalogue's distance over all prefixes in 2 to 4-D. Seconds "
        "are for one design.",
    ),
    Exhibit(
        "targets-reached",
        "The share of all functions, targets and replicates reached, misses included.",
        targets_reached,
    ),
    Exhibit("by-function", "Runs to target on each function, with the methods in order of rank.", by_function),
    Exhibit(
        "adaptive",
        "adaptive's runs over each rival's. It was developed without the held-out functions.",
        partial(charts.bar_panels, by="functions", label="over", xlabel="below 1, adaptive needs fewer"),
    ),
    Exhibit("adaptive-by-function", "adaptive beside the best space-filling method on each function."),
    Exhibit(
        "prefixes",
        "The intersite distance of every prefix.",
        partial(
            charts.curve_panels, panel="dimension", x="n", by="method", marker="", ylabel="share of the catalogue's"
        ),
    ),
    Exhibit(
        "geometry", "Means over the prefixes from 20 to 144 points. A one-shot design is meant only for its final size."
    ),
    Exhibit("many-inputs", "anytime's Kriging error over others', on the functions with six or more inputs."),
    Exhibit("targets", "The targets, as RRSE: scrambled Sobol's errors at 38%, 56% and 84% of the budget."),
]
