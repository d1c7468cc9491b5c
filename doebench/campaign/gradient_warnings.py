"""The emulator's findings about a simulator's gradients, in the names of a campaign's inputs, outputs and runs."""

from collections.abc import Sequence

import numpy as np

from designs.space.model_coordinates import coordinates_of
from designs.space.space import Space
from designs.support.errors import listed
from designs.surrogates.emulator import Emulator
from doebench.campaign.groups import Group


def faults_in_words(space: Space, group: Group, ids: Sequence[int]) -> list[str]:
    """Return sentences for each fault in a group's gradients. `ids` are those of the rows of the model's history."""
    if not group.has_gradients:
        return []
    assert isinstance(group.surrogate, Emulator) and group.rows is not None
    fitted_ids = [*np.take(ids, group.rows[group.data.done]), *(group.cheaper.ids if group.cheaper else ())]
    cheaper_levels = set(group.cheaper.levels.tolist()) if group.cheaper else set()
    input_of_coordinate = [coordinate["input"] for coordinate in coordinates_of(space)]
    sentences = []
    for fault in group.surrogate.gradient_faults_:
        column = group.columns[fault.output]
        pairs = zip(space.derivatives.columns, space.derivatives.axes, strict=True)
        axes = [axis for of_output, axis in pairs if of_output == column]

        def positions(coordinates: Sequence[int], axes: list[int] = axes) -> tuple[int, ...]:
            inputs = dict.fromkeys(input_of_coordinate[coordinate] for coordinate in coordinates)
            return tuple(axes.index(axis) for axis in inputs if axis in axes)

        output = space.outputs[column]
        if space.fidelity:
            level = fault.level if fault.level in cheaper_levels else space.fidelity.finest
            output += f" with {space.fidelity.in_words(level)}"
        named = fault._replace(inputs=positions(fault.inputs), belong_to=positions(fault.belong_to))
        runs = listed([int(fitted_ids[row]) for row in fault.rows])
        sentences.append(named.in_words(output, [space.names[axis] for axis in axes], f"run {runs}"))
    return sentences
