"""Points that the sorter chooses, judged against closed forms and fresh solves."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import specre_widgets as sw
from tests.benchmarks import intervals
from tests.benchmarks.intervals import Case

RANGE = sw.interval(-1, 1)
BETWEEN = np.linspace(-1, 1, 201)

pytestmark = pytest.mark.filterwarnings("error")


def pair(a):
    return np.array([[np.sin(3 * a), 0.1], [0.1, a**2]])


def levels(a):
    return np.linalg.eigvalsh([pair(x) for x in a])


def places(warning):
    """The values of alpha that a warning names before it says anything else."""
    first = re.search(r"alpha = (\S+?)(?: and (\S+?))?[,:]? ", str(warning.message))
    return [float(end) for end in first.groups() if end]


@pytest.mark.parametrize("make", intervals.SMOOTH)
def test_eight_digits_in_fifty_solves(make):
    rng = np.random.default_rng(7)
    result, tolerance, calls, error, warned = intervals.measure(make(rng), rng, checks=30)
    assert calls <= 50
    assert error <= tolerance
    assert not warned
    assert (np.diff(result.alpha) > 0).all()
    assert all("branch point" in doubt.reason for doubt in result.doubts)


def test_modes_that_begin_and_end_cost_no_more_than_a_spline():
    rng = np.random.default_rng(7)
    case = intervals.cut_off(rng)
    result, tolerance, calls, error, warned = intervals.measure(case, rng)
    first = result.values[0][~np.isnan(result.values[0])]
    assert np.isnan(result.values).any()
    assert calls <= intervals.spline_solves(case, first, tolerance)
    assert error <= tolerance
    assert not warned


@pytest.mark.parametrize(
    ("unit", "offset", "size"), [(1, 0, 1), (1e-9, 1e3, 1e12), (1e8, 0, 1e-20)]
)
def test_the_default_tolerance_is_a_share_of_the_motion(unit, offset, size):
    def source(alpha):
        return size * np.diag([*np.linalg.eigvalsh(pair(alpha / unit - offset)) + 100, 0])

    result = sw.sort(source, sw.interval(unit * (offset - 1), unit * (offset + 1)))
    assert len(result.alpha) < 50
    found = result.at(unit * (offset + BETWEEN))[:, 1:] / size - 100
    np.testing.assert_allclose(found, levels(BETWEEN), atol=2e-6, rtol=0)


def test_a_tighter_tolerance_takes_more_points():
    loose, tight = (sw.sort(pair, RANGE, tolerance=tolerance) for tolerance in (1e-2, 1e-11))
    assert len(loose.alpha) < len(tight.alpha)
    assert tight.error_at(BETWEEN).max() < 1e-10
    np.testing.assert_allclose(tight.at(BETWEEN), levels(BETWEEN), atol=1e-11, rtol=0)


@pytest.mark.parametrize("sign", [1, -1])
def test_decades(sign):
    result = sw.sort(
        lambda k: [k / (1 + k**2)], sw.interval(*sorted([sign * 1e-3, sign * 1e4]), log=True)
    )
    assert sorted(np.abs(result.alpha[[0, -1]])) == [1e-3, 1e4]
    assert len(result.alpha) < 150
    k = sign * np.geomspace(1e-3, 1e4, 100)
    np.testing.assert_allclose(result.at(k)[:, 0], k / (1 + k**2), atol=1e-6, rtol=0)


@pytest.mark.parametrize(
    "mode", [lambda a: np.exp(-(((a - 0.3) / 0.02) ** 2)), lambda a: 1 / (1 + 1e12 * (a + 1) ** 2)]
)
def test_a_narrow_peak_is_no_pole(mode):
    result = sw.sort(lambda a: [mode(a)], RANGE)
    alpha = np.append(BETWEEN, np.geomspace(1e-8, 1e-2) - 1)
    np.testing.assert_allclose(result.at(alpha)[:, 0], mode(alpha), atol=1e-6)
    assert not result.doubts


def test_a_veering_narrower_than_the_tolerance_is_still_settled():
    result = sw.sort(
        lambda a: np.array([-1, 1]) * np.hypot(np.sin(a) - 0.3, 1e-4), RANGE, tolerance=0.1
    )
    assert not result.doubts
    assert (result.values[:, 0] < 0).all()


def test_options_of_the_sort():
    passed = sw.sort(lambda a: [[a - 0.1, 0.01], [0.01, -a]], RANGE, gap=0.05, start=0.123, modes=1)
    assert passed.start == 0.123
    np.testing.assert_allclose(passed.at([-1, 1])[:, 0], [1, -1], atol=1e-3)
    phase = sw.sort(lambda a: [np.angle(np.exp(9j * a))], RANGE, period=2 * np.pi)
    np.testing.assert_allclose(phase.at(BETWEEN)[:, 0], 9 * BETWEEN + 2 * np.pi, atol=1e-5)
    shapes = sw.sort(pair, RANGE, vectors=True)
    image = np.array([pair(a) for a in shapes.alpha]) @ shapes.vectors
    np.testing.assert_allclose(image, shapes.vectors * shapes.values[:, None], atol=1e-12)


def test_every_kind_of_function():
    k, root = np.linspace(1, 2, 30), np.sqrt(np.linspace(1, 2, 30))
    for source in (
        sw.polynomial(lambda a: [[[-a]], [[0]], [[1]]]),
        sw.nonlinear(lambda w, a: w**2 - a, (0.5, 2), (-0.5, 0.5)),
        lambda a: ([[a]], [[np.sqrt(a)]]),
        lambda a: ([np.sqrt(a)], [[1], [a]]),
    ):
        result = sw.sort(source, sw.interval(1, 2), modes=1, rank="real")
        np.testing.assert_allclose(result.at(k)[:, 0], root, atol=1e-6)


def test_executor_cache_progress_and_saving(tmp_path):
    reports = []
    plain = sw.sort(pair, RANGE, progress=lambda *report: reports.append(report))
    assert reports == sorted(reports)
    assert reports[-1] == (len(plain.alpha),) * 2
    for _ in range(2):
        with ThreadPoolExecutor(2) as executor:
            again = sw.sort(pair, RANGE, executor=executor, cache=tmp_path / "cache")
        np.testing.assert_array_equal(again.values, plain.values)
    plain.save(tmp_path / "saved.npz")
    loaded = sw.load(tmp_path / "saved.npz")
    np.testing.assert_array_equal(loaded.at(BETWEEN), plain.at(BETWEEN))
    np.testing.assert_array_equal(loaded.error_at(BETWEEN), plain.error_at(BETWEEN))


@pytest.mark.parametrize(
    ("word", "mode", "most"),
    [
        ("pole", lambda a: 1 / (a - 0.3), 200),
        ("pole", lambda a: a + 0.01 / (a - 0.3), 200),
        ("jumps", lambda a: np.sin(a) + (a > 0.3), 100),
        ("kink", lambda a: np.sin(a) + abs(a - 0.3), 100),
    ],
)
def test_a_rough_spot_is_named_and_spoils_nothing_else(word, mode, most):
    case = Case(lambda a: [mode(a)], -1, 1)
    with pytest.warns(RuntimeWarning, match=word) as caught:
        result = sw.sort(case, RANGE)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    np.testing.assert_allclose(places(caught[0]), 0.3, atol=2e-3)
    assert case.calls <= most
    away = BETWEEN[np.abs(BETWEEN - 0.3) > 0.02]
    np.testing.assert_allclose(np.nanmax(result.at(away).real, axis=1), mode(away), atol=2e-5)


@pytest.mark.parametrize(
    ("spoil", "first"),
    [
        (lambda a, rng: 1e-4 * rng.normal(size=2), -1),
        (lambda a, rng: 1e-4 * rng.normal(size=2) * (a > 0.5), 0.5),
        (lambda a, rng: np.round([np.sin(a), a], 4) - [np.sin(a), a], -1),
    ],
)
def test_noise_is_named(spoil, first):
    rng = np.random.default_rng(0)
    case = Case(lambda a: np.array([np.sin(a), 3 + a]) + spoil(a, rng), -1, 1)
    with pytest.warns(RuntimeWarning, match="noise") as caught:
        result = sw.sort(case, RANGE)
    np.testing.assert_allclose(places(caught[0]), [first, 1], atol=0.15)
    assert case.calls <= 150
    np.testing.assert_allclose(result.at(BETWEEN)[:, 0], np.sin(BETWEEN), atol=1e-3)


@pytest.mark.parametrize(("low", "high"), [(0.1, 0.5), (-1, -0.5), (0, 0)])
def test_a_source_that_fails_in_part(low, high):
    def source(a):
        if low <= a <= high:
            raise ArithmeticError("no convergence")
        return np.diag([np.sin(a), 3 + a])

    case = Case(source, -1, 1)
    with pytest.warns(RuntimeWarning, match="fails.*no convergence") as caught:
        result = sw.sort(case, RANGE, modes=1)
    np.testing.assert_allclose(np.resize(places(caught[0]), 2), [low, high], atol=1e-3)
    assert case.calls <= 80
    found, inside = result.at(BETWEEN)[:, 0], np.abs(BETWEEN - (low + high) / 2) - (high - low) / 2
    assert np.isnan(found[inside < -1e-3]).all()
    np.testing.assert_allclose(found[inside > 1e-3], np.sin(BETWEEN[inside > 1e-3]), atol=1e-6)


def test_a_source_that_always_fails_gives_its_error():
    with pytest.raises(sw.SourceError, match="NameError at alpha = -1"):
        sw.sort(lambda a: undefined, RANGE)  # noqa: F821


def test_the_limit_on_points_ends_the_search():
    with pytest.warns(RuntimeWarning, match="40 points, the most"):
        result = sw.sort(lambda a: [np.sin(40 * a)], RANGE, limits=sw.Limits(points=40))
    assert len(result.alpha) == 40


@pytest.mark.parametrize("solves", [5, 20])
def test_an_interrupt_keeps_what_is_solved(solves):
    def source(a):
        if case.calls > solves:
            raise KeyboardInterrupt
        return pair(a)

    case = Case(source, -1, 1)
    with pytest.warns(RuntimeWarning, match="interrupted"):
        result = sw.sort(case, RANGE, tolerance=1e-11)
    assert len(result.alpha) == solves
    assert (np.abs(result.at(BETWEEN) - levels(BETWEEN)) <= result.error_at(BETWEEN)).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sw.interval(1, 1), "empty"),
        (lambda: sw.interval(2, 1), "empty.*Exchange"),
        (lambda: sw.interval(0, np.inf), "finite"),
        (lambda: sw.interval(0, 1j), "real"),
        (lambda: sw.interval("0", 1), "real"),
        (lambda: sw.interval(-1, 1, log=True), "zero"),
        (lambda: sw.interval(0, 1, log=True), "zero"),
        (lambda: sw.interval(1, 2, log=50), "True"),
        (lambda: sw.sort(np.ones((17, 2)), RANGE), "needs a function"),
        (lambda: sw.sort("modes.csv", RANGE), "needs a function"),
        (lambda: sw.sort(RANGE, pair), "source comes first"),
        (lambda: sw.sort(pair, RANGE, tolerance=0), "tolerance"),
        (lambda: sw.sort(pair, RANGE, cuts=[[0, 1j]]), "no cuts"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(sw.InputError, match=words):
        call()
