"""Which cell of a path or a grid holds a point of the alpha-plane; -1 if none does."""

import numpy as np
import scipy

from .._solve import EPS
from .._types import Array, Complex, Index, Mask, Real

_NEAR = 4  # points whose steps or cells are tried: the nearest is no corner of a sheared cell
_SLACK = 1e-9  # of a step: by so much may rounding put a point beside a path, or beyond an edge


def step_of(path: Array, alpha: Array) -> Index:
    """Where a path passes a place twice, the first passage counts."""
    found = np.full(len(alpha), -1)
    steps = np.diff(path)
    moving = np.abs(steps) > 0
    if not moving.any():
        return found
    if np.iscomplexobj(path):
        near = _nearest_points(path, alpha)
        steps = np.clip(np.sort(np.hstack([near - 1, near]), axis=1), 0, len(steps) - 1)
        miss = _miss(path, steps, alpha[:, None])
        best = np.take_along_axis(steps, miss.argmin(axis=1)[:, None], axis=1)[:, 0]
        return np.where(np.isfinite(miss.min(axis=1)), best, -1)
    way = np.where(moving, np.sign(steps), 0)
    turns = np.flatnonzero(np.diff(way, prepend=0, append=0))
    for first, last in zip(turns[-2::-1], turns[:0:-1], strict=True):
        if way[first]:
            leg, x = way[first] * path[first : last + 1], way[first] * alpha.real
            slack = _slack(path[[first, last]], steps[[first, last - 1]])
            inside = (x >= leg[0] - slack[0]) & (x <= leg[-1] + slack[1])
            step = np.searchsorted(leg, x[inside], "right") - 1
            found[inside] = first + np.clip(step, 0, last - first - 1)
    if np.iscomplexobj(alpha):
        found[~(np.abs(alpha.imag) <= _slack(alpha, steps[found]))] = -1
    return found


def _slack(alpha: Array, step: Array) -> Real:
    return np.asarray(_SLACK * np.abs(step) + 4 * EPS * np.abs(alpha))


def _miss(path: Complex, step: Index, alpha: Complex) -> Real:
    """How far alpha is beside a step; infinite if no curve through the points could pass there."""
    steps = np.diff(path)
    with np.errstate(all="ignore"):
        turns = np.pad(np.abs(np.angle(steps[1:] / steps[:-1])), 1, constant_values=np.nan)
        # An arc lies within an eighth of its turn of its chord. One end alone may be a corner.
        bulge = np.nan_to_num(np.fmin(turns[1:], turns[:-1])) / 4
        place = (alpha - path[step]) / steps[step]
        slack = _slack(alpha, steps[step]) / np.abs(steps[step])
    along = np.abs(place.real - 0.5) <= 0.5 + slack + np.abs(place.imag) * bulge[step] * 4
    beside = np.abs(place.imag) <= bulge[step] + slack
    off = np.abs(place - np.clip(place.real, 0, 1)) * np.abs(steps[step])
    return np.where(along & beside & (steps[step] != 0), off, np.inf)


def point_of(grid: Complex, alpha: Array) -> Index:
    """The flat index of the nearest point, for an alpha that lies in a whole cell of the grid."""
    near = _nearest_points(grid.ravel(), alpha)
    inside = grid.ravel()[near[:, 0]] == alpha
    for points in near.T:
        todo = np.flatnonzero(~inside)
        row, column = np.divmod(points[todo], grid.shape[1])
        for up, right in ((0, 0), (0, 1), (1, 0), (1, 1)):
            cell = (
                np.clip(row - up, 0, len(grid) - 2),
                np.clip(column - right, 0, grid.shape[1] - 2),
            )
            inside[todo] |= _in_cell(grid, *cell, alpha[todo])
    return np.where(inside, near[:, 0], -1)


def _in_cell(grid: Complex, row: Index, column: Index, alpha: Array) -> Mask:
    corners = grid[row + np.array([[0], [0], [1], [1]]), column + np.array([[0], [1], [1], [0]])]
    edges = np.roll(corners, -1, axis=0) - corners
    side = ((alpha - corners) * edges.conj()).imag
    slack = _slack(alpha, edges) * np.abs(edges)
    return np.asarray((side >= -slack).all(axis=0) | (side <= slack).all(axis=0))


def _nearest_points(points: Complex, alpha: Array) -> Index:
    known = np.flatnonzero(~np.isnan(points))
    tree = scipy.spatial.KDTree(np.column_stack([points[known].real, points[known].imag]))
    place = np.where(np.isfinite(alpha), alpha, points[known[0]])
    ranks = list(range(1, min(_NEAR, len(known)) + 1))
    return np.asarray(known[tree.query(np.column_stack([place.real, place.imag]), ranks)[1]])
