"""Methods that are no Python class: a command that prints a design, a program that asks and tells, and stored files."""

import json
import re
import shlex
import signal
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from designs.contracts.method import checked_points
from designs.support.arrays import Floats
from designs.support.errors import DesignError, InvalidPoints, quietly
from doebench.io.run_files import read_runs

# A name in braces. One that is no option of the method is left as it is, since a one-line program has braces too.
PLACEHOLDER = re.compile(r"\{(\w+)\}")
# R's set.seed, and many others, take no more than a signed integer of 32 bits.
_SEED_LIMIT = 2**31 - 1
_LINES_OF_STDERR = 4
_SHOWN_CHARACTERS = 80
# Files in a folder of designs that are none.
_OTHER_FILES = re.compile(r"[._~].*|(readme|licen[sc]e).*|.*\.(md|py|r|m|jl|sh|pdf|png|bib|ya?ml)", re.IGNORECASE)


def _arguments(command: str, values: dict[str, Any]) -> list[str]:
    """Split a command line into words, and then fill in the placeholders. No shell sees it, so values stay text."""

    def fill(found: re.Match[str]) -> str:
        if found[1] not in values:
            return found[0]
        value = values[found[1]]
        return value if isinstance(value, str) else json.dumps(value)

    return [PLACEHOLDER.sub(fill, word) for word in shlex.split(command)]


def _ending(program: str, status: int, stderr: IO[bytes]) -> str:
    """Say how a program ended, with the last that it wrote to standard error. That tells the line, as a rule."""
    stderr.seek(0)
    lines = [line for line in stderr.read().decode(errors="replace").splitlines() if line.strip()]
    said = " ".join(lines[-_LINES_OF_STDERR:])
    how = f"exited with status {status}" if status >= 0 else f"was ended by the signal {signal.strsignal(-status)}"
    return f"{Path(program).name} {how}" + (f": {said}" if said else ".")


def read_design(file: Path) -> Floats:
    """Read the points of a file in any format that doebench reads, whether or not they lie in the unit cube."""
    with quietly():
        return np.asarray(read_runs(file).x, dtype=float)


def printed_design(command: str, options: dict[str, Any], folder: str, n: int, d: int, seed: int) -> Floats:
    """Run a command in the folder, and return the design that it prints."""
    arguments = _arguments(command, options | {"n": n, "d": d, "seed": seed % _SEED_LIMIT})
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as stderr:
        printed = Path(scratch, "output.txt")
        with printed.open("wb") as stdout:
            status = subprocess.run(arguments, cwd=folder, stdout=stdout, stderr=stderr).returncode
        if status:
            raise DesignError(_ending(arguments[0], status, stderr))
        try:
            x = read_design(printed)
        except DesignError as error:
            reason = str(error).replace(str(printed), "Its output")
            raise InvalidPoints(f"The command must print {n} rows of {d} numbers. {reason}") from None
    if x.shape != (n, d):
        raise InvalidPoints(f"The command must print {n} rows of {d} numbers, but printed {len(x)} of {x.shape[1]}.")
    return checked_points(x, n, d, "The command")


def stored_designs(folder: str) -> dict[tuple[int, int], list[Path]]:
    """Return the folder's files by the shape of their design. Those of one shape are its replicates, in order."""
    by_shape = defaultdict(list)
    for file in design_files(folder):
        by_shape[read_design(file).shape].append(file)
    return dict(by_shape)


def design_files(folder: str) -> list[Path]:
    """Return the files in a folder and below it that are taken for designs, with "2" before "10"."""
    files = []
    for file in Path(folder).rglob("*"):
        if file.is_file() and not any(map(_OTHER_FILES.fullmatch, file.relative_to(folder).parts)):
            files.append(file)
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(file)))


class Conversation:
    """A running program that is asked for points and told their outputs, with a line of JSON for each message."""

    def __init__(self, process: subprocess.Popen[bytes], stderr: IO[bytes], d: int) -> None:
        self.process = process
        self.stderr = stderr
        self.d = d

    def send(self, message: dict[str, Any]) -> None:
        """Write one message."""
        assert self.process.stdin
        # If the program has ended, the next `ask` says how.
        with suppress(BrokenPipeError):
            self.process.stdin.write(json.dumps(message).encode() + b"\n")
            self.process.stdin.flush()

    def tell(self, x: Floats, y: Floats, gradients: Floats | None = None) -> None:
        """Send the outputs of runs, with any gradients."""
        further = {} if gradients is None else {"gradients": gradients.tolist()}
        self.send({"type": "tell", "x": x.tolist(), "y": y.tolist(), **further})

    def ask(self, n: int) -> Floats:
        """Return the program's next n points."""
        assert self.process.stdout and isinstance(self.process.args, list)
        self.send({"type": "ask", "n": n})
        line = next((line for line in self.process.stdout if line.strip()), None)
        if line is None:
            ending = _ending(self.process.args[0], self.process.wait(), self.stderr)
            raise DesignError(f"It gave no answer to an ask. {ending}")
        try:
            x = json.loads(line)["x"]
        except (ValueError, KeyError, TypeError):
            shown = line.decode(errors="replace").strip()[:_SHOWN_CHARACTERS]
            raise InvalidPoints(
                f'The program must answer an ask with one line, {{"x": [[...], ...]}}, but printed {shown!r}. '
                "Print anything else to standard error."
            ) from None
        return checked_points(x, n, self.d, "The program")


@contextmanager
def conversation(
    command: str, options: dict[str, Any], folder: str, budget: int, d: int, seed: int
) -> Iterator[Conversation]:
    """Start a program in the folder, and send it the first message. It is ended when the block is left."""
    values = {"n": budget, "d": d, "seed": seed % _SEED_LIMIT}
    arguments = _arguments(command, options | values)
    with tempfile.TemporaryFile() as stderr:
        process = subprocess.Popen(arguments, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=stderr)
        try:
            program = Conversation(process, stderr, d)
            program.send({"type": "start", **values, "options": options})
            yield program
        finally:
            # The end of its input tells the program to exit. It gets a moment to do so.
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=1)
            process.kill()
            process.wait()
