"""The README and the papers' pages say what the stored results say."""

import shutil

import pandas as pd
import pytest

from experiments.analysis import conclusions
from experiments.engine.fingerprint import ROOT
from experiments.report import paper_pages
from experiments.report.build import read_claims
from experiments.studies import PAPERS

STORED = ROOT / "results" / "paper"
ADVICE = "Run python -m experiments.workflow.publish results/paper."


def test_the_pages_are_up_to_date():
    pages = dict(paper_pages.pages(STORED))
    assert {"README.md", "viana.md"} <= {page.name for page in pages}
    for page, text in pages.items():
        assert page.read_text(encoding="utf-8") == text, ADVICE


def test_the_stored_conclusions_follow_from_the_stored_claims():
    expected = conclusions.judged(read_claims(STORED, PAPERS))
    pd.testing.assert_frame_equal(pd.read_csv(STORED / "conclusions.csv"), expected, obj=ADVICE)


@pytest.mark.parametrize("page", ["README.md", "docs/studies/giunta.md"])
def test_a_claim_that_turns_changes_its_conclusion_on_the_page(page, tmp_path):
    for paper in PAPERS:
        (tmp_path / paper).mkdir()
        shutil.copy(STORED / paper / "claims.csv", tmp_path / paper)
    claims = pd.read_csv(STORED / "giunta" / "claims.csv")
    conclusion = claims["conclusion"][claims["conclusion"].str.startswith("3.")].iloc[0]
    claims.loc[claims["conclusion"] == conclusion, ["agreement", "cause_kind"]] = ["disagrees", "unknown"]
    claims.to_csv(tmp_path / "giunta" / "claims.csv", index=False)

    assert f"{conclusion} | **does not stand**" in dict(paper_pages.pages(tmp_path))[ROOT / page]
