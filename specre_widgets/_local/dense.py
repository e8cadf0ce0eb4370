"""Many values within one step, at the price of a few: Chebyshev interpolation of the model."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from .._solve import EPS
from .._types import Real
from .models import Estimate

_NODES = chebyshev.chebpts2(13)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_WORTH = 3 * len(_NODES)  # fewer values than this are computed one by one
_UNSEEN = 0.1  # of the model's error: what interpolation may add


def densely(exact: Callable[[Real], Estimate], alpha: Real, points: Real) -> Estimate:
    """What ``exact`` gives at ``alpha``, if it is smooth between neighbouring ``points``.

    A piece on which the series has not converged, as beside a branch point, is halved.
    """
    points, order = np.unique(points[~np.isnan(points)]), np.argsort(alpha)
    x = alpha[order]
    first, end = np.searchsorted(x, points[:-1], "right"), np.searchsorted(x, points[1:], "left")
    if not (end - first > _WORTH).any():
        return exact(alpha)
    found, left = None, np.ones(len(x), bool)
    while (many := (end - first > _WORTH) & (x[first % len(x)] < x[end - 1])).any():
        first, end = first[many], end[many]
        low, width = x[first], x[end - 1] - x[first]
        nodes = low[:, None] + width[:, None] * (_NODES + 1) / 2
        there = exact(np.minimum(nodes, x[end - 1, None]).ravel())
        found = found or Estimate.unknown(len(x), there.values.shape[1])
        values, errors = (part.reshape(*nodes.shape, -1) for part in there)
        series = _TO_SERIES @ values
        tail = np.abs(series[:, -2:]).sum(axis=1)
        allowed = _UNSEEN * errors.min(axis=1) + 8 * EPS * np.abs(values).max(axis=1)
        smooth = (tail <= allowed) & np.isfinite(errors).all(axis=1)
        good = (smooth | np.isnan(values).all(axis=1)).all(axis=1)
        for k in np.flatnonzero(good).tolist():
            piece = slice(first[k], end[k])
            basis = chebyshev.chebvander(2 * (x[piece] - low[k]) / width[k] - 1, len(_NODES) - 1)
            found.values[order[piece]] = (basis @ series[k].view(float)).view(complex)
            found.errors[order[piece]], left[piece] = errors[k].max(axis=0), False
        middle = (first + end)[~good] // 2
        first, end = np.append(first[~good], middle), np.append(middle, end[~good])
    if found is None:
        return exact(alpha)
    found.values[order[left]], found.errors[order[left]] = exact(x[left])
    return found
