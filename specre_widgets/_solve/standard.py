"""The standard eigenproblem ``A v = omega v`` for a stack of dense matrices."""

from typing import Any

import numpy as np

from .._types import Array, Mask
from .eigen import EPS, Eigen, adjoint, by_kind

_ROUNDING = 8 * EPS


def solve_standard(a: Array, vectors: bool) -> Eigen:
    """Hermitian matrices get exactly real eigenvalues and orthogonal eigenvectors."""

    def solve(hermitian: bool, at: Any) -> Eigen:
        if vectors:
            values, columns = np.linalg.eigh(a[at]) if hermitian else np.linalg.eig(a[at])
            return Eigen(np.asarray(values, complex), np.asarray(columns, complex))
        values = np.linalg.eigvalsh(a[at]) if hermitian else np.linalg.eigvals(a[at])
        return Eigen(np.asarray(values, complex), None)

    return by_kind(is_hermitian(a), solve)


def is_hermitian(a: Array) -> Mask:
    """Which matrices are Hermitian to within rounding.

    An entry is judged against the smaller of its two rows, so that a huge Hermitian block does not
    hide a small block that is not.
    """
    row = a[:, 0]
    found: Mask = abs(row - a[:, :, 0].conj()).max(1) <= _ROUNDING * abs(row).max(1)
    if found.any():  # the first row rules out most matrices at a fraction of the cost
        rest = a[found]
        allowed = _ROUNDING * abs(rest).max(2, keepdims=True)
        found[found] = (abs(rest - adjoint(rest)) <= allowed).all((1, 2))
    return found
