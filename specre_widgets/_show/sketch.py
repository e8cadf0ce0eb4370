"""Lines, markers and labels, kept as the columns of three Bokeh glyphs."""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._types import Complex, Index
from .style import CLEAR

Columns = dict[str, Any]
LAYERS = ("lines", "points", "labels")
NO_MODE = -1


class Sketch:
    """Things drawn at points x + iy.

    Sizes are in pixels. A colour is ``#rrggbb`` or a name from ``style.THEMES``. Each row says
    what it stands for, so that the browser can act with no kernel: its `mode` brings it to the
    fore, its `kind` hides it, and a click on it chooses its `pick`.
    """

    def __init__(self) -> None:
        self.lines: Columns = _empty("xs ys color width opacity dash mode kind name")
        self.points: Columns = _empty("x y marker size fill color width opacity kind pick")
        self.labels: Columns = _empty("x y text color dx dy fill kind")
        self.solved: dict[int, Index] = {}
        """For the curve of each mode, which of its vertices are solved points."""

    def line(
        self,
        z: ArrayLike,
        color: str,
        width: float = 1.5,
        opacity: float = 1,
        dash: str = "",
        *,
        mode: int = NO_MODE,
        kind: str = "",
        name: str = "",
    ) -> None:
        """A polyline, broken at each NaN. Its `name` is written where it leaves the view."""
        z = np.asarray(z, dtype=complex).ravel()
        if z.size:
            z = np.where(np.isfinite(z), z, complex(np.nan, np.nan))
            row = (z.real, z.imag, color, width, opacity, dash, mode, kind, name)
            for column, value in zip(self.lines.values(), row, strict=True):
                column.append(value)

    def mark(
        self,
        z: ArrayLike,
        marker: str,
        size: float,
        *,
        fill: str = "paper",
        color: str = "ink",
        width: float = 1.5,
        opacity: float = 1,
        kind: str = "",
        pick: str = "",
    ) -> None:
        _extend(self.points, z, marker, size, fill, color, width, opacity, kind, pick)

    def marks(self, z: Complex, **columns: Any) -> None:
        """Many markers at finite points. Each column is a list, or one value for all."""
        for name, value in {"x": z.real.tolist(), "y": z.imag.tolist(), **columns}.items():
            self.points[name].extend(value if isinstance(value, list) else [value] * len(z))

    def label(
        self,
        z: ArrayLike,
        text: str,
        color: str = "ink",
        dx: float = 0,
        dy: float = 0,
        fill: str = CLEAR,
        *,
        kind: str = "",
    ) -> None:
        """Text centred `dx` pixels to the right of each point and `dy` below it, on a badge."""
        _extend(self.labels, z, text, color, dx, dy, fill, kind)

    def add(self, other: Sketch) -> None:
        for layer in LAYERS:
            for key, column in getattr(other, layer).items():
                getattr(self, layer)[key].extend(column)

    def rows(self, layer: str) -> Iterator[dict[str, Any]]:
        columns = getattr(self, layer)
        for row in zip(*columns.values(), strict=True):
            yield dict(zip(columns, row, strict=True))

    def put(self, layer: str, rows: Sequence[dict[str, Any]]) -> None:
        for key, column in getattr(self, layer).items():
            column.extend(row[key] for row in rows)


def _empty(names: str) -> Columns:
    return {name: [] for name in names.split()}


def _extend(columns: Columns, z: ArrayLike, *constants: object) -> None:
    if isinstance(z, complex):  # labels come one by one, and a drag cannot wait for NumPy
        if cmath.isfinite(z):
            for column, value in zip(columns.values(), (z.real, z.imag, *constants), strict=True):
                column.append(value)
        return
    at = np.asarray(z, dtype=complex).ravel()
    at = at[np.isfinite(at)]
    rows = (at.real.tolist(), at.imag.tolist(), *([value] * at.size for value in constants))
    for column, values in zip(columns.values(), rows, strict=True):
        column.extend(values)
