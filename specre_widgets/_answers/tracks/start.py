"""From a record to the equations that it satisfies, and the first point of their curve."""

import copy
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._analyse.records import Cusp, DoubleRoot
from ..._errors import InputError, SourceError
from ..._solve import EPS
from ..._sorting import Sorting
from ..._types import Complex, Real
from ..event import EventFunction
from ..records import Threshold
from .continuation import AT_END, LEAST_SCALE
from .corrector import SAME, Corrector, Node, Step, unit
from .equations import OMEGA, SAFETY, Equations, Meeting, Saddle
from .family import Lost, SourceFamily, Stuck, is_analytic, nearest_first
from .segment import Segment

Record: TypeAlias = Threshold | DoubleRoot | Cusp
Outgoing: TypeAlias = tuple[Corrector, Node] | str
"""A way out of a point, or the reason why there is none."""

_NEARBY = 8  # points, whose spacing is the sweep's step at a record
_COARSER = 5  # the neighbourhood of a record ends at a step that is so many times longer
_MOST = 0.8  # the quantile of a mode's motion that is its scale, for the mode may have a pole
_ASIDE = 1e-3  # of the scale: here the modes that meet at a record are well apart
_COPY = 1e-9  # of the scale of omega: eigenvalues that are this close there are copies
_PARTED = 5  # modes meet at a record if they are so many times further from it when set aside
_QUIET = 1e-11  # so little noise does no harm, whatever its cause
_SMALLER = 100  # the factor by which a scale of p is tried smaller
_ISOLATED = 1e-2  # a solution is on no curve if the residual grows this fast in every direction
_UNFOLDED = (
    "Two modes meet at this threshold, and the keyword parts them, so that the threshold may "
    "jump. Sort at a value at which they are apart, and trace from there."
)


class Foreign(Exception):
    """The source has no such point."""


class Scales(NamedTuple):
    alpha: float
    """How far the sweep goes on from a record in steps like those next to it."""
    omega: float
    """How far the record's mode moves there."""
    width: float
    motion: float
    """The same two, over the whole sweep."""

    @classmethod
    def at(cls, sorting: Sorting, record: Record) -> "Scales":
        distance = np.abs(sorting.alpha.ravel() - record.alpha)
        order = distance.argsort()[: np.isfinite(distance).sum()]
        distance = distance[order]
        offsets = np.abs(sorting.values.reshape(sorting.alpha.size, -1)[order] - record.omega)
        moves = offsets[:, np.fmin(np.fmin.reduce(offsets[: _NEARBY // 2]), np.inf).argmin()]
        steps = np.diff(distance, prepend=0)
        count = np.append(steps > _COARSER * steps[:_NEARBY].max(), True).argmax()

        def motion(moves: Real) -> float:
            size = np.quantile(moves[np.isfinite(moves)], _MOST) if np.isfinite(moves).any() else 0
            return float(size if size > _QUIET * abs(record.omega) else abs(record.omega) or 1)

        alpha, omega = float(distance[count - 1]) or 1.0, motion(moves[:count])
        return cls(alpha, omega, max(float(distance[-1]), alpha), max(motion(moves), omega))


def is_listed(sorting: Sorting, record: DoubleRoot | Cusp, scales: Scales) -> bool:
    """Whether a sort has this double root or cusp."""
    for own in sorting.cusps if isinstance(record, Cusp) else sorting.double_roots:
        slack = (own.error + record.error) / scales.alpha + SAME
        near = abs(own.alpha - record.alpha) <= slack * scales.alpha
        if near and abs(own.omega - record.omega) <= SAFETY * slack * scales.omega:
            return True
    return False


def foreign(record: Record) -> InputError:
    lists = {Threshold: "thresholds()", DoubleRoot: "double_roots", Cusp: "cusps"}
    return InputError(
        f"{record!r} belongs to another result. Take one from this result's {lists[type(record)]}."
    )


@dataclass(frozen=True)
class Start:
    """The point from which a curve is followed, and the source about it."""

    family: SourceFamily
    alpha: complex
    omega: complex
    p: float
    error: float
    scales: Scales
    box: Real
    line: Segment | None = None
    along_p: bool = False
    """Whether it was found by changing p, so that a change of alpha may not leave the curve."""

    def of_threshold(self, event: EventFunction) -> Iterator[list[Outgoing]]:
        """Both ways out by each set of equations that may hold, the likeliest first."""

        def g(alpha: complex, omega: complex, _: float) -> float:
            return float(event(alpha if alpha.imag else alpha.real, omega))

        copies, sheets, branches = self._multiplicity()
        here, there = (np.abs(self._aside(share)[:1]).sum() for share in (0, _ASIDE))
        # Its mode may be as far from it as a square root gets within its error.
        share = SAFETY * self.error / self.scales.alpha + SAME
        allowed = SAFETY * share * self.scales.omega + there * np.sqrt(share / _ASIDE)
        if not len(self._aside(0)) or here > allowed + self._rounding:
            raise Foreign
        simple = replace(self._equations(Equations, 1, copies), constraint=g)
        if sheets > 1:
            onset = self._equations(Equations if branches else Meeting, sheets, copies)
            onset = replace(onset, constraint=g, lost=_UNFOLDED)
            yield self._both_ways(onset)
            if branches:
                # Each neutral point before the onset solves the simple equations, so those are
                # singular here, and are taken up a little way off.
                yield [self._past_onset(onset, simple, way) for way in (-1, 1)]
                return
        yield self._both_ways(simple)

    def of_singularity(self, record: DoubleRoot | Cusp) -> Iterator[list[Outgoing]]:
        """As `of_threshold`: on the real axis if the sort was, and then in the plane."""
        copies, sheets, _ = self._multiplicity()
        if isinstance(record, Cusp):
            equations = self._equations(Saddle, 1, copies)
        elif record.order > 1:
            equations = self._equations(Equations, record.order, copies)
        else:
            equations = self._equations(Meeting, max(sheets, 2), copies)
        yield self._both_ways(equations)
        point = self.alpha, self.omega, self.p
        if self.line and is_analytic(self.family, *point, self.scales.alpha):
            yield self._both_ways(replace(equations, line=None))

    def copies(self) -> int:
        """How often the source repeats the mode."""
        self.family.focus(self.alpha, self.omega, _ASIDE * self.scales.omega)
        offsets = self._aside(_ASIDE)
        same = _COPY * self.scales.omega + self._rounding
        return max(int((np.abs(offsets - offsets[:1]) <= same).sum()), 1)

    @property
    def _rounding(self) -> float:
        return float(SAFETY * EPS * abs(self.omega))

    def _equations(self, kind: type[Equations], sheets: int, copies: int) -> Equations:
        return kind(self.family, self.family.span, self.line, sheets, copies, self.box)

    def _aside(self, share: float) -> Complex:
        """The offsets of the eigenvalues at some share of the scale from here, within bounds."""
        equations = self._equations(Equations, 1, 1)
        x, index = equations.pack(self.alpha, self.omega, self.p), -1 if self.along_p else 0
        low, high = equations.bounds[index]
        size = share * (high - low if self.along_p else self.scales.alpha)
        x[index] += -size if high - x[index] < x[index] - low else size
        return nearest_first(self.family, *equations.unpack(equations.clip(x)))

    def _multiplicity(self) -> tuple[int, int, bool]:
        """The copies of each mode, how many modes meet here, and whether they branch."""
        copies = self.copies()
        # As near as the record's error allows, for the far side of a narrow band is no guide.
        error = self.error + EPS * abs(self.alpha)
        share = np.clip(error / self.scales.alpha / _ASIDE, SAME, _ASIDE)
        rows = [self._aside(k * share) for k in (0, 1, 4)]
        here, near, far = (row[: min(map(len, rows))] for row in rows)
        meet = np.flatnonzero(np.abs(here) < np.abs(near) / _PARTED)
        count = int(meet[-1]) + 1 if len(meet) else 1
        # Four times as far, modes that cross are four times as far apart; at a branch point, twice.
        apart = [np.abs(row[:count] - row[:1]).max(initial=0) for row in (near, far)]
        return copies, max(count // copies, 1), bool(apart[1] < 3 * apart[0])

    def _corrector(self, equations: Equations, x: Real) -> Corrector:
        """On the whole range of p, or on so small a part of it that its curvature is not noise."""
        scale = float(np.ptp(equations.span.bounds))
        finest = max(LEAST_SCALE * equations.span.rounding(self.p), EPS * scale)
        best, least = None, np.inf
        while scale > finest:
            with suppress(Stuck):
                corrector, noise = self._trial(equations, x, scale)
                if best and least < _ASIDE and SAFETY * noise > least:
                    break  # it is the source's own
                best, least = corrector, noise
                if noise < _QUIET:
                    break
            scale /= _SMALLER
        return best or self._trial(equations, x, scale)[0]

    def _trial(self, equations: Equations, x: Real, scale: float) -> tuple[Corrector, float]:
        """A corrector with this scale of p, and its relative noise.

        Where p moves both the mode and the curve by many times their scales, that counts as noise.
        """
        corrector = Corrector(equations, equations.per_part(*self.scales[:2], scale))
        jacobian, tangent = corrector.measure_noise(x)
        alpha, omega, p = equations.moduli(tangent)[[0, -2, -1]]
        size = equations.size_of_first(self.scales.omega)
        motion, response = abs(jacobian[0, -1]) * scale / size, alpha / max(p, EPS)
        if response < _SMALLER:  # p may move the frequency far more than alpha does
            corrector.scale[OMEGA] *= max(min(omega / max(alpha, p, EPS), motion), 1)
        return corrector, corrector.noise[0] / size + min(motion, response) * _QUIET / _SMALLER

    def _both_ways(self, equations: Equations) -> list[Outgoing]:
        x = equations.pack(self.alpha, self.omega, self.p)
        try:
            corrector = self._corrector(equations, x)
            node = corrector(x, None)
            if corrector.strain > _ISOLATED:
                raise Lost(equations.lost)
            is_turn = abs(unit(node.tangent / corrector.scale)[-1]) < _ASIDE
            x = np.append(node.x[:-1], self.p)
            if abs(node.x[-1] - self.p) <= node.error[-1]:
                node = replace(node, x=x)
            elif not is_turn:
                with suppress(Stuck):
                    node = corrector.holding(-1, x)
        except Stuck as fault:
            if isinstance(fault.__cause__, SourceError):
                raise
            return [str(fault)] * 2
        allowed = SAFETY * (self.error + node.error[0]) + SAME * self.scales.alpha
        if abs(equations.unpack(node.x)[0] - self.alpha) > allowed:
            if equations.constraint and equations.sheets == 1:
                raise Foreign
            return ["The record is not a simple one: several lie together here."] * 2
        whole = equations.per_part(*self.scales[2:], np.ptp(equations.span.bounds))
        floor = np.minimum(LEAST_SCALE * corrector.floor, whole)
        corrector.scale = np.maximum(corrector.scale, floor)
        other = copy.copy(corrector)
        other.equations = copy.copy(equations)
        return [(other, replace(node, tangent=-node.tangent)), (corrector, node)]

    def _past_onset(self, onset: Equations, simple: Equations, way: int) -> Outgoing:
        """The curve of simple thresholds that leaves a branch point, if damping makes no jump."""
        left = simple.span.bounds[way > 0] - self.p
        if not left:
            return AT_END
        with suppress(Stuck):
            x = simple.pack(self.alpha, self.omega, self.p)
            corrector = self._corrector(onset, x)
            start, scale = corrector.holding(-1, x), corrector.scale.copy()
            assert start.jacobian is not None
            damping = abs(start.jacobian[onset.sheets - 1, -1]) * scale[-1] / self.scales.omega
            scale[-1] /= max(damping, 1)
            for share in (_ASIDE, _ASIDE / _SMALLER):
                corrector = Corrector(copy.copy(simple), scale)
                tangent = _leaving(corrector, start, way * min(share * scale[-1], abs(left) / 2))
                if tangent is not None:
                    return corrector, replace(start, tangent=tangent, jacobian=None)
        return _UNFOLDED


def _leaving(corrector: Corrector, start: Node, step: float) -> Real | None:
    """The tangent of a curve at a singular point, if the points one and two steps on lead back."""
    guess = np.append(start.x[:-1], start.x[-1] + step)
    with suppress(Stuck):
        corrector.measure_noise(guess)
        near = corrector.holding(-1, guess)
        far = corrector.holding(-1, 2 * near.x - start.x)
        miss = np.abs(2 * near.x - far.x - start.x) - (start.error + 2 * near.error + far.error)
        if SAFETY * (miss / corrector.scale).max() < Step(near, far, corrector.scale).length:
            return far.x - near.x
    return None
