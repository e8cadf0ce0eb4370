"""Which eigenvalues two resolutions agree on, by Boyd's drift ratio.

An eigenvalue's drift is its distance to the nearest one at the other resolution, and the ratio
compares that with the distance to its neighbours (Boyd, Chebyshev and Fourier Spectral Methods,
chapter 7). Near a double root a resolved eigenvalue drifts far more than its gap suggests, and a
repeated one has no gap. So a tight group is judged as one, by the drift of its power sums, which
stay as accurate as the matrix. For a group of one, that is Boyd's test.
"""

import numpy as np
import scipy

from .._types import Complex, Mask

_LARGEST_GROUP = 16
_TIGHT = 0.3
"""A group's radius is at most this share of the way to the nearest eigenvalue outside it."""
_EXACT = 1e-6
"""A drift below this share of the way to the nearest unresolved value is as good as none."""
_CLOSES_IN = 0.95
"""The most of that way which is left at the finer resolution, within a continuous spectrum."""
_NEIGHBOURS = 4
"""The unresolved values that are watched for that: a true pair may be among them."""


def agreed(fine: Complex, coarse: Complex, tolerance: float) -> Mask:
    """Which of ``fine`` are in ``coarse`` too. Both are finite and 1-D."""
    kept = np.zeros(len(fine), bool)
    if not len(fine) or not len(coarse):
        return kept
    ours, theirs = (_nearest(values, fine) - fine[:, None] for values in (fine, coarse))
    alone = np.abs(np.append(fine, coarse)).max() or 1.0  # the scale where there is no neighbour
    for size in range(1, min(_LARGEST_GROUP, len(fine), len(coarse)) + 1):
        room = np.fmin(np.abs(ours[:, size]), np.abs(theirs[:, size]))
        room = np.where(np.isnan(room), alone, room)[:, None]
        rows = np.flatnonzero(~kept & (np.abs(ours[:, size - 1]) < _TIGHT * room[:, 0]))
        a, b = (near[rows, :size, None] / room[rows, None] for near in (ours, theirs))
        powers = np.arange(1, size + 1)
        drift = np.abs((a**powers - b**powers).mean(axis=1)).max(axis=1)
        kept[rows] = drift < tolerance
    return kept


def maybe_shared(fine: Complex, coarse: Complex, tolerance: float) -> Mask:
    """Which of ``fine`` may agree only because the two grids have a point in common.

    A continuous spectrum has an eigenvalue for each point of the grid. That of a shared point does
    not drift at all, while its unresolved neighbours close in on it.
    """
    kept = agreed(fine, coarse, tolerance)
    if kept.all() or not kept.any():
        return np.zeros(len(fine), bool)
    near, drift, ours, theirs = (
        np.fmin(np.abs(_nearest(values, fine) - fine[:, None]), np.inf)
        for values in (fine, coarse, fine[~kept], coarse[~agreed(coarse, fine, tolerance)])
    )
    way = ours[:, 0]
    closing = (ours < _CLOSES_IN * theirs)[:, :_NEIGHBOURS].any(axis=1)
    closing &= way <= near[:, 2 * _NEIGHBOURS]
    return np.asarray(kept & closing & (drift[:, 0] < _EXACT * way))


def _nearest(values: Complex, to: Complex) -> Complex:
    """For each of ``to``, the nearest of ``values`` in order, padded with NaN."""
    tree = scipy.spatial.KDTree(np.column_stack([values.real, values.imag]))
    index = tree.query(np.column_stack([to.real, to.imag]), _LARGEST_GROUP + 1)[1]
    return np.asarray(np.append(values, np.nan)[index])
