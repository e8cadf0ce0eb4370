"""What the rows and columns miss, from splines of one mode over both parameters.

They show islands that cross few lines or none, and place critical points better than the intercepts
do. Where a mode is not smooth, as at undamped flutter, their errors are large, and they go unused.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from .._answers.event import EventFunction
from .._transport.tree import Point
from .._types import Real
from .curves import Piece, Spot
from .plane import Plane
from .polyline import Polyline

_REACH = 3  # points to each side: enough for a spline of the fifth degree
_RADIUS = 1.5  # steps: a larger island crosses enough lines to be drawn from them
_RAYS = np.exp(2j * np.pi * np.arange(32) / 32)
_SAFETY = 3  # on the difference of two splines, for the terms beyond them
_USEFUL = 0.25  # of a step: with a larger error, a spline is not to be believed
_MESH = 9  # points along each side of the cells about a point, where splines are compared
_EQUAL = 1e-6  # of a mode's change over a step: mirror images differ by less
_NUDGE = 1e-3  # of a step, for the derivatives: a spline of a low degree has none of its own


class Spline:
    """The event function of a mode about a point of the grid, and a cruder one to judge it by."""

    def __init__(self, plane: Plane, event: EventFunction, point: Point, mode: int) -> None:
        rows, columns = (slice(max(k - _REACH, 0), k + _REACH + 1) for k in point)
        self._y, self._x = plane.y.places[rows], plane.x.places[columns]
        omega, scales = plane.sorting.values[rows, columns, mode], plane.sorting.surface.scales
        g = event(self._x, omega)
        self.exists = bool(np.isfinite(g).all())
        if self.exists:
            self.fine, self.coarse = self._through(g), self._through(g, less=2)
            self._parts = self._through(omega.real), self._through(omega.imag)
            slope = np.abs(event.gradient(self._x, omega, scales.resolution))
            self.noise = float((slope * (scales.noise(omega) + scales.tiny)).max())

    def _through(self, table: Real, less: int = 0) -> "scipy.interpolate.RectBivariateSpline":
        kx, ky = (max(min(len(places) - 1, 5) - less, 1) for places in (self._x, self._y))
        return scipy.interpolate.RectBivariateSpline(self._x, self._y, table.T, kx=kx, ky=ky)

    def g(self, z: complex, coarse: bool = False) -> float:
        return float((self.coarse if coarse else self.fine)([z.real], [z.imag]).item())

    def omega(self, z: complex) -> complex:
        return complex(*(part([z.real], [z.imag]).item() for part in self._parts))

    def reversal(self, near: complex, axis: complex) -> Spot | None:
        """The point of the neutral curve at which the part of z along 1 or i turns back."""
        along = 1j / axis

        def conditions(at: Real, coarse: bool) -> list[float]:
            behind, here, ahead = (
                self.g(complex(*at) + k * _NUDGE * along, coarse) for k in (-1, 0, 1)
            )
            return [here, (ahead - behind) / (2 * _NUDGE)]

        found = [
            scipy.optimize.root(conditions, [near.real, near.imag], (coarse,))
            for coarse in (False, True)
        ]
        z, other = (complex(*each.x) for each in found)
        rise = abs(self.g(z + _NUDGE * axis) - self.g(z)) / _NUDGE
        bend = abs(self.g(z + along / 2) + self.g(z - along / 2)) * 4
        if not (all(each.success for each in found) and rise and bend):
            return None
        # The splines agree at the points of the grid, so they are compared beside them too.
        beside = z + np.array([0, 0.25, -0.25, 0.5, -0.5]) * (1 + 1j)
        apart = _SAFETY * (max(abs(self.g(at) - self.g(at, True)) for at in beside) + self.noise)
        error = _SAFETY * abs(z - other) + 4 * apart / bend + apart / rise + _NUDGE**2
        return Spot(z, self.omega(z), error, apart / rise + bend * error**2 / rise)


def sharpened(plane: Plane, event: EventFunction, piece: Piece) -> Piece:
    """With each turn and extremum from a spline, where that knows it better."""
    points, notes = piece.points.copy(), {name: list(each) for name, each in piece.notes.items()}
    for name, axis in (("turns", 1j), ("extrema", 1)):
        for k, old in enumerate(piece.notes[name]):
            point = plane.nearest(old.z)
            mode = np.nan_to_num(
                np.abs(plane.sorting.values[point] - old.omega), nan=np.inf
            ).argmin()
            splines = (Spline(plane, event, point, m) for m in {piece.mode, int(mode)})
            for new in (spline.reversal(old.z, axis) for spline in splines if spline.exists):
                if (
                    new
                    and new.error < min(notes[name][k].error, _USEFUL)
                    and abs(new.z - old.z) <= old.error
                ):
                    notes[name][k] = new
            new, at = notes[name][k], int(np.abs([p.z - old.z for p in piece.points]).argmin())
            if points[at].z == old.z and points[at].error > new.error and 0 < at < len(points) - 1:
                points[at] = new
    return replace(piece, points=points, notes=notes)


@dataclass(frozen=True)
class Summit:
    """A maximum of the event function of a mode, or with a ``sign`` of -1 a minimum."""

    plane: Plane
    spline: Spline
    mode: int
    sign: int
    z: complex
    error: float
    """Of the spline."""
    is_seen: bool
    """Whether a point of the grid lies in the island."""

    def height(self, z: complex) -> float:
        return self.sign * self.spline.g(z)

    def _down_to(self, level: float, way: complex) -> float:
        """The share of the way from the summit at which the height is this."""
        return float(scipy.optimize.brentq(lambda t: self.height(self.z + t * way) - level, 0, 1))

    def shore(self) -> Polyline | None:
        """The neutral curve round it, if the spline surely shows a small closed one."""
        if not self.height(self.z) > self.error:
            return None
        plane, points = self.plane, []
        cell = plane.cell(self.z)
        for ray in _RAYS.tolist():
            way = _RADIUS * complex(ray.real * cell.real, ray.imag * cell.imag)
            way *= min(_share_inside(self.z, way, complex(plane.x.last, plane.y.last)), 1)
            if not self.height(self.z + way) < -self.error:
                return None
            low, share, high = (self._down_to(k * self.error, way) for k in (1, 0, -1))
            z = self.z + share * way
            points.append(Spot(z, self.spline.omega(z), (high - low) * abs(way)))
        return Polyline([*points, points[0]], True, abs(points[1].z - points[0].z))


def summits(plane: Plane, event: EventFunction) -> Iterator[Summit]:
    """The extrema of each mode that may be islands: unstable ones, and stable ones."""
    g, around = event(plane.x.places[:, None], plane.sorting.values), (3, 3, 1)
    for sign in (1, -1):
        height = np.where(np.isnan(g), -np.inf, sign * g)
        lowest = scipy.ndimage.minimum_filter(height, around, mode="nearest")
        hopeful = (
            height == scipy.ndimage.maximum_filter(height, around, mode="nearest")
        ) & np.isfinite(lowest)
        # A parabola rises above its highest point by less than it falls to the next.
        hopeful &= (lowest < -plane.rounding * (event.function is None)) & (height > lowest / 2)
        for row, column, mode in np.argwhere(hopeful).tolist():
            here, fall = g[row, column], height[row, column, mode] - lowest[row, column, mode]
            others = here[np.abs(here - here[mode]) > fall * _EQUAL]
            if not (others > fall * _EQUAL).any():
                summit = _summit(plane, event, (row, column), mode, sign)
                if summit and fall > summit.error and summit.height(summit.z) > -summit.error:
                    yield summit


def _summit(
    plane: Plane, event: EventFunction, point: Point, mode: int, sign: int
) -> Summit | None:
    spline = Spline(plane, event, point, mode)
    if not spline.exists:
        return None
    near = [
        (axis.places[max(k - 1, 0)], axis.places[min(k + 1, axis.last)])
        for axis, k in ((plane.x, point[1]), (plane.y, point[0]))
    ]
    x, y = (np.linspace(*ends, _MESH) for ends in near)
    table = sign * spline.fine(x, y)
    across, up = divmod(int(table.argmax()), _MESH)
    size = sign * np.ptp(table)

    def depth(at: Real) -> float:
        return float(-spline.g(complex(*at)) / size)

    z = complex(*scipy.optimize.minimize(depth, [x[across], y[up]], bounds=near).x)
    if plane.is_on_edge(z, 0):
        return None
    error = _SAFETY * (float(np.abs(sign * table - spline.coarse(x, y)).max()) + spline.noise)
    is_seen = sign * spline.g(complex(plane.sorting.alpha[point])) > error
    return Summit(plane, spline, mode, sign, z, error, is_seen)


def _share_inside(z: complex, way: complex, corner: complex) -> float:
    """The share of the way from z that stays in the rectangle from 0 to the corner."""
    parts = (z.real, way.real, corner.real), (z.imag, way.imag, corner.imag)
    return min((end * (run > 0) - at) / run for at, run, end in parts if run)
