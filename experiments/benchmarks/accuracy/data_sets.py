"""The runs of other people's simulators, and which of them a model may be developed on.

The files are not part of this project. docs/emulator-evidence.md says where each comes from.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from designs.support.arrays import Floats
from designs.support.errors import DesignError, listed, unknown

# The folders of each set. The second set is run once, when a model is final, and nothing is tuned on it.
SETS = {
    "development": (
        "cardiac6",
        "cardiac1",
        "engineering1",
        "b777",
        "rod_ejection",
        "fuel_performance",
        "naca0012",
        "al5083_flyer",
        "solar10",
    ),
    "run-once": ("bwr", "mit_reactor", "diamond", "irsn5d", "pbx9501"),
}
# Where not all of a simulator's outputs are used, the columns that are.
_COLUMNS = {"cardiac1": [0, 1], "solar10": [2]}
# SOLAR writes this for a run that failed.
_FAILURE_CODE = 1e20


class Runs(NamedTuple):
    """One simulator's runs, a row for each. The inputs are scaled to the unit cube."""

    x: Floats
    y: Floats


def read_set(folder: Path, name: str) -> dict[str, Runs]:
    """Return the runs of each simulator of a set that has a subfolder here."""
    if name not in SETS:
        raise unknown("set of simulators", name, SETS)
    present = [simulator for simulator in SETS[name] if (folder / simulator).is_dir()]
    if not present:
        raise DesignError(f"{folder} must hold a subfolder for at least one of {listed(SETS[name], 20)}.")
    return {simulator: read_runs(folder / simulator) for simulator in present}


def read_runs(folder: Path) -> Runs:
    """Return one simulator's runs, without those that failed."""
    inputs, outputs = _read_tables(folder)
    outputs = outputs[:, _COLUMNS.get(folder.name, slice(None))]
    has_worked = (outputs != _FAILURE_CODE).all(axis=1)
    x = (inputs - inputs.min(axis=0)) / np.ptp(inputs, axis=0)
    return Runs(x[has_worked], outputs[has_worked])


def _read_tables(folder: Path) -> tuple[Floats, Floats]:
    try:
        if (folder / "inputs.dat").exists():
            return np.loadtxt(folder / "inputs.dat", ndmin=2), np.loadtxt(folder / "outputs.dat", ndmin=2)
        input_file = "parameters.csv" if (folder / "parameters.csv").exists() else "inputs.csv"
        return pd.read_csv(folder / input_file).to_numpy(float), pd.read_csv(folder / "outputs.csv").to_numpy(float)
    except (OSError, ValueError) as error:
        raise DesignError(
            f"{folder} must hold outputs.csv with inputs.csv or parameters.csv, or inputs.dat and outputs.dat: {error}"
        ) from None
