"""The released `Member.leverages`. The emulator now estimates their mean from the Hessian alone."""

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.emulator.correlation_matrix import Contractions
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.member_derivatives import loss_derivatives, runs_by_power_of

# Beyond this the linearisation says nothing.
_MAX_LEVERAGE = 2.0


def leverages(member: Member) -> Floats:
    """Return the variance that uncertain hyperparameters add to each leave-one-out error, over that error's own.

    The hyperparameters' covariance is the inverse Hessian of the loss (Laplace's approximation), and the delta method
    carries it to the errors. The result is also the share of each error that the hyperparameters have fitted away.
    """
    derivatives = member.covariance.derivatives(member.data.x)
    products = derivatives @ member.weights
    diagonal = np.maximum(member.precision.diagonal(), 1e-300)
    jacobian = _jacobian_of_errors(member, derivatives, products, diagonal)

    # The Hessian does not depend on the traces.
    hessian = loss_derivatives(member, Contractions(np.zeros(len(products)), products)).hessian
    regularised = hessian + (1e-6 + 1e-12 * hessian.max()) * np.eye(len(hessian))
    added_variance = np.einsum("ij,ji->i", jacobian, np.linalg.solve(regularised, jacobian.T))
    return np.clip(added_variance * diagonal / member.process_variance, 0, _MAX_LEVERAGE)


def _jacobian_of_errors(member: Member, derivatives: Floats, products: Floats, diagonal: Floats) -> Floats:
    """Return the derivatives of the leave-one-out errors αᵢ/Pᵢᵢ, of shape (points, parameters). Compare equation 5.13.

    P is the member's precision. A parameter of the matrix moves α by −PK′α, and P by −PK′P.
    """
    precision = member.precision
    right_sides = [-products.T]
    falls_of_diagonal = [np.einsum("ij,ij->i", precision @ derivative, precision) for derivative in derivatives]
    runs_by_power = runs_by_power_of(member)
    if runs_by_power is not None:
        right_sides.append(member.data.means(runs_by_power))
        falls_of_diagonal.append(np.zeros(len(diagonal)))
    right_sides.append(-member.noise * member.weights)
    falls_of_diagonal.append(precision**2 @ member.noise)

    # By the quotient rule.
    of_weights = precision @ np.column_stack(right_sides)
    errors = member.weights / diagonal
    return (of_weights + np.column_stack(falls_of_diagonal) * errors[:, None]) / diagonal[:, None]
