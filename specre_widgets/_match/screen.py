"""Finding, in bulk, the few links that need a closer look."""

import numpy as np

from .._types import Complex, Index
from .chain import Chain, blocks, pick, ratio

_ROOM = 2.0  # a pair is out of danger if this many steps' worth of motion cannot close its gap
BEND = 0.1  # a kink changes the step of a mode by at least this share


def eventful(chain: Chain) -> Index:
    """The active edges, less most of those at which `Motion` would find nothing.

    This looks at nodes, where a mode's two steps meet, and so follows each link once only.
    """
    count = len(chain)
    stirred = np.ones(count, bool)
    inverse = ratio(np.ones(count), np.roll(chain.z, -1) - chain.z)
    moving = chain.step > 0
    longer = np.fmax(step := np.where(moving, chain.step, np.nan), np.roll(step, 1))
    inner = moving & np.roll(moving, 1)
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
            bent[part] = 4 * change > np.maximum(BEND * np.fmin(*speeds), chain.least_kink / length)
            # A mode that begins or ends here has one step at most to vouch for it.
            near |= (np.isnan(out) != np.isnan(into)) & inner[part, None]
        stirred[part] = near.any(axis=1)
    node, slot = np.nonzero(bent)
    before = pick(curvature, node - 1, pick(chain.back, node, slot))
    after = pick(curvature, node + 1, pick(chain.to, node, slot))
    stands_out = ~(pick(curvature, node, slot) <= 3 * np.fmin(before, after))
    stirred[node[stands_out | chain.divisible]] = True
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
        reach = np.where(np.isnan(self.values[1]), np.nan, np.fmax(self.reach, chain.scales.tiny))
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
