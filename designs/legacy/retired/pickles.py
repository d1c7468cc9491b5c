"""Opens the models, spaces and designs that the second release pickled, whose private attributes have changed since.

Each function here is the `__setstate__` of a class. What can be worked out again from the runs is worked out again.
"""

from typing import Any

import numpy as np

State = dict[str, Any]

_MODEL_ATTRIBUTES = {"_merged": "_point_means", "_deviation": "_std"}
# By the name of a fit's class. These fits keep no points, or need no more than new names.
_FIT_ATTRIBUTES = {
    "Constant": {"doubt": "standard_error"},
    "_Committee": {},
    "_Polynomial": {"_expected": "_expected_error"},
    "_Rational": {"_expected": "_expected_error", "top": "numerator", "bottom": "denominator", "floor": "least_q"},
    "_Spline": {"columns": "trend_terms", "slope": "trend_coefficients"},
    "Basis": {"rest": "residual_std"},
}


class Discarded:
    """Stands in for a private class that is gone, in a part of a pickle that is built again."""


def restore_model(model: Any, state: State) -> None:
    """Restore a `Surrogate`."""
    vars(model).update(state)
    if "_merged" not in state:
        return
    _rename(model, _MODEL_ATTRIBUTES)
    if state.get("basis_"):
        _rename(model.basis_, _FIT_ATTRIBUTES["Basis"])
    if "fits_" not in state:
        return
    restored = [_restored_fit(fit) for fit in model.fits_]
    for k, fit in enumerate(model.fits_):
        if type(fit).__name__ == "_Ensemble":
            restored[k] = _rebuilt_ensemble(fit, model, k)
    if None in restored:
        restored = _fitted_again(model, _points_of(model.fits_[restored.index(None)]))
    model.fits_ = restored


def _rename(owner: Any, new_names: dict[str, str]) -> None:
    attributes = vars(owner)
    for old, new in new_names.items():
        if old in attributes:
            attributes[new] = attributes.pop(old)


def _restored_fit(fit: Any) -> Any:
    """Return the fit of one output in today's form, or None if the model must be fitted again."""
    name = type(fit).__name__
    if name == "Stack":
        return _rebuilt_stack(vars(fit))
    if name not in _FIT_ATTRIBUTES:
        return None
    _rename(fit, _FIT_ATTRIBUTES[name])
    if name == "_Rational":
        fit.numerator_degree, fit.denominator_degree = vars(fit).pop("degrees")
    return fit


def _rebuilt_stack(old: State) -> Any:
    """Build an emulator's fit from its data and the parameters that its search had found."""
    from designs.surrogates.emulator.forms import Form
    from designs.surrogates.emulator.stack import Choice, Stack
    from designs.surrogates.emulator.training_data import TrainingData

    choices = []
    for choice in map(vars, old["choices"]):
        form = vars(choice["form"])
        new_form = Form(form["kernel"], form["additive"], form["warped"], form["tilted"], form["family"])
        choices.append(Choice(new_form, choice["vector"], choice["weight"], choice["doubt"]))
    data = old["data"]
    return Stack(TrainingData(data.x, data.y, data.counts, data.noise), choices, old["offset"])


def _rebuilt_ensemble(old: Any, model: Any, k: int) -> Any:
    """Build `Auto`'s fit of column k with the members and the weights that it had chosen."""
    from designs.surrogates.auto import _candidate_models, _Ensemble

    state = vars(old)
    y = (model._point_means[:, k] - model._mean[k]) / model._std[k]
    old_fits = {name: fit for name, (fit, _) in zip(state["weights"], state["members"], strict=True)}
    process = next((name for name, fit in old_fits.items() if fit is state["kriging"]), None)
    if process is None:
        # It has no weight, and gives only the standard deviation.
        kernel = getattr(state["kriging"], "kernel", None)
        process = {None: "emulator", "gaussian": "kriging"}.get(kernel, "kriging-matern")
    fits = {}
    for name, fit in (old_fits | {process: state["kriging"]}).items():
        fits[name] = _restored_fit(fit) or _candidate_models(0.0)[name].fit_output(_points_of(old), y, None)
    return _Ensemble(fits, state["weights"], process, state["held_out"], state["fold_disagreement"])


def _points_of(fit: Any) -> Any:
    """Return the distinct points that an old Gaussian process, or the ensemble that holds one, was fitted to."""
    process = vars(fit).get("kriging", fit)
    return vars(process).get("data", process).x


def _fitted_again(model: Any, distinct_points: Any) -> list[Any]:
    outputs = model._outputs
    columns = np.ascontiguousarray(outputs.reshape(len(outputs), -1)).view(np.float64)
    return model._fit_columns(distinct_points, columns, [])


def restore_space(space: Any, state: State) -> None:
    """Restore a `Space`. Its region is built again, whichever release stored it."""
    from designs.space.space import Space

    vars(space).update(state)
    vars(space).pop("region", None)
    formulas = state["formulas"].declared.values() if "formulas" in state else ()
    Space.__init__(space, space.inputs, space.constraints, [*space.declared, *formulas], space.rank_correlation)
    space.simulator = state["simulator"]


def restore_design(design: Any, state: State) -> None:
    """Restore a `SequentialDesign`."""
    vars(design).update(state)
    if "_moved" in state:
        _rename(design, {"_moved": "_any_moved"})
        # It held the method's fitted models, which follow from the runs.
        design._cache = {}
