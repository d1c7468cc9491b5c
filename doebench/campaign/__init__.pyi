from doebench.campaign.campaign import Campaign as Campaign
from doebench.campaign.runner import Outcome as Outcome
from doebench.campaign.runner import run as run
from doebench.campaign.stops import Stop as Stop
from doebench.simulators import Command as Command
from doebench.simulators import PythonFunction as PythonFunction
