"""The figures and tables of the study's report. Each is drawn from the table of the same name."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from experiments.analysis import charts
from experiments.analysis.charts import Exhibit
from experiments.analysis.tidy import where
from experiments.papers.giunta.tables import REASONABLE

# The two lists start in the same order, which gives each bound the colour of the method that it is about.
_BOUNDS = {
    "pseudo-Monte Carlo": "pseudo-Monte Carlo bound",
    "quasi-Monte Carlo": "quasi-Monte Carlo bound",
    "classical": "classical bound",
}
_METHODS = {
    "random": "random",
    "hammersley": "hammersley",
    "trapezoid": "trapezoidal rule",
    "lhs": "lhs",
    "sobol": "sobol",
}
_SIZE_LABEL = "number of samples, N"


def binned(table: pd.DataFrame) -> Figure:
    """Draw one of Figures 3 to 7: points as stars, as in the paper, among the borders of their bins."""
    figure, parts = charts.facets(table, "panel", size=(3.4, 3.5))
    for ax, rows in parts:
        charts.dots(ax, rows, size=90, marker="*")
        # A central composite design reaches beyond the square.
        coordinates = rows[["x1", "x2"]].to_numpy()
        charts.square(ax, lower=min(0, coordinates.min()), upper=max(1, coordinates.max()))
        across = rows["bins1"].iloc[0]
        up = rows["bins2"].iloc[0]
        ax.vlines(np.linspace(0, 1, across + 1), 0, 1, color=charts.GREY, lw=0.8)
        ax.hlines(np.linspace(0, 1, up + 1), 0, 1, color=charts.GREY, lw=0.8)
        if len(rows) < across * up:
            _shade_filled_bins(ax, rows, across, up)
    return figure


def _shade_filled_bins(ax: Axes, rows: pd.DataFrame, across: int, up: int) -> None:
    """Shade the bin of each point, since a star near a border seems to lie in two."""
    for x1, x2 in zip(rows["x1"], rows["x2"], strict=True):
        corner = (np.floor(x1 * across) / across, np.floor(x2 * up) / up)
        ax.add_patch(Rectangle(corner, 1 / across, 1 / up, color=charts.BLUE, alpha=0.12, linewidth=0))


def projections(table: pd.DataFrame) -> Figure:
    """Draw Figure 7: each pair of inputs, with the points numbered so that one can be followed across the panels."""
    figure = binned(table)
    for ax, (_, rows) in zip(figure.axes, table.groupby("panel", sort=False), strict=True):
        ax.set(xlabel=rows["across"].iloc[0], ylabel=rows["up"].iloc[0])
        for number, x1, x2 in zip(rows["point"], rows["x1"], rows["x2"], strict=True):
            # The number goes on the side of the star that faces the middle of its bin.
            offset = (8 if x1 % 0.5 < 0.25 else -8, 8 if x2 % 0.5 < 0.25 else -8)
            ax.annotate(str(number), (x1, x2), xytext=offset, textcoords="offset points", ha="center", va="center")
    return figure


def marginals(table: pd.DataFrame) -> Figure:
    """Draw each panel's points on axes that fit them."""
    figure, parts = charts.facets(table, "panel")
    for ax, rows in parts:
        charts.dots(ax, rows, size=9)
        ax.set(xlabel="x1, standard normal", ylabel="x2, from a histogram of three bins")
    return figure


def measured_errors(table: pd.DataFrame) -> Figure:
    """Draw each method's error against N, in a panel for each dimension."""
    figure, parts = charts.facets(table, "panel", columns=2, size=(4.8, 3.6))
    for ax, rows in parts:
        _measured_panel(ax, rows)
    charts.legend(figure, columns=6)
    return figure


def bounds_and_errors(table: pd.DataFrame) -> Figure:
    """Draw Figure 8, 9 or 10: the paper's bounds against N, and beside them our measured errors."""
    d = table["d"].iloc[0]
    figure, (left, right) = charts.panels(2, size=(5.4, 4.8))
    _error_curves(left, where(table, panel="bounds"), _BOUNDS, linestyle="--")
    left.set(title=f"the paper's bounds, {d}-D", ylabel="error bound, with a constant of 1")
    if d == 5:
        first, second = REASONABLE
        charts.reference_line(left, x=first, label="published crossings")
        charts.reference_line(left, x=second)
    _measured_panel(right, where(table, panel="measured"))
    right.set_title(f"measured, {d}-D")
    for ax in (left, right):
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)
    return figure


def _measured_panel(ax: Axes, rows: pd.DataFrame) -> None:
    """Draw the measured errors, and the rate that Table 1 gives for random sampling."""
    _error_curves(ax, rows, _METHODS)
    sizes = where(rows, method="random")["n"]
    ax.plot(sizes, sizes**-0.5, ":", color="black", label="1/√N")
    ax.set_ylabel("error / integrand's standard deviation")


def _error_curves(ax: Axes, rows: pd.DataFrame, names: dict[str, str], linestyle: str = "-") -> None:
    ax.set(xscale="log", yscale="log")
    named = rows.assign(method=rows["method"].map(names))
    charts.curves(ax, named, x="n", by="method", order=list(names.values()), linestyle=linestyle)
    ax.set_xlabel(_SIZE_LABEL)


def _bounds_caption(d: int) -> str:
    return (
        f"{d}-D: the paper's error bounds, and beside them mean measured errors with 95% intervals. "
        "A bound has the colour of the method that it is about."
    )


EXHIBITS = [
    Exhibit(
        name="integration",
        caption="Mean integration error with 95% intervals, over three integrands with known integrals.",
        draw=measured_errors,
    ),
    Exhibit(name="figure-8", caption=_bounds_caption(d=2), draw=bounds_and_errors),
    Exhibit(name="figure-9", caption=_bounds_caption(d=3), draw=bounds_and_errors),
    Exhibit(
        name="figure-10",
        caption=f"{_bounds_caption(d=5)} The paper has the two Monte Carlo bounds cross at N = 100 and 10⁶.",
        draw=bounds_and_errors,
    ),
    Exhibit(name="table-3", caption="Eight Hammersley points in 5-D."),
    Exhibit(
        name="figure-3",
        caption="A central composite design, scaled as in the paper. Our method shrinks it to fit the square.",
        draw=binned,
    ),
    Exhibit(name="figure-4", caption="Pseudo-Monte Carlo sampling.", draw=binned),
    Exhibit(name="figure-5", caption="Stratified sampling with 4 × 3 bins.", draw=binned),
    Exhibit(
        name="figure-6",
        caption="The paper's Latin hypercube sample, one of ours, and a lattice sample. Filled bins are shaded.",
        draw=binned,
    ),
    Exhibit(name="figure-7", caption="The orthogonal array OA(4,3,2,2), in its three projections.", draw=projections),
    Exhibit(
        name="marginals",
        caption="A Latin hypercube with non-uniform marginals, before and after Iman and Conover's reordering.",
        draw=marginals,
    ),
]
