"""The sheets over a grid, between its points.

A cell is the region nearest to a point, and a column one of that point's slots. So a mode jumps
only half way between two points whose labels disagree, where its cut is drawn.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._match.links import follow, invert
from .._match.matching import Matching
from .._types import Array, Complex, Index, Real
from .choice import Offers, Windows
from .cover import Cover, nearest_order
from .models import Local

# The side of each patch that is tried, and how many of its rows and columns lie before the point.
_PATCHES = (5, 2, 2), (7, 3, 3), (3, 1, 1), (4, 0, 0), (4, 0, 3), (4, 3, 0), (4, 3, 3)
_STRIDE = 0.3  # of the way to where two roots would meet, if they went straight on
_LEAST_STRIDE = 1e-3  # of the way from the point: through a branch point, either side will do


class GridCover(Cover):
    def __init__(
        self, alpha: Complex, values: Complex, links: Matching, noise: Real, exact: bool = False
    ) -> None:
        super().__init__(alpha.size, values.shape[2], exact)
        self.alpha, self.values, self.noise, self._links = alpha, values, noise, links

    @cached_property
    def _moves(self) -> dict[tuple[int, int], Index]:
        """For each way, the slot that each slot of a point has at the next point."""
        right, up, n = self._links.right.to, self._links.up.to, (0, 0)
        return {
            (0, 1): np.pad(right, (n, (0, 1), n), constant_values=-1),
            (0, -1): np.pad(invert(right), (n, (1, 0), n), constant_values=-1),
            (1, 0): np.pad(up, ((0, 1), n, n), constant_values=-1),
            (-1, 0): np.pad(invert(up), ((1, 0), n, n), constant_values=-1),
        }

    @cached_property
    def motion(self) -> Real:
        """How far each value moves to the next point along a row, plus that along a column."""
        moves = [
            np.abs(follow(np.roll(self.values, np.negative(way), (0, 1)), to, np.nan) - self.values)
            for way, to in self._moves.items()
        ]
        return np.asarray(np.nan_to_num(np.fmax(*moves[:2])) + np.nan_to_num(np.fmax(*moves[2:])))

    def _offers(self, cell: Index, column: Index, unsettled: Callable[[], Index]) -> Offers:
        for side, *before in _PATCHES:
            items = unsettled()
            if not len(items):
                return
            points, rows = np.unique(cell[items], return_inverse=True)
            windows = self._windows(points, side, before)
            usable = ~np.isnan(windows.values[rows, :, column[items]]).any(axis=1)
            kept, rows = np.unique(rows[usable], return_inverse=True)
            if len(kept):
                yield windows.take(kept), items[usable], rows

    def _windows(self, points: Index, side: int, before: list[int]) -> Windows:
        shape = np.array(self.alpha.shape)
        at, sides = np.column_stack(np.divmod(points, shape[1])), np.minimum(side, shape)
        corner = np.clip(at - before, 0, shape - sides)
        goal = corner[:, None] + np.indices(sides.tolist()).reshape(2, -1).T
        here = np.repeat(at[:, None], goal.shape[1], axis=1)
        slots = np.tile(np.arange(self._n), (*goal.shape[:2], 1))
        for way, links in self._moves.items():  # along the row, and then along the columns
            while (due := (goal - here) @ way > 0).any():
                slots[due] = follow(links[tuple(here[due].T)], slots[due])
                here[due] += way
        row, column = goal[..., 0], goal[..., 1]
        own = ((at - corner) @ [sides[1], 1])[:, None]
        diagonal = np.clip(at[:, None] + [[1, 1], [1, -1], [-1, 1], [-1, -1]], 0, shape - 1)
        centre = self.alpha[tuple(at.T)][:, None]
        corners = self.alpha[diagonal[..., 0], diagonal[..., 1]]
        return Windows(
            self.alpha[row, column],
            follow(self.values[row, column], slots, np.nan),
            np.nan_to_num(follow(self.noise[row, column], slots, 0).max(axis=1)),
            np.repeat(own, 2, axis=1),
            np.where(np.isnan(corners), centre, (centre + corners) / 2),
        )

    def _sheet(
        self, local: Local, every: Complex, which: Index, cell: Index, column: Index, alpha: Array
    ) -> Index:
        """Follow the roots from the cell's point, in strides over which no two can be confused."""
        models, origin = self._models[every.shape[1]], self.alpha.ravel()[cell]
        there = Local(models, which, origin)
        roots, way = there.roots(), alpha - origin
        own = there.w(self.values.reshape(-1, self._n)[cell, column])
        sheet = np.abs(roots - own[:, None]).argmin(axis=1)
        share, moving = np.zeros(len(cell)), np.arange(len(cell))
        while len(moving):
            w, own = roots[moving], sheet[moving, None]
            slopes = there.slopes(w) * way[moving, None]
            gap, closing = (np.abs(x - np.take_along_axis(x, own, axis=1)) for x in (w, slopes))
            with np.errstate(all="ignore"):
                stride = _STRIDE * np.fmin.reduce(gap / closing, axis=1)
            share[moving] = np.minimum(share[moving] + np.fmax(stride, _LEAST_STRIDE), 1)
            moving = moving[share[moving] < 1]
            if len(moving):
                there = Local(models, which[moving], (origin + share * way)[moving])
                ahead = there.roots()
                order = nearest_order(roots[moving], ahead)
                roots[moving] = np.take_along_axis(ahead, order, axis=1)
        return np.asarray(nearest_order(roots, every)[np.arange(len(cell)), sheet])
