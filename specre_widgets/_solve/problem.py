"""The kinds of source."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Polynomial:
    """A function whose matrices are the coefficients of a polynomial in omega."""

    function: Callable[[Any], Sequence[Any]]

    def __call__(self, alpha: Any) -> Sequence[Any]:
        return self.function(alpha)


def polynomial(function: Callable[[Any], Sequence[Any]]) -> Polynomial:
    """Make a source for ``(A0 + omega A1 + omega**2 A2 + ...) v = 0``."""
    return Polynomial(function)
