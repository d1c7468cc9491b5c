"""A fitted emulator or Kriging model as plain data, for code that has no doebench to evaluate."""

import math
from typing import Any

import numpy as np

from designs.surrogates.base import Surrogate
from designs.surrogates.emulator.covariance import bent_range
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.stack import Stack
from designs.surrogates.emulator.transforms import REACH
from designs.surrogates.fits import Constant, Fit
from designs.surrogates.process import Process

MODELS = ("emulator", "kriging")


def plain(value: Any) -> Any:
    """With lists and Python's numbers in place of NumPy's."""
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def described(model: Surrogate, with_bands: bool) -> dict[str, Any]:
    """`runs` has a row for each scaled coordinate."""
    fits, basis = model.fits_, getattr(model, "basis_", None)
    runs = [fit.data.x if isinstance(fit, Stack) else fit.x for fit in fits if isinstance(fit, Stack | Process)]
    return plain(
        {
            "runs": runs[0].T if runs else [],
            "fits": [
                {"mean": mean, "deviation": deviation} | _fit(fit, with_bands)
                for fit, mean, deviation in zip(fits, model._mean, model._deviation, strict=True)
            ],
            "basis": basis and vars(basis),
        }
    )


def _fit(fit: Fit, with_bands: bool) -> dict[str, Any]:
    if isinstance(fit, Constant):
        return {"members": [], "offset": 0.0, "doubt": fit.doubt}
    if isinstance(fit, Process):
        member = {"weight": 1.0, "kernel": fit.kernel, "roots": np.sqrt(fit.theta), "weights": fit.weights}
        member |= {"level": fit.mean + math.fsum(fit.weights), "centre": 0.0}
        member |= _bands(fit, 0.0, fit.variance * fit.unresolved()) if with_bands else {}
        return {"members": [member], "offset": 0.0, "widening": 1.0}
    assert isinstance(fit, Stack)
    members = [
        {"weight": choice.weight}
        | _member(each)
        | (_bands(each, choice.doubt, 0.0 if fit.knows_noise else each.scatter**2) if with_bands else {})
        for choice, each in zip(fit.choices, fit.members, strict=True)
    ]
    return {"members": members, "offset": fit.offset} | ({"widening": fit.widening} if with_bands else {})


def _member(member: Member) -> dict[str, Any]:
    covariance, transform = member.covariance, member.transform
    found = {"kernel": covariance.kernel, "roots": np.sqrt(covariance.theta), "weights": member.weights}
    found |= {key: value for key in ("shares", "bends", "tilt") if (value := getattr(covariance, key)) is not None}
    found |= {} if covariance.bends is None else {"bent": np.transpose(bent_range(covariance.bends))}
    if transform.family == "none":
        return found | {"level": member.level, "centre": transform.y.mean()}
    limits = {"limits": transform.limits(member.reach), "band_limits": transform.limits(max(member.reach, REACH))}
    return (
        found
        | {"level": member.level, "unit": transform.unit, "power": transform.power, "scatter": member.scatter}
        | limits
    )


def _bands(process: Member | Process, doubt: float, unresolved: float) -> dict[str, Any]:
    """The matrix's diagonal, with whatever was added to make it positive."""
    diagonal = np.square(np.tril(process.factor)).sum(axis=1)
    return {"diagonal": diagonal, "variance": process.variance, "doubt": doubt, "unresolved": unresolved}
