"""Halton's sequence."""

from designs.contracts import Stream
from designs.support.arrays import Floats
from designs.support.options import option
from designs.support.seeds import stream


class Halton(Stream):
    """Halton's low-discrepancy sequence; starts at the origin unless scrambled."""

    name = "halton"
    source = "Halton 1960"
    honours = frozenset({"constraints", "discrete inputs", "periodic inputs", "rank correlation"})
    deterministic = True

    scramble: bool = option(False, "permute the digits at random")

    def first(self, n: int, d: int, seed: int) -> Floats:
        from scipy.stats import qmc

        return qmc.Halton(d, scramble=self.scramble, rng=stream(seed)).random(n)
