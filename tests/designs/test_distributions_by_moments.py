"""Distributions that are given by their mean and their standard deviation."""

import numpy as np
import pytest
from scipy import stats

from designs.space.input_settings import input_from, settings_of
from doebench import DesignError, DesignWarning, Distributed, distribution

FAMILIES = ["norm", "uniform", "logistic", "gumbel_r", "expon", "lognorm", "gamma", "weibull_min", "invweibull"]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("mean", "std"), [(100, 15), (2.1e11, 2e9), (1e-6, 1.5e-6)])
def test_each_family_has_the_moments_that_were_asked_for(family, mean, std):
    found = distribution(family, mean=mean, std=std)
    assert (found.mean(), found.std()) == pytest.approx((mean, std), rel=1e-7)


def test_a_lognormal_has_the_textbook_parameters():
    s = np.sqrt(np.log(1 + 0.15**2))
    assert distribution("lognorm", mean=100, std=15).ppf(0.99) == pytest.approx(100 * np.exp(2.326348 * s - s**2 / 2))


@pytest.mark.parametrize(
    ("settings", "support"),
    [
        ({"distribution": "t", "df": 5}, (-np.inf, np.inf)),
        ({"distribution": "weibull_min", "loc": 7}, (7, np.inf)),
        ({"distribution": "beta", "min": 6, "max": 20}, (6, 20)),
    ],
)
def test_other_parameters_are_kept_and_all_is_stored(settings, support):
    input_ = input_from("a", settings | {"mean": 10, "std": 2})
    whole = getattr(input_.distribution, "whole", input_.distribution)
    assert (whole.mean(), whole.std(), *whole.support()) == pytest.approx((10, 2, *support))
    shares = np.array([0.1, 0.7])
    assert input_from("a", settings_of(input_)).from_unit(shares) == pytest.approx(input_.from_unit(shares))


def test_the_moments_are_those_before_truncation():
    input_ = input_from("a", {"distribution": "norm", "mean": 10, "std": 2, "min": 10})
    assert input_.from_unit(np.array([0.5])) == pytest.approx(stats.norm(10, 2).ppf(0.75))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"distribution": "norm", "mean": 1}, "takes numbers for mean, std"),
        ({"distribution": "norm", "mean": 1, "std": 0}, "std must be positive"),
        ({"distribution": "norm", "mean": 1, "std": "2"}, "takes numbers"),
        ({"distribution": "norm", "mean": 1, "std": 1, "loc": 1}, "settle loc"),
        ({"distribution": "lognorm", "mean": -1, "std": 1}, "no lognorm distribution above 0"),
        ({"distribution": "lognorm", "mean": 1, "std": 1, "scale": 2}, "settle scale"),
        ({"distribution": "beta", "mean": 5, "std": 1}, "its ends as min and max"),
        ({"distribution": "cauchy", "mean": 1, "std": 1}, "no finite mean"),
        ({"distribution": "t", "mean": 1, "std": 1}, "needs df"),
        ({"distribution": "burr", "mean": 1, "std": 1}, "only one of c, d"),
        ({"distribution": "poisson", "mean": 1, "std": 1}, "discrete, and takes mu"),
    ],
)
def test_moments_that_cannot_be_meant_are_refused(settings, words):
    with pytest.raises(DesignError, match=f"Input 'a'.*{words}"):
        input_from("a", settings)


def test_a_lognormals_s_that_looks_like_a_deviation_is_warned_of():
    with pytest.warns(DesignWarning, match="deviation of its logarithm"):
        input_from("load", {"distribution": "lognorm", "s": 30, "scale": 100})
    with pytest.warns(DesignWarning, match="mean and std"):
        Distributed("load", stats.lognorm(5, loc=100))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("settings", [{"s": 2, "scale": 100}, {"mean": 1, "std": 500}])
def test_a_wide_lognormal_that_may_be_meant_is_not(settings):
    assert input_from("load", {"distribution": "lognorm"} | settings).is_logarithmic
