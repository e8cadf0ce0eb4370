"""Cuts: the curves across which the labels disagree with the matching."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from .._grid import cell_centres, cell_sizes
from .._match.links import follow
from .._match.matching import Matching
from .._transport.tree import Point
from .._types import Complex, Index
from .records import Cut, DoubleRoot

# A cut steps from cell to cell, across the edge between them. Cells outside the grid are the rim.
_Step = tuple[Point, Point, complex]


def find_cuts(
    matching: Matching,
    z: Complex,
    values: Complex,
    order: Index,
    start: Point,
    roots: Sequence[DoubleRoot],
    same: float,
) -> list[Cut]:
    """One record for each stretch of a cut across which the same modes jump."""
    if len(z) == 1:
        return []
    steps: dict[tuple[int, ...], list[_Step]] = defaultdict(list)
    for to, here, there, (dr, dc) in (
        (matching.right.to, np.s_[:, :-1], np.s_[:, 1:], (1, 0)),
        (matching.up.to, np.s_[:-1], np.s_[1:], (0, 1)),
    ):
        continued = follow(to, order[here])
        r, c = np.nonzero((continued != order[there]).any(axis=-1))
        continued, labelled, w = continued[r, c], order[there][r, c], values[there][r, c]
        jumps = np.abs(follow(w, continued, np.nan) - follow(w, labelled, np.nan)) > same
        equal = continued[:, :, None] == labelled[:, None, :]
        becomes = np.where(jumps, np.where(equal.any(axis=2), equal.argmax(axis=2), -1), -2)
        middles = (z[here][r, c] + z[there][r, c]) / 2
        known: dict[bytes, list[tuple[int, ...]]] = {}
        for row, column, middle, change in zip(
            r.tolist(), c.tolist(), middles.tolist(), becomes, strict=True
        ):
            if (key := change.tobytes()) not in known:
                known[key] = _cycles(change.tolist())
            for modes in known[key]:
                steps[modes].append(((row - dr, column - dc), (row, column), middle))

    ends = _Ends(z, start, roots)
    return [
        Cut(ends.polyline(first, last, middles, modes), modes)
        for modes in sorted(steps)
        for first, last, middles in _chains(steps[modes])
    ]


def _cycles(becomes: list[int]) -> list[tuple[int, ...]]:
    """The groups of modes that jump into each other. -1: into one not followed; -2: no jump."""
    group = {mode: {mode} for mode, other in enumerate(becomes) if other != -2}
    for mode in list(group):
        if becomes[mode] in group:
            merged = group[mode] | group[becomes[mode]]
            group.update(dict.fromkeys(merged, merged))
    return sorted({tuple(sorted(modes)) for modes in group.values()})


def _chains(steps: list[_Step]) -> Iterator[tuple[Point, Point, list[complex]]]:
    """Join steps into lines that end where they stop or fork."""
    at: dict[Point, list[int]] = defaultdict(list)
    for k, (one, other, _) in enumerate(steps):
        at[one].append(k)
        at[other].append(k)
    unused = set(range(len(steps)))
    for first in sorted(at, key=lambda cell: (len(at[cell]) == 2, cell)):
        for k in at[first]:
            cell, middles = first, []
            while k in unused:
                unused.remove(k)
                one, other, middle = steps[k]
                middles.append(middle)
                cell = other if cell == one else one
                if len(at[cell]) == 2:
                    k = sum(at[cell]) - k
            if middles:
                yield first, cell, middles


class _Ends:
    """Turns a line to run away from the start, and ties its ends to their branch points."""

    def __init__(self, z: Complex, start: Point, roots: Sequence[DoubleRoot]) -> None:
        self._z, self._start = z, start
        self._roots = [root for root in roots if root.order > 1]
        self._places = np.array([root.alpha for root in self._roots], complex)

    def polyline(
        self, first: Point, last: Point, middles: list[complex], modes: tuple[int, ...]
    ) -> Complex:
        head, tail = self._point(first, modes), self._point(last, modes)
        points = np.array([*head, *middles, *tail])
        if (not head, self._distance(first)) > (not tail, self._distance(last)):
            points = points[::-1].copy()
        points.flags.writeable = False
        return points

    def _distance(self, cell: Point) -> float:
        return abs(cell[0] + 0.5 - self._start[0]) + abs(cell[1] + 0.5 - self._start[1])

    def _point(self, cell: Point, modes: tuple[int, ...]) -> list[complex]:
        """The branch point in a cell, or else its centre; nothing for the rim."""
        r, c = cell
        corners = self._z[r : r + 2, c : c + 2]
        if min(cell) < 0 or corners.shape != (2, 2) or np.isnan(corners).any():
            return []
        centre = complex(cell_centres(corners)[0, 0])
        distance = np.abs(self._places - centre)
        near = np.flatnonzero(distance <= 0.75 * cell_sizes(corners)[0, 0])
        mine = [k for k in near if set(self._roots[k].modes) & set(modes)]
        return [self._roots[min(mine, key=lambda k: distance[k])].alpha if mine else centre]
