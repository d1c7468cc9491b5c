"""Matching the names of inputs and outputs to the labels of a table's columns."""

import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

from designs.errors import DesignError


def folded(label: object) -> str:
    """Without case, or any difference in spaces and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split())


def matches(name: str, labels: Sequence[object]) -> list[int]:
    """The columns that bear this name. An exact match wins, so that inputs T and t stay apart."""
    exact = [at for at, label in enumerate(labels) if str(label).strip() == name]
    return exact or [at for at, label in enumerate(labels) if folded(label) == folded(name)]


def locate(names: Sequence[str], labels: Sequence[object]) -> list[int]:
    """Each name's column."""
    places, texts = [], [str(label) for label in labels]
    for name in names:
        found = [at for at in matches(name, labels) if texts[at].strip() == name or texts[at].strip() not in names]
        if len(found) > 1:
            raise DesignError(f"Columns {found[0] + 1} and {found[1] + 1} are both named {name!r}. Rename one.")
        if not found:
            close = get_close_matches(name, [text for text in texts if text not in names], n=1)
            remedy = f"Is it {close[0]!r}? Then rename it." if close else f"The columns are: {', '.join(texts[:30])}."
            raise DesignError(f"No column is named {name!r}. {remedy}")
        places.append(found[0])
    return places
