"""Sparse polynomial chaos: a few Legendre terms, chosen from very many."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from designs.support.arrays import Floats, Ints
from designs.support.seeds import stream
from designs.surrogates.base import Surrogate
from designs.surrogates.fits import Fit
from designs.surrogates.legendre import Expansion, polynomials
from designs.surrogates.polynomial import leave_one_out_errors

_MAX_DEGREE = 12
# Each input alone is a candidate from the start, up to this degree. So is each product of two, of up to so many inputs.
_FIRST_DEGREES = 4
_MOST_PAIRED_INPUTS = 30
# An expansion has at most so many terms, and at most this share of the runs' number.
_MOST_TERMS = 200
_TERMS_PER_RUN = 0.6
# There is room for so many further candidates.
_LATER_CANDIDATES = 2500
_FOLDS = 10
# With fewer, some terms fit by chance. They are then kept only if they beat the mean in cross-validation.
_RUNS_PER_INPUT_TO_TRUST = 2


@dataclass(eq=False)
class Chaos(Surrogate):
    """A sparse polynomial chaos expansion, in Legendre polynomials up to degree 12.

    Terms are chosen one at a time, from candidates that grow around those already chosen, for as long as they raise
    the likelihood by more than a price that grows with their degree. It suits smooth outputs with many inputs and
    few interactions, and finds a sparse polynomial exactly.

    The polynomials are orthonormal for inputs that are uniform over the range of the runs. Its bands are those of
    least squares, scaled to the errors of a cross-validation in which the terms are chosen anew.

    See Also
    --------
    Polynomial : Every term up to one total degree.
    Emulator : It tries this expansion as one of its members.

    Examples
    --------
    Forty runs find a polynomial of degree four in ten inputs, which has 1,001 possible terms.

    >>> x = np.random.default_rng(0).uniform(-1, 1, (40, 10))
    >>> model = Chaos().fit(x, 3 * x[:, 0] * x[:, 1] + x[:, 2] ** 4)
    >>> model.predict([[1.0] * 10]).round(6).tolist()
    [4.0]
    """

    has_std = True

    def fit_output(self, x: Floats, y: Floats, previous: Fit | None) -> Fit:
        return _ChaosFit(x, y)

    @property
    def terms_(self) -> list[dict[tuple[int, ...], float]]:
        """For each real output, the coefficient of each term in the output's units, by its degree in each input."""
        self._require_fit()
        by_output = []
        for fit, mean, std in zip(self.fits_, self._mean, self._std, strict=True):
            constant = (0,) * self.n_features_in_
            terms = {constant: 0.0}
            if isinstance(fit, _ChaosFit):
                degrees = map(tuple, fit.expansion.degrees.tolist())
                terms = dict(zip(degrees, (std * fit.expansion.coefficients).tolist(), strict=True))
            terms[constant] += float(mean)
            by_output.append(terms)
        return by_output


def sparse_expansion(x: Floats, y: Floats) -> Expansion:
    """Choose terms for the outputs y at points of the unit cube, and fit them. The first term is the constant."""
    # Numba is slow to import.
    from designs.compiled.forward_selection import select

    n, d = x.shape
    first = _first_candidates(x, y)
    degrees = np.vstack([first, np.zeros((_LATER_CANDIDATES, d), dtype=np.int64)])
    tables = np.ascontiguousarray(polynomials(x.T, _MAX_DEGREE))
    input_keys = stream(0).integers(2**56, size=(d,))
    most_terms = max(min(int(_TERMS_PER_RUN * n), n - 3, _MOST_TERMS), 0)
    rows = select(tables, y - y.mean(), degrees, len(first), input_keys, most_terms)

    chosen = np.vstack([np.zeros(d, dtype=np.int64), degrees[rows]])
    terms = Expansion(chosen, np.ones(len(chosen))).terms(x)
    return Expansion(chosen, np.linalg.lstsq(terms, y, rcond=None)[0].astype(float))


def _first_candidates(x: Floats, y: Floats) -> Ints:
    """Return the degrees of the low powers of each input, and of the products of two."""
    single = np.eye(x.shape[1], dtype=np.int64)
    covariances = np.abs((y - y.mean()) @ x)
    paired = np.argsort(-covariances, kind="stable")[:_MOST_PAIRED_INPUTS]
    first, second = np.array(list(combinations(paired, 2)), dtype=np.int64).reshape(-1, 2).T
    powers = [degree * single for degree in range(1, _FIRST_DEGREES + 1)]
    return np.vstack([*powers, single[first] + single[second]])


def fold_of_each(n: int, folds: int) -> Ints:
    """Return a fold for each of n points. They are shuffled, since the points may be sorted."""
    return stream(0).permutation(n) % folds


def cross_validation_errors(x: Floats, y: Floats, folds: int) -> Floats:
    """Return each output less its prediction by an expansion whose terms were chosen without that run's fold."""
    errors = np.empty(len(y))
    fold_of_run = fold_of_each(len(y), folds)
    for fold in np.unique(fold_of_run):
        is_test = fold_of_run == fold
        errors[is_test] = y[is_test] - sparse_expansion(x[~is_test], y[~is_test]).predict(x[is_test])
    return errors


class _ChaosFit(Fit):
    """The sparse expansion of one output."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self._x = x
        self._y = y
        self.expansion = sparse_expansion(x, y)
        has_few_runs = len(y) < _RUNS_PER_INPUT_TO_TRUST * x.shape[1]
        if has_few_runs and np.mean(self._errors_of_folds**2) > y.var():
            self.expansion = Expansion(self.expansion.degrees[:1], np.full(1, y.mean()))
        # The squared length of a point's terms times this is its leverage.
        self._whitening = np.linalg.pinv(self.expansion.terms(x))

    def predict(self, x: Floats) -> Floats:
        return self.expansion.predict(x)

    def gradient(self, x: Floats) -> Floats:
        return self.expansion.gradient(x)

    def _leverages(self, x: Floats) -> Floats:
        return np.square(self.expansion.terms(x) @ self._whitening).sum(axis=1)

    def leave_one_out(self) -> Floats:
        return leave_one_out_errors(self._y - self.predict(self._x), self._leverages(self._x))

    @cached_property
    def _errors_of_folds(self) -> Floats:
        return cross_validation_errors(self._x, self._y, _FOLDS)

    @cached_property
    def _residual_std(self) -> float:
        return float(np.sqrt(np.mean(self._errors_of_folds**2) / (1 + self._leverages(self._x).mean())))

    def std(self, x: Floats) -> Floats:
        return self._residual_std * np.sqrt(1 + self._leverages(x))
