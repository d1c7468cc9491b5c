"""The tests of a paper's sample against ours, beside SciPy's and by their rates of false alarms."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.analysis.estimates import Estimate, exact, geometric_mean, mean
from experiments.analysis.two_samples import (
    Summary,
    against_ratio,
    against_summary,
    against_summary_in_logs,
    against_value,
    against_value_in_logs,
)


def estimate(values, average=mean):
    return average(pd.DataFrame({"v": values, "needed": len(values)}), "v")


def summary(values):
    return Summary(values.mean(), values.std(ddof=1), len(values))


def test_a_published_spread_gives_welchs_test():
    rng = np.random.default_rng(0)
    ours = rng.normal(100, 5, 7)
    theirs = rng.normal(110, 20, 10)
    expected = stats.ttest_ind(ours, theirs, equal_var=False).pvalue
    assert against_summary(estimate(ours), summary(theirs)).p_value == pytest.approx(expected)


def test_one_published_run_is_tested_as_a_further_replicate():
    ours = np.array([3.0, 4.5, 5.0, 7.0, 5.5])
    expected = stats.ttest_ind(ours, [9.0]).pvalue
    assert against_value(estimate(ours), 9, replicates=1).p_value == pytest.approx(expected)
    in_logs = against_value_in_logs(estimate(np.exp(ours), geometric_mean), math.exp(9), replicates=1)
    assert in_logs.p_value == pytest.approx(expected)


def test_one_in_twenty_equal_populations_is_said_to_differ():
    rng = np.random.default_rng(1)
    alarms = []
    for _ in range(500):
        ours, theirs = rng.normal([[100], [200]], [[10], [40]], (2, 2, 10))
        of_ratio = against_ratio(list(map(estimate, ours)), list(map(summary, theirs)))
        of_means = against_value(estimate(ours[0]), theirs[0, :4].mean(), replicates=4)
        alarms.append([of_ratio.differ, of_means.differ])
    assert np.mean(alarms, axis=0) == pytest.approx([0.05, 0.05], abs=0.025)


def test_rounding_counts_as_an_error_of_the_published_value():
    ours = Estimate(0.0054, 0.00539, 0.00541, replicates=2000)
    assert against_value(ours, 0.005, 2000).differ
    assert not against_value(ours, 0.005, 2000, step=0.001).differ


@pytest.mark.parametrize("ours", [exact(3), Estimate(3, 2, math.inf, replicates=10)])
def test_no_test_without_a_spread_of_ours(ours):
    assert against_value(ours, 3, replicates=1) is None
    assert against_summary(ours, Summary(3, 1, 10)) is None


def test_errors_thirty_times_apart_differ_however_widely_both_scatter():
    ours = estimate(np.array([0.002, 0.003, 0.004, 0.008]))
    theirs = Summary(0.141, 0.09, 4)
    assert not against_summary(ours, theirs).differ
    assert against_summary_in_logs(ours, theirs).differ
    assert not against_summary_in_logs(ours, Summary(0.006, 0.004, 4)).differ
