"""What every example is made of."""

import operator
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .._errors import InputError
from .._types import Array


class Example(NamedTuple):
    """The first two arguments of ``sort`` and ``explore``: write ``sw.sort(*example)``.

    Examples
    --------
    >>> source, alpha = sw.examples.a1(points=5)
    >>> alpha
    array([0.  , 0.25, 0.5 , 0.75, 1.  ])
    """

    source: Callable[..., Array] | Array
    """A function of alpha that returns a matrix, or samples of shape ``alpha.shape + (n,)``."""
    alpha: Array
    """A path (1-D) or a grid (2-D)."""


class Bound(partial[Array]):
    """A matrix function with its parameters filled in. A call may override any of them.

    Unlike a closure it can be sent to another process, and it prints the same on every run.
    """

    def __repr__(self) -> str:
        parameters = "".join(f", {name}={value!r}" for name, value in self.keywords.items())
        return f"<{self.func.__name__.lstrip('_')}(alpha{parameters})>"


def whole_number(name: str, value: int, least: int) -> int:
    """Check a count."""
    try:
        number = operator.index(value)
    except TypeError:
        number = least - 1
    if number < least:
        raise InputError(f"{name} is {value!r}. Give a whole number of at least {least}.")
    return number
