"""Released functions and methods of Kriging and the emulator that the product no longer needs, over today's code.

A function whose first parameter is `self` stands in for a method.
"""

from dataclasses import replace
from typing import Any

from designs.legacy.retired.leverages import leverages as leverages_of_points
from designs.support.arrays import Floats
from designs.surrogates.covariance_functions import Kernel, covariance_function
from designs.surrogates.emulator import member_derivatives
from designs.surrogates.emulator.correlation_matrix import Contractions
from designs.surrogates.emulator.forms import Form, Hyperparameters
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.posterior_mode import starts_near
from designs.surrogates.emulator.priors import PRIOR_OF_GROUP

# Today's name of each group of hyperparameters, by its released name.
_GROUPS = {
    "scales": "log_theta",
    "shares": "anova_logits",
    "bends": "warps",
    "tilt": "ridge",
    "box-cox": "power",
    "nugget": "log_nugget",
}
PRIORS = {old: PRIOR_OF_GROUP[new] for old, new in _GROUPS.items()}


def correlate(kernel: Kernel, s: Floats) -> Floats:
    """Return the correlations at the squared distances s."""
    return covariance_function(kernel).correlation(s)


def less_one(kernel: Kernel, s: Floats) -> Floats:
    """Return the correlations minus 1."""
    return covariance_function(kernel).correlation_minus_one(s)


def decay(kernel: Kernel, s: Floats, correlations: Floats) -> Floats:
    """Return minus the derivative of the correlations by s."""
    return covariance_function(kernel).negative_derivative(s, correlations)


def places(self: Form, d: int) -> dict[str, slice]:
    """Return `Form.layout`, by the released names."""
    layout = self.layout(d)
    return {old: layout[new] for old, new in _GROUPS.items() if new in layout}


def groups(self: Form, vector: Floats, d: int) -> dict[str, Floats]:
    """Return the groups of a vector, by the released names."""
    return {name: vector[place] for name, place in places(self, d).items()}


def vector(self: Form, groups: dict[str, Any], d: int) -> Floats:
    """Return the vector of groups that are given by the released names. The others are at their priors' centres."""
    named: dict[str, Any] = {new: groups.get(old) for old, new in _GROUPS.items()}
    return self.pack(Hyperparameters(**named), d)


def taken_over(form: Form, other: Member, **more: Any) -> list[Floats]:
    """Return starts with another member's hyperparameters, of which some are replaced under the released names."""
    named = replace(other.hyperparameters, **{_GROUPS[old]: values for old, values in more.items() if old in _GROUPS})
    # One number stands for all inputs.
    named = replace(named, log_theta=named.log_theta + 0 * other.covariance.theta)
    return starts_near(form, named, same_kernel=form.kernel == other.form.kernel)


def slope_and_curvature(self: Member, of_traces: Floats, pulls: Floats) -> tuple[Floats, Floats]:
    """Return the gradient and the approximate Hessian of a member's loss."""
    return member_derivatives.loss_derivatives(self, Contractions(of_traces, pulls))


def leverages(self: Member) -> Floats:
    """Return the leverages of a member's points."""
    return leverages_of_points(self)
