"""Cusps against closed forms."""

import math

import numpy as np
import pytest
from scipy.linalg import block_diag

import specre_widgets as sw
from tests.benchmarks.singularities import square
from tests.benchmarks.truth import hide


def test_the_extrema_of_hermitian_bands():
    def bands(k):
        hop = 0.3 * complex(math.cos(k), math.sin(k))
        return np.array([[math.cos(k), hop], [hop.conjugate(), -math.cos(k)]])

    cusps = sw.sort(bands, np.linspace(0, 6, 40)).cusps
    assert [cusp.mode for cusp in cusps] == [0, 1] * 4
    for cusp, turns in zip(cusps, np.repeat(range(4), 2), strict=True):
        assert abs(cusp.alpha - turns * np.pi / 2) <= cusp.error < 1e-7
        assert abs(cusp.omega) == pytest.approx(math.hypot(0.3, math.cos(cusp.alpha.real)))


def test_a_multiple_zero_of_the_slope_is_one_cusp():
    cusps = sw.sort(lambda z: np.array([(z - 0.2) ** 3, 9 + (z + 0.33j) ** 4]), square(21)).cusps
    assert [cusp.alpha for cusp in cusps] == pytest.approx([-0.33j, 0.2], abs=1e-7)
    assert [cusp.omega for cusp in cusps] == pytest.approx([9, 0], abs=1e-7)


@pytest.mark.parametrize("alpha", [np.linspace(-0.9, 1, 30), square(11)], ids=["path", "grid"])
def test_constant_modes_have_none(alpha):
    (cusp,) = sw.sort(hide(lambda z: np.diag([0, 0.5, z**2 - 0.1, 5]), 4, 0), alpha).cusps
    assert (cusp.alpha, cusp.omega) == (0, pytest.approx(-0.1))


def test_a_mode_that_crosses_a_cusp_takes_no_part_in_it():
    alpha = np.linspace(-0.5, 0.5, 21)
    result = sw.sort(np.stack([alpha**2, alpha], axis=1), alpha)
    (cusp,) = result.cusps
    assert cusp.alpha == 0
    assert result.values[:, cusp.mode] == pytest.approx(alpha**2)


def test_modes_that_touch_have_a_root_and_a_cusp_each():
    alpha = np.linspace(0, 1, 11)
    result = sw.sort((alpha[:, None] - 1) ** 2 * [1, -1], alpha)
    assert [(cusp.alpha, cusp.mode) for cusp in result.cusps] == [
        (pytest.approx(1), 0),
        (pytest.approx(1), 1),
    ]
    assert [(root.alpha, root.order) for root in result.double_roots] == [(pytest.approx(1), 1)]


@pytest.mark.parametrize("gap", [1e-2, 1e-4, 1e-6])
def test_levels_that_turn_within_one_step(gap):
    def levels(alpha):
        x = alpha - 0.137
        return block_diag([[1.3 * x, gap], [gap, -0.7 * x]], [[4 + alpha]])

    # 0.3 x -+ sqrt(x^2 + gap^2) is flat at x = +-0.3 gap / sqrt(0.91).
    upper, lower = sw.sort(hide(levels, 3, 1), np.linspace(-1, 1, 21)).cusps
    shift = 0.3 * gap / math.sqrt(0.91)
    assert abs(upper.alpha - (0.137 - shift)) <= upper.error < 1e-7
    assert abs(lower.alpha - (0.137 + shift)) <= lower.error < 1e-7
    assert (lower.mode, upper.mode) == (0, 1)


def test_the_mode_of_a_cusp_follows_the_start():
    result = sw.sort(lambda z: np.sqrt(z - 0.03 + 0j) * np.array([1, -1]) - z, square(41))
    modes = set()
    for start in (-1 - 1j, 1 + 1j, -1 + 1j, 1 - 1j):
        moved = result.resort(start=start, sweep="vertical")
        (cusp,) = moved.cusps
        assert abs(cusp.alpha - 0.28) <= cusp.error < 1e-7
        assert moved.values[20, 26, cusp.mode] == pytest.approx(0.22, abs=1e-3)
        modes.add(cusp.mode)
    assert modes == {0, 1}
