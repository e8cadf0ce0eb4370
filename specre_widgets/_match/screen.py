"""Finding, in bulk, the few links that need a closer look."""

import numpy as np

from .._types import Complex, Index, Mask
from .chain import Chain, blocks, pick, ratio

_ROOM = 2.0  # a pair is out of danger if this many steps' worth of motion cannot close its gap
_BEND = 0.1  # a kink changes the step of a mode by at least this share


def eventful(chain: Chain) -> Index:
    """The active edges, less most of those at which `Motion` would find nothing.

    This looks at nodes, where a mode's two steps meet, and so follows each link once only.
    """
    count = len(chain)
    stirred = np.ones(count, bool)
    inverse = ratio(np.ones(count), np.roll(chain.z, -1) - chain.z)
    moving = chain.step > 0
    longer = np.fmax(step := np.where(moving, chain.step, np.nan), np.roll(step, 1))
    curvature, bent = np.zeros(chain.w.shape), np.zeros(chain.w.shape, bool)
    for part in blocks(count, 4 * chain.n):
        nodes = np.arange(*part.indices(count))
        w, length = chain.w[part], longer[part, None]
        out = (pick(chain.w, nodes[:, None] + 1, chain.to[part]) - w) * inverse[part, None]
        into = (w - pick(chain.w, nodes[:, None] - 1, chain.back[part])) * inverse[nodes - 1, None]
        speeds = np.abs(out), np.abs(into)
        # A pair that is out of danger at one end closes its gap by half at most before the other.
        near = chain.gap[part] <= 3 * _ROOM * np.fmax(np.fmax(*speeds) * length, chain.scales.tiny)
        if not chain.scales.complete:
            change = np.abs(out - into)
            curvature[part] = change / length
            bent[part] = 4 * change > np.maximum(
                _BEND * np.fmin(*speeds), chain.least_kink / length
            )
        stirred[part] = near.any(axis=1)
    node, slot = np.nonzero(bent)
    before = pick(curvature, node - 1, pick(chain.back, node, slot))
    after = pick(curvature, node + 1, pick(chain.to, node, slot))
    stirred[node[pick(curvature, node, slot) > 3 * np.fmin(before, after)]] = True
    lone = ~np.roll(moving, 1) & ~np.roll(moving, -1)
    return np.flatnonzero(chain.active & (stirred | np.roll(stirred, -1) | lone))


class Motion:
    """How every mode moves over some edges and the ones just before and after them."""

    def __init__(self, chain: Chain, edges: Index) -> None:
        self.chain, self.edges = chain, edges
        slots = np.broadcast_to(np.arange(chain.n), (len(edges), chain.n))
        self.values = chain.track(edges[:, None], slots, 1, 2)
        z = chain.points(edges, 1, 2)
        # dw/dalpha on each of the three edges, times the length of the middle one.
        stretch = ratio(z[2] - z[1], np.diff(z, axis=0))
        self.moves = np.diff(self.values, axis=0) * stretch[:, :, None]
        self.lone = ~(chain.step[edges - 1] > 0) & ~(chain.step[(edges + 1) % len(chain)] > 0)
        self.reach = np.fmax.reduce(np.abs(self.moves), axis=0)
        self.reach[self.lone] = np.inf  # two points say nothing about speed

    def close_pairs(self) -> tuple[Index, Index, Index]:
        """Row (in ``edges``) and both slots of each pair that could have changed places."""
        chain, edges = self.chain, self.edges[:, None]
        gap = np.minimum(
            chain.gap[self.edges, :-1], pick(chain.gap, edges + 1, chain.to[self.edges, :-1])
        )
        reach = np.fmax(self.reach, chain.scales.tiny) + 0 * self.values[1].real
        rows, slots = np.nonzero(gap <= 2 * _ROOM * reach)
        found = [np.zeros((3, 0), np.intp)]
        for part in blocks(len(rows), chain.n):
            row, i = rows[part], slots[part]
            a, b = self.values[1:3, row] - self.values[1:3, row, i][:, :, None]
            apart = np.fmin(np.abs(a), np.abs(b))
            mine, theirs = reach[row, i][:, None], reach[row]
            # The faster of the two speaks for the pair.
            leads = (mine > theirs) | ((mine == theirs) & (i[:, None] < np.arange(chain.n)))
            k, j = np.nonzero(leads & (apart <= _ROOM * (mine + theirs)))
            row, i, apart = row[k], i[k], apart[k, j]
            closing = np.fmax.reduce(np.abs(self.moves[:, row, i] - self.moves[:, row, j]), axis=0)
            closing = np.fmax(closing, chain.scales.tiny)
            gone = np.isnan(self.values[2, row, i] - self.values[2, row, j])
            found.append(
                np.stack([row, i, j])[:, (apart <= _ROOM * closing) | gone | self.lone[row]]
            )
        row, i, j = np.concatenate(found, axis=1)
        return row, i, j

    def bends(self) -> Complex:
        """How each mode's step differs from the one before, and the next one from it."""
        change = np.diff(self.moves, axis=0)
        change[np.isnan(change)] = 0
        return change

    def kinks(self, rows: Index, firsts: Index, seconds: Index) -> Mask:
        """The modes that jump or turn a corner, given the close pairs.

        An analytic mode bends about as much next to an edge as on it, unless it is turned by a
        close partner, which then bends the other way. One that leaves a window of the spectrum and
        is replaced by another does not, and nor does one that passes through infinity.
        """
        chain, change = self.chain, self.bends()
        bend = np.abs(change).sum(axis=0)
        floor = np.maximum(_BEND * np.abs(self.moves[1]), chain.least_kink)
        suspect = bend > floor
        paired, shared, together = np.zeros(bend.shape, bool), bend.copy(), change.copy()
        for i, j in ((firsts, seconds), (seconds, firsts)):
            paired[rows, i] = True
            np.minimum.at(shared, (rows, i), np.abs(change[:, rows, i] + change[:, rows, j]).sum(0))
            np.add.at(together, (slice(None), rows, i), change[:, rows, j])
        suspect &= np.minimum(shared, np.abs(together).sum(axis=0)) > 0.6 * bend
        # With the whole spectrum in hand, a lone mode that turns a corner is still the same mode.
        row, slot = np.nonzero(suspect & paired if chain.scales.complete else suspect)
        kinked = np.zeros(bend.shape, bool)
        if not len(row):
            return kinked
        edge = self.edges[row]
        z = chain.points(edge, 3, 4)
        slope = ratio(np.diff(chain.track(edge, slot, 3, 4), axis=0), np.diff(z, axis=0))
        length = np.abs(np.diff(z, axis=0))
        span = (length[1:] + length[:-1]) / 2
        curvature = np.abs(ratio(np.diff(slope, axis=0), span))
        inner = np.nansum(curvature[2:4], axis=0)
        outer = (curvature * np.maximum(span / length[3], 1) ** 2)[[0, 1, 4, 5]]
        count = (~np.isnan(outer)).sum(axis=0)
        # At the end of a line only one side shows, and a mode may start there like a square root.
        end = np.isnan(curvature[2:4]).any(axis=0)
        turned = np.abs(np.nansum(np.angle(slope[3:5] * slope[2:4].conj()), axis=0)) > 0.2
        kink = inner * count * np.where(end, np.where(turned, 2, 0.5), 1) > 8 * np.nansum(outer, 0)
        # One side may have a kink of its own. Once suspected, a mode is cleared less easily.
        suspected = chain.depth > 0 and not chain.scales.complete
        calmer = np.fmin(outer[:2].mean(axis=0), outer[2:].mean(axis=0))
        if suspected:
            calmer = np.fmin.reduce(outer)
        kinked[row, slot] = kink | (inner > np.where(suspected & ~end, 8, 40) * calmer)
        return kinked

    def jumps(self) -> Mask:
        """The few modes that cross much of the spectrum in one step, and are slow beside it."""
        move, raw = np.abs(self.moves), np.abs(np.diff(self.values, axis=0))
        beside = np.fmax.reduce([move[0], move[2], raw[0], raw[2]])
        jumped = move[1] > np.maximum(10 * beside, 0.1 * self.chain.scales.spread)
        count = (~np.isnan(move[1])).sum(axis=1, keepdims=True)
        return np.asarray(jumped & (2 * jumped.sum(axis=1, keepdims=True) <= count))
