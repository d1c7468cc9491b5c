"""Checking a simulator's gradients against its values, without a model.

By the trapezoidal rule, the change in a value from one run to a neighbour is the step times the mean of their two
gradients. That is exact for a quadratic. Each likely mistake is undone in turn: a sign, a factor, an order of the
columns. It is a fault if the changes then match far better than chance would allow.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from designs.support.arrays import Floats, Ints
from designs.support.seeds import stream
from designs.surrogates.emulator.gradient_faults import Fault
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.transforms import Transform

_FEWEST_POINTS = 5
_MOST_POINTS = 500
_NEIGHBOURS = 4
# A repair must raise the log likelihood by this, beyond the logarithm of the number of its like that were tried,
_LEAST_EVIDENCE = 3.0
# and leave at most this share of the mismatch's mean square.
_MOST_REMAINING = 0.7
# All repairs together must leave at most this share of the changes' own mean square.
_MOST_UNEXPLAINED = 0.5
# A factor nearer to 1 than this, or than its inverse, is within the rule's own error.
_LEAST_FACTOR = 1.6
# A factor is known if it is so many standard errors from 0.
_SIGNIFICANT = 3.0
# The choice of a factor counts as that among so many repairs.
_FACTORS = 10
# A mismatch below this share of the changes' root mean square is not worth a warning.
_NEGLIGIBLE_MISMATCH = 0.02
# A run's gradient is wild if it makes the mismatch on its steps so many times the usual one, and the one without it.
_WILD_RATIO = 4.0
_MOST_WILD_SHARE = 0.15
# Beyond so many inputs, there are too many pairs to try.
_MOST_SWAPPED_INPUTS = 200


class _Steps(NamedTuple):
    """Steps between neighbouring runs, a row each."""

    starts: Ints
    ends: Ints
    # Of shape (steps, d).
    moves: Floats
    changes: Floats


class _Repair(NamedTuple):
    """Input k's derivatives are taken to be those in column `sources[k]`, times `factors[k]`."""

    sources: Ints
    factors: Floats

    def applied_to(self, gradients: Floats) -> Floats:
        return gradients[:, self.sources] * self.factors


def faults_in(data: TrainingData, transform: Transform) -> tuple[Fault, ...]:
    """Return what seems wrong with the gradients. They are compared with the values on the transform's scale."""
    assert data.gradients is not None
    rows = np.flatnonzero(np.isfinite(data.gradients).any(axis=1))
    if len(rows) < _FEWEST_POINTS:
        return ()
    rows = np.sort(stream(0).permutation(rows)[:_MOST_POINTS])
    x = data.x[rows]
    y = data.means(data.y)[rows]
    gradients = data.gradients[rows] * transform.slope(y)[:, None]
    inputs = np.flatnonzero(np.isfinite(gradients).any(axis=0))
    others = np.delete(x, inputs, axis=1)
    # A missing derivative counts as a typical one.
    gradients = gradients[:, inputs]
    gradients = np.where(np.isnan(gradients), np.nanmedian(gradients, axis=0), gradients)

    steps = _steps(x[:, inputs], others, transform.forward(y))
    wild = _wild_points(steps, gradients)
    faults = [Fault("run", tuple(inputs.tolist()), point=tuple(x[point].tolist())) for point in wild]
    is_kept = ~(np.isin(steps.starts, wild) | np.isin(steps.ends, wild))
    kept = _Steps._make(field[is_kept] for field in steps)
    # Columns change places in the simulator's own units.
    spans = 1.0 if data.spans is None else data.spans[inputs]
    comparison = _Comparison(kept._replace(moves=kept.moves * spans), gradients / spans, others, len(rows) - len(wild))
    return (*faults, *comparison.faults(inputs))


def _steps(x: Floats, others: Floats, z: Floats) -> _Steps:
    """Return the steps from each point to its nearest ones, each once. `others` are the inputs without derivatives."""
    distances = cdist(x, x, "sqeuclidean") + 4 * cdist(others, others, "sqeuclidean")
    np.fill_diagonal(distances, np.inf)
    nearest = np.argsort(distances, axis=1, kind="stable")[:, : min(_NEIGHBOURS, 2 * x.shape[1])]
    pairs = np.column_stack([np.repeat(np.arange(len(x)), nearest.shape[1]), nearest.ravel()])
    starts, ends = np.unique(np.sort(pairs, axis=1), axis=0).T
    return _Steps(starts, ends, x[ends] - x[starts], z[ends] - z[starts])


def _wild_points(steps: _Steps, gradients: Floats) -> list[int]:
    """Return the points whose neighbours' gradients alone explain the steps far better than with their own."""
    from_start = steps.changes - (steps.moves * gradients[steps.starts]).sum(axis=1)
    from_end = steps.changes - (steps.moves * gradients[steps.ends]).sum(axis=1)
    mismatches = np.abs(from_start + from_end) / 2
    usual = max(np.median(mismatches), _NEGLIGIBLE_MISMATCH * np.median(np.abs(steps.changes)))
    ratios = np.zeros(len(gradients))
    for point in range(len(gradients)):
        is_start = steps.starts == point
        is_own = is_start | (steps.ends == point)
        without = np.abs(np.where(is_start, from_end, from_start)[is_own])
        ratios[point] = np.median(mismatches[is_own]) / max(np.median(without), usual, 1e-300)
    worst = np.argsort(-ratios, kind="stable")[: max(int(_MOST_WILD_SHARE * len(ratios)), 1)]
    return sorted(worst[ratios[worst] > _WILD_RATIO].tolist())


class _Comparison:
    """The search for the repairs under which the gradients match the changes in the values."""

    def __init__(self, steps: _Steps, gradients: Floats, others: Floats, points: int) -> None:
        self._moves = steps.moves
        self._gradients = (gradients[steps.starts] + gradients[steps.ends]) / 2
        self._changes = steps.changes
        # The inputs without derivatives get the slopes that fit best.
        other_moves = others[steps.ends] - others[steps.starts]
        self._of_others = np.linalg.qr(other_moves[:, np.ptp(others, axis=0) > 0])[0]
        # The steps share their ends, so they tell no more than the points do.
        self._freedom = points - 1 - self._of_others.shape[1]

    def _unexplained(self, changes: Floats) -> Floats:
        return changes - self._of_others @ (self._of_others.T @ changes)

    def _contributions(self, repair: _Repair) -> Floats:
        """Return what each input adds to each change, of shape (steps, inputs)."""
        return self._unexplained(self._moves * repair.applied_to(self._gradients))

    def _mismatch(self, repair: _Repair) -> Floats:
        return self._unexplained(self._changes - (self._moves * repair.applied_to(self._gradients)).sum(axis=1))

    def _mean_square(self, repair: _Repair) -> float:
        return float(np.mean(self._mismatch(repair) ** 2) + _NEGLIGIBLE_MISMATCH**2 * np.mean(self._changes**2))

    def faults(self, inputs: Ints) -> list[Fault]:
        """Return the faults that the best repairs undo. `inputs` are the columns' places among all inputs."""
        count = len(inputs)
        repair = _Repair(np.arange(count), np.ones(count))
        if self._freedom < _FEWEST_POINTS - 2 or not self._changes.any():
            return []
        for _ in range(2 * count):
            better = self._improved(repair)
            if better is None:
                break
            repair = better
        if self._mean_square(repair) > _MOST_UNEXPLAINED * np.mean(self._unexplained(self._changes) ** 2):
            # What was found explains too little to be named, but a gradient that is far too steep still does harm.
            is_too_steep = self._mean_square(_Repair(np.arange(count), np.ones(count))) > np.mean(self._changes**2)
            return [Fault("contradicted", tuple(inputs.tolist()))] if is_too_steep else []
        return _faults_of(repair, inputs)

    def _improved(self, repair: _Repair) -> _Repair | None:
        """Return the repair with the one further change that has the most evidence, if any has enough."""
        before = self._mean_square(repair)
        best = None
        most_evidence = _LEAST_EVIDENCE
        for changed, alternatives in self._further_repairs(repair):
            remaining = self._mean_square(changed) / before
            evidence = -self._freedom / 2 * np.log(remaining) - np.log(alternatives)
            if remaining < _MOST_REMAINING and evidence > most_evidence:
                best = changed
                most_evidence = evidence
        return best

    def _further_repairs(self, repair: _Repair) -> Iterator[tuple[_Repair, float]]:
        """Yield each repair that is one change away, and how many there are of its kind."""
        sources, factors = repair
        count = len(sources)
        each_alone = [(np.array([k]), count) for k in range(count) if count > 1]
        for columns, alternatives in [(np.arange(count), 1), *each_alone]:
            is_changed = np.isin(np.arange(count), columns)
            yield _Repair(sources, np.where(is_changed, -factors, factors)), alternatives
            factor = self._best_factor(repair, columns)
            if not 1 / _LEAST_FACTOR < abs(factor) < _LEAST_FACTOR:
                yield _Repair(sources, np.where(is_changed, factor * factors, factors)), _FACTORS * alternatives
        if self._freedom > count + 2:
            # Each input may have a factor of its own, as when the derivatives are by scaled inputs.
            yield _Repair(sources, factors * self._best_factors(repair)), float(_FACTORS) ** min(count, 300)
        for order in (np.arange(count)[::-1], np.roll(np.arange(count), 1), np.roll(np.arange(count), -1)):
            yield _Repair(sources[order], factors[order]), 3
        for a, b in combinations(range(count if count <= _MOST_SWAPPED_INPUTS else 0), 2):
            order = np.arange(count)
            order[[a, b]] = b, a
            yield _Repair(sources[order], factors[order]), count * (count - 1) / 2

    def _best_factor(self, repair: _Repair, columns: Ints) -> float:
        """Return the factor of these columns that fits best, by least squares. It is 0 if it may as well be."""
        contribution = self._contributions(repair)[:, columns].sum(axis=1)
        size = contribution @ contribution
        if size == 0:
            return 1.0
        target = self._mismatch(repair) + contribution
        factor = contribution @ target / size
        standard_error = np.linalg.norm(target - factor * contribution) / np.sqrt(size * self._freedom)
        return float(factor) if abs(factor) > _SIGNIFICANT * standard_error else 0.0

    def _best_factors(self, repair: _Repair) -> Floats:
        """Return the factor of each column that fits best. One that is near 1, or may as well be, is 1."""
        contributions = self._contributions(repair)
        sizes = np.maximum(np.linalg.norm(contributions, axis=0), 1e-300)
        inverse = np.linalg.pinv(contributions / sizes) / sizes[:, None]
        excess = inverse @ self._mismatch(repair)
        left = np.linalg.norm(self._mismatch(repair) - contributions @ excess)
        standard_errors = np.linalg.norm(inverse, axis=1) * left / np.sqrt(self._freedom - len(excess))
        factors = 1 + excess
        is_ordinary = (factors > 1 / _LEAST_FACTOR) & (factors < _LEAST_FACTOR)
        return np.where(is_ordinary | (np.abs(excess) < _SIGNIFICANT * standard_errors), 1, factors)


def _faults_of(repair: _Repair, inputs: Ints) -> list[Fault]:
    """Return the faults that a repair undoes."""
    sources, factors = repair
    faults = []
    is_moved = sources != np.arange(len(sources))
    if is_moved.any():
        moved = tuple(inputs[sources[is_moved]].tolist())
        faults.append(Fault("order", moved, belong_to=tuple(inputs[is_moved].tolist())))
    is_reversed = (factors > -_LEAST_FACTOR) & (factors < -1 / _LEAST_FACTOR)
    if is_reversed.any():
        faults.append(Fault("sign", tuple(inputs[sources[is_reversed]].tolist())))
    is_ordinary = (np.abs(factors) > 1 / _LEAST_FACTOR) & (np.abs(factors) < _LEAST_FACTOR)
    for factor in np.unique(factors[~is_ordinary]).tolist():
        scaled = tuple(inputs[sources[factors == factor]].tolist())
        faults.append(Fault("unit", scaled, factor) if factor else Fault("too large", scaled))
    return faults
