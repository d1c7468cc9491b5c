"""A design that grows in the user's own loop: ask for points, run them, and tell the results."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs import registry
from designs.contracts import Growing
from designs.history import SAME_POINT, History
from designs.space.codes import real_results
from designs.space.matching import Matcher
from designs.space.outputs import as_modelled
from designs.space.space import Space, Values
from designs.support.arrays import Floats, Ints, Mask, as_count
from designs.support.errors import DesignError, note
from designs.support.frames import as_numbers, check_same_rows, output_names, outputs_by_name
from designs.support.names import locate
from designs.support.seeds import Seed, resolve_seed

# Stands for the row of a told point that is none of the pending runs.
_NO_ROW = -1


class SequentialDesign:
    """A design that grows on request, in the user's units.

    `ask` proposes points, and `tell` records their outputs, in any order and at any time. The design is held in
    memory. A `Campaign` keeps one in a file.

    Parameters
    ----------
    space : Space
        The problem.
    method : str, Path, or method class or instance, optional
        A sequential or adaptive method: a name from `methods`, the path of its file, or the method itself. The default
        is "adaptive", or "sobol" for a problem with rank correlations.
    seed : int or numpy.random.Generator, optional
        With the same number, the same calls give the same points. Without a seed, one is drawn.
    **options : dict
        The method's options, which ``doebench methods NAME`` lists.

    Attributes
    ----------
    space : Space
        The problem.
    method : Method
        The method, with its options set.
    seed : int
        The seed that was given or drawn.
    outputs : list of str
        The outputs' names: the problem's, or else those of the first told outputs that have any.

    Raises
    ------
    DesignError
        If the method or an option is unknown, or the method cannot grow a design or honour a feature of the problem.

    Examples
    --------
    >>> from doebench import SequentialDesign, Space
    >>> design = SequentialDesign(Space.box([0, 10], [1, 20]), "sobol", seed=1)
    >>> x = design.ask(4)
    >>> design.tell(x[:2], x[:2].sum(axis=1))
    >>> design.tell(x[2], np.nan)
    >>> len(design.x), len(design.failed), len(design.pending)
    (2, 1, 1)
    """

    def __init__(
        self,
        space: Space,
        method: registry.MethodLike | None = None,
        seed: Seed = None,
        **options: Any,
    ) -> None:
        built = registry.build(method or registry.default_for(space.region), options)
        if not isinstance(built, Growing):
            raise DesignError(
                f"{built.name} must know the number of points beforehand, so it cannot grow a design run by run. "
                "Use it with `generate`, or take a sequential method such as imse-sequence or anytime."
            )
        built.check(1, space.region.free.d)
        built.check_region(1, space.region)
        self.space = space
        self.method = built
        self.seed = resolve_seed(seed)
        self.outputs = list(space.outputs)
        # These four have a row for each run. `_unit` is where the method asked for it, and `_x` is where it was made,
        # in the user's units. `_y` has no columns until the first outputs are told.
        self._unit = np.empty((0, space.d))
        self._x = space.from_unit(self._unit)
        self._y: NDArray[Any] = np.empty((0, 0))
        self._pending: Mask = np.empty(0, dtype=bool)
        # Whether any run was made at another point than the method's.
        self._any_moved = False
        self._cache: dict[str, Any] = {}

    def ask(self, n: int = 1) -> Floats:
        """Propose new points. They are pending until their outputs are told, and later points keep away from them.

        Parameters
        ----------
        n : int, default 1
            The number of points.

        Returns
        -------
        ndarray of shape (n, d)
            The points in the user's units, rounded to nine digits of each range unless the space is the unit cube.
            The array holds objects if an input has categories.

        Raises
        ------
        DesignError
            If the method cannot serve this many runs in all, or a discrete problem has too few left.
        """
        unit = self.method.extend(for_sampling(self.history, self.space), as_count("n", n))
        x = self.space.from_unit(unit) if self.space.is_unit_cube else self.space.proposed(unit)
        self._append_pending(unit, x)
        return x

    def tell(self, x: Any, y: Any) -> None:
        """Record the outputs of runs.

        Points may come in any order, and need not have been asked for. One that is a pending point rounded, as by a
        spreadsheet, is taken for that run. Columns that have names are matched by name.

        Parameters
        ----------
        x : array_like of shape (n, d) or (d,), or DataFrame
            The points that were run, in the user's units.
        y : array_like of shape (n,) or (n, outputs), or DataFrame
            A value or a row for each point, real or complex. NaN marks an output that a run failed to give.

        Raises
        ------
        DesignError
            If the shapes or names do not fit the problem or the earlier runs. Nothing is then recorded.
        """
        points = self.space.as_rows(x)
        check_same_rows(x, y)
        outputs = as_outputs(y, len(points), self.outputs)
        unit = self.space.to_unit(points)
        expected = self._y.shape[1] or len(self.space.outputs)
        if expected and outputs.shape[1] != expected:
            raise DesignError(f"A run of this design has {expected} outputs; these have {outputs.shape[1]}.")
        self.outputs = self.outputs or output_names(y)
        rows = self._match_pending(points)
        is_new = rows == _NO_ROW
        rows[is_new] = len(self._x) + np.arange(is_new.sum())
        self._append_pending(unit[is_new], points[is_new])
        self._x[rows] = points
        self._store_outputs(rows, outputs)

    def _match_pending(self, points: Values) -> Ints:
        """Return for each point the row of the pending run that it stands for, or `_NO_ROW`. No run is used twice."""
        rows = np.full(len(points), _NO_ROW)
        pending_rows = np.flatnonzero(self._pending)
        if len(pending_rows) == 0:
            return rows
        matcher = Matcher(self.space, self._x[pending_rows], points)
        is_unclaimed = np.ones(len(pending_rows), dtype=bool)
        # Exact matches come first, so that a rounded point cannot claim the run that another point equals.
        for exactly in (True, False):
            for point in np.flatnonzero(rows == _NO_ROW).tolist():
                unclaimed = np.flatnonzero(is_unclaimed)
                found = matcher.equal(point, unclaimed, SAME_POINT) if exactly else matcher.rounded(point, unclaimed)
                if len(found) == 0:
                    continue
                rows[point] = pending_rows[found[0]]
                is_unclaimed[found[0]] = False
                if not exactly:
                    self._any_moved = True
                    note(f"The point {points[point].tolist()} was taken for the pending run that rounds to it.")
        return rows

    def add_pending(self, x: Any) -> None:
        """Record runs that are under way elsewhere, so that new points keep away from them.

        Parameters
        ----------
        x : array_like of shape (n, d) or (d,), or DataFrame
            Their points, in the user's units.
        """
        points = self.space.as_rows(x)
        self._append_pending(self.space.to_unit(points), points)

    def add_runs(self, x: Any, y: NDArray[Any], pending: Mask) -> None:
        """Record runs that were made elsewhere. Unlike `tell`, this never takes one for a run that is pending here.

        Parameters
        ----------
        x : array_like of shape (n, d), or DataFrame
            Their points, in the user's units.
        y : ndarray of shape (n, outputs)
            Their outputs. The rows of pending runs are ignored.
        pending : ndarray of bool, of shape (n,)
            Which of them have no result yet.
        """
        start = len(self._x)
        self.add_pending(x)
        if not pending.all():
            self._store_outputs(start + np.flatnonzero(~pending), y[~pending])

    def restore(self, history: History, points: Values) -> None:
        """Replace all runs by those of a stored state. The method and the seed stay as they are.

        Parameters
        ----------
        history : History
            The runs, in the unit cube.
        points : ndarray of shape (n, d)
            The same runs in the user's units.
        """
        self._unit = history.x
        self._x = points
        self._y = history.y
        self._pending = history.pending

    @property
    def x(self) -> Floats:
        """The points of the runs that have all their outputs, in the user's units, with shape (n, d)."""
        return self._x[self._done]

    @property
    def y(self) -> NDArray[Any]:
        """The outputs of the runs in `x`. The shape is (n,) for one output, and otherwise (n, outputs)."""
        y = self._y[self._done]
        return y.reshape(-1) if y.shape[1] <= 1 else y

    @property
    def pending(self) -> Floats:
        """The points whose outputs have not been told, in the user's units."""
        return self._x[self._pending]

    @property
    def failed(self) -> Floats:
        """The points of the runs that were told with an output missing, in the user's units."""
        return self._x[~self._pending & ~self._done]

    @property
    def all_points(self) -> Values:
        """The points of all runs, whether done, failed or pending, in the user's units and the history's order."""
        return self._x.copy()

    @property
    def history(self) -> History:
        """All runs as the method sees them, in the unit cube."""
        unit = self._unit
        if self._any_moved and self.method.kind == "adaptive":
            unit = self.space.as_run(self._unit, self._x)
        return History(unit, self.seed, self._cache, self.space.region, self._y, self._pending)

    def known(self, output: str | int = 0) -> tuple[Values, NDArray[Any]]:
        """Return all runs that have one output, whether or not they have the others.

        Parameters
        ----------
        output : str or int, default 0
            The output's name, or its position counted from 0.

        Returns
        -------
        x : ndarray of shape (n, d)
            Those runs' points, in the user's units.
        y : ndarray of shape (n,)
            Their values of the output.

        Raises
        ------
        DesignError
            If no output has this name.
        """
        column = locate([output], self.outputs)[0] if isinstance(output, str) else output
        values = self._y[:, column]
        is_known = np.isfinite(values)
        return self._x[is_known], values[is_known]

    @property
    def _done(self) -> Mask:
        return ~self._pending & np.isfinite(self._y).all(axis=1)

    def _append_pending(self, unit: Floats, x: Values) -> None:
        no_outputs = np.full((len(x), self._y.shape[1]), np.nan)
        self._unit = np.vstack([self._unit, unit])
        self._x = np.vstack([self._x, x])
        self._y = np.vstack([self._y, no_outputs])
        self._pending = np.concatenate([self._pending, np.ones(len(x), dtype=bool)])

    def _store_outputs(self, rows: Ints, outputs: NDArray[Any]) -> None:
        """Give these runs their outputs, in new arrays, since a history that was handed out may hold the old ones."""
        if self._y.shape[1] == 0:
            self._y = np.full((len(self._x), outputs.shape[1]), np.nan)
        self._y = self._y.astype(np.result_type(self._y, outputs))
        self._y[rows] = outputs
        self._pending = self._pending.copy()
        self._pending[rows] = False


def for_sampling(history: History, space: Space) -> History:
    """Return the history with the outputs whose error a method should lower.

    An output that declares `log` is replaced by its logarithm, and one that reports another's noise is left out. A
    solver's code for a failure counts as missing.
    """
    history = replace(history, y=real_results(history.y, space.declared))
    noise_reports = {output.noise for output in space.declared if isinstance(output.noise, str)}
    if not noise_reports and not any(output.log for output in space.declared):
        return history
    names = space.outputs[: history.y.shape[1]]
    columns = [column for column, name in enumerate(names) if name not in noise_reports]
    return replace(history, y=as_modelled(history.y, space.declared)[:, columns])


def as_outputs(y: Any, n: int, names: Sequence[str] = ()) -> NDArray[Any]:
    """Return `y` as a real or complex (n, outputs) array. If it has names, its columns take the order of `names`."""
    y = outputs_by_name(y, names)
    try:
        outputs = as_numbers(y)
    except (TypeError, ValueError) as error:
        raise DesignError(f"Outputs must be numbers, with NaN for a failed run: {error}") from None
    if outputs.ndim == 1:
        # A flat list holds a single run's outputs, or else one output of each run.
        outputs = outputs[None, :] if n == 1 else outputs[:, None]
    if outputs.ndim != 2 or len(outputs) != n or outputs.size == 0:
        raise DesignError(f"y must hold a value or a row for each of {n} points; got shape {np.shape(y)}.")
    return outputs
