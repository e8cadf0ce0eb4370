"""The power sums of a function's zeros and poles inside a rectangle, from its values on the edge.

With a weight m for a zero of multiplicity m and -m for a pole, the argument principle reads
sum(m z**p) = (1 / 2 pi i) * integral of z**p d(log f) (Delves and Lyness, 1967). We integrate by
parts, so that no derivative is needed. The phase of f is followed modulo pi: a square root that
only flips the sign of f, as in many dispersion relations, then does no harm.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import legendre

from .._types import Complex

Logarithm: TypeAlias = Callable[[Complex], Complex]
"""log f at each point of an array, on any branch; not finite where f is not, or is zero."""

_ORDER = 24
"""Gauss points on a panel. On half a side, that is enough for log f times the highest power."""
_ACCURACY = 1e-12
"""Of log f on a panel. A zero and a pole closer than some ten times this, as a share of the
rectangle, cancel unseen."""
_NOISE = 1e-5
"""The most relative noise that f may have, as it does when it comes from an ODE solver."""
_TURN = 1.0
"""The most that the phase may turn between two points, safely below the pi / 2 at which it would
be unwrapped wrongly."""
_SHORT = 0.25
"""Of the rectangle: a side shorter than this has its accuracy eased in proportion."""
SHORTEST = 1e-9
"""A panel of this share of the whole rectangle that is still not smooth holds a jump."""

_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1))
_AT_ENDS = legendre.legvander(np.array([-1.0, 1.0]), _ORDER - 1) @ _TO_SERIES
_LEVEL = 10
"""Two sizes within this factor are alike, as those of noise are."""
_TORN = 100 * _NOISE
"""A larger step in log f between two panels is a jump."""


class Box(NamedTuple):
    """A rectangle, by its lower left and upper right corners."""

    low: complex
    high: complex

    @property
    def centre(self) -> complex:
        return (self.low + self.high) / 2

    @property
    def radius(self) -> float:
        return abs(self.high - self.low) / 2

    @property
    def corners(self) -> list[complex]:
        """Anticlockwise."""
        low, high = self
        return [low, complex(high.real, low.imag), high, complex(low.real, high.imag)]

    def holds(self, z: complex, margin: float = 0.0) -> bool:
        above, below = z - self.low, self.high - z
        return min(above.real, above.imag, below.real, below.imag) >= -margin

    def nearest(self, z: complex) -> complex:
        """The point of the box that is nearest to z."""
        low, high = self
        return complex(min(max(z.real, low.real), high.real), min(max(z.imag, low.imag), high.imag))

    def halves(self) -> tuple["Box", "Box"]:
        """Split across the longer side."""
        (low, high), middle = self, self.centre
        if (high - low).real >= (high - low).imag:
            ends = complex(middle.real, high.imag), complex(middle.real, low.imag)
        else:
            ends = complex(high.real, middle.imag), complex(low.real, middle.imag)
        return Box(low, ends[0]), Box(ends[1], high)


class _Panel(NamedTuple):
    points: Complex
    weights: Complex
    log: Complex
    error: float
    """Of log f; infinite where it is not finite, or turns too fast to be followed."""
    level: bool
    """Whether its series has stopped decaying, at a height that noise could explain."""
    flips: bool

    def reversed(self) -> "_Panel":
        return self._replace(points=self.points[::-1], weights=-self.weights, log=self.log[::-1])


@dataclass(frozen=True)
class Edge:
    """log f round a box."""

    points: Complex
    log: Complex
    sums: Complex
    """sum(m u**p) for p = 0, 1, ..., with u = (z - centre) / radius."""
    error: float
    """Of the sums."""
    jumps: list[complex]
    """Where f jumps or is not finite. If it does anywhere, the sums mean nothing."""
    flips: list[complex]
    """Where it only jumps to -f."""


class Contours:
    """Follows log f round boxes. A box and its halves share the panels that they have in common.

    ``on_jump`` is told of a jump in f as soon as that is seen, and may end the work by raising.
    """

    def __init__(
        self, logarithm: Logarithm, size: float, on_jump: Callable[[complex], None]
    ) -> None:
        self._on_jump, self._size = on_jump, size
        self._jumps: list[complex] = []
        self._logarithm, self._shortest = logarithm, SHORTEST * size
        self._panel = cache(self._sample)

    def edge(self, box: Box, powers: int) -> Edge:
        a, b, c, d = box.corners
        for start, end in (a, d), (b, c), (a, b), (d, c):  # a jump ends the work before any halving
            for ends in (start, (start + end) / 2), ((start + end) / 2, end):
                self._panel(*ends)
        panels = [*self._side(a, b), *self._side(b, c)]
        panels += [panel.reversed() for panel in (self._side(a, d) + self._side(d, c))[::-1]]
        points = np.concatenate([panel.points for panel in panels])
        logs = np.array([panel.log for panel in panels])
        jumps = [complex(panel.points.mean()) for panel in panels if panel.error > _NOISE]
        flips = [complex(panel.points.mean()) for panel in panels if panel.flips]
        if jumps:
            return Edge(points, logs.ravel(), np.full(powers, np.nan + 0j), np.inf, jumps, flips)

        first, last = _AT_ENDS @ logs.T
        seams = np.roll(first, -1) - last
        turns = np.round(seams.imag / np.pi)
        # A jump can fall between the outermost points of two panels, where neither sees it.
        torn = np.abs(seams - 1j * np.pi * turns) > _TORN
        jumps = [complex(panels[k].points[-1]) for k in np.flatnonzero(torn)]
        for place in jumps:
            self._on_jump(place)
        logs = logs - 1j * np.pi * (np.cumsum(turns) - turns)[:, None]
        count = -turns.sum() / 2

        u = (points - box.centre) / box.radius
        du = np.array([panel.weights for panel in panels]) / box.radius
        p = np.arange(1, powers)
        integrals = np.vander(u, powers - 1, increasing=True).T @ ((logs - first[0]) * du).ravel()
        sums = count * ((a - box.centre) / box.radius) ** p - p * integrals / (2j * np.pi)
        error = float(np.abs(du).sum(axis=1) @ [panel.error for panel in panels])
        return Edge(points, logs.ravel(), np.append(count, sums), error, jumps, flips)

    def _side(self, a: complex, b: complex) -> list[_Panel]:
        """The panels from a to b: two, halved again until log f is a polynomial on each."""
        middle = (a + b) / 2
        halves = {ends: self._panel(*ends) for ends in ((a, middle), (middle, b))}
        # A feature shows in one half, and noise, which no halving would lessen, in both alike.
        least, most = sorted(panel.error for panel in halves.values())
        noisy = all(panel.level for panel in halves.values()) and most < _LEVEL * least
        # A short panel adds little to the sums, as beside a branch point, and may be less exact.
        accuracy = min(_ACCURACY * max(_SHORT * self._size / abs(b - a), 1), _NOISE / 10)
        panels = []
        for ends, panel in halves.items():
            hopeless = abs(b - a) < self._shortest or not np.isfinite(panel.log).any()
            done = panel.error < accuracy or noisy or hopeless
            panels += [panel] if done else self._side(*ends)
        return panels

    def _look_for_jump(self, points: Complex, log: Complex) -> None:
        """Bisect the step that least fits its neighbours: one call a halving, not two panels."""
        length = abs(points[-1] - points[0])
        if any(abs(z - points.mean()) < length for z in self._jumps):
            return
        slopes = np.diff(log) / np.diff(points)
        beside = np.r_[slopes[1], (slopes[2:] + slopes[:-2]) / 2, slopes[-2]]
        odd = np.diff(log) - beside * np.diff(points)
        k = int(np.abs(odd).argmax())
        low, high, at_low, jump = points[k], points[k + 1], log[k], odd[k]
        for _ in range(int(np.log2(abs(high - low) / self._shortest))):
            middle = (low + high) / 2
            at_middle = self._logarithm(np.array([middle]))[0]
            part = at_middle - at_low - beside[k] * (middle - low)
            part -= 1j * np.pi * np.round(part.imag / np.pi)
            if abs(part) > abs(jump - part):
                high, jump = middle, part
            else:
                low, at_low, jump = middle, at_middle, jump - part
            if not abs(jump) > max(abs(odd[k]) / 3, _TORN):
                return
        self._jumps.append(complex(low))
        self._on_jump(complex(low))

    def _sample(self, a: complex, b: complex) -> _Panel:
        points = np.asarray((a + b) / 2 + (b - a) / 2 * _NODES, complex)
        weights = np.asarray((b - a) / 2 * _WEIGHTS, complex)
        raw = self._logarithm(points)
        if not np.isfinite(raw).all():
            return _Panel(points, weights, raw, np.inf, False, False)
        log, flips = unwrapped(raw)
        series = np.abs(_TO_SERIES @ log)
        middle, tail = series[_ORDER // 2 - 3 : _ORDER // 2].max(), series[-3:].max()
        # Gauss's rule is exact far beyond the last term, so the series' decay is carried on.
        error = tail * min(tail / max(middle, 1e-300), 1)
        if np.abs(np.diff(log.imag)).max() > _TURN:
            error = np.inf
        if error > _NOISE:
            self._look_for_jump(points, log)
        return _Panel(points, weights, log, error, error < _NOISE and _LEVEL * tail > middle, flips)


def unwrapped(log: Complex) -> tuple[Complex, bool]:
    """With its phase continuous modulo pi, and whether that hid a change of sign."""
    turns = np.append(0, np.cumsum(np.round(np.diff(log.imag) / np.pi)))
    return log - 1j * np.pi * turns, bool((turns % 2).any())
