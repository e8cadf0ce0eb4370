import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import linear_sum_assignment
from scipy.special import kv, lambertw

import specre_widgets as sw
from specre_widgets._solve import solve
from tests.sources.relations import delay, delay_roots, lamb, landau

pytestmark = pytest.mark.filterwarnings("error")
SQUARE = {"re": (-3, 3), "im": (-3, 3)}


def assert_same(found, truth, within=1e-10):
    assert len(found) == len(truth)
    distance = abs(found[:, None] - np.array(truth, complex))
    assert distance[linear_sum_assignment(distance)].max(initial=0) < within


def roots(f, **box):
    return sw.nonlinear(lambda omega, _: f(omega), **box or SQUARE)(0)


def test_each_mode_of_a_delay_equation_is_a_branch_of_lambert_w():
    a = np.linspace(0.5, 3, 12)
    result = sw.sort(sw.nonlinear(delay, re=(-4, 1), im=(-15, 15)), a, growth="real")
    assert not result.uncertain.any()
    assert abs(result.values - lambertw(-a[:, None], [2, 1, 0, -1, -2, -3])).max() < 1e-10


def test_the_delay_equation_has_a_double_root():
    source = sw.nonlinear(delay, re=(-3, 1), im=(-2, 2))
    assert_same(source(1 / np.e), [-1, -1])
    (root,) = sw.sort(source, np.linspace(0.25, 0.6, 12)).double_roots
    assert (root.alpha, root.omega, root.order) == pytest.approx((1 / np.e, -1, 2), abs=1e-8)


def test_many_roots():
    box = {"re": (-7, 1), "im": (-300, 300)}
    assert_same(sw.nonlinear(delay, **box)(2), delay_roots(2, **box))


def test_landau_damping():
    assert_same(
        sw.nonlinear(landau, re=(0, 3), im=(-1, 0.2))(0.5), [1.4156618886 - 0.1533594669j], 1e-9
    )


def test_a_lamb_wave_has_zero_group_velocity():
    result = sw.sort(sw.nonlinear(lamb, re=(2, 3.2), im=(-0.2, 0.2)), np.linspace(0.6, 1.1, 9))
    (cusp,) = result.cusps
    assert (cusp.alpha, cusp.omega) == pytest.approx((0.8382882724, 2.7303070758), abs=1e-8)


def test_roots_enter_and_leave():
    alpha = np.linspace(0, 4, 21)
    source = sw.nonlinear(lambda w, a: np.sin(w - a), re=(0.5, 5), im=(-1, 1))
    truth = alpha[:, None] + np.pi * np.array([1, 0, -1])
    truth[(truth < 0.5) | (truth > 5)] = np.nan
    np.testing.assert_allclose(sw.sort(source, alpha).values.real, truth, atol=1e-10)


def test_roots_on_the_edge_and_in_a_corner():
    assert_same(roots(np.sin, re=(0, 3 * np.pi), im=(0, 1)), np.pi * np.arange(4))


@pytest.mark.parametrize("seed", range(24))
def test_zeros_among_poles(seed):
    rng = np.random.default_rng(seed)
    zeros, poles = (rng.normal(size=(rng.integers(1, 9), 2)) @ [1, 1j * (seed % 2)] for _ in "zp")
    zeros = np.append(zeros, [zeros[0] + 10.0 ** -rng.integers(1, 9), zeros[-1]][: seed % 3])
    poles = np.append(poles, zeros[0] - 1e-6 if seed % 4 == 0 else [])
    rate = 10 * rng.normal()
    found = roots(
        lambda w: np.prod(w - zeros) / np.prod(w - poles) * np.exp(rate * w), re=(-1, 1), im=(-1, 1)
    )
    assert_same(found, zeros[(abs(zeros.real) <= 1) & (abs(zeros.imag) <= 1)])


def test_zeros_and_poles_that_cancel_in_the_first_sums():
    assert_same(roots(lambda w: (w**8 - 1) / (w**8 + 1)), np.exp(0.25j * np.pi * np.arange(8)))


def test_a_triple_root_in_spite_of_cancellation():
    assert_same(roots(lambda w: w**3 - 3 * w**2 + 3 * w - 1), [1, 1, 1])


def test_a_noisy_function():
    rng = np.random.default_rng(0)
    assert_same(roots(lambda w: w**2 - 4 + 1e-8 * rng.normal()), [2, -2], 1e-7)


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        (lambda w: np.sqrt(w) + 1, []),
        (lambda w: np.sqrt(w) - 0.01 - 1j, [(0.01 + 1j) ** 2]),
        (lambda w: np.log(w) - 0.5, [np.exp(0.5)]),
        (lambda w: np.sqrt(w) * (w + 1), [-1]),
        (lambda w: np.sqrt(w - 0.1) * np.sqrt(w + 0.1) - 1, [np.sqrt(1.01)]),
    ],
)
def test_a_cut_gets_a_warning_and_no_false_root(f, truth):
    with pytest.warns(sw.NotAnalyticWarning, match="branch cut"):
        assert_same(roots(f), truth)


@pytest.mark.parametrize("box", [{"re": (0, 3), "im": (-1, 1)}, {"re": (-3, 3), "im": (0, 1)}])
def test_a_cut_that_stays_outside_is_no_fault(box):
    assert_same(roots(lambda w: np.sqrt(w) - 1, **box), [1])


def test_a_function_may_fail_outside():
    assert_same(roots(lambda w: w - 1 + 0 * math.log(w.real), re=(1e-3, 3), im=(-1, 1)), [1])


@pytest.mark.parametrize(("kind", "n"), [(np.asarray, 6), (scipy.sparse.csr_array, 120)])
def test_eigenvalues_and_vectors_of_a_matrix(kind, n):
    def matrix(s, a):
        return kind(a * stiffness + np.exp(-s) * np.eye(n) * s)

    stiffness = np.diag(np.arange(1.0, n + 1)) + np.eye(n, k=1)
    alpha = np.array([1.0, 1.05, 1.1])
    result = sw.sort(sw.nonlinear(matrix, re=(-1, 0), im=(-1, 1)), alpha, vectors=True)
    assert abs(result.values + lambertw(alpha[:, None] * [2, 1])).max() < 1e-10
    for s, vector in zip(result.values[-1], result.vectors[-1].T, strict=True):
        assert abs(matrix(s, 1.1) @ vector).max() < 1e-9


def test_a_repeated_eigenvalue_has_independent_vectors():
    source = sw.nonlinear(lambda w, a: np.diag([w - a, np.sin(w - a), 1]), re=(0, 2), im=(-1, 1))
    vectors = sw.sort(source, [0.5, 0.6, 0.7], vectors=True).vectors
    assert abs(np.linalg.det(vectors[:, :2])) == pytest.approx(1)


def test_the_modes_of_a_free_rod_lie_on_the_poles_of_its_dynamic_stiffness():
    def stiffness(omega, length):
        cosine = np.cos(omega * length)
        return omega / np.sin(omega * length) * np.array([[cosine, -1], [-1, cosine]])

    length = np.array([1, 1.01, 1.02])
    result = sw.sort(sw.nonlinear(stiffness, re=(1, 7), im=(-1, 1)), length, vectors=True)
    assert abs(result.values - np.pi * np.array([1, 2]) / length[:, None]).max() < 1e-10
    assert result.vectors[:, 0] / result.vectors[:, 1] == pytest.approx(np.tile([-1, 1], (3, 1)))


@pytest.mark.parametrize("offset", [0, 1e-9, 1e-6])
def test_a_root_of_a_matrix_passes_through_a_pole(offset):
    basis = np.random.default_rng(0).normal(size=(3, 3))
    found = roots(lambda w: basis * [w - 1 - offset, w / (w - 1), w + 2] @ basis.T)
    assert_same(found, [-2, 0, 1 + offset], 1e-12)
    assert_same(roots(lambda w: np.array([[w + 2, 1 / (w - 1)], [0, w]])), [-2, 0])


def test_workers_the_cache_and_keywords(tmp_path):
    a = np.linspace(1, 2, 5)
    source = sw.nonlinear(delay, re=(-2, 1), im=(-2, 2))
    with ProcessPoolExecutor(1) as pool:
        for lag in (1.0, 1.5, 1.0):
            result = sw.sort(partial(source, lag=lag), a, executor=pool, cache=tmp_path)
            assert abs(result.values[:, 0] - lambertw(-a * lag) / lag).max() < 1e-10
    upper = sw.nonlinear(delay, re=(-2, 1), im=(0, 2))
    assert sw.sort(partial(upper, lag=1.0), a, cache=tmp_path).values.shape == (5, 1)


@pytest.mark.parametrize(
    ("f", "box", "words"),
    [
        (delay, {"re": (1, 1), "im": (0, 1)}, "empty"),
        (delay, {"re": (0, 1), "im": (1, 0)}, "lower first"),
        (delay, {"re": (0, np.inf), "im": (0, 1)}, "finite"),
        (delay, {"re": (0, 1, 11), "im": (0, 1)}, "two real numbers"),
        (delay, {"re": (0, 1j), "im": (0, 1)}, "two real numbers"),
        ([1, 2], SQUARE, "needs a function"),
        (lambda w: w, SQUARE, "two arguments"),
        (lambda w, a: [w, a], SQUARE, "one square matrix"),
        (lambda w, a: None, SQUARE, "one square matrix"),
        (lambda w, a: abs(w) - 1, SQUARE, "not an analytic function"),
        (lambda w, a: 0, SQUARE, "zero or not finite"),
        (lambda w, a: np.exp(400 * w) - 2, {"re": (0, 3), "im": (0, 0.1)}, "overflows"),
        (lambda w, a: np.sin(600 * w), {"re": (0, 3), "im": (-0.1, 0.1)}, "too many roots"),
    ],
)
def test_bad_input(f, box, words):
    with pytest.raises(sw.InputError, match=words):
        sw.sort(sw.nonlinear(f, **box), [1, 2, 3])


def counting(f):
    calls = []
    return lambda *arguments, **keywords: calls.append(1) or f(*arguments, **keywords), calls


def lagging(s, speed):
    """A wing section in unsteady flow: Theodorsen's function has a cut for negative s."""
    lag = 1 / (1 + kv(0, s / speed) / kv(1, s / speed))
    circulation = 0.1 * speed * lag * np.outer([1, -0.3], [s, speed + 0.7 * s])
    return s * s * np.array([[1.05, 0.11], [0.11, 0.25]]) + np.diag([0.2, 0.25]) + circulation


@pytest.mark.parametrize(
    ("f", "re"),
    [(lagging, (-1, 0.5)), (lambda s, a: s * s + a + 0.1 * s * np.log(s), (-2, 1))],
)
def test_a_rectangle_may_end_on_a_cut_at_little_cost(f, re):
    (f, calls), found, costs = counting(f), [], []
    for floor in (0.06, 0.01, 0):
        calls.clear()
        found.append(sw.nonlinear(f, re=re, im=(floor, 1.5))(1.0))
        costs.append(len(calls))
        assert_same(found[-1], found[0])
    assert len(found[0])
    assert max(costs) <= 3 * costs[0]


def test_roots_in_line_with_a_cut_are_on_the_edge():
    def guided(w):
        return (np.sqrt(w - 1) * np.sqrt(w + 1) - 0.75) * (w + 2) ** 2 * (w - 0.3 - 1e-3j)

    assert_same(roots(guided, re=(-3, 3), im=(0, 1)), [1.25, -2, -2, 0.3 + 1e-3j], 1e-8)


def test_a_sort_with_no_root_says_so():
    source = sw.nonlinear(lambda w, a: w - 5 * a - 2, **SQUARE)
    assert np.isfinite(sw.sort(source, [0.0, 1, 2]).values).sum() == 1
    with pytest.warns(UserWarning, match=r"no root in re=\(-3, 3\)"):
        sw.sort(source, [1.0, 2, 3])


NEARBY = {
    "delay": (lambda w, a, k=0.0: w + a * np.exp(-(3 + k) * w), 0.4j),
    "double root": (lambda w, a, k=0.0: ((w - k) ** 2 - 1e-9 * k) * (w - 2j) * np.exp(a * w), 0.2),
    "poles": (lambda w, a, k=0.0: np.tan(2 * w) - (a + k) * w - 1, 0.7),
    "leaving": (lambda w, a, k=0.0: (w - 2.8 - k) * (w - a) * (w + 1j), 2.7),
    "arriving": (lambda w, a, k=0.0: (w - 3.2 + 3 * k) * (w - 2.2 - 0.1j) * (w + a), 2.1),
    "matrix": (lambda w, a, k=0.0: np.diag(np.arange(1, 30) + k) - w * np.eye(29) + a / 9, 1.2),
}


@pytest.mark.parametrize("kind", NEARBY)
def test_extra_solves_near_a_target_give_the_nearest_root_for_few_calls(kind):
    f, target = NEARBY[kind]
    counted, calls = counting(f)
    sampler = solve(sw.nonlinear(counted, **SQUARE), np.array([1.0])).sampler
    whole = len(calls)
    for step, k in enumerate(np.linspace(0, 0.35, 50)):
        found = sampler.varied({"k": k}, target).values(1.0)
        if step % 16 == 1:
            every = sw.nonlinear(f, **SQUARE)(1.0, k=k)
            assert abs(found[:, None] - every).min(1).max() < 1e-9
            assert abs(found - target).min() == pytest.approx(abs(every - target).min(), abs=1e-9)
    assert len(calls) < 3 * whole + 45 * 50


def test_the_root_at_a_target_is_found_after_a_long_jump():
    source = sw.nonlinear(lambda w, a: (w - 2) * (w + 2j) * (w - a), re=(-3, 3), im=(-3, 0.1))
    sampler = solve(source, np.array([-2.0])).sampler
    for alpha in (-2.1, 0.5, -1.0, 2.9):
        assert abs(sampler.varied({}, alpha).values(alpha) - alpha).min() < 1e-12
