"""Hold BLAS to one thread while the eigensolves themselves run side by side."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """To be entered by the thread that starts the workers, and by each of them.

    Some libraries keep the setting for each thread, others for the process. There a worker finds
    it made already and must not touch it: it could finish last, and restore the wrong number.
    """
    with ExitStack() as stack:
        with _lock:
            if any((library.num_threads or 1) > 1 for library in _blas().lib_controllers):
                stack.enter_context(_blas().limit(limits=1))
        yield
