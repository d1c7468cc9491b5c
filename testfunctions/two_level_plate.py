"""The mean temperature of a heated square plate with cold edges, by finite differences on two grids.

It solves −T_xx − k·T_yy + h·T = q, where the source q is a Gaussian spot of unit power. The fine grid has ten times the
nodes of the coarse one, which hardly resolves the smallest spots.
"""

from functools import partial

import numpy as np

from testfunctions._function import Array, Function


def plate(x: Array, y: Array, radius: Array, conductivity: Array, loss: Array, nodes: int = 19) -> Array:
    step = 1 / (nodes + 1)
    positions = step * np.arange(1, nodes + 1)
    # Sines are the eigenvectors of the second difference, so each mode is solved alone.
    modes = np.sqrt(2 * step) * np.sin(np.pi * np.outer(positions, np.arange(1, nodes + 1)))
    eigenvalues = (2 / step * np.sin(np.pi * positions / 2)) ** 2

    def mean_by_mode(centre: Array) -> Array:
        """Return each mode's part in the source along one axis, times that mode's mean."""
        source = np.exp(-(((positions[:, None] - centre) / radius) ** 2) / 2) / (np.sqrt(2 * np.pi) * radius)
        return modes.T @ source * (step * modes.sum(axis=0))[:, None]

    stiffness = eigenvalues[:, None, None] + eigenvalues[:, None] * conductivity + loss
    return np.sum(mean_by_mode(x)[:, None] * mean_by_mode(y) / stiffness, axis=(0, 1))


_BOUNDS = [(0.15, 0.85), (0.15, 0.85), (0.07, 0.25), (0.2, 5), (0, 60)]
FUNCTIONS = [Function("two-level-plate", plate, _BOUNDS, "our own", coarser=[partial(plate, nodes=6)])]
