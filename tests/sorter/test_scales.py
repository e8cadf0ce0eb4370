"""Every scale of the matcher is local, and the rounding of alpha is noise."""

import numpy as np
import pytest

import specre_widgets as sw
from tests.benchmarks.truth import jumble

from .test_crossings import assert_same_modes


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("power", [2, -3])
@pytest.mark.parametrize("form", ["function", "samples"])
def test_a_veering_is_seen_at_either_end_of_many_decades(form, power, way):
    def levels(alpha):
        turn = np.hypot(np.sin(np.log(alpha) / 2), 0.15)
        return alpha**power * np.array([2 - turn, 2 + turn])

    alpha = np.geomspace(1e-4, 1e4, 121)[::way]
    exact = levels(alpha).T
    result = sw.sort(levels if form == "function" else jumble(exact, 0), alpha)
    assert result.start == alpha[0]
    assert np.allclose(result.values, exact, rtol=1e-12, atol=0)


def test_modes_that_are_smooth_in_log_alpha_are_judged_in_it():
    alpha = np.geomspace(1e-3, 1e6, 19)
    exact = np.c_[np.log(alpha), 1.3 - np.log(alpha) / 2 + np.log(alpha) ** 2 / 100]
    result = sw.sort(jumble(exact, 0), alpha)
    assert_same_modes(result, exact)
    assert not result.doubts


def test_a_pencil_on_geometric_steps_is_judged_in_alpha():
    alpha = np.geomspace(1e-2, 1e2, 13)
    exact = np.linalg.eigvalsh([[[a, 1e-2], [1e-2, 1.3]] for a in alpha])
    result = sw.sort(exact, alpha)
    assert np.array_equal(result.values, exact)
    assert not result.doubts


@pytest.mark.parametrize(
    "alpha", [-np.geomspace(1e-3, 1e3, 15), 1j * np.r_[0, np.geomspace(1e-3, 1e3, 15)]]
)
def test_a_source_is_asked_on_the_ray_of_a_geometric_path(alpha):
    def levels(a):
        calls.append(a)
        return np.hypot(np.log(abs(a) + 1e-3) - 0.4, 1e-5) ** 1.1 * np.array([-1, 1])

    calls = []
    result = sw.sort(levels, alpha)
    assert np.allclose(result.values.real * [-1, 1], np.abs(result.values))
    assert len(calls) > len(alpha)
    assert np.allclose(np.abs(calls) * np.sign(alpha[-1]), calls)


def test_a_carrier_frequency_hides_no_gap_and_no_growth():
    alpha = np.linspace(-1, 1, 20)
    result = sw.sort(lambda a: 1e6 * np.eye(2) + [[a, 3e-6], [3e-6, -a]], alpha)
    assert (np.diff(result.values.real) > 0).all()
    values = 1e6 + np.c_[alpha - 3 + 1e-4j, alpha + 2e-4j]
    assert np.array_equal(sw.sort(values, alpha).values, values[:, ::-1])


@pytest.mark.parametrize(
    "printed",
    [
        lambda k: k.round(4),
        lambda k: k.round(3),
        lambda k: np.pi * k.round(4) + np.e,
        lambda k: np.array([float(f"{x:.4g}") for x in k]),
        lambda k: k.astype(np.float32),
        lambda k: k + 1e9,
    ],
)
@pytest.mark.parametrize("alpha", [np.arange(1, 41) / 57, np.geomspace(0.1, 0.8, 30)])
def test_a_rounded_alpha_is_no_kink(alpha, printed):
    values = np.c_[np.sin(alpha), 3 - alpha**3]
    assert not sw.sort(values, printed(alpha)).doubts


def test_a_kink_is_still_seen_on_a_rounded_alpha():
    alpha = np.arange(41) / 57
    result = sw.sort(np.c_[alpha, np.minimum(2 + alpha, 2.1 + 0.7 * alpha)], alpha.round(4))
    assert result.uncertain[:, 1].any()


def test_far_modes_do_not_make_three_roots_look_like_one():
    alpha = np.linspace(0, 12, 41)
    roots = np.exp(1j * (alpha[:, None] + 2 * np.pi * np.arange(3)) / 3)
    exact = np.c_[roots, np.full((41, 1), 1e6) * [1, 2, 3, 4]]
    assert_same_modes(sw.sort(jumble(exact, 0), alpha), exact)
