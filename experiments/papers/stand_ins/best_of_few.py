"""A stand-in for bmmlhd that searches far less than ours does."""

import numpy as np
from scipy.spatial.distance import pdist

from designs.oneshot.bmmlhd import Bmmlhd
from designs.oneshot.lhs import Lhs
from designs.support.arrays import Floats
from designs.support.options import option


class BestOfFew(Bmmlhd):
    """The best spread of a few random Latin hypercubes. MATLAB's lhsdesign tries five."""

    name = "best-of-few"

    tries: int = option(5, "how many hypercubes are compared", minimum=1)

    def design(self, n: int, d: int, rng: np.random.Generator) -> Floats:
        """Return the hypercube whose closest two points are farthest apart."""
        hypercubes = (Lhs().design(n, d, rng) for _ in range(self.tries))
        return max(hypercubes, key=_smallest_distance)


def _smallest_distance(x: Floats) -> float:
    return pdist(x).min(initial=np.inf)
