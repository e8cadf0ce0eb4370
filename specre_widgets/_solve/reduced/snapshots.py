"""Where to solve in full. The eigenvectors found there are called snapshots.

No residual can tell of a mode that is coupled to no other, so the full solves must meet it.
"""

import numpy as np

from ..._types import Array, Index, Mask, Real

_LONGEST = 0.099
"""Of a path's length, and of its points: just under a tenth is left between two full solves."""
_LATTICE = 13, 8
"""Two Fibonacci numbers. Their lattice has a point in every strip of a tenth of a grid, and
leaves no large rectangle empty."""
_RIDGE = 1e-4
"""Keeps snapshots from explaining another by coefficients far above 100."""
UNEXPLAINED = 0.3
"""A unit eigenvector that is further than this from the span of others is a new one."""


def covering(alpha: Array, usable: Mask, solved: Mask) -> Index:
    """Flat indices of points that leave no large part of a path or grid without a full solve."""
    points = np.flatnonzero(usable)
    if not len(points):
        return points
    if sum(length > 1 for length in alpha.shape) < 2:
        return points[_along(alpha.ravel()[points], solved[points])]
    count, stride = _LATTICE
    lattice = (np.c_[np.arange(count), np.arange(count) * stride % count] + 0.5) / count
    places = np.vstack([[(0, 0), (1, 1), (0, 1), (1, 0)], lattice])
    position = positions(alpha.shape)[points]
    return np.unique([points[((position - place) ** 2).sum(1).argmin()] for place in places])


def _along(path: Array, solved: Mask) -> Index:
    """Take the longest steps that are allowed, but stop at a point that is solved already."""
    length = np.append(0, np.cumsum(abs(np.diff(path))))
    chosen, most = [0], int(_LONGEST * (len(path) - 1))
    while (here := chosen[-1]) < len(path) - 1:
        reach = int(length.searchsorted(length[here] + _LONGEST * length[-1], "right")) - 1
        reach = max(min(reach, here + most), here + 1)
        known = np.flatnonzero(solved[here + 1 : reach + 1])
        chosen.append(here + 1 + int(known[-1]) if len(known) else reach)
    return np.array(chosen)


def positions(shape: tuple[int, ...]) -> Real:
    """``(points, axes)``: the indices of each point, as shares of their axes."""
    return np.indices(shape).reshape(len(shape), -1).T / np.maximum(np.subtract(shape, 1), 1)


def unexplained(snapshots: Array, width: int, window: int) -> Mask:
    """Which points have an eigenvector in the window that those of all the others do not span.

    ``snapshots`` has ``width`` unit columns for each point. Such a mode is short-lived or changes
    its shape quickly, so the basis may lack it nearby. A diagonal block of the inverse of the Gram
    matrix is the inverse of the Gram matrix of what the other columns leave of that block's.
    """
    count = snapshots.shape[1] // width
    gram = snapshots.conj().T @ snapshots + _RIDGE * np.eye(count * width)
    blocks = np.linalg.inv(gram).reshape(count, width, count, width)
    left = np.linalg.inv(blocks[np.arange(count), :, np.arange(count)])
    return np.asarray(left.diagonal(0, 1, 2).real[:, :window].max(1) > UNEXPLAINED**2)


def around(shape: tuple[int, ...], solved: Index, which: Mask, free: Index) -> Index:
    """For some of the solved points, the furthest free one to which no other is nearer."""
    position = positions(shape)
    distance = np.array([np.linalg.norm(position[free] - position[k], axis=1) for k in solved])
    own = np.where(distance <= distance.min(0) * (1 + 1e-9), distance, 0)[which]
    return np.unique(np.array([free[row.argmax()] for row in own if row.any()], np.intp))
