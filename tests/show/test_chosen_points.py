"""The explorer on an interval, and on values that wrap."""

import numpy as np
from numpy.testing import assert_allclose

import specre_widgets as sw
from specre_widgets._explorer.reproduce import python_call


def pair(alpha, coupling=0.1):
    return np.array([[np.sin(3 * alpha), coupling], [coupling, alpha**2]])


def phases(alpha, rate=5.0):
    return np.angle(np.exp(1j * np.array([3 + rate * (alpha + 0.1) - 0.5, 1 - 4 * alpha])))


def test_a_slider_chooses_the_points_afresh():
    explorer = sw.explore(pair, sw.interval(-1, 1), params={"coupling": [0.1, 0.5]})
    explorer.params = {"coupling": 0.5}
    assert_allclose(explorer.result.at(0.123), np.linalg.eigvalsh(pair(0.123, 0.5)), atol=1e-6)
    assert "sw.interval(-1.0, 1.0)" in python_call(explorer._study.state)
    explorer.close()


def test_a_slider_keeps_a_mode_that_it_carries_over_the_seam():
    alpha = np.linspace(0, 2, 60)
    explorer = sw.explore(phases, alpha, period=2 * np.pi, params={"rate": [5.0, 8.0]})
    explorer.params = {"rate": 8.0}
    assert_allclose(explorer.result.values[-1] - explorer.result.values[0], [-8, 16])
    explorer.close()
