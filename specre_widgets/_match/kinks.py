"""Modes that jump or turn a corner with no other in sight.

An analytic mode bends about as much next to an edge as on it, unless it is turned by a close
partner, which then bends the other way. One that leaves a window of the spectrum and is replaced
by another does not, and nor does one that passes through infinity.
"""

import numpy as np

from .._types import Index, Mask
from .chain import Chain, ratio
from .matching import Reason
from .nearest import guess
from .screen import BEND, Motion

_SHARP = 0.5  # of the longest of three steps


def kinks(motion: Motion, rows: Index, firsts: Index, seconds: Index) -> Mask:
    """The links of ``motion`` that are not smooth, given its close pairs."""
    chain, change = motion.chain, motion.bends()
    bend, move = np.abs(change).sum(axis=0), np.abs(motion.moves)
    paired, shared, together = np.zeros(bend.shape, bool), bend.copy(), change.copy()
    for i, j in ((firsts, seconds), (seconds, firsts)):
        paired[rows, i] = True
        np.minimum.at(shared, (rows, i), np.abs(change[:, rows, i] + change[:, rows, j]).sum(0))
        np.add.at(together.transpose(1, 2, 0), (rows, i), change[:, rows, j].T)
    suspect = bend > np.maximum(BEND * move[1], chain.least_kink)
    row, slot = np.nonzero(suspect)
    distance = np.abs(motion.values[1, row] - motion.values[1, row, slot, None])
    for j in np.argsort(distance, axis=1).T[1:3]:  # a partner is felt before it is a close call
        np.minimum.at(shared, (row, slot), np.abs(change[:, row, slot] + change[:, row, j]).sum(0))
    suspect &= np.minimum(shared, np.abs(together).sum(axis=0)) > 0.6 * bend

    if chain.scales.complete:
        # With the whole spectrum in hand, a lone mode that turns a corner is still the same mode.
        suspect &= paired
        kinked = np.zeros(bend.shape, bool)
    else:
        kinked = np.isnan(move[0]) & np.isnan(move[2]) & (move[1] > chain.least_kink)
        # A closer look costs only a few solves. A solved window has its rim watched instead.
        if chain.divisible and chain.depth < 3 and chain.scales.target is None:
            kinked |= suspect & (bend > (_SHARP if chain.depth else BEND) * motion.reach)
    row, slot = np.nonzero(suspect & ~kinked)
    if len(row):
        kinked[row, slot] = _stands_out(chain, motion.edges[row], slot)
    return kinked


def _stands_out(chain: Chain, edge: Index, slot: Index) -> Mask:
    """Whether the curvature at the ends of an edge is unlike that at the two nodes on each side."""
    run = np.diff(chain.points(edge, 3, 4), axis=0)
    slope = ratio(np.diff(chain.track(edge, slot, 3, 4), axis=0), run)
    span = (np.abs(run[1:]) + np.abs(run[:-1])) / 2
    curvature = ratio(np.diff(slope, axis=0), span)
    inner = np.nansum(np.abs(curvature[2:4]), axis=0)
    outer = (np.abs(curvature) * np.maximum(span / np.abs(run[3]), 1) ** 2)[[0, 1, 4, 5]]

    # At the end of a line only one side shows, and a mode may start there like a square root.
    end = np.isnan(curvature[[1, 4]]).any(axis=0)
    turned = np.nansum(np.abs(np.angle(slope[3:5] * slope[2:4].conj())), axis=0) > 0.2
    last = np.isnan(curvature[2:4]).any(axis=0)
    weight = np.select([last & turned, end & ~turned], [1.5, 0.3], 1) * (~np.isnan(outer)).sum(
        axis=0
    )
    kinked = weight * inner > 8 * np.nansum(outer, axis=0)
    # One side may have a kink of its own.
    kinked |= inner > 40 * np.fmin(outer[:2].mean(axis=0), outer[2:].mean(axis=0))
    # On a curved mode, the corner shows in the change of curvature.
    change = np.abs(np.diff(curvature, axis=0))
    kinked |= change[1] + change[3] > 20 * np.maximum(change[0], change[4]) + 0.5 * inner
    if chain.depth > 0 and not chain.scales.complete:  # once suspected, it must be cleared
        kinked |= inner > np.where(end & ~turned, 40, 8) * np.nan_to_num(np.fmin.reduce(outer))
    return np.asarray(kinked)


def blame_neighbours(chain: Chain) -> None:
    """Doubt the step beside a kink if it bends sharply too: each hides the other from the test."""
    kinked, slot = np.nonzero((chain.reason == Reason.KINK) & (chain.to >= 0))
    edge = np.concatenate([kinked + 1, kinked - 1])
    slot = np.concatenate([chain.to[kinked, slot], chain.back[kinked, slot]])
    track = chain.track(edge, slot, 1, 2)
    slope = ratio(np.diff(track, axis=0), np.diff(chain.points(edge, 1, 2), axis=0))
    beyond = np.where(np.arange(len(edge)) < len(kinked), slope[2], slope[0])
    sharp = ~(np.abs(slope[1] - beyond) <= _SHARP * np.maximum(np.abs(slope[1]), np.abs(beyond)))
    at = edge[sharp & ~np.isnan(slope[1])], slot[sharp & ~np.isnan(slope[1])]
    chain.reason[at] = np.maximum(chain.reason[at], Reason.KINK)


def jumps(motion: Motion) -> Mask:
    """The few modes that cross much of the spectrum in one step, and are slow beside it."""
    chain, edges = motion.chain, motion.edges[:, None]
    slots = np.broadcast_to(np.arange(chain.n), motion.reach.shape)
    move, steps = np.abs(motion.moves), np.abs(np.diff(chain.track(edges, slots, 2, 3), axis=0))
    beside = np.fmax.reduce([move[0], move[2], *steps[[0, 1, 3, 4]]])
    jumped = move[1] > np.maximum(10 * beside, 0.1 * chain.scales.spread)
    count = (~np.isnan(move[1])).sum(axis=1, keepdims=True)
    return np.asarray(jumped & (2 * jumped.sum(axis=1, keepdims=True) <= count))


def jitter(chain: Chain) -> float:
    """A bend that rounded or measured data shows everywhere, and that is no sign of a kink."""
    edges = np.flatnonzero(chain.active)
    edges = edges[:: max(1, len(edges) // 200)]
    guess(chain, chain.around(edges, 1))
    third = np.abs(np.diff(Motion(chain, edges).moves, n=2, axis=0))
    third = third[~np.isnan(third)]
    return 3 * float(np.median(third)) if len(third) else 0.0
