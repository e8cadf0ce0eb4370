"""The bounds and extrema of a track, and the curves of a chart."""

import numpy as np
import pytest

import specre_widgets as sw
from specre_widgets._answers.event import EventFunction
from specre_widgets._answers.trace import AT_BOUND, AT_END, CLOSED, neutral_curve
from specre_widgets._modemap import sorting_of

LINE = np.linspace(-2, 2, 10)


def circle(a, p=0.0):
    return np.array([1 + 1j * (1 - a**2 - p**2), -2 - 1j])


def chart_curve(source, parameter, alpha, omega, **options):
    sampler = sorting_of(sw.sort(source, LINE)).surface.spectrum.sampler
    start, event = sw.TrackPoint(parameter, alpha, omega, 1e-12), EventFunction(None, "imag")
    box = (-2.0, 2.0)
    return neutral_curve(
        sampler, "p", box, box, start, event, omega_scale=1, window=False, **options
    )


def test_a_chart_has_the_curve_between_its_points():
    curve = chart_curve(circle, 0.6, 0.8, 1)
    assert curve.stopped == (CLOSED, CLOSED)
    for index in np.linspace(0, len(curve.alpha) - 1, 12):
        for solve, within in ((True, 1e-7), (False, 0.1)):
            point = curve.between(index, solve)
            assert abs(abs(point.alpha + 1j * point.parameter) - 1) <= point.error < within


def test_a_level_flutter_boundary_is_found_along_the_keyword():
    def source(a, p=0.0):
        return np.array([[a, 1], [0.5 - p, a]])

    curve = chart_curve(source, 0.5, 0.3, 0.3, along_keyword=True)
    assert curve.stopped == (AT_BOUND, AT_BOUND) != (AT_END, AT_END)
    assert sorted(curve.alpha[[0, -1]]) == [-2, 2]
    assert curve.parameter == pytest.approx(0.5, abs=1e-9)
    assert not curve.turns
