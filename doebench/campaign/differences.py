"""How two definitions of a campaign differ, in the words that `change` reports and records."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from designs.space.outputs import curve_of
from designs.space.space import Space
from designs.support.errors import listed

# The other keys of a problem's description, and what the user calls them.
_OTHER_PARTS = {
    "constraints": "the constraints",
    "correlations": "the correlations",
    "declared": "what the outputs declare",
    "formulas": "the outputs that have a formula",
    "simulator": "the simulator",
}
_DEFAULTS_NOT_SHOWN = (("weight", 1), ("log", False))


def describe_differences(old: dict[str, Any], new: dict[str, Any], before: Space, after: Space) -> list[str]:
    """Return a phrase for each difference between two sets of defining settings, whose problems are these spaces."""
    phrases = list(_problem_differences(before, after, new["problem"]))
    if not phrases and (before.names != after.names or before.outputs != after.outputs):
        phrases.append("changed the order")
    for key in ("method", "model"):
        if new[key] != old[key]:
            phrases.append(f"the {key} is {new[key]}, in place of {old[key]}")
    if new["method"] == old["method"]:
        changed = {key: value for key, value in new["options"].items() if old["options"].get(key, value) != value}
        if changed:
            phrases.append(f"set {_in_words(changed)}")
    return phrases


def _problem_differences(before: Space, after: Space, new_problem: dict[str, Any]) -> Iterator[str]:
    old_problem = before.describe()
    old_inputs = old_problem["inputs"]
    for name, settings in new_problem["inputs"].items():
        if name not in old_inputs:
            yield f"added the input {name}"
        elif settings != old_inputs[name]:
            yield f"{name}: {_in_words(settings)}, in place of {_in_words(old_inputs[name])}"
    old_outputs = Counter(curve_of(name)[0] for name in before.outputs)
    new_outputs = Counter(curve_of(name)[0] for name in after.outputs)
    dropped = [name for name in [*before.names, *old_outputs] if name not in {*after.names, *new_outputs}]
    if dropped:
        yield f"left out {listed(dropped)}"
    with_other_points = {curve_of(name)[0] for name in {*before.outputs} ^ {*after.outputs}}
    for name, count in new_outputs.items():
        if name not in old_outputs:
            yield f"added the output {name}"
        elif name in with_other_points:
            yield f"the output {name} has no points yet" if name in after.outputs else f"{name} has {count} points"
    for key, words in _OTHER_PARTS.items():
        if old_problem.get(key) != new_problem.get(key):
            yield f"changed {words}"


def _in_words(settings: dict[str, Any]) -> str:
    return ", ".join(f"{key} {value}" for key, value in settings.items() if (key, value) not in _DEFAULTS_NOT_SHOWN)
