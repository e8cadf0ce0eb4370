"""The working form of the match stage: every line of the grid, laid end to end."""

import copy
from enum import IntEnum
from typing import Any

import numpy as np

from .._types import Array, Complex, Index, Mask, Real
from .matching import Reason
from .memo import Memo
from .noise import Scales, collapse_rings, twin_gap
from .sizes import Sizes, sizes_along
from .spacing import Logarithm
from .table import LinkTable, blocks, padded


class Fit(IntEnum):
    """What the shapes say of a link."""

    UNASKED = 0
    ABSENT = 1
    UNCLEAR = 2
    COUPLED = 3
    """The shape mixes strongly with one other, its partner, and is clear of all the rest."""
    CLEAR = 4


_PER_LINK: dict[str, Any] = {
    "reason": np.uint8,
    "odds": np.float32,
    "hidden": np.float32,
    "rival": np.int32,
    "repeated": bool,
    "spent": bool,
    "fit": np.uint8,
    "partner": np.int32,
    "shape_gap": np.float32,
    "shape_change": np.float32,
}


def gaps(values: Complex) -> Real:
    """The distance from each of ``values`` (points, n) to the nearest other one at its point."""
    points, n = values.shape
    nearest = np.full((n, points), np.inf)
    for part in blocks(points, 2 * n):
        x, y = values[part].real.T.copy(), values[part].imag.T.copy()
        least = nearest[:, part]
        for k in range(1, n):
            square = (x[k:] - x[:-k]) ** 2 + (y[k:] - y[:-k]) ** 2
            np.fmin(least[k:], square, out=least[k:])
            np.fmin(least[:-k], square, out=least[:-k])
    return np.ascontiguousarray(np.sqrt(nearest).T)


def _beside(nodes: Index, values: Array) -> Index:
    """``nodes``, shaped to broadcast against ``values``."""
    return nodes.reshape(nodes.shape + (1,) * (values.ndim - nodes.ndim))


class Chain(LinkTable):
    """Nodes in a row, with what is known of each link. *Edge* ``e`` leads to node ``e + 1``.

    The values at a node are sorted, so that every tie falls the same way whatever the solver's
    order. A link belongs to the slot that it leaves.
    """

    # The verdict on each link.
    reason: Array
    odds: Array
    hidden: Array
    """The widest avoided crossing that an unresolved one could hide."""
    rival: Array
    """The slot with which a link in doubt could be confused; its own if there is none."""
    repeated: Mask
    """Whether the mode has a copy over this edge."""
    spent: Mask
    """Whether solves on this link have run into the source's noise, or an interpolant's error."""

    # What the shapes say of it. They are not kept, since they take n times the memory.
    fit: Array
    partner: Array
    shape_gap: Array
    """The widest gap that they allow between this mode and one that it passes."""
    shape_change: Array
    """How much of the shape is new: not the old one, nor from another mode in sight."""

    def __init__(self, alpha: Complex, values: Complex, gap: Real, live: Mask, scales: Scales):
        super().__init__((1, len(alpha)), alpha, values)
        self.scales = scales
        self.sizes: Sizes = sizes_along(values, live, scales)
        self.gap: Real = padded(gap, np.inf)
        self.live: Mask = np.append(live, False)
        """The edges that are steps of a line. No stencil reaches over the others."""
        self.point: Index = np.arange(len(alpha) + 1)
        """The flat index of each node's point. It is ``points`` for a node between them."""
        self.points = len(alpha)
        self.first: Index = np.arange(len(alpha))
        """Where the nodes that the chain began with are now."""
        self.other: Index | None = None
        """On an analytic grid: the node for the same point in the line across this one."""
        self.share: Real = np.ones(len(alpha) + 1)
        """The part of a step between given points that each edge spans."""
        self.error: Real = np.zeros(len(alpha) + 1)
        """The error of the values at each node that an approximate solve has added."""
        self.logarithm: Logarithm | None = None
        """If set, ``alpha`` is not the user's but this function of it."""
        self.alpha_error: Real = np.zeros(len(alpha) + 1)
        """The rounding of ``alpha`` at each node."""
        self.failures: Index = np.zeros(len(alpha) + 1, np.intp)
        """How often the source has failed within each edge."""
        self.divisible = False
        """Whether the source is a function, which can be solved between the nodes."""
        self.spanning = False
        """Whether there are as many shapes as each has entries, so that none can look new."""
        self.measured: tuple[Complex, Real] | None = None
        """One spectrum of the source and the noise found in it, in units of its size."""
        self.memo: Memo | None = None
        """The verdicts on pairs, while only links change."""
        self.wanted: Mask = np.zeros(self.values.shape, bool)
        """The values that a followed mode can reach, whose links are worth solves."""
        for name, kind in _PER_LINK.items():
            setattr(self, name, np.zeros(self.values.shape, kind))
        self.rival[:] = np.arange(self.n + 1)
        self.join_up()

    def __len__(self) -> int:
        return len(self.alpha) - 1

    def join_up(self) -> None:
        """Work out the neighbours from ``live``."""
        node = np.arange(len(self.alpha))
        self.neighbour = np.where([self.live, np.roll(self.live, 1)], [node + 1, node - 1], -1)
        self.ahead, self.back = self.to

    def relink(self, edges: Index, to: Index) -> None:
        """Set the links ``(edges, n)`` of these edges."""
        whole = np.full((len(edges), self.n + 1), -1, self.to.dtype)
        whole[:, :-1] = to
        self.ahead[edges] = whole
        back = np.full_like(whole, -1)
        first = np.arange(0, whole.size, self.n + 1)[:, None]
        back.ravel()[first + whole] = np.arange(self.n + 1, dtype=back.dtype)
        back[:, -1] = -1
        self.back[edges + 1] = back

    def exchange(self, edge: int, i: int, j: int) -> None:
        """Let two slots trade their links."""
        a, b = self.ahead[edge, j], self.ahead[edge, i]
        self.ahead[edge, i], self.ahead[edge, j] = a, b
        self.back[edge + 1, a], self.back[edge + 1, b] = i, j
        self.back[edge + 1, -1] = -1

    def slots(self, count: int) -> Index:
        """Every slot, for each of ``count`` nodes."""
        return np.broadcast_to(np.arange(self.n), (count, self.n))

    def step_of(self, edges: Index) -> Index:
        """The edge of the chain as it began that each of these is a part of."""
        return np.asarray(np.searchsorted(self.first, edges, "right") - 1)

    def around(self, edges: Index, reach: int) -> Index:
        """The live edges within ``reach`` of these."""
        near = np.unique(np.clip(edges[:, None] + np.arange(-reach, reach + 1), 0, len(self)))
        return np.asarray(near[self.live[near]])

    def doubt(self, edges: Index | slice = np.s_[:-1]) -> Mask:
        return self.reason[edges, :-1] >= Reason.UNRESOLVED

    def noise(self, nodes: Index, values: Array) -> Real:
        """The error of ``values``, ``(nodes,)`` or ``(nodes, k)``, at or beside these nodes.

        It is that of rounding, or as measured on the value nearest to each.
        """
        nodes = _beside(nodes, values)
        noise = np.fmax(self.scales.share * np.abs(values), self.sizes.floor[nodes])
        if self.measured is not None and self.measured[1].any():
            (sample, found), size = self.measured, self.sizes.size[nodes]
            nearest = np.abs((values / size)[..., None] - sample).argmin(axis=-1)
            noise = np.maximum(noise, size * found[nearest])
        return np.asarray(noise)

    def resolution(self, nodes: Index, values: Array) -> Real:
        """Modes that come as close as this, at these values, are taken to meet."""
        least = self.sizes.resolution[_beside(nodes, values)]
        return np.maximum(least, 2 * self.noise(nodes, values))

    def same(self, nodes: Index, values: Array) -> Real:
        """Values as close as this to these are equal, for all that the data can tell."""
        least = self.sizes.tiny[_beside(nodes, values)] / 2
        return twin_gap(0, values, np.maximum(self.noise(nodes, values), least))

    def alpha_noise(self, edges: Index) -> Real:
        """The rounding of alpha, as a share of each edge. Times a mode's move, it is noise."""
        step = np.abs(self.alpha[edges + 1] - self.alpha[edges])
        return np.asarray(self.alpha_error[edges] / np.where(step > 0, step, np.inf))

    def as_given(self, alpha: Complex) -> Complex:
        """The user's alpha for these values of the chain's."""
        return alpha if self.logarithm is None else self.logarithm.alpha(alpha)

    def clear(self, edges: Index) -> Mask:
        """The links that the shapes accept, but for a choice between partners."""
        return np.asarray(self.fit[edges, :-1] >= Fit.COUPLED)

    def settled_by_shape(self, edges: Index) -> Mask:
        """The links that the shapes settle against every other mode, hidden gaps included."""
        clear: Mask = self.fit[edges, :-1] == Fit.CLEAR
        if clear.any():
            clear &= self.shape_gap[edges, :-1] < self.resolution(edges, self.values[edges, :-1])
        return clear

    def fork(self) -> "Chain":
        """A copy whose links and verdicts can be changed."""
        twin = copy.copy(self)
        for name in ("to", "reason", "odds", "repeated"):
            setattr(twin, name, getattr(self, name).copy())
        twin.ahead, twin.back = twin.to
        return twin

    def insert(self, edges: Index, alpha: Complex, values: Complex, point: Index | int) -> Index:
        """Split each of ``edges`` (ascending) at a new node. Returns where the old nodes are now.

        The two halves have no links yet.
        """
        count, n = len(self.alpha), max(self.n, values.shape[1])
        place = np.arange(count) + np.searchsorted(edges, np.arange(count))
        source = np.insert(np.arange(count), edges + 1, edges)
        tail = place[edges]
        with np.errstate(invalid="ignore"):
            part = np.abs((alpha - self.alpha[edges]) / (self.alpha[edges + 1] - self.alpha[edges]))

        def grown(table: Array, blank: complex, rows: Index) -> Array:
            table = table.take(source, axis=-2)
            if n > self.n:
                table = np.concatenate([table, table[..., [-1] * (n - self.n)]], axis=-1)
            table[..., rows, :] = blank
            return table

        halves = np.concatenate([tail, tail + 1])
        for name in _PER_LINK:
            setattr(self, name, grown(getattr(self, name), 0, halves))
        self.wanted = grown(self.wanted, 0, tail + 1)
        self.values, self.gap = (
            grown(self.values, np.nan, tail + 1),
            grown(self.gap, np.inf, tail + 1),
        )
        self.to = grown(self.to, -1, tail + 1)
        self.to[0, tail] = self.to[1, tail + 2] = -1
        values, gap = values.copy(), gaps(values)
        collapse_rings(values, gap, self.sizes.coupling[edges])
        self.values[tail + 1, : values.shape[1]], self.gap[tail + 1, : values.shape[1]] = (
            values,
            gap,
        )
        self.alpha, self.live = self.alpha[source], self.live[source]
        self.point, self.share = self.point[source], self.share[source]
        self.sizes, self.alpha_error = self.sizes.at(source), self.alpha_error[source]
        self.error, self.failures = np.insert(self.error, edges + 1, 0), self.failures[source]
        self.alpha[tail + 1], self.point[tail + 1] = alpha, point
        self.share[tail] *= part
        self.share[tail + 1] *= 1 - part
        if self.other is not None:
            self.other = np.where(self.other < 0, -1, place[self.other])[source]
            self.other[tail + 1] = -1
        self.shape, self.n, self.first = (1, len(self)), n, place[self.first]
        self.join_up()
        return place
