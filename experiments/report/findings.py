"""What held, what did not and why, in sentences made from the claims and the ranking."""

import pandas as pd

from experiments.analysis.causes import IN_PART
from experiments.analysis.verdicts import UNKNOWN
from experiments.report.topics import topic_of


def _joined(parts: list[str]) -> str:
    return "; ".join(parts) + "."


def of_paper(study: str, claims: pd.DataFrame) -> list[tuple[str, str]]:
    """Each finding's opening words, and the rest."""
    claims = claims.assign(topic=[topic_of(study, source) for source in claims["source"]])
    counts = pd.crosstab(claims["topic"], claims["agreement"]).reindex(claims["topic"].unique())
    counts = counts.reindex(columns=["agrees", "disagrees"], fill_value=0)
    tested = counts.sum(axis=1)
    held, failed = counts[(counts["disagrees"] == 0) & (tested > 0)], counts[counts["disagrees"] > 0]
    wrong, found = claims[claims["agreement"] == "disagrees"], []
    if len(held):
        found.append(("Held:", _joined(list(held.index))))
    if len(failed):
        parts = [f"{topic} ({row.disagrees} of {tested[topic]} claims)" for topic, row in failed.iterrows()]
        found.append(("Did not hold:", _joined(parts)))
        causes = wrong["cause"].value_counts()
        why = [_removed(str(cause), n) for cause, n in causes.drop(UNKNOWN, errors="ignore").items()]
        why += [f"the cause of {causes[UNKNOWN]} is unknown"] if UNKNOWN in causes else []
        found.append(("Why:", _joined(why)))
    if (tested == 0).any():
        found.append(("Not tested at this scale:", _joined(list(tested.index[tested == 0]))))
    return found


def _removed(cause: str, n: int) -> str:
    count = "1 disagreement is" if n == 1 else f"{n} disagreements are"
    return f"{count} {'mostly ' * cause.startswith(IN_PART)}removed with {cause.removeprefix(IN_PART)}"


def of_ranking(board: pd.DataFrame) -> list[str]:
    ranked, found = board.dropna(subset="rank"), []
    for label, rows in (("all methods", ranked), ("those that read no outputs", ranked[ranked["kind"] != "adaptive"])):
        first, second = rows.iloc[0], rows.iloc[1]
        close = first["worst_rank"] >= second["best_rank"]
        found.append(
            f"Of {label}, {first['method']} needs the fewest runs: {first['over_sobol']:.2f} times those of scrambled "
            f"Sobol (95% interval {first['low']:.2f} to {first['high']:.2f}). Next is {second['method']}, with "
            f"{second['over_sobol']:.2f}{', and their ranks overlap' * bool(close)}."
        )
    return found
