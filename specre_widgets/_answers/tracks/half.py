"""The half of a track on one side of its start: its points, its special points, and its end."""

import copy
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..._analyse.records import brief
from ..._labels import Labels
from ..._progress import Task
from ..._solve import EPS
from ..._types import Real
from ..records import TrackPoint
from .continuation import AT_END, Walk
from .corrector import SAME, Corrector, Node, Step, unit
from .equations import ALPHA, SAFETY, Equations
from .family import SourceFamily, Stuck, is_analytic
from .fork import Branch, branches
from .marks import Mark
from .segment import Segment
from .special import Special, growth_sign, moves, neutral_points, reversals
from .start import Outgoing, Scales

AT_BOUND = "It reached a bound on alpha."
CLOSED = "The curve is closed."
INTERRUPTED = "It was interrupted."
_MERGES = "The mode merges with another, whose threshold is the same curve."
_MOST_STEPS = 2000
_FAR = 1e3  # times the sweep: an asymptote is followed so far out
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


class Half:
    """It is whole after every step, so that an interrupt loses nothing."""

    def __init__(self, course: Course, reason: str = INTERRUPTED) -> None:
        self.course, self.reason, self.length = course, reason, 0.0
        self.marks: list[Mark] = []
        self._forks: list[str] = []
        self._arcs: list[tuple[Corrector, Step, float, float]] = []
        """The part of a step that leads from each point to the next."""

    @property
    def stopped(self) -> str:
        return " ".join([self.reason, *self._forks])

    def follow(self, outgoing: Outgoing, task: Task) -> None:
        if isinstance(outgoing, str):
            self.reason = outgoing
            return
        corrector, self._start = outgoing
        error = _at_given_p(self._start, corrector.scale)
        self.marks = [self._mark("", corrector, self._start.x, error)]
        walk = Walk(corrector, self._start, self.course.scales.width, self.course.longest)
        try:
            while not isinstance(outgoing := self._walk(walk, task), str):
                walk.restart(*outgoing)
        except Stuck as fault:
            outgoing = str(fault)
        self.reason = outgoing

    def between(self, index: float, solve: bool) -> TrackPoint:
        """The point at a fractional index: on the step's cubic, or corrected from there."""
        corrector, step, first, last = self._arcs[int(index)]
        u = first + index % 1 * (last - first)
        bend = np.linalg.norm(step.heading(step.b.tangent) - step.heading(step.a.tangent))
        x, error = step(u), bend * step.length * step.scale + step.a.error + step.b.error
        if solve:
            with suppress(Stuck):
                normal = step.heading(step(u, derivative=True))
                node = corrector(x, normal, normal)
                x, error = node.x, node.error
        return self._mark("", corrector, x, error).point

    def _mark(self, kind: str, corrector: Corrector, x: Real, error: Real) -> Mark:
        return Mark.of(kind, corrector, x, error, self.course.growth)

    def _walk(self, walk: Walk, task: Task) -> Outgoing:
        """Follow one set of equations. Returns the next, or why the track ends."""
        corrector = walk.corrector
        for step, specials in walk:
            closes = len(self._arcs) > 2 and _comes_back(corrector, step, self._start)
            if closes:
                step = replace(step, b=self._start)
            specials += self._search(corrector, step)
            end = self._merge if self.course.kind == "threshold" else self._fork
            outgoing = end(corrector, step, specials)
            if outgoing is None:
                last = Special("", 1, step.b.x, _at_given_p(step.b, step.scale))
                self._keep(corrector, step, specials, last)
                outgoing = CLOSED if closes else self._gives_up(corrector.equations, step.b)
            task.advance()
            if outgoing:
                return outgoing
        if walk.bound() == len(corrector.scale) - 1:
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

    def _merge(self, corrector: Corrector, step: Step, specials: list[Special]) -> str | None:
        """End the track in this step, if its mode merges there."""
        end = _merger(step, specials, corrector.equations.sheets, self.course.scales.omega)
        if end is None:
            return None
        self._keep(corrector, step, [s for s in specials if s.u <= end.u and not _turns(s)], end)
        return _MERGES

    def _fork(self, corrector: Corrector, step: Step, specials: list[Special]) -> Outgoing | None:
        """Leave the curve at a turn in this step, for the branch that goes on, if there is one."""
        turn = next((special for special in specials if special.kind == "turn"), None)
        if turn is None:
            return None
        specials[:] = [*(s for s in specials if s.kind != "fork"), replace(turn, kind="fork")]
        branch, growth = self._onward(corrector, step, turn), self.course.growth
        self._forks.append(
            f"It passed a fork at {self.course.family.keyword} = "
            f"{brief(corrector.equations.span(turn.x[-1]))}, and "
            + ("took the branch that goes on." if branch else "turned back there.")
        )
        if branch is None:
            return None
        kept = [s for s in specials if (s.u <= turn.u or s.kind == "meeting") and not _turns(s)]
        if not growth_sign(turn.x, turn.error, growth):  # a neutral cusp may begin to grow here
            grows = {growth_sign(n.x, n.error, growth) > 0 for n in (step.a, branch.first)}
            kept = [special for special in kept if special.kind != "threshold"]
            kept += [replace(turn, kind="threshold")] if len(grows) > 1 else []
        self._keep(corrector, step, kept, turn)
        return branch.corrector, branch.start

    def _onward(self, corrector: Corrector, step: Step, turn: Special) -> Branch | None:
        """The branch that grows faster, unless that would change the verdict on a cusp."""
        course, equations = self.course, corrector.equations
        if equations.line and not (
            course.grows and is_analytic(course.family, *equations.unpack(turn.x), step.scale[0])
        ):
            return None
        found = branches(corrector, step, turn, course.growth)
        if course.verdict and len(found) == 2 and self._is_pinch is not None:
            point = self._mark("", found[0].corrector, found[0].first.x, found[0].first.error).point
            if course.verdict(course.family, point) not in (self._is_pinch, None):
                return found[1]
        return found[0] if found else None

    @cached_property
    def _is_pinch(self) -> bool | None:
        assert self.course.verdict
        return self.course.verdict(self.course.family, self.marks[0].point)

    def _round_corner(self, corrector: Corrector, node: Node) -> Outgoing | None:
        """The way on along the next piece of a path, from a node at the end of a piece."""
        equations, path, way = corrector.equations, self.course.path, int(np.sign(node.tangent[0]))
        line = equations.line
        if not (line and path) or equations.bounds[0, int(way > 0)] != line.bounds[way > 0]:
            return None
        other = copy.copy(corrector)
        other.equations = replace(equations, line=path[path.index(line) + way])
        other.equations.tune(node.x, other.scale[0])
        after = replace(other.holding(0, node.x, way), x=node.x)
        if after.tangent[-1] * node.tangent[-1] < 0:
            self.marks.append(self._mark("turn", other, node.x, node.error))
        return other, after

    def _gives_up(self, equations: Equations, node: Node) -> str | None:
        first, last, scales = self.marks[0], self.marks[-1], self.course.scales
        begin, end = (np.array([mark.point.alpha, mark.point.omega]) for mark in (first, last))
        far = np.abs(end - begin) / np.maximum([scales.width, scales.motion], np.abs(begin))
        # On an asymptote p moves far less while alpha or omega doubles than it has moved so far.
        pace, moved = (
            abs(node.tangent[-1]) * np.abs(end - begin),
            abs(last.levels - first.levels)[0],
        )
        stands = pace <= _STILL * moved * equations.moduli(node.tangent)[[0, -2]]
        stands |= moved < SAFETY * node.error[-1]
        is_open = np.isinf(equations.bounds[0, int(node.tangent[0] > 0)])
        if is_open and ((far > _FAR) & stands).any():
            return "The curve runs off towards infinity, while the keyword all but stands still."
        if len(self._arcs) > _MOST_STEPS:
            return f"It took {_MOST_STEPS} steps. Trace over a narrower range."
        return None

    def _keep(
        self, corrector: Corrector, step: Step, specials: list[Special], last: Special
    ) -> None:
        """Add the special points of a step, and its last point. All are points of the track."""
        marks, points = [], [Special("", 0, step.a.x, step.a.error)]
        for special in sorted(specials, key=lambda special: special.u):
            marks.append(self._mark(special.kind, corrector, special.x, special.error))
            apart = np.abs((special.x - [points[-1].x, last.x]) / step.scale).max(axis=1).min()
            if 0 < special.u < last.u and apart > SAME:
                points.append(special)
                # At a turn, the rounding of p moves alpha by its square root.
                error = (
                    special.error + (special.kind == "turn") * np.sqrt(SAFETY * EPS) * step.scale
                )
                marks.append(self._mark("", corrector, special.x, error))
        self.marks += [*marks, self._mark("", corrector, last.x, last.error)]
        self._arcs += [(copy.copy(corrector), step, a.u, b.u) for a, b in pairwise([*points, last])]
        self.length += step.length


def _turns(special: Special) -> bool:
    return special.kind in ("turn", "extremum")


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


def _merger(step: Step, specials: list[Special], sheets: int, scale: float) -> Special | None:
    """The place where both alpha and p turn back, as the mode meets another.

    A threshold does so where an oscillation slows to rest, and would go on as its mirror image.
    A branch point ends just short of that place, for rounding swamps the four modes that meet.
    """

    def rate(u: float) -> float:
        return float(np.abs(step(u, derivative=True) / step.scale)[[0, -1]].max())

    for special in specials:
        # The step's cubic may be too crude to show a standstill that a reversal there bears out.
        reverses = any(_turns(other) and abs(other.u - special.u) < _STILL for other in specials)
        still = _STILL**0.5 if reverses else _STILL
        if special.kind == "meeting" and rate(special.u) < still * max(rate(0), rate(1)):
            return special
    before, gap = (np.abs(node.neighbours).min(initial=np.inf) for node in (step.a, step.b))
    closes_in = sheets > 1 and gap < min(before, _ALL_BUT * scale)
    if closes_in and rate(1) / rate(0) < np.sqrt(gap / before):
        return Special("", 1, step.b.x, _STEEPEST * step.b.error)
    return None
