"""The roots near one omega, for some thirty calls of f, where a whole rectangle takes thousands.

From f on a circle, the FFT gives its Taylor series. If that has converged, its zeros in the circle
are all those of f, by Rouche's theorem, and a close pair is found as well as a single one. The
nearest roots beyond are followed from the solve before, by the secant method.
"""

from dataclasses import dataclass, field

import numpy as np

from .._types import Array, Complex
from .contour import Box, Logarithm
from .ring import groups
from .roots import widened

_POINTS = 20
_CIRCLE = np.exp(2j * np.pi * (np.arange(_POINTS) + 0.5) / _POINTS)
_CONVERGED, _AIM = 1e-12, 1e-14
"""The last terms of a series over its largest: at most, and what the radius is steered to."""
_NOISE = 1e-7
"""A series that levels off below this has met the noise of f."""
_CIRCLES = 5
"""That are tried before the whole rectangle is searched."""
_REACH, _SMALLEST = 4, 3e-3
"""A circle much wider than the gap between two roots blurs them. So its radius is at most so many
times the way to the second root, unless that is under this share of the rectangle."""
_SEEN = 3
"""In radii: a zero of the series that is further off says little."""
_WANTED = 3
"""Roots: a pair that meets, and the next one, which says how far the pair may be trusted."""
_STEPS, _FIRST_STEP, _LAST_STEP = 12, 1e-4, 1e-9
"""Of the secant method; the lengths are shares of the way to the nearest other root."""
_BETWEEN_SEARCHES = 10, 2
"""The whole rectangle is searched again, for roots that have entered it, once the solves since have
taken so many times its calls: as a rule, and if a root beyond the circle has been lost."""


@dataclass
class Recent:
    """What the solves of one track hand on to each other. It only guides the search."""

    roots: list[complex] = field(default_factory=list)
    radius: float = np.inf
    centres: dict[complex, complex] = field(default_factory=dict)
    """Where the last target led, if no root was in the circle round it."""
    cost: int = 0
    """The calls of the last whole search."""
    calls: int = 0
    """Those since."""


def roots_near(logarithm: Logarithm, box: Box, target: complex, recent: Recent) -> Complex | None:
    """A few roots in ``box``, near ``target``; None if the whole box must be searched."""
    if recent.calls >= _BETWEEN_SEARCHES[0] * recent.cost:
        return None
    known = sorted(recent.roots, key=lambda root: abs(root - target))
    if (circle := _in_circle(logarithm, box, target, known, recent)) is None:
        return None
    found, radius = circle
    for root in found:
        _strike(known, root, radius)
    known.sort(key=lambda root: abs(root - target))
    while known and len(found) < _WANTED:
        other = _follow(logarithm, box, known.pop(0), found)
        if other is None and (not found or recent.calls >= _BETWEEN_SEARCHES[1] * recent.cost):
            return None
        found += [other] if other is not None and box.holds(other) else []
    recent.roots = found + known
    return np.array([root for root in found if box.holds(root)], complex)


def _strike(known: list[complex], root: complex, radius: float) -> None:
    """Take out the known root that has become this one, unless this one has newly come in."""
    known.sort(key=lambda old: abs(old - root))
    spacing = min((abs(other - known[0]) for other in known[1:]), default=0)
    if known and abs(known[0] - root) < max(2 * radius, spacing / 2):
        del known[0]


def _in_circle(
    logarithm: Logarithm, box: Box, target: complex, known: list[complex], recent: Recent
) -> tuple[list[complex], float] | None:
    """All the roots in a circle, and its radius. It is at the target, or at the root next to it."""
    second = abs(known[1] - target) if len(known) > 1 else np.inf
    widest, (low, high) = max(_REACH * second, _SMALLEST * box.radius), widened(box)
    centre = recent.centres.get(target, target)
    for _ in range(_CIRCLES):
        centre = box.nearest(centre)
        room = (centre - low, high - centre)
        radius = min(recent.radius, widest, *(min(way.real, way.imag) for way in room))
        series = _series(logarithm(centre + radius * _CIRCLE))
        if series is None:
            return None
        middle, tail = abs(series[_POINTS // 2 : -6]).max(), _tail(series)
        noisy = tail < _NOISE and tail / 10 < middle < 10 * tail
        change = 1.5 if noisy else np.clip((_AIM / tail) ** (1 / (_POINTS - 2)), 0.1, 1.5)
        if change < 1 or radius == recent.radius:
            recent.radius = float(radius * change)
        if tail > _CONVERGED and not noisy:
            continue
        zeros = np.roots(series[: np.flatnonzero(abs(series) > 3 * tail)[-1] + 1][::-1])
        if (abs(zeros) < 1).any():
            recent.centres = {target: centre}
            return list((centre + radius * _merged(zeros[abs(zeros) < 1], tail)).tolist()), radius
        start = centre + radius * min(zeros, key=abs, default=np.inf)
        if abs(start - centre) > _SEEN * radius:
            start = known[0] if known else centre
        root = _follow(logarithm, box, box.nearest(start), [], _SEEN * radius)
        if root is not None and not box.holds(root):
            return [], radius
        centre = start if root is None else root  # the secant method is slow at a double root
    return None


def _series(log: Complex) -> Complex | None:
    """Taylor coefficients in units of the radius, the largest being 1; None if f is not finite.

    A large determinant grows exponentially across the circle. Dividing that out moves no zero.
    """
    if not np.isfinite(log).all():
        return None
    trend = 2 * (log.real / _CIRCLE).mean() * _CIRCLE
    both = []
    for level in (log, log - trend):
        series = np.fft.fft(np.exp(level - level.real.max())) / _CIRCLE[0] ** np.arange(_POINTS)
        both.append(np.asarray(series / abs(series).max(), complex))
    return min(both, key=_tail)


def _tail(series: Complex) -> float:
    return max(float(abs(series[-3:]).max()), 1e-16)


def _merged(zeros: Array, noise: float) -> Array:
    """Noise splits a double root by its square root, but leaves the mean in place."""
    for group in groups(zeros, 4 * np.sqrt(noise)):
        zeros[group] = zeros[group].mean()
    return zeros


def _follow(
    logarithm: Logarithm, box: Box, start: complex, found: list[complex], way: float = np.inf
) -> complex | None:
    """The root that was at ``start``, with those that are ``found`` divided out.

    If the search leaves the box, the point at which it does. None if it does not converge.
    """

    def deflated(omega: complex) -> complex:
        return complex(logarithm(np.array([omega]))[0] - np.log(omega - np.array(found)).sum())

    way, bounds = min(way, box.radius, *(abs(start - root) for root in found)), widened(box)
    omega, step, before = start, complex(_FIRST_STEP * way), deflated(start)
    if before.real == -np.inf:
        return start
    for _ in range(_STEPS):
        if not np.isfinite(omega := omega + step):
            return None
        if not bounds.holds(omega) or (log := deflated(omega)).real == -np.inf:
            return omega
        last, step, before = step, complex(step / np.expm1(before - log)), log
        # A step is short after a wild one too, so the one before must have been short as well.
        if abs(step) < _LAST_STEP * way and abs(last) < 10 * _FIRST_STEP * way:
            return omega + step
    return None
