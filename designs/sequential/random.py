"""Simple random sampling."""

import numpy as np

from designs.contracts import Stream
from designs.history import History
from designs.support.arrays import Floats
from designs.support.seeds import stream

_BLOCK = 1024


class Random(Stream):
    """Independent uniform points: the baseline."""

    name = "random"
    source = "Crombecq, Laermans, Dhaene 2011, section 4.4"
    honours = frozenset({"constraints", "discrete inputs", "periodic inputs", "rank correlation"})

    def first(self, n: int, d: int, seed: int) -> Floats:
        return stream(seed).random((n, d))

    def _admitted_among(self, drawn: int, history: History) -> Floats:
        region = history.region
        if region.superset is None:
            return super()._admitted_among(drawn, history)
        # No point of the cube would ever meet a mixture of many parts. Whole blocks keep the earlier points the same.
        blocks = [region.sample(_BLOCK, stream(history.seed, block)) for block in range(1 + drawn // _BLOCK)]
        return region.distinct(np.vstack(blocks))
