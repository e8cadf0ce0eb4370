"""Where neutral curves cross the rows and the columns of a chart: the thresholds along them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._answers import Threshold, thresholds
from .._answers.event import EventFunction
from .._growth import frequency
from .._match.links import follow, invert
from .._sorting import Sorting
from .._transport.tree import Point
from .._types import Index, Mask, Real
from .plane import Plane

_SAME = 1e-6  # of a step: thresholds this close are one, as those of a conjugate pair are
_REACH = 3  # times its move over a step: as far as a mode may stray within one
_NOISE = 1e-6  # of an eigenvalue: the most that a usable solver's noise moves it
_SMOOTH = 10  # times its second difference: a value this large is no noise


@dataclass(frozen=True)
class Intercept:
    z: complex
    omega: complex
    error: float
    """Along the line."""
    vertical: bool
    """Whether the line is a column."""
    rising: bool
    """Whether the side of the larger place is the unstable one."""
    modes: tuple[int, ...] = ()
    """The chart's number of the mode, and then of those that are neutral with it."""
    point: Point = (0, 0)
    """The row and the column at which they have these numbers: next to it, on the unstable side."""
    hidden: bool = False
    """Whether another mode is unstable here, so that this is not on a boundary."""
    copies: int = 1
    """How many modes pass through zero here together: two for a conjugate pair."""

    @property
    def along(self) -> float:
        return self.z.imag if self.vertical else self.z.real

    @property
    def across(self) -> float:
        """The place of the line."""
        return self.z.real if self.vertical else self.z.imag

    @property
    def heading(self) -> complex:
        """The way across the line that has the unstable side on its left."""
        return (1 if self.vertical else -1j) * (1 if self.rising else -1)


def commonest_mode(found: Sequence[Intercept]) -> int:
    return int(np.bincount([one.modes[0] for one in found]).argmax())


def _on_line(event: EventFunction, column: float | None) -> EventFunction:
    """The event as a function of the place along a row, or else along this column."""
    function = event.function
    if function is None or column is None:
        return event
    return replace(event, function=lambda _, omega: function(column, omega))


def intercepts(
    plane: Plane, event: EventFunction, index: int, vertical: bool, solve: bool = False
) -> list[Intercept]:
    """Those of the followed modes on one row or column, in order."""
    part: Any = np.s_[:, index] if vertical else index
    across = float((plane.x if vertical else plane.y).places[index])
    line, event = plane.line(index, vertical), _on_line(event, across if vertical else None)
    width = line.surface.values.shape[-1]
    # The chart's numbers change where the line crosses a cut, and the line's own do not.
    numbers = follow(invert(plane.sorting.slots[part], width), line.slots[0])
    followed = ((numbers >= 0) & _comes_near(line, event)).any(axis=0)
    if not followed.any():
        return []
    line = replace(line, slots=line.slots[..., followed], flags=line.flags[..., followed])
    function = event.function
    if function is None and plane.may_grow and not event(0, line.values).any():
        function = event  # or these would be taken for levels, which never leave the axis
    found = thresholds(line, function, solve=solve)
    if not found:
        return []
    judge = _Line(line, numbers[:, followed], event, found)
    groups: list[list[Threshold]] = []
    for one in filter(judge.is_followed, found):
        group = next((group for group in groups if _coincide(group[0], one)), None)
        if group is None:
            groups.append([one])
        else:
            group.append(one)
    return [judge.intercept(group, index, across, vertical) for group in groups]


def _comes_near(line: Sorting, event: EventFunction) -> Mask | bool:
    """Where a mode could grow within a step. Most of a discretised operator's never do."""
    if event.function is not None:
        return True
    moves = np.pad(np.abs(np.diff(line.values, axis=0)), ((1, 1), (0, 0)), constant_values=np.nan)
    reach = _REACH * np.fmax(moves[1:], moves[:-1]) * np.abs(event.gradient(0, line.values, 0))
    return np.asarray(~(event(0, line.values) + reach < 0))


def _coincide(one: Threshold, other: Threshold) -> bool:
    apart = abs(one.alpha - other.alpha)
    return one.rising == other.rising and apart <= _SAME + min(one.error, other.error)


class _Line:
    """What the points of a line say about the thresholds between them."""

    def __init__(
        self,
        line: Sorting,
        numbers: Index,
        event: EventFunction,
        found: list[Threshold],
    ) -> None:
        self.line = line
        self.places: Real = line.alpha
        self.numbers, self.growth, self.found = numbers, event.growth, found
        self.unstable = (_is_positive(line, event) & (numbers >= 0)).sum(axis=1)
        """How many modes are, at each point."""

    def _step(self, one: Threshold) -> int:
        return int(np.clip(self.places.searchsorted(one.alpha.real), 1, len(self.places) - 1)) - 1

    def _number(self, mode: int, step: int, rising: bool) -> int:
        """In the chart, at the unstable end of the step if it is followed there; else -1."""
        ends = self.numbers[step : step + 2, mode][:: -1 if rising else 1]
        return int(ends[(ends >= 0).argmax()])

    def is_followed(self, one: Threshold) -> bool:
        return self._number(one.mode, self._step(one), one.rising) >= 0

    def intercept(
        self, group: list[Threshold], index: int, across: float, vertical: bool
    ) -> Intercept:
        """One for thresholds that coincide, in the name of that with the highest frequency."""
        group = sorted(group, key=lambda one: -float(frequency(one.omega, self.growth)))
        first, step = group[0], self._step(group[0])
        # Where modes meet to part in growth, it is chance which of them grows.
        met = sorted(self._number(m, step, first.rising) for m in self._partners(first, step))
        numbers = dict.fromkeys(met + [self._number(m.mode, step, first.rising) for m in group])
        along = first.alpha.real
        return Intercept(
            complex(across, along) if vertical else complex(along, across),
            first.omega,
            first.error,
            vertical,
            first.rising,
            tuple(number for number in numbers if number >= 0),
            (step + first.rising, index) if vertical else (index, step + first.rising),
            self._is_hidden(group, step),
            len(group),
        )

    def _partners(self, one: Threshold, step: int) -> list[int]:
        """The mode, and those that meet it at its threshold."""
        ends = self.line.values[step : step + 2]
        motion, ways = abs(np.diff(ends[:, one.mode])[0]), np.abs(ends - one.omega).max(axis=0)
        if (ways <= _REACH * ways[one.mode]).sum() < 2:
            return [one.mode]
        values, errors = self.line.atlas.evaluate(np.array([one.alpha]))
        # Beside a branch point, modes part as the root of the way from it.
        reach = motion * (_SAME + one.error) ** 0.5 + errors[0, one.mode]
        return [one.mode, *np.flatnonzero(np.abs(values[0] - one.omega) <= 2 * reach)]

    def _is_hidden(self, group: list[Threshold], step: int) -> bool:
        """Count the unstable modes on its stable side, from both ends of the step.

        A mode that is neutral at one end is missed from there, so the larger count holds.
        """
        counts = [int(count) for count in self.unstable[step : step + 2]]
        for other in self.found:
            if self._step(other) == step and self.is_followed(other):
                mine = any(other is one for one in group)
                later = group[0].rising if mine else other.alpha.real > group[0].alpha.real
                counts[later] += 1 if other.rising != later else -1
        return max(counts) > 0


def _is_positive(line: Sorting, event: EventFunction) -> Mask:
    """Where the event function is positive, and not by the noise on a neutral mode."""
    places, values, scales = line.alpha[:, None], line.values, line.surface.scales
    g = event(places, values)
    slope = np.abs(event.gradient(places, values, _NOISE * scales.size))
    bend = np.pad(np.abs(np.diff(g, 2, axis=0)), ((1, 1), (0, 0)), mode="edge")
    large = g > _NOISE * slope * np.maximum(np.abs(values), scales.least)
    return np.asarray(large | (g > _SMOOTH * bend + slope * scales.tiny))
