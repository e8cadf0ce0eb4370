"""The second guess, where several modes pass each other: extrapolate each from its history."""

import numpy as np

from .._types import Array, Complex, Index, Real
from .chain import Chain, blocks, ratio
from .kinks import jumps
from .links import follow, invert
from .matching import Reason
from .nearest import SKEW, assign
from .screen import Motion
from .verify import verify

_HISTORY = 6
_CONTEXT = 3
_JUMP_DEPTH = 10  # halvings that a jump must survive


def march(chain: Chain) -> None:
    """Go through each run of failing edges, both ways, and keep the links that fare better."""
    hopeful = np.flatnonzero(chain.active & chain.doubt().any(axis=1))
    for _ in range(2):
        improved = []
        for way in (1, -1):
            edges = hopeful[_failures(chain.reason[hopeful]) > 0]
            if not len(edges):
                return
            improved.append(_attempt(chain, edges, way))
        hopeful = np.union1d(*improved)


def polish(chain: Chain) -> None:
    """Relabel a node that lies close to a crossing, where only both sides together can tell."""
    doubt = chain.doubt()
    some = doubt.any(axis=1) & chain.active
    nodes = np.flatnonzero(some[1:] & some[:-1]) + 1
    for parity in (0, 1):
        alternate = nodes[nodes % 2 == parity]
        for part in blocks(len(alternate), chain.n**2):
            changed = _relabel(chain, alternate[part])
            if len(changed):
                verify(chain, chain.around(changed, _CONTEXT + 1))


def _relabel(chain: Chain, nodes: Index) -> Index:
    """Assign the values at these nodes to the modes' interpolants. Returns the nodes changed."""
    slots = np.broadcast_to(np.arange(chain.n), (len(nodes), chain.n))
    beside = [2, 4, 1, 5, 0, 6]
    track = chain.track(nodes[:, None], slots, 3, 3)[beside]
    z = chain.points(nodes, 3, 3)[beside]
    expected, _ = _extrapolate(z[:, :, None], track, chain.z[nodes, None])
    back, to = chain.back[nodes, :-1], chain.to[nodes, :-1]
    free = chain.doubt(nodes) & follow(chain.doubt(nodes - 1), back, False) & (to >= 0)
    here = np.where(free, chain.w[nodes, :-1], np.nan)
    cost = np.abs(np.where(free, expected, np.nan)[:, :, None] - here[:, None, :]) ** 2
    chosen = np.where(free, assign(cost), slots)
    old = np.nansum(np.diagonal(cost, axis1=1, axis2=2), axis=1)
    better = 10 * np.nansum(np.abs(expected - follow(here, chosen)) ** 2, axis=1) < old
    nodes, chosen = nodes[better], chosen[better]
    chain.relink(nodes - 1, follow(chosen, chain.to[nodes - 1, :-1]))
    chain.relink(nodes, follow(to[better], invert(chosen)))
    return nodes


def _failures(reasons: Array) -> Index:
    return np.asarray((reasons >= Reason.KINK).sum(axis=1))


def _attempt(chain: Chain, edges: Index, way: int) -> Index:
    """One pass. Returns the edges of the runs that got better."""
    near = chain.around(edges, 1)
    near = near[chain.doubt(near).any(axis=1)]
    tables: list[Array] = [chain.to, chain.reason, chain.blur, chain.rival, chain.repeated]
    scope = chain.around(near, 2 * _CONTEXT)
    before = [table[scope] for table in tables]

    ordered = near[::way]
    starts = np.abs(np.diff(ordered, prepend=-2 * len(chain))) > 1
    place = np.arange(len(ordered))
    depth = place - np.maximum.accumulate(np.where(starts, place, 0))
    by_depth = np.argsort(depth, kind="stable")
    for front in np.split(ordered[by_depth], np.flatnonzero(np.diff(depth[by_depth])) + 1):
        for part in blocks(len(front), chain.n**2):
            _step(chain, front[part], way)

    if not chain.scales.complete and (not chain.divisible or chain.depth >= _JUMP_DEPTH):
        # One mode has ended and another begun, and the count happens to be the same.
        ended = jumps(Motion(chain, near)) & chain.doubt(near)
        chain.relink(near, np.where(ended, -1, chain.to[near, :-1]))

    changed = scope[(chain.to[scope] != before[0]).any(axis=1)]
    if not len(changed):
        return np.zeros(0, np.intp)
    # Links change together or not at all, as far as a stencil reaches.
    judged = verify(chain, chain.around(changed, _CONTEXT), within=scope)
    at = np.searchsorted(scope, judged)
    run = np.cumsum(np.diff(judged, prepend=-2) > 1) - 1
    better = np.bincount(run, _failures(before[1][at]) - _failures(chain.reason[judged]))[run] > 0
    for table, old in zip(tables, before, strict=True):
        table[judged[~better]] = old[at[~better]]
    chain.relink(judged[~better], chain.to[judged[~better], :-1])
    return np.asarray(judged[better])


def _step(chain: Chain, edges: Index, way: int) -> None:
    """Link the doubtful slots of these edges anew, coming from one side."""
    n, rows = chain.n, np.arange(len(edges))[:, None]
    here, there = (edges, edges + 1) if way > 0 else (edges + 1, edges)
    slots = np.broadcast_to(np.arange(n), (len(edges), n))
    window = (_HISTORY - 1, 0) if way > 0 else (0, _HISTORY - 1)
    values = chain.track(here[:, None], slots, *window)[::-way]
    z = chain.points(here, *window)[::-way]
    expected, error = _extrapolate(z[:-1, :, None], values[:-1], chain.z[there, None])
    # At a defective root the last values are mostly noise, and the ones before them do better.
    leap, leap_error = _extrapolate(z[1:, :, None], values[1:], chain.z[there, None])
    expected = np.where(3 * leap_error < error, leap, expected)
    error = np.fmin(error, 3 * leap_error)

    settled = np.where(chain.doubt(edges), -1, chain.to[edges, :-1])
    fixed_ahead = np.zeros((len(edges), n + 1), bool)
    fixed_ahead[rows, settled] = True
    fixed = (settled >= 0, fixed_ahead[:, :-1])[::way]
    expected[fixed[0]] = np.nan
    candidates = np.where(fixed[1], np.nan, chain.w[there, :-1])

    apart = expected[:, :, None] - expected[:, None, :]
    apart[~(np.abs(apart) > 0)] = np.inf
    nearest = np.take_along_axis(apart, np.abs(apart).argmin(axis=2)[:, :, None], axis=2)[..., 0]
    expected += 1j * way * SKEW * np.where(np.isfinite(nearest), nearest, 0)
    # A heavy-tailed likelihood: one mode that jumps must not push all the others along.
    miss = np.abs(expected[:, :, None] - candidates[:, None, :])
    width = np.fmax(3 * error, 0.1 * np.fmin.reduce(miss, axis=2)) + chain.scales.tiny
    chosen = assign(np.log1p((miss / width[:, :, None]) ** 2))
    if way < 0:
        chosen = invert(chosen)
    informed = ~np.isnan(values[1]).all(axis=1)
    chain.relink(edges[informed], np.where(settled >= 0, settled, chosen)[informed])


def _extrapolate(z: Complex, values: Complex, target: Complex) -> tuple[Complex, Real]:
    """Newton's series from the nearest node back, cut off where its terms are smallest."""
    terms = values.copy()
    for k in range(1, len(z)):
        terms[k:] = ratio(terms[k:] - terms[k - 1 : -1], z[k:] - z[:-k])
    terms[1:] *= np.cumprod(target - z[:-1], axis=0)
    size = np.abs(terms[1:])
    following = np.concatenate([size[1:], size[-1:]])
    error = np.fmin(size + np.where(np.isnan(following), size, following), np.inf)
    last = error.argmin(axis=0)[None]
    expected = np.take_along_axis(np.cumsum(terms, axis=0)[1:], last, axis=0)[0]
    least = np.take_along_axis(error, last, axis=0)[0]
    known = np.isfinite(least)
    return np.where(known, expected, values[0]), np.where(known, least, np.nan)
