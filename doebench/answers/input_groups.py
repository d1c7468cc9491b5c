"""The groups of inputs that a user names for a sensitivity analysis."""

from collections.abc import Mapping, Sequence

from designs.support.errors import DesignError, unknown
from doebench.answers.population import Population

MOST_GROUPS = 50


def checked_groups(groups: Mapping[str, Sequence[str]] | None, population: Population) -> dict[str, list[str]]:
    """Return the inputs that vary in each group. Groups may overlap, and need not hold every input."""
    if groups is None:
        return {}
    if not isinstance(groups, Mapping) or len(groups) > MOST_GROUPS:
        raise DesignError(f'groups maps at most {MOST_GROUPS} names to lists of inputs, as in {{"shape": ["a", "b"]}}.')
    names = population.space.names
    varying = [names[k] for k in population.varying]
    checked = {}
    for group, members in groups.items():
        if not isinstance(group, str) or not group.strip() or group in names:
            raise DesignError(f"A group needs a name of its own, which no input has; got {group!r}.")
        if isinstance(members, str) or not isinstance(members, Sequence):
            raise DesignError(f"The group {group} must be a list of inputs; got {members!r}.")
        for name in members:
            if name not in names:
                raise unknown(f"input in the group {group}:", name, names)
        checked[group] = [name for name in varying if name in members]
        if not checked[group]:
            raise DesignError(f"The group {group} has no input that varies.")
    return checked
