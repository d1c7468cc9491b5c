"""A model of a simulator, written by doebench. It needs only NumPy.

    predict(width=2, depth=4)["stress"]

Inputs are numbers or arrays, by name; or one dict or DataFrame. INPUTS has their bounds and units, and OUTPUTS the
estimated errors, which for an output with `log` are relative. Both stand at the end of this file.
"""

from __future__ import annotations

import json
import warnings
from typing import Any

import numpy as np

_BLOCK = 250_000


def predict_with(model: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    inputs = model["inputs"]
    for name in given.keys() - inputs.keys():
        raise ValueError(f"Unknown input {name!r}. The inputs are {list(inputs)}.")
    arrays = np.broadcast_arrays(*(_as_numbers(name, each, given.get(name)) for name, each in inputs.items()))
    shape, columns = arrays[0].shape, [each.reshape(-1, 1) for each in arrays]
    with np.errstate(all="ignore"):
        _check(model, columns)
    rows = max(_BLOCK // model["about"]["runs"], 1)
    blocks = [
        evaluate(model, [each[start : start + rows] for each in columns])
        for start in range(0, max(len(columns[0]), 1), rows)
    ]
    found = {}
    for name in model["outputs"]:
        real, *imaginary = (np.concatenate(part).reshape(shape) for part in zip(*(b[name] for b in blocks)))  # noqa: B905
        values = real + 1j * imaginary[0] if imaginary else real
        found[name] = values if shape else values.item()
    return found


def _as_numbers(name: str, about: dict[str, Any], given: Any) -> Any:
    """NaN where there is no value. A category becomes its place in the list."""
    texts = about.get("categories")
    if given is None:
        return np.array(
            0.0
            if texts and len(texts) == 1
            else about["min"]
            if not texts and about["min"] == about["max"]
            else np.nan,
            float,
        )
    if not texts:
        try:
            return np.asarray(given, dtype=float)
        except (TypeError, ValueError):
            raise ValueError(f"{name!r} takes numbers; got {given!r}.") from None

    def place(value: Any) -> float:
        text = str(value).lower() if isinstance(value, (bool, np.bool_)) else str(value)
        if text not in texts and value is not None and value == value:
            raise ValueError(f"{name!r} is one of {texts}; got {value!r}.")
        return texts.index(text) if text in texts else np.nan

    return np.vectorize(place, [float])(np.asarray(given, dtype=object))


def _check(model: dict[str, Any], columns: list[Any]) -> None:
    idle, values = _idle(model, columns), list(columns)
    for k, (name, about) in enumerate(model["inputs"].items()):
        used = columns[k][np.broadcast_to(idle.get(k, 0), columns[k].shape) == 0]
        if not np.isfinite(used).all():
            raise ValueError(f"{name!r} needs a finite value.")
        if "categories" not in about and len(used):
            margin = 0.15 * (about["runs_to"] - about["runs_from"])
            low = about["runs_from"] - margin if about["min"] is None else about["min"]
            high = about["runs_to"] + margin if about["max"] is None else about["max"]
            if used.min() < low or used.max() > high:
                warnings.warn(f"{name!r} is outside {low:g} to {high:g}, where the model extrapolates.", stacklevel=4)
    for each in model["conditions"]:
        values[each["input"]] = np.where(idle[each["input"]], each["otherwise"], columns[each["input"]])
    for each in model["constraints"]:
        if not np.all(_run(each["violation"], values) <= 0):
            warnings.warn(f"A point breaks {each['text']!r}, and the model extrapolates there.", stacklevel=4)


def _run(steps: list[list[Any]], columns: list[Any]) -> Any:
    """Each step names a function of NumPy. An argument in a list is an earlier step's result."""
    results: list[Any] = []
    for name, *arguments in steps:
        values = [results[each[0]] if isinstance(each, list) else each for each in arguments]
        results.append(columns[int(values[0])] if name == "input" else getattr(np, name)(*values))
    return results[-1]


def _idle(model: dict[str, Any], columns: list[Any]) -> dict[int, Any]:
    """For each input with a condition, 1 where it does not apply."""
    idle: dict[int, Any] = {}
    for each in model["conditions"]:
        all_idle = 1.0
        for k in each["controls"]:
            all_idle = all_idle * idle.get(k, 0.0)
        idle[each["input"]] = np.where(_run(each["violation"], columns) <= 0, all_idle, 1.0)
    return idle


def evaluate(model: dict[str, Any], columns: list[Any]) -> dict[str, list[Any]]:
    """From a column for each input to one for each output, or to two for a complex one."""
    with np.errstate(invalid="ignore"):
        idle, values, found = _idle(model, columns), list(columns), {}
    for each in model["conditions"]:
        values[each["input"]] = np.where(idle[each["input"]], each["middle"], columns[each["input"]])
    for group in model["groups"]:
        x = [_coordinate(each, values[each["input"]]) for each in group["coordinates"]]
        runs, basis = [np.array(row) for row in group["runs"]], group["basis"]
        y = [_fit(each, x, runs) for each in group["fits"]]
        if basis:
            sums = [
                centre + sum(score * row[k] for score, row in zip(y, basis["loadings"]))  # noqa: B905
                for k, centre in enumerate(basis["centre"])
            ]
            y = [np.exp(np.minimum(each, 700)) if basis["logged"][k] else each for k, each in enumerate(sums)]
        for k, name in enumerate(group["outputs"]):
            parts = y[2 * k : 2 * k + 1 + group["complex"][k]] if group["complex"] else [y[k]]
            found[name] = [np.exp(np.minimum(parts[0], 700))] if model["outputs"][name]["log"] else parts
    return found


def _coordinate(about: dict[str, Any], values: Any) -> Any:
    if "level" in about:
        values = np.where(values == about["level"], 1.0, 0.0 * values)
    elif about["log"]:
        values = np.log(np.maximum(values, 1e-300))
    return about["start"] + about["rise"] * ((values - about["origin"]) / about["span"])


def _fit(fit: dict[str, Any], x: list[Any], runs: list[Any]) -> Any:
    """A weighted mean of Gaussian processes."""
    total = sum((each["weight"] * _output(each, _latent(each, x, runs)) for each in fit["members"]), 0.0 * x[0])
    return fit["mean"] + fit["deviation"] * (total - fit["offset"])


def _stretched(member: dict[str, Any], x: list[Any]) -> list[Any]:
    warped = list(x)
    for k, bend in enumerate(member.get("bends", ())):
        c, (low, high) = bend if abs(bend) >= 1e-6 else 1e-6, member["bent"][k]
        inside = np.minimum(np.maximum(x[k], low), high)
        rise = np.expm1(c)
        warped[k] = np.log1p(rise * inside) / c + rise / (c * (1 + rise * inside)) * (x[k] - inside)
    along = [sum(warped[k] * each for k, each in enumerate(member["tilt"]))] if "tilt" in member else []
    return [warped[k] * root for k, root in enumerate(member["roots"])] + along


def _less_one(kernel: str, squares: Any) -> Any:
    """The correlation minus 1, which near 1 has more digits."""
    if kernel == "gaussian":
        return np.expm1(-squares)
    r = np.minimum(np.sqrt((3 if kernel == "matern32" else 5) * squares), 69.0)
    return (1 + r if kernel == "matern32" else 1 + r + r * r / 3) * np.exp(-r) - 1


def _latent(member: dict[str, Any], x: list[Any], runs: list[Any]) -> Any:
    squares = (np.square(a - b) for a, b in zip(_stretched(member, x), _stretched(member, runs)))  # noqa: B905
    if "shares" in member:
        below: Any = 0.0
        for k, each in enumerate(squares):
            below = below + member["shares"][k] * _less_one(member["kernel"], each) * (1 + below)
    else:
        below = _less_one(member["kernel"], sum(squares))
    return member["level"] + below @ np.array(member["weights"])[:, None]


def _output(member: dict[str, Any], z: Any) -> Any:
    """The inverse of Box and Cox's power. It levels off far beyond the runs."""
    if "power" not in member:
        return z + member["centre"]
    (low, high), power, total = member["limits"], member["power"], 0.0
    for shift in (-member["scatter"], member["scatter"]):
        scaled = (z + shift) / member["unit"]
        inside = np.minimum(np.maximum(scaled, low), high)
        beyond = (scaled - inside) / (1 + power * inside)
        falling, rising = np.exp(np.maximum(np.minimum(beyond, 0.0), -300.0)), np.tanh(3 * np.maximum(beyond, 0.0)) / 3
        total = total + np.exp(np.log1p(power * inside) / power) * (falling + rising)
    return member["unit"] * total / 2


def loaded(text: str) -> dict[str, Any]:
    return json.loads(text)
