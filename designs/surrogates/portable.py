"""A fitted emulator or Kriging model as plain data, for code that has no doebench to evaluate.

The covariance function, the warps and the inverse transform go into that data as programs, traced from the very code
that the model runs (see `tracing`). What reads the data, doebench/answers/export/standalone.py in Python and
doebench/pages/assets/model.js in the browser, holds none of their formulas. It only has to compute

    features = warps(x) · inverse_lengths, and then warps(x) @ ridge
    terms    = trend(warps(x))
    latent   = baseline + correlation_minus_one(squared distances to the runs' features) @ weights
               + terms @ trend_weights
    output   = mean + deviation · (Σ weight · to_prediction(latent) − offset), summed over the members

where a member with `anova_weights` takes the product that `Covariance` describes. The keys are those above. A member
lacks `warps`, `ridge`, `trend` and `anova_weights` unless it has learnt them.

An output that jumps has a `border`, which is a fit with one member, and a fit `below` and `above` it: see `Regimes`.
A fit that lacks some of the runs has `runs` of its own.

A member that observes gradients has `slopes`, whose correlations `gradient_matrix` describes. Its `weights` go on with
theirs, and a `rotation` may take the place of its warps. A fit that follows a cheaper fidelity has that as `coarser`,
and its members that do so have a `level`: see `LevelMember`.
"""

from functools import partial
from typing import Any

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.base import Surrogate
from designs.surrogates.emulator.basis import Basis
from designs.surrogates.emulator.classifier import Classifier
from designs.surrogates.emulator.coarser_level import CoarserLevel
from designs.surrogates.emulator.covariance import warp
from designs.surrogates.emulator.gradient_member import GradientMember
from designs.surrogates.emulator.level_member import LevelMember
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.regimes import BLENDED_SCORES, RAMP, Regimes
from designs.surrogates.emulator.screened import Screened
from designs.surrogates.emulator.stack import Stack
from designs.surrogates.fits import Constant, Fit
from designs.surrogates.process import Process
from designs.surrogates.tracing import Program, Symbol, program, trace

# The model types that can be described.
MODELS = ("emulator", "kriging")


def plain(value: Any) -> Any:
    """Return a copy of nested dicts and sequences, with lists and Python's numbers in place of NumPy's."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value


def described(model: Surrogate, with_bands: bool) -> dict[str, Any]:
    """Return a fitted model as data that JSON can hold.

    Parameters
    ----------
    model : Emulator or Kriging
        The model.
    with_bands : bool
        Whether to include what it takes to compute standard deviations and bands.

    Returns
    -------
    dict
        "runs" has a row for each scaled input, and a column for each point. "fits" has an entry for each real output
        or, if "basis" is not None, for each principal component.

    Raises
    ------
    DesignError
        If a covariance function cannot be exported.
    """
    # Nearly all fits share their points, but a constant one has none.
    points = next((fit.x for fit in model.fits_ if isinstance(fit, OutputEmulator | Process)), np.empty((0, 0)))
    fits = [
        {"mean": mean, "deviation": deviation} | _describe_fit(fit, points, with_bands)
        for fit, mean, deviation in zip(model.fits_, model._mean, model._std, strict=True)
    ]
    basis: Basis | None = getattr(model, "basis_", None)
    return plain({"runs": points.T, "fits": fits, "basis": vars(basis) if basis else None})


def _describe_fit(fit: Fit, shared_points: Floats, with_bands: bool) -> dict[str, Any]:
    if isinstance(fit, Screened):
        return _describe_fit(fit.inner, shared_points, with_bands)
    if isinstance(fit, Regimes):
        return {
            "border": describe_classifier(fit.border) | {"blended_scores": BLENDED_SCORES, "ramp": RAMP},
            "below": _describe_fit(fit.below, shared_points, with_bands),
            "above": _describe_fit(fit.above, shared_points, with_bands),
        }
    if isinstance(fit, Stack):
        own_runs = {} if np.array_equal(fit.x, shared_points) else {"runs": fit.x.T}
        return _describe_stack(fit, with_bands) | own_runs
    if isinstance(fit, Process):
        return _describe_process(fit, with_bands)
    if isinstance(fit, Constant):
        return {"members": [], "offset": 0.0, "std": fit.standard_error}
    raise TypeError(f"A {type(fit).__name__} cannot be described as plain data.")


def describe_classifier(classifier: Classifier) -> dict[str, Any]:
    """Return a classifier's "runs" and its "member", whose prediction over its standard deviation is the score."""
    member = classifier.member
    bands = _describe_bands(member, 0.0, classifier.blur, trace(lambda z: z))
    return {"runs": member.data.x.T, "member": _describe_member(member) | {"bands": bands}}


def _describe_process(process: Process, with_bands: bool) -> dict[str, Any]:
    """Describe Kriging as a stack of one member, with no transform."""
    identity = trace(lambda z: z)
    member = {
        "weight": 1.0,
        "kernel": process.kernel,
        "correlation_minus_one": process.covariance_function.exported_form(),
        "inverse_lengths": np.sqrt(process.theta),
        "weights": process.weights,
        "baseline": process.baseline,
        "to_prediction": identity,
    }
    if with_bands:
        unresolved_variance = process.process_variance * process.unresolved()
        member["bands"] = _describe_bands(process, 0.0, unresolved_variance, identity)
    return {"members": [member], "offset": 0.0, "calibration": 1.0}


def _describe_stack(stack: Stack, with_bands: bool) -> dict[str, Any]:
    members = []
    for choice, member in zip(stack.choices, stack.members, strict=True):
        description = {"weight": choice.weight} | _describe_member(member)
        if with_bands:
            to_output = _inverse_transform(member, member.band_reach, saturating=False)
            description["bands"] = _describe_bands(
                member, choice.leverage, stack.unresolved_variance(member), to_output
            )
        members.append(description)
    fit: dict[str, Any] = {"members": members, "offset": stack.offset}
    if stack.data.coarser is not None and any("level" in member for member in members):
        fit["coarser"] = _describe_coarser(stack.data.coarser)
    if with_bands:
        fit["calibration"] = stack.calibration
        if stack.data.noise_shape is not None:
            fit["relative_noise"] = program(stack.data.noise_shape.traced(_symbols(stack.x.shape[1])))
    return fit


def _describe_member(member: Member) -> dict[str, Any]:
    covariance = member.covariance
    description = {
        "kernel": covariance.kernel,
        "correlation_minus_one": covariance.function.exported_form(),
        "inverse_lengths": np.sqrt(covariance.theta),
        "weights": member.weights,
        "baseline": member.baseline,
        "to_prediction": _inverse_transform(member, member.reach, saturating=True),
    }
    if covariance.anova_weights is not None:
        description["anova_weights"] = covariance.anova_weights
    if covariance.warps is not None:
        description["warps"] = [trace(partial(_warped, parameter)) for parameter in covariance.warps]
    if covariance.ridge is not None:
        description["ridge"] = covariance.ridge
    if covariance.trend is not None and covariance.trend_stds is not None:
        terms = covariance.trend.traced_terms(_symbols(len(covariance.theta)))
        stds = np.broadcast_to(covariance.trend_stds, len(terms))
        description["trend"] = [program(term * std) for term, std in zip(terms, stds, strict=True)]
        description["trend_weights"] = member.trend_weights
    if covariance.rotation is not None:
        description["rotation"] = covariance.rotation.T
    if isinstance(member, GradientMember):
        description["slopes"] = _describe_slopes(member)
    if isinstance(member, LevelMember):
        description["level"] = {
            "coordinate": trace(member.coordinate),
            "of_runs": member.coordinate(member.coarser.predict(member.data.x)),
            "expected_rise": member.expected_rise,
            "coupling": member.coupling * member.coarser.error_scale,
        }
    return description


def _describe_slopes(member: GradientMember) -> dict[str, Any]:
    function = member.covariance.function
    points, axes = member.slopes
    return {
        "points": points,
        "axes": axes,
        "stretches": member.stretches,
        # Each slope of the linear trend has one term that is not 0, which is that of its axis.
        "terms": member.observed_terms[len(member.z) + np.arange(len(axes)), axes],
        "negative_derivative": trace(lambda s: function.negative_derivative(s, function.correlation(s))),
        "second_derivative": trace(lambda s: function.higher_derivatives(s, function.correlation(s))[0]),
    }


def _describe_coarser(coarser: CoarserLevel) -> dict[str, Any]:
    """Describe a cheaper fidelity: its "fit", of which only the prediction is used, and the process of its "errors"."""
    model = coarser.model
    process = coarser.error_process
    return {
        "runs": model.x.T,
        "fit": _describe_fit(model, model.x, with_bands=False),
        "offset": model.offset,
        "unit": model.data.unit,
        "errors": _describe_member(process) | {"bands": _describe_bands(process, 0.0, 0.0, trace(lambda z: z))},
    }


def _symbols(d: int) -> list[Symbol]:
    return [Symbol("input", k) for k in range(d)]


def _warped(parameter: Any, x: Any) -> Any:
    warped, _ = warp(x, parameter)
    return warped


def _inverse_transform(member: Member, reach: float, saturating: bool) -> Program:
    """Return the program from the latent output back to the output, averaged over the member's noise."""

    def mean_of_inverse(z: Any) -> Any:
        outputs = [member.transform.inverse(z + shift, reach, saturating)[0] for shift in member.noise_nodes]
        return sum(outputs) / len(outputs)

    return trace(mean_of_inverse)


def _describe_bands(
    process: Member | Process, leverage: float, unresolved_variance: float, to_output: Program
) -> dict[str, Any]:
    """Return what the variance takes. The reader rebuilds the matrix, which would be too large to send."""
    return {
        # The matrix's diagonal, with the noise and whatever was added to make it positive definite.
        "diagonal": np.square(np.tril(process.cholesky)).sum(axis=1),
        "process_variance": process.process_variance,
        "unresolved_variance": unresolved_variance,
        "leverage": leverage,
        "to_output": to_output,
    }
