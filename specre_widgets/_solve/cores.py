"""Keeping BLAS's own threads within the cores that there are to use."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()


def _blas() -> Any:
    return _libraries("scipy.linalg" in sys.modules)


@cache
def _libraries(with_scipy: bool) -> Any:
    """SciPy has a BLAS of its own, which is found only once it is loaded."""
    return ThreadpoolController().select(user_api="blas")


def can_hold_blas() -> bool:
    """Whether BLAS can be kept to one thread. Apple's Accelerate only reads a variable, once."""
    return bool(_blas().lib_controllers) or os.environ.get("VECLIB_MAXIMUM_THREADS") == "1"


@contextmanager
def blas_threads(most: int) -> Iterator[None]:
    """Lower BLAS's threads, if it can be done; to be entered by workers and by who starts them.

    Some libraries keep the setting for each thread, others for the process. There a worker finds
    it made already and must not touch it: it could finish last, and restore the wrong number.
    """
    with ExitStack() as stack:
        with _lock:
            if any((library.num_threads or 1) > most for library in _blas().lib_controllers):
                stack.enter_context(_blas().limit(limits=most))
        yield
