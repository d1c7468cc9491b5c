"""The parts that sequential methods are composed of (Crombecq's thesis, section 4.1.3.2)."""

from designs import lazy

__getattr__, __dir__, __all__ = lazy.attach(__name__)
