"""Giving every link its reason, and exchanging those that a test shows to be wrong."""

import numpy as np

from .._types import Index, Real
from .chain import Chain, blocks
from .kinks import kinks
from .matching import Reason
from .pairs import examine
from .screen import Motion

_ROUNDS = 6
_Swaps = tuple[Index, Index, Index, Real]


def verify(chain: Chain, edges: Index, within: Index | None = None) -> Index:
    """Judge and mend these edges, and so their neighbours ``within`` bounds, until all is still.

    Returns all edges that were judged.
    """
    judged = [edges]
    for _ in range(_ROUNDS):
        changed = _exchange(chain, judge(chain, edges))
        if not len(changed):
            break
        edges = chain.around(changed, 3)
        edges = edges if within is None else np.intersect1d(edges, within)
        judged.append(edges)
    else:
        judge(chain, edges)
    return np.unique(np.concatenate(judged))


def judge(chain: Chain, edges: Index, same: float = 0.0) -> _Swaps:
    """Set the reasons of these edges. Returns edge, slots and rank of the pairs to exchange."""
    none = np.zeros(0, np.intp)
    found: list[_Swaps] = [(none, none, none, np.zeros(0))]
    for part in blocks(len(edges), 2 * chain.n):
        motion = Motion(chain, edges[part])
        shape = motion.reach.shape
        reason, repeated = np.zeros(shape, np.uint8), np.zeros(shape, bool)
        blur = np.zeros(shape)
        rival = np.tile(np.arange(chain.n), (shape[0], 1))
        rows, firsts, seconds = motion.close_pairs()
        for few in blocks(len(rows), 16):
            row, i, j = rows[few], firsts[few], seconds[few]
            verdicts = examine(chain, motion.edges[row], i, j, same)
            wrong = np.isfinite(verdicts.swap)
            found.append((motion.edges[row[wrong]], i[wrong], j[wrong], verdicts.swap[wrong]))
            verdicts.reason[wrong] = Reason.UNKNOWN
            lower = np.where(verdicts.reason >= Reason.CROSSING, np.minimum(i, j), chain.n)
            for at in ((row, i), (row, j)):
                np.maximum.at(reason, at, verdicts.reason)
                np.maximum.at(blur, at, verdicts.blur)
                np.minimum.at(rival, at, lower)
                np.logical_or.at(repeated, at, verdicts.reason == Reason.REPEATED)
        if len(rows) or not chain.scales.complete:
            reason[kinks(motion, rows, firsts, seconds) & (reason < Reason.KINK)] = Reason.KINK
        chain.rival[motion.edges, :-1] = rival
        chain.reason[motion.edges, :-1] = reason
        chain.blur[motion.edges, :-1] = blur
        chain.repeated[motion.edges, :-1] = repeated
    edge, i, j, rank = (np.concatenate(column) for column in zip(*found, strict=True))
    return edge, i, j, rank


def _exchange(chain: Chain, swaps: _Swaps) -> Index:
    """Exchange the links of these pairs, the surest first. Returns the edges changed."""
    edges, firsts, seconds, ranks = swaps
    used: set[tuple[int, int]] = set()
    changed = []
    for k in np.argsort(ranks, kind="stable"):
        edge, pair = int(edges[k]), [int(firsts[k]), int(seconds[k])]
        if any((edge, slot) in used for slot in pair):
            continue
        ahead = chain.to[edge, pair]
        used.update((edge, slot) for slot in pair)
        if ranks[k] > 0:
            # Both edges at a crossing ask for the exchange, and two would cancel.
            used.update((edge - 1, int(slot)) for slot in chain.back[edge, pair])
            used.update((edge + 1, int(slot)) for slot in ahead)
        chain.to[edge, pair] = ahead[::-1]
        chain.back[edge + 1, ahead[::-1]] = pair
        changed.append(edge)
    return np.unique(np.array(changed, np.intp))
