"""A stand-in for mmdist that chooses among fixed candidates, where ours searches the whole cube."""

import numpy as np
from scipy.spatial.distance import cdist

from designs.contracts import Stream
from designs.support.arrays import Floats
from designs.support.options import option
from designs.support.seeds import stream
from experiments.papers.stand_ins.best_of_few import BestOfFew


class FixedCandidates(Stream):
    """After a first batch that is the best of five Latin hypercubes, the farthest of some fixed random points."""

    name = "fixed-candidates"
    max_points = 200

    batch_size: int = option(8, "points in the first Latin hypercube", minimum=1)
    candidates: int = option(1000, "how many random points there are to choose from", minimum=200)

    def first(self, n: int, d: int, seed: int) -> Floats:
        """Return the first n points, chosen greedily by their distance from the nearest earlier point."""
        rng = stream(seed)
        points = list(BestOfFew().design(self.batch_size, d, rng))
        candidates = rng.random((self.candidates, d))
        to_nearest_point = cdist(candidates, points).min(axis=1)
        while len(points) < n:
            farthest = candidates[to_nearest_point.argmax()]
            points.append(farthest)
            to_nearest_point = np.minimum(to_nearest_point, np.linalg.norm(candidates - farthest, axis=1))
        return np.array(points[:n])
