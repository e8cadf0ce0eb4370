"""Many values within one step, at the price of a few: Chebyshev interpolation of the models."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from .._solve import EPS
from .._types import Complex, Real
from .models import Estimate

_NODES = chebyshev.chebpts2(13) * (1 - 1e-9)  # just inside, where a slope is still this step's
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_WORTH = 2 * len(_NODES)  # fewer values than this are computed one by one
_UNSEEN = 0.1  # of the model's error: what interpolation may add
_KEPT = 1 << 16  # series of one mode


class Dense:
    """What ``exact`` gives, if that is smooth between neighbouring ``points`` of a real line.

    A piece on which the series has not converged, as beside a branch point, is halved.
    """

    def __init__(self, exact: Callable[[Real], Estimate], points: Real, modes: int) -> None:
        self._exact, self._modes = exact, modes
        self._points = np.unique(points[~np.isnan(points)])
        self._pieces: dict[tuple[float, float], tuple[Complex, Real] | None] = {}

    def __call__(self, alpha: Real) -> Estimate:
        if len(alpha) <= _WORTH:
            return self._exact(alpha)
        order = np.argsort(alpha)
        x, left = alpha[order], np.ones(len(alpha), bool)
        values, errors = np.empty((len(x), self._modes), complex), np.empty((len(x), self._modes))
        low, high = self._points[:-1], self._points[1:]
        while len(low):
            first, end = np.searchsorted(x, low, "right"), np.searchsorted(x, high, "left")
            many = (end - first > _WORTH) & (high - low > len(_NODES) ** 3 * EPS * np.abs(low))
            low, high, first, end = low[many], high[many], first[many], end[many]
            pieces = self._series(low, high)
            for k, piece in enumerate(pieces):
                if piece:
                    some = slice(first[k], end[k])
                    z = (2 * x[some] - low[k] - high[k]) / (high[k] - low[k])
                    basis = chebyshev.chebvander(z, len(_NODES) - 1)
                    values[order[some]] = (basis @ piece[0].view(float)).view(complex)
                    errors[order[some]], left[some] = piece[1], False
            rough = np.array([piece is None for piece in pieces], bool)
            middle = (low + high)[rough] / 2
            low, high = np.append(low[rough], middle), np.append(middle, high[rough])
        values[order[left]], errors[order[left]] = self._exact(x[left])
        return Estimate(values, errors)

    def _series(self, low: Real, high: Real) -> list[tuple[Complex, Real] | None]:
        """For each piece, the coefficients and the error of each mode, if they have converged."""
        known = self._pieces if len(self._pieces) * self._modes < _KEPT else {}
        self._pieces, keys = known, list(zip(low.tolist(), high.tolist(), strict=True))
        new = [k for k, key in enumerate(keys) if key not in known]
        if new:
            nodes = ((low + high)[new, None] + (high - low)[new, None] * _NODES) / 2
            there = self._exact(nodes.ravel())
            values, errors = (part.reshape(*nodes.shape, -1) for part in there)
            series = np.asarray(_TO_SERIES @ values, complex)
            tail = np.abs(series[:, -2:]).sum(axis=1)
            allowed = _UNSEEN * errors.min(axis=1) + 8 * EPS * np.abs(values).max(axis=1)
            smooth = (tail <= allowed) & np.isfinite(errors).all(axis=1)
            good = (smooth | np.isnan(values).all(axis=1)).all(axis=1)
            for j, k in enumerate(new):
                known[keys[k]] = (series[j], errors[j].max(axis=0)) if good[j] else None
        return [known[key] for key in keys]
