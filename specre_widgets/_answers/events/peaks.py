"""The local maxima of each mode's growth rate, or of another real function, along a line."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._match.table import runs
from ..._progress import working
from ..._solve import EPS
from ..._sorting import Sorting
from ..._types import Array, Index, Real
from ..event import EventFunction
from ..records import Condition, Point
from .line import Line
from .profile import SCAN, Profile, Side, narrow

_TOLERANCE = 1e-9  # of the steps nearby; a peak is flat, so noise allows less than for a threshold
_ROUNDS = 14  # of solves, each of which narrows the step round a peak about threefold
_RESOLVED = 0.01  # of a step: until the solves are this close, a peak may only be narrow
_FLAT = 1e-3  # of what g changes by in the steps beside: a step with less of a bulge is level
_PATIENCE = 3  # rounds that may fail to halve the error, before noise is taken to be the limit


class _Peak(NamedTuple):
    step: int
    column: int
    share: float
    point: Point
    height: float


def peaks(
    sorting: Sorting, function: Condition | None = None, *, solve: bool = True
) -> list[Point]:
    """See `ModeMap.peaks`. Without ``solve``, a function is treated as its samples."""
    event, spectrum = EventFunction(function, sorting.options.growth), sorting.surface.spectrum
    if function is None and event.growth == "imag" and spectrum.hermitian:
        return []
    sampler = spectrum.sampler if solve else None
    with working("Finding peaks"):
        line = Line.of(sorting, event, sampler)
        line.facts["open"][:-1] = Profile(line).eventful(np.abs(np.diff(line.g, axis=0)))
        best = latest = _search(line)
        stalls = [0] * len(best)
        for _ in range(_ROUNDS if sampler else 0):
            assert sampler
            places = [
                place
                for peak, known, stalled in zip(latest, best, stalls, strict=True)
                if stalled < _PATIENCE and (line.given.all() or not _is_sharp(line, peak, known))
                for place in _round(line, peak)
            ]
            if not places or (finer := line.with_solves(sampler, places)) is line:
                break
            line, before = finer, list(zip(latest, best, stalls, strict=True))
            latest, best, stalls = _search(line), [], []
            for peak in latest:
                rivals = [old for old in before if old[0].point.mode == peak.point.mode]
                last, known, stalled = min(
                    rivals, key=lambda old: _apart(old[0], peak), default=(peak, peak, 0)
                )
                # A model that moves a peak each time does not know it better than that.
                error = max(peak.point.error, _apart(last, peak))
                stands = known.point.error < error and _apart(known, peak) <= known.point.error
                best.append(
                    known if stands else peak._replace(point=replace(peak.point, error=error))
                )
                coarse = abs(line.cover.steps[peak.step]) > _RESOLVED * line.span[peak.step]
                stalls.append(stalled + 1 if known.point.error < 2 * error and not coarse else 0)
    found = sorted(best, key=lambda peak: -peak.height)
    return [peak.point for peak in found if peak.point.mode >= 0]


def _is_sharp(line: Line, peak: _Peak, known: _Peak) -> bool:
    return bool(known.point.error <= line.tolerance(np.array([peak.step]), _TOLERANCE)[0])


def _round(line: Line, peak: _Peak) -> Iterator[tuple[int, float]]:
    """A place on each side of a peak, a sixth of a step away."""
    for place in (peak.share - 1 / 6, peak.share + 1 / 6):
        step, share = peak.step + int(np.floor(place)), place % 1
        if 0 <= step < len(line.span) and line.followed[step, peak.column]:
            yield step, float(np.clip(share, 0.1, 0.9))


def _apart(old: _Peak, new: _Peak) -> float:
    return abs(old.point.alpha - new.point.alpha)


def _search(line: Line) -> list[_Peak]:
    profile = Profile(line)
    tops = list(_tops(profile))
    if not tops:
        return []
    step, column, share = map(np.array, zip(*tops, strict=True))

    # The slope changes sign beside the highest place: before it, after it, or in the next step.
    rises = profile.slope(step, column, share[:, None])[0][:, 0] > 0
    onward = np.minimum(step + 1, len(line.span) - 1)
    passed = rises & (share == 1) & (onward > step) & line.followed[onward, column]
    step, share = step + passed, np.where(passed, 0, share)
    low = np.where(rises, share, np.maximum(share - SCAN[1], 0))
    high = np.where(rises, np.minimum(share + SCAN[1], 1), share)

    def fall(items: Index, shares: Real) -> tuple[Real, Real]:
        slope, error = profile.slope(step[items], column[items], shares)
        return -slope, error

    least = np.maximum(line.tolerance(step, 1e-13) / np.abs(line.cover.steps[step]), 4 * EPS)
    low, level = narrow(fall, low, high, least)
    width = (level - low) * np.abs(line.cover.steps[step]) + line.tolerance(step, 0)
    both = profile.at(step, column, np.column_stack([share, level]))
    share = np.where(
        both.g[:, 1] + both.level[:, 1] + both.error.min(axis=1) < both.g[:, 0], share, level
    )
    top, alpha = profile.at(step, column, share[:, None]), line.alpha_at(step, share)
    found = []
    for k, sides in enumerate(profile.sides(step, column, share)):
        reach = _reach(profile, sides, column[k], top.g[k, 0] + top.error[k, 0])
        if reach is None:
            continue
        g, omega = top.g[k, 0].item(), top.omega[k, 0].item()
        mode = int(line.modes[int(share[k] > 0.5), step[k] + (share[k] > 0.5), column[k]])
        point = Point(alpha[k].item(), omega, mode, reach + float(width[k]))
        found.append(_Peak(int(step[k]), int(column[k]), float(share[k]), point, g))
    return found


def _reach(profile: Profile, sides: tuple[Side, Side], column: int, top: float) -> float | None:
    """The distance within which g surely falls away on both sides of a place.

    None if it first rises surely above ``top``, as it does towards a pole.
    """
    by_value, by_slope = [], []
    for side, way in zip(sides, (-1, 1), strict=True):
        g, error, some = side.reading.g, side.reading.error, np.flatnonzero(~side.at_point)
        lower = side.first(g + error < np.fmax.accumulate(g - error))
        if (g - error > top + side.reading.level)[:lower].any():
            return None
        slope = profile.slope(side.step[some], np.full(len(some), column), side.share[some, None])
        falling = np.zeros(len(g), bool)
        falling[some] = (way * slope[0] < -slope[1])[:, 0]
        by_value.append(side.distance[lower])
        by_slope.append(side.distance[side.first(falling)] if falling.any() else np.inf)
    # At a kink the slope never passes zero, and a model does not know where it changes.
    kinked = max(by_slope) <= max(side.distance[~side.at_point][:1].sum() for side in sides)
    return float(max(by_value) if kinked else np.minimum(by_value, by_slope).max())


def _tops(profile: Profile) -> Iterator[tuple[int, int, float]]:
    """Step, column and share of each highest place, from which g surely falls on both sides."""
    line = profile.line
    known = line.followed & np.isfinite(line.g[1:] + line.g[:-1])
    steps, columns = np.nonzero(known & line.facts["open"][:-1])
    inner = profile.at(steps, columns, np.tile(SCAN[1:-1], (len(steps), 1)))
    for column in np.flatnonzero(known.any(axis=0)).tolist():
        for first, last in runs(known[:, column]):
            points = np.arange(first, last + 1)
            own = profile.at_points(points, np.full(len(points), column))
            some = (columns == column) & (steps >= first) & (steps < last)
            place = np.append(points, steps[some, None] + SCAN[1:-1])
            order = np.argsort(place)
            g = np.append(own.g, inner.g[some])[order]
            error = np.append(own.error, np.fmax(inner.error, inner.level)[some])[order]
            for before, after in _hills(g - error, g + error):
                if _is_plateau(
                    place[order][before : after + 1], g[before : after + 1], line, column
                ):
                    continue
                top = place[order][before + int(np.nanargmax(g[before : after + 1]))]
                step = int(np.ceil(top)) - 1
                yield step, column, float(top - step)


def _is_plateau(place: Array, g: Real, line: Line, column: int) -> bool:
    """Whether g is highest all along a step, as on a mode that is neutral between branch points."""
    points = np.flatnonzero(place % 1 == 0)
    if len(points) < 2:
        return False
    step = place[points[:-1]].astype(np.intp)
    level = np.fmax(line.level[step, column], line.level[step + 1, column])
    highest = np.minimum(g[points[1:]], g[points[:-1]]) + 2 * level >= g[points].max()
    beside = line.g[np.clip([step - 1, step, step + 2], 0, len(line.g) - 1), column]
    bulge = np.abs(g[(points[1:] + points[:-1]) // 2] - g[points[1:]])
    flat = ~(bulge > _FLAT * np.ptp(beside, axis=0) + level)
    wide = np.abs(line.cover.steps[step]) > _RESOLVED * line.span[step]
    # The top of a rounded peak is level too, but has no shoulder.
    shoulder = _FLAT * np.ptp(beside, axis=0) > np.fmax(level, line.facts["digit"][step, column])
    return bool((highest & flat & wide & shoulder).any())


def _hills(lower: Real, upper: Real) -> Iterator[tuple[int, int]]:
    """The stretches that surely rise and then surely fall, between bounds on g at some places."""
    if not np.fmax.reduce(lower) > np.fmin.reduce(upper):
        return
    foot, low, high = 0, np.inf, None
    for k, (least, most) in enumerate(zip(lower.tolist(), upper.tolist(), strict=True)):
        if high is None:
            if least > low:
                high = least
            elif most <= low:
                foot, low = k, most
        elif most < high:
            yield foot + 1, k - 1
            foot, low, high = k, most, None
        elif least > high:
            high = least
