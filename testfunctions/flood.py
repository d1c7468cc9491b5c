"""How far a river rises above its dyke, in m."""

import numpy as np

from testfunctions._function import Array, Function


def flood(
    flow: Array, friction: Array, low: Array, high: Array, dyke: Array, bank: Array, length: Array, width: Array
) -> Array:
    return low + (flow / (width * friction * np.sqrt((high - low) / length))) ** 0.6 - dyke - bank


_BOUNDS = [(500, 3000), (15, 60), (49, 51), (54, 56), (7, 9), (55, 56), (4990, 5010), (295, 305)]


FUNCTIONS = [Function("flood", flood, _BOUNDS, "Iooss, Lemaître 2015")]
