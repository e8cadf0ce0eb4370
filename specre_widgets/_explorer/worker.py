"""Long solves off the kernel's thread, so that the controls stay alive and a newer wish wins."""

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from contextvars import copy_context
from dataclasses import dataclass, field
from threading import Event, Thread
from typing import Any

from .._progress import Listener, listening
from .interrupts import interruptible

PATIENCE = 0.05
"""Seconds for which a thread waits at a time. It can be interrupted only between waits."""


class Cancelled(BaseException):
    """Not an ``Exception``, so that nothing takes it for a fault of the user's function."""


@dataclass(eq=False)
class Job:
    work: Callable[[], Any]
    use: Callable[[Any], None]
    """What to do with the value of `work`."""
    outcome: Future[Any] = field(default_factory=Future)
    stop: Event = field(default_factory=Event)
    ended: Event = field(default_factory=Event)

    def wait(self) -> None:
        while not self.ended.wait(PATIENCE):
            pass


class Worker:
    """One job at a time. Its owner lets only one thread at a time call these methods."""

    def __init__(self, listener: Listener, deliver: Callable[[Job], None]) -> None:
        """`deliver` is called with each job that has ended, on the thread that submitted it."""
        self._listener, self._deliver = listener, deliver
        self.job: Job | None = None
        """The one whose outcome is still wanted."""
        self._running: list[Job] = []

    def submit(self, work: Callable[[], Any], use: Callable[[Any], None]) -> None:
        """An earlier job stops at its next report."""
        self.cancel()
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:  # no kernel, so there is nothing to keep alive
            with self.paused():
                use(work())
            return
        earlier = [job for job in self._running if not job.ended.is_set()]
        self.job = Job(work, use)
        self._running = [*earlier, self.job]
        # ipykernel keeps the present request in a context variable, and 7.0 sends nothing without.
        arguments = (self._run, self.job, earlier, loop)
        Thread(target=copy_context().run, args=arguments, name="specre", daemon=True).start()

    def finish(self, seconds: float) -> None:
        """If the job ends within this time, use its value now."""
        job = self.job
        if job is not None and job.ended.wait(seconds):
            self.job = None
            job.use(job.outcome.result())

    def cancel(self) -> None:
        if self.job is not None:
            self.job.stop.set()
            self.job = None

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Have the problem to oneself. A job starts again after, unless there was an interrupt."""
        job = self.job
        self.cancel()
        try:
            for running in self._running:
                running.wait()
            yield
        except KeyboardInterrupt:
            job = None
            raise
        finally:
            if job is not None and self.job is None:
                self.submit(job.work, job.use)

    def _run(self, job: Job, earlier: list[Job], loop: asyncio.AbstractEventLoop) -> None:
        def listener(what: str, done: int, total: int | None) -> None:
            if job.stop.is_set():
                raise Cancelled
            self._listener(what, done, total)

        try:
            with interruptible(), listening(listener):
                for other in earlier:
                    other.wait()
                listener("Solving", 0, None)
                value = job.work()
            job.outcome.set_result(value)
        except BaseException as error:
            job.outcome.set_exception(error)
        finally:
            job.ended.set()
        with suppress(RuntimeError):  # the loop has closed: nobody is left to tell
            loop.call_soon_threadsafe(self._deliver, job)
