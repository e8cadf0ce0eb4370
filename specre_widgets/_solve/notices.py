"""The warnings of the solve stage. Each points at the user's call of ``sort``.

A source of ours does not warn, but gives notice. That travels with its values, from a worker or
from the cache, and becomes one warning for each sort.
"""

import contextlib
import functools
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

from .._errors import NotAnalyticWarning, format_number
from .._types import Array

_PACKAGE = str(Path(__file__).parents[1] / "_")[:-1]  # with its final separator


class Notice(NamedTuple):
    text: str
    not_analytic: bool = False
    """Whether it is a `NotAnalyticWarning`."""


_collected: ContextVar[list[Notice] | None] = ContextVar("notices", default=None)
_silent: ContextVar[bool] = ContextVar("silent", default=False)


@contextmanager
def collecting() -> Iterator[list[Notice]]:
    """Hold back the notices that are given in the block."""
    notices: list[Notice] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)


def give_notice(notices: Iterable[Notice]) -> None:
    """Hand notices to whoever is `collecting`, or else warn."""
    collected = _collected.get()
    if collected is not None:
        collected += [notice for notice in notices if notice not in collected]
        return
    for notice in notices:
        warn(notice.text, NotAnalyticWarning if notice.not_analytic else UserWarning)


def warn(text: str, category: type[Warning] = UserWarning) -> None:
    """At the line that called this package, and each time, where Python would warn only once."""
    frame: FrameType = sys._getframe()
    ours = _PACKAGE, contextlib.__file__, functools.__file__
    while frame.f_back and frame.f_code.co_filename.startswith(ours):
        frame = frame.f_back
    module = frame.f_globals.get("__name__", "<string>")
    warnings.warn_explicit(text, category, frame.f_code.co_filename, frame.f_lineno, module)


class _WhileSilent(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return _silent.get()


class _Silenced(Warning, metaclass=_WhileSilent):
    """To a filter, this covers every warning of a thread that is within `silence`, and no other."""


@contextmanager
def silence() -> Iterator[None]:
    """Drop this thread's warnings. Two threads in ``catch_warnings`` could drop all for good."""
    filters: Any = warnings.filters
    rule = "ignore", None, _Silenced, None, 0
    filters.insert(0, rule)
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)
        with suppress(ValueError):  # the source has reset the filters
            filters.remove(rule)


def doubt_notice(alpha: Array) -> Notice:
    others = f" and {len(alpha) - 1:,} more points" if len(alpha) > 1 else ""
    return Notice(
        f"At alpha = {format_number(alpha[0])}{others}, the determinant does not confirm every "
        "eigenvalue: the largest may be infinite ones that rounding has moved, or some may have "
        "few correct digits. They are kept as LAPACK gave them. Build the matrices in float64 "
        "with exact zeros where B is singular, or solve near the modes you want with target=."
    )


def warn_of_system(source: Any, alpha: Array) -> None:
    """A system of python-control is callable, and so passes for a function of the gain."""
    if not any(
        kind.__name__ == "LTI" and kind.__module__.startswith("control.")
        for kind in type(source).__mro__
    ):
        return
    if source.issiso():
        loop = "control.feedback(G, k)"
    elif alpha.dtype.kind != "c":
        loop = "control.feedback(control.ss(G), k * numpy.eye(G.ninputs))"
    else:  # the eigenvalues of G(i omega) are its characteristic loci, and are meant
        return
    warn(
        "The source is a python-control system G, so what is sorted is its response G(s) at "
        f"s = alpha. For the root locus, write sw.sort(lambda k: {loop}.poles(), gains). "
        "If you do mean the response, write lambda s: G(s)."
    )
