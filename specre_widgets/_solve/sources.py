"""A user's function under its wrappers: its keywords, and whose turn it is to call it."""

import inspect
import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from types import MethodType
from typing import Any

from .._errors import InputError
from .problem import Polynomial

Source = Callable[..., Any]

_DEEPEST = 100
"""Wrappers that are followed; a mock object has a ``__wrapped__`` without end."""
_WAKE_SECONDS = 0.1
"""A waiting thread wakes this often, since on Windows an interrupt does not end the wait."""


class Derived(ABC):
    """A source that gives numbers, which it gets by solving another source."""

    @abstractmethod
    def near(self, target: complex, count: int) -> Source:
        """The same source, solving only for the ``count`` eigenvalues nearest to ``target``."""


class Searching(ABC):
    """A source that searches a region for its values, at a cost that follows their number."""

    @abstractmethod
    def around(self, target: complex, memo: dict[str, Any]) -> Source:
        """The same source, seeking only a few values. ``memo`` is shared by all such searches."""

    @property
    @abstractmethod
    def found_nothing(self) -> str:
        """What to tell the user if there is no value at any alpha."""


def searching_around(source: Source, target: complex, memo: dict[str, Any]) -> Source:
    """``source.around(target, memo)``, also under a ``partial``; any other source as it is."""
    if isinstance(source, partial):
        inner = searching_around(source.func, target, memo)
        return source if inner is source.func else partial(inner, *source.args, **source.keywords)
    return source.around(target, memo) if isinstance(source, Searching) else source


def search_within(source: Source) -> Searching | None:
    return next((layer for layer in _layers(source) if isinstance(layer, Searching)), None)


def aimed(source: Source, target: complex, count: int) -> Source | None:
    """``source.near(target, count)``, also under a ``partial``; None if it is not `Derived`."""
    if isinstance(source, partial):
        inner = aimed(source.func, target, count)
        return None if inner is None else partial(inner, *source.args, **source.keywords)
    return source.near(target, count) if isinstance(source, Derived) else None


def is_polynomial(source: Source) -> bool:
    while isinstance(source, partial):
        source = source.func
    return isinstance(source, Polynomial)


def with_keywords(source: Source, keywords: Mapping[str, Any]) -> Source:
    """A source of the same kind with some keywords fixed."""
    if not keywords:
        return source
    if isinstance(source, Polynomial):
        return Polynomial(partial(source.function, **keywords))
    return partial(source, **keywords)


def keyword_value(source: Source, name: str) -> Any:
    """The value that a keyword has when the source is called with alpha alone."""
    try:
        parameters = list(inspect.signature(source).parameters.values())[1:]
    except (TypeError, ValueError):  # compiled
        parameters = []
    defaults = {
        p.name: p.default
        for p in parameters
        if p.default is not p.empty and p.kind is not p.POSITIONAL_ONLY
    }
    for layer in reversed(list(_layers(source))):  # the signature omits those that go to **kwargs
        if isinstance(layer, partial):
            defaults |= layer.keywords
    if name not in defaults:
        has = f"it has {', '.join(defaults)}" if defaults else "it has none"
        raise InputError(
            f"The source has no keyword {name!r} with a value ({has}). Write it as "
            f"def source(alpha, {name}=...), or set the value with functools.partial."
        )
    return defaults[name]


def _layers(source: Any) -> Iterator[Any]:
    """The source, what it wraps, and so on; a method counts as wrapping its object."""
    for _ in range(_DEEPEST):
        yield source
        if isinstance(source, partial):
            source = source.func
        elif isinstance(source, MethodType):
            source = source.__self__
        elif (source := getattr(source, "__wrapped__", None)) is None:
            return


class _Turns:
    """Which thread is inside which function, by the ``id`` of the innermost one."""

    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.inside: dict[int, int] = {}
        self.waiting: dict[int, int] = {}

    def leads_to(self, key: int, thread: int) -> bool:
        """Whether the function is held by ``thread``, or by one that waits for it in the end."""
        holder = self.inside.get(key)
        for _ in self.waiting:
            if holder is None or holder == thread:
                break
            holder = self.inside.get(self.waiting.get(holder, 0))
        return holder == thread


_turns = _Turns()
if hasattr(os, "register_at_fork"):  # the threads that had a turn do not exist in the child
    os.register_at_fork(after_in_child=lambda: _Turns.__init__(_turns))


@contextmanager
def turn_at(source: Source) -> Iterator[None]:
    """Wait until no other thread is calling this source, or another wrapper of its function.

    A source may itself sort. If that leads back to a function whose caller cannot go on until this
    thread does, the call is a nested one and goes ahead.
    """
    *_, function = _layers(source)
    key, me, mine = id(function), threading.get_ident(), False
    try:
        with _turns.changed:
            while key in _turns.inside and not _turns.leads_to(key, me):
                _turns.waiting[me] = key
                _turns.changed.wait(_WAKE_SECONDS)
            _turns.waiting.pop(me, None)
            mine = key not in _turns.inside
            _turns.inside.setdefault(key, me)
        yield
    finally:
        _turns.waiting.pop(me, None)
        if mine:
            _turns.inside.pop(key, None)
            with _turns.changed:
                _turns.changed.notify_all()
