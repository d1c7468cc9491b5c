"""An emulator of each output of a history, in the region's embedded coordinates."""

import hashlib
import json
from typing import Any, NamedTuple

import numpy as np

from designs.history import History
from designs.support.arrays import Floats, Ints
from designs.surrogates.emulator import fit_single_output, principal_components, search_hyperparameters
from designs.surrogates.posterior import OutputPosterior
from designs.surrogates.warm_starts import last_refit_size

# Beyond so many real outputs, as many principal components stand in.
_MOST_OUTPUTS = 4
_CACHE_KEY = "emulators"


class OutputFits(NamedTuple):
    """One output's posterior at each fidelity, the coarsest first, with the weight of its squared error."""

    # None where the output has too few runs, or does not vary.
    by_level: list[OutputPosterior | None]
    weight: float


class _Runs(NamedTuple):
    """The runs that have one output at one fidelity."""

    x: Floats
    y: Floats
    gradients: Floats | None

    def rows(self, chosen: Ints | slice) -> "_Runs":
        return _Runs(self.x[chosen], self.y[chosen], None if self.gradients is None else self.gradients[chosen])

    def fitted(self, hyperparameters: Any, coarser: OutputPosterior | None) -> OutputPosterior | None:
        return fit_single_output(self.x, self.y, hyperparameters, self.gradients, coarser)


def emulators(history: History) -> list[tuple[OutputPosterior, float]]:
    """Return the posterior of each output that varies, with the weight of its squared error."""
    return [(fit, weight) for (*_, fit), weight in emulators_by_level(history) if fit is not None]


def emulators_by_level(history: History) -> list[OutputFits]:
    """Return the posteriors of each output.

    Hyperparameters are searched each time a level's runs grow by a tenth. They follow from the runs up to there
    alone, so the cache changes only the time.
    """
    # A complex output counts as two real ones.
    y = np.ascontiguousarray(history.y).view(np.float64)
    gradients = _real_gradients(history)
    weights = np.ones(y.shape[1])
    has_components = y.shape[1] > _MOST_OUTPUTS
    if has_components:
        scores = principal_components(history.embedded[history.done], y[history.done])[:, :_MOST_OUTPUTS]
        y = np.full((history.n, scores.shape[1]), np.nan)
        y[history.done] = scores
        weights = scores.var(axis=0)
        gradients = None
    levels = np.zeros(history.n) if history.fidelity is None else history.fidelity
    searches = _Searches(history.cache)
    fits = []
    for k, weight in enumerate(weights):
        runs = _Runs(history.embedded, y[:, k], None if gradients is None else gradients[:, k])
        has_output = np.isfinite(y[:, k]) & ~history.pending
        by_level = [
            runs.rows(np.flatnonzero(has_output & (levels == level))) for level in range(len(history.costs) or 1)
        ]
        # Every new run changes the components, so nothing that was found before serves.
        fits.append(OutputFits(_fit_levels(by_level, searches, reuses_searches=not has_components), weight))
    searches.store()
    return fits


def _real_gradients(history: History) -> Floats | None:
    """Return the derivatives of each real column of the outputs by the embedded coordinates."""
    if history.gradients is None:
        return None
    gradients = history.region.embed_gradients(history.x, history.gradients)
    if not np.iscomplexobj(history.y):
        return gradients.real
    parts = [gradients.real, np.where(np.isnan(gradients), np.nan, gradients.imag)]
    return np.stack(parts, axis=2).reshape(history.n, -1, gradients.shape[2])


def _fit_levels(by_level: list[_Runs], searches: "_Searches", reuses_searches: bool) -> list[OutputPosterior | None]:
    fits: list[OutputPosterior | None] = []
    searched: list[_Runs] = []
    coarser = None
    for runs in by_level:
        n = len(runs.y)
        if n < 2:
            fits.append(None)
            continue
        searched.append(runs.rows(slice(last_refit_size(n) if reuses_searches else n)))
        fits.append(runs.fitted(searches.hyperparameters(searched), coarser))
        coarser = fits[-1] or coarser
    return fits


class _Searches:
    """The searches for hyperparameters. A history's cache keeps those that were needed last."""

    def __init__(self, cache: dict[str, Any]) -> None:
        self._cache = cache
        self._earlier = json.loads(str(cache.get(_CACHE_KEY, "{}")))
        self._used: dict[str, Any] = {}

    def hyperparameters(self, by_level: list[_Runs]) -> Any:
        """Return those of the last of these levels, which is built on the others."""
        content = b"".join(array.tobytes() for runs in by_level for array in runs if array is not None)
        digest = hashlib.sha256(b"one output" + content).hexdigest()
        if digest not in self._used:
            self._used[digest] = self._earlier[digest] if digest in self._earlier else self._search(by_level)
        return self._used[digest]

    def _search(self, by_level: list[_Runs]) -> Any:
        coarser = None
        for count, runs in enumerate(by_level[:-1], 1):
            coarser = runs.fitted(self.hyperparameters(by_level[:count]), coarser) or coarser
        # A search that is read back from the cache has been through JSON too.
        return json.loads(json.dumps(search_hyperparameters(*by_level[-1], coarser)))

    def store(self) -> None:
        """Put the searches in the cache."""
        self._cache[_CACHE_KEY] = np.array(json.dumps(self._used))
