"""Studies whose functions give gradients, or have cheaper fidelities."""

import numpy as np
import pytest
from studies import method_file, scores, study

import testfunctions
from doebench import DesignError
from experiments.engine.study import design_tasks

# Its prediction is the number of values and derivatives that it was given.
COUNTER = """
import numpy as np
class Counter:
    def fit(self, x, y{keywords}):
        self.count = len(y) + {further}
    def predict(self, x):
        return np.full(len(x), float(self.count))
"""


def counted(folder, functions, size):
    (folder / "plain.py").write_text(COUNTER.format(keywords="", further=0))
    further = "(0 if gradients is None else gradients.size)"
    (folder / "rich.py").write_text(COUNTER.format(keywords=", gradients=None, fidelity=None", further=further))
    (folder / "given.py").write_text("def given(actual, predicted): return predicted[0]")
    text = f"methods: [lhs, sobol]\nfunctions: [{functions}]\nsizes: {size}\nreplicates: 1\n"
    found = scores(folder, text + "models: [plain.py, rich.py]\nmetrics: given.py")
    return {(row.method, row.function, row.model): row.value for row in found.itertuples()}


def test_a_model_gets_gradients_if_its_fit_takes_them(tmp_path):
    found = counted(tmp_path, "branin: {gradients: [false, true]}", 10)
    assert found["lhs", "branin(gradients=true)", "rich"] == 30
    assert found["lhs", "branin(gradients=true)", "plain"] == found["lhs", "branin(gradients=false)", "rich"] == 10


def test_with_fidelities_a_size_is_a_cost(tmp_path):
    found = counted(tmp_path, "two-level-camel: {cost_ratio: [null, 10]}", 9)
    for method in ("lhs", "sobol"):
        assert found[method, "two-level-camel(cost_ratio=null)", "rich"] == 9
        assert found[method, "two-level-camel(cost_ratio=10)", "plain"] == 6
        assert found[method, "two-level-camel(cost_ratio=10)", "rich"] == 36


def test_an_adaptive_method_sees_the_functions_gradients(tmp_path):
    body = "return np.abs(history.gradients[-1, 0] / 1000)[None]"
    method_file(tmp_path, body, "Adaptive")
    (part,) = study(
        tmp_path, "methods: mine.py\nfunctions: [branin: {gradients: true}]\nsizes: 11\nreplicates: 1"
    ).parts()
    ((row,),) = (list(task.work()) for task in design_tasks.tasks(part, [0]))
    slopes = testfunctions.get("branin").gradient_on_unit(row["points"][[9]])
    assert row["points"][10] == pytest.approx(np.abs(slopes[0]) / 1000)


@pytest.mark.slow
def test_the_emulator_gains_from_both_and_its_bands_are_scored(tmp_path):
    text = """
        methods: adaptive
        functions:
          - two-level-forrester: {cost_ratio: [null, 10]}
          - hartmann-3: {gradients: [false, true]}
        sizes: 7d
        replicates: 1
        models: emulator
        metrics: [rrse, coverage, cv, leave_one_out, intersite]
        """
    found = scores(tmp_path, text)
    assert set(found["status"]) == {"ok"}
    errors = found[found["metric"] == "rrse"].set_index("function")["value"]
    assert errors["two-level-forrester(cost_ratio=10)"] < errors["two-level-forrester(cost_ratio=null)"] / 2
    assert errors["hartmann-3(gradients=true)"] < errors["hartmann-3(gradients=false)"] / 2
    assert found[found["metric"] == "coverage"]["value"].between(0.5, 1).all()


@pytest.mark.parametrize(
    ("function", "words"),
    [
        ("branin: {cost_ratio: 10}", "has no cheaper fidelity"),
        ("two-level-camel: {cost_ratio: 0.1}", "above 1"),
        ("branin: {gradients: 1}", "true or false"),
        ("branin: {gradient: true}", "gradients"),
    ],
)
def test_a_functions_options_are_checked(tmp_path, function, words):
    with pytest.raises(DesignError, match=words):
        study(tmp_path, f"methods: lhs\nfunctions: [{function}]\nsizes: 9")
