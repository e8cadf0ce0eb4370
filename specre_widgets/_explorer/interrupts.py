"""Let the kernel's stop button reach work that no cell began.

An interrupt is a signal. Python gives it to the main thread alone, and the kernel ignores it unless
a cell is running. But a slider's solve has a thread of its own, and JupyterLab 4.4 and later send
what the controls do to a subshell, which is another thread too.
"""

import asyncio
import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from IPython.core.getipython import get_ipython

_NAP = 0.1  # seconds for which the main thread may sleep while another one works

_alarm: asyncio.TimerHandle | None = None
_at_work: set[int] = set()
_roll = threading.RLock()  # re-entrant, as a signal may arrive while the main thread holds it


@contextmanager
def interruptible() -> Iterator[None]:
    """An interrupt of the kernel raises KeyboardInterrupt in this block, on whichever thread."""
    thread = threading.get_ident()
    if thread in _at_work:
        yield
        return
    try:
        _at_work.add(thread)
        _listen()
        yield
    finally:
        with _roll:
            _at_work.discard(thread)


def interrupt(*_signal: object) -> None:
    with _roll:
        while _at_work:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(_at_work.pop()), ctypes.py_object(KeyboardInterrupt)
            )


def _listen() -> None:
    shell: Any = get_ipython()
    loop = getattr(getattr(shell, "kernel", None), "io_loop", None)
    if loop is not None:
        shell.events.register("post_run_cell", _after_cell)  # a second time does nothing
        loop.add_callback(_between_cells)


def _between_cells() -> None:
    """The kernel puts this handler aside for each cell, and restores it afterwards."""
    on_main = threading.current_thread() is threading.main_thread()
    if on_main and signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
    if _alarm is None:
        _stay_awake()


def _stay_awake() -> None:
    """On Windows an interrupt only sets a flag, which a main thread that sleeps never sees."""
    global _alarm
    _alarm = asyncio.get_running_loop().call_later(_NAP, _stay_awake) if _at_work else None


def _after_cell(outcome: Any) -> None:
    if isinstance(getattr(outcome, "error_in_exec", None), KeyboardInterrupt):
        interrupt()
