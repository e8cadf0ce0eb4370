"""One chunk of points, from the source to its eigenvalues, wherever it is run."""

import threading
import time
from typing import NamedTuple

from .._types import Array, Index
from .cores import blas_threads
from .fingerprint import digest_problems
from .problem import Batch
from .report import Report
from .shipping import unpack
from .solver import Solver

_one_caller = threading.RLock()


class Chunk(NamedTuple):
    points: Index
    report: Report
    digests: Array | None
    """For the cache: a hash of the problem at each point."""
    seconds: float


def solve_batch(solver: Solver, points: Index, batch: Batch, digest: bool, spent: float) -> Chunk:
    """Solve problems that took ``spent`` seconds to read."""
    began = time.thread_time()  # not the clock, which also runs while a thread waits for the GIL
    digests = digest_problems(batch.problems) if digest else None
    report = solver.report(batch)
    return Chunk(points, report, digests, spent + time.thread_time() - began)


def solve_in_worker(
    solver: Solver, points: Index, batch: Batch, digest: bool, spent: float
) -> Chunk:
    """As ``solve_batch``, beside other workers."""
    solver.load()
    with blas_threads(1):
        return solve_batch(solver, points, batch, digest, spent)


def read_in_worker(solver: Solver, points: Index, alpha: Array, digest: bool, sent: bytes) -> Chunk:
    """Call the user's function too. A worker may have threads; the function never sees two."""
    solver.load()
    with blas_threads(1):
        with _one_caller:
            reader = unpack(sent)
            began = time.perf_counter()
            batch = reader.read(alpha, points)
        return solve_batch(solver, points, batch, digest, time.perf_counter() - began)
