"""Rare probabilities and design points against their closed forms. Most events name inputs alone, and so are exact."""

import json

import numpy as np
import pytest
from campaigns import add_runs, campaign_of, holds
from helpers import doebench
from scipy import stats

from doebench import Choice, Distributed, Goal, Space, propagate
from doebench.campaign.model import Model

TAIL = stats.norm.sf


def normals(folder, d, runs, **more):
    """Its output is the inputs' sum, scaled to be standard normal if they are independent."""
    space = Space([Distributed(f"x{k}", stats.norm()) for k in range(d)], outputs=["y"], **more)
    return Model(campaign_of(folder, space, lambda **x: sum(x.values()) / np.sqrt(d), runs))


@pytest.fixture(scope="module")
def two(tmp_path_factory):
    return normals(tmp_path_factory.mktemp("two"), 2, 20)


@pytest.fixture(autouse=True)
def small_samples_of_the_outputs(monkeypatch):
    monkeypatch.setattr("doebench.answers.propagation._SAMPLE_SIZE", 256)


def check(answer, true, indices):
    assert answer.probability.value == pytest.approx(true, rel=0.02)
    assert answer.probability.margin_of_error <= 0.02 * true
    assert [mode.reliability_index for mode in answer.failure_modes] == pytest.approx(indices, abs=0.01)


@pytest.mark.parametrize(
    ("event", "true", "indices"),
    [
        ("y > 6", TAIL(6), [6]),
        ("x0 > 5 or x1 < -5.2 or x0 < -4.9", TAIL(5) + TAIL(5.2) + TAIL(4.9), [4.9, 5, 5.2]),
        ("x0 > 4 and x1 > 4", TAIL(4) ** 2, [np.sqrt(32)]),
        ("(x0 - 4)**2 + (x1 - 3)**2 < 0.01", stats.ncx2.cdf(0.01, 2, 25), [4.9]),
        ("1000 * x0 > 5000 or x1 / 1000 > 0.0051", TAIL(5) + TAIL(5.1), [5, 5.1]),
        ("x0**2 + x1**2 > 36", stats.chi2.sf(36, 2), [6]),
    ],
    ids=["plane", "three ways", "corner", "island", "other units", "ring"],
)
def test_in_two_inputs(two, event, true, indices):
    check(propagate(two, event), true, indices)


def test_the_complement_of_a_rare_event_is_as_precise_and_has_no_ways(two):
    answer = propagate(two, "x0 < 5.5")
    assert 1 - answer.probability.value == pytest.approx(TAIL(5.5), rel=0.02)
    assert answer.failure_modes == []


def test_each_way_has_its_point_and_its_probability(two):
    result = doebench("propagate", two.campaign.path, "--event", "x0 > 4 or x1 < -4.3", "--json")
    first, second = json.loads(result.stdout)["event"]["failure_modes"]
    assert first["inputs"] == pytest.approx({"x0": 4, "x1": 0}, abs=0.01)
    assert second["inputs"] == pytest.approx({"x0": 0, "x1": -4.3}, abs=0.01)
    assert [first["probability"], second["probability"]] == pytest.approx([TAIL(4), TAIL(4.3)], rel=0.02)
    assert "of way 2" in str(propagate(two, "x0 > 4 or x1 < -4.3"))


def test_other_distributions_a_correlation_and_a_constraint(two):
    lognormal = propagate(two, "x0 > 200", inputs={"x0": stats.lognorm(1)})
    check(lognormal, TAIL(np.log(200)), [np.log(200)])
    assert lognormal.failure_modes[0].inputs["x0"] == pytest.approx(200, rel=1e-3)

    inputs = two.campaign.space.inputs
    correlated = Space(inputs, rank_correlation=[[1, 0.6], [0.6, 1]])
    index = 9 / np.sqrt(2 + 4 * np.sin(np.pi * 0.6 / 6))
    check(propagate(two, "x0 + x1 > 9", inputs=correlated), TAIL(index), [index])

    with pytest.warns(match="constraints cut off"):
        constrained = propagate(two, "x0 > 5", inputs=Space(inputs, ["x1 >= 1"]))
    assert constrained.probability.value == pytest.approx(TAIL(5), rel=0.02)
    assert constrained.failure_modes[0].inputs == pytest.approx({"x0": 5, "x1": 1}, abs=0.1)


def test_a_category_has_a_way_of_its_own(tmp_path):
    space = Space([Distributed("a", stats.norm()), Choice("kind", ["p", "q", "r"])], outputs=["y"])
    campaign = campaign_of(tmp_path, space, lambda a, kind: a, 24)
    answer = propagate(campaign, "kind == 'r' and a > 5")
    assert answer.probability.value == pytest.approx(TAIL(5) / 3, rel=0.02)
    assert answer.failure_modes[0].inputs == {"a": pytest.approx(5, abs=0.01), "kind": "r"}


@pytest.mark.slow
def test_a_plane_ten_planes_and_a_sphere_in_ten_inputs(tmp_path):
    model = normals(tmp_path, 10, 60)
    check(propagate(model, "y > 5"), TAIL(5), [5])
    check(propagate(model, " or ".join(f"x{k} > 5.5" for k in range(10))), 10 * TAIL(5.5), [5.5] * 10)
    sphere = propagate(model, " + ".join(f"x{k}**2" for k in range(10)) + " > 60").probability
    assert sphere.value == pytest.approx(stats.chi2.sf(60, 10), rel=0.03)


@pytest.mark.slow
def test_a_billionth_in_fifty_inputs(tmp_path):
    total = " + ".join(f"x{k}" for k in range(50))
    check(propagate(normals(tmp_path, 50, 6), f"{total} > {6 * np.sqrt(50)}"), TAIL(6), [6])


@pytest.mark.slow
def test_runs_for_a_rare_event_reach_its_curved_limit(tmp_path):
    def simulator(a, b):
        return a + np.cos(b / 2) + 0.3 * np.tanh(a - 3)

    space = Space([Distributed("a", stats.norm()), Distributed("b", stats.norm())], outputs=["y"])
    campaign = campaign_of(tmp_path, space, simulator, 16)
    for _ in range(6):
        add_runs(campaign, simulator, 4, Goal(event="y > 6.5"))
    a, b = np.meshgrid(np.linspace(4, 8, 4001), np.linspace(-6, 6, 601))
    true = np.sum((simulator(a, b) > 6.5) * stats.norm.pdf(a) * stats.norm.pdf(b)) * 0.001 * 0.02
    answer = propagate(campaign, "y > 6.5")
    assert holds(answer.probability, true, slack=0.01 * true) and not answer.needs_runs
