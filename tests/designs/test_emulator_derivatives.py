"""The emulator's derivatives against finite differences, and its quick sums against the plain formulas."""

import json
from dataclasses import replace

import numpy as np
import pytest

from designs.surrogates.emulator.correlation_matrix import CorrelationMatrix
from designs.surrogates.emulator.forms import Form, Hyperparameters
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.member_derivatives import loss_derivatives
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.trends import ChaosTrend, LinearTrend, NetworkTrend
from designs.surrogates.legendre import Expansion
from designs.surrogates.perceptron import Perceptron

FORMS = [
    Form("gaussian", additive=True, warped=True, family="box-cox"),
    Form("matern32", additive=True, warped=True),
    Form("matern52", additive=True, family="log"),
    # This kernel has no compiled form.
    Form("inverse-multiquadric", additive=True, warped=True),
    Form("matern52", warped=True, family="box-cox"),
    Form("matern52", has_ridge=True, family="box-cox"),
    Form("gaussian"),
    Form("matern52", additive=True, warped=True, has_ridge=True, trend=LinearTrend()),
    Form("inverse-multiquadric", additive=True, warped=True, has_ridge=True, trend=LinearTrend()),
    Form("matern32", warped=True, has_ridge=True, family="box-cox", trend=LinearTrend()),
    Form("matern52", trend=ChaosTrend(Expansion(np.array([[1, 0, 0], [2, 0, 3]]), np.array([1.0, -0.5])))),
    Form("matern52", trend=NetworkTrend((Perceptron.random((3, 4, 1), np.random.default_rng(0)),))),
]
every_form = pytest.mark.parametrize("form", FORMS, ids=lambda form: form.name)


def example(form, noise="none"):
    """Random hyperparameters, and runs at nine points in three inputs."""
    rng = np.random.default_rng(1)
    x = rng.random((9, 3))
    counts = rng.integers(1, 4, 9) if noise == "replicates" else np.ones(9, dtype=int)
    y = np.exp(np.repeat(np.sin(3 * x).sum(axis=1), counts) + 0.1 * rng.standard_normal(counts.sum()))
    parameters = form.pack(Hyperparameters(log_theta=np.zeros(3), log_nugget=-3), 3)
    parameters += rng.normal(0, 0.5, len(parameters))
    return parameters, TrainingData(x, y, counts, rng.random(9) if noise == "known" else None)


def differences(f, at):
    return np.array([(f(at + step) - f(at - step)) / 2e-6 for step in 1e-6 * np.eye(len(at))])


@every_form
def test_the_contractions_are_those_of_the_matrixs_derivatives(form):
    parameters, data = example(form)
    covariance = form.covariance(parameters, 3)
    explicit = covariance.derivatives(data.x)
    numeric = differences(lambda at: form.covariance(at, 3).between(data.x, data.x), parameters)
    assert explicit == pytest.approx(numeric[: len(explicit)], abs=1e-8)

    correlations = CorrelationMatrix(covariance, data.x)
    assert np.tril(correlations.matrix) == pytest.approx(np.tril(covariance.between(data.x, data.x)))
    rng = np.random.default_rng(2)
    weights = rng.random(9)
    precision = np.cov(rng.random((9, 20)))
    traces, products = correlations.contractions(precision, weights)
    assert traces == pytest.approx((explicit * precision).sum(axis=(1, 2)))
    assert products == pytest.approx(explicit @ weights)


@pytest.mark.parametrize("noise", ["none", "replicates", "known"])
@every_form
def test_the_gradient_of_the_loss_equals_finite_differences(form, noise):
    if noise == "known" and form.family == "box-cox":
        form = replace(form, family="log")
    parameters, data = example(form, noise)
    member = Member(form, parameters, data)
    contractions = CorrelationMatrix(member.covariance, data.x).contractions(member.precision, member.weights)
    gradient, hessian = loss_derivatives(member, contractions)
    assert gradient == pytest.approx(differences(lambda at: Member(form, at, data).loss, parameters), abs=1e-5)
    assert np.linalg.eigvalsh(hessian).min() > -1e-9


@every_form
def test_leaving_out_equals_a_fit_without_the_point(form):
    form = replace(form, family="none")
    parameters, data = example(form)
    member = Member(form, parameters, data)
    latent, _ = member.leave_one_out()
    left_out, _ = member.output(latent)
    without_first = Member(form, parameters, data.rows(np.arange(1, 9)))
    refitted, _ = without_first.output(without_first.latent_mean(data.x[:1]))
    assert left_out[0] == pytest.approx(refitted[0])


@every_form
def test_the_gradient_by_the_inputs_equals_finite_differences(form):
    parameters, data = example(form)
    member = Member(form, parameters, data)
    at = np.array([0.3, 0.9, 1.1])
    numeric = differences(lambda point: member.latent_mean(point[None])[0], at)
    assert member.covariance.gradient(at[None], data.x, member.weights)[0] == pytest.approx(numeric, abs=1e-6)


@every_form
def test_a_form_comes_back_from_its_description(form):
    parameters, data = example(form)
    again = Form.from_description(json.loads(json.dumps(form.describe())))
    assert Member(again, parameters, data).loss == Member(form, parameters, data).loss
