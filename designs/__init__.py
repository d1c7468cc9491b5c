"""The library of space-filling, sequential and adaptive designs. `import doebench` offers all of it too.

>>> import designs
>>> designs.generate("esea", n=50, d=3, seed=1).shape
(50, 3)
"""

import sys

from designs import lazy, moved

sys.meta_path.insert(0, moved.Finder)
__getattr__, __dir__, _names = lazy.attach(__name__)
# `import *` would load Numba, SciPy and Matplotlib for these.
__all__ = [name for name in _names if name not in ("metrics", "plot", "read_runs", "score", "stopping", "surrogates")]
