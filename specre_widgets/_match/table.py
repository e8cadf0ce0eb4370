"""The link table: points, their neighbours, and which slot continues which between them."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from .._types import Array, Complex, Index, Mask, Real
from .links import invert

_BLOCK = 1 << 16


def blocks(count: int, width: int) -> Iterator[slice]:
    """Slices over ``count`` items of ``width`` numbers each, small enough to stay in cache."""
    step = max(1, _BLOCK // max(width, 1))
    return (slice(first, min(first + step, count)) for first in range(0, count, step))


def pick(table: Array, points: Index, slots: Index) -> Array:
    """``table[points, slots]``, quickly, for a table with a spare point and a spare slot."""
    return np.asarray(table.ravel().take(points * table.shape[1] + slots))


def where(mask: Mask) -> tuple[Index, Index]:
    """``np.nonzero`` of a table, several times quicker if it is mostly False."""
    return np.divmod(np.flatnonzero(mask), mask.shape[1])


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The first index of each run of True, and the one past its last."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def ratio(top: Array, bottom: Array) -> Array:
    """``top / bottom``, quietly NaN where a path stands still or is broken."""
    with np.errstate(invalid="ignore"):
        return np.asarray(top * (1 / np.where(bottom == 0, np.nan, bottom)))


def plain(values: Array, rounding: float = 0.0) -> Array:
    """Real values as such, which is several times quicker. NaN stays NaN."""
    if np.isrealobj(values) or (np.abs(values.imag) > rounding).any():
        return values
    return np.ascontiguousarray(values.real)


def squared(x: Array) -> Real:
    """``abs(x) ** 2``, with no root taken."""
    return np.asarray(x * x if np.isrealobj(x) else x.real**2 + x.imag**2)


def within(x: Real, row: Index, low: Real, high: Real) -> tuple[Index, Index]:
    """Each ``item`` and ``slot`` for which ``low[item] <= x[row[item], slot] <= high[item]``."""
    order = np.argsort(x, axis=1)

    def keys(rows: Index, numbers: Real) -> Complex:  # which sort by row, and then by number
        found = np.empty(numbers.shape, complex)
        found.real, found.imag = rows, np.fmin(numbers, np.inf)
        return found.ravel()

    table = keys(np.arange(len(x))[:, None], np.take_along_axis(x, order, axis=1))
    first = table.searchsorted(keys(row, low))
    count = table.searchsorted(keys(row, high), "right") - first
    item = np.repeat(np.arange(len(row)), count)
    return item, order.ravel()[np.arange(len(item)) + (first + count - np.cumsum(count))[item]]


def padded(table: Array, fill: complex) -> Array:
    """``(points, n)`` with a spare point and a spare slot, which hold ``fill``."""
    whole = np.empty((len(table) + 1, table.shape[1] + 1), table.dtype)
    whole[:-1, :-1], whole[-1], whole[:, -1] = table, fill, fill
    return whole


class LinkTable:
    """A grid or a path as a graph. The directions are right, left, up and down; a path has two.

    Every table ends in a spare point and a spare slot, so that an index of -1 reads "nothing", and
    following a link that is not there needs no special case.

    Parameters
    ----------
    shape
        ``(rows, columns)``; a path is one row.
    alpha, values
        ``(points,)`` and ``(points, n)``, row after row.
    links
        For each axis, the ``Links.to`` of its edges. None yet for an axis that is left out.
    """

    def __init__(
        self, shape: tuple[int, ...], alpha: Array, values: Complex, links: Sequence[Index] = ()
    ) -> None:
        self.shape, self.n = shape, values.shape[1]
        self.alpha: Complex = np.append(alpha.astype(complex), np.nan)
        self.values: Complex = padded(values, np.nan)
        kind = np.int16 if self.n < 2**15 else np.intp
        self.to: Array = np.full((2 if shape[0] == 1 else 4, *self.values.shape), -1, kind)
        """``(directions, points + 1, n + 1)``: the slot that continues each at the neighbour."""
        for axis, forward in enumerate(links):
            there, back = (t[:-1].reshape(*shape, -1) for t in self.to[2 * axis : 2 * axis + 2])
            there[: forward.shape[0], : forward.shape[1], :-1] = forward
            back[axis:, 1 - axis :, :-1] = invert(forward)

    @cached_property
    def neighbour(self) -> Index:
        """``(directions, points + 1)``: the next point in each direction."""
        points = np.arange(len(self.alpha) - 1).reshape(self.shape)
        ring = np.pad(np.where(np.isnan(self.alpha[points]), -1, points), 1, constant_values=-1)
        sides = [ring[1:-1, 2:], ring[1:-1, :-2], ring[2:, 1:-1], ring[:-2, 1:-1]]
        return np.array([np.append(side, -1) for side in sides[: len(self.to)]])

    @cached_property
    def step(self) -> Real:
        """The longest edge at each point."""
        return np.asarray(np.fmax.reduce(np.abs(self.alpha[self.neighbour] - self.alpha), axis=0))

    def move(self, direction: int, points: Index, slots: Index) -> tuple[Index, Index]:
        """One step from ``points`` ``(...)`` with their ``slots`` ``(..., k)``."""
        return self.neighbour[direction, points], pick(self.to[direction], points[..., None], slots)

    def track(
        self, points: Index, slots: Index, before: int, after: int, axis: int = 0
    ) -> tuple[Complex, Complex]:
        """Alpha ``(nodes, ...)`` and the modes' values ``(nodes, ..., k)`` along a line.

        The nodes run from ``before`` steps behind ``points`` to ``after`` steps ahead of them.
        """
        line = [(points, slots)]
        for _ in range(before):
            line.insert(0, self.move(2 * axis + 1, *line[0]))
        for _ in range(after):
            line.append(self.move(2 * axis, *line[-1]))
        return (
            np.stack([self.alpha[at] for at, _ in line]),
            np.stack([pick(self.values, at[..., None], held) for at, held in line]),
        )
