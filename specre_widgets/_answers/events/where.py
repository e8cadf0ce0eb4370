"""Every alpha at which a mode takes a given value."""

import cmath
import numbers
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..._errors import InputError
from ..._local.locate import point_of
from ..._local.models import Local, Models
from ..._match.links import follow
from ..._period import nearest_copy
from ..._progress import pulse, working
from ..._solve import EPS, Sampler
from ..._sorting import Sorting
from ..._types import Complex, Real
from ..event import EventFunction
from ..records import Point
from .line import Line
from .peaks import peaks
from .profile import Profile
from .sign_changes import Change
from .thresholds import in_order, mode_of, sign_changes

_CIRCLE = np.exp(2j * np.pi * np.arange(32) / 32)
_REACH = 1.0  # of its moves to the next points: twice as far as a straight mode gets in its cell
_WIDE = 1.2  # of the way to the farthest corner of a cell: the circle in which roots are sought
_ROUNDING = 30 * EPS  # of an eigensolver, relative to the largest value
_NEWTON = 8  # steps at most
_RUNGS = 2.0 ** np.arange(-46, 2)  # of a cell: the radii at which an error is tried
_SAFETY = 4  # times the last correction, or times what the errors allow


def where(sorting: Sorting, omega: complex) -> list[Point]:
    """See `ModeMap.where`."""
    if isinstance(omega, np.ndarray) and omega.ndim == 0:
        omega = omega.item()
    if not isinstance(omega, numbers.Complex) or not cmath.isfinite(omega):
        raise InputError(
            f"where() takes one finite value of omega, not {omega!r}. Call it once for each."
        )
    search = _on_path if sorting.atlas.sheets.is_path else _on_grid
    with working("Finding where"):
        found = [
            point for value in _copies(sorting, complex(omega)) for point in search(sorting, value)
        ]
    return in_order(_once(found))


def _copies(sorting: Sorting, omega: complex) -> list[complex]:
    """Under a period, each copy of omega that a mode comes near."""
    period, values = sorting.options.period, sorting.values[np.isfinite(sorting.values)]
    if period is None:
        return [omega]
    turns = np.unique(((nearest_copy(omega, values, period) - omega) / period).real.round())
    return list((omega + turns * period).tolist())


def _once(found: list[Point]) -> list[Point]:
    kept: list[Point] = []
    for one in sorted(found, key=lambda point: point.error):
        twins = (old for old in kept if old.mode == one.mode)
        if not any(abs(one.alpha - old.alpha) <= one.error + old.error for old in twins):
            kept.append(one)
    return kept


def _on_path(sorting: Sorting, omega: complex) -> Iterator[Point]:
    """Where one part of a mode passes that of omega, and the other part is right as well."""
    sampler = sorting.surface.spectrum.sampler
    for direction in (1, 1j):
        event = EventFunction(partial(_excess, omega, direction), sorting.options.growth)
        line, changes = sign_changes(sorting, event, None)
        if sampler and any(_reaches(line, change, omega) for change in changes):
            line, changes = sign_changes(sorting, event, sampler)
        for change in changes:
            if (mode := mode_of(sorting, line, change)) >= 0 and _reaches(line, change, omega):
                yield Point(change.alpha, change.omega, mode, change.error)
    yield from _at_points(sorting, omega)
    yield from _touching(sorting, omega)


def _excess(wanted: complex, direction: complex, alpha: complex, omega: complex) -> float:
    return ((omega - wanted) / direction).real


def _reaches(line: Line, change: Change, omega: complex) -> bool:
    """Whether the sheet may equal omega, within the error of a change."""
    reach = min(change.error / abs(line.cover.steps[change.step]), 1)
    shares = change.share + reach * np.array([[0, -1, 1]])
    step, column = np.array([change.step]), np.array([change.column])
    there = Profile(line).at(step, column, shares)
    known = line.cover.evaluate(step, column, np.array([change.alpha]))
    moves = np.abs(there.omega - change.omega).max() + known.errors[0] + there.level[0, 0]
    return bool(abs(change.omega - omega) <= _SAFETY * moves)


def _touching(sorting: Sorting, omega: complex) -> Iterator[Point]:
    """Where a mode reaches omega and turns back, as at the edge of a band."""
    for peak in peaks(sorting, partial(_nearness, omega), solve=False):
        value, slope, bend = (sorting.atlas.evaluate(peak.alpha, k) for k in range(3))
        slack = value.errors[peak.mode] + _ROUNDING * abs(omega)
        curvature = abs(bend.values[peak.mode]) - bend.errors[peak.mode]
        if abs(peak.omega - omega) <= slack and curvature > 0:
            reach = np.sqrt(_SAFETY * slack / curvature)
            if abs(slope.values[peak.mode]) < curvature * reach:
                yield replace(peak, error=float(2 * reach))


def _nearness(wanted: complex, alpha: complex, omega: complex) -> float:
    return -abs(omega - wanted)


def _at_points(sorting: Sorting, omega: complex) -> Iterator[Point]:
    """The sort's own points at which a mode equals omega, as at an end or the edge of a band."""
    alpha, values = sorting.alpha.ravel(), sorting.values.reshape(sorting.alpha.size, -1)
    rounding = _ROUNDING * np.fmax.reduce(np.abs(values), axis=1)
    point, mode = np.nonzero(np.abs(values - omega) <= rounding[:, None])
    own = np.arange(len(point)), mode
    slope, bend = (np.abs(sorting.atlas.evaluate(alpha[point], k).values[own]) for k in (1, 2))
    with np.errstate(all="ignore"):
        errors = np.fmin(2 * rounding[point] / slope, np.sqrt(4 * rounding[point] / bend))
    for k, error in enumerate(np.nan_to_num(errors, posinf=0).tolist()):
        yield Point(alpha[point[k]].item(), complex(values[point[k], mode[k]]), int(mode[k]), error)


def _on_grid(sorting: Sorting, omega: complex) -> Iterator[Point]:
    """The zeros in alpha of each nearby P(alpha, omega), which is smooth at branch points too."""
    atlas, sampler = sorting.atlas, sorting.surface.spectrum.sampler
    grid = atlas.sheets.grid
    sizes = _cell_sizes(grid.alpha).ravel()
    near = np.abs(grid.values - omega) <= _REACH * grid.motion
    held = follow(near.reshape(len(sizes), -1), atlas.slots, False)
    for point, mode in np.argwhere(held).tolist():
        pulse()
        model = grid.best(point, atlas.slots[point, mode])
        if model is None:
            continue
        zeros = _zeros(model, omega, grid.alpha.flat[point], _WIDE * sizes[point])
        for alpha in zeros[point_of(grid.alpha, zeros) >= 0].tolist():
            # Beyond a cut, or on another sheet of the cluster, the value is another mode's.
            (values, errors), own = atlas.evaluate(alpha), model.at(alpha)
            sheets = np.abs(own.values - omega), np.abs(own.values - values[mode])
            if (
                sheets[1][sheets[0].argmin()] <= sheets[1].min() + own.errors.max()
                and sheets[1].min() <= errors[mode] + own.errors.max()
            ):
                found = Point(alpha, omega, mode, _error(model, omega, alpha, sizes[point]))
                yield _solved(found, model, sampler, sizes[point]) if sampler else found


def _cell_sizes(alpha: Complex) -> Real:
    """The distance from each point to the farthest corner of the region nearest to it."""
    padded = np.pad(alpha, 1, mode="edge")
    corners = padded[2:, 2:], padded[2:, :-2], padded[:-2, 2:], padded[:-2, :-2]
    return np.asarray(np.fmax.reduce(np.abs(np.array(corners) - alpha)) / 2)


def _p(model: Models, omega: complex, alpha: Complex) -> Complex:
    return Local(model, np.zeros(len(alpha), np.intp), alpha).p(omega)


def _zeros(model: Models, omega: complex, centre: complex, radius: float) -> Complex:
    """Those within a circle, from the Taylor series that the values round it give."""
    series = np.fft.fft(_p(model, omega, centre + radius * _CIRCLE))
    terms = np.flatnonzero(np.abs(series) > 100 * EPS * np.abs(series).max())
    if not len(terms):
        return np.empty(0, complex)
    z = np.roots(series[terms[-1] :: -1])
    return np.asarray(centre + radius * z[np.abs(z) <= 1], complex)


def _error(model: Models, omega: complex, alpha: complex, size: float) -> float:
    """The radius of the least circle on which P is clear of its error: Rouché's theorem."""
    ring = (alpha + size * _RUNGS[:, None] * _CIRCLE[::8]).ravel()
    local = Local(model, np.zeros(len(ring), np.intp), ring)
    least = local.slack(omega) + 2 * abs(_p(model, omega, np.array([alpha]))[0])
    clear = (np.abs(local.p(omega)) > least).reshape(len(_RUNGS), -1).all(axis=1)
    return float(size * _RUNGS[clear.argmax() if clear.any() else -1] + 2 * EPS * abs(alpha))


def _solved(found: Point, model: Models, sampler: Sampler, size: float) -> Point:
    """Move the model's value onto a solved one, and find the zero again, until it stays."""
    best, alpha = found, found.alpha
    noise = _ROUNDING * max(abs(found.omega), model.unit[0])
    moved = _zeros(model, found.omega + noise, alpha, size)
    rounding = np.abs(moved - alpha).min(initial=np.inf)
    for _ in range(_NEWTON):
        values = sampler.values(alpha)
        if not len(values):
            break
        solved = complex(values[np.abs(values - found.omega).argmin()])
        # The model gives the solved value at some place, and is off by as much at the zero.
        places = _zeros(model, solved, alpha, size)
        if not len(places):
            break
        move = found.alpha - places[np.abs(places - alpha).argmin()]
        error = _SAFETY * abs(move) + 16 * EPS * max(abs(alpha), size) + rounding
        if error > best.error / 2:
            break
        alpha += move
        best = Point(complex(alpha), found.omega, found.mode, float(error))
    return best
