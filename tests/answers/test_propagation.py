"""Moments, quantiles and probabilities against their closed forms."""

import json

import numpy as np
import pytest
from campaigns import add_runs, box, campaign_of, holds
from helpers import doebench, refused
from scipy import stats
from scipy.spatial.distance import pdist

from doebench import DesignWarning, Distributed, Goal, Space, propagate
from experiments.benchmarks.answers import truth

NORMALS = Space([Distributed("a", stats.norm(10, 3)), Distributed("b", stats.norm(5, 4))], outputs=["y"])
EVENTS = {
    "y > 30": stats.norm.sf(5),
    "y < 20": stats.norm.cdf(3),
    "y + b > 10 and b > 5": 0.25,
    "a > 13": stats.norm.sf(1),
}


@pytest.fixture(scope="module")
def linear(tmp_path_factory):
    """Its output is normal, with a mean and a standard deviation of 5."""
    return campaign_of(tmp_path_factory.mktemp("linear"), NORMALS, lambda a, b: a - b, 24)


@pytest.fixture
def small_event_samples(monkeypatch):
    monkeypatch.setattr("doebench.answers.events._SAMPLE_SIZE", 512)


@pytest.fixture
def small_samples(small_event_samples, monkeypatch):
    """For what does not depend on the last digits of a moment or a probability."""
    monkeypatch.setattr("doebench.answers.propagation._SAMPLE_SIZE", 256)


def test_a_sum_of_normals(linear, small_event_samples, tmp_path):
    result = doebench("propagate", linear.path, "--event", "y > 15", "--json", "--plot", tmp_path / "p.svg")
    found = json.loads(result.stdout)
    assert [found["y"]["mean"], found["y"]["std"]] == pytest.approx([5, 5], abs=0.01)
    assert "More runs" not in result.stderr
    assert list(found["y"]["quantiles"].values()) == pytest.approx(stats.norm(5, 5).ppf([0.05, 0.5, 0.95]), abs=0.05)
    low, high = found["event"]["probability_interval"]
    assert low <= stats.norm.sf(2) <= high


@pytest.mark.slow
def test_a_probability_at_full_effort_is_right_to_two_percent(linear):
    assert propagate(linear, "y > 15").probability.value == pytest.approx(stats.norm.sf(2), rel=0.02)


def check_probability(campaign, event):
    probability = propagate(campaign, event).probability
    assert holds(probability, EVENTS[event])
    assert probability.value == pytest.approx(EVENTS[event], rel=0.15)


@pytest.mark.parametrize("event", ["y < 20", "y + b > 10 and b > 5", "a > 13"])
def test_likely_and_compound_events(linear, small_samples, event):
    check_probability(linear, event)


@pytest.mark.slow
@pytest.mark.parametrize("event", EVENTS)
def test_rare_likely_and_compound_events_at_full_effort(linear, event):
    check_probability(linear, event)


@pytest.mark.parametrize(
    ("sample_size", "upper_limit"), [(512, 16e-4), pytest.param(8192, 1e-4, marks=pytest.mark.slow)]
)
def test_an_event_that_never_happens_is_not_called_impossible(
    linear, small_samples, monkeypatch, sample_size, upper_limit
):
    monkeypatch.setattr("doebench.answers.events._SAMPLE_SIZE", sample_size)
    probability = propagate(linear, "y > 1000").probability
    assert probability.value == 0 < probability.high < upper_limit


def test_other_distributions_by_option_by_file_and_in_python(linear, monkeypatch, tmp_path):
    monkeypatch.setattr("doebench.answers.propagation._SAMPLE_SIZE", 1024)
    other = tmp_path / "other.toml"
    other.write_text("[inputs]\nb = {min = 5, max = 5}\na = {distribution = 'norm', loc = 11, scale = 1}")
    by_file = ["--under", other]
    by_option = ["--input", "b=5", "--input", "a={distribution='norm', loc=11, scale=1}"]
    for options in (by_file, by_option):
        found = json.loads(doebench("propagate", linear.path, "--json", *options).stdout)["y"]
        assert [found["mean"], found["std"]] == pytest.approx([6, 1], abs=0.005)
    in_python = propagate(linear, inputs={"b": 5, "a": stats.uniform(10, 2)})
    assert holds(in_python.outputs["y"].mean, 6, 1e-9)


def test_mistakes_are_named(linear):
    refused(doebench("propagate", linear.path, "--event", "yy > 1"), "Did you mean 'y'")
    refused(doebench("propagate", linear.path, "--event", "y"), "Compare it")
    refused(doebench("propagate", linear.path, "--quantile", 95), "0.001 to 0.999")
    refused(doebench("propagate", linear.path, "--plot", linear.path), "must end in")
    refused(doebench("run", linear.path, "--command", "echo {a} {b}", "--max-runs", 30, "--event", "z > 1"), "'z'")
    refused(doebench("ask", linear.path, "--for", "optimize"), "--minimize")
    refused(doebench("ask", linear.path, "--for", "propagate", "--input", "a=1000"), "outside the problem")
    assert len(linear.runs()) == 24


def test_a_log_output_and_a_constraint(small_event_samples, tmp_path):
    problem = """constraints = ['a <= b']
[inputs]
a = {min = 0, max = 1}
b = {min = 0, max = 1}
[outputs]
y = {log = true}"""
    found = propagate(campaign_of(tmp_path, problem, lambda a, b: np.exp(a), 24), "y > exp(0.5)")
    assert found.outputs["y"].mean.value == pytest.approx(2 * (np.e - 2), rel=2e-3)
    assert holds(found.probability, 0.25)


def test_extrapolation_and_failed_runs_are_warned_of(small_samples, tmp_path):
    campaign = campaign_of(tmp_path, box("ab"), lambda a, b: np.where(a > 0.8, np.nan, a + b), 32)
    with pytest.warns(DesignWarning) as warned:
        propagate(campaign, inputs={"b": stats.norm(0.9, 0.1)})
    assert "16% of the sample lies outside" in str(warned[0].message)
    assert "gives no value of y" in str(warned[1].message)


def test_a_question_or_an_event_beyond_the_runs_needs_more(linear, small_samples):
    assert "beyond the runs" in propagate(linear, inputs={"a": stats.norm(25, 1)}).warnings[0]
    rare = propagate(linear, "y > 30")
    assert "the event lies beyond" in rare.warnings[0]
    assert holds(rare.probability, EVENTS["y > 30"])


def test_a_clipped_output_and_a_distribution_that_a_constraint_cuts_are_warned_of(small_samples, tmp_path):
    campaign = campaign_of(tmp_path, box("ab", constraints=["a + b <= 1.5"]), lambda a, b: np.maximum(a - 0.5, 0), 24)
    with pytest.warns(DesignWarning) as warned:
        propagate(campaign, inputs={"a": stats.norm(0.7, 0.02), "b": 0.8})
    assert "before it is clipped" in str(warned[0].message)
    assert "cut off 50%" in str(warned[1].message)


def test_the_four_branch_probability_is_the_published_one():
    x = np.random.default_rng(0).standard_normal((2_000_000, 2))
    assert truth.four_branch_probability() == pytest.approx(4.46e-3, abs=5e-6)
    assert np.mean(truth.four_branches(x) < 0) == pytest.approx(4.46e-3, rel=0.03)


@pytest.mark.slow
def test_runs_for_an_event_go_to_its_limit_and_settle_it(tmp_path):
    def f(a, b):
        return truth.four_branches(np.column_stack([a, b]))

    space = Space([Distributed(name, stats.norm()) for name in "ab"], outputs=["g"])
    campaign = campaign_of(tmp_path, space, f, 16)
    assert propagate(campaign, "g < 0").needs_runs
    x = np.vstack([add_runs(campaign, f, 8, Goal("g < 0")) for _ in range(7)])
    found = propagate(campaign, "g < 0")
    assert found.probability.value == pytest.approx(truth.four_branch_probability(), rel=0.05)
    assert not found.needs_runs
    assert np.median(np.abs(f(*x[-24:].T))) < 0.3


def test_runs_for_an_event_go_to_its_limit(small_event_samples, tmp_path):
    def f(a, b):
        return a + 0.2 * np.sin(6 * b)

    campaign = campaign_of(tmp_path, box("ab"), f, 12)
    x = campaign.ask(4, Goal("y > 0.7"))
    assert np.median(np.abs(f(*x.T) - 0.7)) < 0.05


def test_pending_runs_are_kept_clear_of(tmp_path):
    campaign = campaign_of(tmp_path, box("ab"), lambda a, b: np.sin(7 * a) * np.cos(5 * b), 12)
    x = np.vstack([campaign.ask(1, Goal()) for _ in range(4)])
    assert pdist(x).min() > 0.1
