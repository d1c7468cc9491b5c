"""Gathers the designs of all of a study file's jobs into one table, with a row for each point."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.engine.study import tidy_scores
from experiments.engine.study.definition import Study
from experiments.workflow import raw

_LABELS = ["method", "function", "region", "dimension", "replicate", "n"]


def main(settings: dict[str, Any], inputs: list[Path], outputs: list[Path]) -> None:
    """Write points.csv. The first input is the study's definition, and the others are raw files of points."""
    study = Study.from_data(raw.read(inputs[0])["definition"])
    most_inputs = max(part.dimension for part in study.parts())
    designs = {}
    levels = {}
    # A raw file's own label may be out of date, since renaming a method reruns no design.
    for file, label in zip(inputs[1:], settings["methods"], strict=True):
        for row in raw.labelled_rows(raw.read(file)):
            if "points" in row:
                labels = (label, *(row[key] for key in _LABELS[1:]))
                designs[labels] = np.array(row["points"])
                levels[labels] = row.get("levels", [None] * len(row["points"]))
    sizes = [len(points) for points in designs.values()]
    table = pd.DataFrame(list(designs), columns=_LABELS)
    table = table.loc[table.index.repeat(sizes)]
    table["point"] = table.groupby(level=0).cumcount() + 1
    if any(function.cost_ratio for function in study.functions):
        table["level"] = pd.array([level for of_design in levels.values() for level in of_design], dtype="Int64")
    coordinates = np.full((len(table), most_inputs), np.nan)
    for points, end in zip(designs.values(), np.cumsum(sizes), strict=True):
        coordinates[end - len(points) : end, : points.shape[1]] = points
    columns = [f"x{number}" for number in range(1, most_inputs + 1)]
    tidy_scores.write(table.reset_index(drop=True).join(pd.DataFrame(coordinates, columns=columns)), outputs[0])
