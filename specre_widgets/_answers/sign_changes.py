"""Where the event function becomes positive on the sheets of a line, or ceases to be.

It does so in one of two ways. It *passes through* zero, and the change is at that zero. Or it rises
from a neutral stretch, as undamped flutter does, and the change is where it leaves the noise.
"""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from .._solve import EPS
from .._types import Index, Mask, Real
from .line import Line, is_doubted
from .profile import SCAN, Profile, Reading, Side, narrow

FINE = 1e-5
"""Of a step of the sort: if solves so close together leave g uncertain, noise is the cause."""
_CLEAR = 16  # g leaves the noise no more slowly than a fourth power, so twice as far it is this
# Times the model's error: how near g may come to the other sign before that place is solved. The
# error is generous, unless it is more than g changes by in the step.
_SUSPECT = 0.3, 1.5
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
    jump: bool
    at_end: bool
    """Whether it may be a zero at the end of the sheet, which has no other side."""


def open_steps(line: Line) -> Mask:
    """The steps in which g may change its sign although that is the same at both ends."""
    margin = np.abs(line.g - line.level)
    return Profile(line).eventful(np.minimum(margin[1:], margin[:-1]))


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
    share, reading = _scan(profile, step, column, *ends)

    with np.errstate(invalid="ignore"):
        above = reading.g - reading.error > _CLEAR * reading.level
        neutral = reading.neutral & ~reading.close
        sure = above | (reading.g + reading.error < -reading.level)
        sure |= neutral & (reading.error <= reading.level)
        sure[(share == 0) | (share == 1)] = False
        sure[:, [0, -1]], above[:, 0], above[:, -1] = True, *ends
        # The model passes through the points, so its error fades towards them.
        unresolved = reading.error > np.abs(reading.g[:, :1] - reading.g[:, -1:])
        slack = np.take(_SUSPECT, unresolved) * reading.error * 4 * share * (1 - share)
        side = np.where(ends[0], -1, 1)[:, None]
        bar = reading.level * np.where(ends[0], 1, _CLEAR)[:, None]
        risk = np.where(neutral & ~ends[0][:, None], 0, side * (reading.g - bar) + slack)
        risk[(share == 0) | (share == 1)] = 0
    risk = np.fmax(risk, 0) * (ends[0] == ends[1])[:, None]

    brackets, suspects = [], []
    for item in range(len(step)):
        shares, signs = share[item, sure[item]], above[item, sure[item]]
        turns = np.flatnonzero(signs[1:] != signs[:-1])
        brackets += [(item, *shares[k : k + 2][:: 1 if signs[k + 1] else -1]) for k in turns]
        if not len(turns) and risk[item].any():
            suspects.append((int(step[item]), float(share[item, risk[item].argmax()])))
        line.facts["open"][step[item], column[item]] = len(turns) or risk[item].any()
    if not brackets:
        return [], suspects
    items, low, high = map(np.array, zip(*brackets, strict=True))
    return _locate(profile, step[items], column[items], low, high), suspects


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


def _locate(profile: Profile, step: Index, column: Index, low: Real, high: Real) -> list[Change]:
    """The change in each bracket, whose end ``high`` is positive."""
    line, rising = profile.line, high > low
    outer = step + ~rising, column
    through = line.g[outer] < -line.level[outer]
    found, sides = _narrowed(profile, step, column, low, high, rising, through)

    again = []
    for k, (change, (outside, _)) in enumerate(zip(found, sides, strict=True)):
        if change.through != _passes_through(outside, change.blur, line.span[step[k]]):
            j = outside.first(outside.reading.g <= 0)
            if change.through:
                again.append((k, step[k], low[k], high[k]))
            elif j and outside.step[j] != outside.step[j - 1]:  # then a point lies between them
                again.append((k, outside.step[j], outside.share[j], float(rising[k])))
            else:
                inner = outside.share[j - 1] if j else change.share
                again.append((k, outside.step[j], outside.share[j], inner))
    if again:
        items, other, low, high = map(np.array, zip(*again, strict=True))
        second = _narrowed(
            profile, other, column[items], low, high, rising[items], ~through[items]
        )[0]
        for item, change in zip(items.tolist(), second, strict=True):
            found[item] = replace(change, jump=found[item].jump)
    return found


def _passes_through(outside: Side, blur: float, span: float) -> bool:
    """Whether g goes on down beyond the noise, and has no neutral stretch."""
    reading, probe = outside.reading, outside.first(outside.distance >= 2 * blur)
    point = outside.first(outside.at_point & (outside.distance >= 2 * blur))
    negative = reading.g < -reading.level
    surely = reading.g + reading.error < -reading.level
    soon = surely[outside.distance <= FINE * span].any()
    return bool(soon or surely[probe] or (negative[probe] and negative[point]))


def _narrowed(
    profile: Profile,
    step: Index,
    column: Index,
    low: Real,
    high: Real,
    rising: Mask,
    through: Mask,
) -> tuple[list[Change], list[tuple[Side, Side]]]:
    line = profile.line

    def excess(items: Index, shares: Real) -> tuple[Real, Real]:
        reading = profile.at(step[items], column[items], shares)
        return reading.g - reading.level * ~through[items, None], reading.error

    least = np.maximum(line.tolerance(step, 1e-14) / np.abs(line.cover.steps[step]) / 4, 4 * EPS)
    low, share = narrow(excess, low, high, least)
    width = np.abs((share - low) * line.cover.steps[step]) + line.tolerance(step, 0) / 4
    alpha, omega = line.alpha_at(step, share), profile.at(step, column, share[:, None]).omega[:, 0]
    found, sides = [], []
    for k, (before, after) in enumerate(profile.sides(step, column, share)):
        outside, inside = (before, after) if rising[k] else (after, before)
        for side in (outside, inside):
            _allow_for_solver_noise(side, line.span[step[k]] * FINE * through[k])
        error, blur = _error(outside, inside, through[k], line.facts["digit"][step[k], column[k]])
        jump = _jumps(outside, inside, line.span[step[k]]) or _steps(line, step[k], column[k])
        reach = max(blur, min(error, line.span[step[k]] / _CLEAR))
        at_end = bool(outside.reading.neutral[-1] and outside.distance[-1] <= reach)
        place = int(step[k]), int(column[k]), float(share[k]), alpha[k].item(), complex(omega[k])
        facts = bool(rising[k]), float(error + width[k]), blur, bool(through[k]), jump, at_end
        found.append(Change(*place, *facts))
        sides.append((outside, inside))
    return found, sides


def _allow_for_solver_noise(side: Side, within: float) -> None:
    """Solves that are very close together are no more exact than the models among them."""
    error = side.reading.error
    for k in np.flatnonzero(side.at_point[:-1] & (side.distance[:-1] < within)).tolist():
        beyond = side.first(~side.at_point & (side.distance > side.distance[k]))
        if not side.at_point[beyond] and np.isfinite(error[beyond]):
            error[k] = max(error[k], error[beyond])


def _error(outside: Side, inside: Side, through: bool, digit: float) -> tuple[float, float]:
    """The distance to where g surely has each sign, and to where it is clear of the noise."""
    up, down = inside.reading, outside.reading
    stretch = np.arange(len(up.g)) <= inside.first(inside.at_point & (up.g < -up.level))
    clear = (up.g >= _CLEAR * np.fmax(up.level, digit)) & stretch
    blur = inside.distance[clear.argmax() if clear.any() else np.nanargmax(up.g * stretch)]
    positive = inside.distance[inside.first(up.g > up.error)]
    if through:
        negative = outside.distance[outside.first(down.g + down.error < 0)]
        return float(max(positive, negative)), float(blur)
    # By symmetry a neutral mode stays neutral, whatever the model's error, until it meets another.
    flat = down.neutral[outside.first(outside.distance >= 2 * blur)]
    sure = (down.g + down.error <= down.level) | (
        down.neutral & (outside.at_point | flat & ~down.close)
    )
    return float(max(positive, outside.distance[outside.first(sure)], blur)), float(blur)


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
    ordered = sorted(changes, key=lambda change: (change.column, change.step, change.share))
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
    between = np.s_[first.step + 1 : second.step + 1, first.column]
    apart = abs(second.alpha - first.alpha)
    if apart > first.error + second.error or not line.cover.linked[between][:-1].all():
        return False
    if apart <= FINE * line.span[first.step] and first.through and second.through:
        return True  # noise, beside a zero
    if first.rising or (line.g[between] < -line.level[between]).any():
        return False
    return apart <= first.blur + second.blur or second.step - first.step <= 1
