"""The points in the alpha-plane: making them, checking them, and their geometry."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError, format_number
from ._limits import Limits, as_limits, check_limit
from ._types import Array, Complex, Mask, Real

_LEAST_ULPS = 1000  # between the ends of an interval, so that its first points all differ


def grid(re: Sequence[float], im: Sequence[float], *, limits: Limits | None = None) -> Complex:
    """An evenly spaced rectangular grid of complex alpha.

    Parameters
    ----------
    re, im : (first, last, count)
        The real and the imaginary parts, both ends included.
    limits : Limits, optional
        Raises the limit on the number of points.

    Returns
    -------
    ndarray of complex, shape (count of im, count of re)
        A row has one imaginary part.

    Examples
    --------
    >>> sw.grid((0, 1, 3), (0, 2, 2))
    array([[0. +0.j, 0.5+0.j, 1. +0.j],
           [0. +2.j, 0.5+2.j, 1. +2.j]])
    """
    x, y = _axis("re", re), _axis("im", im)
    check_limit(as_limits(limits), "points", x[2] * y[2], "The number of points in the grid is")
    return np.asarray(_spaced(*x)[None, :] + 1j * _spaced(*y)[:, None])


def _axis(name: str, axis: Sequence[float]) -> tuple[float, float, int]:
    cure = f"Write {name}=(first, last, count), such as {name}=(0, 0.5, 51)."
    try:
        first, last, count = axis
        first, last, count = float(first), float(last), operator.index(count)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(
            f"{name}={axis!r} is not two real ends and a whole count. {cure}"
        ) from None
    if not np.isfinite([first, last]).all() or first == last:
        raise InputError(f"{name}={axis!r} needs two different, finite ends. {cure}")
    if count < 2:
        raise InputError(
            f"{name}={axis!r} has fewer than 2 points, too few for a stencil. Raise the count, "
            "or pass a 1-D array to sort along a path."
        )
    return first, last, count


def _spaced(first: float, last: float, count: int) -> Real:
    points = np.linspace(first, last, count)
    points[np.abs(points) < 1e-14 * abs(last - first)] = 0  # an axis on the grid lies on it exactly
    return points


@dataclass(frozen=True, repr=False)
class Interval:
    """A range of real alpha, on which `sort` chooses the points. Made by `interval`."""

    low: float
    high: float
    log: bool = False

    def share(self, alpha: Real) -> Real:
        """How far along each alpha is, from 0 to 1."""
        if self.log:
            return np.asarray(np.log(alpha / self.low) / np.log(self.high / self.low))
        return (alpha - self.low) / (self.high - self.low)

    def angle(self, alpha: Real) -> Real:
        """From 0 to π. Even steps in it give Chebyshev points."""
        from_high = replace(self, low=self.high, high=self.low).share(alpha)
        return np.asarray(2 * np.arctan2(*np.sqrt(np.abs([self.share(alpha), from_high]))))

    def at_angle(self, angle: Real) -> Real:
        """Each half is measured from its own end, which is then met exactly."""
        lower = angle < np.pi / 2
        near, far = np.where(lower, self.low, self.high), np.where(lower, self.high, self.low)
        share = np.where(angle == np.pi / 2, 0.5, np.sin(np.minimum(angle, np.pi - angle) / 2) ** 2)
        return near * (far / near) ** share if self.log else near + (far - near) * share

    def __repr__(self) -> str:
        return f"sw.interval({self.low!r}, {self.high!r}{', log=True' * self.log})"


def interval(low: float, high: float, *, log: bool = False) -> Interval:
    """A range of real alpha, on which `sort` chooses its own points.

    The sort begins with 17 points, and adds more until `ModeMap.error_at` is within its
    ``tolerance`` all over the range. ``result.alpha`` holds them, in rising order. A feature that
    is narrower than a tenth of the range, and leaves no trace at those 17 points, can pass unseen.

    A pole, a jump, a kink, noise above the tolerance and a stretch on which the source fails each
    get a ``RuntimeWarning`` that says where. Such a stretch becomes a break, a NaN in
    ``result.alpha``. The place at which a mode begins or ends is found to 1e-4 of the range. No
    more than 2,000 points are chosen. After an interrupt, the result holds those solved until then.

    Parameters
    ----------
    low, high : float
        The ends, both included.
    log : bool
        Space the points in log |alpha|, for a range over several decades.

    Returns
    -------
    Interval
        To be given as `alpha`, with a source that is a function.

    Examples
    --------
    >>> result = sw.sort(lambda a: [[0, 1], [a, 0]], sw.interval(-1, 4), rank="real")
    >>> np.sort(result.at(2.25).real).round(8)
    array([-1.5,  1.5])
    """
    call = f"interval({low!r}, {high!r})"
    ends = [_real(low), _real(high)]
    if not np.isfinite(ends[1] - ends[0]):
        raise InputError(
            f"{call} needs two finite, real ends, as in sw.interval(0, 3). For a path in the "
            "complex plane, give its points, or a source that maps a real parameter onto it."
        )
    if ends[0] > ends[1]:
        raise InputError(
            f"{call} is empty, since its low end is above its high end. Exchange them; "
            f"start={low!r} then ranks the modes at the high end."
        )
    if ends[1] - ends[0] <= _LEAST_ULPS * np.spacing(np.abs(ends).max()):
        raise InputError(f"{call} is empty: its ends are equal, or nearly. Give ends that differ.")
    if not isinstance(log, bool | np.bool_):
        raise InputError(f"log={log!r} is neither True nor False. Write log=True, or leave it out.")
    if log and ends[0] <= 0 <= ends[1]:
        raise InputError(
            f"{call} holds zero, which has no logarithm. Give two ends of one sign, such as "
            "sw.interval(1e-3, 1e4, log=True), or leave out `log`."
        )
    return Interval(ends[0], ends[1], bool(log))


def _real(number: Any) -> float:
    """NaN for anything but one real number."""
    is_real = np.isscalar(number) or getattr(number, "shape", None) == ()
    return float(number) if is_real and np.asarray(number).dtype.kind in "iuf" else np.nan


def as_alpha(alpha: ArrayLike, limits: Limits) -> Array:
    """A checked, read-only copy of the user's points: float if they are given as real."""
    cure = "Pass a 1-D array for a path, or a 2-D one such as sw.grid(...) for a grid."
    if isinstance(alpha, Interval):
        raise InputError(f"Only sort and explore can choose points on {alpha!r}. {cure}")
    try:
        points = np.asarray(alpha)
    except ValueError:
        raise InputError(f"The rows of alpha differ in length. {cure}") from None
    if points.dtype.kind in "Mm" or isinstance(next(points.flat, None), date | timedelta):
        raise InputError(
            "alpha holds dates or times, and must hold numbers. Give the days since the first, as "
            "in t = np.array(dates, 'datetime64[s]'); alpha = (t - t[0]) / np.timedelta64(1, 'D')."
        )
    if points.dtype.kind not in "iufc":
        raise InputError(
            f"alpha must hold numbers, not {type(alpha).__name__} of {points.dtype}. {cure}"
        )
    if points.ndim not in (1, 2):
        raise InputError(f"alpha has shape {points.shape}, with {points.ndim} axes. {cure}")
    check_limit(limits, "points", points.size, "The number of points in alpha is")
    points = np.array(points, complex if points.dtype.kind == "c" else float, order="C")
    points[np.isnan(points)] = np.nan
    if np.isinf(points).any():
        where = tuple(np.argwhere(np.isinf(points))[0].tolist())
        raise InputError(
            f"alpha{list(where)} is {format_number(points[where])}, which is not finite. "
            "Remove that point, or put NaN there to mark a break."
        )
    if np.isnan(points).all():
        raise InputError(f"alpha has no points (shape {points.shape}, NaN aside). {cure}")
    points.flags.writeable = False
    return points


def cell_centres(z: Complex) -> Complex:
    return np.asarray((z[1:, 1:] + z[1:, :-1] + z[:-1, 1:] + z[:-1, :-1]) / 4)


def cell_sizes(z: Complex) -> Real:
    """The longer diagonal of each cell."""
    return np.asarray(np.maximum(np.abs(z[1:, 1:] - z[:-1, :-1]), np.abs(z[1:, :-1] - z[:-1, 1:])))


def outline(z: Complex) -> Complex:
    """The points round the edge of a grid, in order."""
    rim = np.concatenate([z[0, :-1], z[:-1, -1], z[-1, :0:-1], z[:0:-1, 0]])
    return np.asarray(rim[~np.isnan(rim)])


def winding(loop: Complex, point: complex) -> int:
    """How often a closed polyline goes round a point, anticlockwise."""
    arms = loop - point
    return round(float(np.angle(np.roll(arms, -1) * arms.conj()).sum()) / (2 * np.pi))


def outside(z: Complex, point: complex) -> bool:
    """Whether a point lies beyond the outline of a grid, and not on it."""
    rim = outline(z)
    nudge = 1e-6 * np.abs(np.diff(rim)).max()
    return all(winding(rim, point + nudge * np.exp(1j * k)) == 0 for k in (1, 2.5, 4, 5.5))


def crossings(line: Complex, tail: Complex, head: Complex) -> Mask:
    """Which of the edges from ``tail`` to ``head`` a polyline crosses an odd number of times."""
    # The nudge puts a line that runs through points of the grid to one side of them.
    line = line + 1e-7 * np.nanmax(np.abs(head - tail)) * np.exp(1j)
    crossed = np.zeros(tail.shape, bool)
    for k in range(len(line) - 1):
        a, b = line[k], line[k + 1]
        way = np.conj(b - a)
        at = np.nonzero((((tail - a) * way).imag > 0) != (((head - a) * way).imag > 0))
        p, along = tail[at], np.conj(head[at] - tail[at])
        crossed[at] ^= (((a - p) * along).imag > 0) != (((b - p) * along).imag > 0)
    return crossed
