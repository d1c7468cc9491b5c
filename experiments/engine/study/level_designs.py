"""Designs for a function with fidelities. A size is then a budget of cost, in runs of the finest level."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from designs.contracts import Method
from designs.search.candidates.levels import cost_shares
from designs.sequential_design import SequentialDesign
from designs.support.arrays import Floats, Ints
from designs.support.seeds import seed_from
from experiments.engine.study import problem_values
from experiments.engine.study.definition import FunctionEntry, Part
from experiments.engine.study.function_runs import FunctionRuns

_FEWEST_FINEST_RUNS = 2


class LevelDesign(NamedTuple):
    """Points in the unit cube, with the level of each."""

    x: Floats
    levels: Ints


def by_cost_shares(function: FunctionEntry, size: int, design: Callable[[int, int], Floats]) -> LevelDesign:
    """Return a design of its own for each level, as large as its usual share of the cost allows.

    `design` makes one from its number of points and its level.
    """
    *coarser_costs, _ = costs = problem_values.costs_of(function)
    *coarser_shares, finest_share = cost_shares(len(costs))
    finest = min(max(round(finest_share * size), _FEWEST_FINEST_RUNS), size)
    left = (size - finest) / sum(coarser_shares)
    counts = [int(left * share / cost + 1e-9) for share, cost in zip(coarser_shares, coarser_costs, strict=True)]
    parts = [design(count, level) for level, count in enumerate([*counts, finest]) if count]
    return LevelDesign(np.vstack(parts), np.repeat(np.arange(len(costs)), [*counts, finest]))


def grown(part: Part, method: Method, function: FunctionEntry, seed: int) -> Iterator[LevelDesign]:
    """Yield the design of a method that chooses its own levels, once for each of the part's sizes."""
    space = problem_values.space_for(function)
    sampler = SequentialDesign(space, method, seed_from(seed, function.name))
    for size in part.sizes:
        while True:
            count = len(sampler.all_points)
            batch = sampler.ask(part.protocol.batch_size or max(count // 10, 1), max_cost=size)
            if len(batch) == 0:
                break
            runs = FunctionRuns.at(function, batch[:, :-1], batch[:, -1], seed, part.protocol.test_points, count)
            sampler.tell(batch, runs.y, runs.gradients)
        points = sampler.all_points
        yield LevelDesign(points[:, :-1], points[:, -1].astype(np.int64))
