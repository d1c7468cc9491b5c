"""Finding wild runs among curves, before their principal components are taken.

A wild curve brings a component of its own, in which no other run says that it is wild. The size of a curve is a smooth
output, though, even if the curve is a narrow pulse that moves. So the search for wild runs is made on that.
"""

import numpy as np
from scipy.spatial.distance import cdist

from designs.support.arrays import Floats, Mask
from designs.surrogates.emulator.screened import Screened
from designs.surrogates.emulator.structure import Fitter
from designs.surrogates.emulator.training_data import standardised_runs
from designs.surrogates.emulator.wild_runs import Verdict


def wild_curves(x: Floats, curves: Floats) -> dict[int, Verdict]:
    """Return the verdict on each run whose curve has a size that the other runs cannot explain, by its row."""
    # Dividing by the largest value first keeps the squares from overflowing.
    sizes = np.linalg.norm(curves / max(np.abs(curves).max(), 1e-300), axis=1)
    data, row_of_run = standardised_runs(x, sizes)
    fitter = Fitter(0.0)
    if data is None or not fitter.may_have_wild_runs(data):
        return {}
    model = fitter.fit(data)
    verdicts: dict[int, Verdict] = {}
    for row, verdict in model.wild_runs if isinstance(model, Screened) else ():
        verdicts |= dict.fromkeys(np.flatnonzero(row_of_run == row).tolist(), verdict)
    return verdicts


def with_stand_ins(x: Floats, curves: Floats, is_wild: Mask) -> Floats:
    """Return the curves with that of the nearest other run in place of each wild one, which adds no new shape."""
    if not is_wild.any() or is_wild.all():
        return curves
    replaced = curves.copy()
    replaced[is_wild] = curves[~is_wild][cdist(x[is_wild], x[~is_wild]).argmin(axis=1)]
    return replaced
