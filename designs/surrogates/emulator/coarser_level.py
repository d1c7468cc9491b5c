"""The model of a cheaper fidelity, as the next finer one sees it: a prediction, and an error about that."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import numpy as np
from scipy.spatial.distance import cdist

from designs.support.arrays import Floats
from designs.support.seeds import stream
from designs.surrogates.emulator.forms import Form, Hyperparameters
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.fits import Fit
from designs.surrogates.variance import noiseless_factors, posterior_covariance

_PROBES = 256
# In length scales of the error's process: the typical distance from a probe to the nearest run.
_SPACING = 0.3
# No input counts for less than this share of the most important one, in the squares of distances.
_LEAST_IMPORTANCE = 1e-3
_LEAST_NUGGET = 1e-9
_ERROR_FORM = Form("matern52")

Shared = TypeVar("Shared")


class CoarserLevel:
    """A fitted fidelity, on which a finer one is built.

    Its own posterior covariance is lost to rounding wherever it is precise. So its error is taken to be that of a
    plainer process on the same runs, `error_process`, and as large on the whole as its own bands say.

    Attributes
    ----------
    model : OutputEmulator
        The model of that fidelity.
    importance : ndarray of shape (d,)
        How much each input counts in that model's distances, as a share of the most important one.
    probes : ndarray of shape (probes, d)
        Points among the runs.
    probe_stds : ndarray of shape (probes,)
        The model's standard deviation there, in the simulator's units.
    error_process : Member
        A process given the runs, of which only the posterior covariance has a meaning.
    error_scale : float
        The factor that gives that covariance a mean variance of 1 at the probes.
    """

    def __init__(self, model: OutputEmulator) -> None:
        self.model = model
        self._last: tuple[Floats, Floats] | None = None
        self._shared: dict[Hashable, Any] = {}
        n = len(model.x)
        rng = stream(0)
        # Mixing two runs keeps a probe near any plane or border that the runs keep to.
        shares = rng.uniform(-0.1, 0.5, (_PROBES, 1))
        first = rng.integers(n, size=_PROBES)
        second = (first + rng.integers(1, n, size=_PROBES)) % n
        self.probes = np.clip(model.x[first] + shares * (model.x[second] - model.x[first]), 0, 1)
        self.probe_stds = model.std(self.probes) * model.data.unit
        self.importance = self._importance()
        self.error_process = self._error_process()
        self.error_scale = 1.0
        self.error_scale = 1 / float(self.error_variance(self.probes).mean())

    def _importance(self) -> Floats:
        """Return each input's mean squared derivative, over the largest."""
        squares = np.square(self.model.gradient(self.probes[:32])).mean(axis=0)
        return np.maximum(squares / max(squares.max(), 1e-300), _LEAST_IMPORTANCE)

    def _error_process(self) -> Member:
        x = self.model.x
        lengths = self.importance**0.25
        spacing = np.median(cdist(self.probes * lengths, x * lengths).min(axis=1))
        log_theta = 2 * np.log(lengths * _SPACING / max(spacing, 1e-6))
        # Its outputs do not matter, as long as they differ.
        data = TrainingData(x, np.arange(len(x), dtype=float), np.ones(len(x), dtype=int))

        def with_nugget(nugget: float) -> Member:
            return Member(_ERROR_FORM, _ERROR_FORM.pack(Hyperparameters(log_theta, np.log(nugget)), x.shape[1]), data)

        # A noisy fidelity is uncertain at its runs too.
        between_runs = with_nugget(_LEAST_NUGGET).latent_with_factors(self.probes)[1].variance.mean()
        at_runs = np.mean((self.model.std(x[:_PROBES]) * self.model.data.unit) ** 2)
        share = min(float(at_runs) / max(float(np.mean(self.probe_stds**2)), 1e-300), 0.9)
        return with_nugget(max(between_runs * share / (1 - share), _LEAST_NUGGET))

    def predict(self, x: Floats) -> Floats:
        """Return the prediction in the simulator's units. Each finer member asks for it, so the last one is kept."""
        last = self._last
        if last is None or not np.array_equal(last[0], x):
            last = (x.copy(), (self.model.predict(x) + self.model.offset) * self.model.data.unit)
            self._last = last
        return last[1]

    def shared(self, key: Hashable, compute: Callable[[], Shared]) -> Shared:
        """Return something that all the trials of a search need, and compute it only for the first."""
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]

    def error_covariance(self, a: Floats, b: Floats) -> Floats:
        """Return the covariance of the errors at two sets of points, over their typical variance."""
        process = self.error_process
        of_a, of_b = (noiseless_factors(process, process.correlations(x), np.ones(len(x))) for x in (a, b))
        return self.error_scale * posterior_covariance(process.prior(a, b), of_a, of_b)

    def error_variance(self, x: Floats) -> Floats:
        """Return the diagonal of `error_covariance(x, x)`."""
        process = self.error_process
        return self.error_scale * noiseless_factors(process, process.correlations(x), np.ones(len(x))).variance


def coarser_level(fits: Sequence[Fit | None]) -> CoarserLevel | None:
    """Return the last of these fits of one output, the coarsest first, that varies at all. Without any, return None."""
    varying = [fit for fit in fits if isinstance(fit, OutputEmulator)]
    return CoarserLevel(varying[-1]) if varying else None


def described_by_level(fits: Sequence[Fit | None]) -> Any:
    """Return what the search found for one output at each fidelity, as data that JSON can hold."""
    found: list[Any] = [fit.describe() if isinstance(fit, OutputEmulator) else [] for fit in fits]
    return found[0] if len(found) == 1 else {"levels": found}


def without_finest(found: list[Any]) -> list[Any]:
    """Return an emulator's `found_` for the coarser levels alone, so that a fit searches only the finest again."""
    by_column = [each["levels"] if isinstance(each, dict) and "levels" in each else [each] for each in found]
    return [{"levels": [*by_level[:-1], []]} for by_level in by_column]


def found_for_level(found: Any, level: int, count: int) -> Any:
    """Return one level's part of what `described_by_level` gave, or nothing if that was not for `count` levels."""
    by_level = found["levels"] if isinstance(found, dict) and "levels" in found else [found]
    return by_level[level] if len(by_level) == count else []
