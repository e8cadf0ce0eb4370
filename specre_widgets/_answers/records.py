"""The records that answer a question of stability."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from .._analyse.records import Cusp, brief
from .._labels import Labels
from .._types import Array, Complex, Real

Condition: TypeAlias = Callable[[Any, Any], Any]
"""A real function of one alpha and one omega."""


@dataclass(frozen=True, repr=False)
class Threshold:
    """A place where a mode's growth rate, or another function, becomes positive or ceases to be.

    Attributes
    ----------
    alpha : float or complex
        Where it happens. It is a float if the line that was searched is real.
    omega : complex
        The mode's value there.
    mode : int
        The mode, as an index into the last axis of ``values``.
    rising : bool
        Whether the positive side is that of the larger α: for growth, the mode turns unstable.
        Along a slanting or curved path, it is the side that comes later.
    error : float
        An estimate, on the safe side, of the distance from `alpha` to the true point.
    function : callable or None
        The function of α and ω that changes sign; None for the growth rate.

    Examples
    --------
    >>> (onset,) = sw.sort(lambda a: [1 + 1j * (a**2 - 2)], np.linspace(0, 2, 9)).thresholds()
    >>> round(onset.alpha, 6), onset.rising
    (1.414214, True)
    """

    alpha: complex
    omega: complex
    mode: int
    rising: bool
    error: float
    function: Condition | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return (
            f"Threshold(alpha={brief(self.alpha)}, omega={brief(self.omega)}, mode={self.mode}, "
            f"rising={self.rising})"
        )


@dataclass(frozen=True, repr=False)
class Point:
    """A point on a mode, as `ModeMap.peaks` and `ModeMap.where` give it.

    Attributes
    ----------
    alpha : float or complex
        Where it is. It is a float if it was sought on a real line.
    omega : complex
        The mode's value there.
    mode : int
        The mode, as an index into the last axis of ``values``.
    error : float
        An estimate, on the safe side, of the distance from `alpha` to the true point.

    Examples
    --------
    >>> sw.sort(lambda k: [k**2], np.linspace(0, 2, 9)).where(2)
    [Point(alpha=1.41421, omega=2, mode=0)]
    """

    alpha: complex
    omega: complex
    mode: int
    error: float

    def __repr__(self) -> str:
        return f"Point(alpha={brief(self.alpha)}, omega={brief(self.omega)}, mode={self.mode})"


@dataclass(frozen=True, repr=False)
class TrackPoint:
    """A point of note on a track.

    Attributes
    ----------
    parameter : float
        The value of the keyword.
    alpha, omega : complex
        Where the traced record is at that value.
    error : float
        An estimate, on the safe side, of the error of `alpha` and of `parameter`: the larger one.

    Examples
    --------
    >>> def column(load, k=1.0):
    ...     return [1j * (load - k - 4 / k)]
    >>> result = sw.sort(column, np.linspace(0, 9, 7))
    >>> track = result.trace(result.thresholds()[0], k=(0.5, 5))
    >>> round(track.extrema[0].parameter, 6)
    2.0
    """

    parameter: float
    alpha: complex
    omega: complex
    error: float

    def __repr__(self) -> str:
        return (
            f"TrackPoint(parameter={brief(self.parameter)}, alpha={brief(self.alpha)}, "
            f"omega={brief(self.omega)})"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """The plain record behind a `Track`, which documents the fields that it shows."""

    keyword: str
    kind: str
    parameter: Array
    alpha: Array
    omega: Complex
    error: Real
    start: int
    turns: list[TrackPoint]
    meetings: list[TrackPoint]
    stopped: tuple[str, str]
    neutral: tuple[TrackPoint, ...]
    """The points at which the growth rate changes sign."""
    growth: str
    labelling: Labels
    extrema: tuple[TrackPoint, ...] = ()
    forks: tuple[TrackPoint, ...] = ()
    mode: int | None = None
    """The mode of a chart's boundary."""
    between: Callable[..., TrackPoint] | None = None
    """``between(s, solve=True)``: the point at a fractional index, of a chart's boundary."""

    def __repr__(self) -> str:
        title, rows = self.summary()
        return "\n".join([title, *(f"  {name:<10} {text}" for name, text in rows)])

    def summary(self) -> tuple[str, list[tuple[str, str]]]:
        """A title, and a row for each end, each sentence on it, and each special point."""

        def why(stopped: str) -> list[tuple[str, str]]:
            return [("", sentence) for sentence in re.split(r"(?<=\.) (?=[A-Z])", stopped)]

        def where(parameter: complex, alpha: complex, omega: complex) -> str:
            numbers = (self.keyword, parameter), ("alpha", alpha), ("omega", omega)
            return ", ".join(f"{name} = {brief(number)}" for name, number in numbers)

        notes = {"turn": self.turns, "extremum": self.extrema, "threshold": self.neutral}
        notes |= {"meeting": self.meetings, "fork": self.forks}
        first, last = (where(self.parameter[k], self.alpha[k], self.omega[k]) for k in (0, -1))
        rows = [
            ("from", first),
            *why(self.stopped[0]),
            *(
                (name, where(point.parameter, point.alpha, point.omega))
                for name, points in notes.items()
                for point in points
            ),
            ("to", last),
            *why(self.stopped[1]),
        ]
        return f"Track of a {self.kind} as {self.keyword} changes", rows


@dataclass(frozen=True, eq=False, repr=False)
class Pinch:
    """The verdict of the test of Briggs and Bers on a cusp.

    Attributes
    ----------
    cusp : Cusp
        The cusp that was tested.
    is_pinch : bool or None
        Whether its two branches come from opposite sides of the real axis of α. None where that
        cannot be told.
    reason : str
        Why, in a sentence.
    branches : tuple of two ndarray of complex
        The two roots α(ω), as polylines that begin at the cusp, while the growth rate of ω rises
        and its frequency is held. The upper one comes first.

    Examples
    --------
    >>> def waves(k):
    ...     return [1.7 * k + 1j * (k**2 - k**4)]
    >>> result = sw.sort(waves, sw.grid((-1.5, 1.5, 21), (-1, 1, 15)))
    >>> verdict = result.pinch(result.cusps[0])
    >>> verdict.is_pinch, [bool(branch[-1].imag > 0) for branch in verdict.branches]
    (True, [True, False])
    """

    cusp: Cusp
    is_pinch: bool | None
    reason: str
    branches: tuple[Complex, Complex]

    def __repr__(self) -> str:
        where = f"alpha={brief(self.cusp.alpha)}, omega={brief(self.cusp.omega)}"
        return f"Pinch({where}, is_pinch={self.is_pinch})\n  {self.reason}"
