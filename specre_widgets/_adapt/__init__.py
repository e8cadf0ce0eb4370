"""Choosing the points of an interval: solve, sort, and halve the steps where the model is worst.

Steps are halved in the angle θ of α = (1 - cos θ) / 2, so that the points stay as near to nested
Chebyshev points as the modes allow. On those a model of high degree is stable up to the ends.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError
from .._grid import Interval
from .._limits import Limits
from .._options import Options
from .._progress import working
from .._solve import Spectrum, check_tolerance
from .._sorting import Sorting
from .._surface import Surface
from .._types import Real
from .points import FEWEST, Points
from .shortfall import warn_of_interrupt, warn_of_shortfall
from .steps import Steps

_FIRST_POINTS = 17  # no step is then longer than a tenth of the interval
_MOST_POINTS = 2000
_GROWTH = 0.3  # of the points, added in a round: more would overshoot, and fewer cost more sorts


def sort_interval(
    source: Any, interval: Interval, options: Options, tolerance: float | None, **solving: Any
) -> Sorting:
    """``solving`` are the other arguments of `solve`."""
    check_tolerance(tolerance)
    if not callable(source):
        raise InputError(
            "An interval needs a function to solve at the points that it chooses, and this source "
            "has its values already. Give the alpha that they were computed on; result.at then "
            "gives the modes in between."
        )
    options.check_shape((_FIRST_POINTS,))
    unjoined = replace(options, joins=None)  # joins name points, which are yet to be chosen
    first, limits = _first_points(interval, options.start), solving["limits"]
    with working("Choosing points") as task:
        points = Points(source, first, task, **solving)
        try:
            points.add(first)
            steps = _refine(points, interval, unjoined, tolerance, limits)
        except KeyboardInterrupt:
            if (~points.failed).sum() < FEWEST:
                raise
            warn_of_interrupt(points)
            return _sort_without_solving(points.usable(), unjoined, limits)
    warn_of_shortfall(points, steps)
    return Sorting.of(steps.sorting.surface.given, options) if options.joins else steps.sorting


def _first_points(interval: Interval, start: complex | None) -> Real:
    """From coarse to fine, so that those before an interrupt span the interval."""
    index = np.arange(_FIRST_POINTS)
    alpha = interval.at_angle(np.pi * index / index[-1])
    if start is not None and interval.low < start.real < interval.high:
        alpha[1 + np.abs(alpha[1:-1] - start).argmin()] = start.real
    return alpha[np.argsort(-np.gcd(index, index[-1]), kind="stable")]


def _refine(
    points: Points, interval: Interval, options: Options, tolerance: float | None, limits: Limits
) -> Steps:
    """A halved step helps the model as well as the matching, so the matcher's solves come last."""
    most, steps, sort = min(_MOST_POINTS, limits.points), None, _sort_without_solving
    while True:
        sorting = sort(points.usable(), options, limits)
        steps = Steps(interval, points.alpha, sorting, tolerance, steps)
        due, count = steps.to_halve(), len(points.alpha)
        if len(due) and count + 1 <= most:
            points.add(steps.middles(due[: max(int(min(_GROWTH * count, most - count)), 1)]))
        elif not len(due) and sort is not _sort and steps.has_open_doubts():
            sort = _sort
        else:
            return steps


def _sort(spectrum: Spectrum, options: Options, limits: Limits) -> Sorting:
    return Sorting.of(Surface(spectrum, options, limits), options)


def _sort_without_solving(spectrum: Spectrum, options: Options, limits: Limits) -> Sorting:
    """The points are matched as samples are, but the result keeps its source."""
    shapes = spectrum.shapes
    if shapes and not shapes.at_hand and options.follow != "shape":
        shapes = None
    samples = Surface(replace(spectrum, probe=None, shapes=shapes), options, limits)
    samples.matching_for(options)
    surface = Surface(spectrum, options, limits)
    surface.matching, surface.passed = samples.matching, samples.passed
    return Sorting.of(surface, options)
