"""What a problem declares: outputs that have a formula, bounds of outputs, and periodic inputs."""

import pickle

import numpy as np
import pytest
from campaigns import campaign_of, holds
from scipy import stats

import designs
from designs.space.codes import impossible_in
from designs.space.model_coordinates import inputs_at
from designs.support.errors import DesignError, DesignWarning
from designs.surrogates import rrse
from doebench import Choice, Continuous, Distributed, Integer, Model, Output, Space, optimize, propagate, validate

BEAM = """[inputs]
a = {min = 0, max = 1}
b = {min = 0, max = 2}
[outputs]
top = {}
bottom = {}
peak = {formula = "max(top, bottom)"}
cost = {formula = "peak + b / 2"}"""


def beam(a, b):
    return {"top": np.sin(2 * a) + b / 4, "bottom": 1.2 - a * b}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return Model(campaign_of(tmp_path_factory.mktemp("beam"), BEAM, beam, 30))


def test_a_formula_is_computed_from_its_parts_models(model):
    x = np.random.default_rng(0).random((300, 2)) * [1, 2]
    parts = np.column_stack(list(beam(*x.T).values()))
    true = np.column_stack([parts.max(axis=1), parts.max(axis=1) + x[:, 1] / 2])
    assert model.campaign.outputs == ["top", "bottom"]
    assert model.outputs == ["top", "bottom", "peak", "cost"]
    assert rrse(true, model.predict(x)[0][:, 2:]) < 1e-3
    low, high = model.interval(x)
    assert low[:, 2] == pytest.approx(low[:, :2].max(axis=1)) and high[:, 2] == pytest.approx(high[:, :2].max(axis=1))
    assert model.gradient([[0.1, 0.2]])[0, 3] == pytest.approx([-0.2, 0.4], abs=1e-3)
    assert model.check()["outputs"]["peak"]["rrse"] < 0.01
    assert validate(model.campaign, x, parts).outputs["cost"].rmse.value < 1e-3


def test_answers_take_a_formula(model):
    a, b = (np.random.default_rng(0).random((400_000, 2)) * [1, 2]).T
    cost = np.maximum(*beam(a, b).values()) + b / 2
    assert holds(propagate(model, outputs=["cost"]).outputs["cost"].mean, cost.mean(), slack=0.002)
    assert optimize(model, "cost").best.outputs["cost"].value == pytest.approx(cost.min(), abs=0.005)


def test_a_formula_that_is_undefined_in_places_is_left_out_with_the_reason(tmp_path):
    problem = '[inputs]\na = {min = 0, max = 1}\n[outputs]\ny = {}\nroot = {formula = "sqrt(y)"}'
    model = Model(campaign_of(tmp_path, problem, lambda a: a - 0.25, 16))
    with pytest.warns(DesignWarning, match="root is undefined for 25% of the inputs"):
        assert list(propagate(model).outputs) == ["y"]
    with pytest.raises(DesignError, match="root is undefined"):
        propagate(model, "root > 0.5", ["y"])


def test_a_code_does_not_hide_an_impossible_value():
    y = np.append(np.linspace(2, 4, 20), [1e20, -999])[:, None]
    assert np.flatnonzero(impossible_in(y, [Output("y", min=0)])).tolist() == [21]


def test_a_problem_keeps_its_formulas_when_it_is_stored_or_pickled(model):
    space = model.campaign.space
    for again in (Space.from_description(space.describe()), pickle.loads(pickle.dumps(space))):
        assert again.formulas.declared == space.formulas.declared and again.outputs == ("top", "bottom")


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        ([{"name": "p", "formula": "tpo + 1"}], "Output 'p'.*top"),
        ([{"name": "p", "formula": "q"}, {"name": "q", "formula": "2 * p"}], "needs itself"),
        ([{"name": "p", "formula": "top", "log": True}], "takes no log"),
        ([{"name": "p", "min": 2, "max": 1}], "min must be below max"),
    ],
)
def test_a_wrong_declaration_is_refused(outputs, message):
    with pytest.raises(DesignError, match=message):
        Space.box([0], [1], outputs=["top", *(Output(**settings) for settings in outputs)])


def test_an_output_stays_within_its_bounds_and_a_run_beyond_them_is_named(tmp_path):
    def share(a):
        return np.where(np.arange(len(a)) == 3, 7.0, np.abs(np.sin(9 * a)))

    model = Model(
        campaign_of(tmp_path, "[inputs]\na = {min = 0, max = 1}\n[outputs]\ny = {min = 0, max = 1}", share, 9)
    )
    low, high = model.interval(np.linspace(0, 1, 50)[:, None])
    assert low.min() >= 0 and high.max() == 1
    assert [(suspect.id, suspect.verdict) for suspect in model.suspects] == [(4, "impossible")]


def test_a_periodic_input_joins_its_ends_in_the_model(tmp_path):
    problem = "outputs = ['y']\n[inputs]\nangle = {min = 0, max = 360, periodic = true}\nr = {min = 1, max = 2}"
    model = Model(campaign_of(tmp_path, problem, lambda angle, r: r * np.exp(np.sin(np.radians(angle + 40))), 24))
    mean, _ = model.predict([[0, 1.5], [360, 1.5], [-720, 1.5]])
    assert mean[:, 0] == pytest.approx([mean[0, 0]] * 3)
    assert mean[0, 0] == pytest.approx(1.5 * np.exp(np.sin(np.radians(40))), rel=0.01)


@pytest.mark.parametrize("method", ["lhd-maximin", "anytime", "imse", "mc-intersite-proj-th"])
def test_a_design_keeps_its_distance_across_the_ends_of_a_periodic_input(method):
    space = Space([Continuous("angle", 0, 1, periodic=True), Continuous("r", 0, 1)])
    x = designs.generate(method, 16, space=space, seed=1)
    gaps = np.abs(x[:, None] - x)
    gaps[..., 0] = np.minimum(gaps[..., 0], 1 - gaps[..., 0])
    # Sixteen points on a square lattice would be 0.25 apart.
    assert (np.linalg.norm(gaps, axis=2) + np.eye(16)).min() > 0.15


def test_the_models_coordinates_give_every_kind_of_input_back():
    space = Space(
        [
            Continuous("angle", 10, 370, periodic=True, weight=2),
            Choice("alloy", ["steel", "tin"]),
            Continuous("rate", 1, 20, log=True, when="alloy == 'tin'", otherwise=0),
            Integer("bolts", 1, 5),
            Choice("size", ["small", "large"], ordered=True),
            Choice("gauge", [1, 2.5, 7]),
            Distributed("load", stats.lognorm(0.3)),
        ]
    )
    unit = space.region.sample(30, np.random.default_rng(0))
    found = inputs_at(space, space.unit_for_model(unit))
    for name, column in space.columns(unit).items():
        assert list(found[name]) == pytest.approx(list(column))
