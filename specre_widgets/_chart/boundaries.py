"""The curves on which the largest growth rate of a chart changes sign, in the user's units."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._answers import Curve, TrackPoint
from .._answers.event import EventFunction
from .._answers.records import Condition
from .._progress import working
from .._solve import EPS
from .._sorting import read_only
from .._types import Array
from .curves import NOTES, Piece, Spot
from .intercepts import Intercept, intercepts
from .plane import Plane
from .sampled import interpolated
from .splines import summits
from .traced import traced

_LEVEL = 1e-2  # a curve of less slope is level: its error is then also that of the parameter


def boundaries(plane: Plane, function: Condition | None = None) -> list[Curve]:
    """See `Chart.boundaries`."""
    sorting = plane.sorting
    event = EventFunction(function, sorting.options.growth)
    if function is None and not plane.may_grow:
        return []
    if function is not None:
        event.check(plane.x.values[:, None], sorting.values)
        event = replace(event, function=lambda x, omega: function(plane.x.value(x), omega))
    lines = [(k, False) for k in range(plane.y.last + 1)]
    lines += [(k, True) for k in range(plane.x.last + 1)]
    found: list[Intercept] = []
    with working("Finding boundaries", len(lines)) as task:
        for index, vertical in lines:
            found += intercepts(plane, event, index, vertical)
            task.advance()
        if sorting.surface.spectrum.sampler is None:
            pieces = list(interpolated(plane, event, found, summits(plane, event)))
        else:
            task.what, task.total, task.done = "Tracing boundaries", None, 0
            pieces = list(traced(plane, event, found, summits(plane, event)))
    curves = [_in_units(plane, piece) for piece in pieces]
    return sorted(curves, key=lambda curve: (curve.alpha.min(), curve.parameter.min()))


def why_none(plane: Plane, function: Condition | None = None) -> str:
    """What to say of a chart that has no boundary."""
    if function is not None:
        return "No boundary: the function's largest value does not pass through zero."
    unstable = plane.growth[~np.isnan(plane.growth)] > plane.rounding
    if not unstable.any():
        return "No boundary: no mode grows anywhere."
    if unstable.all():
        return "No boundary: a mode grows everywhere."
    return "No boundary: the growth rate changes sign only where a mode jumps, begins or ends."


def _in_units(plane: Plane, piece: Piece) -> Curve:
    z, omega, error, _ = (np.array(column) for column in zip(*piece.points, strict=True))
    place, run = plane.in_units(z), np.gradient(z) if len(z) > 1 else np.ones(1)
    level = np.abs(run.imag) < _LEVEL * np.abs(run)
    rate = np.maximum(plane.x.rate(z.real), level * plane.y.rate(z.imag))
    arrays = place.imag, place.real, omega, error * rate + EPS * np.abs(place.real)
    notes = {name: [_noted(plane, name, s) for s in piece.notes.get(name, ())] for name in NOTES}
    return curve_on(plane, arrays, piece.stopped, piece.mode, notes)


def _noted(plane: Plane, name: str, spot: Spot) -> TrackPoint:
    errors = spot.error, min(spot.error, spot.across)
    return plane.point(spot.z, spot.omega, *(errors if name == "turns" else errors[::-1]))


def curve_on(
    plane: Plane,
    arrays: Iterable[Array],
    stopped: tuple[str, str],
    mode: int,
    notes: dict[str, Any],
) -> Curve:
    """``arrays`` are the parameter, alpha, omega and the error."""
    parameter, alpha, omega, error = (read_only(np.array(array)) for array in arrays)
    return Curve(
        *(plane.keyword, "threshold", parameter, alpha, omega, error),
        start=0,
        stopped=stopped,
        growth=plane.sorting.options.growth,
        labelling=plane.sorting.labelling,
        mode=mode,
        **notes,
    )
