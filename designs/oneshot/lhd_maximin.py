"""Optimised Latin hypercubes. The searches themselves are in `designs.search.hypercubes`."""

from dataclasses import replace
from typing import Literal

import numpy as np

from designs.compiled import energy_annealing
from designs.contracts import LevelDesign
from designs.search.combinatorics.latin_levels import diagonal_levels, place
from designs.search.hypercubes.discrepancy_search import discrepancy_tasks
from designs.search.hypercubes.energy_search import Energy, energy_tasks
from designs.search.hypercubes.maximin_search import maximin_levels, maximin_tasks, shuffled, work_and_threads
from designs.search.hypercubes.tasks import Found, best_of
from designs.space.region import Region
from designs.support import progress
from designs.support.arrays import Floats, Ints
from designs.support.errors import DesignError, warn
from designs.support.options import option

Criterion = Literal["maximin", "phi-p", "audze-eglais", "maxpro", "centred-discrepancy", "correlation"]
# The other criteria start from a maximin design, which gets this share of the work.
_START_SHARE = 0.15
# The limit on n²·d.
_MAX_PAIR_VALUES = 4e10
# The other criteria hold an n × n table.
_MAX_ENERGY_POINTS = 3000


class LhdMaximin(LevelDesign):
    """Our best Latin hypercube: periodic lattices, annealing or relaxation, as the size calls for."""

    name = "lhd-maximin"
    source = "doebench; the lattices follow van Dam, Husslage, den Hertog, Melissen 2007"
    honours = frozenset({"constraints", "discrete inputs", "periodic inputs", "weights"})
    max_points = 100_000

    criterion: Criterion = option("maximin", "or phi-p, audze-eglais, maxpro, centred-discrepancy, correlation")
    effort: float = option(1.0, "work, as a multiple of about 2 s at 144 points", minimum=1e-5, maximum=10_000)
    p: int = option(50, "exponent of phi-p; even if t is 2", minimum=1, maximum=100)
    t: int = option(1, "distance of phi-p: 1 for Manhattan, 2 for Euclidean", minimum=1, maximum=2)
    threads: int | None = option(None, "default: all cores; the design is the same", minimum=1, maximum=1024)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.criterion != "phi-p" and (self.p, self.t) != (LhdMaximin.p, LhdMaximin.t):
            warn(f"p and t belong to the criterion phi-p. They have no effect on {self.criterion}.")

    def check(self, n: int, d: int) -> None:
        super().check(n, d)
        if n * n * d > _MAX_PAIR_VALUES:
            most = int((_MAX_PAIR_VALUES / d) ** 0.5)
            raise DesignError(f"lhd-maximin serves at most {most:,} points in {d}-D. lhs and sobol serve more.")
        if self.criterion != "maximin" and n > _MAX_ENERGY_POINTS:
            raise DesignError(
                f"The criterion {self.criterion} serves at most {_MAX_ENERGY_POINTS:,} points. Use maximin."
            )
        if self.criterion == "phi-p" and self.p % self.t:
            raise DesignError(f"With t=2, p must be even; got {self.p}.")

    def check_region(self, n: int, region: Region) -> None:
        super().check_region(n, region)
        if region.features and self.criterion != "maximin":
            raise DesignError(
                f"The criterion {self.criterion} takes no constraints, weights, or discrete or periodic inputs. The "
                "criterion maximin does."
            )

    def spreading_effort(self) -> float:
        return self.effort

    def levels(self, n: int, d: int, rng: np.random.Generator) -> Ints:
        if self.criterion == "maximin":
            return maximin_levels(n, d, self.effort, self.threads, rng)
        work, threads = work_and_threads(n, self.effort, self.threads)
        with progress.listening(None):
            start_tasks, start_work = maximin_tasks(n, d, _START_SHARE * work, rng)
            start = best_of(start_tasks, start_work, threads)
        # Where each level lies in the unit cube.
        positions = place(diagonal_levels(n, 1), self.placement)[:, 0]
        if self.criterion == "centred-discrepancy":
            # Small designs with many inputs stay hard, so they get the work of three times their points.
            work, threads = work_and_threads(3 * n, self.effort, self.threads)
            tasks = discrepancy_tasks(start.columns, positions, work, rng)
        else:
            tasks = energy_tasks(start.columns, self._energy(start, positions), work, rng)
        return shuffled(best_of(tasks, work, threads), rng)

    def _energy(self, start: Found, positions: Floats) -> Energy:
        """Return the criterion as a sum over pairs of points."""
        # Distances are scaled by the start's least one, so that no power overflows.
        spacing = positions[1] - positions[0]
        least_squared = -start.loss * spacing**2
        audze_eglais = Energy(positions, energy_annealing.POWER_EUCLIDEAN, least_squared)
        match self.criterion:
            case "phi-p" if self.t == 1:
                d = len(start.columns)
                least_manhattan = (least_squared * d / 2) ** 0.5
                return Energy(positions, energy_annealing.POWER_MANHATTAN, least_manhattan, self.p)
            case "phi-p":
                return replace(audze_eglais, exponent=self.p // 2)
            case "maxpro":
                return Energy(positions, energy_annealing.MAXPRO)
            case "correlation":
                return replace(audze_eglais, correlation_weight=audze_eglais.of(start.columns))
        return audze_eglais
