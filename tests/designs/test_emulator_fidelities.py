"""The emulator with runs of cheaper fidelities."""

import json

import numpy as np
import pytest

import doebench
from designs.surrogates.emulator.level_member import LevelMember
from designs.surrogates.error_measures import rrse
from doebench import DesignError
from doebench.surrogates import Emulator

TEST_X = np.random.default_rng(0).random((500, 2))
FINE_X = doebench.generate("lhs", 8, 2, seed=1)
COARSE_X = doebench.generate("sobol", 40, 2, seed=2, scramble=True)


def fine(x):
    return np.sin(7 * x[:, 0]) * np.cos(4 * x[:, 1]) + x[:, 1]


def fitted(coarse, **more):
    x = np.vstack([FINE_X, COARSE_X])
    y = np.append(fine(FINE_X), coarse(COARSE_X))
    return Emulator().fit(x, y, fidelity=[1] * 8 + [0] * 40, **more)


def error_of(model):
    return rrse(fine(TEST_X), model.predict(TEST_X))


@pytest.fixture(scope="module")
def alone():
    return Emulator().fit(FINE_X, fine(FINE_X))


def biased(x):
    return 0.8 * fine(x) + 0.3 * x[:, 0] - 1


@pytest.fixture(scope="module")
def linear():
    return fitted(biased)


def test_a_level_in_another_unit_and_with_the_other_sign_serves_too(alone):
    assert error_of(fitted(lambda x: 1e6 - 3000 * fine(x))) < error_of(alone) / 3


@pytest.fixture(scope="module")
def curved():
    """The finest level is the cosine of the coarse one, so that the two hardly correlate."""
    x = np.vstack([doebench.generate("lhs", 14, 2, seed=1), COARSE_X])
    y = np.append(np.cos(2 * fine(x[:14]) - 1), fine(COARSE_X))
    return Emulator().fit(x, y, fidelity=[1] * 14 + [0] * 40)


def test_a_relation_that_is_not_linear_is_learnt(curved):
    truth = np.cos(2 * fine(TEST_X) - 1)
    assert abs(np.corrcoef(truth, fine(TEST_X))[0, 1]) < 0.3
    assert rrse(truth, curved.predict(TEST_X)) < 0.3


def bowl(x, shift=0.0):
    return (x[:, 0] + 2 * x[:, 1] - 1 - shift) ** 2 + (1 + 9 * shift) * x[:, 0] ** 4 - 3 * shift * x[:, 1] ** 3


def power_law(x, shift=0.0):
    return (0.1 + x[:, 0]) ** (2 + shift) / (0.2 + x[:, 1]) ** (3 - 2 * shift)


@pytest.fixture(scope="module", params=[bowl, power_law])
def inheriting(request):
    """The cheap level has the fine one's formula, with other constants."""
    formula = request.param
    fine_x = doebench.generate("lhs", 12 if formula is bowl else 6, 2, seed=1)
    y = np.append(formula(fine_x), formula(COARSE_X, shift=0.3))
    model = Emulator().fit(np.vstack([fine_x, COARSE_X]), y, fidelity=[1] * len(fine_x) + [0] * 40)
    return model, formula, fine_x


def test_a_level_with_the_same_structure_passes_it_on(inheriting):
    model, formula, fine_x = inheriting
    of_fine_runs = rrse(formula(TEST_X), Emulator().fit(fine_x, formula(fine_x)).predict(TEST_X))
    assert rrse(formula(TEST_X), model.predict(TEST_X)) < of_fine_runs / 4
    assert any(name.startswith("inherited") for name in model.members_[0])


def test_an_inherited_structure_comes_back_from_what_was_found(inheriting):
    model, formula, fine_x = inheriting
    y = np.append(formula(fine_x), formula(COARSE_X, shift=0.3))
    levels = [1] * len(fine_x) + [0] * 40
    again = Emulator().fit(
        np.vstack([fine_x, COARSE_X]), y, fidelity=levels, found=json.loads(json.dumps(model.found_))
    )
    assert again.predict(TEST_X) == pytest.approx(model.predict(TEST_X), rel=1e-7, abs=1e-7)


def test_nested_runs_do_not_hide_the_coarser_models_error():
    x = np.vstack([COARSE_X, COARSE_X[:12]])
    model = Emulator().fit(x, np.append(2 * fine(COARSE_X) + 1, fine(x[40:])), fidelity=[0] * 40 + [1] * 12)
    _, of_coarse = Emulator().fit(COARSE_X, fine(COARSE_X)).predict(TEST_X, return_std=True)
    assert model.predict(TEST_X, return_std=True)[1].mean() > of_coarse.mean() / 2


def test_a_peak_that_the_cheap_level_knows_of_is_no_wild_run():
    def peaked(x):
        return x[:, 0] + 0.3 * x[:, 1] + 3 * np.exp(-60 * np.square(x - [0.3, 0.7]).sum(axis=1))

    fine_x = doebench.generate("sobol", 40, 2, seed=4, scramble=True)
    fine_x = np.vstack([[0.3, 0.7], fine_x[np.linalg.norm(fine_x - [0.3, 0.7], axis=1) > 0.33]])
    coarse_x = doebench.generate("factorial", 144, 2)
    with pytest.warns(doebench.DesignWarning, match="leaves out row 0"):
        Emulator().fit(fine_x, peaked(fine_x))
    y = np.append(peaked(fine_x), peaked(coarse_x) - 0.2)
    assert Emulator().fit(np.vstack([fine_x, coarse_x]), y, fidelity=[1] * len(fine_x) + [0] * 144).suspects_ == []


def test_a_biased_level_cuts_the_error_and_the_bands_hold(linear, alone):
    low, high = linear.interval(TEST_X, 0.95)
    assert error_of(linear) < error_of(alone) / 5
    assert np.mean((low <= fine(TEST_X)) & (fine(TEST_X) <= high)) > 0.9
    assert linear.predict(FINE_X) == pytest.approx(fine(FINE_X), abs=0.01)
    assert linear.coarser_weights_[0] > 0.9


def test_a_misleading_level_does_little_harm(alone):
    assert error_of(fitted(lambda x: np.cos(9 * x[:, 1] + 3 * x[:, 0]))) <= 1.15 * error_of(alone)


def test_a_level_that_never_varies_is_ignored(alone):
    assert fitted(lambda x: 0 * x[:, 0] + 3).predict(TEST_X) == pytest.approx(alone.predict(TEST_X), abs=0.3)


def test_three_levels_with_any_numbers_and_in_any_order(alone):
    middle_x = doebench.generate("lhs", 16, 2, seed=3)
    x = np.vstack([COARSE_X, middle_x, FINE_X])
    y = np.concatenate([biased(COARSE_X), 0.95 * fine(middle_x) + 0.1 * middle_x[:, 1], fine(FINE_X)])
    levels = np.repeat([2, 5, 9], [40, 16, 8])
    order = np.random.default_rng(0).permutation(64)
    model = Emulator().fit(x[order], y[order], fidelity=levels[order])
    assert error_of(model) < error_of(alone) / 5
    assert rrse(y[order], model.leave_one_out()) < 0.2
    shares = model.variance_shares(TEST_X)
    assert (np.diff(shares, axis=1) >= -1e-9).all() and (shares[:, -1] == 1).all()


def test_a_cheap_run_removes_less_where_there_is_one_already(linear):
    def removable(x):
        return np.mean(linear.variance_shares(x)[:, 0] * linear.predict(x, return_std=True)[1] ** 2)

    assert removable(COARSE_X) < removable(TEST_X)


def test_one_level_is_no_fidelity_at_all(alone):
    model = Emulator().fit(FINE_X, fine(FINE_X), fidelity=[3] * 8)
    assert np.array_equal(model.predict(TEST_X), alone.predict(TEST_X))


def test_a_fit_comes_back_from_what_was_found(linear):
    again = fitted(biased, found=json.loads(json.dumps(linear.found_)))
    assert again.predict(TEST_X) == pytest.approx(linear.predict(TEST_X), abs=1e-9)


def test_the_losss_gradient_is_that_of_finite_differences(linear, curved, inheriting):
    models = (linear, curved, inheriting[0])
    members = [member for model in models for member in model.fits_[0].members if isinstance(member, LevelMember)]
    assert members
    for member in members:
        at = member.parameters + np.random.default_rng(0).normal(0, 0.3, len(member.parameters))
        # A nearly exact relation leaves the loss too few digits for differences.
        at[-2:] = np.maximum(at[-2:], -6)

        def loss(parameters, member=member):
            return LevelMember(member.form, parameters, member.data).loss

        numeric = [(loss(at + step) - loss(at - step)) / 2e-4 for step in 1e-4 * np.eye(len(at))]
        found = LevelMember(member.form, at, member.data).loss_derivatives().gradient
        assert found == pytest.approx(numeric, rel=5e-3, abs=5e-3)


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        ([0, 1], "for each of the 8 runs"),
        ([0.5] * 8, "row 0 has 0.5"),
        ([-1] + [0] * 7, "row 0 has -1"),
        (["fine"] * 8, "a whole number"),
        ([0] * 7 + [1], "only one point"),
    ],
)
def test_fidelities_that_cannot_be_meant_are_refused(levels, words):
    with pytest.raises(DesignError, match=words):
        Emulator().fit(FINE_X, fine(FINE_X), fidelity=levels)
