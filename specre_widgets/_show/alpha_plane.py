"""The alpha-plane: one mode as colour over a grid, or the course of a path."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._sorting import Sorting
from . import field, marks, style
from .axes import Line
from .geometry import GAP, geometry, thinned
from .look import Look
from .scene import Box, Field, Key, Mark, Overlay, Plot
from .sketch import Sketch
from .words import Words

START = Key("start", style.DARK, "circle_dot", style.LIGHT, kind="start")
TRACK_HEIGHT = 74
_NAME = "alpha-plane"
_NEUTRAL_DASH = "2 3"


def alpha_plane(
    result: Sorting, look: Look, overlay: Overlay, signs: Sequence[Mark]
) -> tuple[Plot, list[Key]]:
    """The plot, and the legend's entries for what only this plot shows."""
    shape, sketch, words = geometry(result), Sketch(), Words(result)
    box = shape.box
    if len(overlay.reach):
        corners = [complex(box.left, box.bottom), complex(box.right, box.top)]
        box = Box.around([*corners, *overlay.reach], 0.02)
    plot = Plot(_NAME, "alpha", words.alpha_plane, *words.alpha_axes, box, sketch)
    plot.start = complex(result.start)
    plot.equal = not (shape.is_rectangle or shape.is_real) and 0.05 < shape.box.aspect < 20
    keys, changed = [START], overlay.changed
    if shape.is_path:
        zoom, path = look.zoom.get(_NAME), shape.alpha[0]
        path = path[thinned(path, 1, zoom and zoom.holds(path))]
        sketch.line(path, "muted", 2, 0.6)
        if path.size <= 150:
            sketch.mark(path, "circle", 3, fill="muted", color="muted")
        if changed is not None:
            marks.band(sketch, [np.where(changed.any(axis=-1), shape.alpha, GAP)[0]])
    else:
        plot.title += f": {words.color(look.color)} of {words.mode(look.mode)}"
        plot.field, neutral = _surface(sketch, result, look, overlay)
        marks.cuts(sketch, result, look.mode)
        if result.cuts:
            keys.append(Key("cut", style.DARK, width=2.5, kind="cuts", halo=True))
        if neutral:
            growth = result.options.growth
            label = f"neutral curve, {words.part(growth)} = {int(growth == 'abs')}"
            keys.append(Key(label, style.DARK, dash=_NEUTRAL_DASH, kind="neutral", halo=True))
        if changed is not None:
            own = changed[..., look.mode]
            marks.squares(sketch, shape.alpha[changed.any(axis=-1) & ~own], style.DARK, 0.3)
            marks.squares(sketch, shape.alpha[own], style.DARK)
    ink = "ink" if shape.is_path else style.DARK
    marker = marks.Marker(plot, look)
    marker.avoid(plot.start, 16)
    marker.marks(signs, lambda alpha, omega: alpha, None if shape.is_path else look.mode)
    if look.point is not None:
        marks.selection(sketch, shape.alpha.flat[look.point], look.mode)
    for at, name in words.ticks.items():
        sketch.mark(at, "circle", 5, fill=ink, color=ink)
        sketch.label(at, name, ink, dy=16)
    sketch.add(overlay.alpha)
    return plot, keys


def track(result: Sorting, line: Line, overlay: Overlay, gutter: int) -> Plot:
    """A real path as the axis under its curves, along which the start slides."""
    sketch, path = Sketch(), geometry(result).drawn[0]
    path = np.where((path.real > 0) | (not line.log_x), path, np.nan)
    sketch.line(path, "muted", 3, 0.45)
    if path.size <= 150:
        sketch.mark(path, "circle", 4, fill="muted", color="muted", width=0)
    sketch.add(overlay.alpha)
    plot = Plot(_NAME, "alpha", "", line.label, "", Box(*line.ends, -1, 1), sketch, TRACK_HEIGHT)
    plot.start, plot.log_x, plot.ticks = complex(result.start), line.log_x, line.ticks
    plot.share, plot.gutter = ("line", ""), gutter
    return plot


def _surface(sketch: Sketch, result: Sorting, look: Look, overlay: Overlay) -> tuple[Field, bool]:
    """Colours and contours are those of the part in view. Says if it has a neutral curve."""
    whole = geometry(result)
    shape, window = whole.part(look.zoom.get(_NAME))
    values = field.quantity(result, look.mode, look.color)
    growth = field.quantity(result, look.mode, "growth")
    ticks = field.levels(shape.thin(values[window]), look.color)
    if overlay.reached is not None:
        values, growth = (np.where(overlay.reached, z, np.nan) for z in (values, growth))
    near, torn = values[window], field.torn_cells(result, look.mode, shape, window)
    if look.color != "residue":  # it is rough, and its contours would hide it
        skip, heights = torn, ticks
        if look.color == "phase":  # its colours are fixed, but its contours follow the view
            skip, heights = (
                torn | field.wrapped_cells(shape, near),
                field.levels(shape.thin(near), "real"),
            )
        sketch.line(field.contours(shape, near, heights[1:-1], skip), style.DARK, 1, 0.22)
    neutral = field.contours(shape, growth[window], np.zeros(1), torn)
    sketch.line(neutral, style.LIGHT, 4, 0.75, kind="neutral")
    sketch.line(neutral, style.DARK, 2, dash=_NEUTRAL_DASH, kind="neutral")
    if not whole.is_rectangle:
        sketch.line(whole.outline, "muted", 1)
    low, high = float(ticks[0]), float(ticks[-1])
    palette = field.palette(low, high, look.mode, look.color)
    is_exact = whole.raster[0].shape == whole.alpha.shape
    closer = None if shape is whole or is_exact else field.image(shape, near, ticks)
    return Field(*field.image(whole, values, ticks), low, high, palette, closer), bool(neutral.size)
