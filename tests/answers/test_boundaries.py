"""The bounds and extrema of a track, and the curves of a chart."""

import pickle
from functools import partial

import numpy as np
import pytest

import specre_widgets as sw
from specre_widgets._answers.event import EventFunction
from specre_widgets._answers.tracks.trace import AT_BOUND, AT_END, CLOSED, neutral_curve
from specre_widgets._modemap import sorting_of
from tests.answers.problems import Counted, hidden, nearest, quartic

LINE = np.linspace(-2, 2, 10)


def circle(a, p=0.0):
    return np.array([1 + 1j * (1 - a**2 - p**2), -2 - 1j])


def traced(source, alpha=LINE, **keywords):
    result = sw.sort(source, alpha)
    return result.trace(result.thresholds()[0], **keywords)


def test_a_track_ends_on_its_bounds_and_the_source_is_not_called_beyond():
    source = Counted(circle)
    result = sw.sort(source, LINE)
    threshold = result.thresholds()[0]
    source.calls.clear()
    track = result.trace(threshold, p=(-0.6, 2), within=(-np.inf, 0.6))
    assert track.stopped == (AT_END, AT_BOUND)
    assert track.alpha[-1] == max(alpha for alpha, _ in source.calls) == 0.6
    assert track.parameter[[0, -1]] == pytest.approx([-0.6, 0.8], abs=1e-9)
    assert pickle.loads(pickle.dumps(track)).extrema == track.extrema


def test_a_curve_that_only_touches_its_bounds_goes_on():
    track = traced(circle, p=(-1, 1), within=(-1, 1))
    assert track.stopped == (CLOSED, CLOSED)
    assert sorted(point.alpha for point in track.extrema) == pytest.approx([-1, 1], abs=1e-9)


def test_complex_bounds_are_a_rectangle():
    source = Counted(quartic)
    result = sw.sort(source, sw.grid(re=(0.6, 1.1, 5), im=(-0.4, 0, 5)))
    cusp = nearest(result.cusps, 0.85 - 0.27j)
    source.calls.clear()
    track = result.trace(cusp, u=(1, 3), within=(0.86 - 1j, -0.25j))
    assert track.stopped == (AT_BOUND, AT_BOUND)
    assert (track.alpha[0].imag, track.alpha[-1].real) == (-0.25, 0.86)
    assert max(alpha.real for alpha, _ in source.calls) < 0.86 + 1e-15
    assert track.extrema == []


def test_bounds_hold_on_a_slanting_path():
    track = traced(lambda a, p=0.5: [1j * (a - p)], LINE * (1 + 1j), p=(0, 3), within=(-1, 1))
    assert track.alpha[[0, -1]] == pytest.approx([0, 1 + 1j])


def test_within_alone_is_a_keyword_of_the_source():
    track = traced(lambda a, within=0.0: circle(a, within), within=(0, 0.1))
    assert (track.keyword, track.parameter[-1]) == ("within", 0.1)


@pytest.mark.parametrize(
    ("within", "message"),
    [(3, "not a range"), ((1, 1), "not a range"), ((0, np.nan), "not a range"), ((0, 1), "Widen")],
)
def test_bad_bounds(within, message):
    with pytest.raises(sw.InputError, match=message):
        traced(circle, p=(0, 1), within=within)


def test_the_least_rayleigh_number_between_free_surfaces():
    def layer(rayleigh, k=3.0):
        square = k**2 + np.pi**2
        return 1j * np.array([[-square, rayleigh * k**2 / square], [1, -square]])

    track = traced(layer, np.logspace(1, 7, 19), k=(0.5, 20))
    (least,) = track.extrema
    misses = least.alpha - 27 * np.pi**4 / 4, least.parameter - np.pi / np.sqrt(2)
    assert np.abs(misses).max() <= least.error < 1e-4
    assert track.alpha.min() == least.alpha


def test_an_end_and_noise_are_no_extrema():
    assert traced(circle, p=(0, 0.5)).extrema == []
    upright = hidden(lambda a, p=0.5: np.array([p + 1j * (a - 1) * (2 + p), -3j]))
    assert traced(upright, p=(-1, 1)).extrema == []


def test_an_extremum_that_noise_hides_from_every_step():
    def source(a, p, digits):
        return np.round([1j * (a - p**6)], digits)

    (least,) = traced(partial(source, p=0.5, digits=7), p=(-1, 1)).extrema
    assert abs(least.parameter) <= least.error < 0.5


def test_a_notebook_shows_a_track_and_its_points_as_tables():
    track = traced(circle, p=(-0.1, 0.1))
    assert "<td>extremum</td>" in track._repr_html_()
    assert "1 TrackPoint record" in track.extrema._repr_html_()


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
    assert curve.stopped == (AT_BOUND, AT_BOUND)
    assert sorted(curve.alpha[[0, -1]]) == [-2, 2]
    assert curve.parameter == pytest.approx(0.5, abs=1e-9)
    assert not curve.turns
