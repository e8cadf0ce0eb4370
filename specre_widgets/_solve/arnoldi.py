"""The largest eigenvalues of an operator, by ARPACK, with all the copies of a repeated one."""

import inspect
from typing import Any

import numpy as np
import scipy

from .._types import Array, Complex
from .eigen import Unsolvable, adjoint

_RESTARTS = 300
_TOLERANCE, _GLANCE = 1e-13, 1e-4
"""For eigenvalues that are kept, and for one that is only compared with them."""
_EQUAL = 1e-9
"""The relative gap within which two eigenvalues suggest a symmetry."""
_INDEPENDENT = 1e-6
"""Unit vectors with a smaller singular value do not pin down the space that they span."""


def as_operator(apply: Any, size: int, dtype: Any) -> Any:
    operator: Any = scipy.sparse.linalg.LinearOperator
    return operator((size, size), lambda vector: apply(vector.ravel()), dtype=dtype)


def largest(operator: Any, count: int, which: str = "LM") -> tuple[Complex, Complex]:
    """``count`` eigenvalues and their vectors: of the largest modulus, or with "LR" real part.

    One start vector has a part along just one direction of each eigenspace, and ARPACK finds the
    others only through rounding. So where it has found a repeated eigenvalue, it starts afresh in
    the rest of the space, until nothing there belongs among the largest.
    """
    theta, vectors = _arpack(operator, count, 0, _TOLERANCE, which)
    for seed in range(1, count):
        if (abs(theta[:, None] - theta) <= _EQUAL * abs(theta)).sum() <= len(theta):
            break
        try:
            basis = _with_missed(operator, _height(theta, which).min(), vectors, seed, which)
        except Unsolvable:  # no eigenvalue stands out from the rest
            break
        if basis is None:
            break
        theta, weights = np.linalg.eig(adjoint(basis) @ (operator @ basis))
        keep = np.argsort(-_height(theta, which), kind="stable")[:count]
        theta, vectors = theta[keep].astype(complex), basis @ weights[:, keep].astype(complex)
    return theta, vectors


def _height(theta: Array, which: str) -> Array:
    return np.asarray(abs(theta) if which == "LM" else theta.real)


def _with_missed(
    operator: Any, least: float, vectors: Complex, seed: int, which: str
) -> Array | None:
    """An orthonormal basis for ``vectors`` and others with eigenvalues above ``least``, if any."""
    if np.linalg.svd(vectors, compute_uv=False)[-1] < _INDEPENDENT:
        return None
    basis = _span(vectors, operator.dtype)

    def outside(vector: Array) -> Array:
        return np.asarray(vector - basis @ (vector.conj() @ basis).conj())

    rest = as_operator(lambda v: outside(operator @ outside(v)), len(basis), operator.dtype)
    if _height(_arpack(rest, 1, seed, _GLANCE, which)[0], which).max() <= least * (1 + 2 * _GLANCE):
        return None
    more = _arpack(rest, max(2, vectors.shape[1] // 4), seed, _TOLERANCE, which)[1]
    return _span(np.hstack([basis, more]), operator.dtype)


def _span(vectors: Array, dtype: Any) -> Array:
    """Real for a real operator, whose other eigenvectors include the conjugates of these."""
    if dtype.kind != "c":
        vectors = np.hstack([vectors.real, vectors.imag])
    return np.asarray(scipy.linalg.orth(vectors, _INDEPENDENT / 100))


def _arpack(
    operator: Any, count: int, seed: int, tolerance: float, which: str
) -> tuple[Complex, Complex]:
    size = operator.shape[0]
    # A fixed start makes every run and every worker agree. It is random, because a smooth or
    # symmetric one has no part along the modes of another symmetry.
    random = np.random.default_rng(seed)
    start = random.standard_normal(size).astype(operator.dtype)
    # ARPACK's test of convergence has an absolute floor, so the operator is given a size near 1.
    unit = float(np.linalg.norm(operator @ start) / np.linalg.norm(start)) or 1.0
    scaled = operator * (1 / unit)
    eigs, options = scipy.sparse.linalg.eigs, dict[str, Any](which=which)
    if "rng" in inspect.signature(eigs).parameters:  # older ARPACK seeds its restarts itself
        options["rng"] = random
    for room in (2, 5):
        basis = min(size, max(room * count + 1, 10 * room))
        try:
            theta, vectors = eigs(
                scaled, count, v0=start, ncv=basis, maxiter=_RESTARTS, tol=tolerance, **options
            )
        except scipy.sparse.linalg.ArpackError as error:
            failure = error
        else:
            return theta * unit, vectors
    raise Unsolvable(
        f"ARPACK did not converge on the {count} eigenvalues nearest to the target",
        "Many may lie at about the same distance from it: move the target nearer to the modes "
        "that you want, or change the margin.",
    ) from failure
