"""Drawing several inputs anew, from their distribution given the others."""

from collections.abc import Collection

import numpy as np
from scipy.linalg import null_space
from scipy.special import ndtr, ndtri

from designs.space.correlation import normal_correlation
from designs.support.arrays import Floats
from doebench.answers.indices import redraw
from doebench.answers.population import Population, inside_the_cube

_REJECTION_ATTEMPTS = 12
# Where rejection fails, each input is drawn so many times in turn.
_GIBBS_SWEEPS = 3
# For each direction that the equations leave free.
_HIT_AND_RUN_STEPS = 12


def with_redrawn(
    population: Population, x: Floats, axes: Collection[int], fresh: Floats, rng: np.random.Generator
) -> Floats:
    """Return the points x with these inputs drawn anew, given the others, the correlations and the constraints.

    `fresh` holds independent uniform numbers, shaped like x. With the same ones for several sets of inputs, the results
    differ only as far as they must, which makes the differences between indices precise.
    """
    tied = [k for k in population.in_equations if k in axes]
    free = [k for k in axes if k not in tied]
    result = x.copy()
    rows = np.arange(len(x) if free else 0)
    for attempt in range(_REJECTION_ATTEMPTS):
        if len(rows) == 0:
            break
        uniforms = fresh if attempt == 0 else rng.random(x[rows].shape)
        proposals = _given_the_rest(population, x[rows], free, uniforms)
        is_accepted = population.feasible(proposals)
        result[rows[is_accepted]] = proposals[is_accepted]
        rows = rows[~is_accepted]
    if len(rows):
        for k in free * _GIBBS_SWEEPS:
            result[rows] = redraw(population, result[rows], k, rng)
    return _along_the_equations(population, result, tied, rng) if tied else result


def _given_the_rest(population: Population, x: Floats, axes: list[int], fresh: Floats) -> Floats:
    """Draw these inputs anew under the Gaussian copula, by correcting a joint draw to agree with the others."""
    result = x.copy()
    correlation = population.space.rank_correlation
    if correlation is None:
        result[:, axes] = fresh[:, axes]
        return result
    # A fixed input's score says nothing of the others.
    kept = [k for k in population.varying if k not in axes]
    covariance = normal_correlation(correlation)
    scores = ndtri(population.correlated(fresh))
    gaps = ndtri(inside_the_cube(x[:, kept])) - scores[:, kept]
    scores += gaps @ np.linalg.solve(covariance[np.ix_(kept, kept)], covariance[kept])
    result[:, axes] = inside_the_cube(ndtr(scores[:, axes]))
    return result


def _along_the_equations(population: Population, x: Floats, axes: list[int], rng: np.random.Generator) -> Floats:
    """Move these inputs by hit-and-run, in the directions that keep the equations."""
    equations = population.space.region.equations
    directions = null_space(equations.matrix[:, [population.in_equations.index(k) for k in axes]], rcond=1e-9).T
    for _ in range(_HIT_AND_RUN_STEPS * len(directions)):
        moves = rng.standard_normal((len(x), len(directions))) @ directions
        with np.errstate(all="ignore"):
            to_bounds = np.array([-x[:, axes] / moves, (1 - x[:, axes]) / moves])
        backwards = np.nanmax(to_bounds.min(axis=0), axis=1)
        forwards = np.nanmin(to_bounds.max(axis=0), axis=1)
        proposals = x.copy()
        proposals[:, axes] += (backwards + rng.random(len(x)) * (forwards - backwards))[:, None] * moves
        x = np.where(population.feasible(proposals)[:, None], proposals, x)
    return x
