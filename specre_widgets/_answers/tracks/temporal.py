"""The largest growth rate at any real alpha. Above it, no root alpha(omega) can cross the axis."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._solve import EPS
from ..._types import Complex, Mask, Real
from .family import Family, Stuck

_POINTS = 25  # across the region
_BEYOND = 1.5 ** np.arange(1, 9) - 1  # further ones, in widths of the region
_HALVINGS = 3  # of the steps next to the highest point
_FLAT = 1e-9  # relative: a smaller rise is rounding
_CROWD = 6  # so many modes that all grow without bound are a continuous spectrum's
_UNBOUNDED = (
    "The growth rate on the real axis rises ever faster far beyond the sorted points, so the "
    "problem may be ill-posed."
)

Growth = Callable[[Complex], Real]
"""The growth rates of those eigenvalues that count."""


class Ceiling(NamedTuple):
    found: float
    """The largest growth rate at the points that were tried."""
    bound: float
    """More than a parabola could rise to between them."""

    @classmethod
    def of(cls, rates: Real) -> "Ceiling":
        best = int(rates.argmax())
        near = rates[max(best - 1, 0) : best + 2]
        return cls(float(rates[best]), float(rates[best] + np.ptp(near[np.isfinite(near)]) / 2))


class SourceCeiling:
    """The search for the ceiling of a function, which keeps the points that it has tried."""

    def __init__(self, family: Family, growth: Growth) -> None:
        self.family, self.growth, self.points = family, growth, np.empty(0)

    def survey(self, alpha: Complex, values: Complex, cusp: complex, scale: float) -> Ceiling:
        """Try points that are spaced as a sort's are: near the cusp, further off, and beyond."""
        places = np.unique(alpha.real[np.isfinite(alpha)])
        lack = max(scale - np.ptp(places), 0) / 2  # a path may be upright
        places = np.union1d(places, [places[0] - lack, places[-1] + lack, cusp.real])
        near = np.abs(places - cusp.real) <= 2 * scale
        points = np.union1d(_thinned(places[near], _POINTS), [cusp.real])
        points = np.union1d(points, _thinned(places[~near], min((~near).sum(), _POINTS)))
        # The sort itself may show a peak, at its points next to the axis.
        height = np.abs(alpha.imag)
        lowest = height <= 2 * np.nanmin(height)
        rates = [self.growth(row).max(initial=-np.inf) for row in values[lowest]]
        points = np.union1d(points, alpha.real[lowest][np.argmax(rates)])
        inside = self._highest(points).max()
        if not np.isfinite(inside):
            raise Stuck("The source gives no eigenvalue on the real axis.")
        low, high = places[[0, -1]]
        for end, way in ((low, -1), (high, 1)):
            far = end + way * (high - low) * _BEYOND
            # A source that was sorted on one side of zero may hold for that side only.
            own = (low * high < 0) | (far * (low + high) > 0)
            points = np.append(points, self._beyond(far, own, inside))
        return self.including(points)

    def including(self, points: ArrayLike) -> Ceiling:
        """The ceiling with some more points. A new highest one is looked at more closely."""
        before = self._highest(self.points).max(initial=-np.inf)
        self.points = np.union1d(self.points, points)
        for _ in range(_HALVINGS if self._highest(self.points).max() > before else 0):
            best = int(self._highest(self.points).argmax())
            halfway = (self.points[max(best - 1, 0) : best + 2] + self.points[best]) / 2
            self.points = np.union1d(self.points, halfway)
        return Ceiling.of(self._highest(self.points))

    def _beyond(self, far: Real, own: Mask, inside: float) -> Real:
        """Those of some ever further points that count; ``own`` ones are on the sorted side."""
        top = self._highest(far)
        known = np.isfinite(top)
        far, own, top = far[known], own[known], top[known]
        rises = np.diff(top[-3:])
        if not (len(top) > 2 and top[-1] > inside and rises[1] >= rises[0] > _FLAT * abs(top[-1])):
            return far
        if own[-1] and (self._rates(far[-1]) > inside).sum() < _CROWD:
            raise Stuck(_UNBOUNDED)
        return far[:2][own[:2]] if own[-1] else far[own]

    def _highest(self, points: Real) -> Real:
        return np.array([self._rates(alpha).max(initial=-np.inf) for alpha in points.tolist()])

    def _rates(self, alpha: float) -> Real:
        with suppress(Stuck), np.errstate(all="ignore"):  # the source need not hold everywhere
            return self.growth(self.family(alpha, 0))
        return np.empty(0)


def _thinned(places: Real, count: int) -> Real:
    """So many points from the first place to the last, which are spaced as those are."""
    indices = np.arange(len(places))
    return np.interp(np.linspace(0, len(places) - 1, count), indices, places) if count else places


def ceiling_of_samples(alpha: Complex, values: Complex, growth: Growth) -> Ceiling:
    """A bound on the growth rate, from the edges of a grid that meet the real axis."""
    found: dict[float, float] = {}
    for z, rows in ((alpha, values), (alpha.T, values.swapaxes(0, 1))):
        height = np.where(np.abs(z.imag) < 8 * EPS * np.nanmax(np.abs(z)), 0, z.imag)
        for i, j in np.argwhere((height[:-1] * height[1:] <= 0) & (height[:-1] != height[1:])):
            share = height[i, j] / (height[i, j] - height[i + 1, j])
            a, b = (growth(rows[k, j]).max(initial=-np.inf) for k in (i, i + 1))
            if np.isfinite(a + b):
                found[(z[i, j] + share * (z[i + 1, j] - z[i, j])).real] = a + share * (b - a)
    if len(found) < 3:
        raise Stuck(
            "The samples do not reach the real axis, so the largest growth rate there is unknown."
        )
    top = np.array([found[key] for key in sorted(found)])
    if max(top[0], top[-1]) > top[1:-1].max() + _FLAT * np.nanmax(np.abs(values)):
        raise Stuck(
            "The growth rate on the real axis still rises where the samples end, so its largest "
            "value is unknown."
        )
    return Ceiling.of(top)
