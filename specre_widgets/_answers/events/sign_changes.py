"""Where the event function becomes positive on the sheets of a line, or ceases to be.

It does so in one of two ways. It *passes through* zero, and the change is at that zero. Or it rises
from a neutral stretch, as undamped flutter does, and the change is where it leaves the noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..._solve import EPS
from ..._types import Index, Mask, Real
from .line import Line, is_doubted
from .profile import SCAN, Profile, Reading, Side, narrow

FINE = 1e-5
"""Of a step of the sort: if solves so close together leave g uncertain, noise is the cause."""
_CLEAR = 16  # g leaves the noise no more slowly than a fourth power, so twice as far it is this
# Times the model's error: how near g may come to the other sign before that place is solved. The
# error is generous, unless it is a fair part of what g changes by in the step, and above all
# beside a peak.
_SUSPECT = 0.3, 1.5, 16
_JUMP_WITHIN = 1e-3  # of a step: a g that is no larger this far off does not come from zero
_STEADY = 4  # samples jump if g is this many of its neighbouring changes from zero on both sides


@dataclass(frozen=True)
class Change:
    step: int
    column: int
    share: float
    alpha: complex
    omega: complex
    rising: bool
    """Whether the positive side comes later on the line."""
    error: float
    blur: float
    """The distance within which g is lost in the noise."""
    through: bool
    unmodelled: bool
    """Whether it rises from a neutral stretch with no branch point, which no model does."""
    jump: bool
    at_end: bool
    """Whether it may be a zero at the end of the sheet, which has no other side."""


class _Brackets(NamedTuple):
    """Shares of steps, between which g changes its sign. It is positive at ``high``."""

    step: Index
    column: Index
    low: Real
    high: Real
    resting: Mask
    """Whether g stays at zero beyond ``low``."""

    @classmethod
    def of(cls, rows: Sequence[tuple[Any, ...]]) -> "_Brackets":
        return cls._make(map(np.array, zip(*rows, strict=True)))


def open_steps(line: Line) -> Mask:
    """The steps in which g may change its sign although that is the same at both ends."""
    margin = np.abs(line.g - line.level)
    margin = np.minimum(margin[1:], margin[:-1])
    return Profile(line).eventful(np.where(_beside_peaks(line), margin / _CLEAR, margin))


def _beside_peaks(line: Line) -> Mask:
    """The steps on both sides of a point at which g is nearest to zero, if they can be solved.

    A resonance between the points may be far higher than they show.
    """
    size = np.abs(line.g)
    peak = np.pad((size[1:-1] < size[2:]) & (size[1:-1] < size[:-2]), ((1, 1), (0, 0)))
    peak &= (size > line.level) & line.solvable
    return np.asarray(peak[1:] | peak[:-1])


def search(line: Line) -> tuple[list[Change], list[tuple[int, float]]]:
    """All changes that the points and the models show, and the places that they leave in doubt.

    Steps that are seen to hold none are closed in the line's ``facts``.
    """
    profile, positive = Profile(line), _positive_points(line)
    known = line.followed & np.isfinite(line.g[1:] + line.g[:-1])
    step, column = np.nonzero(known & (line.facts["open"][:-1] | (positive[1:] != positive[:-1])))
    if not len(step):
        return [], []
    ends = positive[step, column], positive[step + 1, column]
    profile.prepare(step, column, widely=ends[0] != ends[1])
    share, reading = _scan(profile, step, column, *ends)

    above, sure, resting = _signs(line, step, column, share, reading, *ends)
    risk = (
        _risk(share, reading, ends[0], _beside_peaks(line)[step, column])
        * (ends[0] == ends[1])[:, None]
    )
    risk[np.abs(line.cover.steps[step]) < FINE * line.span[step]] = 0

    brackets, suspects = [], []
    for item in range(len(step)):
        places = np.flatnonzero(sure[item])
        turns = np.flatnonzero(np.diff(above[item, places]))
        for pair in (places[k : k + 2] for k in turns):
            low, high = pair if above[item, pair[1]] else pair[::-1]
            brackets.append(
                (step[item], column[item], *share[item, [low, high]], resting[item, low])
            )
        if not len(turns) and risk[item].any():
            suspects.append((int(step[item]), float(share[item, risk[item].argmax()])))
        line.facts["open"][step[item], column[item]] = len(turns) or risk[item].any()
    busy = {bracket[0] for bracket in brackets}
    suspects = [place for place in dict(suspects).items() if place[0] not in busy]  # one to a step
    return _locate(profile, _Brackets.of(brackets)) if brackets else [], suspects


def _signs(
    line: Line, step: Index, column: Index, share: Real, reading: Reading, first: Mask, last: Mask
) -> tuple[Mask, Mask, Mask]:
    """Where in each step g is positive, where its sign is sure, and where it rests at zero."""
    g, error, level = reading.g, reading.error, reading.level
    above = g - error > _CLEAR * level
    # A mode that two branch points enclose is neutral by symmetry, whatever the model's error.
    enclosed = (first & last & (reading.gap.min(axis=1) < np.minimum(g[:, 0], g[:, -1])))[:, None]
    resting = _may_be_neutral(reading) & (
        (error <= level) | enclosed & (_CLEAR**2 * error < reading.gap)
    )
    sure = (above | resting | (g + error < -level)) & (share > 0) & (share < 1)
    sure[:, [0, -1]], above[:, 0], above[:, -1] = True, first, last
    stirs = np.pad(np.abs(line.g) > line.level, ((1, 1), (0, 0)))
    # A neutral point is in a stretch of them if the next one is too, or a good model stays at zero.
    stays = _may_be_neutral(reading) & (_CLEAR**2 * error < np.abs(g[:, [0]] - g[:, [-1]]))
    resting[:, 0] = ~stirs[step + 1, column] & (~stirs[step, column] | stays[:, 1])
    resting[:, -1] = ~stirs[step + 2, column] & (~stirs[step + 3, column] | stays[:, -3])
    return above, sure, resting


def _may_be_neutral(reading: Reading) -> Mask:
    return np.asarray((np.abs(reading.g) <= reading.level + reading.error) & ~reading.close)


def _risk(share: Real, reading: Reading, positive: Mask, peaked: Mask) -> Real:
    """By how much g may be on the other side of its level than at the ends of each step."""
    g, positive = reading.g, positive[:, None]
    unresolved = _CLEAR * reading.error > np.abs(g[:, :1] - g[:, -1:])
    with np.errstate(invalid="ignore"):
        # The model passes through the points, so its error fades towards them.
        slack = (
            np.take(_SUSPECT, unresolved * (1 + peaked[:, None]))
            * reading.hidden
            * 4
            * share
            * (1 - share)
        )
    rests = reading.neutral[:, [0]] & reading.neutral[:, [-1]] & _may_be_neutral(reading)
    risk = np.where(positive, reading.level - g, g - _CLEAR * reading.level) + slack
    return np.asarray(np.fmax(risk, 0) * (~rests & (share > 0) & (share < 1)))


def _positive_points(line: Line) -> Mask:
    """Those above the level, but not in a stretch that is nowhere clear of it."""
    positive = line.g > line.level
    begins = positive & ~np.pad(positive[:-1] & line.cover.linked, ((1, 0), (0, 0)))
    stretch = np.cumsum(begins.T).reshape(begins.T.shape).T
    # Solves are made where g looks highest, and so find the peaks of its noise.
    clear = line.g > line.level * np.where(line.given, 2, _CLEAR)[:, None]
    return np.asarray(positive & np.isin(stretch, stretch[positive & clear]))


def _scan(
    profile: Profile, step: Index, column: Index, first: Mask, last: Mask
) -> tuple[Real, Reading]:
    """Even shares of each step, and the one at which g comes nearest to the other sign."""
    share = np.tile(np.append(SCAN, 1), (len(step), 1))
    reading = profile.at(step, column, share)
    same = np.flatnonzero(first == last)
    if not len(same):
        return share, reading

    def score(reading: Reading, items: Index) -> Real:
        # A neutral mode can leave its line only where it meets another.
        nearness = np.where(reading.neutral, -reading.gap, reading.g)
        return np.where(first[same[items], None], -reading.g, nearness)

    share[same, -1] = profile.highest(
        step[same], column[same], score, reading.take(np.s_[same, :-1])
    )
    for whole, part in zip(
        reading, profile.at(step[same], column[same], share[same, -1:]), strict=True
    ):
        whole[same, -1:] = part
    order = np.arange(len(step))[:, None], np.argsort(share, axis=1, kind="stable")
    return share[order], reading.take(order)


def _locate(profile: Profile, brackets: _Brackets) -> list[Change]:
    """The change in each bracket. The point beyond it suggests its kind, and the model confirms.

    They come in the order of their brackets, although a zero may be moved out of its own.
    """
    line, rising = profile.line, brackets.high > brackets.low
    outer = brackets.step + ~rising, brackets.column
    through = (line.g[outer] < -line.level[outer]) & ~brackets.resting
    found, outsides = _narrowed(profile, brackets, rising, through)

    items, again = [], []
    for k, (change, outside) in enumerate(zip(found, outsides, strict=True)):
        if change.through == _passes_through(outside, change.blur, line.span[change.step]):
            continue
        items.append(k)
        if change.through:
            again.append(tuple(part[k] for part in brackets))
        else:  # the zero lies further out, perhaps in another step
            j = outside.first(outside.reading.g <= 0)
            same_step = j and outside.step[j] == outside.step[j - 1]
            inner = outside.share[j - 1] if same_step else float(rising[k]) if j else change.share
            again.append((outside.step[j], change.column, outside.share[j], inner, False))
    if items:
        second = _narrowed(profile, _Brackets.of(again), rising[items], ~through[items])[0]
        for k, change in zip(items, second, strict=True):
            found[k] = replace(change, jump=found[k].jump)
    return found


def _passes_through(outside: Side, blur: float, span: float) -> bool:
    """Whether g goes on down beyond the noise, and has no neutral stretch."""
    reading, probe = outside.reading, outside.first(outside.distance >= 2 * blur)
    point = outside.first(outside.at_point)
    negative = reading.g < -reading.level
    surely = reading.g + reading.error < -reading.level
    soon = surely[outside.distance <= FINE * span].any()
    return bool(soon or surely[probe] or (negative[probe] and negative[point]))


def _narrowed(
    profile: Profile, brackets: _Brackets, rising: Mask, through: Mask
) -> tuple[list[Change], list[Side]]:
    """The changes, each as the kind that ``through`` says, and what lies on their other sides."""
    line, (step, column, low, high, resting) = profile.line, brackets

    def excess(items: Index, shares: Real) -> tuple[Real, Real]:
        reading = profile.at(step[items], column[items], shares)
        # At a branch point the half gap to the partner turns from frequency into growth.
        stray = np.fmin(reading.error, reading.gap / np.sqrt(8))
        bar = reading.level + np.where(resting[items, None] & np.isfinite(stray), stray, 0)
        return reading.g - np.where(through[items, None], 0, bar), reading.error

    least = np.maximum(line.tolerance(step, 1e-14) / np.abs(line.cover.steps[step]) / 4, 4 * EPS)
    low, share = narrow(excess, low, high, least)
    width = np.abs((share - low) * line.cover.steps[step]) + line.tolerance(step, 0) / 4
    ends = profile.at(step, column, np.column_stack([share, low]))
    alpha, omega = line.alpha_at(step, share), ends.omega[:, 0]
    # Within a step a model is continuous, except where it changes sheets or has a pole.
    at_points = np.fmax(np.abs(line.g[step, column]), np.abs(line.g[step + 1, column]))
    # The last digit of alpha moves g too, and beside a branch point by its square root.
    unsure = (ends.error + ends.level).max(axis=1) + at_points * np.sqrt(4 * least)
    hops = (ends.g[:, 0] - ends.g[:, 1] > _CLEAR * unsure) & (np.abs(share - low) <= least)
    hops |= through & (np.abs(ends.g).min(axis=1) > _CLEAR * at_points)
    found, outsides = [], []
    for k, (before, after) in enumerate(profile.sides(step, column, share)):
        outside, inside = (before, after) if rising[k] else (after, before)
        span, digit = line.span[step[k]], line.facts["digit"][step[k], column[k]]
        jump = hops[k] or _jumps(outside, inside, span)
        if through[k]:
            _allow_for_solver_noise(outside, inside, span * FINE)
        blur = max(_blur(inside, digit), float(width[k]))
        neutral = outside.reading.neutral[outside.at_point][:2]
        unmodelled = bool(not through[k] and neutral.sum() == 2 and not _meets(inside))
        error = _error(outside, inside, through[k], resting[k], unmodelled)
        if not through[k]:
            # The level falls as two modes part, so a slow onset must also leave its own g behind.
            edge = np.sqrt(_CLEAR) * ends.g[k, 0] * _meets(inside)
            error = max(error, blur, _blur(inside, digit, edge))
        error += width[k]
        jump = jump or (error > span / _CLEAR and _steps(line, step[k], column[k]))
        at_end = outside.distance[-1] <= max(blur, min(error, span / _CLEAR))
        found.append(
            Change(
                int(step[k]),
                int(column[k]),
                float(share[k]),
                alpha[k].item(),
                complex(omega[k]),
                rising=bool(rising[k]),
                error=float(error),
                blur=blur,
                through=bool(through[k]),
                unmodelled=unmodelled,
                jump=bool(jump),
                at_end=bool(at_end and outside.reading.neutral[-1]),
            )
        )
        outsides.append(outside)
    return found, outsides


def _allow_for_solver_noise(outside: Side, inside: Side, within: float) -> None:
    """Solves that are very close together are no more exact than the models among them.

    Nor are they if g rises between them in one stair, as it does in single precision.
    """
    for side in (outside, inside):
        error = side.reading.error
        for k in np.flatnonzero(side.at_point[:-1] & (side.distance[:-1] < within)).tolist():
            beyond = side.first(~side.at_point & (side.distance > side.distance[k]))
            if not side.at_point[beyond] and np.isfinite(error[beyond]):
                error[k] = max(error[k], error[beyond])
    ends = [(side, side.first(side.at_point)) for side in (outside, inside)]
    width, rise = sum(s.distance[k] for s, k in ends), sum(abs(s.reading.g[k]) for s, k in ends)
    far = inside.first(inside.distance > _CLEAR * within)
    if width < within and rise * inside.distance[far] > _CLEAR * width * inside.reading.g[far]:
        for side in (outside, inside):
            np.fmax(side.reading.error, _CLEAR * rise, out=side.reading.error)


def _blur(inside: Side, digit: float, least: float = 0) -> float:
    """The distance to where g is clear of the noise and of ``least``, or as high as it gets."""
    up = inside.reading
    stretch = np.arange(len(up.g)) <= inside.first(inside.at_point & (up.g < -up.level))
    clear = (up.g >= _CLEAR * np.fmax(up.level, digit)) & stretch
    clear &= up.g >= least
    return float(inside.distance[clear.argmax() if clear.any() else np.nanargmax(up.g * stretch)])


def _error(outside: Side, inside: Side, through: bool, resting: bool, unmodelled: bool) -> float:
    """The distance within which g is surely positive on one side, and surely not on the other."""
    up, down = inside.reading, outside.reading
    positive = (up.g > up.error) & (inside.at_point | (not unmodelled))
    if through:
        other = down.g + down.error < 0
    else:
        other = (down.g + down.error <= down.level) | (down.neutral & outside.at_point)
        # By symmetry a neutral mode stays so, whatever the model's error, until it meets another.
        other |= _may_be_neutral(down) & (resting and _meets(inside))
    return float(
        max(inside.distance[inside.first(positive)], outside.distance[outside.first(other)])
    )


def _meets(inside: Side) -> bool:
    """Whether another mode is at the change too, as at a branch point."""
    up = inside.reading
    rise = up.g[: inside.first(inside.at_point & (up.g > up.level)) + 1]
    return bool(up.gap[0] / 4 < np.fmax.reduce(rise))  # past a branch point, the gap is 2 g


def _jumps(outside: Side, inside: Side, span: float) -> bool:
    """Whether g is far from zero right beside the change, as at a jump or a pole."""
    up, down = inside.reading, outside.reading
    known = up.g > np.fmax(_CLEAR * up.level, 2 * up.error)
    near = inside.first(known)
    beyond = outside.first(down.g + down.error < up.g[near] / 2)
    distance = max(inside.distance[near], outside.distance[beyond])
    if not known.any() or distance > _JUMP_WITHIN * span:
        return False
    far = inside.first(known & (inside.distance >= max(_JUMP_WITHIN * span, 100 * distance)))
    return bool(far > near and 2 * up.g[near] > up.g[: far + 1][known[: far + 1]].max())


def _steps(line: Line, step: int, column: int) -> bool:
    """Whether samples go from one steady sign to the other in a step that the sorter doubts."""
    if not 0 < step < len(line.span) - 1 or not line.given[step - 1 : step + 3].all():
        return False
    g, lengths = line.g[step - 1 : step + 3, column], np.abs(line.cover.steps[step - 1 : step + 2])
    changes = np.abs(np.diff(g) / lengths)[::2] * lengths[1]
    steady = (np.abs(g[1:3]) > _STEADY * changes).all() and g[1] * g[2] < 0
    return bool(steady and is_doubted(line.facts["reason"][step, column]))


def lasting(line: Line, changes: list[Change]) -> list[Change]:
    """Without the jumps, the zeros at an end, and the pairs between which g only touches zero."""
    found: list[Change] = []
    ordered = sorted(changes, key=lambda change: change.column)
    for _, some in groupby(ordered, key=lambda change: change.column):
        kept: list[Change] = []
        for change in some:
            if kept and kept[-1].rising != change.rising and _cancel(line, kept[-1], change):
                kept.pop()
            else:
                kept.append(change)
        found += [change for change in kept if not change.jump and not change.at_end]
    return found


def _cancel(line: Line, first: Change, second: Change) -> bool:
    if (second.step, second.share) < (first.step, first.share):
        return True  # g only dipped into the noise, on its way to a zero
    between = np.s_[first.step + 1 : second.step + 1, first.column]
    lengths = np.abs(line.cover.steps[first.step : second.step + 1])
    apart = lengths[:-1].sum() - first.share * lengths[0] + second.share * lengths[-1]
    if apart > first.error + second.error or not line.cover.linked[between][:-1].all():
        return False
    if apart <= FINE * line.span[first.step] and first.through and second.through:
        return True  # noise, beside a zero
    if first.rising or (line.g[between] < -line.level[between]).any():
        return False
    near, blur = line.span[first.step] / _CLEAR, first.blur + second.blur
    # A neutral point that no model resolves is more likely one of a stretch than a touch.
    unresolved = blur < near < min(first.error, second.error)
    return bool(apart <= max(blur, near) and not unresolved)
