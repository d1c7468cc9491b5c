"""Surrogate models, with scikit-learn's fit and predict conventions. Each chooses its own hyperparameters."""

from designs.surrogates.auto import Auto
from designs.surrogates.chaos import Chaos
from designs.surrogates.covariance_functions import CovarianceFunction, register_covariance
from designs.surrogates.cross_validation import k_fold, leave_one_out, model_difference, validation_set
from designs.surrogates.emulator import Emulator
from designs.surrogates.error_measures import aee, beeq, rmse, rrse
from designs.surrogates.kernel_models import LsSvm, Rbf
from designs.surrogates.kriging import Kriging
from designs.surrogates.model_types import create
from designs.surrogates.network import LightNetwork, Network
from designs.surrogates.polynomial import Polynomial
from designs.surrogates.rational import Rational
from designs.surrogates.spline import Spline

__all__ = [
    "Auto",
    "Chaos",
    "CovarianceFunction",
    "Emulator",
    "Kriging",
    "LightNetwork",
    "LsSvm",
    "Network",
    "Polynomial",
    "Rational",
    "Rbf",
    "Spline",
    "aee",
    "beeq",
    "create",
    "k_fold",
    "leave_one_out",
    "model_difference",
    "register_covariance",
    "rmse",
    "rrse",
    "validation_set",
]  # fmt: skip
