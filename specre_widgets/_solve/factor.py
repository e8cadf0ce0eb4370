"""Factorise ``A - shift B``, dense or sparse, for shift and invert."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._types import Array
from .eigen import Unsolvable

_PANEL_BYTES = 2**29
"""SuperLU counts the bytes of its panel of columns in 32 bits, so a tall one must be narrow."""
_PANEL = 20
"""Its usual width."""
_DIAGONAL, _PIVOT = 0.1, 0.01
"""The least share of its column in a diagonal entry in symmetric mode: as given, as a pivot."""


class Factors(NamedTuple):
    solve: Callable[[Array], Array]
    entries: int


def factorise(matrix: Any) -> Factors | None:
    """The LU factors of a matrix, which may be overwritten; None if it is singular."""
    return _dense(matrix) if isinstance(matrix, np.ndarray) else _sparse(matrix.tocsc())


def _dense(matrix: Array) -> Factors | None:
    lapack: Any = scipy.linalg.get_lapack_funcs(("getrf", "getrs"), (matrix,))
    factor, substitute = lapack
    lu, pivots, singular = factor(matrix, overwrite_a=True)
    if singular:
        return None
    return Factors(lambda vector: np.asarray(substitute(lu, pivots, vector)[0]), lu.size)


def _sparse(matrix: Any) -> Factors | None:
    size = matrix.shape[0]
    matrix.eliminate_zeros()
    if matrix.nnz < 2**31:  # older SciPy takes no wider index
        matrix.indices, matrix.indptr = (
            x.astype(np.intc, copy=False) for x in (matrix.indices, matrix.indptr)
        )
    # Given a column with no pivot in its pattern, SuperLU reads past its arrays.
    if not matrix.diagonal().all() and scipy.sparse.csgraph.structural_rank(matrix.T) < size:
        return None
    options = _ordering(matrix)
    if (width := _PANEL_BYTES // (size * matrix.dtype.itemsize)) < _PANEL:
        options["panel_size"] = max(width, 1)
    try:
        factors = scipy.sparse.linalg.splu(matrix, **options)
    except (RuntimeError, MemoryError, SystemError, ValueError) as error:
        if "singular" in str(error):
            return None
        raise Unsolvable(
            f"SuperLU ran out of memory, or past its 32-bit counts, on {size:,} rows with "
            f"{matrix.nnz:,} entries",
            "Use a coarser discretisation; or find the eigenvalues with a solver of your own, "
            "and return (values, shapes).",
        ) from error
    return Factors(factors.solve, factors.nnz)


def _ordering(matrix: Any) -> dict[str, Any]:
    """SuperLU's symmetric mode halves the fill of a discretised operator, and so each solve.

    It needs a symmetric pattern, pivots that can stay on the diagonal, and no full row.
    """
    moduli = abs(matrix)
    pattern = moduli > 0
    if (
        (pattern != pattern.T).nnz
        or (moduli.diagonal() < _DIAGONAL * moduli.max(0).toarray().ravel()).any()
        or np.diff(matrix.indptr).max() > 10 * np.sqrt(matrix.shape[0])
    ):
        return {}
    return {
        "permc_spec": "MMD_AT_PLUS_A",
        "diag_pivot_thresh": _PIVOT,
        "options": {"SymmetricMode": True},
    }
