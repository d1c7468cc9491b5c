from itertools import pairwise

import numpy as np
import pytest
from scipy.linalg import eigh

import designs
import testfunctions
from testfunctions import _frames, truss


@pytest.mark.parametrize("name", testfunctions.names())
def test_functions_are_vectorised_and_have_their_stated_mean(name):
    f = testfunctions.get(name)
    x = f.lower + designs.generate("sobol", 2**15 if f.mean is not None else 8, f.d, 1, scramble=True) * (
        f.upper - f.lower
    )
    y = f(x)
    assert np.isfinite(y).all()
    assert y[:3] == pytest.approx(np.array([f(point) for point in x[:3]]))
    if f.mean is not None:
        assert abs(y.mean() - f.mean) < 2e-3 * y.std()


def test_ackley_is_the_usual_function_at_twice_the_input():
    assert testfunctions.get("ackley")([[0, 0], [0.5, 0.5]]) == pytest.approx([0, 20 - 20 * np.exp(-0.2)], abs=1e-12)


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="Did you mean 'ackley'"):
        testfunctions.get("akley")
    with pytest.raises(ValueError, match=r"shape \(n, 2\)"):
        testfunctions.get("ackley")(np.zeros((4, 3)))


def test_published_extremes():
    assert testfunctions.get("peaks")([[-0.0093, 1.5814], [0.2283, -1.6255]]) == pytest.approx(
        [8.1062, -6.5511], abs=1e-4
    )
    assert testfunctions.get("shekel-4")([4, 4, 4, 4]) == pytest.approx(-10.5363, abs=1e-3)
    assert testfunctions.get("shekel-2")([3, 5]) == testfunctions.get("shekel-4")([3, 5, 4, 4])
    x = 2 * designs.generate("factorial", 401**2, 2) - 1
    noise = testfunctions.get("lna")(x)
    assert (noise.min(), noise.max(), x[noise.argmax(), 0]) == pytest.approx((0.69, 563, 0.25), rel=0.03)


def assembled(nodes, beams):
    stiffness, mass = np.zeros((2, 3 * len(nodes), 3 * len(nodes)))
    for a, b in beams:
        for matrix, block in zip((stiffness, mass), _frames.element(nodes[b] - nodes[a]), strict=True):
            _frames.add(matrix, block, a, b)
    return stiffness, mass


@pytest.mark.parametrize("angle", [0, 0.7])
def test_a_cantilevers_frequencies_follow_beam_theory(angle):
    nodes = np.linspace(0, 5, 21)[:, None] * [np.cos(angle), np.sin(angle)]
    stiffness, mass = assembled(nodes, pairwise(range(21)))
    omega = np.sqrt(eigh(stiffness[3:, 3:], mass[3:, 3:], eigvals_only=True))
    bending = np.array([1.875104, 4.694091, 7.854757]) ** 2 * np.sqrt(_frames.BENDING / _frames.MASS) / 25
    axial = np.pi / 10 * np.sqrt(_frames.AXIAL / _frames.MASS)
    assert omega[:3] == pytest.approx(bending, rel=1e-4)
    assert np.abs(omega / axial - 1).min() < 1e-3


def test_the_condensed_truss_equals_the_whole_model():
    nodes, shift = truss.NODES.copy(), np.array([0.3, -0.2])
    nodes[truss.MOVED] += shift
    halves = [half for k, (a, b) in enumerate(truss.BEAMS) for half in ((a, 22 + k), (22 + k, b))]
    stiffness, mass = assembled(np.vstack([nodes, nodes[truss.BEAMS].mean(axis=1)]), halves)
    force, energies = np.eye(len(mass))[3 * truss.DRIVEN + 1], []
    for hertz in truss.HERTZ:
        dynamic = stiffness * (1 + 1j * truss.LOSS_FACTOR) - (2 * np.pi * hertz) ** 2 * mass
        motion = np.linalg.solve(dynamic[6:, 6:], force[6:])
        energies.append((np.abs(motion[3 * truss.TIP - 6 :][:2]) ** 2).sum())
    assert len(truss.BEAMS) == 42
    assert truss.tip_energy(shift[None])[0] / np.mean(energies) == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "x", "value"),
    [
        ("branin", [np.pi, 2.275], 0.397887),
        ("branin", [9.42478, 2.475], 0.397887),
        ("hartmann-3", [0.114614, 0.555649, 0.852547], -3.86278),
        ("hartmann-6", [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573], -3.32237),
        ("gramacy", [-(0.5**0.5), 0], -((2 * np.e) ** -0.5)),
        ("shekel-five-4", [4, 4, 4, 4], -10.1532),
        ("two-humps", [-0.5], -8.5292),
        ("becker-lago", [0, -5], 25),
        ("eggholder", [512, 404.2319], -959.6407),
        ("himmelblau", [-0.270845, -0.923039], 181.617),
        ("drop-wave", [0, 0], -1),
        ("schwefel", [0, 420.9687], 418.9829),
        ("rosenbrock", [1, 1, 1, 0], 100),
        ("styblinski-tang", [-2.903534] * 4, -156.66466),
        ("goldstein-price", [0, -1], np.log(3)),
        ("goldstein-price", [1.2, 0.8], np.log(840)),
        ("camel", [0.0898, -0.7126], -1.031628),
        ("robot-arm", [0, np.pi / 2, 0, np.pi, 0.3, 0.5, 0.1, 0.2], 0.5),
        ("dette-pepelyshev", [0] * 8, 41),
        ("park", [1, 0, 0, 1], 4 * np.e),
        ("welch", [0] * 18 + [0.5, 0.5], 3.75),
        ("cantilever", [0.03, 0.5, 0.5] * 10, 50e3 * 5**3 / (3 * 200e9 * 0.03 * 0.5**3 / 12)),
        ("friedman", [1, 0.5, 0, 1, 1, *[0.3] * 5], 30),
    ],
)
def test_known_values(name, x, value):
    assert testfunctions.get(name)(x) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "indices", "tolerance"),
    [
        ("ishigami", [0.3139, 0.4424, 0], 0.002),
        ("piston", [0.04, 0.56, 0.32, 0.02, 0, 0, 0], 0.01),
        ("wing-weight", [0.12, 0, 0.22, 0, 0, 0, 0.14, 0.41, 0.085, 0], 0.01),
    ],
)
def test_first_order_sobol_indices_are_the_published_ones(name, indices, tolerance):
    f = testfunctions.get(name)
    a, b = np.hsplit(designs.generate("sobol", 2**14, 2 * f.d, 1, scramble=True), 2)
    y = f.on_unit(b) - f.on_unit(b).mean()
    found = [np.mean(y * (f.on_unit(np.where(np.arange(f.d) == k, b, a)) - f.on_unit(a))) / y.var() for k in range(f.d)]
    assert found == pytest.approx(indices, abs=tolerance)


def test_the_welded_beams_known_optimum_is_at_its_shear_limit():
    assert testfunctions.get("welded-beam")([8.2915, 0.2444, 6.2187]) == pytest.approx(13_600, rel=1e-3)


def test_the_torsion_frequency_is_the_lowest_eigenvalue():
    f = testfunctions.get("torsion")
    x = f.lower + np.random.default_rng(0).random(15) * (f.upper - f.lower)
    k = [shear * np.pi * d**4 / 32 / length for d, length, shear in x[:9].reshape(3, 3)]
    inertias = [density / 386.09 * np.pi * (d / 2) ** 4 * t / 2 for d, t, density in x[9:].reshape(2, 3)]
    lowest = eigh([[k[0] + k[1], -k[1]], [-k[1], k[1] + k[2]]], np.diag(inertias), eigvals_only=True)[0]
    assert f(x) == pytest.approx(lowest**0.5 / (2 * np.pi))


# From the package mf2 of van Rijn and Schmitt, at three tenths of each input's range: the fine and the coarse value.
TWO_LEVELS = {
    "bohachevsky": (12, 2.0172949),
    "booth": (650, 447.6),
    "borehole": (47.3974028, 37.7175791),
    "branin": (-77.4034395, -86.9390161),
    "camel": (1.50562133, -13.8492642),
    "currin": (10.8389294, 10.8194525),
    "forrester": (-0.0155767337, -7.00778837),
    "hartmann-3": (-0.698322874, -0.72497074),
    "hartmann-6": (-1.93228636, -1.62227306),
    "himmelblau": (137.2832, 168.998915),
    "paciorek": (-0.646572227, 1.06984651),
    "park-a": (4.46096115, 4.67279157),
    "park-b": (1.4260898, 0.711307766),
    "trid": (2410, 29362.5),
}


@pytest.mark.parametrize("name", TWO_LEVELS)
def test_the_pairs_of_fidelities_have_their_published_values(name):
    f = testfunctions.get(f"two-level-{name}")
    x = np.full(f.d, 0.3)
    assert (f.on_unit(x), f.at_level(0).on_unit(x)) == pytest.approx(TWO_LEVELS[name], rel=1e-7)


def test_a_gradient_is_by_the_unit_cube_even_on_its_faces():
    f = testfunctions.Function("saddle", lambda x, y: x**2 * y, [(-1, 1), (0, 4)], "my own")
    assert f.gradient_on_unit(np.array([[1.0, 0.5], [0.25, 0]])) == pytest.approx(np.array([[8, 4], [0, 1]]), abs=1e-4)


@pytest.mark.parametrize(
    ("name", "point", "fine", "coarse"),
    [
        ("6", [1, 0], 202, 101),
        ("7", [0, 0], 1, 1),
        ("beale", [3, 0.5], 0, 3.5),
        ("cheng-sandu", [0, 0], 1, 2),
        ("dette-pepelyshev", [0, 0, 0, 0, 0, 0, 0, 1], 41 + 8 * np.log(2), 41 + np.log(2)),
        ("exponentials", [0, 1, 1], 200 * np.exp(-2), 120 * np.exp(-2)),
        ("gramacy", [1, 0], np.exp(-1), np.exp(-1) + 0.1),
        ("gramacy-lee", [0.25], 2 + 0.75**4, 4 + 2 * 0.75**4),
        ("holsclaw", [np.pi / 2], np.pi / 20, np.pi / 10),
        ("lim", [0, 0], 50 / 6, 32 / 6),
        ("rosenbrock", [2] * 6, 2005, 20),
        ("santner", [1], 0, 0.75),
        ("styblinski-tang", [1, 1], -20, -30),
        ("wave", [0.35], 1.1225, 1),
    ],
)
def test_shis_pairs_at_points_that_can_be_worked_out_by_hand(name, point, fine, coarse):
    f = testfunctions.get(f"two-level-shi-{name}")
    assert (f([point])[0], f.at_level(0)([point])[0]) == pytest.approx((fine, coarse), abs=1e-12)


def test_the_plate_is_the_solution_of_its_difference_equations():
    positions = np.arange(1, 7) / 7
    second_difference = 49 * (2 * np.eye(6) - np.eye(6, k=1) - np.eye(6, k=-1))
    matrix = np.kron(second_difference, np.eye(6)) + 3 * np.kron(np.eye(6), second_difference) + 20 * np.eye(36)
    squares = np.add.outer((positions - 0.3) ** 2, (positions - 0.6) ** 2).ravel()
    temperatures = np.linalg.solve(matrix, np.exp(-squares / 0.02) / (0.02 * np.pi))
    coarse = testfunctions.get("two-level-plate").at_level(0)
    assert coarse([[0.3, 0.6, 0.1, 3, 20]])[0] == pytest.approx(temperatures.sum() / 49)
