"""A quick search for a jump in an output: which runs lie above it, and which below.

The output is taken as a smooth process plus a step, z = f + height·s, where s is 0 or 1 at each run. With P the
precision matrix of f, a labelling s explains the share (sᵀPz)² / (sᵀPs · zᵀPz) of the output's roughness. This takes
a few milliseconds, and only says where a proper trial is worth its time.
"""

import numpy as np
from scipy.spatial.distance import cdist

from designs.support.arrays import Floats, Ints, Mask
from designs.support.seeds import stream

# Each side needs so many points, and all of them so many.
FEWEST_ON_A_SIDE = 3
_FEWEST_POINTS = 12
# Of more points, the search takes a sample.
_MOST_POINTS = 400
# A step through the middle of pure noise explains 2/π of it, and more if there are few runs for each input.
_LEAST_SHARE = 0.72
_SHARE_PER_INPUT_AND_RUN = 0.5
_MOST_NEEDED_SHARE = 0.95
# The labels of nearest neighbours must agree this much better than by chance, as Cohen's kappa.
_LEAST_AGREEMENT = 0.2
# The smooth process: its θ times the number of inputs, and its trend's variance and its nugget over its own variance.
_THETA = 2.0
_TREND = 3.0
_NUGGET = 0.003
_TRIED_AXES = 4
# At most so many runs change sides afterwards, each if its error there is so many times smaller.
_MOST_MOVES = 8
_MOVE_RATIO = 2.0
# An output counts as clipped if this share of the runs have the same extreme value.
_LEAST_CLIPPED_SHARE = 0.12


def _smooth_covariance(a: Floats, b: Floats) -> Floats:
    d = a.shape[1]
    return np.exp(-_THETA / d * cdist(a, b, "sqeuclidean")) + _TREND * 12 / d * (a - 0.5) @ (b - 0.5).T


def smooth_precision(x: Floats) -> Floats:
    """Return the precision matrix at these points of a process that is smooth, and whose mean is unknown."""
    return _precision(_smooth_covariance(x, x))


def _precision(covariance: Floats) -> Floats:
    inverse = np.linalg.inv(covariance + _NUGGET * np.eye(len(covariance)))
    row_sums = inverse.sum(axis=1)
    return inverse - np.outer(row_sums, row_sums) / row_sums.sum()


def is_above_a_jump(x: Floats, y: Floats) -> Mask | None:
    """Return for each distinct point whether it lies on the upper side of a jump, or None if there seems to be none."""
    if len(y) < _FEWEST_POINTS or np.ptp(y) <= 1e-12 * np.abs(y).max():
        return None
    is_above = _above_a_step(x, y)
    if is_above is None:
        is_above = _above_a_clip(y)
    if is_above is None or min(is_above.sum(), (~is_above).sum()) < FEWEST_ON_A_SIDE:
        return None
    return is_above if _agreement_of_neighbours(x, is_above) > _LEAST_AGREEMENT else None


def _above_a_clip(y: Floats) -> Mask | None:
    """Where many runs have just the least or the largest value, return which lie above the rest or above those."""
    at_least = np.mean(y == y.min())
    at_most = np.mean(y == y.max())
    if max(at_least, at_most) < _LEAST_CLIPPED_SHARE:
        return None
    return y > y.min() if at_least >= at_most else y == y.max()


def _above_a_step(x: Floats, y: Floats) -> Mask | None:
    rows = np.sort(stream(0).permutation(len(y))[:_MOST_POINTS])
    if np.ptp(y[rows]) == 0:
        return None
    precision = smooth_precision(x[rows])
    scales = [y]
    if (y > 0).all() and y.max() > 3 * y.min():
        scales.append(np.log(y))
    found = [_best_step(x[rows], (z[rows] - z.mean()) / z.std(), precision) for z in scales]
    best = int(np.argmax([share for share, _ in found]))
    share, is_above = found[best]
    needed = min(_LEAST_SHARE + _SHARE_PER_INPUT_AND_RUN * x.shape[1] / len(x), _MOST_NEEDED_SHARE)
    if share <= needed or min(is_above.sum(), (~is_above).sum()) < FEWEST_ON_A_SIDE:
        return None
    z = scales[best]
    is_above = _relabelled(x[rows], z[rows], is_above)
    # A run that is not in the sample goes to the side that predicts it better.
    of_lower, of_upper = (_errors_of_side(x, z, rows[is_own]) for is_own in (~is_above, is_above))
    labels = of_upper < of_lower
    labels[rows] = is_above
    return labels


def _errors_of_side(x: Floats, z: Floats, rows: Ints) -> Floats:
    """Return the size of every run's error, as a smooth process of these rows predicts it without that run."""
    covariance = _smooth_covariance(x, x[rows])
    precision = _precision(covariance[rows])
    weights = precision @ z[rows]
    errors = z - covariance @ weights
    errors -= errors[rows].mean()
    errors[rows] = weights / precision.diagonal()
    return np.abs(errors)


def _relabelled(x: Floats, z: Floats, labels: Mask) -> Mask:
    """Move each run that the other side predicts far better than its own, since a jump's height need not be even."""
    labels = labels.copy()
    for _ in range(_MOST_MOVES):
        if min(labels.sum(), (~labels).sum()) <= FEWEST_ON_A_SIDE:
            break
        of_lower, of_upper = (_errors_of_side(x, z, np.flatnonzero(is_own)) for is_own in (~labels, labels))
        gains = np.where(labels, of_upper - _MOVE_RATIO * of_lower, of_lower - _MOVE_RATIO * of_upper)
        if gains.max() <= 0:
            break
        labels[gains.argmax()] ^= True
    return labels


def _best_step(x: Floats, z: Floats, precision: Floats) -> tuple[float, Mask]:
    """Return the share that the best labelling explains, and that labelling."""
    centred = x - x.mean(axis=0)
    slopes = np.linalg.solve(centred.T @ centred + 0.1 * np.eye(x.shape[1]), centred.T @ z)
    steepest = np.argsort(-np.abs(slopes))[:_TRIED_AXES]
    # A jump may part the outputs themselves, or what a plane leaves of them; or it may lie across some direction.
    keys = [z, z - centred @ slopes, z - centred @ slopes / 2, centred @ slopes, *x.T[steepest]]
    # As in Kriging, Pz are the weights of the runs in the smooth process's prediction.
    weights = precision @ z
    cuts = sorted((_best_cut(key, weights, precision) for key in keys), key=lambda cut: -cut[0])
    gain, is_above = max((_improved(labels, weights, precision) for _, labels in cuts[:3]), key=lambda cut: cut[0])
    return gain / max(float(z @ weights), 1e-300), is_above if weights @ is_above > 0 else ~is_above


def _best_cut(key: Floats, weights: Floats, precision: Floats) -> tuple[float, Mask]:
    """Return the best labelling that parts the runs at some value of the key, after its gain (sᵀPz)² / sᵀPs."""
    order = np.argsort(key)
    ranks = np.argsort(order)
    with_earlier = np.einsum("ij,ij->i", precision, ranks < ranks[:, None])
    roughness = np.cumsum((2 * with_earlier + precision.diagonal())[order])[:-1]
    gains = np.cumsum(weights[order])[:-1] ** 2 / roughness
    gains[np.diff(key[order]) == 0] = 0
    gains[: FEWEST_ON_A_SIDE - 1] = 0
    gains[len(key) - FEWEST_ON_A_SIDE :] = 0
    return float(gains.max()), key > key[order[gains.argmax()]]


def _improved(labels: Mask, weights: Floats, precision: Floats) -> tuple[float, Mask]:
    """Change one label at a time, the best first, for as long as that raises the gain."""
    labels = labels.copy()
    while True:
        changes = np.where(labels, -1, 1)
        of_labels = precision @ labels
        projection = weights @ labels
        roughness = max(float(of_labels @ labels), 1e-9)
        changed_roughness = np.maximum(roughness + 2 * changes * of_labels + precision.diagonal(), 1e-9)
        gains = (projection + changes * weights) ** 2 / changed_roughness
        if not gains.max() > projection**2 / roughness * (1 + 1e-9):
            return float(projection**2 / roughness), labels
        labels[gains.argmax()] ^= True


def _agreement_of_neighbours(x: Floats, labels: Mask) -> float:
    """Return Cohen's kappa of each run's label and its nearest neighbour's, along the inputs that part the labels."""
    differences = np.abs(x[labels].mean(axis=0) - x[~labels].mean(axis=0))
    spreads = np.abs(x[labels].std(axis=0) - x[~labels].std(axis=0))
    weighted = x * (differences + spreads + 1e-9)
    distances = cdist(weighted, weighted)
    np.fill_diagonal(distances, np.inf)
    by_chance = 1 - 2 * labels.mean() * (1 - labels.mean())
    return float((np.mean(labels[distances.argmin(axis=1)] == labels) - by_chance) / (1 - by_chance))
