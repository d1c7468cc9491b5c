"""The emulator with a simulator's gradients: its algebra, what it gains, and what it makes of wrong ones."""

import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import doebench
import testfunctions
from designs.surrogates.emulator.forms import Hyperparameters
from designs.surrogates.emulator.gradient_member import GradientForm, GradientMember, SearchedGradientMember
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.trends import LinearTrend
from designs.surrogates.error_measures import rrse
from doebench import DesignError, DesignWarning
from doebench.surrogates import Emulator

ROTATION = np.linalg.qr(np.random.default_rng(3).normal(size=(3, 3)))[0] * [0.5, 1, 1.5]
FORMS = [
    GradientForm("matern52", warped=True, family="box-cox", trend=LinearTrend()),
    GradientForm("gaussian", additive=True, warped=True, family="log", trend=LinearTrend()),
    GradientForm("matern52", trend=LinearTrend(), rotation=ROTATION),
]
every_form = pytest.mark.parametrize("form", FORMS, ids=lambda form: form.name)
SPANS = np.array([1.0, 20.0, 0.01, 5.0])
WEIGHTS = np.array([1.4, -0.9, 0.6, 1.1])


def wave(x):
    """A function of four inputs with very different ranges, and its gradient."""
    u = x / SPANS
    along = u @ WEIGHTS
    y = np.sin(1.5 * along) + u[:, 0] * u[:, 1] + u[:, 3]
    slopes = 1.5 * np.cos(1.5 * along)[:, None] * WEIGHTS
    slopes += np.column_stack([u[:, 1], u[:, 0], 0 * y, 1 + 0 * y])
    return y, slopes / SPANS


X = doebench.generate("sobol", 16, 4, seed=1, scramble=True) * SPANS
TEST_X = np.random.default_rng(0).random((400, 4)) * SPANS


def error_of(model):
    return rrse(wave(TEST_X)[0], model.predict(TEST_X))


@pytest.fixture(scope="module")
def without():
    return Emulator().fit(X, wave(X)[0])


@pytest.fixture(scope="module")
def enhanced():
    y, gradients = wave(X)
    with warnings.catch_warnings(action="error"):
        return Emulator().fit(X, y, gradients=gradients)


def example(form, log_nugget=-4.0):
    rng = np.random.default_rng(1)
    x = rng.random((7, 3))
    y = np.exp(np.sin(3 * x).sum(axis=1))
    gradients = y[:, None] * 3 * np.cos(3 * x)
    gradients[2, 1] = np.nan
    named = Hyperparameters(np.zeros(1), log_nugget, power=0.4, log_slope_nuggets=np.full(1, log_nugget))
    parameters = form.pack(named, 3)
    parameters += rng.normal(0, 0.3, len(parameters))
    return parameters, TrainingData(x, y, np.ones(7, dtype=int), gradients=gradients)


@every_form
def test_the_losss_gradient_is_that_of_finite_differences(form):
    parameters, data = example(form)

    def loss(at):
        return SearchedGradientMember(form, at, data).loss

    numeric = [(loss(parameters + step) - loss(parameters - step)) / 2e-5 for step in 1e-5 * np.eye(len(parameters))]
    assert SearchedGradientMember(form, parameters, data).loss_gradient() == pytest.approx(numeric, rel=2e-3, abs=2e-3)


@every_form
def test_without_noise_a_member_has_the_given_values_and_slopes(form):
    parameters, data = example(form, log_nugget=-22)
    member = GradientMember(form, parameters, data)

    def predict(x):
        return member.prediction(member.latent_mean(x))[0]

    slopes = np.column_stack([(predict(data.x + step) - predict(data.x - step)) / 2e-5 for step in 1e-5 * np.eye(3)])
    # A rotated axis needs all of a run's derivatives.
    is_observed = np.isfinite(data.gradients) & (np.arange(7) != 2)[:, None]
    assert predict(data.x) == pytest.approx(data.y, rel=1e-4)
    assert slopes[is_observed] == pytest.approx(data.gradients[is_observed], rel=2e-3, abs=2e-3)


def test_leaving_a_run_out_leaves_its_gradient_out_too():
    form = FORMS[2]
    parameters, data = example(form)
    member = GradientMember(form, parameters, data)
    means, _ = member.output(member.leave_one_out()[0])
    for k in range(7):
        others = GradientMember(form, parameters, data.rows(np.delete(np.arange(7), k)))
        assert means[k] == pytest.approx(others.output(others.latent_mean(data.x[[k]]))[0][0], rel=1e-5)


def test_gradients_cut_the_error_and_the_bands_still_hold(enhanced, without):
    low, high = enhanced.interval(TEST_X, 0.95)
    truth, _ = wave(TEST_X)
    assert error_of(enhanced) < error_of(without) / 2
    assert np.mean((low <= truth) & (truth <= high)) > 0.9
    assert enhanced.gradient_faults_ == []


def test_inputs_that_only_tilt_the_output_do_not_hide_the_few_that_bend_it():
    x, test_x = np.split(np.random.default_rng(4).random((316, 14)), [16])
    tilts = np.linspace(1, 3, 14)

    def tilted(u):
        return u @ tilts + 3 * np.sin(5 * u[:, 0]) + 9 * (u[:, 1] - u[:, 2]) ** 2

    gradients = np.column_stack([(tilted(x + step) - tilted(x - step)) / 2e-6 for step in 1e-6 * np.eye(14)])
    model = Emulator().fit(x, tilted(x), gradients=gradients)
    assert rrse(tilted(test_x), model.predict(test_x)) < 0.02


def test_a_fit_comes_back_from_what_was_found_and_from_a_pickle(enhanced):
    y, gradients = wave(X)
    again = Emulator().fit(X, y, found=json.loads(json.dumps(enhanced.found_)), gradients=gradients)
    for model in (again, pickle.loads(pickle.dumps(enhanced))):
        assert model.predict(TEST_X) == pytest.approx(enhanced.predict(TEST_X), abs=1e-9)


def test_unknown_gradients_are_none_at_all(without):
    model = Emulator().fit(X, wave(X)[0], gradients=np.full(X.shape, np.nan))
    assert np.array_equal(model.predict(TEST_X), without.predict(TEST_X))


def test_noisy_and_partly_missing_gradients_still_help(without):
    y, gradients = wave(X)
    rng = np.random.default_rng(5)
    gradients += 0.1 * gradients.std(axis=0) * rng.standard_normal(X.shape)
    gradients[rng.random(X.shape) < 0.2] = np.nan
    assert error_of(Emulator().fit(X, y, gradients=gradients)) < 0.6 * error_of(without)


MISTAKES = {
    "all signs": (lambda g: -g, "by every input seem to have the wrong sign"),
    "one sign": (lambda g: g * [-1, 1, 1, 1], "by a seem to have the wrong sign"),
    "one unit": (lambda g: g * [1, 1, 1, 1000], "by d seem to be in another unit"),
    "a radius for a diameter": (lambda g: g * [2, 1, 1, 1], r"by a seem to be in another unit: times about 0\.[45]"),
    "zeros for unknowns": (lambda g: g * [1, 0, 1, 1], "by b are exactly 0"),
    "shuffled columns": (lambda g: g[:, [1, 3, 0, 2]], "wrong column order"),
    "two columns": (lambda g: g[:, [3, 1, 2, 0]], "wrong column order: they match the values with (a as d|d as a)"),
    "all columns": (lambda g: g[:, ::-1], "wrong column order"),
    "one run": (lambda g: np.where(np.arange(16)[:, None] == 6, 50 * g, g), "in row 6 is far"),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_named_and_costs_no_more_than_doing_without(mistake, without):
    spoil, words = MISTAKES[mistake]
    y, gradients = wave(X)
    frame = pd.DataFrame(X, columns=list("abcd"))
    with pytest.warns(DesignWarning, match=words):
        model = Emulator().fit(frame, y, gradients=spoil(gradients))
    predicted = model.predict(pd.DataFrame(TEST_X, columns=list("abcd")))
    assert rrse(wave(TEST_X)[0], predicted) <= 1.1 * error_of(without)


@pytest.mark.parametrize("seed", range(6))
def test_gradients_in_a_wrong_unit_are_left_out_even_where_the_runs_do_not_resolve_the_output(seed):
    ridge = testfunctions.get("ridge-5")
    x = np.random.default_rng(seed).random((14, 5))
    with pytest.warns(DesignWarning, match="leaves those gradients out"):
        model = Emulator().fit(x, ridge.on_unit(x), gradients=1000 * ridge.gradient_on_unit(x))
    # The other three inputs have no effect, and zeros are right in any unit.
    assert {k for fault in model.gradient_faults_ if not fault.rows for k in fault.inputs} >= {0, 1}


def test_the_true_zeros_of_an_input_without_effect_are_kept():
    y, gradients = wave(X)
    x = np.column_stack([X, np.random.default_rng(2).random(16)])
    assert Emulator().fit(x, y, gradients=np.column_stack([gradients, 0 * y])).gradient_faults_ == []


@pytest.mark.parametrize(
    ("gradients", "words"),
    [
        (np.zeros((16, 3)), r"shape \(16, 4\)"),
        (np.zeros((4, 16)), r"shape \(16, 4\)"),
        (np.full((16, 4), np.inf), "must be finite"),
        (np.full((16, 4), "steep"), "must hold numbers"),
        (np.full((16, 4), 1j), "y is real"),
    ],
)
def test_gradients_that_do_not_fit_the_runs_are_refused(gradients, words):
    with pytest.raises(DesignError, match=words):
        Emulator().fit(X, wave(X)[0], gradients=gradients)
