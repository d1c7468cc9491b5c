"""From a problem's runs to a method's next points: what the method is shown of them, and at which fidelity they lie."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from designs.contracts import Growing, Method
from designs.history import History
from designs.space.codes import real_results_by_level
from designs.space.derivatives import of_logarithms
from designs.space.input_base import is_number
from designs.space.outputs import as_modelled
from designs.space.space import Space
from designs.support.arrays import Floats
from designs.support.errors import DesignError


def next_points(
    method: Method, history: History, space: Space, count: int, costs: Sequence[float] = (), budget: float = math.inf
) -> Floats:
    """Return the method's next points, as `Space.to_unit` would give them, from the runs with all that they gave.

    With fidelities, there are fewer than `count` once no further run fits the `budget`. The `costs` of the levels are
    by default the problem's own.
    """
    history = for_sampling(history, space)
    if space.fidelity is None:
        return method.extend(history, count)
    assert isinstance(method, Growing)
    levels = space.levels_of(history.x)
    history = replace(history, fidelity=levels, costs=tuple(costs) or space.fidelity.assumed_cost)
    x, levels = method.extend_levels(history.in_free_coordinates(), count, budget)
    if len(x) < count and budget == math.inf:
        raise DesignError(f"The problem has only {len(x):,} different runs left, not {count:,}. Ask for fewer.")
    return space.at_level(space.region.from_free(x), levels)


def checked_budget(max_cost: float) -> float:
    """Refuse a budget of cost that is no positive number."""
    if not is_number(max_cost) or max_cost <= 0:
        raise DesignError(f"The budget of cost must be a positive number; got {max_cost!r}.")
    return float(max_cost)


def for_sampling(history: History, space: Space) -> History:
    """Return the history with the outputs whose error a method should lower, and with their gradients.

    An output that declares `log` is replaced by its logarithm, and one that reports another's noise is left out. A
    solver's code for a failure counts as missing.
    """
    outputs = space.derivatives.values
    y = real_results_by_level(space.derivatives.values_in(history.y), outputs, space.levels_of(history.x))
    gradients = space.derivatives.gradients_in(history.y)
    noise_reports = {output.noise for output in outputs if isinstance(output.noise, str)}
    columns = [k for k in range(y.shape[1]) if not outputs or outputs[k].name not in noise_reports]
    if gradients is not None:
        scales = space.derivatives.scales(space.columns(history.x), lambda input_, values: input_.to_unit(values))
        if space.conditions.rules:
            scales[space.conditions.inactive(history.x)] = np.nan
        gradients = (of_logarithms(gradients, y, outputs) * scales[:, None])[:, columns]
    y = as_modelled(y, outputs)
    return replace(history, y=y[:, columns] if noise_reports else y, gradients=gradients)
