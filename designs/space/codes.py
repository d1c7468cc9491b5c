"""Values that are no result: a solver's code for a failure, such as 1e20, or one that its output cannot have."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.space.outputs import Output
from designs.support.arrays import Floats, Ints, Mask

# A code lies so many times farther from the median than any real value. One that several runs share needs less.
_CODE_FACTOR = 1e5
_SHARED_CODE_FACTOR = 300
# Programs and instruments write these where they have no value.
CUSTOMARY_CODES = (-999, -9999, -99999, -999999, -999.9, -999.25, 9.9e37, 9.91e37, 1e99, 9.99e99)
# One of them, with either sign, need only lie so many ranges of the rest beyond them.
_MARGIN_OF_CUSTOMARY_CODE = 1.0
_FEWEST_REAL_VALUES = 4
_MOST_DIFFERENT_CODES = 4
_MOST_UNRELATED_COLUMNS = 8
# Noise and rounding may carry a value past a declared bound, by this share of the output's range.
_BOUND_TOLERANCE = 0.05


def are_codes(y: Floats) -> Mask:
    """Return which values lie so far beyond the rest that they can only be codes. NaN is none."""
    is_code = _are_beyond_a_gap(y)
    return is_code | _are_customary_codes(np.where(is_code, np.nan, y))


def _are_beyond_a_gap(y: Floats) -> Mask:
    """Return which values a wide gap parts from the rest.

    An output that spans many decades has no such gap: its largest values are not far apart in their logarithms.
    """
    none = np.zeros(len(y), dtype=bool)
    # Codes may be the majority, so the middle is that of the distinct values.
    values = np.unique(y[np.isfinite(y)])
    if len(values) <= _FEWEST_REAL_VALUES:
        return none
    # Halving keeps the differences from overflowing.
    distances = np.abs(y / 2 - values[len(values) // 2] / 2)
    levels = np.unique(distances[np.isfinite(distances)])
    first = max(len(levels) // 2, _FEWEST_REAL_VALUES - 1)
    for gap in first + np.flatnonzero(levels[first + 1 :] / _SHARED_CODE_FACTOR > levels[first:-1]):
        is_beyond = distances > levels[gap]
        rest = y[distances <= levels[gap]]
        has_one_sign = rest.min() > 0 or rest.max() < 0
        log_range = np.ptp(np.log(np.abs(rest))) if has_one_sign else 0.0
        log_gap = np.log(levels[gap + 1]) - np.log(levels[gap])
        is_shared = is_beyond.sum() > 1 and np.ptp(y[is_beyond]) == 0
        is_few = len(levels) - gap - 1 <= _MOST_DIFFERENT_CODES
        if is_shared or (is_few and log_gap > max(np.log(_CODE_FACTOR), log_range)):
            return is_beyond
    return none


def _are_customary_codes(y: Floats) -> Mask:
    """Return which values are a customary code, such as -999, and lie well outside the range of the rest."""
    is_customary = np.isin(np.abs(y), np.abs(CUSTOMARY_CODES))
    if not is_customary.any():
        return is_customary
    rest = np.unique(y[np.isfinite(y) & ~is_customary])
    if len(rest) < _FEWEST_REAL_VALUES:
        return np.zeros(len(y), dtype=bool)
    margin = _MARGIN_OF_CUSTOMARY_CODE * (rest[-1] - rest[0])
    return is_customary & ((y < rest[0] - margin) | (y > rest[-1] + margin))


def codes_in(y: NDArray[Any]) -> Mask:
    """Return which values of a table are codes.

    Where a curve has not begun to move, a run that is early only looks like one. So among many columns, a value
    counts only if it is also far larger than the typical value of all columns.
    """
    is_code = np.zeros(y.shape, dtype=bool)
    for k, column in enumerate(y.real.T):
        is_code[:, k] = are_codes(column)
    if y.shape[1] > _MOST_UNRELATED_COLUMNS and is_code.any():
        is_code &= np.abs(y) / _SHARED_CODE_FACTOR > np.nanmedian(np.abs(y[~is_code]))
    return is_code


def impossible_in(y: NDArray[Any], outputs: Sequence[Output]) -> Mask:
    """Return which values of a table lie clearly beyond the `min` or the `max` that their output declares."""
    is_impossible = np.zeros(y.shape, dtype=bool)
    for k, (column, output) in enumerate(zip(y.real.T, outputs, strict=False)):
        if not output.is_bounded:
            continue
        low, high = output.bounds
        inside = column[(low <= column) & (column <= high)]
        tolerance = _BOUND_TOLERANCE * np.ptp(inside[~are_codes(inside)]) if len(inside) else 0
        is_impossible[:, k] = (column < low - tolerance) | (column > high + tolerance)
    return is_impossible


def real_results(y: NDArray[Any], outputs: Sequence[Output]) -> NDArray[Any]:
    """Return the table with NaN in place of codes and impossible values, so that they count as missing."""
    is_false = codes_in(y) | impossible_in(y, outputs)
    return np.where(is_false, np.nan, y) if is_false.any() else y


def real_results_by_level(y: NDArray[Any], outputs: Sequence[Output], levels: Ints) -> NDArray[Any]:
    """Do as `real_results` does for each fidelity's runs, since those of one may be far from another's."""
    if not levels.any():
        return real_results(y, outputs)
    results = y.copy()
    for level in np.unique(levels):
        results[levels == level] = real_results(y[levels == level], outputs)
    return results
