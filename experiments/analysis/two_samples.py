"""Tests of whether a published value and ours may differ by chance alone.

A tolerance says whether two values are close. It ignores that the paper's value has a sampling error too. Each
function here returns None where a test is impossible: our value has one replicate, or its interval is open.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scipy.special import stdtr, stdtrit

from experiments.analysis.estimates import Estimate

# A test finds a difference if its p-value is below this.
SIGNIFICANCE_LEVEL = 0.05


class TwoSampleTest(NamedTuple):
    """The outcome of a two-sided t-test of the paper's sample against ours."""

    p_value: float
    # Where the paper's spread comes from, in words for the report.
    basis: str

    @property
    def differ(self) -> bool:
        """Whether the two values are farther apart than chance explains."""
        return self.p_value < SIGNIFICANCE_LEVEL


class Summary(NamedTuple):
    """A published mean, with the standard deviation of its replicates and their number."""

    mean: float
    std: float
    replicates: int
    # The step to which the mean is rounded.
    step: float = 0.0


class _Error(NamedTuple):
    """One independent part of the variance of a difference."""

    variance: float
    degrees_of_freedom: float


def against_summary(ours: Estimate, theirs: Summary) -> TwoSampleTest | None:
    """Test our mean against a published one whose spread is given, by Welch's test."""
    if not _is_testable(ours):
        return None
    errors = [_our_error(ours), *_their_errors(theirs)]
    return _welch(ours.value - theirs.mean, errors, f"the paper's spread in {theirs.replicates} runs")


def against_summary_in_logs(ours: Estimate, theirs: Summary) -> TwoSampleTest | None:
    """Do as `against_summary` does for errors, whose spread grows with their size. It tests the means' ratio."""
    if not _is_testable(ours):
        return None
    errors = [_relative(_our_error(ours), ours.value)]
    errors += [_relative(error, theirs.mean) for error in _their_errors(theirs)]
    return _welch(math.log(ours.value / theirs.mean), errors, f"the paper's spread in {theirs.replicates} runs")


def against_value(ours: Estimate, published: float, replicates: int, step: float = 0.0) -> TwoSampleTest | None:
    """Test our mean against that of so many runs of the paper's, which are taken to scatter as ours do.

    With one run, this asks whether the published value could be a further replicate of ours. `step` is the step to
    which it is rounded.
    """
    if not _is_testable(ours):
        return None
    of_ours = _our_error(ours)
    of_both = of_ours._replace(variance=of_ours.variance * (1 + ours.replicates / replicates))
    runs = "one run" if replicates == 1 else f"{replicates:,} runs"
    return _welch(ours.value - published, [of_both, _rounding(step)], f"the paper's {runs}, with our spread")


def against_value_in_logs(ours: Estimate, published: float, replicates: int) -> TwoSampleTest | None:
    """Do as `against_value` does for a geometric mean, whose interval is symmetric in the logarithms."""
    if ours.low <= 0:
        return None
    return against_value(ours.transformed(math.log), math.log(published), replicates)


def against_ratio(ours: Sequence[Estimate], theirs: Sequence[Summary]) -> TwoSampleTest | None:
    """Test the ratio of two of our means against that of two published ones. Each pair is numerator, denominator."""
    if not all(map(_is_testable, ours)):
        return None
    # To first order, the variance of a mean's logarithm is its own over its square.
    errors = [_relative(_our_error(estimate), estimate.value) for estimate in ours]
    errors += [_relative(error, summary.mean) for summary in theirs for error in _their_errors(summary)]
    difference = math.log(ours[0].value / ours[1].value) - math.log(theirs[0].mean / theirs[1].mean)
    return _welch(difference, errors, f"the paper's spread in {theirs[0].replicates} runs")


def _is_testable(ours: Estimate) -> bool:
    return ours.replicates > 1 and math.isfinite(ours.high - ours.low)


def _our_error(ours: Estimate) -> _Error:
    """Return the variance of our mean, from its 95% interval."""
    degrees_of_freedom = ours.replicates - 1
    standard_error = (ours.high - ours.low) / 2 / stdtrit(degrees_of_freedom, 0.975)
    return _Error(float(standard_error**2), degrees_of_freedom)


def _their_errors(theirs: Summary) -> list[_Error]:
    return [_Error(theirs.std**2 / theirs.replicates, theirs.replicates - 1), _rounding(theirs.step)]


def _rounding(step: float) -> _Error:
    """Return the variance of an error that is spread evenly over one step."""
    return _Error(step**2 / 12, math.inf)


def _relative(error: _Error, value: float) -> _Error:
    return error._replace(variance=error.variance / value**2)


def _welch(difference: float, errors: list[_Error], basis: str) -> TwoSampleTest:
    """Return the test of a difference with these independent errors, by Satterthwaite's degrees of freedom."""
    variance = sum(error.variance for error in errors)
    if variance == 0:
        return TwoSampleTest(float(difference == 0), basis)
    inverse_freedom = sum((error.variance / variance) ** 2 / error.degrees_of_freedom for error in errors)
    degrees_of_freedom = 1 / inverse_freedom if inverse_freedom else math.inf
    return TwoSampleTest(float(2 * stdtr(degrees_of_freedom, -abs(difference) / math.sqrt(variance))), basis)
