"""An error check: the estimated errors of a campaign's model, as the plain data that its file stores."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.space.model_coordinates import inputs_at
from designs.space.outputs import Output
from designs.stopping import rimse
from designs.support.arrays import Floats
from designs.surrogates.assessment import root_mean_square
from doebench.campaign import formula_outputs
from doebench.campaign.groups import Group
from doebench.campaign.predictions import Predictor
from doebench.campaign.stops import Check


def make_check(
    groups: Sequence[Group],
    outputs: Sequence[Output],
    runs_per_output: NDArray[Any],
    runs: int,
    digest: str,
    of_formulas: dict[int, dict[str, Any]],
) -> Check:
    """Assess these groups' surrogates, and return the check that `Model.check` describes.

    `outputs` are all the campaign's, and `runs_per_output` counts the runs that have each. `runs` counts those that
    have any, and `digest` identifies them. `of_formulas` is what `errors_of_formulas` gives.
    """
    rimses = [rimse(group.surrogate, group.probes) for group in groups if group.surrogate.has_std]
    by_column: dict[int, dict[str, Any]] = dict(of_formulas)
    for group in groups:
        by_column |= _errors_by_column(group)

    # An output that only reports another's noise is nobody's target.
    noise_reports = {output.noise for output in outputs}
    judged = [column for column in sorted(by_column) if outputs[column].name not in noise_reports]
    if not judged:
        judged = sorted(by_column)

    columns = range(len(runs_per_output))
    evidence = runs_per_output.copy()
    for group in groups:
        evidence[group.columns] += group.further_evidence
    # A formula has as much as its parts.
    evidence[list(of_formulas)] += min(group.further_evidence for group in groups)
    return {
        "runs": runs,
        # No target is met while any output cannot be assessed.
        "fewest": int(evidence.min()) if len(by_column) == len(columns) else 0,
        "digest": digest,
        "rmse": max(by_column[column]["rmse"] for column in judged),
        "rrse": max(by_column[column]["rrse"] for column in judged),
        "rimse": float(np.linalg.norm(rimses)) if rimses else None,
        "by_output": [by_column[column]["rmse"] if column in by_column else None for column in columns],
        "outputs": {outputs[column].name: by_column[column] | {"log": bool(outputs[column].log)} for column in judged},
        "members": [members for group in groups for members in getattr(group.surrogate, "members_", [])],
    }


def errors_of_formulas(predictor: Predictor, assessed: Sequence[Group], probes: Floats) -> dict[int, dict[str, Any]]:
    """Return each formula's errors: by how much it moves over the region if each part is off by its own RMSE."""
    formulas = predictor.space.formulas
    names = [output.name for output in predictor.outputs]
    modelled, shifts = np.full((2, len(probes), len(names)), np.nan)
    for group in assessed:
        modelled[:, group.columns] = group.surrogate.predict(probes).real
        shifts[:, group.columns] = group.assessment.rmse
    tables = [predictor.in_units(modelled + sign * shifts) for sign in (0, -1, 1)]
    inputs = inputs_at(predictor.space, probes)
    errors = {}
    for name in formulas.declared:
        values = formula_outputs.values(formulas, name, tables[0], names, inputs)
        low, high = formula_outputs.band(formulas, name, tables, names, inputs)
        is_defined = np.isfinite(values) & np.isfinite(high - low)
        if is_defined.any():
            rmse = float(root_mean_square((high - low)[is_defined, None] / 2)[0])
            spread = float(np.std(values[is_defined] - values[is_defined][0]))
            errors[names.index(name)] = {"rmse": rmse, "rrse": rmse / spread if spread else 0.0, "noise": None}
    return errors


def _errors_by_column(group: Group) -> dict[int, dict[str, Any]]:
    """Return the RMSE, the RRSE and the noise of each of the group's outputs, by its position in the campaign."""
    assessment = group.assessment
    noise = getattr(group.surrogate, "noise_", None)
    errors = {}
    for index, column in enumerate(group.columns):
        rmse = float(assessment.rmse[index])
        spread = float(assessment.spread[index])
        errors[column] = {
            "rmse": rmse,
            "rrse": rmse / spread if spread else 0.0,
            "noise": None if noise is None else float(noise[index]),
        }
    return errors
