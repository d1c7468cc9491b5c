"""A design that grows in the user's own loop: ask for points, run them, and tell the results."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs import registry
from designs.contracts import Growing
from designs.history import SAME_POINT, History
from designs.sampling import checked_budget, next_points
from designs.space.matching import Matcher
from designs.space.space import Space, Values
from designs.support.arrays import Floats, Ints, Mask, as_count
from designs.support.errors import DesignError, note
from designs.support.frames import check_same_rows, output_names
from designs.support.names import locate
from designs.support.seeds import Seed, resolve_seed
from designs.told_outputs import outputs_with_derivatives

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

    def ask(self, n: int = 1, max_cost: float | None = None) -> Floats:
        """Propose new points. They are pending until their outputs are told, and later points keep away from them.

        Parameters
        ----------
        n : int, default 1
            The number of points.
        max_cost : float, optional
            For a problem with fidelities, the most that all runs may cost, the earlier ones included. There are then
            fewer than `n` points once no further run fits.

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
        unit = next_points(self.method, self.history, self.space, as_count("n", n), budget=self._unspent(max_cost))
        x = self.space.from_unit(unit) if self.space.is_unit_cube else self.space.proposed(unit)
        self._append_pending(unit, x)
        return x

    def _unspent(self, max_cost: float | None) -> float:
        if max_cost is None:
            return math.inf
        fidelity = self.space.fidelity
        if fidelity is None or fidelity.cost is None:
            raise DesignError("max_cost needs an input with fidelities, and the cost of each.")
        return checked_budget(max_cost) - float(np.take(fidelity.cost, self.space.levels_of(self._unit)).sum())

    def tell(self, x: Any, y: Any, gradients: Any = None) -> None:
        """Record the outputs of runs.

        Points may come in any order, and need not have been asked for. One that is a pending point rounded, as by a
        spreadsheet, is taken for that run. Columns that have names are matched by name.

        Parameters
        ----------
        x : array_like of shape (n, d) or (d,), or DataFrame
            The points that were run, in the user's units.
        y : array_like of shape (n,) or (n, outputs), or DataFrame
            A value or a row for each point, real or complex. NaN marks an output that a run failed to give.
        gradients : array_like of shape (n, d) or (n, outputs, d), optional
            The derivatives of the outputs that declare a `gradient`, with NaN for those that are unknown. They may
            also be columns of `y`, with names such as ``dlift/dwidth``.

        Raises
        ------
        DesignError
            If the shapes or names do not fit the problem or the earlier runs. Nothing is then recorded.
        """
        points = self.space.as_rows(x)
        check_same_rows(x, y)
        check_same_rows(x, gradients)
        outputs = outputs_with_derivatives(self.space, y, len(points), self.outputs, gradients)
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
        y = self.space.derivatives.values_in(self._y[self._done])
        return y.reshape(-1) if y.shape[1] <= 1 else y

    @property
    def gradients(self) -> NDArray[Any] | None:
        """The derivatives at the runs in `x`, as `Emulator.fit` takes them, or None if no output declares any."""
        gradients = self.space.derivatives.gradients_in(self._y[self._done])
        return gradients[:, 0] if gradients is not None and gradients.shape[1] == 1 else gradients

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
        return ~self._pending & np.isfinite(self.space.derivatives.values_in(self._y)).all(axis=1)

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
