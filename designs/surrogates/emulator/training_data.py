"""The runs of one output, grouped by the point at which they were made."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designs.support.arrays import Floats, Ints, Mask
from designs.surrogates.emulator.varying_noise import NoiseShape


@dataclass(frozen=True)
class TrainingData:
    """Distinct points, and the runs at each.

    Attributes
    ----------
    x : ndarray of shape (points, d)
        The distinct points, in the unit cube.
    y : ndarray of shape (runs,)
        The runs' outputs, point after point. They may be scaled, but not shifted: a transform needs the true zero.
    counts : ndarray of shape (points,)
        How many runs each point has.
    noise : ndarray of shape (points,), optional
        The variance of each point's output, if it is known. Each point then has one run.
    noise_shape : NoiseShape, optional
        How the noise varies over the inputs, where it is not known.
    """

    x: Floats
    y: Floats
    counts: Ints
    noise: Floats | None = None
    noise_shape: NoiseShape | None = None

    @cached_property
    def point_of_run(self) -> Ints:
        """For each run, the row of its point."""
        return np.repeat(np.arange(len(self.x)), self.counts)

    def relative_noise_at(self, x: Floats) -> Floats:
        """Return the variance of a run's noise at each of any points, over its typical value."""
        return np.ones(len(x)) if self.noise_shape is None else self.noise_shape(x)

    @cached_property
    def relative_noise(self) -> Floats:
        """The same at the points of the runs."""
        return self.relative_noise_at(self.x)

    @cached_property
    def replicates(self) -> int:
        """How many runs repeat an earlier run's point."""
        return len(self.y) - len(self.x)

    @property
    def knows_noise(self) -> bool:
        """Whether replicates or given noise tell noise apart from detail that a model cannot resolve."""
        return self.noise is not None or self.replicates > 0

    def means(self, values: Floats) -> Floats:
        """Return each point's mean of a value that is given for each run."""
        if len(values) > len(self.x):
            return np.bincount(self.point_of_run, values) / self.counts
        return values

    def deviations(self, values: Floats) -> Floats:
        """Return each run's value minus the mean at its point."""
        return values - self.means(values)[self.point_of_run]

    def rows(self, chosen: Ints) -> "TrainingData":
        """Return these points with their runs. The rows must be in rising order."""
        return self.runs(np.isin(self.point_of_run, chosen))

    def runs(self, is_kept: Mask) -> "TrainingData":
        """Return the marked runs, without the points that then have none."""
        counts = np.bincount(self.point_of_run[is_kept], minlength=len(self.x))
        has_runs = counts > 0
        noise = None if self.noise is None else self.noise[has_runs]
        return TrainingData(self.x[has_runs], self.y[is_kept], counts[has_runs], noise, self.noise_shape)
