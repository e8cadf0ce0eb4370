"""Laying a spectrum out as a chain of its rows and then its columns, and reading the links back."""

from typing import Any

import numpy as np

from .._solve.spectrum import Spectrum
from .._types import Array, Complex, Index, Mask
from .chain import Chain, gaps
from .corners import judge_standstills
from .links import follow, invert
from .matching import Links, Matching, Reason
from .nearest import guess
from .noise import Scales, collapse_rings
from .spacing import logarithm_for, rounding_of
from .table import pick

_ENDS: list[tuple[Any, Any]] = [(np.s_[:, :-1], np.s_[:, 1:]), (np.s_[:-1], np.s_[1:])]


class Lines:
    """A spectrum and its chain. A line ends where alpha is NaN, or is given twice in a row."""

    def __init__(self, spectrum: Spectrum, scales: Scales) -> None:
        z = np.atleast_2d(spectrum.alpha).astype(complex)
        self.values: Complex = spectrum.values.reshape(*z.shape, -1)
        flat = self.values.reshape(z.size, -1)
        self.slot: Index = np.argsort(flat, axis=-1, kind="stable")
        """``(points, n)``: the solver's slot for each of the chain's."""
        ordered = follow(flat, self.slot)
        gap = gaps(ordered)

        rows, columns = z.shape
        point = np.arange(z.size)
        ends = point % columns == columns - 1
        if rows > 1:
            ends = np.concatenate([ends, point % rows == rows - 1])
            point = np.concatenate([point, point.reshape(z.shape).T.ravel()])
        alpha = z.ravel()[point]
        run = np.where(ends, np.nan, np.diff(alpha, append=0))
        self.chain = chain = Chain(
            alpha, ordered.take(point, axis=0), gap.take(point, axis=0), np.abs(run) > 0, scales
        )
        chain.point, chain.points = np.append(point, 0), z.size
        collapse_rings(chain.values[:-1], chain.gap[:-1], chain.sizes.coupling[:-1])
        if rows == 1:
            _choose_coordinate(chain, sampled=spectrum.origin == "samples")
        else:
            in_column = z.size + np.arange(z.size).reshape(columns, rows).T.ravel()
            chain.other = np.concatenate([in_column, point[z.size :], [-1]])
        guess(chain, np.flatnonzero(~np.isnan(run)))
        judge_standstills(chain, np.flatnonzero(run == 0))

    def turn_corners(self, nodes: Index) -> None:
        """End the line at each of these nodes, and begin a new one at a copy of it."""
        chain = self.chain
        onward = chain.ahead[nodes, :-1]
        copies = chain.alpha[nodes], chain.values[nodes, :-1], chain.point[nodes]
        at = chain.insert(nodes, *copies)[nodes]
        chain.relink(at, np.where(np.isnan(copies[1]), -1, np.arange(chain.n)))
        chain.relink(at + 1, onward)
        chain.live[at] = False
        chain.join_up()

    def adopt(self, known: Matching) -> None:
        """Take over these links with their verdicts."""
        chain, n = self.chain, self.slot.shape[1]
        slot = self.slot.reshape(self.values.shape)
        for links, (tail, _), ends in zip(
            (known.right, known.up), self._edges(), _ENDS, strict=True
        ):
            here, there = slot[ends[0]].reshape(-1, n), slot[ends[1]].reshape(-1, n)
            to = follow(invert(there), follow(links.to.reshape(-1, n), here))
            chain.relink(tail.ravel(), to)
            found = (links.reason, links.gap, links.odds)
            for mine, theirs in zip((chain.reason, chain.hidden, chain.odds), found, strict=True):
                if theirs is not None:
                    mine[tail.ravel(), :n] = follow(theirs.reshape(-1, n), here)
        chain.hidden[~(chain.hidden > 0)] = np.inf
        chain.other = chain.other if known.analytic else None
        self.want(None)

    def _edges(self) -> list[tuple[Index, Index]]:
        """The nodes at both ends of each edge of the grid: along the rows, and the columns."""
        rows, columns, _ = self.values.shape
        node = self.chain.first
        along = node[: rows * columns].reshape(rows, columns)
        across = node[-rows * columns :].reshape(columns, rows).T
        return [(along[:, :-1], along[:, 1:]), (across[:-1], across[1:])]

    def want(self, slots: Mask | None) -> bool:
        """Want these of the spectrum's slots too; None for all. Returns whether any is new."""
        chain, n = self.chain, self.slot.shape[1]
        if slots is None:
            new = not chain.wanted[:-1, :-1].all()
            chain.wanted[:-1, :-1] = True
            return new
        given = np.flatnonzero(chain.point[:-1] < chain.points)
        wanted = follow(slots.reshape(-1, n), self.slot)[chain.point[given]]
        new = bool((wanted & ~chain.wanted[given, :n]).any())
        chain.wanted[given, :n] |= wanted
        return new

    def matching(self, chain: Chain) -> Matching:
        """The links between the points that were given, from this chain or a fork of it."""
        slot, n = self.slot.reshape(self.values.shape), self.slot.shape[1]
        place, found = invert(slot), []
        for (tail, head), ends in zip(self._edges(), _ENDS, strict=True):
            flat = (chain.n + 1) * np.arange(tail.size).reshape(*tail.shape, 1) + place[ends[0]]
            to, reason = (table.take(flat) for table in _compose(chain, tail, head, chain.reason))
            gap, odds = np.zeros((2, *to.shape), np.float32)
            at = np.unravel_index(
                np.unique(np.flatnonzero(reason >= Reason.UNRESOLVED) // n), tail.shape
            )
            figures = _compose(chain, tail[at], head[at], chain.hidden, chain.odds)[1:]
            gap[at], odds[at] = (follow(table, place[ends[0]][at]) for table in figures)
            split = np.nonzero(chain.point[head - 1] >= chain.points)
            close = np.isin(reason[split], [Reason.NEAR_MISS, Reason.SHAPE])
            reason[split] = np.where(close, Reason.BISECTED, reason[split])
            found.append(Links(follow(slot[ends[1]], to), reason, gap, odds))
        return Matching(found[0], found[1], analytic=len(slot) == 1 or chain.other is not None)


def _choose_coordinate(chain: Chain, sampled: bool) -> None:
    """Note the rounding of a path's alpha, and take its logarithm if that suits the steps."""
    alpha = chain.alpha[:-1].copy()
    if sampled:  # a function has no such noise, and a stack's interpolant shows its own
        chain.alpha_error[:-1] = rounding_of(alpha)
    chain.logarithm = logarithm = logarithm_for(alpha, chain.values[:-1, :-1])
    if logarithm is not None:
        chain.alpha[:-1] = logarithm.of(alpha)
        chain.alpha_error[:-1] /= np.abs(alpha) + logarithm.shift


def _compose(chain: Chain, tail: Index, head: Index, *tables: Array) -> list[Array]:
    """The links from each ``tail`` to its ``head``, some nodes on, and each table's largest
    entry on the way."""
    tail, head = tail.ravel(), head.ravel()
    to, *found = (table.take(tail, axis=0) for table in (chain.ahead, *tables))
    at = np.flatnonzero(head > tail + 1)
    for k in range(1, int((head - tail).max(initial=0))):
        at = at[tail[at] + k < head[at]]
        node, slots = tail[at, None] + k, to[at]
        for mine, table in zip(found, tables, strict=True):
            mine[at] = np.maximum(mine[at], pick(table, node, slots))
        to[at] = pick(chain.ahead, node, slots)
    return [to, *found]
