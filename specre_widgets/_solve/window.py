"""The few eigenvalues of a large problem that lie nearest to a target, by shift and invert.

ARPACK finds the largest eigenvalues theta of ``(A - shift B)^-1 B``; ``omega = shift + 1 / theta``.
"""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, splu

from .._types import Array, Complex
from .eigen import ABSENT, EPS, Eigen, Unsolvable

_SPREAD = 1e7
"""An eigenvalue this many times further from the shift than the nearest one is lost in rounding."""
_BACKWARD_ERROR = 1e-11
"""Allowed at the target; ten times more after each move, which a defective root there needs."""
_SHIFTS = 4
_RESTARTS = 300
_SPARE = 2
_SEEDED = "rng" in inspect.signature(eigs).parameters  # older ARPACK seeds its restarts itself


def solve_window(a: Any, b: Any, target: complex, count: int) -> Eigen:
    """One problem's ``count`` nearest eigenvalues and their vectors; ``b`` may be None.

    Every slot that is not NaN has passed a check of its residual.
    """
    if b is not None:  # no more eigenvalues are finite than B has rows and columns in use
        used = abs(b)
        count = min(count, *(int(np.count_nonzero(used.sum(axis))) for axis in (0, 1)))
    if not count:
        return Eigen.absent(1, 0, a.shape[0])
    a_norm, b_norm = _norm(a), 1.0 if b is None else _norm(b)
    scale = a_norm / b_norm + abs(target) or 1.0
    step = 0.0
    for attempt in range(_SHIFTS):
        shift = (target if target.imag else target.real) + step
        invert = _shift_invert(a, b, shift)
        if invert is None:
            step = 100 * step or np.sqrt(EPS) * scale
            continue
        theta, vectors = _largest(invert, count + (_SPARE if step else 0))
        resolved = abs(theta) > abs(theta).max() / _SPREAD
        values = np.where(resolved, shift + 1 / np.where(resolved, theta, 1), ABSENT)
        residual = a @ vectors - (vectors if b is None else b @ vectors) * values
        errors = abs(residual).max(0) / abs(vectors).max(0) / (a_norm + abs(values) * b_norm)
        # An eigenvalue on or beside the shift swamps the others. Step a little way off it. What
        # stays out of reach after a step that cannot be any longer is infinite.
        radius = 1 / max(abs(theta).min(), 1e-300)
        wanted = min(1e-2 * radius, 1e-3 * scale) * np.e**attempt
        accurate = not (errors > _BACKWARD_ERROR * 10**attempt).any()
        if accurate and (resolved.all() or step >= 1e-3 * scale) and step < 3 * wanted:
            if _is_hermitian(a) and (b is None or _is_hermitian(b)):
                values.imag[abs(values.imag) <= 1e-10 * radius] = 0
            return _nearest(values, vectors, target, count, radius - step if step else np.inf)
        step = wanted
    raise Unsolvable(
        "A - target B is singular or nearly so, also when the target is moved,",
        "Look for a missing boundary condition, or a row or column that is zero in every matrix; "
        "otherwise choose another target.",
    )


def _nearest(values: Complex, vectors: Array, target: complex, count: int, reach: float) -> Eigen:
    """Keep the values within ``reach`` of the target: further out, some may be missing."""
    values = np.where(abs(values - target) <= reach, values, ABSENT)
    return keep_nearest(Eigen(values[None], vectors[None]), target, count)


def keep_nearest(found: Eigen, target: complex, count: int) -> Eigen:
    """The window of a longer spectrum, nearest first."""
    distance = abs(found.values - target)
    return found.take(np.argsort(distance, kind="stable")[:, :count])


def _norm(matrix: Any) -> float:
    return float(abs(matrix).sum(1).max())


def _is_hermitian(matrix: Any) -> bool:
    return _norm(matrix - matrix.conj().T) <= 8 * EPS * _norm(matrix)


def _shift_invert(a: Any, b: Any, shift: complex) -> Any:
    """The operator ``(A - shift B)^-1 B``; None if the shift is an eigenvalue."""
    solve: Callable[[Array], Array]
    size: int = a.shape[0]
    if not isinstance(a, np.ndarray):
        mass: Any = scipy.sparse.eye_array(size, format="csc") if b is None else b
        shifted = (a - shift * mass).tocsc()
        try:
            solve = splu(shifted, **_ordering(shifted)).solve
        except RuntimeError:
            return None
    else:
        shifted = a - shift * (np.eye(size) if b is None else b)
        lapack: Any = scipy.linalg.get_lapack_funcs(("getrf", "getrs"), (shifted,))
        factor, substitute = lapack
        lu, pivots, singular = factor(shifted, overwrite_a=True)
        if singular:
            return None

        def solve(vector: Array) -> Array:
            return np.asarray(substitute(lu, pivots, vector)[0])

    operator: Any = LinearOperator
    return operator(a.shape, solve if b is None else lambda v: solve(b @ v), dtype=shifted.dtype)


def _ordering(matrix: Any) -> dict[str, Any]:
    """SuperLU's symmetric mode halves the fill of a discretised operator, and so each solve.

    It needs a symmetric pattern, pivots that can stay on the diagonal, and no full row.
    """
    moduli = abs(matrix)
    pattern = moduli > 0
    if (
        (pattern != pattern.T).nnz
        or (moduli.diagonal() < 0.1 * moduli.max(0).toarray().ravel()).any()
        or np.diff(matrix.indptr).max() > 10 * np.sqrt(matrix.shape[0])
    ):
        return {}
    return {
        "permc_spec": "MMD_AT_PLUS_A",
        "diag_pivot_thresh": 0.01,
        "options": {"SymmetricMode": True},
    }


def _largest(operator: Any, count: int) -> tuple[Complex, Complex]:
    size = operator.shape[0]
    # A fixed start makes every run and every worker agree. It is random, because a smooth or
    # symmetric one has no part along the modes of another symmetry.
    random = np.random.default_rng(0)
    start = random.standard_normal(size).astype(operator.dtype)
    # ARPACK's test of convergence has an absolute floor, so the operator is given a size near 1.
    unit = float(np.linalg.norm(operator @ start) / np.linalg.norm(start)) or 1.0
    scaled = operator * (1 / unit)
    options: dict[str, Any] = {"rng": random} if _SEEDED else {}
    for room in (2, 5):
        basis = min(size, max(room * count + 1, 10 * room))
        try:
            theta, vectors = eigs(
                scaled, count, v0=start, ncv=basis, maxiter=_RESTARTS, tol=1e-13, **options
            )
        except ArpackError as error:
            failure = error
        else:
            return theta * unit, vectors
    raise Unsolvable(
        f"ARPACK did not converge on the {count} eigenvalues nearest to the target",
        "Many may lie at about the same distance from it: move the target nearer to the modes "
        "that you want, or change the margin.",
    ) from failure


def sparse_companion(terms: list[Any]) -> tuple[Any, Any]:
    """A pair with the eigenvalues of a polynomial; its vectors start with the polynomial's."""
    norms = [_norm(term) for term in terms]
    degree = len(terms) - 1
    unit = (norms[0] / norms[-1]) ** (1 / degree) if norms[0] and norms[-1] else 1.0
    weight = 1 / (max(norm * unit**power for power, norm in enumerate(norms)) or 1.0)
    scaled = [scipy.sparse.csc_array(term) * (weight * unit**k) for k, term in enumerate(terms)]
    n = terms[0].shape[0]
    lower = n * (degree - 1)
    a = scipy.sparse.vstack(
        [scipy.sparse.eye_array(lower, lower + n, k=n), -scipy.sparse.hstack(scaled[:-1])]
        if lower
        else [-scaled[0]]
    )
    b = scipy.sparse.block_diag([scipy.sparse.eye_array(lower), scaled[-1]])
    return scipy.sparse.csc_array(a * unit), scipy.sparse.csc_array(b)
