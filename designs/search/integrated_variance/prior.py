"""What the function may be like while nothing is known of it, and the probes at which its variance is measured."""

import numpy as np
from scipy.stats import qmc

from designs.space.region import Region
from designs.support.arrays import Floats
from designs.surrogates.covariance_functions import Kernel

# Smoother kernels crowd the boundary, which fails on a peak inside.
KERNEL: Kernel = "matern32"
NUGGET = 1e-8
# These three were chosen on the development functions: the median length scale, as a multiple of the runs' spacing;
# how far its logarithm varies either way; and the standard deviation of that logarithm between many inputs.
_LENGTH = 0.7
_LENGTH_RANGE = 0.7
_ANISOTROPY = 1.5
# The chance that only some inputs matter. It keeps the design's projections apart.
_CHANCE_OF_SPARSITY = 0.3
# Variance counts for a little more towards the centre, or runs would crowd the faces and miss a peak inside.
_INWARD = 0.4
# Under constraints, the probes are drawn from this many feasible points.
_POOL = 8192


def random_theta(region: Region, n: int, rng: np.random.Generator) -> Floats:
    """Draw θ = 1/length² of a function that n runs could resolve, for each column of the region's embedding.

    An input that does not matter to that function has θ = 0.
    """
    d = region.d
    is_sparse = rng.random() < _CHANCE_OF_SPARSITY
    active = int(rng.integers(min(2, d), d + 1)) if is_sparse else d
    # Distances between neighbours grow with the active inputs, and the lengths that can be learned grow faster.
    spacing = 2 * (active / 2) ** 1.5 * n ** (-1 / active)
    length = _LENGTH * np.exp(rng.uniform(-_LENGTH_RANGE, _LENGTH_RANGE)) * spacing * extents(region).max()
    relevance = np.exp(rng.normal(0, _ANISOTROPY * (1 - 1 / active), active))
    active_axes = rng.permutation(d)[:active]
    inverse_lengths = np.zeros(d)
    inverse_lengths[active_axes] = relevance / length
    return np.square(inverse_lengths[axes_of_columns(region)])


def axes_of_columns(region: Region) -> list[int]:
    """Return the axis behind each column of the embedding: ordered axes, periodic ones again, and each category."""
    axes = [axis for axis in range(region.d) if axis not in region.categorical]
    axes += sorted(region.periodic)
    for axis in sorted(region.categorical):
        axes += [axis] * region.levels[axis]
    return axes


def extents(region: Region) -> Floats:
    """Return the sides of the box around the feasible points. None is quite zero."""
    if not region.constraints:
        return np.ones(region.d)
    lower, upper = region.feasible_set.box
    return np.maximum(upper - lower, 1e-12)


class Probes:
    """A source of fresh samples of the region, each of `count` embedded points.

    With the same probes each time, runs would settle on them. Without constraints, each sample is one Sobol' sequence
    under a new random shift modulo 1 (Cranley and Patterson 1976), warped a little towards the centre.
    """

    def __init__(self, region: Region, count: int, rng: np.random.Generator) -> None:
        self._region = region
        self._count = count
        self._rng = rng
        is_discrete = np.isin(np.arange(region.d), list(region.levels))
        self._inward = np.where(is_discrete, 0.0, _INWARD / region.d)
        if region.constraints:
            self._pool = region.embed(region.sample(_POOL, rng))
        else:
            exponent = int(np.ceil(np.log2(count)))
            self._pool = qmc.Sobol(region.d, rng=rng).random_base2(exponent)[:count]

    def draw(self) -> Floats:
        """Return a new sample."""
        region = self._region
        if region.constraints:
            return self._pool[self._rng.permutation(_POOL)[: self._count]]
        shifted = (self._pool + self._rng.random(region.d)) % 1
        angles = 2 * np.pi * shifted
        warped = (angles + self._inward * np.sin(angles)) / (2 * np.pi)
        return region.embed(region.snap(warped))
