"""The boundaries of samples: the intercepts, joined cell by cell."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import scipy

from .._answers.event import EventFunction
from .curves import AT_CORNER, AT_EDGE, End, Piece, Spot, corner
from .intercepts import Intercept, commonest_mode
from .plane import Plane
from .polyline import Polyline
from .splines import Summit, sharpened

_LOST = "The samples show no more of it."
_ON_POINT = (
    1e-9,
    1e-2,
)  # of a step: within its error, held to this range, an intercept is on a point
_TOO_CLOSE = 0.05  # of a step: a chord this short has too little direction to interpolate by
_VAGUE = 100  # times the error of the better intercepts of its curve
_BEYOND = 3  # hidden intercepts past a corner, so that it is interpolated and not extrapolated
_ON_SHORE = 1e-2  # of a step, beside the errors


def interpolated(
    plane: Plane, event: EventFunction, found: list[Intercept], summits: Iterable[Summit]
) -> Iterator[Piece]:
    visible, shores = [one for one in found if not one.hidden], list[Polyline]()
    pieces = []
    for summit in summits:
        shore = summit.shore()
        if shore and not any(_is_on(other, shore.points[0]) for other in shores):
            shores.append(shore)
            visible = [one for one in visible if not _is_on(shore, _spot(one))]
            pieces.append(shore.ring(summit.mode))
    for chain, closed in _chains(_successors(plane, visible)):
        pieces += _pieces(plane, _thinned([visible[k] for k in chain], closed), closed, found)
    return (sharpened(plane, event, piece) for piece in pieces)


def _spot(one: Intercept) -> Spot:
    return Spot(one.z, one.omega, one.error)


def _is_on(shore: Polyline, spot: Spot) -> bool:
    return bool(shore.nearest(spot.z)[1] <= _ON_SHORE + spot.error + shore.errors.max())


def _slack(one: Intercept) -> float:
    return min(max(one.error, _ON_POINT[0]), _ON_POINT[1])


def _cells(plane: Plane, one: Intercept, way: int) -> list[tuple[int, int]]:
    """The cell that a curve goes on into (``way`` 1) or comes from (-1); two at a grid point."""
    along, across = (plane.y, plane.x) if one.vertical else (plane.x, plane.y)
    side = across.nearest(one.across) - (way * (one.heading.real + one.heading.imag) < 0)
    slack = _slack(one)
    steps = set(along.places.searchsorted([one.along - slack, one.along + slack]) - 1)
    return [
        (step, side) if one.vertical else (side, step)
        for step in steps
        if 0 <= step < along.last and 0 <= side < across.last
    ]


def _successors(plane: Plane, found: list[Intercept]) -> list[int]:
    """For each intercept the next along its curve, or -1: as many links as can be, and short ones.

    A curve leaves a cell by the side that it came in only if it must, so a narrow band goes on.
    """
    count, leaving = len(found), defaultdict(list)
    if not count:
        return []
    for k, one in enumerate(found):
        for cell in _cells(plane, one, -1):
            leaving[cell].append(k)
    turning_back = 2.0 * (plane.x.last + plane.y.last)
    costs = {(k, count + k): 4 * turning_back for k in range(count)}  # of having no successor
    for k, one in enumerate(found):
        for cell in _cells(plane, one, 1):
            for j in leaving[cell]:
                same_line = (one.vertical, one.across) == (found[j].vertical, found[j].across)
                apart = abs(found[j].z - one.z)
                # A row and a column that meet the curve at their common point would form a loop.
                if not (
                    one.vertical > found[j].vertical and apart <= _slack(one) + _slack(found[j])
                ):
                    costs[k, j] = 1 + apart + turning_back * same_line
    tails, heads = np.array(list(costs), np.int32).T
    graph = scipy.sparse.csr_array((list(costs.values()), (tails, heads)), shape=(count, 2 * count))
    return [
        j if j < count else -1
        for j in scipy.sparse.csgraph.min_weight_full_bipartite_matching(graph)[1].tolist()
    ]


def _chains(successors: list[int]) -> Iterator[tuple[list[int], bool]]:
    """The open chains, and then the closed ones."""
    left = set(range(len(successors)))
    for first in [*sorted(left - set(successors)), *sorted(left)]:
        chain, k = [], first
        while k in left:
            left.remove(k)
            chain.append(k)
            k = successors[k]
        if chain:
            yield chain, k == first and len(chain) > 2  # two may be a band that one line shows


def _thinned(chain: list[Intercept], closed: bool) -> list[Intercept]:
    """Without those that would only spoil the line: the vague ones, and all but the better known
    of a row's and a column's beside their common point."""
    good = float(np.quantile([one.error for one in chain], 0.25))
    ends = () if closed else (chain[0], chain[-1])
    chain = [one for one in chain if one.error <= max(_TOO_CLOSE, _VAGUE * good) or one in ends]

    def crowd(one: Intercept, other: Intercept) -> bool:
        return one.vertical != other.vertical and abs(one.z - other.z) < _TOO_CLOSE

    kept = chain[:1]
    for one in chain[1:]:
        if crowd(kept[-1], one):
            kept[-1] = min(kept[-1], one, key=lambda each: each.error)
        else:
            kept.append(one)
    return kept[:-1] if closed and len(kept) > 2 and crowd(kept[-1], kept[0]) else kept


def _changes(plane: Plane, chain: list[Intercept], closed: bool) -> list[int]:
    """Where a new mode begins, or a conjugate pair gives way to one real root or the reverse."""
    count, laps = len(chain), 2 * chain if closed else chain
    common, found = set(chain[0].modes), []
    for k, one in enumerate(laps):
        common = plane.renumbered(common, laps[max(k - 1, 0)].point, one.point) & set(one.modes)
        copies = [each.copies for each in (laps + chain[:1] * closed)[max(k - 2, 0) : k + 2]]
        parts = len(copies) == 4 and copies[0] == copies[1] != copies[2] == copies[3]
        if parts or not common:
            common = set(one.modes)
            found.append(k - count * closed)  # the first lap only learns the mode at the start
    return [k for k in found if k >= 0]


def _pieces(
    plane: Plane, chain: list[Intercept], closed: bool, found: list[Intercept]
) -> Iterator[Piece]:
    """Split a chain where the mode changes, and extend both sides to their corner."""
    cell, changes = max(abs(plane.cell(one.z)) for one in chain), _changes(plane, chain, closed)
    if closed and not changes and len(chain) > 1:
        chain = [*chain, chain[0]]
        ring = Polyline([*map(_spot, chain)], True, cell)
        yield ring.ring(commonest_mode(chain), [not one.vertical for one in chain])
        return
    closed &= bool(changes)
    bounds = [*changes, changes[0] + len(chain)] if closed else [0, *changes, len(chain)]
    runs = [_Run(plane, (2 * chain)[a:b], found, cell) for a, b in pairwise(bounds)]
    for k in range(not closed, len(runs)):
        runs[k - 1].meet(runs[k])
    for run in runs:
        yield run.line.piece(run.first, run.last, run.mode, run.on_rows)


class _Run:
    """Intercepts of one mode, within its neutral curve: that goes on, hidden, beyond a corner."""

    def __init__(
        self, plane: Plane, run: list[Intercept], found: list[Intercept], cell: float
    ) -> None:
        self.mode = commonest_mode(run)
        copies = run[len(run) // 2].copies
        hidden = [e for e in found if e.hidden and self.mode in e.modes and e.copies == copies]
        both = [*run, *hidden]
        onward = dict(enumerate(_successors(plane, both) if hidden else ()))
        back = {head: tail for tail, head in onward.items()}
        before, after = (
            _thinned([both[end], *(both[k] for k in _beyond(links, end, len(run)))], False)[1:]
            for links, end in ((back, 0), (onward, len(run) - 1))
        )
        whole = [*before[::-1], *run, *(one for one in after if one not in before)]
        self.line = Polyline([*map(_spot, whole)], False, cell)
        self.on_rows = [not one.vertical for one in whole]
        self.first = self._end(plane, len(before), -1)
        self.last = self._end(plane, len(before) + len(run) - 1, 1)

    def _end(self, plane: Plane, k: int, way: int) -> End:
        line, spot = self.line, self.line.points[k]
        if plane.is_on_edge(spot.z, spot.error):
            return End(k, spot, AT_EDGE)
        # Neither a row nor a column has a threshold at its very end, in a corner of the chart.
        x, y = plane.x.last, plane.y.last
        tip = min((0j, x + 0j, 1j * y, x + 1j * y), key=lambda tip: abs(tip - spot.z))
        if line.last and abs(tip - spot.z) <= line.cell * (1 + _TOO_CLOSE):
            s = k + ((tip - spot.z) / line.tangent(k + way / 2)).real
            there = line.at(s)
            if way * (s - k) > 0 and abs(there.z - tip) <= min(
                there.error + _ON_POINT[0], _TOO_CLOSE
            ):
                return End(s, there._replace(z=tip, error=2 * there.error), AT_EDGE)
        return End(k, spot, _LOST)

    def meet(self, other: "_Run") -> None:
        """End both at their corner. If the curves do not show it, it is halfway between them."""
        end, start, cell = self.last, other.first, self.line.cell
        crossings = self.line.crossings(other.line) or [(end.s, start.s)]
        s, t = min(crossings, key=lambda at: abs(at[0] - end.s) + abs(at[1] - start.s))
        met = corner(self.line, s, other.line, t)
        if met and max(abs(met[0].spot.z - each.spot.z) for each in (end, start)) <= cell:
            ends = [(s, spot._replace(error=min(spot.error, 2 * cell))) for s, spot in met]
        else:
            middle = (end.spot.z + start.spot.z) / 2
            ends = [
                (e.s + way / 2, Spot(middle, e.spot.omega, cell))
                for e, way in ((end, 1), (start, -1))
            ]
        self.last, other.first = (End(s, spot, AT_CORNER) for s, spot in ends)


def _beyond(links: dict[int, int], k: int, visible: int) -> Iterator[int]:
    """The next few intercepts, for as long as they are not among the first, visible ones."""
    for _ in range(_BEYOND):
        if (k := links.get(k, -1)) < visible:
            return
        yield k
