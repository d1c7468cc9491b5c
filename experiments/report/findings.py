"""The report's opening sentences: what stands, what held, what did not and why. They are made from the claims."""

from typing import Any

import pandas as pd

from designs.support.errors import counted
from experiments.analysis import conclusions
from experiments.analysis.tidy import where
from experiments.analysis.verdicts import (
    CHANCE,
    CONFIRMED,
    DIFFERENT,
    DOCUMENTED,
    EXPLAINING_KINDS,
    FITTED_ONLY,
    IN_PART,
    MISPRINT,
    NO_TEST,
    NOT_TESTED,
)
from experiments.report.topics import SHORT_TITLES, topic_of

# The opening words, which the report prints in bold, and the rest.
Finding = tuple[str, str]

ON_REBUILT_INPUTS = "on inputs that we had to rebuild"

_OPENING_OF_OUTCOME = {
    conclusions.STANDS: "Held:",
    conclusions.STANDS_IN_PART: "Held in part:",
    conclusions.FALLS: "Did not hold:",
    conclusions.UNDECIDED: "Undecided:",
}
_OPENING_OF_KIND = {
    DOCUMENTED: "A documented cause:",
    CONFIRMED: "A confirmed cause:",
    FITTED_ONLY: "Only a possibility:",
}


def evidence_for(conclusion: Any) -> str:
    """Return what the claims under a conclusion say, from a row of `conclusions.judged`."""
    claims = conclusion.agree + conclusion.disagree + conclusion.undecided
    return _tally(conclusion.agree, conclusion.disagree, conclusion.undecided, conclusion.reconstructions, claims)


def rests_on_rebuilt_inputs(conclusion: Any) -> bool:
    """Return whether most claims under a conclusion are reconstructions, from a row of `conclusions.judged`."""
    claims = conclusion.agree + conclusion.disagree + conclusion.undecided
    return _are_most(conclusion.reconstructions, claims)


def _are_most(reconstructions: int, claims: int) -> bool:
    return reconstructions > claims / 2


def in_a_sentence(study: str, claims: pd.DataFrame) -> str:
    """Return how a paper's conclusions fared."""
    outcomes = conclusions.judged(claims)["outcome"]
    plurals = {
        conclusions.STANDS: "stand",
        conclusions.STANDS_IN_PART: "stand in part",
        conclusions.FALLS: "do not stand",
        conclusions.UNDECIDED: "are undecided",
    }
    parts = []
    for outcome, plural in plurals.items():
        singular = "is undecided" if outcome == conclusions.UNDECIDED else outcome
        if count := int((outcomes == outcome).sum()):
            parts.append(_counted(count, singular, plural))
    return f"{SHORT_TITLES[study]}: of {len(outcomes)} conclusions, {', '.join(parts)}."


def of_paper(study: str, claims: pd.DataFrame) -> list[Finding]:
    """Return how the topics of a paper's counted claims fared, and the causes of the disagreements."""
    return [*topics_by_outcome(study, claims), *close_but_different(claims), *causes(claims)]


def topics_by_outcome(study: str, claims: pd.DataFrame) -> list[Finding]:
    """Return a finding for each outcome that some topic has, which lists those topics."""
    by_outcome: dict[str, list[str]] = {outcome: [] for outcome in _OPENING_OF_OUTCOME}
    with_topics = claims.assign(topic=[topic_of(study, source) for source in claims["source"]])
    for topic, rows in with_topics.groupby("topic", sort=False):
        agree = len(where(rows, agreement="agrees"))
        disagree = len(where(rows, agreement="disagrees"))
        undecided = len(rows) - agree - disagree
        details = _tally(agree, disagree, undecided, len(where(rows, verdict="reconstruction")), len(rows))
        by_outcome[conclusions.outcome_of(agree, disagree, undecided)].append(f"{topic} ({details})")
    return [(_OPENING_OF_OUTCOME[outcome], "; ".join(topics) + ".") for outcome, topics in by_outcome.items() if topics]


def close_but_different(claims: pd.DataFrame) -> list[Finding]:
    """Return a finding on the agreements whose two samples differ all the same, if any agreement was tested."""
    agreements = where(claims, agreement="agrees")
    tested = int((agreements["samples"] != NO_TEST).sum())
    if not tested:
        return []
    different = len(where(agreements, samples=DIFFERENT))
    text = (
        f"{counted(tested, 'agreement')} could be tested against the paper's own sample. "
        f"In {different}, our value is within the tolerance, yet differs by more than chance."
    )
    return [("Close, but not the same:", text)]


def _tally(agree: int, disagree: int, undecided: int, reconstructions: int, claims: int) -> str:
    """Return words such as "3 claims agree, 1 disagrees"."""
    tallies = [
        (agree, "agrees", "agree"),
        (disagree, "disagrees", "disagree"),
        (undecided, "is undecided", "are undecided"),
    ]
    parts: list[str] = []
    for count, singular, plural in tallies:
        if count and parts:
            parts.append(_counted(count, singular, plural))
        elif count:
            parts.append(_counted(count, f"claim {singular}", f"claims {plural}"))
    if _are_most(reconstructions, claims):
        parts.append(ON_REBUILT_INPUTS)
    return ", ".join(parts)


def _counted(count: int, singular: str, plural: str) -> str:
    return f"{count} {singular if count == 1 else plural}"


def causes(claims: pd.DataFrame) -> list[Finding]:
    """Return a finding for each cause of some disagreements, for each possibility, and for those that remain."""
    disagreements = where(claims, agreement="disagrees")
    kinds = disagreements["cause_kind"]
    if (kinds == NOT_TESTED).any():
        return []
    findings = []
    if by_chance := int((kinds == CHANCE).sum()):
        subject = _counted(by_chance, "disagreement is", "disagreements are")
        findings.append(("Chance:", f"{subject} within the sampling error of the paper and of ours."))
    if misprints := int((kinds == MISPRINT).sum()):
        subject = _counted(misprints, "published value is", "published values are")
        findings.append(("Misprints:", f"{subject} ruled out by the paper's own numbers."))
    for kind, opening in _OPENING_OF_KIND.items():
        changes = where(disagreements, cause_kind=kind)["possibility" if kind == FITTED_ONLY else "cause"].astype(str)
        for change, rows in changes.groupby(changes.str.removeprefix(IN_PART), sort=False):
            in_part = int(rows.str.startswith(IN_PART).sum())
            notes = disagreements.loc[rows.index, "cause_note"].fillna("")
            effect = _effect_of(str(change), len(rows) - in_part, in_part)
            findings.append((opening, f"{effect} {notes.iloc[0]}".strip()))
    if unexplained := int((~kinds.isin(EXPLAINING_KINDS)).sum()):
        findings.append(("Unexplained:", _unexplained(unexplained, len(disagreements))))
    return findings


def _effect_of(change: str, removed: int, reduced: int) -> str:
    """Return the sentence on a change that removes some disagreements, and closes most of the gap of others."""
    effects = []
    if removed:
        effects.append(_counted(removed, "disagreement goes away", "disagreements go away"))
    if reduced:
        effects.append(_counted(reduced, "disagreement shrinks", "disagreements shrink") + " by two thirds or more")
    return f"With {change}, {' and '.join(effects)}."


def _unexplained(unexplained: int, disagreements: int) -> str:
    if disagreements == 1:
        return "Our results disagree with 1 claim, and we have not found the cause."
    return f"For {unexplained} of the {disagreements} disagreements, we have not found the cause."


def of_ranking(board: pd.DataFrame) -> list[str]:
    """Return what the leaderboard says of the best two methods, and of the best two that are not adaptive."""
    ranked = board.dropna(subset="rank")
    not_adaptive = ranked[ranked["kind"] != "adaptive"]
    return [
        _best_two(ranked, "all methods"),
        _best_two(not_adaptive, "the methods that do not look at the outputs"),
    ]


def _best_two(ranked: pd.DataFrame, among: str) -> str:
    first = ranked.iloc[0]
    second = ranked.iloc[1]
    text = (
        f"Of {among}, {first['method']} needs the fewest runs to reach a target error: {first['over_sobol']:.2f} times "
        f"as many as a scrambled Sobol sequence (95% interval {first['low']:.2f} to {first['high']:.2f}). "
        f"Next is {second['method']}, with {second['over_sobol']:.2f}."
    )
    if first["worst_rank"] >= second["best_rank"]:
        text += " The 95% intervals of their ranks overlap, so their order is not certain."
    return text
