"""Latin hypercube sampling."""

import numpy as np

from designs.contracts import OneShot
from designs.search.combinatorics.latin_levels import random_levels
from designs.support.arrays import Floats
from designs.support.options import option


class Lhs(OneShot):
    """Random Latin hypercube sample, jittered within its cells or centred."""

    name = "lhs"
    source = "McKay, Beckman, Conover 1979"
    latin = True
    honours = frozenset({"constraints", "discrete inputs", "periodic inputs", "rank correlation"})

    centred: bool = option(False, "put each point in the centre of its cell")

    def design(self, n: int, d: int, rng: np.random.Generator) -> Floats:
        levels = random_levels(n, d, rng)
        within_cell = 0.5 if self.centred else rng.random((n, d))
        return (levels + within_cell) / n

    def jitters(self) -> bool:
        return not self.centred

    def spreading_effort(self) -> float:
        return 0.0
