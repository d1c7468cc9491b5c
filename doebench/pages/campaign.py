"""A campaign as one page: error against runs, predicted against actual, the surface and the points."""

import io
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from designs import plotting
from designs.combinatorics.grids import full_grid
from designs.seeds import stream
from designs.space.space import Space
from doebench.campaign.campaign import Campaign
from doebench.campaign.groups import Group, fewest_runs
from doebench.campaign.model import MAX_FITTED, Model
from doebench.campaign.tables import export
from doebench.pages import page

_MAX_OUTPUTS = 6
_BLUE, _RED = "#0b6fa4", "#c0392b"


def campaign_page(campaign: Campaign) -> str:
    model, space = Model(campaign), campaign.space
    check, pictures = model.check(), []
    with matplotlib.rc_context(plotting.PLAIN_TEXT):
        if check is not None:
            pictures.append(("The worst output's estimated error as the runs came in.", _error_curve(model, check)))
            groups = {k: group for group in model.groups if group.can_be_assessed for k in group.columns}
            for k in sorted(groups)[:_MAX_OUTPUTS]:
                name = f"ln({campaign.outputs[k]})" if model.logged[k] else campaign.outputs[k]
                caption = (
                    f"{name}: each run against its prediction from the others, and the model along its main inputs."
                )
                pictures.append((caption, _output(campaign.space, groups[k], groups[k].columns.index(k), name)))
        if model.history.n and space.d <= plotting.MAX_INPUTS:
            pictures.append(("All runs, in their order.", plotting.plot(space.from_unit(model.history.x), space)))
        shown = [(caption, _embedded(figure)) for caption, figure in pictures]
    header, rows = export(campaign, details=True)
    facts = {"Method": f"{campaign.method_name}, seed {campaign.seed}", "Model": describe_model(model.name, check)}
    facts["Runs"] = ", ".join(f"{count} {status}" for status, count in campaign.counts().items())
    facts |= {f"Error of {name}": _in_words(errors) for name, errors in _worst_first(check)[:_MAX_OUTPUTS]}
    facts |= {} if check else {"Estimated error": "too few runs to tell"}
    facts |= {"Constraints": "; ".join(map(str, space.constraints))} if space.constraints else {}
    runs = page.shown(
        pd.DataFrame(rows, columns=header).drop(columns=["asked", "started"]).fillna({"finished": "", "note": ""})
    )
    return page.render("campaign.html.j2", name=campaign.path.name, facts=facts, pictures=shown, runs=runs)


def _worst_first(check: dict[str, Any] | None) -> list[tuple[str, dict[str, Any]]]:
    return sorted(check["outputs"].items(), key=lambda each: -each[1]["rrse"]) if check else []


def _in_words(errors: dict[str, Any]) -> str:
    size = f"{100 * errors['rmse']:.3g}% of its value" if errors["log"] else f"RMSE {errors['rmse']:.3g}"
    return f"{size}, RRSE {errors['rrse']:.3g}"


def describe_model(name: str, check: dict[str, Any] | None) -> str:
    chosen = sorted({member for members in check["members"] for member in members}) if check else []
    return f"{name} ({', '.join(chosen)})" if chosen else name


def _embedded(figure: Figure) -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=100)
    return page.embedded(png.getvalue())


def _error_curve(model: Model, latest: dict[str, Any]) -> Figure:
    with model.campaign.store.reading() as transaction:
        errors = {
            check["runs"]: check["rrse"]
            for check in [*transaction.checks(model.name), latest]
            if check["runs"] <= model.runs
        }
    # A campaign that was run by hand has no checks on record.
    for n in (
        np.geomspace(fewest_runs(model.history.d), min(model.runs, MAX_FITTED), 5)[:-1].astype(int)
        if len(errors) < 3
        else ()
    ):
        before = int(np.flatnonzero(model.history.informative)[n - 1]) + 1
        groups = [model.group(group.columns, before) for group in model.groups if group.can_be_assessed]
        if all(group.can_be_assessed for group in groups):
            errors.setdefault(n, max(group.assessment.error("rrse") for group in groups))
    figure = Figure((7, 3.2), layout="constrained")
    ax = figure.add_subplot(
        xlabel="finished runs", ylabel="estimated RRSE", yscale="log" if min(errors.values()) > 0 else "linear"
    )
    ax.plot(sorted(errors), [errors[n] for n in sorted(errors)], "o-", color=_BLUE)
    plain = FuncFormatter(lambda value, _: f"{value:.3g}")
    ax.yaxis.set(
        major_formatter=plain,
        minor_formatter=plain if max(errors.values()) < 10 * min(errors.values()) else NullFormatter(),
    )
    return figure


def _output(space: Space, group: Group, k: int, name: str) -> Figure:
    """A complex output is shown by its magnitude."""
    data = group.data
    real, label = (np.abs, f"|{name}|") if data.y[data.done, k].imag.any() else (np.real, name)
    figure = Figure((11, 4.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    actual = real(data.y[data.done, k])
    left.axline((actual.mean(),) * 2, slope=1, color="#999", lw=0.8)
    left.scatter(actual, real(group.assessment.predicted[:, k]), s=16, color=_BLUE)
    left.set(xlabel=f"actual {label}", ylabel="predicted without that run")

    def predicted(unit: np.ndarray) -> np.ndarray:
        return real(group.surrogate.predict(space.unit_for_model(data.region.snap(unit)))[:, k])

    first, second = data.region.sample(300, stream(0)), data.region.sample(300, stream(1))
    effects = [
        np.var(predicted(first) - predicted(np.where(np.arange(space.d) == axis, second, first)))
        for axis in range(space.d)
    ]
    axes = sorted(np.argsort(effects)[-2:])
    side = 80 if len(axes) == 2 else 400
    grid = np.tile(first[np.argmin(np.abs(first - np.median(first, axis=0)).sum(axis=1))], (side ** len(axes), 1))
    grid[:, axes] = (full_grid(side, len(axes)) + 0.5) / side
    values = np.where(data.region.feasible(data.region.snap(grid)), predicted(grid), np.nan)
    plotting.label_axis(right.xaxis, space.inputs[axes[0]])
    if len(axes) == 1:
        right.plot(grid[:, 0], values, color=_BLUE)
        right.scatter(data.x[data.done, 0], actual, s=16, color="black")
        right.set_ylabel(label)
        return figure
    image = right.imshow(values.reshape(side, side).T, origin="lower", extent=(0, 1, 0, 1), aspect="auto")
    right.scatter(*data.x[data.done][:, axes].T, s=12, color="white", edgecolors="black", linewidths=0.5)
    right.scatter(*data.x[~data.done & ~data.pending][:, axes].T, marker="x", color=_RED)
    plotting.label_axis(right.yaxis, space.inputs[axes[1]])
    right.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
    right.set_title("a slice near the middle of the other inputs" if space.d > 2 else "", fontsize=10)
    figure.colorbar(image, ax=right, label=label)
    return figure
