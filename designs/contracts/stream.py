"""The contract of endless sequences."""

from abc import abstractmethod

import numpy as np

from designs.contracts.growing import Growing
from designs.contracts.method import MAX_VALUES
from designs.history import History
from designs.support.arrays import Floats
from designs.support.errors import DesignError


class Stream(Growing):
    """The base class of endless sequences that their seed fixes, such as Sobol's. Implement `first`.

    A subclass declares its `name`, and any options with `option`. The base class continues any history with the
    earliest members of the sequence that the history lacks, and skips those that the problem does not allow.

    Examples
    --------
    >>> import doebench
    >>> class Uniform(doebench.Stream):
    ...     name = "uniform"
    ...
    ...     def first(self, n, d, seed):
    ...         return np.random.default_rng(seed).random((n, d))
    >>> doebench.generate(Uniform, n=5, d=2, seed=1).shape
    (5, 2)
    """

    @abstractmethod
    def first(self, n: int, d: int, seed: int) -> Floats:
        """Return the start of the sequence.

        Parameters
        ----------
        n : int
            The number of points. A smaller number must give a prefix of the same points.
        d : int
            The number of inputs.
        seed : int
            Fixes every random choice.

        Returns
        -------
        ndarray of shape (n, d)
            Points in the unit cube.
        """

    def _grow(self, history: History, count: int) -> Floats:
        total = history.n + count
        hazard = history.region.hazard
        members = self._admitted_members(history, total)
        if hazard is not None:
            # Members at which runs are expected to fail go to the end of a longer list.
            members = self._admitted_members(history, 4 * total + 100)
            members = members[np.argsort(hazard(members), kind="stable")]
        elif np.array_equal(members[: history.n], history.x):
            return members[history.n : total].copy()
        return members[~history.has(members)][:count]

    def _admitted_members(self, history: History, count: int) -> Floats:
        """Return the first `count` members that the region admits, or all the runs of a smaller discrete space."""
        region = history.region
        count = int(min(count, region.size))
        # A campaign does not store an entry whose key starts with ~.
        key = f"~{self!r}"
        drawn, members = history.cache.get(key, (0, history.x[:0]))
        # Growing by a factor keeps a run of small requests linear in all.
        growth = 4 if region.features else 2
        while len(members) < count:
            if region.features and drawn * history.d > MAX_VALUES / 4:
                raise DesignError(f"Too few of {self.name}'s points are feasible here. Use the method anytime.")
            drawn = max(count, growth * drawn)
            members = self._admitted_among(drawn, history)
            history.cache[key] = (drawn, members)
        return members[:count]

    def _admitted_among(self, drawn: int, history: History) -> Floats:
        """Return those of the first `drawn` members that the region admits."""
        return history.region.admit(self.first(drawn, history.d, history.seed))
