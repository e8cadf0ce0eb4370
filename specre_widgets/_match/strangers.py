"""The evidence of one mode by itself: is it still the same mode after a step?

A solver may return a part of the spectrum only. A *stranger* is a mode that enters that part as
another one leaves, and could be taken for its continuation. Among complex values it arrives with a
jump. Among values on a line, such as the lowest few levels, it takes over at the *rim*, the first
or last of them, and leaves only a kink.
"""

import numpy as np

from .._types import Index, Mask, Real
from .chain import Chain
from .rule import MARGIN, accepts, odds_against, rejects
from .screen import BEND, ROOM, SHARED, Motion, extent, in_line, unshared
from .series import cut
from .smooth import HISTORY, Prediction, both_ways
from .table import blocks, ratio, where

_VAGUE = 0.3  # of a step: a link that both sides miss by this much is predicted by neither
_VAGUE_END = 0.5  # the same with one side only; a mode that starts as a square root has 0.4
_PARTNERS = 6  # the nearest modes, itself included, that may share a mode's turn
_CROWD = 3  # modes that kink at once, and a quarter of all, show that the source turns a corner


def odds_alone(motion: Motion, among: Mask) -> Real:
    """The odds against the links ``among`` those of ``motion``, from their smoothness."""
    chain, (odds, miss) = motion.chain, np.zeros((2, *among.shape))
    rim = rims(chain, motion.edges) & (not chain.scales.complete)
    bends = np.diff(motion.moves, axis=0)
    before, after = np.where(np.isnan(bends), 0, bends)
    bent = (unshared(after - before) > BEND * motion.reach) | np.isnan(bends).all(axis=0)
    rows, slots = np.nonzero(among & (rim | bent) & ~np.isnan(motion.values[2]))
    for part in blocks(len(rows), 2 * HISTORY):
        link = rows[part], slots[part]
        odds[link], miss[link] = _roughness(motion, *link, rim[link])

    # Off the rim, a stranger would be about as far from the prediction as the other modes are.
    link = row, slot = where(~accepts(odds) & (miss > 0))
    jump = odds_against(miss[link], np.minimum(*motion.gaps)[link])
    corner = np.bincount(row, accepts(jump))[row] >= max(_CROWD, chain.n / 4)
    excused = (ROOM * jump < 1) & (corner | ~(rim[link] | _on_hull(chain, motion.edges[row], slot)))
    most = np.where(rim[link], np.inf, np.maximum(jump, 1 / MARGIN))
    odds[link] = np.where(excused, 0, np.minimum(odds[link], most))
    return np.asarray(odds)


def _roughness(motion: Motion, row: Index, slot: Index, rim: Mask) -> tuple[Real, Real]:
    """The odds against links that a side mispredicts or that neither predicts, and their misses."""
    chain, edge = motion.chain, motion.edges[row]
    prediction = Prediction(chain, edge, slot)
    sides = prediction.odds() * (rim | (prediction.vagueness() > BEND))
    vagueness = np.fmin(*prediction.vagueness(chain.sizes.spread[edge] / MARGIN**2))
    vagueness /= np.where(np.isnan(sides).any(axis=0), _VAGUE_END, _VAGUE)
    sides = np.maximum(sides, np.nan_to_num(vagueness) / MARGIN)
    odds = np.fmax(*sides)
    at = np.flatnonzero(odds * MARGIN >= 1)
    if len(at):
        odds[at[_shared(motion, row[at], slot[at], sides[:, at])]] = 0
    # Two points alone prove nothing.
    moves = np.abs(motion.moves[1, row, slot]) > chain.same(edge, motion.values[1, row, slot])
    odds = np.where(np.isnan(odds), moves & (not chain.scales.complete), odds)
    return odds, np.nan_to_num(np.fmax(*prediction.miss()))


def _shared(motion: Motion, row: Index, slot: Index, sides: Real) -> Mask:
    """Whether a partner, a few, or all modes together cancel a miss: then no stranger made it."""
    chain, item = motion.chain, np.arange(len(row))
    w = motion.values[1:3, row]
    distance = np.fmin(np.abs(w - w[:, item, slot, None]).min(axis=0), np.inf)
    distance[item, slot] = -1
    group = np.argsort(distance, axis=1, kind="stable")[:, :_PARTNERS]
    reach = np.fmax(motion.reach[row[:, None], group], motion.reach[row, slot, None])
    group[~(distance[item[:, None], group] <= MARGIN * reach)] = -1
    z, w = chain.track(motion.edges[row], group, HISTORY - 1, HISTORY)
    nodes = motion.edges[row] + np.arange(1 - HISTORY, HISTORY + 1)[:, None]
    total = np.nansum(chain.values.take(nodes, axis=0, mode="clip"), axis=2, keepdims=True)
    terms, misses = both_ways(z, np.concatenate([w, total], axis=2))
    miss = np.nan_to_num(np.take_along_axis(misses, cut(terms[..., :1])[0], axis=0)[0])
    miss, total = miss[..., :-1], miss[..., -1:]
    together = np.concatenate([miss[..., :1] + miss[..., 1:], np.cumsum(miss, -1), total], -1)
    explained = SHARED * np.abs(together).min(axis=-1) < np.abs(miss[..., 0])
    return np.asarray((explained | ~(sides * MARGIN >= 1)).all(axis=0))


def rims(chain: Chain, edges: Index) -> Mask:
    """The links ``(edges, n)`` that begin or end at the first or last of values on a line."""
    found = np.zeros((2, len(edges), chain.n + 1), bool)
    for end in (0, 1):
        w = chain.values[edges + end]
        lined = np.flatnonzero(in_line(w))
        x, y = w[lined].real, w[lined].imag
        along = np.where((extent(x) >= extent(y))[:, None], x, y)
        for extreme in (np.fmin, np.fmax):
            found[end, lined] |= along == extreme.reduce(along, axis=1, keepdims=True)
    return np.asarray((found[0] | np.take_along_axis(found[1], chain.ahead[edges], 1))[:, :-1])


def _on_hull(chain: Chain, edge: Index, slot: Index) -> Mask:
    """Whether links begin or end on the convex hull of the values.

    The part of the plane that a solver searches is convex, so only there can a mode leave it.
    """
    found = np.zeros(len(edge), bool)
    for part in blocks(len(edge), 2 * chain.n):
        arms = chain.values[edge[part] + np.arange(2)[:, None]]
        arms -= chain.track(edge[part], slot[part, None], 0, 1)[1]
        angle = np.sort(np.where(arms == 0, np.nan, np.angle(arms)), axis=2)
        surrounded = np.fmax.reduce(angle, axis=2) - angle[..., 0] >= np.pi
        surrounded &= ~(np.diff(angle, axis=2) > np.pi).any(axis=2)
        found[part] = ~surrounded.all(axis=0)
    return found


def strict_odds(chain: Chain, edge: Index, slot: Index) -> Real:
    """The odds against links of a mode that is known to be rough nearby.

    The error is taken at its least, and a link that neither side predicts to within a small part
    of a step is in doubt too.
    """
    prediction = Prediction(chain, edge, slot)
    odds = np.fmax(np.fmax(*prediction.odds(strict=True)), np.fmin(*prediction.vagueness()))
    return np.asarray(np.nan_to_num(odds))


def jumps(chain: Chain, edges: Index) -> Mask:
    """The links in doubt on which one mode plainly ends and another begins.

    Such a link is far longer than the steps beside it, and no mode at the node has come so far.
    """
    z, w = chain.track(edges, chain.slots(len(edges)), 2, 3)
    steps = np.abs(np.diff(w, axis=0))
    stretch = np.fmax(np.abs(ratio(z[3] - z[2], np.diff(z, axis=0))), 1)
    beside = np.fmax.reduce((steps * stretch[..., None])[[0, 1, 3, 4]], axis=0)
    jumped = rejects(odds_against(steps[2], beside))
    jumped &= MARGIN * steps[2] > chain.sizes.spread[edges, None]
    jumped &= (~np.isnan(steps)).sum(axis=0) > 2  # one step beside it says too little
    # A mode that has just appeared may be falling from infinity, and is no lone point.
    jumped &= ~(np.isnan(steps[[1, 3]]) & ~np.isnan(z[[1, 4], :, None])).any(axis=0)
    few = 2 * jumped.sum(axis=1) <= (~np.isnan(steps[2])).sum(axis=1)
    if chain.spanning:  # the shapes leave no room for another mode, while all of them are there
        few &= np.isnan(steps[2]).any(axis=1)
    return np.asarray(jumped & few[:, None] & chain.doubt(edges) & ~chain.clear(edges))


def near_births_and_ends(motion: Motion) -> Mask:
    """The links that a mode which begins or ends on the same edge could as well have made.

    That mode's own speed counts too, but not against a link that both sides predict sharply.
    """
    chain, edges = motion.chain, motion.edges
    near, swept = np.zeros((2, *motion.reach.shape), bool)
    for way, node, far_end in ((0, edges, motion.values[2]), (1, edges + 1, motion.values[1])):
        row, slot = np.nonzero((chain.to[way, node] < 0) & ~np.isnan(chain.values[node]))
        if len(row):
            z, w = chain.track(node[row], slot[:, None], 1, 1)
            step = chain.alpha[edges[row] + 1] - chain.alpha[edges[row]]
            speed = np.fmax(*np.abs(ratio(np.diff(w[..., 0], axis=0), np.diff(z, axis=0))))
            beyond = np.abs(far_end[row] - w[1]) / ROOM - motion.reach[row]
            np.logical_or.at(near, row, beyond <= 0)
            np.logical_or.at(swept, row, beyond <= np.nan_to_num(speed * np.abs(step))[:, None])
    row, slot = np.nonzero(swept & ~near)
    if len(row):
        near[row, slot] = ~accepts(Prediction(chain, edges[row], slot).vagueness()).all(axis=0)
    return np.asarray(near)


def cut_short(motion: Motion) -> Mask:
    """The first and last links of modes that begin or end within a line, often as a square root."""
    goes_on = motion.chain.live[motion.edges + np.array([[-1], [1]])]
    return np.asarray((np.isnan(motion.values[::3]) & goes_on[..., None]).any(axis=0))
