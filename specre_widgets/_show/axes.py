"""The horizontal axis of a plot along a line of points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._sorting import Sorting
from .._types import Complex, Index, Real
from .framing import limits
from .geometry import abscissa, geometry
from .look import Look
from .words import Words


@dataclass(frozen=True)
class Line:
    """A path, or the row or the column of a grid that holds the start."""

    points: Index
    """Flat indices."""
    alpha: Complex
    position: Real
    label: str
    log_x: bool
    ticks: tuple[tuple[float, str], ...]
    vertical: bool

    @classmethod
    def of(cls, result: Sorting, look: Look, vertical: bool = False) -> Line:
        shape, (row, column) = geometry(result), result.start_index
        height, width = shape.alpha.shape
        points = np.arange(height) * width + column if vertical else np.arange(width) + row * width
        alpha = shape.alpha.ravel()[points]
        position, label = abscissa(alpha, Words(result))
        wanted = shape.is_logarithmic if look.log is None else "x" in look.log
        ticks = {}
        for at, name in Words(result).ticks.items():
            nearest = int(np.nanargmin(abs(alpha - at)))
            if shape.is_real and not at.imag:
                ticks[float(at.real)] = name
            elif abs(alpha[nearest] - at) <= shape.step_at(at) / 2:
                ticks[float(position[nearest])] = name
        log_x = wanted and bool((position > 0).any())
        return cls(points, alpha, position, label, log_x, tuple(sorted(ticks.items())), vertical)

    def along(self, alpha: Complex) -> Real:
        """The position of points that lie on the line, between its own."""
        if not np.nan_to_num(self.alpha.imag).any():
            return np.asarray(alpha.real)
        tail, run = self.alpha[:-1], np.diff(self.alpha)
        with np.errstate(invalid="ignore", divide="ignore"):
            shares = np.clip(((alpha[:, None] - tail) / run).real, 0, 1)
        k = np.nan_to_num(abs(tail + shares * run - alpha[:, None]), nan=np.inf).argmin(axis=1)
        share = shares[np.arange(len(k)), k]
        return np.asarray(self.position[k] + share * (self.position[k + 1] - self.position[k]))

    @property
    def ends(self) -> tuple[float, float]:
        return limits(self.position, 0.025, self.log_x)
