"""A program, or several in turn, as a simulator."""

import json
import os
import secrets
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any

from designs.space.space import Space
from designs.support.errors import DesignError, listed, note, warn
from doebench.locks import try_lock
from doebench.runs import Run
from doebench.simulators import supervisor
from doebench.simulators.conventions import Outputs
from doebench.simulators.deck import Deck, PathLike
from doebench.simulators.finished_runs import outputs_in, reread_outputs
from doebench.simulators.folder_reader import Reader
from doebench.simulators.local import LocalScheduler, wait_for_supervisor
from doebench.simulators.placeholders import Format, as_sent, check_formats, formats_in, trial_values
from doebench.simulators.run_folder import ATTEMPT_PREFIX, INPUTS, LOCK, read_ending, read_job, read_tail, write_record
from doebench.simulators.scheduler import Scheduler, scheduler_of
from doebench.simulators.simulator import SimulationFailed, Simulator, Unreadable
from doebench.simulators.slurm import Slurm
from doebench.simulators.steps import Step

_MAX_SUBMISSIONS = 4
_JOB_PREFIX = "doebench-"
_MAX_TIMEOUT_SECONDS = 1e9
_STDERR_BYTES_SHOWN = 1500
# Before any run, the command line is filled in for so many points.
_TRIED_COMMAND_LINES = 20


class Command(Simulator):
    """A simulator that runs a program, without a shell, in each run's own folder.

    Parameters
    ----------
    command : str or sequence of str
        The program and its arguments, such as "sim {width} --depth={depth:.3f}". Braces take the name of an input,
        `id` for the run's number, or `seed` for its random seed. The program may also read inputs.json in its folder.
    timeout : float, optional
        The seconds that all the steps of a run may take together. After that the run has failed.
    output_file : str, optional
        The file in the run's folder that holds the outputs; by default, standard output. An output for which the
        problem declares a place is read from there.
    patterns : mapping of str to str, optional
        For an output's name, a regular expression with one group around its number, or two for a complex number.
    last : bool, default False
        Whether to take the last of several values of an output, as in a log of iterations. Otherwise they must agree.
    decimal : {".", ","}, optional
        The decimal mark of the numbers that `patterns` find, for those such as 1,234 that read both ways.
    then : sequence of commands, optional
        Further steps. They run in order until one fails.
    templates : sequence of paths, optional
        Files with fields such as ``{{ width }}``, or folders of them. They are filled in and written to the run's
        folder.
    copy, link : sequence of paths, optional
        Fixed files or folders, which are copied or linked into the run's folder.
    slurm : sequence of str, optional
        Options for sbatch, such as "--time=2:00:00". With any list, even an empty one, each run is a Slurm job.
    base : path, default "."
        A word of the command that names a file in this folder is replaced by the file's absolute path.
    scheduler : Scheduler, optional
        What starts the runs, for another batch system than Slurm. By default they are processes on this machine.

    Raises
    ------
    DesignError
        If the program or a file is not found, the command needs a shell, or an option is not valid.

    Examples
    --------
    >>> import tempfile
    >>> from doebench import Campaign, Command, SequentialDesign, Space, Stop, run
    >>> simulator = Command("echo mass = {width} kg")
    >>> design = SequentialDesign(Space.box([1], [2], ["width"], outputs=["mass"]), "random", 1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     campaign = Campaign.create(f"{folder}/beam.db", design)
    ...     outcome = run(campaign, simulator, Stop(max_runs=1))
    ...     first = campaign.runs()[0]
    >>> first.status, first.outputs == first.inputs
    ('done', True)
    """

    def __init__(
        self,
        command: str | Sequence[str],
        timeout: float | None = None,
        output_file: str | None = None,
        patterns: Mapping[str, str] | None = None,
        last: bool = False,
        decimal: str | None = None,
        *,
        then: Sequence[str | Sequence[str]] = (),
        templates: Sequence[PathLike] = (),
        copy: Sequence[PathLike] = (),
        link: Sequence[PathLike] = (),
        slurm: Sequence[str] | None = None,
        base: PathLike = ".",
        scheduler: Scheduler | None = None,
    ) -> None:
        if timeout is not None and not 0 < timeout < _MAX_TIMEOUT_SECONDS:
            raise DesignError(f"The time limit must be a positive number of seconds; got {timeout}.")
        if any(isinstance(argument, str | Path) for argument in (then, templates, copy, link, slurm)):
            raise DesignError("then, templates, copy, link and slurm must be lists, even of one.")
        self.timeout = timeout
        self.output_file = output_file
        self.deck = Deck(templates, copy, link)
        self.reader = Reader(output_file, patterns, last, decimal)
        self.scheduler = _choose_scheduler(scheduler, slurm)
        self.steps = self._make_steps([command, *then], Path(base).absolute())
        self.label = " && ".join(step.label for step in self.steps)
        self.formats = self._find_formats()

    def _make_steps(self, commands: Sequence[str | Sequence[str]], base: Path) -> list[Step]:
        steps = []
        for index, command in enumerate(commands):
            # An earlier step may build a program such as ./solver, and a cluster's nodes may have their own.
            may_be_built = index > 0 and os.sep in str(command).split(" ")[0]
            must_be_here = self.scheduler.runs_on_this_machine and not may_be_built
            steps.append(Step(command, self.deck, base, must_be_here))
        return steps

    def _words(self) -> list[str]:
        """Return the arguments of all the steps, before they are filled in."""
        return [word for step in self.steps for word in step.words]

    def _find_formats(self) -> dict[str, list[Format]]:
        """Return, for each name that the command or a template uses, all the ways in which it is written."""
        formats: dict[str, list[Format]] = {}
        for name, specifications in formats_in(self._words()).items():
            formats[name] = [*sorted(specifications)]
        for field in self.deck.fields:
            for name in field.names:
                formats.setdefault(name, []).append(field)
        return formats

    @property
    def signature(self) -> str:
        """A text that changes with the command, with the files that it uses, and with the options for reading."""
        return json.dumps([self._program_state(), self.reading])

    @property
    def reading(self) -> str:
        """A text that changes with the options that say where the outputs are."""
        return self.reader.signature

    def _program_state(self) -> str:
        """Return the command line and the times at which its files were last changed, as a text that is stored."""
        files = [file for step in self.steps for file in step.files(self.reader.files)]
        files += [str(source) for source in self.deck.sources.values()]
        times = [os.stat(file).st_mtime_ns for file in files]
        return json.dumps([self.label, times])

    def check(self, space: Space) -> None:
        """Read the templates, and fill them and the command in for trial points, so that a mistake costs no run.

        Parameters
        ----------
        space : Space
            The problem's inputs and outputs.

        Raises
        ------
        DesignError
            If a name is unknown, an expression cannot be calculated, or a format turns all values into the same one.
        """
        self.reader.prepare(space)
        self.deck.prepare([*space.names, "id", "seed"], self.reader.files)
        self.formats = self._find_formats()
        trials = trial_values(space)
        for values in trials[:_TRIED_COMMAND_LINES]:
            self._command_lines(values)
        self.deck.check_fields(trials)
        check_formats(space, self.formats)
        self._warn_of_unsent_inputs(space)

    def _warn_of_unsent_inputs(self, space: Space) -> None:
        varying = [input_.name for input_ in space.inputs if input_.levels != 1 or input_ is space.fidelity]
        unsent = [name for name in varying if name not in self.formats]
        if unsent and not any(INPUTS in word for word in self._words()):
            where = "The command and the templates lack" if self.deck.templates else "The command lacks"
            warn(f"{where} {listed(sorted(unsent), 20)}. The program must read inputs.json, in its folder.")

    def _command_lines(self, values: Mapping[str, Any]) -> list[list[str]]:
        return [step.arguments(values, self.reader.files) for step in self.steps]

    def simulate(
        self, run: Run, inputs: dict[str, Any], names: Sequence[str], folder: Path, stopping: threading.Event
    ) -> list[complex]:
        """Make one run, or collect it if an earlier process has started it, and read its outputs.

        Parameters
        ----------
        run : Run
            The campaign's record of the run, with its id and its seed.
        inputs : dict
            The value of each input by its name, in the problem's units.
        names : sequence of str
            The names of the outputs. Empty if the problem names none; there is then one output.
        folder : Path
            The run's own folder. It is created if need be.
        stopping : threading.Event
            Is set when the campaign is interrupted.

        Returns
        -------
        list of float or complex
            One value for each name, as it was printed, with NaN for one that is missing.

        Raises
        ------
        SimulationFailed
            If the program exits with an error, passes the time limit, or gives no output.
        Unreadable
            If its output can be read in more than one way.
        Unfinished
            If the batch system refused the job or cut it short.
        Interrupted
            If `stopping` is set before the run has ended.
        """
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / LOCK).open("w") as lock:
            self._wait_for_earlier_job(run, folder, lock, stopping)
            if self._needs_a_job(run, folder):
                self._run_job(run, as_sent(inputs, self.formats), folder, lock, stopping)
        return self._collect_outputs(folder, names, stopping)

    def _wait_for_earlier_job(self, run: Run, folder: Path, lock: IO[str], stopping: threading.Event) -> None:
        """Take the folder's lock, and wait for any job that a killed driver left going, whose result counts."""
        wait_for_supervisor(lambda: try_lock(lock), folder, stopping)
        job = read_job(folder)
        ending = read_ending(folder)
        # Only the scheduler knows whether a failure was the solver's own.
        if job.get("reported") or (ending and not ending["failure"]):
            return
        if scheduler := scheduler_of(job, self.scheduler):
            state = scheduler.wait_for_end(folder, job[scheduler.kind], stopping)
            was_cut_short = state and job.get("asked") == run.asked and not read_ending(folder)
            if was_cut_short and not scheduler.should_resubmit(state):
                raise self._unfinished(scheduler, folder, state)

    def _unfinished(self, scheduler: Scheduler, folder: Path, state: str) -> DesignError:
        """Return the error of a job that left no result. The user is told once, and the next driver submits again."""
        error = scheduler.unfinished_error(folder, state)
        write_record(folder / supervisor.JOB, read_job(folder) | {"reported": True})
        return error

    def _needs_a_job(self, run: Run, folder: Path) -> bool:
        """Tell whether the folder lacks a result that can stand for this run."""
        job = read_job(folder)
        # A pending run has a note if its output could not be read. A change of the program since is the remedy.
        if run.note is not None and "program" in job and self.has_changed(folder):
            return True
        is_of_this_run = job.get("asked") == run.asked
        ending = read_ending(folder)
        # A shared file system may show the failure of a killed solver only after its job has been reported.
        is_spoilt = job.get("reported") and ending.get("failure")
        return bool(is_spoilt) or not (is_of_this_run and ending)

    def _run_job(
        self, run: Run, inputs: dict[str, Any], folder: Path, lock: IO[str], stopping: threading.Event
    ) -> None:
        """Have the scheduler make the run. On return, the folder records how it ended."""
        for _ in range(_MAX_SUBMISSIONS):
            job_name = f"{_JOB_PREFIX}{run.id}-{secrets.token_hex(6)}"
            self._prepare_folder(run, inputs, folder, job_name)
            self.scheduler.submit(folder, job_name, lock)
            state = self.scheduler.wait_for_end(folder, job_name, stopping)
            if read_ending(folder):
                return
            if not self.scheduler.should_resubmit(state):
                break
            note(f"The job of run {run.id} ended as {state}, and is submitted again.")
        raise self._unfinished(self.scheduler, folder, state)

    def _prepare_folder(self, run: Run, inputs: dict[str, Any], folder: Path, job_name: str) -> None:
        """Write the deck, the inputs, and the supervisor's instructions."""
        self.forget(folder)
        values = {"id": run.id, "seed": run.seed} | inputs
        try:
            self.deck.write(folder, values)
        except DesignError as error:
            raise SimulationFailed(str(error)) from None
        job = {
            # The time at which the run was asked for tells it from a run of an older campaign in the same folder.
            "asked": run.asked,
            "steps": self._command_lines(values),
            "timeout": self.timeout,
            "inputs": inputs,
            "seed": run.seed,
            "output": self.output_file,
            "results": sorted(self.reader.files),
            "program": self._program_state(),
            self.scheduler.kind: job_name,
        }
        write_record(folder / INPUTS, inputs)
        write_record(folder / supervisor.JOB, job)

    def _collect_outputs(self, folder: Path, names: Sequence[str], stopping: threading.Event) -> list[complex]:
        """Read the outputs of a job that has ended, or raise its failure with the end of its standard error."""
        failure = read_ending(folder)["failure"]
        if not failure:
            try:
                return outputs_in(folder, names, self.reader)
            except Unreadable:
                raise
            except DesignError as error:
                failure = str(error)
            job = read_job(folder)
            scheduler = scheduler_of(job, self.scheduler)
            if scheduler and (state := scheduler.hidden_fault(folder, job[scheduler.kind], stopping)):
                (folder / supervisor.ENDING).unlink()
                raise self._unfinished(scheduler, folder, state)
        stderr = read_tail(folder / supervisor.STDERR, _STDERR_BYTES_SHOWN).strip()
        raise SimulationFailed(f"{failure}\n{stderr}" if stderr else failure)

    def reread(self, run: Run, names: Sequence[str], folder: Path) -> Outputs | None:
        """Read the outputs of a finished run again, with this command's options for reading.

        Parameters
        ----------
        run : Run
            The campaign's record of the run.
        names : sequence of str
            The names of the outputs.
        folder : Path
            The run's own folder.

        Returns
        -------
        list of float or complex, or None
            One value for each name. None if the run did not end well, or its files give no value.

        Raises
        ------
        Unreadable
            If the files can be read in more than one way.
        """
        return reread_outputs(run, names, folder, self.reader)

    def has_changed(self, folder: Path) -> bool:
        """Tell whether the command line, or a file that it uses, has changed since a run was made.

        Parameters
        ----------
        folder : Path
            The run's own folder.

        Returns
        -------
        bool
            True also if the folder has no record of the program.
        """
        return read_job(folder).get("program") != self._program_state()

    def forget(self, folder: Path) -> None:
        """Move the files of the last attempt at a run to a subfolder, attempt-1 and so on.

        Parameters
        ----------
        folder : Path
            The run's own folder.
        """
        (folder / supervisor.PID).unlink(missing_ok=True)
        if job := read_job(folder):
            # Nobody need wait for that job, or be told of it.
            write_record(folder / supervisor.JOB, job | {"reported": True})
        earlier_attempts = list(folder.glob(f"{ATTEMPT_PREFIX}*"))
        archive = folder / f"{ATTEMPT_PREFIX}{len(earlier_attempts) + 1}"
        # The record of the ending goes first, so that a kill leaves no ending without its files.
        names = [supervisor.ENDING, supervisor.STDOUT, supervisor.STDERR, *self.reader.files]
        if self.deck.sources:
            # All else goes too, since a solver that reads a deck may take an old file for a restart.
            staying = {LOCK, INPUTS, *(attempt.name for attempt in earlier_attempts)}
            staying |= {record.name for record in folder.glob(f".{_JOB_PREFIX}*")}
            names += [path.name for path in folder.glob("*") if path.name not in staying]
        for name in names:
            path = folder / name
            if os.path.lexists(path):
                archive.mkdir(exist_ok=True)
                path.replace(archive / path.name)


def _choose_scheduler(scheduler: Scheduler | None, sbatch_options: Sequence[str] | None) -> Scheduler:
    """Return the scheduler that `Command`'s arguments ask for."""
    if sbatch_options is None:
        return scheduler or LocalScheduler()
    if scheduler is not None:
        raise DesignError("Give either slurm or scheduler, but not both.")
    return Slurm(sbatch_options)
