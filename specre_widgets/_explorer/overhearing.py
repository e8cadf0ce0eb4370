"""The warnings of work that no cell began. JupyterLab puts them in a log that few ever open."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_MOST = 3  # different warnings: a source may give one for each point
_LONGEST = 600  # characters

_heard: ContextVar[list[str] | None] = ContextVar("heard", default=None)


class _Relay:
    """Stands in for ``warnings.showwarning``, to which it hands on every warning."""

    def __init__(self, show: Callable[..., None]) -> None:
        self._show = show

    def __call__(self, message: Warning | str, *more: Any, **named: Any) -> None:
        heard, words = _heard.get(), str(message)
        words = words if len(words) <= _LONGEST else f"{words[:_LONGEST]}…"
        if heard is not None and words not in heard and len(heard) < _MOST:
            heard.append(words)
        self._show(message, *more, **named)


class _NeverWarning(Warning):
    pass


@contextmanager
def overhearing() -> Iterator[list[str]]:
    """List this thread's warnings. ``catch_warnings`` would take those of the other threads too."""
    if not isinstance(warnings.showwarning, _Relay):
        warnings.showwarning = _Relay(warnings.showwarning)
    # Python gives a warning once for each line, and again after any change to the filters.
    warnings.simplefilter("ignore", _NeverWarning, append=True)
    heard: list[str] = []
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)
