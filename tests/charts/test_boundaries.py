"""Every boundary is found once, and each of its points is within its error of the true one."""

import pickle

import numpy as np
import pytest

import specre_widgets as sw
from tests.charts.problems import CASES, SCALES, brusselator, charted, faults

GIVEN = ("function", "samples")
UNIT = np.linspace(0, 1, 11)
# tests.benchmarks.charts tries every case in every way, in many units.
TRIED = [
    ("island in a cell", "function", "small", "geometric"),
    ("lake in a cell", "samples", "offset", "unit"),
    ("island through points", "samples", "unit", "falling"),
    ("band", "function", "geometric", "offset"),
    ("band", "samples", "falling", "small"),
    ("diagonal", "samples", "unit", "unit"),
    ("two buckling modes", "samples", "offset", "small"),
    ("level flutter", "function", "falling", "geometric"),
    ("flutter", "samples", "geometric", "unit"),
    ("flutter meets divergence", "function", "unit", "offset"),
    ("flutter meets divergence", "samples", "small", "falling"),
]


@pytest.mark.parametrize(("name", "given", "x", "y"), TRIED)
def test_boundaries_are_the_true_ones(name, x, y, given):
    case = CASES[name]
    chart = charted(case, given, x, y)
    tracks = chart.boundaries()
    assert faults(case, tracks, x, y) == []
    assert len(tracks) == case.pieces
    u, v = SCALES[x][1], SCALES[y][1]
    ends = np.array([u(t.alpha[k]) + 1j * v(t.parameter[k]) for t in tracks for k in (0, -1)])
    for corner in case.corners:
        assert (np.abs(ends - corner) < (1e-6 if given == "function" else 1e-3)).sum() == 2
    for track in tracks:
        slanting = np.abs(np.gradient(v(track.parameter))) > 1e-3
        errors = np.abs(u(track.alpha + track.error) - u(track.alpha))[slanting]
        assert not len(errors) or np.median(errors) < (1e-7 if given == "function" else 1e-3)


@pytest.mark.parametrize("given", GIVEN)
def test_each_piece_knows_its_mode_and_its_critical_points(given):
    chart = charted(CASES["two discs"], given)
    assert faults(CASES["two discs"], chart.boundaries()) == []
    for track, centre, side in zip(chart.boundaries(), (0.36, 0.66), (-1, 1), strict=True):
        assert (
            chart.values[6, round(12 * centre), track.mode].real
            == chart.growth[6, round(12 * centre)]
        )
        assert track.stopped == ("Another mode takes over.",) * 2
        points = [*sorted(track.turns, key=lambda turn: turn.parameter), *track.extrema]
        true = [(centre, 0.27), (centre, 0.77), (centre + side * 0.25, 0.52)]
        for point, place in zip(points, true, strict=True):
            miss = np.abs(np.subtract((point.alpha, point.parameter), place)).max()
            assert miss <= point.error < (1e-6 if given == "function" else 1e-2)
        assert np.array_equal(pickle.loads(pickle.dumps(track)).alpha, track.alpha)


def test_oscillations_end_where_they_slow_to_rest():
    k, b = np.geomspace(0.05, 4, 12), np.linspace(2, 12, 8)
    waves, stripes = sw.chart(brusselator, k, {"b": b}, growth="real").boundaries()
    corner = np.sqrt(np.roots([10, 8.1, -0.9]).max())  # trace and determinant both vanish
    assert (waves.alpha.max(), stripes.alpha.min()) == pytest.approx((corner, corner))
    assert waves.turns == waves.extrema == []


def test_a_kink_in_the_source_loses_neither_side():
    chart = sw.chart(lambda a, p: [1j * (p - 0.3 - abs(a - 0.45))], UNIT, {"p": UNIT})
    tracks = chart.boundaries()
    assert sum(np.ptp(track.alpha) for track in tracks) == pytest.approx(1, abs=1e-3)
    for track in tracks:
        assert track.parameter == pytest.approx(0.3 + np.abs(track.alpha - 0.45))


def test_rounded_samples_have_larger_errors_that_still_hold():
    case = CASES["island"]
    samples = np.linalg.eigvals([[case.matrix(u, v) for u in UNIT] for v in UNIT]).round(4)
    (track,) = sw.chart(samples, UNIT, {"p": UNIT}, growth="real").boundaries()
    assert faults(case, [track]) == []
    assert all(abs(turn.alpha - 0.47) <= turn.error for turn in track.turns)


@pytest.mark.parametrize("given", GIVEN)
def test_a_function_of_alpha_and_omega_has_boundaries_too(given):
    def whirl(speed, stiffness):
        return [np.sqrt(stiffness) + speed / 2, -1]

    speed, stiffness = np.geomspace(1, 100, 12), np.geomspace(1, 400, 9)
    source = whirl if given == "function" else [[whirl(s, k) for s in speed] for k in stiffness]
    chart = sw.chart(source, speed, {"stiffness": stiffness})
    (critical,) = chart.boundaries(lambda speed, omega: omega.real - speed)
    assert (np.abs(critical.alpha - 2 * critical.parameter**0.5) <= critical.error).all()
    assert sorted(critical.parameter[[0, -1]]) == pytest.approx([1, 400])
    with pytest.raises(sw.InputError, match="must take one alpha and one omega"):
        chart.boundaries(lambda omega: omega)


@pytest.mark.parametrize("given", GIVEN)
def test_a_boundary_goes_on_across_the_cut_of_an_exceptional_point(given):
    def dimer(x, y):
        return np.array([[x + 1j * y, 1], [1, -x - 1j * y]]) - 0.5j * np.eye(2)

    x, y = np.linspace(-2, 2, 14), np.linspace(0.1, 2, 10)
    source = dimer if given == "function" else [[dimer(a, b) for a in x] for b in y]
    chart = sw.chart(source, x, {"y": y})
    (root,), (track,) = chart.double_roots, chart.boundaries()
    assert abs(complex(root.alpha, root.parameter) - 1j) <= root.error < 1e-8
    assert np.abs(np.sqrt((track.alpha + 1j * track.parameter) ** 2 + 1).imag) == pytest.approx(
        0.5, abs=0.02
    )
    assert sorted(track.alpha[[0, -1]]) == pytest.approx([-2, 2])


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (lambda a, p: [a - 1j - 1j * p], "no mode grows anywhere"),
        (lambda a, p: [a + 1j + 1j * p], "a mode grows everywhere"),
        (lambda a, p: [[0, 1 + a], [2 + p, 0]], "no mode grows anywhere"),
        (
            lambda a, p: [-1j, 5 + 1j] if a > 0.55 else [-1j],
            "only where a mode jumps, begins or ends",
        ),
    ],
)
def test_a_chart_with_no_boundary_says_why(source, reason):
    tracks = sw.chart(source, UNIT, {"p": UNIT}).boundaries()
    assert tracks == []
    assert reason in repr(tracks)


def test_a_mode_that_is_not_followed_bounds_nothing_and_is_warned_of():
    def source(a, p):
        return np.diag([1 + 1j * (p - 0.75), 2 + 1j * (3 * a - 2)])

    with pytest.warns(UserWarning, match="another eigenvalue grows, as at alpha = 1, p = 0"):
        chart = sw.chart(source, UNIT, {"p": UNIT}, modes=1)
    (track,) = chart.boundaries()
    assert track.parameter == pytest.approx(0.75)
    assert np.ptp(track.alpha) == pytest.approx(1)


def test_flutter_is_found_between_points_whose_frequencies_are_all_real():
    def source(a, p):
        return [[a - 0.42 - 0.02 * p, 0.005], [-0.005, 0.42 + 0.02 * p - a]]

    chart = sw.chart(source, UNIT, {"p": UNIT})
    assert not chart.growth.any()
    for track, side in zip(chart.boundaries(), (-1, 1), strict=True):
        assert track.alpha == pytest.approx(0.42 + 0.02 * track.parameter + side * 0.005)


def test_floquet_exponents_that_wrap_have_one_boundary():
    def exponents(a, p):
        return np.log(np.exp([p - 0.3 - (a - 0.5) ** 2 + 9j * a + 4j * p, -1 + 1j]))

    chart = sw.chart(exponents, UNIT, {"p": UNIT}, growth="real", period=2j * np.pi)
    (track,) = chart.boundaries()
    assert track.parameter == pytest.approx(0.3 + (track.alpha - 0.5) ** 2)
    assert np.ptp(track.alpha) == pytest.approx(1)
    row = chart.row(0.4)
    assert np.array_equal(row.values, chart.values[4])
    assert [t.alpha for t in row.thresholds()] == pytest.approx(0.5 + 0.1**0.5 * np.array([-1, 1]))
