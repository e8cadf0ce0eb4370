"""The few eigenvalues of a large problem that lie nearest to a target, by shift and invert.

ARPACK finds the largest eigenvalues theta of ``(A - shift B)^-1 B``; ``omega = shift + 1 / theta``.
"""

from contextlib import suppress
from typing import Any

import numpy as np
import scipy

from .._types import Complex, Real
from .arnoldi import as_operator, largest
from .eigen import ABSENT, EPS, Eigen, Unsolvable
from .factor import factorise
from .scaling import balance_one
from .symmetry import is_hermitian_matrix

_SPREAD = 1e7
"""An eigenvalue this many times further from the shift than the nearest one is lost in rounding."""
_ATTEMPTS = ((1e-11, 0.01), (1e-10, 0.03), (1e-9, 0.07), (1e-8, 0.2))
"""For each shift in turn: the backward error allowed, and the next step off the target as a
fraction of the window's radius. A defective root on the target needs both to grow."""
_LONGEST = 1e-3
"""A step of this fraction of the spectrum's size brings any finite eigenvalue within reach."""
_SPARE = 2
"""A moved window is solved with so many more values, to cover the one that was asked for."""
_SHORTER = 1e-3
"""If it does not, as at the edge of a band, this part of the step is tried, at a cost in digits."""
_REPEATED = 1e3 * EPS
"""Of the spectrum's size: a window this narrow is all one repeated value."""
_REAL = 1e-10, 50 * EPS
"""Of the window's radius, and of the spectrum's size: a Hermitian pair's rounding off the axis."""


def solve_window(a: Any, b: Any, target: complex, count: int) -> Eigen:
    """One problem's ``count`` nearest eigenvalues and their vectors; ``b`` may be None.

    Every slot that is not NaN has passed a check of its residual.
    """
    if b is not None:  # no more eigenvalues are finite than B has rows and columns in use
        used = abs(b)
        count = min(count, *(int(np.count_nonzero(used.sum(axis))) for axis in (0, 1)))
    if not count:
        return Eigen.absent(1, 0, a.shape[0])
    pair = _Pair(a, b, target)
    scale = pair.a_norm / pair.b_norm + abs(target) or 1.0
    # Off the axis, a step leaves real eigenvalues in the same order of distance, and meets none.
    heading = (1j if target.imag >= 0 else -1j) if pair.real else 1
    step = 0.0
    for attempt, (allowed, fraction) in enumerate(_ATTEMPTS):
        shift = target + heading * step
        invert = pair.shift_invert(shift)
        if invert is None:
            step = 100 * step or np.sqrt(EPS) * scale
            continue
        spare = _SPARE if step and not pair.real else 0
        values, vectors, radius = _nearest_to(shift, invert, count + spare)
        # An eigenvalue on or beside the shift swamps the others. Step a little way off it. What
        # stays out of reach after a step that cannot be any longer is infinite.
        reach = np.fmax.reduce(abs(values - target))
        resolved = not np.isnan(values).any() or step >= _LONGEST * scale
        # A step must be small beside the window, unless that is all one repeated value.
        in_proportion = step < 3 * fraction * radius or reach <= _REPEATED * scale
        if resolved and in_proportion and pair.fits(values, vectors, allowed):
            if spare and np.sort(abs(values - target))[count - 1] > radius - step:
                shift = target + _SHORTER * step
                if closer := pair.shift_invert(shift):
                    with suppress(Unsolvable):
                        again = _nearest_to(shift, closer, count + 2 * spare)
                        if not np.isnan(again[0]).any() and pair.fits(*again[:2], 10 * allowed):
                            values, vectors, radius = again
            if pair.hermitian:
                rounding = np.inf if b is None else max(_REAL[0] * radius, _REAL[1] * scale)
                values.imag[abs(values.imag) <= rounding] = 0
            return keep_nearest(
                Eigen(values[None], (pair.right[:, None] * vectors)[None]), target, count
            )
        step = min(fraction * radius, _LONGEST * scale * 2**attempt)
    raise Unsolvable(
        "A - target B is singular or nearly so, also when the target is moved,",
        "Look for a missing boundary condition, or a row or column that is zero in every matrix; "
        "otherwise choose another target.",
    )


class _Pair:
    """``A - omega B`` with wild units taken out; ``right`` takes its eigenvectors back."""

    def __init__(self, a: Any, b: Any, target: complex) -> None:
        self.hermitian = is_hermitian_matrix(a) and (b is None or is_hermitian_matrix(b))
        self.right: Real = np.ones(a.shape[0])
        mass = _identity_like(a) if b is None else b
        diagonal = mass.diagonal().real
        self.real = self.hermitian and bool((diagonal >= 0).all() or (diagonal <= 0).all())
        """Whether the eigenvalues are likely to be real."""
        if factors := balance_one(a, mass, abs(target)):
            left, self.right = factors
            a, b = (_scaled(term, left, self.right) for term in (a, mass))
        self.a, self.b = a, b
        self.a_norm, self.b_norm = _norm(a), 1.0 if b is None else _norm(b)

    def shift_invert(self, shift: complex) -> Any:
        """The operator ``(A - shift B)^-1 B``; None if the shift is an eigenvalue."""
        a, b, shift = self.a, self.b, shift if shift.imag else shift.real
        shifted = a - shift * (_identity_like(a) if b is None else b)
        factors = factorise(shifted)
        if factors is None:
            return None
        solve = factors.solve
        return as_operator(
            solve if b is None else lambda v: solve(b @ v), a.shape[0], shifted.dtype
        )

    def fits(self, values: Complex, vectors: Complex, allowed: float) -> bool:
        """Whether no backward error is more than ``allowed``."""
        residual = self.a @ vectors - (vectors if self.b is None else self.b @ vectors) * values
        size = abs(vectors).max(0) * (self.a_norm + abs(values) * self.b_norm)
        return not (abs(residual).max(0) > allowed * size).any()


def _nearest_to(shift: complex, invert: Any, count: int) -> tuple[Complex, Complex, float]:
    """Values (NaN if lost in rounding), their vectors, and the distance of the furthest."""
    theta, vectors = largest(invert, count)
    resolved = abs(theta) > abs(theta).max() / _SPREAD
    values = np.where(resolved, shift + 1 / np.where(resolved, theta, 1), ABSENT)
    return values, vectors, 1 / max(abs(theta).min(), 1e-300)


def _identity_like(matrix: Any) -> Any:
    size = matrix.shape[0]
    return np.eye(size) if isinstance(matrix, np.ndarray) else scipy.sparse.eye_array(size).tocsc()


def _scaled(matrix: Any, left: Real, right: Real) -> Any:
    return scipy.sparse.diags_array(left) @ matrix @ scipy.sparse.diags_array(right)


def keep_nearest(found: Eigen, target: complex, count: int) -> Eigen:
    """The window of a longer spectrum, nearest first."""
    distance = abs(found.values - target)
    return found.take(np.argsort(distance, kind="stable")[:, :count])


def _norm(matrix: Any) -> float:
    return float(abs(matrix).sum(1).max())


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
