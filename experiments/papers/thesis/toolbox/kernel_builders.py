"""The toolbox's radial basis functions and LS-SVMs. Each has one length scale for all inputs, on [-1, 1]^d.

Their settings are found by a random search around the best so far, which is judged on the test set.
"""

from abc import abstractmethod
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np
from scipy.spatial.distance import cdist

from designs.support.arrays import Floats
from experiments.papers.thesis.toolbox.builders import COMPARED_MODELS, Builder, TestSample

# Each search tries so many new settings. Half are drawn afresh, and half are near one of the best.
_NEW_SETTINGS = 12
# The standard deviation of such a step, as a share of each parameter's range.
_STEP = 0.12
_RBF_BASES = ("gaussian", "multiquadric", "exponential")
# A degree of -1 stands for no polynomial.
_DEGREES = (-1, 0, 1, 2)


@dataclass(frozen=True)
class Setting:
    """A basis function with its parameters, the degree of a polynomial beside it, and the ridge on its matrix."""

    basis: str
    shape: float
    degree: int
    power: float = 2.0
    ridge: float = 0.0

    def kernel(self, a: Floats, b: Floats) -> Floats:
        """Return the basis function between two sets of points of the unit cube."""
        squares = cdist(2 * a, 2 * b, "sqeuclidean")
        if self.basis == "multiquadric":
            return np.sqrt(1 + self.shape * squares)
        if self.basis == "exponential":
            squares **= self.power / 2
        squares *= -self.shape
        return np.exp(squares, out=squares)

    def polynomial_terms(self, x: Floats) -> Floats:
        """Return every monomial up to the degree at these points, a column for each."""
        centred = 2 * x - 1
        terms = []
        for degree in range(self.degree + 1):
            for inputs in combinations_with_replacement(range(x.shape[1]), degree):
                terms.append(centred[:, inputs].prod(axis=1))
        return np.array(terms).reshape(len(terms), len(x)).T


class KernelModel:
    """The model with one setting. Without a ridge it interpolates, as far as its matrix can be inverted."""

    def __init__(self, setting: Setting, x: Floats, y: Floats) -> None:
        self.setting = setting
        self._x = x
        kernel = setting.kernel(x, x)
        kernel.flat[:: len(x) + 1] += setting.ridge
        terms = setting.polynomial_terms(x)
        count = terms.shape[1]
        matrix = np.block([[kernel, terms], [terms.T, np.zeros((count, count))]])
        try:
            solution = np.linalg.solve(matrix, np.append(y, np.zeros(count)))
        except np.linalg.LinAlgError:
            solution = np.full(len(matrix), np.nan)
        self._weights, self._coefficients = np.split(solution, [len(x)])

    def predict(self, x: Floats) -> Floats:
        """Return its values at points of the unit cube."""
        setting = self.setting
        return setting.kernel(x, self._x) @ self._weights + setting.polynomial_terms(x) @ self._coefficients


class _KernelBuilder(Builder):
    """A random search among settings, each of which is a point of the unit cube that `setting_at` decodes."""

    _PARAMETERS: int

    def __init__(self, test: TestSample, rng: np.random.Generator) -> None:
        self._test = test
        self._rng = rng
        self._best_points = np.empty((0, self._PARAMETERS))
        self.best = []

    @abstractmethod
    def setting_at(self, point: Floats) -> Setting:
        """Return the setting that a point of the search stands for."""

    def search(self, x: Floats, y: Floats) -> None:
        new_points = self._rng.random((_NEW_SETTINGS, self._PARAMETERS))
        if len(self._best_points):
            near = self._rng.choice(self._best_points, _NEW_SETTINGS // 2)
            new_points[: len(near)] = np.clip(near + self._rng.normal(0, _STEP, near.shape), 0, 1)
        points = np.vstack([self._best_points, new_points])
        models = [KernelModel(self.setting_at(point), x, y) for point in points]
        errors = [self._test.error_of(model.predict(self._test.x)) for model in models]
        kept = np.argsort(errors, kind="stable")[:COMPARED_MODELS]
        self._best_points = points[kept]
        self.best = [models[k] for k in kept]

    def refit(self, x: Floats, y: Floats) -> None:
        self.best = [KernelModel(self.setting_at(point), x, y) for point in self._best_points]


class RbfBuilder(_KernelBuilder):
    """Gaussian, multiquadric or exponential bases, with a shape from 0.1 to 5 and a power from 0.5 to 2."""

    _PARAMETERS = 4

    def setting_at(self, point: Floats) -> Setting:
        basis, shape, degree, power = point
        setting = Setting(
            basis=_RBF_BASES[_one_of(len(_RBF_BASES), basis)],
            shape=0.1 * 50**shape,
            degree=_DEGREES[_one_of(len(_DEGREES), degree)],
        )
        return replace(setting, power=0.5 + 1.5 * power) if setting.basis == "exponential" else setting


class LsSvmBuilder(_KernelBuilder):
    """A Gaussian kernel whose squared width is from 0.01 to 100, and a regularisation from 1e-5 to 1e5."""

    _PARAMETERS = 2

    def setting_at(self, point: Floats) -> Setting:
        width, regularisation = point
        return Setting("gaussian", shape=10 ** (2 - 4 * width), degree=0, ridge=10 ** (5 - 10 * regularisation))


def _one_of(count: int, share: float) -> int:
    return min(int(share * count), count - 1)
