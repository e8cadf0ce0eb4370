"""One predictor-corrector for every curve: pseudo-arclength continuation with adaptive steps.

A cubic through the last two points predicts the next one, and the corrector finds it on the plane
across the curve (Allgower and Georg, "Introduction to numerical continuation methods"). Lengths and
angles are those of x / scale, and the scales follow the curve.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import scipy

from ..._solve import EPS
from ..._types import Real
from .corrector import NO_STEP, SAME, TOLERANCE, Corrector, Node, Step, unit
from .equations import ALPHA, SAFETY, P
from .family import Lost, Stuck
from .special import Special, interpolants, moves, passed

AT_END = "It reached the end of the range."
FIRST_STEP = 0.02
LEAST_SCALE = 1e6
"""Times the noise of a coordinate."""
_LONGEST = 0.2  # step; and of the sweep's width, the furthest that alpha moves in one
_LONGEST_IN_P = 0.05  # of its range, so that a straight track still has enough points to draw
_SHORTEST = 1e-7
_SHORTEST_IF_LOST = 3e-3  # its square must be well above the tolerance
_LONGER = 3  # the most that a step grows
_ANGLE = 0.14  # radians that the curve should turn in one step; twice as much is refused
_MOTION = 0.05  # of its scale: the scale grows if a coordinate moves further in a step
_LEVEL = 0.02  # of a step: the scale shrinks if the coordinate has a smaller share in it
_AHEAD = np.linspace(0, 1.25, 9)  # steps: a bound is sought a little further, to leave no sliver
_HISTORY = 6  # nodes from which a singular end is extrapolated
_NOISY = "The noise of the source is too great here to go on."


class Walk:
    """The steps of a curve, one way from a node, up to a bound of alpha or of p.

    ``width`` is that of the sweep. ``longest`` is the share of that, and of the range of p, that a
    step may cover.
    """

    def __init__(
        self, corrector: Corrector, start: Node, width: float, longest: float | None = None
    ) -> None:
        self.corrector, self.nodes, self.width, self.longest = corrector, [start], width, longest
        self.length = FIRST_STEP
        """Of the next step."""

    def __iter__(self) -> Iterator[tuple[Step, list[Special]]]:
        """Each step, with its meetings and forks. Raises `Stuck` where none can be made."""
        while self.bound(outwards=SAME) is None:
            try:
                step, specials = self._advance()
            except Stuck:
                if len(self.nodes) > 1 or self.bound() is None:
                    raise
                return  # the curve only touches its bounds, from outside
            self.nodes.append(step.b)
            yield step, specials
            if self.bound(outwards=SAME) is None:
                self._rescale(step)

    def restart(self, corrector: Corrector, node: Node) -> None:
        """Go on with other equations. No leap can be seen in the step from a singular node."""
        self.corrector, self.nodes = corrector, [node]
        if node.jacobian is None:
            self.length = FIRST_STEP

    def bound(self, outwards: float = -SAME) -> int | None:
        """The coordinate in which the last node is on a bound, and heads out of it."""
        here, scale = self.nodes[-1], self.corrector.scale
        bounds, heading = self.corrector.equations.bounds, unit(here.tangent / scale)
        on = np.abs(bounds.T - here.x) <= TOLERANCE * scale + 4 * EPS * np.abs(here.x)
        leaves = (on & (np.outer([-1, 1], heading) > outwards)).any(axis=0)
        return int(np.flatnonzero(leaves)[-1]) if leaves.any() else None

    def _advance(self) -> tuple[Step, list[Special]]:
        corrector, reasons = self.corrector, list[Stuck]()
        self.length = min(self.length, self._longest())
        least = SAFETY * corrector.relative_noise
        while self.length > max(_SHORTEST, least):
            if len(reasons) == 2:  # the tangent's own error may be what refuses the steps
                self.nodes[-1] = self._renewed(self.nodes[-1])
            here, (h, guess, index) = self.nodes[-1], self._landing()
            heading = unit(here.tangent / corrector.scale)
            try:
                normal = None if index is None else np.eye(len(guess))[index]
                step = Step(here, corrector(guess, heading, normal), corrector.scale)
                # The guess may be good for the curve, and poor for a coordinate that moves little.
                miss, motion = (corrector.equations.moduli(step.b.x - x) for x in (guess, here.x))
                if len(self.nodes) > 1 and (moves(step) & (miss > _ANGLE * motion)).any():
                    step = replace(step, b=self._renewed(step.b))
                angle = _angle(step, h)
                specials = passed(corrector, step)
            except Stuck as fault:
                if isinstance(fault, Lost) and h < _SHORTEST_IF_LOST:
                    raise
                if end := self._extrapolate():
                    return Step(here, end, corrector.scale), []
                reasons.append(fault)
                self.length = min(h, self.length) / 2
                continue
            self.length *= min(_ANGLE / max(angle, EPS), 1 if reasons else _LONGER)
            if angle > _ANGLE / 2 and step.length < _LEVEL * _MOTION:  # the whole curve is small
                self._shrink(np.full(len(guess), step.length / FIRST_STEP))
            return step, specials
        # The shortest attempts may all fail for being short; say what was in the way.
        otherwise = Stuck(_NOISY if least > np.sqrt(_SHORTEST) else NO_STEP)
        raise next((fault for fault in reversed(reasons) if str(fault) != NO_STEP), otherwise)

    def _renewed(self, node: Node) -> Node:
        """With its own tangent, in place of that at the guess from which it was found."""
        if node.jacobian is not None:
            with suppress(Stuck):
                again = self.corrector(node.x, unit(node.tangent / self.corrector.scale))
                return replace(node, tangent=again.tangent, jacobian=again.jacobian)
        return node

    def _longest(self) -> float:
        equations = self.corrector.equations
        heading = unit(self.nodes[-1].tangent / self.corrector.scale)
        beyond = np.linalg.norm((self.nodes[-1].x - self.nodes[0].x)[ALPHA]) - self.width
        furthest = equations.per_part(
            max((self.longest or _LONGEST) * self.width, float(beyond) / 2),
            np.inf,
            (self.longest or _LONGEST_IN_P) * np.ptp(equations.span.bounds),
        )
        pace = equations.moduli(heading) * self.corrector.scale / furthest
        return min(_LONGEST, 1 / float(pace.max()))

    def _predict(self, h: float) -> Real:
        here, scale = self.nodes[-1], self.corrector.scale
        if len(self.nodes) == 1:
            return here.x + h * scale * unit(here.tangent / scale)
        last = Step(self.nodes[-2], here, scale)
        return last(1 + h / last.length)

    def _landing(self) -> tuple[float, Real, int | None]:
        """The step, its end, and the coordinate in which that end is on a bound."""
        bounds, lengths = self.corrector.equations.bounds, _AHEAD * self.length
        ahead = np.array([self._predict(h) for h in lengths])
        past = (ahead[:, :, None] - bounds) * [-1, 1] / self.corrector.scale[:, None]
        hits = []
        for index, side in np.argwhere((past > SAME * self.length).any(axis=0)).tolist():
            end, first = bounds[index, side], (past[:, index, side] > SAME * self.length).argmax()
            inside = np.flatnonzero(past[:first, index, side] < 0)

            def miss(h: float, index: int = index, end: float = end) -> float:
                return float(self._predict(h)[index] - end)

            high = lengths[first]
            h = scipy.optimize.brentq(miss, lengths[inside[-1]], high) if len(inside) else high / 2
            hits.append((max(h, EPS), index, end))
        if not hits:
            return self.length, self._predict(self.length), None
        h, index, end = min(hits)
        guess = self._predict(h)
        guess[index] = end
        return h, guess, index

    def _extrapolate(self) -> Node | None:
        """The end of a curve whose equations are singular on a bound, from the nodes that near it.

        Two curves meet there, as at the tip of a tongue or where the damping vanishes.
        """
        corrector, equations, nodes = (
            self.corrector,
            self.corrector.equations,
            self.nodes[-_HISTORY:],
        )
        x = np.array([node.x for node in nodes])
        with np.errstate(all="ignore"):
            ends = equations.bounds[np.arange(x.shape[1]), (x[-1] > x[0]).astype(int)]
            index = int(np.fmin(np.abs((ends - x[-1]) / (x[-1] - x[0])), np.inf).argmin())
            t = (x[:, index] - ends[index]) / (x[0, index] - ends[index])
        if len(nodes) < _HISTORY or not (np.diff(t) < 0).all() or t[-1] > 1 / 2:
            return None
        fits = interpolants(t, x - x[-1])
        noise = np.abs(np.linalg.inv(np.vander(t))[-1]) @ [node.error for node in nodes]
        doubt = equations.moduli(fits[0][0] - fits[1][0])
        place, error = x[-1] + fits[0][0], 2 * doubt + noise
        place[index] = ends[index]
        with suppress(Stuck):
            if (SAFETY * doubt < SAME * corrector.scale + noise).all() and corrector.solves(
                place, error, nodes[-1]
            ):
                return Node(place, -fits[0][1], error, equations.neighbours(place))
        return None

    def _rescale(self, step: Step) -> None:
        """Let each scale follow the motion of its coordinate.

        On too small a scale the steps are needlessly short. On too large a one a smooth bend looks
        like a corner, and the source's curvature like noise.
        """
        corrector, equations = self.corrector, self.corrector.equations
        shares = np.max([equations.moduli(step.heading(n.tangent)) for n in (step.a, step.b)], 0)
        level = (shares < _LEVEL) & (equations.moduli(moves(step)) > 0)
        self._shrink(np.where(level, np.maximum(shares / _ANGLE, _LEVEL), 1))
        grown = np.maximum(corrector.scale, equations.moduli(step.b.x - step.a.x) / _MOTION)
        grown[P] = np.minimum(grown[P], np.ptp(equations.span.bounds))
        self._set_scale(np.where(level, corrector.scale, grown))
        if step.b.jacobian is not None:
            corrector.adapt(step.b)

    def _shrink(self, factors: Real) -> None:
        """The scale of omega stays: it also says how far apart modes must be to be told apart."""
        scale, floor = self.corrector.scale, self.corrector.floor
        factors[-3:-1] = 1
        self._set_scale(np.clip(LEAST_SCALE * floor, factors * scale, scale))

    def _set_scale(self, scale: Real) -> None:
        tangent = self.nodes[-1].tangent
        self.length *= float(
            np.linalg.norm(tangent / scale) / np.linalg.norm(tangent / self.corrector.scale)
        )
        self.corrector.scale = scale


def _angle(step: Step, h: float) -> float:
    """By how much the curve turns in a step of length h. Raises `Stuck` if that is too much."""
    heading, chord = step.heading(step.a.tangent), (step.b.x - step.a.x) / step.scale
    slack = np.linalg.norm((step.a.error + step.b.error) / step.scale)
    angle = max(
        np.linalg.norm(step.heading(step.b.tangent) - heading),
        2 * (np.linalg.norm(chord - h * heading) - slack) / h,
    )
    if angle > 2 * _ANGLE or chord @ heading <= 0:
        raise Stuck(NO_STEP)
    return float(angle)
