"""A source made ready to solve: at the user's points, and later at any others."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._limits import Limits
from .._types import Array, Complex
from .cache import Cache
from .choose import check_spectrum
from .companion import linearise
from .eigen import ABSENT, Eigen, Unsolvable
from .problem import Batch, Reader
from .schedule import Pace, Schedule
from .solver import Solver, dense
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

    def run(
        self,
        alpha: Array,
        first: Batch | None = None,
        executor: Executor | None = None,
        folder: Any = None,
        progress: Callable[[int, int], object] | None = None,
    ) -> Eigen:
        """Solve at ``alpha`` (1-D). ``first`` is the problem at its first value that is not NaN."""
        wanted = ~np.isnan(alpha)
        total, origin = int(wanted.sum()), wanted.argmax() if len(alpha) else 0
        whole = self._allocate(len(alpha), self.solver.width)
        done = 0

        def keep(chunk: Chunk) -> None:
            nonlocal whole, done
            if chunk.found.values.shape[1] > whole.values.shape[1]:  # more roots than so far
                whole, narrow = self._allocate(len(alpha), chunk.found.values.shape[1]), whole
                whole.put(slice(None), narrow)
            whole.put(chunk.points, chunk.found)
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
            assert first is not None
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

    def _allocate(self, points: int, width: int) -> Eigen:
        check_spectrum(self.limits, points, width, self.solver.vector_size)
        return Eigen.absent(points, width, self.solver.vector_size)

    def asking(self, vectors: bool) -> "Job":
        """The same job, with or without the eigenvectors."""
        return replace(self, solver=replace(self.solver, vectors=vectors))

    def values_at(self, alpha: Array) -> Complex:
        alpha = np.asarray(alpha)
        if not len(alpha):
            return np.full((0, self.solver.width), ABSENT)
        if (len(alpha) == 1 or self.pace.is_brief(len(alpha))) and not np.isnan(alpha).any():
            return self.solver(self.reader.read(alpha, np.arange(len(alpha)))).values
        return self.run(alpha).values

    def pencil_at(self, alpha: complex) -> tuple[Array, Array | None] | None:
        form = self.solver.form
        if form.kind == "numbers" or (self.solver.iterative and form.count > _PENCIL_SIZE):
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
