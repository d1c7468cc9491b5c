"""Helpers of the answers in the second release: the emulator's own fits, and batches of outputs."""

from typing import Any

import numpy as np

from designs.surrogates.emulator.stack import Stack

_OUTPUTS_AT_ONCE = 12


def stacks(self: Any, name: str) -> tuple[Any, list[Stack]]:
    """Return the emulator of this output, and the fits that most of it comes from."""
    group, column = self._sources[name]
    if np.iscomplexobj(group.data.y):
        # Each output has two real columns.
        column *= 2
    model = group.surrogate
    fits = model.fits_[:2] if model.basis_ else [model.fits_[column]]
    return model, [fit for fit in fits if isinstance(fit, Stack)]


def in_batches(names: list[str]) -> list[list[str]]:
    """Split outputs into batches whose draws fit in memory together."""
    return [names[start : start + _OUTPUTS_AT_ONCE] for start in range(0, len(names), _OUTPUTS_AT_ONCE)]
