"""Close calls, against closed forms."""

import numpy as np
import pytest

import specre_widgets as sw
from tests.benchmarks.accuracy import score_result
from tests.benchmarks.truth import avoided_crossing, crossing, hide, jumble

PATH = np.linspace(-1, 1, 21)
GRID = sw.grid(re=(-0.5, 0.5, 11), im=(-0.5, 0.5, 11))


def columns(*modes):
    return np.stack(np.broadcast_arrays(*modes), axis=-1)


def assert_same_modes(result, exact, atol=1e-9):
    """Equal to ``exact`` but for the numbering of the modes."""
    found, exact = (table.reshape(-1, table.shape[-1]) for table in (result.values, exact))
    error = np.abs(found[:, :, None] - exact[:, None, :]).max(axis=0)
    assert error.min(axis=0).max() < atol
    assert error.min(axis=1).max() < atol


@pytest.mark.parametrize("alpha", [PATH, GRID], ids=["path", "grid"])
@pytest.mark.parametrize("at", [0.1, 0.15, 0.193])
@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_defective_crossings_are_carried_through(count, at, alpha):
    for real in (True, False):
        problem = crossing(alpha, at, count, [count, real], defective=True, real=real)
        for source in (problem.source, problem.jumbled(0).source):
            assert score_result(sw.sort(source, alpha), problem.truth).wrong == 0


@pytest.mark.parametrize("gap", [1e-3, 1e-6])
def test_an_avoided_crossing_is_resolved_by_a_function_and_never_silently_missed_in_samples(gap):
    problem = avoided_crossing(PATH, 0.237, gap, 5)
    solved = score_result(sw.sort(problem.source, PATH), problem.truth)
    assert (solved.wrong, solved.flagged) == (0, 0)
    assert score_result(sw.sort(problem.jumbled(1).source, PATH), problem.truth).silent == 0


@pytest.mark.parametrize("power", [1, 2, 3])
@pytest.mark.parametrize("start", [-1, 0, 1])
def test_modes_that_touch_are_not_swapped(power, start):
    exact = columns(PATH**power, -(PATH**power))
    result = sw.sort(jumble(exact, 0), PATH, start=start)
    assert_same_modes(result, exact)
    assert not result.uncertain.any()
    assert abs(result.start - start) == pytest.approx(0.1 * (start == 0))


def test_the_lines_of_a_grid_agree_where_modes_meet_on_a_point():
    exact = columns(GRID, -GRID, 1j * GRID + GRID**2)
    for seed in range(5):
        result = sw.sort(jumble(exact, seed), GRID, start=0.3)
        for swept in (result, result.resort(start=-0.3j, sweep="vertical")):
            assert_same_modes(swept, exact)
            assert swept.cuts == []
            assert not swept.uncertain.any()


def test_a_fast_mode_passes_through_a_ladder():
    exact = columns(*np.linspace(-1, 1, 15) + 0.013, 4.1 * PATH)
    assert_same_modes(sw.sort(jumble(exact, 0), PATH), exact)


def test_a_close_pair_keeps_its_order_while_both_move_far():
    exact = columns(5 * np.sin(PATH), 5 * np.sin(PATH) + 1e-6 * np.exp(2j * PATH))
    result = sw.sort(jumble(exact, 0), PATH)
    assert_same_modes(result, exact, atol=1e-12)
    assert not result.uncertain.any()


@pytest.mark.parametrize("points", [30, 31])
def test_a_step_through_a_branch_point_loses_no_mode_and_says_so(points):
    gain = np.linspace(0, 3, points)
    result = sw.sort(lambda k: np.roots([1, 2, k]), gain)
    assert np.allclose(result.values.sum(axis=1), -2)
    assert np.allclose(result.values.prod(axis=1), gain)
    flagged = gain[result.uncertain.any(axis=1)]
    assert len(flagged)
    assert np.abs(flagged - 1).max() < 0.11


def test_modes_repeated_everywhere_give_equal_copies_and_no_flag():
    def block(alpha):
        return np.array([[alpha, 0.3], [0.3, -alpha]])

    source = hide(lambda alpha: np.kron(np.eye(2), block(alpha)), 4, 0)
    result = sw.sort(source, PATH)
    assert np.allclose(result.values, np.hypot(PATH, 0.3)[:, None] * [-1, -1, 1, 1])
    assert not result.uncertain.any()


def test_a_repeated_jordan_block_is_not_flagged():
    source = hide(lambda a: np.array([[a, 0.1, 0], [0, a, 0], [0, 0, 3 + a]]), 3, 0, condition=2)
    result = sw.sort(source, PATH)
    assert np.allclose(np.sort(result.values.real), columns(PATH, PATH, 3 + PATH), atol=1e-6)
    assert not result.uncertain.any()


def test_modes_that_are_equal_over_a_stretch_are_doubted_where_they_part():
    split = np.maximum(np.abs(PATH) - 0.4, 0) ** 3
    result = sw.sort(columns(PATH + split, PATH - split), PATH)
    assert result.uncertain[PATH > 0].any(axis=0).all()


def test_a_function_that_fails_between_the_points_leaves_a_flag_and_a_warning():
    table = {alpha: np.array([1, -1]) * np.hypot(np.sin(3 * alpha - 0.1), 1e-4) for alpha in PATH}
    with pytest.warns(RuntimeWarning, match="between the given points"):
        result = sw.sort(table.__getitem__, PATH)
    assert result.uncertain.any()


@pytest.mark.parametrize("width", [1e-3, 0.05])
def test_a_failed_solve_spoils_only_its_own_point(width):
    def levels(alpha):
        if abs(alpha - 0.05) < width and alpha not in PATH:
            raise ArithmeticError("no convergence")
        return np.array([1, -1]) * np.hypot(np.sin(5 * alpha - 0.25), 1e-4)

    with pytest.warns(RuntimeWarning, match="no convergence") as caught:
        result = sw.sort(levels, PATH)
    assert len(caught) == 1
    assert not result.uncertain[np.abs(PATH - 0.05) > 0.2].any()
    right = np.diff(np.sign(result.values.real), axis=0) == 0
    assert (right | result.uncertain[1:]).all()


def test_the_chosen_stencil_decides_what_no_test_settles():
    # One cell is too small for the tests, but not for the residue on the L stencil.
    alpha = sw.grid(re=(-0.04, 0.06, 2), im=(0.002, 0.012, 2))
    exact = columns(alpha + alpha**2, -alpha)
    result = sw.sort(jumble(exact, 0), alpha, stencil="L")
    assert_same_modes(result, exact)
    assert result.uncertain[:, 1].all()
    assert not np.allclose(result.resort(method="nearest").values, result.values)


@pytest.mark.parametrize("modes", [1, 2, None])
def test_a_fast_level_is_turned_by_each_of_a_comb_of_slow_ones(modes):
    def comb(alpha):
        matrix = np.diag(np.r_[np.linspace(-0.3, 0.3, 8), 9 * (alpha - 0.04)])
        matrix[-1, :-1] = matrix[:-1, -1] = 2e-3
        return matrix

    levels = np.linalg.eigvalsh([comb(alpha) for alpha in PATH])
    assert np.allclose(sw.sort(comb, PATH, modes=modes).values, levels[:, :modes])


def test_bisection_does_not_descend_into_the_noise_of_a_source():
    turn = np.array([[np.cos(0.6), -np.sin(0.6)], [np.sin(0.6), np.cos(0.6)]])
    for at in np.linspace(-0.53, 0.47, 20)[9:15] + 1 / 300:

        def single(alpha, at=at):
            return (turn @ np.diag([1 + alpha - at, 1 - 2 * (alpha - at)]) @ turn.T).astype("f4")

        assert_same_modes(sw.sort(single, PATH), 1 + (PATH - at)[:, None] * [1, -2], atol=1e-5)


def test_large_eigenvalues_do_not_hide_an_avoided_crossing_of_small_ones():
    def stiff(alpha):
        matrix = np.diag(
            np.r_[np.sin(alpha - 0.02), 0.3 * (0.02 - alpha), 10 * np.arange(1, 21) ** 4]
        )
        matrix[0, 1] = matrix[1, 0] = 1e-4
        return matrix

    result = sw.sort(stiff, PATH, modes=2)
    assert (result.values.real * [-1, 1] > 0).all()
    assert not result.uncertain.any()


def test_a_mode_that_starts_like_a_square_root_is_no_kink():
    alpha = np.linspace(0, 1, 21)
    assert not sw.sort(columns(np.sqrt(alpha), 3 + alpha), alpha).uncertain.any()


@pytest.mark.parametrize("points", [11, 40, 41])
def test_bisection_for_one_mode_leaves_the_crossings_of_others_alone(points):
    def free_electron_bands(k):
        return np.add.outer(k, 2 * np.arange(-3, 4)) ** 2

    k = np.linspace(-1, 1, points)
    result = sw.sort(free_electron_bands, k)
    assert_same_modes(result, free_electron_bands(k))
    assert not result.uncertain.any()


@pytest.mark.parametrize("rows", [3, 4, 5, 6])
def test_crossings_on_the_points_of_a_narrow_grid(rows):
    alpha = sw.grid(re=(-1, 1, 11), im=(-0.2, 0.1 * rows - 0.3, rows))
    exact = np.cos(np.pi * np.add.outer(alpha, [0, 2, 4]) / 3)
    for seed in range(3):
        source = hide(lambda a: np.diag(np.cos(np.pi * (a + np.array([0, 2, 4])) / 3)), 3, seed)
        assert_same_modes(sw.sort(source, alpha), exact)


@pytest.mark.parametrize(("order", "at"), [(3, 0.0), (4, 0.13)])
def test_a_branch_point_of_higher_order_is_called_one(order, at):
    result = sw.sort(lambda a: np.eye(order, k=1) + (a - at) * np.eye(order, k=1 - order), PATH)
    assert [("branch point" in doubt.reason) for doubt in result.doubts] == [True]
