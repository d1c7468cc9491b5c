"""The paths of the first release that have changed. Each keeps working for good, so none warns.

A module is "a.b", and a name in it "a.b:c". A package takes its modules along, unless they are listed.
"""

import sys
from collections.abc import Sequence
from importlib import import_module, util
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

MOVED = {
    "doebench.campaign.model:fewest_runs": "doebench.campaign.groups:fewest_runs",
    "designs.space.inputs:Distributed": "designs.space.distributed:Distributed",
    "designs.adaptive.adaptive:Adaptive": "designs.adaptive.adaptive:WeightedImse",
    "designs.combinatorics.latin:LevelDesign": "designs.contracts.latin:LevelDesign",
    "designs.failures": "designs.candidates.failures",
    "designs.files.runs": "designs.space.runs",
    "designs.parts.adaptive": "designs.contracts.adaptive",
    "designs.parts.admission": "designs.candidates.filtering",
    "designs.parts.admission:admitted": "designs.candidates.filtering:filter_candidates",
    "designs.parts.admission:on_due_levels": "designs.candidates.filtering:balance_levels",
    "designs.parts.evenness": "designs.sequential.anytime.discrepancy",
    "designs.parts.evenness:evenest": "designs.sequential.anytime.discrepancy:least_discrepancy",
    "designs.parts.filling": "designs.candidates.filling",
    "designs.parts.lola": "designs.adaptive.lola_voronoi.lola",
    "designs.parts.planning": "designs.sequential.anytime.planning",
    "designs.parts.product_grid": "designs.combinatorics.product_grid",
    "designs.parts.standing_cells": "designs.adaptive.lola_voronoi.cached_cells",
    "designs.parts.standing_cells:standing_cells": "designs.adaptive.lola_voronoi.cached_cells:cached_cells",
    "designs.parts.start": "designs.hypercubes.initial_design",
    "designs.parts.to_the_faces": "designs.parts.boundary",
    "designs.parts.to_the_faces:ToTheFaces": "designs.parts.boundary:BoundaryBiased",
    "designs.parts.variance": "designs.surrogates.variance",
    "designs.parts.with_kriging": "designs.contracts.with_kriging",
    "designs.parts.with_kriging:Belief": "designs.surrogates.output_models:OutputModel",
    "designs.parts.with_kriging:ByAcquisition": "designs.contracts.by_acquisition:ByAcquisition",
    "designs.parts.with_kriging:beliefs": "designs.surrogates.output_models:output_models",
    "designs.parts.with_kriging:ladder_of": "designs.surrogates.output_models:warm_starts_of",
    "designs.parts.with_kriging:stretched": "designs.candidates.boundary:uniform_and_boundary",
    "designs.space.description:describe": "designs.space.space:Space.describe",
    "designs.space.description:from_description": "designs.space.space:Space.from_description",
    "designs.space.names": "designs.names",
    "designs.space.problem_files:read_problem": "designs.space.space:Space.from_file",
    "designs.surrogates.ladder": "designs.surrogates.warm_starts",
    "designs.surrogates.ladder:Ladder": "designs.surrogates.warm_starts:WarmStarts",
    "designs.surrogates.ladder:RUNGS": "designs.surrogates.warm_starts:REFIT_SIZES",
    "experiments.campaign": "doebench.campaign",
    "experiments.campaign.call_function": "doebench.simulators.call_function",
    "experiments.campaign.outputs": "doebench.simulators.outputs",
    "experiments.campaign.report": "doebench.pages.campaign",
    "experiments.campaign.simulators": "doebench.simulators",
    "experiments.campaign.store:STATUSES": "doebench.runs:STATUSES",
    "experiments.campaign.store:now": "doebench.runs:now",
    "experiments.campaign.supervisor": "doebench.simulators.supervisor",
    "experiments.cli": "doebench.cli",
    "experiments.cli.benchmark": "experiments.commands",
    "experiments.report.page": "doebench.pages.page",
}


# So that `from doebench.surrogates import Kriging` works as `doebench.surrogates.Kriging` does.
# Type checkers go by the stubs of those names.
MOVED |= {f"doebench.{name}": f"designs.{name}" for name in ("metrics", "parts", "stopping", "surrogates")}


def current(reference: str) -> str:
    """Where this module or name is now."""
    if reference in MOVED:
        return MOVED[reference]
    above, separator, last = reference.rpartition(":" if ":" in reference else ".")
    return current(above) + separator + last if above else reference


def _resolved(reference: str) -> Any:
    module, _, names = reference.partition(":")
    found = import_module(module)
    for name in filter(None, names.split(".")):
        found = getattr(found, name)
    return found


def _old_names(module: str) -> list[str]:
    return [old.partition(":")[2] for old in MOVED if old.startswith(f"{module}:")]


def _serve_late(module: ModuleType, old: str) -> None:
    """Lets the module answer for the names and modules that have left it."""
    fallback = vars(module).get("__getattr__")

    def find(name: str) -> Any:
        if new := MOVED.get(f"{old}:{name}") or MOVED.get(f"{old}.{name}"):
            return _resolved(new)
        if name == "__all__" and _old_names(old):
            # So that `import *` brings the old names too.
            return [*(each for each in vars(module) if not each.startswith("_")), *_old_names(old)]
        if fallback:
            return fallback(name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find


class _Alias(SourceFileLoader):
    """The old path gives the very same module, so classes, pickles and patches agree."""

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        new = sys.modules[old] = import_module(current(old))
        _serve_late(new, old)


class _InPlace(SourceFileLoader):
    """Its old names may now live in a module that imports it, so they are found on first use."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _serve_late(module, module.__name__)


class Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if current(name) != name:
            new = util.find_spec(current(name))
            return new and ModuleSpec(name, _Alias(name, str(new.origin)), origin=new.origin)
        spec = PathFinder.find_spec(name, path) if _old_names(name) else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _InPlace(name, spec.loader.path)
        return spec
