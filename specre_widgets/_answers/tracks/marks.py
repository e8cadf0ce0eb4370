"""The points of a track in the user's units, and its special points, each listed once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..._growth import growth_gradient, growth_rate
from ..._types import Real
from ..records import TrackPoint
from .corrector import SAME, Corrector
from .equations import SAFETY

_WATCHED = ("turn", "extremum", "threshold")
_ROUNDING = 1e-13  # of a scale: the least error, since a few solves can miss the rounding by chance


@dataclass(frozen=True, eq=False)
class Mark:
    kind: str
    """That of a special point; empty for a point of the track's arrays."""
    point: TrackPoint
    reach: Real
    """In alpha and in the keyword: a point that is nearer than this is the same one."""
    levels: Real
    """p, the place of alpha on its line if it has one, and the growth rate."""
    noise: Real
    """Of each level."""

    @classmethod
    def of(cls, kind: str, corrector: Corrector, x: Real, error: Real, growth: str) -> "Mark":
        equations = corrector.equations
        alpha, omega, p = equations.unpack(x)
        units = np.array([1, equations.span.rate(p)])
        errors = np.maximum(error, _ROUNDING * corrector.scale)[[0, -1]] * units
        return cls(
            kind,
            TrackPoint(equations.span(p), alpha, omega, float(errors.max() if kind else errors[0])),
            4 * errors + SAME * corrector.scale[[0, -1]] * units,
            np.array([p, x[0] if equations.line else np.nan, growth_rate(omega, growth)]),
            error[[-1, 0, -2]] * [1, 1, abs(growth_gradient(omega, growth))],
        )

    def offset(self, other: "Mark") -> Real:
        here, there = self.point, other.point
        return np.abs([here.alpha - there.alpha, here.parameter - there.parameter])

    def is_at(self, other: "Mark") -> bool:
        return bool((self.offset(other) <= self.reach).all())


def special_points(marks: list[Mark], kind: str, closed: bool) -> list[TrackPoint]:
    """Those of one kind, in the order of the track."""
    found = {index: mark for index, mark in enumerate(marks) if mark.kind == kind}
    if kind in _WATCHED:
        found |= dict(_overlooked(marks, kind, closed))
    kept = [found[index] for index in sorted(found)]
    # One that lies on the start, or on the end of a step, may be found from both sides.
    kept = kept[:1] + [mark for last, mark in pairwise(kept) if not mark.is_at(last)]
    if closed and len(kept) > 1 and kept[-1].is_at(kept[0]):
        kept.pop()
    if not closed and kind in _WATCHED[:2]:
        kept = [mark for mark in kept if not (mark.is_at(marks[0]) or mark.is_at(marks[-1]))]
    return [mark.point for mark in kept]


def _overlooked(marks: list[Mark], kind: str, closed: bool) -> Iterator[tuple[int, Mark]]:
    """The changes of sign that the points show and that no step has located, as in noise.

    Each is put at the nearest point, with an error that reaches to the points on both sides.
    """
    if closed:  # round once more, for a change at the start
        marks = marks + marks[1:]
    where = np.flatnonzero([not mark.kind for mark in marks])
    column, is_reversal = _WATCHED.index(kind), kind != "threshold"
    levels, noise = np.array([(marks[k].levels, marks[k].noise) for k in where])[..., column].T
    values = np.diff(levels) if is_reversal else levels
    clear = np.abs(values) > SAFETY * (noise[1:] + noise[:-1] if is_reversal else noise)
    for first, last in pairwise(np.flatnonzero(clear).tolist()):
        between = np.s_[first : last + is_reversal + 1]
        low, high = where[between][[0, -1]]
        is_new = not closed or 2 * low < len(marks) - 1
        is_located = any(mark.kind == kind for mark in marks[low:high])
        if values[first] * values[last] < 0 and is_new and not is_located:
            distance = -values[first] * levels[between] if is_reversal else np.abs(levels[between])
            mark = marks[index := where[between][distance.argmin()]]
            error = max(mark.offset(marks[low]).max(), mark.offset(marks[high]).max())
            yield index, replace(mark, point=replace(mark.point, error=float(error)))
