"""Peaks, and the places at which a mode has a given value, against closed forms."""

import numpy as np
import pytest

import specre_widgets as sw
from tests.answers.problems import hidden, sampled

LINE = np.linspace(-1, 1, 15)


def check(found, places, within):
    assert len(found) == len(places), found
    for point, place in zip(found, places, strict=True):
        assert abs(point.alpha - place) <= point.error + 1e-14
        assert point.error <= within


def eady(k):
    square = (k / 2 - np.tanh(k / 2)) * (k / 2 - 1 / np.tanh(k / 2))
    return k / 2 + np.sqrt(square + 0j) * np.array([1, -1])


def test_the_most_unstable_eady_wave():
    alpha = np.linspace(0.1, 3, 12)
    (peak,) = sw.sort(eady, alpha).peaks()
    assert (peak.alpha, peak.omega.imag) == pytest.approx((1.6061153, 0.3098168), abs=1e-7)
    assert peak.error < 1e-8
    check(sampled(eady, alpha).peaks()[:1], [peak.alpha], 1e-2)
    check(sampled(eady, alpha, 3).peaks()[:1], [peak.alpha], 1.5 * (alpha[1] - alpha[0]))


def test_peaks_come_highest_first_and_an_end_is_none():
    def source(a):
        return np.array([a + 1j * np.cos(5 * a - 1) * np.exp(a / 3), 3 + 1j * a])

    first = (1 + np.arctan(1 / 15)) / 5
    check(sw.sort(source, 1.2 * LINE).peaks(), [first, first - 2 * np.pi / 5], 1e-7)


def test_the_edge_of_a_band_at_a_narrow_gap_and_at_a_point():
    result = sw.sort(lambda a: [[a - 0.1, 1e-3], [1e-3, 0.1 - a]], LINE)
    check(result.peaks(lambda a, omega: omega.real), [0.1], 1e-7)
    assert result.peaks() == []
    check(sw.sort(1j * np.cos(LINE)[:, None], LINE).peaks(), [0], 1e-7)


def test_noise_a_pole_and_a_plateau_are_no_peaks():
    assert sw.sort(hidden(lambda a: np.array([a, 2 - a, 5]), 1e3), LINE).peaks() == []
    assert sw.sort(lambda a: [1j / (a - 0.1)], LINE).peaks() == []
    assert sw.sort(np.full((15, 1), 1j), LINE).peaks() == []


def test_a_peak_at_a_kink():
    check(sw.sort(lambda a: [-1j * abs(a - 0.1)], LINE).peaks(), [0.1], 1e-5)


def test_the_waves_that_propagate_at_a_frequency():
    def bands(k):
        return np.diag([np.cos(3 * k), 2 * k, 0.5 + k - 0.1j])

    root = np.arccos(0.5) / 3
    check(sw.sort(bands, LINE).where(0.5), [-root, 0.25, root], 1e-9)
    check(sampled(bands, LINE).where(0.5), [-root, 0.25, root], 1e-4)
    check(sw.sort(bands, LINE).where(0.7 - 0.1j), [0.2], 1e-9)
    assert sw.sort(bands, LINE).where(9) == []


def test_a_value_at_an_end_or_at_the_edge_of_a_band_counts_once():
    result = sw.sort(lambda k: [k**2], LINE)
    check(result.where(1), [-1, 1], 1e-9)
    check(result.where(0), [0], 1e-6)
    check(result.where(result.values[3, 0]), [LINE[3], LINE[11]], 1e-9)


def test_every_copy_of_a_phase_counts():
    result = sw.sort(lambda a: [np.angle(np.exp(5j * a))], LINE, period=2 * np.pi)
    check(result.where(2), [(2 - 2 * np.pi) / 5, 0.4], 1e-9)


@pytest.mark.parametrize("given", ["function", "samples"])
def test_the_spatial_modes_on_a_grid(given):
    def source(k):
        return np.array([[np.sin(k), 0.3], [0.3, 0.4j - k]])

    alpha = sw.grid((-1, 1, 12), (-1, 1, 12))
    result = sw.sort(source, alpha) if given == "function" else sampled(source, alpha)
    for omega in (0.5, 0.01 + 0.2j):
        roots = np.roots([-1, 0.4j, omega**2 - 0.4j * omega - 0.09])  # with k for sin k
        for _ in range(50):  # Newton's method on the determinant
            k = np.array(roots)
            a, b = np.sin(k) - omega, 0.4j - k - omega
            roots = k - (a * b - 0.09) / (np.cos(k) * b - a)
        found = result.where(omega)
        check(found, np.sort(roots), 1e-9 if given == "function" else 1e-6)
        for point in found:
            assert result.at(point.alpha)[point.mode] == pytest.approx(omega)


def test_a_spatial_mode_beside_a_branch_point():
    result = sw.sort(lambda a: [[0, 1], [a - 0.1j, 0]], sw.grid((-1, 1, 8), (-1, 1, 8)))
    check(result.where(0.01 + 0.02j), [0.1j + (0.01 + 0.02j) ** 2], 1e-9)


@pytest.mark.parametrize("omega", [[1, 2], "1", np.nan])
def test_where_takes_one_number(omega):
    with pytest.raises(sw.InputError, match="one finite value"):
        sw.sort(lambda a: [a], LINE).where(omega)


def test_the_edge_of_a_band_between_the_points():
    result = sw.sort(lambda k: [np.cos(k - 0.03)], LINE)
    check(result.where(1), [0.03], 1e-4)
    assert result.where(1.001) == []


def test_a_narrow_resonance_has_one_peak():
    check(sw.sort(lambda a: [1j / (1 + ((a - 0.03) / 0.02) ** 2)], LINE).peaks(), [0.03], 1e-8)


def test_a_mode_that_is_neutral_between_two_branch_points_has_no_peak():
    assert sw.sort(lambda a: [[0, 1], [0.3 - a**2, 0]], LINE).peaks() == []
