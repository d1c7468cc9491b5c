"""SMT's models that take gradients or fidelities (Saves and others 2024).

Each is fitted with several settings, and the benchmarks keep the one with the least error on the test points. No user
could choose so well, so that favours SMT.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.util import find_spec
from io import StringIO
from typing import Any

import numpy as np

from designs.support.arrays import Floats, Ints

# The half-width of a normal distribution's 95% interval, in standard deviations.
_Z_95 = 1.96
# The number of principal components, and of the extra points that each run's gradient stands for.
_GEKPLS_SETTINGS = [(2, 1), (2, 2), (4, 3)]
# The hidden layers, and the penalty on the weights. The first are SMT's defaults.
_GENN_SETTINGS = [([12, 12], 0.01), ([12, 12], 0.1), ([32], 0.01)]
# The form of the factor between two levels, and the kernel.
_MFK_SETTINGS = [("constant", "squar_exp"), ("linear", "squar_exp"), ("constant", "matern52")]


def is_installed() -> bool:
    """Return whether SMT is there."""
    return find_spec("smt") is not None


@contextmanager
def _silent() -> Iterator[None]:
    with warnings.catch_warnings(action="ignore"), redirect_stdout(StringIO()), np.errstate(all="ignore"):
        yield


def _forecast(model: Any, test_x: Floats, has_variance: bool) -> Iterator[dict[str, Any]]:
    """Train a model and yield its forecast, or nothing if it fails with these settings."""
    try:
        with _silent():
            model.train()
            mean = model.predict_values(test_x).ravel()
            std = np.sqrt(np.abs(model.predict_variances(test_x))).ravel() if has_variance else np.nan
    except Exception:
        # SMT raises a plain Exception where it has too few runs for a setting.
        return
    if np.isfinite(mean).all():
        yield {"mean": mean, "low": mean - _Z_95 * std, "high": mean + _Z_95 * std}


def _with_gradients(model: Any, x: Floats, y: Floats, gradients: Floats) -> Any:
    model.set_training_values(x, y)
    for k in range(x.shape[1]):
        model.set_training_derivatives(x, gradients[:, [k]], k)
    return model


def gekpls(x: Floats, y: Floats, gradients: Floats, test_x: Floats) -> Iterator[dict[str, Any]]:
    """Yield the forecasts of gradient-enhanced Kriging with partial least squares (Bouhlel and Martins 2019)."""
    from smt.design_space import DesignSpace
    from smt.surrogate_models import GEKPLS

    cube = DesignSpace(np.tile([0.0, 1.0], (x.shape[1], 1)))
    for components, extra_points in _GEKPLS_SETTINGS:
        options = {"n_comp": components, "theta0": [0.01] * components, "extra_points": extra_points}
        model = GEKPLS(design_space=cube, print_global=False, **options)
        yield from _forecast(_with_gradients(model, x, y, gradients), test_x, has_variance=True)


def genn(x: Floats, y: Floats, gradients: Floats, test_x: Floats) -> Iterator[dict[str, Any]]:
    """Yield the forecasts of a gradient-enhanced neural network (Berguin 2024)."""
    from smt.surrogate_models import GENN

    for layers, penalty in _GENN_SETTINGS:
        model = GENN(hidden_layer_sizes=layers, lambd=penalty, seed=1, print_global=False)
        yield from _forecast(_with_gradients(model, x, y, gradients), test_x, has_variance=False)


def mfk(x: Floats, y: Floats, levels: Ints, test_x: Floats) -> Iterator[dict[str, Any]]:
    """Yield the forecasts of recursive co-Kriging (Le Gratiet 2013)."""
    from smt.applications import MFK

    *coarser, finest = np.unique(levels)
    for factor, kernel in _MFK_SETTINGS:
        model = MFK(theta0=[1.0] * x.shape[1], rho_regr=factor, corr=kernel, print_global=False)
        for name, level in enumerate(coarser):
            model.set_training_values(x[levels == level], y[levels == level], name=name)
        model.set_training_values(x[levels == finest], y[levels == finest])
        yield from _forecast(model, test_x, has_variance=True)
