"""Values, slopes and curvatures between the points, against closed forms."""

import pickle

import numpy as np
import pytest

import specre_widgets as sw
from tests.answers.problems import Counted, hidden
from tests.benchmarks import between

LINE = np.linspace(-1, 1, 21)
PLACES = np.linspace(-0.99, 0.99, 67)


def check(result, alpha, truth, within, derivative=0):
    """Each value is within its own error of the truth, and that error is small."""
    miss = np.abs(result.at(alpha, derivative) - truth)
    errors = result.error_at(alpha, derivative)
    assert (miss <= errors + 1e-14 * np.abs(truth)).all()
    assert errors.max() < within


def veering(a, coupling=1e-3):
    return np.array([[a - 0.13, coupling], [coupling, 0.13 - a]])


def test_the_sorted_points_give_the_values_and_the_source_is_not_called():
    source = Counted(hidden(lambda a: np.exp([a, 2j * a, -a - 3])))
    result = sw.sort(source, LINE)
    source.calls.clear()
    assert np.array_equal(result.at(LINE), result.values)
    assert result.at(0.3).shape == (3,)
    assert result.error_at(np.zeros((2, 4)), 2).shape == (2, 4, 3)
    assert result.at([]).shape == (0, 3)
    assert not source.calls


def test_a_narrow_avoided_crossing_with_its_slope_and_curvature():
    result, x = sw.sort(veering, LINE), np.append(PLACES - 0.13, [0, 5e-4, -2e-3])[8:, None]
    root = np.hypot(x, 1e-3) * [-1, 1]
    check(result, x[:, 0] + 0.13, root, 1e-10)
    check(result, x[:, 0] + 0.13, x / root, 1e-6, derivative=1)
    check(result, x[:, 0] + 0.13, 1e-6 / root**3, 1e-2, derivative=2)


@pytest.mark.parametrize("option", [{"gap": 0.01}, {"follow": "shape"}])
def test_a_mode_that_passes_a_veering_changes_sheets_in_its_middle(option):
    x = np.array([-0.3, -0.01, -5e-4, 5e-4, 0.01, 0.3])[:, None]
    check(
        sw.sort(veering, LINE, **option),
        x[:, 0] + 0.13,
        np.sign(x) * np.hypot(x, 1e-3) * [1, -1],
        1e-6,
    )


def test_a_join_changes_only_its_own_step():
    join = (LINE[5], veering(LINE[5])[0, 0]), (LINE[6], veering(LINE[6])[1, 1])
    plain, joined = sw.sort(veering, LINE), sw.sort(veering, LINE, joins=[join])
    check(joined, [-0.55, -0.35], [plain.at(-0.55), plain.at(-0.35)[::-1]], 1e-9)


@pytest.mark.parametrize("order", [2, 3])
def test_beside_a_branch_point_each_mode_keeps_to_its_own_sheet(order):
    result = sw.sort(lambda a: np.eye(order, k=1) + np.eye(order, k=1 - order) * (a - 0.13), LINE)
    for alpha, point in (([0.11, 0.129, 0.13 - 1e-8], 11), ([0.19, 0.131, 0.13 + 1e-8], 12)):
        ratio = (np.array(alpha) - 0.13) / (LINE[point] - 0.13)
        truth = result.values[point] * ratio[:, None] ** (1 / order)
        assert result.at(alpha) == pytest.approx(truth, abs=1e-9)
        check(result, alpha, truth, np.inf)


def test_at_a_degeneracy_each_mode_has_its_own_slope():
    result = sw.sort(hidden(lambda a: np.array([np.sin(a), -2 * a, 3 + a**2]), 1), LINE)
    order = np.abs(result.values[0][:, None] - [np.sin(-1), 2, 4]).argmin(axis=1)
    check(result, 0.0, np.array([1, -2, 0])[order], 1e-8, derivative=1)


def test_no_model_reaches_over_a_corner():
    def bands(x):
        k = np.where(x < 0, [x, 0 * x], [0 * x, 2 * x])
        return np.stack([np.sin(k[0]) - np.sin(k[1]), 3 + np.cos(k[0]) + k[1] ** 2], axis=-1)

    result, x = sw.sort(bands(LINE), LINE), np.array([-0.13, -0.04, 0.01, 0.12])
    check(result, x, bands(x), 1e-3)
    assert np.abs(result.at(x) - bands(x)).max() < 1e-5
    assert result.at([-1e-9, 0], 1)[:, 0] == pytest.approx([1, -2], abs=1e-3)


def test_a_pole_on_the_path():
    result = sw.sort(lambda a: [np.cos(a) + 1 / (a - 0.13)], LINE)
    x = np.array([0.11, 0.14, 0.25])
    check(result, x, (np.cos(x) + 1 / (x - 0.13))[:, None], 1e-5)


def test_nothing_is_known_outside_in_a_break_or_where_a_mode_is_absent():
    alpha = np.where(np.arange(21) == 4, np.nan, LINE)
    result = sw.sort(lambda a: np.array([a, 5 + a][: 1 + (a > 0.25)]), alpha)
    places = [-1.1, -0.65, 0.5 + 0.1j, np.nan]
    assert np.isnan(result.at(places)).all()
    assert np.isinf(result.error_at(places)).all()
    assert np.isnan(result.at(0.27)).tolist() == [False, True]
    assert result.at(0.3 + 1e-3, 1) == pytest.approx([1, 1])


def test_two_points_give_a_straight_line_of_unknown_error():
    result = sw.sort(lambda a: [np.exp(a)], [0.0, 1.0], stencil="L")
    assert result.at(0.5) == pytest.approx([(1 + np.e) / 2])
    assert np.isinf(result.error_at(0.5)).all()


def test_a_doubt_covers_both_outcomes():
    result = sw.sort(np.linalg.eigvalsh([veering(np.sinh(a)) for a in LINE]).round(4), LINE)
    assert result.doubts
    x = np.array([0.11, 0.13, 0.19])
    for sheet in (-1, 1):
        check(result, x, sheet * np.hypot(np.sinh(x) - 0.13, 1e-3)[:, None], 0.3)
    assert result.error_at(0.65).max() < 1e-3


def test_a_complex_path_is_followed_along_its_curve():
    result = sw.sort(lambda a: [[0, 1], [a, 0]], np.exp(1j * np.linspace(0, 5, 25)))
    turn = np.array([0.3, 3.3, 4.9])
    check(result, np.exp(1j * turn), np.exp(0.5j * turn)[:, None] * result.values[0], 1e-9)
    assert np.isnan(result.at(0.5)).all()


def test_on_a_grid_a_mode_jumps_only_at_its_cut():
    branch = 0.13 + 0.04j
    result = sw.sort(lambda a: [[0, 1], [a - branch, 0]], sw.grid((-1, 1, 11), (-1, 1, 11)))
    for radius in (0.02, 0.6):
        ring = branch + radius * np.exp(2j * np.pi * np.linspace(0, 1, 101))
        values = result.at(ring)
        assert values**2 == pytest.approx(np.outer(ring - branch, [1, 1]), abs=1e-12)
        assert values.sum(axis=1) == pytest.approx(0, abs=1e-12)
        assert (np.abs(np.diff(values[:, 0])) > np.sqrt(radius)).sum() == 1
        check(result, ring, 0.5 / values, 1e-8, derivative=1)
    assert np.array_equal(result.at(result.alpha), result.values)
    assert np.isnan(result.at(1.01 + 0j)).all()


def test_many_points_at_once_get_what_each_gets_alone():
    result = sw.sort(lambda a: [[np.sin(a), 1], [a - 0.13, 0]], LINE)
    alpha = np.random.default_rng(0).uniform(-1.1, 1.1, 20_000)
    miss = np.abs(result.at(alpha)[:300] - result.at(alpha[:300]))
    assert np.array_equal(np.isnan(miss[:, 0]), np.abs(alpha[:300]) > 1)
    assert not (miss > result.error_at(alpha[:300])).any()


def test_a_stack_a_loaded_and_a_pickled_result_answer_alike(tmp_path):
    result = sw.sort(np.array([veering(a, 0.1) for a in LINE]), LINE)
    result.save(tmp_path / "modes.npz")
    values, errors = result.at(PLACES), result.error_at(PLACES)
    for other in (sw.load(tmp_path / "modes.npz"), pickle.loads(pickle.dumps(result))):
        assert np.array_equal(other.at(PLACES), values)
        assert np.array_equal(other.error_at(PLACES), errors)


@pytest.mark.parametrize(
    ("unit", "offset", "size"), [(1e-9, 0, 1e-20), (1, 1e5, 1), (1e7, 0, 1e12)]
)
def test_units_and_offsets_do_not_matter(unit, offset, size):
    def source(alpha):
        return size * np.array([np.exp(1j * (alpha - offset) / unit), 4])

    result, alpha = sw.sort(source, offset + unit * LINE, rank="abs"), offset + unit * PLACES
    check(result, alpha, [source(a) for a in alpha], 1e-7 * size)


@pytest.mark.parametrize("family", ["six decades", "band path, 4 decimals", "grid, 4 decimals"])
def test_the_error_is_honest_and_not_far_too_large(family):
    miss, claimed = between.measure(family, seed=1, draws=1)
    assert (miss[:2] <= claimed[:2]).all()
    assert np.median(claimed[0]) < 100 * np.median(miss[0]) + 1e-9


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("0.3",), "must hold numbers"), ((0.3, 3), "derivative=3"), (([[0], [1, 2]],), "differ")],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(sw.InputError, match=message):
        sw.sort(veering, LINE).at(*arguments)
