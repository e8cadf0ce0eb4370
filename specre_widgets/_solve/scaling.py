"""Take the units of the equations and of the unknowns out of a pair or a polynomial."""

import numpy as np

from .._types import Array, Real
from .eigen import EPS

_SWEEPS = 200
_SETTLED = 0.05


def balance(terms: Array, same_units: bool = False) -> tuple[Array, Real]:
    """Scale the rows and columns of ``(points, terms, n, n)``, all terms of a point alike.

    Returns the scaled terms, which have the same eigenvalues, and the ``(points, n, 1)`` factors
    that take their eigenvectors back. The scaling is Sinkhorn's iteration on a weighted sum of the
    terms' moduli, rounded to powers of two so that it adds no error. With ``same_units`` omega is
    known to be about 1, and the terms need no weights.
    """
    total = abs(terms).sum(1) if same_units else _weighted_sum(abs(terms))
    left, right = np.ones((2, *total.shape[:2], 1))
    moving = np.arange(len(total))
    for _ in range(_SWEEPS):
        rows = _reciprocal(total.sum(2, keepdims=True))
        total *= rows
        columns = _reciprocal(total.sum(1, keepdims=True))
        total *= columns
        left[moving] *= rows
        right[moving] *= columns.swapaxes(1, 2)
        unsettled = abs(columns - 1).max((1, 2)) > _SETTLED
        moving, total = moving[unsettled], total[unsettled]
        if not len(moving):
            break
    left, right = power_of_two(left), power_of_two(right)
    return terms * left[:, None] * right.swapaxes(1, 2)[:, None], right


def _weighted_sum(moduli: Real) -> Real:
    """Add the terms up, each in the units of the fullest one below the leading term.

    The ratio of the largest entries would convert the units, but one row in other units (a penalty
    for a boundary condition) can set it alone. Ratios of entries in the same place do not depend on
    any such scaling, so it is kept within their range. Entries at rounding level have no say.
    """
    moduli = moduli * _reciprocal(moduli.max((2, 3), keepdims=True))
    fullest = np.count_nonzero(moduli[:, :-1], axis=(2, 3)).argmax(1)
    reference = moduli[np.arange(len(moduli)), fullest][:, None]
    shared = (moduli > 100 * EPS) & (reference > 0)
    ratios = np.divide(reference, moduli, out=np.full(moduli.shape, np.nan), where=shared)
    weights = np.fmin(np.fmax(1, np.fmin.reduce(ratios, (2, 3))), np.fmax.reduce(ratios, (2, 3)))
    total: Real = (weights[..., None, None] * moduli).sum(1)
    return total


def _reciprocal(sizes: Real) -> Real:
    return 1 / np.where(sizes > 1e-300, sizes, 1)


def power_of_two(sizes: Real) -> Real:
    """The nearest power of two; 1 for zero."""
    return np.asarray(np.ldexp(1.0, np.frexp(sizes * np.sqrt(0.5))[1]))
