"""A LinearOperator is solved at one end of its spectrum, or near a target."""

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import specre_widgets as sw
from specre_widgets._solve import solve
from tests.solve.problems import chain, hidden_diagonal, mismatch

PATH = np.linspace(0.1, 0.4, 3)
CROWD = np.linspace(1, 2, 600)


def free(matrix):
    def apply(vector):
        assert np.iscomplexobj(matrix) or not np.iscomplexobj(vector)
        return matrix @ vector

    return LinearOperator(matrix.shape, apply, dtype=matrix.dtype)


def with_values(*values):
    return free(hidden_diagonal(np.r_[values, CROWD]))


def symmetric(*values):
    return free(scipy.sparse.diags_array(np.r_[values, CROWD]))


def spinning(a):
    blocks = [[0, -5 - a], [5 + a, 0]], [[1, -3], [3, 1]], scipy.sparse.diags_array(CROWD)
    return free(scipy.sparse.block_diag([scipy.sparse.csr_array(x) for x in blocks], "csr"))


DOUBLE = 2 * scipy.sparse.eye_array(602)
CASES = [
    (lambda a: with_values(5 + a, 4, -9), {"rank": "real"}, lambda a: [5 + a, 4]),
    (lambda a: with_values(5 + a, 4, -9), {"rank": "modulus"}, lambda a: [5 + a, -9]),
    (lambda a: with_values(3j + a, 2j, -9j), {}, lambda a: [3j + a, 2j]),
    (spinning, {"rank": "imag"}, lambda a: [(5 + a) * 1j, 1 + 3j]),
    (lambda a: symmetric(0, -a, 9), {}, lambda a: [0, -a]),
    (lambda a: symmetric(0, a, -9), {"rank": "abs"}, lambda a: [0, a]),
    (lambda a: symmetric(5 + a, 5.2, 4.6, 4.7, 1e5), {"target": 5}, lambda a: [5 + a, 5.2]),
    (lambda a: with_values(5 + a, 6, 9), {"target": 5}, lambda a: [5 + a, 6]),
    (lambda a: (with_values(8 + a, 6), DOUBLE), {"rank": "real"}, lambda a: [4 + a / 2, 3]),
    (lambda a: (with_values(8 + a, 6), free(DOUBLE)), {"target": 4}, lambda a: [4 + a / 2, 3]),
    (lambda a: aslinearoperator(a * chain(600)[0]), {"target": 0}, lambda a: a * chain(600)[1][:2]),
]


@pytest.mark.parametrize(("source", "options", "truth"), CASES)
def test_the_modes_that_are_asked_for_are_found(source, options, truth):
    found = solve(source, PATH[:1], modes=2, margin=0, **options)
    assert mismatch(found.values[0], truth(PATH[0])) < 1e-9


def test_a_margin_that_does_not_converge_is_left_out():
    result = sw.sort(lambda a: symmetric(-1 - a, -1.7 + a), PATH + 0.2, modes=2, vectors=True)
    np.testing.assert_allclose(result.values, np.c_[-1.5 + PATH, -1.2 - PATH], atol=1e-10)
    np.testing.assert_allclose(abs(result.vectors[:, 1, 0]), 1)


def test_a_small_operator_is_solved_as_a_matrix():
    found = solve(lambda a: free(np.array([[a, 1], [0, 2]])), PATH)
    np.testing.assert_allclose(found.values, np.c_[PATH, [2, 2, 2]])


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (with_values, {}, "Give modes, and either"),
        (with_values, {"modes": 1, "rank": abs}, "Give modes, and either"),
        (lambda a: with_values(np.nan), {"modes": 1}, "not finite at alpha = 0.1"),
        (lambda a: free(chain(1500)[0]), {"modes": 1, "target": 2}, r"inverted.*\(values, shapes"),
        (sw.polynomial(lambda a: [with_values(a)] * 3), {"modes": 1}, "alone or in a pair"),
    ],
)
def test_the_error_says_what_works(source, options, message, monkeypatch):
    monkeypatch.setattr("specre_widgets._solve.matrix_free._ROUNDS", 3)
    with pytest.raises(sw.InputError, match=message):
        solve(source, PATH, **options)
