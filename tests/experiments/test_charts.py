"""The shared charts draw intervals whole, and mark published values."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import same_color

from experiments.analysis import charts


def summary(low, high, **columns):
    """Return two rows, of which the first has the given limits."""
    rows = {"method": ["a", "b"], "n": [1, 2], "value": [1.0, 2.0], "low": [low, 1.9], "high": [high, 2.1]}
    return pd.DataFrame(rows | columns)


def panel(**scales):
    _, (ax,) = charts.panels(1)
    ax.set(**scales)
    return ax


def first_error_bar(ax, collection=0):
    ax.figure.draw_without_rendering()
    return tuple(ax.collections[collection].get_segments()[0][:, 0])


def band_at_first_point(ax):
    ax.figure.draw_without_rendering()
    x, y = ax.collections[0].get_paths()[0].vertices.T
    return y[x == 1].min(), y[x == 1].max()


@pytest.mark.parametrize(("scale", "low", "high"), [("linear", -2, 4), ("linear", 0.01, 2), ("log", 0.15, 15)])
def test_a_panel_holds_a_wide_error_bar(scale, low, high):
    ax = panel(xscale=scale)
    charts.bars(ax, summary(low, high))
    assert first_error_bar(ax) == (low, high)


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("reach", [1e6, np.inf])
def test_an_error_bar_that_would_flatten_the_bars_runs_to_the_edges(scale, reach):
    ax = panel(xscale=scale)
    charts.bars(ax, summary(-reach, reach))
    assert first_error_bar(ax) == ax.get_xlim()
    assert ax.get_xlim()[1] < 3


@pytest.mark.parametrize(("scale", "low", "high"), [("linear", -50, 50), ("log", 0.15, 15)])
def test_a_panel_holds_a_wide_band(scale, low, high):
    ax = panel(yscale=scale)
    charts.curves(ax, summary(low, high), x="n")
    assert band_at_first_point(ax) == (low, high)


@pytest.mark.parametrize(("scale", "low"), [("linear", -np.inf), ("log", -np.inf), ("log", 0)])
def test_an_unbounded_band_runs_to_edges_that_are_set_later(scale, low):
    ax = panel(yscale=scale)
    charts.curves(ax, summary(low, np.inf), x="n")
    ax.set_ylim(0.001, 1000)
    assert band_at_first_point(ax) == (0.001, 1000)


def test_missing_limits_give_no_band():
    ax = panel()
    charts.curves(ax, summary(np.nan, np.nan), x="n")
    assert band_at_first_point(ax) == (1, 1)


def test_bars_mark_the_published_mean_and_its_standard_deviation():
    ax = panel()
    charts.bars(ax, summary(0.9, 1.1, published=[3, 2], published_sd=[0.5, np.nan]))
    marks = {label: handle for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)}
    assert set(marks) == {"published", "published ± one standard deviation"}
    assert list(marks["published"].get_xdata()) == [3, 2]
    assert first_error_bar(ax, collection=1) == (2.5, 3.5)


def test_curves_mark_published_values_in_their_lines_colour():
    ax = panel()
    charts.curves(ax, summary(0.9, 1.1, published=[np.nan, 5]), x="n", by="method")
    [mark] = [line for line in ax.lines if 5 in line.get_ydata()]
    assert same_color(mark.get_color(), charts.PALETTE[1])
    assert ax.get_legend_handles_labels()[1] == ["a", "b", "published"]


def test_a_column_with_no_published_value_adds_nothing_to_the_legend():
    ax = panel()
    charts.curves(ax, summary(0.9, 1.1, published=np.nan), x="n", by="method")
    assert ax.get_legend_handles_labels()[1] == ["a", "b"]
