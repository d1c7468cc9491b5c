"""Starting a run's supervisor on this machine, and waiting for it."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from doebench.simulators import supervisor

_POLL_SECONDS = 0.02


def supervising(folder: Path) -> list[str]:
    return [sys.executable, "-I", "-S", supervisor.__file__, str(folder.absolute())]


def run_here(folder: Path, lock: IO[str], stopping: threading.Event) -> None:
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with subprocess.Popen(supervising(folder), pass_fds=[lock.fileno()], start_new_session=True, **quiet) as process:
        wait(lambda: process.poll() is not None, folder, stopping)


def wait(ended: Callable[[], bool], folder: Path, stopping: threading.Event) -> None:
    """Wait for the folder's supervisor, and ask it to end once the campaign is stopping."""
    while not ended():
        if stopping.wait(_POLL_SECONDS):
            with contextlib.suppress(OSError, ValueError):
                os.kill(int((folder / supervisor.PID).read_text()), signal.SIGINT)
            threading.Event().wait(_POLL_SECONDS)
