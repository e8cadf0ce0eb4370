"""The real coordinates of a track: of the keyword in its range, and of alpha on its line."""

import cmath
import math
import numbers
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._solve import EPS
from ..._types import Array, Real

_WIDE = 100  # a range whose ends are in a greater ratio is run through in equal ratios
_SLACK = 1e-9  # of a range: by so much may the keyword's present value miss it
_STRAIGHT = 1e-9  # radians: a smaller bend in a path is no corner
UNBOUNDED: Real = np.array([[-np.inf, np.inf]] * 2)
"""A box: the ranges of the real and of the imaginary part."""


@dataclass(frozen=True)
class Segment:
    """The values origin + direction s, or exp(s), for s between two bounds."""

    bounds: tuple[float, float] = (-np.inf, np.inf)
    origin: Any = 0.0
    direction: Any = 1.0
    geometric: bool = False
    ends: tuple[Any, ...] = ()
    """The values at the bounds, where they must be met exactly."""

    def __call__(self, s: float) -> Any:
        if self.ends and s in self.bounds:
            return self.ends[s == self.bounds[1]]
        return math.exp(s) if self.geometric else self.origin + self.direction * float(s)

    def place(self, value: Any) -> float:
        """The s of the nearest point."""
        s = ((value - self.origin) / self.direction).real
        if self.geometric:
            s = math.log(s) if s > 0 else -np.inf
        return float(np.clip(s, *self.bounds))

    def rate(self, s: float) -> float:
        """The modulus of d(value)/ds."""
        return math.exp(s) if self.geometric else 1.0

    def rounding(self, s: float) -> float:
        return float(EPS * max(abs(s), abs(self(s)) / self.rate(s)))

    def inside(self, box: Real) -> "Segment":
        """The part within a box. Its bounds are in the wrong order if there is none."""
        low, high = self.bounds
        for part, ends in zip((np.real, np.imag), box, strict=True):
            if abs(part(self.direction)) > _STRAIGHT:
                first, last = np.sort((ends - part(self.origin)) / part(self.direction)).tolist()
                low, high = max(low, first), min(high, last)
        return replace(self, bounds=(low, high))


REAL_AXIS = Segment()


def keyword_range(keyword: str, ends: Any) -> Segment:
    given = _pair(ends)
    if not given or not all(map(cmath.isfinite, given)):
        raise InputError(
            f"{keyword}={ends!r} is not a range. Give two different finite numbers, "
            f"as {keyword}=(low, high)."
        )
    first, last = given
    if first.imag or last.imag:
        length = abs(last - first)
        return Segment((0, length), first, (last - first) / length, ends=(first, last))
    low, high = sorted([first.real, last.real])
    if 0 < _WIDE * low < high:
        return Segment((math.log(low), math.log(high)), geometric=True, ends=(low, high))
    return Segment((low, high), ends=(low, high))


def present_place(keyword: str, value: Any, span: Segment) -> float:
    """The place of the keyword's present value in its range."""
    if not isinstance(value, numbers.Complex) or isinstance(value, bool):
        raise InputError(
            f"The source's {keyword} is {value!r}, which is not a number. Trace a keyword "
            "that can change smoothly."
        )
    s = span.place(complex(value))
    if not abs(span(s) - value) <= _SLACK * np.ptp(span.bounds) * span.rate(s):
        low, high = span.ends
        raise InputError(
            f"A track begins at the present value, {keyword}={value!r}, which is not "
            f"between {low:g} and {high:g}. Widen the range, or sort again with "
            f"functools.partial(source, {keyword}=...) at a value within it."
        )
    return s


def alpha_box(within: Any, alpha: complex, error: float) -> Real:
    """The box of ``within=``, round alpha. It bounds the parts in which its ends differ."""
    if within is None:
        return UNBOUNDED
    given = np.array(_pair(within))
    if not len(given) or np.isnan(given).any():
        raise InputError(
            f"within={within!r} is not a range. Give two different bounds on alpha, as "
            "within=(low, high); one may be infinite."
        )
    box = np.sort([given.real, given.imag])
    box = np.where(box[:, :1] < box[:, 1:], box, UNBOUNDED)
    parts = np.array([alpha.real, alpha.imag])
    if (np.abs(np.clip(parts, *box.T) - parts) > error).any():
        raise InputError(
            f"A track begins at its record, alpha = {alpha:g}, which is not within={within!r}. "
            "Widen the bounds, or trace a record that lies between them."
        )
    return box


def _pair(ends: Any) -> list[complex]:
    """Two different numbers, or else none."""
    given = list(ends) if isinstance(ends, tuple | list) or np.ndim(ends) else []
    valid = len(given) == 2 and all(isinstance(end, numbers.Complex) for end in given)
    return [complex(end) for end in given] if valid and given[0] != given[1] else []


def polyline(points: Array) -> list[Segment]:
    """The straight pieces of a path, along which s runs on. It goes straight on beyond its ends."""
    if not points.imag.any():
        return [REAL_AXIS]
    steps = np.diff(points)
    rounding = 4 * EPS * np.abs(points).max() / np.abs(steps).min()
    bends = np.abs(np.angle(steps[1:] / steps[:-1])) > _STRAIGHT + rounding
    corners = points[np.concatenate([[True], bends, [True]])]
    lengths = np.abs(np.diff(corners))
    places, directions = np.append(0, np.cumsum(lengths)), np.diff(corners) / lengths
    bounds = [-np.inf, *places[1:-1].tolist(), np.inf]
    return [
        Segment((bounds[k], bounds[k + 1]), complex(corners[k] - way * places[k]), complex(way))
        for k, way in enumerate(directions)
    ]
