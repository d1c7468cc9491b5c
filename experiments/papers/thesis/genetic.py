"""The genetic algorithm of section 2.3.1, which chooses each new point of a design by maximising Equation 2.4.

It has MATLAB's defaults: 20 members, 2 elite, selection by rank, and 80% of the rest from scattered (uniform)
crossover. It stops after 50 generations without gain. As in the thesis,
a mutation redraws each input with probability 0.01.
"""

from functools import partial

import numpy as np

from designs.compiled.jit import compiled
from designs.support.arrays import Floats, Ints
from designs.support.seeds import stream
from experiments.engine.cells import Row, Trial
from experiments.engine.measures.timing import timed

_POPULATION = 20
# A generation is made of the elite, then the children of crossover, and then mutants.
_ELITE = 2
_CROSSOVER_CHILDREN = 14
_MUTATION_PROBABILITY = 0.01
# A generation has gained only if its best fitness rises by more than this.
_FITNESS_TOLERANCE = 1e-6
_STALL = 50


def timed_designs(trial: Trial) -> list[Row]:
    """Return a timed design of 144 points in 2-D for each number of generations in the setting `values`."""
    # A tiny design loads the compiled code, so that no timing includes that.
    design(n=3, d=2, generations=1, seed=0)
    rows = []
    for generations in trial.cell.settings["values"]:
        work = partial(design, n=144, d=2, generations=generations, seed=trial.seed)
        points, seconds = timed(work, repeat=False)
        rows.append({"method": "genetic", "setting": generations, "seconds": seconds, "points": points})
    return rows


def design(n: int, d: int, generations: int, seed: int, stall: int = _STALL) -> Floats:
    """Return n points in the unit cube: two opposite corners, and then one point from each call of `evolve`."""
    rng = stream(seed)
    x = np.array([np.zeros(d), np.ones(d)])
    while len(x) < n:
        x = np.vstack([x, evolve(x, generations, stall, rng)])
    return x


@compiled
def evolve(points: Floats, generations: int, stall: int, rng: np.random.Generator) -> Floats:
    """Return the fittest new point for a design. The search stops once `stall` generations have gained nothing."""
    d = points.shape[1]
    members = rng.random((_POPULATION, d))
    children = np.empty((_POPULATION, d))
    fitness = np.empty(_POPULATION)
    # Roulette-wheel selection, in which the member of rank r has the weight 1/√r.
    wheel = np.cumsum(1 / np.sqrt(np.arange(1.0, _POPULATION + 1)))
    best_fitness = -np.inf
    last_gain = 0
    for generation in range(generations + 1):
        for i in range(_POPULATION):
            fitness[i] = _fitness(points, members[i])
        ranking = np.argsort(-fitness)
        fittest = ranking[0]
        if fitness[fittest] > best_fitness + _FITNESS_TOLERANCE:
            best_fitness = fitness[fittest]
            last_gain = generation
        elif generation - last_gain >= stall:
            return members[fittest]
        _breed(members, ranking, wheel, rng, children)
        members, children = children, members
    # Breeding has put the fittest member first.
    return members[0]


@compiled
def _breed(members: Floats, ranking: Ints, wheel: Floats, rng: np.random.Generator, children: Floats) -> None:
    """Fill `children` with the next generation. `ranking` lists the members from the fittest down."""
    total_weight = wheel[-1]
    for i in range(_POPULATION):
        is_elite = i < _ELITE
        is_mutant = i >= _ELITE + _CROSSOVER_CHILDREN
        is_crossover = not is_elite and not is_mutant
        parent_rank = i if is_elite else np.searchsorted(wheel, rng.random() * total_weight)
        parent = ranking[parent_rank]
        mate = ranking[np.searchsorted(wheel, rng.random() * total_weight)]
        for axis in range(members.shape[1]):
            children[i, axis] = members[parent, axis]
            if is_crossover and rng.random() < 0.5:
                children[i, axis] = members[mate, axis]
            elif is_mutant and rng.random() < _MUTATION_PROBABILITY:
                children[i, axis] = rng.random()


@compiled
def _fitness(points: Floats, x: Floats) -> float:
    """Return Equation 2.4: a weighted sum of the intersite and projected distances from x to the design.

    The equation halves its distances, which are on [-1, 1]^d. These are in the unit cube, and so are halved already.
    """
    n, d = points.shape
    squared_intersite = np.inf
    projected = np.inf
    for j in range(n):
        squared_distance = 0.0
        for axis in range(d):
            gap = abs(points[j, axis] - x[axis])
            squared_distance += gap * gap
            projected = min(projected, gap)
        squared_intersite = min(squared_intersite, squared_distance)
    return ((n + 1) ** (1 / d) - 1) * np.sqrt(squared_intersite) + (n + 1) * projected
