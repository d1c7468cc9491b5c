"""Gradients from end to end: the problem, a solver's output, tables, the store, the model and the answers."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import doebench as command
from helpers import refused, script

import doebench
from designs.sampling import for_sampling
from designs.surrogates.error_measures import rrse
from doebench import Campaign, Continuous, DesignError, Model, Output, SequentialDesign, Space, Stop
from doebench.simulators.call_function import _serialize
from doebench.simulators.python_results import from_python, from_serialized

PLAIN = "[inputs]\nx1 = {min = 0, max = 2}\nx2 = {min = 1, max = 3}\n[outputs]\ny = {gradient = %s}\n"
MIXED = """[inputs]
rate  = {min = 1e-3, max = 10, log = true, weight = 2}
load  = {distribution = "lognorm", s = 0.4, scale = 50}
shift = {distribution = "norm", loc = 3, scale = 2}
angle = {min = 0, max = 360, periodic = true}
bolts = {min = 1, max = 3, type = "integer"}
alloy = {values = ["steel", "tin"]}
fin   = {min = 1, max = 2, when = "alloy == 'tin'"}
[outputs]
y = {gradient = true, log = true}
mass = {}
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def start(problem, method="sobol", **more):
    with open("p.toml", "w") as file:
        file.write(problem)
    options = {"scramble": True} if method == "sobol" else {}
    return Campaign.create("c.db", SequentialDesign(Space.from_file("p.toml"), method, 1, **options), **more)


def mixed(rate, load, shift, angle, bolts, alloy, fin):
    exponent = 0.2 * np.log(rate) + load / 80 + np.sin(shift / 4) + 0.5 * np.cos(np.radians(angle)) + bolts / 9
    return np.exp(exponent + (alloy == "tin") * fin / 3)


def mixed_gradients(frame):
    gradients = {}
    for name in ("rate", "load", "shift", "angle", "fin"):
        step = 1e-6 * (frame[name].abs() + 1e-3)
        above, below = (mixed(**frame.assign(**{name: frame[name] + sign * step})) for sign in (1, -1))
        gradients[f"dy/d{name}"] = (above - below) / (2 * step)
    return pd.DataFrame(gradients)


def mixed_campaign(n):
    campaign = start(MIXED, "voronoi")
    frame = campaign.space.frame(campaign.ask(n))
    campaign.tell(frame, mixed_gradients(frame).assign(y=mixed(**frame), mass=frame["load"]))
    return campaign


def test_only_continuous_inputs_have_derivatives_and_the_problem_comes_back_from_the_file():
    space = start(MIXED, "voronoi").space
    assert space.outputs == ("y", "mass", "dy/drate", "dy/dload", "dy/dshift", "dy/dangle", "dy/dfin")
    assert Space.from_description(json.loads(json.dumps(space.describe()))).declared == space.declared


def test_the_model_and_the_method_get_the_derivatives_by_their_own_coordinates():
    campaign = mixed_campaign(8)
    space = campaign.space
    history = for_sampling(campaign.history(), space)
    group = Model(campaign).groups[0]
    rng = np.random.default_rng(0)
    step = 1e-6 * rng.standard_normal(history.x.shape) * [1, 1, 1, 1, 0, 0, 1]
    above, below = (space.frame(space.from_unit(history.x + sign * step)) for sign in (1, -1))
    change = np.log(mixed(**above) / mixed(**below)).to_numpy()
    in_the_cube = np.nansum(history.gradients[:, 0] * 2 * step, axis=1)
    for_the_model = np.nansum(group.gradients[:, 0] * (space.for_model(above) - space.for_model(below)), axis=1)
    embedded = space.region.embed_gradients(history.x, history.gradients)[:, 0]
    moves = space.region.embed(history.x + step) - space.region.embed(history.x - step)
    for found in (in_the_cube, for_the_model, np.nansum(embedded * moves, axis=1)):
        assert found == pytest.approx(change, rel=1e-4)
    assert np.isnan(history.gradients[:, 1]).all()


def test_in_a_mixture_the_method_gets_the_derivatives_along_the_plane():
    space = Space.box([0] * 3, [1, 2, 3], constraints=["x1 + x2 + x3 == 2"], outputs=[Output("y", gradient=True)])
    design = SequentialDesign(space, "voronoi", seed=1)
    x = design.ask(4)
    design.tell(x, x @ [1, -2, 5], gradients=np.tile([1, -2, 5], (4, 1)))
    history = for_sampling(design.history, space).in_free_coordinates()
    assert np.diff(history.x, axis=0) @ history.gradients[0, 0] == pytest.approx(np.diff(design.y), abs=1e-6)


@pytest.mark.filterwarnings("ignore:.*extrapolates")
def test_a_mixed_problem_is_learnt_from_few_runs():
    campaign = mixed_campaign(16)
    model = Model(campaign)
    fresh = campaign.space.frame(campaign.space.from_unit(np.random.default_rng(1).uniform(0.05, 0.95, (200, 7))))
    assert model.outputs == ["y", "mass"] and model.gradient_faults == []
    assert rrse(np.log(mixed(**fresh)), np.log(model.predict(fresh)[0][:, 0])) < 0.05


PRINTED = "a, b = map(float, sys.argv[1:3])\n"
SOLVERS = {
    "true": 'print("y =", a * b); print("dy/dx1 =", b); print("dy/dx2 :", a)',
    '["x2", "x1"]': 'print("y dy/dx2 dy/dx1"); print(a * b, a, b)',
    '{inputs = ["x1", "x2"]}': 'import json; print(json.dumps({"y": a * b, "dy": [b, a]}))',
    "{pattern = 'sensitivity to {input} is (\\S+)'}": 'print("y =", a * b); print("sensitivity to x10 is 7"); '
    'print("sensitivity to x2 is", a); print("sensitivity to x1 is", b)',
    '{file = "g.csv", column = "GRADIENT"}': 'print(a * b); open("g.csv", "w").write(f"VARIABLE,GRADIENT\\n0,{b}\\n1,{a}\\n")',
    '{file = "g.txt", row = 1}': 'print(a * b); open("g.txt", "w").write(f"{b} {a}\\n")',
    '{marker = "adjoint", row = "{input}", column = 2}': 'print("y =", a * b); print(f"adjoint\\nx2 {a}\\nx1 {b}")',
    '{marker = "adjoint", row = "lift"}': 'print("y =", a * b); print(f"adjoint\\ndrag 8 9\\nlift {b} {a}")',
}


@pytest.mark.parametrize("setting", SOLVERS)
def test_a_solvers_gradient_is_read_where_it_stands(setting):
    campaign = start(PLAIN % setting)
    outcome = doebench.run(campaign, script(PRINTED + SOLVERS[setting]), Stop(max_runs=1))
    (run,) = campaign.runs("done")
    x1, x2 = run.inputs
    assert outcome.reason == "max-runs"
    assert dict(zip(campaign.outputs, run.outputs, strict=True)) == {"y": x1 * x2, "dy/dx1": x2, "dy/dx2": x1}


def test_runs_without_gradients_go_on_with_one_warning_and_can_be_read_again():
    start(PLAIN % "true")
    solver = script(PRINTED + 'print("y =", a * b); open("g.txt", "w").write(f"{b}\\n{a}\\n")')
    result = command("run", "c.db", "--command", solver, "--max-runs", 6)
    assert result.returncode == 0 and result.stderr.count("no derivative such as dy/dx1") == 1
    assert "missing derivatives,12 of 12" in command("status", "c.db", "--no-fit").stdout
    with open("p.toml", "w") as file:
        file.write(PLAIN % '{file = "g.txt", column = 1}')
    assert command("change", "c.db", "--problem", "p.toml").returncode == command("reread", "c.db").returncode == 0
    assert all(run.outputs[1:] == run.inputs[::-1] for run in Campaign("c.db").runs())


TWO = ["a", "b", "da/dx", "da/dy", "da/dz", "db/dx", "db/dy", "db/dz"]
JACOBIAN = np.array([[3.0, 4, 5], [6, 7, 8]])


def as_both(result, names):
    """On a thread, and from a process of its own."""
    return from_python(result, names), list(from_serialized(json.dumps(_serialize(result)), names))


@pytest.mark.parametrize(
    "result",
    [
        [1, 2, 3, 4, 5, 6, 7, 8],
        np.arange(1, 9),
        ((1, 2), JACOBIAN),
        (1, 2, JACOBIAN[0], list(JACOBIAN[1])),
        {"b": 2, "a": 1, "db": JACOBIAN[1], "da": [3, 4, 5]},
        dict(zip(TWO, range(1, 9), strict=True)),
    ],
)
def test_a_function_returns_its_values_and_then_its_gradients(result):
    assert as_both(result, TWO) == ([1, 2, 3, 4, 5, 6, 7, 8],) * 2


@pytest.mark.parametrize("result", [(1, 2), ((1, 2), None), {"a": 1, "b": 2, "da": None}])
def test_a_function_may_leave_its_gradients_out(result):
    for found in as_both(result, TWO):
        assert found[:2] == [1, 2] and np.isnan(found[2:]).all()


@pytest.mark.parametrize(
    "result",
    [
        ((1, JACOBIAN[0]), (2, JACOBIAN[1])),
        (1, JACOBIAN[0], 2, JACOBIAN[1]),
        ((1, 2), JACOBIAN.T),
        ((1, 2), JACOBIAN[0]),
        {"a": 1, "b": 2, "da": [3, 4]},
    ],
)
def test_a_result_that_could_be_misread_is_refused(result):
    with pytest.raises(DesignError, match="must be"):
        from_python(result, TWO)
    with pytest.raises(DesignError, match="must be"):
        from_serialized(json.dumps(_serialize(result)), TWO)


def test_tables_may_have_all_some_or_none_of_the_derivatives():
    campaign = start(PLAIN % "true")
    campaign.ask(4)
    assert command("tell", "c.db", "-", input="id,dy/dx2,y,dy/dx1\n1,3,1,2\n2,,4,5\n").returncode == 0
    assert "no column of dy/dx1, dy/dx2" in command("tell", "c.db", "-", input="id,y\n3,6\n").stderr
    refused(command("tell", "c.db", "-", input="id,y,dy_dx1,dy_dx2\n4,1,2,3\n"), "Is it 'dy_dx1'?")
    # The adjoint may come later.
    assert command("tell", "c.db", "-", input="id,dy/dx1,dy/dx2\n3,7,8\n").returncode == 0
    wanted = [[1, 2, 3], [4, 5, np.nan], [6, 7, 8]]
    np.testing.assert_array_equal([run.outputs for run in campaign.runs("done")], wanted)
    assert command("export", "c.db", "-o", "runs.csv").returncode == 0
    assert command("init", "d.db", "--problem", "p.toml", "--from", "runs.csv").returncode == 0
    np.testing.assert_array_equal([run.outputs for run in Campaign("d.db").runs("done")], wanted)


def test_tell_takes_gradients_in_any_shape_that_leaves_no_doubt():
    inputs = [Continuous("a", 0, 1), doebench.Integer("n", 1, 5), Continuous("b", 0, 1)]
    space = Space(inputs, outputs=["mass", Output("y", gradient=True)])
    x = [[0.5, 2, 0.5], [0.1, 3, 0.9]]
    by_all = np.array([[1, np.nan, 2], [3, np.nan, 4]])
    whole = np.stack([np.full((2, 3), np.nan), by_all], axis=1)
    for gradients in (by_all, by_all[:, ::2], whole, pd.DataFrame({"b": [2, 4], "a": [1, 3]})):
        design = SequentialDesign(space, "sobol", seed=1)
        design.tell(x, [[7, 8], [9, 10]], gradients)
        assert design.y.tolist() == [[7, 8], [9, 10]]
        np.testing.assert_array_equal(design.gradients, whole)
    with pytest.raises(DesignError, match=r"shape \(2, 2\), whose last axis is a, b"):
        design.tell(x, [[7, 8], [9, 10]], np.zeros((2, 5)))
    with pytest.raises(DesignError, match="No output of the problem has a gradient"):
        SequentialDesign(Space.unit(3), "sobol").tell(x, [1, 2], by_all)


def bowl(x1, x2):
    return np.sin(2 * x1) + x1 * x2**2, np.array([2 * np.cos(2 * x1) + x2**2, 2 * x1 * x2])


def test_swapped_columns_are_named_wherever_the_model_is_used():
    campaign = start(PLAIN.replace("max = 3", "max = 1.5") % "true")
    with pytest.warns(doebench.DesignWarning, match="of y by every input seem to be in the wrong column order"):
        doebench.run(campaign, lambda x1, x2: (bowl(x1, x2)[0], bowl(x1, x2)[1][::-1]), Stop(max_runs=12))
    assert "wrong column order" in json.loads(command("status", "c.db", "--json").stdout)["gradient_faults"][0]
    for arguments in (["status", "c.db"], ["predict", "c.db", "-"], ["sensitivity", "c.db"]):
        assert "wrong column order" in command(*arguments, input="x1,x2\n1,1.2\n").stderr


@pytest.mark.slow
def test_with_gradients_a_target_is_met_from_fewer_runs_than_values_alone_could_be_trusted_with():
    weights = np.linspace(0.2, 1, 8)
    space = Space.box([0] * 8, [1] * 8, outputs=[Output("y", gradient=True)])
    campaign = Campaign.create("c.db", SequentialDesign(space, "adaptive", seed=1))
    stop = Stop(target=0.05, measure="rrse", max_runs=43)
    with warnings.catch_warnings(action="error"):
        outcome = doebench.run(
            campaign, lambda x: (np.sin(x @ weights), np.cos(x @ weights) * weights), stop, repeatable=True
        )
    fresh = np.random.default_rng(0).random((300, 8))
    assert outcome.reason == "target"
    assert doebench.validate(campaign, fresh, np.sin(fresh @ weights)).outputs["y"].rrse < 0.075
    found = doebench.active_subspace(campaign).outputs["y"]
    assert found.dimension == 1 and abs(found.weights[0] @ weights) > 0.99 * np.linalg.norm(weights)
    (worth,) = json.loads(command("status", "c.db", "--json").stdout)["worth"]
    assert worth["name"] == "gradients" and worth["verdict"] == "useful"
    assert "1 of 8 directions" in command("subspace", "c.db", "--plot", "s.png").stdout


def test_a_well_known_subspace_has_the_exact_share_and_a_narrow_interval():
    campaign = start(PLAIN % "true")
    x = campaign.ask(12)
    campaign.tell(x, x.prod(axis=1), gradients=x[:, ::-1])
    share = doebench.active_subspace(campaign).outputs["y"].shares[0]
    # The mean outer product of the gradient is [[13/3, 2], [2, 4/3]], with the eigenvalues 16/3 and 1/3.
    assert [share.low, share.value, share.high] == pytest.approx([16 / 17] * 3, abs=0.01)


def test_another_model_says_that_it_ignores_gradients():
    campaign = start(PLAIN % "true", model="kriging")
    x = campaign.ask(6)
    campaign.tell(x, bowl(*x.T)[0], gradients=bowl(*x.T)[1].T)
    with pytest.warns(doebench.DesignWarning, match="kriging ignores those of y"):
        assert Model(campaign).predict(x)[0][:, 0] == pytest.approx(bowl(*x.T)[0], rel=1e-3)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("1", "gradient must be true"),
        ('["x3"]', "Unknown input in its gradient"),
        ('["x1", "x1"]', "different names"),
        ("{colum = 2}", "Unknown key of its gradient"),
        ("{row = 1, column = 2}", "one number for all inputs"),
        ("{pattern = 'g = (.*)'}", "one number for all inputs"),
        ("true, axis = 1, column = 2", "a curve has no gradient"),
    ],
)
def test_a_gradient_that_cannot_be_meant_is_refused(setting, words):
    with pytest.raises(DesignError, match=words):
        start(PLAIN % setting)


def test_a_derivative_that_the_problem_lacks_is_named():
    campaign = start(PLAIN % '["x1"]')
    campaign.tell(campaign.ask(1), [1.0])
    refused(command("tell", "c.db", "-", input="id,dy/dx1,dy/dx2\n1,2,3\n"), "'dy/dx2' is none of the problem's")
