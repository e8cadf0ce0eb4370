"""The second guess, where several modes pass each other: extrapolate each from its history."""

import numpy as np

from .._types import Array, Index, Mask, Real
from .chain import Chain
from .links import follow, invert
from .matching import Reason
from .nearest import SKEW, assign_present
from .rule import odds_against, rejects
from .series import extrapolate
from .smooth import HISTORY
from .strangers import jumps
from .table import blocks, plain
from .verify import CONTEXT, verify

SHORT = 2.0**-7  # a jump or a kink that is still there on this share of a step is real
_WIDTH = 3.0  # of the likelihood of a miss, in errors of the prediction
_LEAST_WIDTH = 0.1  # of the least miss, for a prediction that is surer of itself than it should be


def march(chain: Chain, edges: Index) -> None:
    """Go through each run of failing edges, both ways, and keep the links that fare better."""
    for way in (1, -1):
        failing = edges[_failures(chain.reason[edges]) > 0]
        if len(failing):
            _attempt(chain, failing, way)


def polish(chain: Chain, edges: Index) -> None:
    """Relabel a node that lies close to a crossing, where only both sides together can tell."""
    nodes = edges[_free(chain, edges).any(axis=1) & _free(chain, edges - 1).any(axis=1)]
    nodes = nodes[chain.live[nodes - 1]]
    for parity in (0, 1):
        alternate = nodes[nodes % 2 == parity]
        for part in blocks(len(alternate), chain.n):
            changed = _relabel(chain, alternate[part])
            if len(changed):
                verify(chain, chain.around(changed, CONTEXT + 1))


def _free(chain: Chain, edges: Index) -> Mask:
    """The links that are open to another guess."""
    return chain.doubt(edges) & ~chain.clear(edges)


def _relabel(chain: Chain, nodes: Index) -> Index:
    """Assign the values at these nodes to the modes' interpolants. Returns the nodes changed."""
    slots, beside = chain.slots(len(nodes)), [2, 4, 1, 5, 0, 6]  # nearest to node 3 first
    z, w = chain.track(nodes, slots, 3, 3)
    expected, _ = extrapolate(z[beside, :, None], w[beside], z[3, :, None])
    back, to = chain.back[nodes, :-1], chain.ahead[nodes, :-1]
    free = _free(chain, nodes) & follow(_free(chain, nodes - 1), back, False) & (to >= 0)
    expected, here = (plain(np.where(free, table, np.nan)) for table in (expected, w[3]))

    def cost(item: Index, rows: Index, columns: Index) -> Real:
        return np.asarray(np.abs(expected[item, rows, None] - here[item, columns][:, None]) ** 2)

    chosen = np.where(free, assign_present(expected, here, cost), slots)
    old = np.nansum(np.abs(expected - here) ** 2, axis=1)
    odds = odds_against(old, np.nansum(np.abs(expected - follow(here, chosen)) ** 2, 1))
    # Of modes that are seen to cross, only the side of the node is open, and the likelier will do.
    crossing = ((chain.reason[nodes, :-1] == Reason.UNRESOLVED) | (chosen == slots)).all(axis=1)
    better = rejects(odds) | (crossing & (odds > 1))
    nodes, chosen = nodes[better], chosen[better]
    chain.relink(nodes - 1, follow(chosen, chain.ahead[nodes - 1, :-1]))
    chain.relink(nodes, follow(to[better], invert(chosen)))
    return nodes


def _failures(reasons: Array) -> Index:
    return np.asarray((reasons >= Reason.NEWCOMER).sum(axis=1))


def _attempt(chain: Chain, edges: Index, way: int) -> None:
    """One pass, which is undone for each run of edges that it does not improve."""
    near = chain.around(edges, 1)
    near = near[_free(chain, near).any(axis=1)]
    tables = [chain.ahead, chain.reason, chain.odds, chain.hidden, chain.rival, chain.repeated]
    tables.append(chain.fit)
    scope = chain.around(near, 2 * CONTEXT)
    before = [table[scope] for table in tables]

    ordered = near[::way]
    starts = np.abs(np.diff(ordered, prepend=-2 * len(chain))) > 1
    place = np.arange(len(ordered))
    depth = place - np.maximum.accumulate(np.where(starts, place, 0))
    by_depth = np.argsort(depth, kind="stable")
    for front in np.split(ordered[by_depth], np.flatnonzero(np.diff(depth[by_depth])) + 1):
        for part in blocks(len(front), chain.n):
            _step(chain, front[part], way)

    if not chain.scales.complete:
        # One mode has ended and another begun, and the count happens to be the same.
        last = near[chain.share[near] <= SHORT] if chain.divisible else near
        chain.relink(last, np.where(jumps(chain, last), -1, chain.ahead[last, :-1]))

    changed = scope[(chain.ahead[scope] != before[0]).any(axis=1)]
    if not len(changed):
        return
    # Links change together or not at all, as far as a stencil reaches.
    judged = verify(chain, chain.around(changed, CONTEXT), within=scope)
    at = np.searchsorted(scope, judged)
    run = np.cumsum(np.diff(judged, prepend=-2) > 1) - 1
    better = np.bincount(run, _failures(before[1][at]) - _failures(chain.reason[judged]))[run] > 0
    for table, old in zip(tables, before, strict=True):
        table[judged[~better]] = old[at[~better]]
    chain.relink(judged[~better], chain.ahead[judged[~better], :-1])


def _step(chain: Chain, edges: Index, way: int) -> None:
    """Link the doubtful slots of these edges anew, coming from one side."""
    n, rows = chain.n, np.arange(len(edges))[:, None]
    here, there = (edges, edges + 1) if way > 0 else (edges + 1, edges)
    z, values = chain.track(here, chain.slots(len(edges)), *(HISTORY - 1, 0)[::way])
    z, values = z[::-way, :, None], values[::-way]
    expected, error = extrapolate(z, values, chain.alpha[there, None])

    settled = np.where(_free(chain, edges), -1, chain.ahead[edges, :-1])
    fixed_ahead = np.zeros((len(edges), n + 1), bool)
    fixed_ahead[rows, settled] = True
    fixed = ((settled >= 0) | chain.clear(edges), fixed_ahead[:, :-1])[::way]
    expected[fixed[0]] = np.nan
    candidates = np.where(fixed[1], np.nan, chain.values[there, :-1])

    def cost(item: Index, rows: Index, columns: Index) -> Real:
        # As in the first guess, a skew takes the same side of every branch point.
        aim = expected[item, rows]
        apart = aim[:, :, None] - aim[:, None, :]
        apart[~(np.abs(apart) > 0)] = np.inf
        nearest = np.take_along_axis(apart, np.abs(apart).argmin(axis=2)[..., None], axis=2)[..., 0]
        aim += 1j * way * SKEW * np.where(np.isfinite(nearest), nearest, 0)
        # Cauchy's likelihood has heavy tails: a mode that jumps must not push the rest along.
        miss = np.abs(aim[:, :, None] - candidates[item, columns][:, None])
        width = np.fmax(_WIDTH * error[item, rows], _LEAST_WIDTH * np.fmin.reduce(miss, axis=2))
        width = (width + chain.sizes.tiny[edges[item]])[:, :, None]
        return np.asarray(np.log1p((miss / width) ** 2) + np.log(width))

    chosen = assign_present(expected, candidates, cost)
    if way < 0:
        chosen = invert(chosen)
    informed = ~np.isnan(values[1]).all(axis=1)
    chain.relink(edges[informed], np.where(settled >= 0, settled, chosen)[informed])
