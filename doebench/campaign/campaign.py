"""A design whose runs live in a file, shared between Python, the command line and other processes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from designs import registry
from designs.history import History
from designs.sampling import next_points
from designs.search.candidates.levels import fits
from designs.sequential_design import SequentialDesign
from designs.space.space import Space, Values
from designs.support.arrays import Floats, as_count
from designs.support.errors import DesignError
from designs.support.frames import check_same_rows, output_names
from designs.support.units import check_units
from designs.told_outputs import outputs_with_derivatives
from doebench.campaign import curve_points, setting_aside
from doebench.campaign.observations import Observation
from doebench.campaign.run_costs import Costs, unspent
from doebench.campaign.store import Store
from doebench.campaign.stored_settings import (
    DEFINING_SETTINGS,
    declared_units,
    default_output_names,
    defining_settings,
    settle_outputs,
    settle_units,
)
from doebench.campaign.telling import Telling, find_run, values_of
from doebench.campaign.transaction import Transaction
from doebench.campaign.versions import with_current_versions
from doebench.runs import ENDED, STATUSES, Run, RunEvent, Status, now

# A method replays fewer runs than this quickly, so the file is spared its cache.
_FEWEST_RUNS_TO_CACHE = 500
_MOST_RUNS_AT_ONCE = 1_000_000
_MOST_POINTS_FOR_A_GOAL = 10_000


class Chooser(Protocol):
    """Something that chooses a campaign's runs for a purpose of its own, as a `Goal` does."""

    def check(self, campaign: "Campaign") -> None:
        """Raise a DesignError, before any run is made, if it does not fit the campaign."""

    def choose(self, campaign: "Campaign", count: int) -> Floats:
        """Return up to `count` points of the unit cube, a row each. The campaign's method chooses the rest."""


class Campaign:
    """A sequential design in a file, which holds the problem, the method, the seed and every run.

    Every call is one transaction on the file, so any number of processes may use it at once. `ask` and `tell` are
    those of `SequentialDesign`, and `ask_runs` and `tell_runs` go by id. `Campaign.create` makes a new file.

    Parameters
    ----------
    path : str or Path
        The file of an existing campaign.

    Attributes
    ----------
    path : Path
        The file.
    space : Space
        The problem.
    method_name : str
        The method that chooses the points.
    seed : int
        The method's seed.
    model : str
        The name of the type of surrogate.

    Raises
    ------
    DesignError
        If the file is missing, damaged, no campaign, or of a newer format. It is left as it is.

    Examples
    --------
    >>> import tempfile
    >>> from doebench import Campaign, SequentialDesign, Space
    >>> folder = tempfile.TemporaryDirectory()
    >>> campaign = Campaign.create(f"{folder.name}/sum.db", SequentialDesign(Space.unit(2), "sobol", seed=1))
    >>> x = campaign.ask(3)
    >>> campaign.tell(x[:2], x[:2].sum(axis=1))
    2
    >>> Campaign(f"{folder.name}/sum.db").counts()
    {'done': 2, 'pending': 1, 'failed': 0, 'cancelled': 0}
    >>> folder.cleanup()
    """

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.store = Store(self.path)
        settings = self.settings()
        if not settings.keys() >= set(DEFINING_SETTINGS):
            raise DesignError(f"{path} is damaged: it has lost its settings. Restore it from a copy.")
        self._definition: list[Any] = []
        self._load(settings)

    def _load(self, settings: dict[str, Any]) -> None:
        """Take on the file's problem and method.

        Each transaction that chooses or stores runs calls this, since another process may have changed them.
        """
        definition = [settings[key] for key in DEFINING_SETTINGS]
        if definition == self._definition:
            return
        self.space = Space.from_description(settings["problem"])
        self._definition = definition
        self.seed: int = settings["seed"]
        self.model: str = settings["model"]
        self.method_name: str = settings["method"]
        self._options: dict[str, Any] = settings["options"]
        self._cache: dict[str, Any] | None = None
        self._method_reads_outputs = registry.reads_outputs(self.method_name)

    def refresh(self) -> None:
        """Read the problem, the method and the model again, in case another process has changed them."""
        self._load(self.settings())

    @contextmanager
    def together(self) -> Iterator[None]:
        """Make this thread's calls within a `with` block one transaction: all of them take effect, or none.

        Other writers wait until the block ends, so keep it short.

        Yields
        ------
        None
            Nothing.
        """
        try:
            with self.store.writing() as transaction:
                self._load(transaction.settings())
                yield
        except BaseException:
            # A change of the problem may just have been undone.
            self.refresh()
            raise

    @classmethod
    def create(
        cls, path: str | Path, design: SequentialDesign, model: str = "emulator", units: Mapping[str, str] | None = None
    ) -> "Campaign":
        """Start a campaign in a new file.

        Parameters
        ----------
        path : str or Path
            The file to make.
        design : SequentialDesign
            The problem, the method and the seed. Any runs that it already has are stored too.
        model : str, default "emulator"
            The name of the type of surrogate, such as "emulator", "kriging" or "auto".
        units : mapping of str to str, optional
            The units of inputs or outputs, by name, as for `set_units`.

        Returns
        -------
        Campaign
            The new campaign.

        Raises
        ------
        DesignError
            If the file exists, the method or the model is not one of doebench's, or an input or output is named `id`
            or `status`.
        """
        space = design.space
        history = design.history
        settings = defining_settings(Path(path), design, model)
        output_count = history.y.shape[1]
        if output_count:
            settings["problem"]["outputs"] = design.outputs or default_output_names(space, output_count)
        check_units(declared_units(space), units or {})
        settings["units"] = dict(units or {}) | declared_units(space)
        settings["versions"] = with_current_versions([], 1)

        time = now()
        runs = []
        observations = {}
        for row, inputs in enumerate(space.typed_rows(design.all_points)):
            run = Run(row + 1, "pending", history.x[row].tolist(), inputs, [], time)
            runs.append(run)
            if not history.pending[row]:
                observations[run.id] = Observation.new(inputs, history.y[row].tolist())
        Store.create(Path(path), settings, runs, observations)
        return cls(path)

    def settings(self) -> dict[str, Any]:
        """Return the file's settings as plain data, by their keys. docs/campaigns.md lists them."""
        with self.store.reading() as transaction:
            return transaction.settings()

    @property
    def outputs(self) -> list[str]:
        """The names of the outputs: the problem's, or else those of the first results. Empty until either is known."""
        return self.settings()["problem"]["outputs"]

    @property
    def units(self) -> dict[str, str]:
        """The units that a file, a simulator or the user has stated, by the name of the input or output."""
        return self.settings().get("units", {})

    @property
    def versions(self) -> list[dict[str, Any]]:
        """The versions of doebench and its libraries, each set with the id of the first run that it chose."""
        return self.settings().get("versions", [])

    def runs(self, *statuses: Status) -> list[Run]:
        """List the runs.

        Parameters
        ----------
        *statuses : {"pending", "done", "failed", "cancelled", "aside"}
            Only the runs with one of these. By default, all.

        Returns
        -------
        list of Run
            The runs, in the order of their ids.
        """
        with self.store.reading() as transaction:
            return [run for run in transaction.runs() if not statuses or run.status in statuses]

    def run_history(self, *ids: int) -> list[RunEvent]:
        """List all that has happened to some runs. A correction or a rereading adds to this, and erases nothing.

        Parameters
        ----------
        *ids : int
            The runs' ids. By default, all.

        Returns
        -------
        list of RunEvent
            The events, run by run, and the oldest first.

        Raises
        ------
        DesignError
            If an id is unknown.
        """
        with self.store.reading() as transaction:
            runs = {run.id: run for run in transaction.runs()}
            recorded = transaction.history()
        events: dict[int, list[RunEvent]] = {}
        for run in [find_run(runs, run_id) for run_id in ids or runs]:
            times = {"asked": run.asked, "started": run.started}
            events[run.id] = [RunEvent(run.id, at, what, "pending", {}, {}, None) for what, at in times.items() if at]
        for event in recorded:
            events.get(event.id, []).append(event)
        return [event for of_a_run in events.values() for event in of_a_run]

    def counts(self) -> dict[str, int]:
        """Return the numbers of runs that are "done", "pending", "failed" and "cancelled", and any "aside"."""
        with self.store.reading() as transaction:
            return dict.fromkeys(STATUSES, 0) | transaction.counts()

    def costs(self) -> Costs | None:
        """Return what a run costs at each fidelity and what has been `spent`, or None if the problem has none."""
        with self.store.reading() as transaction:
            return self._costs(transaction, transaction.runs())

    def _costs(self, transaction: Transaction, runs: list[Run]) -> Costs | None:
        return Costs.of(self.space, runs, transaction.end_times()) if self.space.fidelity else None

    def design(self) -> SequentialDesign:
        """Return a copy in memory, which goes on exactly as the campaign would."""
        runs = self.runs("pending", *ENDED)
        design = SequentialDesign(self.space, self.method_name, self.seed, **self._options)
        design.restore(self.history(runs), self._input_values(runs))
        return design

    def history(self, runs: Sequence[Run] | None = None) -> History:
        """Give the runs as a design method sees them: as arrays, in the unit cube, and without cancelled ones.

        Parameters
        ----------
        runs : sequence of Run, optional
            The runs to take. By default, all of the campaign's.

        Returns
        -------
        History
            A row for each run. Its outputs are NaN while it is pending, and if it failed. A run that is set aside is
            given as pending, so that its point is avoided and is no failure.
        """
        if runs is None:
            runs = self.runs()
        runs = [run for run in runs if run.status != "cancelled"]
        runs = [replace(run, status="pending", outputs=[]) if run.status == "aside" else run for run in runs]
        output_count = max((len(run.outputs) for run in runs), default=0)
        no_result = [np.nan] * output_count
        y = np.array([run.outputs or no_result for run in runs]).reshape(len(runs), output_count)
        x = np.array([run.unit for run in runs], dtype=float).reshape(len(runs), self.space.d)
        if self._method_reads_outputs:
            # The outputs belong to the point that was really run, and not to the one that was asked for.
            x = self.space.as_run(x, self._input_values(runs))
        pending = np.array([run.status == "pending" for run in runs], dtype=bool)
        return History(x, self.seed, self._cache, self.space.region, y, pending)

    def set_units(self, stated: Mapping[str, str]) -> None:
        """State the units of inputs or outputs. Files must then agree, and a simulator's prefixes are converted.

        Parameters
        ----------
        stated : mapping of str to str
            Units by name, such as ``{"stress": "MPa"}``.

        Raises
        ------
        DesignError
            If a name is unknown, or already has another unit.
        """
        with self.store.writing() as transaction:
            settle_units(transaction, self.space, stated)

    def ask(self, n: int = 1, goal: Chooser | None = None, max_cost: float | None = None) -> Values:
        """Choose the next points. They are pending until their results are told.

        Parameters
        ----------
        n : int, default 1
            How many points.
        goal : Goal, optional
            A question for which to choose them. The campaign's method chooses those that the goal cannot.
        max_cost : float, optional
            For a problem with fidelities, the most that all the campaign's runs may cost, the earlier ones included.
            There are then fewer than `n` points once no further run fits.

        Returns
        -------
        ndarray of shape (n, inputs)
            The points, in your units.
        """
        # As a `SequentialDesign` does, it gives points of the unit cube as they are.
        runs = self._ask(n, goal, max_cost, rounded=not self.space.is_unit_cube)
        return self._input_values(runs)

    def ask_runs(
        self,
        n: int = 1,
        simulator: str | None = None,
        replicates: int = 1,
        goal: Chooser | None = None,
        max_cost: float | None = None,
    ) -> list[Run]:
        """Choose the next points, and give them as pending runs, whose numbers are short enough for any solver.

        Parameters
        ----------
        n : int, default 1
            How many points.
        simulator : str, optional
            The label of the simulator that will make the runs. `run` takes on the pending runs that have one.
        replicates : int, default 1
            How many runs each point gets.
        goal : Goal, optional
            A question for which to choose the points. The campaign's method chooses those that the goal cannot.
        max_cost : float, optional
            As for `ask`.

        Returns
        -------
        list of Run
            The ``n * replicates`` new runs. The replicates of a point follow each other.
        """
        return self._ask(
            n, goal, max_cost, rounded=True, simulator=simulator, replicates=as_count("replicates", replicates)
        )

    def _ask(
        self,
        n: int,
        goal: Chooser | None,
        max_cost: float | None,
        rounded: bool,
        simulator: str | None = None,
        replicates: int = 1,
    ) -> list[Run]:
        """Choose and store new runs. The method chooses under the write lock, so that no point is given twice."""
        count = as_count("n", n)
        if count * replicates > _MOST_RUNS_AT_ONCE:
            raise DesignError(f"A campaign takes at most {_MOST_RUNS_AT_ONCE:,} new runs at a time. Ask for fewer.")
        self.refresh()
        if goal and count > _MOST_POINTS_FOR_A_GOAL:
            raise DesignError(f"At most {_MOST_POINTS_FOR_A_GOAL:,} runs are chosen for a question at a time.")
        definition_for_goal = self._definition
        goal_points = goal.choose(self, count) if goal else None
        with self.store.writing() as transaction:
            self._load(transaction.settings())
            # A goal chooses without the lock, so another process may have changed the problem meanwhile.
            if self._definition != definition_for_goal:
                goal_points = None
            if self._cache is None:
                self._cache = transaction.cache()
            runs = transaction.runs()
            costs = self._costs(transaction, runs)
            budget = unspent(self.space, costs, max_cost) / replicates
            points = np.repeat(self._next_points(runs, count, goal_points, costs, budget), replicates, axis=0)
            first_id = runs[-1].id + 1 if runs else 1
            new_runs = self._as_pending_runs(points, first_id, rounded, simulator)
            for run in new_runs:
                transaction.put(run)
            transaction.set("versions", with_current_versions(transaction.settings().get("versions", []), first_id))
            if len(runs) >= _FEWEST_RUNS_TO_CACHE:
                transaction.put_cache(self._cache)
        return new_runs

    def _next_points(
        self, runs: list[Run], count: int, goal_points: Floats | None, costs: Costs | None, budget: float
    ) -> Floats:
        """Return `count` points, if they fit the budget: the goal's that are not taken yet, and then the method's."""
        method = registry.build(self.method_name, self._options)
        history = self.history(runs)
        points = history.x[:0]
        if goal_points is not None and len(goal_points):
            points = goal_points[~history.has(goal_points)]
        if costs:
            cumulative = np.cumsum(np.take(costs.of_a_run, self.space.levels_of(points)))
            affordable = sum(fits(total, budget) for total in cumulative)
            if affordable < len(points):
                # What is left is not spent on runs that the question has not asked for.
                return points[:affordable]
            budget -= cumulative[-1] if len(points) else 0
        if len(points) >= count:
            return points
        if len(points):
            history = history.with_pending(points)
        of_a_run = costs.of_a_run if costs else ()
        return np.vstack([points, next_points(method, history, self.space, count - len(points), of_a_run, budget)])

    def _as_pending_runs(self, points: Floats, first_id: int, rounded: bool, simulator: str | None) -> list[Run]:
        values = self.space.proposed(points) if rounded else self.space.from_unit(points)
        time = now()
        return [
            Run(first_id + row, "pending", points[row].tolist(), inputs, [], time, simulator=simulator)
            for row, inputs in enumerate(self.space.typed_rows(values))
        ]

    def tell(self, x: Any, y: Any, force: bool = False, gradients: Any = None) -> int:
        """Record results by their points: all of them, or none. `tell_runs` has the rules and the errors.

        Parameters
        ----------
        x : array_like of shape (runs, inputs), DataFrame or mapping
            The points that were run, in your units. They may be rounded, and need not have been asked for.
        y : array_like of shape (runs,) or (runs, outputs), DataFrame or mapping
            The outputs. NaN marks one that is missing, and a run with none has failed.
        force : bool, default False
            Whether a result replaces an earlier one at its point. By default it is kept as a replicate.
        gradients : array_like of shape (runs, inputs) or (runs, outputs, inputs), optional
            The derivatives of the outputs that declare a `gradient`, with NaN for those that are unknown. They may
            also be columns of `y`, with names such as ``dlift/dwidth``.

        Returns
        -------
        int
            How many of the results were new.
        """
        points = self.space.as_rows(x)
        check_same_rows(x, y)
        check_same_rows(x, gradients)
        return self.tell_runs([None] * len(points), y, force, points=points, gradients=gradients)

    def tell_runs(
        self,
        ids: Sequence[int | None],
        y: Any,
        force: bool = False,
        points: Values | None = None,
        names: Sequence[str] = (),
        units: Mapping[str, str] | None = None,
        gradients: Any = None,
    ) -> int:
        """Record results by their runs' ids: all of them, or none.

        The same result twice is harmless. A different one is refused for an id, and is a replicate for a point.

        Parameters
        ----------
        ids : sequence of int or None
            The run of each result. With None, the run is found by its point, or added.
        y : array_like of shape (runs,) or (runs, outputs), DataFrame or mapping
            The outputs. NaN marks one that is missing, and a run with none has failed.
        force : bool, default False
            Whether a result replaces an earlier one, and whether points far from those asked for are accepted.
        points : array_like of shape (runs, inputs), optional
            What was really run, in your units. By default, what was asked for.
        names : sequence of str, optional
            Names for the outputs, if the campaign has none yet.
        units : mapping of str to str, optional
            The units of inputs or outputs, by name, as for `set_units`.
        gradients : array_like, optional
            As for `tell`.

        Returns
        -------
        int
            How many of the results were new.

        Raises
        ------
        DesignError
            If an id is unknown, the outputs or units are not the campaign's, or a result needs `force`.
        """
        check_same_rows(ids, y)
        with self.store.writing() as transaction:
            settings = transaction.settings()
            self._load(settings)
            known_names = settings["problem"]["outputs"] or names
            results = outputs_with_derivatives(self.space, y, len(ids), known_names, gradients).tolist()
            settle_outputs(transaction, self.space, len(results[0]), names or output_names(y))
            settle_units(transaction, self.space, units or {})
            told_points = None if points is None else self.space.as_rows(points)
            self._load(transaction.settings())
            telling = Telling(self.space, transaction.runs(), list(ids), told_points, force)
            telling.record(results)
            for run_id, observation in curve_points.within_stored_curves(transaction, telling.observations).items():
                transaction.record(telling.changed[run_id], observation)
        telling.announce()
        return len(telling.changed)

    def cancel(self, ids: Sequence[int]) -> None:
        """Give up pending runs, so that their points may be proposed again. A late result is still accepted.

        Parameters
        ----------
        ids : sequence of int
            The runs' ids.

        Raises
        ------
        DesignError
            If an id is unknown, or its run has finished. Then none is cancelled.
        """
        with self.store.writing() as transaction:
            runs = {run.id: run for run in transaction.runs()}
            for run in [find_run(runs, run_id) for run_id in ids]:
                if run.status in ENDED:
                    raise DesignError(f"Run {run.id} is {run.status}, not pending. Nothing was cancelled.")
                transaction.put(replace(run, status="cancelled"), "cancelled" if run.status == "pending" else "")

    def set_aside(self, ids: Sequence[int], reason: str) -> None:
        """Leave finished runs out of the model and the answers. They keep their values, and get the status "aside".

        Parameters
        ----------
        ids : sequence of int
            The runs' ids.
        reason : str
            Why they should not count. It becomes their note.

        Raises
        ------
        DesignError
            If an id is unknown, or its run has no result. Then none is set aside.
        """
        with self.store.writing() as transaction:
            setting_aside.set_aside(transaction, ids, reason)

    def bring_back(self, ids: Sequence[int]) -> None:
        """Let runs that were set aside count again.

        Parameters
        ----------
        ids : sequence of int
            The runs' ids.

        Raises
        ------
        DesignError
            If an id is unknown, or its run is not set aside. Then none is brought back.
        """
        with self.store.writing() as transaction:
            setting_aside.bring_back(transaction, ids)

    def update(
        self, id_: int, unless: Sequence[Status] = (), result: Sequence[complex] | None = None, **changes: Any
    ) -> None:
        """Change one run, without the checks that `tell_runs` makes.

        Parameters
        ----------
        id_ : int
            The run's id.
        unless : sequence of str, optional
            Do nothing if the run has meanwhile got one of these statuses.
        result : sequence of float or complex, optional
            Outputs to record as its result.
        **changes : object
            New values of the fields of `Run`.
        """
        with self.store.writing() as transaction:
            (run,) = transaction.runs(id_)
            if run.status in unless:
                return
            if result is not None:
                self._record(transaction, run, Observation.new(run.inputs, result))
                (run,) = transaction.runs(id_)
            changed = replace(run, **changes)
            event = "reopened" if changed.status == "pending" else "updated"
            transaction.put(changed, event if changes.keys() & {"status", "inputs", "outputs"} else "")

    def record(self, run_id: int, observation: Observation, unless: Sequence[Status] = ()) -> None:
        """Store a run's result in place of any that it has, without the checks that `tell_runs` makes.

        Parameters
        ----------
        run_id : int
            The run's id.
        observation : Observation
            What was run, and what came of it.
        unless : sequence of str, optional
            Do nothing if the run has meanwhile got one of these statuses.
        """
        with self.store.writing() as transaction:
            (run,) = transaction.runs(run_id)
            if run.status not in unless:
                self._record(transaction, run, observation)

    def _record(self, transaction: Transaction, run: Run, observation: Observation) -> None:
        if observation.outputs:
            settle_outputs(transaction, self.space, len(observation.outputs))
        transaction.record(run, observation)

    def name_points(self, axes: Mapping[str, Sequence[float]]) -> None:
        """Turn curves into outputs, one for each point of the curve's axis, unless another run already has.

        Parameters
        ----------
        axes : mapping of str to sequence of float
            The axis of each curve, by the curve's name. A long one is thinned to the curve's number of `points`.
        """
        with self.store.writing() as transaction:
            self._load(transaction.settings())
            curves = [output for output in self.space.declared if output.name in axes]
            points = {curve.name: curve_points.points_for(curve, axes[curve.name]) for curve in curves}
            if points:
                curve_points.set_points(transaction, self.space, points)
            self._load(transaction.settings())

    def _input_values(self, runs: Sequence[Run]) -> Values:
        return values_of(self.space, [run.inputs for run in runs])
