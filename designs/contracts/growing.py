"""What the contracts of all designs that grow have in common."""

import math
from abc import abstractmethod

import numpy as np

from designs.contracts.method import Method
from designs.history import History
from designs.search.candidates.failures import avoiding_failures
from designs.search.candidates.levels import level_by_cost_shares
from designs.support.arrays import Floats, Ints


class Growing(Method):
    """A method that can add points to any history. It is the base of `Sequential`, `Stream` and `Adaptive`."""

    kind = "sequential"

    def step(self, d: int) -> int:
        """Return how many points the method chooses together. A method that works in batches overrides this.

        Parameters
        ----------
        d : int
            The number of inputs.

        Returns
        -------
        int
            The size of a batch, by default 1.
        """
        return 1

    def generate(self, n: int, d: int, seed: int) -> Floats:
        self.check(n, d)
        no_runs = History(np.empty((0, d)), seed)
        return self.extend(no_runs, n)

    def extend_levels(self, history: History, count: int, budget: float = math.inf) -> tuple[Floats, Ints]:
        """Return the next points and their fidelities, for a problem that has some.

        `next_level` chooses each run's level, and the method then extends that level's runs alone. A method that
        chooses both together overrides this.

        Parameters
        ----------
        history : History
            The runs of all levels in free coordinates, with their `fidelity` and the `costs`.
        count : int
            The most new runs.
        budget : float, optional
            The most that they may cost together.

        Returns
        -------
        x : ndarray of shape (runs, history.d)
            The new points. There are fewer than `count` only if no further run fits the budget.
        levels : ndarray of int, of shape (runs,)
            The level of each.
        """
        self.check(history.n + count, history.d)
        planned = history
        levels: list[int] = []
        while len(levels) < count and (level := self.next_level(planned, budget)) is not None:
            levels.append(level)
            budget -= history.costs[level]
            # The choice of a level counts the runs. Their points come later, a whole level at once.
            planned = planned.with_pending(np.full((1, history.d), np.inf), level)
        x = np.empty((len(levels), history.d))
        for level in set(levels):
            x[np.equal(levels, level)] = self.extend(history.of_level(level), levels.count(level))
        return x, np.array(levels, dtype=np.int64)

    def next_level(self, history: History, budget: float) -> int | None:
        """Choose the next run's fidelity. By default the finest gets two thirds of the cost.

        Parameters
        ----------
        history : History
            The runs of all levels, with their `fidelity` and the `costs`. Runs of the same batch are pending, and
            have no points yet.
        budget : float
            The most that the run may cost.

        Returns
        -------
        int or None
            The level, from 0 for the coarsest, or None if no run fits the budget.
        """
        return level_by_cost_shares(history, budget)

    def _extend(self, history: History, count: int) -> Floats:
        self.check_extension(history, count)
        if "constraints" in self.honours:
            # A method that can keep out of infeasible parts can also keep away from where runs fail.
            history = avoiding_failures(history)
        return self.vetted(self._grow(history, count), count, history.d)

    @abstractmethod
    def _grow(self, history: History, count: int) -> Floats:
        """Return the `count` points that follow a checked history in free coordinates."""
