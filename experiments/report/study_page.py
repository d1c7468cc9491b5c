"""Writes the report of a user's study, with its references and its provenance."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from designs.support.atomic import replacing
from doebench.pages import page
from experiments.analysis.two_samples import SIGNIFICANCE_LEVEL
from experiments.engine.study import tidy_scores
from experiments.engine.study.definition import Study
from experiments.report import citations
from experiments.report.provenance import provenance

_RANKS = "-critical-difference"
_OUR_FORMATS = (".csv", ".md", ".pdf", ".png", ".tex")


def write(folder: Path, study: Study, machines: list[dict[str, Any]], exhibits: list[dict[str, Any]]) -> None:
    """Write report.html, references.bib and provenance.json into a study's folder, which has its tables and figures."""
    made_by = provenance()
    replicates = max(method.replicates for method in study.methods)
    seeds = [study.protocol.seed_of(replicate) for replicate in range(replicates)]
    record: dict[str, Any] = {"report": made_by, "jobs": machines, "seeds_of_replicates": seeds, "study": asdict(study)}
    record["tables"] = ["failures", *(exhibit["name"] for exhibit in exhibits)]
    _remove_dropped_exhibits(folder, record["tables"])
    sources = citations.sources(study)
    cited = [
        {"name": name, "source": sources[name], "BibTeX keys": ", ".join(map(citations.key_of, entries))}
        for name, entries in citations.entries(study).items()
        if name in sources
    ]
    html = page.render(
        "study.html.j2",
        Path(__file__).with_name("assets"),
        study=study,
        findings=findings(folder, exhibits),
        failures=page.shown(tidy_scores.read(folder / "tables" / "failures.csv")),
        exhibits=[_with_content(folder, exhibit) for exhibit in exhibits],
        cited=page.shown(pd.DataFrame(cited)),
        provenance=made_by,
        machines=page.shown(pd.DataFrame(machines)),
    )
    texts = {
        "references.bib": citations.bibliography(study),
        "provenance.json": json.dumps(record, indent=1) + "\n",
        "report.html": html,
    }
    for name, text in texts.items():
        with replacing(folder / name) as temporary:
            temporary.write_text(text, encoding="utf-8", errors="backslashreplace")


def _remove_dropped_exhibits(folder: Path, names: list[str]) -> None:
    """Remove the figures and tables that an earlier report had and this one lacks, lest a paper keep their numbers."""
    # A file of the user's own has no log.
    earlier = {log.stem for log in folder.glob("logs/tables/*.log")}
    for file in [*folder.glob("figures/*"), *folder.glob("tables/*")]:
        if file.stem in earlier and file.stem not in names and file.suffix in _OUR_FORMATS:
            file.unlink()


def _with_content(folder: Path, exhibit: dict[str, Any]) -> dict[str, Any]:
    picture = page.embedded((folder / exhibit["figure"]).read_bytes()) if exhibit["figure"] else None
    return exhibit | {"picture": picture, "data": page.shown(tidy_scores.read(folder / exhibit["table"]))}


def findings(folder: Path, exhibits: list[dict[str, Any]]) -> list[str]:
    """Return a sentence for each metric by which methods are ranked: which is first, and whether that is shown."""
    sentences = []
    for exhibit in exhibits:
        if exhibit["name"].endswith(_RANKS):
            ranks = tidy_scores.read(folder / exhibit["table"]).dropna(subset="mean_rank")
            if len(ranks) > 1:
                sentences.append(_ranking_sentence(exhibit["title"].removeprefix("Critical difference in "), ranks))
    return sentences


def _ranking_sentence(metric: str, ranks: pd.DataFrame) -> str:
    first = ranks.iloc[0]
    gaps = ranks["mean_rank"].iloc[1:] - first["mean_rank"]
    if (gaps == 0).all():
        return f"By {metric}, all are tied."
    # Nemenyi's test counts only once Friedman's has found any difference.
    behind = int((gaps >= first["critical_difference"]).sum()) if first["friedman_p"] < SIGNIFICANCE_LEVEL else 0
    others = "the other" if len(gaps) == 1 else f"{behind or 'any'} of the other {len(gaps)}"
    shown = "is significantly ahead of" if behind else "is not shown to be ahead of"
    return f"By {metric}, {first['method']} has the best mean rank, {first['mean_rank']:.2f}, and {shown} {others}."
