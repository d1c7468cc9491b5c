"""`run`, which drives a simulator until a campaign's model is good enough. The loop itself is in loop.py."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from designs import registry
from designs.space.outputs import curve_of
from designs.space.space import Space
from designs.support.arrays import as_count
from designs.support.errors import DesignError, note, unknown, warn
from doebench.campaign.campaign import Campaign, Chooser
from doebench.campaign.loop import AsynchronousLoop, LoopOptions
from doebench.campaign.outcome import Outcome, Progress
from doebench.campaign.repeatable import RepeatableLoop
from doebench.campaign.rereading import folder_of, read_again, runs_folder
from doebench.campaign.run_costs import check_pending_runs, require_fidelities
from doebench.campaign.stops import Stop
from doebench.locks import require_locks, try_lock
from doebench.simulators import Command, PythonFunction, Simulator
from doebench.simulators.run_folder import read_job
from doebench.simulators.simulator_table import simulator_from


def run(
    campaign: Campaign,
    simulator: Simulator | Callable[..., Any] | str | None,
    stop: Stop,
    jobs: int = 1,
    retries: int = 0,
    take_pending: bool = False,
    watch: Callable[[Progress], None] = lambda progress: None,
    reread: bool = False,
    replicates: int | None = None,
    goal: Chooser | None = None,
    *,
    repeatable: bool = False,
    clock: Callable[[], float] = time.monotonic,
) -> Outcome:
    """Choose points, simulate them and record the results, until a condition of `stop` is met.

    The runs under way then finish. Each result is recorded as soon as its run ends, so after any interruption the same
    call carries on.

    Parameters
    ----------
    campaign : Campaign
        The campaign that chooses the points and stores the results.
    simulator : Simulator, callable, str or None
        What makes a run. A function is taken as a `PythonFunction`, and text as a `Command`. None is the simulator that
        the problem describes.
    stop : Stop
        When to stop. The targets that the problem declares for its outputs are added, unless there is a `goal`.
    jobs : int, default 1
        How many runs may be under way at once.
    retries : int, default 0
        How many further attempts a run gets after a failure.
    take_pending : bool, default False
        Whether to make the pending runs that were asked for by hand too. They may be under way elsewhere.
    watch : callable, optional
        Called with the `Progress` at the start, and whenever runs have ended.
    reread : bool, default False
        Whether to first replace the outputs of finished runs with what the simulator now reads in their folders.
    replicates : int, optional
        How many times each point is run. The default is the problem's own setting. Without one, an adaptive
        method repeats a point only if the outputs are noisy, and that teaches the model about as much as a new point.
    goal : Goal, optional
        A question for which to choose the runs, in place of the campaign's method.
    repeatable : bool, default False
        Whether the same seed, options and `jobs` must give the same campaign, whichever run ends first. Each point is
        then chosen without the results of the ``2 * (jobs - 1)`` runs before it, and a very slow run leaves workers
        idle. By default a free worker gets a new point at once, chosen from all the results that there are.
    clock : callable, default `time.monotonic`
        Returns the time in seconds. It measures `Stop.max_seconds`, and spaces the error checks unless `repeatable`.

    Returns
    -------
    Outcome
        Why it stopped, with the counts of runs and the error checks. A simulator that fails is reported here.

    Raises
    ------
    DesignError
        If the simulator, `stop` or `goal` does not fit the problem, or another `run` is driving the campaign.

    Examples
    --------
    >>> import tempfile
    >>> import doebench
    >>> folder = tempfile.TemporaryDirectory()
    >>> design = doebench.SequentialDesign(doebench.Space.unit(2), "sobol", seed=1)
    >>> campaign = doebench.Campaign.create(f"{folder.name}/product.db", design)
    >>> outcome = doebench.run(campaign, lambda x1, x2: x1 * x2, doebench.Stop(max_runs=4), jobs=2, repeatable=True)
    >>> outcome.reason, outcome.progress.done
    ('max-runs', 4)
    >>> folder.cleanup()
    """
    require_platform()
    campaign.refresh()
    simulator = as_simulator(campaign, simulator)
    simulator.check(campaign.space)
    _check_stop(campaign, stop)
    _check_costs(campaign.space, stop, repeatable)
    if take_pending and stop.max_cost is not None:
        check_pending_runs(campaign.runs("pending"), campaign.costs(), stop.max_cost)
    _warn_of_false_as_text(campaign.space, simulator)
    if goal:
        goal.check(campaign)
    else:
        # An output's own target is for the whole region, and says nothing of a goal.
        stop = replace(stop, targets=declared_targets(campaign.space) | dict(stop.targets))
    if replicates is None:
        replicates = campaign.space.simulator.get("replicates")
    is_adaptive = registry.reads_outputs(campaign.method_name)
    options = LoopOptions(
        stop=stop,
        jobs=as_count("jobs", jobs),
        retries=as_count("retries", retries, 0),
        replicates=1 if replicates is None else as_count("replicates", replicates),
        chooses_replicates=replicates is None and is_adaptive and not goal,
        take_pending=take_pending,
        goal=goal,
        watch=watch,
        clock=clock,
    )
    loop_type = RepeatableLoop if repeatable else AsynchronousLoop
    loop = loop_type(campaign, simulator, options)
    with sole_runner(campaign):
        read_again(campaign, simulator, reread)
        _note_a_changed_simulator(campaign, simulator)
        return loop.run()


def as_simulator(campaign: Campaign, simulator: Simulator | Callable[..., Any] | str | None) -> Simulator:
    """Return the `Simulator` that this argument of `run` stands for."""
    if simulator is None:
        return simulator_from(campaign.space.simulator, campaign.path.parent)
    if isinstance(simulator, Simulator):
        return simulator
    if isinstance(simulator, str):
        return Command(simulator)
    return PythonFunction(simulator)


def declared_targets(space: Space) -> dict[str, float]:
    """Return the target errors that the problem declares, by the output's name."""
    return {
        output.name: output.target for output in (*space.declared, *space.formulas.declared.values()) if output.target
    }


def require_platform() -> None:
    """Raise a DesignError on a system that lacks the file locks that `run` needs."""
    require_locks("`run`", " `ask` and `tell` work without them.")


@contextmanager
def sole_runner(campaign: Campaign) -> Iterator[None]:
    """Hold the lock that lets one process at a time drive the campaign. Raise a DesignError if another has it."""
    folder = runs_folder(campaign)
    folder.mkdir(exist_ok=True)
    with (folder / ".lock").open("w") as lock:
        if not try_lock(lock):
            raise DesignError("Another `doebench run` is driving this campaign. Use its --jobs for more at once.")
        yield


def _check_stop(campaign: Campaign, stop: Stop) -> None:
    """Refuse a target for an output that the campaign lacks, and a rule that its model cannot serve."""
    from designs.surrogates import model_types

    outputs = campaign.outputs
    curves = {curve_of(name)[0] for name in outputs}
    for name in stop.targets:
        if outputs and name not in outputs and name not in curves:
            raise unknown("output with a target:", name, outputs)
    if stop.rule == "rimse" and not model_types.find(campaign.model).has_std:
        raise DesignError(f"The RIMSE rule needs a model with an uncertainty, which {campaign.model} lacks. Use cv.")


def _check_costs(space: Space, stop: Stop, repeatable: bool) -> None:
    if stop.max_cost is not None:
        require_fidelities(space)
    if repeatable and space.fidelity and space.fidelity.cost is None:
        raise space.fidelity.error("a repeatable campaign cannot go by measured times. Give each fidelity's cost.")


def _note_a_changed_simulator(campaign: Campaign, simulator: Simulator) -> None:
    simulated = [run for run in campaign.runs("done") if run.simulator]
    if not simulated:
        return
    latest = simulated[-1]
    folder = folder_of(campaign, latest)
    if "program" in read_job(folder):
        has_changed = simulator.has_changed(folder)
    else:
        # A folder of the first release has no record of its files, so only the command can be compared.
        has_changed = isinstance(simulator, Command) and folder.is_dir() and latest.simulator != simulator.label
    if has_changed:
        note(
            f"The command or its files have changed since run {latest.id}. If that changes the outputs, start a new "
            "campaign: the model takes old and new runs for one simulator's."
        )


def _warn_of_false_as_text(space: Space, simulator: Simulator) -> None:
    """Warn of a choice "false" that a Python function would take for true.

    The first release stored true and false as text, and a campaign cannot tell that from text that was meant.
    """
    is_function = isinstance(simulator, PythonFunction) or "call_function" in simulator.label
    for input_ in space.inputs:
        if is_function and "false" in getattr(input_, "values", ()):
            warn(f"{input_.name!r} reaches the function as text, and the text 'false' is true in Python.")
