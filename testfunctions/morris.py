"""Morris's screening problem in 20-D, with alternating signs in place of his random small coefficients."""

from itertools import combinations

import numpy as np

from testfunctions._function import Array, Function


def morris(*x: Array) -> Array:
    w = 2 * np.array([1.1 * each / (each + 0.1) if k in (2, 4, 6) else each for k, each in enumerate(x)]) - 1
    signs = (-1.0) ** np.arange(1, 21)
    single, pairs = np.where(np.arange(20) < 10, 20, signs), np.outer(signs, signs)
    pairs[:6, :6] = -15
    triples = sum(w[i] * w[j] * w[k] for i, j, k in combinations(range(5), 3))
    return single @ w + np.sum(w * (np.triu(pairs, 1) @ w), axis=0) - 10 * triples + 5 * w[:4].prod(axis=0)


FUNCTIONS = [Function("morris", morris, [(0, 1)] * 20, "Morris 1991")]
