"""The generalised eigenproblem ``A v = omega B v`` for a stack of dense pairs."""

from functools import partial
from typing import Any

import numpy as np
import scipy

from .._types import Array, Mask
from .eigen import ABSENT, Eigen, adjoint, by_kind, real_where_possible
from .scaling import BRIEF, FULL, balance, power_of_two
from .standard import is_hermitian, solve_standard
from .symmetry import is_definite
from .verify import Method, solve_verified

_INVERTIBLE = 1e-2
"""The least ratio of B's singular values at which it is inverted, which loses up to two digits."""
_EVEN_ROWS = 1e-6
"""If the rows of A differ in size by more than this, mixing them would lose the small ones."""


def solve_pair(terms: Array, vectors: bool) -> tuple[Eigen, Mask]:
    """The eigenvalues of ``(points, 2, n, n)``, NaN if infinite, and the points in doubt."""
    doubt = np.zeros(len(terms), bool)

    def solve(easy: bool, at: Any) -> Eigen:
        if easy:
            return real_where_possible(terms[at], partial(_by_inverse, vectors=vectors))
        methods: list[Method] = [
            partial(_balanced, BRIEF),
            _in_typical_unit,
            partial(_balanced, FULL),
            by_qz,
        ]
        found, doubt[at] = solve_verified(terms[at], methods, vectors, sign=-1)
        return found

    rows = abs(terms[:, 0]).max(2)
    easy = ((rows == 0) | (rows > _EVEN_ROWS * rows.max(1, keepdims=True))).all(1)
    easy[easy] = _is_invertible(terms[easy, 1])
    found = by_kind(easy, solve)
    real = _is_definite(terms)
    found.values.imag[real[:, None] & ~np.isnan(found.values)] = 0
    return found, doubt


def _balanced(sweeps: int, terms: Array, vectors: bool, same_units: bool = False) -> Eigen:
    scaled, right = balance(terms, sweeps, same_units)
    values, columns = solve_scaled(scaled, vectors)
    return Eigen(values, None if columns is None else right * columns)


def _in_typical_unit(terms: Array, vectors: bool) -> Eigen:
    """Balance for the size of omega that most rows have, which a few penalties do not set."""
    rows = abs(terms).max(3)
    both = (rows > 0).all(1)
    ratios = np.sort(np.where(both, rows[:, 0] / np.where(both, rows[:, 1], 1), np.inf))
    median = ratios[np.arange(len(terms)), np.maximum(both.sum(1) - 1, 0) // 2]
    unit = power_of_two(np.where(np.isfinite(median), median, 1))[:, None]
    terms = np.stack([terms[:, 0], terms[:, 1] * unit[:, None]], 1)
    values, columns = _balanced(BRIEF, terms, vectors, same_units=True)
    return Eigen(values * unit, columns)


def solve_scaled(terms: Array, vectors: bool) -> Eigen:
    """All n values of pairs whose rows and columns are of one size; some may be huge, or NaN."""
    return by_kind(
        _is_invertible(terms[:, 1]),
        lambda invertible, at: (_by_inverse if invertible else by_qz)(terms[at], vectors),
    )


def _by_inverse(terms: Array, vectors: bool) -> Eigen:
    def solve(hermitian: bool, at: Any) -> Eigen:
        a, b = terms[at, 0], terms[at, 1]
        if not hermitian:
            return solve_standard(np.linalg.solve(b, a), vectors)
        # With B = L L*, the matrix L^-1 A L^-* is Hermitian, and the vectors come out B-orthogonal.
        back = np.linalg.inv(np.linalg.cholesky(b))
        a = back @ a @ adjoint(back)
        values, columns = solve_standard((a + adjoint(a)) / 2, vectors)
        return Eigen(values, None if columns is None else adjoint(back) @ columns)

    hermitian = _both_hermitian(terms)
    hermitian[hermitian] = np.linalg.eigvalsh(terms[hermitian, 1])[:, 0] > 0
    return by_kind(hermitian, solve)


def by_qz(terms: Array, vectors: bool) -> Eigen:
    """LAPACK's ``ggev``, as ``scipy.linalg.eig`` calls it but at a fraction of the overhead."""
    ggev: Any = scipy.linalg.get_lapack_funcs("ggev", (terms,))
    work = int(ggev(*terms[0], lwork=-1)[-2][0].real)
    answers = (ggev(a, b, False, vectors, work) for a, b in terms)
    *top, bottom, _, columns, _, failed = map(np.array, zip(*answers, strict=True))
    if failed.any():
        raise np.linalg.LinAlgError("the QZ iteration did not converge")
    with np.errstate(all="ignore"):
        values = (top[0] + 1j * top[1] if len(top) == 2 else top[0]) / bottom
    if len(top) == 2:  # real matrices: x + iy and x - iy come as the columns x and y
        point, slot = np.nonzero(top[1] > 0)
        values[point, slot + 1] = values[point, slot].conj()
        if vectors:
            columns = columns.astype(complex)
            columns[point, :, slot] += 1j * columns[point, :, slot + 1]
            columns[point, :, slot + 1] = columns[point, :, slot].conj()
    return Eigen(np.where(np.isfinite(values), values, ABSENT), columns if vectors else None)


def _is_invertible(b: Array) -> Mask:
    rows = abs(b).max(2)
    found: Mask = rows.min(1) * b.shape[1] > _INVERTIBLE * rows.max(1)  # else no need for the SVD
    singular = np.linalg.svd(b[found], compute_uv=False)
    found[found] = singular[:, -1] > _INVERTIBLE * singular[:, 0]
    return found


def _both_hermitian(terms: Array) -> Mask:
    found = is_hermitian(terms[:, 0])
    found[found] = is_hermitian(terms[found, 1])
    return found


def _is_definite(terms: Array) -> Mask:
    found = _both_hermitian(terms)
    found[found] = is_definite(terms[found, 0], terms[found, 1])
    return found
