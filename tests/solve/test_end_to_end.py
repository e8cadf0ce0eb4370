"""What the solve hands on is enough for ``sort`` to follow the right modes."""

import numpy as np
import pytest

import specre_widgets as sw
from tests.solve.problems import hidden_diagonal, normal


def strangers(result, truth):
    """How many values of a mode are another mode's, with no flag on the way from the start.

    ``truth`` has shape ``alpha.shape + (n,)``; the start is the first point.
    """
    shape = (*np.atleast_2d(result.alpha).shape, -1)
    values, flags, truth = (x.reshape(shape) for x in (result.values, result.uncertain, truth))
    own = truth[..., abs(values[0, 0, :, None] - truth[0, 0]).argmin(-1)]
    flagged = np.logical_or.accumulate(flags, 1) | np.logical_or.accumulate(flags[:, :1], 0)
    return int(((abs(values - own) > 1e-8) & ~flagged).sum())


@pytest.mark.parametrize("points", [7, 10, 19, 20])
def test_a_mode_that_leaves_the_window_ends_there(points):
    def modes(alpha):
        return np.array([1, 1.5 + alpha, 3 - 2 * alpha, *range(10, 127)])

    alpha = np.linspace(0, 0.9, points)
    result = sw.sort(lambda x: hidden_diagonal(modes(x)), alpha, modes=2, target=0, margin=0)
    assert strangers(result, np.array([modes(x) for x in alpha])) == 0
    np.testing.assert_allclose(result.values[:, 0], 1)
    np.testing.assert_allclose(result.values[alpha < 0.49, 1], 1.5 + alpha[alpha < 0.49])


def test_the_margin_keeps_a_mode_that_is_overtaken():
    alpha, rest = np.linspace(0, 0.9, 11), range(10, 127)
    result = sw.sort(
        lambda x: hidden_diagonal([1, 1.5 + x, 3 - 2 * x, *rest]), alpha, modes=2, target=0
    )
    np.testing.assert_allclose(result.values[:, 1], 1.5 + alpha)
    assert not result.uncertain.any()


def test_a_window_agrees_with_the_full_solve():
    constant, slope = normal(np.random.default_rng(0), 2, 110)
    fixed, moving = hidden_diagonal(np.arange(110) + constant), hidden_diagonal(slope, seed=1)
    alpha = np.linspace(0, 1, 15)
    window = sw.sort(lambda x: fixed + x * moving, alpha, modes=4, target=0)
    full = sw.sort(lambda x: (fixed + x * moving).toarray(), alpha, modes=4, rank="abs")
    np.testing.assert_allclose(window.values, full.values, atol=1e-10)


def test_infinite_eigenvalues_are_not_followed():
    left, right = normal(np.random.default_rng(0), 2, 4, 4)
    b = np.diag([1.0, 1, 0, 0]) + np.diag([0, 0, 1], 1)
    alpha = np.linspace(-1, 1, 12)
    result = sw.sort(lambda x: (left * [x, -x, 1, 1] @ right, left @ b @ right), alpha, rank="real")
    np.testing.assert_allclose(result.values, np.c_[-alpha, alpha], atol=1e-10)
    assert not result.uncertain.any()


def test_a_rotor_as_a_polynomial():
    """Forward and backward whirl of a disc, in SI units."""
    mass, stiffness, turn = 1e-3 * np.eye(2), 1e9 * np.eye(2), np.array([[0, 1e-3], [-1e-3, 0]])
    speed = np.linspace(1e4, 2e6, 30)
    result = sw.sort(sw.polynomial(lambda x: [stiffness, x * turn, mass]), speed, modes=2)
    middle = np.sqrt(1e12 + speed**2 / 4)
    np.testing.assert_allclose(result.values, 1j * np.c_[middle + speed / 2, middle - speed / 2])


@pytest.mark.parametrize("on_grid", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_a_busy_rim_brings_in_no_stranger(seed, on_grid):
    """Fourteen modes pass through a window of four or five."""
    terms = normal(np.random.default_rng(seed), 3, 14) * [[2], [2], [1]]
    alpha = sw.grid((0, 1, 9), (0, 0.6, 5)) if on_grid else np.linspace(0, 1, 11)

    def modes(alpha):
        return np.power.outer(alpha, [0, 1, 2]) @ terms

    result = sw.sort(lambda x: np.diag(modes(x)), alpha, modes=4, target=0, margin=seed % 2)
    assert strangers(result, modes(alpha)) == 0
    # Nor is a mode dropped while it stays well inside the window.
    ranks = abs(modes(np.atleast_2d(alpha)[0])).argsort().argsort()
    inside = np.logical_and.accumulate(ranks[:, ranks[0].argsort()[:4]] < 3)
    assert np.isfinite(result.values.reshape(-1, 4)[: len(inside)][inside]).all()
