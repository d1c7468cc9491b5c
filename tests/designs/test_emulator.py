"""What the emulator promises, on functions with known answers."""

import json

import numpy as np
import pytest
from scipy.optimize import minimize

import designs
from designs import DesignError
from designs.surrogates import Auto, Emulator, Kriging, Rbf, rrse
from designs.surrogates.emulator.transforms import Transform

RNG = np.random.default_rng


def points(n, d, seed=0):
    return designs.generate("sobol", n, d, seed, scramble=True)


def cutoff(x):
    """Four decades."""
    return 1e3 / ((0.01 + x[:, 0]) * (0.01 + x[:, 1])) * (1 + 0.3 * np.sin(3 * x[:, 2]))


@pytest.mark.parametrize("sign", [1, -1])
def test_it_learns_the_logarithms_and_keeps_the_sign(sign):
    x = points(50, 3)
    test = RNG(0).random((500, 3))
    model = Emulator().fit(x, sign * cutoff(x))
    truth = sign * cutoff(test)
    low, high = model.interval(test)
    assert np.median(np.abs(model.predict(test) / truth - 1)) < 0.01
    assert (sign * low > 0).all() and (sign * high > 0).all() and np.mean((low < truth) & (truth < high)) > 0.85


@pytest.mark.parametrize(
    ("f", "d", "most"),
    [
        pytest.param(lambda x: np.sin(5 * x).sum(axis=1), 8, 0.3, marks=pytest.mark.slow),
        (lambda x: np.sin(4 * x @ [1, -0.5, 0.8, 0.3]), 4, 0.4),
        (lambda x: np.abs(x - 0.4).prod(axis=1), 2, 0.7),
        (lambda x: 1.0 * (x[:, 0] + x[:, 1] ** 2 > 0.8), 2, 1.15),
    ],
    ids=["a sum", "a ridge", "kinks", "a cliff"],
)
def test_its_error_beside_krigings(f, d, most):
    x = points(60, d)
    test = RNG(0).random((1000, d))
    ours, plain = (rrse(f(test), model().fit(x, f(x)).predict(test)) for model in (Emulator, Kriging))
    assert ours < most * plain


@pytest.mark.slow
def test_auto_takes_the_emulator_where_it_is_best():
    x = points(30, 3)
    assert Auto().fit(x, cutoff(x)).members_[0].get("emulator", 0) > 0.5


@pytest.mark.parametrize("power", [-2, -0.5, 0, 1e-12, 0.5, 1, 3])
def test_the_inverse_transform_is_guarded(power):
    transform = Transform("box-cox", power, np.array([0.01, 1, 300]))
    z = np.linspace(-1, 1, 2001) ** 7 * 1e9
    y, slope = transform.inverse(z)
    assert transform.inverse(transform.forward(transform.y))[0] == pytest.approx(transform.y, rel=1e-5)
    assert np.isfinite(y).all() and (y > 0).all() and (np.diff(y) >= 0).all() and (slope >= 0).all()


@pytest.mark.parametrize("model", [Emulator, Kriging, Rbf])
@pytest.mark.parametrize("outputs", [1, 2, 12])
def test_the_gradient_is_that_of_the_predictions(model, outputs):
    x = points(25, 3) * [1, 10, 100]
    at = RNG(0).random((4, 3)) * [1.1, 10, 100]
    y = np.exp(np.sin(np.outer(x @ [3, 0.2, 0.03], np.linspace(1, 1.2, outputs))) * 2) + np.abs(x[:, :1] - 0.5)
    fitted = model().fit(x, y)
    numeric = np.stack(
        [(fitted.predict(at + h) - fitted.predict(at - h)) / (2 * h.sum()) for h in 1e-5 * np.diag([1, 10, 100])], -1
    )
    assert fitted.gradient(at) == pytest.approx(numeric, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("model", [Emulator, Kriging])
@pytest.mark.parametrize(
    ("n", "d"),
    [(20, 2), (60, 2), pytest.param(40, 3, marks=pytest.mark.slow), pytest.param(60, 5, marks=pytest.mark.slow)],
)
def test_scipys_default_minimiser_finds_a_quadratics_bottom(model, n, d):
    x = points(n, d)
    fitted = model().fit(x, ((x - 0.3) ** 2).sum(axis=1))
    assert minimize(lambda at: fitted.predict([at])[0], np.full(d, 0.8)).x == pytest.approx(0.3, abs=3e-3)


def test_noise_is_estimated_with_replicates_and_without():
    x = points(120, 2)
    test = RNG(0).random((500, 2))
    for at in (x, np.repeat(x[:30], 4, axis=0)):
        model = Emulator().fit(at, 5 + np.sin(4 * at[:, 0]) + at[:, 1] + 0.1 * RNG(1).standard_normal(120))
        assert model.noise_ == pytest.approx(0.1, rel=0.25)
        assert rrse(5 + np.sin(4 * test[:, 0]) + test[:, 1], model.predict(test)) < 0.08
    assert Emulator().fit(x, np.sin(4 * x[:, 0]) + x[:, 1]).noise_ < 1e-4


def test_known_noise_tells_good_runs_from_bad_ones():
    x = points(60, 1)
    test = RNG(0).random((200, 1))
    noise = np.where(np.arange(60) % 3, 1.0, 0.01)
    y = np.sin(6 * x[:, 0]) + noise * RNG(1).standard_normal(60)
    told = Emulator().fit(x, y, noise=noise)
    untold = Emulator().fit(x, y)
    mean, std = told.predict(test, return_std=True)
    truth = np.sin(6 * test[:, 0])
    assert rrse(truth, mean) < 0.2 * rrse(truth, untold.predict(test)) and np.mean(np.abs(mean - truth) < 3 * std) > 0.9
    for bad in (-1, noise[:5], "much"):
        with pytest.raises(DesignError, match="noise"):
            Emulator().fit(x, y, noise=bad)


@pytest.mark.parametrize(
    "form", [np.abs, lambda h: 20 * np.log10(np.abs(h)), lambda h: h], ids=["gain", "dB", "complex"]
)
def test_a_sweep_shares_a_basis(form):
    def sweep(x):
        return form((1 + x[:, :1]) / (1 + 1j * np.geomspace(1, 1e3, 41) / 10 ** (1 + x[:, 1:])))

    x = points(30, 2)
    test = RNG(0).random((100, 2))
    model = Emulator().fit(x, sweep(x))
    mean, std = model.predict(test, return_std=True)
    # From one design of 30 points to another, the error of the complex sweep ranges from 0.0003 to 0.0016.
    assert len(model.fits_) < 20 and rrse(sweep(test), mean) < 0.002
    assert np.mean(np.abs(mean - sweep(test)) < 2 * std) > 0.85 and rrse(sweep(x), model.leave_one_out()) < 0.02


def test_what_a_search_found_gives_the_same_model_again():
    x = points(30, 3)
    model = Emulator().fit(x, cutoff(x))
    again = Emulator().fit(x, cutoff(x), found=json.loads(json.dumps(model.found_)))
    assert np.array_equal(again.predict(x / 2), model.predict(x / 2))


def test_a_member_is_stored_and_named_as_campaign_files_have_it():
    form = {"kernel": "matern52", "additive": False, "warped": False, "tilted": True, "family": "box-cox"}
    # Two log θ, the ridge, the power and the log nugget; then the weight and the leverage.
    found = [[[form, [0.1, 0.2, 1.0, -1.0, 0.5, -20.0], 1.0, 0.25]]]
    x = points(10, 2)
    model = Emulator().fit(x, 1 + x.sum(axis=1), found=found)
    assert model.found_ == found
    assert model.members_ == [{"tilted-matern52": 1.0}]
    member = model.fits_[0].members[0]
    assert member.covariance.ridge.tolist() == [1, -1] and member.transform.power == 0.5


def test_a_declared_logarithm_needs_positive_runs():
    x = points(10, 1)
    assert Emulator(log=True).fit(x, np.exp(9 * x[:, 0])).predict([[0.5]]) == pytest.approx(np.exp(4.5), rel=1e-3)
    with pytest.raises(DesignError, match="Only a positive output"):
        Emulator(log=True).fit(x, x[:, 0] - 0.5)


def test_an_exact_member_predicts_far_beyond_the_largest_run():
    x = points(30, 2)
    model = Emulator().fit(0.9 * x, 10 ** (4.5 * x.sum(axis=1)))
    low, high = model.interval([[1, 1]])
    assert model.predict([[1, 1]]) == pytest.approx(1e10, rel=0.01) and low < 1.001e10 and high > 0.999e10


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 6))])
def test_a_cliff_in_a_positive_output_is_not_overshot(seed):
    x = designs.generate("lhs", 45, 2, seed)
    model = Emulator().fit(x, 1 + x[:, 0] + 5 * (x.sum(axis=1) > 1.1))
    assert model.predict(RNG(0).random((1000, 2))).max() < 12


def test_many_unrelated_outputs_do_not_spoil_each_other():
    def outputs(x):
        return np.column_stack([np.sin(np.arange(1, 9) * x[:, :1] + x[:, 1:]), 10 ** (6 * x.prod(axis=1))])

    x = points(50, 2)
    test = RNG(0).random((300, 2))
    predicted = Emulator().fit(x, outputs(x)).predict(test)
    assert ((predicted - outputs(test)).std(axis=0) < 0.01 * outputs(test).std(axis=0)).all()
    assert predicted[:, -1].min() > 0


def test_a_learnt_logarithm_holds_just_beyond_the_runs():
    x = 11 + 28 * points(30, 3)
    corners = np.array([[10.0, 10, 40], [40, 10, 10]])
    assert Emulator().fit(x, np.log(x) @ [1, 3, -2]).predict(corners) == pytest.approx(
        np.log(corners) @ [1, 3, -2], abs=1e-3
    )


def test_few_runs_do_not_carry_a_prediction_to_the_pole_of_their_transform():
    """These are deflections of the CalculiX beam. It bends by 14 at the point, and the runs favour a negative power."""
    x = [
        [0.2678, 0.7431, 0.3591, 0.8162],
        [0.7228, 0.8981, 0.5201, 0.208],
        [0.4972, 0.7643, 0.8528, 0.7439],
        [0.1077, 0.7408, 0.9445, 0.7328],
        [0.8417, 0.5458, 0.1364, 0.7539],
        [0.9621, 0.2733, 0.7617, 0.0865],
        [0.1614, 0.6577, 0.6332, 0.0823],
        [0.5929, 0.412, 0.3266, 0.593],
    ]
    y = [0.43128, 0.023321, 0.17723, 0.3296, 0.42974, 0.074504, 0.049149, 0.49143]
    assert 14 / 5 < Emulator().fit(x, y).predict([[0.311, 0.012, 0.446, 0.989]])[0] < 14 * 5
