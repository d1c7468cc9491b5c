"""Many wells along curved creases. The minimum is −959.6407, at (512, 404.2319)."""

import numpy as np

from testfunctions._function import Array, Function


def eggholder(x: Array, y: Array) -> Array:
    lifted = y + 47
    return -lifted * np.sin(np.abs(lifted + x / 2) ** 0.5) - x * np.sin(np.abs(x - lifted) ** 0.5)


FUNCTIONS = [Function("eggholder", eggholder, [(-512, 512)] * 2, "Whitley et al. 1996, as in Lämmle et al. 2023")]
