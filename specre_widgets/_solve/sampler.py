"""Asking a function again, away from the user's points: one memory, and one policy on failure.

A point is solved once. Where the source fails, that point alone has no values, and the caller goes
on with the others. The source's own warnings are dropped, as the user did not ask for these points.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from time import monotonic
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._errors import SourceError
from .._progress import INTERVAL, Task, pulse, working
from .._types import Array, Complex, Mask, Real
from .eigen import ABSENT, EPS
from .memory import AtPoints, Memory, Solved
from .notices import silence, warn
from .report import Report

_NUDGE = 1e-7  # of a step: the curvature of a mode then moves it by less than its rounding
_LEAST_NUDGE = 64  # last places of alpha, so that the nudged points differ in several bits


class Probe(Protocol):
    """A source that can be evaluated away from the points it was solved on."""

    @property
    def source(self) -> Callable[..., Any]:
        """The user's function."""

    def varied(self, keywords: Mapping[str, Any], target: complex | None = None) -> "Probe":
        """See `Sampler.varied`."""

    def report_at(self, alpha: Array, vectors: bool) -> Report:
        """The spectra at ``alpha`` (1-D), going on past any point at which the source fails.

        A real array reaches the user's function as real numbers.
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


@dataclass
class _Work:
    """A block of `Sampler.working`."""

    task: Task | None
    fault: SourceError | None = None
    """The first that it has met, whether afresh or from memory."""


_work: ContextVar[_Work | None] = ContextVar("work", default=None)


@dataclass(frozen=True, eq=False)
class Sampler:
    """The source of a spectrum, at any alpha."""

    probe: Probe
    real: bool
    """Whether the user's points are real. The source is then given a real alpha as a float."""
    setting: tuple[tuple[str, Hashable], ...] = ()
    """The keywords that `varied` has changed, and its target under the name ``""``."""
    _memory: Memory = field(default_factory=Memory)
    onto: Array | None = None
    """Orthonormal rows that span the eigenvectors, if those are to be given in their terms."""

    def varied(self, keywords: Mapping[str, Any], target: complex | None = None) -> "Sampler":
        """The same source with some keywords changed.

        A ``target`` says that only the values near it are wanted. A window moves there, and the
        roots of a formula are sought only there. Other sources give all their values as before.
        """
        changes = {name: _key(value) for name, value in keywords.items()}
        setting = dict(self.setting) | changes | ({} if target is None else {"": target})
        probe = self.probe.varied(keywords, target)
        return replace(self, probe=probe, setting=tuple(sorted(setting.items())))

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
        if self.onto is not None and found.vectors is not None:
            return found._replace(vectors=self.onto @ found.vectors)
        return found

    def values(self, alpha: complex) -> Complex:
        """The finite eigenvalues at one point; none if the source fails there."""
        (row,) = self._rows([complex(alpha)], False)
        return row.values[np.isfinite(row.values)]

    def fault(self, alpha: complex) -> SourceError | None:
        """Why the source fails at a point, if it does."""
        return self._rows([complex(alpha)], False)[0].fault

    def noise(self, alpha: complex, step: complex) -> Real:
        """How far the solver may have moved each of ``values(alpha)``, for two more solves.

        It is their second difference over a sliver of ``step``, the way to a neighbouring point,
        or the error of a reduced basis if that is more.
        """
        (row,) = self._rows([complex(alpha)], False)
        finite = np.isfinite(row.values)
        here, least = row.values[finite], np.maximum(row.errors, EPS * np.abs(row.values))[finite]
        nudge = step * max(_NUDGE, _LEAST_NUDGE * EPS * abs(alpha) / abs(step))
        moves = []
        for point in (alpha + nudge, alpha + 2 * nudge):
            if not len(here) or not len(there := self.values(point)):
                return np.asarray(least)
            moves.append(there[np.abs(here[:, None] - there).argmin(axis=1)] - here)
        return np.asarray(np.maximum(np.abs(moves[1] - 2 * moves[0]), least))

    def known(self, vectors: bool = False) -> Array:
        """The points, other than the user's, that are solved already; with their vectors if so."""
        points = np.array(self._memory.points(self.setting, vectors), complex)
        return points[points.imag == 0].real if self.real else points

    def remember(self, alpha: Array, report: Report) -> None:
        """Take note of the solves at the user's points (flat)."""
        self._memory.given = AtPoints(alpha, report.found.values, report.errors)
        for point, fault in report.faults.items():
            self._memory.keep((), point, Solved(np.empty(0, complex), fault=fault), False)

    def recalled(self, alpha: Array, vectors: bool) -> tuple[Mask, Report]:
        """Which of ``alpha`` need no solve, and what is known of those."""
        points = np.asarray(alpha, complex).tolist()
        rows = [self._memory.recall(self.setting, point, vectors) for point in points]
        parts = [row.report(point) for point, row in zip(points, rows, strict=True) if row]
        size = next((len(row.vectors) for row in rows if row and row.vectors is not None), None)
        return np.array([row is not None for row in rows], bool), Report.joined(parts, size)

    @contextmanager
    def working(self, what: str | None = None, consequence: str | None = None) -> Iterator[None]:
        """Count the block's solves in a report of progress, as ``what``.

        If any of them fails, one warning at the end states the ``consequence``.
        """
        outer = _work.get()
        with working(f"{what}, solves") if what else nullcontext() as task:
            work = _Work(task or (outer.task if outer else None))
            token = _work.set(work)
            try:
                yield
            finally:
                _work.reset(token)
        if work.fault and consequence:
            text = f"The source failed between the given points, so {consequence}. {work.fault}"
            warn(text, RuntimeWarning)

    def _rows(self, points: list[complex], vectors: bool) -> list[Solved]:
        memory, work = self._memory, _work.get() or _Work(None)
        known = {point: memory.recall(self.setting, point, vectors) for point in points}
        todo = [point for point, row in known.items() if row is None]
        while todo:
            batch, todo, began = todo[: memory.batch], todo[memory.batch :], monotonic()
            for point, row in zip(batch, self._solve(batch, vectors), strict=True):
                known[point] = row
                memory.keep(self.setting, point, row, vectors)
            if monotonic() - began > INTERVAL:
                memory.batch = max(len(batch) // 2, 1)
            elif todo:
                memory.batch = 2 * len(batch)
            if work.task is None:
                pulse()
            else:
                work.task.advance(len(batch))
        rows = [solved for point in points if (solved := known[point]) is not None]
        work.fault = work.fault or next((row.fault for row in rows if row.fault), None)
        return rows

    def _solve(self, points: list[complex], vectors: bool) -> list[Solved]:
        alpha: Array = np.array(points)
        if self.real and not alpha.imag.any():
            alpha = alpha.real
        token = _work.set(None)  # a source may itself sort, and that is other work
        try:
            with silence():
                report = self.probe.report_at(alpha, vectors)
        finally:
            _work.reset(token)
        return [Solved.of(report, index, point) for index, point in enumerate(points)]


def _key(value: Any) -> Hashable:
    """Something that is equal only for the same value of a keyword."""
    return value if np.isscalar(value) or value is None else object()
