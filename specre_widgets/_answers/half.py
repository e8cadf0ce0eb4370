"""The half of a track on one side of its start: its points, its special points, and its end."""

import copy
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._analyse.records import brief
from .._growth import growth_rate
from .._labels import Labels
from .._progress import Task
from .._types import Real
from .continuation import AT_END, Walk
from .corrector import SAME, Corrector, Node, Step, unit
from .equations import ALPHA, Equations
from .family import SourceFamily, Stuck, is_analytic
from .records import TrackPoint
from .segment import Segment
from .special import Special, growth_sign, moves, neutral_points, reversals
from .start import Outgoing, Scales

AT_BOUND = "It reached a bound on alpha."
CLOSED = "The curve is closed."
INTERRUPTED = "It was interrupted."
_MERGES = "The mode merges with another, whose threshold is the same curve."
_MOST_STEPS = 2000
_FAR = 1e3, 1e9  # times the sweep: so far off, a curve runs to infinity if p stands still; anyway
_STILL = 1e-2  # beside the rate that it had or needs, a coordinate that is so slow stands still
_ALL_BUT = 0.015  # of the scale of omega: the gap at which a branch point ends before a merger
_STEEPEST = 100  # the most that the error of alpha is raised where the curve is level in p


@dataclass(frozen=True)
class Course:
    """What is traced, and how."""

    kind: str
    family: SourceFamily
    scales: Scales
    growth: str
    labelling: Labels
    longest: float | None = None
    """See `Walk`."""
    path: Sequence[Segment] = ()
    """The pieces of a threshold's line."""
    is_neutral: bool = False
    """Whether the growth rate is zero all along."""
    grows: bool = False
    """Whether a cusp's sort is unstable, so that it matters where the cusp goes off the axis."""
    verdict: Callable[[SourceFamily, TrackPoint], bool | None] | None = None
    """Whether a cusp is a pinch."""


class Note(NamedTuple):
    """A special point, with the distances in alpha and the keyword within which it lies."""

    kind: str
    point: TrackPoint
    reach: tuple[float, float]

    def is_at(self, other: TrackPoint) -> bool:
        apart = abs(self.point.alpha - other.alpha), abs(self.point.parameter - other.parameter)
        return apart[0] <= self.reach[0] and apart[1] <= self.reach[1]


class Half:
    """It is whole after every step, so that an interrupt loses nothing."""

    def __init__(self, course: Course, first: TrackPoint, reason: str = INTERRUPTED) -> None:
        self.course, self.points, self.reason = course, [first], reason
        self.notes: list[Note] = []
        self.length = 0.0
        self._forks: list[str] = []
        self._arcs: list[tuple[Corrector, Step, float, float]] = []
        """The part of a step that leads from each point to the next."""

    @property
    def stopped(self) -> str:
        return " ".join([self.reason, *self._forks])

    def follow(self, outgoing: Outgoing, task: Task) -> None:
        if not isinstance(outgoing, str):
            corrector, self._start = outgoing
            first = _point(
                corrector.equations, self._start.x, _at_given_p(self._start, corrector.scale)
            )
            self.points = [replace(first, parameter=self.points[0].parameter)]
        try:
            while not isinstance(outgoing, str):
                outgoing = self._walk(*outgoing, task)
        except Stuck as fault:
            outgoing = str(fault)
        self.reason = outgoing

    def between(self, index: float, solve: bool) -> TrackPoint:
        """The point at a fractional index: on the step's cubic, or corrected from there."""
        if not index % 1:
            return self.points[int(index)]
        corrector, step, first, last = self._arcs[int(index)]
        u = first + index % 1 * (last - first)
        normal = step.heading(step(u, derivative=True))
        if solve:
            with suppress(Stuck):
                node = corrector(step(u), normal, normal)
                return _point(corrector.equations, node.x, node.error)
        bend = np.linalg.norm(step.heading(step.b.tangent) - step.heading(step.a.tangent))
        return _point(corrector.equations, step(u), bend * step.length * step.scale + step.b.error)

    def _walk(self, corrector: Corrector, start: Node, task: Task) -> Outgoing:
        """Follow one set of equations. Returns the next, or why the track ends."""
        walk = Walk(corrector, start, self.course.scales.width, self.course.longest)
        for step, specials in walk:
            closes = len(walk.nodes) > 3 and _comes_back(corrector, step, self._start)
            if closes:
                step = replace(step, b=self._start)
            specials += self._search(corrector, step)
            last, outgoing = self._leaves(corrector, step, specials)
            self._keep(corrector, step, specials, last)
            task.advance()
            if end := outgoing or (CLOSED if closes else self._gives_up(corrector.equations, step)):
                return end
        if walk.bound() == len(start.x) - 1:
            return AT_END
        return self._round_corner(corrector, walk.nodes[-1]) or AT_BOUND

    def _search(self, corrector: Corrector, step: Step) -> list[Special]:
        found = reversals(corrector, step, "turn", -1)
        # Alpha turns back only where it keeps to a line.
        moving = np.flatnonzero(moves(step)[ALPHA])
        if len(moving) == 1:
            found += reversals(corrector, step, "extremum", moving[0])
        if not self.course.is_neutral:
            found += neutral_points(corrector, step, self.course.growth)
        return found

    def _leaves(
        self, corrector: Corrector, step: Step, specials: list[Special]
    ) -> tuple[Special | None, Outgoing | None]:
        """The place in a step where the track leaves this curve, if any, and what comes then.

        ``specials`` are cut down to those of the track.
        """
        if self.course.kind == "threshold":
            end = _merger(step, specials, corrector.equations.sheets)
            if end:
                specials[:] = [s for s in specials if s.u <= end.u and s.kind != "extremum"]
                specials[:] = [s for s in specials if s.kind != "turn"]
            return end, _MERGES if end else None
        turn = next((special for special in specials if special.kind == "turn"), None)
        if turn is None:
            return None, None
        # Analytic equations have no turns: two solutions meet, and two others go on from there.
        fork = replace(turn, kind="fork")
        specials[:] = [*(s for s in specials if s.kind != "fork"), fork]
        where = f"{self.course.family.keyword} = {brief(corrector.equations.span(turn.x[-1]))}"
        onward = self._onward(corrector, step, turn)
        if onward is None:
            self._forks.append(f"It passed a fork at {where}, and turned back there.")
            return None, None
        self._forks.append(f"It passed a fork at {where}, and took the branch that goes on.")
        corrector, start, after = onward
        growth, dropped = self.course.growth, {"turn", "extremum"}
        if not growth_sign(turn.x, turn.error, growth):
            dropped.add("threshold")
        specials[:] = [
            s for s in specials if s.kind not in dropped and (s.u <= turn.u or s.kind == "meeting")
        ]
        unstable = [growth_sign(node.x, node.error, growth) > 0 for node in (step.a, after)]
        if "threshold" in dropped and unstable[0] != unstable[1]:
            specials.append(replace(turn, kind="threshold"))
        return fork, (corrector, start)

    def _onward(
        self, corrector: Corrector, step: Step, turn: Special
    ) -> tuple[Corrector, Node, Node] | None:
        """The branch at right angles to a turn: its corrector, and its first two nodes.

        Of the two it is the one that grows faster, unless that would change a cusp's verdict.
        """
        course, equations, scale = self.course, corrector.equations, corrector.scale
        alpha, omega, p = equations.unpack(turn.x)
        if equations.line and not (
            course.grows and is_analytic(course.family, alpha, omega, p, scale[0])
        ):
            return None
        rates = np.array(equations.unpack(step(turn.u, derivative=True))[:2])
        plane, found = replace(equations, line=None), []
        x, error = plane.pack(alpha, omega, p), plane.per_part(*turn.error[[0, -2, -1]])
        for way in (1j, -1j):
            with suppress(Stuck, StopIteration):
                other = Corrector(copy.copy(plane), plane.per_part(*scale[[0, -2, -1]]))
                other.measure_noise(x)
                start = Node(x, np.append((way * rates).view(float), 0), error, step.b.neighbours)
                after = next(iter(Walk(other, start, course.scales.width)))[0].b
                if (after.x[-1] - p) * step.a.tangent[-1] > 0:
                    found.append((other, start, after))

        def rank(branch: tuple[Corrector, Node, Node]) -> tuple[float, float]:
            x, error = branch[2].x, branch[2].error
            rate = float(growth_rate(complex(*x[-3:-1]), course.growth))
            return -abs(growth_sign(x, error, course.growth)) * rate, -x[0] - x[1]

        found.sort(key=rank)
        if course.verdict and len(found) == 2 and self._is_pinch is not None:
            first = _point(plane, found[0][2].x, found[0][2].error)
            return found[course.verdict(course.family, first) is (not self._is_pinch)]
        return found[0] if found else None

    @cached_property
    def _is_pinch(self) -> bool | None:
        assert self.course.verdict
        return self.course.verdict(self.course.family, self.points[0])

    def _round_corner(self, corrector: Corrector, node: Node) -> Outgoing | None:
        """The way on along the next piece of a path, from a node at the end of a piece."""
        equations, path, way = corrector.equations, self.course.path, int(np.sign(node.tangent[0]))
        line = equations.line
        if (
            line not in path
            or not line
            or equations.bounds[0, int(way > 0)] != line.bounds[way > 0]
        ):
            return None
        other = copy.copy(corrector)
        other.equations = replace(equations, line=path[path.index(line) + way])
        other.measure_noise(node.x)
        after = replace(other.holding(0, node.x, way), x=node.x)
        if after.tangent[-1] * node.tangent[-1] < 0:
            self._note(other, Special("turn", 0, node.x, node.error))
        return other, after

    def _gives_up(self, equations: Equations, step: Step) -> str | None:
        first, last, scales = self.points[0], self.points[-1], self.course.scales
        moved = abs(last.alpha - first.alpha)
        far = moved / max(scales.width, abs(first.alpha))
        # How far p moves while alpha grows by a factor e, and how far it has to go.
        pace = abs(step.b.tangent[-1]) * moved
        left = abs(equations.span.bounds[int(step.b.tangent[-1] > 0)] - step.b.x[-1])
        stands = pace < _STILL * left * np.linalg.norm(step.b.tangent[ALPHA])
        if max(far, abs(last.omega - first.omega) / scales.motion) > _FAR[1] or (
            far > _FAR[0] and stands
        ):
            return "The curve runs off towards infinity."
        if len(self.points) > _MOST_STEPS:
            return f"It took {_MOST_STEPS} steps. Trace over a narrower range."
        return None

    def _keep(
        self, corrector: Corrector, step: Step, specials: list[Special], last: Special | None
    ) -> None:
        """Add the points of a step, as far as ``last`` if that is given."""
        last = last or Special("", 1, step.b.x, _at_given_p(step.b, step.scale))
        kept = [Special("", 0, step.a.x, step.a.error)]
        specials = sorted(specials, key=lambda special: special.u)
        for special in specials:
            apart = np.abs((special.x - [kept[-1].x, last.x]) / step.scale).max(axis=1).min()
            if 0 < special.u < last.u and apart > SAME:
                kept.append(special)
        kept.append(last)
        frozen = copy.copy(corrector)
        self._arcs += [(frozen, step, a.u, b.u) for a, b in pairwise(kept)]
        self.points += [_point(corrector.equations, s.x, s.error) for s in kept[1:]]
        self.length += step.length
        for special in specials:
            self._note(corrector, special)

    def _note(self, corrector: Corrector, special: Special) -> None:
        point = _point(corrector.equations, special.x, special.error)
        units = np.array([1, corrector.equations.span.rate(special.x[-1])])
        error = special.error[[0, -1]] * units
        alpha, parameter = 4 * error + SAME * corrector.scale[[0, -1]] * units
        point = replace(point, error=float(error.max()))
        self.notes.append(Note(special.kind, point, (alpha, parameter)))


def _point(equations: Equations, x: Real, error: Real) -> TrackPoint:
    alpha, omega, p = equations.unpack(x)
    return TrackPoint(equations.span(p), alpha, omega, float(error[0]))


def _at_given_p(node: Node, scale: Real) -> Real:
    """The errors of a node, were its p exact. They are greater where the curve is level in p."""
    heading = np.abs(unit(node.tangent / scale))
    steepness = min(heading[ALPHA].max() / max(heading[-1], SAME), _STEEPEST)
    return np.asarray(node.error + steepness * node.error[-1] / scale[-1] * scale)


def _comes_back(corrector: Corrector, step: Step, start: Node) -> bool:
    """Whether a step passes through the start."""
    if len(start.x) != len(step.scale):
        return False
    chord, way = (step.b.x - step.a.x) / step.scale, (start.x - step.a.x) / step.scale
    u = chord @ way / step.length**2
    if not 0 < u <= 1 + SAME or np.linalg.norm(way - u * chord) > step.length / 4:
        return False
    normal = chord / step.length
    guess = step(u) - ((step(u) - start.x) / step.scale @ normal) * normal * step.scale
    with suppress(Stuck):
        node = corrector(guess, normal, normal)
        near = np.abs(node.x - start.x) <= SAME * step.scale + node.error + start.error
        return bool(near.all() and normal @ step.heading(start.tangent) > 0)
    return False


def _merger(step: Step, specials: list[Special], sheets: int) -> Special | None:
    """The place where both alpha and p turn back, as the mode meets another.

    A threshold does so where an oscillation slows to rest, and would go on as its mirror image.
    A branch point ends just short of that place, for rounding swamps the four modes that meet.
    """

    def rate(u: float) -> float:
        return float(np.abs(step(u, derivative=True) / step.scale)[[0, -1]].max())

    for special in specials:
        if special.kind == "meeting" and rate(special.u) < _STILL * max(rate(0), rate(1)):
            return special
    before, gap = (np.abs(node.neighbours).min(initial=np.inf) for node in (step.a, step.b))
    closes_in = sheets > 1 and gap < min(before, _ALL_BUT * step.scale[-2])
    if closes_in and rate(1) / rate(0) < np.sqrt(gap / before):
        return Special("", 1, step.b.x, _STEEPEST * step.b.error)
    return None
