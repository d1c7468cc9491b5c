"""The charts that studies share. They draw tables and compute no statistics.

A function whose name ends in `_panels` turns a whole table into a figure, and so can be an `Exhibit`'s `draw`. The
others draw on one panel, or lay panels out. A `size` is the width and height of one panel in inches.
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, NullFormatter

from designs.support.atomic import replacing
from experiments.analysis import whole_intervals

BLUE = "#0b6fa4"
ORANGE = "#e08214"
GREEN = "#1b9e77"
RED = "#c0392b"
GREY = "#9aa0a6"
PALETTE = [
    BLUE,
    ORANGE,
    GREEN,
    RED,
    "#7b5ea7",
    "#8c6d31",
    "#d970b0",
    "#555555",
    "#56b4e9",
    "#a6a600",
    "#000000",
    "#f4a582",
]

_NEARLY_BLACK = "#222"
_REFERENCE_STYLE: dict[str, Any] = {"color": "#444", "linewidth": 0.8}
# Hollow, so that our own value shows through where the two agree.
_PUBLISHED_ON_CURVE: dict[str, Any] = {"marker": "D", "linestyle": "", "markerfacecolor": "none", "markersize": 6}
# A published spread is drawn this many rows below our interval, so that neither hides the other.
_SPREAD_OFFSET = 0.25
_DOTS_PER_INCH = 110
_DOTS_PER_INCH_IN_PRINT = 220
# A log axis whose ends differ by less than this factor gets plain tick labels.
_SHORT_LOG_RANGE = 100
# A design of this many points or more is drawn with small dots.
_MANY_POINTS = 60


@dataclass(frozen=True)
class Exhibit:
    """An item of a study's report: a figure with its table, or a table alone.

    Attributes
    ----------
    name : str
        The name of the figure's file, without its extension.
    caption : str
        The text that the report shows with it.
    draw : callable, optional
        A function from the table to the figure. Without one, the table alone is shown.
    table : str
        The table's name, if it is not the exhibit's own.
        If a run does not make that table, as when a peer is not installed, the exhibit is left out.
    title : str
        Its heading, if that does not follow from its name.
    best : str
        "lowest" or "highest", if the table has a value for each method and problem, and the best are to be bold.
    is_typeset : bool
        Whether a user's study writes its table in LaTeX and Markdown too.
    """

    name: str
    caption: str
    draw: Callable[[pd.DataFrame], Figure] | None = None
    table: str = ""
    title: str = ""
    best: str = ""
    is_typeset: bool = False

    def as_data(self) -> dict[str, Any]:
        """Return what a report needs. The paths are within the study's folder."""
        # This turns "figure-09" into "Figure 9", and "tables-1-2" into "Tables 1 and 2".
        from_name = re.sub(r"(\d)-(\d)", r"\1 and \2", self.name).replace("-0", " ").replace("-", " ").capitalize()
        return {
            "name": self.name,
            "title": self.title or from_name,
            "caption": self.caption,
            "table": f"tables/{self.table or self.name}.csv",
            "figure": f"figures/{self.name}.png" if self.draw else None,
            "is_typeset": self.is_typeset,
        }


CAUSES = Exhibit(
    name="causes",
    caption="The study again with one thing changed, on the same seeds: every claim that moved, for better or worse.",
)


def use_style() -> None:
    """Set the look of all the figures that this process draws, and a backend that needs no display."""
    matplotlib.use("agg")
    sns.set_theme(context="paper", style="whitegrid", palette=PALETTE, font_scale=1.1, font="DejaVu Sans")
    matplotlib.rcParams.update({"grid.color": "#e8e8e8", "axes.edgecolor": "#b0b0b0", "legend.frameon": False})
    # Publishers refuse the Type 3 fonts of the default.
    matplotlib.rcParams["pdf.fonttype"] = 42


def save(figure: Figure, path: Path, for_print: bool = False) -> None:
    """Write a figure, whole or not at all, in the format of the path's extension."""
    extension = path.suffix.lower().removeprefix(".")
    with replacing(path) as temporary:
        if extension == "png" and not for_print:
            _save_small_png(figure, temporary)
        else:
            figure.savefig(temporary, format=extension, dpi=_DOTS_PER_INCH_IN_PRINT)


def _save_small_png(figure: Figure, path: Path) -> None:
    """Write a PNG of 256 colours. That takes a third of the space, and the report embeds every figure."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    figure.set_dpi(_DOTS_PER_INCH)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, format="png")


def panels(count: int, columns: int = 3, size: tuple[float, float] = (4.2, 3.3)) -> tuple[Figure, list[Axes]]:
    """Return a new figure and its `count` empty panels, in rows of at most `columns`."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    width, height = size
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, position) for position in range(1, count + 1)]
    return figure, axes


def facets(
    table: pd.DataFrame, by: str, columns: int = 3, size: tuple[float, float] = (4.2, 3.3)
) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    """Return a new figure with a titled panel for each value of the column `by`, and each panel with its rows."""
    groups = list(table.groupby(by, sort=False))
    figure, axes = panels(len(groups), columns, size)
    panels_with_rows = []
    for ax, (value, rows) in zip(axes, groups, strict=True):
        title = f"{value}-D" if by == "dimension" else str(value).replace("_", " ")
        ax.set_title(title)
        panels_with_rows.append((ax, rows))
    return figure, iter(panels_with_rows)


def legend(figure: Figure, columns: int = 5) -> None:
    """Put one legend below the figure, with each label of its panels once."""
    handles_by_label: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        handles_by_label.update(zip(labels, handles, strict=True))
    if handles_by_label:
        figure.legend(
            list(handles_by_label.values()), list(handles_by_label), loc="outside lower center", ncols=columns
        )


def reference_line(ax: Axes, x: float | None = None, y: float | None = None, **style: Any) -> None:
    """Draw a thin line across the panel, upright at `x` or level at `y`. Further keywords go to Matplotlib."""
    if x is not None:
        ax.axvline(x, **(_REFERENCE_STYLE | style))
    if y is not None:
        ax.axhline(y, **(_REFERENCE_STYLE | style))


def plain_ticks_if_short(ax: Axes, lowest: float, highest: float) -> None:
    """Label a short logarithmic x-axis at 1, 2 and 5 in each decade. The default labels would run into each other."""
    if highest < _SHORT_LOG_RANGE * lowest:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter(NullFormatter())


def bars(ax: Axes, rows: pd.DataFrame, label: str = "method", colours: list[str] | str = BLUE) -> None:
    """Draw a horizontal bar with its interval for each row of a summary, from the top down.

    The column `label` names the bars. If the summary has a column `reached`, an arrow marks each bar of which some run
    fell short. If it has a column `published`, those values are marked too, with any `published_sd` to either side.
    """
    positions = np.arange(len(rows))
    ax.barh(positions, rows["value"], color=colours)
    whole_intervals.error_bars(ax, positions.astype(float), rows, color=_NEARLY_BLACK, linewidth=1, zorder=4)
    if "reached" in rows:
        _mark_lower_bounds(ax, rows, positions)
    if _has_published(rows):
        _mark_published(ax, rows, positions)
    name_rows(ax, list(rows[label]))


def name_rows(ax: Axes, names: list[str]) -> None:
    """Name the heights 0, 1, 2 and so on, from the top down."""
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)


def _has_published(rows: pd.DataFrame) -> bool:
    return "published" in rows and bool(rows["published"].notna().any())


def _mark_lower_bounds(ax: Axes, rows: pd.DataFrame, positions: np.ndarray) -> None:
    fell_short = (rows["reached"] < rows["replicates"]).to_numpy()
    if fell_short.any():
        values = rows["value"][fell_short]
        ax.plot(values, positions[fell_short], ">", color=_NEARLY_BLACK, label="ours is at least this")


def _mark_published(ax: Axes, rows: pd.DataFrame, positions: np.ndarray) -> None:
    """Mark the published values with diamonds, or with arrows where the column `published_is_bound` is true."""
    if "published_sd" in rows and rows["published_sd"].notna().any():
        positions = positions + _SPREAD_OFFSET
        _published_spread(ax, rows, positions)
    is_bound = np.asarray(rows.get("published_is_bound", np.zeros(len(rows))), dtype=bool)
    kinds = [(~is_bound, "D", "published"), (is_bound, ">", "published: more than this")]
    for chosen, marker, label in kinds:
        if chosen.any():
            values = rows["published"][chosen]
            ax.plot(values, positions[chosen], marker, color=RED, markeredgecolor="white", label=label, zorder=3)


def _published_spread(ax: Axes, rows: pd.DataFrame, positions: np.ndarray) -> None:
    mean = rows["published"]
    deviation = rows["published_sd"]
    spread = pd.DataFrame({"value": mean, "low": mean - deviation, "high": mean + deviation})
    # The white outline keeps a red line visible on a blue bar.
    outline = [withStroke(linewidth=2.4, foreground="white")]
    label = "published ± one standard deviation"
    whole_intervals.error_bars(ax, positions, spread, color=RED, linewidth=1.2, path_effects=outline, label=label)


def bar_panels(
    table: pd.DataFrame, by: str = "case", label: str = "method", xlabel: str = "", scale: str = "linear"
) -> Figure:
    """Draw `bars` in a panel for each value of the column `by`, on a "linear" or a "log" `scale`."""
    most_bars = table.groupby(by).size().max()
    height = 1.2 + 0.27 * most_bars
    width = 4.4 if table[by].nunique() > 2 else 5.6
    figure, parts = facets(table, by, size=(width, height))
    for ax, rows in parts:
        ax.set(xlabel=xlabel, xscale=scale)
        bars(ax, rows, label)
        if scale == "linear":
            ax.locator_params(axis="x", nbins=5)
        else:
            plain_ticks_if_short(ax, *ax.get_xlim())
    legend(figure)
    return figure


def curves(
    ax: Axes, rows: pd.DataFrame, x: str, by: str | None = None, order: list[str] | None = None, **style: Any
) -> None:
    """Draw the column `value` against the column `x`, with any interval as a band.

    There is a line for each value of the column `by`. `order` lists those values, so that each has the same colour in
    every panel. Any values in a column `published` are marked in their line's colour. Further keywords go to
    Matplotlib's `plot`.
    """
    lines = rows.groupby(by, sort=False) if by else [(None, rows)]
    for position, (name, line) in enumerate(lines):
        colour_index = order.index(str(name)) if order else position
        colour = PALETTE[colour_index % len(PALETTE)]
        ax.plot(line[x], line["value"], color=colour, label=name, markersize=4, **style)
        if "low" in line:
            whole_intervals.band(ax, line[x].to_numpy(float), line, color=colour, alpha=0.15)
        if _has_published(line):
            ax.plot(line[x], line["published"], color=colour, zorder=3, **_PUBLISHED_ON_CURVE)
    if _has_published(rows):
        # One entry of the legend stands for the marks of every colour.
        ax.plot([], [], color=_NEARLY_BLACK, label="published", **_PUBLISHED_ON_CURVE)
    ax.set_xlabel(x.replace("_", " "))
    if ax.get_xscale() == "log":
        plain_ticks_if_short(ax, rows[x].min(), rows[x].max())


def curve_panels(
    table: pd.DataFrame,
    panel: str,
    x: str,
    by: str | None = None,
    columns: int = 3,
    marker: str = "o",
    size: tuple[float, float] = (4.6, 3.4),
    **axis: Any,
) -> Figure:
    """Draw `curves` in a panel for each value of the column `panel`. Further keywords go to each panel's `set`."""
    figure, parts = facets(table, panel, columns, size)
    order = [str(name) for name in table[by].unique()] if by else None
    # `curves` reads the scales, so they are set first. It sets a label, so the rest are set after it.
    scales = {key: value for key, value in axis.items() if key.endswith("scale")}
    other_properties = {key: value for key, value in axis.items() if key not in scales}
    for ax, rows in parts:
        ax.set(**scales)
        curves(ax, rows, x, by, order, marker=marker)
        ax.set(**other_properties)
    panels_across = min(columns, len(figure.axes))
    legend(figure, columns=max(3, 2 * panels_across))
    return figure


def square(ax: Axes, lower: float, upper: float, lines: int = 0) -> None:
    """Frame a 2-D design on [lower, upper]². Unless `lines` is 0, divide each axis into that many equal cells."""
    margin = 0.04 * (upper - lower)
    limits = (lower - margin, upper + margin)
    ax.set(xlim=limits, ylim=limits, aspect="equal")
    ax.set(xlabel="x1", ylabel="x2")
    ax.grid(False)
    if lines:
        cell_borders(ax, lower, upper, lines, color="#dddddd", lw=0.7, zorder=0)


def cell_borders(ax: Axes, lower: float, upper: float, cells: int, **style: Any) -> None:
    """Draw the lines that divide [lower, upper]² into `cells` equal parts along each axis."""
    for edge in np.linspace(lower, upper, cells + 1):
        ax.plot([edge, edge], [lower, upper], **style)
        ax.plot([lower, upper], [edge, edge], **style)


def dots(ax: Axes, rows: pd.DataFrame, colour: str = BLUE, size: float = 22, **style: Any) -> None:
    """Draw a dot at each row's x1 and x2. Here `size` is the dot's area in square points."""
    ax.scatter(rows["x1"], rows["x2"], s=size, color=colour, zorder=3, **style)


def design_panels(table: pd.DataFrame, lower: float = -1, upper: float = 1, columns: int = 3) -> Figure:
    """Draw a 2-D design on [lower, upper]² for each value of the column `panel`."""
    figure, parts = facets(table, "panel", columns, size=(3.4, 3.4))
    for ax, rows in parts:
        dots(ax, rows, size=22 if len(rows) < _MANY_POINTS else 9)
        square(ax, lower, upper)
    return figure


def surface(
    ax: Axes, rows: pd.DataFrame, cmap: str | Colormap = "viridis", bar: bool = True, norm: Normalize | None = None
) -> None:
    """Draw the column `value` as a heat map over the grid of x1 and x2, with a colour bar if `bar` is true.

    `norm` maps values to colours. By default the colours span the rows' own values.
    """
    grid = rows.pivot_table(index="x2", columns="x1", values="value")
    mesh = ax.pcolormesh(grid.columns, grid.index, grid, cmap=cmap, norm=norm, shading="nearest")
    ax.grid(False)
    ax.set(box_aspect=1, xlabel="x1", ylabel="x2")
    if bar:
        ax.figure.colorbar(mesh, ax=ax, shrink=0.8)


def surface_panels(
    table: pd.DataFrame, columns: int = 3, cmap: str = "viridis", one_scale: bool = False, **labels: str
) -> Figure:
    """Draw a heat map for each value of the column `panel`.

    The column `role` says what a row is: a cell of the "surface", a "point" on top of it, or a vertex of a "line".
    With `one_scale`, a colour means the same value in every panel. `labels` are the axes' `xlabel` and `ylabel`.
    """
    figure, parts = facets(table, "panel", columns, size=(3.4 if one_scale else 4.0, 3.4))
    norm = Normalize(table["value"].min(), table["value"].max()) if one_scale else None
    for ax, rows in parts:
        surface(ax, rows[rows["role"] == "surface"], cmap, bar=not one_scale, norm=norm)
        ax.set(**labels)
        line = rows[rows["role"] == "line"]
        ax.plot(line["x1"], line["x2"], "--", color="white")
        points = rows[rows["role"] == "point"]
        size = 24 if len(points) < _MANY_POINTS else 9
        dots(ax, points, colour="white", size=size, edgecolors="black", linewidths=0.6, clip_on=False)
    if one_scale:
        figure.colorbar(ScalarMappable(norm, cmap), ax=figure.axes, shrink=0.8)
    return figure
