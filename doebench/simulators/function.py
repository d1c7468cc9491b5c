"""A Python function as a simulator."""

import json
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from designs.errors import DesignError
from designs.names import find
from doebench.runs import Run
from doebench.simulators.base import Interrupted, SimulationFailed, Simulator
from doebench.simulators.call_function import call
from doebench.simulators.command import Command
from doebench.simulators.conventions import Outputs
from doebench.simulators.outputs import from_python
from doebench.simulators.quantities import Reading


class _InProcess(Command):
    """What the function returned is read by the same rules as on a thread."""

    def _outputs_in(self, text: str, names: Sequence[str]) -> Outputs:
        if not text.startswith('["'):
            # The run was begun by version 0.1.
            return super()._outputs_in(text, names)
        kind, labels, result = json.loads(text)
        if kind == "named" or (kind == "tuple" and find(names, labels)):
            result = dict(zip(labels, result, strict=True))
        values = zip(names or [""], from_python(result, names), strict=True)
        return Outputs({name: Reading(value, 1, text, name) for name, value in values}, {})


class PythonFunction(Simulator):
    """A function whose parameters name the inputs, or that takes one array of them. It runs on a thread.

    A thread cannot be stopped or outlive its process. For a time limit, or to survive a kill, use `in_process`.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.label = function, f"python:{getattr(function, '__qualname__', type(function).__name__)}"

    @staticmethod
    def in_process(reference: str, timeout: float | None = None) -> Command:
        """The function "file.py:name", run in a process of its own for each run."""
        file, _, name = reference.rpartition(":")
        if not (file.endswith(".py") and os.path.isfile(file) and name.isidentifier()):
            raise DesignError(f"A function is given as file.py:name, and the file must exist; got {reference!r}.")
        caller = str(Path(__file__).with_name("call_function.py"))
        return _InProcess([sys.executable, "-P", caller, file, name, "inputs.json"], timeout, "outputs.json")

    def simulate(
        self, run: Run, inputs: dict[str, Any], names: Sequence[str], folder: Path, stopping: threading.Event
    ) -> list[complex]:
        started = time.monotonic()
        try:
            return from_python(call(self.function, inputs), names)
        except DesignError as error:
            raise SimulationFailed(str(error)) from None
        except Exception:
            raise SimulationFailed(f"it raised an exception\n{traceback.format_exc(-3).strip()}") from None
        finally:
            # Ctrl-C also reaches a program that the function has started, which may then end early.
            if stopping.wait(0.1 if time.monotonic() - started > 0.5 else 0):
                raise Interrupted
