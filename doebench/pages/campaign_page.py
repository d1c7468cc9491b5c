"""A campaign as one page: how good its model is, which inputs matter, a browser of the model, and the runs.

Here a `check` is the result of `Model.check`: the model's estimated errors, or None if there are too few runs.
"""

import io
from typing import Any, NamedTuple

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from designs import plotting
from designs.space.space import Space
from designs.support.errors import DesignError, quietly
from designs.surrogates import portable
from doebench.answers.sensitivity import Effect, sensitivity
from doebench.answers.subspace import active_subspace
from doebench.campaign.campaign import Campaign
from doebench.campaign.model import Model
from doebench.campaign.suspects import advice
from doebench.campaign.table_exchange import export
from doebench.campaign.untried import untried_advice
from doebench.campaign.worth import worths
from doebench.pages import diagnostics, page
from doebench.pages.browser import browser_data

_MOST_DRAWN_OUTPUTS = 6
_MOST_SUMMARISED_OUTPUTS = 12
_MOST_INPUTS_PER_OUTPUT = 5
# Runs times inputs. Beyond this the indices would hold the page up for minutes.
_MAX_ANALYSED = 10_000
# An index whose whole interval lies below this would show as 0.00.
_LEAST_SHOWN_INDEX = 0.005
# A total index may lie this far below the first-order one before that is shown in its place.
_INDEX_TOLERANCE = 0.02


class _Share(NamedTuple):
    """An input's Sobol index, as the length of a bar and in words."""

    input_name: str
    value: float
    text: str


class _SummaryRow(NamedTuple):
    """An output, its estimated error in words, and the inputs that matter to it."""

    name: str
    error: str
    shares: list[_Share]


def campaign_page(campaign: Campaign) -> str:
    """Return the campaign's page, as HTML that needs no other file and no network."""
    model = Model(campaign)
    check = model.check()
    runs = _runs_table(campaign)
    # A page can hold only some types of model.
    browsed = model if model.name in portable.MODELS else Model(campaign, "emulator")
    summary: list[_SummaryRow] = []
    warning = None
    browser = None
    if check:
        summary, warning = _summary(browsed, check)
        browser = browser_data(browsed)
    return page.render(
        "campaign.html.j2",
        name=campaign.path.name,
        facts=_facts(model, check),
        summary=summary,
        warning=warning,
        suspects=advice(browsed.suspects, campaign.path.name) if check and browsed.suspects else None,
        untried=untried_advice(check["untried"]) if check and check.get("untried") else None,
        gradient_faults=check.get("gradient_faults", []) if check else [],
        worth=worths(campaign, model if check else None),
        browser=browser,
        stand_in=browsed is not model,
        pictures=_pictures(model, check),
        runs=runs,
    )


def describe_model(name: str, check: dict[str, Any] | None) -> str:
    """Return the model's name, with the types that `auto` chose."""
    if not check or name == "emulator":
        return name
    chosen = set()
    for members in check["members"]:
        chosen.update(members)
    return f"{name} ({', '.join(sorted(chosen))})" if chosen else name


def _facts(model: Model, check: dict[str, Any] | None) -> dict[str, str]:
    """Return the page's opening line, by topic."""
    campaign = model.campaign
    counts = [f"{count} {status}" for status, count in campaign.counts().items() if count]
    facts = {
        "Runs": ", ".join(counts) or "none",
        "Method": f"{campaign.method_name}, seed {campaign.seed}",
        "Model": describe_model(model.name, check),
    }
    if not check:
        facts["Estimated error"] = "too few runs to tell"
    if campaign.space.constraints:
        facts["Constraints"] = "; ".join(map(str, campaign.space.constraints))
    return facts


def _runs_table(campaign: Campaign) -> dict[str, Any]:
    header, rows = export(campaign, details=True)
    table = pd.DataFrame(rows, columns=header).drop(columns=["asked", "started", *campaign.space.derivatives.names])
    return page.shown(table.fillna({"finished": "", "note": ""}))


def _evenly_spaced(names: list[str], most: int) -> list[str]:
    """Return at most so many of the names, with the first and the last."""
    positions = np.linspace(0, len(names) - 1, most).round().astype(int)
    return [names[k] for k in np.unique(positions)]


def _summary(model: Model, check: dict[str, Any]) -> tuple[list[_SummaryRow], str | None]:
    """Return a row for each output, and any warning. Of many outputs, it has the worst and some evenly spaced ones."""
    errors = check["outputs"]
    worst = max(errors, key=lambda name: errors[name]["rrse"])
    spaced = _evenly_spaced(list(errors), _MOST_SUMMARISED_OUTPUTS)
    names = [name for name in errors if name in spaced or name == worst]
    effects, warning = _effects(model, [name for name in names if _is_real(model, name)])
    rows = [_SummaryRow(name, _error_in_words(errors[name]), _shares(effects.get(name, {}))) for name in names]
    return rows, warning


def _is_real(model: Model, name: str) -> bool:
    y = model.history.y[:, model.outputs.index(name)]
    return bool(np.nansum(np.abs(y.imag)) == 0)


def _effects(model: Model, names: list[str]) -> tuple[dict[str, dict[str, Effect]], str | None]:
    """Return the inputs' effects on these outputs, and a sentence if they are uncertain or missing."""
    if model.runs * model.history.d > _MAX_ANALYSED:
        return {}, "There are no indices. The campaign is large, so the command sensitivity must give them."
    if not names:
        return {}, None
    try:
        with quietly():
            answer = sensitivity(model, names)
    except DesignError as error:
        return {}, f"There are no indices. {error}"
    if answer.needs_runs:
        return answer.effects, f"More runs are needed: {'; '.join(answer.warnings)}."
    return answer.effects, None


def _error_in_words(errors: dict[str, Any]) -> str:
    # A small error of the logarithm is a relative error of the output.
    size = f"{100 * errors['rmse']:.2g}% of its value" if errors["log"] else f"RMSE {errors['rmse']:.3g}"
    return f"{size}, RRSE {errors['rrse']:.2g}"


def _shares(effects: dict[str, Effect]) -> list[_Share]:
    """Return the total indices of the inputs that matter most to one output."""
    shares = []
    for name, effect in list(effects.items())[:_MOST_INPUTS_PER_OUTPUT]:
        if effect.total.value >= effect.first.value - _INDEX_TOLERANCE:
            index = effect.total
            remark = ""
        else:
            # Where inputs depend on each other, one may add nothing to the rest, or have no total index, and still
            # matter.
            index = effect.first
            remark = ", first-order"
        if index.high >= _LEAST_SHOWN_INDEX:
            text = f"{index.value:.2f} ({index.low:.2f} to {index.high:.2f}){remark}"
            shares.append(_Share(name, index.value, text))
    return shares


def _pictures(model: Model, check: dict[str, Any] | None) -> list[tuple[str, str]]:
    """Return each picture's caption and its data URL."""
    space = model.campaign.space
    figures = []
    with matplotlib.rc_context(plotting.PLAIN_TEXT):
        if check is not None:
            caption = "The worst output's estimated error as the runs came in."
            figures.append((caption, diagnostics.error_curve(model, check)))
            fitted = [name for name in check["outputs"] if name not in space.formulas.declared]
            for name in _evenly_spaced(fitted, _MOST_DRAWN_OUTPUTS):
                figures.append(_picture_of_output(model, name))
            figures += _subspace_pictures(model)
        shown_runs = (~model.history.pending).sum() if space.fidelity else model.history.n
        if shown_runs and space.d <= plotting.MAX_INPUTS:
            figures.append(_picture_of_runs(model))
        return [(caption, _as_data_url(figure)) for caption, figure in figures]


def _picture_of_runs(model: Model) -> tuple[str, Figure]:
    space = model.campaign.space
    if space.fidelity is None or space.fidelity_axis is None:
        return "All runs, in their order.", plotting.plot(space.from_unit(model.history.x), space)
    others = Space([input_ for input_ in space.inputs if input_ is not space.fidelity], space.constraints)
    points = np.delete(model.points[~model.history.pending], space.fidelity_axis, axis=1)
    caption = f"The runs with {space.fidelity.in_words(space.fidelity.finest)}, in their order."
    return caption, plotting.plot(points, others)


def _subspace_pictures(model: Model) -> list[tuple[str, Figure]]:
    """Return the picture of the active subspaces, if the simulator gives gradients."""
    derivatives = model.campaign.space.derivatives
    names = [model.outputs[k] for k in dict.fromkeys(derivatives.columns)]
    try:
        with quietly():
            answer = active_subspace(model, names[:_MOST_DRAWN_OUTPUTS]) if names else None
    except DesignError:
        return []
    caption = "The directions in which each output changes most, and its runs along the first."
    return [(caption, answer.plot())] if answer else []


def _picture_of_output(model: Model, name: str) -> tuple[str, Figure]:
    k = model.outputs.index(name)
    (group,) = [group for group in model.groups if k in group.columns]
    label = f"ln({name})" if model.logged[k] else name
    caption = f"{label}: each run against its prediction from the others, and the model along its main inputs."
    return caption, diagnostics.fit_and_surface(model.campaign.space, group, group.columns.index(k), label)


def _as_data_url(figure: Figure) -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=100)
    return page.embedded(png.getvalue())
