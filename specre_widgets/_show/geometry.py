"""The shape of the points in alpha, and which of them are drawn. None of it depends on the sort."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from .._sorting import Sorting
from .._types import Array, Complex, Index, Real
from .scene import Box, Samples
from .words import Words

GAP = complex(np.nan, np.nan)
_GRID_SIDE = 128
_PATH_POINTS = 2000
_PATH_VALUES = 100_000  # of all the curves in one plot together
_PIXELS = 320
_HOVER_VALUES = 150_000

Window = tuple[slice, slice]

_known: WeakKeyDictionary[object, Geometry] = WeakKeyDictionary()


def geometry(result: Sorting) -> Geometry:
    if result.surface not in _known:
        _known[result.surface] = Geometry(result.alpha)
    return _known[result.surface]


def as_grid(result: Sorting, array: Array) -> Array:
    """One of the result's arrays with shape ``(rows, columns, modes)``: a path is one row."""
    return array.reshape(*np.atleast_2d(result.alpha).shape, -1)


def spread(size: int, most: int) -> Index:
    """At most `most` rising indices below `size`, both ends among them."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.intp)


def joined(lines: Array) -> Complex:
    """The rows of a 2-D array as one polyline with gaps."""
    return np.column_stack([lines, np.full(len(lines), GAP)]).ravel()


def span(inside: ArrayLike, margin: int = 1) -> slice:
    """From just before the first True to just after the last; everything if there is none."""
    at = np.flatnonzero(inside)
    if not at.size:
        return slice(0, np.size(inside))
    return slice(max(int(at[0]) - margin, 0), min(int(at[-1]) + margin + 1, np.size(inside)))


def thinned(line: Complex, modes: int, inside: ArrayLike | None = None) -> Index:
    """Which points of a line to draw, with as many again of those that a zoom has `inside`."""
    most = int(np.clip(_PATH_VALUES // modes, 200, _PATH_POINTS))
    if len(line) <= most:
        return np.arange(len(line))
    edges = np.flatnonzero(np.diff(np.isnan(line)))  # thinning must not close a break
    parts = [spread(len(line), most), edges, edges + 1]
    if inside is not None:
        near = np.flatnonzero(np.convolve(np.asarray(inside), np.ones(3), "same"))
        parts.append(near[spread(len(near), most)])
    return np.unique(np.concatenate(parts))


def abscissa(line: Complex, words: Words) -> tuple[Real, str]:
    """A coordinate along a line of points, and its name."""
    finite = line[np.isfinite(line)]
    across, up = np.ptp(finite.real), np.ptp(finite.imag)
    if up <= 1e-12 * across:
        return line.real, words.alpha_axes[0] if finite.imag.any() else words.alpha
    if across <= 1e-12 * up:
        return np.where(np.isfinite(line), line.imag, np.nan), words.alpha_axes[1]
    length = np.nancumsum(abs(np.diff(line, prepend=line[:1])))
    return np.where(np.isfinite(line), length, np.nan), f"distance along the line in {words.alpha}"


class Geometry:
    def __init__(self, alpha: Array) -> None:
        points = np.atleast_2d(alpha).astype(complex)
        self.alpha: Complex = np.where(np.isfinite(points), points, GAP)
        self.is_path = alpha.ndim == 1
        self.is_real = self.is_path and not np.nan_to_num(self.alpha.imag).any()
        self.rows = spread(len(points), _GRID_SIDE)
        self.columns = (
            thinned(self.alpha[0], 1) if self.is_path else spread(points.shape[1], _GRID_SIDE)
        )
        self._part: tuple[Box, Geometry, Window] | None = None
        self.drawn: Complex = self.thin(self.alpha)

    def thin(self, array: Array) -> Array:
        return array[np.ix_(self.rows, self.columns)]

    def part(self, box: Box | None) -> tuple[Geometry, Window]:
        """The rows and columns of a grid that cover a box, as a grid of their own."""
        if box is None:
            return self, np.s_[:, :]
        if self._part is None or self._part[0] != box:  # a drag asks for the same one many times
            inside = box.holds(self.alpha)
            inside[self.nearest(complex(box.left + box.right, box.bottom + box.top) / 2)] = True
            window = span(inside.any(axis=1)), span(inside.any(axis=0))
            whole = self.alpha[window].shape == self.alpha.shape
            self._part = box, self if whole else Geometry(self.alpha[window]), window
        return self._part[1:]

    @cached_property
    def is_rectangle(self) -> bool:
        z = self.alpha
        slack = 1e-9 * np.nanmax(abs(z - np.nanmean(z)))
        return not self.is_path and any(
            bool(np.all(abs(w - (w[:1].real + 1j * w[:, :1].imag)) <= slack)) for w in (z, z.T)
        )

    @cached_property
    def is_logarithmic(self) -> bool:
        """Whether this is a real path whose steps grow in proportion over several decades."""
        x = self.alpha.real[np.isfinite(self.alpha)]
        if not self.is_real or x.size < 3 or x.min() <= 0 or x.max() < 100 * x.min():
            return False
        steps = abs(np.diff(np.log(x)))
        return bool(steps.max() < 3 * np.median(steps))

    @cached_property
    def box(self) -> Box:
        return Box.around(self.alpha, 0.08 if self.is_path else 0.04)

    @cached_property
    def outline(self) -> Complex:
        z = self.alpha
        return np.concatenate([z[0], z[1:, -1], z[-1, -2::-1], z[-2::-1, 0]])

    @cached_property
    def raster(self) -> tuple[Index, Box]:
        """For each pixel of a picture of the grid, the flat index of its point, or -1."""
        z, flat = self.alpha, np.arange(self.alpha.size).reshape(self.alpha.shape)
        dx, dy = np.diff(z, axis=1), np.diff(z, axis=0)
        even = all(np.allclose(d, d[0, 0], rtol=1e-6, atol=0) for d in (dx, dy))
        if even and self.is_rectangle and abs(dx[0, 0].real) > abs(dx[0, 0].imag):
            x, y = dx[0, 0].real, dy[0, 0].imag
            flat = flat[:: 1 if y > 0 else -1, :: 1 if x > 0 else -1]
            half = complex(x, y) / 2
            index = flat[np.ix_(*(spread(size, _PIXELS * 4 // 5) for size in z.shape))]
            return index, Box.around([z[0, 0] - half, z[-1, -1] + half], 0, plane=False)
        # Each point owns the quadrilateral between the middles of the four cells around it.
        box = Box.around(z, 0, plane=False)
        ring = np.pad(self.drawn, 1, mode="edge")
        middle = (ring[:-1, :-1] + ring[:-1, 1:] + ring[1:, :-1] + ring[1:, 1:]) / 4
        quads = np.stack([middle[:-1, :-1], middle[:-1, 1:], middle[1:, 1:], middle[1:, :-1]], -1)
        x = (quads.real - box.left) / (box.right - box.left) * _PIXELS
        y = (quads.imag - box.bottom) / (box.top - box.bottom) * _PIXELS
        corners = np.stack([x, y], -1).reshape(-1, 8)
        whole = np.isfinite(corners).all(axis=1)
        picture = Image.new("I", (_PIXELS, _PIXELS), -1)
        pen = ImageDraw.Draw(picture)
        owners = self.thin(flat).ravel()[whole]
        for point, quad in zip(owners.tolist(), corners[whole].tolist(), strict=True):
            pen.polygon(quad, fill=point)
        return np.asarray(picture, dtype=np.intp), box

    def between(self, row: Real, column: Real) -> Complex:
        """Alpha at fractional indices into the drawn points; NaN stays NaN."""
        z = self.drawn
        r = np.clip(np.nan_to_num(row).astype(np.intp), 0, z.shape[0] - 2)
        c = np.clip(np.nan_to_num(column).astype(np.intp), 0, z.shape[1] - 2)
        u, v = column - c, row - r
        below, above = (z[i, c] * (1 - u) + z[i, c + 1] * u for i in (r, r + 1))
        return np.asarray(below * (1 - v) + above * v)

    def nearest(self, alpha: complex) -> tuple[int, int]:
        row, column = divmod(int(np.nanargmin(abs(self.alpha - alpha))), self.alpha.shape[1])
        return row, column

    def step_at(self, alpha: complex) -> float:
        """The length of the longest step from the point nearest to `alpha`."""
        r, c = self.nearest(alpha)
        near = np.concatenate(
            [self.alpha[r, max(c - 1, 0) : c + 2], self.alpha[max(r - 1, 0) : r + 2, c]]
        )
        return float(np.nanmax(abs(near - self.alpha[r, c]))) or 1.0


def samples(
    result: Sorting,
    hide: Sequence[int] = (),
    points: Index | None = None,
    position: Real | None = None,
    box: Box | None = None,
) -> Samples:
    """The values along a line of flat indices; by default the path, or a lattice within `box`."""
    shape, words = geometry(result), Words(result)
    values = result.values.reshape(shape.alpha.size, -1)
    is_line = shape.is_path or points is not None
    if points is None and shape.is_path:
        points = thinned(shape.alpha[0], values.shape[1])
    elif points is None:
        side = min(int(max(_HOVER_VALUES // values.shape[1], 100) ** 0.5), _GRID_SIDE)
        part, window = shape.part(box)
        rows, columns = (
            np.union1d(spread(size, side) + (cut.start or 0), [start])  # with the start's lines
            for size, cut, start in zip(part.alpha.shape, window, result.start_index, strict=True)
        )
        points = (rows[:, None] * shape.alpha.shape[1] + columns).ravel()
    alpha = shape.alpha.ravel()[points]
    position = alpha.real if position is None else position
    values = values[points]
    values[:, list(hide)] = GAP
    return Samples(points, alpha, values, position, is_line, (words.alpha, words.omega))
