"""The boundaries of a function: neutral curves, traced from the intercepts and cut at corners."""

from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement, groupby, pairwise

import numpy as np
import scipy

from .._answers import Curve, TrackPoint, thresholds
from .._answers.event import EventFunction
from .._answers.tracks.trace import AT_BOUND, AT_END, CLOSED, INTERRUPTED, neutral_curve
from .._options import Options
from .._solve import Spectrum
from .._sorting import Sorting
from .._surface import Surface
from .curves import AT_CORNER, AT_EDGE, NOTES, Corner, Path, Piece, Spot, corner, cross
from .intercepts import Intercept, commonest_mode, intercepts
from .plane import Plane
from .sampled import interpolated
from .splines import Summit

_NEAR = 0.02  # of a step: well above the error of an outline
_SAME = 1e-7  # of a step: a hundred times the tolerance of the continuation
_SAFETY = 10  # on errors, before two points count as different
_INSIDE = 1e-3  # of a step of the curve: the tangent at an end is taken so far from it
_LONGEST = 0.15  # of the chart, for a step of the continuation
_ACROSS = np.linspace(-1, 1, 7)  # steps: the points of a row through an island


class Traced(Path):
    def __init__(self, curve: Curve, start: Intercept) -> None:
        places = (curve.alpha.real + 1j * curve.parameter).tolist()
        points = map(Spot, places, curve.omega.tolist(), curve.error.tolist())
        super().__init__(list(points), CLOSED in curve.stopped)
        self.curve, self.start = curve, start
        self.corners: list[Corner] = []

    def at(self, s: float, solve: bool = False) -> Spot:
        assert self.curve.between is not None
        return _spot(self.curve.between(self._within(s), solve))

    def tangent(self, s: float) -> complex:
        return super().tangent(self._within(s, _INSIDE))

    def _within(self, s: float, margin: float = 0) -> float:
        return s % self.last if self.closed else min(max(s, margin), self.last - margin)

    def foot(self, z: complex) -> Corner:
        """The nearest point, as exact as the source allows."""
        s = self.nearest(z)[0]
        for _ in range(2):
            s = self._within(s + ((z - self.at(s).z) / self.tangent(s)).real)
        return Corner(s, self.at(s, solve=True))

    def passes(self, z: complex, error: float) -> bool:
        """Whether a point is on this curve, and not on another close by."""
        if self.nearest(z)[1] > _NEAR + error:
            return False
        s, spot = self.foot(z)
        tangent = self.tangent(s)
        aside = abs(float(cross(tangent, z - spot.z))) / abs(tangent)
        beyond_end = abs(z - spot.z) > _NEAR / _SAFETY + error
        return not beyond_end and aside <= _SAME + _SAFETY * (error + spot.error)


def _spot(point: TrackPoint) -> Spot:
    return Spot(complex(point.alpha.real, point.parameter), point.omega, point.error)


def traced(
    plane: Plane, event: EventFunction, found: list[Intercept], summits: Iterable[Summit]
) -> Iterator[Piece]:
    search = _Search(plane, event, found)
    search.follow_intercepts()
    for summit in summits:
        if not summit.is_seen:
            for one in search.across(summit):
                search.follow(one)
    paths = search.paths
    for pair in combinations_with_replacement(paths, 2):
        _mark_corners(*pair)
    for path in paths:
        yield from search.pieces(path)
    # Where no curve can be traced, as from a source with kinks, its thresholds still show it.
    left = [one for one in search.refused if not any(p.passes(one.z, one.error) for p in paths)]
    yield from interpolated(plane, event, left, ())


class _Search:
    def __init__(self, plane: Plane, event: EventFunction, found: list[Intercept]) -> None:
        spectrum = plane.sorting.surface.spectrum
        assert spectrum.sampler is not None
        self.plane, self.event, self.found, self.sampler = plane, event, found, spectrum.sampler
        self.paths: list[Traced] = []
        self.refused: list[Intercept] = []
        self._solved: set[tuple[int, bool]] = set()
        self._visible = np.array([one.z for one in found if not one.hidden], complex)

    def follow_intercepts(self) -> None:
        """Solve along a line if the curves so far do not plainly explain its intercepts.

        The edges are always solved along, since a band that the points hide mostly reaches one.
        """
        plane = self.plane

        def awkward(one: Intercept) -> tuple[bool, bool, bool, float]:
            return one.hidden, plane.is_on_edge(one.z, _NEAR), one.vertical, one.error

        for one in sorted(self.found, key=awkward):
            if self._is_due(one, self.found):
                self._solve_along(
                    (plane.x if one.vertical else plane.y).nearest(one.across), one.vertical
                )
        for axis, vertical in ((plane.y, False), (plane.x, True)):
            for index in (0, axis.last):
                self._solve_along(index, vertical)

    def _solve_along(self, index: int, vertical: bool) -> None:
        if (index, vertical) not in self._solved:
            self._solved.add((index, vertical))
            exact = intercepts(self.plane, self.event, index, vertical, solve=True)
            for one in exact:
                if self._is_due(one, exact):
                    self.follow(one)

    def _is_due(self, one: Intercept, others: list[Intercept]) -> bool:
        """A hidden curve matters only beside a boundary, where it may cut off a corner."""
        ways, cell = self._visible - one.z, self.plane.cell(one.z)
        if one.hidden and not ((abs(ways.real) <= cell.real) & (abs(ways.imag) <= cell.imag)).any():
            return False
        crowded = any(
            other is not one
            and (other.vertical, other.across) == (one.vertical, one.across)
            and abs(other.z - one.z) <= 2 * _NEAR + one.error + other.error
            for other in others
        )
        return crowded or all(path.nearest(one.z)[1] > _NEAR + one.error for path in self.paths)

    def follow(self, one: Intercept) -> None:
        if any(path.passes(one.z, one.error) for path in self.paths):
            return
        plane, sorting = self.plane, self.plane.sorting
        moves = np.abs(sorting.values[..., one.modes[0]] - one.omega)
        curve = neutral_curve(
            self.sampler,
            "row",
            (0.0, float(plane.y.last)),
            (0.0, float(plane.x.last)),
            TrackPoint(one.z.imag, one.z.real, one.omega, one.error),
            self.event,
            omega_scale=float(np.nanmedian(moves)) or sorting.surface.scales.spread,
            window=sorting.surface.spectrum.target is not None,
            along_keyword=one.vertical,
            longest=_LONGEST,
        )
        if INTERRUPTED in curve.stopped:
            raise KeyboardInterrupt
        if len(curve.alpha) > 1:
            self.paths.append(Traced(curve, one))
        else:
            self.refused.append(one)

    def across(self, summit: Summit) -> list[Intercept]:
        """The thresholds on a short, new row through a summit."""
        row, whole = summit.z.imag, self.plane.sorting.surface.spectrum
        places = np.unique(
            np.clip(summit.z.real + self.plane.cell(summit.z).real * _ACROSS, 0, self.plane.x.last)
        )
        sampler = self.plane.sampler_along(1j * row, vertical=False)
        assert sampler is not None
        values = sampler.at(places).values
        if np.isnan(values).all():
            return []
        spectrum = Spectrum(places, values, probe=whole.probe, target=whole.target, sampler=sampler)
        rank = [summit.spline.omega(summit.z)]
        options = Options(start=summit.z.real, rank=rank, growth=self.event.growth)
        return [
            Intercept(
                one.alpha + 1j * row,
                one.omega,
                one.error,
                False,
                one.rising,
                (summit.mode,),
                hidden=True,
            )
            for one in thresholds(
                Sorting.of(Surface(spectrum, options), options), self.event.function
            )
        ]

    def pieces(self, path: Traced) -> Iterator[Piece]:
        """The stretches between corners on which no other mode is unstable."""
        cuts = sorted(
            (cut._replace(s=cut.s % path.last) if path.closed else cut for cut in path.corners),
            key=lambda cut: cut.s,
        )
        if path.closed and cuts:
            cuts.append(cuts[0]._replace(s=cuts[0].s + path.last))
        else:
            inner = [cut for cut in cuts if _SAME < cut.s < path.last - _SAME]
            cuts = [Corner(0, path.points[0]), *inner, Corner(path.last, path.points[-1])]
        spans = [(a, b) for a, b in pairwise(cuts) if b.s - a.s > _SAME]
        sure = not path.corners and not path.start.hidden
        shown = [sure or self._is_boundary(path, (a.s + b.s) / 2) for a, b in spans]
        if all(shown):
            spans, shown = [(Corner(0, path.points[0]), Corner(path.last, path.points[-1]))], [True]
        while path.closed and shown[0] and shown[-1] and len(shown) > 1:  # begin at a true corner
            first, last = (cut._replace(s=cut.s + path.last) for cut in spans.pop(0))
            spans, shown = [*spans, (first, last)], [*shown[1:], True]
        for is_shown, run in groupby(zip(shown, spans, strict=True), key=lambda entry: entry[0]):
            if is_shown:
                ends = [span for _, span in run]
                yield self._piece(path, ends[0][0], ends[-1][1])

    def _is_boundary(self, path: Traced, s: float) -> bool:
        """Whether all modes are stable on one side of a point, and no earlier curve has it."""
        spot, tangent = path.at(s, solve=True), path.tangent(s)
        aside = 1j * tangent / abs(tangent) * _SAFETY * (_SAME + spot.error)
        low, high = sorted(self._largest(spot.z + way * aside) for way in (-1, 1))
        earlier = self.paths[: self.paths.index(path)]
        # Another mode that grows does so on both sides alike.
        return low <= max(high / 2, 0) and not any(p.passes(spot.z, spot.error) for p in earlier)

    def _largest(self, z: complex) -> float:
        """The largest value of the event function among the followed modes."""
        sorting, point = self.plane.sorting, self.plane.nearest(z)
        values, known = self.sampler.values(z), sorting.surface.values[point]
        slots = np.flatnonzero(np.isfinite(known))
        old, new = scipy.optimize.linear_sum_assignment(np.abs(known[slots, None] - values))
        values = np.delete(values, new[~np.isin(slots[old], sorting.slots[point])])
        return float(np.fmax.reduce(self.event(z.real, values), initial=-np.inf))

    def _piece(self, path: Traced, first: Corner, last: Corner) -> Piece:
        def holds(z: complex, reach: float) -> bool:
            s, distance = path.nearest(z)
            laps = (s, s + path.last, s + 2 * path.last) if path.closed else (s,)
            return distance <= reach and any(first.s <= lap <= last.s for lap in laps)

        def end(cut: Corner, own: int) -> tuple[Spot, str]:
            if cut.spot is not path.points[own]:
                error = path.error_in_x(cut.s, cut.spot.error)
                return cut.spot._replace(error=error), AT_CORNER
            reason = path.curve.stopped[own]
            at_edge = reason in (AT_END, AT_BOUND)
            return cut.spot, CLOSED if path.closed else AT_EDGE if at_edge else reason

        steps = range(int(first.s + _SAME) + 1, int(np.ceil(last.s - _SAME)))
        (head, began), (tail, ended) = end(first, 0), end(last, -1)
        points = [head, *(path.points[k % path.last] for k in steps), tail]
        notes = {
            name: [spot for spot in map(_spot, getattr(path.curve, name)) if holds(spot.z, np.inf)]
            for name in NOTES
        }
        own = [one for one in self.found if not one.hidden and holds(one.z, _NEAR + one.error)]
        return Piece(points, (began, ended), commonest_mode(own or [path.start]), notes)


def _mark_corners(one: Traced, other: Traced) -> None:
    """Note where two curves cross, and where either ends on the other."""
    for s, t in one.crossings(other):
        if met := corner(one, s, other, t):
            one.corners.append(met[0])
            other.corners.append(met[1])
    for path, ending in ((one, other), (other, one)) if one is not other else ():
        for end, reason in zip(ending.points[:: ending.last], ending.curve.stopped, strict=True):
            inside = reason not in (AT_END, AT_BOUND, CLOSED)
            if inside and path.nearest(end.z)[1] <= _NEAR + end.error:
                s, spot = path.foot(end.z)
                error = spot.error + end.error + abs(spot.z - end.z)
                path.corners.append(Corner(s, spot._replace(error=error)))
