"""The shapes of alpha and the kinds of spectrum that real work brings."""

import math
import warnings

import numpy as np
import pytest

import specre_widgets as sw
from tests.benchmarks.truth import hide, jumble, random_pencil

from .test_crossings import GRID, PATH, assert_same_modes, columns


def modes(alpha):
    return columns(alpha, 1 - alpha, 0.3j + alpha**2)


@pytest.mark.parametrize(
    "alpha",
    [
        np.geomspace(0.01, 3, 60),
        np.sort(np.random.default_rng(0).uniform(0, 1, 40)),
        0.5 + 0.4 * np.exp(2j * np.pi * np.linspace(0, 1, 50)),
        np.linspace(0.1, 1, 10)[:, None] * np.exp(1j * np.linspace(0, 2 * np.pi, 41)),
        np.linspace(0, 1, 11)[:, None] * np.exp(1j * np.linspace(0, 2 * np.pi, 41)),
        np.r_[np.linspace(0, 1, 12), np.linspace(1, 0, 12)],
        np.arange(5),
    ],
    ids=["logarithmic", "uneven", "contour", "ring", "disc", "there and back", "integers"],
)
def test_any_path_or_structured_grid(alpha):
    for source in (lambda a: np.diag(modes(a)), jumble(modes(alpha), 0)):
        assert_same_modes(sw.sort(source, alpha), modes(alpha))


@pytest.mark.parametrize("method", ["robust", "published", "nearest", "real"])
def test_each_part_of_a_broken_path_is_sorted_by_itself(method):
    alpha = np.r_[np.linspace(0, 0.3, 7), np.nan, np.linspace(0.7, 1, 7)]
    values = sw.sort(lambda a: np.diag([a, 1 - a]), alpha, method=method).values
    assert np.isnan(values[7]).all()
    assert np.allclose(values[:7, 0], alpha[:7])
    assert np.allclose(values[8:, 0], 1 - alpha[8:])


def test_modes_are_carried_round_a_hole_in_a_grid():
    alpha = GRID + 0.45
    exact = modes(alpha)
    alpha[3:7, 2:4] = exact[3:7, 2:4] = np.nan
    for sweep in ("horizontal", "vertical"):
        result = sw.sort(lambda a: np.diag(modes(a)), alpha, sweep=sweep)
        numbering = np.abs(result.values[0, 0, :, None] - exact[0, 0]).argmin(axis=1)
        assert np.allclose(result.values, exact[..., numbering], equal_nan=True)


def test_a_real_path_is_never_left():
    def hermitian(k):
        assert isinstance(k, float)
        hop = 1e-4 * complex(math.cos(k), math.sin(k))
        return np.array([[math.sin(k), hop], [hop.conjugate(), -math.sin(k)]])

    result = sw.sort(hermitian, PATH + 0.013)
    assert np.allclose(result.values, np.hypot(np.sin(result.alpha), 1e-4)[:, None] * [-1, 1])
    assert result.double_roots == []


@pytest.mark.parametrize("broken", [np.conj, abs, np.real, lambda a: a + 0.05 * np.conj(a)])
def test_a_source_that_is_not_analytic_gets_a_warning_at_the_call(broken):
    with pytest.warns(sw.NotAnalyticWarning, match="Cauchy-Riemann") as caught:
        sw.sort(lambda a: np.diag([broken(a), 5]), GRID + 0.7)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("points", [3, 5, 21])
def test_an_analytic_source_gets_none(points):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for seed in range(3):
            alpha = sw.grid((-1, 1, points), (-1, 1, points))
            assert np.isfinite(sw.sort(random_pencil(6, seed), alpha).values).all()


def test_a_mode_that_begins_never_takes_the_column_of_one_that_ended():
    def roots(a):
        return np.array([5 + a] + [a] * (a < -0.25) + [2 - a] * (a > 0.25))

    a = PATH
    exact = columns(np.where(a < -0.25, a, np.nan), 5 + a, np.where(a > 0.25, 2 - a, np.nan))
    result = sw.sort(lambda a: roots(float(a)), a)
    assert np.allclose(result.values, exact, equal_nan=True)
    assert ((result.order < 0) == np.isnan(exact)).all()
    assert not result.uncertain.any()
    assert np.allclose(result.resort(modes=2).values, exact[:, :2], equal_nan=True)


def test_modes_that_exist_over_part_of_a_grid_keep_one_column_each():
    exact = columns(GRID, 3 + GRID**2, 6j - GRID, -4 + 1j * GRID)
    exact[GRID.real + GRID.imag < 0.05, 1] = np.nan
    exact[np.abs(GRID - 0.2) > 0.25, 2] = np.nan
    exact[np.abs(GRID) < 0.15, 3] = np.nan
    for start, sweep in ((None, "horizontal"), (0.2, "vertical"), (0, "horizontal")):
        found = sw.sort(jumble(exact, 0), GRID, start=start, sweep=sweep).values
        assert found.shape == exact.shape
        for mode in np.moveaxis(exact, -1, 0):
            assert any(np.allclose(found[..., k], mode, equal_nan=True) for k in range(4))


def test_a_mode_resumes_with_a_flag_after_a_failed_solve():
    samples = columns(PATH, 3 - PATH, 7 + 0 * PATH)
    samples[8] = np.nan
    result = sw.sort(jumble(samples, 0), PATH)
    assert np.allclose(result.values, samples, equal_nan=True)
    assert np.flatnonzero(result.uncertain.any(axis=1)).tolist() == [9]


def test_columns_are_used_again_with_a_flag_when_too_many_modes_come_and_go():
    alpha = np.arange(400.0)
    flicker = np.where(alpha % 8 < 3, 100 + alpha // 8 % 7 * 9, np.nan)
    result = sw.sort(columns(1e-3 * alpha, flicker), alpha)
    assert result.values.shape[1] < 30
    assert np.nansum(result.values) == pytest.approx(np.nansum(flicker) + 1e-3 * alpha.sum())
    assert result.uncertain[-8].any()


@pytest.mark.parametrize("points", [10, 19, 24, 1000])
def test_a_mode_that_leaves_a_window_is_flagged(points):
    def lowest(a):
        return np.sort([1, 1.5 + a, 3 - 2 * a])[:2]

    alpha = np.linspace(0, 0.9, points)
    for source in (lowest, np.array([lowest(a) for a in alpha])):
        flags = sw.sort(source, alpha).uncertain
        assert flags[np.searchsorted(alpha, 0.5 + 1e-9), 1]
        assert not flags[alpha < 0.5 - 1.01 * alpha[1]].any()
        assert not flags[alpha < 0.8, 0].any()


def test_a_ladder_that_slides_through_a_window_is_not_shifted():
    alpha = np.linspace(0.03, 0.93, 19)
    exact = np.r_[np.arange(8), -1] + 0.5 + alpha[:, None]
    exact[(exact < 0) | (exact > 8)] = np.nan
    for source in (np.sort(exact)[:, :8], lambda a: np.sort((np.arange(8) + 0.5 + a) % 8)):
        assert np.allclose(sw.sort(source, alpha).values, exact, equal_nan=True)


def test_a_followed_mode_may_leave_the_top_ranks():
    def spectrum(a):
        return 1j * np.r_[3 - 7.3 * a, 2 - np.arange(30) * 0.5] + np.arange(31) * 0.01

    alpha = np.linspace(0, 1, 41)
    result = sw.sort(hide(lambda a: np.diag(spectrum(a)), 31, 0), alpha, modes=2)
    assert np.allclose(result.values, [spectrum(a)[:2] for a in alpha])
    assert not result.uncertain.any()


def test_vectors_are_eigenvectors_in_mode_order_with_a_continuous_phase():
    pencil = random_pencil(4, 1)
    alpha = sw.grid((0, 0.2, 15), (0, 0.2, 15))
    result = sw.sort(pencil, alpha, vectors=True, modes=3).resort(start=0.1 + 0.1j)
    vectors = result.vectors
    assert np.allclose(pencil.stack(alpha) @ vectors, vectors * result.values[..., None, :])
    assert np.allclose(np.linalg.norm(vectors, axis=-2), 1)
    overlap = np.einsum("rcim,rcim->rcm", vectors[:, 1:].conj(), vectors[:, :-1])
    assert np.abs(np.angle(overlap)).max() < 1e-9
    assert sw.sort(pencil, alpha).vectors is None


def test_real_vectors_stay_real_and_keep_their_sign():
    alpha = np.linspace(0, 4 * np.pi, 81)
    stack = np.array([[np.cos(alpha), np.sin(alpha)], [np.sin(alpha), -np.cos(alpha)]]).T
    vectors = sw.sort(stack, alpha, vectors=True).vectors
    assert np.allclose(vectors[:, :, 1], columns(np.cos(alpha / 2), np.sin(alpha / 2)))


@pytest.mark.parametrize("copies", [1, 2])
def test_vectors_are_continuous_through_shared_eigenspaces(copies):
    def diagonal(a):
        return np.diag([a, -a, 2 + a] * copies)

    source = hide(diagonal, 3 * copies, 0, condition=1)
    vectors = sw.sort(source, PATH, vectors=True).vectors
    assert np.allclose(vectors, vectors[0], atol=1e-6)


def test_a_source_with_no_roots_gives_one_mode_that_never_exists():
    result = sw.sort(lambda alpha: np.zeros(0), PATH)
    assert result.values.shape == (21, 1)
    assert np.isnan(result.values).all()
    assert result.double_roots == result.cusps == []
