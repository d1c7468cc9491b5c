"""Judges a study's claims, and finds the causes of those that disagree."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from designs.support.atomic import replacing
from experiments.analysis.causes import with_causes, with_change
from experiments.analysis.recipes import TablesOnDemand
from experiments.analysis.tidy import Tables, write_table
from experiments.analysis.verdicts import UNTESTED_CAUSE, Claim
from experiments.studies import module_of
from experiments.workflow import contents
from experiments.workflow.steps import study_data


def claims_and_causes(study: str, data: dict[str, Tables]) -> tuple[list[Claim], pd.DataFrame]:
    """Return the study's claims, and the table of causes. The claims are judged again under each change."""
    build_claims = import_module(module_of(study, "claims")).build
    recipes = contents.recipes(study)
    unchanged = data[study_data.UNCHANGED]
    tables = TablesOnDemand(recipes, unchanged)
    claims = build_claims(tables)
    claims_by_change = {}
    for change in contents.changes(study):
        if change.name in data:
            changed_tables = tables.after_change(with_change(unchanged, data[change.name]), data[change.name].keys())
            claims_by_change[change] = build_claims(changed_tables)
    return with_causes(claims, claims_by_change)


def main(settings: dict[str, Any], inputs: list[Path], outputs: list[Path]) -> None:
    """Write the study's claims.csv."""
    study = settings["study"]
    claims, _ = claims_and_causes(study, study_data.load(inputs))
    if contents.changes(study) and not settings["causes"]:
        claims = [replace(claim, cause=UNTESTED_CAUSE) for claim in claims]
    with replacing(outputs[0]) as temporary:
        write_table(pd.DataFrame([{"study": study} | claim.row() for claim in claims]), temporary)
