"""The repeatable mode of `run`, in which no decision depends on which run ends first, or on how long anything takes.

The runs form a sequence, in the order of their ids. Before a run is admitted to the workers, the loop decides whether
to stop, and chooses the run's point. Both decisions see the results of all earlier runs but the last `lag`, which count
as pending even if they have ended. So the loop waits only for runs that are more than `lag` places back.

Each decision follows from its place in the sequence and from the runs in the file, so a restart makes the same ones.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from designs.history import History
from doebench.campaign.attempts import Result
from doebench.campaign.campaign import Campaign
from doebench.campaign.loop import EXHAUSTED, FAULTS, Loop, LoopOptions, StopReason
from doebench.campaign.rereading import has_curve_without_points
from doebench.campaign.stops import Check
from doebench.runs import Run, Status
from doebench.simulators import Simulator


class _CampaignView(Campaign):
    """A campaign in which the runs with the ids in `hidden` look as they did when they were asked for."""

    hidden: frozenset[int] = frozenset()

    def runs(self, *statuses: Status) -> list[Run]:
        return [run for run in self._masked(super().runs()) if not statuses or run.status in statuses]

    def history(self, runs: Sequence[Run] | None = None) -> History:
        return super().history(None if runs is None else self._masked(runs))

    def _masked(self, runs: Sequence[Run]) -> list[Run]:
        return [self._as_asked(run) if run.id in self.hidden else run for run in runs]

    def _as_asked(self, run: Run) -> Run:
        # A finished run holds its inputs as a template rounded them, so they are derived again from the point.
        (inputs,) = self.space.typed_rows(self.space.proposed(np.array([run.unit])))
        return replace(run, status="pending", inputs=inputs, outputs=[])


class RepeatableLoop(Loop):
    """The loop whose campaign depends only on the seed, the options and the number of jobs."""

    def __init__(self, campaign: Campaign, simulator: Simulator, options: LoopOptions) -> None:
        super().__init__(campaign, simulator, options)
        # A lag of jobs - 1 is the least that fills the workers. Twice that keeps a run ready for each of the other
        # workers while the oldest run is slow.
        self._lag = 2 * (options.jobs - 1)
        self._view = _CampaignView(campaign.path)
        # The sequence, cut in two: the ids of the runs that have been admitted, and the runs that are next.
        self._admitted: list[int] = []
        self._upcoming: deque[Run] = deque()
        # Of the admitted runs: those that wait for a worker, and the ids of all that have no result yet.
        self._waiting: deque[Run] = deque()
        self._unfinished: set[int] = set()
        # The results that no decision has been allowed to see yet, by id.
        self._hidden_results: dict[int, Result] = {}
        # Finished runs that are not in the sequence, because they were told by hand.
        self._finished_by_hand = 0
        self._scheduled_check: tuple[int, Check | None] = (0, None)
        self._reason: StopReason | None = None

    @property
    def most_unsettled(self) -> int:
        return self._lag + 1

    def run_until_stopped(self) -> StopReason:
        self._resume()
        while True:
            self._start_waiting_runs()
            if self._can_decide():
                self._reason = self._reason_to_stop() or self._admit_next_run()
                self._start_waiting_runs()
            if self._can_decide() and not self.workers.any_ended:
                continue
            self.count_runs()
            self.report()
            if not self.workers:
                return self._final_reason()
            results = self.collect()
            self._unfinished -= results.keys()
            self._hidden_results |= results

    def _resume(self) -> None:
        """Find the sequence in the file. It counts as admitted up to the last run that was ever started."""
        sequence = []
        for run in self.campaign.runs("pending", "done", "failed"):
            if run.simulator or (run.status == "pending" and self.options.take_pending):
                sequence.append(run)
            elif run.status != "pending":
                self._finished_by_hand += 1
        last_started = max((run.id for run in sequence if run.started), default=0)
        for run in sequence:
            if run.simulator and run.id <= last_started:
                self._admit(run)
            else:
                self._upcoming.append(run)

    def _admit(self, run: Run) -> None:
        self._admitted.append(run.id)
        if run.status == "pending":
            self._waiting.append(run)
            self._unfinished.add(run.id)

    def _admit_next_run(self) -> StopReason | None:
        """Admit the next run, with a new point if none is pending. Return a reason to stop if there is no point."""
        self._upcoming = deque(self.without_doomed(self._view, list(self._upcoming)))
        if not self._upcoming:
            self._upcoming.extend(self.ask(self._view, 1))
        if not self._upcoming:
            return self.no_more_points()
        self._admit(self._upcoming.popleft())
        return None

    def _start_waiting_runs(self) -> None:
        """Fill the free workers. Admitted runs are made even once the loop is stopping, but for a fault or the time."""
        # The first run to end fixes the points of a curve, so until then the runs are made one at a time.
        jobs = 1 if has_curve_without_points(self.campaign.space) else self.options.jobs
        while self._waiting and len(self.workers) < jobs and not self.fault:
            # A run that was begun before a kill may have its result ready, so it is never abandoned.
            out_of_time = None if self._waiting[0].started else self.time_is_up()
            if out_of_time:
                # Admitted runs stay pending, so a target or a budget that was met is not yet the campaign's end.
                if self._reason is None or self._reason.name not in FAULTS:
                    self._reason = out_of_time
                return
            self.workers.start(self._waiting.popleft())

    def _hidden_ids(self) -> frozenset[int]:
        """Return the ids of the runs whose results the next decision must not see."""
        first_hidden = max(len(self._admitted) - self._lag, 0)
        return frozenset(self._admitted[first_hidden:])

    def _can_decide(self) -> bool:
        """Return whether every run that the next decision sees has ended."""
        return self._reason is None and self.fault is None and self._unfinished <= self._hidden_ids()

    def _reveal_all_but(self, hidden: frozenset[int]) -> None:
        self._view.hidden = hidden
        for run_id in sorted(self._hidden_results.keys() - hidden):
            self.tally(run_id, self._hidden_results.pop(run_id))

    def _reason_to_stop(self) -> StopReason | None:
        """Return a reason not to admit another run, from the results that this decision may see."""
        self._reveal_all_but(self._hidden_ids())
        return (
            self.budget_is_spent(self._finished_by_hand + len(self._admitted))
            or self.simulator_is_failing(self._view, budget_is_spent=False)
            or self.error_is_low_enough(self._scheduled_checks())
            or self.time_is_up()
        )

    def _scheduled_checks(self) -> list[Check]:
        """Return the checks on the fixed schedule, up to the results that may be seen. The latest is made if need be.

        The file may hold others, such as the final check of an earlier call. They take no part in the decision.
        """
        runs = self._view.runs()
        schedule = self.stop.check_schedule(sum(run.status == "done" for run in runs))
        if not schedule:
            return []
        if self._scheduled_check[0] != schedule[-1]:
            self._scheduled_check = (schedule[-1], self._check_first(schedule[-1], runs))
        latest = self._scheduled_check[1]
        if latest is None:
            return []
        earlier = [check for check in self.progress.checks if check["runs"] in schedule[:-1]]
        return [*earlier, latest]

    def _check_first(self, count: int, runs: list[Run]) -> Check | None:
        """Check a model of the runs up to the one that makes `count` done, whatever has come after it."""
        last_id = [run.id for run in runs if run.status == "done"][count - 1]
        return self.check_model(without={run.id for run in runs if run.id > last_id or run.status == "pending"})

    def _final_reason(self) -> StopReason:
        """Check the model of all the runs. If only the budget stopped the loop, judge the last results too."""
        self._reveal_all_but(frozenset())
        runs = self.campaign.runs()
        done = sum(run.status == "done" for run in runs)
        final_check = self._check_first(done, runs) if done else None
        reason = self.fault or self._reason or EXHAUSTED
        if reason.name not in ("max-runs", "max-cost"):
            return reason
        met = None
        if final_check is not None:
            schedule = self.stop.check_schedule(done - 1)
            earlier = [check for check in self.progress.checks if check["runs"] in schedule]
            met = self.error_is_low_enough([*earlier, final_check])
        return self.simulator_is_failing(self.campaign, budget_is_spent=True) or met or reason
