"""A process that has imported the libraries, and forks a copy of itself for each local job.

Most jobs take less time than their imports would. `warm_client` stands in for a job, and lives exactly as long.
"""

import gc
import json
import os
import runpy
import secrets
import select
import signal
import socket
import struct
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module

_LIBRARIES = ("numba", "pandas", "scipy.linalg", "scipy.optimize", "scipy.spatial", "scipy.stats", "threadpoolctl")
# As Snakemake sets them for a rule of one thread. Libraries read them on import.
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")}


def new_address() -> str:
    return f"doebench-{secrets.token_hex(8)}"


def start(address: str, python: str) -> subprocess.Popen[bytes]:
    """`python` is the shell's words before a module's name. The server ends when the result's `stdin` is closed."""
    with socket.socket(socket.AF_UNIX) as listener:
        # Linux's abstract names leave no file behind after a kill.
        listener.bind("\0" + address)
        listener.listen()
        command, kept = f"{python} {__name__} {listener.fileno()}", [listener.fileno()]
        return subprocess.Popen(
            command, shell=True, executable="bash", stdin=subprocess.PIPE, pass_fds=kept, env=os.environ | _ONE_THREAD
        )


def _load() -> None:
    for name in _LIBRARIES:
        import_module(name)
    # Numba sets itself up on its first call, even to load cached code.
    import_module("numba").njit(lambda: 0)()
    gc.freeze()


def _fork_for_each(listener: socket.socket) -> socket.socket | None:
    """Returns a connection in each copy, and nothing in the server once the workflow has ended."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        connection = listener.accept()[0]
        user = struct.unpack("3i", connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[1]
        if user == os.getuid() and os.fork() == 0:
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            return connection
        connection.close()
    return None


def _run(connection: socket.socket) -> None:
    """The job is a further fork, so that even its crash gives the client a status."""
    streams = socket.recv_fds(connection, 1, 3)[1]
    with connection.makefile() as lines:
        request = json.loads(lines.readline())
    connection.sendall(b"+")
    if job := os.fork():
        threading.Thread(target=_kill_when_closed, args=(connection, job), daemon=True).start()
        status = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
        with suppress(OSError):
            connection.sendall(bytes([status if status >= 0 else 128 - status]))
        os._exit(0)
    connection.close()
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(request["folder"])
    os.environ.update(request["environment"])
    sys.argv[:] = request["arguments"]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)


def _kill_when_closed(connection: socket.socket, job: int) -> None:
    with suppress(OSError):
        connection.recv(1)
    with suppress(ProcessLookupError):
        os.kill(job, signal.SIGKILL)


if __name__ == "__main__":
    # Ctrl-C is for Snakemake, which ends the clients.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _load()
    with socket.socket(fileno=int(sys.argv[1])) as server:
        client = _fork_for_each(server)
    if client:
        _run(client)
