"""The kinds of problem that a source can pose."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

from .._errors import InputError
from .._types import Array, Index
from .notices import Notice


class Coefficients:
    """Marks what a `Polynomial` returns, so that it is known under a wrapper of the user's."""


class _List(Coefficients, list[Any]):
    pass


class _Tuple(Coefficients, tuple[Any, ...]):
    pass


@dataclass(frozen=True)
class Polynomial:
    """A function whose matrices are the coefficients of a polynomial in omega."""

    function: Callable[[Any], Any]

    def __call__(self, alpha: Any, *args: Any, **parameters: Any) -> Any:
        terms = self.function(alpha, *args, **parameters)
        if type(terms) is list:
            return _List(terms)
        return _Tuple(terms) if type(terms) is tuple else terms

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        return self.function


def polynomial(function: Callable[..., Any]) -> Polynomial:
    """Make a source for the problem ``(A0 + omega A1 + omega**2 A2 + ...) v = 0``.

    Parameters
    ----------
    function
        Takes alpha and returns ``[A0, A1, A2, ...]``, lowest power first: two or more matrices of
        one shape ``(n, n)``, dense or SciPy sparse, or as many numbers. The last may be singular.

    Returns
    -------
    source
        For ``sort`` or ``explore``. It has up to ``n * degree`` modes, with vectors of length n.

    Examples
    --------
    >>> spring = sw.polynomial(lambda k: [k, 0, -1])  # k - ω² = 0
    >>> sw.sort(spring, [1, 4, 9], rank="real").values[:, 0].real.round(6)
    array([1., 2., 3.])
    """
    if not callable(function):
        raise InputError(
            f"sw.polynomial needs a function of alpha, not a {type(function).__name__}. "
            "Write sw.polynomial(lambda alpha: [A0, A1, A2])."
        )
    return function if isinstance(function, Polynomial) else Polynomial(function)


@dataclass(frozen=True, slots=True)
class Form:
    """What a source gives at one point, and so must give at all of them."""

    kind: Literal["numbers", "shapes", "matrix", "pair", "polynomial"]
    size: int = 0
    terms: int = 1
    units: str = field(default="", compare=False)

    @property
    def solved(self) -> bool:
        """Whether the source gives the eigenvalues themselves."""
        return self.kind in ("numbers", "shapes")

    @property
    def count(self) -> int:
        """The number of eigenvalues, infinite ones included; 0 where it may vary."""
        return 0 if self.solved else self.size * max(self.terms - 1, 1)

    def __str__(self) -> str:
        shape = f"{self.size} x {self.size}"
        return {
            "numbers": "a list of numbers",
            "shapes": f"values with shapes of length {self.size}",
            "matrix": f"a {shape} matrix",
            "pair": f"a pair of {shape} matrices",
            "polynomial": f"{self.terms} coefficients of shape {shape}",
        }[self.kind] + (f" in {self.units}" if self.units else "")


class Batch(NamedTuple):
    """The problems at some points, checked, and safe from later calls of the source."""

    alpha: Array
    problems: Any
    """For each point, a sequence of its terms: matrices, or values and any shapes."""
    notices: tuple[Notice, ...] = ()
    lenient: bool = False
    """Whether a failure spoils only its own point. A problem may then be a `SourceError`."""

    def only(self, points: slice) -> "Batch":
        return self._replace(alpha=self.alpha[points], problems=self.problems[points])


class Reader(Protocol):
    """Where problems come from."""

    @property
    def identity(self) -> Any:
        """The user's object, for the cache's fingerprint."""

    def read(self, alpha: Array, points: Index) -> Batch:
        """The problems at ``points`` (flat indices), whose values of alpha are ``alpha``."""
