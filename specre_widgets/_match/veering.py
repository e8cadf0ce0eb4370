"""Passing avoided crossings as crossings, for ``gap=`` and ``follow="shape"``.

A fine sweep follows each eigenvalue round the bend, and a coarse one steps over it. To give one
answer for both, each dip in the distance of two modes is judged from its *flanks*, the places on
either side at which the two are well apart again, however many steps away those are.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._types import Complex, Index, Mask, Real
from .chain import Chain, Fit
from .eigenpairs import Eigenpairs
from .knots import find_knots, mode_slots, untie
from .matching import Reason
from .nodes import narrowest
from .rule import MARGIN, accepts, odds_against, rejects
from .table import blocks, pick
from .turning import basis_turns, odds_while_turning

_FLANK = 3.0  # at this many gaps apart, the shapes of a veering pair are within 10 degrees of pure
_RISE = 2**0.5  # a flank that the line cuts short must get this far: half the turn
# The powers of the distance at which a pair may part, up to the flanks and beyond. A hyperbola has
# 1 and 1, and a parabola 4/3 and 5/3.
_STRAIGHT = (7 / 6, 4 / 3)
_SAME_WAY = 0.5  # the cosine of the flanks; a line through a branch point has 0
_ONE_OF_TWO = 1.5  # the misfit of a pair of which one mode at least is recognised
_OF_PAIRS = [Reason.UNRESOLVED, Reason.MIXED, Reason.UNKNOWN]
_NEIGHBOURS = 6  # the nearest modes that each may veer with
_ROUNDS = 200


class _Flank(NamedTuple):
    node: Index
    pair: Index
    d: Complex


def pass_veerings(chain: Chain, source: Eigenpairs, gap: float, by_shape: bool) -> Chain:
    """A fork of the chain with the veerings narrower than ``gap`` passed, or all ``by_shape``."""
    chain = chain.fork()
    narrow = (chain.hidden < gap) | ((chain.fit == Fit.CLEAR) & by_shape)
    chain.reason[(chain.reason == Reason.UNRESOLVED) & narrow] = Reason.PASSED
    limit = np.inf if by_shape else gap
    nodes = np.flatnonzero(chain.live | np.roll(chain.live, 1))
    done: set[tuple[int, ...]] = set()
    knots = []
    for passes in range(_ROUNDS):
        node, pair = _closest(chain, nodes, limit)
        dips = _Dips(chain, node, pair, limit)
        odds = dips.odds(source)
        if not passes:
            knots = list(dips.knots())
        dips.settle(accepts(odds))
        if not dips.exchange(odds > 1, done):
            break
        nodes = np.intersect1d(nodes, node[:, None] + np.arange(-1, 2))
    for first, last, slots in knots:
        if not untie(chain, source, first, last, slots, limit):
            dips.turning |= dips.real & (dips.edge >= first) & (dips.edge < last)
    dips.doubt(odds)
    return chain


def _closest(chain: Chain, nodes: Index, limit: float) -> tuple[Index, Index]:
    """The nodes at which a wanted pair is closer than at those beside, and maybe within limit."""
    found = [np.zeros((3, 0), np.intp)]
    for part in blocks(len(nodes), chain.n**2):
        node = nodes[part]
        w = chain.track(node, chain.slots(len(node)), 1, 1)[1]
        reach = np.fmax.reduce(np.abs(np.diff(w, axis=0)), axis=(0, 2))
        near = chain.gap[node].min(axis=1) - 2 * reach < limit
        node, w = node[near], w[:, near]
        before, here, after = np.abs(w[..., None] - w[..., None, :])
        rise = np.fmax(before, after) - here
        dip = ~(before < here) & ~(after <= here) & (here - rise < limit)
        dip &= here <= np.fmin(np.sort(here, axis=2)[..., [min(_NEIGHBOURS, chain.n - 1)]], np.inf)
        dip &= chain.wanted[node, :-1, None] & (here + rise > chain.same(node, w[1])[..., None])
        k, i, j = np.nonzero(np.triu(dip | dip.mT))
        found.append(np.stack([node[k], i, j]))
    node, *slots = np.concatenate(found, axis=1)
    return node, np.stack(slots, axis=1)


class _Dips:
    """The dips narrower than ``limit`` at some nodes, each on the edge that holds its bottom."""

    def __init__(self, chain: Chain, node: Index, pair: Index, limit: float) -> None:
        self.chain, self.limit = chain, limit
        edges = np.stack([chain.neighbour[1, node], np.where(chain.live[node], node, -1)])
        pairs = np.stack([pick(chain.back, node[:, None], pair), pair])
        linked = (edges >= 0) & (pick(chain.ahead, edges[..., None], pairs) >= 0).all(axis=2)
        width, share = np.full((2, *edges.shape), np.inf)
        width[linked], share[linked] = narrowest(chain, edges[linked], pairs[linked])
        # Shapes that are mixed at the node put it inside the gap, whatever D makes of the values.
        mixed = (chain.fit[edges[..., None], pairs] == Fit.COUPLED).all(axis=2).any(axis=0)
        inside = mixed * np.abs(self._apart(node, pair)) / _RISE
        best = width.argmin(axis=0), np.arange(len(node))
        width = np.maximum(width, inside)
        keep = width[best] < limit
        edge, pair, width, share = (table[best][keep] for table in (edges, pairs, width, share))
        self.edge, self.pair = edge, pair
        self.centre = chain.alpha[edge] + share * (chain.alpha[edge + 1] - chain.alpha[edge])
        self.resolution = chain.resolution(edge, chain.values[edge, pair[:, 0]])
        self.width = np.maximum(width, self.resolution)
        ends = (edge, pair), chain.move(0, edge, pair)
        self.inner = self._climb([_Flank(a, b, self._apart(a, b)) for a, b in ends], _RISE)
        self.flanks = self._climb(self.inner, _FLANK)
        heights = np.abs([flank.d for flank in self.flanks]) / self.width
        self.real: Mask = np.hypot(*heights) <= heights.prod(axis=0)
        """Whether a veering with these flanks would turn its shapes by 45 degrees: a trade."""
        self.deep: Mask = (heights.min(axis=0) >= _RISE) & (heights.max(axis=0) >= _FLANK)
        self.turning: Mask = np.zeros(len(edge), bool)
        """Whether the basis turns much between the flanks. `odds` finds that out."""

    def _apart(self, node: Index, pair: Index) -> Complex:
        w = pick(self.chain.values, node[:, None], pair)
        return np.asarray(w[:, 0] - w[:, 1])

    def _climb(self, starts: list[_Flank], widths: Real | float) -> list[_Flank]:
        """Go out both ways until a pair is so many widths apart, or else to where it is farthest.

        The way ends at a deeper dip, or where the pair is back at the bottom or changes places.
        """
        found, goal = [], widths * self.width
        for direction, (node, pair, d) in zip((1, 0), starts, strict=True):
            top, at = _Flank(node.copy(), pair.copy(), d.copy()), np.arange(len(node))
            while len(at):
                going = np.abs(top.d[at]) < goal[at]
                at, (node, pair) = at[going], self.chain.move(direction, node[going], pair[going])
                d, height = self._apart(node, pair), np.abs(top.d[at])
                going = np.abs(d) + 2 * self.resolution[at] >= self.width[at]
                at_bottom = height < _FLANK * self.width[at]
                going &= at_bottom | ((d * top.d[at].conj()).real > 0)
                higher = going & (np.abs(d) > height)
                for table, new in zip(top, (node, pair, d), strict=True):
                    table[at[higher]] = new[higher]
                at, node, pair = at[going], node[going], pair[going]
            found.append(top)
        return found

    def odds(self, source: Eigenpairs) -> Real:
        """The odds that each pair has traded places between its flanks, and should be exchanged."""
        if self.limit == np.inf:
            return self._by_shape(source, self.real)
        odds = self._by_shape(source, self.deep & (source.size > 0))
        return np.where(self.deep & (odds == 1), self._by_value(), odds)

    def _by_shape(self, source: Eigenpairs, among: Mask) -> Real:
        odds, items = np.ones(len(among)), np.flatnonzero(among)
        for part in blocks(len(items), self.chain.n * source.size):
            at = items[part]
            before, after = (_Flank(f.node[at], f.pair[at], f.d[at]) for f in self.flanks)
            pairs = np.stack([before.pair, after.pair])
            misfit = np.abs(1 - source.overlap(self.chain, before.node, after.node, pairs)[0].table)
            kept, traded = misfit[:, 0, 0] + misfit[:, 1, 1], misfit[:, 0, 1] + misfit[:, 1, 0]
            known = np.minimum(kept, traded) < _ONE_OF_TWO
            odds[at] = np.where(known, odds_against(kept, traded), 1)
            self.turning[at] = basis_turns(self.chain, source, before[:2], after[:2])
            if len(at := at[self.turning[at]]):
                odds[at] = self._while_turning(source, at, odds[at])
        return odds

    def _while_turning(self, source: Eigenpairs, at: Index, of_flanks: Real) -> Real:
        """The odds from the rate at which the shapes turn. The flanks can only confirm those."""
        bottom, flanks = (self.edge[at], self.pair[at]), np.array([f.node[at] for f in self.flanks])
        odds = odds_while_turning(self.chain, source, bottom, flanks, self.width[at])
        odds[~self.deep[at]] /= MARGIN  # a shallow veering is much like an unsteady turn
        confirmed = np.where(odds > 1, rejects(of_flanks), accepts(of_flanks))
        return np.where(confirmed, of_flanks, odds)

    def knots(self) -> Iterator[tuple[int, int, Index]]:
        """The knots of those dips whose flanks can be compared."""
        at = (self.real | (self.limit < np.inf)) & ~self.turning
        ends = (flank.node[at] for flank in self.flanks)
        return find_knots(self.chain, self.edge[at], self.pair[at], *ends)

    def doubt(self, odds: Real) -> None:
        """Flag the dips at which a veering cannot be told from the turning of the basis."""
        at = self.turning & ~accepts(odds)
        link = self.edge[at, None], self.pair[at]
        self.chain.reason[link] = np.maximum(self.chain.reason[link], Reason.MIXED)
        self.chain.odds[link] = odds[at, None]

    def _by_value(self) -> Real:
        """A veering pair comes in along a straight line and goes back the way it came.

        Its difference is a hyperbola, where that of a pair which merely comes near is a parabola.
        """
        height = np.maximum(np.abs([flank.d for flank in self.flanks]).max(axis=0), self.limit)
        outer = self._climb(self.flanks, _FLANK * height / self.width)
        stages = [self.inner, self.flanks, outer]
        d = np.abs([[flank.d for flank in stage] for stage in stages])
        run = np.abs(self.chain.alpha[[[flank.node for flank in s] for s in stages]] - self.centre)
        rise = np.sqrt(np.maximum(d**2 - self.width**2, 0))
        rise, run = (np.diff(np.log(x + 1e-300).sum(axis=1), axis=0) for x in (rise, run))
        near, far = rise <= np.array(_STRAIGHT)[:, None] * run
        straight = far & (near | (self.width < MARGIN * self.resolution))
        cosine = np.cos(np.angle(outer[0].d * outer[1].d.conj())) * straight
        return np.select([cosine > _SAME_WAY, cosine < -_SAME_WAY], [np.inf, 0], 1.0)

    def settle(self, sure: Mask) -> None:
        """Lift the doubt between two modes that their flanks show to cross as they are linked.

        Under ``gap`` that holds only for the steps on which the pair is seen to be within it.
        """
        chain = self.chain
        for direction, flank in zip((1, 0), self.flanks, strict=True):
            edge, pair, end = self.edge[sure], self.pair[sure], flank.node[sure]
            while len(edge):
                link = edge[:, None], pair
                d = np.abs([self._apart(edge, pair), self._apart(*chain.move(0, edge, pair))])
                ours = chain.rival[link] == pair[:, ::-1]
                ours &= (d.min(axis=0) < self.limit)[:, None] & np.isin(
                    chain.reason[link], _OF_PAIRS
                )
                chain.reason[link] = np.where(ours, Reason.PASSED, chain.reason[link])
                chain.repeated[link] = False
                edge, pair = chain.move(direction, edge, pair)
                going = (edge >= end) if direction else (edge >= 0) & (edge < end)
                edge, pair, end = edge[going], pair[going], end[going]

    def exchange(self, among: Mask, done: set[tuple[int, ...]]) -> bool:
        """Exchange the links at these dips, but none that is ``done``. Returns whether any was.

        Veerings that share a mode and overlap are passed one at a time, the narrowest first.
        """
        chain, count, items = self.chain, len(done), np.flatnonzero(among)
        if not len(items):
            return False
        slots = mode_slots(chain)
        busy: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for k in items[np.argsort(self.width[items], kind="stable")].tolist():
            edge, (i, j) = int(self.edge[k]), sorted(self.pair[k].tolist())
            modes = np.flatnonzero((slots[edge] == i) | (slots[edge] == j)).tolist()
            span = self.flanks[0].node[k], self.flanks[1].node[k]
            # A narrower dip between its flanks may be what made them look exchanged.
            waits = any(a < span[1] and span[0] < b for mode in modes for a, b in busy[mode])
            links = (edge, i, j, *chain.ahead[edge, [i, j]].tolist())
            if links in done:
                continue
            for mode in modes:
                busy[mode].append(span)
            if not waits:
                done.add(links)
                chain.exchange(edge, i, j)
                chain.reason[edge, [i, j]] = max(*chain.reason[edge, [i, j]], Reason.PASSED)
        return len(done) > count
