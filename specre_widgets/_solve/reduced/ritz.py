"""The eigenvalues of a projected problem, and how far each may be from one of the large problem.

Let P(omega) be the large problem, and x and y a Ritz value's right and left vectors, with the
residuals r = P x and s = P* y. To first order the value is off by s* Z r / (y* P' x), where Z is
the inverse of P on the space that the basis leaves out. There P is much like K, the problem at one
fixed alpha and omega, so the error is at most about |s| |K^-1 r| / |y* P' x|.

Both norms are measured along `SKETCH` random directions (Smetana, Zahm and Patera, 2019). Those
come first in the projection, so that each small matrix has a border from which the norms follow.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..._types import Array, Complex, Index, Mask, Real
from ..eigen import EPS, adjoint
from .projection import SAME, Projected

SKETCH = 16
"""With so many directions, a norm comes out under half its size once in a thousand times."""
_ROUNDING = 4 * EPS
"""Times a matrix's norm: what projecting it may change."""
_SPURIOUS = 0.5, 0.3
"""A Ritz vector is no eigenvector if K^-1 r, the step that would mend it, is longer than the first
of these, and its share in the eigenvectors that are known is less than the second."""
_CREDIBLE = 0.1, 0.5
"""The longest such step, and the least cosine between the left and the right vector."""
_CLOSE = 0.1
"""Of the window's radius: two values that are closer may be about to coalesce."""
_OFF_TARGET = 0.137
"""Of the window's radius: a shift that no symmetry makes an eigenvalue."""


class Ritz(NamedTuple):
    """The Ritz values nearest to a target, in that order, without the spurious ones."""

    values: Complex
    vectors: Array
    """In the basis."""
    bounds: Real
    """On the errors that come from the basis."""
    rounding: Real
    credible: Mask
    """Which stand for one mode each, so that even a large bound says where that may lie."""
    coalescence: Real
    """The part of each condition number, 1 or more, that comes from a branch point nearby."""
    hermitian: bool


def solve_projected(
    terms: list[Projected], shares: Real, target: complex, radius: float, count: int, definite: bool
) -> Ritz:
    """Up to ``count`` values of ``terms[0] + omega terms[1] + ...``. Raises ``LinAlgError``.

    ``shares`` are those of the basis's columns in the known eigenvectors. ``definite`` says that
    the eigenvalues are real wherever the problem is Hermitian.
    """
    whole, norms = np.array([term.matrix for term in terms]), [term.norm for term in terms]
    core = whole[:, SKETCH:, SKETCH:]
    core = core if core.imag.any() else core.real
    skew = abs(core - adjoint(core)).max((1, 2))
    hermitian = definite and bool((skew <= SAME * np.array(norms)).all())
    found = _by_cholesky(core) if hermitian else None
    values, right, left = found or _by_inversion(core, target + _OFF_TARGET * radius, radius)
    near = nearest_first(values, target)[: min(count, np.isfinite(values).sum())]
    values, right, left = values[near].astype(complex), right[:, near], left[near]
    right = right / np.linalg.norm(right, axis=0)
    left = left / np.linalg.norm(left, axis=1, keepdims=True)

    powers = values ** np.arange(len(terms))[:, None]
    applied = whole[:, :, SKETCH:] @ right
    residual = (applied * powers[:, None]).sum(0)
    step, inside = (np.linalg.norm(part, axis=0) for part in np.split(residual, [SKETCH]))
    adjoint_residual = (left @ whole[:, SKETCH:, :SKETCH] * powers[:, :, None]).sum(0)
    slopes = np.arange(1, len(terms))[:, None] * powers[:-1]
    derivative = (applied[1:, SKETCH:] * slopes[:, None]).sum(0)
    slope = abs((left.T * derivative).sum(0))
    cosine = slope / np.linalg.norm(derivative, axis=0)
    credible = (step < _CREDIBLE[0]) & (cosine > _CREDIBLE[1])
    gap = (abs(values[:, None] - values) + np.diag(np.full(len(values), np.inf))).min(
        1, initial=np.inf
    )
    coalescence = np.fmax(np.fmin(1 / cosine, _CLOSE * radius / gap), 1)
    bounds = step * np.linalg.norm(adjoint_residual, axis=1) / slope
    rounding = (inside + _ROUNDING * (norms @ abs(powers))) / slope

    if hermitian:
        values.imag[abs(values.imag) <= rounding] = 0
    share = np.linalg.norm(shares[:, None] * right, axis=0)
    true = (step < _SPURIOUS[0]) | (share > _SPURIOUS[1])
    columns = values, right, bounds, rounding, credible, coalescence
    values, right, bounds, rounding, credible, coalescence = (x[..., true] for x in columns)
    return Ritz(values, right, bounds, rounding, credible, coalescence, hermitian)


def nearest_first(values: Array, target: complex) -> Index:
    """Where a window's edge parts a conjugate pair, the same one is kept at every point."""
    return np.lexsort((-values.imag, abs(values - target)))


def _by_cholesky(core: Array) -> tuple[Array, Array, Array] | None:
    """As `_by_inversion`, for a Hermitian pair; None unless its B is positive definite."""
    try:
        values, vectors = scipy.linalg.eigh(core[0], -core[1], check_finite=False)
    except np.linalg.LinAlgError:
        return None
    return values, vectors, adjoint(vectors)


def _by_inversion(core: Array, shift: complex, unit: float) -> tuple[Array, Array, Array]:
    """All eigenvalues, with right vectors in columns and left ones in rows.

    In theta = unit / (omega - shift) the leading coefficient is P(shift), which can be inverted
    whether or not B can, and the values that are wanted are the largest.
    """
    n, degree = core.shape[1], len(core) - 1
    centre: Any = shift if shift.imag else shift.real
    taylor = [
        unit**j * sum(math.comb(k, j) * centre ** (k - j) * core[k] for k in range(j, degree + 1))
        for j in range(degree + 1)
    ]
    inverse = np.linalg.inv(taylor[0])
    companion = np.eye(n * degree, k=-n, dtype=inverse.dtype)
    companion[:n] = -inverse @ np.hstack(taylor[1:])
    theta, vectors = np.linalg.eig(companion)
    return centre + unit / theta, vectors[:n], np.linalg.inv(vectors)[:, :n] @ inverse
