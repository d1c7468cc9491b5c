"""The outputs that a user tells from Python, checked and put in the problem's order."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.space.space import Space
from designs.support.errors import DesignError
from designs.support.frames import as_numbers, is_column, labels_of, outputs_by_name, positional
from designs.support.names import find


def as_outputs(y: Any, n: int, names: Sequence[str] = ()) -> NDArray[Any]:
    """Return `y` as a real or complex (n, outputs) array. If it has names, its columns take the order of `names`."""
    y = outputs_by_name(y, names)
    try:
        outputs = as_numbers(y)
    except (TypeError, ValueError) as error:
        raise DesignError(f"Outputs must be numbers, with NaN for a failed run: {error}") from None
    if outputs.ndim == 1:
        # A flat list holds a single run's outputs, or else one output of each run.
        outputs = outputs[None, :] if n == 1 else outputs[:, None]
    if outputs.ndim != 2 or len(outputs) != n or outputs.size == 0:
        raise DesignError(f"y must hold a value or a row for each of {n} points; got shape {np.shape(y)}.")
    return outputs


def outputs_with_derivatives(space: Space, y: Any, n: int, names: Sequence[str], gradients: Any = None) -> NDArray[Any]:
    """Do as `as_outputs` does, where derivatives may be among the columns, in `gradients`, or left out."""
    derivatives = space.derivatives
    if not derivatives and gradients is None:
        return as_outputs(y, n, names)
    of_gradients = None if gradients is None else derivatives.as_columns(gradients, n)
    value_names = [output.name for output in derivatives.values]
    labels = None if is_column(y, space.outputs) else labels_of(y)
    told = list(find(derivatives.names, labels or ()))
    outputs = as_outputs(y, n, [*value_names, *told])
    if not labels and outputs.shape[1] == len(space.outputs):
        told = list(derivatives.names)
    if outputs.shape[1] != len(value_names) + len(told):
        raise DesignError(
            f"A run has {len(value_names)} outputs, and then any {len(derivatives.names)} derivatives; "
            f"got shape {np.shape(positional(y))}."
        )
    if of_gradients is None:
        of_gradients = np.full((n, len(derivatives.names)), np.nan, outputs.dtype)
        of_gradients[:, [derivatives.names.index(name) for name in told]] = outputs[:, len(value_names) :]
    elif told:
        raise DesignError("The derivatives are both in y and in gradients. Give them once.")
    return np.hstack([outputs[:, : len(value_names)], of_gradients])
