"""Error bars and bands that never look shorter than their intervals.

A panel is widened to hold each limit. A limit that it cannot hold runs to its edge: one that is infinite, one that is
not positive on a logarithmic axis, and one so far out that it would flatten everything else. The edge is looked up
when the figure is rendered, so this holds whatever limits the panel is given later. Its scales must be set first.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection, PolyCollection

from designs.support.arrays import Floats

# A logarithmic axis is widened by at most this factor beyond the values.
_LOG_REACH = 10
# A linear axis of bars is widened to at most this multiple of the longest bar.
_LINEAR_REACH = 3


class _ErrorBars(LineCollection):
    """Horizontal lines between pairs of limits, which stop at the panel's edges."""

    def __init__(self, ax: Axes, positions: Floats, limits: Floats, **style: Any) -> None:
        super().__init__([], **style)
        self._panel = ax
        self._positions = positions
        self._limits = limits

    def draw(self, renderer: RendererBase) -> None:
        """Fit the lines to the panel as it is now, and render them."""
        ends = np.clip(self._limits, *self._panel.get_xbound())
        self.set_segments([[(low, y), (high, y)] for y, (low, high) in zip(self._positions, ends, strict=True)])
        super().draw(renderer)


class _Band(PolyCollection):
    """The area between a lower and an upper curve, which stops at the panel's edges."""

    def __init__(self, ax: Axes, x: Floats, limits: Floats, **style: Any) -> None:
        super().__init__([], **style)
        self._panel = ax
        self._x = x
        self._limits = limits

    def draw(self, renderer: RendererBase) -> None:
        """Fit the area to the panel as it is now, and render it."""
        low, high = np.clip(self._limits, *self._panel.get_ybound()).T
        lower_side = np.column_stack([self._x, low])
        upper_side = np.column_stack([self._x, high])
        self.set_verts([np.vstack([lower_side, upper_side[::-1]])])
        super().draw(renderer)


def error_bars(ax: Axes, positions: Floats, rows: pd.DataFrame, **style: Any) -> None:
    """Draw a horizontal line from each row's `low` to its `high`, at the heights `positions`."""
    limits = _limits(rows)
    ax.add_collection(_ErrorBars(ax, positions, limits, **style), autolim=False)
    values = _finite_values(rows)
    if ax.get_xscale() == "log":
        held = _within_log_reach(limits, values)
    else:
        held = limits[np.abs(limits) <= _LINEAR_REACH * np.abs(values).max(initial=0)]
    ax.update_datalim([(limit, 0) for limit in held], updatey=False)
    ax.autoscale_view()


def band(ax: Axes, x: Floats, rows: pd.DataFrame, **style: Any) -> None:
    """Shade the area between the columns `low` and `high`."""
    has_value = np.isfinite(rows["value"]).to_numpy()
    if not has_value.any():
        return
    limits = _limits(rows[has_value])
    ax.add_collection(_Band(ax, x[has_value], limits, linewidth=0, **style), autolim=False)
    is_logarithmic = ax.get_yscale() == "log"
    held = _within_log_reach(limits, _finite_values(rows)) if is_logarithmic else limits[np.isfinite(limits)]
    ax.update_datalim([(0, limit) for limit in held], updatex=False)
    ax.autoscale_view()


def _limits(rows: pd.DataFrame) -> Floats:
    """Return each row's two limits, with shape (rows, 2). The value itself stands in for a missing one."""
    limits = rows[["low", "high"]].to_numpy(float)
    return np.where(np.isnan(limits), rows[["value"]].to_numpy(float), limits)


def _finite_values(rows: pd.DataFrame) -> Floats:
    values = rows["value"].to_numpy(float)
    return values[np.isfinite(values)]


def _within_log_reach(limits: Floats, values: Floats) -> Floats:
    """Return the limits for which a logarithmic axis is widened."""
    positive = values[values > 0]
    lowest = positive.min(initial=np.inf) / _LOG_REACH
    highest = positive.max(initial=0) * _LOG_REACH
    return limits[(lowest <= limits) & (limits <= highest)]
