"""Inputs that the runs have hardly varied, and categories that no run has, in words."""

from collections.abc import Mapping

from designs.space.inputs import Input
from designs.space.space import Space, Values
from designs.support.errors import listed
from doebench.campaign.prediction_warnings import is_beyond_the_runs

# A number is unexplored if more than this share of its values lie beyond the runs.
UNEXPLORED_SHARE = 0.5


def untried_values(space: Space, points: Values, run_points: Values) -> dict[str, str]:
    """Return, by the name of each input, what the points have of it and no run has."""
    found = {input_.name: untried_of(input_, points[:, k], run_points[:, k]) for k, input_ in enumerate(space.inputs)}
    return {name: words for name, words in found.items() if words}


def untried_of(input_: Input, values: Values, run_values: Values) -> str | None:
    """Say what these values of an input have that the runs lack, if it is a category or a notable part of them."""
    is_beyond = is_beyond_the_runs(input_, values, run_values)
    if input_.categories:
        return f"no run has {input_.name} = {listed(dict.fromkeys(values[is_beyond]))}" if is_beyond.any() else None
    if len(set(run_values)) == 1:
        return f"no run has varied {input_.name}" if is_beyond.any() else None
    if is_beyond.mean() > UNEXPLORED_SHARE:
        return f"the runs have tried {input_.name} only from {run_values.min():.3g} to {run_values.max():.3g}"
    return None


def untried_advice(untried: Mapping[str, str]) -> str:
    """Return sentences that say what is untried, and what that means for the model's stated error."""
    return (
        f"So far, {listed(untried.values())}. The model cannot know what happens at other values, and its stated error "
        "allows for that. Make more runs, or take those values out of the problem with `doebench change`."
    )
