"""Simple random sampling."""

from designs.contracts import Stream
from designs.support.arrays import Floats
from designs.support.seeds import stream


class Random(Stream):
    """Independent uniform points: the baseline."""

    name = "random"
    source = "Crombecq, Laermans, Dhaene 2011, section 4.4"
    honours = frozenset({"constraints", "discrete inputs", "periodic inputs", "rank correlation"})

    def first(self, n: int, d: int, seed: int) -> Floats:
        return stream(seed).random((n, d))
