"""When `run` repeats a point, and when it does not."""

import numpy as np
import pytest

import doebench
from doebench import Campaign, Output, SequentialDesign, Space, Stop


def points_run(folder, f, most, outputs=("y",), **options):
    space = Space.box([0], [1], ["a"], outputs=list(outputs))
    campaign = Campaign.create(folder / "c.db", SequentialDesign(space, "adaptive", 1))
    doebench.run(campaign, f, Stop(max_runs=most), **options)
    return campaign, [run.inputs[0] for run in campaign.runs("done", "failed")]


def noisy(a, seed):
    return np.sin(3 * a) + 0.3 * np.random.default_rng(seed).standard_normal()


@pytest.mark.slow
@pytest.mark.parametrize("outputs", [["y"], [Output("y", noise=0.3)]], ids=["found", "declared"])
def test_a_noisy_simulator_gets_replicates_and_new_points(tmp_path, outputs):
    _, points = points_run(tmp_path, noisy, 50, outputs, repeatable=True)
    assert 25 <= len(set(points)) <= 45


@pytest.mark.slow
@pytest.mark.parametrize(("f", "replicates"), [(lambda a: np.sin(3 * a), None), (noisy, 1)], ids=["smooth", "told"])
def test_no_point_is_repeated_without_noise_or_against_the_users_wish(tmp_path, f, replicates):
    _, points = points_run(tmp_path, f, 34, replicates=replicates, repeatable=True)
    assert len(set(points)) == 34


@pytest.mark.parametrize("repeatable", [False, True])
def test_a_point_that_fails_is_not_repeated(tmp_path, repeatable):
    campaign, _ = points_run(tmp_path, lambda a: a if a < 0.6 else 1 / 0, 12, replicates=3, repeatable=repeatable)
    failed = [run.inputs[0] for run in campaign.runs("failed")]
    assert failed and len(set(failed)) == len(failed)
