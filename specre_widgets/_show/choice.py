"""The marks that can be chosen, and the close-up that a choice leads to."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from .. import _answers
from .._analyse.doubts import Event
from .._answers.records import Point, Threshold
from .._period import nearest_copy
from .._sorting import Sorting
from .._types import Array, Complex
from .axes import Line
from .framing import limits
from .geometry import as_grid, geometry
from .look import Look
from .quantity import Quantity, y_shown
from .scene import Box, Mark

ANSWERS: dict[str, Callable[..., Sequence[Threshold | Point]]] = {
    "thresholds": _answers.thresholds,
    "peaks": _answers.peaks,
}
"""The kinds of marks that may cost solves, and how each is found."""
_STEPS = 4  # on either side of a mark, in a close-up
_SHARE = 8  # but on a coarse sweep, no more than one part in so many of the points

_of_events: WeakKeyDictionary[Sorting, dict[str, list[Mark]]] = WeakKeyDictionary()


def doubts_of(result: Sorting) -> list[Event]:
    """The events that need a verdict. Either way through a branch point is right."""
    return [event for event in result.events if not event.is_branch_point]


def marks_of(result: Sorting, kind: str) -> list[Mark]:
    """The double roots, cusps, doubts or branch points on steps, in the result's order."""
    if kind == "cusps":
        return [Mark(kind, k, c.alpha, c.omega, (c.mode,)) for k, c in enumerate(result.cusps)]
    if kind == "double_roots":
        return [Mark(kind, k, r.alpha, r.omega, r.modes) for k, r in enumerate(result.double_roots)]
    if result not in _of_events:
        passed = [event for event in result.events if event.is_branch_point]
        _of_events[result] = {
            "doubts": [_doubt(result, k, event) for k, event in enumerate(doubts_of(result))],
            "branch_points": [_branch_point(result, k, event) for k, event in enumerate(passed)],
        }
    return _of_events[result][kind]


def answer_marks(kind: str, records: Iterable[Threshold | Point]) -> list[Mark]:
    """Of thresholds or peaks."""
    return [Mark(kind, k, one.alpha, one.omega, (one.mode,)) for k, one in enumerate(records)]


def choose(result: Sorting, look: Look, mark: Mark | None) -> Look:
    """Ring the mark, zoom to it and select one of its modes. None lets go."""
    if mark is None:
        return replace(look, chosen=None, zoom={})
    mode = look.mode if look.mode in mark.modes or not mark.modes else mark.modes[0]
    zoom = close_up(result, look, mark)
    return replace(look, mode=mode, chosen=mark, zoom=zoom, hidden=look.hidden - {mark.kind})


def close_up(result: Sorting, look: Look, mark: Mark) -> dict[str, Box]:
    """For each plot: a few steps round the mark, or the image of those."""
    shape = geometry(result)
    near = tuple(
        slice(max(at - (steps := min(max(size // _SHARE, 2), _STEPS)), 0), at + steps + 1)
        for at, size in zip(shape.nearest(mark.alpha), shape.alpha.shape, strict=True)
    )
    values, modes = as_grid(result, result.values), list(mark.modes)
    if mark.kind == "doubts" and len(modes) == 1:  # with the one that it might have been
        modes += np.argsort(abs(values[shape.nearest(mark.alpha)] - mark.omega))[:2].tolist()
    values = values[near][..., modes]
    boxes = {"alpha-plane": _centred(mark.alpha, shape.alpha[near])}
    boxes["omega-plane"] = _centred(mark.omega, values)
    if shape.is_real:
        left, right = limits(shape.alpha[near].real, 0.05, Line.of(result, look).log_x)
        boxes["alpha-plane"] = Box(left, right, -1, 1)
        for y in y_shown(result, look):
            quantity = Quantity(result, look, y)
            heights = quantity.of(shape.alpha[near][..., None], values)
            if y != "slope":  # that may be infinite at the mark
                heights = np.append(
                    heights, quantity.of(np.array(mark.alpha), np.array(mark.omega))
                )
            log = "y" in (look.log or "") and bool((heights > 0).any())
            size = quantity.size(np.array(mark.omega))
            boxes[f"{y}-part"] = Box(left, right, *limits(heights, 0.15, log, size))
    return boxes


def _doubt(result: Sorting, number: int, event: Event) -> Mark:
    """It lies on its decisive step, where the lines that are drawn come closest to its omega.

    The modes of those lines come first, so that choosing it selects one of them.
    """
    doubt, step = event.doubt, list(event.step)
    a, b = result.alpha.ravel()[step].tolist()
    here, there = result.values.reshape(result.alpha.size, -1)[step][:, list(doubt.modes)]
    with np.errstate(all="ignore"):
        shares = np.clip(((doubt.omega - here) / (there - here)).real, 0, 1)
    misses = abs(here + shares * (there - here) - doubt.omega)
    # A flat curve is as near at one place as at another, so the steepest of the nearest decides.
    near = misses <= np.fmin.reduce(misses, initial=np.inf) + 1e-9 * abs(doubt.omega)
    share = shares[np.where(near, abs(there - here), -1).argmax()] if near.any() else 0.5
    modes = sorted(doubt.modes, key=lambda mode: not near[doubt.modes.index(mode)])
    return Mark("doubts", number, a + float(share) * (b - a), doubt.omega, tuple(modes))


def _branch_point(result: Sorting, number: int, event: Event) -> Mark:
    """Two modes meet at their mean, which is smooth where they are not."""
    doubt, step = event.doubt, list(event.step)
    a, b = result.alpha.ravel()[step].tolist()
    here, there = result.values.reshape(result.alpha.size, -1)[step][:, list(doubt.modes)]
    if (period := result.options.period) is not None:  # one may meet a copy of the other
        here, there = (nearest_copy(end, doubt.omega, period) for end in (here, there))
    mean = here.mean() + (there - here).mean() * (doubt.solve_at - a) / ((b - a) or 1)
    omega = complex(mean) if len(doubt.modes) > 1 and np.isfinite(mean) else doubt.omega
    return Mark("branch_points", number, doubt.solve_at, omega, doubt.modes)


def _centred(middle: complex, points: Complex) -> Box:
    offsets: Array = np.nan_to_num(points - middle).ravel()
    return Box.around(middle + np.concatenate([[0], offsets, -offsets]))
