"""The figures and tables of the study's report. Each is drawn from the table of the same name."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from experiments.analysis import charts
from experiments.analysis.charts import Exhibit
from experiments.analysis.tidy import where
from experiments.papers.crombecq2011 import optimal_hypercubes
from experiments.papers.crombecq2011.claims import OPTIMIZER_SHARE
from experiments.papers.crombecq2011.grid import NEW_METHODS, N

_COLOURS = {"in the paper": charts.BLUE, "added here": charts.ORANGE, "the catalogue": charts.GREY}
# The paper gives the new methods' projected distance as "about 50% worse" than lhd-optimal's.
_PROJECTED_SHARE = 0.5
_DOMAIN = {2: "[−1, 1]²", 3: "[−1, 1]³", 4: "[−1, 1]⁴"}


def _optimal(metric: str, d: int) -> float:
    """Return one of lhd-optimal's distances."""
    return optimal_hypercubes.intersite(d) if metric == "intersite" else optimal_hypercubes.PROJECTED


def _published(metric: str, d: int) -> dict[str, float]:
    """Return the distances at 144 points that the paper's text gives as shares of lhd-optimal's, by method."""
    if metric == "intersite":
        shares = {"optimizer-intersite": OPTIMIZER_SHARE[d]}
    else:
        methods = NEW_METHODS if d == 2 else ["optimizer-intersite", "mc-intersite-proj-th"]
        shares = dict.fromkeys(methods, _PROJECTED_SHARE)
    return {method: share * _optimal(metric, d) for method, share in shares.items()}


def comparison(table: pd.DataFrame) -> Figure:
    """Draw Figure 11, 13 or 14: a bar for each method, coloured by where the method comes from."""
    d = table["dimension"].iloc[0]
    figure, parts = charts.facets(table, "metric", size=(5.4, 2 + 0.1 * len(table)))
    for ax, rows in parts:
        metric = rows["metric"].iloc[0]
        colours = [_bar_colour(row.method, row.in_paper) for row in rows.itertuples()]
        charts.bars(ax, rows.assign(published=rows["method"].map(_published(metric, d))), colours=colours)
        charts.reference_line(ax, x=_optimal(metric, d), linestyle="--", label="lhd-optimal")
        _share_axis(ax, _optimal(metric, d))
        ax.set(title="", xlabel=f"{metric} distance on {_DOMAIN[d]}; higher is better")
        ax.locator_params(axis="x", nbins=5)
    origins = [Patch(color=colour, label=origin) for origin, colour in _COLOURS.items()]
    marks, _ = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles=[*origins, *marks], loc="outside lower center", ncols=5)
    return figure


def _share_axis(ax: Axes, optimal: float) -> None:
    """Add a scale along the top in which the paper's text speaks."""
    top = ax.secondary_xaxis("top", functions=(lambda x: np.divide(x, optimal), lambda x: np.multiply(x, optimal)))
    top.set_xlabel("share of lhd-optimal's")


def _bar_colour(method: str, in_paper: bool) -> str:
    if method == "lhd-optimal":
        return _COLOURS["the catalogue"]
    return _COLOURS["in the paper" if in_paper else "added here"]


def option_sweep(table: pd.DataFrame, symbol: str, method: str, chosen: float) -> Figure:
    """Draw Figure 9 or 10: both distances against an option of a method, of which the paper chose one value."""
    figure, parts = charts.facets(table, "metric", size=(4.6, 3.6))
    for ax, rows in parts:
        metric = rows["metric"].iloc[0]
        theirs = np.where(np.isclose(rows[symbol], chosen), _published(metric, d=2).get(method, np.nan), np.nan)
        charts.curves(ax, rows.assign(line=method, published=theirs), x=symbol, by="line", marker="o")
        charts.reference_line(ax, y=_optimal(metric, d=2), linestyle="--", label="lhd-optimal")
        charts.reference_line(ax, x=chosen, linestyle=":", label=f"the paper's choice, {symbol} = {chosen}")
        ax.set(title="", ylabel=f"{metric} distance", ylim=(0, None))
    charts.legend(figure)
    return figure


def growth(table: pd.DataFrame) -> Figure:
    """Draw Figure 12: both distances against the number of points, with the published ones of the best method."""
    best = "optimizer-intersite"
    # sfflhd lies so far below the paper's methods that they could no longer be told apart.
    shown = table[table["method"] != "sfflhd"]
    figure, parts = charts.facets(shown, "metric", size=(5.6, 5))
    for ax, rows in parts:
        metric = rows["metric"].iloc[0]
        is_published = (rows["method"] == best) & (rows["n"] == N)
        theirs = np.where(is_published, _published(metric, d=2)[best], np.nan)
        ax.set_yscale("log")
        charts.curves(ax, rows.assign(published=theirs), x="n", by="method")
        ax.set(title="", xlabel="number of points", ylabel=f"{metric} distance")
    charts.legend(figure, columns=4)
    return figure


def stages(table: pd.DataFrame) -> Figure:
    """Draw Figure 3 or 7: each stage of a refinement scheme on its grid, with the new points in another colour."""
    figure, parts = charts.facets(table, "panel", columns=4, size=(2.8, 3.1))
    for ax, rows in parts:
        charts.dots(ax, rows[~rows["new"]], label="earlier")
        charts.dots(ax, rows[rows["new"]], colour=charts.ORANGE, label="new")
        charts.square(ax, lower=-1, upper=1, lines=rows["x1"].nunique() - 1)
    charts.legend(figure)
    return figure


def hypercubes(table: pd.DataFrame) -> Figure:
    """Draw Figure 4: Latin hypercubes with their cells."""
    figure, parts = charts.facets(table, "panel", size=(3.4, 3.4))
    for ax, rows in parts:
        charts.dots(ax, rows)
        charts.square(ax, lower=-1, upper=1, lines=len(rows))
    return figure


def four_points(table: pd.DataFrame) -> Figure:
    """Draw Figure 5: designs whose points are numbered in order, with each design's distances in its title."""
    figure, parts = charts.facets(table, "panel", size=(3.6, 3.8))
    for ax, rows in parts:
        charts.dots(ax, rows, size=170, clip_on=False)
        for _, point in rows.iterrows():
            ax.text(point["x1"], point["x2"], point["order"], color="white", ha="center", va="center", zorder=4)
        charts.square(ax, lower=-1, upper=1)
        # Every row holds the distances of its whole design.
        scores = rows.iloc[0]
        ax.set_title(f"{scores['panel']}\nintersite {scores['intersite']:.2f}, projected {scores['projected']:.2f}")
    return figure


def threshold(table: pd.DataFrame) -> Figure:
    """Draw Figure 8: the projected distance, and in white, as in the paper, where it passes the threshold."""
    figure, parts = charts.facets(table, "panel", size=(4.0, 3.4))
    for ax, rows in parts:
        cells = where(rows, role="surface")
        if cells["value"].isin([0, 1]).all():
            charts.surface(ax, cells, cmap=ListedColormap([charts.GREY, "white"]), bar=False)
        else:
            charts.surface(ax, cells)
        charts.dots(ax, where(rows, role="point"), colour=charts.ORANGE, edgecolors="black", clip_on=False)
    return figure


def _comparison_caption(d: int) -> str:
    return (
        f"Mean intersite and projected distance of 144 points in {d}-D, with 95% intervals. "
        "lhd-optimal is the catalogue of spacefillingdesigns.nl. The published values are the shares of it that the "
        'paper\'s text gives; that of the projected distance is only "about 50%".'
    )


def _sweep_exhibit(name: str, symbol: str, method: str, chosen: float) -> Exhibit:
    caption = (
        f"The effect of {symbol} on {method}: mean distances of 144 points in 2-D, with 95% intervals. "
        "The published value is the text's \"about 50%\" of lhd-optimal's."
    )
    return Exhibit(name=name, caption=caption, draw=partial(option_sweep, symbol=symbol, method=method, chosen=chosen))


EXHIBITS = [
    Exhibit(name="figure-11", caption=_comparison_caption(d=2), draw=comparison),
    Exhibit(name="figure-13", caption=_comparison_caption(d=3), draw=comparison),
    Exhibit(name="figure-14", caption=_comparison_caption(d=4), draw=comparison),
    Exhibit(
        name="figure-12",
        caption=(
            "Mean distances as the design grows, in 2-D, with 95% intervals. "
            "lhd-maximin stands in for lhd-optimal, with a new design for each size. The table adds sfflhd. "
            "The published values are optimizer-intersite's at 144 points."
        ),
        draw=growth,
    ),
    _sweep_exhibit("figure-09", symbol="α", method="mc-intersite-proj-th", chosen=0.5),
    _sweep_exhibit("figure-10", symbol="β", method="optimizer-proj", chosen=0.3),
    Exhibit(
        name="table-2",
        caption="Granularity. lhd-nested adds points singly, but is Latin only at 2^p + 1 of them.",
    ),
    Exhibit(name="all-metrics", caption="The median of every metric at 144 points, in the unit cube."),
    Exhibit(name="figure-03", caption="The factorial refinement scheme.", draw=stages),
    Exhibit(name="figure-04", caption="A good and a bad Latin hypercube.", draw=hypercubes),
    Exhibit(
        name="figure-05",
        caption="The best third point (left) leads to the worse design of four.",
        draw=four_points,
    ),
    Exhibit(
        name="figure-06",
        caption="The weighted criteria for a 21st point, and their sum. The dots are the 20 points so far.",
        draw=charts.surface_panels,
    ),
    Exhibit(name="figure-07", caption="The Latin hypercube refinement scheme, from m = 3.", draw=stages),
    Exhibit(
        name="figure-08",
        caption="The projected distance, and its threshold for α = 0.5. The dots are the 12 points so far.",
        draw=threshold,
    ),
    charts.CAUSES,
]
