"""The indices of groups, Shapley effects and the sensitivity of an event, against closed forms and brute force."""

import json
from itertools import permutations

import numpy as np
import pytest
from campaigns import box, campaign_of, holds
from helpers import doebench, refused
from scipy import stats

from doebench import DesignError, Distributed, Space, sensitivity
from doebench.campaign.model import Model


@pytest.fixture(scope="module")
def product(tmp_path_factory):
    """The variances of its terms are 1/3, 1/9 and 1/9, and d is idle."""
    folder = tmp_path_factory.mktemp("product")
    return Model(campaign_of(folder, box("abcd", -1, 1), lambda a, b, c, d: a + a * b + b * c, 48))


def normals(folder, slopes, runs):
    space = Space([Distributed(f"x{k}", stats.norm()) for k in range(len(slopes))], outputs=["y"])
    return Model(campaign_of(folder, space, lambda **x: np.dot(slopes, list(x.values())), runs))


@pytest.fixture(scope="module")
def plane(tmp_path_factory):
    return normals(tmp_path_factory.mktemp("plane"), [2, 1, 0], 24)


def shapley_by_all_orders(closed_index, d):
    effects = np.zeros(d)
    orders = list(permutations(range(d)))
    for order in orders:
        effects[list(order)] += np.diff([0, *(closed_index(list(order[: k + 1])) for k in range(d))])
    return effects / len(orders)


def values_of(effects, kind, names):
    return [getattr(effects[name], kind).value for name in names]


def test_groups_and_shapley_effects_of_a_polynomial(product, tmp_path):
    options = ["--group", "ab=a,b", "--group", "rest = c, d", "--shapley", "--json", "--plot", tmp_path / "s.png"]
    found = json.loads(doebench("sensitivity", product.campaign.path, *options).stdout)["y"]
    assert (found["ab"]["first"], found["ab"]["total"]) == pytest.approx((0.8, 1), abs=0.01)
    assert (found["rest"]["first"], found["rest"]["total"]) == pytest.approx((0, 0.2), abs=0.01)
    assert [found[name]["shapley"] for name in [*"abcd", "ab"]] == pytest.approx([0.7, 0.2, 0.1, 0, 0.9], abs=0.01)
    assert found["rest"]["inputs"] == ["c", "d"] and not found["ab"]["needs_runs"]


def test_a_group_of_one_has_its_inputs_indices(product):
    answer = sensitivity(product, groups={"alone": ["b"]})
    group = answer.groups["y"]["alone"]
    assert holds(group.total, 0.4) and group.first.value == pytest.approx(0, abs=0.01) and group.shapley is None
    assert "alone (b)" in str(answer)


def test_shapley_effects_of_correlated_normals(plane):
    rank = np.array([[1, 0, 0.8], [0, 1, -0.3], [0.8, -0.3, 1]])
    covariance = 2 * np.sin(np.pi * rank / 6)
    with_y = covariance @ [2, 1, 0]

    def closed_index(axes):
        return with_y[axes] @ np.linalg.solve(covariance[np.ix_(axes, axes)], with_y[axes]) / 5

    correlated = Space(plane.campaign.space.inputs, rank_correlation=rank)
    answer = sensitivity(plane, inputs=correlated, shapley=True, groups={"pair": ["x1", "x2"]})
    found = values_of(answer.effects["y"], "shapley", ["x0", "x1", "x2"])
    assert found == pytest.approx(shapley_by_all_orders(closed_index, 3), abs=0.005) and found[2] > 0.1
    pair = answer.groups["y"]["pair"]
    assert (pair.first.value, pair.total.value) == pytest.approx(
        (closed_index([1, 2]), 1 - closed_index([0])), abs=0.01
    )


def test_shapley_effects_under_a_constraint_and_in_a_mixture(tmp_path):
    triangle = campaign_of(tmp_path, box("ab", constraints=["a + b <= 1"]), lambda a, b: a, 20)
    # b explains a quarter of a's variance, since their correlation is -1/2.
    assert values_of(sensitivity(triangle, shapley=True).effects["y"], "shapley", "ab") == pytest.approx(
        [7 / 8, 1 / 8], abs=0.015
    )
    space = box("abc", constraints=["a + b + c == 1"])
    mixture = campaign_of(tmp_path, space, lambda a, b, c: a, 24, name="m.db")
    true = shapley_by_all_orders(lambda axes: 1 if 0 in axes or len(axes) > 1 else 1 / 4, 3)
    assert values_of(sensitivity(mixture, shapley=True).effects["y"], "shapley", "abc") == pytest.approx(
        true, abs=0.015
    )


@pytest.mark.slow
def test_random_orders_serve_many_inputs(tmp_path):
    slopes = np.arange(10.0)
    effects = sensitivity(normals(tmp_path, slopes, 52), shapley=True).effects["y"]
    found = values_of(effects, "shapley", [f"x{k}" for k in range(10)])
    assert found == pytest.approx(slopes**2 / np.sum(slopes**2), abs=0.01) and sum(found) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("index", [1.0, 5.0, -3.0])
def test_the_indices_of_an_event_beyond_a_plane(plane, index):
    def closed_index(axes):
        """Two copies that share these inputs are correlated by their share of the variance."""
        share = np.array([0.8, 0.2, 0])[axes].sum()
        p = stats.norm.sf(abs(index))
        if share > 0.999:
            return 1.0
        u = np.linspace(-12, 12, 4801)
        given = stats.norm.sf((abs(index) - np.sqrt(share) * u) / np.sqrt(1 - share))
        return (np.trapezoid(given**2 * stats.norm.pdf(u), u) - p**2) / (p * (1 - p))

    answer = sensitivity(plane, event=f"y > {index * np.sqrt(5)}", shapley=True)
    assert list(answer.effects) == ["event"]
    names = ["x0", "x1", "x2"]
    effects = answer.effects["event"]
    assert values_of(effects, "first", names) == pytest.approx([closed_index([k]) for k in range(3)], abs=0.015)
    totals = [1 - closed_index([1]), 1 - closed_index([0]), 0]
    assert values_of(effects, "total", names) == pytest.approx(totals, abs=0.015)
    assert values_of(effects, "shapley", names) == pytest.approx(shapley_by_all_orders(closed_index, 3), abs=0.015)
    for name in names:
        assert np.mean([mean.value for mean in effects[name].means]) == pytest.approx(stats.norm.sf(index), rel=0.05)


def test_an_event_beside_an_output_is_drawn_and_named(plane, tmp_path):
    answer = sensitivity(plane, ["y"], event="y > 3")
    assert list(answer.as_dict()) == ["y", "event"] and "\n\ny > 3 " in str(answer)
    assert "probability of the event" in [ax.get_ylabel() for ax in answer.plot(tmp_path / "e.png").axes]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"groups": {"a": ["b"]}}, "a name of its own"),
        ({"groups": {"g": "ab"}}, "a list of inputs"),
        ({"groups": {"g": ["a", "e"]}}, "input in the group g"),
        ({"groups": [["a", "b"]]}, "maps at most 50 names"),
        ({"groups": {"g": ["a"]}, "inputs": {"a": 0.5}}, "no input that varies"),
        ({"event": "y > 100"}, "never happens"),
    ],
)
def test_mistakes_are_named(product, options, words):
    with pytest.raises(DesignError, match=words):
        sensitivity(product, **options)


def test_a_group_without_a_name_is_refused(product):
    refused(doebench("sensitivity", product.campaign.path, "--group", "a,b"), "group")
