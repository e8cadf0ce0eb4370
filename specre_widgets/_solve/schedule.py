"""Cut the points into chunks, and keep a bounded number of them in flight.

Chunks are sized by the time that the last ones took, so that progress, an interrupt and the cache
work alike for a 2 x 2 matrix and for a source that takes a minute. Results do not depend on it.
"""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from .._machine import core_count
from .._types import Array, Index
from .cores import blas_threads, can_hold_blas
from .eigen import COMPLEX_BYTES
from .function import FunctionReader
from .notices import warn
from .problem import Batch, Reader
from .shipping import NotLoaded, pack
from .solver import Solver
from .task import Chunk, read_in_worker, solve_batch, solve_in_worker

_LOCAL_SECONDS = 0.05
_STORED_SECONDS = 0.25
"""The time for a chunk that is sent to an executor or written to the cache."""
_INLINE_SECONDS = 0.005
"""Less work than this does not pay for threads."""
_FIRST_POINTS = 8
_CHUNK_BYTES = 2e6
_THREADS_BYTES = 5e8
"""The matrices that all threads together may be solving; larger ones are left to BLAS's threads."""
_BLAS_SIZE = 200
"""Past this size, a BLAS that cannot be held to one thread is left to use the cores by itself."""
_GIL_VALUES = 500
"""NumPy lets go of the GIL only in a call that returns more numbers than this."""
_GROWTH = 8
"""A chunk is at most so many times the largest that has been timed."""
_FEWEST_CHUNKS = 16
"""Of a stored run, so that an interrupt loses little."""
_THREADED_SIZE = 50
"""From this size on, chunks are made long enough for NumPy to let go of the GIL."""
_CALL_SECONDS, _CUBE_SECONDS, _ROW_SECONDS = 2e-6, 5e-9, 1e-5
"""A first guess at a solve: for any, for each n**3 of a dense one, and for each row of a window."""
_SMALL = 100
"""Below this size, or this many entries, overheads outweigh the work."""


@dataclass
class Pace:
    """What one point costs."""

    bytes: int
    seconds: float

    @classmethod
    def guess(cls, solver: Solver, reading: float = 0) -> "Pace":
        """From the count of operations and the seconds to read one problem, until one is timed."""
        n = solver.form.count
        if solver.iterative:
            held = 4 * solver.window if solver.sparse else n
            return cls(COMPLEX_BYTES * n * held, reading + _ROW_SECONDS * n)
        entries = 10 * solver.form.size if solver.form.solved else n * n * solver.form.terms
        seconds = _CALL_SECONDS + _CUBE_SECONDS * n * n * (n + _SMALL)
        return cls(COMPLEX_BYTES * max(entries, _SMALL), reading + seconds)

    def is_brief(self, points: int) -> bool:
        return points * self.seconds < _INLINE_SECONDS


@dataclass
class Schedule:
    """One run over some points. ``deliver`` is called in the calling thread, in any order."""

    reader: Reader
    solver: Solver
    pace: Pace
    alpha: Array
    """Flat, and indexed by the points."""
    deliver: Callable[[Chunk], None]
    executor: Executor | None = None
    rescue: Callable[[Chunk], None] | None = None
    """Set when there is a cache: takes the chunks that are finished when the run is cut short."""
    first: Batch | None = None
    """The problem at the first point, if it has been read already."""
    _flying: dict[Future[Chunk], Index] = field(default_factory=dict)
    _origin: int = 0
    _proven: int = 0
    """The largest chunk that has been timed."""

    def run(self, points: Index) -> None:
        self._origin = int(points[0])
        self.solver.load()
        if self.executor is not None:
            with blas_threads(1):
                self._spread(points, self.executor, _worker_count(self.executor))
            return
        cores = core_count()
        with blas_threads(cores):  # BLAS counts the machine's cores, whatever the quota
            self._run_here(points, cores)

    def _run_here(self, points: Index, cores: int) -> None:
        threads = min(cores, int(_THREADS_BYTES // self.pace.bytes), len(points))
        threaded = self.solver.form.count > _BLAS_SIZE and not self.solver.iterative
        serial = threads < 2 or self.solver.form.solved or (threaded and not can_hold_blas())
        # Start here, for as long as the work looks too brief for threads or has not been timed.
        while len(points) and (
            serial or self.pace.is_brief(len(points) if self._proven else _FIRST_POINTS)
        ):
            chunk, points = self._cut(points, 1)
            self._finish(solve_batch(self.solver, chunk, *self._read(chunk)))
        if len(points):
            with ExitStack() as stack:
                stack.enter_context(blas_threads(1))
                pool = ThreadPoolExecutor(threads, "specre")
                stack.callback(pool.shutdown, wait=False)  # an interrupt must not wait for LAPACK
                self._spread(points, pool, threads)

    def _spread(self, points: Index, executor: Executor, workers: int) -> None:
        # Threads share the function with this one, so it is called here. Processes get a copy.
        remote = isinstance(self.reader, FunctionReader) and not isinstance(
            executor, ThreadPoolExecutor
        )
        sent = pack(self.reader) if remote else None
        try:
            while len(points) or self._flying:
                if len(points) and len(self._flying) < 2 * workers:
                    chunk, points = self._cut(points, workers)
                    self._flying[executor.submit(self._task(chunk, sent))] = chunk
                    done = {future for future in self._flying if future.done()}
                else:
                    done = wait(self._flying, 0.5, FIRST_COMPLETED).done
                for future in done:
                    chunk = self._flying.pop(future)
                    try:
                        solved = future.result()
                    except NotLoaded as refusal:  # so it is called here, as if it did not pickle
                        if sent is not None and refusal.args[0]:
                            _warn_of_module(refusal.args[0])
                        sent, points = None, np.union1d(chunk, points)
                    else:
                        self._finish(solved)
        finally:
            running = [future for future in self._flying if not future.cancel()]
            if self.rescue:
                for future in wait(running, 2 * _STORED_SECONDS).done:
                    if not future.cancelled() and future.exception() is None:
                        self.rescue(future.result())

    def _task(self, points: Index, sent: bytes | None) -> Callable[[], Chunk]:
        if sent is None:
            return partial(solve_in_worker, self.solver, points, *self._read(points))
        digest = self.rescue is not None
        return partial(read_in_worker, self.solver, points, self.alpha[points], digest, sent)

    def _read(self, points: Index) -> tuple[Batch, bool, float]:
        began = time.perf_counter()
        first = self.first
        if first is None or points[0] != self._origin:
            batch = self.reader.read(self.alpha[points], points)
        else:
            self.first = None
            rest = self.reader.read(self.alpha[points[1:]], points[1:])
            problems, notices = [*first.problems, *rest.problems], first.notices + rest.notices
            batch = Batch(self.alpha[points], problems, notices, rest.lenient)
        return batch, self.rescue is not None, time.perf_counter() - began

    def _cut(self, points: Index, workers: int) -> tuple[Index, Index]:
        stored = self.rescue is not None or self.executor is not None
        size = min(
            (_STORED_SECONDS if stored else _LOCAL_SECONDS) / self.pace.seconds,
            _CHUNK_BYTES / self.pace.bytes,
            max(_FIRST_POINTS, _GROWTH * self._proven),
            len(self.alpha) / _FEWEST_CHUNKS if stored else len(points),
        )
        if workers > 1:  # shorter towards the end, so that the workers finish together
            size = min(size, max(len(points) / (2 * workers), _INLINE_SECONDS / self.pace.seconds))
            if self.solver.form.count >= _THREADED_SIZE and not self.solver.iterative:
                size = max(size, _GIL_VALUES // self.solver.form.count + 1)
        count = max(1, int(size))
        return points[:count], points[count:]

    def _finish(self, chunk: Chunk) -> None:
        self._proven = max(self._proven, len(chunk.points))
        self.pace.seconds = max(chunk.seconds / len(chunk.points), 1e-8)
        self.deliver(chunk)


def _warn_of_module(name: str) -> None:
    warn(
        f"The workers cannot import {name}, so the source is called in this process and only the "
        "eigensolves are spread. Give the workers the same modules as this process."
    )


def _worker_count(executor: Any) -> int:
    """``Executor`` has no public way to ask, so this looks where the usual ones keep it."""
    threads = getattr(getattr(executor, "_client", None), "nthreads", None)  # Dask
    count = sum(threads().values()) if threads else getattr(executor, "_max_workers", None)
    return count if isinstance(count, int) and count > 0 else core_count()
