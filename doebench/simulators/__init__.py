"""What turns a run's inputs into its outputs: a program, or a Python function."""

from designs import lazy

__getattr__, __dir__, __all__ = lazy.attach(__name__)
