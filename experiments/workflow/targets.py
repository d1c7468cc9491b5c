"""Finds the file that holds a paper's figure or table, from its number in the paper."""

import re
from pathlib import Path

from designs.support.errors import DesignError, unknown
from experiments.studies import STUDIES
from experiments.workflow.plan import Plan

# The figures and tables whose files are not named after their number, with the study and the name that they have.
_ELSEWHERE = {
    "figure": {
        "thesis:2.7": "crombecq2011:6",
        "thesis:2.8": "crombecq2011:3",
        "thesis:2.9": "crombecq2011:4",
        "thesis:2.11": "crombecq2011:5",
        "thesis:2.16": "crombecq2011:7",
        "thesis:2.17": "crombecq2011:8",
        "thesis:2.18": "crombecq2011:9",
        "thesis:2.25": "crombecq2011:10",
        "thesis:2.27": "crombecq2011:11",
        "thesis:2.28": "crombecq2011:12",
        "thesis:2.29": "crombecq2011:13",
        "thesis:2.30": "crombecq2011:14",
        "thesis:3.19": "thesis:table-3.1",
        **{f"thesis:{number}": "thesis:functions" for number in ("2.32", "2.34", "2.37", "3.20", "3.21")},
    },
    "table": {"thesis:2.2": "crombecq2011:2", "giunta:1": "giunta:bounds"},
}


def study_and_name(kind: str, typed: str) -> tuple[str, str]:
    """Split "STUDY:NUMBER" or "STUDY:NAME". `kind` is "figure" or "table"."""
    study, colon, name = _ELSEWHERE[kind].get(typed, typed).partition(":")
    if not colon or not name:
        raise DesignError(f"--{kind} takes a study, a colon and a number, such as duan:3; got {typed!r}.")
    if study not in STUDIES:
        raise unknown("study", study, STUDIES)
    return study, name


def path_of(kind: str, typed: str, whole_plan: Plan) -> Path:
    """Return the file of a "figure" or a "table", or raise a `DesignError` that lists those of its study."""
    study, name = study_and_name(kind, typed)
    plan = whole_plan.studies[study]
    names = plan.tables if kind == "table" else [name for name, exhibit in plan.exhibits.items() if exhibit.draw]
    by_number = {number: each for each in names for number in _numbers_in(each, kind)}
    found = name if name in names else by_number.get(name.lstrip("0"))
    if not found:
        numbers = sorted(by_number, key=lambda number: [int(part) for part in number.split(".")])
        choices = ", ".join([*numbers, *(each for each in names if each not in by_number.values())])
        raise DesignError(f"We do not rebuild a {kind} {name} of {study}. These are there: {choices}.")
    return plan.folder / f"{kind}s" / f"{found}.{'csv' if kind == 'table' else 'png'}"


def _numbers_in(name: str, kind: str) -> list[str]:
    """Return the numbers in a name such as "figure-09" or "figures-2.19-2.22"."""
    is_numbered = re.fullmatch(rf"{kind}s?(-[\d.]+)+", name)
    return [number.lstrip("0") for number in name.split("-")[1:]] if is_numbered else []
