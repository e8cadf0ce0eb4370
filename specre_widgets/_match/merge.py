"""Taking over what a finer line found out about the edges that it halves."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .._types import Array, Index, Mask
from .chain import Chain, pick
from .matching import Reason


def merge(
    chain: Chain, edges: Index, fine: Chain, first: Index, group: Index, wanted: Mask
) -> None:
    """Set the links of ``edges`` from their halves ``first`` and ``first + 1`` in ``fine``.

    Close to a defective root there is only noise. So where the finer line cannot settle what looked
    like a crossing, and sees it no more sharply, the crossing stands; and it counts as settled if
    the gap that it could hide is what rounding does to a root of that multiplicity.
    """
    n, second = chain.n, first[:, None] + 1
    half = fine.to[first, :n]
    to = pick(fine.to, second, half)
    reason = np.maximum(fine.reason[first, :n], pick(fine.reason, second, half))
    blur = np.maximum(fine.blur[first, :n], pick(fine.blur, second, half))
    old_to, old_reason, old_blur = (t[edges, :-1] for t in (chain.to, chain.reason, chain.blur))

    def worst(table: Array) -> Array:
        most = np.zeros(group.size, table.dtype)
        np.maximum.at(most, group, table)
        return np.asarray(most[group])

    outcome = worst(reason * wanted)
    crossing = (worst(old_reason) == Reason.UNRESOLVED) & (outcome >= Reason.UNRESOLVED)
    on_edge = group * len(edges) + np.arange(len(edges))[:, None]
    _, which, count = np.unique(on_edge, return_inverse=True, return_counts=True)
    rounding = worst(old_blur) < chain.scales.scatter(worst(count[which].reshape(group.shape)))
    noisy = fine.noisy[first, :n] | pick(fine.noisy, second, half)
    chain.noisy[edges, :-1] = noisy
    rounding &= worst(noisy) | (worst(old_blur) < chain.scales.scatter(2))
    crossing &= rounding | (outcome > Reason.UNRESOLVED) | (2 * worst(blur) > worst(old_blur))
    # A group that was settled stays so, whole: the finer line was made for other slots' sake.
    settled = worst(old_reason) < Reason.UNRESOLVED
    keep = crossing | (settled & ((old_reason == Reason.CROSSING) | (reason >= Reason.UNRESOLVED)))
    keep |= worst(noisy) & (outcome == Reason.UNKNOWN)  # a guess made in the noise is the worse one

    resolved = (reason < Reason.UNRESOLVED) & (reason != Reason.CROSSING)
    reason[resolved] = np.where(settled, old_reason, Reason.BISECTED)[resolved]
    old_reason[crossing & (outcome == Reason.BRANCH_POINT)] = Reason.BRANCH_POINT
    old_reason[crossing & rounding] = Reason.CROSSING
    for k in np.flatnonzero((keep & (to != old_to)).any(axis=1)):
        free = keep[k] | (reason[k] >= Reason.UNRESOLVED)
        _restore(to[k], old_to[k], keep[k], free)
    reason[keep & (to != old_to)] = Reason.UNKNOWN
    keep &= to == old_to
    chain.relink(edges, to)
    chain.reason[edges, :-1] = np.where(keep, old_reason, reason)
    chain.blur[edges, :-1] = np.where(keep, old_blur, blur)


def groups(chain: Chain, edges: Index) -> Index:
    """Labels ``(edges, n)`` for the sets of links that are only right together.

    These are rivals on one edge, and a crossing's links on both sides of a node.
    """
    n, adjacent = chain.n, np.diff(edges) == 1
    number = np.arange(len(edges) * n).reshape(-1, n)
    row, slot = np.nonzero(chain.reason[edges, :-1] >= Reason.CROSSING)
    tails, heads = [number[row, slot]], [number[row, chain.rival[edges[row], slot]]]
    row, slot = np.nonzero((chain.reason[edges[:-1]] >= Reason.CROSSING) & adjacent[:, None])
    ahead = chain.to[edges[row], slot]
    low, high = np.sort([chain.reason[edges[row], slot], chain.reason[edges[row + 1], ahead]], 0)
    both = (low == Reason.CROSSING) | ((low == Reason.UNRESOLVED) & (high == low))
    tails.append(number[row[both], slot[both]])
    heads.append(number[row[both] + 1, ahead[both]])
    arcs = np.concatenate(tails), np.concatenate(heads)
    graph = coo_array((np.ones(len(arcs[0]), bool), arcs), (number.size, number.size))
    return connected_components(graph, directed=False)[1].astype(np.intp).reshape(-1, n)


def _restore(to: Index, old: Index, keep: Mask, free: Mask) -> None:
    """Put the ``old`` links of ``keep`` back into ``to``, displacing only those of ``free``."""
    for slot in np.flatnonzero(keep & (to != old) & (old >= 0)):
        holder = np.flatnonzero(to == old[slot])
        if free[holder].all():
            to[holder], to[slot] = to[slot], old[slot]
