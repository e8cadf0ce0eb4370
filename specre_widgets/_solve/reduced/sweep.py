"""Solve at the user's points with a reduced basis, or find out that none would pay.

Every choice here follows from the matrices alone, in one thread, so that neither an executor, a
cache nor the clock can change the answer. Those two serve the full solves.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._errors import SourceError
from ..._limits import Limits
from ..._types import Array, Index, Mask
from ..cores import blas_threads
from ..eigen import COMPLEX_BYTES
from ..job import Job
from ..problem import Batch
from ..report import Report
from ..shapes import KEPT_BYTES
from .basis import SPARE, Basis, Reduction, narrowed, widened
from .frame import Frame
from .ritz import Ritz
from .snapshots import around, covering, unexplained

_FEWEST = 9
"""Full solves, below which the basis has not been put to the test between them."""
_REFUSALS = 8, 1 / 3
"""A basis is given up if it fails at more points than the first plus this share of those tried."""
_SEARCHES = 24
"""Full solves that may be spent on modes which only one has shown."""
_MOSTLY = 0.6
"""If a larger share of the full solves shows such modes, the shapes change too fast."""
_SPARE_MEMORY = 1 / 30
"""The share of the limit, or of the default one if that is less, that unasked vectors may take."""
_GOLDEN = (np.sqrt(5) - 1) / 2


class _NoGain(Exception):
    """No small basis exists."""


@dataclass
class Sweep:
    """Fills in ``report`` at the points that are ``todo``, and does others again if it must."""

    job: Job
    alpha: Array
    report: Report
    todo: Mask
    executor: Executor | None = None
    cache: Any = None
    progress: Callable[[int, int], object] | None = None

    def __post_init__(self) -> None:
        assert self.job.reduction is not None
        self.reduction: Reduction = self.job.reduction
        self._flat, self._total, self._done = self.alpha.ravel(), int(self.todo.sum()), 0
        self._points = self._flat.astype(complex).tolist()
        self._target = complex(self.job.solver.target or 0)

    def run(self) -> None:
        self._tell()
        self.job.solver.load()
        try:
            if not self.reduction.abandoned:
                with blas_threads(1):
                    if self._cover() or not self.reduction.trusted:
                        self._survey()
                    self._fill()
        except _NoGain:
            self.reduction.abandon()
            self._redo(self._errors() > 0)
        if len(rest := np.flatnonzero(self.todo)):
            self._finish_in_full(rest)

    def _finish_in_full(self, points: Index) -> None:
        """The vectors come free, and may save the matcher from solving most points again."""
        solver = self.job.solver
        size = COMPLEX_BYTES * len(self._flat) * solver.form.size * solver.width
        room = _SPARE_MEMORY * min(self.job.limits.memory, Limits.memory)
        keeping = not solver.vectors and size <= room
        report = self._run(self.job.asking(solver.vectors or keeping), points)
        self._keep(points, report)
        if keeping and (vectors := report.found.vectors) is not None:
            short = vectors.astype("c8") if vectors.imag.any() else vectors.real.astype("f4")
            self.reduction.whole_vectors |= zip(self._flat[points].tolist(), short, strict=True)

    def _cover(self) -> bool:
        """Solve in full until no mode can hide for long; False if that was so already."""
        before = len(self.reduction.snapshots)
        while True:
            solved = self._solved()
            wanted = covering(self.alpha, self._usable(), solved)
            if solved[wanted].all():
                return len(self.reduction.snapshots) > before
            self._solve_in_full(wanted[~solved[wanted]])

    def _survey(self) -> None:
        """Look again round any mode that one full solve alone has shown, and fit the basis."""
        reduction, width = self.reduction, self.job.solver.window + SPARE
        if len(reduction.snapshots) < _FEWEST:
            return
        basis = reduction.basis = reduction.basis or self._new_basis()
        searches = 0
        while True:
            full = np.flatnonzero(self._solved())
            snapshots = basis.frame.snapshots([self._snapshot(point) for point in full.tolist()])
            alone = unexplained(snapshots, width, width - SPARE)
            if alone.mean() > _MOSTLY:
                raise _NoGain
            free = np.flatnonzero(self._usable() & ~self._solved())
            wanted = around(self.alpha.shape, full, alone, free)
            if not len(wanted):
                break
            if (searches := searches + len(wanted)) > _SEARCHES:
                raise _NoGain
            self._solve_in_full(wanted)
        if not basis.enlarge(snapshots):
            raise _NoGain
        reduction.trusted = not alone.any()
        for point in full.tolist():
            self._fit(basis, point, self._read(point), snapshots)

    def _new_basis(self) -> Basis:
        points = np.flatnonzero(self._solved()).tolist()
        middle = points[len(points) // 2]
        problems = [self._read(point).problems[0] for point in (points[0], points[-1], middle)]
        frame = None
        if not any(isinstance(terms, SourceError) for terms in problems):
            memory = self.job.limits.memory
            frame = Frame.of(self.job.solver, problems, self._snapshot(middle), memory)
        if frame is None:
            raise _NoGain
        return Basis(frame, self.reduction.tolerance)

    def _fill(self) -> None:
        """Go through the points in an order that spreads out, so that the basis grows early."""
        basis, tried, refused = self.reduction.basis, 0, 0
        while basis and len(points := np.flatnonzero(self.todo)):
            for point in points[np.argsort(points * _GOLDEN % 1)]:
                if not self.todo[point]:
                    continue
                tried += 1
                batch = self._read(point)
                if isinstance(batch.problems[0], SourceError):
                    self._keep([point], self.job.solver.report(batch))
                    continue
                ritz = basis.ritz(batch.problems[0], self._target)
                accurate = basis.excess(ritz, self._target, strict=True) <= 1
                refused += not (accurate and basis.pays(basis.size))
                if refused > _REFUSALS[0] + _REFUSALS[1] * tried:
                    raise _NoGain
                if ritz and accurate:
                    self._keep([point], basis.accepted(ritz, self.job.solver, batch))
                    self._note(point, ritz.vectors[:, : self.job.solver.window])
                else:
                    self._learn(basis, point, batch, ritz)

    def _note(self, point: int, vectors: Array) -> None:
        kept = self.reduction.ritz_vectors
        if len(kept) * vectors.nbytes < KEPT_BYTES:
            kept[self._points[point]] = vectors.copy()

    def _learn(self, basis: Basis, point: int, batch: Batch, ritz: Ritz | None) -> None:
        self._solve_in_full(np.array([point]))
        if self._points[point] not in self.reduction.snapshots:
            return
        snapshots = basis.frame.snapshots([self._snapshot(point)])
        if basis.lacks(snapshots):  # it may have been missed at other points
            self._redo(self._errors() > 0)
            self._survey()
            return
        if not basis.enlarge(snapshots):
            raise _NoGain
        self._fit(basis, point, batch, snapshots, ritz)

    def _fit(
        self, basis: Basis, point: int, batch: Batch, snapshots: Array, ritz: Ritz | None = None
    ) -> None:
        """Hold the basis, and the ``ritz`` values that it gave before, against a full solve."""
        (terms,), before = batch.problems, basis.safety
        truth = self._snapshot(point).found.values[0]
        basis.calibrate(ritz, truth)
        if isinstance(terms, SourceError) or not basis.fit(terms, self._target, truth, snapshots):
            raise _NoGain
        if self.report.errors is not None:
            self.report.errors *= basis.safety / before
            self._redo(self._errors() > basis.tolerance)

    def _solve_in_full(self, points: Index) -> None:
        solver, snapshots = self.job.solver, self.reduction.snapshots
        held = (len(snapshots) + len(points)) * solver.form.size * (solver.window + SPARE)
        if 4 * COMPLEX_BYTES * held > self.job.limits.memory:
            raise _NoGain
        report = self._run(replace(self.job, solver=widened(solver)), points)
        self._keep(points, narrowed(report, solver))
        for row, point in enumerate(points):
            if self._points[point] not in report.faults:
                if np.isnan(report.found.values[row]).any():  # B has hardly any rank
                    raise _NoGain
                snapshots[self._points[point]] = report.only(slice(row, row + 1))

    def _run(self, job: Job, points: Index) -> Report:
        def tell(done: int, _: int) -> None:
            self._tell(done)

        return job.only(points).run(self._flat[points], None, self.executor, self.cache, tell)

    def _solved(self) -> Mask:
        """Where there is a snapshot."""
        return np.array([point in self.reduction.snapshots for point in self._points])

    def _usable(self) -> Mask:
        """Neither a break, nor a point at which the source has failed."""
        return np.asarray(self.todo | ~np.isnan(self.report.found.values[:, 0]))

    def _snapshot(self, point: int) -> Report:
        return self.reduction.snapshots[self._points[point]]

    def _read(self, point: int) -> Batch:
        return self.job.reader.read(self._flat[[point]], np.array([point]))

    def _errors(self) -> Array:
        """The largest at each point; 0 where it was solved in full."""
        errors = self.report.errors
        return np.zeros(len(self._flat)) if errors is None else errors.max(1)

    def _redo(self, points: Mask) -> None:
        self.todo |= points

    def _keep(self, points: Any, part: Report) -> None:
        self.report.put(points, part)
        for point in points:
            self.reduction.ritz_vectors.pop(self._points[point], None)
        self.todo[points] = False
        self._tell()

    def _tell(self, more: int = 0) -> None:
        done = self._total - int(self.todo.sum()) + more
        self._done = max(self._done, min(done, self._total))
        if self.progress:
            self.progress(self._done, self._total)
