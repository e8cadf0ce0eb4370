"""A local model over two real parameters, which makes no use of analyticity.

Where two modes meet, the square of their difference, f, vanishes and is smooth. Where a mode f is
flat, its gradient vanishes. So f is fitted by a polynomial in two real variables, and a point is
sought at which the *field* (f, or its gradient) is within the error of the fit. It counts only if a
small circle round it is clear of zeros, so a curve of such points gives none. If the field winds
round that circle, a true zero is inside.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial as poly

from .._types import Array, Complex, Real

NODES = np.sqrt((np.arange(21) + 0.5) / 21) * np.exp(1j * np.pi * (3 - 5**0.5) * np.arange(21))
"""Points that fill a disc as a sunflower's seeds do, so that no symmetry hides an error."""
SPARE = 3
"""A fit to k points of a line has degree k - 3, so that an odd and an even power can judge it."""
_SAFETY = 6  # the error of a fit, over its largest residual
_USABLE = 0.03  # the largest error of a fit, over the range of f; that of a cone is far more
_NEWTON = 30  # iterations: enough for a double zero, to which they converge only linearly
_RADII = np.geomspace(1e-13, 1, 75)  # of the circles that are tried, in half widths of the patch
_BEYOND = 1.5  # half widths: how far from its centre a circle may reach
_MESH = (np.linspace(-1, 1, 25) + 1j * np.linspace(-1, 1, 25)[:, None]).ravel()
_MESH = _MESH[np.abs(_MESH) <= 1]
_TROUGH = 8  # points of that mesh: enough to have a middle
_CIRCLE = np.exp(2j * np.pi * np.arange(128) / 128)


@dataclass(frozen=True)
class Frame:
    """Coordinates u + iv in which a patch is square: the parameters may differ in their units."""

    centre: complex
    right: complex
    up: complex

    @property
    def area(self) -> float:
        return (self.right.conjugate() * self.up).imag

    def alpha(self, w: Array | complex) -> Complex:
        w = np.asarray(w)
        return np.asarray(self.centre + w.real * self.right + w.imag * self.up)

    def local(self, alpha: Array | complex) -> Complex:
        offset = alpha - self.centre
        u, v = (np.conj(offset) * self.up).imag, (np.conj(self.right) * offset).imag
        return np.asarray((u + 1j * v) / self.area)

    def zoomed(self, centre: complex, factor: float) -> "Frame":
        return Frame(centre, self.right * factor, self.up * factor)


@dataclass(frozen=True)
class PlaneZero:
    """A point at which the field vanishes, as far as one fit can tell."""

    alpha: complex
    omega: complex
    radius: float
    """Of the least clear circle, in the fit's frame."""
    error: float
    winding: int
    omega_error: float
    """The most that the gap, or the change of the mode over a step, can be at the point."""


class PlaneModel:
    """The mean of one or two modes, and their f, as polynomials in a frame."""

    def __init__(
        self, frame: Frame, alpha: Complex, values: Complex, degree: int, noise: float
    ) -> None:
        self.frame, self.cusp, self.degree = frame, values.shape[1] == 1, degree
        mean, gap = values.mean(axis=1), values[:, 0] - values[:, -1]
        f = mean - mean[0] if self.cusp else gap**2
        w = frame.local(alpha)
        terms = np.add.outer(*[np.arange(self.degree + 1)] * 2) <= self.degree
        basis = poly.polyvander2d(w.real, w.imag, [self.degree] * 2)[:, terms.ravel()]
        self.f, self.mean = tables = np.zeros((2, *terms.shape), complex)
        tables[:, terms] = np.linalg.lstsq(basis, np.column_stack([f, mean]))[0].T
        rounding = noise if self.cusp else noise * (2 * np.abs(gap).max() + noise)
        self.error = _SAFETY * max(float(np.abs(_at(self.f, w) - f).max()), rounding)
        judged = degree > 1 and len(w) > terms.sum() + SPARE
        self.usable = bool(judged and self.error < _USABLE * np.abs(f).max())
        self.is_real = bool(np.abs(f.imag).max() <= self.error)

    def zero(self) -> PlaneZero | None:
        """Where the field vanishes inside the patch, if it does so at an isolated point."""
        if not self.usable:
            return None
        field = _gradient(self.f) if self.cusp else [self.f]
        # By Bernstein's inequality, the slope of an error of degree d is about d times as large.
        error = self.error * (self.degree + 1 if self.cusp else 1)
        for w in self._candidates(field, error):
            least = float(np.linalg.norm([_at(table, w) for table in field]))
            if abs(w) > 1 or least > error:
                continue
            for radius in _RADII[_BEYOND - abs(w) > _RADII]:
                loop = np.array([_at(table, w + radius * _CIRCLE) for table in field])
                if _clearance(loop) > error + least:
                    alpha = complex(self.frame.alpha(w))
                    reach = np.abs(self.frame.alpha(w + radius * _CIRCLE) - alpha).max()
                    gap = least + error if self.cusp else np.sqrt(least + error)
                    omega = complex(_at(self.mean, w))
                    return PlaneZero(alpha, omega, radius, float(reach), self._winding(loop), gap)
        return None

    def _candidates(self, field: list[Complex], error: float) -> Iterator[complex]:
        """Where a zero may be, the likeliest first."""
        # Round a flat zero the model's own zeros are scattered, but not the middle of its trough.
        trough = _MESH[np.linalg.norm([_at(table, _MESH) for table in field], axis=0) <= 2 * error]
        if len(trough) > _TROUGH:
            yield complex(trough.mean())
        # A zero that the gradient shares is found more exactly as a zero of the gradient.
        yield _solve(_gradient(self.f))
        if not self.cusp:
            yield _solve(field)

    def mean_at(self, alpha: Complex) -> Complex:
        return _at(self.mean, self.frame.local(alpha))

    def lowest(self) -> complex:
        """Alpha where the field is least, if that is well inside the patch; else its centre."""
        w = _solve(_gradient(self.f) if self.cusp else [self.f])
        return complex(self.frame.alpha(w if abs(w) < 1 / 2 else 0))

    def _winding(self, loop: Complex) -> int:
        """How often the field turns round zero; 0 for a complex gradient, which is not plane."""
        if self.cusp and not self.is_real:
            return 0
        plane = loop[0] + 1j * loop[1] if self.cusp else loop[0]
        return round(float(np.angle(np.roll(plane, -1) * plane.conj()).sum()) / (2 * np.pi))


def _at(table: Complex, w: Array | complex) -> Complex:
    w = np.asarray(w)
    return np.asarray(poly.polyval2d(w.real, w.imag, table))


def _gradient(table: Complex) -> list[Complex]:
    return [np.asarray(poly.polyder(table, axis=axis), complex) for axis in (0, 1)]


def _solve(tables: list[Complex]) -> complex:
    """Where these polynomials are least together, by Gauss and Newton, from the patch's middle."""
    grid = NODES / 2
    w = complex(grid[np.linalg.norm([_at(table, grid) for table in tables], axis=0).argmin()])
    rows = [[table, *_gradient(table)] for table in tables]
    for _ in range(_NEWTON):
        system = np.array([[_at(table, w) for table in row] for row in rows])
        system = np.concatenate([system.real, system.imag])
        move = complex(*np.linalg.lstsq(system[:, 1:], -system[:, 0])[0])
        w += move
        if abs(w) > 2 or abs(move) < _RADII[0]:
            break
    return w


def _clearance(loop: Complex) -> float:
    """How far a closed curve ``(components, nodes)`` stays from zero, also between its nodes."""
    chord = np.roll(loop, -1, axis=1) - loop
    length: Real = (np.abs(chord) ** 2).sum(axis=0)
    along = np.clip(-(loop * chord.conj()).real.sum(axis=0) / np.where(length, length, 1), 0, 1)
    bend = np.linalg.norm(chord - np.roll(chord, 1, axis=1), axis=0)
    return float((np.linalg.norm(loop + along * chord, axis=0) - bend / 2).min())
