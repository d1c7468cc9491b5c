"""A study's scores: their values, the methods in other languages, and failures as results."""

import os
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import ROOT
from scipy.spatial.distance import pdist
from scipy.stats import qmc
from studies import FIRST_LINE, method_file, scores, study

import doebench
import testfunctions
from experiments.engine import isolation
from experiments.engine.study import design_tasks, in_process, problem_values, tidy_scores
from experiments.engine.study.function_runs import FunctionRuns

GEOMETRY = "dimensions: 2\nsizes: [8, 12]\nreplicates: 2\nmetrics: intersite\n"
ON_A_FUNCTION = "functions: franke\nsizes: [12, 16]\nreplicates: 1\nmetrics: intersite\n"
FIXED = "return np.random.default_rng(n).random((n, d))"
needs_perl = pytest.mark.skipif(not shutil.which("perl") and not os.environ.get("CI"), reason="needs Perl")


def designs(folder, text):
    """Each method's rows of points, made in this process."""
    return {
        part.method.label: [
            row for task in design_tasks.tasks(part, range(part.method.replicates)) for row in task.work()
        ]
        for part in study(folder, text).parts()
    }


def test_scores_equal_those_computed_by_hand(tmp_path):
    method_file(tmp_path, FIXED)
    (tmp_path / "flat.py").write_text(
        "class Flat:\n def fit(self, x, y): self.level = y.mean()\n def predict(self, x): return [self.level] * len(x)"
    )
    (tmp_path / "own.py").write_text("def left(x): return x[:, 0].min()\ndef worst(a, p): return abs(a - p).max()")
    text = """
        methods: mine.py
        functions: branin
        sizes: 9
        replicates: 1
        models: flat.py
        metrics: [intersite, centred_discrepancy, mean, rrse, max_error, own.py]
        """
    found = scores(tmp_path, text)
    x = np.random.default_rng(9).random((9, 2))
    level = testfunctions.get("branin").on_unit(x).mean()
    _, truth = problem_values.reference_set(study(tmp_path, text).functions[0], 4096)
    expected = {
        "intersite": pdist(x).min(),
        "centred_discrepancy": qmc.discrepancy(x) ** 0.5,
        "mean": level,
        "rrse": np.sqrt(np.mean((truth - level) ** 2)) / truth.std(),
        "max_error": abs(truth - level).max(),
        "left": x[:, 0].min(),
        "worst": abs(truth - level).max(),
    }
    assert dict(zip(found["metric"], found["value"], strict=True)) == pytest.approx(expected)
    assert list(found)[:9] == [
        "method",
        "function",
        "dimension",
        "replicate",
        "n",
        "model",
        "metric",
        "value",
        "status",
    ]


def test_no_score_depends_on_the_other_methods_the_replicates_or_the_cores(tmp_path):
    alone = scores(tmp_path, "methods: lhs\n" + GEOMETRY)
    among = in_process.scores(study(tmp_path, "methods: [random, lhs]\n" + GEOMETRY.replace("s: 2\nm", "s: 3\nm")), 2)
    assert list(among.query("method == 'lhs' and replicate < 2")["value"]) == list(alone["value"])
    assert alone["value"].nunique() == 4


def test_runs_to_target_are_interpolated_and_a_miss_keeps_its_row(tmp_path):
    sizes = np.array([10.0, 20, 40])
    assert tidy_scores.first_reached(sizes, 100 / sizes**2, 0.16) == pytest.approx(25)
    text = "methods: sobol\nfunctions: franke\nsizes: [10, 20]\nreplicates: 1\nmodels: polynomial\n"
    found = scores(tmp_path, text + "metrics: [runs_to_target: {target: [99, 1e-9]}]")
    counts = found[found["metric"] != "rrse"]
    assert list(counts["status"]) == ["ok", "not reached"]
    assert list(counts["value"]) == pytest.approx([10, np.nan], nan_ok=True)


def test_adaptive_methods_share_a_first_design_unless_they_set_its_size(tmp_path):
    methods = (
        "methods: [lola-voronoi, mepe, eigf: {initial: 14}, {method: lola-voronoi, own_start: true, label: own}]\n"
    )
    made = designs(tmp_path, methods + "functions: park\nsizes: 17\nreplicates: 1")
    lola, mepe, eigf, own = (rows[0]["points"] for rows in made.values())
    assert np.array_equal(lola[:10], mepe[:10])
    assert doebench.metrics.is_latin(eigf[:14])
    # LOLA-Voronoi's own start goes on with the corners.
    assert [np.isin(x, [0, 1]).all(axis=1).any() for x in (lola, own)] == [False, True]


def test_a_runs_noise_has_the_stated_size_and_is_the_same_for_every_method(tmp_path):
    [entry] = study(tmp_path, "methods: lhs\nfunctions: [park: {noise: 0.05}]\nsizes: 9").functions
    x = np.random.default_rng(0).random((2000, 4))
    exact = testfunctions.get("park").on_unit(x)
    noise = FunctionRuns.at(entry, x, None, 1, 100).y - exact
    assert noise.std() / exact.std() == pytest.approx(0.05, rel=0.15)
    assert FunctionRuns.at(entry, x[:5], None, 1, 100, first_run=7).y - exact[:5] == pytest.approx(noise[7:12])


@pytest.mark.parametrize(
    ("base", "body", "status", "cause", "line"),
    [
        ("OneShot", "x = 1\nreturn x / 0", "error", "ZeroDivisionError", FIRST_LINE + 1),
        ("OneShot", "sys.exit(3)", "error", "SystemExit", FIRST_LINE),
        ("OneShot", "import ctypes\nctypes.string_at(0)", "crash", "signal 11", FIRST_LINE + 1),
        ("OneShot", "return np.full((n, d), 0.5)", "invalid", "duplicate", FIRST_LINE - 1),
        ("OneShot", "return rng.random((n, d)) + 1", "invalid", "unit cube", FIRST_LINE - 1),
        ("OneShot", "return rng.random((n, d)) * np.nan", "invalid", "unit cube", FIRST_LINE - 1),
        ("OneShot", "return rng.random((n - 1, d))", "invalid", "shape", FIRST_LINE - 1),
        ("Sequential", "return np.full(history.d, 0.5)", "invalid", "duplicate", FIRST_LINE - 1),
        ("Adaptive", "return history.x[:count]", "invalid", "duplicate", FIRST_LINE - 1),
    ],
)
def test_a_failure_is_a_result_with_its_cause_and_line(tmp_path, base, body, status, cause, line):
    method_file(tmp_path, body, base)
    found = scores(tmp_path, "methods: [mine.py, lhs]\n" + ON_A_FUNCTION)
    mine = found[found["method"] == "mine"]
    assert list(mine["status"]) == [status] * 2 and mine["value"].isna().all()
    assert cause in mine["cause"].iloc[0] and f"(mine.py, line {line})" in mine["cause"].iloc[0]
    assert list(found.query("method == 'lhs'")["status"]) == ["ok"] * 2


def test_the_sizes_before_a_failure_keep_their_scores(tmp_path):
    method_file(tmp_path, "assert history.n < 10\nreturn rng.random(history.d)", "Sequential")
    assert list(scores(tmp_path, "methods: mine.py\n" + GEOMETRY)["status"]) == ["ok", "error"] * 2


def test_a_failing_model_costs_only_its_own_scores(tmp_path):
    (tmp_path / "bad.py").write_text("class Bad:\n def fit(self, x, y): 1 / 0\n def predict(self, x): ...")
    found = scores(tmp_path, "methods: lhs\nfunctions: franke\nsizes: 12\nreplicates: 1\nmodels: [bad.py, spline]")
    assert list(found["status"]) == ["error", "ok"] and "(bad.py, line 2)" in found["cause"][0]


def test_a_hang_is_a_timeout_and_leaves_no_process(tmp_path, monkeypatch):
    pid_file = tmp_path / "pid"
    # The child leaves its process group, as a solver's launcher may.
    hang = f"echo $$ > {pid_file}.new; mv {pid_file}.new {pid_file}; exec sleep 9999"
    method_file(tmp_path, f"subprocess.run(['sh', '-c', {hang!r}], start_new_session=True)")
    caller = os.getpid()
    ticks = []

    def is_hanging():
        return pid_file.exists() and os.path.exists(f"/proc/{pid_file.read_text().strip()}")

    def clock():
        """Time passes only for the caller, and only while the method hangs."""
        if os.getpid() == caller and is_hanging():
            ticks.append(1)
        return len(ticks)

    monkeypatch.setattr(isolation, "time", SimpleNamespace(monotonic=clock, sleep=isolation.time.sleep))
    found = scores(tmp_path, "methods: [mine.py, lhs]\ndimensions: 2\nsizes: 8\nreplicates: 1\ntimeout: 0.1")
    assert list(found["status"]) == ["timeout"] * 3 + ["ok"] * 3
    assert found["cause"][0].endswith(f"timeout of 0.1 s (mine.py, line {FIRST_LINE})")
    assert pid_file.exists() and not is_hanging()


@needs_perl
def test_a_command_in_perl_gets_its_size_and_seed(tmp_path):
    shutil.copy(ROOT / "docs/examples/latin.pl", tmp_path)
    text = "methods: [perl: {command: 'perl latin.pl {n} {d} {seed}'}]\n" + GEOMETRY
    points = [row["points"] for row in designs(tmp_path, text)["perl"]]
    assert [x.shape for x in points] == [(8, 2), (12, 2)] * 2 and all(map(doebench.metrics.is_latin, points))
    assert not np.array_equal(points[0], points[2])
    assert list(scores(tmp_path, text)["value"]) == pytest.approx([pdist(x).min() for x in points])


@needs_perl
def test_a_program_in_perl_is_told_the_outputs_of_its_points(tmp_path):
    shutil.copy(ROOT / "docs/examples/near_the_best.pl", tmp_path)
    text = "methods: [perl: {ask_tell: perl near_the_best.pl}]\nfunctions: franke\nsizes: 110\nbatch_size: 100"
    x = designs(tmp_path, text + "\nreplicates: 1")["perl"][0]["points"]
    best = x[np.argmin(testfunctions.get("franke").on_unit(x[:10]))]
    # Half of the points are drawn in this box, which is 4% of the square.
    assert ((x[10:] >= 0.8 * best) & (x[10:] <= 0.8 * best + 0.2)).all(axis=1).mean() > 0.25


@needs_perl
@pytest.mark.parametrize(
    ("key", "program", "status", "cause"),
    [
        ("command", "\ndie 'no luck'", "error", "no luck at bad.pl line 2"),
        ("command", "print qq(0.1 0.2\\n0.3 0.4\\n)", "invalid", "printed 2 of 2"),
        ("command", "print qq(Loading...\\n)", "invalid", "must print 12 rows of 2 numbers"),
        ("ask_tell", "\ndie 'no luck'", "error", "no luck at bad.pl line 2"),
        ("ask_tell", "print qq(Loading...\\n)", "invalid", "standard error"),
    ],
)
def test_a_programs_failure_is_a_result(tmp_path, key, program, status, cause):
    (tmp_path / "bad.pl").write_text(program)
    first = scores(tmp_path, f"methods: [bad: {{{key}: perl bad.pl}}]\n" + ON_A_FUNCTION).iloc[0]
    assert first["status"] == status and cause in first["cause"]


def test_an_options_value_reaches_a_command_as_one_word(tmp_path):
    (tmp_path / "echo.sh").write_text('printf %s "$1" > got; echo 0.1 0.2')
    text = "methods: [sh: {command: 'sh echo.sh {k}', k: 'a b; $(touch c)'}]\ndimensions: 2\nsizes: 1\nreplicates: 1"
    designs(tmp_path, text)
    assert (tmp_path / "got").read_text() == "a b; $(touch c)" and not (tmp_path / "c").exists()


def test_stored_designs_are_matched_by_their_shape_in_the_order_of_their_names(tmp_path):
    stored = np.random.default_rng(0).random((2, 8, 2))
    (tmp_path / "kept").mkdir()
    np.savetxt(tmp_path / "kept/2.csv", stored[0], delimiter=",", header="a,b", comments="")
    np.save(tmp_path / "kept/10.npy", stored[1])
    (tmp_path / "kept/README.txt").write_text("Where these come from.")
    found = scores(tmp_path, "methods: [kept: {folder: kept}]\n" + GEOMETRY)
    assert list(found["status"]) == ["ok", "refused"] * 2
    assert list(found["value"].dropna()) == pytest.approx([pdist(x).min() for x in stored])


def test_a_method_may_import_a_file_beside_it_and_is_executed_once(tmp_path):
    (tmp_path / "helper_of_mine.py").write_text("SCALE = 0.5")
    file = method_file(tmp_path, "from helper_of_mine import SCALE\nreturn SCALE * rng.random((n, d))")
    file.write_text(file.read_text() + f"print('once', file=open({str(tmp_path / 'log')!r}, 'a'), flush=True)\n")
    assert set(scores(tmp_path, "methods: mine.py\n" + GEOMETRY)["status"]) == {"ok"}
    assert (tmp_path / "log").read_text() == "once\n"


def test_a_users_text_is_no_formula_in_the_csv_and_reads_back(tmp_path):
    found = scores(tmp_path, "methods: [{method: lhs, label: '=1+1'}, {method: random, label: NA}]\n" + GEOMETRY)
    tidy_scores.write(found, tmp_path / "scores.csv")
    assert "\n=" not in (tmp_path / "scores.csv").read_text()
    again = tidy_scores.read(tmp_path / "scores.csv")
    assert again[["method", "value"]].to_dict("list") == found[["method", "value"]].to_dict("list")
