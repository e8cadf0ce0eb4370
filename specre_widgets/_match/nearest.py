"""The first guess at each edge: the one-to-one assignment that moves the eigenvalues least."""

from collections.abc import Callable

import numpy as np
import scipy

from .._types import Array, Index, Mask, Real
from .chain import Chain
from .links import follow
from .rule import MARGIN
from .table import blocks, pick, where

# A step exactly through a branch point turns a pair by a right angle, and both assignments cost
# the same. Turning the first spectrum by this much takes the same side whatever the rounding.
SKEW = 1e-3
_CLEAR = 0.45  # a value this much of a gap away is nearer than any other


def guess(chain: Chain, edges: Index) -> None:
    """Link these edges by least squared distance, which a common drift does not mislead."""
    for part in blocks(len(edges), 2 * chain.n):
        some = edges[part]
        if _in_order(chain, some):
            chain.relink(some, chain.slots(len(some)))
            continue
        to, clear = _clear_cases(chain, some)
        hard = np.flatnonzero(~clear)
        for few in blocks(len(hard), chain.n**2):
            to[hard[few]] = assign(_cost(chain, some[hard[few]]))
        chain.relink(some, to)


def assign(cost: Real) -> Index:
    """The cheapest links for a stack of cost tables. Rows and columns of NaN are left out."""
    to = np.full(cost.shape[:2], -1, np.intp)
    known = ~np.isnan(cost)
    whole = np.asarray(known.all(axis=(1, 2)))
    for k, table in enumerate(cost):
        if whole[k]:
            rows, columns = scipy.optimize.linear_sum_assignment(table)
            to[k, rows] = columns
        else:
            here, there = np.flatnonzero(known[k].any(1)), np.flatnonzero(known[k].any(0))
            rows, columns = scipy.optimize.linear_sum_assignment(table[here[:, None], there])
            to[k, here[rows]] = there[columns]
    return to


def assign_present(a: Array, b: Array, cost: Callable[[Index, Index, Index], Real]) -> Index:
    """The cheapest links from ``a`` to ``b``, ``(items, n)``, of which many may be NaN.

    ``cost(item, rows, columns)`` gives the tables between these slots, which are the present ones.
    """
    rows, columns = (
        np.argsort(absent, axis=1, kind="stable")[:, : (~absent).sum(axis=1).max(initial=0)]
        for absent in (np.isnan(a), np.isnan(b))
    )
    to, items = np.full(a.shape, -1, np.intp), np.arange(len(a))[:, None]
    if rows.size and columns.size:
        for part in blocks(len(a), rows.shape[1] * columns.shape[1]):
            chosen = assign(cost(items[part], rows[part], columns[part]))
            to[items[part], rows[part]] = follow(columns[part], chosen)
    return to


def _in_order(chain: Chain, edges: Index) -> bool:
    """Whether all values are real, present and tame: then they move least if they keep order."""
    if chain.scales.target is not None or chain.values[edges[0], :-1].imag.any():
        return False
    a, b = chain.values[edges, :-1], chain.values[edges + 1, :-1]
    tame = np.abs(b.real - a.real) < MARGIN * chain.sizes.local[edges, None]
    return bool(tame.all() and not a.imag.any() and not b.imag.any())


def _clear_cases(chain: Chain, edges: Index) -> tuple[Index, Mask]:
    """Nearest neighbours, and the edges at which they are beyond dispute."""
    # Most edges lie side by side, and a slice of them needs no copy.
    first, dense = edges[0], 2 * len(edges) > edges[-1] - edges[0]
    tails = np.s_[first : edges[-1] + 1] if dense else edges
    heads = np.s_[first + 1 : edges[-1] + 2] if dense else edges + 1
    a, b, gap = chain.values[tails], chain.values[heads], chain.gap[heads]
    absent = np.isnan(a.real)
    to = np.where(absent, -1, np.arange(chain.n + 1, dtype=chain.to.dtype))
    # The values are kept in sorted order, so most of them stay in their slot.
    rows, slots = where(~((np.abs(a - b) < _CLEAR * gap) | absent))
    disputed = np.zeros(len(a), bool)
    for part in blocks(len(rows), chain.n):
        row, slot = rows[part], slots[part]
        move = b[row] - a[row, slot, None]
        square = np.fmin(move.real**2 + move.imag**2, np.inf)
        to[row, slot] = best = square.argmin(axis=1)
        distance = np.sqrt(pick(square, np.arange(len(row)), best))
        disputed[row[~(distance < _CLEAR * gap[row, best])]] = True
    rows = rows[np.diff(rows, prepend=-1) > 0]
    taken = np.sort(to[rows], axis=1)
    disputed[rows] |= ((taken[:, 1:] == taken[:, :-1]) & (taken[:, 1:] >= 0)).any(axis=1)
    at = edges - first if dense else slice(None)
    return to[at, :-1], ~disputed[at]


def _cost(chain: Chain, edges: Index) -> Real:
    a, b = chain.values[edges, :-1], chain.values[edges + 1, :-1]
    move = b[:, None, :] - a[:, :, None]
    cost = move.real**2 + move.imag**2
    # Squares would have a wild root hop from mode to mode, and displace each. So the cost levels
    # off far beyond both the size of the lowest modes and the moves of the steadiest quarter.
    count = (~np.isnan(a)).sum(axis=1)[:, None]
    steady = np.take_along_axis(np.sort(np.fmin.reduce(cost, axis=2), axis=1), count // 4, axis=1)
    level = MARGIN**2 * np.maximum(steady[:, :, None], chain.sizes.local[edges, None, None] ** 2)
    target = chain.scales.target
    if target is None:
        # The skew adds nothing to a drift only if every value has a partner.
        even = count == (~np.isnan(b)).sum(axis=1)[:, None]
        middle = np.take_along_axis(a, np.minimum(count // 2, chain.n - 1), axis=1)
        arm = (a - middle) * (2 * SKEW * even)
        cost += (arm[:, :, None] * move.conj()).imag
    else:  # in a window, one value may leave by the rim while another one enters
        far_a, far_b = np.abs(a - target), np.abs(b - target)
        leave = np.fmax.reduce(far_b, axis=1)[:, None] - far_a
        enter = np.fmax.reduce(far_a, axis=1)[:, None] - far_b
        cost = np.minimum(cost, leave[:, :, None] ** 2 + enter[:, None, :] ** 2)
    wild = cost > level
    if wild.any():
        level = np.broadcast_to(level, cost.shape)[wild]
        cost[wild] = level * (1 + np.log(cost[wild]) - np.log(level))
    return np.asarray(cost)
