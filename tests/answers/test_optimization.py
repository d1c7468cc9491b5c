"""Optima and fronts against their closed forms."""

import json

import numpy as np
import pytest
from campaigns import add_runs, box, campaign_of, holds
from helpers import doebench, refused, script

from doebench import Goal, optimize

BEAM = """[inputs]
w = {min = 1, max = 4}
d = {min = 2, max = 8}
load = {distribution = "norm", loc = 500, scale = 50}
[outputs]
mass = {}
sag = {log = true}"""


@pytest.fixture
def beam(tmp_path):
    return campaign_of(tmp_path, BEAM, lambda w, d, load: {"mass": w * d, "sag": load / (w * d**3)}, 32)


def test_the_lightest_beam_meets_its_limit_in_the_simulator_and_the_load_is_not_chosen(beam, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solver = script("w, d, p = map(float, sys.argv[1:]); print(w * d, p / w / d**3)", "{w} {d} {load}")
    question = ["optimize", beam.path, "--minimize", "mass", "--subject-to", "sag <= 4"]
    result = doebench(*question, "--json", "--confirm", "--command", solver, "--plot", "o.png")
    found = json.loads(result.stdout)
    assert found["inputs"] == pytest.approx({"w": 1, "d": 5, "load": 500}, rel=2e-3) and "median" in result.stderr
    assert found["met"] == {"sag <= 4": True} and found["simulated"] == pytest.approx(found["outputs"], rel=2e-3)
    assert beam.runs()[-1].inputs == list(found["inputs"].values()) and not found["needs_runs"]
    assert optimize(beam, "mass", subject_to="sag <= 4", inputs={"load": 864 / 1.5}).inputs["d"] == pytest.approx(
        144 ** (1 / 3), rel=2e-3
    )
    refused(doebench(*question[:-1], "sag <= 0.01"), "no point", "d = 8")
    refused(doebench("optimize", beam.path), "Name one output")


def test_integers_categories_conditions_and_constraints_against_brute_force(tmp_path):
    problem = """constraints = ["n + 4 * x <= 7", "alloy != 'c' or n < 3"]
[inputs]
x = {min = 0, max = 1}
n = {min = 1, max = 8, type = "integer"}
alloy = {values = ["a", "b", "c"]}
fin = {min = 0, max = 1, when = "alloy == 'b'"}"""

    def f(x, n, alloy, fin):
        return 3 * x + n / 2 - (n / 6) ** 2 + (alloy == "b") * (1 - (fin - 0.5) ** 2) + 0.5 * (alloy == "c")

    campaign = campaign_of(tmp_path, problem, f, 80)
    grid = campaign.space.from_unit(campaign.space.region.sample(50_000, np.random.default_rng(0)))
    found = optimize(campaign, maximize="y")
    assert (found.inputs["n"], found.inputs["alloy"]) == (3, "b") and campaign.space.feasible(
        [list(found.inputs.values())]
    )
    assert f(**found.inputs) >= f(*grid.T).max() - 0.03
    assert optimize(campaign, maximize="y", inputs={"alloy": "c"}).inputs == {"x": 1, "n": 2, "alloy": "c", "fin": 0}


def test_an_optimum_of_a_mixture_sums_to_its_total(tmp_path):
    campaign = campaign_of(
        tmp_path, box("abc", constraints=["a + b + c == 1"]), lambda a, b, c: a**2 + 2 * b**2 + 2 * c**2, 24
    )
    found = list(optimize(campaign, "y").inputs.values())
    assert found == pytest.approx([0.5, 0.25, 0.25], abs=0.005) and sum(found) == pytest.approx(1, abs=1e-12)


def test_a_hollow_front_is_found_from_end_to_end(tmp_path):
    campaign = campaign_of(tmp_path, box("ab", outputs=["f", "g"]), lambda a, b: {"f": a, "g": a**2 - 1 - b}, 24)
    found = optimize(campaign, minimize="f", maximize="g")
    a, b = np.transpose([list(each.inputs.values()) for each in found.designs])
    assert (
        b.max() < 1e-3
        and (a[0], a[-1]) == pytest.approx((0, 1), abs=1e-3)
        and 0 < np.diff(a).min() < np.diff(a).max() < 0.2
    )
    assert len(found.as_dict()["front"]) == len(a) and found.plot().axes and "balanced" in str(found)


def test_runs_for_an_optimum_find_it(tmp_path):
    def branin(a, b):
        x, y = 15 * a - 5, 15 * b
        return (y - 5.1 * x**2 / (4 * np.pi**2) + 5 * x / np.pi - 6) ** 2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x) + 10

    campaign = campaign_of(tmp_path, box("ab"), branin, 10)
    assert optimize(campaign, "y").needs_runs
    for _ in range(11):
        add_runs(campaign, branin, 2, Goal(minimize="y"))
    found = optimize(campaign, "y")
    assert branin(**found.inputs) < 0.397887 + 0.1 and holds(found.best.outputs["y"], branin(**found.inputs), 0.02)


def test_an_optimum_keeps_away_from_runs_that_failed_and_has_the_confidence_that_was_asked_for(tmp_path):
    campaign = campaign_of(tmp_path, box("ab"), lambda a, b: np.where(a > 0.7, np.nan, a + np.sin(9 * a * b) / 9), 40)
    assert 0.55 < optimize(campaign, maximize="a + y").inputs["a"] < 0.75
    assert optimize(campaign, maximize="a", subject_to="y < 0.3", confidence=0.9).best.limits[
        "y < 0.3"
    ] == pytest.approx(0.9, abs=0.002)
