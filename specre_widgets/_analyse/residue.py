"""The Cauchy-Riemann residue: how far dω/dα differs between the two directions of the grid."""

import numpy as np

from .._errors import NotAnalyticWarning
from .._match.table import ratio
from .._solve.notices import warn
from .._types import Complex, Real


def residue(z: Complex, values: Complex, stencil: str, sweep: str) -> Real:
    """F = |Re d| + |Im d| of sorted ``values``, d being the difference of the two slopes.

    NaN where the stencil does not fit on the grid, and so all along a path.
    """
    if sweep == "vertical":
        return residue(z.T, values.swapaxes(0, 1), stencil, "horizontal").swapaxes(0, 1)
    result = np.full(values.shape, np.nan)
    back = 1 if stencil == "T" else 0
    pivot, ahead = np.s_[:-1, back:-1], np.s_[:-1, back + 1 :]
    behind, above = np.s_[:-1, : -1 - back], np.s_[1:, back:-1]
    along = _slope(values[ahead] - values[behind], z[ahead] - z[behind])
    d = along - _slope(values[above] - values[pivot], z[above] - z[pivot])
    result[pivot] = np.abs(d.real) + np.abs(d.imag)
    return result


def _slope(rise: Complex, run: Complex) -> Complex:
    return ratio(rise, run[..., None])


def warn_not_analytic() -> None:
    warn(
        "The source is not analytic in alpha: it breaks the Cauchy-Riemann equations over the "
        "whole grid, as conj(), abs(), .real and .imag do, and as two real parameters do. Modes "
        "are joined by tests along each grid line alone. Double roots and cusps are listed only "
        "where they could be confirmed without analyticity, so those lists may be incomplete.",
        NotAnalyticWarning,
    )
