"""Every kind of source gives its spectrum, whatever habits the user's function has."""

import math
import threading
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from threadpoolctl import threadpool_info, threadpool_limits

from specre_widgets._errors import SourceError
from specre_widgets._solve import polynomial, solve, with_vectors
from tests.solve.problems import mismatch, normal, pencil

PATH = np.linspace(0.1, 2, 7)
GRID = PATH + 1j * np.linspace(-1, 1, 5)[:, None]
MIX = np.array([[2.0, 1], [-1, 3]])


def root_matrix(alpha):
    return np.array([[0, 1], [alpha, 0]])


MATRIX_SOURCES = {
    "matrix": root_matrix,
    "nested lists": lambda alpha: [[0, 1], [alpha, 0]],
    "nested tuples": lambda alpha: ((0, 1), (alpha, 0)),
    "sparse": lambda alpha: scipy.sparse.csr_matrix(root_matrix(alpha)),
    "pair": lambda alpha: (MIX @ root_matrix(alpha), MIX),
    "mixed pair": lambda alpha: (MIX @ root_matrix(alpha), scipy.sparse.coo_array(MIX)),
    "pair with no B": lambda alpha: (root_matrix(alpha), None),
    "linear polynomial": polynomial(lambda alpha: [root_matrix(alpha), -np.eye(2)]),
}
OTHER_SOURCES = {
    "scalar polynomial": polynomial(lambda alpha: [-alpha, 0, 1]),
    "numbers": lambda alpha: np.sqrt(alpha) * np.array([1, -1]),
    "tuple of numbers": lambda alpha: (alpha**0.5, -(alpha**0.5)),
}


@pytest.mark.parametrize("alpha", [PATH, GRID], ids=["path", "grid"])
@pytest.mark.parametrize("kind", [*MATRIX_SOURCES, *OTHER_SOURCES])
def test_functions_give_both_square_roots(kind, alpha):
    spectrum = solve((MATRIX_SOURCES | OTHER_SOURCES)[kind], alpha)
    assert spectrum.values.shape == (*alpha.shape, 2)
    assert spectrum.complete == ("numbers" not in kind)
    for values, root in zip(spectrum.values.reshape(-1, 2), np.sqrt(alpha.ravel()), strict=True):
        assert mismatch(values, [root, -root]) < 1e-14
    assert (
        mismatch(spectrum.probe.report_at(np.array([9.0]), False).found.values[0], [3, -3]) < 1e-14
    )
    pair = spectrum.probe.pencil_at(9.0)
    assert (pair is not None) == spectrum.complete
    if pair is not None:
        assert mismatch(scipy.linalg.eigvals(*pair), [3, -3]) < 1e-14


@pytest.mark.parametrize("later", [False, True])
@pytest.mark.parametrize("kind", [*MATRIX_SOURCES, "stack"])
def test_vectors_are_unit_and_fit_their_slots(kind, later):
    stack = np.array([[root_matrix(alpha) for alpha in row] for row in GRID])
    source = MATRIX_SOURCES.get(kind, stack)
    spectrum = with_vectors(solve(source, GRID, vectors=not later))
    vectors = spectrum.vectors
    np.testing.assert_allclose(stack @ vectors, vectors * spectrum.values[..., None, :], atol=1e-13)
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=-2), 1)


def test_later_vectors_follow_the_slots_and_not_the_solver():
    source = pencil(6)
    spectrum = solve(source, GRID)
    spectrum.values[:] = spectrum.values[..., [3, 1, 5, 0, 2, 4]]
    vectors = with_vectors(spectrum).vectors
    for alpha, values, columns in zip(GRID[1], spectrum.values[1], vectors[1], strict=True):
        np.testing.assert_allclose(source(alpha) @ columns, columns * values, atol=1e-12)


def test_later_vectors_refuse_a_source_that_has_changed():
    matrix = np.diag([1.0, 2.0])
    spectrum = solve(lambda alpha: alpha * matrix, GRID)
    matrix *= 3
    with pytest.raises(SourceError, match="other eigenvalues at alpha"):
        with_vectors(spectrum)


def test_samples_are_copied_and_what_is_not_finite_is_absent():
    samples = np.array([[1, np.inf], [2, 3], [4, 5]], complex)
    spectrum = solve(samples, np.array([0, np.nan, 1]))
    samples[:] = 0
    np.testing.assert_array_equal(spectrum.values, [[1, np.nan], [np.nan, np.nan], [4, 5]])
    assert spectrum.probe is None


@pytest.mark.parametrize(
    "samples",
    [
        [[1], [], [2, 3]],
        np.array([np.array([1]), np.array([]), np.array([2, 3])], object),
        np.ma.masked_equal([[1, 0], [0, 0], [2, 3]], 0),
        lambda alpha: [[1], [], [2, Fraction(3)]][int(alpha)],
        lambda alpha: [1, np.array([np.inf]), np.ma.masked_equal([2, 3], 0)][int(alpha)],
    ],
)
def test_the_number_of_roots_may_vary(samples):
    values = solve(samples, np.arange(3.0)).values
    np.testing.assert_array_equal(values, [[1, np.nan], [np.nan, np.nan], [2, 3]])


def test_roots_may_be_missing_at_the_start_and_multiply_across_chunks():
    alpha = np.linspace(0, 5, 3000)
    spectrum = solve(np.arange, alpha)
    np.testing.assert_array_equal(np.isfinite(spectrum.values).sum(1), np.ceil(alpha))
    assert spectrum.probe.report_at(np.array([-1.0, 0.0]), False).found.values.shape == (2, 0)
    assert spectrum.probe.report_at(np.array([7.0]), False).found.values.shape == (1, 7)


def test_no_roots_anywhere():
    assert np.isnan(solve(lambda alpha: [], PATH).values).all()


def test_a_real_path_passes_real_numbers_only():
    spectrum = solve(lambda alpha: [[math.cos(alpha)]], PATH)
    np.testing.assert_allclose(spectrum.values[:, 0], np.cos(PATH))
    assert spectrum.probe.report_at(np.array([0j]), False).found.values == 1
    assert spectrum.probe.pencil_at(0j)[0] == 1


@pytest.mark.parametrize("wrap", [lambda a: a, lambda a: (a, np.eye(2)), np.diagonal])
def test_a_function_may_reuse_its_buffer(wrap):
    buffer = np.zeros((2, 2), complex)

    def source(alpha):
        buffer[:] = np.diag([alpha, 5])
        return wrap(buffer)

    np.testing.assert_allclose(np.sort(solve(source, PATH).values)[:, 0], PATH)


def test_the_function_is_not_called_at_a_break():
    alpha, seen = np.array([np.nan, 1, np.nan, 4]), []
    spectrum = solve(lambda alpha: seen.append(alpha) or root_matrix(alpha), alpha, vectors=True)
    assert seen == [1, 4]
    np.testing.assert_array_equal(np.isnan(spectrum.values).all(1), np.isnan(alpha))
    np.testing.assert_array_equal(np.isnan(spectrum.vectors).all((1, 2)), np.isnan(alpha))
    np.testing.assert_allclose(spectrum.probe.report_at(alpha, False).found.values, spectrum.values)


def test_a_stack_may_hold_anything_at_a_break():
    stack = np.array([np.eye(2), np.full((2, 2), np.nan), 2 * np.eye(2)])
    values = solve(stack, np.array([0, np.nan, 1])).values
    np.testing.assert_array_equal(values[:, 0], [1, np.nan, 2])


def test_hermitian_matrices_have_real_values_and_orthogonal_vectors():
    turn = np.linalg.qr(normal(np.random.default_rng(0), 4, 4))[0]

    def source(alpha):
        return turn * [alpha, alpha, 3, 4] @ turn.conj().T

    spectrum = solve(source, PATH, vectors=True)
    assert not spectrum.values.imag.any()
    for columns in spectrum.vectors:
        np.testing.assert_allclose(columns.conj().T @ columns, np.eye(4), atol=1e-13)
    mass = turn * [1, 2, 3, 1e-5] @ turn.conj().T
    assert not solve(lambda alpha: (source(alpha), mass), PATH).values.imag.any()


def test_a_huge_hermitian_block_does_not_hide_a_small_rotation():
    matrix = scipy.linalg.block_diag(1e20, [[0, 1], [-1, 0]])
    assert mismatch(solve(lambda alpha: matrix, PATH).values[0], [1e20, 1j, -1j], True) < 1e-14


def test_a_hermitian_pair_with_an_indefinite_b_keeps_its_complex_values():
    pair = np.array([[0.0, 1], [1, 0]]), np.diag([1.0, -1])
    assert mismatch(solve(lambda alpha: pair, PATH).values[0], [1j, -1j]) < 1e-14


def test_a_result_does_not_depend_on_the_other_points():
    """Real, complex and Hermitian matrices take different routes, in one chunk or in many."""
    real, skew = np.random.default_rng(1).normal(size=(2, 5, 5))
    spectrum = solve(lambda alpha: real + real.T + alpha * skew, np.array([1, 0, 1j, 2, 0]))
    for alpha, values in zip(spectrum.alpha, spectrum.values, strict=True):
        np.testing.assert_array_equal(
            spectrum.probe.report_at(np.array([alpha]), True).found.values[0], values
        )


def test_the_function_and_progress_stay_in_the_calling_thread():
    matrix, threads, steps, calls = pencil(12), set(), [], []
    alpha = np.linspace(0, 1, 1500)

    def source(alpha):
        threads.add(threading.get_ident())
        calls.append(alpha)
        return matrix(alpha)

    def progress(done, total):
        threads.add(threading.get_ident())
        steps.append(done / total)

    values = solve(source, alpha, progress=progress).values
    assert threads == {threading.get_ident()}
    assert calls == alpha.tolist()
    assert steps == sorted(steps)
    assert (steps[0], steps[-1], len(steps) > 3) == (0, 1, True)
    np.testing.assert_array_equal(values, np.linalg.eigvals([matrix(point) for point in alpha]))


def test_an_interrupt_ends_the_solve_and_frees_blas():
    matrix, calls = pencil(20), []

    def progress(done, total):
        if done > 100:
            raise KeyboardInterrupt

    with threadpool_limits(2, "blas"):
        before = threadpool_info()
        with pytest.raises(KeyboardInterrupt):
            solve(lambda x: calls.append(x) or matrix(x), np.arange(20_000.0), progress=progress)
        for thread in threading.enumerate():
            if thread.name.startswith("specre") and "explorer" not in thread.name:
                thread.join()
        assert threadpool_info() == before
    assert len(calls) < 10_000


def test_memory_follows_the_values_and_not_the_matrices(monkeypatch):
    monkeypatch.setattr("specre_widgets._solve.schedule.core_count", lambda: 2)
    n, points = 40, 5000
    matrix = np.triu(normal(np.random.default_rng(0), n, n))
    tracemalloc.start()
    try:
        solve(lambda alpha: alpha * matrix, np.linspace(1, 2, points))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 16 * points * n * n / 5
