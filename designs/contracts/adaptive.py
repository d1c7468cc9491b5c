"""The contract of methods that read outputs."""

import warnings
from abc import abstractmethod

import numpy as np

from designs.contracts.growing import Growing
from designs.history import History
from designs.search.candidates.filling import fill
from designs.search.hypercubes.initial_design import latin_with_corners
from designs.space.region import GEOMETRY, Region
from designs.support import progress
from designs.support.arrays import Floats
from designs.support.errors import DesignError, NoPoints, RepeatedPoints
from designs.support.options import option
from designs.support.seeds import stream

# Of an input's range. A run made this near its place in the first design counts as that point, since users round.
_ROUNDING_TOLERANCE = 0.02


class Adaptive(Growing):
    """The base class of a method that chooses points from the outputs so far.

    A subclass sets `name` and implements `propose`. The base supplies the first design, a Latin hypercube, and fills
    space whenever too few runs have finished or `propose` returns nothing new.

    Parameters
    ----------
    initial : int, optional
        The size of the first Latin hypercube. By default it is 10, or 2d + 2 if that is more.
    corners : bool, default True
        Whether the cube's corners follow it. Beyond four inputs, 16 of them do.
    """

    kind = "adaptive"
    honours = GEOMETRY
    max_points = 100_000
    # Each point of a batch keeps clear of all before it, so the time grows with the square of its size.
    max_batch = 10_000

    initial: int | None = option(
        None, "size of the first Latin hypercube; by default 10, or 2d + 2", minimum=0, maximum=10_000
    )
    corners: bool = option(True, "add the corners to it; beyond 4-D, 16 of them")

    @abstractmethod
    def propose(self, history: History, count: int, rng: np.random.Generator) -> Floats:
        """Choose the next points from the runs so far.

        Parameters
        ----------
        history : History
            The runs so far. More than 2d distinct ones are done, and others may be pending or have failed.
        count : int
            How many points are wanted.
        rng : numpy.random.Generator
            The only source of randomness to use. It follows from the seed and the number of runs.

        Returns
        -------
        ndarray of shape (points, d)
            At most `count` points of the unit cube. Repeats are dropped with a warning, and `propose` is called again
            for any that are missing. A study counts a repeat as a fault.
        """

    def generate(self, n: int, d: int, seed: int) -> Floats:
        """Refuse to make a design all at once, since there are no outputs to read.

        Parameters
        ----------
        n, d, seed : int
            The number of points, the number of inputs and the seed.

        Returns
        -------
        ndarray
            Never.

        Raises
        ------
        DesignError
            Always. It says what to use instead.
        """
        raise DesignError(
            f"{self.name} chooses points from the outputs of earlier runs. Use doebench.SequentialDesign or "
            "`doebench init`, or a method that needs no outputs, such as imse or anytime."
        )

    def _generate_in(self, n: int, region: Region, seed: int) -> Floats:
        return self.generate(n, region.d, seed)

    def initial_design(self, d: int, seed: int) -> Floats:
        """Return the points that are run before any output is read.

        Parameters
        ----------
        d : int
            The number of inputs.
        seed : int
            The design's seed.

        Returns
        -------
        ndarray of shape (points, d)
            A Latin hypercube in the unit cube, and then any corners.
        """
        return latin_with_corners(self._initial_size(d), d, seed, self.corners)

    def _initial_size(self, d: int) -> int:
        if self.initial is None:
            return max(10, 2 * d + 2)
        return self.initial

    def _grow(self, history: History, count: int) -> Floats:
        """Return what is left of the first design, and then proposals, until there are `count` new points."""
        has_partial_runs = (history.informative & ~history.done).any()
        if has_partial_runs:
            from designs.surrogates.imputation import with_gaps_filled

            history = with_gaps_filled(history)
        start = history.n
        end = start + count
        history = history.with_pending(self._rest_of_initial_design(history, count)[:count])
        distinct_runs = len(np.unique(history.x[history.done].round(9), axis=0))
        can_propose = distinct_runs >= self._fewest_runs(history)
        while history.n < end:
            missing = end - history.n
            new = self._new_proposals(history, missing) if can_propose else history.x[:0]
            if len(new) == 0:
                new = fill(history, missing)
            history = history.with_pending(new)
            progress.report((history.n - start) / count)
        return history.x[start:]

    def _fewest_runs(self, history: History) -> int:
        """Return how many distinct runs must be done before `propose` is called."""
        return 2 * history.d + 1

    def _new_proposals(self, history: History, count: int) -> Floats:
        """Return the proposed points that repeat neither a run nor each other."""
        returned = self.propose(history, count, stream(history.seed, history.n))
        if _is_built_in(type(self)):
            proposed = returned[:count]
            return history.region.distinct(proposed[~history.has(proposed)])
        return self._checked_proposals(returned, history, count)

    def _checked_proposals(self, returned: Floats, history: History, count: int) -> Floats:
        """Do the same for a user's method, who is told when the points that are run are not the method's own."""
        if returned is not None and np.size(returned) == 0:
            if not _is_built_in(self.propose):
                warnings.warn(f"{self.name} proposed no points, so space was filled instead.", NoPoints, stacklevel=1)
            return history.x[:0]
        rows = returned if returned is None else np.atleast_2d(returned)[:count]
        proposed = self.vetted(rows, count if rows is None else len(rows), history.d)
        new = history.region.distinct(proposed[~history.has(proposed)])
        # On the levels of discrete inputs, different proposals often become the same run.
        if len(new) < len(proposed) and not self.may_repeat and not history.region.levels:
            message = f"{self.name} proposed a point twice, or one that has been run."
            warnings.warn(f"{message} Another took its place.", RepeatedPoints, stacklevel=1)
        return new

    def _rest_of_initial_design(self, history: History, count: int) -> Floats:
        """Return the points of the first design that are still to come: none, if the user brought runs of their own."""
        key = f"start {self.initial} {self.corners}"
        if key not in history.cache:
            history.cache[key] = self.initial_design(history.d, history.seed)
        design = history.cache[key]
        if history.n >= len(design):
            return design[:0]
        if history.region.features:
            # The hypercube knows nothing of constraints, levels or weights, so only its size is used.
            return fill(history, min(count, len(design) - history.n))
        follows_the_design = np.allclose(design[: history.n], history.x, rtol=0, atol=_ROUNDING_TOLERANCE)
        return design[history.n :] if follows_the_design else design[:0]


def _is_built_in(class_or_function: object) -> bool:
    return class_or_function.__module__.startswith("designs.")
