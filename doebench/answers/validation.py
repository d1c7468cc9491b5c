"""The model's true error and the coverage of its bands, on runs that it has not seen."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from designs.history import is_among
from designs.space.codes import codes_in
from designs.space.outputs import as_modelled
from designs.space.space import Space, Values
from designs.support.arrays import Floats, Mask, as_count
from designs.support.errors import DesignError, listed, note, warn
from designs.support.frames import check_same_rows
from designs.support.seeds import stream
from designs.support.units import check_units
from designs.told_outputs import outputs_with_derivatives
from doebench.answers.answer import Answer, format_table
from doebench.answers.check_runs import make_check_runs
from doebench.answers.population import Population
from doebench.answers.validation_errors import Errors, measure_errors
from doebench.campaign.campaign import Campaign
from doebench.campaign.model import Model
from doebench.campaign.predictions import checked_points
from doebench.campaign.telling import values_of
from doebench.io.points_to_predict import read_with_or_without_fidelity
from doebench.simulators import Simulator

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More runs are needed if the error is surely above this many times the stated one,
_ALLOWED_ERROR_RATIO = 1.5
# or if the 95% bands surely hold less than this share of the runs.
_LEAST_COVERAGE = 0.9
# So many points are drawn for each fresh run, since those that have been run and repeats are dropped.
_POINTS_PER_FRESH_RUN = 64
# A table keeps fewer digits than a campaign. Shrinking the points by this makes their comparison that much coarser.
_COARSENING = 1e-4


@dataclass
class Validation(Answer):
    """The result of `validate`: the measured errors of each output.

    Parameters
    ----------
    outputs : dict of str to Errors
        The errors of each output that the runs have a value of.
    warnings : list of str
        The reasons why more runs are needed: an error that is larger than stated, or bands that are too narrow.
    """

    outputs: dict[str, Errors]

    def as_dict(self) -> dict[str, Any]:
        """Return the errors as plain data, by output."""
        return {name: self._entry(errors) for name, errors in self.outputs.items()}

    def _entry(self, errors: Errors) -> dict[str, Any]:
        coverage = errors.covered.as_dict("coverage") if errors.covered else {"coverage": None}
        return {
            "runs": len(errors.points),
            "log": errors.log,
            **errors.rmse.as_dict("rmse"),
            "rrse": errors.rrse,
            "max_error": errors.worst,
            "stated_rmse": errors.stated,
            **coverage,
            "needs_runs": self.needs_runs,
        }

    def __str__(self) -> str:
        header = ["output", "runs", "RMSE (95% interval)", "stated", "RRSE", "worst", "inside the 95% band"]
        return format_table(header, [_table_row(name, errors) for name, errors in self.outputs.items()])

    def _draw(self) -> "Figure":
        from doebench.answers.pictures import against_actual

        points = {}
        for name, errors in self.outputs.items():
            label = f"ln({name})" if errors.log else name
            points[label] = errors.points
        return against_actual(points)


def _table_row(name: str, errors: Errors) -> list[object]:
    label = f"log {name}" if errors.log else name
    stated = "" if errors.stated is None else f"{errors.stated:.3g}"
    covered = errors.covered
    coverage = f"{covered.value:.0%} ({covered.low:.0%} to {covered.high:.0%})" if covered else "no band"
    return [label, len(errors.points), errors.rmse, stated, f"{errors.rrse:.3g}", f"{errors.worst:.3g}", coverage]


def validate(
    campaign: Campaign,
    x: Any = None,
    y: Any = None,
    fresh: int | None = None,
    simulator: Simulator | Callable[..., Any] | str | None = None,
    jobs: int = 1,
    **reading: Any,
) -> Validation:
    """Measure the error of the campaign's own model, and the coverage of its bands, on runs that it has not seen.

    Give either such runs, or a number of `fresh` ones to make. Of runs that are given, those that the model has seen
    are left out.

    Parameters
    ----------
    campaign : Campaign
        The campaign whose model is checked.
    x : array-like of shape (runs, inputs), DataFrame, str or Path, optional
        The runs' inputs, in the user's units; or the path of a table that has their inputs and outputs.
    y : array-like of shape (runs,) or (runs, outputs), or DataFrame, optional
        The runs' outputs. Without it, they are taken from the named columns of `x`.
    fresh : int, optional
        How many runs to make, at random points from the problem's distributions. They stay in the campaign. After an
        interruption, the same call carries on.
    simulator : Simulator, callable or str, optional
        What makes the fresh runs, as for `run`. By default, the one that the problem declares.
    jobs : int, default 1
        How many fresh runs are made at once.
    **reading : dict
        Options of `read_runs`, if `x` is a path.

    Returns
    -------
    Validation
        The errors of each output, beside the error that the model had stated.

    Raises
    ------
    DesignError
        If both `x` and `fresh` are given, or neither; if the runs do not fit the problem; if the campaign has too few
        runs for a model; or if no unseen run with an output is left.

    Examples
    --------
    >>> import tempfile
    >>> import doebench
    >>> folder = tempfile.TemporaryDirectory()
    >>> space = doebench.Space.box([0], [3], ["angle"], outputs=["lift"])
    >>> campaign = doebench.Campaign.create(f"{folder.name}/c.db", doebench.SequentialDesign(space, "sobol", seed=1))
    >>> x = campaign.ask(16)
    >>> _ = campaign.tell(x, np.sin(x[:, 0]))
    >>> unseen = np.linspace(0.1, 2.7, 12)[:, None]
    >>> doebench.validate(campaign, unseen, np.sin(unseen)).outputs["lift"].rrse < 0.01
    True
    >>> folder.cleanup()
    """
    if (x is None) == (fresh is None):
        raise DesignError("Give either runs that the model has not seen, or a number of fresh ones to make.")
    if fresh is not None:
        return _validate_on_fresh_runs(campaign, as_count("fresh", fresh), simulator, jobs)
    if isinstance(x, str | Path):
        x, y = _read_table(campaign, x, reading)
    elif y is None:
        y = x
    points = checked_points(campaign.space, x)
    check_same_rows(x, y)
    return _validate_model(
        Model(campaign), points, outputs_with_derivatives(campaign.space, y, len(points), campaign.outputs)
    )


def _read_table(campaign: Campaign, path: str | Path, reading: dict[str, Any]) -> tuple[Values, Any]:
    """Return the inputs and the outputs of the runs in a file."""
    from doebench.campaign.table_exchange import available_outputs

    campaign.refresh()
    runs = read_with_or_without_fidelity(path, campaign.space, **reading)
    check_units(campaign.units, runs.units)
    y = available_outputs(runs)
    if y is None:
        raise runs.table.error(f"It has no column of an output: {listed(campaign.outputs)}.")
    return runs.x, y


def _validate_on_fresh_runs(campaign: Campaign, count: int, simulator: Any, jobs: int) -> Validation:
    """Make the runs, and check the model that is fitted without them."""
    ids, runs = make_check_runs(campaign, simulator, lambda: _fresh_points(campaign, count), "validation", jobs)
    if not runs:
        raise DesignError("Every fresh run failed. `doebench export --details` says why.")
    x = values_of(campaign.space, [run.inputs for run in runs])
    y = np.array([run.outputs for run in runs])
    return _validate_model(Model(campaign, without=ids), x, y)


def _fresh_points(campaign: Campaign, count: int) -> Floats:
    """Return distinct random points of the unit cube that have not been run, from the problem's own distributions."""
    # Without a model there is nothing to validate, which must be known before any run is made.
    model = Model(campaign)
    region = model.data.region
    rng = stream(campaign.seed, model.history.n, 1)
    sample = Population(campaign.space).sample(_POINTS_PER_FRESH_RUN * count, seed=int(rng.integers(2**32)))
    x = region.snap(rng.permutation(sample))
    x = region.distinct(x[~model.history.has(x)])
    if len(x) < count:
        raise DesignError(f"The problem has only about {len(x)} points that have not been run. Ask for fewer.")
    return x[:count]


def _validate_model(model: Model, x: Values, y: Any) -> Validation:
    """Compare the model with these runs, which are in the user's units."""
    measured = model.campaign.outputs
    if y.shape[1] != len(measured):
        raise DesignError(f"A run has {len(measured)} outputs, {listed(measured)}; got {y.shape[1]}.")
    x, y = _at_finest_fidelity(model.campaign.space, x, model.campaign.space.derivatives.values_in(y))
    is_code = codes_in(y)
    if is_code.any():
        note(f"{is_code.any(axis=1).sum()} of the runs hold a solver's code for a failure, which counts as no value.")
    y = model.with_formulas(x, np.where(is_code, np.nan, y))
    seen = _has_seen(model, x)
    if seen.any():
        note(f"{seen.sum()} of the {len(x)} points are runs that the model has seen, and were left out.")
    actual = as_modelled(y[~seen], model.declared)
    if not np.isfinite(actual).any():
        raise DesignError("No run with an output is left that the model has not seen.")
    errors = _errors_by_output(model, x[~seen], actual)
    if min(len(of_output.points) for of_output in errors.values()) < 10:
        warn("Fewer than ten runs say little of the true error, and the interval may be too narrow.")
    return Validation(errors, warnings=_reasons_for_more_runs(model, errors))


def _at_finest_fidelity(space: Space, x: Values, y: Any) -> tuple[Values, Any]:
    """Return the runs that are of the fidelity which the model predicts."""
    if space.fidelity is None:
        return x, y
    is_finest = space.levels_of(space.to_unit(x)) == space.fidelity.finest
    finest = space.fidelity.in_words(space.fidelity.finest)
    if not is_finest.any():
        raise DesignError(f"None of the runs has {finest}, which is what the model predicts.")
    if not is_finest.all():
        note(f"The model predicts {finest}, so the {(~is_finest).sum()} runs of other fidelities were left out.")
    return x[is_finest], y[is_finest]


def _has_seen(model: Model, x: Values) -> Mask:
    """Return which points are runs that the model was fitted to."""
    if not model.groups:
        return np.zeros(len(x), dtype=bool)
    space = model.campaign.space
    fitted = model.points[model.history.informative]
    return is_among(space.to_unit(x) * _COARSENING, space.to_unit(fitted) * _COARSENING)


def _errors_by_output(model: Model, x: Values, actual: Any) -> dict[str, Errors]:
    """Return the errors of each output that has both values and predictions. `actual` is on the model's scale."""
    predicted = as_modelled(model.predict(x)[0], model.declared)
    check = model.check() or {}
    stated = check.get("outputs", {})
    ends = None
    if model.surrogate.has_std:
        ends = [as_modelled(end, model.declared) for end in model.interval(x)]
    errors = {}
    for k, name in enumerate(model.outputs):
        rows = np.isfinite(actual[:, k]) & np.isfinite(predicted[:, k])
        if rows.any():
            errors[name] = measure_errors(
                actual[rows, k],
                predicted[rows, k],
                band=None if ends is None else [end[rows, k] for end in ends],
                noise=model.run_noise(k),
                log=bool(model.logged[k]),
                stated=stated.get(name, {}).get("rmse"),
            )
    return errors


def _reasons_for_more_runs(model: Model, errors_by_output: dict[str, Errors]) -> list[str]:
    """Return where the model is surely worse than it says."""
    reasons = []
    for name, errors in errors_by_output.items():
        if errors.stated:
            expected_rmse = np.hypot(errors.stated, model.run_noise(model.outputs.index(name)))
            if errors.rmse.low > _ALLOWED_ERROR_RATIO * expected_rmse:
                reasons.append(f"the error of {name} is larger than stated")
        if errors.covered and errors.covered.high < _LEAST_COVERAGE:
            reasons.append(f"the bands of {name} are too narrow")
    return reasons
