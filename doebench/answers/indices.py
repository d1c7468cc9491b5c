"""Monte Carlo estimators of Sobol indices.

A function here takes points of the unit cube, and gives an array of shape (points, paths, outputs). A path is the
model's prediction, or one draw from its posterior. Each index is estimated for all paths and outputs at once.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from designs.space.correlation import normal_correlation
from designs.support.arrays import Floats, Ints
from doebench.answers.population import Population, inside_the_cube

Function = Callable[[Floats], Floats]
Pair = tuple[int, int]
# `redraw` first tries so many values from the whole distribution, and then so many from a shrinking interval.
_REJECTION_ATTEMPTS = 30
_SHRINKAGE_ATTEMPTS = 40
# An output whose standard deviation is below this share of its size varies by rounding alone.
_ROUNDING = 1e-13


def independent(f: Function, a: Floats, b: Floats, axes: Sequence[int], pairs: Sequence[Pair] = ()) -> Floats:
    """Estimate the Sobol indices of independent inputs, by the pick-freeze method.

    The first-order estimator is that of Saltelli et al. (2010), with a control variate. The total one is Jansen's
    (1999).

    Parameters
    ----------
    f : callable
        The function.
    a, b : ndarray of shape (n, d)
        Two independent samples of the inputs.
    axes : sequence of int
        The inputs whose indices are wanted.
    pairs : sequence of (int, int)
        The pairs of those inputs whose second-order indices are wanted.

    Returns
    -------
    ndarray of shape (2 * len(axes) + len(pairs), paths, outputs)
        The first-order indices, then the total ones, then the second-order ones.
    """
    return pick_freeze_indices(pick_freeze_values(f, a, b, axes, pairs), axes, pairs)


def pick_freeze_values(f: Function, a: Floats, b: Floats, axes: Sequence[int], pairs: Sequence[Pair]) -> Floats:
    """Return f at b, at a, and at a with each input and each pair taken from b: (n, variants, paths, outputs).

    A point's variants are evaluated one after another, since a model can then reuse most of its work.
    """
    d = a.shape[1]
    taken = [range(d), (), *([k] for k in axes), *pairs]
    from_b = np.array([np.isin(np.arange(d), columns) for columns in taken])
    y = f(np.where(from_b, b[:, None], a[:, None]).reshape(-1, d))
    return y.reshape(len(a), len(taken), *y.shape[1:])


def pick_freeze_indices(y: Floats, axes: Sequence[int], pairs: Sequence[Pair]) -> Floats:
    """Return what `independent` does, from the result of `pick_freeze_values`."""
    mean, std = _mean_and_std(np.concatenate([y[:, 0], y[:, 1]]))
    standardised_b = (y[:, 0] - mean) / std
    standardised_a = (y[:, 1] - mean) / std
    # How the standardised output changes when some columns of a are taken from b.
    changes = y[:, 2:] - y[:, 1:2]
    changes /= std

    def mean_product(factor: Floats) -> Floats:
        return np.einsum("nvpo,npo->vpo", changes, factor) / len(y)

    singles = changes[:, : len(axes)]
    total = np.einsum("nvpo,nvpo->vpo", singles, singles) / (2 * len(y))
    with_b = mean_product(standardised_b)
    # The two samples' mean squares differ by chance alone, and a dominant input's estimate errs along with that.
    control_variate = -mean_product(standardised_a)[: len(axes)] - total
    first = with_b[: len(axes)] + np.minimum(total, 1) * control_variate
    alone = dict(zip(axes, with_b, strict=False))
    second = [closed - alone[i] - alone[j] for (i, j), closed in zip(pairs, with_b[len(axes) :], strict=True)]
    return np.array([*first, *total, *second])


def dependent(f: Function, x: Floats, axes: Sequence[int], redrawn: Sequence[Floats | None]) -> Floats:
    """Estimate the Sobol indices of dependent inputs, as Kucherenko, Tarantola and Annoni (2012) define them.

    A first-order index comes from ranks, as in the estimator of Gamboa et al. (2022): points that are neighbours in one
    input share that input and nothing else.

    Parameters
    ----------
    f : callable
        The function.
    x : ndarray of shape (n, d)
        A random sample of the inputs, not a quasi-random one.
    axes : sequence of int
        The inputs whose indices are wanted.
    redrawn : sequence of ndarray or None
        For each of those inputs, the first rows of x with that input drawn anew; see `redraw`. None gives a total
        index of NaN.

    Returns
    -------
    ndarray of shape (2 * len(axes), paths, outputs)
        The first-order indices, then the total ones.
    """
    y = f(x)
    mean, std = _mean_and_std(y)
    y = (y - mean) / std
    first_order = []
    for k in axes:
        between_neighbours = np.diff(y[np.argsort(x[:, k])], axis=0)
        first_order.append(y.var(axis=0) - np.mean(between_neighbours**2, axis=0) / 2)
    total_order = []
    for points in redrawn:
        if points is None:
            total_order.append(np.full_like(std, np.nan))
        else:
            change = (f(points) - mean) / std - y[: len(points)]
            total_order.append(np.mean(change**2, axis=0) / 2)
    return np.array([*first_order, *total_order])


def _mean_and_std(y: Floats) -> tuple[Floats, Floats]:
    """Return what standardises y. A constant output gets an infinite deviation, so that its indices are 0."""
    # Dividing by this keeps squares from overflowing.
    size = np.maximum(np.abs(y).max(axis=0), 1e-300)
    relative_std = (y / size).std(axis=0)
    return y.mean(axis=0), np.where(relative_std > _ROUNDING, relative_std * size, np.inf)


def bin_labels(values: Floats, count: int) -> Ints:
    """Return each value's bin: one of `count` with equal shares, or one for each distinct value if those are few."""
    distinct, labels = np.unique(values, return_inverse=True)
    if len(distinct) > count:
        edges = np.quantile(values, np.arange(1, count) / count)
        labels = np.searchsorted(edges, values)
    # Ties can leave a bin empty, so the bins are numbered again.
    return np.unique(labels, return_inverse=True)[1]


def bin_means(y: Floats, labels: Ints) -> tuple[Floats, Ints]:
    """Return the mean of the rows of y in each bin, and how many rows each bin has."""
    is_member = labels == np.arange(labels.max() + 1)[:, None]
    counts = is_member.sum(axis=1)
    return np.tensordot(is_member / counts[:, None], y, 1), counts


def redraw(population: Population, x: Floats, k: int, rng: np.random.Generator) -> Floats:
    """Return x with input k drawn anew, from its distribution given the other inputs and the constraints.

    This is rejection sampling. Where few values are feasible it goes on with the shrinkage procedure of Neal's slice
    sampling: each rejected value becomes an end of the interval around the old one. A row that finds no feasible value
    keeps its old one.
    """
    normal_scores = ndtri(inside_the_cube(x))
    mean, std = _conditional_normal(normal_scores, k, population.space.rank_correlation)
    # These are quantile levels of the conditional distribution.
    old_levels = ndtr((normal_scores[:, k] - mean) / std)
    low = np.zeros(len(x))
    high = np.ones(len(x))
    result = x.copy()
    rows = np.arange(len(x))
    for attempt in range(_REJECTION_ATTEMPTS + _SHRINKAGE_ATTEMPTS):
        levels = low[rows] + rng.random(len(rows)) * (high - low)[rows]
        proposals = x[rows]
        proposals[:, k] = ndtr(mean[rows] + std * ndtri(levels))
        accepted = population.feasible(proposals)
        result[rows[accepted]] = proposals[accepted]
        if attempt >= _REJECTION_ATTEMPTS:
            is_below = levels < old_levels[rows]
            low[rows] = np.where(is_below, levels, low[rows])
            high[rows] = np.where(is_below, high[rows], levels)
        rows = rows[~accepted]
        if len(rows) == 0:
            break
    return result


def _conditional_normal(normal_scores: Floats, k: int, rank_correlation: Floats | None) -> tuple[Floats, float]:
    """Return the mean and the deviation of input k's normal score given the others', under a Gaussian copula."""
    if rank_correlation is None:
        return np.zeros(len(normal_scores)), 1.0
    precision = np.linalg.inv(normal_correlation(rank_correlation))[k]
    mean = normal_scores[:, k] - normal_scores @ precision / precision[k]
    return mean, precision[k] ** -0.5
