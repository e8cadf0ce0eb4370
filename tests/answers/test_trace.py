"""Tracks against published values and closed forms."""

import math
from functools import partial

import numpy as np
import pytest
import scipy.sparse
from matplotlib.figure import Figure

import specre_widgets as sw
from specre_widgets._progress import listening
from tests.answers.problems import Counted, chain, hidden, nearest, quartic, rotor, wing
from tests.sources.relations import delay, lamb, mixing_layer

LINE = np.linspace(-2, 2, 10)
PLANE = sw.grid(re=(-1.5, 1.5, 16), im=(-1, 1, 12))
END = "It reached the end of the range."


@pytest.fixture
def long_steps(monkeypatch):
    """For a costly source: steps as long as the curve allows, with none added for drawing it."""
    monkeypatch.setattr("specre_widgets._answers.tracks.continuation._LONGEST_IN_P", 1)


def circle(a, p=0.0):
    return np.array([1 + 1j * (1 - a**2 - p**2), -2 - 1j])


def first_threshold(source, alpha=LINE, *, options=None, function=None, **keyword):
    result = sw.sort(source, alpha, **options or {})
    return result.trace(result.thresholds(function)[0], **keyword)


def assert_on(track, alpha, within=1e-6):
    """The track is at these values of alpha to within its own error, which is small."""
    assert (np.abs(track.alpha - alpha) <= track.error + 1e-12).all()
    assert track.error.max() < within


def test_the_neutral_curve_of_poiseuille_flow_turns_at_the_critical_point():
    source = Counted(sw.examples.poiseuille(reynolds=10000)[0])
    alpha = np.linspace(0.5, 1.3, 9)
    track = first_threshold(source, alpha, options={"modes": 2}, reynolds=(5000, 10000))
    (turn,) = track.turns
    assert turn.parameter == pytest.approx(5772.2218, abs=1e-3)
    assert [turn.alpha, turn.omega / turn.alpha] == pytest.approx([1.0205474, 0.2640003], abs=2e-7)
    assert sorted(track.alpha[[0, -1]]) == pytest.approx([0.79723162, 1.09471515], abs=1e-8)
    assert track.parameter.min() == turn.parameter
    assert (track.stopped, track.thresholds()) == ((END, END), [])
    assert len(source.calls) < 400
    assert all(5000 <= keywords.get("reynolds", 5000) <= 10000 for _, keywords in source.calls)


@pytest.mark.usefixtures("long_steps")
def test_the_mixing_layer_turns_absolutely_unstable():
    alpha = sw.grid(re=(0.08, 0.2, 5), im=(-0.3, -0.15, 5))
    result = sw.sort(partial(mixing_layer, ratio=1.3), alpha, rank=[0.19], start=0.14 - 0.22j)
    (onset,) = result.trace(nearest(result.cusps, 0.13 - 0.24j), ratio=(1.3, 1.33)).thresholds()
    assert onset.parameter == pytest.approx(1.3156936, abs=1e-5)
    assert [onset.alpha, onset.omega] == pytest.approx([0.128692 - 0.239891j, 0.1921122], abs=3e-5)


@pytest.mark.parametrize(("growth", "turn"), [("imag", 1), ("real", -1j)])
def test_the_quartic_turns_absolutely_unstable(growth, turn):
    result = sw.sort(lambda k, u=1.7: turn * quartic(k, u), PLANE, growth=growth)
    track = result.trace(nearest(result.cusps, 0.85 - 0.27j), u=(0, 3))
    (onset,) = track.thresholds()
    assert abs(onset.parameter - 1.6220759259) < onset.error + 1e-10 < 1e-7
    roots = [np.roots([-4j, 0, 2j, u]) for u in track.parameter]
    assert_on(track, [some[some.real.argmax()] for some in roots])
    assert track.parameter[[0, track.start, -1]].tolist() == [0, 1.7, 3]


@pytest.mark.parametrize("complex_keyword", [False, True])
def test_a_double_root_reports_where_it_meets_a_third_mode(complex_keyword):
    alpha = sw.grid(re=(0, 2, 11), im=(0.5, 2.5, 11))
    if complex_keyword:
        source, ends, place = (
            lambda m, t=1 - 1j: chain(m, 1j * (t - 1)),
            (1, 1 - 2j),
            1 - 2**0.5 * 1j,
        )
    else:
        source, ends, place = chain, (0.5, 2), 2**0.5
    result = sw.sort(source, alpha)
    (meeting,) = result.trace(nearest(result.double_roots, 1.3 + 1.25j), t=ends).meetings
    assert abs(meeting.parameter - place) <= meeting.error < 1e-6
    assert [meeting.alpha, meeting.omega] == pytest.approx([1 + 2**0.5 * 1j, 2], abs=1e-7)


@pytest.mark.usefixtures("long_steps")
def test_a_flutter_boundary_is_a_curve_of_branch_points():
    track = first_threshold(sw.polynomial(wing), np.linspace(0, 2.5, 8), offset=(0.02, 0.3))
    # The discriminant in omega**2 of the determinant is a quadratic in the speed squared.
    x, v = track.parameter, track.alpha**2
    discriminant = (0.2784 - (0.03 + x / 10) * v) ** 2 - 0.64 * (0.24 - x**2) * (0.24 - 0.03 * v)
    assert np.abs(discriminant).max() < 1e-10
    assert track.stopped == (END, END)
    assert track.alpha.dtype == float


@pytest.mark.usefixtures("long_steps")
def test_damping_unfolds_that_branch_point_and_the_track_says_so():
    alpha = np.linspace(0, 2.5, 8)
    track = first_threshold(sw.polynomial(wing), alpha, damping=(0, 0.1))
    assert len(track.alpha) == 1
    assert "may jump" in track.stopped[1]
    track = first_threshold(partial(sw.polynomial(wing), damping=0.05), alpha, damping=(1e-3, 0.1))
    for speed, damping, omega in zip(track.alpha, track.parameter, track.omega.real, strict=True):
        matrix = sum(omega**k * term for k, term in enumerate(wing(speed, damping=damping)))
        assert abs(np.linalg.det(matrix)) < 1e-10
    assert track.stopped == (END, END)


@pytest.mark.usefixtures("long_steps")
def test_a_critical_speed_keeps_its_function():
    result = sw.sort(sw.polynomial(rotor), np.linspace(0, 300, 7))
    lower = result.thresholds(lambda spin, omega: abs(omega) - spin)[1]
    track = result.trace(lower, e=(0.001, 0.02))
    # Forward whirl at omega = spin: det(K - spin**2 diag(10, 0.16)) = 0.
    stiffness = [rotor(0, e)[0] / np.array([[10], [0.16]]) for e in track.parameter]
    assert_on(track, np.sqrt(np.linalg.eigvals(stiffness).real.min(axis=1)), 1e-5)


def test_a_closed_curve_is_gone_round_once():
    track = first_threshold(circle, p=(-2, 2))
    assert track.stopped == ("The curve is closed.",) * 2
    assert sorted(turn.parameter for turn in track.turns) == pytest.approx([-1, 1], abs=1e-9)
    angle = np.unwrap(np.arctan2(track.parameter, track.alpha))
    assert abs(angle[-1] - angle[0]) == pytest.approx(2 * np.pi)
    assert np.hypot(track.alpha, track.parameter) == pytest.approx(1, abs=1e-9)


def test_a_track_may_begin_at_its_turn_or_at_its_threshold():
    result = sw.sort(lambda a, p=0.0: np.array([a**3 / 3 - a + 1j * p]), LINE * (1 + 0j))
    (point,) = result.trace(result.cusps[0], p=(-1, 1)).thresholds()
    assert point.parameter == pytest.approx(0, abs=1e-9)
    track = first_threshold(lambda a, p=0.0: np.array([1j * (a - 0.1 - p**2)]), p=(-1, 1))
    assert (track.turns, track.stopped) == ([], (END, END))


@pytest.mark.parametrize("coupling", [0, 1e-2, 1e-4])
def test_it_stays_on_its_own_mode_at_a_crossing_however_narrowly_avoided(coupling):
    source = hidden(lambda a, p=-1.0: 1j * np.array([[a + p, coupling], [coupling, a - p / 2]]), 3)
    track = first_threshold(source, p=(-1, 0.7))
    p = track.parameter
    gap = np.hypot(0.75 * p, coupling) if coupling else -0.75 * p
    assert_on(track, -p / 4 - gap, 1e-5)
    assert track.stopped == (END, END)
    assert [point.parameter for point in track.meetings] == pytest.approx(
        [0] * (not coupling), abs=1e-7
    )


def test_it_stays_on_its_own_mode_beside_a_parallel_one():
    def source(a, p=0.0):
        return 1j * (a - np.sin(5 * p) + np.array([0, -1e-3]))

    track = first_threshold(source, p=(0, 1))
    assert_on(track, np.sin(5 * track.parameter))
    assert track.stopped == (END, END)


def test_an_oscillation_that_slows_to_rest_ends_its_curve():
    track = first_threshold(
        lambda a, p=1.0: np.roots([1, -(a - p), p]), options={"growth": "real"}, p=(-1, 2)
    )
    assert "merges" in track.stopped[0]
    assert (track.parameter[0], track.turns) == (pytest.approx(0, abs=1e-7), [])
    assert_on(track, track.parameter)


def test_a_flutter_boundary_ends_where_it_meets_divergence():
    def source(a, p=1.0):  # omega**2 = p + sqrt(p**2 - a)
        return np.roots([1, 0, -2 * p, 0, a])

    track = first_threshold(source, np.linspace(0.5, 1.6, 6), p=(-1, 1))
    assert "merges" in track.stopped[0]
    assert (track.parameter[0], track.turns) == (pytest.approx(0, abs=1e-4), [])
    assert_on(track, track.parameter**2, 1e-4)


def test_a_repeated_mode():
    track = first_threshold(hidden(lambda a, p=0.0: np.tile(circle(a, p), 2)), p=(0, 0.9))
    assert_on(track, -np.sqrt(1 - track.parameter**2))
    assert track.stopped == (END, END)
    track = first_threshold(lambda a, p=0.0: 1j * np.array([a + p, a - p]), p=(0, 1))
    assert "copies" in track.stopped[1]


def test_a_crossing_is_traced_until_it_opens():
    source = hidden(lambda a, p=0.0, c=0.0: [[a - p, c], [c, p**2 - a]], 3)
    result = sw.sort(source, LINE)
    (root,) = result.double_roots
    track = result.trace(root, p=(-1, 1))
    assert_on(track, (track.parameter + track.parameter**2) / 2)
    assert track.stopped == (END, END)
    opened = result.trace(root, c=(0, 1))
    assert len(opened.alpha) == 1
    assert "opens" in opened.stopped[1]


@pytest.mark.usefixtures("long_steps")
def test_a_real_path_is_left_only_if_the_record_leaves_it():
    source = Counted(lambda a, p=0.2: np.array([math.cos(a) + p * a]))
    result = sw.sort(source, LINE)
    track = result.trace(result.cusps[0], p=(-0.5, 1.5))
    assert np.sin(track.alpha) == pytest.approx(track.parameter, abs=1e-8)
    assert [track.turns[0].parameter, track.turns[0].alpha] == pytest.approx([1, np.pi / 2])
    assert all(type(a) is float for a, _ in source.calls)

    result = sw.sort(partial(quartic, u=0.0), np.linspace(0.3, 1.2, 10))
    (onset,) = result.trace(result.cusps[0], u=(0, 2)).thresholds()
    assert onset.parameter == pytest.approx(1.6220759259)
    result = sw.sort(lambda k, u=0.0: quartic(k.real, u), np.linspace(0.3, 1.2, 10))
    assert "cannot be taken off" in result.trace(result.cusps[0], u=(0, 2)).stopped[1]


def test_a_threshold_keeps_to_a_path_with_a_corner():
    alpha = np.concatenate([np.linspace(0, 1, 6), 1 + np.linspace(0.2, 1, 5) * (-1 + 1j)])
    track = first_threshold(lambda a, p=0.5: np.array([1j * (a - p)]), alpha, p=(0.1, 2))
    assert [(turn.parameter, turn.alpha) for turn in track.turns] == [pytest.approx((1, 1))]
    assert track.alpha[[0, -1]] == pytest.approx([0.1, 0.1 + 0.9j])


def test_a_wide_range_and_a_curve_that_runs_away():
    track = first_threshold(lambda a, p=1.0: np.array([1j * (a - np.log(p))]), p=(1e-6, 1e6))
    assert_on(track, np.log(track.parameter))
    assert track.parameter[[0, -1]].tolist() == [1e-6, 1e6]
    track = first_threshold(lambda a, p=1.0: np.array([1j * (a * p - 1)]), p=(-1, 2))
    assert "infinity" in track.stopped[0]


@pytest.mark.usefixtures("long_steps")
def test_a_sparse_source_takes_its_window_along():
    def source(a, p=0.0):
        values = np.arange(200) - 0.1j
        values[3] = 3.5 + 20 * p + 1j * (a - p**2)
        return scipy.sparse.diags_array(values - 5j * (np.arange(200) != 3) * 0.1).tocsc()

    options = {"modes": 1, "target": 3.5}
    track = first_threshold(source, np.linspace(-0.2, 0.3, 4), options=options, p=(0, 0.5))
    assert_on(track, track.parameter**2)
    assert track.omega[-1] == pytest.approx(13.5)


@pytest.mark.usefixtures("long_steps")
def test_relations_given_as_formulae():
    source = sw.nonlinear(delay, re=(-2, 1), im=(-4, 4))
    options = {"growth": "real"}
    track = first_threshold(source, np.linspace(1, 2, 4), options=options, lag=(0.3, 1.2))
    assert_on(track, np.pi / 2 / track.parameter)
    assert "ends" in track.stopped[0]  # its frequency leaves the rectangle
    assert abs(track.omega[0]) == pytest.approx(4, abs=1e-2)


@pytest.mark.usefixtures("long_steps")
def test_the_zero_group_velocity_of_a_lamb_wave_scales_with_the_plate():
    def plate(omega, k, half=1.0):
        return lamb(omega * half, k * half)

    result = sw.sort(sw.nonlinear(plate, re=(2.2, 3.2), im=(-0.3, 0.3)), np.linspace(0.5, 1.2, 8))
    (cusp,) = result.cusps
    assert [cusp.alpha, cusp.omega] == pytest.approx([0.8382882724, 2.7303070758], abs=1e-7)
    track = result.trace(cusp, half=(1, 1.05))
    assert track.alpha * track.parameter == pytest.approx(0.8382882724, abs=1e-7)
    assert track.stopped == (END, END)


def test_a_resolved_source():
    def source(a, nodes=10, p=0.0):
        return np.append(circle(a, p), nodes * (1 + 1j))

    track = first_threshold(sw.resolved(source, nodes=(10, 15)), p=(0, 0.5))
    assert_on(track, -np.sqrt(1 - track.parameter**2))


def test_a_noisy_source_has_an_honest_error():
    exact = hidden(circle, 3)
    track = first_threshold(lambda a, p=0.0: exact(a, p=p).astype(np.complex64), p=(-0.8, 0.8))
    assert_on(track, -np.sqrt(1 - track.parameter**2), 1e-3)
    assert track.stopped == (END, END)


def test_a_source_that_fails_ends_the_track():
    def source(a, p=0.0):
        return np.array([1j * (a - math.sqrt(1.5 - p) if p < 1 else 1 / 0)])

    track = first_threshold(source, p=(-1, 2))
    assert "ZeroDivisionError" in track.stopped[1]
    assert track.parameter[[0, -1]] == pytest.approx([-1, 1], abs=1e-4)


@pytest.mark.parametrize("calls", [0, 100])
def test_an_interrupt_keeps_what_was_found(calls):
    def source(a, p=0.0):
        if len(counted.calls) > limit:
            raise KeyboardInterrupt
        return circle(a, p)

    counted, limit = Counted(source), math.inf
    result = sw.sort(counted, LINE)
    threshold = result.thresholds()[0]
    limit = len(counted.calls) + calls
    track = result.trace(threshold, p=(-2, 2))
    assert track.stopped == ("It was interrupted.",) * 2
    assert len(track.alpha) > calls / 20
    assert np.hypot(track.alpha, track.parameter) == pytest.approx(1, abs=1e-9)


def test_progress_print_and_plot():
    result, reports = sw.sort(circle, LINE), []
    threshold = result.thresholds()[0]
    with listening(lambda what, done, total: reports.append((what, done))):
        track = result.trace(threshold, p=(0, 2))
    assert reports[-1] == ("Tracing the threshold", len(track.alpha) - 2)
    assert repr(track).splitlines()[:3] == [
        "Track of a threshold as p changes",
        "  from       p = 0, alpha = -1, omega = 1",
        f"             {END}",
    ]
    ax = Figure().subplots()
    assert track.plot(ax) is ax
    assert ax.get_xlabel() == "p"
    with pytest.raises(AttributeError):
        track.alpha = 0


@pytest.mark.parametrize(
    ("keyword", "message"),
    [
        ({}, "one keyword"),
        ({"q": (0, 1)}, "no keyword 'q'.*it has p"),
        ({"p": 1}, "not a range"),
        ({"p": (1, 1)}, "not a range"),
        ({"p": (0, np.inf)}, "not a range"),
        ({"p": [0, [1, 2]]}, "not a range"),
        ({"p": (1, 2)}, "p=0.0, which is not between 1 and 2"),
    ],
)
def test_a_bad_keyword(keyword, message):
    with pytest.raises(sw.InputError, match=message):
        first_threshold(circle, **keyword)


def test_a_bad_record_or_source():
    result = sw.sort(circle, LINE)
    threshold = result.thresholds()[0]
    others = [
        sw.sort(partial(circle, p=0.1), LINE).thresholds()[0],
        sw.sort(circle, LINE + 0.1j).thresholds()[0],
        sw.sort(lambda a: circle(a) + 0.5, LINE).thresholds()[0],
        sw.sort(quartic, PLANE).cusps[0],
    ]
    for other in others:
        with pytest.raises(sw.InputError, match="another result"):
            result.trace(other, p=(0, 1))
    with pytest.raises(sw.InputError, match="A list cannot be traced"):
        result.trace([threshold], p=(0, 1))
    with pytest.raises(sw.InputError, match=r"samples.*no function"):
        sw.sort(result.spectrum, LINE).trace(threshold, p=(0, 1))
    with pytest.raises(sw.SourceError, match="any value in its range"):
        first_threshold(lambda a, n=2: circle(a)[:n], n=(1, 3))


@pytest.mark.parametrize(("unit", "of_p", "high"), [(1e5, 1e-6, 2), (1, 1, 1e5)])
def test_a_closed_curve_has_both_turns_in_any_units_and_in_a_sliver_of_the_range(unit, of_p, high):
    def source(a, p=0.2 * of_p):
        return circle(a / unit, p / of_p)

    track = first_threshold(source, unit * LINE, p=(-2 * of_p, high * of_p))
    assert track.stopped == ("The curve is closed.",) * 2
    assert sorted(turn.parameter / of_p for turn in track.turns) == pytest.approx([-1, 1], abs=1e-8)
    miss = np.hypot(track.alpha / unit, track.parameter / of_p) - 1
    assert (np.abs(miss) <= track.error / unit).all()


def test_a_turn_is_found_next_to_the_zero_of_a_wide_range():
    def source(a, reynolds=1e5):
        return np.array([1 + 1j * (reynolds * (a**2 - a**4) - 1)])

    (turn,) = first_threshold(source, np.linspace(0.5, 1.5, 8), reynolds=(0, 1e6)).turns
    assert max(abs(turn.parameter - 4), abs(turn.alpha - 0.5**0.5)) <= turn.error < 1e-4


def test_a_carrier_frequency_of_a_billion_couplings():
    def resonators(gain, loss=0.4):
        return np.array([[1j * gain, 1], [1, -1j * loss]]) + 1e9 * np.eye(2)

    track = first_threshold(resonators, np.linspace(0, 1.5, 8), loss=(0.1, 0.9))
    assert track.stopped == (END, END)
    assert_on(track, track.parameter, 1e-3)


def test_a_geometric_sweep_keeps_its_relative_accuracy():
    def source(a, p=1.0):
        return np.array([1j * (a * p - 1), -1j])

    track = first_threshold(source, np.logspace(-6, 6, 36), p=(1e-7, 1e5))
    assert (track.stopped, track.extrema) == ((END, END), [])
    assert track.alpha * track.parameter == pytest.approx(1, rel=1e-6)


def test_a_track_shows_only_what_the_manual_lists():
    shown = {name for name in dir(first_threshold(circle, p=(0, 0.01))) if name[0] != "_"}
    arrays, points = {"parameter", "alpha", "omega", "error"}, {"turns", "meetings", "thresholds"}
    assert shown == arrays | points | {"extrema", "start", "stopped", "keyword", "kind", "plot"}


def test_a_closed_curve_far_smaller_than_the_range():
    def source(a, p=0.0):
        return np.array([1 + 1j * (1e-6 - (a - 0.3) ** 2 - p**2), -2 - 1j])

    result = sw.sort(source, np.linspace(-3, 3, 9))
    track = result.trace(result.thresholds()[0], p=(-2, 2))
    assert track.stopped == ("The curve is closed.",) * 2
    assert len(track.turns) == 2
    assert all(abs(abs(turn.parameter) - 1e-3) <= turn.error < 1e-6 for turn in track.turns)
