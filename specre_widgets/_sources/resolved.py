"""A source that keeps only the eigenvalues which its resolutions agree on."""

import inspect
import numbers
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._errors import InputError, SourceError
from .._solve import Derived, Notice, give_notice, solve_one, with_keywords
from .._types import Complex
from .drift import agreed, maybe_shared

TOLERANCE = 1e-4
"""A discretised continuous spectrum drifts by a good share of its spacing, and comes this close by
chance about as seldom. A spectral method's resolved modes drift far less."""


def resolved(
    source: Callable[..., Any], /, *, tolerance: float = TOLERANCE, **resolutions: Sequence[Any]
) -> "Resolved":
    """Make a source of only those eigenvalues on which two resolutions agree.

    This removes the spurious modes of a discretisation, and its images of a continuous spectrum.
    Where one of those may belong to a point that both grids share, the source is also solved at the
    coarser count plus one.

    Parameters
    ----------
    source
        Any function that `sort` takes, with a keyword for its resolution.
    tolerance
        The most that an eigenvalue may drift between the resolutions, as a share of the distance
        to its neighbours: the reciprocal of Boyd's drift ratio. Finite differences and elements
        converge slowly, and need about 1e-2.
    **resolutions
        The keyword and two or more values for it, such as ``nodes=(60, 90)``. Several keywords are
        changed together. The eigenvalues given are those of the largest whole number, or
        else of the last value.

    Returns
    -------
    source
        For `sort` or `explore`. ``source(alpha)`` gives the eigenvalues; a mode ends where it is no
        longer resolved.

    Examples
    --------
    >>> def model(alpha, nodes):
    ...     return np.diag([alpha, 2 * alpha, nodes**2])  # the last is spurious
    >>> np.sort(sw.resolved(model, nodes=(20, 31))(1.0).real)
    array([1., 2.])
    """
    if not callable(source):
        raise InputError(
            f"sw.resolved needs a function that it can solve at two resolutions, not a "
            f"{type(source).__name__}. Write sw.resolved(source, nodes=(60, 90)), for a "
            "source(alpha, nodes)."
        )
    if isinstance(tolerance, bool) or not (isinstance(tolerance, numbers.Real) and tolerance > 0):
        raise InputError(
            f"tolerance={tolerance!r} is not a positive number. Give one such as 1e-4."
        )
    return Resolved(source, _levels(source, resolutions), float(tolerance))


def _levels(source: Any, resolutions: dict[str, Any]) -> tuple[dict[str, Any], ...]:
    """The keywords of each solve."""
    lists = [
        list(values) if isinstance(values, list | tuple | range) else np.ravel(values).tolist()
        for values in resolutions.values()
    ]
    given = ", ".join(f"{name}={values!r}" for name, values in resolutions.items())
    if len({len(values) for values in lists}) != 1 or len(lists[0]) < 2:
        raise InputError(
            f"sw.resolved got {given or 'no resolutions'}. Give the source's keyword with two "
            "values, such as nodes=(60, 90), and as many for any further keyword."
        )
    levels = [dict(zip(resolutions, row, strict=True)) for row in zip(*lists, strict=True)]
    if any(all(map(np.array_equal, level.values(), levels[-1].values())) for level in levels[:-1]):
        raise InputError(
            f"{given} repeats a resolution, and every eigenvalue agrees with itself. Make the "
            "second about half as large again."
        )
    try:
        inspect.signature(source).bind_partial(0, **levels[0])
    except TypeError as error:
        raise InputError(
            f"The source cannot be called with {given}: {error}. Use the name of its own keyword "
            "for the resolution, or give it one after alpha."
        ) from None
    except ValueError:  # compiled: its first call will tell
        pass
    rows = [tuple(level.values()) for level in levels]
    if all(isinstance(value, numbers.Integral) for row in rows for value in row):
        levels.sort(key=lambda level: tuple(level.values()))
    return tuple(levels)


@dataclass(frozen=True, repr=False, eq=False)
class Resolved(Derived):
    """What `resolved` returns."""

    source: Callable[..., Any]
    levels: tuple[dict[str, Any], ...]
    tolerance: float
    target: complex | None = None
    count: int | None = None
    shapes: bool = False

    def near(self, target: complex, count: int) -> "Resolved":
        return replace(self, target=target, count=count)

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        return self.source

    @property
    def __signature__(self) -> inspect.Signature:
        """That of the source, without its resolution."""
        first, *rest = inspect.signature(self.source).parameters.values()
        kept = [
            p if p.kind is p.VAR_KEYWORD else p.replace(kind=p.KEYWORD_ONLY)
            for p in rest
            if p.name not in self.levels[0] and p.kind not in (p.VAR_POSITIONAL, p.POSITIONAL_ONLY)
        ]
        return inspect.Signature([first, *kept])

    @property
    def _between(self) -> dict[str, Any] | None:
        """The coarsest grid with one point more, which shares no inner point with it."""
        first, last = self.levels[0], self.levels[-1]
        counts = [
            name
            for name, value in first.items()
            if isinstance(value, numbers.Integral) and value + 1 < last[name]
        ]
        return first | {name: first[name] + 1 for name in counts} if counts else None

    def __call__(self, alpha: Any, **keywords: Any) -> Complex | tuple[Complex, Complex]:
        for name in keywords.keys() & self.levels[0].keys():
            raise InputError(f"sw.resolved sets {name} itself. Vary another keyword.")

        def solve(level: dict[str, Any], vectors: bool) -> tuple[Complex, Complex | None]:
            source = with_keywords(self.source, keywords | level)
            try:
                return solve_one(
                    source, alpha, target=self.target, count=self.count, vectors=vectors
                )
            except SourceError as error:
                given = ", ".join(f"{name}={value!r}" for name, value in level.items())
                raise SourceError(f"With {given}: {error}") from error.__cause__

        values, shapes = solve(self.levels[-1], self.shapes)
        others = [solve(level, False)[0] for level in self.levels[:-1]]
        kept = np.all([agreed(values, other, self.tolerance) for other in others], axis=0)
        if self._between and (suspect := maybe_shared(values, others[0], self.tolerance)).any():
            with suppress(SourceError):  # the source need not take every count
                kept &= ~suspect | agreed(values, solve(self._between, False)[0], self.tolerance)
        if len(values) and not kept.any():
            text = (
                f"At some alpha the resolutions agree on no eigenvalue, to a tolerance of "
                f"{self.tolerance:g}. Raise the resolutions, or the tolerance."
            )
            give_notice([Notice(text)])
        return values[kept] if shapes is None else (values[kept], shapes[:, kept])

    def __repr__(self) -> str:
        names = self.levels[0]
        given = ", ".join(f"{name}={tuple(at[name] for at in self.levels)}" for name in names)
        return f"resolved({getattr(self.source, '__name__', self.source)}, {given})"
