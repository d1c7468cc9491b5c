"""The charts that studies share. They draw tables and compute nothing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

PALETTE = ["#0b6fa4", "#e08214", "#1b9e77", "#c0392b", "#7b5ea7", "#8c6d31", "#d970b0", "#555555"]
PALETTE += ["#56b4e9", "#a6a600", "#000000", "#f4a582"]
BLUE, ORANGE, GREEN, RED = PALETTE[:4]
GREY = "#9aa0a6"


@dataclass(frozen=True)
class Exhibit:
    """A figure with its table, or a table alone. The table has the exhibit's name unless one is given."""

    name: str
    caption: str
    draw: Callable[[pd.DataFrame], Figure] | None = None
    table: str = ""
    # Left out if there is no table, as when the peer that it compares with is not installed.
    optional: bool = False


CAUSES = Exhibit(
    "causes", "The study again with one thing changed, on the same seeds: every claim that moved, for better or worse."
)


def use_style() -> None:
    matplotlib.use("agg")
    sns.set_theme(context="paper", style="whitegrid", palette=PALETTE, font_scale=1.1, font="DejaVu Sans")
    matplotlib.rcParams.update({"grid.color": "#e8e8e8", "axes.edgecolor": "#b0b0b0", "legend.frameon": False})


def save(figure: Figure, path: Path) -> None:
    """As a PNG of 256 colours, a third of the size: the report embeds every figure."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    figure.set_dpi(110)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path)


def panels(count: int, columns: int = 3, size: tuple[float, float] = (4.2, 3.3)) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def facets(
    table: pd.DataFrame, by: str, columns: int = 3, size: tuple[float, float] = (4.2, 3.3)
) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    """A titled panel for each value of a column, with its rows."""
    groups = list(table.groupby(by, sort=False))
    figure, axes = panels(len(groups), columns, size)
    for ax, (title, _) in zip(axes, groups, strict=True):
        ax.set_title(f"{title}-D" if by == "dimension" else str(title).replace("_", " "))
    return figure, zip(axes, (rows for _, rows in groups), strict=True)


def legend(figure: Figure, columns: int = 5) -> None:
    """One legend for all the panels."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)


def _finite(limits: pd.Series, values: pd.Series) -> pd.Series:
    return limits.where(np.isfinite(limits), values)


def _plain_log_ticks(ax: Axes) -> None:
    """Over a short range, the default labels run into each other."""
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())


def bars(ax: Axes, rows: pd.DataFrame, label: str = "method", colours: list[str] | str = BLUE) -> None:
    """A bar a row, from the top down, with its interval and any `published` value."""
    value, at = rows["value"], np.arange(len(rows))
    # One replicate gives no interval.
    low = _finite(rows["low"], value).where(np.isfinite(rows["high"]) | (rows["low"] > 0), value)
    # Two replicates can give one so wide that it would flatten all the bars.
    reach = [value - low.clip(lower=value / 10), _finite(rows["high"], value).clip(upper=3 * value.max()) - value]
    ax.barh(at, value, xerr=np.maximum(reach, 0), color=colours, error_kw={"elinewidth": 1, "ecolor": "#222"})
    if "reached" in rows and (short := (rows["reached"] < rows["replicates"]).to_numpy()).any():
        ax.plot(value[short], at[short], ">", color="#222", label="ours is at least this")
    if "published" in rows and rows["published"].notna().any():
        bound = np.asarray(rows.get("published_is_bound", np.zeros(len(rows))), dtype=bool)
        for chosen, marker, name in ((~bound, "D", "published"), (bound, ">", "published: more than this")):
            if chosen.any():
                ax.plot(rows["published"][chosen], at[chosen], marker, color=RED, markeredgecolor="white", label=name)
    ax.set_yticks(at, rows[label])
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)


def bar_panels(
    table: pd.DataFrame, by: str = "case", label: str = "method", xlabel: str = "", scale: str = "linear"
) -> Figure:
    height = 1.2 + 0.27 * table.groupby(by).size().max()
    figure, parts = facets(table, by, size=(4.4 if table[by].nunique() > 2 else 5.6, height))
    for ax, rows in parts:
        bars(ax, rows, label)
        ax.set(xlabel=xlabel, xscale=scale)
        if scale == "linear":
            ax.locator_params(axis="x", nbins=5)
        elif ax.get_xlim()[1] < 100 * ax.get_xlim()[0]:
            _plain_log_ticks(ax)
    legend(figure)
    return figure


def curves(
    ax: Axes, rows: pd.DataFrame, x: str, by: str | None = None, order: list[str] | None = None, **style: Any
) -> None:
    """A line for each value of `by`, with its interval as a band. `order` fixes the colours across panels."""
    for k, (name, line) in enumerate(rows.groupby(by, sort=False) if by else [(None, rows)]):
        colour = PALETTE[(order.index(str(name)) if order else k) % len(PALETTE)]
        ax.plot(line[x], line["value"], color=colour, label=name, markersize=4, **style)
        if "low" in line:
            high = _finite(line["high"], line["value"])
            low = line["low"].where(np.isfinite(line["high"] - line["low"]), line["value"])
            # On a log axis, a band that reaches zero would flatten everything else.
            low = low.clip(lower=line["value"] / 3) if ax.get_yscale() == "log" else low
            ax.fill_between(line[x], low, high, color=colour, alpha=0.15, linewidth=0)
    ax.set_xlabel(x.replace("_", " "))
    if ax.get_xscale() == "log" and rows[x].max() < 100 * rows[x].min():
        _plain_log_ticks(ax)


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
    """`curves` in a panel for each value of a column; further keywords go to each panel's `set`."""
    figure, parts = facets(table, panel, columns, size)
    order = [str(name) for name in table[by].unique()] if by else None
    for ax, rows in parts:
        ax.set(**{key: value for key, value in axis.items() if key.endswith("scale")})
        curves(ax, rows, x, by, order, marker=marker)
        ax.set(**{key: value for key, value in axis.items() if not key.endswith("scale")})
    legend(figure, max(3, 2 * min(columns, len(figure.axes))))
    return figure


def square(ax: Axes, lower: float, upper: float, lines: int = 0) -> None:
    """Frame a 2-D design, with `lines` equal cells an axis drawn."""
    margin = 0.04 * (upper - lower)
    ax.set(xlim=(lower - margin, upper + margin), ylim=(lower - margin, upper + margin), aspect="equal")
    ax.set(xlabel="x1", ylabel="x2")
    ax.grid(False)
    for edge in np.linspace(lower, upper, lines + 1) if lines else ():
        ax.plot([edge, edge], [lower, upper], [lower, upper], [edge, edge], color="#dddddd", lw=0.7, zorder=0)


def dots(ax: Axes, rows: pd.DataFrame, colour: str = BLUE, size: float = 22, **style: Any) -> None:
    ax.scatter(rows["x1"], rows["x2"], s=size, color=colour, zorder=3, **style)


def design_panels(table: pd.DataFrame, lower: float = -1, upper: float = 1, columns: int = 3) -> Figure:
    """A 2-D design for each value of the column `panel`."""
    figure, parts = facets(table, "panel", columns, (3.4, 3.4))
    for ax, rows in parts:
        dots(ax, rows, size=22 if len(rows) < 60 else 9)
        square(ax, lower, upper)
    return figure


def surface(ax: Axes, rows: pd.DataFrame, cmap: str = "viridis", bar: bool = True) -> None:
    """The column `value` over the grid of x1 and x2."""
    grid = rows.pivot_table(index="x2", columns="x1", values="value")
    mesh = ax.pcolormesh(grid.columns, grid.index, grid, cmap=cmap, shading="nearest")
    ax.grid(False)
    ax.set(box_aspect=1, xlabel="x1", ylabel="x2")
    if bar:
        ax.figure.colorbar(mesh, ax=ax, shrink=0.8)


def surface_panels(table: pd.DataFrame, columns: int = 3, cmap: str = "viridis") -> Figure:
    """For each panel, the rows of role `surface` as a heat map and those of role `point` on top."""
    figure, parts = facets(table, "panel", columns, (4.0, 3.4))
    for ax, rows in parts:
        surface(ax, rows[rows["role"] == "surface"], cmap)
        points, line = (rows[rows["role"] == role] for role in ("point", "line"))
        ax.plot(line["x1"], line["x2"], "--", color="white")
        dots(ax, points, "white", 24 if len(points) < 60 else 9, edgecolors="black", linewidths=0.6)
    return figure
