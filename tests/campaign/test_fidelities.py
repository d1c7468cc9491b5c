"""Fidelities from end to end: costs and budgets, the model, what a level is worth, and the answers."""

import json
import runpy
import warnings
from datetime import UTC, datetime, timedelta
from unittest import mock

import numpy as np
import pytest
from helpers import doebench as command
from helpers import refused, script

import doebench
from designs.surrogates.error_measures import rrse
from doebench import Campaign, DesignError, DesignWarning, Goal, Model, SequentialDesign, Space, Stop
from doebench.campaign.observations import Observation

PROBLEM = """outputs = ["y"]
[inputs]
x1 = {min = 0, max = 1}
mesh = {fidelities = %s}
x2 = {min = 0, max = 1}
"""
GIVEN = PROBLEM % "[0.4, 0.1], cost = [1, 10]"
FRESH = np.random.default_rng(0).uniform(0.05, 0.95, (300, 2))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def start(problem=GIVEN, method="sobol", path="c.db"):
    with open("p.toml", "w") as file:
        file.write(problem)
    options = {"scramble": True} if method == "sobol" else {}
    return Campaign.create(path, SequentialDesign(Space.from_file("p.toml"), method, 1, **options))


def fine(x1, x2):
    return np.sin(6 * x1) * np.cos(3 * x2) + x2


def simulate(x1, mesh, x2):
    return np.where((mesh == 0.1) | (mesh == "fine"), fine(x1, x2), 0.8 * fine(x1, x2) + 0.3 * x1 - 0.5)


def filled(campaign, cost, simulator=simulate):
    x = campaign.ask(1000, max_cost=cost)
    campaign.tell(x, simulator(*x.T))
    return campaign


@pytest.mark.parametrize("repeatable", [False, True])
def test_run_spends_its_budget_and_no_more(repeatable):
    campaign = start()
    outcome = doebench.run(campaign, simulate, Stop(max_cost=37), jobs=2, repeatable=repeatable)
    assert outcome.reason == "max-cost" and campaign.costs().spent == 37
    assert campaign.counts()["done"] == sum(campaign.costs().runs)
    assert doebench.run(campaign, simulate, Stop(max_cost=37)).progress.done == outcome.progress.done


def test_the_commands_choose_levels_send_them_and_stop_at_a_cost():
    start(PROBLEM % '["coarse", "fine"], cost = [1, 4]')
    asked = command("ask", "c.db", "-n", 9, "--max-cost", 6)
    assert [line.split(",")[2] for line in asked.stdout.split()] == ["mesh", "fine", "coarse", "coarse"]
    assert "room for 3" in asked.stderr
    solver = script("print(len(sys.argv[1]))", "{mesh} {x1} {x2}")
    assert "budget of 12" in command("run", "c.db", "--command", solver, "--max-cost", 12, "--take-pending").stderr
    assert all(run.outputs == [len(run.inputs[1])] for run in Campaign("c.db").runs())
    assert command("export", "c.db", "-o", "runs.csv").returncode == 0
    again = command("init", "d.db", "--problem", "p.toml", "--from", "runs.csv")
    assert "Warning" not in again.stderr and Campaign("d.db").costs() == Campaign("c.db").costs()
    refused(command("ask", "c.db", "--max-cost", "2h"), "in the unit of the problem's costs")
    refused(command("tell", "c.db", "-", input="x1,mesh,x2,y\n0.5,medium,0.5,1\n"), "medium")


def test_a_simulator_must_get_each_fidelity_as_it_is():
    campaign = start()
    with pytest.raises(DesignError, match=r"\{mesh:.0f\} turns 0.4 into 0.0"):
        doebench.run(campaign, script("print(1)", "{x1} {x2} {mesh:.0f}"), Stop(max_runs=1))
    with pytest.warns(DesignWarning, match="The command lacks mesh"):
        doebench.run(campaign, script("print(1)"), Stop(max_runs=1))


def simulated(campaign, run, seconds):
    begun = datetime(2030, 1, 1, tzinfo=UTC)
    campaign.update(run.id, started=begun.isoformat())
    observation = Observation.new(run.inputs, [1.0 * run.id], event="simulated")
    with mock.patch("doebench.campaign.transaction.now", (begun + timedelta(seconds=seconds)).isoformat):
        campaign.record(run.id, observation)


def test_costs_are_measured_from_the_runs_and_a_correction_does_not_change_them():
    campaign = start(PROBLEM % "[0.4, 0.1]")
    with pytest.raises(DesignError, match="has not measured any"):
        campaign.ask(1, max_cost=100)
    with pytest.raises(DesignError, match="cannot go by measured times"):
        doebench.run(campaign, simulate, Stop(max_runs=1), repeatable=True)
    first, *cheap = campaign.ask_runs(4)
    simulated(campaign, first, 600)
    assert campaign.costs().of_a_run == (60, 600)
    for run, seconds in zip(cheap, (200, 190, 5000), strict=True):
        simulated(campaign, run, seconds)
    with pytest.warns(DesignWarning, match="Replaced"):
        campaign.tell_runs([2, 3], [7.0, 8.0], force=True)
    assert campaign.costs().of_a_run == (200, 600) and campaign.costs().spent == 1200
    assert command("ask", "c.db", "-n", 9, "--max-cost", "30m").stdout.split()[1].split(",")[2] == "0.1"
    assert campaign.costs().spent == 1800


def test_a_budget_of_cost_needs_fidelities():
    Campaign.create("c.db", SequentialDesign(Space.unit(2), "sobol", 1))
    refused(command("ask", "c.db", "--max-cost", 5), "needs an input with fidelities")
    with pytest.raises(DesignError, match="needs an input with fidelities"):
        doebench.run(Campaign("c.db"), lambda x1, x2: x1, Stop(max_cost=5))


@pytest.mark.parametrize("problem", [GIVEN, PROBLEM % '["coarse", "fine"], cost = [1, 10]'], ids=["numbers", "texts"])
def test_the_model_predicts_the_finest_level_whether_or_not_points_name_it(problem):
    campaign = start(problem)
    x = campaign.ask(1000, max_cost=120)
    campaign.tell(x, simulate(x[:, 0].astype(float), x[:, 1], x[:, 2].astype(float)))
    model = Model(campaign)
    coarsest, finest = campaign.space.fidelity.fidelities
    predicted, _ = model.predict(FRESH)
    assert rrse(fine(*FRESH.T), predicted[:, 0]) < 0.05
    named = {"x1": FRESH[:, 0], "x2": FRESH[:, 1]}
    assert np.array_equal(model.predict(named)[0], predicted)
    assert np.array_equal(model.predict(named | {"mesh": [finest] * 300})[0], predicted)
    with pytest.warns(DesignWarning, match=f"All predictions are for mesh = {finest}"):
        assert np.array_equal(model.predict(named | {"mesh": [coarsest] * 300})[0], predicted)
    result = command("predict", "c.db", "-", input=f"x2,x1\n{FRESH[0, 1]},{FRESH[0, 0]}\n")
    assert float(result.stdout.split()[1].split(",")[3]) == pytest.approx(predicted[0, 0])


def test_cheap_runs_alone_make_no_model():
    campaign = start()
    campaign.tell([[0.1, 0.4, 0.2], [0.5, 0.4, 0.9], [0.9, 0.4, 0.4]], [1, 2, 3])
    refused(command("predict", "c.db", "-", input="x1,x2\n0.5,0.5\n"), "2 finished runs with mesh = 0.1")
    assert "too few runs to tell" in command("status", "c.db").stdout
    assert command("report", "c.db", "-o", "c.html").returncode == 0


def test_status_says_what_a_level_has_been_worth():
    filled(start(), 150)
    status = json.loads(command("status", "c.db", "--json").stdout)
    cheap, finest = status["worth"]
    assert (cheap["verdict"], cheap["runs"], finest["runs"]) == ("useful", 50, 10) and cheap["error_ratio"] > 3
    assert cheap["share_of_cost"] == pytest.approx(1 / 3) and status["cost"] == {"spent": 150, "source": "given"}


def test_status_says_when_a_level_is_useless():
    filled(start(), 240, lambda x1, mesh, x2: np.where(mesh == 0.1, np.sin(3 * x1) + x2**2, np.cos(9 * x1 * x2)))
    result = command("status", "c.db")
    assert "worth of mesh = 0.4,useless" in result.stdout and "have not improved the model" in result.stderr


def test_status_is_cautious_with_few_fine_runs_and_names_a_level_that_only_fails():
    filled(start(), 90, lambda x1, mesh, x2: np.where(mesh == 0.1, fine(x1, x2), np.nan))
    result = command("status", "c.db")
    assert "all its finished runs have failed" in result.stdout
    assert "With 6 runs of mesh = 0.1, the model may be much further off" in result.stderr


def test_an_output_that_the_cheap_level_lacks_does_not_cost_the_others_its_runs():
    def both(x1, mesh, x2):
        return np.column_stack([simulate(x1, mesh, x2), np.where(mesh == 0.1, x1 + x2, np.nan)])

    model = Model(filled(start(GIVEN.replace('["y"]', '["y", "z"]')), 120, both))
    predicted, _ = model.predict(FRESH)
    assert rrse(fine(*FRESH.T), predicted[:, 0]) < 0.05 and rrse(FRESH.sum(axis=1), predicted[:, 1]) < 0.05


def test_pending_runs_that_pass_the_budget_are_refused_before_any_is_made():
    campaign = start()
    campaign.ask(1000, max_cost=60)
    with pytest.raises(DesignError, match="costs 60, and the budget is 30"):
        doebench.run(campaign, simulate, Stop(max_cost=30), take_pending=True)
    assert campaign.counts()["done"] == 0


def test_runs_to_validate_on_may_leave_the_fidelity_out():
    campaign = filled(start(), 120)
    truth = fine(*FRESH.T)
    np.savetxt("t.csv", np.column_stack([FRESH, truth]), delimiter=",", header="x1,x2,y", comments="")
    expected = rrse(truth, Model(campaign).predict(FRESH)[0][:, 0])
    for runs in (["t.csv"], [FRESH, truth]):
        assert doebench.validate(campaign, *runs).outputs["y"].rrse == pytest.approx(expected, rel=0.01)


def test_an_exported_model_says_that_it_predicts_the_finest_level():
    filled(start(), 60)
    assert command("export-model", "c.db", "-o", "m.py").returncode == 0
    predict = runpy.run_path("m.py")["predict"]
    with warnings.catch_warnings(action="error"):
        expected = predict(x1=0.5, mesh=0.1, x2=0.5)
    with pytest.warns(UserWarning, match="All predictions are for mesh = 0.1"):
        assert predict(x1=0.5, mesh=0.4, x2=0.5) == expected


def test_a_level_that_has_runs_cannot_be_dropped():
    filled(start(), 30)
    with open("p.toml", "w") as file:
        file.write(PROBLEM % "[0.2, 0.1], cost = [1, 10]")
    refused(command("change", "c.db", "--problem", "p.toml"), "A fidelity that has runs must stay")


def test_a_wild_cheap_run_is_named_by_its_id():
    campaign = start()
    x = campaign.ask(1000, max_cost=90)
    y = simulate(*x.T)
    y[3] = 1e20
    y[9] += 30
    campaign.tell(x, y)
    assert [(suspect.id, suspect.verdict) for suspect in Model(campaign).suspects] == [(4, "code"), (10, "undecided")]


def test_a_campaign_gains_fidelities_and_keeps_its_runs():
    campaign = Campaign.create("c.db", SequentialDesign(Space.box([0, 0], [1, 1], outputs=["y"]), "sobol", 1))
    x = campaign.ask(6)
    campaign.tell(x, fine(*x.T))
    with open("p.toml", "w") as file:
        file.write(GIVEN)
    refused(command("change", "c.db", "--problem", "p.toml"), "--past mesh=VALUE")
    assert command("change", "c.db", "--problem", "p.toml", "--past", "mesh=0.1").returncode == 0
    campaign.refresh()
    assert campaign.costs().runs == (0, 6) and set(campaign.ask(20)[:, 1]) == {0.4}


@pytest.mark.slow
def test_answers_are_for_the_finest_level_and_choose_their_own_levels():
    campaign = filled(start(), 150)
    # The mean of the product is that of its factors, and x2 adds a half.
    mean = (1 - np.cos(6)) / 6 * np.sin(3) / 3 + 0.5
    assert doebench.propagate(campaign).outputs["y"].mean.value == pytest.approx(mean, abs=0.01)
    assert set(doebench.sensitivity(campaign).effects["y"]) == {"x1", "x2"}
    best = doebench.optimize(campaign, minimize="y")
    assert best.confirm(simulate) and campaign.runs()[-1].inputs[1] == 0.1
    assert best.best.simulated["y"] == pytest.approx(-1, abs=0.06)
    assert doebench.validate(campaign, fresh=10, simulator=simulate).outputs["y"].rrse < 0.05
    assert campaign.costs().runs == (50, 21)
    assert 0.4 in campaign.ask(4, goal=Goal())[:, 1]
    with pytest.raises(DesignError, match="always for the finest"):
        doebench.propagate(campaign, inputs={"mesh": 0.4})
