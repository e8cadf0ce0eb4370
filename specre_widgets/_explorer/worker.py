"""Long solves off the kernel's thread, so that the controls stay alive and a newer wish wins."""

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from threading import Event
from typing import Any

from .progress import Report


class Cancelled(BaseException):
    """Not an ``Exception``, so that nothing takes it for a fault of the user's function."""


@dataclass
class _Job:
    work: Callable[[Report], Any]
    finish: Callable[[Callable[[], Any]], None]
    stop: Event = field(default_factory=Event)
    future: Future[Any] | None = None


class Worker:
    """One job at a time, on one thread: the user's function need not be thread-safe."""

    def __init__(self, report: Report, on_busy: Callable[[bool], None]) -> None:
        self._report, self._on_busy = report, on_busy
        self._pool = ThreadPoolExecutor(1, "specre-explorer")
        self._job: _Job | None = None
        self._last: Future[Any] | None = None

    @property
    def busy(self) -> bool:
        return self._job is not None

    def submit(
        self, work: Callable[[Report], Any], finish: Callable[[Callable[[], Any]], None]
    ) -> None:
        """Run `work`, then `finish` in this thread with a call that returns or raises its outcome.

        An earlier job stops at its next report, and is never finished.
        """
        self.cancel()
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:  # no kernel, so there is nothing to keep alive
            finish(lambda: work(self._report))
            return
        job = self._job = _Job(work, finish)
        self._report(0, 1)
        self._on_busy(True)
        job.future = self._last = self._pool.submit(self._run, job)
        job.future.add_done_callback(lambda _: loop.call_soon_threadsafe(self._deliver, job))

    def cancel(self) -> None:
        if self._job is not None:
            self._job.stop.set()
            self._job = None
            self._on_busy(False)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Let this thread call the user's function. A job that was running starts again after."""
        job = self._job
        self.cancel()
        if self._last is not None:
            wait([self._last])
        try:
            yield
        finally:
            if job is not None:
                self.submit(job.work, job.finish)

    def close(self) -> None:
        self.cancel()
        self._pool.shutdown(wait=False)

    def _run(self, job: _Job) -> Any:
        def report(done: int, total: int) -> None:
            if job.stop.is_set():
                raise Cancelled
            self._report(done, total)

        report(0, 1)
        return job.work(report)

    def _deliver(self, job: _Job) -> None:
        if job is self._job and job.future is not None:
            self.cancel()
            job.finish(job.future.result)
