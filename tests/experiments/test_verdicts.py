import math
import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.analysis import counts
from experiments.analysis.causes import with_causes, with_change
from experiments.analysis.estimates import Estimate, difference, exact, mean, ratio
from experiments.analysis.two_samples import against_value
from experiments.analysis.verdicts import TARGET, above, below, near
from experiments.engine.cells import Change
from experiments.studies import PAPERS


def sample(values, needed=30):
    return pd.DataFrame({"v": values, "needed": needed})


def documented(name):
    return Change(name, f"more of {name}", documented_in="their code")


def claim_of_ten(text, ours):
    return near(text, "a table", published=10, ours=Estimate(ours, ours - 0.5, ours + 0.5), tolerance=1)


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        (exact(10.5), "reproduced"),
        (exact(12), "differs"),
        (exact(math.nan), "differs"),
        (Estimate(10, 9.5, 10.5, 3, False), "reproduced"),
        (Estimate(13, 12, 14, 3, False), "differs"),
        (Estimate(10, 8, 12, 3, False), "inconclusive"),
        (Estimate(12, 10.5, 13.5, 3, False), "inconclusive"),
        (Estimate(10, 8, 12, 30, True), "reproduced"),
        (Estimate(12, 10.5, 13.5, 30, True), "differs"),
    ],
)
def test_the_verdict_rule(ours, verdict):
    claim = near("a claim", "a table", 10, ours, 1)
    assert claim.judge().verdict == verdict
    assert claim.disagrees == (verdict == "differs")
    assert ("The cause is unknown." in claim.judge().reason) == (verdict == "differs")
    assert claim.reconstructed("No input.").judge().verdict == "reconstruction"


@pytest.mark.parametrize(
    ("ours", "agreement"),
    [
        (Estimate(10, 9.5, 10.5), ("agrees", "firm")),
        (Estimate(10, 8, 12), ("agrees", "marginal")),
        (Estimate(12, 10.5, 13.5), ("disagrees", "marginal")),
        (Estimate(13, 12, math.inf), ("disagrees", "firm")),
        (Estimate(10, 8, 12, 3, False), ("no evidence", "none")),
        (Estimate(10, 0, math.inf), ("no evidence", "none")),
        (Estimate(10, 9.5, math.inf), ("no evidence", "none")),
    ],
)
def test_a_reconstruction_shows_whether_its_values_agree_and_an_open_interval_never_does(ours, agreement):
    claim = near("a claim", "a table", 10, ours, 1).reconstructed("No input.")
    assert (claim.row()["agreement"], claim.row()["firmness"]) == agreement
    assert replace(claim, calibrates=True).agreement().outcome == "no evidence"


@pytest.mark.parametrize(
    ("again", "cause"),
    [
        (Estimate(10, 9.5, 10.5), "more of x"),
        (Estimate(12, 11.5, 12.5), "mostly: more of x"),
        (Estimate(13, 12.5, 13.5), "unknown"),
        (Estimate(10.9, 5, 17), "unknown"),
        (Estimate(5, 4, 6), "unknown"),
        # This is near the tolerance, but on its other side, and still 2.2 of the 5 from the published value.
        (Estimate(7.8, 7.5, 8.1), "unknown"),
    ],
)
def test_a_cause_needs_a_change_that_removes_the_disagreement_by_more_than_chance(again, cause):
    claim = near("a claim", "a table", 10, Estimate(15, 14, 16), 1)
    (explained,), trials = with_causes([claim], {documented("x"): [replace(claim, ours=again)]})
    assert explained.row()["cause"] == cause
    assert list(trials["explains"] == "no") == [cause == "unknown"]


def test_a_change_that_was_only_fitted_is_a_possibility_and_no_cause():
    (explained,), _ = with_causes([claim_of_ten("a", 15)], {Change("x", "more of x"): [claim_of_ten("a", 10)]})
    row = explained.row()
    assert (row["cause"], row["cause_kind"], row["possibility"]) == ("unknown", "fitted only", "more of x")


@pytest.mark.parametrize(
    ("with_1", "with_2", "cause", "kind"),
    [
        ([10, 10, 10], [13, 13, 13], "x = 1", "confirmed"),
        ([10, 10, 15], [13, 13, 13], "unknown", "fitted only"),
        # The value that fits the first claim is kept, although the other would mend more.
        ([10, 15, 15], [12, 10, 10], "unknown", "fitted only"),
    ],
)
def test_a_constant_is_chosen_on_some_claims_and_must_then_hold_on_others(with_1, with_2, cause, kind):
    def claims(values):
        return [claim_of_ten(text, value) for text, value in zip(("first", "second", "third"), values, strict=True)]

    changes = [Change(f"x-{x}", f"x = {x}", constant="x", fitted_on=("first",)) for x in (1, 2)]
    explained, trials = with_causes(claims([15] * 3), dict(zip(changes, map(claims, (with_1, with_2)), strict=True)))
    assert (explained[0].row()["cause"], explained[0].row()["cause_kind"]) == (cause, kind)
    assert set(trials.query("change == 'x = 2'")["kind"]) == {"another value fits better"}


@pytest.mark.parametrize(("low", "high", "outcome"), [(0.8, 0.95, "agrees"), (0.8, 1.01, "no evidence")])
def test_an_order_needs_an_interval_that_resolves_it(low, high, outcome):
    ours = Estimate(0.9, low, high, replicates=10)
    assert below("a over b", "a table", ours, bound=1).agreement().outcome == outcome
    assert below("a over b", TARGET, ours, bound=1).agreement().outcome == "agrees"


def test_chance_and_misprints_come_before_any_change():
    ours = Estimate(12, 10.5, 13.5, replicates=10)
    claim = near("a claim", "a table", 10, ours, 1)
    assert claim.tested(against_value(ours, 10, replicates=1)).row()["cause"] == "chance"
    assert claim.tested(against_value(ours, 10, replicates=1000)).row()["cause"] == "unknown"
    assert replace(claim, misprint="It is negative.").row()["cause_kind"] == "misprint"


def test_a_count_is_bisected_with_models_that_have_seen_no_later_run(monkeypatch):
    from designs import registry
    from designs.surrogates.kriging import Kriging
    from experiments.engine.measures.sample_count import Problem, Run

    starts = []
    fit_output = Kriging.fit_output

    def watched(self, x, y, previous):
        starts.append((len(previous.x) if previous else 0, len(x)))
        return fit_output(self, x, y, previous)

    monkeypatch.setattr(Kriging, "fit_output", watched)
    problem = Problem("f", "franke", "rrse", 0.05, 200, test_points=200, growth=2, halvings=4)
    Run(problem, registry.build("halton"), 0).until_target(10)
    sizes = [n for _, n in starts]
    assert sizes != sorted(sizes) and all(before < n for before, n in starts)


def test_the_square_has_eight_symmetries():
    from experiments.engine.measures.sample_count import turned

    assert len({turned(np.array([[0.1, 0.3]]), k).round(9).tobytes() for k in range(8)}) == 8


def test_a_tie_is_not_an_ordering():
    assert above("a", "b", exact(1), 1).judge().verdict == "differs"


def test_a_mean_has_students_interval():
    estimate = mean(sample([1.0, 2.0, 4.0]), "v")
    assert (estimate.low, estimate.high) == pytest.approx(stats.ttest_1samp([1, 2, 4], 0).confidence_interval())
    assert mean(sample([1.0]), "v").high == math.inf
    assert mean(sample([1.0], needed=1), "v") == exact(1)


def test_intervals_of_differences_and_ratios_cover_the_truth():
    rng = np.random.default_rng(0)
    covered = []
    for _ in range(400):
        a = mean(sample(rng.normal(6, 1, 10)), "v")
        b = mean(sample(rng.normal(3, 0.5, 10)), "v")
        covered.append([difference(a, b).low < 3 < difference(a, b).high, ratio(a, b).low < 2 < ratio(a, b).high])
    assert np.mean(covered, axis=0) == pytest.approx([0.96, 0.96], abs=0.03)


def curves(errors):
    rows = [(r, n, e) for r, run in enumerate(errors) for n, e in zip((10, 20, 30), run, strict=False)]
    return pd.DataFrame(rows, columns=["replicate", "n", "error"]).assign(case="f", method="m", needed=2, target=0.1)


def test_a_run_that_never_reaches_the_target_stays_in_the_count():
    runs = counts.runs_to_target(curves([[0.5, 0.1], [0.5, 0.4, 0.3]]))
    assert runs[["n", "reached"]].to_numpy().tolist() == [[20, True], [30, False]]
    row = counts.sequential_counts(runs).iloc[0]
    assert (row["value"], row["high"], row["reached"], row["replicates"]) == (25, math.inf, 1, 2)


def test_a_one_shot_count_is_the_first_size_whose_mean_error_is_low_enough():
    assert counts.one_shot_counts(curves([[0.5, 0.05, 0.05], [0.5, 0.2, 0.1]]))["value"].item() == 30
    assert counts.one_shot_counts(curves([[0.5, 0.5, 0.5]] * 2))["reached"].item() == 0


def test_a_cause_says_where_it_is_documented_and_what_it_breaks():
    before = [claim_of_ten(text, ours) for text, ours in zip("abcd", [15, 15, 10, 10], strict=True)]
    after = [claim_of_ten(text, ours) for text, ours in zip("abc", [10, 10, 15], strict=True)]
    after.append(replace(before[3], ours=Estimate(10.5, 0, 20, final=False)))
    explained, _ = with_causes(before, {documented("x"): after})
    note = "The authors did so: see their code. The change also breaks 1 agreement and leaves 1 agreement undecided."
    assert explained[0].row()["cause_note"] == note
    assert explained[0].row()["reason"].endswith(note)


def test_a_change_that_breaks_as_much_as_it_mends_is_no_cause():
    before = [claim_of_ten("a", ours=15), claim_of_ten("b", ours=10)]
    after = [claim_of_ten("a", ours=10), claim_of_ten("b", ours=15)]
    explained, _ = with_causes(before, {documented("x"): after})
    assert explained[0].row()["cause"] == "unknown"


@pytest.mark.parametrize(
    ("with_x", "with_y", "cause"),
    [(10, 10, "more of x"), (10, 12, "more of x"), (12, 10, "more of y"), (12, 12, "mostly: more of x")],
)
def test_the_first_cause_stands_unless_it_is_partial_and_a_later_one_is_full(with_x, with_y, cause):
    trials = {
        documented("x"): [claim_of_ten("a", ours=with_x)],
        documented("y"): [claim_of_ten("a", ours=with_y)],
    }
    (explained,), _ = with_causes([claim_of_ten("a", ours=15)], trials)
    assert explained.cause.text == cause


def test_a_change_replaces_the_rows_of_its_own_cells_alone():
    original = pd.DataFrame({"method": ["a", "a", "b"], "error": [1, 2, 3]})
    changed = pd.DataFrame({"method": ["a"], "error": [9]})
    merged = with_change({"fits": original, "means": original}, {"fits": changed})
    assert merged["fits"].to_numpy().tolist() == [["b", 3], ["a", 9]]
    assert merged["means"].equals(original)


def test_a_transformed_estimate_keeps_its_replicates():
    assert Estimate(4, 2, 8, 3, False).transformed(math.log2) == Estimate(2, 1, 3, 3, False)


@pytest.mark.parametrize("paper", PAPERS)
def test_a_papers_map_names_every_group_of_claims_and_no_function_that_is_missing(paper):
    package = import_module(f"experiments.papers.{paper}")
    functions = {}
    for file in Path(package.__file__).parent.glob("*.py"):
        functions[file.stem] = re.findall(r"^def ([a-z]\w*)", file.read_text(encoding="utf-8"), re.MULTILINE)
    words = re.findall(r"\w+", package.__doc__)
    assert set(functions["claims"]) - set(words) <= {"build"}
    for module, function in re.findall(r"(\w+)\.(\w+)", package.__doc__):
        if module in functions and function != "py":
            assert function in functions[module]
