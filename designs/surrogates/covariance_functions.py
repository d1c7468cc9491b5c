"""The covariance functions (kernels) of Kriging and of the emulator.

Each is stationary and has unit variance. It gives the correlation k of two points as a function of their squared
distance in length scales, s = Σ θᵢ·(aᵢ − bᵢ)². The models learn θ and the variance, so a class here has no parameters.

To add one, write a class like `InverseMultiquadric`: a name, k(s) and −dk/ds, under `@register_covariance`.
`Kriging(kernel=name)`, function draws and all exports then take it, and tests/designs/test_covariance_functions.py
tests it. A campaign chooses its own kernel: Kriging among `likelihood.SMOOTH_TO_ROUGH`, and the emulator among
`emulator.model_selection.FORMS`. Add the name there to have it tried. docs/adding-a-covariance.md has a worked example,
and names the pages that list the kernels.

Equation numbers are those of Rasmussen and Williams, Gaussian Processes for Machine Learning (2006).
"""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np

from designs.support.arrays import Floats
from designs.support.errors import DesignError, unknown
from designs.surrogates.tracing import EXPORTABLE_OPERATIONS, Program, trace

# The name of a registered covariance function.
Kernel = str

# Exponentials stop at e^-69, about 1e-30: subnormal numbers would slow LAPACK many times over. A new kernel
# is right without this cap, and only slower on points that lie many length scales apart.
MAX_EXPONENT = 69.0


class PolynomialExponential(NamedTuple):
    """The coefficients of a covariance function that is a polynomial times an exponential, in the distance g = √s.

    With e = exp(−exponent_linear·g − exponent_square·g²), it is

        k      = (1 + value_linear·g + value_square·g²)·e
        −dk/ds = (derivative_constant + derivative_linear·g)·e
    """

    exponent_linear: float = 0.0
    exponent_square: float = 0.0
    value_linear: float = 0.0
    value_square: float = 0.0
    derivative_constant: float = 0.0
    derivative_linear: float = 0.0


class CovarianceFunction(ABC):
    """A correlation as a function of the squared distance s: its value, its derivative and its exported form.

    A subclass sets `name`, and implements `correlation` and `negative_derivative`. It must be positive definite in
    any number of dimensions, which also means that it is never negative and never rises with s.

    Attributes
    ----------
    name : str
        What `Kriging(kernel=...)` and the emulator's forms call it. Campaigns store it with their fits.
    compiled_form : PolynomialExponential or None
        Optional, and only for a kernel that is at most a quadratic times an exponential. With it, the search for
        the emulator's additive forms runs in compiled loops. Without it, NumPy does the same work more slowly.
    """

    name: ClassVar[str]
    compiled_form: ClassVar[PolynomialExponential | None] = None

    @abstractmethod
    def correlation(self, s: Floats) -> Floats:
        """Return k(s), which is 1 at s = 0.

        The exports replay the operations of this method, so it should only apply arithmetic and NumPy's elementwise
        functions to whole arrays. Write `np.where(s < 1, a, b)` in place of `if` or of an index.

        Parameters
        ----------
        s : ndarray
            Squared distances, at least 0, of any shape, as float64 or longdouble. They must not be changed.

        Returns
        -------
        ndarray
            A new array, shaped like s.
        """

    @abstractmethod
    def negative_derivative(self, s: Floats, correlations: Floats) -> Floats:
        """Return −dk/ds. The models derive all their gradients from it, by length scale and by input.

        It is by s, and not by the distance r = √s. For a formula in r, it is −(dk/dr) / (2r). It must be finite at
        s = 0. If its limit there is infinite, return 0: the models multiply it by a difference of 0.

        Parameters
        ----------
        s : ndarray
            Squared distances, as for `correlation`. They must not be changed.
        correlations : ndarray
            k(s), which may spare computing it again. It must not be changed either, but it may be returned.

        Returns
        -------
        ndarray
            Shaped like s.
        """

    def higher_derivatives(self, s: Floats, correlations: Floats) -> tuple[Floats, Floats]:
        """Return d²k/ds² and d³k/ds³. Only a kernel that is fitted to a simulator's gradients needs them.

        Parameters
        ----------
        s, correlations : ndarray
            As for `negative_derivative`.

        Returns
        -------
        second, third : ndarray
            Shaped like s, and finite at s = 0.
        """
        raise DesignError(f"The kernel {self.name!r} cannot be fitted to gradients, since it has no second derivative.")

    def correlation_minus_one(self, s: Floats) -> Floats:
        """Return k(s) − 1, which predictions are made from. Override it if a formula keeps more digits near k = 1.

        Parameters
        ----------
        s : ndarray
            Squared distances, as for `correlation`.

        Returns
        -------
        ndarray
            A new array, shaped like s.
        """
        return self.correlation(s) - 1

    def exported_form(self) -> Program:
        """Return `correlation_minus_one` as a program, which the Python file, the ONNX graph and the page replay.

        Raises
        ------
        DesignError
            If the formula uses an operation that the exports lack.
        """
        try:
            return trace(self.correlation_minus_one)
        except ValueError as error:
            raise DesignError(
                f"The covariance function {self.name!r} cannot be exported: {error}. "
                f"Write it with these functions of NumPy alone: {', '.join(EXPORTABLE_OPERATIONS)}."
            ) from error


# One instance of each registered class, by name.
REGISTERED: dict[Kernel, CovarianceFunction] = {}
_Class = TypeVar("_Class", bound=type[CovarianceFunction])


def register_covariance(subclass: _Class) -> _Class:
    """Make a covariance function known by its name, after a quick check of its formulas. This is a class decorator.

    Parameters
    ----------
    subclass : type
        A subclass of `CovarianceFunction`.

    Returns
    -------
    type
        The same class.

    Raises
    ------
    DesignError
        If the name is missing or belongs to another class, k(0) is not 1, or the derivative is wrong.
    """
    name = vars(subclass).get("name")
    if not isinstance(name, str):
        raise DesignError(f"{subclass.__name__} needs a name of its own, such as: name = 'my-kernel'.")
    # A notebook may define the same class again.
    is_taken = name in REGISTERED and repr(type(REGISTERED[name])) != repr(subclass)
    if is_taken or name in ("auto", "matern"):
        raise DesignError(f"The kernel name {name!r} is taken. Give {subclass.__name__} another.")
    function = subclass()
    _check_formulas(function)
    REGISTERED[name] = function
    return subclass


def covariance_function(name: Kernel) -> CovarianceFunction:
    """Return the registered covariance function of this name, or raise a `DesignError` that suggests one."""
    if name not in REGISTERED:
        raise unknown("kernel", name, REGISTERED)
    return REGISTERED[name]


def _check_formulas(function: CovarianceFunction) -> None:
    """Refuse the mistakes that would otherwise only show as a poor fit."""
    zero = np.zeros(1)
    with np.errstate(all="ignore"):
        at_zero = function.correlation(zero)
        derivative_at_zero = function.negative_derivative(zero, at_zero)
    if not abs(at_zero[0] - 1) < 1e-9:
        raise DesignError(f"The correlation of {function.name!r} must be 1 at s = 0, but it is {at_zero[0]:g}.")
    if not np.isfinite(derivative_at_zero[0]):
        raise DesignError(f"The derivative of {function.name!r} must be finite at s = 0. If it is infinite, give 0.")

    s = np.array([0.03, 0.4, 2.5])
    step = 1e-6
    differences = (function.correlation(s - step) - function.correlation(s + step)) / (2 * step)
    stated = function.negative_derivative(s, function.correlation(s))
    if not np.allclose(stated, differences, rtol=1e-4, atol=1e-8):
        raise DesignError(
            f"negative_derivative of {function.name!r} gives {stated} at s = {s}, but finite differences give "
            f"{differences}. It must be −dk/ds, where s is the squared distance."
        )


@register_covariance
class InverseMultiquadric(CovarianceFunction):
    """The inverse multiquadric, k = 1/√(1 + s): a rational quadratic (equation 4.19) with α = 1/2."""

    name = "inverse-multiquadric"

    def correlation(self, s: Floats) -> Floats:
        return 1 / np.sqrt(1 + s)

    def negative_derivative(self, s: Floats, correlations: Floats) -> Floats:
        return correlations**3 / 2


# Gaussian, Matern32 and Matern52 do nearly all the work, so they compute in place: at these sizes, allocating an array
# costs as much as filling it. A new covariance function need not do so.


def _capped_root_in_place(values: Floats) -> Floats:
    np.sqrt(values, out=values)
    return np.minimum(values, MAX_EXPONENT, out=values)


def _negative_exponential_in_place(values: Floats) -> Floats:
    np.negative(values, out=values)
    return np.exp(values, out=values)


@register_covariance
class Gaussian(CovarianceFunction):
    """The Gaussian or squared exponential, k = exp(−s) (equation 4.9, with the factor 1/2 taken into θ)."""

    name = "gaussian"
    compiled_form = PolynomialExponential(exponent_square=1.0, derivative_constant=1.0)

    def correlation(self, s: Floats) -> Floats:
        return _negative_exponential_in_place(np.minimum(s, MAX_EXPONENT))

    def negative_derivative(self, s: Floats, correlations: Floats) -> Floats:
        return correlations

    def higher_derivatives(self, s: Floats, correlations: Floats) -> tuple[Floats, Floats]:
        return correlations, -correlations

    def correlation_minus_one(self, s: Floats) -> Floats:
        return np.expm1(-s)


@register_covariance
class Matern32(CovarianceFunction):
    """Matérn's function with ν = 3/2, k = (1 + r)·exp(−r) with r = √(3s) (equation 4.17)."""

    name = "matern32"
    compiled_form = PolynomialExponential(exponent_linear=3**0.5, value_linear=3**0.5, derivative_constant=1.5)

    def correlation(self, s: Floats) -> Floats:
        r = _capped_root_in_place(3 * s)
        result = 1 + r
        result *= _negative_exponential_in_place(r)
        return result

    def negative_derivative(self, s: Floats, correlations: Floats) -> Floats:
        # This is 3/2·exp(−r). Dividing k by its polynomial is quicker than another exponential.
        result = 1 + _capped_root_in_place(3 * s)
        np.divide(correlations, result, out=result)
        result *= 1.5
        return result


@register_covariance
class Matern52(CovarianceFunction):
    """Matérn's function with ν = 5/2, k = (1 + r + r²/3)·exp(−r) with r = √(5s) (equation 4.17)."""

    name = "matern52"
    compiled_form = PolynomialExponential(
        exponent_linear=5**0.5,
        value_linear=5**0.5,
        value_square=5 / 3,
        derivative_constant=5 / 6,
        derivative_linear=5**1.5 / 6,
    )

    def correlation(self, s: Floats) -> Floats:
        r = _capped_root_in_place(5 * s)
        result = self._polynomial(r)
        result *= _negative_exponential_in_place(r)
        return result

    def negative_derivative(self, s: Floats, correlations: Floats) -> Floats:
        # This is 5/6·(1 + r)·exp(−r). Dividing k by its polynomial is quicker than another exponential.
        r = _capped_root_in_place(5 * s)
        result = self._polynomial(r)
        np.divide(correlations, result, out=result)
        r += 1
        result *= r
        result *= 5 / 6
        return result

    def higher_derivatives(self, s: Floats, correlations: Floats) -> tuple[Floats, Floats]:
        r = _capped_root_in_place(5 * s)
        second = 25 / 12 * correlations / self._polynomial(r)
        # The third has a pole at 0, but it is only ever multiplied by the cube of the distance.
        return second, -2.5 * second / np.maximum(r, 1e-30)

    @staticmethod
    def _polynomial(r: Floats) -> Floats:
        """Return 1 + r + r²/3, by Horner's rule."""
        result = r * (1 / 3)
        result += 1
        result *= r
        result += 1
        return result
