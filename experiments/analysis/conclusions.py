"""Judges a paper's main conclusions, each from the claims under it."""

import pandas as pd

from experiments.analysis.tidy import where

STANDS = "stands"
STANDS_IN_PART = "stands in part"
FALLS = "does not stand"
UNDECIDED = "undecided"
# What a claim that supports no conclusion has in that column.
NO_CONCLUSION = "none"
_COLUMNS = ["study", "conclusion", "outcome", "agree", "disagree", "undecided", "reconstructions"]


def outcome_of(agree: int, disagree: int, undecided: int) -> str:
    """Return the outcome of a statement from the numbers of its claims.

    It stands only if no claim is against it, and at least half are for it. With some against it, it stands in part if
    at least as many are for it.
    """
    if disagree:
        return STANDS_IN_PART if agree >= disagree else FALLS
    return STANDS if agree >= max(undecided, 1) else UNDECIDED


def judged(claims: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each conclusion of these claims, with its outcome and the numbers of its claims."""
    rows = []
    supporting = claims[claims["conclusion"] != NO_CONCLUSION]
    for study, of_study in supporting.groupby("study", sort=False):
        # A conclusion starts with its number, which gives the order.
        for conclusion, under_it in of_study.groupby("conclusion"):
            agree = len(where(under_it, agreement="agrees"))
            disagree = len(where(under_it, agreement="disagrees"))
            undecided = len(under_it) - agree - disagree
            reconstructions = len(where(under_it, verdict="reconstruction"))
            outcome = outcome_of(agree, disagree, undecided)
            rows.append([study, conclusion, outcome, agree, disagree, undecided, reconstructions])
    return pd.DataFrame(rows, columns=_COLUMNS)
