"""A strand: one mode along one unbroken stretch of a line.

Its *level* is the size below which g may be noise. At each point g is *positive* (above the level),
*negative* (below minus the level) or *neutral*.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from .._local.model import closest
from .._solve import EPS
from .._sorting import Sorting
from .._types import Array, Complex, Index, Mask, Real
from .arc import REACH, Hint, Node
from .gauge import Gauge
from .noise import scatter, units, white_noise

_ROUNDING = 30 * EPS  # of an eigensolver, relative to the norm of a well-conditioned matrix
_UNMEASURED = 30  # samples allow so much more, for their noise cannot be measured
_STIFF = 1e4  # an eigenvalue this many times the typical one is spurious, and no guide to the norm
COPY = 1e-12  # relative to the norm: values this close are copies of a repeated mode
_ALIKE = 1e-6  # of the mode's size: the furthest apart that noise is taken to put copies
_FAINT = 1e-4  # of the mode's size: a rough g below this is noise, however few the points
_LOUD = 1e-2  # and up to this, if there are enough samples to show that none of it is smooth
_SIGMAS = 5  # the noise that is allowed for, in standard deviations
_FLICKER = 1.01  # a faint g of one unit in the last digit may be noise that was rounded up
_CONDITION = 1e3  # noise up to so many times the rounding is the eigensolver's
_TRIALS = 3  # solves that measure a function's noise; one may fall on a branch point
_NUDGE = 1e-3  # of a step: it changes even single precision, and leaves a smooth g straight
_AT_END = 1e-9  # of a step: a solve this near to a point says nothing new
_FEW = 8  # so few points say little about the bends between them
_BEND = 2.0  # times h**2 g''/2: eight times the sag of a parabola over a step h
_PAIR_BEND = 0.6  # likewise for the squared gap of two modes, which is close to a parabola


class Row(NamedTuple):
    """A spectrum within a step, ``t`` from its start."""

    t: float
    alpha: complex
    values: Complex


@dataclass(frozen=True, eq=False)
class Line:
    """A path, or a grid's line through the start."""

    alpha: Array
    """Real if it can be."""
    values: Complex
    uncertain: Mask
    spectrum: Complex
    solve: Callable[[complex], Complex] | None
    known: dict[complex, Complex]
    """What has been solved between the points."""

    def linked(self, a: int, b: int) -> Complex:
        """The spectra at two points, ``(2, n)``, joined as the modes are or else by nearness."""
        both = np.isfinite(self.values[[a, b]]).all(axis=0)
        own, rest = self.values[[a, b]][:, both], []
        for values, row in zip(own, self.spectrum[[a, b]], strict=True):
            row = row[np.isfinite(row)]
            rest.append(np.delete(row, closest(values, row)))
        pairs = linear_sum_assignment(np.abs(rest[0][:, None] - rest[1]) ** 2)
        return np.hstack([own, [row[k] for row, k in zip(rest, pairs, strict=True)]])

    def solved_in(self, point: int) -> list[Row]:
        """The spectra within the step from a point, in order."""
        a, b = self.alpha[point : point + 2]
        alpha = list(self.known)
        u = (np.array(alpha) - a) / (b - a)
        inside = np.flatnonzero((np.abs(u.real - 0.5) < 0.5 - _AT_END) & (np.abs(u.imag) < _AT_END))
        return [
            Row(float(u[k].real * abs(b - a)), alpha[k], self.known[alpha[k]])
            for k in inside[u.real[inside].argsort()]
            if len(self.known[alpha[k]])
        ]

    @cached_property
    def t(self) -> Real:
        return np.append(0, np.cumsum(np.nan_to_num(np.abs(np.diff(self.alpha)))))

    @cached_property
    def typical(self) -> float:
        sizes = np.abs(self.spectrum[np.isfinite(self.spectrum)])
        return float(np.median(sizes)) if len(sizes) else 0.0

    @cached_property
    def jitter(self) -> Real:
        """For each mode of a function, how far it moves when alpha changes in its last digits."""
        steps = np.flatnonzero(np.diff(self.t) > 0)
        moves = np.zeros((_TRIALS, self.values.shape[1]))
        for trial in range(_TRIALS if self.solve and len(steps) else 0):
            assert self.solve
            k = steps[len(steps) * (2 * trial + 1) // (2 * _TRIALS)]
            a, b = self.alpha[k : k + 2].tolist()
            row = self.solve(a + (b - a) / abs(b - a) * 4 * EPS * max(abs(a), abs(b - a)))
            moves[trial] = np.abs(row - self.values[k, :, None]).min(axis=1, initial=np.inf)
        return np.asarray(np.median(np.where(np.isfinite(moves), moves, 0), axis=0))

    @cached_property
    def digits(self) -> Complex:
        """The units of the last digits of both parts of samples; zero for a function."""
        if self.solve:
            return np.zeros(self.values.shape, complex)
        parts = self.values.real, self.values.imag
        real, imag = map(units, parts)
        # A part that never changes looks round, and says nothing of the digits it was given.
        still = [not (np.abs(np.diff(part, axis=0)) > 0).any() for part in parts]
        least = np.fmin(real, imag)
        return np.asarray((least if still[0] else real) + 1j * (least if still[1] else imag))

    @cached_property
    def alpha_error(self) -> float:
        """Of samples whose alpha was rounded, which shows in uneven steps."""
        steps = np.abs(np.diff(self.alpha))
        steps = steps[steps > 0]
        unit = max(units(self.alpha.real).max(), units(self.alpha.imag).max())
        return unit if unit < np.median(steps) / 5 and np.ptp(steps) > unit / 2 else 0.0


def line_alpha(sorting: Sorting) -> Array:
    alpha = sorting.alpha.ravel()[sorting.line]
    return alpha if (np.abs(alpha.imag) > 0).any() else alpha.real


def runs(mask: Mask) -> Iterator[slice]:
    """The stretches over which ``mask`` holds."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return map(slice, edges[::2], edges[1::2])


def strands(line: Line, mode: int, gauge: Gauge) -> Iterator["Strand"]:
    omega = line.values[:, mode]
    g = gauge(line.alpha, omega)
    # A point that is given twice counts once, unless the mode jumps there.
    again = np.append(False, np.diff(line.t) == 0)
    points = np.flatnonzero(~(again & (np.abs(g - np.roll(g, 1)) == 0)))
    for run in runs(np.isfinite(g + line.alpha)[points]):
        for part in np.split(points[run], np.flatnonzero(again[points[run]])):
            if len(part) > 1:
                yield Strand(line, part, mode, gauge, g[part])


def _between(places: Real, values: Complex, t: Real) -> Complex:
    return np.asarray(np.interp(t, places, values))


class Strand:
    def __init__(self, line: Line, points: Index, mode: int, gauge: Gauge, g: Real) -> None:
        self.line, self.points, self.mode, self.gauge, self.g = line, points, mode, gauge, g
        self.t, self.alpha = line.t[points], line.alpha[points]
        self.omega, rows = line.values[points, mode], line.spectrum[points]
        self.size = max(float(np.abs(self.omega).max()), line.typical) or 1.0
        self.norm = np.clip(np.fmax.reduce(np.abs(rows), axis=1), self.size, _STIFF * self.size)
        self.uphill = gauge.gradient(self.alpha, self.omega, np.sqrt(EPS) * self.size)
        self.gain = np.abs(self.uphill)
        """How much an error in omega changes g."""

        offsets = rows - self.omega[:, None]
        distance = np.fmin(np.abs(offsets), np.inf)
        alike = np.abs(line.values[points] - self.omega[:, None]) <= _ALIKE * self.size
        self.jitter = _SIGMAS**2 * line.jitter[2 * alike.sum(axis=0) > len(points)].max()
        """A bound on a function's noise in omega, which also parts a repeated mode's copies."""
        same = np.fmax(COPY * self.norm, min(self.jitter, _ALIKE * self.size))
        self.copies = max(int(np.median((distance <= same[:, None]).sum(axis=1))), 1)
        self.offset = np.full(len(points), np.nan, complex)
        """From the mode to the nearest other one."""
        if self.copies < rows.shape[1]:
            nearest = distance.argpartition(self.copies, axis=1)[:, self.copies]
            self.offset = offsets[np.arange(len(points)), nearest]
        self.widest = float(np.fmax.reduce(np.abs(self.offset), initial=0))

        digits = line.digits[points, mode]
        self.digit = np.abs(self.uphill.real) * digits.real + np.abs(self.uphill.imag) * digits.imag
        """The unit of g's last digit."""
        self.omega_noise = np.abs(digits) / 2
        rounding = _ROUNDING * self.norm * (1 if line.solve else _UNMEASURED)
        floor = np.fmax(rounding, self.jitter) * self.gain
        self.rounding: Real = floor
        """The noise in g that any eigensolver has."""
        self.floor = np.fmax(floor, self._noise(floor))
        """The noise in g, away from any other mode."""
        self.level = self.level_at(np.arange(len(points)), np.abs(self.offset))

    def place(self, point: int) -> int:
        """The strand's own index of the step from a point of the line."""
        return int(np.searchsorted(self.points, point, "right")) - 1

    def is_doubted(self, k: int) -> bool:
        return bool(self.line.uncertain[self.points[k : k + 2], self.mode].any())

    def level_at(self, k: Index | int, gap: Real | float) -> Real:
        """The noise in g near point ``k``, with another mode ``gap`` away.

        Towards a defective root, rounding grows as 1 / gap, until it is as large as the gap.
        """
        rounding = np.fmax(_ROUNDING * self.norm[k], self.jitter)
        with np.errstate(all="ignore"):
            growth = self.widest / np.maximum(gap, np.sqrt(rounding * self.widest))
        solver = np.minimum(self.floor[k], _CONDITION * rounding * self.gain[k])
        return np.asarray(np.fmax(self.floor[k], solver * growth))

    def _noise(self, floor: Real) -> Real:
        """What the data show of noise above the ``floor`` that any eigensolver has."""
        t, g, own = self.t, self.g, np.abs(self.omega).max()
        norm = np.fmax.reduce(np.abs(self.line.spectrum), axis=None)
        # A free body's double zero is scattered by the square root of the rounding.
        free = (
            own < np.sqrt(_CONDITION * EPS) * norm and len(t) > 2 and scatter(t, self.omega).all()
        )
        scale = (norm if free else own) * self.gain
        faint = np.abs(g) < _FAINT * scale
        noise = np.where(self.digit < _FAINT * scale, _FLICKER * self.digit, 0)
        if not (g > floor).any():
            return noise
        for run in runs(faint):
            if run.stop - run.start > 2:
                sigma = np.fmax(scatter(t[run], g[run]), white_noise(t[run], g[run]))
                if faint.all() and sigma.all():  # it may have hopped among copies of uneven noise
                    sigma[:] = sigma.max()
                noise[run] = np.fmax(noise[run], _SIGMAS * sigma)
        if self.line.solve is None:
            white = white_noise(t, g)
            noise = np.fmax(
                noise, _SIGMAS * white * ((self.digit < white) & (white < _LOUD * scale))
            )
        hidden = np.where((np.abs(g) > floor) & (np.abs(g) <= 2 * noise), np.abs(g), 0)
        if self.line.solve and hidden.any():  # faint and rough, but perhaps only coarsely sampled
            bend = self._nudged(int(hidden.argmax()))
            if _SIGMAS**3 * bend < hidden.max():
                return np.minimum(noise, _SIGMAS**2 * bend)
        return noise

    def _nudged(self, k: int) -> float:
        """The second difference of g over two tiny steps from point ``k``."""
        assert self.line.solve
        step = _NUDGE * (self.alpha[k - 1 if k else 1] - self.alpha[k])
        g = [self.g[k]]
        for alpha in (self.alpha[k] + step, self.alpha[k] + 2 * step):
            row = self.line.solve(alpha)
            if not len(row):
                return np.inf
            g.append(self.gauge(alpha, row[np.abs(row - self.omega[k]).argmin()]))
        return float(abs(g[0] - 2 * g[1] + g[2]))

    def node(self, k: int, t: float, alpha: complex, omega: complex, row: Complex) -> Node:
        """A node near point ``k``, whose whole spectrum is ``row``."""
        distance = np.abs(row - omega)
        order = distance.argsort()[self.copies : np.isfinite(row).sum()]
        gap = distance[order[0]] if len(order) else np.inf
        g, level = float(self.gauge(alpha, omega)), float(self.level_at(k, gap))
        return Node(t, alpha, omega, row[order], g, level)

    def window(self, k: int) -> tuple[list[Node], int]:
        """The nodes round the step from point ``k``, with t counted from it, and its own index."""
        near = range(max(k - 2 * REACH + 2, 0), min(k + 2 * REACH, len(self.t)))
        rows = self.line.spectrum
        return [
            self.node(j, self.t[j] - self.t[k], self.alpha[j], self.omega[j], rows[self.points[j]])
            for j in near
        ], k - near[0]

    def eventful(self) -> Iterator[tuple[int, list[Hint]]]:
        """The steps in which g changes sign or may do so twice, and the modes that come close."""
        positive = self.g > self.level
        margin = np.abs(self.g - self.level)
        margin = np.minimum(margin[1:], margin[:-1])
        bent = _BEND * self._bend(self.g[:, None])[:, 0] > margin + _BEND * _SIGMAS * self.level[1:]
        # Two modes that come close may leave and rejoin the neutral line within a step.
        others = self.line.values[self.points]
        square = np.column_stack([others - self.omega[:, None], self.offset]) ** 2
        first, move = square[:-1], np.diff(square, axis=0)
        with np.errstate(all="ignore"):
            share = np.clip(np.nan_to_num(-(first / move).real), 0, 1)
        dip = np.fmax(_PAIR_BEND * self._bend(square) - np.abs(first + share * move), 0)
        close = np.sqrt(dip) * self.gain[1:, None] > np.fmax(margin, 2 * self.level[1:])[:, None]
        changes = positive[1:] != positive[:-1]
        for k in np.flatnonzero(changes | bent | close.any(axis=1) | (len(self.t) < _FEW)).tolist():
            near = np.arange(len(self.t))[max(k - 2 * REACH, 0) : k + 2 * REACH]
            hints: list[Hint] = []
            for other in np.flatnonzero(close[k, :-1]):
                known = near[~np.isnan(others[near, other])]
                total = self.omega[known] + others[known, other]
                hints.append(partial(_between, self.t[known] - self.t[k], total))
            yield k, hints

    def _bend(self, values: Array) -> Real:
        """For each step, h**2 times the larger second divided difference that spans it."""
        steps = np.diff(self.t)[:, None]
        second = np.abs(np.diff(np.diff(values, axis=0) / steps, axis=0)) / (steps[1:] + steps[:-1])
        second = np.pad(second, ((1, 1), (0, 0)))
        return np.asarray(np.fmax(second[1:], second[:-1]) * steps**2)
