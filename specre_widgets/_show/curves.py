"""A part of omega for every mode along one line of points: a band, Campbell or flutter diagram."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._sorting import Sorting
from .._types import Array, Complex, Index, Mask, Real
from . import field, marks, style
from .axes import Line
from .framing import drawn_modes, framed_modes, limits, looks_like_exponents, omissions, unsorted
from .geometry import GAP, geometry, samples, thinned
from .look import Look
from .quantity import Quantity, y_shown
from .scene import Box, Key, Mark, Overlay, Plot, Samples
from .sketch import Sketch
from .smooth import MOST_MODELS, Polyline, Projection, polylines
from .units import once_per_turn
from .words import Words, role_of

_COVERED = 0.004  # of the plot's height: a curve this near to another is hidden by it
_STRETCH = 0.15  # of the line: less than this is a crossing
_DASH = 7  # pixels
_LONGEST_NAME = 20
_CONVENTION = 'these look like λ of exp(λt), whose frequency is Im λ: sort with growth="real"'


class Curves(NamedTuple):
    plots: list[Plot]
    samples: Samples | None
    keys: list[Key]
    """What the legend must say of them."""


def curve_plots(
    result: Sorting,
    look: Look,
    overlay: Overlay,
    line: Line,
    signs: Sequence[Mark],
    width: int,
    quick: bool = False,
) -> Curves:
    """One plot for each of `y_shown`, about `width` pixels wide. A `quick` one fits no model."""
    ys, words, modes = y_shown(result, look), Words(result), drawn_modes(result, look)
    flat = (geometry(result).alpha.size, -1)
    values = result.values.reshape(flat)[line.points]
    zoom = next((look.zoom[name] for y in ys if (name := f"{y}-part") in look.zoom), None)
    inside = zoom and (zoom.left <= line.position) & (line.position <= zoom.right)
    start = int(np.searchsorted(line.points, result.start_point))
    drawn = np.union1d(thinned(line.alpha, len(modes), inside), [start])
    points, torn = line.points[drawn], _torn(result, modes, line, drawn)
    plots, keys, outside, ordinates = [], [], set[int](), {}
    for y in ys:
        quantity = Quantity(result, look, y)
        heights = quantity.of_modes(line.alpha, values)
        plot, beyond = _frame(result, look, line, quantity, heights, values)
        ordinates[y] = heights[drawn]
        solved = _points(plot, line.position[drawn, None], heights[drawn])
        if overlay.reached is not None:
            solved = np.where(overlay.reached.ravel()[points, None], solved, GAP)
        _guides(plot, result, look, quantity, float(line.position[start]))
        modelled = partial(_modelled, plot, line, quantity)
        projection = Projection(plot, look.view(plot), modelled, quantity.is_angle)
        curves = polylines(result, projection, points, solved, modes, torn, quick)
        if y != "slope" and plot.whole is None:
            _make_room(plot, curves)
        if overlay.changed is not None:
            band(plot.sketch, curves, overlay.changed.reshape(flat)[points])
        for mode, curve in curves.items():
            draw_curve(plot.sketch, look, curve, mode, len(modes), name=words.names[mode])
        show_through(plot.sketch, curves, plot.shares(solved[:, modes], look.view(plot)).imag)
        place = partial(_place, plot, line, quantity)
        marks.Marker(plot, look, width).marks(signs, place)
        if look.point in points and look.mode in modes:
            marks.selection(plot.sketch, solved[points == look.point, look.mode][0], look.mode)
        if look.unsorted and geometry(result).is_real and y != "slope":
            alpha, spectrum = unsorted(result)
            plot.cloud = place(alpha[:, None], spectrum).ravel()
        plots.append(plot)
        outside.update(beyond.tolist())
        keys += _notes(result, look, plot, heights[:, modes], values[:, modes], line)
    found = None if quick else _samples(result, look, line, drawn, ordinates)
    return Curves(plots, found, [*dict.fromkeys(keys), *omissions(result, look, len(outside))])


def _samples(
    result: Sorting, look: Look, line: Line, drawn: Index, heights: dict[str, Real]
) -> Samples:
    """With the slope: that of the model if it is soon fitted, and else that of the points."""
    found = samples(result, look.hide, line.points[drawn], line.position[drawn])
    quantities = [Quantity(result, look, y) for y in dict.fromkeys([*heights, "slope"])]
    readings = {q.y: q.label for q in quantities if q.y not in ("real", "imag") or q.factor != 1}
    if "slope" not in heights:
        slope = Quantity(result, look, "slope")
        if found.values.size <= MOST_MODELS:
            heights = heights | {"slope": slope.of_modes(found.alpha, found.values)}
        else:
            heights = heights | {"slope": slope.differenced(found.alpha, found.values)}
            readings["slope"] += ", from the nearest points"
    heights = {y: np.where(np.isnan(found.values), np.nan, z) for y, z in heights.items()}
    return replace(found, heights=heights, readings=readings)


def _frame(
    result: Sorting, look: Look, line: Line, quantity: Quantity, heights: Real, values: Complex
) -> tuple[Plot, Index]:
    """Empty axes with room for the framed modes, and which of the drawn ones leave them."""
    y, modes = quantity.y, drawn_modes(result, look)
    framed = framed_modes(result, look, role_of(quantity.part, result.options.growth))
    inner, heights, size = heights[:, framed], heights[:, modes], quantity.size(values[:, framed])
    log = "y" in (look.log or "") and bool((inner > 0).any())
    box = Box(*line.ends, *limits(inner, 0.05, log, size))
    plot = Plot(f"{y}-part", y, "", line.label, quantity.label, box, Sketch())
    plot.log_x, plot.log_y, plot.ticks, plot.share = line.log_x, log, line.ticks, ("line", "")
    # Of all names, and not only today's, so that the frame keeps still in a drag.
    names = [*result.labelling.pins.values(), *_slopes(result, look, 1), "00", str(len(modes))]
    plot.gutter = 26 + 7 * min(max(map(len, names)), _LONGEST_NAME)
    far = ((heights > box.top) | (heights < box.bottom)) & ((heights > 0) | (not log))
    far &= np.isfinite(heights)
    if far.any():
        plot.whole = Box(*line.ends, *limits(heights, 0.05, log, size))
    return plot, np.flatnonzero(far.any(axis=0))


def _make_room(plot: Plot, curves: Mapping[int, Polyline]) -> None:
    """For curves that overshoot their solved points, but not for one that runs off to a pole."""
    shares = plot.shares(np.concatenate([curve.z for curve in curves.values()])).imag
    shares = shares[abs(shares - 0.5) < 1]
    low, high = shares.min(initial=0.5), shares.max(initial=0.5)
    if low < 0.01 or high > 0.99:
        bottom, top = (
            plot.at_shares(1j * y).imag for y in (min(low - 0.04, 0), max(high + 0.04, 1))
        )
        plot.box = plot.box._replace(bottom=bottom, top=top)


def draw_curve(
    sketch: Sketch,
    look: Look,
    curve: Polyline,
    mode: int,
    among: int,
    opacity: float = 1,
    name: str = "",
) -> None:
    z, color, dash = curve.z, style.mode_color(mode), style.mode_dash(mode, among)
    sketch.line(z, color, _width(among), opacity, dash, mode=mode, kind="curve", name=name)
    sketch.solved[mode] = np.flatnonzero(curve.is_solved)
    there = np.isfinite(z)
    if not there.all():  # a point with no neighbour makes no line
        alone = there & ~np.append(there[1:], False) & ~np.append(False, there[:-1])
        sketch.mark(z[alone], "circle", 4, fill=color, color=color, width=0, opacity=opacity)
    if "points" not in look.hidden:
        dots, size = z[curve.is_solved], 2 * _width(among) + 4
        sketch.mark(dots, "circle", size, fill=color, color="paper", width=0.6, kind="points")


def band(sketch: Sketch, curves: Mapping[int, Polyline], changed: Mask) -> None:
    """Under each stretch where two sorts differ. `changed` has the shape (points, modes)."""
    which = {mode: curve for mode, curve in curves.items() if changed[:, mode].any()}
    marks.band(sketch, [curve.within(changed[:, mode]) for mode, curve in which.items()])


def show_through(sketch: Sketch, curves: Mapping[int, Polyline], scaled: Array) -> None:
    """Where curves lie on each other for a stretch, draw their colours in turn on top.

    `scaled`, of shape (points, len(curves)), holds their solved points as shares of the plot.
    """
    order, modes = np.argsort(scaled, axis=1), list(curves)
    close = abs(np.diff(np.take_along_axis(scaled, order, axis=1), axis=1)) < _COVERED
    covered = np.zeros(scaled.shape, dtype=bool)
    np.put_along_axis(
        covered, order, np.pad(close, ((0, 0), (1, 0))) | np.pad(close, ((0, 0), (0, 1))), 1
    )
    for k in np.flatnonzero(covered.mean(axis=0) > _STRETCH).tolist():
        near = (abs(scaled - scaled[:, k, None]) < _COVERED) & covered[:, k, None]
        twins = np.flatnonzero(near.sum(axis=0) > max(_STRETCH * len(scaled), 2)).tolist()
        if not 2 <= len(twins) <= 4:  # more make a band, in which no colour could be read
            continue
        rank, mode = twins.index(k), modes[k]
        stretch = curves[mode].within(near[:, twins].sum(axis=1) > 1)
        dash = f"0 {_DASH * rank} {_DASH} {_DASH * (len(twins) - 1 - rank)}"
        width = _width(len(modes)) + 0.4
        sketch.line(stretch, style.mode_color(mode), width, 1, dash, mode=mode, kind="twin")


def _width(curves: int) -> float:
    return 2.2 if curves <= 8 else 1.7 if curves <= 40 else 1.2


def _place(plot: Plot, line: Line, quantity: Quantity, alpha: Array, omega: Array) -> Complex:
    if not alpha.size:
        return np.empty(0, complex)
    return _points(plot, line.along(alpha), quantity.of(alpha, omega))


def _modelled(plot: Plot, line: Line, quantity: Quantity, alpha: Array) -> tuple[Complex, Complex]:
    x, (heights, errors) = line.along(alpha)[:, None], quantity.modelled(alpha)
    return _points(plot, x, heights), _points(plot, x, heights + errors)


def _points(plot: Plot, x: Real, y: Real) -> Complex:
    """A logarithmic axis has no place for what is not positive."""
    there = np.isfinite(x + y) & ((x > 0) | (not plot.log_x)) & ((y > 0) | (not plot.log_y))
    return np.where(there, x + 1j * np.where(there, y, 0), GAP)


def _notes(
    result: Sorting, look: Look, plot: Plot, heights: Real, omega: Complex, line: Line
) -> list[Key]:
    notes = []
    if plot.role == "slope" and (unknown := int((np.isnan(heights) & np.isfinite(omega)).sum())):
        notes.append(f"no slope is known for {style.count(unknown, 'value')}")
    if plot.role in ("frequency", "growth", "damping", "slope") and looks_like_exponents(result):
        notes.append(_CONVENTION)
    for axis, log, values in (("x", plot.log_x, line.position), ("y", plot.log_y, heights)):
        if log and (values <= 0).any():
            notes.append(f"values ≤ 0 are off the logarithmic {axis} axis")
        elif not log and axis in (look.log or ""):
            notes.append(f"no positive value for a logarithmic {axis} axis")
    return [Key(note, width=0) for note in notes]


def _guides(plot: Plot, result: Sorting, look: Look, quantity: Quantity, start: float) -> None:
    """The start, the level of no growth, and the speed lines."""
    left, right, bottom, top = plot.whole or plot.box
    upright = np.array(
        [bottom / 1e3, top * 1e3] if plot.log_y else [2 * bottom - top, 2 * top - bottom]
    )
    plot.sketch.line(_points(plot, np.array(start), upright), "muted", 1, 0.8, kind="start")
    if quantity.y == "slope" or not quantity.is_frequency:
        level = float(quantity.y == "abs")  # of a multiplier
        if bottom < level < top:
            plot.sketch.line(np.array([left, right]) + 1j * level, "muted", 1)
        return
    x = np.linspace(left, right, 100)
    if (plot.log_x or plot.log_y) and right > 0:  # it is curved there, and dives towards 0
        x = np.geomspace(max(left, 1e-6 * right), right, 200)
    for name, slope in _slopes(result, look, quantity.factor).items():
        plot.sketch.line(_points(plot, x, slope * x), "muted", 1.2, dash="6 4", name=name)


def _slopes(result: Sorting, look: Look, factor: float) -> Mapping[str, float]:
    """On an axis that shows the frequency times `factor`. Slopes by name are as they are drawn."""
    if isinstance(look.speed_lines, Mapping) or not look.speed_lines:
        return dict(look.speed_lines or {})  # type: ignore[arg-type]
    slope = factor * once_per_turn(result, bool(look.unit))
    return {f"{order:g}×": order * slope for order in look.speed_lines}


def _torn(result: Sorting, modes: list[int], line: Line, drawn: Index) -> Mask:
    """``(steps, modes)``: where a cut is crossed. On a path, a jump is the fault to be seen."""
    torn = np.zeros((len(drawn) - 1, result.values.shape[-1]), dtype=bool)
    for mode in () if geometry(result).is_path else modes:
        (right, up), (row, column) = field.torn_edges(result, mode), result.start_index
        edges = up[:, column] if line.vertical else right[row]
        torn[:, mode] = np.logical_or.reduceat(edges, drawn[:-1])
    return torn
