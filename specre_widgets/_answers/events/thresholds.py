"""Where along a line each mode's growth rate, or another real function, changes sign.

The models show the changes. A function is solved on both sides of each, and wherever the models
cannot rule one out; then the models of the finer line are asked again.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cmp_to_key
from typing import TypeVar

import numpy as np

from ..._progress import working
from ..._solve import Sampler
from ..._solve.notices import warn
from ..._sorting import Sorting
from ..event import EventFunction
from ..records import Condition, Point, Threshold
from .line import Line
from .sign_changes import FINE, Change, lasting, open_steps, search

_TOLERANCE = 1e-9  # of the steps nearby: the error that is aimed at
_JUMP_WIDTH = 1e-7  # of a step: what is still a jump in so narrow a bracket is taken for one
_ROUNDS = 30  # of models and solves; a smooth g takes two or three
_APPARENT = 4  # times the level: a bracket that rises no higher is all within the noise
_SPLIT = 1 / 8  # of a bracket: a change that is less well known is not worth two solves round it
_BISECTIONS = 10  # between two rounds of models, where those do not fit
_SHORT = 0.99  # of the way to a guess
_BUDGET = 50  # solves for each place that the points suggest; only unforeseen noise needs more
_LOOKS = 12  # rounds in which places are solved only because they are in doubt
_END_WIDTH = 1 / 64  # of a step: how closely the end of a mode is approached
_HEADING = 3  # steps: a mode that ends is followed if a straight line puts a zero of g so near
_SAME_ALPHA = 1e-8  # relative: thresholds of mirror modes differ by rounding, and go by mode

_Record = TypeVar("_Record", Threshold, Point)


def thresholds(
    sorting: Sorting, function: Condition | None = None, *, solve: bool = True
) -> list[Threshold]:
    """See `ModeMap.thresholds`. Without ``solve``, a function is treated as its samples."""
    event, spectrum = EventFunction(function, sorting.options.growth), sorting.surface.spectrum
    sampler = spectrum.sampler if solve else None
    if function is None:
        if event.growth == "imag" and spectrum.hermitian:
            return []
        values = spectrum.values.reshape(sorting.alpha.size, -1)[sorting.line]
        if sampler is None and not (np.abs(event(0, values)) > 0).any():
            return []  # levels, such as bands: nothing suggests that a pair could leave the axis
    with working("Finding thresholds"):
        line, changes = sign_changes(sorting, event, sampler)
    found = [
        Threshold(c.alpha, c.omega, mode, c.rising != _falls(line, c.step), c.error, function)
        for c in changes
        if (mode := mode_of(sorting, line, c)) >= 0
    ]
    return in_order(found)


def sign_changes(
    sorting: Sorting, event: EventFunction, sampler: Sampler | None
) -> tuple[Line, list[Change]]:
    """The changes along the sort's line, and that line with the points that were added to it."""
    line = Line.of(sorting, event, sampler)
    line = line.beside_singular_points(sampler)
    line.facts["open"][:-1] = open_steps(line)
    changes, suspects = search(line)
    first, faults = lasting(line, changes), []
    budget = len(line.given) + _BUDGET * (len(changes) + len(suspects) + line.g.shape[1])
    for done in range(_ROUNDS if sampler else 0):
        assert sampler
        places = [place for change in changes for place in _next_solves(line, change)]
        places += [*suspects, *_beyond_ends(line)] if done < _LOOKS else []
        if not places:
            break
        if len(line.given) > budget:
            warn(
                "The sign changes ever more often between the points, as noise does, so the list "
                "of thresholds may hold false ones. Solve more accurately, or sort more points.",
                RuntimeWarning,
            )
            break
        finer = line.with_solves(sampler, places)
        if finer is line:
            alpha = line.alpha_at(*map(np.array, zip(*places, strict=True)))
            faults = [
                fault
                for a in alpha[~np.isin(alpha, line.cover.alpha)]
                if (fault := sampler.fault(a))
            ]
            break
        rough = [change for change in changes if _is_rough(line, change)]
        line = _closed_in(finer, sampler, line, rough) if rough else finer
        changes, suspects = search(line)
    if faults:
        warn(
            f"{faults[0]} A threshold there may be known only as well as the points allow: "
            "see its `error`."
        )
    return line, [_sharpest(change, first) for change in lasting(line, changes)]


def _next_solves(line: Line, change: Change) -> list[tuple[int, float]]:
    """Both sides of a change that the model has pinned down; else a place between the ends."""
    step, share = change.step, change.share
    width = abs(line.cover.steps[step])
    tolerance, fine, narrow = (
        line.tolerance(np.array([step]), part)[0] for part in (_TOLERANCE, FINE, _JUMP_WIDTH)
    )
    confirmed = (width <= fine and change.through) or min(share, 1 - share) * width <= tolerance
    bracketed = confirmed and change.error <= tolerance and not change.jump
    if bracketed or width <= (narrow if change.jump else tolerance):
        return []
    noise = change.blur * change.through  # solves any nearer to a zero would show nothing else
    ends = np.s_[step : step + 2, change.column]
    lost = change.blur * (line.g[ends] < _APPARENT * line.level[ends]).all()
    if width <= max(min(change.error, fine), 3 * noise, lost):
        return []
    offset = max(change.error / 2, tolerance / 3, narrow / 3 * change.jump, noise) / width
    if offset < _SPLIT / 2:
        return [(step, place) for place in (share - offset, share + offset) if 0 < place < 1]
    first, last = line.cover.alpha[step : step + 2]
    if np.isrealobj(first) and first * last > 0 and max(first / last, last / first) > 16:
        return [(step, float(1 / (1 + np.sqrt(last / first))))]  # their geometric mean
    return [(step, float(np.clip(share, 0.3, 0.7)))]


def _is_rough(line: Line, change: Change) -> bool:
    """Whether no model fits even a small part of the step, as at a kink, a jump or a lone root."""
    width = abs(line.cover.steps[change.step])
    small = change.unmodelled or width <= _SPLIT * line.span[change.step]
    return bool(small and change.blur < _SPLIT * width <= change.error)


def _closed_in(line: Line, sampler: Sampler, before: Line, rough: list[Change]) -> Line:
    """Narrow these changes by their values alone, which is quicker where models are of no use."""
    ends = before.cover.alpha[[[change.step, change.step + 1] for change in rough]]
    for _ in range(_BISECTIONS):
        alpha, positive = line.cover.alpha, line.g > line.level
        step, column = np.nonzero(line.followed & (positive[1:] != positive[:-1]))
        share = ((alpha[step, None] + alpha[step + 1, None]) / 2 - ends[:, 0]) / np.diff(ends)[:, 0]
        due = (np.abs(share - 0.5) < 0.5).any(axis=1)
        due &= np.abs(line.cover.steps[step]) > line.tolerance(step, _TOLERANCE)
        places = [
            (k, _from_positive_side(line, k, c))
            for k, c in zip(step[due], column[due], strict=True)
        ]
        if not places or (finer := line.with_solves(sampler, places, models=False)) is line:
            break
        line = finer
    return line


def _from_positive_side(line: Line, step: int, column: int) -> float:
    """The share of a step at which alpha, as a parabola in g, has g = 0; or else the middle.

    That is exact whether g rises as the distance or as its square root.
    """
    rising = line.g[step + 1, column] > line.g[step, column]
    points = step + 1 + np.arange(3) if rising else step - np.arange(3)
    if (
        points.min() < 0
        or points.max() >= len(line.g)
        or not (np.diff(line.g[points, column]) > 0).all()
    ):
        return 0.5
    g = line.g[points, column]
    shares = ((line.cover.alpha[points] - line.cover.alpha[step]) / line.cover.steps[step]).real
    weights = [np.prod(np.delete(g, k) / (np.delete(g, k) - g[k])) for k in range(3)]
    short = abs(weights @ shares - shares[0])
    least = line.tolerance(np.array([step]), _TOLERANCE)[0] / abs(line.cover.steps[step]) / 2
    # Stop a little short, since only a positive value improves the next guess.
    short = _SHORT * short if short > least else short + least
    return float(abs(shares[0] - short)) if 0 < short < _SHORT else 0.5


def _beyond_ends(line: Line) -> Iterator[tuple[int, float]]:
    """The steps within which a mode begins or ends, and may change its sign first."""
    cover = line.cover
    wide = np.abs(cover.steps) > _END_WIDTH * line.span
    for way, modes in ((1, line.modes[0, :-1]), (-1, line.modes[1, 1:])):
        for step, column in np.argwhere(~cover.linked & (modes >= 0) & wide[:, None]).tolist():
            end = step + (way < 0)
            alpha = cover.alpha[end] + way * _HEADING * cover.steps[step]
            omega = line.beyond(end, column, way, alpha)[0]
            alone = omega == cover.values[end, column]
            if alone or line.event(alpha, omega) * line.g[end, column] < 0:
                yield step, 0.5


def _sharpest(change: Change, first: list[Change]) -> Change:
    """Solves beside a defective crossing are noisy, so the sort's own points may know more."""
    for other in first:
        agrees = other.rising == change.rising and abs(other.alpha - change.alpha) <= change.error
        if agrees and other.column == change.column and other.error < change.error:
            return replace(change, alpha=other.alpha, omega=other.omega, error=other.error)
    return change


def mode_of(sorting: Sorting, line: Line, change: Change) -> int:
    """The mode that is on the sheet of a change; -1 if none is followed there.

    Where the labels change sheets within the step, it is the mode at the sort's point on the
    positive side, if g stays positive as far as that; and else the nearer one.
    """
    step, column, later = change.step, change.column, change.rising
    modes = int(line.modes[0, step, column]), int(line.modes[1, step + 1, column])
    if modes[0] == modes[1]:
        return modes[0]
    way = 1 if later else -1
    points = np.arange(len(line.given))[step + later :: way]
    points = points[: line.given[points].argmax() + 1]
    linked = line.cover.linked[points[:-1] - (not later), column].all()
    if linked and (line.g[points, column] > line.level[points, column]).all():
        return modes[later]
    distance = np.abs(sorting.atlas.evaluate(change.alpha).values - change.omega)
    if min(modes) < 0:  # it ends within the step, or leaves this sheet to one that is not followed
        mine = np.isnan(distance[max(modes)]) or distance[max(modes)] < _half_gap(line, change)
        return max(modes) if mine else -1
    return min(modes, key=lambda mode: np.fmin(distance[mode], np.inf))


def _half_gap(line: Line, change: Change) -> float:
    """Half the way to the nearest other eigenvalue."""
    place = np.array([change.step]), np.array([change.column]), np.array([change.alpha])
    return float(line.cover.with_gap(*place)[1][0] / 2)


def _falls(line: Line, step: int) -> bool:
    """Whether alpha falls along a step. On a slanting or curved line it never does."""
    steps = np.nan_to_num(line.cover.steps)
    level = not steps.imag.any() or not steps.real.any()
    return bool(level and steps[step].real + steps[step].imag < 0)


def in_order(found: list[_Record]) -> list[_Record]:
    """By rising Re alpha, then Im alpha, then mode. Parts that agree but for rounding are equal."""

    def compare(one: Threshold | Point, other: Threshold | Point) -> int:
        apart = one.alpha - other.alpha
        same = min(one.error + other.error, _SAME_ALPHA * abs(one.alpha))
        parts = (part for part in (apart.real, apart.imag) if abs(part) > same)
        return int(np.sign(next(parts, one.mode - other.mode)))

    return sorted(found, key=cmp_to_key(compare))
