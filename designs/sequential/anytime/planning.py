"""Planning the next points together, so that the design is well spread wherever it stops."""

import numpy as np
from scipy.spatial.distance import cdist

from designs.arrays import Floats
from designs.history import History
from designs.kernels.lookahead import Singles, anneal, part
from designs.parts.gaps import open_gaps
from designs.space.region import Region

# A little over one half, for rounding.
_ALPHA = 0.501
# A constrained region's projections are uneven, so they have less room.
_CONSTRAINED_ALPHA = 0.25
# Shares of the run after which collisions on an axis are cleared now and then, and after which they are forbidden.
_CLEARED, _FORBIDDEN = 0.7, 0.85
_SEGMENTS = 40


def schedule(sweeps: int) -> Floats:
    """Margins start soft, since hard ones jam. Their stiffness, like the temperature, is relative to the pressure."""
    time = np.linspace(0, 1, sweeps)

    def ramp(first: float, last: float, power: int) -> Floats:
        return first * (last / first) ** (time**power)

    pressure = ramp(0.3, 0.1, 3)
    stiffness = np.where(time > _FORBIDDEN, 1e4, pressure * ramp(12, 450, 2))
    return np.column_stack([pressure, pressure * ramp(0.05, 0.0007, 2), stiffness, ramp(0.7, 0.23, 3)])


def spread(history: History, new: Floats) -> float:
    """The mean logarithm, over the prefixes of `new`, of the least distance that a new point keeps."""
    places = history.region.embed(np.vstack([history.x, new]))
    earlier = np.tri(len(new), len(places), history.n - 1, dtype=bool)
    radii = np.where(earlier, cdist(places[history.n :], places), np.inf).min(axis=1)
    return float(np.log(np.maximum(np.minimum.accumulate(radii), 1e-300)).mean())


def has_room(region: Region, rng: np.random.Generator) -> bool:
    """In a region that is thin within its box, nearly every move is refused."""
    if not region.constraints:
        return True
    lower, upper = region.feasible_set.box
    return bool(region.feasible(rng.uniform(lower, upper, (1000, region.d))).mean() > 0.3)


def plan(history: History, end: int, sweeps: int, rng: np.random.Generator) -> Floats:
    """The points that take the history to `end`, with the most `spread` that annealing finds."""
    region, fixed, ranks = history.region, history.n, np.arange(1, end + 1)
    lower, upper = region.feasible_set.box if region.constraints else (np.zeros(history.d), np.ones(history.d))
    start, size = np.vstack([history.x, region.sample(end - fixed, rng)]), np.maximum(upper - lower, 1e-12)
    x = np.ascontiguousarray(((start - lower) / size).T, np.float32)
    lengths = size * (region.weights or 1)
    scales = np.maximum((lengths / lengths.max()) ** 2, 1e-12).astype(np.float32)
    margins = ((_CONSTRAINED_ALPHA if region.constraints else _ALPHA) / ranks).astype(np.float32)
    log_radii, state = np.log(0.5 * ranks[fixed:] ** (-1 / history.d)), rng.integers(2**63, size=1, dtype=np.uint64)
    steps, origins = schedule(sweeps), np.arange(end)
    # Between fixed points an axis cannot give way, so collisions must be kept rarer.
    steps[:, 2] *= end / 150 * (1 if fixed == 1 else 4)
    if region.constraints:
        for step in steps:
            before, origins = x.copy(), np.arange(end)
            anneal(x, scales, log_radii, margins, step[None], state, origins)
            _pull_back(x[:, fixed:], before[:, origins[fixed:]], region, lower, size)
        return np.clip(lower + x[:, fixed:].T * size, 0, 1)
    for k, segment in enumerate(np.array_split(steps, _SEGMENTS)):
        for values in x if k >= _CLEARED * _SEGMENTS else ():
            part(values, fixed, margins)
        anneal(x, scales, log_radii, margins, segment, state, origins)
    for values in x:
        if not part(values, fixed, margins):
            _into_gaps(values, fixed, margins)
    return x[:, fixed:].T.astype(float)


def _pull_back(x: Singles, before: Singles, region: Region, lower: Floats, size: Floats) -> None:
    """A kernel cannot call a constraint, so a point that has left the region goes part or all of the way back."""
    out = np.flatnonzero(~region.feasible(lower + x.T * size))
    if len(out):
        shares = np.array([0.5, 0.15, 0], np.float32)[:, None, None]
        tried = before.T[out] + shares * (x - before).T[out]
        inside = region.feasible(lower + tried.reshape(-1, len(x)) * size).reshape(len(shares), -1)
        inside[-1] = True
        x[:, out] = tried[inside.argmax(axis=0), np.arange(len(out))].T


def _into_gaps(values: Singles, fixed: int, margins: Singles) -> None:
    """Always possible, since j values close less than the whole axis; but each move may force many more."""
    for j in range(fixed, len(values)):
        places = np.clip(values[j], *open_gaps(values[:j].astype(float), float(margins[j])))
        values[j] = places[np.argmin(np.abs(places - values[j]))]
