"""The emulator's derivatives against differences, and its kernels against the plain formulas."""

import numpy as np
import pytest

from designs.surrogates.emulator.forms import Form
from designs.surrogates.emulator.member import Data, Member
from designs.surrogates.emulator.pairs import Pairs

FORMS = [
    Form("gaussian", additive=True, warped=True, family="box-cox"),
    Form("matern32", additive=True, warped=True),
    Form("matern52", additive=True, family="log"),
    Form("matern52", warped=True, family="box-cox"),
    Form("matern52", tilted=True, family="box-cox"),
    Form("gaussian"),
]


def example(form, noise="none"):
    rng = np.random.default_rng(1)
    x, counts = rng.random((9, 3)), rng.integers(1, 4, 9) if noise == "replicates" else np.ones(9, dtype=int)
    y = np.exp(np.repeat(np.sin(3 * x).sum(axis=1), counts) + 0.1 * rng.standard_normal(counts.sum()))
    vector = form.vector({"nugget": -3}, 3)
    return vector + rng.normal(0, 0.5, len(vector)), Data(x, y, counts, rng.random(9) if noise == "known" else None)


def differences(f, at):
    return np.array([(f(at + step) - f(at - step)) / 2e-6 for step in 1e-6 * np.eye(at.shape[-1])])


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_the_contractions_are_those_of_the_matrices_derivatives(form):
    vector, data = example(form)
    covariance, rng = form.covariance(vector, 3), np.random.default_rng(2)
    pairs, explicit = Pairs(covariance, data.x), covariance.derivatives(data.x)
    numeric = differences(lambda at: form.covariance(at, 3).between(data.x, data.x), vector)[: len(explicit)]
    assert explicit == pytest.approx(numeric, abs=1e-8)
    assert np.tril(pairs.matrix) == pytest.approx(np.tril(covariance.between(data.x, data.x)))
    weights, precision = rng.random(9), np.cov(rng.random((9, 20)))
    traces, pulls = pairs.contractions(precision, weights)
    assert traces == pytest.approx((explicit * precision).sum(axis=(1, 2))) and pulls == pytest.approx(
        explicit @ weights
    )


@pytest.mark.parametrize("noise", ["none", "replicates", "known"])
@pytest.mark.parametrize("form", FORMS, ids=str)
def test_the_posteriors_gradient_is_analytic(form, noise):
    if noise == "known" and form.family == "box-cox":
        form = Form(form.kernel, form.additive, form.warped, form.tilted, "log")
    vector, data = example(form, noise)
    member = Member(form, vector, data)
    slope, curvature = member.slope_and_curvature(
        *Pairs(member.covariance, data.x).contractions(member.precision, member.weights)
    )
    assert slope == pytest.approx(differences(lambda at: Member(form, at, data).loss, vector), abs=1e-5)
    assert np.linalg.eigvalsh(curvature).min() > -1e-9


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_leaving_out_equals_a_fit_without_the_point(form):
    form = Form(form.kernel, form.additive, form.warped, form.tilted)
    vector, data = example(form)
    member, without = Member(form, vector, data), Member(form, vector, data.rows(np.arange(1, 9)))
    assert member.output(member.left_out()[0])[0][0] == pytest.approx(
        without.output(without.latent(data.x[:1])[0])[0][0]
    )
