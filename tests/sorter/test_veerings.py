"""``gap=`` and ``follow="shape"`` give one answer, whatever the step."""

import numpy as np
import pytest
from scipy.linalg import expm

import specre_widgets as sw
from tests.benchmarks.truth import hide, jumble

from .test_crossings import assert_same_modes

STEPS = pytest.mark.parametrize("points", [10, 1000])


def lines(alpha):
    return np.array([0.1, -0.25, 0.3, -0.6]) + np.multiply.outer(alpha, [1, -1.2, 0.1, 0.2])


def coupled(alpha, coupling=0.002):
    """Straight lines, each crossing of which is avoided by twice the coupling."""
    return lines(alpha)[..., None] * np.eye(4) + coupling * (1 - np.eye(4))


def forms(points):
    alpha = np.linspace(-1, 1, points)
    stack = coupled(alpha)
    samples = jumble(np.linalg.eigvalsh(stack), 0)
    return alpha, {
        "function": coupled,
        "stack": stack,
        "pairs": np.linalg.eigh(stack),
        "samples": samples,
    }


def assert_straight(result, alpha):
    exact = lines(alpha)
    exact = exact[
        ..., np.abs(result.values.reshape(-1, 4)[0, :, None] - exact.reshape(-1, 4)[0]).argmin(1)
    ]
    assert np.abs(result.values - exact).max() < 0.01


@STEPS
@pytest.mark.parametrize("form", ["function", "stack", "pairs", "samples"])
def test_gap_passes_narrower_veerings_at_any_step(points, form):
    alpha, sources = forms(points)
    result = sw.sort(sources[form], alpha, gap=0.05)
    assert_straight(result, alpha)
    assert not result.uncertain.any()


@STEPS
@pytest.mark.parametrize("form", ["function", "stack", "pairs"])
def test_following_shapes_passes_veerings_at_any_step(points, form):
    alpha, sources = forms(points)
    result = sw.sort(sources[form], alpha).resort(follow="shape")
    assert_straight(result, alpha)
    assert not result.uncertain.any()


@STEPS
def test_a_wider_veering_is_followed_by_value_and_passed_by_shape(points):
    def matrix(a):
        return np.array([[a - 0.03, 0.1], [0.1, 0.03 - a]])

    alpha = np.linspace(-1, 1, points)
    level = np.hypot(alpha - 0.03, 0.1)
    result = sw.sort(matrix, alpha, gap=0.15)
    assert np.allclose(result.values[:, 1], level)
    for options in ({"gap": 0.25}, {"gap": None, "follow": "shape"}):
        assert np.allclose(result.resort(**options).values[:, 0], level * np.sign(alpha - 0.03))
    assert np.allclose(result.resort(gap=None).values[:, 1], level)


@STEPS
def test_modes_that_only_come_near_are_left_alone(points):
    alpha = np.linspace(-1, 1, points)
    near = (0.005 + (alpha[:, None] - 0.03) ** 2) * [-1, 1]
    damped = (alpha[:, None] + 0.005j) * [-1, 1]
    for exact in (near, damped):
        values = sw.sort(jumble(exact, 0), alpha, gap=0.05).values
        assert np.allclose(np.sort(values.T, axis=0)[:, 0], np.sort(exact[0]))
        assert np.allclose(values[:, np.abs(values[0] - exact[0, 0]).argmin()], exact[:, 0])
    uncoupled = hide(lambda a: np.diag((0.005 + abs(a - 0.03)) * np.array([-1, 1])), 2, 0)
    assert (sw.sort(uncoupled, alpha, gap=0.05).values[:, 0].real < 0).all()


@pytest.mark.parametrize("points", [10, 400])
def test_three_modes_pass_through_one_veering(points):
    alpha, slopes = np.linspace(-1, 1, points), np.array([1, 0, -1])
    stack = alpha[:, None, None] * np.diag(slopes) + 0.003 * (1 - np.eye(3))
    for source, options in (
        (np.linalg.eigvalsh(stack), {"gap": 0.05}),
        (stack, {"follow": "shape"}),
    ):
        assert np.allclose(sw.sort(source, alpha, **options).values[-1], slopes, atol=1e-3)


@pytest.mark.parametrize("sweep", ["horizontal", "vertical"])
@pytest.mark.parametrize("options", [{"gap": 0.05}, {"follow": "shape"}], ids=str)
@pytest.mark.parametrize("height", [0.3, 0.003])
def test_on_a_grid(sweep, options, height):
    alpha = sw.grid(re=(-1, 1, 24), im=(-height, height, 7))
    assert_straight(sw.sort(coupled, alpha, sweep=sweep, start=-1, **options), alpha)


def test_a_followed_mode_is_passed_on_to_sheets_that_were_not_followed():
    alpha = np.linspace(-1, 1, 10)
    result = sw.sort(coupled, alpha, modes=1).resort(gap=0.05)
    assert np.allclose(result.values[:, 0], lines(alpha)[:, 0], atol=0.01)
    assert not result.uncertain.any()


def test_a_loaded_result_keeps_its_solved_links_and_takes_a_gap(tmp_path):
    alpha = np.linspace(-1, 1, 57)
    result = sw.sort(lambda a: np.linalg.eigvalsh(coupled(a)), alpha)
    result.save(tmp_path / "levels.npz")
    loaded = sw.load(tmp_path / "levels.npz")
    assert np.array_equal(loaded.resort(gap=1e-6).values, result.values)
    assert_straight(loaded.resort(gap=0.05), alpha)


def test_following_shapes_needs_shapes():
    alpha, sources = forms(10)
    for source in (sources["samples"], lambda a: np.linalg.eigvalsh(coupled(a))):
        with pytest.raises(sw.InputError, match="needs mode shapes"):
            sw.sort(source, alpha, follow="shape")


@pytest.mark.parametrize("seed", [107, 1, 2])
def test_a_tangle_of_veerings_in_one_step_is_undone_from_the_narrowest(seed):
    rng, alpha = np.random.default_rng(seed), np.linspace(-1, 1, 10)
    slopes, levels = np.linspace(-1, 1, 5) + 0.1 * rng.normal(size=5), 0.4 * rng.normal(size=5)
    coupling = 1e-3 * rng.normal(size=(5, 5))
    result = sw.sort(lambda a: np.diag(levels + slopes * a) + coupling + coupling.T, alpha)
    for options in ({"gap": 0.03}, {"follow": "shape"}):
        assert_same_modes(result.resort(**options), levels + np.outer(alpha, slopes), atol=0.02)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("points", [10, 300])
def test_four_modes_pass_through_a_knot_of_veerings(points, seed):
    rng, alpha = np.random.default_rng(seed), np.linspace(-1, 1, points)
    lines = np.outer(alpha, [1.1, 0.4, -0.3, -1]) + 0.004 * rng.standard_normal(4)
    coupling = np.triu(0.003 * rng.standard_normal((4, 4)), 1)
    stack = lines[:, None] * np.eye(4) + coupling + coupling.T
    for source, options in (
        (np.linalg.eigvalsh(stack), {"gap": 0.05}),
        (stack, {"follow": "shape"}),
    ):
        assert np.allclose(sw.sort(source, alpha, **options).values[-1], lines[-1], atol=1e-3)


def test_a_wide_veering_is_not_passed_for_being_crossed_by_a_third_mode():
    alpha = np.linspace(-1, 1, 8)
    stack = np.array([[[a, 0.05, 0], [0.05, -a, 0], [0, 0, 3 * a]] for a in alpha])
    values = sw.sort(stack, alpha, gap=0.02).values
    assert np.allclose(values[:, 1:], np.hypot(alpha, 0.05)[:, None] * [-1, 1])


def turned(stack, alpha, degrees):
    """The same matrices in a basis that turns about a skew axis, by so much a step."""
    spin = np.triu(np.ones(stack.shape[1:]), 1)
    spin = (spin - spin.T) / np.linalg.norm(spin - spin.T, 2)
    turns = np.array([expm(np.radians(degrees) * k * spin) for k in range(len(alpha))])
    return turns @ stack @ turns.mT


@pytest.mark.parametrize("degrees", [-4, 2, 4])
@pytest.mark.parametrize("coupling", [0.004, 0.1])
def test_a_turning_basis_hides_no_veering(coupling, degrees):
    alpha = np.linspace(-1, 1, 50)
    stack = turned(np.array([[[a, coupling], [coupling, -a]] for a in alpha]), alpha, degrees)
    result = sw.sort(stack, alpha, follow="shape")
    assert result.values[0, 0] < 0 < result.values[-1, 0]
    assert not result.doubts


@pytest.mark.parametrize("degrees", [2, 3, 5])
@pytest.mark.parametrize("nearest", [0.2, 2])
def test_a_turning_basis_is_no_veering(nearest, degrees):
    alpha = np.linspace(-1, 1, 50)
    levels = np.c_[-nearest - alpha**2, alpha**2, 4 + 0 * alpha]
    result = sw.sort(turned(levels[:, None] * np.eye(3), alpha, degrees), alpha, follow="shape")
    assert np.allclose(result.values, levels)
    assert not result.doubts
