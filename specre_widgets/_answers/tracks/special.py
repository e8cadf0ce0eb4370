"""The special points within a step: turns, extrema, zeros of the growth rate, meetings and forks.

The equations may be singular just there, so each is interpolated from points on both sides of it.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.polynomial import polynomial as poly

from ..._growth import growth_gradient, growth_rate
from ..._types import Array, Real
from .corrector import SAME, Corrector, Node, Step, real_rows
from .equations import SAFETY
from .family import Stuck

OTHER_CURVE = "Another curve comes so close that this one cannot be told from it."
_OTHER_MODE = "The mode meets another one, and cannot be told from it."
_NODES = np.array([0, 0.175, 0.375, 0.6, 0.8, 1])  # uneven, so that none is at the middle
_WIDTH = 0.15  # of a step: the curve turns by about a degree, whose sixth power is negligible
_LEAST_WIDTH = 2e-4  # a shorter step is looked at from this far off, clear of noise
_BEND = 0.04  # radians: the most that the curve may then turn
_SCAN = np.linspace(0, 1, 17)
_BEYOND = 1.5  # widths: the furthest that an interpolant is trusted
_SMOOTH = 1e-7  # of a quantity's change in a step: an interpolant that is as good shows no gap
_WIDE_OF = 0.1  # what passes zero further off than this share of its motion does not vanish
_SPEED = 1e3  # an eigenvalue that seems to move faster than this has come or gone instead
_SINGULAR = 0.01  # a Jacobian that shrinks to this share within a step ends on a singular point


@dataclass(frozen=True, eq=False)
class Special:
    kind: str
    """``"turn"``, ``"extremum"``, ``"threshold"``, ``"meeting"`` or ``"fork"``."""
    u: float
    """Its place in the step."""
    x: Real
    error: Real


class Interpolant:
    """The curve about one place in a step, as polynomials in v from -1 to 1."""

    def __init__(self, corrector: Corrector, step: Step, u: float) -> None:
        bend = np.linalg.norm(step.heading(step.b.tangent) - step.heading(step.a.tangent))
        self.u = u
        self.width = max(_WIDTH, min(_LEAST_WIDTH / step.length, _BEND / max(float(bend), SAME)))
        scan = u + self.width * (2 * _SCAN - 1)
        inside = scan[(corrector.equations.clip(step(scan)) == step(scan)).all(axis=1)]
        normal = step.heading(step(u, derivative=True))
        self.nodes: list[Node] = []
        for guess in step(inside[0] + np.ptp(inside) * _NODES) if len(inside) > 1 else ():
            with suppress(Stuck):
                self.nodes.append(corrector(guess, normal, normal))
        if len(self.nodes) < len(_NODES) / 2:
            raise Stuck
        self.origin = step(u)
        self.x = np.array([node.x for node in self.nodes]) - self.origin
        self.v = self.x / step.scale @ normal / (self.width * step.length)
        self.noise = np.max([node.error for node in self.nodes], axis=0)

    def at(self, special: Special, values: Array) -> Array:
        """Values at the nodes, interpolated at a point in each way of `interpolants`."""
        v = (special.u - self.u) / self.width
        return np.array([poly.polyval(v, fit) for fit in interpolants(self.v, values)])

    def zero(self, kind: str, values: Array, noise: float, derivative: int = 0) -> Special | None:
        """The place where the interpolant of the values, or its derivative, vanishes."""
        series = [poly.polyder(fit, derivative) for fit in interpolants(self.v, values)]
        roots = [np.append(poly.polyroots(c), np.inf) for c in series]
        v = min(roots[0], key=abs)
        if not abs(v) < _BEYOND:
            return None
        slope = abs(poly.polyval(v, poly.polyder(series[0]))) or 1e-300
        shift = abs(v.imag) + max(np.abs(some - v).min() for some in roots[1:]) + noise / slope
        shift, v = min(2 * shift, 1 / self.width), v.real
        fits = interpolants(self.v, self.x)
        x = poly.polyval(v, fits[0])
        moved = [poly.polyval(v + way * shift, fit) for fit in fits for way in (-1, 1)]
        error = np.abs(moved - x).max(axis=0) + 2 * self.noise
        return Special(kind, self.u + v * self.width, self.origin + x, error)


def interpolants(v: Real, values: Array) -> list[Array]:
    """The polynomial through all values, and those that leave out either end, to judge it by."""
    parts = (slice(None), slice(1, None), slice(-1))
    return [np.linalg.solve(np.vander(v[k], increasing=True), values[k]) for k in parts]


def passed(corrector: Corrector, step: Step) -> list[Special]:
    """The meetings in a step, or its fork. Raises `Stuck` if it has leapt to another curve instead.

    Both show as a change of sides: of another mode, or of an eigenvalue of the Jacobian. Only if
    the curve is smooth through the place of that change has it really been passed.
    """
    if step.a.jacobian is None or step.b.jacobian is None:
        return []
    before, after = step.a.neighbours, step.b.neighbours
    rows, columns = scipy.optimize.linear_sum_assignment(np.abs(before[:, None] - after) ** 2)
    meetings = [
        _meeting(corrector, step, first, last)
        for first, last in zip(before[rows].tolist(), after[columns].tolist(), strict=True)
        if (first * last.conjugate()).real < -abs(first * last) / 2
        and abs(last - first) < _SPEED * step.scale[-2] * step.length
    ]
    ratio = _jacobian_ratio(step, step.b)
    return meetings if meetings or ratio.real > _SINGULAR else [_fork(corrector, step, ratio)]


def _meeting(corrector: Corrector, step: Step, first: complex, last: complex) -> Special:
    """Where another mode, whose offset goes from ``first`` to ``last``, passes through."""
    share = first / (first - last)
    with suppress(Stuck, np.linalg.LinAlgError), np.errstate(all="ignore"):
        if abs(share.imag) < _WIDE_OF:
            near = Interpolant(corrector, step, share.real)
            guesses = first + (near.u + near.v * near.width) * (last - first)
            rows = [np.append(node.neighbours, np.inf) for node in near.nodes]
            offsets = np.array([r[abs(r - g).argmin()] for r, g in zip(rows, guesses, strict=True)])
            found = near.zero("meeting", offsets, near.noise[-2])
            allowed = _SMOOTH * abs(last - first) + len(_NODES) * near.noise[-2]
            if found and np.abs(near.at(found, offsets)).max() < allowed:
                return found
    raise Stuck(_OTHER_MODE)


def _jacobian_ratio(step: Step, node: Node) -> complex:
    """The leftmost eigenvalue of the Jacobian at a node over that at the step's beginning.

    Each is bordered by its tangent. Along a regular curve they stay near 1; one passes through zero
    at a fork, and neighbouring curves of one mode differ in its sign.
    """
    assert step.a.jacobian is not None
    assert node.jacobian is not None
    norms = np.linalg.norm(step.a.jacobian * step.scale, axis=1)
    first, last = (
        np.vstack([real_rows(jacobian * step.scale, norms), step.heading(tangent)])
        for jacobian, tangent in ((step.a.jacobian, step.a.tangent), (node.jacobian, node.tangent))
    )
    return complex(min(np.linalg.eigvals(np.linalg.pinv(first) @ last), key=np.real))


def _fork(corrector: Corrector, step: Step, ratio: complex) -> Special:
    share = 1 / (1 - ratio)
    with suppress(Stuck, np.linalg.LinAlgError):
        if ratio.real < -_SINGULAR and abs(share.imag) < _WIDE_OF:
            near = Interpolant(corrector, step, share.real)
            ratios = np.array([_jacobian_ratio(step, node).real for node in near.nodes])
            found = near.zero("fork", ratios, np.sqrt(corrector.relative_noise) + SAME)
            allowed = _SMOOTH * step.length * step.scale + len(_NODES) * near.noise
            if (
                found
                and ratios[0] > 0 > ratios[-1]
                and (np.ptp(near.at(found, near.x), axis=0) < allowed).all()
            ):
                return found
    raise Stuck(OTHER_CURVE)


def reversals(corrector: Corrector, step: Step, kind: str, index: int) -> list[Special]:
    """Where one coordinate turns back."""
    if not moves(step)[index]:
        return []

    def zero(near: Interpolant) -> Special | None:
        return near.zero(kind, near.x[:, index], len(_NODES) * near.noise[index], derivative=1)

    return _sign_changes(corrector, step, kind, step(_SCAN, derivative=True)[:, index], zero)


def moves(step: Step) -> Array:
    """For each coordinate, whether it changes in a step by more than noise."""
    return np.asarray(np.abs(step.b.x - step.a.x) > 2 * (step.a.error + step.b.error))


def growth_sign(x: Real, error: Real, growth: str) -> int:
    """Zero where the growth rate may be noise."""
    omega = complex(x[-3], x[-2])
    rate = growth_rate(omega, growth)
    return int(np.sign(rate)) * bool(
        abs(rate / growth_gradient(omega, growth)) > SAFETY * error[-2]
    )


def neutral_points(corrector: Corrector, step: Step, growth: str) -> list[Special]:
    """Where the growth rate changes sign."""
    if not any(growth_sign(node.x, node.error, growth) for node in (step.a, step.b)):
        return []

    def rates(x: Real) -> Real:
        return growth_rate(x[:, -3] + 1j * x[:, -2], growth)

    def zero(near: Interpolant) -> Special | None:
        noise = near.noise[-2] * abs(growth_gradient(complex(*near.origin[-3:-1]), growth))
        return near.zero("threshold", rates(near.origin + near.x), float(noise))

    return _sign_changes(corrector, step, "threshold", rates(step(_SCAN)), zero)


def _sign_changes(
    corrector: Corrector,
    step: Step,
    kind: str,
    values: Real,
    zero: Callable[[Interpolant], Special | None],
) -> list[Special]:
    """A point for each change of sign in ``values``, which are those of the cubic on a scan."""
    # A zero at a singular end belongs to that end, and cannot be interpolated across.
    changes = (values[1:] > 0) != (values[:-1] > 0)
    changes[[0, -1]] &= [node.jacobian is not None for node in (step.a, step.b)]
    found = []
    for k in np.flatnonzero(changes):
        u = _SCAN[k] + _SCAN[1] * values[k] / (values[k] - values[k + 1])
        with suppress(Stuck, np.linalg.LinAlgError):
            special = zero(Interpolant(corrector, step, u))
            # A change that is less sharply placed than this may be the cubic's own.
            if special and (SAFETY * special.error < step.length * step.scale).all():
                found.append(special)
    return found
