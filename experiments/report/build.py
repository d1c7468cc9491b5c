"""The studies' claims and exhibits as one page: `python -m experiments.report.build FOLDER STUDY...`."""

import json
import math
import re
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from designs.files.atomic import replacing
from doebench.pages import page
from experiments.analysis.tidy import read_table, write_table
from experiments.analysis.verdicts import COLUMNS, VERDICTS
from experiments.report.provenance import provenance
from experiments.studies import STUDIES


def main(folder: Path, studies: list[str]) -> None:
    claims = {study: pd.read_csv(folder / study / "claims.csv", dtype={"published": str}) for study in studies}
    sections = [
        {
            "name": study,
            "title": STUDIES[study],
            "counts": {verdict: int((table["verdict"] == verdict).sum()) for verdict in VERDICTS},
            "claims": [claim | {"strip": _strip(claim)} for claim in table.to_dict("records")],
            "exhibits": [
                _exhibit(folder / study, e) for e in json.loads((folder / study / "exhibits.json").read_text())
            ],
        }
        for study, table in claims.items()
    ]
    board = read_table(folder / "leaderboard/tables/leaderboard.csv") if "leaderboard" in studies else pd.DataFrame()
    html = page.render(
        "report.html.j2",
        Path(__file__).with_name("assets"),
        board=board.to_dict("records"),
        scale=folder.name,
        studies=sections,
        verdicts=VERDICTS,
        provenance=provenance(),
    )
    with replacing(folder / "claims.csv") as temporary:
        write_table(pd.concat(claims.values())[COLUMNS], temporary)
    with replacing(folder / "report.html") as temporary:
        temporary.write_text(html, encoding="utf-8")


def _exhibit(folder: Path, exhibit: dict[str, Any]) -> dict[str, Any]:
    picture = page.embedded((folder / exhibit["figure"]).read_bytes()) if exhibit["figure"] else None
    title = re.sub(r"(\d)-(\d)", r"\1 and \2", exhibit["name"]).replace("-0", " ").replace("-", " ").capitalize()
    return exhibit | {
        "title": title,
        "picture": picture,
        "data": page.shown(read_table(folder / exhibit["table"])),
    }


def _strip(claim: dict[Any, Any]) -> dict[str, float]:
    """The tolerance band, our interval and our value, as positions from 0 to 100."""
    keys = ("lowest", "highest", "low", "high", "ours")
    finite = [claim[key] for key in keys if math.isfinite(claim[key])] or [0.0]
    start, span = min(finite), max(finite) - min(finite)
    return {key: round(min(max(15 + 70 * (claim[key] - start) / span if span else 50, 0), 100), 1) for key in keys}


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
