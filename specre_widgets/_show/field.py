"""One mode over the alpha-plane as a real quantity: its colours, contours and neutral curve."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np
from contourpy import contour_generator

from .._growth import growth_rate
from .._sorting import Sorting
from .._types import Array, Complex, Mask, Real
from . import style
from .geometry import GAP, Geometry, Window, as_grid
from .scene import Box

_torn: WeakKeyDictionary[Sorting, dict[int, tuple[Mask, Mask]]] = WeakKeyDictionary()


def quantity(result: Sorting, mode: int, color: str) -> Real:
    """Shape ``(rows, columns)``; NaN where the mode does not exist."""
    if color == "residue":
        residue = as_grid(result, result.residue)[..., mode]
        # An exact zero has no logarithm; it gets the colour of the least residue there is.
        least = np.min(residue, where=residue > 0, initial=np.inf)
        return np.asarray(np.log10(np.maximum(residue, least if least < np.inf else 1e-16)))
    omega = as_grid(result, result.values)[..., mode]
    if color == "growth":
        return growth_rate(omega, result.options.growth)
    part = {"real": np.real, "imag": np.imag, "abs": np.abs, "phase": np.angle}[color]
    return np.where(np.isfinite(omega), part(omega), np.nan)  # type: ignore[operator]


def levels(values: Real, color: str) -> Real:
    """About a dozen round, evenly spaced numbers that span the values."""
    if color == "phase":
        return np.linspace(-np.pi, np.pi, 13)
    finite = values[np.isfinite(values)]
    if not finite.size:
        return np.array([0.0, 1.0])
    low, high = finite.min(), finite.max()
    inner = np.percentile(finite, [1, 99])
    if high - low > 5 * (inner[1] - inner[0]) > 0:  # a pole must not take all the colours
        low, high = inner
    size = max(abs(low), abs(high))
    if high - low <= 1e-12 * size:
        return np.array([low - (size or 1), low + (size or 1)])
    # Rounding on the other side of zero must not make a quantity signed.
    low, high = (0 if abs(end) < 1e-9 * size else end for end in (low, high))
    steps = 10 ** np.floor(np.log10((high - low) / 14)) * np.array([1, 2, 5, 10])
    step = steps[np.argmax(steps * 14 >= high - low)]
    return np.asarray(step * np.arange(np.floor(low / step), np.ceil(high / step) + 1))


def image(shape: Geometry, values: Real, ticks: Real) -> tuple[Array, Box]:
    index, box = shape.raster
    pixels = np.where(index >= 0, values.ravel()[index], np.nan)
    single = np.ptp(ticks) > 1e-3 * abs(ticks).max() and 1e-30 < abs(ticks).max() < 1e30
    with np.errstate(over="ignore"):  # what lies that far beyond the scale has its last colour
        return pixels.astype(np.float32) if single else pixels, box


def palette(low: float, high: float, mode: int, color: str) -> tuple[str, ...]:
    """Cyclic for an angle, diverging where the sign changes, and else the mode's own colour."""
    if color == "phase":
        return style.cycle()
    if low < 0 < high and color != "residue":
        return style.diverging(low, high)
    return style.ramp(style.mode_color(mode))


def torn_edges(result: Sorting, mode: int) -> tuple[Mask, Mask]:
    """The edges, to the right and upward, across which the mode jumps to another sheet."""
    known = _torn.setdefault(result, {})  # each plot of a scene asks
    if mode not in known:
        known[mode] = _torn_edges(result, mode)
    return known[mode]


def _torn_edges(result: Sorting, mode: int) -> tuple[Mask, Mask]:
    matching = result.surface.matching
    slot = result.slots[..., mode]
    omega = as_grid(result, result.values)[..., mode]
    spectrum = result.surface.values
    torn = []
    for links, here, there in (
        (matching.right, np.s_[:, :-1], np.s_[:, 1:]),
        (matching.up, np.s_[:-1], np.s_[1:]),
    ):
        slots, count = slot[here], links.to.shape[-1]
        to = links.to.ravel()[np.arange(slots.size).reshape(slots.shape) * count + slots % count]
        jump = to != slot[there]
        # Copies of a repeated mode may trade places with no jump in value.
        row, column = np.nonzero(jump)
        expected, found = spectrum[there][row, column, to[row, column]], omega[there][row, column]
        jump[row, column] = ~(abs(expected - found) <= 1e-7 * abs(found))
        torn.append(jump)
    return torn[0], torn[1]


def torn_cells(result: Sorting, mode: int, shape: Geometry, window: Window) -> Mask:
    """The drawn cells that have a torn edge in them, in a window of the grid with this shape."""
    right, up = torn_edges(result, mode)
    cells = right[:-1] | right[1:] | up[:, :-1] | up[:, 1:]
    cells = cells[window][: shape.rows[-1], : shape.columns[-1]]
    cells = np.logical_or.reduceat(cells, shape.rows[:-1], axis=0)
    return np.logical_or.reduceat(cells, shape.columns[:-1], axis=1)


def wrapped_cells(shape: Geometry, phase: Real) -> Mask:
    """The drawn cells in which an angle passes from π to -π."""
    z = shape.thin(phase)
    return np.asarray(np.ptp([z[:-1, :-1], z[:-1, 1:], z[1:, :-1], z[1:, 1:]], axis=0) > np.pi)


def contours(shape: Geometry, values: Real, heights: Real, torn: Mask) -> Complex:
    """One polyline with gaps. A jump passes every level without taking it, so cuts are left out."""
    z = np.ma.masked_invalid(shape.thin(values))
    generator = contour_generator(z=z, line_type="ChunkCombinedNan", corner_mask=False)
    pieces = [chunks[0][0] for chunks in generator.multi_lines(heights)]
    gap = np.full((1, 2), np.nan)
    parts = [part for piece in pieces if piece is not None for part in (np.asarray(piece), gap)]
    if not parts:
        return np.empty(0, dtype=complex)
    points = np.concatenate(parts)
    cell = np.nan_to_num((points[:-1] + points[1:]) / 2).astype(np.intp)
    column, row = np.minimum(cell, np.array(torn.shape[::-1]) - 1).T
    line = shape.between(points[:, 1], points[:, 0])
    drawn = ~torn[row, column] & np.isfinite(line[:-1] + line[1:])
    used = np.append(drawn, False) | np.append(False, drawn)
    return np.insert(line[used], np.flatnonzero(~np.append(drawn, False)[used]) + 1, GAP)
