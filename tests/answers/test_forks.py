"""Tracks where another curve comes close, crosses or forks, and from singular points."""

from functools import partial

import numpy as np
import pytest
from scipy.special import mathieu_a, mathieu_b

import specre_widgets as sw
from specre_widgets._answers.tracks.trace import AT_END
from tests.answers.problems import nearest
from tests.answers.stability import jet, mathieu, panel, panel_flutter, ziegler

PLANE = sw.grid(re=(-2, 2, 7), im=(-1, 1, 6))


def assert_on(track, alpha, within):
    assert (np.abs(track.alpha - alpha) <= track.error + 1e-12 * (1 + np.abs(alpha))).all()
    assert track.error.max() < within


@pytest.mark.parametrize(("edge", "order"), [(mathieu_b, 2), (mathieu_a, 3)])
def test_the_edge_of_a_tongue_is_followed_to_its_tip(edge, order):
    result = sw.sort(partial(mathieu, q=2.0), np.linspace(3, 12, 31), growth="abs")
    track = result.trace(nearest(result.thresholds(), edge(order, 2)), q=(0, 3))
    assert track.stopped == (AT_END, AT_END)
    assert_on(track, edge(order, track.parameter), 1e-3)


@pytest.mark.parametrize("gap", [0, 1e-3])
def test_a_curve_is_crossed_only_where_it_is_met(gap):
    result = sw.sort(lambda a, p=1.0: [1j * (a**2 - p**2 - gap**2)], np.linspace(0.1, 2, 9))
    track = result.trace(result.thresholds()[0], p=(-1, 2))
    assert_on(track, np.hypot(track.parameter, gap) if gap else track.parameter, 1e-4)
    assert (track.stopped, "fork" in repr(track)) == ((AT_END, AT_END), not gap)


def test_a_jet_turns_absolutely_unstable_where_its_cusp_leaves_the_axis():
    result = sw.sort(jet, np.linspace(0.05, 2.5, 25))
    track = result.trace(max(result.cusps, key=lambda cusp: cusp.alpha.real), weber=(2.5, 4))
    (onset,) = track.thresholds()
    assert onset.parameter == pytest.approx(3.12255, abs=1e-5)
    assert (track.parameter[0], track.turns) == (2.5, [])
    assert track.omega[0].imag > 0.01
    assert "fork at weber = 3.12255" in track.stopped[0]


def test_the_pinch_of_neutral_waves_goes_on_as_the_cusp_that_decays():
    result = sw.sort(lambda k, p=1.0: [k**3 / 3 - p * k], PLANE)
    track = result.trace(nearest(result.cusps, 1), p=(-1, 1))
    assert track.omega[0] == pytest.approx(-2j / 3)
    assert track.thresholds() == []


@pytest.mark.parametrize("offset", [0, 1e-4j, -1e-4j])
def test_a_branch_point_goes_on_through_a_fork_and_past_a_near_one(offset):
    result = sw.sort(lambda a, p=1.0: [[0, 1], [a**2 - p - offset, 0]], PLANE)
    track = result.trace(nearest(result.double_roots, 1), p=(-1, 1))
    assert track.alpha**2 == pytest.approx(track.parameter + offset, abs=1e-9)
    assert track.alpha[0] == pytest.approx(np.sqrt(-1 + offset + 0j))
    assert (track.parameter[0], "fork" in track.stopped[0]) == (-1, not offset)


def test_damping_that_makes_no_jump_is_followed_from_zero():
    result = sw.sort(panel, np.linspace(0, 600, 13), growth="real")
    track = result.trace(result.thresholds()[0], damping=(0, 20))
    assert (track.stopped, track.parameter[-1]) == ((AT_END, AT_END), 20)
    assert_on(track, panel_flutter(track.parameter), 1e-3)


@pytest.mark.parametrize("points", [9, 14, 20])
def test_damping_that_makes_a_jump_gives_no_curve(points):
    result = sw.sort(ziegler, np.linspace(0, 3, points), growth="real")
    track = result.trace(result.thresholds()[0], b=(0, 1))
    assert track.alpha == pytest.approx([3.5 - np.sqrt(2)])
    assert "may jump" in track.stopped[1]


def test_vanishing_damping_ends_at_its_limit():
    result = sw.sort(partial(ziegler, b=0.5), np.linspace(0, 3, 13), growth="real")
    track = result.trace(result.thresholds()[0], b=(0, 0.5))
    assert track.parameter[0] == 0
    assert_on(track, 41 / 28 + track.parameter**2 / 2, 1e-5)


@pytest.mark.parametrize("function", [None, lambda _, s: s.real])
def test_a_neutral_curve_crosses_no_growth_rate(function):
    result = sw.sort(panel, np.linspace(0, 600, 12), growth="real")
    track = result.trace(result.thresholds(function)[0], load=(-25, 20))
    assert track.thresholds() == []
    assert_on(track, panel_flutter(load=track.parameter), 1e-3)
