"""Reading and writing the tables of a campaign's file, in its latest format."""

import io
import json
import sqlite3
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from doebench.campaign.observations import CurveKey, Observation
from doebench.runs import ENDED, Run, RunEvent, Status, now
from doebench.simulators.curves import Curve

# In the order of the fields of `Run`.
_RUN_COLUMNS = "id, status, unit, inputs, outputs, asked, started, finished, simulator, note, told"


class DamagedRun(Exception):
    """A row of the table of runs does not hold what it should."""


class Transaction:
    """The campaign's tables, within one transaction. `Store.reading` and `Store.writing` give one.

    Attributes
    ----------
    sql : callable
        Executes an SQL statement in this transaction.
    """

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.sql = connection.execute
        # The row of the table `names` that holds the problem's, once it has been looked up.
        self._names_id: int | None = None

    def settings(self) -> dict[str, Any]:
        """Return all the settings, such as the problem, the method and the seed, by their keys."""
        return {key: json.loads(value) for key, value in self.sql("SELECT key, value FROM settings")}

    def set(self, key: str, value: Any) -> None:
        """Store one setting. Its value must be plain data, as for JSON."""
        self.sql("REPLACE INTO settings VALUES (?, ?)", (key, json.dumps(value)))
        if key == "problem":
            self.forget_names()

    def forget_names(self) -> None:
        """Look the problem's names up again when they are next needed, since they may have changed."""
        self._names_id = None

    def runs(self, only: int | None = None) -> list[Run]:
        """Return all runs in the order of their ids, or just the one with the id `only`."""
        if only is None:
            rows = self.sql(f"SELECT {_RUN_COLUMNS} FROM runs ORDER BY id")
        else:
            rows = self.sql(f"SELECT {_RUN_COLUMNS} FROM runs WHERE id = ?", (only,))
        d = len(self.settings()["problem"]["inputs"])
        return [_decode_run(d, *row) for row in rows]

    def counts(self) -> dict[str, int]:
        """Return the number of runs of each status that occurs."""
        return dict(self.sql("SELECT status, count(*) FROM runs GROUP BY status"))

    def put(self, run: Run, event: str = "") -> None:
        """Store a run, in place of any with its id, and add any event to its history. Results go through `record`."""
        unit = json.dumps(run.unit)
        inputs = json.dumps(run.inputs)
        outputs = json.dumps([_encode_number(value) for value in run.outputs])
        row = (run.id, run.status, unit, inputs, outputs, run.asked, run.started, run.finished, run.simulator, run.note)
        if event and self._has_ended(run.id):
            # They are estimates from a result that no longer holds.
            self.clear_checks()
        self.sql(f"REPLACE INTO runs ({_RUN_COLUMNS}) VALUES ({', '.join('?' * 11)})", (*row, json.dumps(run.told)))
        if event:
            entry = (run.id, now(), event, run.status, self._current_names(), inputs, outputs, run.note)
            self.sql("INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", entry)

    def _has_ended(self, run_id: int) -> bool:
        row = self.sql("SELECT status FROM runs WHERE id = ?", (run_id,)).fetchone()
        return row is not None and row[0] in ENDED

    def _current_names(self) -> int:
        """Return the id of the names of the problem's inputs and outputs. Entries of the history share it."""
        if self._names_id is None:
            problem = self.settings()["problem"]
            names = json.dumps([list(problem["inputs"]), problem["outputs"]])
            self.sql("INSERT OR IGNORE INTO names VALUES (NULL, ?)", (names,))
            self._names_id = self.sql("SELECT id FROM names WHERE names = ?", (names,)).fetchone()[0]
        return self._names_id

    def record(self, run: Run, observation: Observation) -> None:
        """Store a run, new or known, with this observation as its result. The problem must have its columns by then."""
        self.put(observation.applied_to(run), observation.event)
        for key, curve in observation.curves.items():
            npy = zlib.compress(_encode_array(np.stack([curve.axis, curve.values])), level=1)
            query = "SELECT npy FROM curves WHERE name = ? AND place = ? AND run = ? ORDER BY entry DESC"
            if self.sql(query, (*key, run.id)).fetchone() != (npy,):
                self.sql("INSERT INTO curves VALUES (NULL, ?, ?, ?, ?, ?)", (run.id, *key, curve.line, npy))

    def history(self, only: int | None = None) -> list[RunEvent]:
        """Return what has been recorded of all runs, or of the one with the id `only`, in the order of its time."""
        names = {id_: json.loads(text) for id_, text in self.sql("SELECT id, names FROM names")}
        query = "SELECT run, time, event, status, names, inputs, outputs, note FROM history"
        rows = (
            self.sql(f"{query} WHERE run = ? ORDER BY entry", (only,)) if only else self.sql(f"{query} ORDER BY entry")
        )
        events = []
        for run_id, time, event, status, names_id, inputs, outputs, note in rows:
            input_names, output_names = names[names_id]
            named_inputs = dict(zip(input_names, json.loads(inputs), strict=False))
            pairs = zip(output_names, json.loads(outputs), strict=False)
            named_outputs = {name: _decode_number(value) for name, value in pairs if value is not None}
            events.append(RunEvent(run_id, time, event, status, named_inputs, named_outputs, note))
        return events

    def end_times(self) -> dict[int, str]:
        """Return when each run's simulation last ended, by its id. A later correction does not change that."""
        return dict(self.sql("SELECT run, time FROM history WHERE event = 'simulated' ORDER BY entry"))

    def curves(self, key: CurveKey) -> dict[int, Curve]:
        """Return each run's latest curve with this key, by the run's id. One that no file gave has the line 0."""
        query = "SELECT run, line, npy, max(entry) FROM curves WHERE name = ? AND place = ? GROUP BY run ORDER BY run"
        curves = {}
        for run_id, line, npy, _ in self.sql(query, key):
            try:
                axis, values = _decode_array(zlib.decompress(npy))
            except (zlib.error, ValueError, EOFError, TypeError):
                raise DamagedRun(f"the curve {key.name} of run {run_id} cannot be read") from None
            curves[run_id] = Curve(axis.real, values, line)
        return curves

    def checks(self, model: str) -> list[dict[str, Any]]:
        """Return the error checks of this type of model, in the order of their numbers of runs."""
        rows = self.sql("SELECT result FROM checks WHERE model = ? ORDER BY runs", (model,))
        return [json.loads(text) for (text,) in rows]

    def put_check(self, model: str, result: dict[str, Any]) -> None:
        """Store an error check, in place of any of this model with as many runs."""
        self.sql("REPLACE INTO checks VALUES (?, ?, ?)", (result["runs"], model, json.dumps(result)))

    def clear_checks(self) -> None:
        """Forget the error checks of all models."""
        self.sql("DELETE FROM checks")

    def cache(self) -> dict[str, Any]:
        """Return the arrays that spare the design method a replay of the runs."""
        rows = self.sql("SELECT key, npy FROM cache WHERE key NOT LIKE 'model %'")
        return {key: _decode_array(npy) for key, npy in rows}

    def put_cache(self, cache: dict[str, Any]) -> None:
        """Store the arrays among these values. A key that starts with ~ is quicker to rebuild, and is left out."""
        for key, value in cache.items():
            if isinstance(value, np.ndarray) and not key.startswith("~"):
                self.sql("REPLACE INTO cache VALUES (?, ?)", (key, _encode_array(value)))

    def clear_cache(self) -> None:
        """Forget the design method's arrays and the models' fits."""
        self.sql("DELETE FROM cache")

    def fitted(self, outputs: str) -> Any:
        """Return what `put_fitted` stored under this key, or None if that is gone or damaged."""
        row = self.sql("SELECT npy FROM cache WHERE key = ?", (f"model {outputs}",)).fetchone()
        if row is None:
            return None
        try:
            return json.loads(str(_decode_array(row[0])))
        except (ValueError, EOFError, TypeError):
            return None

    def put_fitted(self, outputs: str, description: Any) -> None:
        """Store the description of a fit, which is plain data, under a key that stands for its outputs."""
        self.put_cache({f"model {outputs}": np.array(json.dumps(description))})


def _decode_run(d: int, id_: int, status: Status, unit: str, inputs: str, outputs: str, *other_columns: Any) -> Run:
    """Return the run in one row of the table. `d` is the number of inputs that it must have."""
    try:
        point = [float(value) for value in json.loads(unit)]
        numbers = [_decode_number(value) for value in json.loads(outputs)]
        *texts, told = other_columns
        run = replace(Run(id_, status, point, json.loads(inputs), numbers, *texts), told=tuple(json.loads(told)))
        if len(run.unit) == len(run.inputs) == d:
            return run
    except (TypeError, ValueError):
        pass
    raise DamagedRun(f"run {id_} cannot be read")


def _encode_number(value: complex) -> float | list[float] | None:
    """Return an output as strict JSON can hold it: null if it is not finite, and a pair if it is complex."""
    if not np.isfinite(value):
        return None
    if value.imag:
        return [value.real, value.imag]
    return value.real


def _decode_number(stored: float | list[float] | None) -> complex:
    if stored is None:
        return float("nan")
    if isinstance(stored, list):
        return complex(*stored)
    return float(stored)


def _encode_array(array: np.ndarray) -> bytes:
    npy = io.BytesIO()
    np.save(npy, array, allow_pickle=False)
    return npy.getvalue()


def _decode_array(npy: bytes) -> np.ndarray:
    return np.load(io.BytesIO(npy), allow_pickle=False)
