"""Nested and sliced designs, and how growing designs share their runs among fidelities."""

from itertools import pairwise

import numpy as np
import pytest
from helpers import doebench as command
from helpers import is_permutation, refused
from scipy.spatial.distance import pdist

import doebench
from doebench import Choice, Continuous, DesignError, Fidelity, SequentialDesign, Space

pytestmark = pytest.mark.usefixtures("short_searches")


def is_latin(x):
    return is_permutation(np.floor(x * len(x)))


def two_levels(cost=(1, 10), **more):
    return Space([Continuous("a", 0, 1), Continuous("b", 0, 1), Fidelity("mesh", [0.4, 0.1], cost)], **more)


@pytest.mark.parametrize("sizes", [(12, 4), (24, 8, 4), (30, 5), (6, 6), (8, 1)])
@pytest.mark.parametrize("d", [1, 3])
def test_each_nested_part_is_latin_and_holds_the_next(sizes, d):
    parts = doebench.plan(sizes, d, seed=1)
    assert [len(x) for x in parts] == list(sizes) and all(map(is_latin, parts))
    for coarser, finer in pairwise(parts):
        assert np.array_equal(coarser[: len(finer)], finer)


@pytest.mark.parametrize("sizes", [(7, 5), (9, 5), (13, 4), (11, 10)])
def test_the_smallest_part_is_latin_whatever_the_sizes(sizes):
    for seed in range(10):
        coarse, fine = doebench.plan(sizes, 1, seed)
        assert is_latin(fine) and is_latin(coarse)


def test_the_fine_runs_do_not_meet_a_wave_at_one_phase():
    _, fine = doebench.plan([80, 8], 1, seed=1)
    assert np.ptp(np.sin(16 * np.pi * fine)) > 0.5


@pytest.mark.parametrize("sizes", [(5, 5, 5), (7, 3), (4, 6, 9), (1, 2), (11, 2, 2, 5)])
def test_each_slice_is_latin_and_so_is_the_whole(sizes):
    parts = doebench.plan(sizes, 3, seed=2, sliced=True)
    assert [len(x) for x in parts] == list(sizes)
    assert all(map(is_latin, parts)) and is_latin(np.vstack(parts))


def test_a_sliced_design_is_spread_better_than_any_of_many_random_hypercubes():
    parts = doebench.plan([8, 8, 8], 3, seed=1, sliced=True)
    for x in [np.vstack(parts), *parts]:
        at_random = [pdist(doebench.generate("lhs", len(x), 3, seed)).min() for seed in range(30)]
        assert pdist(x).min() > np.quantile(at_random, 0.9)


def test_a_plan_has_each_fidelity_and_keeps_to_the_problem():
    space = two_levels(constraints=["a + b <= 1.2"])
    coarse, fine = doebench.plan([14, 5], seed=1, space=space)
    assert set(coarse[:, 2]) == {0.4} and set(fine[:, 2]) == {0.1}
    assert np.array_equal(coarse[:5, :2], fine[:, :2]) and space.feasible(coarse).all()


def test_the_command_writes_one_table(tmp_path):
    (tmp_path / "p.toml").write_text('[inputs]\nw = {min = 1, max = 4}\nmesh = {fidelities = ["coarse", "fine"]}')
    lines = command("plan", 4, 2, "--problem", "p.toml", "--seed", 1, cwd=tmp_path).stdout.split()
    assert [line.split(",")[1] for line in lines] == ["mesh", *["coarse"] * 4, "fine", "fine"]
    assert command("plan", 2, 2, "-d", 1, "--sliced", "--seed", 1).stdout.startswith("part,x1\n1,")
    refused(command("plan", 4, 2, 1, "--problem", "p.toml", cwd=tmp_path), "each of its 2 fidelities")
    refused(command("plan", 2, 4, "-d", 2), "largest size first")
    refused(command("plan", 2000, 2, "-d", 2, "--sliced"), "at most 2,000")


@pytest.mark.parametrize("method", ["sobol", "random", "lola-voronoi"])
def test_a_method_without_a_rule_of_its_own_gives_the_finest_two_thirds_of_the_cost(method):
    design = SequentialDesign(two_levels(), method, seed=1)
    x = design.ask(500, max_cost=150)
    assert (np.sum(x[:, 2] == 0.1), np.sum(x[:, 2] == 0.4)) == (10, 50)
    assert len(design.ask(1, max_cost=150)) == 0


def test_a_sequence_nests_its_fidelities_however_it_is_asked():
    at_once = SequentialDesign(two_levels(), "sobol", seed=1).ask(18)
    design = SequentialDesign(two_levels(), "sobol", seed=1)
    assert np.array_equal(np.vstack([design.ask(n) for n in (1, 7, 10)]), at_once)
    fine = at_once[at_once[:, 2] == 0.1, :2]
    assert np.array_equal(at_once[at_once[:, 2] == 0.4, :2][: len(fine)], fine)


def test_a_discrete_problem_has_each_run_once_at_each_fidelity():
    space = Space([Choice("n", [1, 2, 3]), Fidelity("mesh", ["coarse", "fine"])])
    design = SequentialDesign(space, "adaptive", seed=1)
    assert len({tuple(row) for row in design.ask(6)}) == 6
    with pytest.raises(DesignError, match="only 0 different runs left"):
        design.ask(1)


def fine(x):
    return np.sin(6 * x[:, 0]) * np.cos(3 * x[:, 1]) + x[:, 1]


def coarse_share_after_the_start(coarse):
    design = SequentialDesign(two_levels(), "adaptive", seed=1)
    x = design.ask(24)
    while len(x):
        design.tell(x, np.where(x[:, 2] == 0.1, fine(x), coarse(x)))
        x = design.ask(4, max_cost=160)
    return np.mean(design.x[24:, 2] == 0.4)


@pytest.mark.slow
def test_adaptive_buys_cheap_runs_only_while_they_help():
    assert coarse_share_after_the_start(lambda x: 0.9 * fine(x) + 0.2 * x[:, 0]) > 0.6
    assert coarse_share_after_the_start(lambda x: (x[:, 0] - 0.4) ** 2) < 0.3


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Fidelity("mesh", [0.1]), "2 to 10 values"),
        (lambda: Fidelity("mesh", [0.1, 0.1]), "different values"),
        (lambda: Fidelity("mesh", [0.1, "fine"]), "all numbers, or all text"),
        (lambda: Fidelity("mesh", [1, 2], cost=[1]), "for each of the 2"),
        (lambda: Fidelity("mesh", [1, 2], cost=[8, 1]), "coarsest first"),
        (lambda: Fidelity("mesh", [1, 2], weight=2), "no weight"),
        (lambda: Space([Fidelity("mesh", [1, 2]), Fidelity("step", [1, 2])]), "one input with fidelities"),
        (lambda: two_levels(constraints=["a > mesh"]), "the same at every fidelity"),
        (lambda: two_levels().to_unit([[0.5, 0.5, 0.2]]), "0.2 is none of its fidelities"),
        (lambda: SequentialDesign(two_levels(None), "sobol").ask(1, max_cost=5), "the cost of each"),
        (lambda: SequentialDesign(two_levels(), "sobol").ask(1, max_cost=-5), "positive number"),
    ],
)
def test_mistakes_with_fidelities_are_refused(build, words):
    with pytest.raises(DesignError, match=words):
        build()
