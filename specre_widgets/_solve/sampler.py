"""Asking a function again, away from the user's points: one memory, and one policy on failure.

A point is solved once. Where the source fails, that point alone has no values, and the caller goes
on with the others. The source's own warnings are dropped, as the user did not ask for these points.
"""

import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from time import monotonic
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._errors import SourceError
from .._progress import INTERVAL, Task, pulse, working
from .._types import Array, Complex, Mask, Real
from .eigen import ABSENT, EPS, Eigen

_VALUE_BYTES = 1 << 26  # of remembered values; beyond it the oldest are forgotten
_VECTOR_BYTES = 1 << 25  # likewise of vectors, which are seldom wanted twice
_ENTRY_BYTES = 250  # what Python needs to remember one array, besides its numbers
_NUDGE = 1e-7  # of a step: the curvature of a mode then moves it by less than its rounding
_LEAST_NUDGE = 64  # last places of alpha, so that the nudged points differ in several bits


class Probe(Protocol):
    """A source that can be evaluated away from the points it was solved on."""

    @property
    def source(self) -> Callable[..., Any]:
        """The user's function."""

    def varied(self, keywords: Mapping[str, Any], target: complex | None = None) -> "Probe":
        """The same source with some keywords changed; ``target`` moves the window, if any."""

    def eigen_at(self, alpha: Array) -> Eigen:
        """As ``values_at``, with unit vectors ``(len(alpha), size, m)``; None for bare numbers."""

    def values_at(self, alpha: Array) -> Complex:
        """The spectrum at each of ``alpha`` (1-D), shape ``(len(alpha), m)``, padded with NaN.

        ``m`` may differ from the width of ``Spectrum.values``. A real array reaches the user's
        function as real numbers. Raises ``SourceError``.
        """

    def pencil_at(self, alpha: complex) -> tuple[Array, Array | None] | None:
        """Dense ``(A, B)`` at one point, ``B`` being None for the identity.

        A polynomial gives its companion pencil. None if the source gives no matrix, or one that
        is too large to be solved in full.
        """


class Samples(NamedTuple):
    """The spectra at some points, in the solver's order and padded with NaN."""

    values: Complex
    """``(points, n)``"""
    errors: Real
    """``(points, n)``: what an approximate solver adds to the rounding. Zero for a full solve."""
    failed: Mask
    """``(points,)``: where the source raised. There all values are NaN."""
    vectors: Complex | None = None
    """``(points, size, n)``, unit columns; None unless they were asked for and there are any."""


class _Solved(NamedTuple):
    values: Complex
    errors: Real | float = 0.0
    vectors: Complex | None = None
    fault: SourceError | None = None


class _Shelf(dict[Hashable, _Solved]):
    """Solves by their key, of which the oldest are dropped when there is no more room."""

    def __init__(self, room: int = 0) -> None:
        self.room = room

    def keep(self, key: Hashable, solved: _Solved) -> None:
        if key not in self:
            self[key] = solved
            self.room -= _bytes(solved)
        if self.room < 0:
            for oldest in list(self)[: len(self) // 4 + 1]:
                self.room += _bytes(self.pop(oldest))


def _bytes(solved: _Solved) -> int:
    vectors = 0 if solved.vectors is None else solved.vectors.nbytes
    return _ENTRY_BYTES + solved.values.nbytes + vectors


@dataclass(eq=False)
class _Memory:
    """What a sampler shares with those that are `varied` from it."""

    values: _Shelf = field(default_factory=lambda: _Shelf(_VALUE_BYTES))
    with_vectors: _Shelf = field(default_factory=lambda: _Shelf(_VECTOR_BYTES))
    batch: int = 1
    """How many points are solved between two reports of progress."""
    task: Task | None = None
    faults: list[SourceError] | None = None
    """Those that the work in hand has met, whether afresh or from memory."""


@dataclass(frozen=True, eq=False)
class Sampler:
    """The source of a spectrum, at any alpha."""

    probe: Probe
    real: bool
    """Whether the user's points are real. The source is then given a real alpha as a float."""
    setting: Hashable = ()
    """The keywords and the target that `varied` has changed."""
    _memory: _Memory = field(default_factory=_Memory)

    def varied(self, keywords: Mapping[str, Any], target: complex | None = None) -> "Sampler":
        """The same source with some keywords changed; ``target`` moves the window, if any."""
        setting = self.setting, tuple(sorted(keywords.items())), target
        return replace(self, probe=self.probe.varied(keywords, target), setting=setting)

    def at(self, alpha: ArrayLike, vectors: bool = False) -> Samples:
        """The spectra at ``alpha`` (1-D). What an interrupt leaves is remembered."""
        rows = self._rows(np.asarray(alpha, complex).tolist(), vectors)
        width = max((len(row.values) for row in rows), default=0)
        size = next((len(row.vectors) for row in rows if row.vectors is not None), None)
        found = Samples(
            np.full((len(rows), width), ABSENT),
            np.zeros((len(rows), width)),
            np.array([row.fault is not None for row in rows], bool),
            None if size is None else np.full((len(rows), size, width), ABSENT),
        )
        for point, row in enumerate(rows):
            slots = slice(len(row.values))
            found.values[point, slots], found.errors[point, slots] = row.values, row.errors
            if found.vectors is not None and row.vectors is not None:
                found.vectors[point, :, slots] = row.vectors
        return found

    def values(self, alpha: complex) -> Complex:
        """The finite eigenvalues at one point; none if the source fails there."""
        (row,) = self._rows([complex(alpha)], False)
        return row.values[np.isfinite(row.values)]

    def fault(self, alpha: complex) -> SourceError | None:
        """Why the source fails at a point, if it does."""
        return self._rows([complex(alpha)], False)[0].fault

    def noise(self, alpha: complex, step: complex) -> Real:
        """How far the solver's rounding moves each of ``values(alpha)``, for two more solves.

        It is their second difference over a sliver of ``step``, the way to a neighbouring point.
        """
        here = self.values(alpha)
        nudge = step * max(_NUDGE, _LEAST_NUDGE * EPS * abs(alpha) / abs(step))
        moves = []
        for point in (alpha + nudge, alpha + 2 * nudge):
            there = self.values(point)
            if not len(there) or not len(here):
                return np.asarray(EPS * np.abs(here))
            moves.append(there[np.abs(here[:, None] - there).argmin(axis=1)] - here)
        return np.asarray(np.maximum(np.abs(moves[1] - 2 * moves[0]), EPS * np.abs(here)))

    @contextmanager
    def working(self, what: str | None = None, consequence: str | None = None) -> Iterator[None]:
        """Count the block's solves in a report of progress, as ``what``.

        If any of them fails, one warning at the end states the ``consequence``.
        """
        memory, faults = self._memory, list[SourceError]()
        outer = memory.task, memory.faults
        with working(f"{what}, solves") if what else nullcontext() as task:
            memory.task, memory.faults = task or memory.task, faults
            try:
                yield
            finally:
                memory.task, memory.faults = outer
        if faults and consequence:
            warnings.warn(
                f"The source failed between the given points, so {consequence}. {faults[0]}",
                RuntimeWarning,
                stacklevel=4,
            )

    def _rows(self, points: list[complex], vectors: bool) -> list[_Solved]:
        memory = self._memory
        shelf = memory.with_vectors if vectors else memory.values
        known = {point: shelf.get((self.setting, point)) for point in points}
        todo = [point for point, row in known.items() if row is None]
        while todo:
            batch, todo, began = todo[: memory.batch], todo[memory.batch :], monotonic()
            for point, row in zip(batch, self._solve(batch, vectors), strict=True):
                known[point] = row
                shelf.keep((self.setting, point), row)
                memory.values.keep((self.setting, point), row._replace(vectors=None))
            if monotonic() - began > INTERVAL:
                memory.batch = max(len(batch) // 2, 1)
            elif todo:
                memory.batch *= 2
            if memory.task is None:
                pulse()
            else:
                memory.task.advance(len(batch))
        rows = [solved for point in points if (solved := known[point]) is not None]
        if memory.faults is not None:
            memory.faults += [row.fault for row in rows if row.fault is not None]
        return rows

    def _solve(self, points: list[complex], vectors: bool) -> list[_Solved]:
        alpha: Array = np.array(points)
        if self.real and not alpha.imag.any():
            alpha = alpha.real
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                if not vectors:
                    return [_Solved(row.copy()) for row in self.probe.values_at(alpha)]
                values, columns = self.probe.eigen_at(alpha)
        except SourceError as error:
            if len(points) == 1:
                return [_Solved(np.empty(0, complex), fault=error.with_traceback(None))]
            return [row for point in points for row in self._solve([point], vectors)]
        return [
            _Solved(row.copy(), vectors=None if columns is None else columns[k].copy())
            for k, row in enumerate(values)
        ]
