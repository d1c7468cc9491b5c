from doebench.simulators.base import Interrupted as Interrupted
from doebench.simulators.base import SimulationFailed as SimulationFailed
from doebench.simulators.base import Simulator as Simulator
from doebench.simulators.command import Command as Command
from doebench.simulators.function import PythonFunction as PythonFunction
