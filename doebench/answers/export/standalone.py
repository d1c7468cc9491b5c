"""A model of a simulator, written by doebench. It needs only NumPy.

    predict(width=2, depth=4)["stress"]
    low, high = interval(width=2, depth=4)["stress"]
    chance_of_failure(width=2, depth=4)

Inputs are numbers or arrays, by name; or one dict or DataFrame. INPUTS has their bounds and units, and OUTPUTS the
estimated errors, which for an output with `log` are relative. Both stand at the end of this file.

The model is a weighted mean of Gaussian processes, called members. Its formulas are stored with its numbers, as
programs: see `_run`.
"""

# This file must run on older Pythons too, so it does without zip(strict=...) and the like.
# ruff: noqa: B905
from __future__ import annotations

import json
import warnings
from functools import partial, reduce
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

# Points are evaluated in blocks of about so many correlations.
_BLOCK_SIZE = 250_000
# Where an input has no bound, the model extrapolates beyond the runs by more than this share of their range.
_MARGIN = 0.15
# The exponential of more than this would overflow.
_MAX_LOGARITHM = 700
# Coordinates that differ by less are the same.
_ROUNDING = 1e-9


def predict_with(model: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """Return each output by name, for the inputs that are given by name. Arrays are broadcast against each other."""
    outputs = {}
    for name, parts in _evaluate_given(model, given, evaluate).items():
        outputs[name] = parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]
    return outputs


def interval_with(model: dict[str, Any], given: dict[str, Any], level: float) -> dict[str, Any]:
    """Return the lower and the upper end of each real output's band, which holds it with the probability `level`."""
    if not 0 < level < 1:
        raise ValueError(f"level is a probability between 0 and 1, such as 0.95; got {level!r}.")
    deviations = NormalDist().inv_cdf((1 + level) / 2)
    bands = _evaluate_given(model, given, partial(evaluate_bands, deviations=deviations))
    return {name: tuple(ends) for name, ends in bands.items()}


def chance_of_failure_with(model: dict[str, Any], given: dict[str, Any]) -> Any:
    """Return the chance that a run fails. It is 0 if no run has."""
    return _evaluate_given(model, given, lambda *arguments: {"": [evaluate_failure(*arguments)]})[""][0]


def _evaluate_given(model: dict[str, Any], given: dict[str, Any], function: Any) -> dict[str, list[Any]]:
    """Check the inputs, call `evaluate` or its like on a block of points at a time, and shape its results as they."""
    inputs = model["inputs"]
    for name in given:
        if name not in inputs:
            raise ValueError(f"Unknown input {name!r}. The inputs are {list(inputs)}.")
    arrays = np.broadcast_arrays(*[_as_numbers(name, about, given.get(name)) for name, about in inputs.items()])
    shape = arrays[0].shape
    columns = [array.reshape(-1, 1) for array in arrays]
    block_rows = max(_BLOCK_SIZE // model["about"]["runs"], 1)
    with np.errstate(all="ignore"):
        _check_bounds(model, columns)
        _check_constraints(model, columns)
        # Even with no points there is one block, which gives the outputs their shape.
        starts = range(0, max(len(columns[0]), 1), block_rows)
        blocks = [function(model, [column[start : start + block_rows] for column in columns]) for start in starts]
    results = {}
    for name in blocks[0]:
        parts = np.concatenate([block[name] for block in blocks], axis=1)
        results[name] = [part.reshape(shape) if shape else part.item() for part in parts]
    return results


def loaded(text: str) -> dict[str, Any]:
    """Return the model that the end of an exported file holds as JSON."""
    return json.loads(text)


# Reading and checking the inputs


def _as_numbers(name: str, about: dict[str, Any], given: Any) -> Any:
    """Return an input's values as floats. A category becomes its place in the list, and a missing value NaN."""
    if given is None:
        return np.array(_only_value(about), dtype=float)
    if "categories" in about:
        place_of = np.vectorize(lambda value: _place_of_category(name, about["categories"], value), [float])
        return place_of(np.asarray(given, dtype=object))
    try:
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name!r} takes numbers; got {given!r}.") from None


def _only_value(about: dict[str, Any]) -> float | None:
    """Return the value of a fixed input, which may be left out, and NaN for any other."""
    if "categories" in about:
        return 0.0 if len(about["categories"]) == 1 else np.nan
    return about["min"] if about["min"] == about["max"] else np.nan


def _place_of_category(name: str, categories: list[str], value: Any) -> float:
    text = str(value).lower() if isinstance(value, (bool, np.bool_)) else str(value)
    if text in categories:
        return categories.index(text)
    # Only NaN differs from itself.
    if value is None or value != value:
        return np.nan
    raise ValueError(f"{name!r} is one of {categories}; got {value!r}.")


def _check_bounds(model: dict[str, Any], columns: list[Any]) -> None:
    """Refuse a missing value, and warn of one outside its bounds. An input that does not apply may have any."""
    idle = _idle_inputs(model, columns)
    for k, (name, about) in enumerate(model["inputs"].items()):
        applies = np.broadcast_to(idle.get(k, 0), columns[k].shape) == 0
        values = columns[k][applies]
        if not np.isfinite(values).all():
            raise ValueError(f"{name!r} needs a finite value.")
        if "finest" in about and _has_untried_value(about, values):
            warnings.warn(f"All predictions are for {name} = {about['finest']:g}, the finest fidelity.", stacklevel=5)
            continue
        if _has_untried_value(about, values):
            warnings.warn(f"{name!r} has a value that no run has, of which the model knows nothing.", stacklevel=5)
        if "categories" in about or "periodic" in about or len(values) == 0:
            continue
        margin = _MARGIN * (about["runs_to"] - about["runs_from"])
        low = about["runs_from"] - margin if about["min"] is None else about["min"]
        high = about["runs_to"] + margin if about["max"] is None else about["max"]
        if values.min() < low or values.max() > high:
            warnings.warn(f"{name!r} is outside {low:g} to {high:g}, where the model extrapolates.", stacklevel=5)


def _has_untried_value(about: dict[str, Any], values: Any) -> bool:
    """Return whether any value is a category that no run has, or moves an input that no run has varied."""
    if "categories" in about:
        untried = [about["categories"].index(category) for category in about.get("untried", ())]
        return bool(np.isin(values, untried).any())
    return about["runs_from"] == about["runs_to"] and not np.allclose(values, about["runs_to"], rtol=_ROUNDING, atol=0)


def _check_constraints(model: dict[str, Any], columns: list[Any]) -> None:
    values = _with_idle_inputs_at(model, columns, "otherwise")
    for constraint in model["constraints"]:
        if not np.all(_run(constraint["violation"], *values) <= 0):
            warnings.warn(f"A point breaks {constraint['text']!r}, and the model extrapolates there.", stacklevel=5)


def _idle_inputs(model: dict[str, Any], columns: list[Any]) -> dict[int, Any]:
    """Return, for each input with a condition, 1 where it does not apply and 0 where it does.

    It does not apply where its condition fails, or where none of the inputs that the condition reads applies.
    """
    idle: dict[int, Any] = {}
    for condition in model["conditions"]:
        all_controls_idle = 1.0
        for k in condition["controls"]:
            all_controls_idle = all_controls_idle * idle.get(k, 0.0)
        holds = _run(condition["violation"], *columns) <= 0
        idle[condition["input"]] = np.where(holds, all_controls_idle, 1.0)
    return idle


def _with_idle_inputs_at(model: dict[str, Any], columns: list[Any], key: str) -> list[Any]:
    """Return the columns with each condition's value under this key, wherever its input does not apply."""
    with np.errstate(invalid="ignore"):
        idle = _idle_inputs(model, columns)
    values = list(columns)
    for condition in model["conditions"]:
        k = condition["input"]
        values[k] = np.where(idle[k], condition[key], columns[k])
    return values


# Evaluating the model. doebench traces `evaluate` and its like to write ONNX files, so on the inputs' columns they
# only apply arithmetic and NumPy's functions: no indexing, and no branches.


class _Estimate(NamedTuple):
    """A prediction, the ends of its band, and its standard deviation. Without bands, the last three are None."""

    value: Any
    low: Any = None
    high: Any = None
    std: Any = None


def evaluate(model: dict[str, Any], columns: list[Any]) -> dict[str, list[Any]]:
    """Return a list for each output: of its column, or of its real and its imaginary part.

    `columns` has an array of shape (points, 1) for each input, and the results have that shape too.
    """
    estimates = _estimate_outputs(model, columns, None)
    return {name: [part.value for part in estimates[name]] for name in model["outputs"]}


def evaluate_bands(model: dict[str, Any], columns: list[Any], deviations: float) -> dict[str, list[Any]]:
    """Return the lower and the upper end of each real output's band of so many standard deviations."""
    estimates = _estimate_outputs(model, columns, deviations)
    real = {name: estimates[name][0] for name in model["outputs"] if len(estimates[name]) == 1}
    return {name: [estimate.low, estimate.high] for name, estimate in real.items()}


def evaluate_failure(model: dict[str, Any], columns: list[Any]) -> Any:
    """Return the column of the chances that a run fails."""
    failures = model["failures"]
    values = _with_idle_inputs_at(model, columns, "middle")
    if failures is None:
        return 0.0 * values[0]
    return _normal_probability(_scores(failures, _coordinates(failures, values)))


def _estimate_outputs(model: dict[str, Any], columns: list[Any], deviations: float | None) -> dict[str, Any]:
    """Return a list for each output: of its estimate, or of those of its real and its imaginary part."""
    values = _with_idle_inputs_at(model, columns, "middle")
    outputs = {}
    for group in model["groups"]:
        real_columns = _estimate_group(group, values, deviations)
        for k, name in enumerate(group["outputs"]):
            if group["complex"] and group["complex"][k]:
                outputs[name] = real_columns[2 * k : 2 * k + 2]
                continue
            estimate = real_columns[2 * k if group["complex"] else k]
            if group["untried"] and deviations:
                widening = deviations * group["untried"]["errors"][k] * _is_untried(group["untried"], values)
                estimate = estimate._replace(low=estimate.low - widening, high=estimate.high + widening)
            outputs[name] = [_each_end(partial(_in_units, model["outputs"][name]), estimate)]
    inputs = _with_idle_inputs_at(model, columns, "otherwise")
    for name, formula in model["formulas"].items():
        parts = [outputs[part][0] for part in formula["parts"]]
        outputs[name] = [_estimate_formula(formula["value"], inputs, parts, deviations)]
    return outputs


def _each_end(function: Any, estimate: _Estimate) -> _Estimate:
    """Apply a rising function to an estimate's value and to the ends of its band."""
    return _Estimate(*[None if end is None else function(end) for end in estimate[:3]])


def _in_units(about: dict[str, Any], values: Any) -> Any:
    values = _exp(values) if about["log"] else values
    values = np.maximum(values, about["min"]) if "min" in about else values
    return np.minimum(values, about["max"]) if "max" in about else values


def _is_untried(untried: dict[str, Any], values: list[Any]) -> Any:
    """Return 1 where an input has a value that no run has, and 0 elsewhere."""
    return np.where(sum(map(abs, _coordinates(untried, values))) > _ROUNDING, 1.0, 0.0)


def _estimate_formula(program: Any, inputs: list[Any], parts: list[_Estimate], deviations: float | None) -> _Estimate:
    """Return a formula's value. Its band takes the worst case of its parts' bands."""

    def at(values: list[Any]) -> Any:
        return _run(program, *inputs, *values) + 0.0 * inputs[0]

    middle = [part.value for part in parts]
    if not deviations:
        return _Estimate(at(middle))
    trials = [at(middle), at([part.low for part in parts]), at([part.high for part in parts])]
    lowering = []
    raising = []
    for k, part in enumerate(parts):
        trials += [at([*middle[:k], end, *middle[k + 1 :]]) for end in (part.low, part.high)]
        rises = trials[-1] >= trials[-2]
        lowering.append(np.where(rises, part.low, part.high))
        raising.append(np.where(rises, part.high, part.low))
    trials += [at(lowering), at(raising)]
    return _Estimate(trials[0], reduce(np.fmin, trials), -reduce(np.fmin, [-trial for trial in trials]))


def _estimate_group(group: dict[str, Any], values: list[Any], deviations: float | None) -> list[_Estimate]:
    """Return the real columns of a group of outputs, which share their runs."""
    x = _coordinates(group, values)
    estimates = []
    for fit in group["fits"]:
        estimate = _estimate_fit(fit, x, group["runs"], deviations)
        scaled = _each_end(lambda end, fit=fit: fit["mean"] + fit["deviation"] * end, estimate)
        estimates.append(scaled._replace(std=fit["deviation"] * estimate.std) if deviations else scaled)
    basis = group["basis"]
    if not basis:
        return estimates

    # The estimates are the scores of principal components.
    real_columns = []
    for k, centre in enumerate(basis["centre"]):
        loadings = [row[k] for row in basis["loadings"]]
        column = _Estimate(centre + sum(score.value * loading for score, loading in zip(estimates, loadings)))
        if deviations:
            variance = sum(np.square(score.std * loading) for score, loading in zip(estimates, loadings))
            half_width = deviations * np.sqrt(variance + basis["residual_std"][k] ** 2)
            column = _Estimate(column.value, column.value - half_width, column.value + half_width)
        real_columns.append(_each_end(_exp, column) if basis["logged"][k] else column)
    return real_columns


def _coordinates(owner: dict[str, Any], values: list[Any]) -> list[Any]:
    """Return the scaled coordinates that a group's members see, from the inputs' values."""
    coordinates = []
    for about in owner["coordinates"]:
        value = values[about["input"]]
        if "level" in about:
            # Multiplying by 0 keeps the NaN of an unknown category.
            value = np.where(value == about["level"], 1.0, 0.0 * value)
        elif about["log"]:
            value = np.log(np.maximum(value, 1e-300))
        share = (value - about["origin"]) / about["span"]
        if "phase" in about:
            share = np.sin(2 * np.pi * share + about["phase"])
        coordinates.append(about["start"] + about["rise"] * share)
    return coordinates


def _estimate_fit(fit: dict[str, Any], x: list[Any], runs: list[Any], deviations: float | None) -> _Estimate:
    """Return the standardised estimate of one real column."""
    if "border" in fit:
        below, above = (_estimate_fit(fit[side], x, runs, deviations) for side in ("below", "above"))
        return _estimate_regimes(fit["border"], _scores(fit["border"], x), below, above, deviations)
    if fit["members"]:
        return _estimate_members(fit, x, fit.get("runs", runs), deviations)
    constant = 0.0 * x[0]
    half_width = (deviations or 0) * fit["std"]
    return _Estimate(constant, constant - half_width, constant + half_width, constant + fit["std"])


def _estimate_regimes(
    border: dict[str, Any], scores: Any, below: _Estimate, above: _Estimate, deviations: float | None
) -> _Estimate:
    """Join the two sides of a jump. Near the border the prediction blends them, and the band spans both."""
    share = np.clip(0.5 + scores / (2 * border["blended_scores"]), 0, 1)
    value = (1 - share) * below.value + share * above.value
    if not deviations:
        return _Estimate(value)
    spans = np.clip(1 + (max(deviations, border["blended_scores"]) - abs(scores)) / border["ramp"], 0, 1)
    low = (1 - spans) * np.where(scores > 0, above.low, below.low) + spans * np.minimum(above.low, below.low)
    high = (1 - spans) * np.where(scores > 0, above.high, below.high) + spans * np.maximum(above.high, below.high)
    variance = _normal_probability(-scores) * (np.square(below.std) + np.square(below.value - value))
    variance = variance + _normal_probability(scores) * (np.square(above.std) + np.square(above.value - value))
    return _Estimate(value, low, high, np.sqrt(variance))


def _scores(classifier: dict[str, Any], x: list[Any]) -> Any:
    """Return by how many standard deviations each point lies on a classifier's marked side."""
    mean, std = _latent(classifier["member"], x, classifier["runs"], 1.0)
    return _run(classifier["member"]["to_prediction"], mean) / std


def _normal_probability(scores: Any) -> Any:
    """Return the standard normal distribution function, to 1e-7: Abramowitz and Stegun's formula 26.2.17."""
    t = 1 / (1 + 0.2316419 * abs(scores))
    series = t * (0.319381530 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))))
    tail = np.exp(-np.square(scores) / 2) / np.sqrt(2 * np.pi) * series
    return np.where(scores > 0, 1 - tail, tail)


def _estimate_members(fit: dict[str, Any], x: list[Any], runs: list[Any], deviations: float | None) -> _Estimate:
    """Return the weighted mean of the members' predictions and bands, widened for their disagreement."""
    members = fit["members"]
    relative_noise = None
    if deviations:
        relative_noise = _run(fit["relative_noise"], *x) if "relative_noise" in fit else 1.0
    coarser = _coarser_level(fit["coarser"], x, runs) if "coarser" in fit else None
    latents = [_latent(member, x, runs, relative_noise, coarser if "level" in member else None) for member in members]
    predictions = [_run(member["to_prediction"], mean) for member, (mean, _) in zip(members, latents)]
    value = sum(member["weight"] * prediction for member, prediction in zip(members, predictions))
    if not deviations:
        return _Estimate(value - fit["offset"])

    def mean_band(width: Any) -> tuple[Any, Any]:
        low: Any = 0.0
        high: Any = 0.0
        for member, (mean, std), prediction in zip(members, latents, predictions):
            ends = [prediction, *[_run(member["bands"]["to_output"], mean + sign * width * std) for sign in (-1, 1)]]
            low = low + member["weight"] * reduce(np.minimum, ends)
            high = high + member["weight"] * reduce(np.maximum, ends)
        return low, high

    # The members' own deviation is a quarter of the width of a band of two deviations.
    low, high = mean_band(2)
    own_std = (high - low) / 4
    disagreement = sum(member["weight"] * np.square(each - value) for member, each in zip(members, predictions))
    std = fit["calibration"] * np.sqrt(np.square(own_std) + disagreement)
    low, high = mean_band(deviations * std / np.maximum(own_std, 1e-300))
    return _Estimate(value - fit["offset"], low - fit["offset"], high - fit["offset"], std)


class _Coarser(NamedTuple):
    """A cheaper fidelity at some points: its prediction, and the covariances of its error, up to a factor."""

    prediction: Any
    variance: Any
    with_runs: Any
    among_runs: Any


def _coarser_level(coarser: dict[str, Any], x: list[Any], runs: list[Any]) -> _Coarser:
    """Return the cheaper fidelity at x. `runs` are those of the finer one."""
    process = coarser["errors"]
    if "at_finer_runs" not in coarser:
        points = [np.array(row)[:, None] for row in runs]
        factors = _error_factors(process, points, coarser["runs"])
        coarser["at_finer_runs"] = ([feature[:, 0] for feature in factors[0]], factors[1].T, factors[2].T)
        coarser["among_runs"] = _error_covariances(process, factors, coarser["at_finer_runs"])
    factors = _error_factors(process, x, coarser["runs"])
    _, whitened, of_mean = factors
    variance = np.maximum(1 + np.square(of_mean) - np.square(whitened) @ np.ones((len(coarser["runs"][0]), 1)), 0)
    value = _estimate_fit(coarser["fit"], x, coarser["runs"], None).value
    with_runs = _error_covariances(process, factors, coarser["at_finer_runs"])
    return _Coarser((value + coarser["offset"]) * coarser["unit"], variance, with_runs, coarser["among_runs"])


def _error_factors(process: dict[str, Any], x: list[Any], runs: list[Any]) -> tuple[list[Any], Any, Any]:
    """Return the points' features, their whitened correlations with the runs, and what the unknown mean adds."""
    run_features, _ = _embedded_runs(process, runs)
    features, _ = _embedded(process, x)
    whitening = _whitening(process, None)
    whitened = (1 + _correlations_minus_one(process, features, run_features)) @ whitening
    ones = whitening.sum(axis=0)[:, None]
    return features, whitened, (1 - whitened @ ones) / np.sqrt(np.square(ones).sum())


def _error_covariances(process: dict[str, Any], of_points: Any, of_runs: Any) -> Any:
    """Return a process's posterior covariances, from `_error_factors` of the points and their transposes of others."""
    prior = 1 + _correlations_minus_one(process, of_points[0], of_runs[0])
    return prior - of_points[1] @ of_runs[1] + of_points[2] * of_runs[2]


def _latent(
    member: dict[str, Any], x: list[Any], runs: list[Any], relative_noise: Any, coarser: _Coarser | None = None
) -> tuple[Any, Any]:
    """Return the mean of a member's process, and its standard deviation unless `relative_noise` is None."""
    mean = member["baseline"]
    if coarser is not None:
        level = member["level"]
        x = [*x, _run(level["coordinate"], coarser.prediction)]
        runs = [*runs, level["of_runs"]]
        mean = mean + level["expected_rise"] * x[-1]
    run_features, run_terms = _embedded_runs(member, runs)
    n = len(run_features[0])
    features, terms = _embedded(member, x)
    minus_one = _correlations_minus_one(member, features, run_features)
    with_slopes = _with_slopes(member, features, minus_one) if "slopes" in member else []
    prior = 1 + sum(np.square(term) for term in terms)
    if coarser is not None:
        minus_one = minus_one + level["coupling"] * coarser.with_runs
        prior = prior + level["coupling"] * coarser.variance

    weights = np.array(member["weights"])[:, None]
    mean = mean + minus_one @ weights[:n] + sum(block @ weights[n + rows] for _, rows, block in with_slopes)
    mean = mean + sum(term * weight for term, weight in zip(terms, member.get("trend_weights", ())))
    if relative_noise is None:
        return mean, None

    whitening = _whitening(member, coarser)
    whitened = (1 + minus_one + sum(a * b for a, b in zip(terms, run_terms))) @ whitening[:n]
    for axis, rows, block in with_slopes:
        whitened = whitened + (block + terms[axis] * np.array(member["slopes"]["terms"])[rows]) @ whitening[n + rows]
    ones = whitening[:n].sum(axis=0)[:, None]
    of_unknown_mean = np.square(1 - whitened @ ones) / np.square(ones).sum()
    unexplained = np.maximum(prior - np.square(whitened) @ np.ones_like(ones) + of_unknown_mean, 1e-15 * prior)
    bands = member["bands"]
    variance = bands["process_variance"] * unexplained + bands["unresolved_variance"] * relative_noise
    return mean, (1 + bands["leverage"]) * np.sqrt(variance)


def _embedded_runs(member: dict[str, Any], runs: list[Any]) -> tuple[list[Any], list[Any]]:
    """Return `_embedded` of the runs, which is made once."""
    if "embedded_runs" not in member:
        member["embedded_runs"] = _embedded(member, [np.array(row) for row in runs])
    return member["embedded_runs"]


def _with_slopes(member: dict[str, Any], features: list[Any], minus_one: Any) -> list[tuple[int, Any, Any]]:
    """Return each axis that has slopes, with their places, and the points' correlations with those."""
    slopes = member["slopes"]
    run_features, _ = member["embedded_runs"]
    lead = 1 + minus_one
    if "anova_weights" not in member:
        lead = 2 * _run(slopes["negative_derivative"], sum(np.square(a - b) for a, b in zip(features, run_features)))
    blocks = []
    for axis in sorted(set(slopes["axes"])):
        rows = np.flatnonzero(np.array(slopes["axes"]) == axis)
        # A product with this picks each slope's point, and stretches it.
        is_own = np.arange(len(run_features[axis]))[:, None] == np.array(slopes["points"])[rows]
        g, _ = _gap_factors(member, axis, features[axis] - run_features[axis])
        blocks.append((axis, rows, (lead * g) @ (is_own * np.array(slopes["stretches"])[rows])))
    return blocks


def _gap_factors(member: dict[str, Any], axis: Any, gaps: Any) -> tuple[Any, Any]:
    """Return the g of a slope's correlations, and for an ANOVA product also its factor's −φ″/φ."""
    if "anova_weights" not in member:
        return gaps, None
    weight = np.array(member["anova_weights"])[axis]
    squares = np.square(gaps)
    scale = weight / (1 + weight * _run(member["correlation_minus_one"], squares))
    first = 2 * _run(member["slopes"]["negative_derivative"], squares)
    return scale * first * gaps, scale * (first - 4 * squares * _run(member["slopes"]["second_derivative"], squares))


def _with_rows_of_slopes(member: dict[str, Any], values: Any) -> Any:
    """Return the stationary correlations among the values and the slopes, from those among the values."""
    slopes = member["slopes"]
    points, axes, stretches = (np.array(slopes[key]) for key in ("points", "axes", "stretches"))
    u = np.transpose(member["embedded_runs"][0])
    g, curvature = _gap_factors(member, axes, u[:, axes] - u[points, axes])
    if curvature is None:
        squares = sum(np.square(feature[:, None] - feature[points]) for feature in u.T)
        lead = along = 2 * _run(slopes["negative_derivative"], squares)
        outer = 4 * _run(slopes["second_derivative"], squares)
    else:
        lead = outer = values[:, points]
        along = lead * (curvature + g**2)
    cross = lead * g * stretches
    among = ((outer * g)[points] * g[points].T + (axes[:, None] == axes) * along[points]) * np.outer(
        stretches, stretches
    )
    return np.block([[values, cross], [cross.T, among]])


def _whitening(member: dict[str, Any], coarser: _Coarser | None) -> Any:
    """Return the transposed inverse of the Cholesky factor of the observations' correlations, which is made once."""
    if "whitening" in member:
        return member["whitening"]
    features, terms = member["embedded_runs"]
    matrix = 1 + _correlations_minus_one(member, [feature[:, None] for feature in features], features)
    if coarser is not None:
        matrix = matrix + member["level"]["coupling"] * coarser.among_runs
    if "slopes" in member:
        matrix = _with_rows_of_slopes(member, matrix)
        axes = np.array(member["slopes"]["axes"])
        terms = [np.append(term, (axes == k) * np.array(member["slopes"]["terms"])) for k, term in enumerate(terms)]
    if terms:
        matrix = matrix + np.transpose(terms) @ np.array(terms)
    jitter = 0.0
    while "whitening" not in member:
        np.fill_diagonal(matrix, np.array(member["bands"]["diagonal"]) * (1 + jitter))
        try:
            member["whitening"] = np.linalg.inv(np.linalg.cholesky(matrix).T)
        except np.linalg.LinAlgError:
            jitter = max(10 * jitter, 1e-15)
    return member["whitening"]


def _embedded(member: dict[str, Any], x: list[Any]) -> tuple[list[Any], list[Any]]:
    """Return the features and the trend's terms.

    The features are the warped coordinates in units of the length scales, and last the one along the member's ridge.
    """
    if "rotation" in member:
        x = [0.5 + sum((coordinate - 0.5) * share for coordinate, share in zip(x, axis)) for axis in member["rotation"]]
    if "warps" in member:
        x = [_run(warp, coordinate) for warp, coordinate in zip(member["warps"], x)]
    features = [coordinate * factor for coordinate, factor in zip(x, member["inverse_lengths"])]
    if "ridge" in member:
        features.append(sum(coordinate * factor for coordinate, factor in zip(x, member["ridge"])))
    return features, [_run(term, *x) for term in member.get("trend", ())]


def _correlations_minus_one(member: dict[str, Any], of_points: list[Any], of_runs: list[Any]) -> Any:
    """Return the correlations minus 1, which near 1 have more digits, of shape (points, runs)."""
    kernel = member["correlation_minus_one"]
    squares = (np.square(a - b) for a, b in zip(of_points, of_runs))
    if "anova_weights" not in member:
        return _run(kernel, sum(squares))
    # The product of 1 + weight·(k − 1) over the inputs, minus 1.
    product: Any = 0.0
    for weight, square in zip(member["anova_weights"], squares):
        product = product + weight * _run(kernel, square) * (1 + product)
    return product


def _run(program: list[list[Any]], *inputs: Any) -> Any:
    """Return the result of a program's last step.

    Each step names a function of NumPy and gives its arguments: numbers, or in a list the place of an earlier step
    whose result is meant. The step "input" gives the input at that place.
    """
    last_uses = _last_uses(program)
    results: list[Any] = []
    for place, (operation, *arguments) in enumerate(program):
        if operation == "input":
            results.append(inputs[int(arguments[0])])
            continue
        values = []
        for argument in arguments:
            values.append(results[argument[0]] if isinstance(argument, list) else argument)
        results.append(getattr(np, operation)(*values))
        # Arrays are let go as soon as they can be, since memory that is used again is much quicker than fresh memory.
        for argument in arguments:
            if isinstance(argument, list) and last_uses[argument[0]] == place:
                results[argument[0]] = None
    return results[-1]


def _last_uses(program: list[list[Any]]) -> dict[int, int]:
    """Return, for each step, the place of the last step that takes its result."""
    last_uses = {}
    for place, (_, *arguments) in enumerate(program):
        for argument in arguments:
            if isinstance(argument, list):
                last_uses[argument[0]] = place
    return last_uses


def _exp(logarithms: Any) -> Any:
    return np.exp(np.minimum(logarithms, _MAX_LOGARITHM))
