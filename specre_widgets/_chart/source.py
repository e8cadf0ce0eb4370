"""A function of alpha and a keyword, as a function of one point x + iy of a chart's plane."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from .._errors import SourceError, format_number
from .._solve.problem import Polynomial
from .._solve.sources import (
    Derived,
    Searching,
    aimed,
    is_polynomial,
    search_within,
    searching_around,
)
from .axis import Axis

_NUMBER = r"\d[\d.]*(?:e[-+]\d+)?"
_PLACE = re.compile(rf"(?<=[Aa]t alpha = )-?{_NUMBER}(?:[-+]{_NUMBER}j)?")


class PlacedError(SourceError):
    """Its message names the point by the user's own two numbers."""


@dataclass(frozen=True, eq=False)
class OnPlane:
    function: Callable[..., Any]
    keyword: str
    x: Axis
    y: Axis

    def __call__(self, z: complex, row: float | None = None) -> Any:
        """Given the place of a ``row``, z is that along it: a track wants a keyword to change."""
        z = z if row is None else complex(z.real, row)
        alpha, parameter = self.x.value(z.real), self.y.value(z.imag)
        try:
            return self.function(alpha, **{self.keyword: parameter})
        except SourceError as error:
            raise PlacedError(f"With {self.keyword}={parameter:g}: {error}") from error.__cause__
        except Exception as error:
            raise PlacedError(
                f"The source raised {type(error).__name__} at alpha = {self._written(z)}: "
                f"{str(error).rstrip('.') or 'no message'}. Make the function work there, or "
                "leave that value out of the axis."
            ) from error

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        return self.function

    def reworded(self, error: SourceError) -> SourceError:
        """The solve stage's complaint about a point of the plane, in the user's numbers."""
        if isinstance(error, PlacedError):
            return error
        return PlacedError(_PLACE.sub(lambda found: self._written(complex(found[0])), str(error)))

    def _written(self, z: complex) -> str:
        alpha, parameter = map(format_number, (self.x.value(z.real), self.y.value(z.imag)))
        return f"{alpha}, {self.keyword} = {parameter}"

    def as_source(self) -> Callable[..., Any]:
        """Of the same kind as the function, so that it is solved in the same way."""
        inner = self.function
        while isinstance(inner, partial):
            inner = inner.func
        if isinstance(inner, Derived):
            return _DerivedOnPlane(**vars(self))
        if isinstance(inner, Searching):
            return _SearchingOnPlane(**vars(self))
        return Polynomial(self) if is_polynomial(inner) else self


class _DerivedOnPlane(OnPlane, Derived):
    def near(self, target: complex, count: int) -> Callable[..., Any]:
        return replace(self, function=aimed(self.function, target, count) or self.function)


class _SearchingOnPlane(OnPlane, Searching):
    def around(self, target: complex, memo: dict[str, Any]) -> Callable[..., Any]:
        return replace(self, function=searching_around(self.function, target, memo))

    @property
    def found_nothing(self) -> str:
        inner = search_within(self.function)
        return inner.found_nothing if inner else ""
