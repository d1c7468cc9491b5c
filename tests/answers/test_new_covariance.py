"""A covariance function that a user defines works from the fit to every export, or is refused."""

import json
import runpy
import shutil
import subprocess

import numpy as np
import pytest
from campaigns import box, campaign_of
from helpers import ROOT
from scipy.special import erfc

from designs import DesignError
from designs.surrogates import CovarianceFunction, Kriging, register_covariance
from designs.surrogates.covariance_functions import REGISTERED
from designs.surrogates.emulator import model_selection
from designs.surrogates.emulator.forms import Form
from designs.surrogates.tracing import EXPORTABLE_OPERATIONS, Symbol, program, trace
from doebench import Model, export_model
from doebench.answers.export.model_data import described
from doebench.answers.export.onnx_graph import as_onnx

X = np.random.default_rng(0).random((30, 2))
needs_node = pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")


class RationalQuadratic(CovarianceFunction):
    name = "test-rational-quadratic"

    def correlation(self, s):
        return (1 + s / 3) ** -3

    def negative_derivative(self, s, correlations):
        return (1 + s / 3) ** -4

    def correlation_minus_one(self, s):
        return np.expm1(-3 * np.log1p(s / 3))


def simulator(a, b):
    return np.exp(np.sin(4 * a) + 2 * np.log1p(9 * b) * a)


@pytest.fixture(scope="module")
def registered():
    register_covariance(RationalQuadratic)
    yield RationalQuadratic.name
    del REGISTERED[RationalQuadratic.name]


@pytest.fixture(scope="module")
def model(registered, tmp_path_factory):
    """An emulator that has fitted each kind of form with the new kernel."""
    forms = [
        Form(registered, additive=True, warped=True),
        Form(registered, warped=True),
        Form(registered, has_ridge=True),
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(model_selection, "FORMS", forms)
        # All of them are kept, with the same weight.
        patch.setattr(model_selection, "weights_of", lambda members: np.full(len(members), 1 / len(members)))
        model = Model(campaign_of(tmp_path_factory.mktemp("new"), box("ab"), simulator, 30))
        assert {form.name for form in forms} < set(model.surrogate.members_[0])
    return model


def in_node(expression, data):
    script = (ROOT / "doebench/pages/assets/model.js").read_text(encoding="utf-8")
    script += f"const data = {json.dumps(data)}; console.log(JSON.stringify({expression}));"
    return np.array(json.loads(subprocess.check_output(["node", "-"], input=script, encoding="utf-8")))


def in_onnxruntime(file, **inputs):
    import onnxruntime

    return onnxruntime.InferenceSession(file).run(None, inputs)


def test_kriging_and_the_emulator_fit_with_it_and_have_its_gradient(registered, model):
    runs = model.points
    for surrogate in (Kriging(registered).fit(runs, simulator(*runs.T)), model.surrogate):
        assert surrogate.score(X, simulator(*X.T)) > 0.99
        numeric = [(surrogate.predict(X + step) - surrogate.predict(X - step)) / 2e-5 for step in 1e-5 * np.eye(2)]
        assert surrogate.gradient(X) == pytest.approx(np.stack(numeric, axis=-1), rel=1e-3, abs=1e-3)


def test_function_draws_pass_through_the_runs(model):
    draws = model.surrogate.posterior().function_draws(X, 50, np.random.default_rng(0))
    at_runs = draws(model.points, [0])[:, 1:, 0]
    between_runs = draws(X, [0])[:, 1:, 0]
    assert at_runs.std(axis=1).mean() < 0.05 * between_runs.std(axis=1).mean()


def test_the_python_file_and_the_onnx_file_have_it(model, tmp_path):
    wanted = pytest.approx(model.surrogate.predict(X)[:, 0], rel=1e-7)
    a, b = X.T.copy()
    export_model(model, tmp_path / "model.py")
    assert runpy.run_path(tmp_path / "model.py")["predict"](a=a, b=b)["y"] == wanted
    export_model(model, tmp_path / "model.onnx")
    assert in_onnxruntime(tmp_path / "model.onnx", a=a, b=b)[0] == wanted


@needs_node
def test_the_pages_script_has_it_with_its_bands(model):
    data = {"model": described(model, with_bands=True), "points": X.tolist()}
    value, *band = in_node("data.points.map(x => predict(data.model, x, ['y'])[0])", data).T
    assert value == pytest.approx(model.surrogate.predict(X)[:, 0], rel=1e-7)
    ends = np.array(model.surrogate.interval(X))[..., 0]
    assert (np.abs(band - ends) <= 0.02 * np.ptp(ends, axis=0)).all()


@pytest.mark.parametrize(
    ("formula", "reason"),
    [(lambda s: erfc(s), "it calls erfc"), (lambda s: np.exp(-s.clip(0, 9)), "does more than apply")],
)
def test_a_formula_that_cannot_be_replayed_is_refused_and_leaves_no_file(model, formula, reason, monkeypatch, tmp_path):
    # Its numbers stay as they were, so that only the export meets the other formula.
    minus_one = RationalQuadratic.correlation_minus_one
    monkeypatch.setattr(
        RationalQuadratic,
        "correlation_minus_one",
        lambda self, s: formula(s) - 1 if isinstance(s, Symbol) else minus_one(self, s),
    )
    monkeypatch.setattr(model, "check", lambda: None)
    with pytest.raises(DesignError, match=f"'test-rational-quadratic' cannot be exported: .*{reason}"):
        export_model(model, tmp_path / "model.py")
    assert list(tmp_path.iterdir()) == []


def test_tracing_follows_operations_in_place():
    def formula(x):
        doubled = 2 * x
        before = doubled + 1
        np.exp(doubled, out=doubled)
        return before * doubled

    def plain_formula(x):
        doubled = 2 * x
        return (doubled + 1) * np.exp(doubled)

    assert trace(formula) == trace(plain_formula)


def apply(operation, x):
    if operation == "where":
        return np.where(x < 0.5, x, 2.0)
    function = getattr(np, operation)
    return function(x) if function.nin == 1 else function(x, 0.5)


@needs_node
def test_the_pages_script_has_every_exportable_operation():
    x = np.array([0.2, 0.5, 1.7])
    programs = [program(apply(operation, Symbol("input", 0))) for operation in EXPORTABLE_OPERATIONS]
    found = in_node(f"data.map(program => {x.tolist()}.map(x => compiled(program)(x)))", programs)
    assert found == pytest.approx(np.array([apply(operation, x) for operation in EXPORTABLE_OPERATIONS]))


def test_onnx_has_every_exportable_operation(monkeypatch):
    x = np.array([0.2, 0.5, 1.7])
    monkeypatch.setattr(
        "doebench.answers.export.standalone.evaluate",
        lambda model, columns: {operation: [apply(operation, columns[0])] for operation in model["outputs"]},
    )
    model = {"about": {}, "inputs": {"x": {}}, "outputs": dict.fromkeys(EXPORTABLE_OPERATIONS), "constraints": []}
    found = np.array(in_onnxruntime(as_onnx(model), x=x))
    assert found == pytest.approx(np.array([apply(operation, x) for operation in EXPORTABLE_OPERATIONS]))
