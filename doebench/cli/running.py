"""The commands that drive a simulator, and read what it left."""

import cmath
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from doebench.cli.budgets import MAX_COST_HELP, cost_from
from doebench.cli.console import say
from doebench.cli.display import display, summary
from doebench.cli.files import CampaignFile
from doebench.cli.option_groups import with_option_groups
from doebench.cli.questions import Question
from doebench.cli.simulator_options import Jobs, ReadingOptions, SimulatorOptions

if TYPE_CHECKING:
    from doebench.campaign import Campaign, Outcome, Stop
    from doebench.simulators import Command

# What a shell reports for a process that Ctrl-C has ended.
_INTERRUPTED_EXIT_CODE = 130
# What to tell the user after each outcome that is a fault. `runs` is the folder that holds the runs' folders.
_REMEDIES = {
    "failing": "Its logs are in {runs}. Mend it, and run the same command again. If the values are in those files, say "
    "where, with --pattern or --output-file: they are then read at no cost.",
    "unreadable": "The run stays pending, and its files are in {runs}. With those options, the same command reads them "
    "again at no cost. If you change the program instead, it makes the run again.",
    "unfinished": "That is no fault of its inputs, so the run stays pending. The same command submits it again.",
}


def _stop_option(help: str, **settings: Any) -> Any:
    return typer.Option(help=help, rich_help_panel="When to stop (the first condition that is met)", **settings)


@dataclass(frozen=True)
class StopOptions:
    """When `run` stops."""

    target: Annotated[
        float | None,
        _stop_option(
            "Stop when the model's estimated error in every output is at most this. A target that the problem gives "
            "an output takes its place there."
        ),
    ] = None
    measure: Annotated[
        Literal["rmse", "rrse"],
        _stop_option(
            "The error that targets refer to. rmse is the root mean squared error, in the output's units. rrse is "
            "that over the output's standard deviation, so 0.01 is 1%."
        ),
    ] = "rmse"
    max_runs: Annotated[
        int | None,
        _stop_option("Stop when the campaign has this many finished runs, failed and earlier ones included."),
    ] = None
    max_time: Annotated[
        str | None, _stop_option("Start no run after this long, such as 90s, 30m, 12h or 2d.", metavar="TIME")
    ] = None
    rule: Annotated[
        Literal["rimse", "cv"] | None,
        _stop_option("Stop when an error no longer falls: rimse is the model's own, and cv the cross-validated one."),
    ] = None
    percent: Annotated[
        float, _stop_option("With --rule, stop once five checks have lowered the error by less than this percentage.")
    ] = 5.0
    max_cost: Annotated[str | None, _stop_option(MAX_COST_HELP, metavar="COST")] = None

    def as_stop(self, targets: dict[str, float], max_cost: float | None) -> "Stop":
        """Return the `Stop` with these options, these targets of single outputs, and this budget of cost."""
        from doebench.campaign import Stop
        from doebench.simulators.simulator_table import seconds

        limits = (self.max_runs, seconds(self.max_time))
        return Stop(self.target, self.measure, *limits, self.rule, self.percent, targets, max_cost)


@with_option_groups
def run_simulator(
    path: CampaignFile,
    *,
    simulator_options: SimulatorOptions,
    stop_options: StopOptions,
    jobs: Jobs = 1,
    repeatable: Annotated[
        bool,
        typer.Option(
            "--repeatable",
            help="Give the same campaign for the same seed, options and --jobs, whichever run ends first. A very slow "
            "run then leaves the other jobs idle.",
        ),
    ] = False,
    replicates: Annotated[
        int | None,
        typer.Option(
            help="How many times to run each point, each with its own {seed}. Default: as the problem says, or else "
            "once, and again where the outputs are noisy and that pays.",
            min=1,
            max=10_000,
        ),
    ] = None,
    retries: Annotated[int, typer.Option(help="How many further attempts a run gets after a failure.", min=0)] = 0,
    take_pending: Annotated[
        bool, typer.Option("--take-pending", help="Also make the pending runs that came from `doebench ask`.")
    ] = False,
    reread: Annotated[
        bool, typer.Option("--reread", help="First read the finished runs' outputs again, from their folders.")
    ] = False,
    question: Question,
) -> None:
    """Run a simulator until the model is good enough.

    It chooses points, makes each run in a folder under CAMPAIGN.runs, and records the results. Say when to stop, with
    --target, --max-runs, --max-time, --max-cost or --rule. After any interruption, the same command carries on. It
    exits with 1 if the simulator never works, or its output cannot be read. For example:

        doebench run beam.db --command './beam {width} {depth}' --max-runs 50
        doebench run beam.db --function beam.py:deflection --target 0.01 --jobs 4
    """
    from doebench.campaign import Campaign, run
    from doebench.campaign.runner import declared_targets

    campaign = Campaign(path)
    simulator = simulator_options.simulator_for(campaign)
    goal = question.goal(campaign)
    stop = stop_options.as_stop(
        {} if goal else declared_targets(campaign.space), cost_from(stop_options.max_cost, campaign)
    )
    asked_by_hand = [pending for pending in campaign.runs("pending") if pending.simulator is None]
    if asked_by_hand and not take_pending:
        say(f"{len(asked_by_hand)} runs that were asked for by hand stay pending; --take-pending makes them too.")
    with interruptible(simulator), display(stop) as watch:
        outcome = run(
            campaign,
            simulator,
            stop,
            jobs=jobs,
            retries=retries,
            take_pending=take_pending,
            watch=watch,
            reread=reread,
            replicates=replicates,
            goal=goal,
            repeatable=repeatable,
        )
    say(f"Stopped: {outcome.message}\n{summary(outcome.progress, stop)}")
    _exit_on_fault(outcome, path)


@with_option_groups
def try_(path: CampaignFile, simulator_options: SimulatorOptions) -> None:
    """Make one run and show it in full, to test the set-up.

    It shows the filled-in lines of the input files, the commands, and the line that each output was read from. The
    campaign keeps the run. For example:

        doebench try beam.db --template beam.inp --command 'ccx beam'
    """
    from doebench.campaign import Campaign, Stop, run
    from doebench.campaign.trial import budget_for_one, describe_trial

    campaign = Campaign(path)
    simulator = simulator_options.simulator_for(campaign)
    runs_before = campaign.runs()
    with interruptible(simulator):
        outcome = run(campaign, simulator, Stop(max_runs=budget_for_one(runs_before)))
    print(describe_trial(campaign, simulator, runs_before))
    if outcome.reason in ("unreadable", "unfinished"):
        say(outcome.message)
    _exit_on_fault(outcome, path)


@with_option_groups
def reread(
    path: CampaignFile,
    reading: ReadingOptions,
    force: Annotated[
        bool, typer.Option("--force", help="Let the files replace values and failures that were told by hand too.")
    ] = False,
) -> None:
    """Read the outputs again from the runs' folders, without running anything.

    Use it after mending a pattern, or adding an output. What it reads replaces the stored values, which stay in the
    runs' history. What you have told by hand stands. Options that are not given stay as in the last `run`. For example:

        doebench reread beam.db --pattern 'stress=max stress: (.+) MPa'
    """
    from designs.support.errors import listed
    from doebench.campaign import Campaign
    from doebench.campaign.rereading import read_again
    from doebench.campaign.runner import require_platform, sole_runner
    from doebench.simulators.finished_runs import FinishedRuns
    from doebench.simulators.simulator_table import reader_from

    require_platform()
    campaign = Campaign(path)
    last_reading = campaign.settings().get("reading")
    folders = FinishedRuns(reader_from(campaign.space, last_reading, **reading.as_keywords()))
    folders.check(campaign.space)
    with sole_runner(campaign), campaign.together():
        reading.store_units(campaign)
        changed = read_again(campaign, folders, replace=True, overrule=force)
    say(f"{changed} runs have changed.")
    lacking = _outputs_that_runs_lack(campaign)
    if lacking:
        say(f"Some runs still lack {listed(lacking)}: it is not in their folders in {path}.runs, or was told as empty.")


def _outputs_that_runs_lack(campaign: "Campaign") -> list[str]:
    """Return the sorted names of the outputs and curves that are missing in any run that is done."""
    from designs.space.outputs import curve_of

    runs = campaign.runs("done")
    lacking = set()
    for column, name in enumerate(campaign.outputs):
        if any(cmath.isnan(run.outputs[column]) for run in runs):
            lacking.add(curve_of(name)[0])
    return sorted(lacking)


@contextmanager
def interruptible(simulator: "Command") -> Iterator[None]:
    """Turn Ctrl-C or SIGTERM, while the block runs this simulator, into a message and the exit code 130."""
    # A batch system ends a job with SIGTERM.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except KeyboardInterrupt:
        message = "Interrupted. Every finished run is recorded, and the same command carries on."
        if simulator.scheduler.jobs_survive_interruption:
            message += " Its jobs stay in the queue."
        say(message)
        raise typer.Exit(_INTERRUPTED_EXIT_CODE) from None


def _exit_on_fault(outcome: "Outcome", path: Path) -> None:
    if outcome.reason in _REMEDIES:
        say(_REMEDIES[outcome.reason].format(runs=f"{path}.runs"))
        raise typer.Exit(1)


COMMANDS = {"run": run_simulator, "try": try_, "reread": reread}
