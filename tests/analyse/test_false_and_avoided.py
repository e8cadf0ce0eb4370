"""The list of false (C1) and avoided (C4) crossings."""

import numpy as np
import pytest

import specre_widgets as sw
from tests.benchmarks.truth import eigenvalues, hide

PATH = np.linspace(-1, 1, 20)


def of_kind(result, kind):
    return [crossing for crossing in result.crossings() if crossing.kind == kind]


@pytest.mark.parametrize(
    ("half_gap", "samples"), [(0.5, False), (1e-3, False), (1e-7, False), (1e-3, True)]
)
def test_the_gap_of_an_avoided_crossing(half_gap, samples):
    def levels(alpha):
        x = alpha - 0.2
        return np.array([[x, half_gap], [half_gap, -x]]) + np.sin(alpha) * np.eye(2)

    source = hide(levels, 2, 0, condition=1)
    (crossing,) = sw.sort(eigenvalues(source)(PATH) if samples else source, PATH).crossings()
    assert (crossing.kind, crossing.modes) == ("C4", (0, 1))
    assert crossing.gap == pytest.approx(2 * half_gap, rel=1e-6)
    assert crossing.alpha == crossing.other_alpha == pytest.approx(0.2, abs=1e-6)
    assert crossing.omega == pytest.approx(np.sin(0.2) - half_gap, abs=1e-6)


@pytest.mark.parametrize("points", [20, 41], ids=["between points", "on points"])
def test_trajectories_and_growth_rates_that_cross(points):
    def modes(alpha):
        return np.array([alpha, 0.2 * alpha**2 + 1j * (alpha - 0.5)])

    plane, growth = of_kind(sw.sort(modes, np.linspace(-1, 1, points)), "C1")
    assert (plane.alpha, plane.other_alpha, plane.omega) == pytest.approx((0.05, 0.5, 0.05))
    assert (growth.alpha, growth.other_alpha, growth.gap) == pytest.approx((0.5, 0.5, 0.45))
    assert plane.modes == growth.modes == (0, 1)


@pytest.mark.parametrize(
    "problem",
    [
        sw.examples.a1(),
        sw.examples.a2(points=101),
        (hide(lambda alpha: np.diag([alpha, 1j * alpha]), 2, 0), PATH),
        (hide(lambda alpha: np.diag([alpha, alpha, alpha + 1]), 3, 0), PATH),
        (lambda k: np.roots([1, 2, k]), np.linspace(0, 3, 50)),
        (np.ones((20, 1)), PATH),
    ],
    ids=["A1", "A2", "complex", "side by side", "breakaway", "one mode"],
)
def test_true_crossings_and_parallel_modes_are_not_listed(problem):
    assert sw.sort(*problem).crossings() == []


def test_a_break_hides_what_would_cross_in_it():
    path = np.r_[np.linspace(-1, -0.2, 9), np.nan, np.linspace(0.2, 1, 9)]
    assert sw.sort(lambda x: np.array([[x, 0.01], [0.01, -x]]), path).crossings() == []


def test_a_grid_lists_the_line_through_the_start():
    alpha = sw.grid(re=(-1, 1, 20), im=(-0.2, 0.2, 5))
    result = sw.sort(lambda z: np.array([[z, 0.5], [0.5, -z]]), alpha)
    for height in (0, 0.2):
        (crossing,) = of_kind(result.resort(start=1j * height), "C4")
        assert crossing.alpha == pytest.approx(1j * height, abs=1e-6)
        assert crossing.gap == pytest.approx(2 * np.sqrt(0.25 - height**2))
    assert of_kind(result.resort(start=1, sweep="vertical"), "C4") == []
