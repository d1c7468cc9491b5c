"""The report's opening sentences, and the outcomes of the papers' conclusions."""

from dataclasses import replace

import pandas as pd
import pytest

from experiments.analysis import conclusions
from experiments.analysis.estimates import Estimate, exact
from experiments.analysis.two_samples import TwoSampleTest
from experiments.analysis.verdicts import CONFIRMED, FITTED_ONLY, IN_PART, Cause, near
from experiments.report import findings


def claim(source, ours, **fields):
    return replace(near("a value", source, 10, ours, 1), **fields)


def table(claims):
    return pd.DataFrame([{"study": "giunta"} | each.row() for each in claims])


def test_topics_are_sorted_by_outcome_and_causes_are_counted():
    claims = [
        claim("Table 4", exact(10), two_samples=TwoSampleTest(0.01, "")),
        claim("Table 4", exact(10)),
        claim("Table 4", Estimate(10, 0, 20, final=False)),
        claim("Table 5", exact(20), withheld="No input.", cause=Cause(CONFIRMED, "more candidates", "")),
        claim("Table 6", exact(20), cause=Cause(CONFIRMED, IN_PART + "more candidates", "")),
        claim("Table 6", exact(20), cause=Cause(FITTED_ONLY, "a smaller step", "", "It breaks one.")),
        claim("Table 6", exact(20), two_samples=TwoSampleTest(0.3, "")),
        claim("Table 6", exact(20)),
    ]
    effects = "1 disagreement goes away and 1 disagreement shrinks by two thirds or more"
    assert dict(findings.of_paper("a paper", table(claims))) == {
        "Held:": "Table 4 (2 claims agree, 1 is undecided).",
        "Did not hold:": "Table 5 (1 claim disagrees, on inputs that we had to rebuild); Table 6 (4 claims disagree).",
        "Close, but not the same:": (
            "1 agreement could be tested against the paper's own sample. "
            "In 1, our value is within the tolerance, yet differs by more than chance."
        ),
        "Chance:": "1 disagreement is within the sampling error of the paper and of ours.",
        "A confirmed cause:": f"With more candidates, {effects}.",
        "Only a possibility:": "With a smaller step, 1 disagreement goes away. It breaks one.",
        "Unexplained:": "For 2 of the 5 disagreements, we have not found the cause.",
    }


@pytest.mark.parametrize(
    ("agree", "disagree", "undecided", "outcome"),
    [
        (2, 0, 2, "stands"),
        (1, 0, 2, "undecided"),
        (0, 0, 1, "undecided"),
        (9, 1, 0, "stands in part"),
        (1, 2, 0, "does not stand"),
        (0, 1, 5, "does not stand"),
    ],
)
def test_a_conclusion_is_judged_from_the_claims_under_it(agree, disagree, undecided, outcome):
    estimates = [exact(10)] * agree + [exact(20)] * disagree + [Estimate(10, 0, 20, final=False)] * undecided
    claims = [claim("Table 1", ours, conclusion="1. It works.") for ours in estimates]
    judged = conclusions.judged(table([*claims, claim("Table 1", exact(20))]))
    assert judged[["outcome", "agree", "disagree"]].to_numpy().tolist() == [[outcome, agree, disagree]]


def test_a_papers_sentence_counts_its_conclusions():
    claims = [claim("Table 1", exact(ours), conclusion=f"{k}. So.") for k, ours in enumerate((10, 10, 20), start=1)]
    sentence = findings.in_a_sentence("giunta", table(claims))
    assert sentence == "Giunta et al.: of 3 conclusions, 2 stand, 1 does not stand."
