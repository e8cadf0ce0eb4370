"""A function is solved for the records that are listed, and bears each of them out."""

import warnings

import numpy as np
import pytest
import scipy.linalg

import specre_widgets as sw
from specre_widgets._progress import listening
from tests.benchmarks.singular_families import mixing_layer
from tests.benchmarks.singularities import square

LOW, HIGH = -0.53 + 0.04j, 0.47 - 0.03j


def counted(source):
    def function(alpha):
        function.calls.append(alpha)
        return source(alpha)

    function.calls = []
    return function


def two_saddles(alpha):
    """The first mode leads on the right and the second on the left. Each has one cusp."""
    return 1j * np.array([np.cosh(alpha - LOW), 1e-3j + np.cosh(alpha - HIGH)]) + [0, 9]


def test_another_start_refines_its_own_cusps_and_a_saved_result_has_both(tmp_path):
    source = counted(two_saddles)
    result = sw.sort(source, square(9), modes=1, start=1)
    source.calls.clear()
    assert [cusp.alpha for cusp in result.cusps] == [pytest.approx(LOW)]
    assert np.abs(np.array(source.calls) - LOW).max() < 0.3
    source.calls.clear()
    assert result.resort(start=0.75).cusps == result.cusps
    assert source.calls == []
    result.save(tmp_path / "both.npz")
    loaded = sw.load(tmp_path / "both.npz")
    assert loaded.cusps == result.cusps
    assert [cusp.alpha for cusp in loaded.resort(start=-1).cusps] == [pytest.approx(HIGH)]


def test_cusps_beside_a_continuous_spectrum_cost_less_than_the_sort():
    matrices, alpha = mixing_layer(30)
    source = counted(matrices)
    result = sw.sort(source, alpha, modes=1, start=0.4)
    sorting = len(source.calls)
    assert result.cusps
    assert len(source.calls) < 2 * sorting
    for cusp in result.cusps:
        near = [scipy.linalg.eigvals(*matrices(cusp.alpha + h)) - cusp.omega for h in (0, 1e-6)]
        assert np.abs(near).min(axis=1) == pytest.approx(0, abs=1e-9)


def test_a_cancelled_search_reports_progress_and_keeps_its_solves():
    def cancel(what, done, total):
        assert what.startswith("Locating cusps")
        if done >= 1:
            raise KeyboardInterrupt

    source = counted(two_saddles)
    result = sw.sort(source, square(9))
    source.calls.clear()
    with pytest.raises(KeyboardInterrupt), listening(cancel):
        _ = result.cusps
    assert [cusp.alpha for cusp in result.cusps] == pytest.approx([LOW, HIGH])
    assert len(set(source.calls)) == len(source.calls) > 1


def test_a_record_that_a_solve_does_not_bear_out_is_not_listed():
    def bump(x):
        """A parabola at every point of the path, but not at its vertex."""
        return np.array([(x - 0.33) ** 2 + (abs(x - 0.33) < 1e-7)])

    path = np.linspace(-1, 1, 21)
    assert len(sw.sort(np.array([bump(x) for x in path]), path).cusps) == 1
    assert sw.sort(bump, path).cusps == []


def test_a_crossing_is_not_searched_for_cusps_down_to_the_last_digit():
    source = counted(lambda x: np.diag([np.tanh(9 * x - 1.2), np.tanh(1.3 - 10 * x)]))
    result = sw.sort(source, np.linspace(0, 0.3, 7))
    source.calls.clear()
    assert result.cusps == []
    assert len(source.calls) < 60


def test_the_order_of_asking_changes_no_record():
    def levels(x):
        return scipy.linalg.block_diag([[np.sin(x), 0.02], [0.02, -x]], 0.4 + 0.1 * x)

    first, second = (sw.sort(levels, np.linspace(-1, 1, 15)) for _ in range(2))
    lists = first.crossings(), first.double_roots, first.cusps
    assert (second.cusps, second.double_roots, second.crossings()) == lists[::-1]
    assert [len(records) for records in lists] == [1, 2, 2]


def test_a_source_that_fails_at_some_points_still_sharpens_its_roots():
    def modes(x):
        if x not in path and len(source.calls) % 7 == 0:
            raise ArithmeticError
        return np.sqrt((x - 0.33) * np.exp(4 * x) + 0j) * np.array([1, -1])

    path, source = np.linspace(-1, 1, 11), counted(modes)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The source failed")
        (root,) = sw.sort(source, path).double_roots
    assert abs(root.alpha - 0.33) <= root.error < 1e-8
