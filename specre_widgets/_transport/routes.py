"""Carrying the labels of the start to every point."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._match.links import accumulate, complete, follow, invert
from .._match.matching import Links, Matching
from .._types import Array, Complex, Index, Mask
from .fences import Fences
from .lifetimes import Likeness, join_lifetimes
from .tree import ABOVE, BELOW, LEFT, RIGHT, ROOT, TRANSPOSED, Point, Tree, comb, stretches


class Routes:
    """A matching prepared for transport. The labels along every line are worked out once, so
    that a new start only has to permute each line."""

    def __init__(self, matching: Matching, alpha: Complex, values: Complex) -> None:
        self.matching, self._alpha, self._values = matching, alpha, values
        # On a path, a repeated alpha with no link across it is a break, as a NaN is.
        self._broken = (alpha[:, 1:] == alpha[:, :-1]) & (len(alpha) == 1)
        self._broken[self._broken] = (matching.right.to[self._broken] < 0).all(axis=-1)
        self._holes = bool(np.isnan(alpha).any() or self._broken.any())
        self._lines: dict[bool, Index] = {}

    def carry(
        self,
        start: Point,
        vertical: bool,
        ranked: Callable[[Point], Index],
        modes: int | None,
        fences: Fences | None,
        likeness: Likeness,
    ) -> tuple[Index, Mask, Tree]:
        """The slot of each mode at each point, whether the step there is in doubt, and the tree.

        ``ranked`` gives the slots to follow at a root: the start, or the first point of a part
        that a break cuts off from it.
        """
        slots = ranked(start)
        steady = len(slots) > 0 and not self._modes_come_or_go
        if steady and fences is None and not self._holes:
            order, tree = self._comb(start, vertical, slots)
            return order, self._doubt(order, tree), tree
        order, tree = self._detour(start, vertical, ranked, fences)
        roots = [(r, c) for r, c in np.argwhere((tree.came == ROOT) & ~np.isnan(self._alpha))]
        seeds = {root: ranked(root) for root in roots}
        if steady and all(len(found) == len(slots) for found in seeds.values()):
            order = np.ascontiguousarray(order[..., : len(slots)])
            return order, self._doubt(order, tree), tree
        order, guessed = join_lifetimes(
            self.matching, self._alpha, self._values, tree, seeds, modes, fences, likeness
        )
        return order, self._doubt(order, tree) | guessed, tree

    def _labels(self, vertical: bool) -> Index:
        """``(lines, points, n)``: where each slot of a line's first point goes."""
        if vertical not in self._lines:
            to = self.matching.up.to.swapaxes(0, 1) if vertical else self.matching.right.to
            self._lines[vertical] = accumulate(complete(to))
        return self._lines[vertical]

    def _comb(self, start: Point, vertical: bool, slots: Index) -> tuple[Index, Tree]:
        line, place = start[::-1] if vertical else start
        along = self._labels(vertical)
        if len(along) == 1:
            trunk = slots[None]
        else:
            across = self._labels(not vertical)[place]
            trunk = across[:, invert(across[line])[slots]]
        order = follow(along, follow(invert(along[:, place]), trunk)[:, None])
        return _upright(order, comb(along.shape[:2], (line, place)).came, vertical)

    def _detour(
        self, start: Point, vertical: bool, ranked: Callable[[Point], Index], fences: Fences | None
    ) -> tuple[Index, Tree]:
        """Carry all slots, the ranked ones first, round holes and chosen cuts."""
        fences = fences or Fences.none(self._alpha.shape)
        layout = (self._alpha, start, self._broken, fences.right, fences.up, fences.free_cells)
        if vertical:
            barred = fences.up.T, fences.right.T, fences.free_cells.T
            layout = (self._alpha.T, start[::-1], np.zeros_like(barred[0]), *barred)
        along, across = self._labels(vertical), self._labels(not vertical)
        order = np.full(along.shape, -1, np.intp)
        came = np.full(along.shape[:2], ROOT, np.uint8)
        for stretch in stretches(*layout):
            line, entry = stretch.row, stretch.entry
            if stretch.side == ROOT:
                first = ranked((entry, line) if vertical else (line, entry))
                slots = np.concatenate([first, np.setdiff1d(np.arange(along.shape[-1]), first)])
            elif stretch.side in (BELOW, ABOVE):
                source = line + (1 if stretch.side == ABOVE else -1)
                slots = across[entry, line, across[entry, source].argsort()[order[source, entry]]]
            else:
                source = entry + (1 if stretch.side == RIGHT else -1)
                slots = along[line, entry, along[line, source].argsort()[order[line, source]]]
            span = slice(stretch.first, stretch.last + 1)
            order[line, span] = along[line, span][:, along[line, entry].argsort()[slots]]
            came[line, span] = LEFT
            came[line, stretch.first : entry], came[line, entry] = RIGHT, stretch.side
        return _upright(order, came, vertical)

    @cached_property
    def _modes_come_or_go(self) -> bool:
        """Whether any mode ends or begins between two points."""
        exists, there = ~np.isnan(self._values), ~np.isnan(self._alpha)
        for links, a, b, whole in (
            (self.matching.right, np.s_[:, :-1], np.s_[:, 1:], ~self._broken),
            (self.matching.up, np.s_[:-1], np.s_[1:], True),
        ):
            if (links.to < 0).any():
                count = (links.to >= 0).sum(axis=-1)
                short = count < np.maximum(exists[a].sum(axis=-1), exists[b].sum(axis=-1))
                if (short & there[a] & there[b] & whole).any():
                    return True
        return False

    @cached_property
    def _doubt_bits(self) -> tuple[tuple[Index, ...], Array]:
        """The points with a doubt, and for each slot there a bit for each side that it is on."""
        bits = np.zeros(self._values.shape, np.uint8)

        def mark(links: Links, here: Array, there: Array, ahead: int, behind: int) -> None:
            doubted = np.flatnonzero(links.doubt & (links.to >= 0))  # quicker than nonzero
            r, c, slot = np.unravel_index(doubted, links.to.shape)
            here[r, c, slot] |= 1 << ahead
            there[r, c, links.to[r, c, slot]] |= 1 << behind

        mark(self.matching.right, bits[:, :-1], bits[:, 1:], RIGHT, LEFT)
        mark(self.matching.up, bits[:-1], bits[1:], ABOVE, BELOW)
        flat = np.unique(np.flatnonzero(bits) // self._values.shape[-1])
        points = np.unravel_index(flat, self._alpha.shape)
        return points, bits[points]

    def _doubt(self, order: Index, tree: Tree) -> Mask:
        flags, (points, bits) = np.zeros(order.shape, bool), self._doubt_bits
        flags[points] = (follow(bits, order[points], 0) >> tree.came[points][:, None]) & 1
        return flags


def _upright(order: Index, came: Array, vertical: bool) -> tuple[Index, Tree]:
    if vertical:
        order, came = np.ascontiguousarray(order.swapaxes(0, 1)), TRANSPOSED[came.T.copy()]
    return order, Tree(came)
