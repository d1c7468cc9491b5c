"""The member of a family of distributions that has a given mean and standard deviation."""

from typing import Any

import numpy as np

from designs.support.errors import DesignError

# A missing shape parameter is looked for among these values, and then refined.
_TRIED_SHAPES = np.geomspace(1e-5, 1e9, 1000)


def with_moments(family: Any, mean: float, std: float, known: dict[str, float], missing_shapes: list[str]) -> Any:
    """Return the frozen distribution of a scipy.stats family, whose other parameters are `known`.

    If no shape parameter is missing, the moments set `loc` and `scale`. If one is, they set it and `scale`. The beta
    distribution's two are set within its `loc` and `scale`.
    """
    if std <= 0:
        raise DesignError(f"std must be positive; got {std:g}.")
    if family.name == "beta" and len(missing_shapes) == 2:
        return _beta(family, mean, std, known.get("loc", 0), known.get("scale", 1))
    settled = [key for key in ("scale", *(() if missing_shapes else ("loc",))) if key in known]
    if settled:
        raise DesignError(f"mean and std settle {settled[0]}, so leave that out.")
    if len(missing_shapes) > 1:
        raise DesignError(f"mean and std can settle only one of {', '.join(missing_shapes)}. Give the others.")
    if missing_shapes:
        return _with_shape(family, mean, std, known, missing_shapes[0])
    with np.errstate(all="ignore"):
        own_mean, own_variance = family.stats(**known)
    if not np.isfinite(own_mean + own_variance):
        raise DesignError(f"this {family.name} distribution has no finite mean and std. Give loc and scale.")
    scale = std / np.sqrt(own_variance)
    return family(**known, loc=float(mean - scale * own_mean), scale=float(scale))


def _beta(family: Any, mean: float, std: float, low: float, width: float) -> Any:
    share = (mean - low) / width
    total = share * (1 - share) / (std / width) ** 2 - 1
    if not (width > 0 and total > 0):
        raise DesignError(
            f"no beta distribution from {low:g} to {low + width:g} has a mean of {mean:g} and a std of {std:g}. Give "
            "its ends as min and max."
        )
    return family(a=share * total, b=(1 - share) * total, loc=low, scale=width)


def _with_shape(family: Any, mean: float, std: float, known: dict[str, float], shape: str) -> Any:
    """Return the distribution that starts at `loc`, with the shape that gives the right coefficient of variation."""
    from scipy.optimize import brentq

    others = dict(known)
    start = others.pop("loc", 0)

    def excess(log_shape: Any) -> Any:
        with np.errstate(all="ignore"):
            own_mean, own_variance = family.stats(**others, **{shape: np.exp(log_shape)})
            return np.log(np.sqrt(own_variance) / own_mean * np.float64(mean - start) / std)

    if tuple(family.support(**others, **{shape: 1.0})) != (0, np.inf):
        raise DesignError(f"{family.name} needs {shape} beside mean and std.")
    log_shapes = np.log(_TRIED_SHAPES)
    excesses = excess(log_shapes)
    changes_sign = np.isfinite(excesses[:-1] + excesses[1:]) & ((excesses[:-1] < 0) != (excesses[1:] < 0))
    if not changes_sign.any():
        raise DesignError(f"no {family.name} distribution above {start:g} has a mean of {mean:g} and a std of {std:g}.")
    place = int(changes_sign.argmax())
    shapes = others | {shape: float(np.exp(brentq(excess, log_shapes[place], log_shapes[place + 1], xtol=1e-13)))}
    return family(**shapes, loc=start, scale=float((mean - start) / family.mean(**shapes)))
