"""Where one leg of a path ends and the next begins: corners, and points that are given twice."""

import numpy as np

from .._types import Complex, Index
from .chain import Chain
from .links import follow
from .matching import Reason
from .nearest import assign
from .rule import MARGIN
from .series import extrapolate
from .smooth import HISTORY
from .table import blocks, plain, where


def find_corners(chain: Chain, edges: Index) -> Index:
    """The nodes at which a path turns a corner, as a band path does at a point of high symmetry.

    Many modes arrive there as predicted and leave for no value that they predict, both ways.
    """
    nodes = edges[chain.live[edges - 1]]
    found = [nodes[:0]]
    for part in blocks(len(nodes), 4 * HISTORY * chain.n):
        node = nodes[part]
        z, w = map(plain, chain.track(node, chain.slots(len(node)), HISTORY, HISTORY))
        same = chain.same(node, w[HISTORY])
        same += (
            2 * chain.alpha_noise(node)[:, None] * np.fmax(np.abs(w[HISTORY + 1] - w[HISTORY]), 0)
        )
        counts = []
        for way in (1, -1):
            past, values = z[::way][HISTORY::-1, :, None], w[::way][HISTORY::-1]
            expected, error = extrapolate(past[:-1], values[:-1], z[HISTORY + way, :, None])
            miss, offered = np.abs(expected - w[HISTORY + way]), plain(chain.values[node + way])
            row, slot = where(~(miss <= MARGIN * (error + same)))  # then by any other value too?
            for few in blocks(len(row), chain.n):
                link = row[few], slot[few]
                miss[link] = np.fmin.reduce(np.abs(expected[link][:, None] - offered[row[few]]), 1)
            lost = miss > MARGIN * (error + same)
            expected, error = extrapolate(past[1:], values[1:], past[0])
            counts.append(
                (lost & (np.abs(expected - values[0]) <= MARGIN * (error + same))).sum(axis=1)
            )
        count = (~np.isnan(w[HISTORY])).sum(axis=1)
        found.append(node[(np.minimum(*counts) > 0) & (sum(counts) >= np.maximum(count / 2, 3))])
    return np.concatenate(found)


def judge_standstills(chain: Chain, edges: Index) -> None:
    """Where alpha is repeated with other values: a break if most of them jump, else a doubt."""
    if not len(edges):
        return
    slots = chain.slots(len(edges))
    before = chain.track(edges, slots, 1, 0)[1]
    after = chain.track(edges + 1, chain.ahead[edges, :-1], 0, 1)[1]
    move = np.abs(after[0] - before[1])
    beside = np.fmax(np.abs(before[1] - before[0]), np.abs(after[1] - after[0]))
    jumped = move > np.nan_to_num(beside) + chain.resolution(edges, before[1])
    broken = 2 * jumped.sum(axis=1) > (~np.isnan(move)).sum(axis=1)
    chain.reason[edges, :-1] = np.where(jumped & ~broken[:, None], Reason.KINK, Reason.APART)
    chain.odds[edges, :-1] = jumped
    chain.relink(edges[broken], np.full((broken.sum(), chain.n), -1))


def join_corners(chain: Chain, edges: Index) -> None:
    """Pair off the modes that are equal at a corner, where one line ends and the next begins.

    They go straight on if that is smooth, and else keep their order. Neither is in doubt, since a
    mode has no one continuation round a corner.
    """
    to = chain.ahead[edges, :-1]
    z, past = (t[::-1] for t in chain.track(edges, chain.slots(len(edges)), HISTORY - 1, 0))
    onward, future = (t[1] for t in chain.track(edges + 1, to, 0, 1))
    expected, error = extrapolate(z[..., None], past, onward[:, None])
    resolution, same = chain.resolution(edges, past[0]), chain.same(edges, past[0])
    equal = np.abs(past[0, :, :, None] - past[0, :, None, :]) <= resolution[..., None]
    equal &= ~np.isnan(past[1] + future)[:, None] & ~np.isnan(past[1] + future)[..., None]
    equal |= np.eye(chain.n, dtype=bool)

    def nearest(aim: Complex) -> Index:
        cost = np.nan_to_num(np.abs(aim[:, :, None] - future[:, None, :]) ** 2)
        return assign(np.where(equal, cost, np.inf))

    straight = nearest(expected)
    rough = np.abs(follow(future, straight) - expected) > MARGIN * (error + same)
    rough = np.asarray((equal & rough[:, None, :]).any(axis=2))
    chain.relink(edges, follow(to, nearest(np.where(rough, past[1], expected))))
