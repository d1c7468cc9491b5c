"""What `Model.predict` warns of: points at which the runs cannot speak for the model."""

import warnings

import numpy as np

from designs.api import unit_points
from designs.space.inputs import Input
from designs.space.space import Space, Values
from designs.support import progress
from designs.support.arrays import Mask
from designs.support.errors import warn
from doebench.campaign.failure_model import Failures
from doebench.campaign.groups import Group
from doebench.campaign.predictions import in_blocks

# A point further beyond the runs than this share of their range is extrapolated. Even a good design leaves this much
# beyond its outermost runs.
BEYOND_THE_RUNS = 0.15
# A point this far outside the unit cube is still within the problem.
_BOUND_TOLERANCE = 1e-9


def warn_of_points_outside(space: Space, points: Values) -> Mask:
    """Warn of points that the problem does not allow, and return which coordinates lie beyond their bounds."""

    def of_block(block: Values) -> list[Mask]:
        with warnings.catch_warnings(record=True, action="always") as caught:
            unit = space.at_level(unit_points(block, space, "point"))
        return [np.abs(unit - 0.5) > 0.5 + _BOUND_TOLERANCE, np.array([len(caught) > 0])]

    with progress.listening(None):
        is_outside, has_warned = in_blocks(of_block, points)
    if has_warned.any():
        # The warnings count all the points, so they take them at once.
        unit_points(points, space, "point")
    return is_outside


def warn_of_cheaper_fidelity(space: Space, points: Values) -> None:
    """Warn of points that name another fidelity than the finest, which is the one that is predicted."""
    fidelity = space.fidelity
    if fidelity is None:
        return
    is_cheaper = fidelity.to_unit(points[:, space.fidelity_axis]) < 0
    if is_cheaper.any():
        finest = fidelity.in_words(fidelity.finest)
        warn(f"{fidelity.name!r} is a cheaper fidelity {_which_points(is_cheaper)}. All predictions are for {finest}.")


def caution_on_few_runs(space: Space, group: Group) -> str | None:
    """Return a sentence of caution, if the runs are too few for the model's stated error to be trusted."""
    finest_runs = group.distinct_runs
    if finest_runs >= min(group.runs_needed(2 * space.d + 10), space.region.size):
        return None
    level = f" of {space.fidelity.in_words(space.fidelity.finest)}," if space.fidelity else ""
    return f"With {finest_runs} runs{level} the model may be much further off than it says."


def is_beyond_the_runs(input_: Input, values: Values, run_values: Values) -> Mask:
    """Return which values of one input lie well beyond the runs', or are a category that no run has."""
    if input_.categories:
        return ~np.isin(input_.to_unit(values), input_.to_unit(run_values))
    new = input_.coordinate(values.astype(float))
    old = input_.coordinate(run_values.astype(float))
    if input_.is_periodic:
        # The circle is cut open in the middle of the widest gap between runs.
        ordered = np.sort(old % 1)
        gaps = np.diff(ordered, append=ordered[0] + 1)
        cut = ordered[gaps.argmax()] + gaps.max() / 2
        new = (new - cut) % 1
        old = (old - cut) % 1
    margin = BEYOND_THE_RUNS * np.ptp(old) + 1e-9 * np.abs(old).max()
    return (new < old.min() - margin) | (new > old.max() + margin)


def warn_of_extrapolation(input_: Input, values: Values, run_values: Values, is_outside: Mask) -> None:
    """Warn of values of one input that lie well beyond the runs'. Those outside the problem have had a warning."""
    is_beyond = is_beyond_the_runs(input_, values, run_values) & ~is_outside
    if not is_beyond.any():
        return
    where = "a value that no run has"
    if not input_.categories:
        where = f"beyond the runs, which span {run_values.min():.4g} to {run_values.max():.4g}"
    warn(
        f"{input_.name!r} is {where}, {_which_points(is_beyond)}. "
        "The model extrapolates there, and its error may be larger than it says."
    )


def warn_of_missing_values(what: str, failures: Failures, space: Space, points: Values) -> None:
    """Warn of points that lie where runs have failed to give some outputs."""
    with progress.listening(None):
        (is_likely,) = in_blocks(lambda block: [failures.is_likely(space.for_model(block))], points)
    if is_likely.any():
        warn(
            f"The simulator would probably give no value of {what} {_which_points(is_likely)}: runs near there gave "
            "none. The model's values there are a guess."
        )


def _which_points(marked: Mask) -> str:
    return f"in {marked.sum()} of the points, first in point {marked.argmax() + 1}"
