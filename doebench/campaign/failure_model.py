"""Where the simulator fails, or gives no value of some output, as the runs so far suggest."""

import numpy as np
from scipy.special import ndtr

from designs.support.arrays import Floats, Mask
from designs.surrogates.emulator import BorderDraws, Classifier

# Points are judged so many at a time, which bounds the memory.
_BLOCK_SIZE = 4096


class Failures:
    """A classifier of the runs that have ended, which tells a region of failure from failures at random.

    Parameters
    ----------
    places : ndarray of shape (runs, coordinates)
        The runs, in the coordinates of `Space.for_model`. All points below are in those too.
    has_failed : ndarray of bool, of shape (runs,)
        Which of them failed. Some must have, and some not.
    """

    def __init__(self, places: Floats, has_failed: Mask) -> None:
        self.count = int(has_failed.sum())
        self._lower = places.min(axis=0)
        span = np.ptp(places, axis=0)
        self._inverse_span = np.divide(1, span, out=np.zeros_like(span), where=span > 0)
        self.classifier = Classifier(self.scaled(places), has_failed)

    def scaled(self, places: Floats) -> Floats:
        """Return points as the classifier sees them."""
        return (places - self._lower) * self._inverse_span

    def _latent(self, places: Floats) -> tuple[Floats, Floats]:
        blocks = np.array_split(self.scaled(places), 1 + len(places) // _BLOCK_SIZE)
        mean, variance = np.hstack([self.classifier.latent(block) for block in blocks])
        return mean, variance

    def chance(self, places: Floats) -> Floats:
        """Return the chance that a run at each point fails, for whatever reason."""
        mean, variance = self._latent(places)
        return ndtr(mean / np.sqrt(variance))

    def is_likely(self, places: Floats) -> Mask:
        """Return whether a run at each point is more likely to fail than to work."""
        blocks = np.array_split(self.scaled(places), 1 + len(places) // _BLOCK_SIZE)
        return np.concatenate([self.classifier.is_likelier(block) for block in blocks])

    def regions(self, places: Floats, anchors: Floats, count: int, rng: np.random.Generator) -> Mask:
        """Return whether each point fails: on its likelier side, and then in each of `count` posterior draws."""
        return BorderDraws(self.classifier, self.scaled(anchors), count, rng).evaluate(self.scaled(places))

    def depth(self, places: Floats) -> Floats:
        """Return by how many standard deviations each point lies within the region where most runs fail.

        Failures at random make no such region, so they leave every point well outside it.
        """
        mean, variance = self._latent(places)
        return mean / np.sqrt(np.maximum(variance - self.classifier.blur, 1e-12 * variance))

    def shares(self, places: Floats, anchors: Floats, count: int, rng: np.random.Generator) -> tuple[float, Floats]:
        """Return the expected share of runs at these points that fail, and that share in `count` posterior draws."""
        draws = BorderDraws(self.classifier, self.scaled(anchors), count, rng)
        return float(self.chance(places).mean()), draws.chances(self.scaled(places)).mean(axis=0)
