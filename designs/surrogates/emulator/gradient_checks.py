"""Checking a simulator's gradients against its values.

Integrated between the runs, the gradients must give the changes in the values. Each likely mistake is undone in turn: a
sign, a factor, an order of the columns. It is a fault if the changes then match far better than chance would allow.
"""

import math
from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from designs.support.arrays import Floats, Ints
from designs.support.seeds import stream
from designs.surrogates.emulator.gradient_faults import Fault
from designs.surrogates.emulator.gradient_integrals import Rule, Steps, rules_for, steps_between
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.transforms import Transform

_FEWEST_POINTS = 5
_MOST_POINTS = 500
# A repair must raise the log likelihood by this, beyond the logarithm of the number of its like that were tried,
_LEAST_EVIDENCE = 3.0
# and leave at most this share of the mismatch's mean square.
_MOST_REMAINING = 0.7
# All repairs together must leave at most this share of the changes' own mean square.
_MOST_UNEXPLAINED = 0.5
# A factor nearer to 1 than this, or than its inverse, may be the rule's own error.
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
# Gradients are of no use, whatever the cause, if the changes that they predict are typically so many times too large.
_HOPELESS_RATIO = 20.0
# Beyond so many inputs, there are too many orders to try, and then too many pairs.
_MOST_PERMUTED_INPUTS = 5
_MOST_SWAPPED_INPUTS = 200


class _Repair(NamedTuple):
    """Input k's derivatives are taken to be those in column `sources[k]`, times `factors[k]`."""

    sources: Ints
    factors: Floats

    @classmethod
    def none(cls, count: int) -> "_Repair":
        return cls(np.arange(count), np.ones(count))


class _Gradients(NamedTuple):
    """The derivatives by those `inputs` that have any, in the simulator's own units, where columns change places."""

    inputs: Ints
    # Of shape (points, inputs). A missing derivative counts as a typical one.
    as_given: Floats
    # Of shape (points, d): what turns them into slopes of the transformed output in the unit cube.
    scales: Floats

    def repaired(self, repair: _Repair) -> Floats:
        """Return the slopes along all inputs, with 0 for those that have none."""
        slopes = np.zeros(self.scales.shape)
        slopes[:, self.inputs] = self.as_given[:, repair.sources] * repair.factors * self.scales[:, self.inputs]
        return slopes


def faults_in(data: TrainingData, transform: Transform) -> tuple[Fault, ...]:
    """Return what seems wrong with the gradients. They are compared with the values on the transform's scale."""
    assert data.gradients is not None
    rows = np.flatnonzero(np.isfinite(data.gradients).any(axis=1))
    if len(rows) < _FEWEST_POINTS:
        return ()
    rows = stream(0).permutation(rows)[:_MOST_POINTS]
    x = data.x[rows]
    y = data.means(data.y)[rows]
    z = transform.forward(y)
    is_known = np.isfinite(data.gradients[rows])
    inputs = np.flatnonzero(is_known.any(axis=0))
    spans = np.ones(x.shape) if data.spans is None else np.nan_to_num(data.spans[rows], nan=1.0)
    as_given = (data.gradients[rows] / spans)[:, inputs]
    as_given = np.where(np.isnan(as_given), np.nanmedian(as_given, axis=0), as_given)
    gradients = _Gradients(inputs, as_given, spans * transform.slope(y)[:, None])

    steps = steps_between(x, z, np.any(is_known, axis=0))
    is_known[_wild_points(steps, gradients.repaired(_Repair.none(len(inputs))))] = False
    best = min((_Comparison(rule, gradients) for rule in rules_for(x, z, is_known)), key=lambda each: each.loss)
    # A mistake in a whole column may have made some runs look wild.
    wild = _wild_points(steps, gradients.repaired(best.repair))
    return (*(Fault("run", tuple(inputs.tolist()), point=tuple(x[row].tolist())) for row in wild), *best.faults())


def zeros_in(data: TrainingData) -> tuple[Fault, ...]:
    """Return the derivatives that are exactly 0 as a possible fault. Solvers write that where they have none."""
    assert data.gradients is not None
    inputs = np.flatnonzero((data.gradients == 0).any(axis=0))
    return (Fault("zero", tuple(inputs.tolist())),) if len(inputs) and len(data.x) >= _FEWEST_POINTS else ()


def are_far_too_steep(data: TrainingData) -> bool:
    """Return whether the gradients predict far larger changes between neighbouring runs than the values show."""
    if data.gradients is None:
        return False
    is_known = np.isfinite(data.gradients)
    rows = np.flatnonzero(is_known.any(axis=1))[:_MOST_POINTS]
    if len(rows) < _FEWEST_POINTS:
        return False
    steps = steps_between(data.x[rows], data.means(data.y)[rows], np.any(is_known, axis=0))
    gradients = np.nan_to_num(data.gradients[rows])
    predicted = (steps.moves * (gradients[steps.starts] + gradients[steps.ends]) / 2).sum(axis=1)
    return bool(np.median(np.abs(predicted)) > _HOPELESS_RATIO * np.median(np.abs(steps.changes)) > 0)


def _wild_points(steps: Steps, gradients: Floats) -> list[int]:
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
    """The search for the repairs under which one rule's integrals match the changes in the values.

    Attributes
    ----------
    repair : _Repair
        The best that it has found.
    loss : float
        Minus the log likelihood of the values under that repair, with a charge for each of its steps.
    """

    def __init__(self, rule: Rule, gradients: _Gradients) -> None:
        self._rule = rule
        self._gradients = gradients
        count = len(gradients.inputs)
        self.repair = _Repair.none(count)
        charges = 0.0
        can_tell = rule.freedom >= _FEWEST_POINTS - 2 and rule.changes.any()
        for _ in range(2 * count if can_tell else 0):
            better = self._improved(self.repair)
            if better is None:
                break
            self.repair = self._with_factors_refitted(better[0])
            charges += better[1]
        self.loss = rule.freedom / 2 * np.log(self._mean_square(self.repair)) + rule.log_determinant + charges

    def _contributions(self, repair: _Repair) -> Floats:
        """Return what each input adds to each change, of shape (changes, inputs)."""
        return self._rule.integrals(self._gradients.repaired(repair))[:, self._gradients.inputs]

    def _mismatch(self, repair: _Repair) -> Floats:
        return self._rule.changes - self._contributions(repair).sum(axis=1)

    def _mean_square(self, repair: _Repair) -> float:
        floor = _NEGLIGIBLE_MISMATCH**2 * np.mean(self._rule.changes**2) + 1e-300
        return float(np.mean(self._mismatch(repair) ** 2) + floor)

    def faults(self) -> list[Fault]:
        """Return the faults that the best repairs undo."""
        inputs = self._gradients.inputs
        of_changes = np.mean(self._rule.changes**2)
        if self._mean_square(self.repair) <= _MOST_UNEXPLAINED * of_changes:
            return _faults_of(self.repair, inputs)
        # What was found explains too little to be named, but a gradient that is far too steep still does harm.
        is_too_steep = self._mean_square(_Repair.none(len(inputs))) > of_changes > 0
        return [Fault("contradicted", tuple(inputs.tolist()))] if is_too_steep else []

    def _improved(self, repair: _Repair) -> tuple[_Repair, float] | None:
        """Return the repair with the further change that has the most evidence, if any has enough, and its charge."""
        before = self._mean_square(repair)
        best = None
        most_evidence = 0.0
        for changed, alternatives in self._further_repairs(repair):
            remaining = self._mean_square(changed) / before
            charge = _LEAST_EVIDENCE + np.log(alternatives)
            evidence = -self._rule.freedom / 2 * np.log(remaining) - charge
            if remaining < _MOST_REMAINING and evidence > most_evidence:
                best = (changed, charge)
                most_evidence = evidence
        return best

    def _with_factors_refitted(self, repair: _Repair) -> _Repair:
        """Estimate the repair's factors again, together. An earlier one was chosen while other mistakes remained."""
        sources, factors = repair
        distinct = [factor for factor in np.unique(factors) if abs(factor) not in (0, 1)]
        if not distinct:
            return repair
        is_in_group = factors[:, None] == distinct
        by_group = self._contributions(repair) @ is_in_group
        sizes = np.maximum(np.linalg.norm(by_group, axis=0), 1e-300)
        excess = np.linalg.lstsq(by_group / sizes, self._mismatch(repair), rcond=None)[0] / sizes
        return _Repair(sources, factors * (1 + is_in_group @ excess))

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
        if self._rule.freedom > count + 2:
            # Each input may have a factor of its own, as when the derivatives are by scaled inputs.
            yield _Repair(sources, factors * self._best_factors(repair)), float(_FACTORS) ** min(count, 300)
        for order, like_it in _orders(count):
            yield _Repair(sources[order], factors[order]), like_it
            # A factor may have been chosen only because the column was in the wrong place.
            if (factors != 1).any():
                yield _Repair(sources[order], np.ones(count)), like_it

    def _best_factor(self, repair: _Repair, columns: Ints) -> float:
        """Return the factor of these columns that fits best, by least squares. It is 0 if it may as well be."""
        contribution = self._contributions(repair)[:, columns].sum(axis=1)
        size = contribution @ contribution
        if size == 0:
            return 1.0
        target = self._mismatch(repair) + contribution
        factor = contribution @ target / size
        standard_error = np.linalg.norm(target - factor * contribution) / np.sqrt(size * self._rule.freedom)
        return float(factor) if abs(factor) > _SIGNIFICANT * standard_error else 0.0

    def _best_factors(self, repair: _Repair) -> Floats:
        """Return the factor of each column that fits best. One that is near 1, or may as well be, is 1."""
        contributions = self._contributions(repair)
        sizes = np.linalg.norm(contributions, axis=0)
        sizes[sizes == 0] = np.inf
        inverse = np.linalg.pinv(contributions / sizes) / sizes[:, None]
        excess = inverse @ self._mismatch(repair)
        left = np.linalg.norm(self._mismatch(repair) - contributions @ excess)
        standard_errors = np.linalg.norm(inverse, axis=1) * left / np.sqrt(self._rule.freedom - len(excess))
        factors = 1 + excess
        is_ordinary = (factors > 1 / _LEAST_FACTOR) & (factors < _LEAST_FACTOR)
        return np.where(is_ordinary | (np.abs(excess) < _SIGNIFICANT * standard_errors), 1, factors)


def _orders(count: int) -> Iterator[tuple[Ints, float]]:
    """Yield the likely wrong orders of so many columns, each with the number of its kind."""
    for order in (np.arange(count)[::-1], np.roll(np.arange(count), 1), np.roll(np.arange(count), -1)):
        yield order, 3
    if count <= _MOST_PERMUTED_INPUTS:
        yield from ((np.array(order), math.factorial(count)) for order in permutations(range(count)))
    for a, b in combinations(range(count if count <= _MOST_SWAPPED_INPUTS else 0), 2):
        order = np.arange(count)
        order[[a, b]] = b, a
        yield order, count * (count - 1) / 2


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
