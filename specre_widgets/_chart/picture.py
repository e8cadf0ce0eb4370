"""What is drawn of a chart, as plain data for Matplotlib and for the explorer."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._answers import Curve, TrackPoint
from .._growth import growth_rate
from .._io.labels import split_unit
from .._show import style
from .._show.scene import Box, Field, Key, Plot
from .._show.sketch import Sketch
from .._show.words import Words, shortened
from .._sorting import Sorting
from .._types import Complex, Real
from .axis import Axis
from .curves import Spot
from .plane import Plane
from .polyline import Polyline

_PIXELS = 320  # along each side: a pixel is then narrower than a boundary's line
_KNOTS = 64  # along each side: a coarser grid is refined to about this, so that no facets show
_BESIDE = 8  # points of an outline: about one step of its boundary
_LOPSIDED = 3  # the colour scale reaches at most so much further on one side of zero
_DIGITS = 3, 6
_CRITICAL = Key("critical point", style.DARK, "circle", style.LIGHT)
_DOUBLE_ROOT = Key("double root", style.DARK, "diamond", style.GOLD)
_CUT = Key("cut", style.DARK, dash="5 4", width=1.5)


class Critical(NamedTuple):
    """A turn or an extremum of a boundary."""

    at: complex
    """alpha + i parameter"""
    value: str
    """Of the coordinate that turns back."""
    where: str
    """Of the other."""
    outward: complex
    """1, i, -1 or -i: the way on the page that leads away from the curve."""


class Picture(NamedTuple):
    plot: Plot
    """Its title says what the colour shows."""
    keys: list[Key]
    criticals: list[Critical]


def picture(plane: Plane, curves: Sequence[Curve]) -> Picture:
    words, sketch, keys = Words(plane.sorting), Sketch(), []
    lines = [outline(plane, curve) for curve in curves]
    leading = _leading(plane)
    # Along a whole curve of branch points, as at undamped flutter, no numbering is the right one.
    tips = [root.alpha for root in leading.double_roots]
    cuts = [cut for cut in leading.cuts if np.isin(cut.points[[0, -1]], tips).any()]
    for cut in cuts:
        sketch.line(plane.in_units(cut.points), _CUT.color, _CUT.width, dash=_CUT.dash)
    for line in lines:
        sketch.line(plane.in_units(line), style.LIGHT, 5.5, 0.9)
    modes = [curve.mode or 0 for curve in curves]
    for mode, line in zip(modes, lines, strict=True):
        sketch.line(plane.in_units(line), style.mode_color(mode), 3)
    keys += [Key(words.mode(m), style.mode_color(m), width=3, mode=m) for m in sorted(set(modes))]
    criticals = [
        _critical(plane, line, point, axis)
        for name, axis in (("turns", 1j), ("extrema", 1))
        for curve, line in zip(curves, lines, strict=True)
        for point in getattr(curve, name)
    ]
    roots = plane.in_units(np.array(tips, complex)).tolist()
    for key, size, places in ((_CRITICAL, 9, [c.at for c in criticals]), (_DOUBLE_ROOT, 13, roots)):
        sketch.mark(places, key.marker, size, fill=key.fill, color=key.color)
        keys += [key] * bool(places)
    keys += [_CUT] * bool(cuts)
    title, field = _field(plane, lines, words)
    across, up = shortened(plane.x.label), shortened(plane.y.label)
    plot = Plot("chart", "other", title, across, up, field.box, sketch)
    plot.field, plot.log_x, plot.log_y = field, is_log(plane.x), is_log(plane.y)
    plot.ticks = tuple(sorted((at.real, name) for at, name in words.ticks.items()))
    return Picture(plot, keys, criticals)


def symbol(axis: Axis) -> str:
    """Its label without the unit."""
    return split_unit(shortened(axis.label))[0]


def is_log(axis: Axis) -> bool:
    return axis.geometric and bool(axis.values[0] > 0)


def evenly(axis: Axis, count: int) -> Real:
    """Rising values that are evenly spaced on the page."""
    spaced = np.geomspace if is_log(axis) else np.linspace
    return np.asarray(spaced(axis.values.min(), axis.values.max(), count))


def outline(plane: Plane, curve: Curve) -> Complex:
    """A smooth line through the points of a boundary, in the plane."""
    z = plane.in_places(curve.alpha, curve.parameter)
    z = z[np.append(True, np.abs(np.diff(z)) > 1e-9)]
    closed = len(z) > 2 and z[0] == z[-1]
    return Polyline([Spot(at, 0, 0) for at in z.tolist()], closed, 1).outline


def _leading(plane: Plane) -> Sorting:
    """The modes that grow most somewhere. What the others do has no bearing on the picture."""
    sorting = plane.sorting
    rates = growth_rate(sorting.values, sorting.options.growth)
    leads = (rates >= plane.growth[..., None] - plane.rounding).any(axis=(0, 1))
    if leads.all() or not leads.any() or sorting.options.period is not None:
        return sorting
    return replace(sorting, slots=sorting.slots[..., leads], flags=sorting.flags[..., leads])


def _critical(plane: Plane, line: Complex, point: TrackPoint, axis: complex) -> Critical:
    """``axis`` is i for a turn of the parameter, and 1 for an extremum of alpha."""
    at = complex(point.alpha.real, point.parameter)
    z = complex(plane.in_places(np.array(at.real), np.array(at.imag)))
    k = int(np.abs(line - z).argmin())
    beside = plane.in_units(line[max(k - _BESIDE, 0) : k + _BESIDE + 1]).mean()
    rates = plane.x.rate(z.real)[0], plane.y.rate(z.imag)[0]
    texts = [
        f"{symbol(each)} = {_rounded(value, point.error * rate / max(rates))}"
        for each, value, rate in zip((plane.x, plane.y), (at.real, at.imag), rates, strict=True)
    ]
    value, where = texts if axis == 1 else texts[::-1]
    return Critical(at, value, where, axis * (1 if ((at - beside) / axis).real > 0 else -1))


def _rounded(value: float, error: float) -> str:
    """To the digits that its error bears out, within limits."""
    if abs(value) <= error:
        return "0"
    digits = np.log10(abs(value) / error) + 1 if error else np.inf
    return style.number(value, int(np.clip(digits, *_DIGITS)))


def _field(plane: Plane, lines: list[Complex], words: Words) -> tuple[str, Field]:
    growth, values = plane.growth, plane.sorting.values
    box = Box(*evenly(plane.x, 2), *evenly(plane.y, 2))
    finite = growth[np.isfinite(growth)]
    if values.shape[-1] > 1 and not lines and not (np.abs(finite) > plane.rounding).any():
        gaps = [
            np.fmin.reduce(np.abs(values[..., k + 1 :] - values[..., k, None]), axis=-1)
            for k in range(values.shape[-1] - 1)
        ]
        gap = np.fmin.reduce(gaps, axis=0)
        meetings = np.array([root.alpha for root in plane.sorting.double_roots], complex)
        high = float(np.fmax.reduce(gap, axis=None, initial=0)) or 1.0
        ramp = style.ramp(style.mode_color(0))
        return "Least gap between modes", Field(_pixels(plane, gap, meetings), box, 0, high, ramp)
    low, high = _scale(finite[np.abs(finite) > plane.rounding])
    zeros = np.concatenate([np.empty(0, complex), *lines])
    pixels = _pixels(plane, np.maximum(growth, finite.min(initial=0)), zeros)
    return words.part("growth"), Field(pixels, box, low, high, style.diverging(low, high))


def _scale(growth: Real) -> tuple[float, float]:
    """The ends of the colour scale. Both sides of zero show, however weak one of them is."""
    sides = [np.abs(growth[sign * growth > 0]) for sign in (-1, 1)]
    if not growth.size:
        return -1.0, 1.0
    ends = [float(side.max(initial=0)) for side in sides]
    if min(ends):
        most = _LOPSIDED * min(ends)
        ends = [
            min(end, max(most, float(np.quantile(side, 0.25))))
            for end, side in zip(ends, sides, strict=True)
        ]
    return -ends[0], ends[1]


def _pixels(plane: Plane, table: Real, zeros: Complex) -> Real:
    """The table between its points. It is zero at these further points, as on the boundaries."""
    places, fine = [plane.y.places, plane.x.places], table
    for axis, known in enumerate(places.copy() if np.isfinite(table).all() else ()):
        parts = max(_KNOTS // (len(known) - 1), 1)
        steps = np.arange(parts * (len(known) - 1) + 1) / parts
        places[axis] = np.interp(steps, np.arange(len(known)), known)
        fine = scipy.interpolate.PchipInterpolator(known, fine, axis=axis)(places[axis])
    knots = places[1] + 1j * places[0][:, None]

    def cells(z: Complex, side: Any = "right") -> tuple[Real, ...]:
        pairs = ((plane.y, z.imag), (plane.x, z.real))
        return tuple(np.clip(a.places.searchsorted(u, side) - 1, 0, a.last - 1) for a, u in pairs)

    # In a cell that holds a zero, the given points say more than a cubic that knows nothing of it.
    crossed = np.zeros(table.shape, bool)
    crossed[cells(zeros)] = True
    given = np.isin(places[0], plane.y.places)[:, None] & np.isin(places[1], plane.x.places)
    kept = given | ~(crossed[cells(knots)] & crossed[cells(knots, "left")])
    points = np.concatenate([knots[kept], zeros])
    linear = scipy.interpolate.LinearNDInterpolator(
        np.column_stack([points.real, points.imag]), np.append(fine[kept], np.zeros(len(zeros)))
    )
    x, y = (axis.place(evenly(axis, 2 * _PIXELS + 1)[1::2]) for axis in (plane.x, plane.y))
    return np.asarray(linear(x, y[:, None]), np.float32)
