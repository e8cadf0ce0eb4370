"""A source made ready to solve: at the user's points, and later at any others."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._limits import Limits
from .._progress import pulse
from .._types import Array, Index
from .arrays import StackReader
from .cache import Cache
from .choose import check_spectrum
from .companion import linearise
from .cores import blas_threads
from .eigen import Unsolvable
from .function import FunctionReader
from .problem import Batch, Reader
from .reduced.basis import Reduction
from .report import Report
from .schedule import Pace, Schedule
from .solver import Solver, dense
from .sources import Source, aimed, searching_around, with_keywords
from .task import Chunk

_PENCIL_SIZE = 500
"""The largest matrix solved in a window that is still handed out whole."""


@dataclass(frozen=True, eq=False)
class Job:
    """With a function behind it, this is the ``Probe`` of a spectrum."""

    reader: Reader
    solver: Solver
    pace: Pace
    limits: Limits
    reduction: Reduction | None = None
    """Set if the user has given a tolerance, and a window is solved by iteration."""
    memo: dict[str, Any] = field(default_factory=dict)
    """For a `Searching` source, which must not change: the cache knows it by its state."""

    def run(
        self,
        alpha: Array,
        first: Batch | None = None,
        executor: Executor | None = None,
        folder: Any = None,
        progress: Callable[[int, int], object] | None = None,
    ) -> Report:
        """Solve at ``alpha`` (1-D). ``first`` is the problem at its first value that is not NaN."""
        wanted = ~np.isnan(alpha)
        total, origin = int(wanted.sum()), wanted.argmax() if len(alpha) else 0
        self._check_size(len(alpha), self.solver.width)
        whole, done = Report.absent(len(alpha), self.solver.width, self.solver.vector_size), 0

        def keep(chunk: Chunk) -> None:
            nonlocal done
            if chunk.report.width > whole.width:  # more roots than so far
                self._check_size(len(alpha), chunk.report.width)
            whole.put(chunk.points, chunk.report)
            done += int(wanted[chunk.points].sum())
            wanted[chunk.points] = False
            if progress:
                progress(done, total)

        def deliver(chunk: Chunk) -> None:
            if cache:
                cache.store(chunk)
            keep(chunk)

        cache = None
        if folder is not None:
            cache = Cache(folder, self.reader, self.solver, alpha, first)
        if progress:
            progress(0, total)
        for chunk in cache.recall(wanted) if cache else ():
            keep(chunk)
        if done < total:
            rescue = cache.store if cache else None
            first = first if wanted[origin] else None
            Schedule(
                self.reader, self.solver, self.pace, alpha, deliver, executor, rescue, first
            ).run(np.flatnonzero(wanted))
        return whole

    def _check_size(self, points: int, width: int) -> None:
        check_spectrum(self.limits, points, width, self.solver.vector_size)

    def asking(self, vectors: bool) -> "Job":
        """The same job, with or without the eigenvectors, if the source has any."""
        vectors = vectors and self.solver.form.kind != "numbers"
        if vectors == self.solver.vectors:
            return self
        return replace(self, solver=replace(self.solver, vectors=vectors))

    @cached_property
    def lenient(self) -> "Job":
        """The same job, in which a failure of the function spoils only its own point."""
        assert isinstance(self.reader, FunctionReader)
        return replace(self, reader=replace(self.reader, lenient=True))

    @property
    def source(self) -> Source:
        source: Source = self.reader.identity
        return source

    def varied(self, keywords: Mapping[str, Any], target: complex | None = None) -> "Job":
        assert isinstance(self.reader, FunctionReader)
        source, solver = with_keywords(self.source, keywords), self.solver
        if target is not None and solver.target is not None:
            solver = replace(solver, target=complex(target))
            source = aimed(source, complex(target), solver.window) or source
        elif target is not None:
            source = searching_around(source, complex(target), self.memo)
        reader, reduction = replace(self.reader, function=source), self.reduction
        if reader.matrix_free:
            reader = replace(reader, matrix_free=replace(reader.matrix_free, target=solver.target))
        if reduction and reduction.basis and (keywords or target is not None):
            reduction = replace(reduction, basis=reduction.basis.elsewhere)
        return replace(self, reader=reader, solver=solver, reduction=reduction)

    def only(self, points: Index) -> "Job":
        """For a run over some of the points: a stack must be told which they are."""
        if isinstance(self.reader, StackReader):
            return replace(self, reader=replace(self.reader, chosen=points))
        return self

    def report_at(self, alpha: Array, vectors: bool) -> Report:
        return self.lenient.asking(vectors).at_points(alpha)

    def at_points(self, alpha: Array) -> Report:
        """A short way to `run`."""
        pulse()
        basis = self.reduction.basis if self.reduction and self.reduction.trusted else None
        if basis and len(alpha) and not np.isnan(alpha).any():
            with blas_threads(1):
                batches = (self.reader.read(alpha[[k]], np.array([k])) for k in range(len(alpha)))
                parts = [basis.report(self.solver, batch) for batch in batches]
            return Report.joined(parts, self.solver.vector_size)
        brief = len(alpha) == 1 or self.pace.is_brief(len(alpha))
        if brief and len(alpha) and not np.isnan(alpha).any():
            return self.solver.report(self.reader.read(alpha, np.arange(len(alpha))), False)
        return self.run(alpha)

    def pencil_at(self, alpha: complex) -> tuple[Array, Array | None] | None:
        form = self.solver.form
        if form.solved or (self.solver.iterative and form.count > _PENCIL_SIZE):
            return None
        terms = self.reader.read(np.array([alpha]), np.arange(1)).problems[0]
        try:
            self.solver.check_finite(terms)
        except Unsolvable as fault:
            raise fault.at(alpha) from None
        stack = np.array([dense(term) for term in terms])
        if form.kind == "polynomial":
            stack = linearise(stack)
        return stack[0], stack[1] if len(stack) > 1 else None
