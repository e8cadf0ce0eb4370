"""The evidence of the mode shapes: a mode keeps its shape over a step, or mixes with another.

The *misfit* of a link is |1 - overlap|. The *leak* of two modes is the overlap of each with the
other's continuation: the squared sine of the angle theta by which their shapes turn into each
other. If their difference goes from d0 to d1 meanwhile, they are the modes of a 2 x 2 matrix that
is linear over the step and has the gap ``|d0 d1| sin(2 theta) / |d1 - d0|``. So modes that do not
leak at all cross.
"""

import numpy as np

from .._types import Array, Index, Mask, Real
from .chain import Chain, Fit
from .eigenpairs import Eigenpairs
from .links import complete, follow, invert
from .matching import Reason
from .nearest import assign
from .rule import MARGIN, accepts, odds_against, rejects
from .screen import ROOM, Motion
from .table import blocks, pick, plain, ratio

_STILL = 1e-6  # the misfit of shapes that agree to three digits; below it they are the same
_HABIT = 3.0  # shapes must fit this much better to overturn the link that the values suggest
_BATCH = 16  # shapes that cost a solve are asked for in larger blocks, which threads can share
_HALF = 0.5  # a shape that has changed by more than this is another one


def consult(chain: Chain, source: Eigenpairs, edges: Index) -> None:
    """Link these edges by their shapes, and note how well those settle each link."""
    width = chain.n * max(chain.n, source.size) // (2 if source.at_hand else _BATCH)
    for part in blocks(len(edges), width):
        _Steps(chain, source, edges[part]).note()
    nodes = np.union1d(edges, edges + 1)
    nodes = nodes[(chain.fit[nodes, 0] > Fit.UNASKED) & (chain.fit[nodes - 1, 0] > Fit.UNASKED)]
    nodes = nodes[(chain.gap[nodes] <= chain.same(nodes, chain.values[nodes])).any(axis=1)]
    for part in blocks(len(nodes), width):
        _link_through(chain, source, nodes[part])


def reshaped(chain: Chain, source: Eigenpairs) -> Index:
    """The edges on which some mode changes its shape much, however smooth its value is."""
    edges = np.flatnonzero(chain.live)
    found = np.zeros(len(edges), bool)
    for part in blocks(len(edges), chain.n * source.size):
        here, there = (source.shapes(chain, edges[part] + end) for end in (0, 1))
        there = np.take_along_axis(there, complete(chain.ahead[edges[part], :-1])[:, None], axis=2)
        change = 1 - np.abs((here.conj() * there).sum(axis=1)) ** 2
        found[part] = (~accepts(change) & here.any(axis=1)).any(axis=1)
    return edges[found]


class _Steps:
    """The shapes at both ends of some edges. Tables are ``(edges, n)`` or ``(edges, n, n)``."""

    def __init__(self, chain: Chain, source: Eigenpairs, edges: Index) -> None:
        self.chain, self.edges, self.size = chain, edges, source.size
        self.item, self.slot = np.arange(len(edges))[:, None], np.arange(chain.n)
        self.a, self.b = plain(chain.values[np.stack([edges, edges + 1]), :-1])
        self.same = _equal(chain, edges, self.a), _equal(chain, edges + 1, self.b)
        self.overlap, self.given = source.overlap(chain, edges, edges + 1)
        self.overlap.align(*self.same)
        self.table = self.overlap.table

        guessed = complete(chain.ahead[edges, :-1].astype(np.intp))
        self.score = _misfit(self.table) * self._remoteness(guessed)
        cost = np.log(self.score / np.clip(np.abs(self.table), MARGIN**-2, 1))
        cost[self.item, self.slot, guessed] -= np.log(_HABIT)
        self._link(assign(cost))

    def _remoteness(self, to: Index) -> Real:
        """How far beyond reach each link is. Shapes need only tell apart the modes within it."""
        motion = Motion(self.chain, self.edges)
        reach = np.fmax(motion.reach, motion.tiny[:, None])
        both = ROOM * (reach[:, :, None] + follow(reach, invert(to))[:, None, :])
        return np.asarray(np.maximum(np.abs(self.b[:, None, :] - self.a[:, :, None]) / both, 1))

    def _by_tail(self, table: Array) -> Array:
        """A table with column j for the continuation of slot j."""
        return np.asarray(table.mT[self.item, self.to].mT)

    def _link(self, links: Index) -> None:
        """Adopt these links, and work out their misfits, leaks and partners."""
        item, slot, projected = self.item, self.slot, self.overlap.projected
        self.links, self.to, self.ahead = links, complete(links), follow(self.b, links, np.nan)
        self.copies = self.same[0]
        if np.count_nonzero(self.same[1]) > self.a.size:
            self.copies = self.copies | self._by_tail(self.same[1][item, self.to])
        table = self._by_tail(self.table)
        own, leak = table[:, slot, slot], np.abs(table)
        misfit = np.abs(1 - own)
        for k in np.flatnonzero(~projected):  # under the MAC, like shapes need not be mixing
            leak[k] = np.minimum.outer(misfit[k], misfit[k]) / _misfit(table[k])
        self.leak = np.maximum(leak, leak.mT)
        self.leak[self.copies] = self.leak[links < 0] = self.leak.mT[links < 0] = 0
        self.partner = partner = self.leak.argmax(axis=2)
        self.most = self.leak[item, slot, partner]
        self.misfit = np.maximum(misfit, self.most * projected[:, None])
        rest = np.abs(1 - own - table[item, slot, partner])
        two = accepts(rest) & ~accepts(self.most) & projected[:, None]
        self.coupled = two & follow(two, partner) & (follow(partner, partner) == slot)

    def _fit(self) -> Array:
        others = np.where(self.copies, np.inf, self._by_tail(self.score))
        best = np.fmin(np.fmin.reduce(others, axis=2), np.fmin.reduce(others, axis=1))
        clear = accepts(odds_against(self.misfit, best)) & (self.misfit < _HALF)
        absent = ~(self.given[0] & follow(self.given[1], self.links, False))
        cases = [absent, self.coupled & ~(clear & follow(clear, self.partner)), clear]
        return np.select(cases, [Fit.ABSENT, Fit.COUPLED, Fit.CLEAR], Fit.UNCLEAR)

    def _change(self) -> Real:
        """How much of each shape is replaced by something other than the modes in sight."""
        cosine = self.overlap.cosines[self.item, self.slot, self.to]
        change = 1 - np.abs(cosine) ** 2 - MARGIN * self.most
        if self.size > self.chain.n:
            change = np.where(self.overlap.projected[:, None], self.overlap.outside(), change)
        # Copies have no shapes of their own, and modes that meet may have just one among them.
        here, there = self.same[0].sum(axis=2), follow(self.same[1].sum(axis=2), self.to)
        change = np.where(here * there > 1, self.misfit * (here == there), change)
        return np.asarray(np.maximum(change, 0))

    def _unrest(self, change: Real) -> Real:
        """The leak that shapes from sensors or on a mesh show with no coupling behind it.

        Noise and a slow drift move them out of the span of the modes too; or else, if they are
        too few to have an outside, move all of them alike. A weaker coupling cannot be seen.
        """
        if self.size == self.chain.n or self.chain.divisible:
            return np.zeros(change.shape)
        quartile = np.sort(self.misfit, axis=1)[:, [self.chain.n // 4]] * (self.chain.n > 2)
        return np.where(self.overlap.projected[:, None], MARGIN / 2 * change, MARGIN * quartile)

    def _widest_gap(self, fit: Array, unrest: Real) -> Real:
        """For each mode, the widest gap to one that it passes, however partners are linked."""
        partner = np.where(fit == Fit.COUPLED, self.partner, self.slot)
        first, gap = self.a[:, :, None] - self.a[:, None, :], np.zeros(self.a.shape)
        for ahead in (self.ahead, follow(self.ahead, partner))[: 1 + (partner != self.slot).any()]:
            last = ahead[:, :, None] - ahead[:, None, :]
            k, i, j = np.unravel_index(np.flatnonzero((first * last.conj()).real < 0), first.shape)
            d0, d1 = first[k, i, j], last[k, i, j]
            leak = np.max(
                [self.leak[k, p, q] for p in (i, partner[k, i]) for q in (j, partner[k, j])], 0
            )
            leak[(partner[k, i] == j) | (leak <= np.maximum(unrest[k, i], unrest[k, j]))] = 0
            np.maximum.at(gap, (k, i), 2 * np.sqrt(leak) * np.abs(d0 * d1) / np.abs(d1 - d0))
        return gap

    def note(self) -> None:
        """Write the links and the findings into the chain."""
        chain, links, fit = self.chain, np.s_[self.edges, :-1], self._fit()
        unrest = np.zeros(fit.shape)
        if not chain.scales.complete:
            chain.shape_change[links] = change = self._change()
            unrest = self._unrest(change * (change < _HALF))
        chain.relink(self.edges, self.links)
        chain.fit[links], chain.partner[links] = fit, self.partner
        chain.shape_gap[links] = self._widest_gap(fit, unrest)


def _equal(chain: Chain, nodes: Index, values: Array) -> Mask:
    """Which of ``values`` (items, n) are equal to which."""
    same, itself = chain.same(nodes, values), np.eye(chain.n, dtype=bool)
    if not (np.diff(np.sort(values.real), axis=1) <= np.fmax.reduce(same, axis=1)[:, None]).any():
        return np.broadcast_to(itself, (len(values), chain.n, chain.n))
    return np.asarray((np.abs(values[:, :, None] - values[:, None, :]) <= same[..., None]) | itself)


def _misfit(table: Array) -> Real:
    return np.asarray(np.clip(np.abs(1 - table), _STILL, 1))


def _link_through(chain: Chain, source: Eigenpairs, nodes: Index) -> None:
    """Where modes are equal at a node, link them by their shapes before and after it."""
    w = chain.track(nodes, chain.slots(len(nodes)), 1, 1)[1]
    before, here, after = (_equal(chain, nodes, values) for values in w)
    known, slot = ~np.isnan(w[0] + w[2]), np.arange(chain.n)
    here = here & (known[:, :, None] & known[:, None, :]) | (slot[:, None] == slot)
    rivals = here & ~before & ~after  # for copies, either link gives the same curves
    some = rivals.any(axis=(1, 2))
    if not some.any():
        return
    nodes, here, rivals = nodes[some], here[some], rivals[some]
    overlap = source.overlap(chain, nodes - 1, nodes + 1)[0]
    overlap.align(*(_equal(chain, nodes, chain.values[nodes + way, :-1]) for way in (-1, 1)))
    item, back, ahead = (
        np.arange(len(nodes))[:, None],
        chain.back[nodes, :-1],
        chain.ahead[nodes, :-1],
    )
    misfit = _misfit(overlap.table)[item[..., None], back[:, :, None], ahead[:, None, :]]
    chosen = assign(np.where(here, np.log(misfit) - _STILL * (slot[:, None] == slot), np.inf))

    chain.relink(nodes, follow(ahead, chosen))
    for table in (chain.fit, chain.shape_gap, chain.shape_change):
        table[nodes, :-1] = follow(table[nodes, :-1], chosen)
    best = np.where(rivals & (slot != chosen[..., None]), misfit, 1).min(axis=2)
    unclear = rivals.any(axis=2) & ~accepts(odds_against(misfit[item, slot, chosen], best))
    fit, moved = chain.fit[nodes, :-1], chosen != slot
    unclear |= (fit == Fit.COUPLED) & (moved | follow(moved, chain.partner[nodes, :-1]))
    chain.fit[nodes, :-1] = np.where(unclear, np.minimum(fit, Fit.UNCLEAR), fit)


def change_odds(chain: Chain, edges: Index) -> Real:
    """The odds against each link from how its shape changes, beside the steps before and after.

    As for values, a link is in doubt if the change is ``MARGIN`` times what those predict, or
    what the steadier modes show on the same step.
    """
    beside = np.full((len(edges), chain.n), np.nan)
    for direction in (0, 1):
        node, slots = chain.move(direction, edges, chain.slots(len(edges)))
        known = pick(chain.fit, node[:, None], slots) > Fit.ABSENT
        lengths = [np.abs(chain.alpha[e + 1] - chain.alpha[e]) for e in (edges, node)]
        stretch = np.fmax(ratio(*lengths), 1)[:, None] ** 2
        change = pick(chain.shape_change, node[:, None], slots) * stretch
        beside = np.fmin(beside, np.where(known, change, np.nan))
    change = chain.shape_change[edges, :-1]
    noise = np.maximum(np.sort(change, axis=1)[:, [(chain.n - 1) // 4]] * (chain.n > 1), _STILL)
    return odds_against(change, MARGIN**2 * np.fmax(beside, noise))


def end_replaced(chain: Chain, edges: Index) -> Index:
    """End the modes whose shape gives way at once to a stranger's. Returns the edges changed."""
    odds, change = change_odds(chain, edges), chain.shape_change[edges, :-1]
    # Modes may replace each other on several steps in a row, while the rest stay as they were.
    sudden = ~accepts(odds) | (change > MARGIN**2 * np.median(change, axis=1, keepdims=True))
    marked = (chain.reason[edges, :-1] >= Reason.KINK) | (change > MARGIN**-2)
    ended = (sudden & (change > _HALF)) | (rejects(odds) & marked)
    ended &= (chain.fit[edges, :-1] > Fit.ABSENT) & (chain.ahead[edges, :-1] >= 0)
    chain.relink(edges, np.where(ended, -1, chain.ahead[edges, :-1]))
    chain.fit[edges, :-1] = np.where(ended, Fit.CLEAR, chain.fit[edges, :-1])
    return np.asarray(edges[ended.any(axis=1)])
