"""The last word on modes that begin, end, part or cross, once no more evidence is to be had."""

import numpy as np

from .._types import Index, Mask, Real
from .chain import Chain, Fit
from .corners import join_corners
from .matching import Reason
from .noise import scatter_of
from .pairs import examine
from .rule import MARGIN, accepts
from .screen import IN_LINE, ROOM, Motion, in_line
from .smooth import Prediction
from .strangers import rims, strict_odds
from .table import blocks, pick, where

_WARY = 8  # steps round a kink within which another one is likely
_SHIFTED = 0.25  # of a step: beside a mode that begins or ends, a larger miss may be a mix-up
_POINT = 1e-6  # of a step: an edge that has been split so often is as good as a point
_ORDER = 8  # of a branch point whose sheets are still taken to meet there
_ROUNDS = 4  # of exchanges among several levels that cross at once
_PARTED = 3  # steps that copies must stay apart, so that it is not a lucky draw of noise


def conclude(chain: Chain, passing: bool) -> Chain:
    """A fork of the chain, with these verdicts added. ``passing`` is for ``gap`` and ``follow``."""
    edge, slot = where(chain.reason >= Reason.UNRESOLVED)
    joints = np.flatnonzero(~chain.live[1:-2] & chain.live[:-3] & chain.live[2:-1]) + 1
    joints = joints[chain.alpha[joints] == chain.alpha[joints + 1]]
    if not len(edge) and not len(joints) and not chain.repeated.any():
        return chain
    chain = chain.fork()
    for part in blocks(len(joints), chain.n**2):
        join_corners(chain, joints[part])
    reason = chain.reason[edge, slot]
    # As far as the source can tell, these modes meet.
    met = (reason == Reason.UNRESOLVED) & chain.spent[edge, slot] & chain.divisible
    chain.reason[edge[met], slot[met]] = Reason.CROSSING
    branching = (reason >= Reason.MIXED) & _on_branch_point(chain, edge, slot)
    chain.reason[edge[branching], slot[branching]] = reason[branching] = Reason.BRANCH_POINT
    if chain.scales.target is not None:  # the solver's window is known to lose modes
        gone = (reason == Reason.KINK) & _may_leave(chain, edge, slot, chain.scales.target)
        chain.ahead[edge[gone], slot[gone]] = -1
    if not chain.scales.complete:
        _doubt_near_kinks(chain, edge[reason >= Reason.KINK], slot[reason >= Reason.KINK])
    doubted = np.unique(edge[reason >= Reason.NEWCOMER])
    absent = np.isnan(chain.values[np.stack([doubted, doubted + 1])]).sum(axis=2)
    uneven = absent[0] != absent[1]
    _doubt_births_and_ends(chain, np.union1d(doubted[uneven], edge[reason == Reason.NEWCOMER]))
    _doubt_partings(chain)
    if not passing:
        _uncross(chain, np.unique(edge[reason == Reason.UNKNOWN]))
    return chain


def _on_branch_point(chain: Chain, edge: Index, slot: Index) -> Mask:
    """Whether bisection has closed in on a meeting from which modes part as a root of the step.

    No test of a pair shows a point at which three or more sheets meet.
    """
    pair = np.stack([slot, chain.rival[edge, slot]], axis=1)
    apart = np.abs(np.diff(chain.track(edge, pair, 0, 1)[1])[..., 0]).max(axis=0)
    share, spread = chain.share[edge], chain.sizes.spread[edge]
    root = (apart > MARGIN * share * spread) & (apart < scatter_of(spread, _ORDER))
    return np.asarray(root & (share < _POINT))


def _uncross(chain: Chain, edges: Index) -> None:
    """Have two levels on a line keep their order, where nothing speaks for their crossing."""
    edges = edges[in_line(chain.values[edges]) & in_line(chain.values[edges + 1])]
    for _ in range(_ROUNDS):
        exchanged: set[tuple[int, int]] = set()
        for part in blocks(len(edges), chain.n):
            for edge, i, j in _unfounded_crossings(Motion(chain, edges[part])).tolist():
                if exchanged.isdisjoint([(edge, i), (edge, j)]):
                    exchanged |= {(edge, i), (edge, j)}
                    chain.exchange(edge, i, j)
        if not exchanged:
            return
        edges = np.unique([edge for edge, _ in exchanged])


def _unfounded_crossings(motion: Motion) -> Index:
    """Edge and slots ``(items, 3)`` of the pairs in doubt that cross with no sign of it beside.

    Levels that cross draw together before and apart after; through a pole, the other way round.
    Or one of them goes straight on.
    """
    chain = motion.chain
    row, pair, _ = motion.close_pairs(chain.reason[motion.edges, :-1] == Reason.UNKNOWN)
    first, last = np.diff(motion.values[1:3, row[:, None], pair])[..., 0]
    moves = motion.moves[:, row[:, None], pair]
    before, _, after = np.diff(moves)[..., 0]
    against = np.array([(before * first.conj()).real > 0, (after * last.conj()).real < 0])
    pole = against.all(axis=0) & ((moves[::2] * moves[1].conj()).real < 0).all(axis=0).any(axis=1)
    crossed = (first * last.conj()).real < -IN_LINE * np.abs(first * last)
    straight = motion.one_goes_straight(row, pair)
    at = np.flatnonzero(crossed & against.any(axis=0) & ~pole & ~straight)
    # Beside the step either may be mixed up with a third, so ask the levels of their rank too.
    along = (motion.values[:, row[at]] * first[at, None].conj()).real
    two = np.take_along_axis(along[1:3], pair[None, at], axis=2)
    ranks = (along[1:3, :, None] < two[..., None]).sum(axis=3).repeat(2, axis=0)
    apart = np.ptp(np.take_along_axis(np.sort(along), ranks, axis=2), axis=2)
    at = at[(apart[0] < apart[1]) | (apart[3] < apart[2])]
    edge, pair = motion.edges[row[at]], pair[at]
    unproved = examine(chain, edge, pair).reason == Reason.UNKNOWN
    return np.column_stack([edge[unproved], pair[unproved]])


def _may_leave(chain: Chain, edge: Index, slot: Index, target: complex) -> Mask:
    """Whether a link is no farther from the bound of the window than twice its length."""
    w = chain.track(edge, slot[:, None], 0, 1)[1][..., 0]
    radius = np.fmax.reduce(np.abs(chain.values[np.stack([edge, edge + 1])] - target), axis=2)
    return np.asarray((radius - np.abs(w - target)).min(axis=0) <= ROOM * np.abs(w[1] - w[0]))


def _doubt_near_kinks(chain: Chain, edge: Index, slot: Index) -> None:
    """Judge strictly the rim of a line of values, round links on which a mode may be replaced.

    One kink spoils the predictions that would show the next.
    """
    lined, near = in_line(chain.values[edge]), np.zeros(chain.values.shape, bool)
    for direction in (0, 1):
        node, held = edge[lined], slot[lined, None]
        for _ in range(_WARY):
            node, held = chain.move(direction, node, held)
            near[node, held[:, 0]] = True
    near &= (chain.ahead >= 0) & chain.live[:, None] & (chain.fit < Fit.COUPLED)
    link = edge, slot = where((near & (chain.reason < Reason.UNRESOLVED))[:-1, :-1])
    if not len(edge):
        return
    rim, item = rims(chain, edge), np.arange(len(edge))
    at = np.flatnonzero(rim[item, slot] & (chain.reason[link] <= Reason.NEAR_MISS))
    _doubt_with_rivals(chain, edge[at], slot[at], strict_odds(chain, edge[at], slot[at]))
    # Between a kink and another doubt, or the end of the line, every prediction rests on a guess.
    moves = (chain.move(direction, edge, slot[:, None]) for direction in (0, 1))
    beside = np.array(
        [
            np.where(chain.live[node], pick(chain.reason, node, held[:, 0]), Reason.UNRESOLVED)
            for node, held in moves
        ]
    )
    between = (beside.min(axis=0) >= Reason.UNRESOLVED) & (beside.max(axis=0) >= Reason.KINK)
    between &= rim[item, slot] | rim[item, chain.rival[link]]
    _doubt_with_rivals(chain, edge, slot, between / MARGIN)


def _doubt_with_rivals(chain: Chain, edge: Index, slot: Index, odds: Real) -> None:
    """Doubt the links that these odds do not accept, and those that they pass closely."""
    at = ~accepts(odds)
    edge, slot, odds = edge[at], slot[at], np.minimum(odds[at], 1)
    for slots in (slot, chain.rival[edge, slot]):
        sure = chain.reason[edge, slots] < Reason.UNRESOLVED
        link = edge[sure], slots[sure]
        chain.reason[link], chain.odds[link] = Reason.KINK, odds[sure]


def _doubt_births_and_ends(chain: Chain, edges: Index) -> None:
    """Where it is not clear which mode begins or ends, doubt it on its first or last step.

    The others may all be shifted by one, so doubt those too that either side fails to predict.
    """
    if not len(edges):
        return
    row, slot = np.nonzero((chain.reason[edges, :-1] <= Reason.NEAR_MISS) & ~chain.clear(edges))
    vague = np.fmax(*Prediction(chain, edges[row], slot).vagueness()) > _SHIFTED
    link = edges[row[vague]], slot[vague]
    chain.reason[link], chain.odds[link] = Reason.NEWCOMER, 1 / MARGIN
    for way, node in ((0, edges), (1, edges + 1)):
        row, slot = np.nonzero((chain.to[way, node] < 0) & (chain.to[1 - way, node] >= 0))
        link = (node[row], slot) if way else (node[row] - 1, chain.back[node[row], slot])
        chain.reason[link] = np.maximum(chain.reason[link], Reason.NEWCOMER)


def _doubt_partings(chain: Chain) -> None:
    """Doubt the ends of a stretch over which modes are equal, if they are distinct on both sides.

    Copies that stay so up to the end of a line, or a corner of it, may part either way. A stretch
    that bisection has shrunk to nothing is a branch point.
    """
    edge, slot = where(chain.repeated & (chain.reason < Reason.UNRESOLVED))
    if not len(edge):
        return
    for way in (0, 1):
        at = np.flatnonzero(_parts(chain, edge, slot, way))
        node, held = edge[at], slot[at, None]
        while len(at):  # back along the stretch, to its other end
            closed = _parts(chain, node, held[:, 0], 1 - way)
            link = ends, _ = edge[at[closed]], slot[at[closed]]
            run, length = np.abs(
                chain.alpha[np.stack([ends + 1, node[closed]])] - chain.alpha[ends]
            )
            point = np.maximum(run, length) * chain.share[ends] < _POINT * run
            chain.reason[link] = np.where(point, Reason.BRANCH_POINT, Reason.PARTED)
            node, held = chain.move(1 - way, node, held)
            going = ~closed & chain.live[node] & (held[:, 0] >= 0)
            at, node, held = at[going], node[going], held[going]


def _parts(chain: Chain, edge: Index, slot: Index, direction: int) -> Mask:
    """Whether a mode is no copy any more on the next few edges."""
    apart, held = np.ones(len(edge), bool), slot[:, None]
    for _ in range(_PARTED):
        edge, held = chain.move(direction, edge, held)
        apart &= chain.live[edge] & (held[:, 0] >= 0) & ~pick(chain.repeated, edge, held[:, 0])
    return np.asarray(apart & (pick(chain.gap, edge, held[:, 0]) > chain.sizes.tiny[edge]))
