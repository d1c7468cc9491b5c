"""Model error sampling as the toolbox does it: a batch goes where the best models differ most from the very best."""

from collections.abc import Sequence

import numpy as np

from designs.search.combinatorics.factorial_grids import floor_root, full_grid
from designs.support.arrays import Floats
from experiments.papers.thesis.toolbox.builders import Model

# Section 3.7.1 gives the size of the perturbed grid.
_GRID_POINTS = 2500
_RANDOM_SHARE = 0.2
# Two points of a batch differ in some input by more than the d-th root of this, on [-1, 1]^d.
_CLOSENESS = 0.05


def next_batch(best: Sequence[Model], count: int, d: int, rng: np.random.Generator) -> Floats:
    """Return so many points of the unit cube: a fifth at random, and then the best of a grid that keep apart."""
    side = floor_root(_GRID_POINTS, d)
    candidates = (full_grid(side, d) + rng.random((side**d, d))) / side
    scores = _differences(best, candidates) if len(best) > 1 else rng.random(len(candidates))
    least_distance = _CLOSENESS ** (1 / d) / 2

    def is_clear_of(point: Floats) -> np.ndarray:
        return np.abs(candidates - point).max(axis=1) > least_distance

    batch = list(rng.random((int(_RANDOM_SHARE * count), d)))
    is_free = np.all([is_clear_of(point) for point in batch], axis=0) if batch else np.ones(len(candidates), dtype=bool)
    while len(batch) < count:
        batch.append(candidates[np.argmax(np.where(is_free, scores, -1))] if is_free.any() else rng.random(d))
        is_free &= is_clear_of(batch[-1])
    return np.array(batch)


def _differences(best: Sequence[Model], x: Floats) -> Floats:
    """Return the sum of each further model's distance from the first. One that has broken down adds nothing."""
    first, *others = (model.predict(x) for model in best)
    return np.nan_to_num(np.abs(np.array(others) - first), posinf=0).sum(axis=0)
