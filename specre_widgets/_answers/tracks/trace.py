"""A threshold, a double root or a cusp, followed while a keyword of the source changes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._analyse.records import Cusp, DoubleRoot
from ..._errors import InputError, SourceError
from ..._growth import growth_gradient, growth_rate
from ..._labels import Labels
from ..._progress import working
from ..._solve import Sampler, keyword_value
from ..._sorting import Sorting
from ..event import EventFunction
from ..records import Curve, Threshold, TrackPoint
from .continuation import AT_END
from .corrector import NO_STEP, SAME
from .equations import SAFETY
from .family import SourceFamily, Stuck
from .half import AT_BOUND, CLOSED, INTERRUPTED, Course, Half
from .marks import special_points
from .pinch import verdict
from .segment import REAL_AXIS, Segment, alpha_box, keyword_range, polyline, present_place
from .start import Foreign, Outgoing, Record, Scales, Start, foreign, is_listed

__all__ = ["AT_BOUND", "AT_END", "CLOSED", "INTERRUPTED", "neutral_curve", "trace"]

_MOVED = 1e-2  # a track that is shorter has only used up the slack in its conditions
_KINDS = {Threshold: "threshold", DoubleRoot: "double root", Cusp: "cusp"}


def trace(sorting: Sorting, record: Record, keyword: str, ends: Any, within: Any = None) -> Curve:
    """See `ModeMap.trace`."""
    if type(record) not in _KINDS:
        raise InputError(
            f"A {type(record).__name__} cannot be traced. Give one record from "
            "result.thresholds(), result.double_roots or result.cusps."
        )
    spectrum, growth = sorting.surface.spectrum, sorting.options.growth
    if spectrum.sampler is None:
        raise InputError(
            "A track needs new solves, and samples, stacks and saved results have no function to "
            f"solve. Sort a function such as source(alpha, {keyword}=...)."
        )
    value = keyword_value(spectrum.sampler.probe.source, keyword)
    span, scales = keyword_range(keyword, ends), Scales.at(sorting, record)
    p, alpha = present_place(keyword, value, span), complex(record.alpha)
    slack = SAFETY * record.error + SAME * scales.alpha
    box = alpha_box(within, alpha, slack)
    family = replace(SourceFamily.of(spectrum), keyword=keyword, span=span)
    axis = REAL_AXIS if family.sampler.real else None
    start = Start(family, alpha, record.omega, p, record.error, scales, box, axis)
    course = Course(_KINDS[type(record)], family, scales, growth, sorting.labelling)
    if isinstance(record, Threshold):
        path, line = _line(sorting, record, slack)
        ways = replace(start, line=line).of_threshold(EventFunction(record.function, growth))
        course = replace(course, path=path, is_neutral=record.function is None)
    elif is_listed(sorting, record, scales):
        ways = start.of_singularity(record)
        if isinstance(record, Cusp):
            grows = _grows(sorting, scales)
            course = replace(course, verdict=partial(verdict, sorting), grows=grows)
    else:
        raise foreign(record)
    try:
        first = TrackPoint(value, record.alpha, record.omega, record.error)
        return _joined(course, first, *_halves(course, ways))
    except Foreign:
        raise foreign(record) from None


def neutral_curve(
    sampler: Sampler,
    keyword: str,
    ends: tuple[float, float],
    within: tuple[float, float],
    start: TrackPoint,
    event: EventFunction,
    *,
    omega_scale: float,
    window: bool,
    along_keyword: bool = False,
    longest: float = 0.1,
) -> Curve:
    """The curve of thresholds through a point of a chart, up to its rim.

    ``along_keyword`` says that the point was found at a fixed alpha. ``longest`` is the share of
    either side that a step may cover. The curve's `between` keeps hold of the source.
    """
    span, width = Segment(ends, ends=ends), float(within[1] - within[0])
    family = SourceFamily(sampler, np.inf if window else 0, keyword, span)
    scales, alpha = Scales(width, omega_scale, width, omega_scale), complex(start.alpha)
    p, box = span.place(start.parameter), alpha_box(within, alpha, np.inf)
    origin = Start(family, alpha, start.omega, p, start.error, scales, box, REAL_AXIS)
    ways = replace(origin, along_p=along_keyword).of_threshold(event)
    course = Course("threshold", family, scales, event.growth, Labels(), longest)
    course = replace(course, is_neutral=event.function is None)
    try:
        back, forth = _halves(course, ways)
    except Foreign:
        back = forth = Half(course, "The source has no threshold at this point.")
    curve = _joined(course, start, back, forth)

    def between(index: float, solve: bool = True) -> TrackPoint:
        if index % 1:
            return (back if index < curve.start else forth).between(abs(index - curve.start), solve)
        arrays = curve.parameter, curve.alpha, curve.omega, curve.error
        return TrackPoint(*(array[int(index)].item() for array in arrays))

    return replace(curve, between=between)


def _line(sorting: Sorting, record: Threshold, slack: float) -> tuple[list[Segment], Segment]:
    """The stretch of the line on which a threshold was sought, and the piece that it lies on."""
    alpha, found = sorting.alpha.ravel()[sorting.line].astype(complex), []
    for run in np.split(alpha, np.flatnonzero(np.isnan(alpha))):
        points = run[np.isfinite(run) & np.append(True, np.diff(run) != 0)[: len(run)]]
        if len(points) > 1:
            steps = np.diff(points)
            shares = np.clip(((record.alpha - points[:-1]) / steps).real, 0, 1)
            found.append((np.abs(points[:-1] + shares * steps - record.alpha).min(), points))
    distance, points = min(found, key=lambda entry: entry[0], default=(np.inf, alpha))
    if not distance <= slack:
        raise foreign(record)
    path = polyline(points)
    return path, min(path, key=lambda line: abs(line(line.place(record.alpha)) - record.alpha))


def _grows(sorting: Sorting, scales: Scales) -> bool:
    """Whether any mode of a sort has a growth rate above the noise."""
    values, growth = sorting.values, sorting.options.growth
    noise = SAME * scales.omega * np.abs(growth_gradient(values, growth))
    return bool((growth_rate(values, growth) > noise).any())


def _halves(course: Course, ways: Iterator[list[Outgoing]]) -> list[Half]:
    """The track on both sides of its first point, by the first equations that lead anywhere."""
    halves, reasons = [Half(course)] * 2, list[str]()
    with working(f"Tracing the {course.kind}") as task, suppress(KeyboardInterrupt):
        try:
            for pair in ways:
                halves = [Half(course), Half(course)]
                for half, outgoing in zip(halves, pair, strict=True):
                    half.follow(outgoing, task)
                    if half.reason == CLOSED:
                        halves[0].reason = halves[1].reason = CLOSED
                        return halves
                if max(half.length for half in halves) > _MOVED:
                    return halves
                stuck = [half.reason for half in halves if half.reason not in (AT_END, AT_BOUND)]
                if not stuck and any(half.length for half in halves):
                    return halves
                reasons += stuck
        except Stuck as fault:
            raise SourceError(
                f"{fault} A traced keyword is given as a float, of any value in its range."
            ) from fault.__cause__
        if reasons:
            halves = [Half(course, min(reasons, key=lambda reason: reason == NO_STEP))] * 2
    return halves


def _joined(course: Course, first: TrackPoint, back: Half, forth: Half) -> Curve:
    """The track of two halves. It is the ``first`` point alone if neither has a point."""
    marks = back.marks[:0:-1] + (forth.marks[:1] or back.marks[:1]) + forth.marks[1:]
    points = [mark.point for mark in marks if not mark.kind] or [first]
    start = sum(not mark.kind for mark in back.marks[1:])
    points[start] = replace(points[start], parameter=first.parameter)
    real = not any(point.alpha.imag for point in points)

    def noted(kind: str) -> list[TrackPoint]:
        if len(points) == 1 or (kind == "threshold" and course.is_neutral):
            return []
        found = special_points(marks, kind, forth.reason == CLOSED)
        return [replace(point, alpha=point.alpha.real) if real else point for point in found]

    alpha = np.array([point.alpha for point in points])
    arrays = (
        np.array([point.parameter for point in points], type(course.family.span.origin)),
        alpha.real if real else alpha,
        np.array([point.omega for point in points], complex),
        np.array([point.error for point in points], float),
    )
    for array in arrays:
        array.flags.writeable = False
    return Curve(
        str(course.family.keyword),
        course.kind,
        *arrays,
        start=start,
        turns=noted("turn"),
        meetings=noted("meeting"),
        stopped=(back.stopped, forth.stopped),
        neutral=tuple(noted("threshold")),
        growth=course.growth,
        labelling=course.labelling,
        extrema=tuple(noted("extremum")),
        forks=tuple(noted("fork")),
    )
