"""A design whose runs live in a file, shared between Python, the command line and other processes."""

from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from designs import registry
from designs.arrays import as_count
from designs.errors import DesignError
from designs.history import SAME_POINT, History
from designs.names import folded
from designs.sequential_design import SequentialDesign, as_outputs
from designs.space.space import Space, Values
from doebench.campaign.store import Store, Transaction
from doebench.runs import STATUSES, Run, Status, now

# Replay is quick below this many runs, so the file is spared a cache.
_CACHE_FROM = 500
_RESERVED = ("id", "status")


class Campaign:
    """Every call is one transaction on the file, so any number of processes may use it at once.

    `ask` and `tell` are those of `SequentialDesign`; `ask_runs` and `tell_runs` go by id.
    """

    def __init__(self, path: str | Path) -> None:
        self.path, self.store = Path(path), Store(Path(path))
        with self.store.reading() as transaction:
            settings = transaction.settings()
        if not {"problem", "method", "options", "seed", "model"} <= settings.keys():
            raise DesignError(f"{path} is damaged: it has lost its settings. Restore it from a copy.")
        self.space = Space.from_description(settings["problem"])
        self.seed, self.model = settings["seed"], settings["model"]
        self.method_name: str = settings["method"]
        self._options: dict[str, Any] = settings["options"]
        self._cache: dict[str, Any] | None = None

    @classmethod
    def create(cls, path: str | Path, design: SequentialDesign, model: str = "auto") -> "Campaign":
        """Store a design, new or under way. An existing file is never replaced."""
        from designs.surrogates import catalogue

        catalogue.module_of(model)
        method, space, history = design.method, design.space, design.history
        if method.name not in registry.method_files() or registry.find(method.name) is not type(method):
            raise DesignError(
                f"A campaign stores its method by name, so it takes only those of `doebench methods`. "
                f"Use {method.name} "
                "through SequentialDesign, or add its file to a clone of doebench and install that."
            )
        for name in [*space.names, *space.outputs]:
            if folded(name) in _RESERVED:
                raise DesignError(f"A campaign's tables have a column {folded(name)!r} of their own. Rename {name!r}.")
        problem = space.describe()
        if history.y.shape[1]:
            problem["outputs"] = _output_names(space, history.y.shape[1])
        # Every option is stored, so that a later change of defaults cannot alter the campaign.
        options = {field.name: getattr(method, field.name) for field in fields(method)}
        settings = {"problem": problem, "method": method.name, "options": options, "seed": design.seed, "model": model}
        time, runs = now(), []
        for row, inputs in enumerate(space.typed_rows(design.all_points)):
            run = Run(row + 1, "pending", history.x[row].tolist(), inputs, [], time)
            runs.append(run if history.pending[row] else _with_result(run, history.y[row].tolist()))
        Store.create(Path(path), settings, runs)
        return cls(path)

    @property
    def outputs(self) -> list[str]:
        """Their names: the problem's, or else those of the first results."""
        with self.store.reading() as transaction:
            return transaction.settings()["problem"]["outputs"]

    def runs(self, *statuses: Status) -> list[Run]:
        """All runs, or those with one of these statuses."""
        with self.store.reading() as transaction:
            return [run for run in transaction.runs() if run.status in (statuses or STATUSES)]

    def counts(self) -> dict[str, int]:
        with self.store.reading() as transaction:
            return dict.fromkeys(STATUSES, 0) | dict(
                transaction.sql("SELECT status, count(*) FROM runs GROUP BY status")
            )

    def design(self) -> SequentialDesign:
        """A copy in memory, which goes on exactly as the campaign would."""
        runs = self.runs("pending", "done", "failed")
        design = SequentialDesign(self.space, self.method_name, self.seed, **self._options)
        design.restore(self.history(runs), self._values(runs))
        return design

    def history(self, runs: Sequence[Run] | None = None) -> History:
        runs = [run for run in (self.runs() if runs is None else runs) if run.status != "cancelled"]
        width = max((len(run.outputs) for run in runs), default=0)
        y = np.array([run.outputs if run.status == "done" else [np.nan] * width for run in runs]).reshape(
            len(runs), width
        )
        x = np.array([run.unit for run in runs], dtype=float).reshape(len(runs), self.space.d)
        pending = np.array([run.status == "pending" for run in runs], dtype=bool)
        return History(x, self.seed, self._cache, self.space.region, y, pending)

    def ask(self, n: int = 1) -> Values:
        return self._values(self.ask_runs(n))

    def ask_runs(self, n: int = 1, simulator: str | None = None) -> list[Run]:
        """n new runs, pending until told. The write lock is held while they are chosen, so none is given twice."""
        count, method = as_count("n", n), registry.build(self.method_name, self._options)
        with self.store.writing() as transaction:
            runs = transaction.runs()
            self._cache = transaction.cache() if self._cache is None else self._cache
            unit = method.extend(self.history(runs), count)
            first, time = _next_id(runs), now()
            inputs = self.space.typed_rows(self.space.from_unit(unit))
            new = [
                Run(first + k, "pending", unit[k].tolist(), inputs[k], [], time, simulator=simulator)
                for k in range(count)
            ]
            for run in new:
                transaction.put(run)
            if len(runs) >= _CACHE_FROM:
                transaction.put_cache(self._cache)
        return new

    def tell(self, x: Any, y: Any, force: bool = False) -> int:
        """Results by their points, which need not have been asked for. See `tell_runs`."""
        points = self.space.as_rows(x)
        return self.tell_runs([None] * len(points), y, force, points=points)

    def tell_runs(
        self,
        ids: Sequence[int | None],
        y: Any,
        force: bool = False,
        points: Values | None = None,
        names: Sequence[str] = (),
    ) -> int:
        """Record all the results or none, and return how many were new. NaN marks a failed run.

        The same result twice is harmless; a different one is refused unless forced. A row of `points` finds the
        run whose id is None, and is checked against any other. `names` names the outputs if nothing has yet.
        """
        results = as_outputs(y, len(ids)).tolist()
        with self.store.writing() as transaction:
            self._fix_outputs(transaction, len(results[0]), names)
            runs, changed = {run.id: run for run in transaction.runs()}, 0
            finder = None if points is None else _Finder(self.space, list(runs.values()), points)
            for row, (id_, outputs) in enumerate(zip(ids, results, strict=True)):
                run = finder.run_for(row, id_, runs, force) if finder else _known(runs, id_)
                told = _with_result(run, outputs)
                if run.status in ("done", "failed") and _same_result(run, told):
                    continue
                if run.status in ("done", "failed") and not force:
                    had = f"has the result {', '.join(map(str, run.outputs))}" if run.status == "done" else "has failed"
                    raise DesignError(f"Run {run.id} already {had}. Nothing was recorded; --force replaces it.")
                runs[run.id], changed = told, changed + 1
                transaction.put(told)
        return changed

    def cancel(self, ids: Sequence[int]) -> None:
        """Give up pending runs, so that their places may be proposed again. A late result is still accepted."""
        with self.store.writing() as transaction:
            runs = {run.id: run for run in transaction.runs()}
            for run in [_known(runs, id_) for id_ in ids]:
                if run.status in ("done", "failed"):
                    raise DesignError(f"Run {run.id} is {run.status}, not pending. Nothing was cancelled.")
                transaction.put(replace(run, status="cancelled"))

    def update(
        self, id_: int, unless: Sequence[Status] = (), result: Sequence[complex] | None = None, **changes: Any
    ) -> None:
        """Change one run's fields, or record its result, unless it has meanwhile got one of these statuses."""
        with self.store.writing() as transaction:
            (run,) = transaction.runs(id_)
            if run.status not in unless:
                if result:
                    self._fix_outputs(transaction, len(result), ())
                transaction.put(replace(run if result is None else _with_result(run, result), **changes))

    def _values(self, runs: Sequence[Run]) -> Values:
        return self.space.as_values(
            np.array([run.inputs for run in runs], dtype=object).reshape(len(runs), self.space.d)
        )

    def _fix_outputs(self, transaction: Transaction, count: int, names: Sequence[str]) -> None:
        problem = transaction.settings()["problem"]
        if not problem["outputs"]:
            transaction.set("problem", problem | {"outputs": list(names) or _output_names(self.space, count)})
        elif len(problem["outputs"]) != count:
            raise DesignError(
                f"A result needs {len(problem['outputs'])} outputs, {', '.join(problem['outputs'])}; got {count}."
            )


class _Finder:
    """Matches told points to runs."""

    def __init__(self, space: Space, runs: list[Run], points: Values) -> None:
        self.inputs, self.told = space.typed_rows(points), space.to_unit(points)
        self.ids = [run.id for run in runs]
        self.known = space.to_unit(np.array([run.inputs for run in runs], dtype=object).reshape(len(runs), space.d))

    def run_for(self, row: int, id_: int | None, runs: dict[int, Run], force: bool) -> Run:
        gaps = np.abs(self.known - self.told[row]).max(axis=1)
        if id_ is not None:
            run = _known(runs, id_)
            # Spreadsheets round, but a gap this wide is another campaign's file, or one column sorted alone.
            if gaps[self.ids.index(id_)] > 0.02 and not force:
                raise DesignError(
                    f"Run {id_} has the inputs {run.inputs}, not {self.inputs[row]}. Nothing was recorded."
                )
            return run
        same = [runs[self.ids[at]] for at in np.flatnonzero(gaps <= SAME_POINT)]
        if same:
            return min(same, key=lambda run: run.status != "pending")
        self.ids.append(self.ids[-1] + 1 if self.ids else 1)
        self.known = np.vstack([self.known, self.told[row]])
        return Run(self.ids[-1], "pending", self.told[row].tolist(), self.inputs[row], [], now())


def _known(runs: dict[int, Run], id_: int | None) -> Run:
    if id_ is None or id_ not in runs:
        raise DesignError(f"There is no run {id_}; the campaign has {len(runs)}. Nothing was changed.")
    return runs[id_]


def _next_id(runs: list[Run]) -> int:
    return runs[-1].id + 1 if runs else 1


def _with_result(run: Run, outputs: Sequence[complex]) -> Run:
    done = len(outputs) > 0 and bool(np.isfinite(outputs).all())
    return replace(run, status="done" if done else "failed", outputs=list(outputs), finished=now(), note=None)


def _same_result(a: Run, b: Run) -> bool:
    """To the 15 digits that a spreadsheet keeps."""
    return a.status == b.status and (a.status == "failed" or np.allclose(a.outputs, b.outputs, rtol=1e-14, atol=0))


def _output_names(space: Space, count: int) -> list[str]:
    stem = next(stem for stem in ("y", "output", "_output") if not any(name.startswith(stem) for name in space.names))
    return list(space.outputs) or ([stem] if count == 1 else [f"{stem}{k + 1}" for k in range(count)])
