"""No evidence, no confidence: untried values, wild runs, constant outputs, jumps and regions that fail."""

import json
import runpy

import numpy as np
import pytest
from campaigns import add_runs, box, campaign_of, holds
from helpers import doebench

from designs.support.errors import DesignWarning
from doebench import (
    Campaign,
    Choice,
    Continuous,
    Goal,
    Model,
    SequentialDesign,
    Space,
    export_model,
    optimize,
    propagate,
    sensitivity,
)
from doebench.answers.population import sobol_points


def told(folder, space, x, y):
    campaign = Campaign.create(folder / "c.db", SequentialDesign(space, "sobol", 1))
    campaign.tell(x, y)
    return campaign


def bowl(a, b):
    return 2 + (a - 0.3) ** 2 + np.sin(2 * b)


def test_an_input_that_no_run_has_varied_may_cause_any_share(tmp_path):
    x = np.column_stack([sobol_points(30, 2, 0), np.full(30, 0.5)])
    model = Model(told(tmp_path, box("abc"), x, bowl(*x.T[:2])))
    answer = sensitivity(model)
    index = answer.effects["y"]["c"].total
    assert (index.low, index.high) == (0, 1)
    assert "no run has varied c" in answer.warnings
    std = propagate(model).outputs["y"].std
    assert std.high > 2 * std.value
    low, high = model.interval([[0.5, 0.5, 0.5], [0.5, 0.5, 0.9]])
    assert high[0] - low[0] < 0.01 < np.ptp(bowl(*x.T[:2])) < high[1] - low[1]


def test_an_untried_category_calls_for_a_run_and_gets_it(tmp_path):
    space = Space([Continuous("a", 0, 1), Choice("alloy", ["steel", "brass", "tin"])], outputs=["y"])
    x = [[a, alloy] for a in np.linspace(0, 1, 12) for alloy in ("steel", "brass")]
    campaign = told(tmp_path, space, x, [(a - 0.4) ** 2 + (alloy == "brass") for a, alloy in x])
    assert "no run has alloy = tin" in optimize(campaign, "y").warnings
    assert campaign.ask(1, Goal(minimize="y"))[0, 1] == "tin"


def test_status_and_the_exported_file_name_what_is_untried(tmp_path):
    space = Space([Continuous("a", 0, 1), Continuous("b", 0, 1), Choice("alloy", ["steel", "tin"])], outputs=["y"])
    a = np.linspace(0, 1, 20)
    campaign = told(tmp_path, space, [[value, 0.5, "steel"] for value in a], a**2)
    status = doebench("status", campaign.path, "--json")
    assert json.loads(status.stdout)["untried"] == {"b": "no run has varied b", "alloy": "no run has alloy = tin"}
    assert json.loads(status.stdout)["relative_error"] > 1
    assert "no run has varied b, no run has alloy = tin" in status.stderr

    export_model(campaign, tmp_path / "model.py")
    predict = runpy.run_path(tmp_path / "model.py")["predict"]
    assert predict(a=0.5, b=0.5, alloy="steel")["y"] == pytest.approx(0.25, abs=1e-3)
    for name, value in (("b", 0.9), ("alloy", "tin")):
        with pytest.warns(UserWarning, match=f"'{name}' has a value that no run has"):
            predict({"a": 0.5, "b": 0.5, "alloy": "steel"} | {name: value})


def test_the_first_runs_of_a_new_category_do_not_inflate_the_stated_error(tmp_path):
    space = Space([Continuous("a", 0, 1), Choice("alloy", ["steel", "tin"])], outputs=["y"])
    x = [[a, "steel"] for a in np.linspace(0, 1, 30)] + [[a, "tin"] for a in np.linspace(0, 1, 8)]
    check = Model(told(tmp_path, space, x, [a**2 + 3 * (alloy == "tin") for a, alloy in x])).check()
    assert check["rrse"] < 0.5


def test_a_wild_curve_is_named_by_its_worst_point(tmp_path):
    times = np.arange(12)
    x = sobol_points(30, 2, 0)
    y = np.outer(bowl(*x.T), times)
    y[4] *= 3
    campaign = told(tmp_path, box("ab", outputs=[f"y@{time}" for time in times]), x, y)
    assert [(suspect.id, suspect.output) for suspect in Model(campaign).suspects] == [(5, "y@11")]


def test_a_fixed_input_and_a_category_that_always_fails_are_not_untried(tmp_path):
    space = Space([Continuous("a", 0, 1), Choice("b", [2]), Choice("alloy", ["steel", "tin"])], outputs=["y"])
    a = np.linspace(0, 1, 20)
    x = [[value, 2, "steel"] for value in a] + [[0.3, 2, "tin"], [0.7, 2, "tin"]]
    check = Model(told(tmp_path, space, x, [*a**2, np.nan, np.nan])).check()
    assert check["untried"] == {}
    assert check["rrse"] < 0.01


@pytest.mark.slow
def test_indices_allow_for_the_uncertain_border_of_a_failing_region(tmp_path):
    # Where a is at most 0.5, its share of the variance of 2a + b is exactly a half. No run lies from 0.5 to 0.8.
    x = sobol_points(64, 2, 0)
    x = x[(x[:, 0] < 0.5) | (x[:, 0] > 0.8)]
    campaign = told(tmp_path, box("ab"), x, np.where(x[:, 0] > 0.5, np.nan, 2 * x[:, 0] + x[:, 1]))
    with pytest.warns(DesignWarning, match="no value of y for about"):
        answer = sensitivity(campaign)
    index = answer.effects["y"]["a"].total
    assert index.high - index.low > 0.1
    assert index.low < 0.55 and index.high > 0.68
    assert answer.needs_runs


@pytest.mark.parametrize(("value", "verdict"), [(1e20, "code"), (-999.0, "code"), (-3.0, "undecided")])
def test_a_wild_run_is_named_everywhere_and_moves_no_answer(tmp_path, value, verdict):
    x = sobol_points(30, 2, 0)
    y = bowl(*x.T)
    y[4] = value
    campaign = told(tmp_path, box("ab"), x, y)
    status = doebench("status", campaign.path, "--json")
    assert json.loads(status.stdout)["suspects"] == [{"id": 5, "output": "y", "value": value, "verdict": verdict}]
    assert json.loads(status.stdout)["relative_error"] < 0.01
    assert f"doebench set-aside {campaign.path} 5 --reason" in status.stderr
    with pytest.warns(DesignWarning, match="Run 5 has y = "):
        answer = optimize(campaign, "y")
    assert answer.best.outputs["y"].value == pytest.approx(2, abs=0.02)
    assert any("may be a real peak" in reason for reason in answer.warnings) == (verdict == "undecided")
    campaign.set_aside([5], "wrong")
    assert Model(campaign).suspects == []


def test_a_goals_next_run_settles_a_suspect(tmp_path):
    x = sobol_points(30, 2, 0)
    y = bowl(*x.T)
    y[4] *= 3
    campaign = told(tmp_path, box("ab"), x, y)
    add_runs(campaign, bowl, 1, Goal(minimize="y"))
    assert [(suspect.id, suspect.verdict) for suspect in Model(campaign).suspects] == [(5, "contradicted")]


@pytest.mark.slow
def test_the_page_names_a_wild_run(tmp_path):
    x = sobol_points(20, 2, 0)
    campaign = told(tmp_path, box("ab"), x, np.where(np.arange(20) == 4, 1e20, bowl(*x.T)))
    assert doebench("report", campaign.path, "-o", tmp_path / "c.html").returncode == 0
    assert "Run 5 has y = 1e+20" in (tmp_path / "c.html").read_text(encoding="utf-8")


def test_a_constant_output_has_no_error(tmp_path):
    space = box("ab", outputs=["y", "flat"])
    check = Model(campaign_of(tmp_path, space, lambda a, b: {"y": bowl(a, b), "flat": 0 * a + 192.53}, 21)).check()
    assert check["outputs"]["flat"]["rrse"] == 0
    assert check["rrse"] == check["outputs"]["y"]["rrse"]


def test_answers_keep_to_where_an_output_exists(tmp_path):
    def simulator(a, b):
        return {"y": np.where(a > 0.7, np.nan, a + b), "z": a - b}

    model = Model(campaign_of(tmp_path, box("ab", outputs=["y", "z"]), simulator, 48))
    with pytest.warns(DesignWarning, match="no value of y in 1 of the points"):
        model.predict([[0.2, 0.5], [0.95, 0.5]])
    with pytest.warns(DesignWarning, match="no value of y for about"):
        answer = propagate(model)
    assert holds(answer.outputs["y"].failing, 0.3)
    assert holds(answer.outputs["y"].mean, 0.85) and answer.outputs["y"].mean.margin_of_error < 0.05
    assert answer.outputs["z"].failing is None and answer.outputs["z"].mean.value == pytest.approx(0, abs=0.01)
    optimum = optimize(model, maximize="y")
    assert 0.55 < optimum.inputs["a"] < 0.7 and optimum.best.chance_of_failure < 0.1
    assert optimum.regret > 0
    with pytest.warns(DesignWarning, match="no value of y here"):
        optimize(model, maximize="z")


def test_predict_gives_the_chance_of_failure(tmp_path):
    campaign = campaign_of(tmp_path, box("ab"), lambda a, b: np.where(a > 0.7, np.nan, a + b), 32)
    lines = doebench("predict", campaign.path, "-", "--failure", input="a,b\n0.1,0.5\n0.95,0.5\n").stdout.split()
    assert lines[0].endswith(",chance_of_failure")
    assert [float(line.split(",")[-1]) for line in lines[1:]] == pytest.approx([0, 1], abs=0.05)


@pytest.mark.slow
def test_answers_across_a_jump_are_possible_and_safe(tmp_path):
    def simulator(a, b):
        return {"heat": np.where(a + b > 1.25, 1500 + 100 * a, 300 + 50 * b), "gain": a + b}

    model = Model(campaign_of(tmp_path, box("ab", outputs=["heat", "gain"]), simulator, 60))
    answer = propagate(model, "heat > 1000", ["heat"])
    assert holds(answer.probability, 0.75**2 / 2)
    quantiles = np.array([quantile.value for quantile in answer.outputs["heat"].curve.values()])
    assert ((quantiles < 351) & (quantiles > 299) | (quantiles > 1499) & (quantiles < 1601)).all()
    limited = optimize(model, maximize="gain", subject_to="heat <= 500").inputs
    assert 1.1 < limited["a"] + limited["b"] < 1.25
    of_objective = optimize(model, minimize="heat - 1000 * gain").inputs
    assert 1.1 < of_objective["a"] + of_objective["b"] < 1.25 or of_objective["a"] + of_objective["b"] > 1.9
