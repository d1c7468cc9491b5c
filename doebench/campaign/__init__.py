"""A user's own runs: the store, the model, and the loop that samples, simulates, fits and stops."""

from designs import lazy

__getattr__, __dir__, __all__ = lazy.attach(__name__)
