"""`python warm_client.py ADDRESS MODULE ...` acts as `python -m MODULE ...`, by way of the server of `warm`."""

import json
import os
import socket
import sys


def _hand_over(connection: socket.socket, address: str, arguments: list[str]) -> bool:
    request = {"arguments": arguments, "folder": os.getcwd(), "environment": dict(os.environ)}
    try:
        connection.connect("\0" + address)
        socket.send_fds(connection, [b"+"], [0, 1, 2])
        connection.sendall(json.dumps(request).encode() + b"\n")
        return bool(connection.recv(1))
    except OSError:
        return False


def main(address: str, arguments: list[str]) -> None:
    with socket.socket(socket.AF_UNIX) as connection:
        if not os.environ.get("DOEBENCH_COLD") and _hand_over(connection, address, arguments):
            sys.exit((connection.recv(1) or b"\1")[0])
    # Without a server, the job only starts more slowly.
    os.execv(sys.executable, [sys.executable, "-P", "-m", *arguments])


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
