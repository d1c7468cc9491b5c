"""Inputs that no run has varied and categories that no run has, in words. A model knows nothing of either."""

from collections.abc import Mapping

import numpy as np

from designs.space.inputs import Input
from designs.space.space import Space, Values
from designs.support.errors import listed


def untried_values(space: Space, points: Values, run_points: Values) -> dict[str, str]:
    """Return, by the name of each input, what the points have of it and no run has."""
    found = {input_.name: untried_of(input_, points[:, k], run_points[:, k]) for k, input_ in enumerate(space.inputs)}
    return {name: words for name, words in found.items() if words}


def untried_of(input_: Input, values: Values, run_values: Values) -> str | None:
    """Say which of these categories no run has, or that no run has varied a number that these values vary."""
    if input_.categories:
        tried = set(run_values)
        untried = [value for value in dict.fromkeys(values) if value not in tried]
        return f"no run has {input_.name} = {listed(untried)}" if untried else None
    is_unvaried = len(set(run_values)) == 1
    if is_unvaried and not np.allclose(values.astype(float), float(run_values[0]), rtol=1e-9, atol=0):
        return f"no run has varied {input_.name}"
    return None


def untried_advice(untried: Mapping[str, str]) -> str:
    """Return sentences that say what is untried, and what that means for the model's stated error."""
    return (
        f"So far, {listed(untried.values())}. The model knows nothing of that, and its stated error allows for a large "
        "effect there. Make more runs, or fix the input with `doebench change`."
    )
