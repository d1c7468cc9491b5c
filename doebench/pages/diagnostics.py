"""Pictures by which to judge a campaign's model: error against runs, predicted against actual, and the surface."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from numpy.typing import NDArray

from designs import plotting
from designs.search.combinatorics.factorial_grids import full_grid
from designs.space.space import Space
from designs.support.arrays import Floats
from designs.support.seeds import stream
from doebench.campaign.groups import FEWEST_INFORMED_RUNS, Group, fewest_runs
from doebench.campaign.model import MAX_FITTED, Model

_BLUE = "#0b6fa4"
_RED = "#c0392b"
# With fewer checks on record, the error curve gets up to so many points from models of the earlier runs.
_FEWEST_CHECKS = 3
_REFITS = 4
_SAMPLE_SIZE = 300
_LINE_POINTS = 400
_SURFACE_SIDE = 80


def error_curve(model: Model, latest: dict[str, Any]) -> Figure:
    """Draw the worst output's estimated error against the number of runs. `latest` is the model's own check."""
    errors = _errors_by_runs(model, latest)
    runs = sorted(errors)
    least = min(errors.values())
    figure = Figure((7, 3.2), layout="constrained")
    ax = figure.add_subplot(xlabel="finished runs", ylabel="estimated RRSE", yscale="log" if least > 0 else "linear")
    ax.plot(runs, [errors[n] for n in runs], "o-", color=_BLUE)
    plain_numbers = FuncFormatter(lambda value, _: f"{value:.3g}")
    # Within one decade, the major ticks alone might leave the axis without a label.
    is_within_a_decade = max(errors.values()) < 10 * least
    minor_labels = plain_numbers if is_within_a_decade else NullFormatter()
    ax.yaxis.set(major_formatter=plain_numbers, minor_formatter=minor_labels)
    return figure


def _errors_by_runs(model: Model, latest: dict[str, Any]) -> dict[int, float]:
    """Return the worst output's estimated RRSE at some numbers of finished runs."""
    with model.campaign.store.reading() as transaction:
        checks = [*transaction.checks(model.name), latest]
    errors = {check["runs"]: check["rrse"] for check in checks if check["runs"] <= model.runs}
    if len(errors) >= _FEWEST_CHECKS:
        return errors
    # A campaign that was run by hand has no checks on record.
    informative_rows = np.flatnonzero(model.history.informative)
    fewest = FEWEST_INFORMED_RUNS if model.groups[0].is_informed else fewest_runs(model.history.d)
    most = min(len(informative_rows), MAX_FITTED)
    sizes = np.geomspace(min(fewest, most), most, _REFITS + 1)
    for n in sizes[:-1].astype(int):
        rows_until_then = int(informative_rows[n - 1]) + 1
        groups = [model.group(group.columns, rows_until_then) for group in model.groups if group.can_be_assessed]
        if all(group.can_be_assessed for group in groups):
            cheaper = groups[0].cheaper
            runs = n + (len(cheaper.ids) if cheaper else 0)
            errors.setdefault(runs, max(group.assessment.error("rrse") for group in groups))
    return errors


def fit_and_surface(space: Space, group: Group, k: int, name: str) -> Figure:
    """Draw output k of a group: its cross-validation, and the model along the one or two inputs that matter most."""
    output = _DrawnOutput(space, group, k, name)
    figure = Figure((11, 4.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    output.draw_cross_validation(left)
    sample = group.data.region.sample(_SAMPLE_SIZE, stream(0))
    main_inputs = output.main_inputs(sample)
    distances_to_median = np.abs(sample - np.median(sample, axis=0)).sum(axis=1)
    centre = sample[np.argmin(distances_to_median)]
    if len(main_inputs) == 1:
        output.draw_line(right, centre, main_inputs[0])
    else:
        output.draw_surface(figure, right, centre, main_inputs)
    return figure


class _DrawnOutput:
    """One output of a group as a real function on the unit cube. A complex output is shown by its magnitude."""

    def __init__(self, space: Space, group: Group, k: int, name: str) -> None:
        self.space = space
        self.group = group
        self.k = k
        self.data = group.data
        values = self.data.y[self.data.done, k]
        self.is_complex = values.imag.any()
        self.label = f"|{name}|" if self.is_complex else name
        self.actual = self._as_real(values)

    def _as_real(self, values: NDArray[Any]) -> Floats:
        return np.abs(values) if self.is_complex else np.real(values)

    def _predict(self, unit: Floats) -> Floats:
        x = self.space.unit_for_model(self.data.region.snap(unit))
        return self._as_real(self.group.surrogate.predict(x)[:, self.k])

    def main_inputs(self, sample: Floats) -> list[int]:
        """Return the two inputs that change the prediction most when they are drawn anew, or the only input."""
        other_sample = self.data.region.sample(len(sample), stream(1))
        predicted = self._predict(sample)
        effects = []
        axes = [axis for axis in range(self.space.d) if axis != self.space.fidelity_axis]
        for axis in axes:
            redrawn = sample.copy()
            redrawn[:, axis] = other_sample[:, axis]
            effects.append(np.var(predicted - self._predict(redrawn)))
        return sorted(axes[k] for k in np.argsort(effects)[-2:])

    def _slice(self, centre: Floats, axes: list[int], side: int) -> tuple[Floats, Floats]:
        """Return a grid along these inputs through a point, and the prediction on it, which is NaN where infeasible."""
        grid = np.tile(centre, (side ** len(axes), 1))
        grid[:, axes] = (full_grid(side, len(axes)) + 0.5) / side
        region = self.data.region
        return grid, np.where(region.feasible(region.snap(grid)), self._predict(grid), np.nan)

    def draw_cross_validation(self, ax: Axes) -> None:
        middle = self.actual.mean()
        ax.axline((middle, middle), slope=1, color="#999", lw=0.8)
        ax.scatter(self.actual, self._as_real(self.group.assessment.predicted[:, self.k]), s=16, color=_BLUE)
        ax.set(xlabel=f"actual {self.label}", ylabel="predicted without that run")

    def draw_line(self, ax: Axes, centre: Floats, axis: int) -> None:
        """Draw the prediction and the runs of a problem with one input."""
        grid, predicted = self._slice(centre, [axis], _LINE_POINTS)
        plotting.label_axis(ax.xaxis, self.space.inputs[axis])
        ax.plot(grid[:, axis], predicted, color=_BLUE)
        ax.scatter(self.data.x[self.data.done, axis], self.actual, s=16, color="black")
        ax.set_ylabel(self.label)

    def draw_surface(self, figure: Figure, ax: Axes, centre: Floats, axes: list[int]) -> None:
        """Draw the prediction along two inputs, with the finished and the failed runs projected onto them."""
        across, up = axes
        _, predicted = self._slice(centre, axes, _SURFACE_SIDE)
        finished = self.data.x[self.data.done]
        failed = self.data.x[~self.data.done & ~self.data.pending]
        plotting.label_axis(ax.xaxis, self.space.inputs[across])
        surface = predicted.reshape(_SURFACE_SIDE, _SURFACE_SIDE).T
        image = ax.imshow(surface, origin="lower", extent=(0, 1, 0, 1), aspect="auto")
        ax.scatter(finished[:, across], finished[:, up], s=12, color="white", edgecolors="black", linewidths=0.5)
        ax.scatter(failed[:, across], failed[:, up], marker="x", color=_RED)
        plotting.label_axis(ax.yaxis, self.space.inputs[up])
        ax.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
        ax.set_title(
            "a slice near the middle of the other inputs" if self.space.d - bool(self.space.fidelity) > 2 else "",
            fontsize=10,
        )
        figure.colorbar(image, ax=ax, label=self.label)
