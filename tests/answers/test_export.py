"""The Python file, the ONNX file and the page all give what `predict` gives."""

import functools
import json
import runpy
import subprocess
import sys
import warnings

import numpy as np
import pytest
from browser import CHROMIUM, evaluate
from campaigns import box, campaign_of
from helpers import doebench, refused

from doebench import Model, Output, export_model
from doebench.answers.export.onnx_graph import _Graph

ODD = 'a "b"\\ </script><img src=x onerror=alert(1)> \'\'\'""" {µ}'
MIXED = """constraints = ["x + n / 10 <= 1.5"]
[inputs]
x = {min = 0, max = 1, weight = 2}
r = {min = 1e-9, max = 1e-3, log = true}
n = {min = 1, max = 8, type = "integer"}
alloy = {values = ["steel", "brass", "tin"]}
size = {values = ["small", "mid", "large"], ordered = true}
on = {values = [true, false]}
fin = {min = 1, max = 3, when = "on and (sqrt(x - 0.9) > 0.2 or atan(round(9 * x) // 2) < 1.2)"}
load = {distribution = "lognorm", s = 1.5}
fixed = {min = 2, max = 2}
[outputs]
y = {}
z = {log = true}
flat = {}"""


def mixed(x, r, n, alloy, size, on, fin, load, fixed):
    y = np.sin(3 * x) + np.log(r) / 9 + n / 4 + (alloy == "tin") - 0.3 * (size == "large") + on * fin + np.log(load) / 4
    return {"y": y, "z": np.exp(y) + x, "flat": 0 * x + 7}


def sweep(a, b):
    return {f"v@{k}": (1 + a) / (1 + k / (3 + 9 * b)) ** 2 for k in range(1, 13)}


DECLARED = """[inputs]
angle = {min = 0, max = 360, periodic = true}
b = {min = 0, max = 1}
[outputs]
share = {min = 0, max = 1}
rough = {}
peak = {formula = "max(share, rough) + b"}"""


def declared(angle, b):
    """It fails in one corner, and has noise that varies."""
    noise = 0.01 * np.exp(4 * b) * np.random.default_rng(0).standard_normal(len(b))
    fails = np.where((b < 0.3) & (angle > 250), np.nan, 0)
    return {"share": np.sin(np.radians(angle) / 2) ** 4 * b + fails, "rough": b / 2 + noise + fails}


def fitted_trends(a, b, c):
    return {
        "polynomial": 9 * a**3 * b**4 - c**2 * a + b * c,
        "network": np.tanh(9 * (a - b)) + np.tanh(7 * (b + c - 1)),
    }


def sloped(a, b, c):
    """A ridge, which suits rotated axes, and a sum, which suits the ANOVA kernel."""
    along = a + 2 * b - c
    outputs = {"ridge": np.sin(2 * along), "sum": np.exp(a) + np.sin(4 * b) + c**3}
    outputs |= {f"dridge/d{name}": 2 * rate * np.cos(2 * along) for name, rate in zip("abc", (1, 2, -1), strict=True)}
    return outputs | {
        "dsum/da": np.exp(a),
        "dsum/db": 4 * np.cos(4 * b),
        "dsum/dc": np.where(c < 0.2, np.nan, 3 * c**2),
    }


LEVELS = """outputs = ["y", "curved"]
[inputs]
a = {min = 0, max = 1}
mesh = {fidelities = ["coarse", "middle", "fine"], cost = [1, 2, 8]}
b = {min = 0, max = 1}"""


def levelled(a, mesh, b):
    y = np.sin(5 * a) * np.cos(3 * b)
    bias = np.select([mesh == "coarse", mesh == "middle"], [0.4, 0.1])
    return {"y": y + bias * (a - y), "curved": np.where(mesh == "fine", np.exp(2 * y) + b, y + bias)}


def alike_levels(a, mesh, b):
    shift = np.select([mesh == "coarse", mesh == "middle"], [0.3, 0.1])
    bowl = (a + 2 * b - 1 - shift) ** 2 + (1 + 9 * shift) * a**4 - 3 * shift * b**3
    return {"y": bowl, "curved": (0.1 + a) ** (2 + shift) / (0.2 + b) ** (3 - 2 * shift)}


CASES = {
    "gradients": (
        box("abc", outputs=[Output(name, gradient=True) for name in ("ridge", "sum")]),
        sloped,
        14,
        "emulator",
    ),
    "fidelities": (LEVELS, levelled, 50, "emulator"),
    "inherited": (LEVELS, alike_levels, 50, "emulator"),
    "declared": (DECLARED, declared, 90, "emulator"),
    "trends": (box("abc", outputs=["polynomial", "network"]), fitted_trends, 70, "emulator"),
    "wild": (box("ab"), lambda a, b: np.where(np.arange(len(a)) == 5, 9, np.sin(3 * a) + b), 30, "emulator"),
    "mixed": (MIXED, mixed, 60, "emulator"),
    "kriging": (MIXED, mixed, 40, "kriging"),
    "smooth": (box("ab", 1, 2), lambda a, b: a**2 + a * b, 40, "emulator"),
    "decades": (box("ab", 1, 30), lambda a, b: -(a**3) / b * (2 + np.sin(a / 5)), 30, "emulator"),
    "cliff": (box("ab"), lambda a, b: 1 + a + 5 * (a + b > 1.1), 40, "emulator"),
    "curve": (box("ab", outputs=[f"v@{k}" for k in range(1, 13)]), sweep, 20, "emulator"),
    "complex": (box("ab", outputs=["h", "y"]), lambda a, b: {"h": 1 / (a + 1 + 1j * b), "y": a + b}, 20, "emulator"),
    "mixture": (box("abc", constraints=["a + b + c == 1"]), lambda a, b, c: a * b + np.sin(3 * c), 20, "emulator"),
    "names": (
        box([ODD, "class"], outputs=[Output(ODD[::-1], unit=ODD)]),
        lambda **x: np.sin(4 * x[ODD]) + x["class"],
        16,
        "emulator",
    ),
}


# The fast cases have each kind of input, of output and of name. The rest try the formulas where they are least accurate.
FAST_CASES = ("kriging", "curve", "complex", "names")


def marked(name):
    marks = [pytest.mark.xdist_group(name)]
    if name not in FAST_CASES:
        marks.append(pytest.mark.slow)
    return pytest.param(name, marks=marks)


@pytest.fixture(scope="module", params=map(marked, CASES))
def case(request, tmp_path_factory):
    """A campaign's model, some points, and its predictions there."""
    campaign = campaign_of(tmp_path_factory.mktemp(request.param), *CASES[request.param])
    x = campaign.space.from_unit(campaign.space.region.sample(200, np.random.default_rng(1)))
    with warnings.catch_warnings(action="ignore"):
        model = Model(campaign)
        # Each export states the model's errors, and estimating them takes longer than all the rest.
        model.check = functools.cache(model.check)
        return model, x, model.predict(x)[0]


def assert_equal_to_1e8_of_the_spread(found, wanted):
    assert (np.abs(found - wanted).max(axis=0) <= 1e-8 * wanted.std(axis=0) + 1e-14).all()


def assert_same_bands(model, x, bands, level):
    ends = np.array(model.interval(x, level))
    real = [name for k, name in enumerate(model.outputs) if not ends[..., k].imag.any()]
    assert list(bands) == real
    for name in real:
        wanted = ends[..., model.outputs.index(name)].real
        # A variance is the difference of nearly equal numbers, so it keeps fewer digits than a prediction.
        assert (np.abs(bands[name] - wanted) <= 0.02 * np.ptp(wanted, axis=0) + 3e-4 * wanted.std() + 1e-12).all()


@pytest.mark.filterwarnings("ignore:.*extrapolates")
def test_the_python_file(case, tmp_path):
    model, x, wanted = case
    campaign = model.campaign
    export_model(model, tmp_path / "model.py")
    module = runpy.run_path(tmp_path / "model.py")
    frame = campaign.space.frame(x)
    assert list(module["INPUTS"]) == campaign.space.names and list(module["OUTPUTS"]) == model.outputs
    assert_equal_to_1e8_of_the_spread(np.column_stack(list(module["predict"](frame).values())), wanted)
    one = module["predict"](**dict(zip(campaign.space.names, campaign.space.typed_rows(x)[0], strict=True)))
    assert list(one.values()) == pytest.approx(wanted[0], rel=1e-7) and type(one[model.outputs[-1]]) is float
    assert_same_bands(model, x, module["interval"](frame, 0.8), 0.8)
    assert module["chance_of_failure"](frame) == pytest.approx(model.chance_of_failure(x), abs=1e-4)


def test_the_onnx_file(case, tmp_path):
    import onnxruntime

    model, x, wanted = case
    campaign = model.campaign
    export_model(model, tmp_path / "m.onnx", bands=True)
    session = onnxruntime.InferenceSession(tmp_path / "m.onnx")
    frame = campaign.space.frame(x)
    feed = {}
    for input_ in campaign.space.inputs:
        column = frame[input_.name]
        feed[input_.name] = (
            column.astype(str).str.lower().to_numpy(object) if input_.categories else column.to_numpy(float)
        )
    names = [output.name for output in session.get_outputs()]
    found = dict(zip(names, session.run(None, feed), strict=True))
    columns = [found[k] if k in found else found[f"{k} (real)"] + 1j * found[f"{k} (imaginary)"] for k in model.outputs]
    assert_equal_to_1e8_of_the_spread(np.column_stack(columns), wanted)
    assert list(json.loads(session.get_modelmeta().custom_metadata_map["outputs"])) == model.outputs
    assert_same_bands(
        model, x, {k: [found[f"{k} (low)"], found[f"{k} (high)"]] for k in model.outputs if k in found}, 0.95
    )
    assert found.get("chance of failure", np.zeros(len(x))) == pytest.approx(model.chance_of_failure(x), abs=1e-4)


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
@pytest.mark.filterwarnings("ignore:.*extrapolates")
def test_the_page_shows_what_predict_gives_as_its_sliders_move(case, tmp_path):
    model, _, wanted = case
    campaign = model.campaign
    assert doebench("report", campaign.path, "-o", tmp_path / "c.html").returncode == 0
    body = """const seen = [], fire = each => each.dispatchEvent(new Event('input', {bubbles: true}));
    for (const [k, slider] of [...document.querySelectorAll('[type=range]')].entries()) {
      chooser.value = k % chooser.options.length; fire(chooser);
      slider.value = Math.round(slider.max * 0.4); fire(slider);
      const shown = document.getElementById('prediction');
      seen.push([[...point], +chooser.value, JSON.parse(shown.dataset.values), shown.textContent]);
    }
    const boxes = svg => [...svg.querySelectorAll('.tick')].map(each => each.getBoundingClientRect());
    const collide = panels.some(({svg}) => boxes(svg).some((box, k, all) => k && box.left < all[k - 1].right));
    return {seen, collide, names: panels.map(each => each.box.querySelector('span').textContent),
      images: document.querySelectorAll('img[src=x]').length, broken: /NaN|undefined/.test(document.getElementById('panels').innerHTML)}"""
    found, errors = evaluate(tmp_path / "c.html", body, tmp_path)
    inputs = campaign.space.inputs
    assert not (errors or found["collide"] or found["images"] or found["broken"])
    assert found["names"] == [input_.name for input_ in inputs if input_.levels != 1]
    assert len({tuple(point) for point, *_ in found["seen"]}) > 1
    for point, k, (value, *band), text in found["seen"]:
        x = [
            [input_.categories[int(at)] if input_.categories else at for input_, at in zip(inputs, point, strict=True)]
        ]
        mean = model.predict(x)[0][0, k]
        ends = np.real(model.interval(x))[:, 0, k]
        spread = wanted[:, k].std()
        assert value == pytest.approx(abs(mean) if mean.imag else mean.real, abs=1e-7 * spread + 1e-12)
        assert float(text.removeprefix("magnitude ").split()[0]) == pytest.approx(value, rel=1e-3)
        assert mean.imag or band == pytest.approx(ends, abs=0.02 * np.ptp(ends) + 3e-4 * spread + 1e-12)


def test_a_colleague_needs_only_numpy_and_is_told_of_mistakes(tmp_path):
    campaign = campaign_of(tmp_path, MIXED, mixed, 14, "kriging")
    assert doebench("export-model", campaign.path, "-o", tmp_path / "model.py").returncode == 0
    good = {"x": 0.5, "r": 1e-5, "n": 2, "alloy": "tin", "size": "mid", "on": False, "load": 1}
    code = f"import sys, model; model.predict(**{good}); assert not {{'doebench', 'designs', 'scipy', 'pandas'}} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    predict = runpy.run_path(tmp_path / "model.py")["predict"]
    for more, message in [
        ({"on": True}, "'fin' needs"),
        ({"alloy": "gold"}, "is one of"),
        ({"xx": 1}, "Unknown input"),
    ]:
        with pytest.raises(ValueError, match=message):
            predict(**good | more)
    for more, message in [({"r": 1}, "'r' is outside"), ({"x": 0.9, "n": 8}, "breaks")]:
        with pytest.warns(UserWarning, match=message):
            predict(**good | more)


def test_what_cannot_be_exported_is_refused(tmp_path):
    campaign = campaign_of(tmp_path, box("ab"), lambda a, b: a + b, 6, "rbf")
    refused(doebench("export-model", campaign.path, "-o", tmp_path / "m.py"), "--model emulator")
    refused(doebench("export-model", campaign.path, "-o", tmp_path / "m.txt"), ".py or .onnx")
    assert doebench("export-model", campaign.path, "-o", tmp_path / "m.py", "--model", "emulator").returncode == 0


@pytest.mark.parametrize("function", [np.minimum, np.maximum, np.fmin, lambda a, b: np.arctan(a) + np.maximum(0.5, b)])
def test_onnx_treats_nan_and_infinity_as_numpy_does(function):
    import onnxruntime
    from onnx import helper

    graph = _Graph("_")
    graph.add_output("y", function(graph.add_input("a", None), graph.add_input("b", None)))
    whole = helper.make_graph(graph.nodes, "g", graph.inputs, graph.outputs, list(graph.constants.values()))
    model = helper.make_model(whole, opset_imports=[helper.make_opsetid("", 18)], ir_version=8)
    a, b = (grid.ravel() for grid in np.meshgrid(*[[np.nan, -np.inf, -30.0, 0.0, 0.7, np.inf]] * 2))
    [y] = onnxruntime.InferenceSession(model.SerializeToString()).run(None, {"a": a, "b": b})
    np.testing.assert_allclose(y, function(a, b), rtol=1e-14)
