"""Changing the problem or the method keeps every run."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from helpers import doebench, refused

from doebench import Campaign, Model

PROBLEM = 'outputs = ["y"]\n[inputs]\na = {min = 0, max = 1}\nb = {min = 1, max = 2}\nalloy = {values = ["p", "q"]}\n'


@pytest.fixture(params=["adaptive", "sobol"])
def campaign(tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    Path("p.toml").write_text(PROBLEM)
    doebench("init", "c.db", "--problem", "p.toml", "--seed", 1, "--method", request.param)
    campaign = Campaign("c.db")
    x = campaign.ask(22)
    campaign.tell(x[:20], [np.nan, *(x[1:20, 0] + 10 * x[1:20, 1])])
    return campaign


def changed(problem, *more):
    Path("p.toml").write_text(problem)
    return doebench("change", "c.db", "--problem", "p.toml", *more)


def table(path="c.db"):
    return list(csv.DictReader(io.StringIO(doebench("export", path).stdout)))


@pytest.mark.parametrize(("low", "high"), [(0, 3), (0.4, 0.6), (0.5, 0.5)])
def test_a_bound_may_move_either_way(campaign, low, high):
    before = table()[:20]
    assert changed(PROBLEM.replace("min = 0, max = 1", f"min = {low}, max = {high}")).returncode == 0
    # This object was opened before the change.
    new = campaign.ask(6)[:, 0]
    assert table()[:20] == before and low <= new.min() and high / 2 <= new.max() <= high
    assert Model(campaign).predict([[0.5, 1.5, "p"]])[0][0, 0] == pytest.approx(15.5, rel=1e-3)
    assert all(low <= run.inputs[0] <= high for run in campaign.runs("pending"))


def test_an_input_an_output_and_a_method_are_added_and_recorded(campaign):
    before = table()
    wider = (
        PROBLEM.replace('["y"]', '["z", "y"]')
        .replace("[inputs]", "[inputs]\nc = {min = 0, max = 9}")
        .replace('"q"]', '"r", "q"]')
    )
    refused(changed(wider), "--past c=VALUE")
    assert changed(wider, "--past", "c=4", "--method", "lola-voronoi").returncode == 0
    assert table() == [row | {"c": "4.0", "z": ""} for row in before]
    assert np.ptp(Campaign("c.db").ask(4)[:, 0]) > 2 and "nothing was changed" in changed(wider).stderr
    assert all(
        words in doebench("change", "c.db").stdout
        for words in ("added the input c", "added the output z", "lola-voronoi")
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('["y"]', '["z"]', "would be lost"),
        ("b = {min = 1, max = 2}\n", "", "varies among the runs"),
        ('"q"', '"r"', "add a constraint"),
    ],
)
def test_a_change_that_would_lose_something_changes_nothing(campaign, old, new, message):
    before = Path("c.db").read_bytes()
    refused(changed(PROBLEM.replace(old, new)), message)
    assert Path("c.db").read_bytes() == before


@pytest.mark.parametrize("source", ["c.db", "runs.csv"])
def test_a_new_campaign_takes_the_runs_of_another_though_it_has_a_further_output(campaign, source):
    doebench("export", "c.db", "-o", "runs.csv")
    Path("p.toml").write_text(PROBLEM.replace('["y"]', '["z", "y"]'))
    assert doebench("init", "new.db", "--problem", "p.toml", "--from", source).returncode == 0
    assert table("new.db")[:20] == [row | {"z": ""} for row in table()[:20]]
