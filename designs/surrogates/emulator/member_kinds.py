"""The three kinds of member: of values alone, of values and gradients, and of a fidelity above a coarser one."""

from typing import Any

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.emulator.forms import Form
from designs.surrogates.emulator.gradient_member import GradientForm, GradientMember
from designs.surrogates.emulator.level_forms import LevelForm
from designs.surrogates.emulator.level_member import LevelMember
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.training_data import TrainingData


def member_of(form: Form, parameters: Floats, data: TrainingData) -> Member:
    """Return the member of this form, given the runs."""
    if isinstance(form, GradientForm):
        return GradientMember(form, parameters, data)
    if isinstance(form, LevelForm):
        return LevelMember(form, parameters, data)
    return Member(form, parameters, data)


def form_from(description: dict[str, Any]) -> Form:
    """Return the form of any kind that `describe` gave this for."""
    if "rotation" in description:
        return GradientForm.from_description(description)
    if "relation" in description:
        return LevelForm.from_description(description)
    return Form.from_description(description)


def can_fit(form: Form, data: TrainingData) -> bool:
    """Return whether the data have what a form needs. Those of an earlier fit may have had more."""
    if isinstance(form, GradientForm):
        return data.gradients is not None and bool(np.isfinite(form.along_axes(data.gradients)).any())
    return data.coarser is not None or not isinstance(form, LevelForm)
