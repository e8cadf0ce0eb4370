"""The options that need no new solve, and their checks."""

import difflib
import numbers
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError
from ._growth import GROWTHS
from ._types import Array, Complex

STENCILS = ("T", "L")
SWEEPS = ("horizontal", "vertical")
METHODS = ("robust", "published", "real", "imag", "abs", "nearest", "eigenvector")
RANKS = ("imag", "real", "abs")
FOLLOWS = ("value", "shape")

Rank: TypeAlias = str | Callable[[Any], Any] | Sequence[complex] | Array | None
Join: TypeAlias = tuple[tuple[complex, complex], tuple[complex, complex]]
"""(alpha, omega) at one point, and (alpha, omega) at its neighbour."""

_READING = ("values", "pairs", "axes", "decimal", "sheet", "rows", "frequency", "damping", "shapes")


@dataclass(frozen=True, eq=False)
class Options:
    """How to sort a spectrum that is already solved. Checks and normalises what it is given."""

    start: complex | None = None
    stencil: str = "T"
    sweep: str = "horizontal"
    method: str = "robust"
    modes: int | None = None
    rank: Rank = None
    cuts: Sequence[ArrayLike] | None = None
    gap: float | None = None
    follow: str = "value"
    joins: Sequence[Join] | None = None
    growth: str = "imag"
    period: complex | None = None

    def __post_init__(self) -> None:
        choose("stencil", self.stencil, STENCILS)
        choose("sweep", self.sweep, SWEEPS)
        choose("method", self.method, METHODS)
        choose("follow", self.follow, FOLLOWS)
        choose("growth", self.growth, GROWTHS)
        if self.start is not None:
            start = _numbers(self.start)
            if start is None or start.ndim:
                raise InputError(
                    f"start={self.start!r} is not a finite number. Give a value of alpha, such "
                    "as 0.2 + 0.1j; it is moved to the nearest point."
                )
            object.__setattr__(self, "start", complex(start))
        if self.modes is not None:
            whole = isinstance(self.modes, numbers.Integral) and not isinstance(self.modes, bool)
            if not whole or self.modes < 1:
                raise InputError(
                    f"modes={self.modes!r} is not a positive whole number. Say how many modes to "
                    "follow, or leave it out to follow all."
                )
            object.__setattr__(self, "modes", int(self.modes))
        self._check_rank()
        object.__setattr__(self, "cuts", _cuts(self.cuts))
        object.__setattr__(self, "gap", _gap(self.gap))
        object.__setattr__(self, "joins", _joins(self.joins))
        object.__setattr__(self, "period", _period(self.period))
        if self.period is not None and self.growth == "abs":
            raise InputError(
                "growth='abs' is for multipliers, which do not wrap, and `period` is for their "
                "exponents. Leave out `period`, or give the exponents with growth='real'."
            )
        if self.period is not None and self.method == "published":
            raise InputError(
                "The published method follows the paper to the letter, and takes no `period`. "
                "Use method='robust'."
            )
        if self.method == "published" and self.joins:
            raise InputError(
                "The published method follows the paper to the letter, and takes no `joins`. "
                "Pass joins=None, or use method='robust'."
            )

    def _check_rank(self) -> None:
        if isinstance(self.rank, str):
            choose("rank", self.rank, RANKS, ", a key function, or a list of eigenvalues")
        elif self.rank is not None and not callable(self.rank):
            near = _numbers(self.rank)
            if near is None or near.ndim != 1 or not len(near):
                raise InputError(
                    f"rank={self.rank!r} cannot rank eigenvalues. Use 'imag', 'real', 'abs', a "
                    "key function, or a list of finite eigenvalues to follow."
                )
            if self.modes not in (None, len(near)):
                raise InputError(
                    f"rank lists {len(near)} eigenvalues, but modes={self.modes}. List one for "
                    "each mode, or leave out `modes`."
                )
            object.__setattr__(self, "rank", tuple(near.tolist()))
            object.__setattr__(self, "modes", len(near))

    def check_shape(self, shape: tuple[int, ...]) -> None:
        """Refuse points that the stencil does not fit on."""
        along = 3 if self.stencil == "T" else 2
        other = " or use stencil='L'" if self.stencil == "T" else ""
        if len(shape) == 1:
            if shape[0] < along:
                raise InputError(
                    f"A path of {shape[0]} point(s) is too short for the {self.stencil} stencil, "
                    f"which needs {along}. Add points{other if shape[0] == 2 else ''}."
                )
            if self.cuts:
                raise InputError("A path has no cuts. Leave out `cuts`, or sort on a 2-D grid.")
            return
        across, length = shape if self.sweep == "horizontal" else shape[::-1]
        if length < along or across < 2:
            cure = "pass a 1-D array to sort along a path" if 1 in shape else "use stencil='L'"
            raise InputError(
                f"A grid of shape {shape} is too small for the {self.stencil} stencil, which "
                f"needs {along} points along the {self.sweep} sweep and 2 across it. Add points, "
                f"or {cure}."
            )
        if self.cuts and self.method == "published":
            raise InputError(
                "The published method can only cut along its sweep. Leave out `cuts`, or use "
                "method='robust'."
            )


def choose(name: str, value: object, allowed: Sequence[str], more: str = "") -> None:
    if not isinstance(value, str) or value not in allowed:
        listed = ", ".join(map(repr, allowed))
        raise InputError(
            f"Unknown {name} {value!r}.{_hint(value, allowed)} Use one of {listed}{more}."
        )


def refuse_unknown(function: str, given: Iterable[str], allowed: Sequence[str]) -> None:
    for name in given:
        cure = f"{_hint(name, allowed)} Its options are {', '.join(allowed)}."
        if function == "sort" and name in _READING:
            cure = f" It is one of sw.read: write sw.sort(*sw.read(path, {name}=...))."
        raise UnknownOptionError(f"{function}() has no option {name!r}.{cure}")


class UnknownOptionError(InputError, TypeError):
    """Also a TypeError, as Python raises for a keyword that a function does not take."""


def _hint(value: object, allowed: Sequence[str]) -> str:
    lower = {name.lower(): name for name in allowed}
    close = difflib.get_close_matches(str(value).lower(), lower, n=1)
    return f" Did you mean {lower[close[0]]!r}?" if close else ""


def _numbers(value: object) -> Complex | None:
    """Finite numbers as a complex array; None for anything else."""
    try:
        array = np.asarray(value)
    except ValueError:
        return None
    return (
        array.astype(complex) if array.dtype.kind in "iufc" and np.isfinite(array).all() else None
    )


def as_polyline(name: str, points: object, least: int) -> Complex:
    line = _numbers(points)
    if line is None or line.ndim != 1 or len(line) < least:
        raise InputError(
            f"{name} is not a polyline. Give a list of {least} or more finite values of alpha, "
            "each one complex number."
        )
    line.flags.writeable = False
    return line


def _cuts(cuts: object) -> tuple[Complex, ...]:
    if cuts is None:
        return ()
    lines = list(cuts) if isinstance(cuts, Iterable) and not isinstance(cuts, str) else [0]
    if any(isinstance(line, numbers.Number) for line in lines):
        raise InputError(
            "cuts must be a list of polylines, such as cuts=[[branch_point, 1 + 1j]]; "
            "mind the double brackets."
        )
    return tuple(
        as_polyline(f"cuts[{k}]", getattr(line, "points", line), 2) for k, line in enumerate(lines)
    )


def _gap(gap: object) -> float | None:
    if gap is None:
        return None
    if isinstance(gap, bool) or not isinstance(gap, numbers.Real) or not 0 <= float(gap) < np.inf:
        raise InputError(
            f"gap={gap!r} is not a width. Give a finite number, zero or more, in the units of "
            "the eigenvalues: avoided crossings narrower than that are passed as crossings."
        )
    return float(gap)


def _period(period: object) -> complex | None:
    if period is None:
        return None
    number = _numbers(period)
    if number is None or number.ndim or number == 0:
        raise InputError(
            f"period={period!r} is not a finite number other than zero. Give the amount by which "
            "the values wrap, such as 2 * np.pi for phases or 2j * np.pi / T for Floquet exponents."
        )
    return complex(number) if number.imag else float(number.real)


def _joins(joins: Any) -> tuple[Join, ...]:
    if joins is None or (isinstance(joins, list | tuple | np.ndarray) and not len(joins)):
        return ()
    table = _numbers(joins)
    if table is None or table.shape[1:] != (2, 2):
        raise InputError(
            "joins must be a list of pairs of (alpha, omega), all finite, such as "
            "joins=[((0.1, 2.5), (0.2, 2.6))]; mind the outer brackets."
        )
    return tuple(((a, here), (b, there)) for (a, here), (b, there) in table.tolist())
