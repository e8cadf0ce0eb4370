"""The roots near one omega, for some thirty calls of f, where a whole rectangle takes thousands.

From f on a circle, the FFT gives its Taylor series. If that has converged, its zeros in the circle
are all those of f, by Rouche's theorem, and a close pair is found as well as a single one. The
nearest roots beyond are followed from the solve before, by the secant method.
"""

from dataclasses import dataclass, field

import numpy as np

from .._types import Complex
from .contour import Box, Logarithm
from .ring import groups
from .roots import widened

_POINTS = 20
_CIRCLE = np.exp(2j * np.pi * (np.arange(_POINTS) + 0.5) / _POINTS)
_CONVERGED, _AIM = 1e-12, 1e-14
"""The last terms of a series over its largest: at most, and what the radius is steered to."""
_NOISE = 1e-7
"""A series that levels off below this has met the noise of f."""
_CIRCLES = 4
"""That are tried before the whole rectangle is searched."""
_REACH, _SMALLEST = 4, 3e-3
"""A circle much wider than the gap between two roots blurs them. So its radius is at most so many
times the way to the second root, unless that is under this share of the rectangle."""
_WANTED = 3
"""Roots: a pair that meets, and the next one, which says how far the pair may be trusted."""
_STEPS, _FIRST_STEP, _LAST_STEP = 10, 1e-4, 1e-9
"""Of the secant method; the lengths are shares of the way to the nearest root that is known."""


@dataclass
class Recent:
    """What the solves of one track hand on to each other. It only guides the search."""

    roots: list[complex] = field(default_factory=list)
    radius: float = np.inf
    calls: int = 0
    """Those that are left until the whole rectangle is searched again, for roots that enter it."""


def roots_near(logarithm: Logarithm, box: Box, target: complex, recent: Recent) -> Complex | None:
    """A few roots in ``box``, near ``target``; None if the whole box must be searched."""
    known = sorted(recent.roots, key=lambda root: abs(root - target))
    found = _in_circle(logarithm, box, target, known, recent) if known else None
    if found is None:
        return None
    for root in found[: len(known)]:
        known.remove(min(known, key=lambda old: abs(old - root)))
    while known and len(found) < _WANTED:
        if (followed := _follow(logarithm, widened(box), known.pop(0), found)) is None:
            return None
        found.append(followed)
    found = [root for root in found if box.holds(root)]
    recent.roots = found + known
    return np.array(found, complex)


def _in_circle(
    logarithm: Logarithm, box: Box, target: complex, known: list[complex], recent: Recent
) -> list[complex] | None:
    """All the roots in a circle that has some, and is at or near the target."""
    second = abs(known[1] - target) if len(known) > 1 else np.inf
    widest, (low, high) = max(_REACH * second, _SMALLEST * box.radius), widened(box)
    centre = target
    for attempt in range(_CIRCLES):
        room = (centre - low, high - centre)
        radius = min(recent.radius, widest, *(min(way.real, way.imag) for way in room))
        if not attempt and abs(known[0] - target) > radius / 2:
            centre = known[0]
            continue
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
            return list((centre + radius * _merged(zeros[abs(zeros) < 1], tail)).tolist())
        if not len(zeros) or not box.holds(centre := centre + radius * min(zeros, key=abs)):
            return None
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


def _merged(zeros: Complex, noise: float) -> Complex:
    """Noise splits a double root by its square root, but leaves the mean in place."""
    for group in groups(zeros, 4 * np.sqrt(noise)):
        zeros[group] = zeros[group].mean()
    return zeros


def _follow(logarithm: Logarithm, box: Box, start: complex, found: list[complex]) -> complex | None:
    """The root that was at ``start``, with those that are ``found`` divided out."""

    def deflated(omega: complex) -> complex:
        return complex(logarithm(np.array([omega]))[0] - np.log(omega - np.array(found)).sum())

    way = min(abs(start - root) for root in found)
    omega, step, before = start, complex(_FIRST_STEP * way), deflated(start)
    for _ in range(_STEPS):
        omega += step
        if not (abs(omega - start) < way / 2 and box.holds(omega)):
            return None
        if abs(step) < _LAST_STEP * way or (log := deflated(omega)).real == -np.inf:
            return omega
        step, before = complex(step / np.expm1(before - log)), log
    return None
