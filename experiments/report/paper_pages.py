"""Puts the published verdicts into the README and into each paper's page.

They go between the lines `<!-- begin NAME -->` and `<!-- end NAME -->`. All else on those pages is left as it is.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from doebench.pages.number_format import number
from experiments.analysis import conclusions
from experiments.analysis.tidy import where
from experiments.analysis.verdicts import CHANCE, CONFIRMED, DOCUMENTED, EXPLAINING_KINDS, MISPRINT
from experiments.engine.fingerprint import ROOT
from experiments.report import findings
from experiments.report.build import read_claims
from experiments.report.topics import SHORT_TITLES
from experiments.studies import PAPERS


def pages(folder: Path) -> Iterator[tuple[Path, str]]:
    """Yield each page, with its text as the results in this folder would have it."""
    claims = read_claims(folder, PAPERS)
    blocks_by_page = {ROOT / "README.md": {"papers": _overview(claims)}}
    for study in PAPERS:
        own = where(claims, study=study)
        blocks = {"conclusions": _conclusions_table(own), "held": _held(study, own), "causes": _causes(own)}
        blocks_by_page[ROOT / "docs" / "studies" / f"{study}.md"] = blocks
    for page, blocks in blocks_by_page.items():
        text = page.read_text(encoding="utf-8")
        for name, block in blocks.items():
            before, _, after = re.split(f"(?s)(?<=<!-- begin {name} -->\n)(.*)(?=<!-- end {name} -->)", text)
            text = f"{before}{block}\n{after}"
        yield page, text


def _overview(claims: pd.DataFrame) -> str:
    """Return every paper's conclusions with their outcomes, and then the counts."""
    lines = ["| Paper | Its conclusion, in our words | Here it |", "| --- | --- | --- |"]
    for study, rows in conclusions.judged(claims).groupby("study", sort=False):
        title = f"[{SHORT_TITLES[str(study)]}](docs/studies/{study}.md)"
        for row in rows.itertuples():
            caveat = f", {findings.ON_REBUILT_INPUTS}" if findings.rests_on_rebuilt_inputs(row) else ""
            lines.append(f"| {title} | {row.conclusion} | {_in_a_cell(str(row.outcome))}{caveat} |")
            title = ""
    counted = claims[claims["counted"]]
    disagreements = where(counted, agreement="disagrees")
    kinds = disagreements["cause_kind"]
    totals = (
        f"Of these papers' {len(counted)} single claims, {len(where(counted, agreement='agrees'))} hold, "
        f"{len(disagreements)} do not, and {len(where(counted, agreement='no evidence'))} stay undecided. "
        f"Of those that do not hold,\n{kinds.isin([CHANCE, MISPRINT]).sum()} are down to chance or a misprint. "
        f"The authors' own text or code explains {(kinds == DOCUMENTED).sum()}. "
        f"Another {(kinds == CONFIRMED).sum()} go away, wholly or mostly,\nwith a change that we fitted on some claims "
        "and confirmed on others; the authors may have differed in another way.\n"
        f"For {(~kinds.isin(EXPLAINING_KINDS)).sum()} we have found no cause."
    )
    return "\n".join([*lines, "", totals])


def _in_a_cell(outcome: str) -> str:
    words = "is undecided" if outcome == conclusions.UNDECIDED else outcome
    return f"**{words}**" if outcome == conclusions.FALLS else words


def _conclusions_table(claims: pd.DataFrame) -> str:
    lines = ["| The conclusion, in our words | Here it | Evidence |", "| --- | --- | --- |"]
    for row in conclusions.judged(claims).itertuples():
        lines.append(f"| {row.conclusion} | {_in_a_cell(str(row.outcome))} | {findings.evidence_for(row)} |")
    supporting = claims[claims["conclusion"] != conclusions.NO_CONCLUSION]
    if derived := len(where(supporting, counted=False)):
        lines += [
            "",
            f"Of these claims, we derived {derived} from the paper's others. The counts below leave those out.",
        ]
    return "\n".join(lines)


def _held(study: str, claims: pd.DataFrame) -> str:
    counted = claims[claims["counted"]]
    return _as_list([*findings.topics_by_outcome(study, counted), *findings.close_but_different(counted)])


def _causes(claims: pd.DataFrame) -> str:
    """Return the causes of the disagreements, and a table of those that have none."""
    counted = claims[claims["counted"]]
    lines = [_as_list(findings.causes(counted)) or "Our results disagree with no claim."]
    disagreements = where(counted, agreement="disagrees")
    unexplained = disagreements[~disagreements["cause_kind"].isin(EXPLAINING_KINDS)]
    if len(unexplained):
        lines += ["", "| With no known cause | Source | Published | Ours |", "| --- | --- | --- | --- |"]
    for claim in unexplained.to_dict("records"):
        lines.append(f"| {claim['claim']} | {claim['source']} | {claim['published']} | {number(claim['ours'], 3)} |")
    return "\n".join(lines)


def _as_list(found: list[findings.Finding]) -> str:
    return "\n".join(f"- **{opening}** {rest}" for opening, rest in found)
