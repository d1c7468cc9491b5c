"""The loop behind `run`: choose points, simulate them, check the model's error, and decide when to stop.

`Loop` holds what the two modes share. `AsynchronousLoop` is the default mode, and repeatable.py has the other.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designs.contracts.method import distinct_runs
from designs.space.derivatives import derivatives_among
from designs.support.errors import listed, note, warn
from doebench.campaign.attempts import Result
from doebench.campaign.campaign import Campaign, Chooser
from doebench.campaign.outcome import Outcome, Progress
from doebench.campaign.rereading import folder_of
from doebench.campaign.stops import Check, Stop
from doebench.campaign.workers import Workers
from doebench.runs import Run
from doebench.simulators import Simulator
from doebench.simulators.simulator import Unfinished, Unreadable

# So many failures before any success point to the set-up, and not to the inputs.
FAILURES_TO_GIVE_UP = 5
# The reasons for stopping that the user must mend.
FAULTS = ("failing", "unreadable", "unfinished")


class StopReason(NamedTuple):
    """Why the loop stops: the name that `Outcome.reason` gives it, and the reason in words."""

    name: str
    message: str


EXHAUSTED = StopReason("exhausted", "every run that the problem allows has been made")


@dataclass(frozen=True)
class LoopOptions:
    """The arguments of `run` that steer the loop, once they have been checked."""

    stop: Stop
    jobs: int
    retries: int
    replicates: int
    take_pending: bool
    goal: Chooser | None
    watch: Callable[[Progress], None]
    clock: Callable[[], float]
    # Whether the loop may repeat a point of its own accord.
    chooses_replicates: bool = False


class Loop(ABC):
    """One call of `run`. A subclass decides which runs start when, and when the model is checked."""

    def __init__(self, campaign: Campaign, simulator: Simulator, options: LoopOptions) -> None:
        self.campaign = campaign
        self.simulator = simulator
        self.options = options
        self.stop = options.stop
        self.workers = Workers(campaign, simulator, options.retries)
        self.progress = Progress()
        self.start_time = options.clock()
        # Set once a run has ended and must stay pending, because it is unreadable or unfinished.
        self.fault: StopReason | None = None
        # These three count only the runs of this call.
        self._failures: list[str] = []
        self._successes = 0
        self._outputs_found: set[str] = set()
        self._outputs_shown: set[str] = set()
        self._warned_of: set[str] = set()

    def run(self) -> Outcome:
        """Make runs until there is a reason to stop. Whatever is raised, no run is left under way."""
        try:
            with self.campaign.store.reading() as transaction:
                self.progress.checks = transaction.checks(self.campaign.model)
            self._reopen_setup_failures()
            reason = self.run_until_stopped()
            return Outcome(reason.name, reason.message, self.progress)
        finally:
            self.workers.stop()

    @abstractmethod
    def run_until_stopped(self) -> StopReason:
        """Start runs and collect them, until there is a reason to stop and none is under way."""

    @property
    def most_unsettled(self) -> int:
        """The most runs that can have been started before the loop takes the result of the first into account."""
        return self.options.jobs

    def _reopen_setup_failures(self) -> None:
        """If no run has ever worked, make the failed ones pending. The set-up failed, and may have been mended."""
        runs = self.campaign.runs()
        if any(run.status in ("done", "aside") for run in runs):
            return
        failed = [run for run in runs if run.status == "failed" and run.simulator and not run.is_marked_failed]
        for run in failed[-(FAILURES_TO_GIVE_UP + self.most_unsettled) :]:
            self.simulator.forget(folder_of(self.campaign, run))
            self.campaign.update(run.id, status="pending", started=None, finished=None, outputs=[], note=None)

    def ask(self, campaign: Campaign, wanted: int) -> list[Run]:
        """Add at least `wanted` pending runs, in whole sets of replicates, unless the problem has no more points."""
        costs = campaign.costs()
        # Until a first run has been timed, there is nothing to hold against the budget.
        max_cost = self.stop.max_cost if costs and costs.source != "assumed" else None
        affordable = wanted if not (costs and max_cost) else int((max_cost - costs.spent) // costs.of_a_run[-1])
        replicates = self._ask_replicates(campaign, min(wanted, affordable)) if self.options.chooses_replicates else []
        points = math.ceil((wanted - len(replicates)) / self.options.replicates)
        possible_points = campaign.space.region.size
        if possible_points < math.inf:
            points = int(min(points, possible_points - distinct_runs(campaign.history())))
        if points <= 0:
            return replicates
        options = self.options
        return replicates + campaign.ask_runs(points, self.simulator.label, options.replicates, options.goal, max_cost)

    def no_more_points(self) -> StopReason:
        """Return why `ask` gives no run."""
        campaign = self.campaign
        if self.stop.max_cost is None or distinct_runs(campaign.history()) >= campaign.space.region.size:
            return EXHAUSTED
        costs = campaign.costs()
        assert costs is not None
        unit = " s" if costs.source == "measured" else ""
        spent = f"{costs.spent:.6g}{unit} is spent"
        return StopReason(
            "max-cost", f"no useful run fits the budget of {self.stop.max_cost:g}{unit}, of which {spent}"
        )

    def _warn_once(self, message: str, topic: str) -> None:
        if topic not in self._warned_of:
            self._warned_of.add(topic)
            warn(message)

    def _ask_replicates(self, campaign: Campaign, most: int) -> list[Run]:
        """Add replicates for as long as one is better than a new point."""
        # A model is slow to import.
        from doebench.campaign.replication import add_replicate, run_to_repeat

        runs: list[Run] = []
        while len(runs) < most and (original := run_to_repeat(campaign)):
            runs.append(add_replicate(campaign, original, self.simulator.label))
        return runs

    def without_doomed(self, campaign: Campaign, runs: list[Run]) -> list[Run]:
        """Cancel those of these pending runs that repeat a point where every run has failed, and return the rest."""
        failed = {tuple(run.unit) for run in campaign.runs("failed")} if runs else set()
        if failed:
            failed -= {tuple(run.unit) for run in campaign.runs("done")}
        doomed = [run for run in runs if run.simulator and not run.started and tuple(run.unit) in failed]
        if doomed:
            self.campaign.cancel([run.id for run in doomed])
        return [run for run in runs if run not in doomed]

    def count_runs(self) -> None:
        """Bring the counts in `progress` up to date with the file."""
        counts = self.campaign.counts()
        self.progress.done = counts["done"]
        self.progress.failed = counts["failed"]

    def report(self) -> None:
        """Show the progress to the caller's `watch`."""
        self.progress.running = len(self.workers)
        self.options.watch(self.progress)

    def collect(self) -> dict[int, Result]:
        """Wait for a run to end, and return the results of all that have, by id."""
        results = {}
        for run, result in self.workers.collect():
            if isinstance(result, Unreadable):
                self._note_fault("unreadable", f"run {run.id} cannot be read", result)
            elif isinstance(result, Unfinished):
                self._note_fault("unfinished", f"run {run.id} did not finish", result)
            elif isinstance(result, BaseException):
                raise result
            else:
                self._announce(run, result)
                results[run.id] = result
        return results

    def _note_fault(self, name: str, event: str, error: Exception) -> None:
        self.progress.event = event
        if self.fault is None:
            self.fault = StopReason(name, f"{event}: {error}")

    def _announce(self, run: Run, result: Result) -> None:
        if not result.found:
            first_line = result.note.partition("\n")[0]
            self.progress.event = f"run {run.id} failed: {first_line}"
            return
        # Of each output, the first reading is shown, so that a wrong one is seen before it costs many runs.
        for name, source in result.sources.items():
            if name not in self._outputs_shown:
                note(f"Run {run.id}: {source}")
        self._outputs_shown.update(result.found)
        self.progress.event = f"run {run.id} done"
        if result.note:
            self.progress.event += f", but {result.note}"

    def tally(self, run_id: int, result: Result) -> None:
        """Count a result towards the verdict of `simulator_is_failing`."""
        if result.found:
            self._successes += 1
            self._outputs_found.update(result.found)
            self._warn_of_missing_gradients(run_id, result)
        else:
            self._failures.append(f"run {run_id} failed: {result.note}")

    def _warn_of_missing_gradients(self, run_id: int, result: Result) -> None:
        """Warn once of each output whose whole gradient a run lacks. Its value is of use, so the loop goes on."""
        for output, names in derivatives_among(self.campaign.space.derivatives.names, result.found).items():
            if not set(names) & self._outputs_found:
                self._warn_once(
                    f"Run {run_id} gave {output}, but no derivative such as {names[0]}. If they are in its files, say "
                    "where in the output's `gradient`; `doebench change` and `doebench reread` then read them.",
                    topic=output,
                )

    def simulator_is_failing(self, campaign: Campaign, budget_is_spent: bool) -> StopReason | None:
        """Return a reason to stop if the simulator has never worked, or has never given some output."""
        missing = self._outputs_never_found(campaign)
        if missing:
            return StopReason("failing", f"{self._successes} runs have ended well, but none gave {listed(missing)}")
        if self._successes or not self._failures:
            return None
        count = len(self._failures)
        if count >= FAILURES_TO_GIVE_UP or (budget_is_spent and not self.progress.done):
            return StopReason("failing", f"the simulator failed {count} times and never worked; {self._failures[-1]}")
        return None

    def _outputs_never_found(self, campaign: Campaign) -> list[str]:
        """Return the outputs that no run has, though several have ended well. Their names are probably wrong."""
        names = [name for name in campaign.outputs if name not in campaign.space.derivatives.names]
        if self._successes < FAILURES_TO_GIVE_UP or self._outputs_found >= set(names):
            return []
        in_any_run = np.isfinite(campaign.space.derivatives.values_in(campaign.history().y)).any(axis=0)
        return [name for name, is_present in zip(names, in_any_run, strict=True) if not is_present]

    def error_is_low_enough(self, checks: list[Check]) -> StopReason | None:
        """Return a reason to stop if these checks meet the target or the rule."""
        met = self.stop.by_error(checks, self.campaign.space.d)
        return StopReason(*met) if met else None

    def budget_is_spent(self, finished: int) -> StopReason | None:
        """Return a reason to stop if so many finished runs use up the budget."""
        if self.stop.max_runs is None or finished < self.stop.max_runs:
            return None
        return StopReason("max-runs", f"the budget of {self.stop.max_runs} runs is spent")

    def time_is_up(self) -> StopReason | None:
        """Return a reason to stop if the time budget has passed."""
        if self.stop.max_seconds is None or self.options.clock() - self.start_time < self.stop.max_seconds:
            return None
        return StopReason("max-time", f"the time budget of {self.stop.max_seconds:g} s is spent")

    def check_model(self, without: Collection[int] = ()) -> Check | None:
        """Estimate the error of a model of all runs but these, and record it. With too few runs, return None."""
        from doebench.campaign.model import Model

        check = Model(self.campaign, without=without).check()
        if check is not None and check not in self.progress.checks:
            with self.campaign.store.writing() as transaction:
                transaction.put_check(self.campaign.model, check)
                self.progress.checks = transaction.checks(self.campaign.model)
        for fault in (check or {}).get("gradient_faults", ()):
            # A factor is estimated anew at each check, so it does not make a fault a new one.
            self._warn_once(fault, topic=fault.partition(":")[0])
        return check


class AsynchronousLoop(Loop):
    """The default mode: a free worker gets a new point at once, chosen from all the results that there are.

    The model is checked as often as the time that checks and runs take warrants.
    """

    def __init__(self, campaign: Campaign, simulator: Simulator, options: LoopOptions) -> None:
        super().__init__(campaign, simulator, options)
        # The pending runs that this call has yet to start.
        self._waiting: list[Run] = []
        self._last_check_time = self.start_time
        self._last_check_seconds = 0.0

    def run_until_stopped(self) -> StopReason:
        self._waiting = [run for run in self.campaign.runs("pending") if run.simulator or self.options.take_pending]
        reason = None
        while True:
            self.count_runs()
            # A run that cannot be read matters more than a target or a budget that was met before it ended.
            reason = self.fault or reason or self._reason_to_stop()
            for run in self._runs_to_start(reason):
                self.workers.start(run)
            self.report()
            if not self.workers:
                has_check = self._check_if_due(is_final=True)
                if reason is None and has_check and self.stop.max_cost:
                    reason = self.error_is_low_enough(self.progress.checks)
                return reason or self.no_more_points()
            for run_id, result in self.collect().items():
                self.tally(run_id, result)

    def _runs_to_start(self, reason: StopReason | None) -> list[Run]:
        """Return the runs for the free workers: first those that are waiting, and then new ones."""
        free_workers = max(self.options.jobs - len(self.workers), 0)
        room = free_workers
        if self.stop.max_runs is not None:
            unspent = self.stop.max_runs - self.progress.done - self.progress.failed - len(self.workers)
            room = max(min(room, unspent), 0)

        self._waiting = self.without_doomed(self.campaign, self._waiting)
        starting = []
        if reason is None or reason.name not in FAULTS:
            # A run that was begun before a kill may have its result ready, so it is never abandoned.
            starting = [run for run in self._waiting if run.started][:free_workers]
        if reason is None and not starting:
            starting = self._waiting[:room]
        self._waiting = [run for run in self._waiting if run not in starting]

        wanted = room - len(starting)
        if reason is None and not self._waiting and wanted > 0:
            new_runs = self.ask(self.campaign, wanted)
            starting += new_runs[:wanted]
            self._waiting = new_runs[wanted:]
        return starting

    def _reason_to_stop(self) -> StopReason | None:
        spent = self.budget_is_spent(self.progress.done + self.progress.failed)
        failing = self.simulator_is_failing(self.campaign, spent is not None)
        if failing:
            return failing
        met = None
        if self._check_if_due(is_final=spent is not None):
            met = self.error_is_low_enough(self.progress.checks)
        return met or spent or self.time_is_up()

    def _check_if_due(self, is_final: bool) -> bool:
        """Check the model if it is time to. Return whether the latest check is of exactly the runs that are done."""
        earlier_checks = self.progress.checks
        done = self.progress.done
        last_checked = earlier_checks[-1]["runs"] if earlier_checks else 0
        begun = self.options.clock()
        is_due = self.stop.check_is_due(done, last_checked, begun - self._last_check_time, self._last_check_seconds)
        if not (is_final or is_due or done == last_checked):
            return False
        check = self.check_model()
        if check is None:
            return False
        if check not in earlier_checks:
            self._last_check_time = self.options.clock()
            self._last_check_seconds = self._last_check_time - begun
        return True
