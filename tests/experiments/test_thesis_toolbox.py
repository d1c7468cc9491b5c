"""The thesis's own set-up: its samplers, its models and their searches."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import pdist

from designs.compiled.neighbourhoods import TOO_FAR, add_points
from designs.surrogates.perceptron import Perceptron
from experiments.engine.cells import Cell, Trial
from experiments.papers.bounded_kriging import BoundedKriging
from experiments.papers.thesis import too_far
from experiments.papers.thesis.toolbox import batch_runs, builders, kernel_builders, model_difference, network_builder

RNG = np.random.default_rng


def bump(x):
    return np.exp(-20 * ((x - 0.4) ** 2).sum(axis=1))


@pytest.mark.parametrize("basis", ["gaussian", "multiquadric"])
@pytest.mark.parametrize("degree", [0, 2])
def test_a_radial_basis_model_is_scipys(basis, degree):
    x, test_x = np.split(RNG(0).random((40, 2)), [25])
    model = kernel_builders.KernelModel(kernel_builders.Setting(basis, shape=4, degree=degree), x, bump(x))
    expected = RBFInterpolator(2 * x, bump(x), kernel=basis, epsilon=2, degree=degree)(2 * test_x)
    assert model.predict(test_x) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("model", ["rbf", "ls-svm", "network"])
def test_a_builder_ranks_its_models_on_the_test_set_and_a_further_search_loses_nothing(model):
    x, test_x = np.split(RNG(0).random((240, 2)), [40])
    test = builders.TestSample(test_x, bump(test_x))
    if model == "network":
        builder = network_builder.NetworkBuilder(network_builder.MATLAB._replace(epochs=40), 1, test, RNG(1))
    else:
        builder = {"rbf": kernel_builders.RbfBuilder, "ls-svm": kernel_builders.LsSvmBuilder}[model](test, RNG(1))
    errors = []
    for _ in range(2):
        builder.search(x, bump(x))
        errors.append([test.error_of(best.predict(test_x)) for best in builder.best])
    assert errors[1] == sorted(errors[1]) and len(errors[1]) == 4
    assert errors[1][0] < 0.3 * test.y.std()
    # A network is trained again first, which may cost it a little.
    assert errors[1][0] <= errors[0][0] * (1.5 if model == "network" else 1)


def test_a_network_keeps_its_predictions_when_it_grows_or_its_outputs_are_rescaled():
    x = RNG(0).random((10, 2))
    parent = Perceptron.random((2, 3, 2, 1), RNG(1))
    assert network_builder._resized(parent, (2, 5, 4, 1)).predict(x) == pytest.approx(parent.predict(x))
    network = network_builder._Network(parent, centre=3.0, scale=2.0)
    y = np.array([10.0, 30.0])
    assert 20 + 10 * network_builder._rescaled(network, y).predict(x) == pytest.approx(network.predict(x))


def test_a_batch_goes_where_the_models_differ_and_keeps_apart():
    class Model:
        def __init__(self, height):
            self.predict = lambda x: height * bump(x)

    batch = model_difference.next_batch([Model(0), Model(1)], 10, 2, RNG(0))
    chosen = batch[2:]
    assert np.abs(chosen - 0.4).max() < 0.3
    assert pdist(2 * chosen, "chebyshev").min() > 0.05**0.5
    with_one_model = model_difference.next_batch([Model(1)], 10, 2, RNG(0))
    assert np.abs(with_one_model[2:] - 0.4).max() > 0.3


@pytest.mark.parametrize("method", ["lola-voronoi", "model-error"])
def test_a_count_is_the_size_after_a_whole_batch(method):
    problem = {"case": "p", "function": "peaks", "measure": "rmse", "target": 0.5, "budget": 200, "test_points": 400}
    cell = Cell("toolbox", "", method, 0, settings={"problems": [problem], "generations": 0})
    rows = batch_runs.until_target(Trial("thesis", cell, 0, method))
    assert all(row["n"] % 10 == 4 for row in rows)
    assert [row["error"] <= 0.5 for row in rows] == [False] * (len(rows) - 1) + [True]


def test_the_count_of_offers_is_the_librarys():
    x = RNG(0).random((150, 2))
    expected = add_points(x, np.full((len(x), 4), -1), 0, TOO_FAR)
    assert too_far.count_offers(x, TOO_FAR, 2).tolist() == expected.tolist()
    assert too_far.count_offers(x, TOO_FAR, 1)[:, 1].sum() > expected[:, 1].sum()


def test_krigings_theta_keeps_to_its_bounds():
    x = np.vstack([np.eye(2), RNG(0).random((28, 2))])
    y = np.sin(12 * x[:, 0])
    assert BoundedKriging().fit(x, y).theta_[1] < 0.01
    assert BoundedKriging(least_theta=0.1, most_theta=5).fit(x, y).theta_[1] >= 0.1 * (1 - 1e-9)
    assert BoundedKriging(least_theta=0.1, most_theta=5).fit(x, y).theta_[0] <= 5 * (1 + 1e-9)
