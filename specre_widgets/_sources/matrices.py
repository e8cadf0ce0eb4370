"""What is needed of a nonlinear eigenproblem's matrix: its determinant, and its null vectors."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from .._errors import SourceError
from .._types import Complex

_SMALL = 100
"""Up to this size a sparse matrix is factorised sooner as a dense one."""
_NUDGE = 1e-13
"""Added to the diagonal, relative to the entries, so that a singular matrix can be factorised."""
_NULL = 1e-6
"""A vector is null if the matrix shrinks it to this share of its entries."""


def as_matrix(output: Any) -> Any:
    """What f returned, as a complex square matrix: dense, or CSC if it is large and sparse."""
    matrix: Any
    sparse = bool(scipy.sparse.issparse(output))
    try:
        if sparse:
            matrix = scipy.sparse.csc_array(output, dtype=complex)
            matrix = matrix.toarray() if matrix.shape[0] <= _SMALL else matrix
        else:
            matrix = np.atleast_2d(np.asarray(output, complex))
        if output is not None and matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] > 0:
            return matrix
    except (TypeError, ValueError):
        pass
    shape = getattr(output, "shape", None)
    what = f"an array of shape {shape}" if shape else f"a {type(output).__name__}"
    raise SourceError(
        f"f(omega, alpha) returned {what}. For sw.nonlinear, return one number or one square "
        "matrix."
    )


def log_determinant(matrix: Any) -> complex:
    if isinstance(matrix, np.ndarray):
        sign, size = np.linalg.slogdet(matrix)
        return complex(size, np.angle(sign))
    try:
        factors = scipy.sparse.linalg.splu(matrix)
    except RuntimeError:  # exactly singular
        return complex(-np.inf)
    swaps = _transpositions(factors.perm_r) + _transpositions(factors.perm_c)
    log = np.log(factors.U.diagonal()).sum()
    return complex(log.real, (log.imag + np.pi * (swaps % 2)) % (2 * np.pi))


def _transpositions(permutation: Any) -> int:
    n = len(permutation)
    graph = scipy.sparse.csr_array((np.ones(n), permutation, np.arange(n + 1, dtype=np.int32)))
    return int(n - scipy.sparse.csgraph.connected_components(graph)[0])


def scrambled(matrix: Any) -> Any:
    """A matrix with entries of the same sizes in the same places, and no other likeness."""
    other = matrix.copy()
    entries = other if isinstance(other, np.ndarray) else other.data
    entries *= np.exp(2j * np.pi * np.random.default_rng(0).random(entries.shape))
    return other


def projection(matrix: Any) -> Callable[[Any], complex]:
    """A sum of the entries of matrices like this one, in which each row has a like share."""
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random((2, matrix.shape[0])))
    rows = abs(matrix) @ np.ones(matrix.shape[0])
    left = phases[0] / np.where(rows > 0, rows, 1)
    return lambda other: complex(left @ (other @ phases[1]))


def null_vectors(matrix: Any, count: int) -> Complex:
    """``(size, count)`` for a root of that multiplicity. A defective one repeats its vector."""
    size, scale = matrix.shape[0], abs(matrix).max() or 1.0
    basis = np.eye(size) if isinstance(matrix, np.ndarray) else _iterated(matrix, count, scale)
    _, singular, rows = np.linalg.svd(matrix @ basis, full_matrices=False)
    null = max(int((singular[-count:] < _NULL * scale).sum()), 1)
    return np.asarray(basis @ rows[-1 - np.arange(count) % null].conj().T)


def _iterated(matrix: Any, count: int, scale: float) -> Complex:
    """A basis that holds the null vectors, by one step of inverse iteration with T^H T."""
    size = matrix.shape[0]
    factors: Any = scipy.sparse.linalg.splu(
        (matrix + _NUDGE * scale * scipy.sparse.eye_array(size)).tocsc()
    )
    start = np.random.default_rng(0).normal(size=(size, count)) + 0j
    return np.asarray(np.linalg.qr(factors.solve(np.linalg.qr(factors.solve(start, "H"))[0]))[0])
