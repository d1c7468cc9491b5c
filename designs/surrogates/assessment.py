"""A model's error over the whole region, estimated from the runs alone.

Plain cross-validation averages over the runs. An adaptive design puts those where the function is hardest,
so the average says little about the region. Here each run counts by the volume that it stands for.
"""

from dataclasses import dataclass

import numpy as np

from designs.arrays import Floats
from designs.history import History
from designs.kernels.nearest import nearest_points
from designs.seeds import stream
from designs.surrogates.base import Outputs, Surrogate
from designs.surrogates.validation import disagreement, midpoints, refits

_PROBES = 20_000
# Refitting on folds costs too much beyond this, and one run more or less no longer changes the model.
_MAX_FOLDED = 500


@dataclass(frozen=True)
class Assessment:
    """Each array has one entry an output."""

    rmse: Floats
    # Each output's standard deviation over the region, which turns the RMSE into the RRSE.
    spread: Floats
    # For each run, the prediction made without it.
    predicted: Outputs

    def error(self, measure: str) -> float:
        """Of the worst output."""
        if measure == "rmse":
            return float(self.rmse.max())
        return float(np.divide(self.rmse, self.spread, out=np.zeros_like(self.rmse), where=self.spread > 0).max())


def volume_shares(history: History) -> Floats:
    """For each finished run, the share of the region that is nearest to it. Where runs fail, no model is needed."""
    finished, region = ~history.pending, history.region
    owners = nearest_points(history.embedded[finished], region.embed(region.sample(_PROBES, stream(0))))[0]
    # Replicates share their point's volume.
    place = np.unique(history.embedded[finished], axis=0, return_inverse=True)[1].ravel()
    counts = ((np.bincount(place[owners], minlength=place.max() + 1) + 0.5) / np.bincount(place))[place]
    counts = counts[history.done[finished]]
    return counts / counts.sum()


def weighted_rms(values: Outputs, shares: Floats) -> Floats:
    return np.sqrt(shares @ np.abs(values) ** 2)


def assess(model: Surrogate, history: History, x: Floats | None = None) -> Assessment:
    """`model` has been fitted to the history's finished runs: at x, or else in their embedded coordinates.

    Leave-one-out errors are too low, since the hyperparameters saw every run. Five-fold errors are too high,
    since each fit lacks a fifth of them. The estimate lies between the two. Neither sees between the runs: a
    network can match every run on both sides of a jump, and still misplace it. The folds' models then disagree
    there, so their disagreement is the least that is stated.
    """
    x = history.embedded[history.done] if x is None else x
    y, shares = history.y[history.done], volume_shares(history)
    singly = model.leave_one_out()
    if hasattr(model, "cross_validated") and hasattr(model, "fold_disagreement"):
        folded, between = model.cross_validated(), model.fold_disagreement()
    else:
        folded, between = _by_folds(model, x, y) if len(x) <= _MAX_FOLDED else (singly, np.zeros(y.shape))
    low, high, least = (weighted_rms(errors, shares) for errors in (y - singly, y - folded, between))
    return Assessment(np.maximum(np.sqrt(low * high), least), weighted_rms(y - shares @ y, shares), singly)


def _by_folds(model: Surrogate, x: Floats, y: Outputs) -> tuple[Outputs, Floats]:
    folded, places, between = np.empty_like(y), midpoints(x), []
    for test, fitted in refits(model, x, y):
        folded[test] = fitted.predict(x[test])
        between.append(fitted.predict(places))
    return folded, disagreement(np.array(between), len(x))
