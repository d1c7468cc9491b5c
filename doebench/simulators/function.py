"""A Python function as a simulator."""

import sys
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from designs.support.errors import DesignError
from doebench.runs import Run
from doebench.simulators.call_function import call
from doebench.simulators.command import Command
from doebench.simulators.python_results import from_python
from doebench.simulators.run_folder import INPUTS, RETURNED
from doebench.simulators.simulator import Interrupted, SimulationFailed, Simulator

_TRACEBACK_FRAMES_SHOWN = 3
# Ctrl-C also reaches a program that the function has started, which may then end early, before the campaign has taken
# note. So after any call but a quick one, the interruption gets a moment to arrive.
_QUICK_CALL_SECONDS = 0.5
_INTERRUPTION_DELAY_SECONDS = 0.1


class PythonFunction(Simulator):
    """A simulator that calls a Python function, on a thread of this process.

    A thread cannot be stopped, nor outlive its process. For a time limit, or to survive a kill, use `in_process`.

    Parameters
    ----------
    function : callable
        Takes the inputs by name, or as one array of shape (d,), in the problem's units. A parameter `seed` gets the
        run's random seed. It returns a number, a sequence of them, or anything that names them: a dict, named tuple,
        dataclass, Series or structured array. None and masked values are missing. Gradients follow the values, as in
        ``return lift, gradient``, or have a name such as ``dlift``.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        name = getattr(function, "__qualname__", type(function).__name__)
        self.label = f"python:{name}"

    @staticmethod
    def in_process(reference: str, timeout: float | None = None, **more: Any) -> Command:
        """Return a simulator that calls a function in a process of its own for each run.

        Parameters
        ----------
        reference : str
            The function, as "file.py:name".
        timeout : float, optional
            The seconds that a run may take.
        **more : dict
            Further keywords for `Command`, such as `templates` or `slurm`.

        Returns
        -------
        Command
            It runs the function in each run's own folder.

        Raises
        ------
        DesignError
            If the reference has another form, or the file does not exist.
        """
        file, _, name = reference.rpartition(":")
        path = Path(more.get("base", "."), file)
        if not (file.endswith(".py") and path.is_file() and name.isidentifier()):
            raise DesignError(f"A function is given as file.py:name, and the file must exist; got {reference!r}.")
        script = str(Path(__file__).with_name("call_function.py"))
        # With -P, the modules beside the script cannot hide the user's.
        return Command([sys.executable, "-P", script, file, name, INPUTS], timeout, RETURNED, **more)

    def simulate(
        self, run: Run, inputs: dict[str, Any], names: Sequence[str], folder: Path, stopping: threading.Event
    ) -> list[complex]:
        """Call the function for one run.

        Parameters
        ----------
        run : Run
            The campaign's record of the run, with its seed.
        inputs : dict
            The value of each input by its name, in the problem's units.
        names : sequence of str
            The names of the outputs. Empty if the problem names none; there is then one output.
        folder : Path
            Not used.
        stopping : threading.Event
            Is set when the campaign is interrupted.

        Returns
        -------
        list of float or complex
            One value for each name, with NaN for one that is missing.

        Raises
        ------
        SimulationFailed
            If the function raises an exception, or its result does not hold the outputs.
        Interrupted
            If `stopping` is set by the time that it returns, whatever its result.
        """
        started = time.monotonic()
        try:
            return from_python(call(self.function, inputs, run.seed), names)
        except DesignError as error:
            raise SimulationFailed(str(error)) from None
        except Exception:
            last_frames = traceback.format_exc(-_TRACEBACK_FRAMES_SHOWN).strip()
            raise SimulationFailed(f"it raised an exception\n{last_frames}") from None
        finally:
            was_quick = time.monotonic() - started <= _QUICK_CALL_SECONDS
            if stopping.wait(0 if was_quick else _INTERRUPTION_DELAY_SECONDS):
                raise Interrupted
