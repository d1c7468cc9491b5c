"""The further arguments of `Emulator.fit`, checked. Each result has a row for every run.

`outputs` is always the checked y, with a column for each output. A complex output has two real columns.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from designs.space.fidelity import MOST_LEVELS
from designs.support.arrays import Floats, Ints, Mask
from designs.support.errors import DesignError
from designs.support.frames import as_numbers, by_name, labels_of, positional
from designs.surrogates.base import Outputs


class ChainedGradients(NamedTuple):
    """Gradients that a campaign has taken through the chain rule, since its model sees other coordinates.

    Two columns that the simulator has swapped can be recognised only with the factors that were applied to them.
    """

    gradients: Any
    # Of shape (runs, inputs): the factor of each derivative.
    factors: Floats


def logged_columns(given: bool | Sequence[bool], outputs: Outputs) -> Mask:
    """Check `log`, and return whether each real column's logarithm is modelled."""
    log = np.asarray(given)
    if log.dtype != bool or log.shape not in ((), outputs.shape[1:]):
        raise DesignError(f"log must be True, False, or one of them for each of the {outputs.shape[1]} outputs.")
    has_no_logarithm = log & ((outputs.real <= 0) | (outputs.imag != 0))
    if has_no_logarithm.any():
        row, k = np.argwhere(has_no_logarithm)[0]
        raise DesignError(
            f"Only a positive output has a logarithm, but row {row} has {outputs[row, k]}. "
            "Set log to False for that output, or leave the run out."
        )
    # Among complex outputs, only a real part has a logarithm.
    columns_per_output = 2 if np.iscomplexobj(outputs) else 1
    logged = np.zeros(columns_per_output * outputs.shape[1], dtype=bool)
    logged[::columns_per_output] = log
    return logged


def noise_variances(noise: ArrayLike | None, y: Outputs) -> Floats | None:
    """Check `noise`, and return its variance for each run and real column. `y` has the shape that it was given in."""
    if noise is None:
        return None
    outputs = y.reshape(len(y), -1)
    try:
        stds = as_numbers(noise)
        if stds.shape == (len(outputs),):
            stds = stds[:, None]
        stds = np.broadcast_to(stds, outputs.shape)
    except (TypeError, ValueError):
        raise DesignError(
            f"noise must be one number, one for each run, one for each output, or an array shaped like y, {y.shape}."
        ) from None
    if np.iscomplexobj(stds) or not (np.isfinite(stds) & (stds >= 0)).all():
        raise DesignError("noise is a standard deviation, so it must be finite and at least 0.")
    if np.iscomplexobj(outputs):
        # The two parts of a complex output share it.
        return np.repeat(stds**2 / 2, 2, axis=1)
    return stds**2


def checked_gradients(gradients: Any, outputs: Outputs, d: int, names: Sequence[str]) -> Floats | None:
    """Check `gradients`, and return them with the shape (runs, real columns, d). `names` are the inputs', if any."""
    if gradients is None:
        return None
    n, count = outputs.shape
    table = by_name(gradients, names) if names and labels_of(gradients) else positional(gradients)
    try:
        slopes = as_numbers(table)
    except (TypeError, ValueError) as error:
        raise DesignError(f"gradients must hold numbers, with NaN for those that are unknown: {error}") from None
    shapes = [(n, count, d), *([(n, d)] if count == 1 else []), *([(n,)] if count == d == 1 else [])]
    if slopes.shape not in shapes:
        wanted = f"{(n, d)}: a row for each run" if count == 1 else f"{(n, count, d)}: for each run and output, a row"
        raise DesignError(f"gradients must have the shape {wanted}, with a column for each input; got {slopes.shape}.")
    slopes = slopes.reshape(n, count, d)
    if np.isinf(slopes).any():
        row = np.argwhere(np.isinf(slopes))[0][0]
        raise DesignError(f"gradients must be finite, but row {row} is not. Give NaN for a derivative that is unknown.")
    if np.iscomplexobj(outputs):
        imaginary = np.where(np.isnan(slopes), np.nan, slopes.imag)
        return np.stack([slopes.real, imaginary], axis=2).reshape(n, 2 * count, d)
    if np.iscomplexobj(slopes) and np.nan_to_num(slopes).imag.any():
        raise DesignError("gradients are complex, but y is real.")
    return slopes.real


def checked_levels(fidelity: ArrayLike | None, point_of_run: Ints) -> Ints:
    """Check `fidelity`, and return each run's level. Without it, all have the level 0."""
    n = len(point_of_run)
    if fidelity is None:
        return np.zeros(n, dtype=int)
    how = f"fidelity must be a whole number for each of the {n} runs, from 0 for the coarsest upwards"
    try:
        levels = as_numbers(positional(fidelity))
    except (TypeError, ValueError):
        raise DesignError(f"{how}.") from None
    if levels.shape not in ((n,), (n, 1)):
        raise DesignError(f"{how}; got shape {levels.shape}.")
    levels = levels.ravel()
    is_valid = np.isfinite(levels) & (levels.real >= 0) & (levels.real < 2**31) & (levels == np.rint(levels.real))
    if not is_valid.all():
        raise DesignError(f"{how}; row {np.argmin(is_valid)} has {levels[np.argmin(is_valid)]}.")
    whole = levels.real.astype(int)
    count = len(np.unique(whole))
    if count > MOST_LEVELS:
        raise DesignError(f"The emulator takes at most {MOST_LEVELS} fidelities, not {count:,}. Make it an input.")
    if count > 1 and len(np.unique(point_of_run[whole == whole.max()])) < 2:
        raise DesignError(
            f"The finest fidelity, {whole.max()}, has runs at only one point. It needs two, to learn how it follows "
            "the others. Check that 0 is the coarsest."
        )
    return whole
