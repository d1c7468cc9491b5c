"""Answers see a model through the posterior interface alone; and what the package offers to its users."""

import subprocess
import sys

import numpy as np
import pytest
from campaigns import box, campaign_of
from helpers import environment

from designs.surrogates import Emulator
from designs.surrogates.posterior import Posterior, posterior_of
from doebench import Model, answers, optimize, propagate, sensitivity
from doebench.answers.campaign_posterior import CampaignPosterior
from doebench.answers.population import sobol_points


class Exact(Posterior):
    """A model that is no emulator, and knows that its output is three times the first input."""

    def mean(self, x):
        return 3 * x[:, :1]

    def std(self, x):
        return np.zeros((len(x), 1))

    def interval(self, x, level, outputs=None):
        return self.mean(x), self.mean(x)

    def function_draws(self, anchors, count, rng):
        return lambda x, outputs, rough=False: np.repeat(self.mean(x)[:, None], 1 + count, axis=1)

    def varies(self, output):
        return True

    def unresolved_std(self, output):
        return 0.0

    def latent_processes(self, output, limit):
        return []


def test_any_posterior_can_stand_behind_the_answers(tmp_path, monkeypatch):
    monkeypatch.setattr("doebench.answers.campaign_posterior.posterior_of", lambda model: Exact())
    monkeypatch.setattr("doebench.answers.sobol_analysis._MOST_SAMPLE_SIZE", 1024)
    model = Model(campaign_of(tmp_path, box("ab"), lambda a, b: b, 20))
    assert sensitivity(model).effects["y"]["a"].first.value == pytest.approx(1, abs=0.01)
    assert propagate(model).outputs["y"].mean.value == pytest.approx(1.5, abs=0.01)
    assert optimize(model, maximize="y", subject_to="y <= 2").inputs["a"] == pytest.approx(2 / 3, abs=1e-3)


def test_outputs_come_by_name_and_in_the_users_units(tmp_path):
    problem = "[inputs]\na = {min = 1, max = 2}\n[outputs]\nplain = {}\nlogged = {log = true}"
    model = Model(campaign_of(tmp_path, problem, lambda a: {"plain": np.sin(3 * a), "logged": np.exp(np.cos(a))}, 8))
    posterior = CampaignPosterior(model)
    points = np.array([[1.2], [1.7]])
    x = posterior.space.for_model(points)
    backwards = ["logged", "plain"]
    predicted, _ = model.predict(points)
    assert posterior.predictor(backwards)(x)[:, 0] == pytest.approx(predicted[:, ::-1])
    assert np.array(posterior.interval(backwards, x, 0.95)) == pytest.approx(
        np.array(model.interval(points))[..., ::-1]
    )


def test_draws_pass_through_the_runs_and_have_the_models_deviation_between_them(monkeypatch):
    # With so many degrees of freedom, the draws are normal.
    monkeypatch.setattr("designs.surrogates.emulator.draws.FREEDOM", 1e6)
    runs = sobol_points(14, 2, 0)
    x = sobol_points(50, 2, 1)
    model = Emulator().fit(runs, np.sin(5 * runs[:, 0]) * np.cos(3 * runs[:, 1]))
    mean, std = model.predict(x, return_std=True)
    functions = posterior_of(model).function_draws(x, 3000, np.random.default_rng(0))

    def draws_at(points):
        return functions(points, [0])[:, 1:, 0]

    assert functions(x, [0])[:, 0, 0] == pytest.approx(mean)
    assert np.median(draws_at(x).std(axis=1) / std) == pytest.approx(1, abs=0.15)
    assert draws_at(runs).std(axis=1).max() < 0.05 * std.mean()
    assert np.corrcoef(draws_at(x)[0], draws_at(x[:1] + 1e-3)[0])[0, 1] > 0.99


def test_the_package_offers_the_classes_of_results_and_hides_none_of_its_modules():
    assert {"Sensitivity", "Propagation", "Optimum", "Validation", "Estimate"} <= set(answers.__all__)
    assert all(isinstance(getattr(answers, name), type) for name in answers.__all__)
    assert answers.sensitivity.sensitivity is sensitivity


def test_the_package_loads_late():
    code = "import sys, doebench.answers; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], env=environment(), text=True).strip() == "False"


def test_warnings_keep_their_released_name():
    answer = answers.Validation({}, doubts=["too few runs"])
    assert answer.doubts is answer.warnings
    assert answer.needs_runs
    answer.doubts = []
    assert not answer.needs_runs
