"""Gathers the studies' claims and exhibits into one page."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from designs.support.atomic import replacing
from doebench.pages import page
from experiments.analysis import conclusions
from experiments.analysis.tidy import read_table, where, write_table
from experiments.analysis.verdicts import AGREEMENTS, COLUMNS, EXPLAINING_KINDS, NO_TEST, NOT_TESTED, TARGET
from experiments.engine.cells import Row
from experiments.report import findings
from experiments.report.provenance import provenance
from experiments.report.topics import topic_of
from experiments.studies import PAPERS, STUDIES

# One of our own targets is judged as a paper's claim is, but the outcome has other words.
_TARGET_OUTCOMES = {"agrees": "met", "disagrees": "missed", "no evidence": "undecided"}
# The style of a conclusion's label.
_COLOUR_OF_OUTCOME = {
    conclusions.STANDS: "agrees",
    conclusions.STANDS_IN_PART: "in part",
    conclusions.FALLS: "disagrees",
}
_MEASUREMENT_COLUMNS = ["study", "measurement", "target", "ours", "low", "high", "replicates", "target_is", "firmness"]
# The small plot beside each claim is this wide, and its finite values keep this far from its ends.
_PLOT_WIDTH = 100
_PLOT_MARGIN = 15


def main(folder: Path, studies: dict[str, list[Row]], stored_ranking: bool, command: str) -> None:
    """Write report.html, conclusions.csv, claims.csv and measurements.csv into the folder of a scale's results.

    `studies` has each study's exhibits, from `Exhibit.as_data`. `command` is one that builds this report.
    """
    rows = read_claims(folder, studies)
    paper_claims = rows[rows["source"] != TARGET]
    own_targets = rows[rows["source"] == TARGET]
    html = page.render(
        "report.html.j2",
        Path(__file__).with_name("assets"),
        scale=folder.name,
        command=command,
        studies=[_section(folder, study, exhibits, rows) for study, exhibits in studies.items()],
        total=_counts(paper_claims[paper_claims["counted"]]),
        derived=len(where(paper_claims, study=PAPERS, counted=False)),
        agreements=AGREEMENTS,
        provenance=provenance(),
        **_ranking(folder, "leaderboard" in studies, stored_ranking),
    )
    with replacing(folder / "conclusions.csv") as temporary:
        write_table(conclusions.judged(paper_claims), temporary)
    with replacing(folder / "claims.csv") as temporary:
        write_table(paper_claims[COLUMNS], temporary)
    with replacing(folder / "measurements.csv") as temporary:
        write_table(_measurements(own_targets), temporary)
    with replacing(folder / "report.html") as temporary:
        temporary.write_text(html, encoding="utf-8")


def read_claims(folder: Path, studies: Iterable[str]) -> pd.DataFrame:
    """Return the claims of these studies. Only a paper's are counted, and only they support a conclusion."""
    rows = pd.concat(pd.read_csv(folder / study / "claims.csv", dtype={"published": str}) for study in studies)
    rows = rows.reindex(columns=list(dict.fromkeys([*rows, *COLUMNS]))).reset_index(drop=True)
    # Results of our own studies may be older than these columns.
    rows = rows.fillna({"cause_kind": rows["cause"], "samples": NO_TEST, "conclusion": conclusions.NO_CONCLUSION})
    return rows.assign(counted=rows["counted"].eq(True) & rows["study"].isin(PAPERS))


def _ranking(folder: Path, has_leaderboard: bool, is_stored: bool) -> dict[str, Any]:
    """Return what the template shows of the ranking: this run's, the stored one, or none."""
    board = pd.DataFrame()
    if has_leaderboard or is_stored:
        board = read_table(folder / ("stored-ranking.csv" if is_stored else "leaderboard/tables/leaderboard.csv"))
    return {
        "board": board.to_dict("records"),
        "ranking": findings.of_ranking(board) if len(board) else [],
        "stored_picture": page.embedded((folder / "stored-ranking.png").read_bytes()) if is_stored else None,
    }


def _measurements(own_targets: pd.DataFrame) -> pd.DataFrame:
    """Return our own targets with the columns of measurements.csv."""
    table = own_targets.assign(target_is=own_targets["agreement"].map(_TARGET_OUTCOMES))
    table = table.rename(columns={"claim": "measurement", "published": "target"})
    return table[_MEASUREMENT_COLUMNS]


def _counts(claims: pd.DataFrame) -> dict[str, int]:
    """Count the claims by their agreement, and those that are firm, are reconstructions, or have a known cause."""
    counts = {"claims": len(claims)}
    for agreement in AGREEMENTS:
        counts[agreement] = len(where(claims, agreement=agreement))
        counts[f"{agreement} firmly"] = len(where(claims, agreement=agreement, firmness="firm"))
    counts["reconstructions"] = len(where(claims, verdict="reconstruction"))
    disagreements = where(claims, agreement="disagrees")
    counts["explained"] = len(where(disagreements, cause_kind=EXPLAINING_KINDS))
    counts["not tested"] = len(where(disagreements, cause=NOT_TESTED))
    return counts


def _section(folder: Path, study: str, exhibits: list[Row], all_claims: pd.DataFrame) -> dict[str, Any]:
    """Return all that the template shows of one study."""
    claims = where(all_claims[all_claims["source"] != TARGET], study=study)
    own_targets = where(all_claims, study=study, source=TARGET)
    with_topics = claims.assign(topic=[topic_of(study, source) for source in claims["source"]])
    topics = [_topic(str(topic), rows) for topic, rows in with_topics.groupby("topic", sort=False)]
    counted = claims[claims["counted"]]
    return {
        "name": study,
        "title": STUDIES[study],
        "counts": _counts(counted),
        "conclusions": [_conclusion(row, claims) for row in conclusions.judged(claims).itertuples()],
        "findings": findings.of_paper(study, counted) if len(counted) else [],
        "topics": topics,
        "own": _claim_rows(own_targets),
        "exhibits": [_exhibit(folder / study, exhibit) for exhibit in exhibits],
    }


def _topic(name: str, claims: pd.DataFrame) -> dict[str, Any]:
    """Return a topic's claims and their counts. Derived ones are counted only where the topic has no others."""
    counted = claims[claims["counted"]] if claims["counted"].any() else claims
    return {
        "name": name,
        "counts": _counts(counted),
        "derived": len(claims) - len(counted),
        "claims": _claim_rows(claims),
    }


def _conclusion(row: Any, claims: pd.DataFrame) -> dict[str, Any]:
    """Return a row of `conclusions.judged` with the claims under it."""
    return {
        "text": row.conclusion,
        "outcome": row.outcome,
        "colour": _COLOUR_OF_OUTCOME.get(row.outcome, "no evidence"),
        "evidence": findings.evidence_for(row),
        "claims": _claim_rows(where(claims, conclusion=row.conclusion)),
    }


def _claim_rows(claims: pd.DataFrame) -> list[dict[Any, Any]]:
    return [
        claim | {"plot": _plot_positions(claim), "target": _TARGET_OUTCOMES[claim["agreement"]]}
        for claim in claims.to_dict("records")
    ]


def _exhibit(folder: Path, exhibit: dict[str, Any]) -> dict[str, Any]:
    """Return an exhibit with its embedded picture, if any, and its table."""
    picture = None
    if exhibit["figure"]:
        picture = page.embedded((folder / exhibit["figure"]).read_bytes())
    return exhibit | {"picture": picture, "data": page.shown(read_table(folder / exhibit["table"]))}


def _plot_positions(claim: dict[Any, Any]) -> dict[str, float]:
    """Return where the tolerance's limits, our interval's limits and our value lie in the claim's small plot."""
    keys = ("lowest", "highest", "low", "high", "ours")
    finite = [claim[key] for key in keys if math.isfinite(claim[key])] or [0.0]
    start = min(finite)
    span = max(finite) - start
    if span == 0:
        return dict.fromkeys(keys, _PLOT_WIDTH // 2)
    positions = {}
    for key in keys:
        position = _PLOT_MARGIN + (_PLOT_WIDTH - 2 * _PLOT_MARGIN) * (claim[key] - start) / span
        # An infinite limit goes to the plot's end.
        positions[key] = round(min(max(position, 0), _PLOT_WIDTH), 1)
    return positions
