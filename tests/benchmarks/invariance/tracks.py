"""Tracks that are known in closed form, and pinch verdicts against the roots of a polynomial."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .coordinates import EPS
from .tally import AGREE, Problem, cannot_tell, compare, differs, worst

_VAGUE = 1e-2
_UNSURE = "No step succeeds", "cannot be told", "noise"


@dataclass
class Curve:
    source: object
    start: complex
    """The x of the record."""
    ends: tuple
    miss: object
    """How far points x, p are from the curve."""
    turns: tuple = ()
    extrema: tuple = ()
    thresholds: tuple = ()
    """Each of these three as its values of p."""
    last: tuple | None = None
    """The values of p at which the track ends, if they are not the ends of the range."""


def island(rng):
    """A tilted ellipse."""
    centre, radius, tilt = rng.uniform(-0.3, 0.3), 10 ** rng.uniform(-1, -0.3), rng.uniform(-1, 1)
    present = rng.uniform(-0.8, 0.8)

    def modes(x, p=present):
        square = ((x - centre) / radius - tilt * p) ** 2 + p**2
        return np.array([x + p + 1j * (1 - square) / (1 + square / 4), -2 - 1j])

    def miss(x, p):
        return radius * (np.hypot((x - centre) / radius - tilt * p, p) - 1) / (1 + abs(tilt))

    widest = tilt / np.hypot(1, tilt)
    start = centre + radius * (tilt * present + np.sqrt(1 - present**2))
    return Curve(modes, start, (-2, 2), miss, (-1, 1), (-widest, widest), last=(present, present))


def wave(rng):
    """Another mode crosses this one on the way."""
    height, phase = 10 ** rng.uniform(-2, -0.3), rng.uniform(-0.5, 0.5)

    def place(p):
        return height * np.sin(3 * p + phase)

    def modes(x, p=0.1):
        return np.array([p + 1j * (x - place(p)), -2 - p - 1j * (p + 1) ** 2])

    extrema = (np.array([-0.5, 0.5]) * np.pi - phase) / 3
    return Curve(modes, place(0.1), (-1.2, 1), lambda x, p: x - place(p), extrema=extrema)


def flutter(rng):
    """A curve of branch points, which has a least x."""
    least, bend, at = rng.uniform(-0.6, 0), rng.uniform(0.1, 1), rng.uniform(-0.7, 0.7)

    def place(p):
        return least + bend * (p - at) ** 2 / 2

    def modes(x, p=0.0):
        return (1 + 0.3 * p) * np.eye(2) + [[0, 1], [place(p) - x, 0]]

    return Curve(modes, place(0), (-1, 1), lambda x, p: x - place(p), extrema=[at])


def tongue(rng):
    """The upper edge of a band of flutter, which narrows to a neck."""
    neck, at = 10 ** rng.uniform(-4, -1.5), rng.uniform(0.2, 0.6)

    def middle(p):
        return 0.4 * p - 0.1 * p**3

    def half(p):
        return neck + 0.3 * (p - at) ** 2

    def modes(x, p=-0.5):
        return np.array([[x - middle(p), half(p)], [-half(p), middle(p) - x]])

    extrema = [p for p in np.roots([-0.3, 0.6, 0.4 - 0.6 * at]) if -0.6 < p < 1]
    edge = middle(-0.5) + half(-0.5)
    return Curve(modes, edge, (-0.6, 1), lambda x, p: x - middle(p) - half(p), extrema=extrema)


def damping(rng):
    """From an undamped flutter point, with damping that makes no jump."""
    onset, slope = rng.uniform(-0.6, 0.6), rng.uniform(0, 0.5)

    def modes(x, p=0.0):
        return (1 - 1j * p) * np.eye(2) + [[0, 1], [onset + slope * p - x, 0]]

    return Curve(modes, onset, (0, 1), lambda x, p: x - onset - slope * p - p**2)


def turing(rng):
    """A neutral curve over several decades of x, with its critical point."""
    d = rng.uniform(5, 20)

    def modes(x, p=12.0):
        return 1j * np.array([[p - 1 - x**2, 9], [-p, -9 - d * x**2]])

    def miss(x, p):
        neutral, slope = 1 + x**2 + 9 / d * (1 + x**-2), 2 * x - 18 / d / x**3
        return (neutral - p) / np.hypot(1, slope)

    start = np.sqrt(np.roots([d, 9 + d * (1 - 12), 9]).min())
    return Curve(modes, start, (2, 30), miss, turns=[(1 + 3 / np.sqrt(d)) ** 2], last=(30, 30))


def saddle(rng):
    """Ginzburg and Landau's cusp, which turns absolutely unstable."""
    c, growth = 1 + 1j * rng.uniform(-1, 1), rng.uniform(0.05, 0.2)

    def modes(x, p=0.6):
        return np.array([p * x + 1j * (growth - c * x**2)])

    onset = np.sqrt(4 * growth / (1 / c).real)
    return Curve(modes, -0.3j / c, (0.1, 1.5), lambda x, p: x + 0.5j * p / c, thresholds=[onset])


def exceptional(rng):
    """A branch point that goes along an arc."""
    radius = rng.uniform(0.3, 0.6)

    def modes(x, p=1.0):
        return (1 - 2j) * np.eye(2) + [[0, 1], [x - radius * np.exp(1j * p), 0]]

    return Curve(modes, radius * np.exp(1j), (0, 3), lambda x, p: x - radius * np.exp(1j * p))


def check_track(family, c, rng):
    curve = family(rng)
    if family in (saddle, exceptional):
        result = c.sort(curve.source, c.grid((-1, 1, 7), (-0.8, 0.8, 7)))
        records = result.cusps if family is saddle else result.double_roots
    else:
        alpha = c.path(0.01, 10, 41, log=True) if family is turing else c.path(-1, 1, 31)
        result = c.sort(curve.source, alpha)
        records = result.thresholds()
    near = [r for r in records if abs(c.x(r.alpha) - curve.start) < _VAGUE]
    if not near:
        return differs(f"no record at {curve.start}")
    # The range of a closed curve is widened as the sweep is.
    ends = np.array(curve.ends) * (c.wider if family is island else 1)
    track = result.trace(near[0], p=tuple(c.keyword(ends)))
    x, p, errors = c.x(track.alpha), c.p(track.parameter), track.error / c.alpha_unit
    slack = 10 * (c.rounding + 4 * EPS * (abs(c.keyword_offset) + 1))
    misses = np.abs(curve.miss(x, p))
    if not (misses <= errors + slack).all():
        k = (misses - errors).argmax()
        return differs(f"off the curve by {misses[k]:.1e} at p = {p[k]}, with {errors[k]:.1e}")
    if not np.allclose(np.sort(p[[0, -1]]), curve.last or ends, atol=1e-5):
        is_told = any(words in " ".join(track.stopped) for words in _UNSURE)
        return (cannot_tell if is_told else differs)(f"ends at {p[[0, -1]]}: {track.stopped}")
    return worst(
        [cannot_tell(f"an error of {errors.max():.1e}") if errors.max() > _VAGUE else AGREE]
        + [
            _compare_points(c, points, truth, slack)
            for points, truth in (
                (track.turns, curve.turns),
                (track.extrema, curve.extrema),
                (track.thresholds(), curve.thresholds),
            )
        ]
    )


def _compare_points(c, points, truth, slack):
    """A point's error is the larger of two in different units, so it is no sign of vagueness."""
    found = [c.p(point.parameter) for point in points]
    errors = [min(point.error / c.keyword_unit, _VAGUE) for point in points]
    return compare(found, errors, truth, vague=_VAGUE, slack=slack)


def check_pinch(samples, c, rng):
    """omega is a quartic in x, so the branches are roots of a polynomial."""
    drift, cubic = rng.uniform(0.5, 2), rng.uniform(-0.2, 0.2)
    quartic = np.array([-1j, cubic, 1j * rng.uniform(0.5, 1.2), drift, 0])
    place = rng.choice(np.roots(np.polyder(quartic)))
    pair = np.array([place, place])
    for rise in np.geomspace(1e-6, 1e2, 60):
        roots = np.roots(quartic - [0, 0, 0, 0, np.polyval(quartic, place) + 1j * rise])
        first = np.abs(roots - pair[0]).argmin()
        rest = np.delete(roots, first)
        pair = np.array([roots[first], rest[np.abs(rest - pair[1]).argmin()]])
    alpha = c.grid((-1.5, 1.5, 13), (-1, 1, 11))
    result = c.sort(lambda x: np.array([np.polyval(quartic, x)]), alpha, samples=samples)
    near = [cusp for cusp in result.cusps if abs(c.x(cusp.alpha) - place) < _VAGUE]
    if not near:
        return differs(f"no cusp at {place}")
    test = result.pinch(near[0])
    if test.is_pinch is None:
        return cannot_tell(test.reason)
    return AGREE if test.is_pinch == (pair.imag.prod() < 0) else differs(test.reason)


PROBLEMS = [
    *(
        Problem(f"tracks: {family.__name__}", partial(check_track, family), quick=2)
        for family in (island, wave, flutter, tongue, damping, turing, saddle, exceptional)
    ),
    *(
        Problem(
            f"pinch: {given}",
            partial(check_pinch, given == "samples"),
            without=("keyword_unit", "keyword_offset"),
            quick=2,
        )
        for given in ("function", "samples")
    ),
]
