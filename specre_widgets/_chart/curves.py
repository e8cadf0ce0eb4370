"""Curves in the plane of a chart, and where they meet. A point's error is a distance in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._types import Complex, Real

AT_EDGE = "It reached the edge of the chart."
AT_CORNER = "Another mode takes over."

NOTES = ("turns", "extrema", "meetings", "forks", "neutral")
"""The fields of a `Curve` that list points of note."""

_DRAWN = 8  # points of an outline in each step of its curve
_NUDGE = 1e-5  # of a step of the curve: the difference that gives its tangent
_PARALLEL = 1e-3  # radians: curves that meet at less only touch
_MET = 1e-9  # of a step of the grid: the tolerance of the continuation
_ITERATIONS = 6
_STRAIGHT = 0.1  # radians in a step of the grid: a level line must not get an infinite error


class Spot(NamedTuple):
    z: complex
    omega: complex
    error: float
    across: float = np.inf
    """Of a turn or an extremum: the error across the curve, if that is known to be less."""


@dataclass
class Piece:
    """A stretch of boundary that belongs to one mode."""

    points: list[Spot]
    """Here the error is that of x at the point's own y."""
    stopped: tuple[str, str]
    mode: int
    notes: dict[str, list[Spot]] = field(default_factory=dict)
    """Its points of note, by the names of their lists in a `Curve`."""


class Path:
    """Points in order along a curve, and the curve between them, at a fractional index s."""

    def __init__(self, points: Sequence[Spot], closed: bool) -> None:
        self.points, self.closed = list(points), closed
        """If it is closed, the last point is the first again."""
        self.last = len(self.points) - 1

    def at(self, s: float, solve: bool = False) -> Spot:
        """The point at s: interpolated, or with ``solve`` as exact as the source allows."""
        raise NotImplementedError

    def tangent(self, s: float) -> complex:
        """dz/ds"""
        return (self.at(s + _NUDGE).z - self.at(s - _NUDGE).z) / (2 * _NUDGE)

    def error_in_x(self, s: float, error: float) -> float:
        """How far along x the curve may be from a point at s that is within ``error`` of it.

        Where the curve is level that goes as the root of the error, as at the tip of a parabola.
        """
        if not self.last:
            return error
        before, here, after = (self.tangent(s + shift) for shift in (-0.5, 0, 0.5))
        curvature = abs(float(np.angle(after * before.conjugate()))) / abs(here)
        level = 2 * (2 * error / max(curvature, _STRAIGHT)) ** 0.5
        slanting = 2 * error * abs(here) / abs(here.imag) if here.imag else np.inf
        return float(max(min(slanting, level), error))

    @cached_property
    def outline(self) -> Complex:
        """A polyline that is within about a thousandth of a step of the curve."""
        return np.array([self.at(k / _DRAWN).z for k in range(_DRAWN * max(self.last, 1) + 1)])

    def nearest(self, z: complex) -> tuple[float, float]:
        """The s of the nearest point of the outline, and the distance to it."""
        tail, run = self.outline[:-1], np.diff(self.outline)
        share = np.clip(_ratio(((z - tail) * run.conj()).real, np.abs(run) ** 2), 0, 1)
        distance = np.abs(tail + share * run - z)
        k = int(distance.argmin())
        return (k + float(share[k])) / _DRAWN, float(distance[k])

    def crossings(self, other: "Path") -> list[tuple[float, float]]:
        """Roughly, the s on each curve at which they cross. ``other`` may be this one."""
        found = []
        theirs, their_run = other.outline[:-1], np.diff(other.outline)
        for k, (tail, run) in enumerate(zip(self.outline, np.diff(self.outline), strict=False)):
            area, gap = cross(run, their_run), theirs - tail
            u, v = _ratio(cross(gap, their_run), area), _ratio(cross(gap, run), area)
            hits = (area != 0) & (np.maximum(np.abs(u - 0.5), np.abs(v - 0.5)) <= 0.5 + _MET)
            for j in np.flatnonzero(hits).tolist():
                if other is not self or k + 1 < j < k + len(theirs) - self.closed:
                    found.append(((k + u[j]) / _DRAWN, (j + v[j]) / _DRAWN))
        return found


class Corner(NamedTuple):
    """Where a curve meets another: its s there, and the point with its own omega."""

    s: float
    spot: Spot


class End(NamedTuple):
    """Where a piece of a curve stops, and why."""

    s: float
    spot: Spot
    reason: str


def corner(one: Path, s: float, other: Path, t: float) -> tuple[Corner, Corner] | None:
    """Where two curves cross near to s and t, by Newton's method; None if they only touch."""
    for _ in range(_ITERATIONS):
        a, b = one.at(s, solve=True), other.at(t, solve=True)
        along, other_along, gap = one.tangent(s), other.tangent(t), b.z - a.z
        area = float(cross(along, other_along))
        if not abs(area) > _PARALLEL * abs(along * other_along):
            return None
        move = float(cross(gap, other_along)) / area
        s, t = s + move, t + float(cross(gap, along)) / area
        if abs(gap) < _MET:
            break
    error = (a.error + b.error + abs(gap)) * abs(along * other_along / area)
    z = a.z + move * along
    return Corner(s, Spot(z, a.omega, error)), Corner(t, Spot(z, b.omega, error))


def cross(a: Complex | complex, b: Complex | complex) -> Real:
    """The area of the parallelogram of two vectors of the plane."""
    return np.asarray((np.conj(a) * b).imag)


def _ratio(above: Real, below: Real) -> Real:
    return np.asarray(above / np.where(below, below, np.inf))
