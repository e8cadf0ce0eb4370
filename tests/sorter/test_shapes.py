"""What the eigenvectors settle, and what they must not."""

import numpy as np
import pytest
from scipy.linalg import expm

import specre_widgets as sw
from tests.benchmarks.awkward import curves_that_cross
from tests.benchmarks.sweeps import pairs
from tests.benchmarks.truth import hide

from .test_crossings import assert_same_modes

COARSE = np.linspace(-1, 1, 9)


@pytest.mark.parametrize("copies", [1, 2])
@pytest.mark.parametrize("condition", [1, 100])
def test_uncoupled_modes_cross_with_no_further_solve(copies, condition):
    curves, calls = curves_that_cross(7, np.random.default_rng(3)), []
    source = hide(
        lambda a: np.diag(np.tile(curves([a])[0], copies)), 7 * copies, 1, condition=condition
    )
    result = sw.sort(lambda a: calls.append(a) or source(a), COARSE)
    assert_same_modes(result, curves(COARSE))
    assert not result.uncertain.any()
    assert len(calls) <= 2 * len(COARSE)


def test_a_level_that_is_repeated_at_the_start_mixes_with_its_own_kind_only():
    # Three blocks of two levels; at zero field each level is threefold, and the two lie close.
    def blocks(field):
        return np.array(
            [[[m * field, field], [field, 0.05 - m * field / 3]] for m in (-1, 0.2, 1.3)]
        )

    def matrix(field):
        return (np.eye(3)[:, None, :, None] * blocks(field)[:, :, None, :]).reshape(6, 6)

    fields = np.linspace(0, 3, 12)
    source = hide(matrix, 6, 0, condition=1)
    result = sw.sort(np.array([source(field) for field in fields]), fields)
    assert_same_modes(result, np.array([np.linalg.eigvalsh(blocks(f)).ravel() for f in fields]))


@pytest.mark.parametrize("sensors", [4, 8, 30])
def test_noisy_shapes_from_a_few_sensors_tell_the_modes_apart(sensors):
    rng = np.random.default_rng(sensors)
    exact = curves_that_cross(6, rng)(COARSE)
    shapes = rng.standard_normal((sensors, 6)) + 0.02 * rng.standard_normal((9, sensors, 6))
    result = sw.sort(pairs(exact, shapes, rng), COARSE)
    assert_same_modes(result, exact)
    assert result.uncertain.mean() < 0.1


@pytest.mark.parametrize("size", [3, 20])
def test_shapes_do_not_hide_a_narrow_veering(size):
    stack = np.array([[[np.sin(2 * a - 0.14), 1e-4], [1e-4, 0.07 - a]] for a in COARSE])
    values, shapes = np.linalg.eigh(stack)
    mesh = np.linalg.qr(np.random.default_rng(0).standard_normal((size, 2)))[0]
    (doubt,) = sw.sort((values, mesh @ shapes), COARSE).doubts
    assert doubt.gap == pytest.approx(2e-4, rel=0.1)


def test_a_point_inside_a_veering_settles_it():
    alpha = np.sort([*COARSE, 0.1])
    stack = np.array([[[np.sin(3 * a - 0.3), 0.01], [0.01, 0.1 - a]] for a in alpha])
    result = sw.sort(stack, alpha)
    assert np.allclose(result.values, np.linalg.eigvalsh(stack))
    assert not result.uncertain.any()


@pytest.mark.parametrize("rate", [0.3, 2.5])
def test_a_basis_that_turns_is_no_veering(rate):
    def matrix(a):
        turn = expm(rate * a * np.array([[0, 1], [-1, 0]]))
        return turn * [np.sin(a - 0.07), 0.07 - a] @ turn.T

    exact = np.column_stack([np.sin(COARSE - 0.07), 0.07 - COARSE])
    for source in (matrix, np.array([matrix(a) for a in COARSE])):
        assert_same_modes(sw.sort(source, COARSE), exact)


def test_the_whirls_of_a_rotor_from_rest():
    stiffness, spin = np.array([1.0, 2.2, 3.1]), np.array([0.9, 0.2, 0.6])
    basis = np.linalg.qr(np.random.default_rng(0).standard_normal((6, 6)))[0]
    k, g = (
        basis @ np.kron(np.diag(c), unit) @ basis.T
        for c, unit in ((stiffness, np.eye(2)), (spin, [[0, 1], [-1, 0]]))
    )
    speed = np.linspace(0, 3, 8)
    half = np.outer(speed, spin) / 2
    whirls = np.hstack([np.sqrt(half**2 + stiffness) + sign * half for sign in (1, -1)])
    result = sw.sort(sw.polynomial(lambda s: [k, s * g, np.eye(6)]), speed)
    assert_same_modes(result, 1j * np.hstack([whirls, -whirls]))
    assert not result.uncertain.any()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("symmetric", [True, False])
def test_no_mode_ends_while_the_basis_is_whole(symmetric, seed):
    rng = np.random.default_rng(seed)
    series = rng.standard_t(4, size=(70, 6)) + rng.normal(size=(70, 1))
    stack = np.array([np.cov(series[k : k + 20].T) for k in range(50)])
    values, shapes = np.linalg.eigh(stack)
    shapes = shapes if symmetric else (np.eye(6) + rng.normal(size=(6, 6)) / 4) @ shapes
    result = sw.sort((values, shapes), np.arange(50))
    assert np.array_equal(np.sort(result.values.real), values)
