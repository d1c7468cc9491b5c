"""A program as a simulator."""

import contextlib
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from designs.errors import DesignError, unknown, warn
from designs.space.space import Space
from doebench.locks import try_lock
from doebench.runs import Run
from doebench.simulators import supervisor
from doebench.simulators.base import Interrupted, SimulationFailed, Simulator, Unreadable
from doebench.simulators.conventions import Outputs
from doebench.simulators.outputs import find_outputs, tail, whole
from doebench.simulators.placeholders import as_sent, check_formats, filled, formats_in

_SHELL_SYNTAX = {"|", "||", "&&", ";", ">", ">>", "<", "2>", "2>&1", "&"}
_POLL_SECONDS = 0.02


class Command(Simulator):
    """A program, such as "sim {width} --depth={depth:.3f}", run without a shell in the run's own folder.

    `{id}` is the run's id, and the folder holds inputs.json. A word that names a file in the current folder is
    made absolute. Outputs are read from standard output, or from `output_file` in the run's folder.
    Where the text is ambiguous, `patterns` gives an output a regular expression, and `last` takes the last reading.
    `decimal` is the decimal mark of what a pattern matches.
    """

    def __init__(
        self,
        command: str | Sequence[str],
        timeout: float | None = None,
        output_file: str | None = None,
        patterns: Mapping[str, str] | None = None,
        last: bool = False,
        decimal: str | None = None,
    ) -> None:
        try:
            words = shlex.split(command) if isinstance(command, str) else [str(word) for word in command]
        except ValueError as error:
            raise DesignError(f"The command cannot be split into words: {error}.") from None
        if not words or _SHELL_SYNTAX & set(words):
            raise DesignError(
                "The command must be a program and its arguments. No shell runs it, so put | > && in a script."
            )
        if timeout is not None and not 0 < timeout < 1e9:
            raise DesignError(f"The time limit must be a positive number of seconds; got {timeout}.")
        if output_file is not None and (Path(output_file).is_absolute() or ".." in Path(output_file).parts):
            raise DesignError("The output file must lie in the run's own folder, so that runs cannot mix up theirs.")
        if decimal not in (None, ".", ","):
            raise DesignError(f"The decimal mark is . or , and not {decimal!r}.")
        program = shutil.which(words[0])
        if program is None:
            local = f" Write ./{words[0]}, and make it executable." if Path(words[0]).exists() else ""
            raise DesignError(f"The program {words[0]!r} was not found, or is not executable.{local}")
        self.label, self.timeout, self.output_file = shlex.join(words), timeout, output_file
        self.program, self.words = os.path.abspath(program), words[1:]
        self.formats, self.last, self.decimal = formats_in(self.words), last, decimal or ""
        self.patterns = {name: _compiled(name, pattern) for name, pattern in (patterns or {}).items()}

    @property
    def signature(self) -> str:
        return json.dumps([self._program_state(), self.reading])

    @property
    def reading(self) -> str:
        patterns = {name: each.pattern for name, each in self.patterns.items()}
        return json.dumps([self.output_file, patterns, self.last, self.decimal], sort_keys=True)

    def _program_state(self) -> str:
        files = [self.program, *filter(self._is_local, self.words)]
        return json.dumps([self.label, [os.stat(file).st_mtime_ns for file in files]])

    def check(self, space: Space) -> None:
        example = dict(zip(space.names, space.typed_rows(space.from_unit(np.full((1, space.d), 0.5)))[0], strict=True))
        self._arguments(example | {"id": 1})
        check_formats(space, self.formats)
        for name in self.patterns if space.outputs else ():
            if name not in space.outputs:
                raise unknown("output in a pattern:", name, space.outputs)
        unused = set(space.names) - self.formats.keys()
        if unused and not any("inputs.json" in word for word in self.words):
            warn(f"The command lacks {', '.join(sorted(unused))}. The program must read inputs.json, in its folder.")

    def _is_local(self, word: str) -> bool:
        return word not in (self.output_file, "inputs.json", ".") and "{" not in word and os.path.isfile(word)

    def _arguments(self, values: dict[str, Any]) -> list[str]:
        words = (os.path.abspath(word) if self._is_local(word) else filled(word, values) for word in self.words)
        return [self.program, *words]

    def simulate(
        self, run: Run, inputs: dict[str, Any], names: Sequence[str], folder: Path, stopping: threading.Event
    ) -> list[complex]:
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / ".lock").open("w") as lock:
            # A killed campaign may have left this run going. Wait for it; its result is as good as any.
            _await(lambda: try_lock(lock), folder, stopping)
            job, state = _read_json(folder / supervisor.JOB), self._program_state()
            # If its output could not be read, and the program has been changed since, that was the remedy.
            mended = run.note is not None and job.get("program", state) != state
            if mended or not (job.get("asked") == run.asked and _read_json(folder / supervisor.ENDING)):
                self._start(run, as_sent(inputs, self.formats), folder, lock, stopping)
        return self._harvest(folder, names, stopping)

    def _start(self, run: Run, inputs: dict[str, Any], folder: Path, lock: IO[str], stopping: threading.Event) -> None:
        self.forget(folder)
        job = {
            "asked": run.asked,
            "arguments": self._arguments(inputs | {"id": run.id}),
            "timeout": self.timeout,
            "inputs": inputs,
            "output": self.output_file,
            "program": self._program_state(),
        }
        (folder / supervisor.JOB).write_text(json.dumps(job))
        (folder / "inputs.json").write_text(json.dumps(inputs))
        arguments = [sys.executable, "-I", "-S", supervisor.__file__, str(folder.absolute())]
        quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(arguments, pass_fds=[lock.fileno()], start_new_session=True, **quiet) as process:  # type: ignore[call-overload]
            _await(lambda: process.poll() is not None, folder, stopping)

    def _harvest(self, folder: Path, names: Sequence[str], stopping: threading.Event) -> list[complex]:
        ending = _read_json(folder / supervisor.ENDING)
        # The signal that ended the run may be on its way to this process too.
        if not ending and stopping.wait(1):
            raise Interrupted
        if not ending:
            raise DesignError(
                f"The run in {folder} was stopped from outside, or its end could not be recorded on a full disk. "
                "It stays pending, and the same command makes it again."
            )
        failure = ending["failure"]
        try:
            if not failure:
                return self._read(folder, names)
        except Unreadable:
            raise
        except DesignError as error:
            failure = str(error)
        said = tail(folder / supervisor.STDERR, 1500).strip()
        raise SimulationFailed(failure + (f"\n{said}" if said else ""))

    def _read(self, folder: Path, names: Sequence[str]) -> Outputs:
        source = folder / (self.output_file or supervisor.STDOUT)
        if not source.is_file():
            raise DesignError(f"it wrote no {self.output_file}")
        try:
            outputs = self._outputs_in(whole(source), names)
        except Unreadable as error:
            raise Unreadable(f"in {source.name}, {error}") from None
        outputs.source, outputs.inputs = source.name, _read_json(folder / supervisor.JOB).get("inputs", {})
        return outputs

    def _outputs_in(self, text: str, names: Sequence[str]) -> Outputs:
        return find_outputs(text, names, self.patterns, self.last, self.decimal)

    def reread(self, run: Run, names: Sequence[str], folder: Path) -> Outputs | None:
        ending = _read_json(folder / supervisor.ENDING)
        if not ending or ending["failure"] or _read_json(folder / supervisor.JOB).get("asked") != run.asked:
            return None
        try:
            return self._read(folder, names)
        except DesignError:
            return None

    def has_changed(self, folder: Path) -> bool:
        return _read_json(folder / supervisor.JOB).get("program") != self._program_state()

    def forget(self, folder: Path) -> None:
        (folder / supervisor.PID).unlink(missing_ok=True)
        names = [supervisor.ENDING, supervisor.STDOUT, supervisor.STDERR, *filter(None, [self.output_file])]
        earlier = folder / f"attempt-{len(list(folder.glob('attempt-*'))) + 1}"
        for file in (folder / name for name in names if (folder / name).exists()):
            earlier.mkdir(exist_ok=True)
            file.replace(earlier / file.name)


def _compiled(name: str, pattern: str) -> re.Pattern[str]:
    try:
        compiled = re.compile(pattern, re.MULTILINE)
    except re.error as error:
        raise DesignError(f"The pattern of {name} is no regular expression: {error}.") from None
    if compiled.groups not in (1, 2):
        raise DesignError(
            f"The pattern of {name} must have one group, around the number, as in 'TIP\\s+(\\S+)'; "
            "or two, for a complex one."
        )
    return compiled


def _await(ended: Callable[[], bool], folder: Path, stopping: threading.Event) -> None:
    """Wait for the folder's supervisor, and ask it to end once the campaign is stopping."""
    while not ended():
        if stopping.wait(_POLL_SECONDS):
            with contextlib.suppress(OSError, ValueError):
                os.kill(int((folder / supervisor.PID).read_text()), signal.SIGINT)
            threading.Event().wait(_POLL_SECONDS)


def _read_json(path: Path) -> dict[str, Any]:
    try:
        return json.loads(path.read_text())
    except (FileNotFoundError, ValueError):
        return {}
