"""Points of a curve, by chord iterations of Gauss-Newton on a plane across it.

Lengths and angles are those of x / scale. Errors are in the units of x, and owe nothing to it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial as poly

from ..._types import Array, Complex, Real
from .equations import SAFETY, Equations
from .family import Lost, Stuck

TOLERANCE = 1e-9
SAME = 1e-6
"""Points that are closer than this are one, and corrections that stall below it are noise."""
NO_STEP = "No step succeeds from here: the curve may have a corner, or the source a jump."
_ITERATIONS = 12
_STALE = 3e-3  # a correction that is more of the last one than this asks for a new Jacobian
_SLOW = 0.2  # one that is more than this even with the new Jacobian leads to a double solution
_RANK = 1e-12  # of the Jacobian's largest singular value: a smaller one is zero
_DIFFERENCES = 1e-7, 1e-3  # the range of the Jacobian's step, which is the root of the noise
_PROBE = 1e-4  # the length of the line on which noise is measured: its fourth power is rounding
_SIGMAS = 6  # of that noise, whose standard deviation is known from three degrees of freedom


@dataclass(frozen=True, eq=False)
class Node:
    """A point of the curve."""

    x: Real
    tangent: Real
    error: Real
    """Of each coordinate, across the curve."""
    neighbours: Complex
    """From omega to the nearest other modes."""
    jacobian: Complex | None = None
    """None where the equations are singular, so that the point was found from others."""


@dataclass(frozen=True, eq=False)
class Step:
    """Two nodes, and the cubic that joins them."""

    a: Node
    b: Node
    scale: Real

    @property
    def length(self) -> float:
        return float(np.linalg.norm((self.b.x - self.a.x) / self.scale))

    def __call__(self, u: Array | float, derivative: bool = False) -> Real:
        """x, or dx/du, where u runs from 0 to 1. Shape ``u.shape + x.shape``."""
        first, last = (self.length * self.scale * self.heading(n.tangent) for n in (self.a, self.b))
        chord, u = self.b.x - self.a.x, np.asarray(u)[..., None]
        square, cube = 3 * chord - 2 * first - last, first + last - 2 * chord
        if derivative:
            return np.asarray(first + u * (2 * square + 3 * u * cube))
        return np.asarray(self.a.x + u * (first + u * (square + u * cube)))

    def heading(self, tangent: Real) -> Real:
        return unit(tangent / self.scale)


def unit(vector: Real) -> Real:
    return np.asarray(vector / np.linalg.norm(vector))


def real_rows(rows: Array, norms: Real) -> Real:
    """Complex equations as real ones. Both parts get one weight, for one may be mere noise."""
    weighted = (rows.T / norms).T
    return np.concatenate([weighted.real, weighted.imag])


class Corrector:
    """Finds points of the curve that some equations define."""

    def __init__(self, equations: Equations, scale: Real) -> None:
        self.equations, self.scale = equations, scale
        self.gap = float(scale[-2])
        """The distance to the next mode, when it was last seen."""
        self.floor: Real = np.zeros(len(scale))
        """How far noise moves each coordinate of the last point."""
        self.relative_noise = _PROBE**2
        """Of the equations, beside their gradients."""
        self.strain = 0.0
        """How fast the residual grew along the last tangent: zero if there is a curve at all."""
        self.noise: Real = np.zeros(0)
        """Of each equation, when it was measured."""
        self._norms: Real = np.zeros(0)
        """Of their gradients, then."""

    def measure_noise(self, x: Real) -> tuple[Complex, Real]:
        """Set `noise` to the scatter of the residual about a cubic along a short, slanting line.

        Returns the Jacobian at x, and the tangent.
        """
        equations = self.equations
        equations.family.focus(*equations.unpack(x)[:2], self.gap)
        equations.tune(x, self.scale[0])
        t = np.linspace(0, 1, 7) ** 1.1  # uneven, lest it beat with a grid of rounded values
        points = list(x + np.outer(t, self._inwards(x, _PROBE) * np.linspace(0.6, 1, len(x))))
        equations.choose_cluster(points)
        rows = np.array([equations.residual(point) for point in points])
        rows -= rows[0]
        misses = rows - poly.polyval(t, poly.polyfit(t, rows, 3)).T
        self.noise = np.linalg.norm(misses, axis=0) / np.sqrt(len(t) - 4)
        jacobian, self._norms = self._linearise(x)
        self._noise_at(x, jacobian, self._norms)
        tangent = np.linalg.svd(real_rows(jacobian * self.scale, self._norms))[2][-1]
        return jacobian, tangent

    def adapt(self, node: Node) -> None:
        """Be ready to go on from a node: with other gradients, the noise may be another."""
        assert node.jacobian is not None
        self.equations.tune(node.x, self.scale[0])
        ratios = np.linalg.norm(node.jacobian * self.scale, axis=1) / self._norms
        if np.abs(np.log(ratios)).max() > np.log(SAFETY):
            self.measure_noise(node.x)

    def __call__(self, guess: Real, heading: Real | None, normal: Real | None = None) -> Node:
        """The point of the curve on a plane through ``guess``, by default the one across it.

        Its tangent goes the way of ``heading``, or else of p. Both are in scaled units.
        """
        equations, scale, x = self.equations, self.scale, self.equations.clip(guess)
        size, stale, slow = np.inf, True, 0
        for _ in range(_ITERATIONS):
            if stale:
                jacobian, norms = self._linearise(x)
                matrix = real_rows(jacobian * scale, norms)
                tangent = np.linalg.svd(matrix)[2][-1]
                normal = tangent if normal is None else normal
                inverse = np.linalg.pinv(matrix - np.outer(matrix @ normal, normal), _RANK)
                inverse -= np.outer(normal, normal @ inverse)
                gain = np.hypot(*np.hsplit(inverse, 2)) / norms
                floor = gain @ self._noise_at(x, jacobian, norms)
            residual = real_rows(equations.residual(x), norms)
            move = inverse @ residual
            last, size = size, float(np.linalg.norm(move))
            is_noise = size < _SIGMAS * np.linalg.norm(floor)
            stalled = size > last / 2 and not stale
            slow += size > _SLOW * last and not stale
            if (stalled or slow > 1) and size > SAME and not is_noise:
                raise Stuck(NO_STEP)
            if stalled or (np.abs(move) < TOLERANCE + floor).all():
                break
            # The rate of convergence is also the error of the tangent.
            stale = not stale and size > _STALE * last and not is_noise
            x = equations.clip(x - move * scale)
        else:
            raise Stuck(NO_STEP)
        # After the last move, a share of it may be left in any coordinate.
        left = size * min(size / last, 1) if np.isfinite(last) else size
        if slow and not is_noise:  # the moves are far shorter than the way to a double solution
            left = SAFETY * size
        error = 2 * (np.abs(move) + left + gain @ equations.bias) + floor
        allowed = TOLERANCE + self.relative_noise + np.linalg.norm(equations.bias / norms) + size
        if np.linalg.norm(residual - matrix @ move) > SAFETY * allowed:
            raise Lost(equations.lost)
        equations.verify(x, error.max(), scale[-2])
        neighbours = equations.neighbours(x)
        self.gap = min(np.abs(neighbours).min(initial=np.inf), scale[-2])
        self.floor = equations.moduli(floor * scale) + equations.rounding(x)
        self.strain = float(np.linalg.norm(matrix @ tangent))
        if (tangent[-1] if heading is None else tangent @ heading) < 0:
            tangent = -tangent
        x = x if stalled else equations.clip(x - move * scale)
        error = equations.moduli(error * scale) + equations.rounding(x)
        return Node(x, tangent * scale, error, neighbours, jacobian)

    def holding(self, index: int, guess: Real, way: int = 1) -> Node:
        """The point at which one coordinate is that of ``guess``, heading one way in it."""
        axis = np.eye(len(guess))[index]
        return self(guess, way * axis, axis)

    def solves(self, x: Real, error: Real, near: Node) -> bool:
        """Whether a point solves the equations within its error, by their gradients at a node."""
        assert near.jacobian is not None
        self.equations.choose_cluster([near.x, x])
        allowed = np.abs(near.jacobian) @ error + _SIGMAS * self.noise
        return bool((np.abs(self.equations.residual(x)) < 2 * allowed).all())

    def _inwards(self, x: Real, size: float) -> Real:
        """A move of each coordinate, towards its further bound."""
        low, high = self.equations.bounds.T
        return np.asarray(np.where(high - x < x - low, -size, size) * self.scale)

    def _linearise(self, x: Real) -> tuple[Complex, Real]:
        """The Jacobian, and the norms of its rows in scaled units."""
        self.equations.family.focus(*self.equations.unpack(x)[:2], self.gap)
        steps = self._inwards(x, np.clip(np.sqrt(self.relative_noise), *_DIFFERENCES))
        with np.errstate(all="ignore"):
            jacobian = self.equations.jacobian(x, steps)
        if not np.isfinite(jacobian).all():  # a wild iterate, next to which the steps are lost
            raise Stuck(NO_STEP)
        return jacobian, np.maximum(np.linalg.norm(jacobian * self.scale, axis=1), 1e-300)

    def _noise_at(self, x: Real, jacobian: Complex, norms: Real) -> Real:
        """A bound on each equation's noise, with the rounding of x. Sets `relative_noise`.

        Towards a defective root the noise grows as the gradient does, until it is measured again.
        """
        noise = self.noise * np.clip(norms / self._norms, 1, SAFETY)
        rounding = np.abs(jacobian) @ self.equations.rounding(x)
        self.relative_noise = float(((noise + rounding) / norms).max())
        return np.asarray(_SIGMAS * noise + rounding)
