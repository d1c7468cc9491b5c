"""What the emulator asks of its model of one output, whichever kind that is."""

from abc import abstractmethod
from typing import Any

from designs.support.arrays import Floats
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.posterior import OutputPosterior


class OutputEmulator(OutputPosterior):
    """A `Stack` of members, two such models in `Regimes`, or any of them `Screened` of wild runs.

    Attributes
    ----------
    data : TrainingData
        The runs, as the standardised output plus `offset`.
    offset : float
        What is taken off the members' predictions again.
    """

    data: TrainingData
    offset: float
    # Whether it has found the output to jump.
    has_regimes = False

    def __init__(self, data: TrainingData, offset: float) -> None:
        self.data = data
        self.offset = offset
        self.x = data.x
        self.y = data.means(data.y) - offset

    @property
    def knows_noise(self) -> bool:
        """Whether replicates or given noise tell noise apart from detail that the model cannot resolve."""
        return self.data.knows_noise

    @abstractmethod
    def describe(self) -> Any:
        """Return all that the search found, as data that JSON can hold. With the runs, it gives the model back."""

    @abstractmethod
    def stacks(self) -> list[Any]:
        """Return each `Stack` that it consists of: one, unless the output jumps."""

    @property
    @abstractmethod
    def weights_by_name(self) -> dict[str, float]:
        """The weight of each member, by the name of its form."""

    @property
    @abstractmethod
    def noise_std(self) -> float:
        """The root mean square of a run's noise."""

    @abstractmethod
    def noise_at(self, x: Floats) -> Floats:
        """Return the standard deviation of a run's noise at each point."""

    @abstractmethod
    def squared_distances(self, a: Floats, b: Floats) -> Floats:
        """Return the squared distances between two sets of points in the learnt length scales. None is quite zero."""

    def squared_distances_to_runs(self, x: Floats) -> Floats:
        return self.squared_distances(x, self.x)
