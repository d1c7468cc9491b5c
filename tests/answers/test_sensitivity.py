"""Sobol indices against their closed forms."""

import json

import numpy as np
import pytest
from campaigns import box, campaign_of
from helpers import doebench, refused
from scipy import stats

from designs.surrogates import Emulator
from designs.surrogates.emulator import draws
from doebench import Distributed, Space, sensitivity
from doebench.answers import indices
from doebench.answers.population import sobol_points


def ishigami(a, b, c):
    return np.sin(a) * (1 + 0.1 * c**4) + 7 * np.sin(b) ** 2


def test_the_estimators_give_ishigamis_indices_as_scipy_does():
    def f(x):
        return ishigami(*(np.pi * (2 * x.T - 1)))

    found = indices.independent(
        lambda x: f(x)[:, None, None], *np.hsplit(sobol_points(2**14, 6, 0), 2), range(3), [(0, 1), (0, 2)]
    )
    theirs = stats.sobol_indices(func=lambda x: f(x.T), n=2**14, dists=[stats.uniform()] * 3, rng=0)
    assert found.ravel() == pytest.approx([0.3139, 0.4424, 0, 0.5576, 0.4424, 0.2437, 0, 0.2437], abs=0.004)
    assert found.ravel()[:6] == pytest.approx([*theirs.first_order, *theirs.total_order], abs=0.006)


def test_draws_pass_through_the_runs_and_have_the_models_deviation_between_them(monkeypatch):
    monkeypatch.setattr(draws, "FREEDOM", 1e6)
    x, test = sobol_points(14, 2, 0), sobol_points(50, 2, 1)
    model = Emulator().fit(x, np.sin(5 * x[:, 0]) * np.cos(3 * x[:, 1]))
    drawn, (mean, std) = draws.Draws(model, test, 3000, np.random.default_rng(0)), model.predict(test, return_std=True)
    values = drawn(test, [0])[..., 0]
    assert values[:, 0] == pytest.approx(mean) and np.median(values[:, 1:].std(axis=1) / std) == pytest.approx(
        1, abs=0.15
    )
    assert drawn(x, [0])[:, 1:, 0].std(axis=1).max() < 0.05 * std.mean()
    assert np.corrcoef(values[0, 1:], drawn(test[:1] + 1e-3, [0])[0, 1:, 0])[0, 1] > 0.99


def test_few_runs_ask_for_more_and_many_give_the_indices_and_the_pair(tmp_path):
    few, many = (campaign_of(tmp_path, box("abc", -np.pi, np.pi), ishigami, n, name=f"{n}.db") for n in (26, 128))
    result = doebench("sensitivity", few.path, "--json")
    assert (
        json.loads(result.stdout)["y"]["a"]["needs_runs"]
        and "ask" in result.stderr
        and "--for sensitivity" in result.stderr
    )
    found = sensitivity(many)
    for name, first, total in zip("abc", [0.3139, 0.4424, 0], [0.5576, 0.4424, 0.2437], strict=True):
        assert (found.effects["y"][name].first.value, found.effects["y"][name].total.value) == pytest.approx(
            (first, total), abs=0.02
        )
    (pair, share), *_ = found.pairs["y"].items()
    assert pair == ("a", "c") and share.value == pytest.approx(0.2437, abs=0.02) and not found.needs_runs
    effect = found.effects["y"]["b"]
    assert [each.value for each in effect.means] == pytest.approx(7 * np.sin(effect.values) ** 2, abs=0.2)


def test_distributions_categories_and_other_inputs_given(tmp_path):
    problem = """[inputs]
a = {distribution = "norm", loc = 5, scale = 2}
kind = {values = ["p", "q"]}
n = {min = 1, max = 4, type = "integer"}
fixed = {min = 3, max = 3}"""
    campaign = campaign_of(tmp_path, problem, lambda a, kind, n, fixed: a + 2 * (kind == "q") + n, 32)
    found = json.loads(doebench("sensitivity", campaign.path, "--json", "--plot", tmp_path / "s.png").stdout)["y"]
    assert [each["total"] for each in found.values()] == pytest.approx(np.array([4, 1, 1.25]) / 6.25, abs=0.005)
    assert found["kind"]["main_effect"]["mean"] == pytest.approx([7.5, 9.5], abs=0.02) and (tmp_path / "s.png").exists()
    given = ["--input", "kind=q", "--input", "a={min = 4, max = 6}"]
    found = json.loads(doebench("sensitivity", campaign.path, "--json", *given).stdout)["y"]
    assert [each["first"] for each in found.values()] == pytest.approx(np.array([1 / 3, 1.25]) / (19 / 12), abs=0.005)
    refused(doebench("sensitivity", campaign.path, "--input", "kind=r"), "kind")
    refused(doebench("sensitivity", campaign.path, "--input", "aa=1"), "Did you mean 'a'")
    refused(doebench("sensitivity", campaign.path, "--of", "z"), "Unknown output")


def test_correlated_inputs_get_kucherenkos_indices(tmp_path):
    rho, matrix = 0.6, np.eye(3)
    matrix[1, 2] = matrix[2, 1] = 6 / np.pi * np.arcsin(rho / 2)
    space = Space([Distributed(name, stats.norm()) for name in "abc"], rank_correlation=matrix)
    effects = sensitivity(campaign_of(tmp_path, space, lambda a, b, c: a + b + 2 * c, 30)).effects["y"]
    first, total = np.array([[1, (1 + 2 * rho) ** 2, (2 + rho) ** 2], [1, 1 - rho**2, 4 * (1 - rho**2)]]) / (
        6 + 4 * rho
    )
    assert [effects[name].first.value for name in "abc"] == pytest.approx(first, abs=0.01)
    assert [effects[name].total.value for name in "abc"] == pytest.approx(total, abs=0.01)


@pytest.mark.parametrize(("constraint", "total"), [("a + b <= 1", 0.75), ("a + b + c == 1", np.nan)])
def test_constrained_inputs_get_indices_that_are_valid_there(tmp_path, constraint, total):
    """On a triangle, a and b have a correlation of -1/2, and the mean of either is linear in the other."""
    effects = sensitivity(campaign_of(tmp_path, box("abc", constraints=[constraint]), lambda a, b, c: a, 24)).effects[
        "y"
    ]
    assert [effects["a"].first.value, effects["b"].first.value] == pytest.approx([1, 0.25], abs=0.01)
    assert effects["a"].total.value == pytest.approx(total, abs=0.015, nan_ok=True)


def test_an_output_that_never_moved_has_no_indices_and_says_so(tmp_path):
    found = sensitivity(campaign_of(tmp_path, box("ab"), lambda a, b: 0 * a + 3, 24))
    assert found.effects["y"]["a"].total.value == 0 and "no run has moved" in found.doubts[0]


def test_a_long_tail_among_correlated_inputs(tmp_path):
    matrix = np.eye(3) + 0.5 * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    space = Space([Distributed(name, stats.lognorm(1)) for name in "abc"], rank_correlation=matrix)
    first = sensitivity(campaign_of(tmp_path, space, lambda a, b, c: c, 30)).effects["y"]["c"].first
    assert first.value > 0.99 and first.high == 1 and space.from_unit([[0, 0, 0]]).min() > 0
