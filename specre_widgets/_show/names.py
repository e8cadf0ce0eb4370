"""Where the names of curves go: at their ends, and never on top of each other.

``web/names.js`` does the same in the browser, where no kernel may be at hand after a zoom.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.optimize import isotonic_regression

from .._types import Complex, Index, Real
from .geometry import spread

LINE = 13
"""The height of a name on the screen, in pixels."""
_AT_EDGE = 0.96  # a curve that ends beyond this share of the width is named outside the frame

Spot = tuple[complex, complex]
"""The end of a curve, and the middle of the left edge of its name, as shares of the frame."""


def width_of(name: str) -> float:
    return 7.5 * len(name)


def placed(
    lines: Sequence[Complex],
    widths: Sequence[float],
    width: float,
    height: float,
    line: float,
    reach: float = np.inf,
) -> list[Spot | None]:
    """A spot for each polyline, or None if it is out of view or there is no room.

    The `lines` are in shares of the frame. The other lengths have any one unit. Where curves
    crowd, names are left out until none is further than `reach` from its curve.
    """
    ends, step = np.array([end_of(z) for z in lines], dtype=complex), line / height
    spots: list[Spot | None] = [None] * len(lines)
    edge = np.flatnonzero(ends.real >= _AT_EDGE)
    edge = edge[np.argsort(ends.imag[edge], kind="stable")]
    edge = edge[spread(len(edge), int(1 / step) + 1)]
    if len(edge):
        edge = edge[_within(ends.imag[edge], step, reach / height)]
        levels = _stacked(ends.imag[edge], step)
        for k, level in zip(edge.tolist(), levels, strict=True):
            spots[k] = ends[k], complex(1 + 0.9 * line / width, level)
    taken: list[tuple[complex, float]] = []
    for k in np.flatnonzero(ends.real < _AT_EDGE).tolist():
        wide = widths[k] / width
        x = min(ends[k].real + 0.3 * line / width, 1 - wide)
        for shift in (0, -1, 1, -2, 2):
            y = np.clip(ends[k].imag, 0.6 * step, 1 - 0.6 * step) + shift * step
            if 0 < y < 1 and not any(
                abs(y - at.imag) < 0.99 * step and -wide < x - at.real < other
                for at, other in taken
            ):
                spots[k] = ends[k], complex(x, y)
                taken.append((complex(x, y), wide))
                break
    return spots


def _stacked(heights: Real, step: float) -> Real:
    """Rising heights, moved by the least squared shift that leaves a step between neighbours."""
    stack = step * np.arange(len(heights))
    return np.asarray(np.clip(isotonic_regression(heights - stack).x, 0, 1 - stack[-1]) + stack)


def _within(heights: Real, step: float, reach: float) -> Index:
    """Those to keep so that none moves beyond `reach`. The worst stack loses its closest first."""
    kept = np.arange(len(heights))
    while True:
        levels = _stacked(heights[kept], step)
        shifts = abs(levels - heights[kept])
        if shifts.max() <= reach:
            return kept
        stacks = np.cumsum(np.diff(levels, prepend=0) > 1.001 * step)
        worst = np.flatnonzero(stacks == stacks[shifts.argmax()])
        kept = np.delete(kept, worst[np.diff(heights[kept[worst]]).argmin()])


def end_of(z: Complex) -> complex:
    """The rightmost point of a polyline within the unit square; NaN if it has none."""
    tail, run = z[:-1], np.diff(z)
    candidates = [z]
    with np.errstate(all="ignore"):
        for share in (
            (1 - tail.real) / run.real,
            -tail.imag / run.imag,
            (1 - tail.imag) / run.imag,
        ):
            candidates.append((tail + share * run)[(share >= 0) & (share <= 1)])
    at = np.concatenate(candidates)
    at = at[np.maximum(abs(at.real - 0.5), abs(at.imag - 0.5)) <= 0.5 + 1e-9]
    return complex(at[at.real.argmax()]) if at.size else complex(np.nan, np.nan)
