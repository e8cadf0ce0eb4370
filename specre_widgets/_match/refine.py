"""Spending solves where they decide a link in doubt, and not on noise."""

from collections.abc import Callable

import numpy as np

from .._types import Complex, Index, Mask, Real
from .chain import Chain, gaps
from .eigenpairs import Eigenpairs, Spectra
from .march import SHORT
from .matching import Reason
from .nodes import meeting_point
from .rivals import closest_approach
from .rule import MARGIN, accepts
from .table import pick, ratio, where

_ROUNDS = 60
_SOLVES_PER_STEP = 200
_PATIENCE = 12  # rounds after which each new point is checked for noise
_RETRIES = (0.382, 0.707)  # the shares of an edge to try in turn, where the source has failed on it
_ULPS = 1e-13  # a shift of alpha that changes the rounding errors, and nothing else
_NUDGE = 1e-4  # of a step: more than single precision, and too little to show curvature


def refine(chain: Chain, source: Eigenpairs, decide: Callable[[Index], None]) -> None:
    """Split the edges that hold wanted links in doubt, until ``decide`` has settled them."""
    for done in range(_ROUNDS):
        edge, slot = _open(chain, source)
        if len(edge) and chain.measured is None and _measure_noise(chain, source, int(edge[0])):
            decide(chain.around(where(chain.doubt())[0], 0))
            edge, slot = _open(chain, source)
        if not len(edge):
            return
        edge, slot, share = _aim(chain, edge, slot)
        share = np.choose(chain.failures[edge], [share, *_RETRIES])
        alpha = chain.alpha[edge] + share * (chain.alpha[edge + 1] - chain.alpha[edge])
        found = source.between(chain.step_of(edge), alpha, as_nodes=True)
        chain.failures[edge] += found.failed
        useless = _within_error(chain, edge, found)
        if done >= _PATIENCE:
            useless |= _in_noise(chain, source, edge, slot, alpha, found.values)
        _give_up(chain, edge[useless], slot[useless])
        if len(at := np.flatnonzero(~useless & ~found.failed)):
            tail = chain.insert(edge[at], alpha[at], found.values[at], chain.points)[edge[at]]
            chain.error[tail + 1] = found.errors[at].max(axis=1)
            decide(np.union1d(tail, tail + 1))


def _open(chain: Chain, source: Eigenpairs) -> tuple[Index, Index]:
    """Edge and slot of the links that another solve could still settle."""
    _spread_wanted(chain)
    edge, slot = where(chain.reason >= Reason.UNRESOLVED)
    reason, rival = chain.reason[edge, slot], chain.rival[edge, slot]
    # A mode that stands still is refined for the sake of its rivals.
    keep = (chain.wanted[edge, slot] | chain.wanted[edge, rival]) & chain.live[edge]
    keep &= ~chain.spent[edge, slot] & (reason != Reason.BRANCH_POINT)
    keep &= chain.failures[edge] <= len(_RETRIES)
    alone = (reason == Reason.KINK) | (reason == Reason.NEWCOMER)
    keep &= ~alone | (chain.share[edge] > SHORT)
    keep &= chain.share[edge] > _ULPS
    keep &= np.abs(chain.alpha[edge + 1] - chain.alpha[edge]) > _ULPS * np.abs(chain.alpha[edge])
    edge, slot, rival = edge[keep], slot[keep], rival[keep]
    w = chain.track(edge, np.stack([slot, rival], axis=1), 0, 1)[1]
    move = np.fmax.reduce(np.abs(w[1] - w[0]), axis=1)
    error = source.error(chain.step_of(edge))
    keep = move > MARGIN * np.maximum(chain.noise(edge, w[0, :, 0]), error)
    step = np.cumsum(chain.point < chain.points)
    keep &= np.bincount(step)[step[edge]] <= _SOLVES_PER_STEP
    return edge[keep], slot[keep]


def _spread_wanted(chain: Chain) -> None:
    """Want the values between the points that are linked to wanted ones, or to none."""
    nodes = np.flatnonzero(chain.point[:-1] >= chain.points)
    chain.wanted[nodes, :-1] = chain.back[nodes, :-1] < 0
    while len(nodes):
        reached = pick(chain.wanted, nodes[:, None] - 1, chain.back[nodes])
        reached |= pick(chain.wanted, nodes[:, None] + 1, chain.ahead[nodes])
        grown = nodes[(reached & ~chain.wanted[nodes]).any(axis=1)]
        chain.wanted[nodes] |= reached
        nodes = np.union1d(grown - 1, grown + 1)
        nodes = nodes[chain.point[nodes] >= chain.points]


def _aim(chain: Chain, edge: Index, slot: Index) -> tuple[Index, Index, Real]:
    """For each edge, the link that a solve is for, and the share of the edge at which it decides.

    That is where a pair is predicted to meet. Failing that it is where their distance is the
    geometric mean of those at the ends, which is the middle unless they nearly meet at one.
    """
    pair = np.stack([slot, chain.rival[edge, slot]], axis=1)
    w = chain.track(edge, pair, 0, 1)[1]
    first, last = w[..., 0] - w[..., 1]
    reason = chain.reason[edge, slot]
    meets = ((first * last.conj()).real < 0) & (reason == Reason.UNRESOLVED)
    central = np.abs(closest_approach(first, last)[1] - 0.5)
    order = np.lexsort((central, -reason.astype(int), edge))
    best = order[np.unique(edge[order], return_index=True)[1]]

    ends = np.abs([first[best], last[best]])
    apart = ends.min(axis=0) > chain.resolution(edge[best], w[0, best, 0])
    share = np.where(apart, ratio(np.sqrt(ends[0]), np.sqrt(ends).sum(axis=0)), 0.5)
    paired = np.flatnonzero(pair[best, 0] != pair[best, 1])
    at = best[paired]
    found = meeting_point(chain, edge[at], pair[at], meets[at])
    share[paired] = np.where(np.isnan(found), share[paired], found)
    return edge[best], slot[best], np.nan_to_num(share, nan=0.5)


def _measure_noise(chain: Chain, source: Eigenpairs, edge: int) -> bool:
    """Find the source's noise from three solves close together. Returns whether it matters."""
    share = np.exp(-1) + _NUDGE * np.array([0, -1, 1])  # a place at which no modes are made to meet
    alpha = chain.alpha[edge] + share * (chain.alpha[edge + 1] - chain.alpha[edge])
    found, _, failed = source.between(chain.step_of(np.full(3, edge)), alpha)
    middle = found[0][~np.isnan(found[0])]
    chain.measured = np.zeros(1, complex), np.zeros(1)
    if failed.any() or not len(middle):
        return False
    sides = [side[np.fmin(np.abs(middle[:, None] - side), np.inf).argmin(1)] for side in found[1:]]
    noise = np.nan_to_num(np.abs(sides[0] + sides[1] - 2 * middle))
    # One draw may be small by chance, so each value takes the median of its neighbourhood too.
    near = np.argsort(np.abs(middle[:, None] - middle), axis=1)[:, :5]
    noise = MARGIN / 2 * np.maximum(noise, np.median(noise[near], axis=1))
    noise[accepts(noise / chain.sizes.resolution[edge])] = 0  # so little may be mere curvature
    if not noise.any():
        return False
    chain.measured = middle / chain.sizes.size[edge], noise / chain.sizes.size[edge]
    return True


def _in_noise(
    chain: Chain, source: Eigenpairs, edge: Index, slot: Index, alpha: Complex, values: Complex
) -> Mask:
    """The new points at which a second solve shows the modes in question to be lost in noise."""
    z, w = chain.track(edge, slot[:, None], 0, 1)
    shift = _ULPS * np.sign(z[1] - z[0]) * (np.abs(alpha) + np.abs(z[1] - z[0]))
    if values.shape[1] < 2:
        return np.zeros(len(edge), bool)
    again = source.between(chain.step_of(edge), alpha + shift).values
    expected = w[0] + (w[1] - w[0]) * np.abs((alpha - z[0]) / (z[1] - z[0]))[:, None]
    near = np.take_along_axis(values, np.argsort(np.abs(values - expected))[:, :2], axis=1)
    noise = np.fmin.reduce(np.abs(again - near[:, :1]), axis=1)
    return np.asarray(MARGIN**2 * noise > np.abs(near[:, 0] - near[:, 1]))


def _within_error(chain: Chain, edge: Index, found: Spectra) -> Mask:
    """The new points at which the error of an approximate solve may be what parts two modes."""
    if not found.errors.any():
        return np.zeros(len(found.errors), bool)
    gap = gaps(found.values)
    vague = MARGIN * found.errors > np.maximum(gap, chain.resolution(edge, found.values))
    return np.asarray((vague & (gap > chain.sizes.tiny[edge, None])).any(axis=1))


def _give_up(chain: Chain, edge: Index, slot: Index) -> None:
    """Mark these links as spent, with their rivals and theirs."""
    for e, first in zip(edge, slot, strict=True):
        mine = np.arange(chain.n) == first
        for _ in range(chain.n):
            mine[chain.rival[e, :-1][mine]] = True
            mine |= mine[chain.rival[e, :-1]]
        chain.spent[e, :-1] |= mine
