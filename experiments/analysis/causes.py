"""Finds the causes of disagreements with a paper, and says how well each is founded.

A study can repeat some of its cells on the same seeds with one thing changed. The change accounts for a disagreement
if the study, judged again with the changed cells, no longer has it. That makes the change a cause only if the authors
document it, or if it was fitted on some claims and then holds on others. Otherwise it is a possibility.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from designs.support.errors import counted
from doebench.pages.number_format import number
from experiments.analysis.estimates import difference
from experiments.analysis.tidy import Tables
from experiments.analysis.verdicts import CONFIRMED, DOCUMENTED, FITTED_ONLY, IN_PART, Cause, Claim
from experiments.engine.cells import Change, Row

# A change that accounts for most of a disagreement leaves no more than this share of the gap to the tolerance.
_LARGEST_REMAINING_SHARE = 1 / 3
# A fitted change is confirmed if, of the claims that it was not fitted on, it mends so many more than it breaks.
_LEAST_CONFIRMING_BALANCE = 2
# The best founded first.
_KINDS = (DOCUMENTED, CONFIRMED, FITTED_ONLY)
# The table of causes gives these as the kind of a change that accounts for nothing.
_NO_BALANCE = "breaks as much as it mends"
_WORSE_FIT = "another value fits better"
# A changed row replaces the rows that agree with it in these columns, as far as the table has them.
_KEY_COLUMNS = ["method", "case", "dimension", "function"]
_CAUSES_COLUMNS = [
    "change",
    "kind",
    "claim",
    "fitted_on_it",
    "published",
    "ours",
    "with_the_change",
    "before",
    "after",
    "explains",
]


class _MovedClaim(NamedTuple):
    """A claim whose value a change has moved, and its position in the study's list of claims."""

    position: int
    before: Claim
    after: Claim


def with_change(data: Tables, changed: Tables) -> Tables:
    """Return a copy of a study's raw rows, with those of the changed cells in place of their originals."""
    merged = {}
    for experiment, rows in data.items():
        if experiment in changed:
            merged[experiment] = _replace_rows(rows, changed[experiment])
        else:
            merged[experiment] = rows.copy()
    return merged


def _replace_rows(rows: pd.DataFrame, new_rows: pd.DataFrame) -> pd.DataFrame:
    keys = pd.MultiIndex.from_frame(rows.filter(_KEY_COLUMNS))
    new_keys = pd.MultiIndex.from_frame(new_rows.filter(_KEY_COLUMNS))
    return pd.concat([rows[~keys.isin(new_keys)], new_rows], ignore_index=True)


def explains(claim: Claim, again: Claim) -> str:
    """Return whether a change accounts for a claim's disagreement: "yes", "mostly" or "no".

    `again` is the same claim, judged with the change. Its value must have moved by more than chance, or else any new
    random draw might explain the disagreement.
    """
    shift = difference(again.ours, claim.ours)
    is_significant = shift.low > 0 or shift.high < 0
    if not claim.disagrees or not is_significant:
        return "no"
    has_come_closer = abs(again.gap) < abs(claim.gap)
    if again.gap == 0 or (again.is_within_chance and has_come_closer):
        return "yes"
    return "mostly" if _remaining_share(claim, again) <= _LARGEST_REMAINING_SHARE else "no"


def _remaining_share(claim: Claim, again: Claim) -> float:
    """Return the share of the gap that a change leaves. One that overshoots is measured from the published value."""
    if again.gap * claim.gap < 0 and not isinstance(claim.published, str):
        return abs(again.ours.value - claim.published) / abs(claim.ours.value - claim.published)
    return abs(again.gap / claim.gap) if claim.gap else math.inf


def with_causes(claims: list[Claim], trials: Mapping[Change, list[Claim]]) -> tuple[list[Claim], pd.DataFrame]:
    """Give each claim that disagrees the best founded of the changes that account for it.

    Parameters
    ----------
    claims : list of Claim
        The study's claims.
    trials : mapping
        For each change, the study's claims as judged with it.

    Returns
    -------
    explained : list of Claim
        The claims, in the same order, with any `cause` filled in.
    causes : DataFrame
        A row for every claim that a change moved, for better or for worse.
    """
    moved_by = {change: _moved_claims(claims, changed_claims) for change, changed_claims in trials.items()}
    explained = list(claims)
    rows = []
    for change, moved in moved_by.items():
        kind = _kind(change, moved) if change == _best_fit(change, moved_by) else _WORSE_FIT
        losses = _losses(moved)
        for position, before, after in moved:
            extent = explains(before, after) if kind in _KINDS else "no"
            if extent != "no":
                cause = _cause(change, kind, extent, after, before, losses)
                explained[position] = _with_better_cause(explained[position], cause)
            rows.append(_causes_row(change, kind, extent, before, after))
    return explained, pd.DataFrame(rows, columns=_CAUSES_COLUMNS)


def _moved_claims(claims: list[Claim], changed_claims: list[Claim]) -> list[_MovedClaim]:
    """Pair the claims by source and text, and return the pairs whose values differ."""
    changed = {(claim.source, claim.text): claim for claim in changed_claims}
    moved = []
    for position, before in enumerate(claims):
        after = changed.get((before.source, before.text), before)
        if after.ours.value != before.ours.value:
            moved.append(_MovedClaim(position, before, after))
    return moved


def _is_fitted_on(change: Change, claim: Claim) -> bool:
    return any(words in f"{claim.source}: {claim.text}" for words in change.fitted_on)


def _best_fit(change: Change, moved_by: Mapping[Change, list[_MovedClaim]]) -> Change:
    """Return the value of the change's constant that brings the claims which it is fitted on nearest to the paper."""
    if not change.constant:
        return change

    def misfit(value: Change) -> float:
        fitted = [claim for claim in moved_by[value] if claim.before.counts and _is_fitted_on(value, claim.before)]
        return sum(claim.after.relative_gap - claim.before.relative_gap for claim in fitted)

    return min((value for value in moved_by if value.constant == change.constant), key=misfit)


def _kind(change: Change, moved: list[_MovedClaim]) -> str:
    """Return how well a change is founded. One that breaks as much as it mends is not what the authors did."""
    if _balance(moved) <= 0:
        return _NO_BALANCE
    if change.documented_in:
        return DOCUMENTED
    others = [claim for claim in moved if not _is_fitted_on(change, claim.before)]
    if change.constant and _balance(others) >= _LEAST_CONFIRMING_BALANCE:
        return CONFIRMED
    return FITTED_ONLY


def _balance(moved: list[_MovedClaim]) -> int:
    """Return how many more of these claims the change mends than it breaks. Only counted claims matter."""
    counted_claims = [claim for claim in moved if claim.before.counts]
    mended = sum(explains(claim.before, claim.after) != "no" for claim in counted_claims)
    broken = sum(claim.after.truly_disagrees and not claim.before.truly_disagrees for claim in counted_claims)
    return mended - broken


def _losses(moved: list[_MovedClaim]) -> str:
    """Return a sentence on the counted claims that agree without the change and not with it, if there are any.

    This tells a reader what the table of claims would show. So, unlike `_balance`, it includes a disagreement that
    is within chance.
    """
    agreeing = [claim for claim in moved if claim.before.counts and claim.before.agreement().outcome == "agrees"]
    outcomes = [claim.after.agreement().outcome for claim in agreeing]
    effects = []
    if broken := outcomes.count("disagrees"):
        effects.append(f"breaks {counted(broken, 'agreement')}")
    if undecided := outcomes.count("no evidence"):
        effects.append(f"leaves {counted(undecided, 'agreement')} undecided")
    return f"The change also {' and '.join(effects)}." if effects else ""


def _with_better_cause(claim: Claim, cause: Cause) -> Claim:
    """Return the claim with the better founded cause. Of two alike, a full one wins, and then the first."""

    def rank(candidate: Cause) -> tuple[int, bool]:
        return _KINDS.index(candidate.kind), candidate.text.startswith(IN_PART)

    return replace(claim, cause=cause if claim.cause is None else min(claim.cause, cause, key=rank))


def _cause(change: Change, kind: str, extent: str, after: Claim, before: Claim, losses: str) -> Cause:
    """Return the change as a cause, with sentences on what it gave and on how well it is founded."""
    if extent == "mostly":
        closed_share = 1 - abs(after.gap / before.gap)
        result = f"which closes {closed_share:.0%} of the gap to the tolerance"
    elif after.gap == 0:
        result = "within the tolerance"
    else:
        result = "which differs from the paper's value by no more than chance"
    foundations = {
        DOCUMENTED: f"The authors did so: see {change.documented_in}.",
        CONFIRMED: "That change was fitted on some claims, and holds on others.",
        FITTED_ONLY: "That change was only fitted to the gap, so it is a possibility. The cause is unknown.",
    }
    evidence = f"With {change.text}, ours is {number(after.ours.value, 3)}, {result}. {foundations[kind]} {losses}"
    note = f"{foundations[kind]} {losses}" if kind == DOCUMENTED else losses
    text = IN_PART + change.text if extent == "mostly" else change.text
    return Cause(kind, text, evidence.strip(), note.strip())


def _causes_row(change: Change, kind: str, extent: str, before: Claim, after: Claim) -> Row:
    return {
        "change": change.text,
        "kind": kind,
        "claim": before.text,
        "fitted_on_it": not change.documented_in and (not change.constant or _is_fitted_on(change, before)),
        "published": before.published,
        "ours": before.ours.value,
        "with_the_change": after.ours.value,
        "before": before.agreement().outcome,
        "after": after.agreement().outcome,
        "explains": extent,
    }
