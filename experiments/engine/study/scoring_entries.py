"""Turns a study file's functions, regions, models and metrics into entries, and tries each."""

import inspect
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from designs.space.input_base import is_number
from designs.support import user_files
from designs.support.errors import DesignError, listed, unknown
from designs.support.seeds import stream
from experiments.engine import plugins
from experiments.engine.measures import suite
from experiments.engine.study import problem_values
from experiments.engine.study.definition import (
    OF_CURVE,
    OF_DESIGN,
    OF_MODEL,
    FunctionEntry,
    MetricEntry,
    ModelEntry,
    RegionEntry,
)
from experiments.engine.study.metric_table import HIGHER_IS_BETTER_HERE, METRICS
from experiments.engine.study.option_grids import fanned_out, label_of, located, name_and_options, refuse_second
from experiments.engine.study.study_file import StudyFile

_TRIAL_POINTS = 7
# With their defaults.
_FUNCTION_OPTIONS: dict[str, Any] = {"noise": 0, "gradients": False, "cost_ratio": None}
_MOST_COST_RATIO = 1000
_TYPE_WORDS = {bool: "true or false", int: "a whole number above 0", float: "a number above 0", str: "a metric's name"}


def functions(file: StudyFile, dimensions: list[int], notes: list[str]) -> list[FunctionEntry]:
    """Return an entry for each function, combination of its options, and dimension."""
    entries: list[FunctionEntry] = []
    for index, item in enumerate(file.values.get("functions", ())):
        with file.at("functions", index):
            name, options = name_and_options(item)
            for reference, settings in _references_and_settings(located(file, name), options):
                for entry in _in_each_dimension(reference, settings, dimensions):
                    alike = [other for other in entries if other.dimension == entry.dimension]
                    refuse_second(entry.label, [other for other in alike if _settings(other) == settings], "function")
                    entries.append(entry)
    reserved = list(dict.fromkeys(entry.name for entry in entries if entry.reference in suite.SETS["reserved"]))
    if reserved:
        notes.append(
            f"These functions are reserved for the last run before a publication: {listed(reserved)}. "
            "If you tune a method on them, they can no longer test it."
        )
    return [replace(entry, label=label_of(entry.name, _telling_settings(entry, entries))) for entry in entries]


def _settings(entry: FunctionEntry) -> dict[str, Any]:
    return {key: getattr(entry, key) for key in _FUNCTION_OPTIONS}


def _telling_settings(entry: FunctionEntry, entries: list[FunctionEntry]) -> dict[str, Any]:
    """Return the options in which an entry differs from another of the same function."""
    others = [_settings(other) for other in entries if other.name == entry.name]
    return {key: value for key, value in _settings(entry).items() if any(other[key] != value for other in others)}


def _references_and_settings(reference: str, options: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """Return the functions that a name stands for: itself, those of a file, or those of one of the suite's sets."""
    set_name = reference.replace("-", " ")
    references = suite.SETS.get(set_name) or (plugins.functions_in(reference) if reference.endswith(".py") else None)
    pairs = []
    for each in references or [reference]:
        defaults = _FUNCTION_OPTIONS | ({"noise": suite.NOISE.get(each, 0)} if set_name in suite.SETS else {})
        pairs += [(each, _checked_settings(defaults | setting)) for setting in fanned_out(options)]
    return pairs


def _checked_settings(settings: dict[str, Any]) -> dict[str, Any]:
    for key in settings.keys() - _FUNCTION_OPTIONS.keys():
        raise unknown("option of a function", key, _FUNCTION_OPTIONS)
    noise, gradients, cost_ratio = (settings[key] for key in _FUNCTION_OPTIONS)
    if not is_number(noise) or noise < 0:
        raise DesignError(f"noise must be a share of the function's deviation, such as 0.05; got {noise!r}.")
    if not isinstance(gradients, bool):
        raise DesignError(f"gradients must be true or false; got {gradients!r}.")
    if cost_ratio is not None and not (is_number(cost_ratio) and 1 < cost_ratio <= _MOST_COST_RATIO):
        raise DesignError(f"cost_ratio must be above 1 and at most {_MOST_COST_RATIO:,}, or null; got {cost_ratio!r}.")
    return settings


def _in_each_dimension(reference: str, settings: dict[str, Any], dimensions: list[int]) -> list[FunctionEntry]:
    function = plugins.function(reference)
    _, name = plugins.split(reference)
    if settings["cost_ratio"] and not function.coarser:
        raise DesignError(f"{name} has no cheaper fidelity, so it takes no cost_ratio. Give its Function `coarser`.")
    # A member of a family, such as sobol-g-3, has its dimension in its name.
    takes_any = function.any_dimension and not name.endswith(f"-{function.d}")
    entries = []
    for d in dimensions if takes_any and dimensions else [function.d]:
        entry = FunctionEntry(name, name, reference, d, source=str(function.source), **settings)
        with np.errstate(all="ignore"):
            y = np.asarray(problem_values.function_of(entry).on_unit(stream(0).random((_TRIAL_POINTS, d))))
        if y.shape != (_TRIAL_POINTS,) or y.dtype.kind not in "biuf":
            raise DesignError(f"The function {name} must give one finite real number for each point.")
        entries.append(entry)
    return entries


def regions(file: StudyFile) -> list[RegionEntry]:
    """Return an entry for each region."""
    entries = []
    for label, region in file.values.get("regions", {}).items():
        entry = RegionEntry(label, int(region["dimension"]), tuple(region["constraints"]))
        with file.at("regions", label, "constraints"):
            problem_values.space_of(entry).region.sample(1, stream(0))
        entries.append(entry)
    return entries


def models(file: StudyFile) -> list[ModelEntry]:
    """Return an entry for each model and each combination of its parameters. The default is Kriging."""
    entries: list[ModelEntry] = []
    for index, item in enumerate(file.values.get("models") or ["kriging"]):
        with file.at("models", index):
            name, grid = name_and_options(item)
            reference = located(file, name)
            for options in fanned_out(grid):
                model = plugins.model(reference, options)
                if options and not reference.endswith(".py"):
                    # A built-in model looks at its parameters only when it is fitted.
                    x = stream(0).random((_TRIAL_POINTS, 1))
                    model.fit(x, x[:, 0] + 1)
                label = label_of(Path(name).name.removesuffix(".py"), options)
                refuse_second(label, entries, "model")
                entries.append(ModelEntry(label, reference, options))
    return entries


def metrics(file: StudyFile, default: list[str]) -> list[MetricEntry]:
    """Return an entry for each metric and each combination of its options, and for the errors that a count needs."""
    entries: list[MetricEntry] = []
    items = file.values.get("metrics", default)
    for index, item in enumerate(items):
        with file.at("metrics", index):
            name, grid = name_and_options(item)
            reference = located(file, name)
            make = _users_metrics if plugins.split(reference)[0] else _built_in_metrics
            for entry in [entry for options in fanned_out(grid) for entry in make(reference, options)]:
                refuse_second(entry.label, entries, "metric")
                entries.append(entry)
    for entry in [entry for entry in entries if entry.kind == OF_CURVE]:
        error = (METRICS[entry.reference].options | entry.options)["error"]
        errors = {name for name, metric in METRICS.items() if metric.kind == OF_MODEL}
        errors |= {other.label for other in entries if other.kind == OF_MODEL}
        if error not in errors:
            index = next(index for index, item in enumerate(items) if error in repr(item))
            raise file.error(("metrics", index), str(unknown("error of a model", error, errors)))
        if all(other.label != error for other in entries):
            entries += _built_in_metrics(error, {})
    return entries


def _built_in_metrics(typed: str, options: dict[str, Any]) -> list[MetricEntry]:
    name = typed.replace("-", "_")
    if name not in METRICS:
        raise unknown("metric", typed, METRICS)
    metric = METRICS[name]
    for key, value in options.items():
        if key not in metric.options:
            raise unknown(f"option of {name}", key, metric.options)
        wanted = type(metric.options[key])
        has_type = type(value) is wanted or (wanted is float and type(value) is int)
        if not has_type or (wanted in (int, float) and value <= 0):
            raise DesignError(f"Option {key} of {name} must be {_TYPE_WORDS[wanted]}; got {value!r}.")
    given = metric.options | options
    return [MetricEntry(label_of(name, options), name, metric.kind, given, name in HIGHER_IS_BETTER_HERE)]


def _users_metrics(reference: str, options: dict[str, Any]) -> list[MetricEntry]:
    """Return the function that the reference names, or else the one named as its file, or else all of the file's."""
    file, name = plugins.split(reference)
    found = plugins.metrics_in(file)
    if not found or (name and name not in found):
        raise DesignError(f"{Path(file).name} must define {name or 'a function'}(x), or one of (actual, predicted).")
    name = name or Path(file).stem
    higher_is_better = bool(getattr(user_files.load(Path(file)), "HIGHER_IS_BETTER", False))
    entries = []
    for each in [name] if name in found else found:
        parameters = inspect.signature(found[each]).parameters
        for key in options.keys() - parameters.keys():
            raise unknown(f"option of {each}", key, parameters)
        arrays = [key for key, parameter in parameters.items() if parameter.default is parameter.empty]
        kind = {1: OF_DESIGN, 2: OF_MODEL}.get(len(set(arrays) - options.keys()))
        if kind is None:
            raise DesignError(f"The metric {each} must take the points, (x), or a model's (actual, predicted).")
        entries.append(MetricEntry(label_of(each, options), f"{file}:{each}", kind, options, higher_is_better))
    return entries
