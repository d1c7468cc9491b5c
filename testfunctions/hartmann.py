"""Hartmann's functions: four Gaussian wells. The minima are −3.86278 in 3-D and −3.32237 in 6-D."""

import numpy as np

from testfunctions._function import Array, Function

DEPTHS = np.array([1, 1.2, 3, 3.2])
_STEEPNESS = {
    3: np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]]),
    6: np.array(
        [[10, 3, 17, 3.5, 1.7, 8], [0.05, 10, 17, 0.1, 8, 14], [3, 3.5, 1.7, 10, 17, 8], [17, 8, 0.05, 10, 0.1, 14]]
    ),
}
_CENTRES = {
    3: np.array([[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]),
    6: np.array(
        [
            [1312, 1696, 5569, 124, 8283, 5886],
            [2329, 4135, 8307, 3736, 1004, 9991],
            [2348, 1451, 3522, 2883, 3047, 6650],
            [4047, 8828, 8732, 5743, 1091, 381],
        ]
    ),
}


def exponents(x: tuple[Array, ...], moved_by: float = 1.0) -> Array:
    """Return each well's exponent at each point, with the wells' centres multiplied by `moved_by`."""
    offsets = np.transpose(x)[:, None] - 1e-4 * moved_by * _CENTRES[len(x)]
    return -(_STEEPNESS[len(x)] * offsets**2).sum(axis=2)


def hartmann(*x: Array) -> Array:
    return -np.exp(exponents(x)) @ DEPTHS


FUNCTIONS = [Function(f"hartmann-{d}", hartmann, [(0, 1)] * d, "Hartmann 1973") for d in (3, 6)]
