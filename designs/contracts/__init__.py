"""What a method must provide. Subclass one contract, and the base does the bookkeeping.

All methods work in the unit cube, on float64 arrays of shape (n, d).
"""

from designs import lazy

__getattr__, __dir__, __all__ = lazy.attach(__name__)
