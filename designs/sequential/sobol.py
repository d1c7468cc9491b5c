"""Sobol's sequence."""

from designs.contracts import Stream
from designs.support.arrays import Floats
from designs.support.options import option
from designs.support.seeds import stream


class Sobol(Stream):
    """Sobol's low-discrepancy sequence; starts at the origin unless scrambled."""

    name = "sobol"
    source = "Sobol 1967, with the direction numbers of Joe and Kuo 2008"
    honours = frozenset({"constraints", "discrete inputs", "periodic inputs", "rank correlation"})
    deterministic = True

    scramble: bool = option(False, "scramble and shift the digits at random")

    def first(self, n: int, d: int, seed: int) -> Floats:
        from scipy.stats import qmc

        engine = qmc.Sobol(d, scramble=self.scramble, rng=stream(seed))
        # SciPy warns unless it is asked for a power of two.
        exponent = (n - 1).bit_length()
        return engine.random_base2(exponent)[:n].copy()
