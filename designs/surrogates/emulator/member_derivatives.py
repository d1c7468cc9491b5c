"""The derivatives of a member's loss by its hyperparameters.

K′ is the derivative of the member's matrix by one parameter, α its weights, and σ² its process variance. The parameters
come in the order of their vector: those of the covariance, then the Box-Cox power if there is one, then the log nugget.
"""

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.emulator.correlation_matrix import Contractions
from designs.surrogates.emulator.member import Member
from designs.surrogates.process import LossDerivatives

# The log nugget is the last parameter.
_NUGGET = -1


def loss_derivatives(member: Member, of_covariance: Contractions) -> LossDerivatives:
    """Return the gradient of the member's loss (equation 5.9) and an approximation of its Hessian.

    The approximation is the average information (Gilmour, Thompson and Cullis 1995), plus the prior's part.
    `of_covariance` must have been taken with the member's `precision` and `weights`.
    """
    columns = _whitened_columns(member, of_covariance.products)
    traces = _traces(member, of_covariance.traces)
    if member.data.noise is not None:
        # With given noise, the process variance falls as the nugget rises.
        columns[:, _NUGGET] -= member.residual
        traces[_NUGGET] -= len(member.z) - 1
    gradient = (traces - member.residual @ columns / member.process_variance) / 2
    hessian = _average_information(member, columns, len(of_covariance.products))
    prior = member.negative_log_prior
    return LossDerivatives(gradient + prior.gradient, hessian + prior.hessian)


def runs_by_power_of(member: Member) -> Floats | None:
    """Return the transformed runs' derivatives by the Box-Cox power, or None if the member learns no power."""
    return member.transform.derivative_by_power() if member.form.family == "box-cox" else None


def _whitened_columns(member: Member, products: Floats) -> Floats:
    """Return a column for each parameter, whose product with the residual is how fast the sum of squares falls.

    For a parameter of the matrix it is the whitened K′α. For the power it is −2 times the whitened derivative of the
    outputs. The rows are those of `member.residual`: the points, and then any replicates' deviations.
    """
    n = len(member.z)
    runs_by_power = runs_by_power_of(member)
    blocks = [products.T]
    if runs_by_power is not None:
        blocks.append(-2 * member.data.means(runs_by_power))
    blocks.append(member.noise * member.weights)
    of_points = member.whiten(np.column_stack(blocks))

    # The deviations from the points' means depend on the power and the nugget alone.
    of_deviations = np.zeros((len(member.residual) - n, of_points.shape[1]))
    if runs_by_power is not None:
        power_column = len(products)
        of_deviations[:, power_column] = -2 * member.whitened_deviations(runs_by_power)
    of_deviations[:, _NUGGET] = member.residual[n:]
    return np.vstack([of_points, of_deviations])


def _traces(member: Member, of_covariance: Floats) -> Floats:
    """Return the derivative of the log determinant by each parameter, which is tr(precision·K′)."""
    traces = np.zeros(len(member.parameters))
    traces[: len(of_covariance)] = of_covariance
    # Each replicate adds 1.
    traces[_NUGGET] = member.noise @ member.precision.diagonal() + len(member.data.y) - len(member.z)
    return traces


def _average_information(member: Member, columns: Floats, covariance_parameters: int) -> Floats:
    """Return the average-information matrix from `_whitened_columns`, which are overwritten."""
    # The mean and the variance are estimated too, and each absorbs a direction.
    n = len(member.z)
    ones = member.whitened_ones
    columns[:n] -= np.outer(ones, ones @ columns[:n] / member.ones_norm)
    if member.data.noise is None:
        columns -= np.outer(member.residual, member.residual @ columns / member.sum_of_squares)
    # The power moves the outputs and not the matrix. With this factor its entry is the Gauss-Newton one.
    power_columns = slice(covariance_parameters, _NUGGET)
    columns[:, power_columns] /= np.sqrt(2)
    return columns.T @ columns / (2 * member.process_variance)
