"""Runs that lack some of their outputs, made usable for a method that reads them all."""

from dataclasses import replace

import numpy as np

from designs.compiled.nearest import nearest_points
from designs.history import History
from designs.surrogates.kriging import Kriging

# A missing output is predicted from at most this many of the runs nearest to the gaps.
_MAX_FITTED = 300


def with_gaps_filled(history: History) -> History:
    """Return the history with each missing output replaced by its Kriging prediction.

    A prediction adds no feature for a method to chase. An output that no run has is left out. These values steer the
    sampling alone: they are never stored, and no campaign's model sees them.
    """
    x = history.embedded
    y = history.y.copy()
    known = np.isfinite(y) & history.informative[:, None]
    for column, has_value in zip(y.T, known.T, strict=True):
        gaps = history.informative & ~has_value
        if has_value.any() and gaps.any():
            _, distance_to_a_gap = nearest_points(x[gaps], x[has_value])
            nearest = np.argsort(distance_to_a_gap, kind="stable")[:_MAX_FITTED]
            model = Kriging("matern52", restarts=0).fit(x[has_value][nearest], column[has_value][nearest])
            column[gaps] = model.predict(x[gaps])
    is_kept = known.any(axis=0)
    return replace(
        history, y=y[:, is_kept], gradients=None if history.gradients is None else history.gradients[:, is_kept]
    )
