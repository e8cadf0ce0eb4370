"""What is traced, as equations in the characteristic polynomial of the few nearest eigenvalues.

P(alpha, omega, p) = prod(omega - omega_j) needs no labels, and stays smooth where the modes in it
cross or branch. A threshold is P = g = 0, a double root P = dP/d(omega) = 0, and a cusp
P = dP/d(alpha) = 0. The unknowns are one real vector x: alpha, or its place on a line; omega; p.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..._solve import EPS
from ..._types import Complex, Real
from .family import Family, Lost, Stuck, nearest_first
from .segment import UNBOUNDED, Segment

ALPHA, OMEGA, P = slice(-3), slice(-3, -1), slice(-1, None)
"""The parts of x."""
SAFETY = 30
"""A quantity counts as other than zero when it is so many times its error."""
_ISOLATED = 10  # a cluster is complete when the next eigenvalue is so many times further off
_EXTRA = 4  # the most further modes in a cluster
_NEIGHBOURS = 8  # the modes that are watched, lest the track change over to one
_RIM = 0.8  # of a window's radius: beyond it, modes come and go
_PARTED = 1e-5  # of the scale of omega: copies that are closer than this have not parted
_RING = np.array([0, 1, 1j, -1, -1j])
_ROW = np.array([0, 1, 0.5, -1, -0.5])
_RADIUS = 1e-3  # of the scale of alpha: the stencil's radius at first
_WIDER = 8  # the factor by which it is changed; it serves within the same share of itself


@dataclass(eq=False)
class Equations:
    """A root of P of the order ``sheets``: a simple mode, or a branch point."""

    family: Family
    span: Segment
    """Of p."""
    line: Segment | None
    """To which alpha keeps, if it is not free in the plane."""
    sheets: int = 1
    copies: int = 1
    """Of each mode."""
    box: Real = field(default_factory=lambda: UNBOUNDED)
    """The bounds on alpha."""
    constraint: Callable[[complex, complex, float], complex] | None = None
    """One more function of alpha, omega and p that vanishes, and takes no solve."""
    lost: str = "The branch point leaves the real axis, and the source cannot be taken off it."
    """Why a track ends, if its equations outnumber its unknowns and have no common solution."""

    def __post_init__(self) -> None:
        alpha = [self.line.inside(self.box).bounds] if self.line else self.box
        self.bounds: Real = np.array([*alpha, *UNBOUNDED, self.span.bounds])
        self.size = self.sheets * self.copies
        """The number of eigenvalues in P."""
        self.bias = np.zeros(1)
        """The error of the last residual that is not noise."""
        self._unit: complex = 1

    def pack(self, alpha: complex, omega: complex, p: float) -> Real:
        place = [self.line.place(alpha)] if self.line else [alpha.real, alpha.imag]
        return self.clip(np.array([*place, omega.real, omega.imag, p]))

    def unpack(self, x: Real) -> tuple[complex, complex, float]:
        alpha = complex(self.line(x[0])) if self.line else complex(x[0], x[1])
        return alpha, complex(x[-3], x[-2]), float(x[-1])

    def clip(self, x: Real) -> Real:
        return np.asarray(np.clip(x, *self.bounds.T))

    def per_part(self, alpha: float, omega: float, p: float) -> Real:
        """A number for each coordinate, from one for each part of x."""
        return np.array([alpha] * (1 if self.line else 2) + [omega, omega, p])

    def moduli(self, x: Real) -> Real:
        """For each coordinate, the length of its part of x."""
        return self.per_part(*(float(np.linalg.norm(x[part])) for part in (ALPHA, OMEGA, P)))

    def rounding(self, x: Real) -> Real:
        alpha, omega, p = self.unpack(x)
        along = self.line.rounding(x[0]) if self.line else EPS * abs(alpha)
        return self.per_part(along, EPS * abs(omega), self.span.rounding(p))

    def size_of_first(self, omega: float) -> float:
        """The size of the first equation's terms, where the modes move by ``omega``."""
        return omega**self.sheets

    def conditions(self, p: Complex, slope: Complex) -> Complex:
        """The residual, from the Taylor coefficients in omega of P and of dP/d(alpha)."""
        return p[: self.sheets]

    def residual(self, x: Real) -> Complex:
        p, slope, errors = self._expand(x)
        rest = self._constraint(x)
        self.bias = np.append(np.abs(self.conditions(*errors) / self._unit), np.zeros(len(rest)))
        return np.append(self.conditions(p, slope) / self._unit, rest)

    def jacobian(self, x: Real, steps: Real) -> Complex:
        """By forward differences, but that of P in omega exactly."""
        moved, solved = x + np.diag(steps), [*range(len(x) - 3), len(x) - 1]
        steps = moved.diagonal() - x
        self.choose_cluster([x, *moved[solved]])
        p, slope, _ = self._expand(x)
        here = self.conditions(p, slope)
        rows = np.empty((len(here), len(x)), complex)
        powers = np.arange(1, len(p))
        rows[:, OMEGA] = np.outer(self.conditions(powers * p[1:], powers * slope[1:]), [1, 1j])
        for k in solved:
            rows[:, k] = (self.conditions(*self._expand(moved[k])[:2]) - here) / steps[k]
        rest = (np.array([self._constraint(point) for point in moved]) - self._constraint(x)).T
        return np.vstack([rows / self._unit, rest / steps])

    def choose_cluster(self, points: list[Real]) -> None:
        """Take as many eigenvalues into P as it needs, to be smooth among these points.

        The residual is divided by the factor that the further ones bring, so that it means the same
        whatever their number.
        """
        own, rows = self.sheets * self.copies, []
        for alpha, omega, p in map(self.unpack, points):
            rows += [np.abs(self._offsets(z, omega, p)) for z in self._stencil(alpha, p)]
        count = own + _EXTRA * self.copies + 1
        table = np.array([np.append(row, [np.inf] * count)[:count] for row in rows])
        for size in range(own, count, self.copies):
            if table[:, size].min() > _ISOLATED * table[:, size - 1].max():
                self.size = size
                self._unit = self._expand(points[0])[0][self.sheets] or 1
                return
        raise Stuck("The mode ends, or cannot be told from the others round it.")

    def tune(self, x: Real, scale: float) -> None:
        """Adapt to a new point of the curve, where alpha has this scale."""

    def neighbours(self, x: Real) -> Complex:
        """From omega to the nearest of the other modes."""
        own = self.sheets * self.copies
        offsets = self._offsets(*self.unpack(x))
        others = offsets[own :: self.copies][:_NEIGHBOURS].copy()
        others[:1] += offsets[:own].sum() / self.copies  # the sum of close roots is better known
        if len(offsets) < self.family.whole or len(others) == _NEIGHBOURS:
            others = others[(np.abs(others) < _RIM * np.abs(others[-1:])) | (others == others[:1])]
        return others

    def verify(self, x: Real, error: float, scale: float) -> None:
        """Raise `Lost` unless a solution is what is traced. ``error`` is in scaled units."""
        allowed = scale * max(SAFETY * error ** (1 / self.sheets), _PARTED)
        if self.copies > 1 and self.spread(x) > allowed:
            raise Lost("The copies of the repeated mode part. Start where they are apart.")

    def spread(self, x: Real) -> float:
        """The distance from omega to the furthest of the eigenvalues that should equal it."""
        return float(abs(self._offsets(*self.unpack(x))[self.sheets * self.copies - 1]))

    def _constraint(self, x: Real) -> Complex:
        value = np.array([self.constraint(*self.unpack(x))] if self.constraint else [], complex)
        if np.isnan(value).any():
            raise Stuck("The function of the threshold has no finite value beyond here.")
        return value

    def _offsets(self, alpha: complex, omega: complex, p: float) -> Complex:
        offsets = nearest_first(self.family, alpha, omega, p)
        if len(offsets) < self.sheets * self.copies:
            raise Stuck("The mode ends: the source no longer gives it.")
        return offsets

    def _coefficients(self, alpha: complex, omega: complex, p: float) -> Complex:
        """Of P about omega, in rising powers. Newton's identities take out the copies."""
        offsets = self._offsets(alpha, omega, p)[: self.size]
        if len(offsets) < self.size:
            raise Stuck("The mode ends, or another one next to it does.")
        degree = self.size // self.copies
        sums = (offsets ** np.arange(1, degree + 1)[:, None]).sum(axis=1) / self.copies
        c = np.ones(degree + 1, complex)
        for k in range(1, degree + 1):
            c[k] = -(c[:k][::-1] @ sums[:k]) / k
        return c[::-1]

    def _stencil(self, alpha: complex, p: float) -> Complex:
        """The values of alpha that a residual is solved at."""
        return np.array([alpha])

    def _expand(self, x: Real) -> tuple[Complex, Complex, Real]:
        """The coefficients of P, those of dP/d(alpha) if they count, and the errors of both."""
        p = self._coefficients(*self.unpack(x))
        return p, 0 * p, np.array([_shifted(p, self.family.error), np.zeros(len(p))])


def _shifted(p: Complex, error: float) -> Real:
    """A bound on the change of the coefficients when each root moves by ``error``."""
    change, term = np.zeros(len(p)), np.abs(p)
    for order in range(1, len(p) if error else 0):
        term = term[1:] * np.arange(1, len(term)) * (error / order)
        change[: len(term)] += term
    return change


class _WithSlope(Equations):
    """Equations in dP/d(alpha), which is that of the polynomial through five solves."""

    radius = 0.0
    _centre: tuple[complex, float] = (np.nan, np.nan)
    _least_bias = 0.0

    def _stencil(self, alpha: complex, p: float) -> Complex:
        if not (p == self._centre[1] and abs(alpha - self._centre[0]) < self.radius / _WIDER):
            low, high = self.box.T + np.array([[self.radius], [-self.radius]])
            self._centre = complex(*np.clip([alpha.real, alpha.imag], low, high)), p
        return np.asarray(self._centre[0] + self.radius * (_ROW if self.line else _RING))

    def _expand(self, x: Real) -> tuple[Complex, Complex, Real]:
        alpha, omega, p = self.unpack(x)
        stencil = self._stencil(alpha, p)
        table = np.array([self._coefficients(z, omega, p) for z in stencil])
        powers = np.arange(len(stencil))
        series = np.linalg.solve(((stencil - stencil[0]) / self.radius)[:, None] ** powers, table)
        z = (alpha - stencil[0]) / self.radius
        slope = (powers[1:] * z ** powers[:-1]) @ series[1:] / self.radius
        # The last term stands for those beyond it, and for the noise, whichever is greater. The
        # error of an approximate solver is smooth, and changes over the scale of alpha.
        rough = np.abs(series[-1]) + _shifted(table[0], EPS * abs(omega))
        smooth = _shifted(table[0], self.family.error)
        errors = np.array([smooth, (rough + _RADIUS * smooth) / self.radius])
        return z**powers @ series, slope, errors

    def tune(self, x: Real, scale: float) -> None:
        """Choose the radius of the stencil again, if the slope has become much less exact."""

        def bias(radius: float) -> float:
            self.radius, self._centre = radius, (np.nan, np.nan)
            try:
                self.choose_cluster([x])
                self.residual(x)
            except Stuck:
                return np.inf
            return float(self.bias.max())

        if not self.radius or self.bias.max() > SAFETY * self._least_bias:
            radii = (self.radius or _RADIUS * scale) * float(_WIDER) ** np.arange(1, -3, -1)
            self._least_bias = bias(min(np.minimum(radii, SAFETY * _RADIUS * scale), key=bias))


@dataclass(eq=False)
class Meeting(_WithSlope):
    """An analytic crossing. P and its gradient vanish, so P = 0 itself is checked afterwards."""

    lost: str = "The crossing opens: beyond here the modes avoid each other."

    def size_of_first(self, omega: float) -> float:
        return omega

    def conditions(self, p: Complex, slope: Complex) -> Complex:
        return np.array([p[self.sheets - 1], slope[self.sheets - 2]])

    def verify(self, x: Real, error: float, scale: float) -> None:
        if self.spread(x) > scale * SAFETY * max(error, EPS ** (1 / self.sheets)):
            raise Lost(self.lost)


@dataclass(eq=False)
class Saddle(_WithSlope):
    """A cusp."""

    lost: str = "The cusp leaves the real axis, and the source cannot be taken off it."

    def conditions(self, p: Complex, slope: Complex) -> Complex:
        return np.array([p[0], slope[0]])
