"""The script that holds a cluster's tables against a local run's."""

import runpy

import pytest
from helpers import ROOT

MAIN = runpy.run_path(str(ROOT / "scripts" / "compare_tables.py"))["main"]


@pytest.mark.parametrize(
    ("rows", "differs"),
    [
        ("claim,ours\nTime of an incremental φp over a full one at 12×4,{}", False),
        ("claim,ours\nThe longest genetic search takes longer than Monte Carlo,{}", False),
        ("claim,ours\nFinal φp at 225×2 from the random start,{}", True),
        ("metric,value\nseconds,{}", False),
        ("metric,value\nintersite,{}", True),
        ("n,seconds\n10,{}", False),
        ("n,seconds\n{},1", True),
    ],
)
def test_only_timings_may_differ(rows, differs, tmp_path):
    for value in "12":
        table = tmp_path / value / "study" / "tables" / "table.csv"
        table.parent.mkdir(parents=True)
        table.write_text(rows.format(value), encoding="utf-8")
    with pytest.raises(SystemExit) as ending:
        MAIN(tmp_path / "1", tmp_path / "2")
    assert ending.value.code == differs
