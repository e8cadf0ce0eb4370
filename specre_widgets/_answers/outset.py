"""From a record to the equations that it satisfies, and the first point of their curve."""

from collections.abc import Iterator

import numpy as np

from .._analyse.records import Cusp, DoubleRoot
from .._errors import InputError, SourceError
from .._sorting import Sorting
from .._types import Complex, Real
from .continuation import Corrector, Point
from .equations import REAL_AXIS, Equations, Meeting, Rail, Saddle
from .family import Family, Lost, Solves, Stuck, is_analytic
from .gauge import Gauge
from .records import Threshold
from .strand import COPY, line_alpha, runs
from .zoom import measure_noise, zoom_at_start

_ASIDE = 1e-3  # of the region: here the modes that meet at a record are well apart
_COPY = 1e-7  # of the mode's motion to there: eigenvalues this close are copies
_SLACK = 1e-6  # of the region: by so much, beside its error, may a record miss its point
_ISOLATED = 1e-2  # a solution is on no curve if the residual grows this fast in every direction
_SAFETY = 10  # on a record's error, before it is taken for another result's
_STEEP = 100  # times its mean slope, a mode may move within that error
_PARTED = 5  # modes meet at a record if they are so many times further from it when set aside
_LEAST = 0.01  # of a number: its scale, if it varies less than that
_STRAIGHT = 1e-9  # radians: a smaller bend in a path is no corner
_UNFOLDED = (
    "Two modes meet at this threshold, and the keyword parts them, so that the threshold may "
    "jump. Sort at a value at which they are apart, and trace from there."
)
_MOST = 0.8  # the quantile of a mode's motion that is its scale, for the mode may have a pole


def check_record(sorting: Sorting, record: Threshold | DoubleRoot | Cusp) -> None:
    """Refuse a double root or a cusp that this sort does not have."""
    if isinstance(record, Threshold):
        return
    region, scale = scales(sorting, record)
    for own in sorting.cusps if isinstance(record, Cusp) else sorting.double_roots:
        slack = (own.error + record.error) / region + _SLACK
        near = abs(own.alpha - record.alpha) <= slack * region
        if near and abs(own.omega - record.omega) <= _STEEP * slack * scale:
            return
    raise _foreign(record)


def _foreign(record: Threshold | DoubleRoot | Cusp) -> InputError:
    lists = {Threshold: "thresholds()", DoubleRoot: "double_roots", Cusp: "cusps"}
    return InputError(
        f"{record!r} belongs to another result. Take one from this result's {lists[type(record)]}."
    )


def _unusable(fault: Stuck) -> SourceError:
    return SourceError(f"{fault} A traced keyword is given as a float, of any value in its range.")


def scales(sorting: Sorting, record: Threshold | DoubleRoot | Cusp) -> tuple[float, float]:
    """The size of the region in alpha, and how far the record's mode moves within it."""
    alpha, values = sorting.alpha.ravel(), sorting.values.reshape(sorting.alpha.size, -1)
    distance = np.abs(alpha - record.alpha)
    near = np.fmin(distance, np.inf).argsort()[:4]
    mode = np.fmin(np.fmin.reduce(np.abs(values[near] - record.omega)), np.inf).argmin()
    moves = np.abs(values[:, mode] - record.omega)
    moves = moves[np.isfinite(moves)]
    scale = max(np.quantile(moves, _MOST) if len(moves) else 0, _LEAST * abs(record.omega))
    return float(max(np.fmax.reduce(distance), _LEAST * abs(record.alpha))), float(scale or 1)


def multiplicity(
    family: Family, alpha: complex, omega: complex, p: float, aside: complex
) -> tuple[int, int, bool]:
    """How many modes meet at a point, in how many copies each, and whether they branch there."""
    rows = (family(alpha + k * aside, p) - omega for k in (0, 1, 4))
    here, near, far = (row[np.abs(row).argsort()] for row in rows)
    size = min(map(len, (here, near, far)))
    if not size:
        return 1, 1, False
    here, near, far = here[:size], near[:size], far[:size]
    meet = np.flatnonzero(np.abs(here) < np.abs(near) / _PARTED)
    count = int(meet[-1]) + 1 if len(meet) else 1
    same = max(_COPY * abs(far[count - 1]), COPY * abs(omega))
    copies = min(int((np.abs(row - row[0]) <= same).sum()) for row in (near, far))
    sheets = max(count // copies, 1)
    # Four times as far, modes that cross are four times as far apart, and ones that branch twice.
    apart = [np.abs(row[:count] - row[0]).max() for row in (near, far)]
    return sheets, copies, bool(apart[1] < 3 * apart[0])


def outsets(
    sorting: Sorting, record: Threshold | DoubleRoot | Cusp, family: Solves, p: float
) -> Iterator[tuple[Corrector, Point] | str]:
    """The ways to begin, the likeliest first; for one that fails, the reason."""
    region, scale = scales(sorting, record)
    alpha, omega = complex(record.alpha), record.omega
    slack = _SAFETY * record.error + _SLACK * region
    rail, place = (REAL_AXIS if family.real else None), alpha
    if isinstance(record, Threshold):
        rail, place = _rail(sorting, record, slack)
    elif rail:
        alpha = place = alpha.real
    inwards = np.nanmean(sorting.alpha.real) - place.real if rail is REAL_AXIS else 1
    aside = (rail(place.real + 1) - rail(place.real) if rail else 1) * np.copysign(_ASIDE, inwards)
    try:
        family.focus(alpha, omega, scale * _ASIDE)
        sheets, copies, branches = multiplicity(family, alpha, omega, p, aside * region)
        if isinstance(record, Threshold):
            here, there = (
                np.abs(family(alpha + k * aside * region, p) - omega).min(initial=np.inf)
                for k in (0, 1)
            )
            # Its mode may be as far from it as a square root gets within its error.
            share = slack / region
            if not here <= _SAFETY * share * scale + there * np.sqrt(share / _ASIDE) < np.inf:
                raise _foreign(record)
    except Stuck as fault:
        raise _unusable(fault) from fault.__cause__

    def candidates() -> Iterator[Equations]:
        if isinstance(record, Threshold):
            onset = (Equations if branches else Meeting)(family, rail, sheets, copies, region)
            onset.lost = _UNFOLDED
            simple = Equations(family, rail, 1, copies, region)
            # At a branch point, each neutral point before the onset solves the simple equations.
            for equations in [onset] * (sheets > 1) + [simple] * (sheets == 1 or not branches):
                equations.gauge = Gauge(record.function, sorting.options.growth)
                yield equations
            return
        kind: type[Equations]
        kind, count = Saddle, 1
        if isinstance(record, DoubleRoot):
            kind, count = (
                (Equations, record.order) if record.order > 1 else (Meeting, max(sheets, 2))
            )
        yield kind(family, rail, count, copies, region)
        if rail and is_analytic(family, alpha, omega, p, region):
            yield kind(family, None, count, copies, region)

    assert family.span
    size = abs(family.span.value(p)) / family.span.rate(p)
    for equations in candidates():
        corrector = Corrector(equations, equations.scales(region, scale, 1))
        x = equations.pack(place, omega, p)
        try:
            measure_noise(corrector, x)
            start = _settle(corrector, x)
            if zoom_at_start(corrector, start, size):
                start = _settle(corrector, x)
        except Stuck as fault:
            if isinstance(fault.__cause__, SourceError):
                raise _unusable(fault) from fault.__cause__
            yield str(fault)
            continue
        if abs(equations.unpack(start.x)[0] - alpha) <= slack + _SAFETY * start.error[0]:
            yield corrector, start
        elif equations.gauge and equations.sheets == 1:
            raise _foreign(record)
        elif not isinstance(record, Threshold):
            yield "The record is not a simple one: several lie together here."


def _settle(corrector: Corrector, x: Real) -> Point:
    # The tangent is that at the guess, so a second round makes it exact.
    try:
        axis = np.eye(len(x))[-1]
        start = corrector(corrector(x, None, axis).x, None, axis)
    except Stuck:
        start = corrector(x, None)  # it may be a turn
    if corrector.strain > _ISOLATED:
        raise Lost(corrector.equations.lost)
    return start


def _rail(sorting: Sorting, record: Threshold, slack: float) -> tuple[Rail, float]:
    """The line on which a threshold was sought, and its place on that line."""
    alpha = line_alpha(sorting)
    best: tuple[float, Complex, int, float] = (np.inf, alpha, 0, 0)
    for run in runs(np.isfinite(alpha)):
        points = alpha[run][np.append(True, np.diff(alpha[run]) != 0)].astype(complex)
        if len(points) > 1:
            bends = np.abs(np.angle(np.diff(points)[1:] / np.diff(points)[:-1])) > _STRAIGHT
            corners = points[np.concatenate([[True], bends, [True]])]
            steps = np.diff(corners)
            share = np.clip(((record.alpha - corners[:-1]) / steps).real, 0, 1)
            miss = np.abs(corners[:-1] + share * steps - record.alpha)
            k = int(miss.argmin())
            best = min(best, (miss[k], corners, k, share[k]), key=lambda entry: entry[0])
    distance, corners, k, part = best
    if not distance <= slack:
        raise _foreign(record)
    if not np.iscomplexobj(alpha):
        return REAL_AXIS, record.alpha.real
    places = np.append(0, np.cumsum(np.abs(np.diff(corners))))
    return Rail(corners, places, k), float(places[k] + part * (places[k + 1] - places[k]))
