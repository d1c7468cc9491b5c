"""The loop: sample, simulate, fit, measure, and stop when the model is good enough."""

import math
import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from designs.arrays import as_count
from designs.errors import DesignError
from doebench.campaign.campaign import Campaign
from doebench.campaign.stops import Check, Stop, check_is_due
from doebench.locks import require_locks, try_lock
from doebench.runs import Run, now
from doebench.simulators import Command, Interrupted, PythonFunction, SimulationFailed, Simulator

# So many failures in a row, before any success, point to the set-up and not to the inputs.
_HOPELESS = 5


@dataclass
class Progress:
    """What a display shows."""

    done: int = 0
    failed: int = 0
    running: int = 0
    checks: list[Check] = field(default_factory=list)
    # The latest event, in words.
    event: str = ""


@dataclass(frozen=True)
class Outcome:
    # target, rimse, cv, max-runs, max-time, exhausted or failing.
    reason: str
    message: str
    progress: Progress


def run(
    campaign: Campaign,
    simulator: Simulator | Callable[..., Any] | str,
    stop: Stop,
    jobs: int = 1,
    retries: int = 0,
    take_pending: bool = False,
    watch: Callable[[Progress], None] = lambda progress: None,
) -> Outcome:
    """Keep `jobs` runs in flight until `stop` is met; those in flight then finish. Call it again to carry on.

    Runs that were asked for by hand may be under way elsewhere, so they are left alone unless `take_pending`.
    """
    require_platform()
    if not isinstance(simulator, Simulator):
        simulator = Command(simulator) if isinstance(simulator, str) else PythonFunction(simulator)
    simulator.check(campaign.space)
    loop = _Loop(campaign, simulator, stop, as_count("jobs", jobs), as_count("retries", retries, 0), watch)
    with _sole_runner(loop.folder):
        try:
            return loop.run(take_pending)
        finally:
            loop.stop_workers()


def require_platform() -> None:
    require_locks("`run`", " `ask` and `tell` work without them.")


@contextmanager
def _sole_runner(folder: Path) -> Iterator[None]:
    folder.mkdir(exist_ok=True)
    with (folder / ".lock").open("w") as lock:
        if not try_lock(lock):
            raise DesignError("Another `doebench run` is driving this campaign. Use its --jobs for more at once.")
        yield


class _Loop:
    def __init__(
        self,
        campaign: Campaign,
        simulator: Simulator,
        stop: Stop,
        jobs: int,
        retries: int,
        watch: Callable[[Progress], None],
    ) -> None:
        self.campaign, self.simulator, self.stop, self.jobs, self.retries, self.watch = (
            campaign,
            simulator,
            stop,
            jobs,
            retries,
            watch,
        )
        self.folder = campaign.path.with_name(f"{campaign.path.name}.runs")
        self.workers: dict[int, threading.Thread] = {}
        self.ended: queue.SimpleQueue[tuple[Run, str | BaseException]] = queue.SimpleQueue()
        self.stopping, self.progress, self.started = threading.Event(), Progress(), time.monotonic()
        self.failures: list[str] = []
        self.succeeded = False

    def run(self, take_pending: bool) -> Outcome:
        from designs.surrogates import catalogue

        if self.stop.rule == "rimse" and not catalogue.find(self.campaign.model).has_std:
            raise DesignError(
                f"The RIMSE rule needs a model with an uncertainty, which {self.campaign.model} lacks. Use cv."
            )
        with self.campaign.store.reading() as transaction:
            self.progress.checks = transaction.checks(self.campaign.model)
        waiting, reason = self._resumed(take_pending), None
        while True:
            counts = self.campaign.counts()
            self.progress.done, self.progress.failed = counts["done"], counts["failed"]
            reason = reason or self._reason()
            room = min(self.jobs, (self.stop.max_runs or math.inf) - counts["done"] - counts["failed"]) - len(
                self.workers
            )
            # A run that was begun before a kill may have its result ready, so it is never abandoned.
            begun = [run for run in waiting if run.started and (reason is None or reason[0] != "failing")]
            starting = begun[: max(self.jobs - len(self.workers), 0)] or (
                [] if reason else waiting[: max(int(room), 0)]
            )
            waiting = [run for run in waiting if run not in starting]
            free = min(
                room - len(starting), self.campaign.space.region.size - sum(counts.values()) + counts["cancelled"]
            )
            if reason is None and not waiting and free > 0:
                starting += self.campaign.ask_runs(int(free), self.simulator.label)
            for each in starting:
                self.workers[each.id] = threading.Thread(target=self._work, args=(each,), daemon=True)
                self.workers[each.id].start()
            self.progress.running = len(self.workers)
            self.watch(self.progress)
            if not self.workers:
                self._check(final=True)
                return Outcome(
                    *(reason or ("exhausted", "every run that the problem allows has been made")), self.progress
                )
            self._collect()

    def stop_workers(self) -> None:
        self.stopping.set()
        for worker in self.workers.values():
            # A Python function cannot be told to end, so it gets only the time to record a result that it has.
            worker.join(1 if isinstance(self.simulator, PythonFunction) else None)

    def _resumed(self, take_pending: bool) -> list[Run]:
        runs = self.campaign.runs()
        if not any(run.status == "done" for run in runs):
            # Nothing has ever worked, so these failed through the set-up. It may have been mended since.
            for failed in [run for run in runs if run.status == "failed" and run.simulator][-_HOPELESS - self.jobs :]:
                self.simulator.forget(self._folder_of(failed))
                self.campaign.update(failed.id, status="pending", started=None, finished=None)
        return [run for run in self.campaign.runs("pending") if run.simulator or take_pending]

    def _folder_of(self, run: Run) -> Path:
        return self.folder / f"{run.id:06}"

    def _work(self, run: Run) -> None:
        """Records the result itself, so that a long fit on the main thread delays nothing."""
        try:
            self.campaign.update(run.id, started=run.started or now(), simulator=self.simulator.label)
            outputs, note = self._attempts(run)
            # A result told by hand meanwhile stands.
            self.campaign.update(run.id, ("done", "failed"), outputs, note=note or None)
            self.ended.put((run, note))
        except BaseException as error:
            self.ended.put((run, error))

    def _attempts(self, run: Run) -> tuple[list[complex], str]:
        inputs, folder = dict(zip(self.campaign.space.names, run.inputs, strict=True)), self._folder_of(run)
        for attempt in range(self.retries + 1):
            if self.stopping.is_set():
                raise Interrupted
            if attempt:
                self.simulator.forget(folder)
            try:
                outputs = self.simulator.simulate(run, inputs, self.campaign.outputs, folder, self.stopping)
                return outputs, "" if all(
                    abs(value) < math.inf for value in outputs
                ) else "its output is not a finite number"
            except SimulationFailed as failure:
                note = str(failure)
        return [], note

    def _collect(self) -> None:
        """Wait for a run to end, and take all that have."""
        while True:
            run, note = self.ended.get()
            del self.workers[run.id]
            if isinstance(note, BaseException):
                raise note
            self.succeeded |= not note
            self.failures += [f"run {run.id} failed: {note}"] * bool(note)
            self.progress.event = self.failures[-1].partition("\n")[0] if note else f"run {run.id} done"
            if self.ended.empty():
                return

    def _reason(self) -> tuple[str, str] | None:
        stop, finished = self.stop, self.progress.done + self.progress.failed
        spent = stop.max_runs is not None and finished >= stop.max_runs
        if not self.succeeded and (
            len(self.failures) >= _HOPELESS or (self.failures and spent and not self.progress.done)
        ):
            return "failing", f"the simulator failed {len(self.failures)} times and never worked; {self.failures[-1]}"
        if self._check(final=spent) and (met := stop.by_error(self.progress.checks, self.campaign.space.d)):
            return met
        if spent:
            return "max-runs", f"the budget of {stop.max_runs} runs is spent"
        if stop.max_seconds is not None and time.monotonic() - self.started >= stop.max_seconds:
            return "max-time", f"the time budget of {stop.max_seconds:g} s is spent"
        return None

    def _check(self, final: bool) -> bool:
        """Fit and measure if it is due. Returns whether the last check is of just the runs that are done."""
        from doebench.campaign.model import Model

        checks, done = self.progress.checks, self.progress.done
        last = checks[-1]["runs"] if checks else 0
        if final or done == last or check_is_due(done, last):
            check = Model(self.campaign).check()
            if check is not None and check not in checks:
                with self.campaign.store.writing() as transaction:
                    transaction.put_check(self.campaign.model, check)
                    self.progress.checks = transaction.checks(self.campaign.model)
            return check is not None
        return False
