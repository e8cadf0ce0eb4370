"""Giving every link its verdict from all the evidence, and exchanging those that it rejects."""

from typing import NamedTuple

import numpy as np

from .._types import Complex, Index, Mask, Real
from .chain import Chain, Fit
from .matching import Reason
from .memo import Memo, hashed
from .pairs import Verdicts, examine
from .rivals import closest_approach
from .rule import MARGIN, accepts, rejects
from .screen import IN_LINE, Motion
from .shapes import change_odds
from .strangers import cut_short, near_births_and_ends, odds_alone
from .table import blocks

CONTEXT = 4  # the edges on each side whose verdict a change of links can alter
_ROUNDS = 6  # of exchanges; links that still ask for one then stay in doubt
_LIKELIER = 2.0  # at lower odds, neighbouring links would trade back and forth
_CROWD = 32  # close pairs of a link, with those of the average one on its edge: too many to test
_TRIES = 3  # of such a link's nearest pairs, to see whether it has a path at all
_WORTH_A_MEMO = 2000  # pairs at once; fewer are tested in less time than it takes to set one up
_WORST = 1e30  # odds are stored in single precision


class _Swap(NamedTuple):
    odds: float
    edge: int
    i: int
    j: int


def verify(chain: Chain, edges: Index, within: Index | None = None) -> Index:
    """Judge and mend these edges, and so their neighbours ``within`` bounds, until all is still.

    Returns all edges that were judged.
    """
    judged = [edges]
    for _ in range(_ROUNDS):
        changed = _exchange(chain, _judge(chain, edges))
        if not len(changed):
            break
        edges = chain.around(changed, CONTEXT)
        edges = edges if within is None else np.intersect1d(edges, within)
        judged.append(edges)
    else:
        _judge(chain, edges)
    return np.unique(np.concatenate(judged))


def _judge(chain: Chain, edges: Index) -> list[_Swap]:
    """Set the verdicts of these edges: by shapes, then pair by pair, then mode by mode."""
    swaps: list[_Swap] = []
    for part in blocks(len(edges), chain.n):
        motion, settled = Motion(chain, edges[part]), chain.settled_by_shape(edges[part])
        _accept_all(motion, settled)
        rows, pairs, apart = motion.close_pairs(~settled)
        swaps += _judge_close_pairs(motion, rows, pairs, apart)
        paired = np.zeros(settled.shape, bool)
        paired[rows[:, None], pairs] = True
        _judge_alone(motion, paired)
    return swaps


def _accept_all(motion: Motion, settled: Mask) -> None:
    """Begin afresh: every link stands until some evidence speaks against it."""
    chain, edges = motion.chain, motion.edges
    chain.odds[edges] = chain.hidden[edges] = chain.repeated[edges] = 0
    chain.reason[edges], chain.rival[edges, :-1] = Reason.APART, np.arange(chain.n)
    if settled.any():
        copies = np.maximum(*motion.gaps) <= chain.same(edges, motion.values[1])
        cases = [settled & copies, settled & motion.crowded]
        chain.reason[edges, :-1] = np.select(cases, [Reason.REPEATED, Reason.SHAPE], Reason.APART)


def _judge_close_pairs(motion: Motion, row: Index, pair: Index, apart: Real) -> list[_Swap]:
    """Judge these pairs, but for those that no evidence can settle.

    A link with a crowd of pairs is tried with the nearest first. If that tells nothing either way,
    it is *erratic*: in doubt whatever the others say, and not worth an exchange at modest odds.
    """
    chain, link = motion.chain, row[:, None] * motion.chain.n + pair
    count = np.bincount(link.ravel(), minlength=motion.reach.size).reshape(-1, chain.n)
    crowded = (count + count.mean(axis=1, keepdims=True) > _CROWD).ravel()
    erratic, left, swaps = np.zeros_like(crowded), np.arange(len(row)), list[_Swap]()
    for tries in reversed(range(_TRIES * bool(crowded.any()) + 1)):
        now, links = np.ones(len(left), bool), link[left]
        if tries:
            nearest = np.full(len(crowded), np.inf)
            np.minimum.at(nearest, links.ravel(), np.repeat(apart[left], 2))
            now = ((crowded & ~erratic)[links] & (apart[left, None] == nearest[links])).any(axis=1)
        chosen, left = left[now], left[~now]
        for few in blocks(len(chosen), 16):
            swaps += _judge_pairs(motion, row[chosen[few]], pair[chosen[few]])
        if tries:
            reason, odds = (
                table[motion.edges, :-1].ravel() for table in (chain.reason, chain.odds)
            )
            erratic |= crowded & (reason == Reason.UNKNOWN) & (odds < MARGIN**2)
            links = link[left]
            far = apart[left] > chain.sizes.local[motion.edges[row[left]]]
            remote = far[:, None] & (apart[left, None] > MARGIN**2 * motion.reach.ravel()[links])
            left = left[~(erratic[links] & (erratic[links] | remote)[:, ::-1]).any(axis=1)]
    if erratic.any():
        flags = dict(zip(motion.edges.tolist(), erratic.reshape(-1, chain.n).tolist(), strict=True))
        return [
            s for s in swaps if s.odds > MARGIN**2 or not (flags[s.edge][s.i] or flags[s.edge][s.j])
        ]
    return swaps


def _judge_pairs(motion: Motion, row: Index, pair: Index) -> list[_Swap]:
    chain, edge = motion.chain, motion.edges[row]
    w = motion.values[1:3, row[:, None], pair]
    first, last = w[..., 0] - w[..., 1]
    verdicts = _examine(motion, row, pair)
    if chain.fit[edge[:, None], pair].any():
        _heed_partners(chain, edge, pair, first, last, verdicts)
        _heed_clear_shapes(chain, edge, pair, (first * last.conj()).real < 0, verdicts)
    wrong = rejects(verdicts.odds)
    level = (first * last.conj()).real > IN_LINE * np.abs(first * last)
    # One that goes straight on, with the other well to one side, is no rival however rough that is.
    at = np.flatnonzero(level & ~wrong & (verdicts.reason == Reason.UNKNOWN))
    aside = at[motion.one_goes_straight(row[at], pair[at])]
    verdicts.reason[aside], verdicts.odds[aside] = Reason.NEAR_MISS, 0
    verdicts.reason[wrong & (verdicts.reason != Reason.MIXED)] = Reason.UNKNOWN
    verdicts.hidden[verdicts.reason != Reason.UNRESOLVED] = 0
    remote = _remote(
        chain.sizes.local[edge], first, last, motion.reach[row[:, None], pair], verdicts
    )
    _record(chain, edge, pair, verdicts, ~remote)
    # A link that stays in doubt may as well be the likelier one. But levels on a line repel.
    wrong |= (verdicts.odds > _LIKELIER) & (verdicts.reason == Reason.UNKNOWN) & ~level
    wrong &= ~remote.any(axis=1)
    columns = (column[wrong].tolist() for column in (verdicts.odds, edge, *pair.T))
    return [_Swap(*swap) for swap in zip(*columns, strict=True)]


def _examine(motion: Motion, row: Index, pair: Index) -> Verdicts:
    """Test these pairs; in a crowd on a line, only those that have changed since the last time."""
    chain, edge = motion.chain, motion.edges[row]
    if chain.memo is None:
        if len(row) < _WORTH_A_MEMO or chain.other is not None:
            return examine(chain, edge, pair)
        chain.memo = Memo(len(Verdicts._fields))
    reason, odds, hidden = chain.memo.recall(
        hashed(motion.keys[row, pair.T]),
        lambda new: np.column_stack(examine(chain, edge[new], pair[new])),
    ).T
    return Verdicts(reason.astype(np.uint8), odds, hidden)


def _heed_partners(
    chain: Chain, edge: Index, pair: Index, first: Complex, last: Complex, verdicts: Verdicts
) -> None:
    """Two modes that move along one line, and mix strongly just here, veer and do not cross.

    Their gap is then about as wide as they are near. If the values rule that out, they disagree.
    """
    link = edge[:, None], pair
    partners = ((chain.fit[link] == Fit.COUPLED) & (chain.partner[link] == pair[:, ::-1])).all(
        axis=1
    )
    beside = (chain.move(direction, edge, pair) for direction in (0, 1))
    calm = np.any(
        [chain.fit[node[:, None], slots] == Fit.CLEAR for node, slots in beside], axis=(0, 2)
    )
    cosine = np.cos(np.angle(first * last.conj()))
    nearest = np.minimum(np.abs(first), np.abs(last))
    at = partners & calm & (np.abs(cosine) > IN_LINE) & (verdicts.reason > Reason.NEAR_MISS)
    at &= nearest > chain.resolution(edge, chain.values[edge, pair[:, 0]])
    agree = at & (2 * verdicts.hidden >= nearest)
    verdicts.reason[at], verdicts.reason[agree] = Reason.MIXED, Reason.SHAPE
    verdicts.odds[agree] = np.where(cosine[agree] < 0, np.inf, 0)


def _heed_clear_shapes(
    chain: Chain, edge: Index, pair: Index, passes: Mask, verdicts: Verdicts
) -> None:
    """Where D has not settled a pair, clear shapes say which is which, if not whether they meet."""
    link = edge[:, None], pair
    fit = chain.fit[link]
    verdicts.reason[(fit > Fit.ABSENT).all(axis=1) & (verdicts.reason == Reason.UNKNOWN)] = (
        Reason.MIXED
    )
    clear = (fit == Fit.CLEAR) | ((fit == Fit.COUPLED) & (chain.partner[link] != pair[:, ::-1]))
    gap = np.where(clear, chain.shape_gap[link], np.inf).min(axis=1)
    gap = np.where(rejects(verdicts.odds), gap, np.minimum(gap, verdicts.hidden))
    hides = passes & (gap >= chain.resolution(edge, chain.values[edge, pair[:, 0]]))
    # Values overturn clear shapes only by showing the gap that those leave room for.
    at = ((verdicts.reason >= Reason.UNRESOLVED) | ~hides) & clear.any(axis=1)
    at &= verdicts.reason != Reason.REPEATED
    verdicts.reason[at] = np.where(hides[at], Reason.UNRESOLVED, Reason.SHAPE)
    verdicts.hidden[at] = np.where(hides, gap, 0)[at]
    verdicts.odds[at] = np.minimum(verdicts.odds[at], 1 / MARGIN)


def _remote(local: Real, first: Complex, last: Complex, reach: Real, verdicts: Verdicts) -> Mask:
    """Which of each pair the other cannot put in doubt, being erratic and far beyond its reach.

    Such a root has no path, so it counts as far even if it jumps right over the smooth modes.
    """
    erratic = (verdicts.reason >= Reason.MIXED) | (verdicts.hidden > local)
    ends = np.minimum(np.abs(first), np.abs(last))
    distance = np.where(ends > local, ends, closest_approach(first, last)[0])
    return np.asarray(erratic[:, None] & (distance[:, None] > MARGIN**2 * reach))


def _record(chain: Chain, edge: Index, pair: Index, verdicts: Verdicts, concerned: Mask) -> None:
    """Give each link the verdict of the gravest pair that concerns it."""
    order = np.lexsort((verdicts.odds, verdicts.hidden, verdicts.reason))
    place, side = np.nonzero(concerned[order])
    item = order[place]
    link = edge[item], pair[item, side]
    np.maximum.at(chain.hidden, link, verdicts.hidden[item])
    np.logical_or.at(chain.repeated, link, verdicts.reason[item] == Reason.REPEATED)
    graver = verdicts.reason[item] >= chain.reason[link]
    item, side = item[graver], side[graver]
    link = edge[item], pair[item, side]  # of several writes to one link, the last stands
    chain.reason[link], chain.rival[link] = verdicts.reason[item], pair[item, 1 - side]
    chain.odds[link] = np.minimum(verdicts.odds[item], _WORST)


def _judge_alone(motion: Motion, paired: Mask) -> None:
    """Doubt the links that a stranger may have taken over, or that pass through infinity."""
    chain, edges = motion.chain, motion.edges
    reason, clear = chain.reason[edges, :-1], chain.clear(edges)
    steady = clear & accepts(change_odds(chain, edges)) if clear.any() else clear
    # With the whole spectrum in hand, a lone mode that turns a corner is still the same mode.
    exposed = (paired | (not chain.scales.complete)) & ~steady & (reason < Reason.KINK)
    odds = odds_alone(motion, exposed)
    row, slot = np.nonzero(~accepts(odds))
    # If its shape is all among those in sight, nothing can have come in.
    known = (chain.fit[edges[row], slot] == Fit.UNCLEAR) & (
        chain.shape_change[edges[row], slot] == 0
    )
    chain.reason[edges[row], slot] = np.where(known, Reason.MIXED, Reason.KINK)
    chain.odds[edges[row], slot] = np.minimum(odds[row, slot], _WORST)
    if not chain.scales.complete:
        exposed &= accepts(odds) & ~clear
        near = near_births_and_ends(motion) | (paired & cut_short(motion))
        row, slot = np.nonzero(exposed & near)
        chain.reason[edges[row], slot], chain.odds[edges[row], slot] = Reason.NEWCOMER, 1


def _exchange(chain: Chain, swaps: list[_Swap]) -> Index:
    """Exchange the links of these pairs, the surest first. Returns the edges changed."""
    used: set[tuple[int, int]] = set()
    changed = []
    for odds, edge, i, j in sorted(swaps, key=lambda swap: -swap.odds):
        if (edge, i) in used or (edge, j) in used:
            continue
        for slot, other in ((i, j), (j, i)):
            used.add((edge, slot))
            if odds < np.inf:  # both edges at a crossing ask for the exchange, and two would cancel
                used.add((edge - 1, int(chain.back[edge, slot])))
                used.add((edge + 1, int(chain.ahead[edge, slot])))
            if chain.fit[edge, slot] != Fit.COUPLED or chain.partner[edge, slot] != other:
                chain.fit[edge, slot] = min(chain.fit[edge, slot], Fit.UNCLEAR)
        chain.exchange(edge, i, j)
        changed.append(edge)
    return np.unique(np.array(changed, np.intp))
