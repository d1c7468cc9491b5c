"""Runs one simulation and records how it ended: `python supervisor.py FOLDER`.

It outlives a killed campaign, so a run that finishes meanwhile is not lost. While it lives it holds the
folder's lock, which it inherits. It imports only the standard library, to start quickly.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import FrameType

JOB, ENDING, STDOUT, STDERR, PID = "job.json", "ending.json", "stdout.txt", "stderr.txt", "supervisor.pid"
_GRACE_SECONDS = 3


def _interrupt(number: int, frame: FrameType | None) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise KeyboardInterrupt


def _end_group(process: subprocess.Popen[bytes]) -> None:
    """The simulator and all that it started: politely, then by force."""
    with contextlib.suppress(ProcessLookupError, PermissionError, subprocess.TimeoutExpired):
        os.killpg(process.pid, signal.SIGTERM)
        process.wait(_GRACE_SECONDS)
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)


def supervise(folder: Path) -> str:
    """Why the simulation failed, or nothing."""
    job = json.loads((folder / JOB).read_text())
    with (folder / STDOUT).open("wb") as out, (folder / STDERR).open("wb") as err:
        try:
            process = subprocess.Popen(job["arguments"], cwd=folder, stdout=out, stderr=err, start_new_session=True)
        except OSError as error:
            return f"it could not be started: {error.strerror}"
        try:
            code = process.wait(job["timeout"])
        except subprocess.TimeoutExpired:
            _end_group(process)
            return f"it ran past the time limit of {job['timeout']:g} s"
        except KeyboardInterrupt:
            if process.poll() != 0:
                _end_group(process)
                sys.exit(1)
            code = 0
        os.fsync(out.fileno())
    return "" if code == 0 else f"it was killed by signal {-code}" if code < 0 else f"it exited with status {code}"


def main(folder: Path) -> None:
    signal.signal(signal.SIGTERM, _interrupt)
    (folder / PID).write_text(str(os.getpid()))
    failure = supervise(folder)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    part = folder / f"{ENDING}.part"
    part.write_text(json.dumps({"failure": failure}))
    part.replace(folder / ENDING)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
