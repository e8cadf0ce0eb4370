"""A check on the edges of a step that needs no labels: they must explain the count of positive g.

Each strand is searched by itself. Where several modes meet within a step, two strands may end up on
one eigenvalue and none on another. The spectra that were solved on the way show that. A *thread*
joins each eigenvalue in them to the nearest one in the next.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from scipy.optimize import linear_sum_assignment

from .._local.model import closest
from .bracket import Bracket
from .solved import Unsolved
from .step import CLEAR, Edge
from .strand import Row, Strand

_ROUNDS = 8  # each mends one stretch of a step
_MOST_ROWS = 200  # a step that has taken more solves is lost in noise
_SAME_OMEGA = 1e-3  # of the gap between two modes: at a branch point omega is known no better

Found: TypeAlias = list[tuple[Strand, Edge]]


def is_twin(one: Edge, other: Edge, gap: float) -> bool:
    return (
        one.rising == other.rising
        and abs(one.alpha - other.alpha) <= one.error + other.error
        and abs(one.omega - other.omega) <= _SAME_OMEGA * gap
    )


class Census:
    """The step from ``point`` of a line, with the strands that span it."""

    def __init__(self, strands: list[Strand], point: int) -> None:
        self.strands, self.point, self.line = strands, point, strands[0].line
        self.start = self.line.t[point]
        self.ends = np.array([s.omega[s.place(point) :][:2] for s in strands]).T
        """``(2, strands)``"""
        signs = np.array([(s.g > s.level)[s.place(point) :][:2] for s in strands], int)
        self.changes: list[int] = (signs[:, 1] - signs[:, 0]).tolist()

    def checked(self, found: Found) -> Found:
        """The edges as they are if they pass; else mended, and each given to its mode afresh."""
        edges = self._distinct(found)
        changed = len(edges) < sum(not edge.shared for _, edge in found)
        changed |= self.changes != [
            sum(2 * edge.rising - 1 for own, edge in found if own is s) for s in self.strands
        ]
        if not changed and self._others_change():
            return found
        settled: list[tuple[float, float]] = []
        for _ in range(_ROUNDS):
            stretch = next((s for s in self._unexplained(edges) if s not in settled), None)
            if stretch is None or len(self.line.solved_in(self.point)) > _MOST_ROWS:
                break
            settled.append(stretch)
            with suppress(Unsolved):
                more = self._distinct(edges + self._search(*stretch))
                edges, changed = more, changed or len(more) > len(edges)
        return self._attributed(edges) if changed else found

    def _rows(self) -> list[Row]:
        """The step's spectra. Where eigenvalues come or go, those nearest to the strands."""
        line, own = self.line, self.ends.ravel()
        first, last = (
            Row(line.t[k] - self.start, line.alpha[k], line.spectrum[k])
            for k in (self.point, self.point + 1)
        )
        rows = [first, *line.solved_in(self.point), last]
        count = min(np.isfinite(row.values).sum() for row in rows)
        nearest = (np.abs(row.values[:, None] - own).min(axis=1).argsort() for row in rows)
        return [
            row._replace(values=row.values[order[:count]])
            for row, order in zip(rows, nearest, strict=True)
        ]

    def _count(self, row: Row) -> int | None:
        """How many eigenvalues are positive; None if noise could have a say."""
        g = self.strands[0].gauge(row.alpha, row.values)
        gaps = np.sort(np.abs(row.values[:, None] - row.values), axis=1)
        levels = [
            s.level_at(s.place(self.point), gaps[:, min(s.copies, len(g) - 1)])
            for s in self.strands
        ]
        clear = g > CLEAR**2 * np.max(levels, axis=0)
        return int(clear.sum()) if (clear | (g <= np.min(levels, axis=0))).all() else None

    def _others_change(self) -> bool:
        """Whether the count changes over the step by modes that are not followed."""
        first, *_, last = self._rows()
        before, after = self._count(first), self._count(last)
        return before is not None and after is not None and after - before != sum(self.changes)

    def _distinct(self, found: Found) -> Found:
        """Each edge only as often as there are eigenvalues that it could belong to."""
        rows, kept = self._rows(), Found()
        for strand, edge in sorted(found, key=lambda entry: entry[1].shared):
            row = min(rows, key=lambda row: abs(self.start + row.t - edge.t))
            distance = np.abs(row.values - edge.omega)
            near = (distance <= 2 * distance.min() + _SAME_OMEGA * strand.widest).sum()
            room = max(strand.copies, 0 if edge.shared else near)
            if sum(is_twin(edge, old, strand.widest) for _, old in kept) < room:
                kept.append((strand, edge))
        return kept

    def _unexplained(self, found: Found) -> Iterator[tuple[float, float]]:
        """The stretches over which the count changes by more or less than their edges."""
        counts = []
        for row in self._rows():
            t, count = self.start + row.t, self._count(row)
            clear = all(abs(t - e.t) > CLEAR * max(e.error, e.blur) for _, e in found)
            if count is not None and clear:
                passed = sum(2 * edge.rising - 1 for _, edge in found if edge.t < t)
                counts.append((row.t, count - passed))
        return ((a, b) for (a, here), (b, there) in pairwise(counts) if here != there)

    def _threads(self) -> tuple[list[Row], list[dict[int, Strand]]]:
        """The spectra with a thread in each slot, and the strand in each slot at both ends."""
        rows = self._rows()
        for k, row in enumerate(rows[1:], 1):
            rows[k] = row._replace(values=row.values[closest(rows[k - 1].values, row.values)])
        owners = []
        for row, own in zip((rows[0], rows[-1]), self.ends, strict=True):
            slots, modes = linear_sum_assignment(np.abs(row.values[:, None] - own))
            owners.append(
                {int(slot): self.strands[k] for slot, k in zip(slots, modes, strict=True)}
            )
        return rows, owners

    def _search(self, low: float, high: float) -> Found:
        """The edges in a stretch of the threads that lead to a strand."""
        (rows, (first, last)), found = self._threads(), Found()
        assert self.line.solve
        for slot, strand in (last | first).items():
            step = Bracket(strand, strand.place(self.point), [], self.line.solve)
            nodes = [strand.node(step.k, t, alpha, row[slot], row) for t, alpha, row in rows]
            found += [(strand, replace(e, shared=True)) for e in step.edges_among(nodes, low, high)]
        return found

    def _attributed(self, found: Found) -> Found:
        """Each edge goes to the strand that its positive side leads to, or else its other side."""
        rows, owners = self._threads()
        given, taken = Found(), list[tuple[Edge, int]]()
        for strand, edge in found:
            way = 1 if edge.rising else -1
            onwards = rows[::way]
            beyond = (row for row in onwards if way * (self.start + row.t - edge.t) > edge.error)
            row = next(beyond, onwards[-1])
            cost = np.abs(row.values - edge.omega)
            positive = strand.gauge(row.alpha, row.values) > strand.floor[strand.place(self.point)]
            cost[~positive] = np.inf
            cost[[slot for old, slot in taken if is_twin(edge, old, strand.widest)]] = np.inf
            slot = int(cost.argmin())
            taken.append((edge, slot))
            owner = (owners[way < 0] | owners[way > 0]).get(slot, strand)
            g = np.array([strand.gauge(row.alpha, row.values[slot]) for row in rows])
            clear = bool((g > CLEAR**2 * strand.level[strand.place(self.point) :][:2].max()).any())
            given.append((owner, replace(edge, shared=False, counted=clear)))
        return given
