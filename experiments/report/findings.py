"""What held, what did not and why, in sentences made from the claims and the ranking."""

import pandas as pd

from experiments.analysis.causes import IN_PART
from experiments.analysis.verdicts import UNKNOWN
from experiments.report.topics import CLAIMED, topic_of

_KINDS = ("Held:", "Held in part:", "Did not hold:", "Undecided:")


def _joined(parts: list[str]) -> str:
    return "; ".join(parts) + "."


def of_paper(study: str, claims: pd.DataFrame) -> list[tuple[str, str]]:
    """Each finding's opening words, and the rest."""
    claims = claims.assign(topic=[topic_of(study, source) for source in claims["source"]])
    found, kinds = [("The paper:", CLAIMED[study])] if study in CLAIMED else [], dict[str, list[str]]()
    for topic, rows in claims.groupby("topic", sort=False):
        agree, disagree = (int((rows["agreement"] == each).sum()) for each in ("agrees", "disagrees"))
        parts = {"agree": agree, "disagree": disagree, "undecided": len(rows) - agree - disagree}
        rebuilt = ", on inputs that we had to rebuild" * bool((rows["verdict"] == "reconstruction").mean() > 0.5)
        counted = ", ".join(f"{n} {word}{'s' * (n == 1 and word != 'undecided')}" for word, n in parts.items() if n)
        kinds.setdefault(_kind(*parts.values()), []).append(f"{topic} ({counted}{rebuilt})")
    found += [(kind, _joined(kinds[kind])) for kind in _KINDS if kind in kinds]
    causes = claims[claims["agreement"] == "disagrees"]["cause"]
    for cause, rows in causes.groupby(causes.str.removeprefix(IN_PART), sort=False):
        if cause != UNKNOWN:
            found.append(("Why:", _moved(str(cause), len(rows), int(rows.str.startswith(IN_PART).sum()))))
    return found + [("Unknown:", f"the cause of {unknown}.") for unknown in [(causes == UNKNOWN).sum()] if unknown]


def _kind(agree: int, disagree: int, undecided: int) -> str:
    if disagree:
        return _KINDS[1] if agree > disagree else _KINDS[2]
    return _KINDS[0] if agree > undecided else _KINDS[3]


def _moved(cause: str, count: int, in_part: int) -> str:
    parts = [f"{count - in_part} no longer {'disagrees' if count - in_part == 1 else 'disagree'}"] * (count > in_part)
    parts += [f"{in_part} {'comes' if in_part == 1 else 'come'} at least two thirds of the way"] * bool(in_part)
    return f"with {cause}, {' and '.join(parts)}."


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
