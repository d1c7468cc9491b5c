"""Gathers our studies' claims, figures and tables into one page."""

from pathlib import Path
from typing import Any

from experiments.report import build


def main(settings: dict[str, Any], inputs: list[Path], outputs: list[Path]) -> None:
    """Write report.html, conclusions.csv, claims.csv and measurements.csv."""
    build.main(outputs[0].parent, settings["exhibits"], settings["stored_ranking"], settings["command"])
