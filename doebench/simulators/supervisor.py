"""Runs one simulation and records how it ended: `python supervisor.py FOLDER`.

It outlives a killed campaign, so a run that finishes meanwhile is not lost. While it lives it holds the
folder's lock, which it inherits. It imports only the standard library, to start quickly.

SIGINT is the campaign's request to stop. The other signals come from outside, and may have reached the simulator
too, so that even a clean exit proves nothing. A run with no recorded ending is made again.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import FrameType

JOB, ENDING, STDOUT, STDERR, PID = "job.json", "ending.json", "stdout.txt", "stderr.txt", "supervisor.pid"
_GRACE_SECONDS = 3
# A scheduler signals the processes one by one, so the simulator may exit first. Long runs can afford a longer wait.
_SETTLING_SECONDS, _SETTLING_SHARE = (0.25, 3.0), 0.25
_FROM_OUTSIDE = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGXCPU")
_PR_SET_CHILD_SUBREAPER = 36
_received: set[int] = set()


def _record(number: int, frame: FrameType | None) -> None:
    _received.add(number)


def _adopt_orphans() -> None:
    """On Linux, a process whose parent has ended then stays among our descendants."""
    with contextlib.suppress(ImportError, AttributeError, OSError):
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _parents() -> dict[int, int]:
    """Of every process that has not ended."""
    rows = []
    for file in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            rows.append([file.parent.name, *file.read_text(errors="replace").rpartition(")")[2].split()[:2]])
    if not rows:
        listing = subprocess.run(
            ["ps", "-A", "-o", "pid=", "-o", "state=", "-o", "ppid="], capture_output=True, text=True
        )
        rows = [line.split() for line in listing.stdout.splitlines()]
    return {int(row[0]): int(row[2]) for row in rows if len(row) == 3 and not row[1].startswith("Z")}


def _descendants(known: set[int]) -> set[int]:
    """Those of this process and of the known ones, with the known ones that still live."""
    parents = _parents()
    found = (known & parents.keys()) | {os.getpid()}
    while more := {child for child, parent in parents.items() if parent in found} - found:
        found |= more
    return found - {os.getpid()}


def _end_all(process: subprocess.Popen[bytes]) -> None:
    """The simulator and all that it started, in any process group: politely, then by force."""
    living = set[int]()
    for number in (signal.SIGTERM, signal.SIGKILL, signal.SIGKILL):
        living, deadline = _descendants(living), time.monotonic() + _GRACE_SECONDS
        for target in (-process.pid, *living):
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.kill(target, number)
        while (living := living & _parents().keys()) and time.monotonic() < deadline:
            time.sleep(0.02)


def _sync(path: Path) -> None:
    with contextlib.suppress(OSError), path.open("rb") as file:
        os.fsync(file.fileno())
        if sys.platform == "darwin":
            import fcntl

            fcntl.fcntl(file, fcntl.F_FULLFSYNC)


def _run_step(
    arguments: list[str], folder: Path, job: dict, started: float
) -> tuple[subprocess.Popen[bytes] | None, str]:
    """The process once it has ended, or why it did not."""
    seed = {"DOEBENCH_SEED": str(job.get("seed", 0))}
    with (folder / STDOUT).open("ab") as out, (folder / STDERR).open("ab") as err:
        try:
            process = subprocess.Popen(
                arguments, cwd=folder, stdout=out, stderr=err, env=os.environ | seed, start_new_session=True
            )
        except OSError as error:
            return None, f"{os.path.basename(arguments[0])} could not be started: {error.strerror}"
    while process.poll() is None:
        if _received:
            _end_all(process)
            sys.exit(1)
        if job["timeout"] and time.monotonic() - started > job["timeout"]:
            _end_all(process)
            return None, f"it ran past the time limit of {job['timeout']:g} s"
        time.sleep(min(0.001 + (time.monotonic() - started) / 50, 0.05))
    return process, ""


def supervise(folder: Path) -> str:
    """Why the simulation failed, or nothing. Exits if it was stopped."""
    job, started = json.loads((folder / JOB).read_text()), time.monotonic()
    for step, arguments in enumerate(job["steps"], 1):
        process, failure = _run_step(arguments, folder, job, started)
        if process is None:
            return failure
        if (code := process.returncode) or (_received and step < len(job["steps"])):
            break
    for name in (STDOUT, *job["results"]):
        _sync(folder / name)
    least, most = _SETTLING_SECONDS
    time.sleep(min(max(_SETTLING_SHARE * (time.monotonic() - started), least), most))
    if _received - {signal.SIGINT} or (_received and (code or step < len(job["steps"]))):
        assert process is not None
        _end_all(process)
        sys.exit(1)
    it = "it" if len(job["steps"]) == 1 else f"step {step}"
    return "" if code == 0 else f"{it} was killed by signal {-code}" if code < 0 else f"{it} exited with status {code}"


def main(folder: Path) -> None:
    for name in ("SIGINT", *_FROM_OUTSIDE):
        signal.signal(getattr(signal, name), _record)
    # On another node, this number would be some other process's to the driver.
    if not json.loads((folder / JOB).read_text()).get("slurm"):
        (folder / PID).write_text(str(os.getpid()))
    _adopt_orphans()
    failure, part = supervise(folder), folder / f"{ENDING}.part"
    part.write_text(json.dumps({"failure": failure}))
    _sync(part)
    part.replace(folder / ENDING)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
