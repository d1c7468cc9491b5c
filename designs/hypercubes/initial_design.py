"""The first points of an output-based design: a Latin hypercube, and corners to keep models from extrapolating."""

import numpy as np

from designs import progress
from designs.arrays import Floats
from designs.combinatorics.grids import full_grid
from designs.combinatorics.latin import diagonal_levels, is_trivial, place
from designs.combinatorics.orthogonal import orthogonal_array
from designs.hypercubes.maximin_search import maximin_levels
from designs.seeds import stream

_MAX_CORNERS = 16
_EFFORT = 0.005


def latin_with_corners(n: int, d: int, seed: int, corners: bool = True) -> Floats:
    with progress.listening(None):
        levels = diagonal_levels(n, d) if is_trivial(n, d) else maximin_levels(n, d, _EFFORT, None, stream(seed))
    latin = np.ascontiguousarray(place(levels, "centres"))
    return np.vstack([latin, _corners(d, stream(seed))]) if corners else latin


def _corners(d: int, rng: np.random.Generator) -> Floats:
    if 2**d <= _MAX_CORNERS:
        return full_grid(2, d).astype(float)
    fraction = orthogonal_array(_MAX_CORNERS, min(d, _MAX_CORNERS - 1), 2, 3 if d <= _MAX_CORNERS // 2 else 2)
    assert fraction is not None
    return np.hstack([fraction, rng.integers(2, size=(_MAX_CORNERS, d - fraction.shape[1]))]).astype(float)
