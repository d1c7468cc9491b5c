"""The logarithm of Goldstein and Price's polynomial, whose minimum is 3, at (0, −1)."""

import numpy as np

from testfunctions._function import Array, Function


def goldstein_price(x: Array, y: Array) -> Array:
    first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2)
    second = 30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2)
    return np.log(first * second)


FUNCTIONS = [Function("goldstein-price", goldstein_price, [(-2, 2)] * 2, "Goldstein, Price 1971")]
