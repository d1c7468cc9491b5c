"""Fits one of doebench's models, and predicts test points with 95% bands.

Run as a script, it does so for another installation of doebench, such as an earlier release. So it imports nothing
that a release lacks. It reads a pickled request after another, and writes a pickled answer to each.
"""

import pickle
import sys
import time
import warnings
from typing import Any

from threadpoolctl import threadpool_limits

import doebench


def forecast(model: str, x: Any, y: Any, test_x: Any) -> dict[str, Any]:
    """Return the "mean", "low" and "high" of each test point and output, and the processor "seconds" of the fit."""
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        start = time.process_time()
        fitted = doebench.surrogates.create(model).fit(x, y)
        seconds = time.process_time() - start
        low, high = fitted.interval(test_x, 0.95)
        return {"mean": fitted.predict(test_x), "low": low, "high": high, "seconds": seconds}


def _serve() -> None:
    while True:
        try:
            request = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        pickle.dump(forecast(*request), sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
