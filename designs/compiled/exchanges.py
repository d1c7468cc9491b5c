"""Spreading a design by simulated annealing on exchanges within columns, which keep every column's set of values.

The moves and the criterion are those of Morris and Mitchell (1995), with p = 16 and a weighted distance.
"""

import numpy as np

from designs.compiled.jit import compiled_fastmath, inlined
from designs.support.arrays import Floats, Mask

_MAX_PARTNERS = 8
# A large prime, with which one uniform draw is stretched into several.
_SCRAMBLER = 7919.0
# At the start of the schedule, the mean tolerated rise of two points' crowding, as a share of that crowding.
_FIRST_TEMPERATURE = 0.3


@compiled_fastmath
def exchange(
    columns: Floats,
    fixed: int,
    weights: Floats,
    categorical: Mask,
    scale: float,
    begin: float,
    end: float,
    draws: Floats,
    periodic: Mask | None = None,
) -> None:
    """Anneal the (d, n) columns in place, with a move for each row of four uniform draws.

    The first `fixed` points stay. A gap along axis k counts `weights[k]` times, and any gap along a categorical axis
    is 1. Along a periodic axis it goes the shorter way round. `scale` is a typical squared distance between neighbours.
    The whole schedule cools from time 0 to time 1, and these moves cover the part from `begin` to `end`.
    """
    d, n = columns.shape
    row = np.empty(n)
    for move in range(len(draws)):
        k = move % d
        a = fixed + int(draws[move, 0] * (n - fixed))
        b = _gentlest_partner(columns, fixed, k, a, draws[move, 1], draws[move, 2])
        if b == a:
            continue
        before = _crowding(columns, weights, categorical, a, scale, row, periodic)
        before += _crowding(columns, weights, categorical, b, scale, row, periodic)
        columns[k, a], columns[k, b] = columns[k, b], columns[k, a]
        after = _crowding(columns, weights, categorical, a, scale, row, periodic)
        after += _crowding(columns, weights, categorical, b, scale, row, periodic)
        # The tolerated rise is a share of the two points' own crowding, so the temperature needs no scale.
        time_left = 1 - begin - (end - begin) * move / len(draws)
        if after > before * (1 - _FIRST_TEMPERATURE * time_left * np.log(1 - draws[move, 3])):
            columns[k, a], columns[k, b] = columns[k, b], columns[k, a]


@inlined
def _gentlest_partner(columns: Floats, fixed: int, k: int, a: int, count_draw: float, partner_draw: float) -> int:
    """Of a few random points, return the one with the nearest other value in column k. Return a if all equal it."""
    free = columns.shape[1] - fixed
    partner = a
    least = np.inf
    for pick in range(1 + int(_MAX_PARTNERS * count_draw)):
        fraction = (partner_draw * _SCRAMBLER * (pick + 1) ** 2) % 1
        other = fixed + int(fraction * free)
        gap = abs(columns[k, other] - columns[k, a])
        if 0 < gap < least:
            partner = other
            least = gap
    return partner


@compiled_fastmath
def _crowding(
    columns: Floats, weights: Floats, categorical: Mask, i: int, scale: float, row: Floats, periodic: Mask | None = None
) -> float:
    """Return the sum of (scale / distance²)^8 from point i to all others. `row` is scratch space."""
    d, n = columns.shape
    # Points that coincide must not give an infinite sum.
    for j in range(n):
        row[j] = 1e-6 * scale
    for k in range(d):
        value = columns[k, i]
        weight = weights[k] ** 2
        for j in range(n):
            gap = columns[k, j] - value
            if periodic is not None and periodic[k]:
                gap -= np.rint(gap)
            row[j] += weight * ((gap != 0) if categorical[k] else gap * gap)
    row[i] = np.inf
    total = 0.0
    for j in range(n):
        total += (scale / row[j]) ** 8
    return total
