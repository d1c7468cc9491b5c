"""The runs of one output, grouped by the point at which they were made."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from designs.support.arrays import Floats, Ints, Mask
from designs.surrogates.emulator.varying_noise import NoiseShape

# An output whose standard deviation is a smaller share of its size varies by rounding alone.
_LEAST_VARIATION = 1e-13
# In standard deviations of the output. Replicates that differ by less differ by rounding.
_LEAST_NOISE = 1e-6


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
    gradients : ndarray of shape (points, d), optional
        The derivatives of y by x at each point, with NaN for those that are unknown.
    coarser : CoarserLevel, optional
        The model of the next cheaper fidelity.
    unit : float
        What the simulator's outputs were divided by, to give y.
    spans : ndarray of shape (points, d), optional
        What the simulator's derivatives were multiplied by, since x is in the unit cube.
    """

    x: Floats
    y: Floats
    counts: Ints
    noise: Floats | None = None
    noise_shape: NoiseShape | None = None
    gradients: Floats | None = None
    coarser: Any = None
    unit: float = 1.0
    spans: Floats | None = None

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
        gradients = None if self.gradients is None else self.gradients[has_runs]
        spans = None if self.spans is None else self.spans[has_runs]
        kept = replace(self, x=self.x[has_runs], y=self.y[is_kept], counts=counts[has_runs])
        return replace(kept, noise=noise, gradients=gradients, spans=spans)

    def with_gradients(
        self, gradients: Floats | None, point_of_run: Ints, spans: Floats | None = None
    ) -> "TrainingData":
        """Return the data with the mean gradient of each point's runs, and with any `spans`, which have a row a run."""
        if gradients is None or np.isnan(gradients).all():
            return self
        totals, counts = np.zeros((2, *self.x.shape))
        np.add.at(totals, point_of_run, np.nan_to_num(gradients) / self.unit)
        np.add.at(counts, point_of_run, np.isfinite(gradients))
        of_points = None if spans is None else spans[np.unique(point_of_run, return_index=True)[1]]
        return replace(self, gradients=totals / np.where(counts > 0, counts, np.nan), spans=of_points)


def standardised_runs(x: Floats, y: Floats) -> tuple[TrainingData | None, Ints]:
    """Group the runs by point, in units of the output's standard deviation, and give each run's row in the new `y`.

    A constant output gives None. Replicates that agree become one run.
    """
    _, first_runs, point_of_run, counts = np.unique(
        x.round(9), axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    # Dividing by the size first keeps the squares from overflowing.
    size = max(np.abs(y).max(), 1e-300)
    y = y / size
    point_after_point = np.argsort(point_of_run, kind="stable")
    data = TrainingData(x[first_runs], y[point_after_point], counts)
    means = data.means(data.y)
    std = means.std()
    if std <= _LEAST_VARIATION:
        return None, point_of_run
    if np.abs(data.deviations(data.y)).max() <= _LEAST_NOISE * std:
        return TrainingData(data.x, means / std, np.ones_like(counts), unit=size * std), point_of_run
    return TrainingData(data.x, data.y / std, counts, unit=size * std), np.argsort(point_after_point)
