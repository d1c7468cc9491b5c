"""The tasks that score a study's points.

They take the rows of `design_tasks`, and give a row for each design and metric, with its "value". A design that failed
passes its status and cause on to all its rows.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from designs.space.region import Region
from experiments.engine import faults, plugins
from experiments.engine.cells import Row
from experiments.engine.isolation import Task
from experiments.engine.measures.timing import Stopwatch
from experiments.engine.study import metric_table, problem_values
from experiments.engine.study.definition import (
    OF_DESIGN,
    OF_MODEL,
    OF_OUTPUTS,
    FunctionEntry,
    MetricEntry,
    ModelEntry,
    Part,
)
from experiments.engine.study.function_runs import FunctionRuns
from experiments.engine.study.metric_table import Design, Fitted, Sample

# From a design's row to what the metrics of one kind are given.
Preparation = Callable[[Row], Design | Sample | Fitted]


def tasks(part: Part, designs: list[Row]) -> list[Task]:
    """Return the tasks that score these designs of a part."""
    found = []
    for (function_label, region, _), series in _by_series(designs).items():
        if function_label or region or part.has_geometry:
            found.append(_task(series, part.metrics_of(OF_DESIGN), partial(_design, part), function_label))
        for function in part.functions:
            # A function with fidelities has designs of its own.
            if region or (function_label != function.label and (function_label or function.cost_ratio)):
                continue
            found.append(_task(series, part.metrics_of(OF_OUTPUTS), partial(_sample, part, function), function.label))
            for model in part.models:
                fitting = _Fitting(part, function, model)
                found.append(_task(series, part.metrics_of(OF_MODEL), fitting, function.label, model.label))
    return [task for task in found if task.labels]


def _by_series(designs: list[Row]) -> dict[tuple[str, str, int], list[Row]]:
    """Group the designs that differ only in size. Two sizes that were rounded down to the same one count once."""
    by_size: dict[tuple[str, str, int], dict[int, Row]] = defaultdict(dict)
    for design in designs:
        by_size[design["function"], design["region"], design["replicate"]][design["n"]] = design
    return {key: list(series.values()) for key, series in by_size.items()}


def _task(series: list[Row], metrics: list[MetricEntry], prepare: Preparation, function: str, model: str = "") -> Task:
    labels = []
    for design in series:
        shared = {key: design[key] for key in ("region", "replicate", "n")}
        labels += [shared | {"function": function, "model": model, "metric": metric.label} for metric in metrics]
    return Task(labels, partial(_scores, series, metrics, prepare))


def _scores(series: list[Row], metrics: list[MetricEntry], prepare: Preparation) -> Iterator[Row]:
    """Yield each design's scores. An exception costs only the values that depend on what raised it."""
    for design in series:
        outcome = {key: design[key] for key in ("status", "cause")}
        if design["status"] == faults.OK:
            try:
                given = prepare(design)
            except Exception as error:
                outcome = faults.failure_from(error)
        for metric in metrics:
            yield outcome | _score(metric, given) if outcome["status"] == faults.OK else outcome


def _score(metric: MetricEntry, given: Design | Sample | Fitted) -> Row:
    try:
        value = metric_table.value_of(metric, given)
    except Exception as error:
        return faults.failure_from(error)
    if math.isnan(value):
        return faults.failure(faults.INVALID, f"The metric {metric.label} is not a number.")
    return {"value": value}


def _design(part: Part, design: Row) -> Design:
    region = Region(part.dimension)
    for entry in part.regions:
        if entry.label == design["region"]:
            region = problem_values.space_of(entry).region
    x = np.array(design["points"])
    if "levels" in design:
        x = x[np.equal(design["levels"], max(design["levels"]))]
    return Design(x, region, design["seconds"])


def _runs(part: Part, function: FunctionEntry, design: Row) -> FunctionRuns:
    seed = part.protocol.seed_of(design["replicate"])
    return FunctionRuns.at(function, np.array(design["points"]), design.get("levels"), seed, part.protocol.test_points)


def _sample(part: Part, function: FunctionEntry, design: Row) -> Sample:
    runs = _runs(part, function, design)
    return Sample(runs.y[runs.is_finest], function)


class _Fitting:
    """Fits one model to each design of a series in turn, so that a built-in one can start each fit from its last."""

    def __init__(self, part: Part, function: FunctionEntry, entry: ModelEntry) -> None:
        self.part = part
        self.function = function
        self.entry = entry
        self.model = None

    def __call__(self, design: Row) -> Fitted:
        # A user's model need not allow a second fit.
        if self.model is None or self.entry.reference.endswith(".py"):
            self.model = plugins.model(self.entry.reference, self.entry.options)
        runs = _runs(self.part, self.function, design).usable_by(self.model)
        test_x, truth = problem_values.reference_set(self.function, self.part.protocol.test_points)
        stopwatch = Stopwatch()
        fitted = runs.fit(self.model)
        return Fitted(runs, self.entry, fitted, stopwatch.seconds(), test_x, truth)
