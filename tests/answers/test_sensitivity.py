"""Sobol indices against their closed forms."""

import json

import numpy as np
import pytest
from campaigns import box, campaign_of
from helpers import doebench, refused
from scipy import stats

from doebench import Distributed, Space, sensitivity
from doebench.answers import indices
from doebench.answers.population import sobol_points

ISHIGAMI_FIRST = [0.3139, 0.4424, 0]
ISHIGAMI_TOTAL = [0.5576, 0.4424, 0.2437]
ISHIGAMI_A_WITH_C = 0.2437


def ishigami(a, b, c):
    return np.sin(a) * (1 + 0.1 * c**4) + 7 * np.sin(b) ** 2


@pytest.fixture
def small_samples(monkeypatch):
    monkeypatch.setattr("doebench.answers.sobol_analysis._MOST_SAMPLE_SIZE", 1024)


def test_the_estimators_give_ishigamis_indices_as_scipy_does():
    def f(x):
        return ishigami(*(np.pi * (2 * x.T - 1)))

    a, b = np.hsplit(sobol_points(2**14, 6, 0), 2)
    ours = indices.independent(lambda x: f(x)[:, None, None], a, b, range(3), [(0, 1), (0, 2)]).ravel()
    theirs = stats.sobol_indices(func=lambda x: f(x.T), n=2**14, dists=[stats.uniform()] * 3, rng=0)
    assert ours == pytest.approx([*ISHIGAMI_FIRST, *ISHIGAMI_TOTAL, 0, ISHIGAMI_A_WITH_C], abs=0.004)
    assert ours[:6] == pytest.approx([*theirs.first_order, *theirs.total_order], abs=0.006)


def test_few_runs_ask_for_more(small_samples, tmp_path):
    campaign = campaign_of(tmp_path, box("abc", -np.pi, np.pi), ishigami, 26)
    result = doebench("sensitivity", campaign.path, "--json")
    assert json.loads(result.stdout)["y"]["a"]["needs_runs"]
    assert "ask" in result.stderr
    assert "--for sensitivity" in result.stderr


@pytest.mark.slow
def test_many_runs_give_ishigamis_indices_and_its_pair(tmp_path):
    found = sensitivity(campaign_of(tmp_path, box("abc", -np.pi, np.pi), ishigami, 128))
    effects = found.effects["y"]
    assert [effects[name].first.value for name in "abc"] == pytest.approx(ISHIGAMI_FIRST, abs=0.02)
    assert [effects[name].total.value for name in "abc"] == pytest.approx(ISHIGAMI_TOTAL, abs=0.02)
    assert next(iter(found.pairs["y"])) == ("a", "c")
    assert found.pairs["y"]["a", "c"].value == pytest.approx(ISHIGAMI_A_WITH_C, abs=0.02)
    assert not found.needs_runs
    main_effect = [mean.value for mean in effects["b"].means]
    assert main_effect == pytest.approx(7 * np.sin(effects["b"].values) ** 2, abs=0.2)


def test_a_product_is_all_interaction(small_samples, tmp_path):
    found = sensitivity(campaign_of(tmp_path, box("ab", -1, 1), lambda a, b: a * b, 20))
    assert found.pairs["y"]["a", "b"].value == pytest.approx(1, abs=0.02)
    assert "a with b" in str(found)
    assert not found.needs_runs


def test_distributions_categories_and_other_inputs_given(small_samples, tmp_path):
    problem = """[inputs]
a = {distribution = "norm", loc = 5, scale = 2}
kind = {values = ["p", "q"]}
n = {min = 1, max = 4, type = "integer"}
fixed = {min = 3, max = 3}"""
    campaign = campaign_of(tmp_path, problem, lambda a, kind, n, fixed: a + 2 * (kind == "q") + n, 32)
    found = json.loads(doebench("sensitivity", campaign.path, "--json", "--plot", tmp_path / "s.png").stdout)["y"]
    variances = np.array([4, 1, 1.25])
    assert [entry["total"] for entry in found.values()] == pytest.approx(variances / variances.sum(), abs=0.005)
    assert found["kind"]["main_effect"]["mean"] == pytest.approx([7.5, 9.5], abs=0.02)
    assert (tmp_path / "s.png").exists()

    given = ["--input", "kind=q", "--input", "a={min = 4, max = 6}"]
    found = json.loads(doebench("sensitivity", campaign.path, "--json", *given).stdout)["y"]
    variances = np.array([1 / 3, 1.25])
    assert [entry["first"] for entry in found.values()] == pytest.approx(variances / variances.sum(), abs=0.005)

    refused(doebench("sensitivity", campaign.path, "--input", "kind=r"), "kind")
    refused(doebench("sensitivity", campaign.path, "--input", "aa=1"), "Did you mean 'a'")
    refused(doebench("sensitivity", campaign.path, "--of", "z"), "Unknown output")


def test_correlated_inputs_get_kucherenkos_indices(small_samples, tmp_path):
    rho = 0.6
    rank_correlation = np.eye(3)
    rank_correlation[1, 2] = rank_correlation[2, 1] = 6 / np.pi * np.arcsin(rho / 2)
    space = Space([Distributed(name, stats.norm()) for name in "abc"], rank_correlation=rank_correlation)
    effects = sensitivity(campaign_of(tmp_path, space, lambda a, b, c: a + b + 2 * c, 30)).effects["y"]
    variance = 6 + 4 * rho
    first = np.array([1, (1 + 2 * rho) ** 2, (2 + rho) ** 2]) / variance
    total = np.array([1, 1 - rho**2, 4 * (1 - rho**2)]) / variance
    assert [effects[name].first.value for name in "abc"] == pytest.approx(first, abs=0.01)
    assert [effects[name].total.value for name in "abc"] == pytest.approx(total, abs=0.01)


@pytest.mark.parametrize(("constraint", "total"), [("a + b <= 1", 0.75), ("a + b + c == 1", np.nan)])
def test_constrained_inputs_get_indices_that_are_valid_there(tmp_path, constraint, total):
    """On a triangle, a and b have a correlation of -1/2, and the mean of either is linear in the other."""
    campaign = campaign_of(tmp_path, box("abc", constraints=[constraint]), lambda a, b, c: a, 24)
    effects = sensitivity(campaign).effects["y"]
    assert [effects["a"].first.value, effects["b"].first.value] == pytest.approx([1, 0.25], abs=0.01)
    assert effects["a"].total.value == pytest.approx(total, abs=0.015, nan_ok=True)


def test_an_output_that_never_moved_has_no_indices_and_says_so(small_samples, tmp_path):
    found = sensitivity(campaign_of(tmp_path, box("ab"), lambda a, b: 0 * a + 3, 24))
    assert found.effects["y"]["a"].total.value == 0
    assert "no run has moved" in found.warnings[0]


@pytest.mark.slow
def test_a_long_tail_among_correlated_inputs(tmp_path):
    rank_correlation = np.array([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]])
    space = Space([Distributed(name, stats.lognorm(1)) for name in "abc"], rank_correlation=rank_correlation)
    first = sensitivity(campaign_of(tmp_path, space, lambda a, b, c: c, 30)).effects["y"]["c"].first
    assert first.value > 0.99
    assert first.high == 1
    assert space.from_unit([[0, 0, 0]]).min() > 0
