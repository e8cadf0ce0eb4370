"""The standard eigenproblem ``A v = omega v`` for a stack of dense matrices."""

from typing import Any

import numpy as np

from .._types import Array, Mask
from .eigen import EPS, Eigen, adjoint, by_kind

_ROUNDING = 16 * EPS
"""Times the root of n: how far from Hermitian a product such as Q D Q* can come out."""


def solve_standard(a: Array, vectors: bool, all_hermitian: bool = False) -> Eigen:
    """Hermitian matrices get exactly real eigenvalues and orthogonal eigenvectors."""

    def solve(hermitian: bool, at: Any) -> Eigen:
        if vectors:
            values, columns = np.linalg.eigh(a[at]) if hermitian else np.linalg.eig(a[at])
            return Eigen(np.asarray(values, complex), np.asarray(columns, complex))
        values = np.linalg.eigvalsh(a[at]) if hermitian else np.linalg.eigvals(a[at])
        return Eigen(np.asarray(values, complex), None)

    return solve(True, slice(None)) if all_hermitian else by_kind(is_hermitian(a), solve)


def is_hermitian(a: Array) -> Mask:
    """Which matrices are Hermitian to within rounding.

    An entry is judged against the smaller of its two rows, so that a huge Hermitian block does not
    hide a small block that is not.
    """
    row, rounding = a[:, 0], _ROUNDING * np.sqrt(a.shape[1])
    found: Mask = abs(row - a[:, :, 0].conj()).max(1) <= rounding * abs(row).max(1)
    if found.any():  # the first row rules out most matrices at a fraction of the cost
        rest = a if found.all() else a[found]
        found[found] = (_largest(rest - adjoint(rest)) <= rounding * _largest(rest)).all(1)
    return found


def _largest(stack: Array) -> Array:
    """The largest real or imaginary part in each row, which is quicker than the modulus."""
    parts = np.ascontiguousarray(stack).view(stack.real.dtype)
    return np.asarray(np.maximum(parts.max(2), -parts.min(2)))
