"""What every method declares, and the checks that all of them share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, ClassVar, dataclass_transform, get_type_hints

import numpy as np

from designs.history import History
from designs.space.region import Region
from designs.support.arrays import Floats
from designs.support.errors import DesignError, InvalidPoints
from designs.support.options import checked

# The most coordinates, n × d, that any design may hold.
MAX_VALUES = 100_000_000
_type_hints: Callable[[type], dict[str, Any]] = cache(get_type_hints)


@dataclass_transform(frozen_default=True, kw_only_default=True)
@dataclass(frozen=True)
class _Options:
    """Makes every subclass a frozen dataclass whose fields are checked options."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)

    def __post_init__(self) -> None:
        annotations = _type_hints(type(self))
        owner = getattr(self, "name", type(self).__name__)
        for field in fields(self):
            value = checked(owner, field, annotations[field.name], getattr(self, field.name))
            object.__setattr__(self, field.name, value)


class Method(_Options, ABC):
    """A design method with its options set.

    To write one, subclass `OneShot`, `Sequential`, `Stream`, `Adaptive` or `ByAcquisition`, and declare the attributes
    below. The first line of the subclass's docstring is its description. Its options are declared with `option`, and
    become keywords of its constructor. An instance is frozen: all state lies in the `History`.

    `generate_in` and `extend` take any region, and reduce it to its free coordinates. So the functions that a method
    implements never see a fixed input or an equation.

    Attributes
    ----------
    name : str
        What users call it: lower-case words, joined by hyphens.
    source : str
        Where it was published: a few words, or a BibTeX entry.
    kind : str
        "one-shot", "sequential" or "adaptive". The base class sets this.
    latin : bool
        Whether every design that it returns has one point in each of n equal intervals of every input.
    deterministic : bool
        Whether the seed has no effect, with its default options.
    may_repeat : bool
        Whether it may return a point twice, as for replicates at the centre. Otherwise a study counts that as a fault.
    honours : frozenset of str
        Which of "constraints", "weights", "discrete inputs", "periodic inputs" and "rank correlation" it takes into
        account. It refuses a problem that has any of the others.
    max_points, max_dimension : int
        The largest n and d that it serves.
    max_batch : int
        The most points that it adds to a design in one call.
    """

    name: ClassVar[str]
    source: ClassVar[str] = ""
    kind: ClassVar[str]
    latin: ClassVar[bool] = False
    deterministic: ClassVar[bool] = False
    may_repeat: ClassVar[bool] = False
    honours: ClassVar[frozenset[str]] = frozenset()
    max_points: ClassVar[int] = 10_000_000
    max_batch: ClassVar[int] = 10_000_000
    max_dimension: ClassVar[int] = 1000

    @abstractmethod
    def generate(self, n: int, d: int, seed: int) -> Floats:
        """Return a design in the plain unit cube.

        Parameters
        ----------
        n : int
            The number of points.
        d : int
            The number of inputs.
        seed : int
            Fixes every random choice.

        Returns
        -------
        ndarray of shape (n, d)
            The points.

        Raises
        ------
        DesignError
            If the method cannot serve this size.
        """

    def generate_in(self, n: int, region: Region, seed: int) -> Floats:
        """Return a design that honours a problem's region.

        Parameters
        ----------
        n : int
            The number of points.
        region : Region
            The problem as methods see it, from `Space.region`.
        seed : int
            Fixes every random choice.

        Returns
        -------
        ndarray of shape (n, region.d)
            Points in the unit cube.

        Raises
        ------
        DesignError
            If the method cannot serve this size, or cannot honour a feature of the region.
        """
        free = region.free
        self.check(n, free.d)
        self.check_region(n, free)
        x = self._generate_in(n, free, seed) if free.features else self.generate(n, free.d, seed)
        return region.from_free(x)

    def _generate_in(self, n: int, region: Region, seed: int) -> Floats:
        """Do the work of `generate_in`, for a checked region in free coordinates that has some feature."""
        no_runs = History(np.empty((0, region.d)), seed, region=region)
        return self.extend(no_runs, n)

    def extend(self, history: History, count: int) -> Floats:
        """Return the points that follow the runs so far.

        Parameters
        ----------
        history : History
            The earlier runs, with the seed and the region.
        count : int
            The number of new points.

        Returns
        -------
        ndarray of shape (count, history.d)
            The new points alone, in the unit cube.

        Raises
        ------
        DesignError
            If the method cannot add to a design, serve this many runs in all, or honour a feature of the region.
        """
        return history.region.from_free(self._extend(history.in_free_coordinates(), count))

    def _extend(self, history: History, count: int) -> Floats:
        """Do the work of `extend`, for a history in free coordinates. A method that can extend overrides this."""
        raise DesignError(
            f"{self.name} lays out a whole design at once, so it cannot add to one. {suggested_method(history.region)}"
        )

    def sized_for(self, n: int, region: Region) -> "Method":
        """Return the method with any options set that the size and the problem imply, such as a count of centre runs.

        Parameters
        ----------
        n : int
            The number of points that will be asked for.
        region : Region
            The problem's region, in free coordinates.

        Returns
        -------
        Method
            A copy with other options, or by default the method itself.
        """
        return self

    def check(self, n: int, d: int) -> None:
        """Refuse at once a size that cannot be served. A subclass calls this, and adds its own conditions.

        Parameters
        ----------
        n : int
            The number of points in all.
        d : int
            The number of inputs.

        Raises
        ------
        DesignError
            If the method cannot serve this size.
        """
        use_another_method = "lhs and sobol serve larger sizes."
        if n * d > MAX_VALUES:
            raise DesignError(f"A design holds at most {MAX_VALUES:,} values; {n:,} × {d:,} is more.")
        if n > self.max_points:
            remedy = use_another_method if n <= Method.max_points else "Ask for fewer."
            raise DesignError(f"{self.name} serves at most {self.max_points:,} points, not {n:,}. {remedy}")
        if d > self.max_dimension:
            remedy = use_another_method if d <= Method.max_dimension else "Use fewer."
            raise DesignError(f"{self.name} serves at most {self.max_dimension} inputs, not {d}. {remedy}")

    def check_region(self, n: int, region: Region) -> None:
        """Refuse a problem of which the method would have to ignore a part.

        Parameters
        ----------
        n : int
            The number of different runs in all.
        region : Region
            The problem as methods see it.

        Raises
        ------
        DesignError
            If the region has a feature that is not in `honours`, or fewer than `n` different runs.
        """
        ignored = region.features - self.honours
        if ignored:
            raise DesignError(
                f"{self.name} cannot honour the problem's {' or '.join(sorted(ignored))}. {suggested_method(region)}"
            )
        if n > region.size:
            raise DesignError(f"The problem has only {region.size:,} different runs, not {n:,}. Ask for fewer.")

    def check_extension(self, history: History, count: int) -> None:
        """Apply `check` and `check_region` to the earlier runs and the new ones together.

        Parameters
        ----------
        history : History
            The earlier runs.
        count : int
            The number of new points.

        Raises
        ------
        DesignError
            If either check fails. The message says what the earlier runs use up.
        """
        used = distinct_runs(history)
        size = history.region.size
        if history.n and used + count > size:
            left = max(size - used, 0)
            raise DesignError(
                f"The problem has only {size:,} different runs, and the earlier ones leave {left:,}, "
                f"not {count:,}. Ask for fewer."
            )
        try:
            self.check(history.n + count, history.d)
        except DesignError as error:
            if history.n and history.n + count > self.max_points:
                raise DesignError(f"{error} The {history.n:,} earlier runs count too.") from None
            raise
        if count > self.max_batch:
            raise DesignError(
                f"{self.name} chooses at most {self.max_batch:,} points at a time, not {count:,}. Ask for fewer, and "
                "tell their results first; or use sobol, which serves larger sizes."
            )
        self.check_region(used + count, history.region)

    def vetted(self, x: Floats, n: int, d: int) -> Floats:
        """Check that the points that the method has made keep the contract.

        Parameters
        ----------
        x : array_like
            The points.
        n, d : int
            The shape that they must have.

        Returns
        -------
        ndarray of shape (n, d)
            The points, as a contiguous float64 array.

        Raises
        ------
        DesignError
            If they have another shape, or any lies outside the unit cube.
        """
        return checked_points(x, n, d, self.name)


def checked_points(x: Any, n: int, d: int, maker: str) -> Floats:
    """Return n points of the unit cube as a float64 array, or raise `InvalidPoints`, which names their maker."""
    if x is None:
        raise InvalidPoints(f"{maker} must return shape {(n, d)}, but returned None. Is a `return` missing?")
    try:
        points = np.ascontiguousarray(x, dtype=np.float64)
    except (TypeError, ValueError):
        raise InvalidPoints(f"{maker} must return an array of numbers, of shape {(n, d)}.") from None
    if points.shape != (n, d):
        raise InvalidPoints(f"{maker} must return shape {(n, d)}, but returned {points.shape}.")
    if np.isnan(points).any():
        raise InvalidPoints(f"{maker} must return points in the unit cube, but a coordinate is NaN.")
    is_inside = (points >= 0) & (points <= 1)
    if not is_inside.all():
        raise InvalidPoints(
            f"{maker} must return points in the unit cube, but some lie outside it: "
            f"a coordinate is {points[~is_inside][0]:.10g}."
        )
    return points


def suggested_method(region: Region) -> str:
    """Return the sentence that ends a refusal: it names a method that can serve the region, and extend in it."""
    if "rank correlation" not in region.features:
        return "The method anytime can."
    if "weights" in region.features:
        return "No method takes both weights and a rank correlation; leave one out."
    return "The method sobol can."


def distinct_runs(history: History) -> int:
    """Count the runs that use up a discrete space. Repeats, and runs outside the space, do not."""
    region = history.region
    if region.size == np.inf:
        return history.n
    is_within_bounds = ((history.x >= 0) & (history.x <= 1)).all(axis=1)
    runs = np.unique(region.as_runs(history.x[is_within_bounds]), axis=0)
    return int(region.feasible(runs).sum())
