"""The figures and tables of the study's report. Each is drawn from the table of the same name."""

from functools import partial

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis import charts
from experiments.analysis.charts import Exhibit
from experiments.papers.thesis import published


def shapes(table: pd.DataFrame) -> Figure:
    """Draw the rows of `geometry_pictures` by their role: any surface, then outlines, points and candidates."""
    figure, parts = charts.facets(table, "panel", size=(4.2, 4.2))
    for ax, rows in parts:
        surface = rows[rows["role"] == "surface"]
        if not surface.empty:
            charts.surface(ax, surface, cmap="YlOrRd", bar=False)
        if "shape" in rows:
            _outlines(ax, rows)
        charts.dots(ax, rows[rows["role"] == "point"], colour="black", size=16)
        candidates = rows[rows["role"] == "candidate"]
        if surface.empty:
            charts.dots(ax, candidates, colour=charts.RED, size=30, marker="x", linewidths=0.9)
        else:
            # Red would be lost on the surface, and there are hundreds of candidates.
            charts.dots(ax, candidates, colour=charts.BLUE, size=8, marker="x", linewidths=0.9)
        charts.square(ax, lower=-1, upper=1)
    return figure


def _outlines(ax: Axes, rows: pd.DataFrame) -> None:
    """Draw a panel's polygons. Those that have a value are filled, and the larger the value, the darker."""
    for _, outline in rows[rows["role"] == "outline"].groupby("shape"):
        fill: str | tuple[float, ...] = "none"
        if "value" in rows and outline["value"].notna().all():
            share_of_largest = outline["value"].iloc[0] / rows["value"].max()
            fill = colormaps["Blues"](0.8 * share_of_largest)
        ax.fill(outline["x1"], outline["x2"], facecolor=fill, edgecolor=charts.GREY)


def scatters(table: pd.DataFrame, columns: int = 4, **labels: str) -> Figure:
    """Draw each panel's points on axes that fit them. `labels` are the axes' `xlabel` and `ylabel`."""
    figure, parts = charts.facets(table, "panel", columns=columns, size=(3.2, 3.3))
    for ax, rows in parts:
        ax.scatter(rows["x1"], rows["x2"], s=_dot_areas(rows), color=charts.BLUE, alpha=0.7, linewidths=0)
        ax.set(box_aspect=1, **labels)
    return figure


def _dot_areas(rows: pd.DataFrame) -> pd.Series | float:
    """Return areas that grow with the column `score`, or else one area that suits the number of dots."""
    if "score" in rows:
        return 5 + 250 * rows["score"] / rows["score"].max()
    return 12 if len(rows) < 100 else 3


def truss_structure(table: pd.DataFrame) -> Figure:
    """Draw Figure 2.36: the truss's beams, the square in which one node may move, and the marked nodes."""
    figure, (ax,) = charts.panels(1, size=(9, 2.5))
    for _, beam in table[table["role"] == "beam"].groupby("shape"):
        ax.plot(beam["x1"], beam["x2"], color="#555")
    square = table[table["role"] == "square"]
    ax.plot(square["x1"], square["x2"], "--", color=charts.ORANGE, label="where it may move")
    nodes = table[~table["role"].isin(["beam", "square"])]
    for colour, (role, node) in zip(charts.PALETTE, nodes.groupby("role"), strict=False):
        charts.dots(ax, node, colour=colour, size=90, label=role)
    ax.set(aspect="equal", ylim=(-0.6, 1.3), xlabel="metres from the clamped root")
    charts.legend(figure)
    return figure


def samples_on_a_curve(table: pd.DataFrame) -> Figure:
    """Draw Figure 3.1: a function of one input, and the samples on it."""
    figure, (ax,) = charts.panels(1, size=(7, 3))
    curve = table[table["role"] == "curve"]
    points = table[table["role"] == "point"]
    ax.plot(curve["x1"], curve["value"], color=charts.GREY)
    ax.plot(points["x1"], points["value"], "o", color=charts.BLUE)
    ax.set(xlabel="input", ylabel="output")
    return figure


def function_maps(table: pd.DataFrame) -> Figure:
    """Draw a heat map of each test function, and name the LNA's inputs as the thesis does."""
    figure = charts.surface_panels(table)
    for ax in figure.axes:
        if ax.get_title() == "lna":
            ax.set(xlabel="W", ylabel="Ls")
    return figure


def runs_as_they_grow(table: pd.DataFrame) -> Figure:
    """Draw Figure 3.17: every run's error, on one scale, with the published means and the best published run."""
    figure, parts = charts.facets(table, "method", columns=2, size=(5.2, 3.8))
    colours = dict(zip(published.FIXED_SIZE, charts.PALETTE, strict=False))
    for ax, rows in parts:
        for case, runs in rows.groupby("case", sort=False):
            colour = colours[str(case)]
            for _, run in runs.groupby("replicate"):
                ax.plot(
                    run["n"], run["value"], color=colour, linewidth=1, label=published.NETWORKS.get(str(case), case)
                )
            ax.plot(published.LAST_SIZE, runs["published"].iloc[0], "D", color=colour, markerfacecolor="none")
        ax.plot([], [], "D", color="black", markerfacecolor="none", label="published mean")
        charts.reference_line(ax, y=published.BEST_ERROR, linestyle="--", label="the best published run")
        ax.set(xlabel="samples", ylabel="RRSE", yscale="log")
        ax.set_ylim(table["value"].min() / 1.5, table["value"].max() * 1.5)
    charts.legend(figure, columns=4)
    return figure


def errors_of_hypercubes(table: pd.DataFrame) -> Figure:
    """Draw the error of each of our hypercubes at Figure 2.35's two sizes, beside that of the thesis's one."""
    figure, (ax,) = charts.panels(1, size=(6, 2.2))
    sizes = list(published.HYPERCUBE_ERRORS)
    ax.plot(table["error"], table["n"].map(sizes.index), "o", color=charts.BLUE, alpha=0.5, label="one of our designs")
    ax.plot(list(published.HYPERCUBE_ERRORS.values()), range(len(sizes)), "D", color=charts.RED, label="published")
    charts.name_rows(ax, [f"{n} points" for n in sizes])
    ax.set(xlabel="average error, in the thesis's scale", xlim=(0, None))
    charts.legend(figure)
    return figure


def distance_by_boxes(table: pd.DataFrame) -> Figure:
    """Draw Figure 2.26, with a line at the number of boxes that the thesis finds enough."""
    figure, parts = charts.facets(table, "dimension", size=(4.6, 3.4))
    for ax, rows in parts:
        ax.set(xscale="log", ylabel="intersite distance at 144 points")
        charts.curves(ax, rows, "boxes", marker="o")
        enough = published.ENOUGH_BOXES[rows["dimension"].iloc[0]]
        charts.reference_line(ax, x=enough, linestyle="--", label="enough, by the thesis")
    charts.legend(figure)
    return figure


def volume_errors(table: pd.DataFrame) -> Figure:
    """Draw Figure 2.14: two measures of the error against the number of random points."""
    named = table.replace({"metric": {"beeq": "BEEQ", "mean_relative": "mean relative error"}})
    draw = partial(_wide_curves, xscale="log", yscale="log", xlabel="random points in all", ylabel="error of volumes")
    return draw(named, x="probes", by="metric")


def collapse_errors(table: pd.DataFrame) -> Figure:
    """Draw the error of both kinds of Kriging, with a line where the thesis's model has collapsed."""
    figure, (ax,) = charts.panels(1, size=(6, 3.8))
    charts.curves(ax, table, "n", by="kriging", marker="o")
    charts.reference_line(ax, x=published.COLLAPSE_SIZES[-1], linestyle="--", label="collapsed in the thesis")
    ax.set(xlabel="samples", ylabel="RRSE", ylim=(0, None))
    charts.legend(figure)
    return figure


_lna_maps = partial(charts.surface_panels, one_scale=True, xlabel="W", ylabel="Ls")
_count_bars = partial(charts.bar_panels, xlabel="samples to reach the target")
_search_bars = partial(charts.bar_panels, by="metric", label="label")
_curves_by_k = partial(
    charts.curve_panels,
    panel="panel",
    x="k",
    columns=2,
    xscale="log",
    xlabel="k, the candidates for each point",
    ylabel="distance at 144 points",
)
_wide_curves = partial(charts.curve_panels, panel="panel", size=(6, 3.8))
_STAND_IN = "lhd-maximin stands in for lhd-optimal."

EXHIBITS = [
    Exhibit(
        name="table-2.3",
        caption=f"Samples that Kriging needs for an average error of 0.1 on Ackley's Path. {_STAND_IN}",
        draw=_count_bars,
    ),
    Exhibit(
        name="table-2.4",
        caption=f"The same on the LNA, whose scale is a reconstruction. {_STAND_IN}",
        draw=_count_bars,
    ),
    Exhibit(
        name="table-2.5",
        caption=f"The same for an error of 0.05 dB on our reconstruction of the truss. {_STAND_IN}",
        draw=_count_bars,
    ),
    Exhibit(
        name="table-3.2",
        caption=(
            "Samples needed for an RMSE of 0.05. A run that fell short counts as its budget, and an arrow marks such a "
            "lower bound."
        ),
        draw=_count_bars,
    ),
    Exhibit(
        name="table-3.2-library",
        title="Table 3.2, with the library's own methods and models",
        caption="The same with single points, and with models that never see the test set. It carries no claims.",
        draw=_count_bars,
    ),
    Exhibit(
        name="table-3.1",
        caption=(
            "With Figure 3.19: the least RRSE on the 3-D LNA, a reconstruction. The published values are at 800 points."
        ),
        draw=partial(charts.bar_panels, xlabel="RRSE"),
    ),
    Exhibit(
        name="figure-3.17",
        caption="The RRSE of each run on the 3-D LNA, as its design grows. The published means are at 800 samples.",
        draw=runs_as_they_grow,
    ),
    Exhibit(
        name="figure-2.4",
        caption="Monte Carlo against a genetic algorithm: 144 points in 2-D.",
        draw=_search_bars,
    ),
    Exhibit(name="figure-2.5", caption="Their aggregate score, Equation 2.3.", draw=_search_bars),
    Exhibit(name="figure-2.6", caption="Their times.", draw=partial(_search_bars, scale="log")),
    Exhibit(
        name="figure-2.13",
        caption="The cost of an exact Voronoi tessellation.",
        draw=partial(_wide_curves, x="n", by="inputs", xscale="log", yscale="log", xlabel="points", ylabel="seconds"),
    ),
    Exhibit(
        name="figure-2.14",
        caption="The error of Voronoi volumes estimated from random points. The first published value is a bound.",
        draw=volume_errors,
    ),
    Exhibit(name="figures-2.19-2.22", caption="mc-intersite-proj with k candidates for each point.", draw=_curves_by_k),
    Exhibit(
        name="figures-2.20-2.23",
        caption="mc-intersite-proj-th with k candidates for each point.",
        draw=_curves_by_k,
    ),
    Exhibit(
        name="figure-2.26",
        caption="optimizer-intersite by the number of boxes searched.",
        draw=distance_by_boxes,
    ),
    Exhibit(
        name="figure-3.11",
        caption='Neighbourhood scores computed, with and without the "too far" rule. The thesis saves 60%.',
        draw=partial(_wide_curves, x="n", by="rule", marker="", xlabel="samples", ylabel="scores computed"),
    ),
    Exhibit(
        name="figure-4.2",
        caption="Kriging of the LNA on lola-voronoi's samples. The thesis's model collapses at 134.",
        draw=_lna_maps,
    ),
    Exhibit(
        name="collapse",
        caption="The error of those models.",
        draw=collapse_errors,
    ),
    Exhibit(
        name="functions",
        caption="The test functions: Figures 2.32, 2.34, 2.37, 3.20, 3.21 and 3.22a.",
        draw=function_maps,
    ),
    Exhibit(
        name="figure-3.16",
        caption="Three slices of the 3-D LNA, on the ranges that we use for Table 3.1.",
        draw=partial(charts.surface_panels, one_scale=True, xlabel="W", ylabel="Lm"),
    ),
    Exhibit(
        name="figure-3.22",
        caption="Three slices of Shekel's function in 3-D. Away from x3 = 4 it is nearly flat.",
        draw=partial(charts.surface_panels, one_scale=True),
    ),
    Exhibit(
        name="figure-2.1",
        caption="Three designs with the same φp: the closest pair hides the rest.",
        draw=charts.design_panels,
    ),
    Exhibit(
        name="figure-2.2",
        caption="If only x1 matters, the factorial wastes two runs in three.",
        draw=charts.design_panels,
    ),
    Exhibit(name="figure-2.3", caption="The distance from a design of 20 points.", draw=charts.surface_panels),
    Exhibit(name="figure-2.10", caption="The Halton sequence.", draw=charts.design_panels),
    Exhibit(name="figure-2.12", caption="Voronoi cells within the square; larger ones are darker.", draw=shapes),
    Exhibit(name="figure-2.15", caption="A Delaunay triangulation and its dual.", draw=shapes),
    Exhibit(
        name="figure-2.21",
        caption="Even k = 5 puts candidates (crosses) in the largest holes (red).",
        draw=shapes,
    ),
    Exhibit(
        name="figure-2.24",
        caption="optimizer-proj's 30 candidates, and the boxes that they may move in.",
        draw=shapes,
    ),
    Exhibit(name="figure-2.33", caption=f"Three designs of 160 points. {_STAND_IN}", draw=charts.design_panels),
    Exhibit(
        name="figure-2.35",
        caption=f"Two Latin hypercubes on the LNA. In the thesis, only the larger one hits the ridge. {_STAND_IN}",
        draw=_lna_maps,
    ),
    Exhibit(
        name="hypercube-errors",
        title="The errors behind Figure 2.35",
        caption="Kriging's error from such hypercubes.",
        draw=errors_of_hypercubes,
    ),
    Exhibit(name="figure-2.36", caption="Our reconstruction of the truss.", draw=truss_structure),
    Exhibit(name="figure-3.1", caption="lola-voronoi in one dimension.", draw=samples_on_a_curve),
    Exhibit(
        name="figure-3.4",
        caption="In 1-D, with one neighbour fixed at 1.",
        draw=partial(charts.curve_panels, panel="panel", x="second_neighbour", marker=""),
    ),
    Exhibit(
        name="figure-3.5",
        caption="In 2-D, as a fourth neighbour moves and three stay fixed.",
        draw=charts.surface_panels,
    ),
    Exhibit(
        name="figures-3.6-3.7",
        caption="The neighbourhood score for other fixed neighbours.",
        draw=partial(charts.surface_panels, columns=2),
    ),
    Exhibit(
        name="figures-3.8-3.9",
        caption="The two components of lola-voronoi's score on Peaks, as the area of each dot.",
        draw=partial(scatters, xlabel="x1", ylabel="x2"),
    ),
    Exhibit(
        name="figure-3.10",
        caption="Beyond a radius of 3.7985 the score is lower than on top of a neighbour.",
        draw=charts.surface_panels,
    ),
    Exhibit(
        name="figure-3.13",
        caption="lola-voronoi on a resonator with 51 complex outputs, a stand-in for the H-antenna.",
        draw=partial(scatters, xlabel="L in mm", ylabel="W in mm"),
    ),
    Exhibit(
        name="figures-3.14-3.15",
        caption="The resonator's reflection along two cuts.",
        draw=partial(charts.curve_panels, panel="panel", x="GHz", by="line", marker="", ylabel="|S11|"),
    ),
    Exhibit(
        name="figure-3.18",
        caption=(
            "Where model-error samples the 3-D LNA. The ridge runs from the top left to the bottom right. The thesis "
            "shows a run of M-ANN that crowds it, and one of N-ANN that ignores it."
        ),
        draw=partial(scatters, xlabel="W", ylabel="Lm"),
    ),
    Exhibit(name="figure-3.23", caption="150 points of lola-voronoi.", draw=function_maps),
    Exhibit(
        name="figures-4.4-4.5",
        caption="Ten points (crosses) chosen at once, by each merge criterion.",
        draw=shapes,
    ),
    charts.CAUSES,
]
