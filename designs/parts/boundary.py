"""Candidates that reach the faces and corners, where the farthest place usually is in many dimensions."""

from dataclasses import dataclass

import numpy as np

from designs.history import History
from designs.parts.pipeline import Candidates


@dataclass(frozen=True)
class BoundaryBiased:
    """Random points of a larger cube, moved onto the unit cube. Each may then roam the whole cube."""

    count: int = 2000

    def __call__(self, history: History, rng: np.random.Generator) -> Candidates:
        overhang = rng.exponential(0.12 * history.d, (self.count, 1))
        x = np.clip(0.5 + (1 + 2 * overhang) * (rng.random((self.count, history.d)) - 0.5), 0, 1)
        return Candidates(x, np.zeros_like(x), np.ones_like(x))
