"""Builds a `Study` from its file. Every mistake that can be seen without running a method is refused here."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from designs import registry
from designs.support.errors import listed, unknown
from experiments.engine.cells import SCALES
from experiments.engine.study import scoring_entries
from experiments.engine.study.definition import OF_DESIGN, OF_MODEL, PYTHON, Protocol, Study
from experiments.engine.study.design_tasks import shared_start_size
from experiments.engine.study.method_entries import MethodReader
from experiments.engine.study.study_file import StudyFile

_DEFAULT_REPLICATES = 10
_DEFAULT_TIMEOUT = 600
_DEFAULT_TEST_POINTS = 4096
_DEFAULT_GEOMETRY = ["intersite", "projected", "centred_discrepancy"]
_MOST_DESIGNS = 10_000_000


def read(path: Path, scale: str | None = None) -> Study:
    """Read a study file, at a scale if one is given, or raise a `DesignError` with the line of its first mistake."""
    return build(StudyFile.read(path, scale))


def of_values(values: dict[str, Any]) -> Study:
    """Build a study from the values that a file would hold. Paths are taken from the current folder."""
    file = StudyFile(Path("study.yaml"), values, lines={})
    file.check()
    return build(file)


def build(file: StudyFile) -> Study:
    """Load and try all that a checked file names."""
    values = file.values
    notes: list[str] = []
    dimensions = sorted({int(d) for d in values.get("dimensions", ())})
    functions = scoring_entries.functions(file, dimensions, notes)
    regions = scoring_entries.regions(file)
    if not (dimensions or functions or regions):
        raise file.error((), "A study needs `dimensions`, such as [2, 4], or `functions`, such as [franke].")
    metrics = scoring_entries.metrics(file, default=["rrse"] if functions else _DEFAULT_GEOMETRY)
    has_models = any(metric.kind == OF_MODEL for metric in metrics)
    models = scoring_entries.models(file)
    reader = MethodReader(
        file=file,
        replicates=int(values.get("replicates", _DEFAULT_REPLICATES)),
        models=tuple(model.label for model in models if has_models),
        has_functions=bool(functions),
        needs_constraints=not (dimensions or functions),
        notes=notes,
    )
    methods = reader.entries()
    if values.get("models") and not has_models:
        notes.append("No model is fitted, since no metric needs one. To compare models, add rrse to the metrics.")
    study = Study(
        name=_name(file),
        title=values.get("title", ""),
        folder=str(file.path.absolute().parent),
        methods=tuple(methods),
        dimensions=tuple(dimensions or sorted({function.dimension for function in functions})),
        functions=tuple(functions),
        regions=tuple(regions),
        sizes=tuple(size if isinstance(size, str) else int(size) for size in values["sizes"]),
        models=tuple(models if has_models else ()),
        metrics=tuple(metrics),
        protocol=_protocol(values),
        notes=tuple(notes),
    )
    _check_whole(file, study)
    return replace(study, notes=(*study.notes, *_notes_on_small_sizes(study)))


def _notes_on_small_sizes(study: Study) -> list[str]:
    """Say where adaptive methods are scored before they have chosen any point."""
    if not any(method.kind == "adaptive" and not method.own_start for method in study.methods):
        return []
    dimensions = sorted({function.dimension for function in study.functions if not function.cost_ratio})
    places = [f"{n} runs in {d}-D" for d in dimensions for n in study.sizes_in(d) if n <= shared_start_size(d)]
    if not places:
        return []
    return [f"At {listed(places)}, adaptive methods have only the first design that they share, and so will tie."]


def _name(file: StudyFile) -> str:
    name = str(file.values.get("name", file.path.stem))
    if name in SCALES or set(name) & set("{}"):
        remedy = "Give the study another, as in `name: mine`."
        raise file.error(("name",), f"The name {name} cannot be that of a study's folder of results. {remedy}")
    return name


def _protocol(values: dict[str, Any]) -> Protocol:
    return Protocol(
        seed=tuple(values.get("seed", [0])),
        test_points=int(values.get("test_points", _DEFAULT_TEST_POINTS)),
        timeout=values.get("timeout", _DEFAULT_TIMEOUT),
        batch_size=int(values["batch_size"]) if "batch_size" in values else None,
        round_down=values.get("round_down", False),
    )


def _check_whole(file: StudyFile, study: Study) -> None:
    """Refuse lists that are each in order, but do not fit together."""
    need_functions = [metric.label for metric in study.metrics if metric.kind != OF_DESIGN]
    if need_functions and not study.functions:
        message = f"The metric {need_functions[0]} needs outputs. Add `functions`, such as [franke], or remove it."
        raise file.error(("metrics",), message)
    if study.regions and len(need_functions) == len(study.metrics):
        raise file.error(("regions",), "Designs in regions are scored by geometry. Add a metric such as intersite.")
    shared = file.values.get("options") or {}
    if shared:
        classes = {registry.find(method.reference) for method in study.methods if method.origin == PYTHON}
        known = {field.name for cls in classes for field in fields(cls)}
        for key in shared.keys() - known:
            raise file.error(("options", key), str(unknown("option of these methods", key, known)))
    places = len(study.dimensions) + len(study.functions) + len(study.regions)
    designs = sum(method.replicates for method in study.methods) * places * len(study.sizes)
    if designs > _MOST_DESIGNS:
        fewer = listed(["methods", "replicates", "sizes"])
        raise file.error((), f"A study has at most {_MOST_DESIGNS:,} designs, not {designs:,}. Take fewer {fewer}.")
