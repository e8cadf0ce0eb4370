"""What the numbers of a column show it to be, where that is no mode."""

from functools import cached_property

import numpy as np

from ..._types import Real
from .. import names
from ..questions import Options, compact
from . import points
from .fields import Columns, Field, are_in_order, bends, is_evenly_spaced, is_stepped
from .wavevector import WaveVector

FEWEST = 5
"""Rows, for the course of a column to be more than chance."""

COUNTER, PARAMETER = "a counter", "spaced as a parameter is, after a counter"
_VECTOR, _DISTANCE = "a wave vector", "the distance along a wave vector"
_OCCUPATION = "an occupation"
_ROUNDING = 2e-2  # of a step of a wave vector, in a file of four or five digits
_CORNER = 0.2  # by `bends`: a slope changes by half
_LEADING = 5  # columns that place a point: a wave vector, its distance or its weight


class Kinds(Columns):
    @cached_property
    def _real(self) -> dict[int, Real]:
        """The full real columns, unless a name says that they hold eigenvalues."""
        fields = self.fields(self.with_numbers()) if len(self.table.lines) >= FEWEST else []
        said = names.is_word_for_values, names.is_numbered, names.is_damping, names.is_growth
        fields = [f for f in fields if self.is_real(f) and not any(s(self.title(f)) for s in said)]
        found = {field.columns[0]: self.real([field])[:, 0] for field in fields}
        return {k: column for k, column in found.items() if np.isfinite(column).all()}

    @cached_property
    def found(self) -> dict[int, str]:
        """By column, in words that follow "seems to be"."""
        found = self._counters()
        free = [k for k in self.with_numbers() if k not in found]
        found |= next(filter(None, (self._recurring(free[k:]) for k in range(_LEADING + 1))), {})
        found |= self._wave_vector([k for k in self._real if k not in found])
        found |= self._single([k for k in self.with_numbers() if k not in found], found)
        head = range(self.table.record[1] if self.table.record[1] > 1 else 0)
        in_head = [k for k in self.with_numbers() if k in head]
        return dict.fromkeys(in_head, "part of the head of its record") | found

    def likely(self) -> Options | None:
        """The columns of alpha and of the values, once the others are set aside."""
        rest = [k for k in self.with_numbers() if k not in self.found]
        of = {
            kind: [k for k in self.found if self.found[k] == kind] for kind in self.found.values()
        }
        alpha = of.get(_DISTANCE) or of.get(PARAMETER)
        counters = of.get(COUNTER, [])[-1:]
        if not alpha and counters and points.is_shuffled(self._real[counters[0]]):
            alpha = counters  # only this puts the points in order
        if not alpha and _VECTOR in of:
            vector = WaveVector([Field("", (k,)) for k in of[_VECTOR]], [])
            component = vector.moving(self, prefer_first=False)
            alpha = list(component.columns) if component else of[_VECTOR]
        alpha = alpha or (counters if counters < rest[:1] else None) or rest[:1]
        values = [k for k in rest if k not in alpha]
        if not (self.found and values):
            return None
        return {"alpha": alpha[0] if len(alpha) == 1 else tuple(alpha), "values": compact(values)}

    def _single(self, rest: list[int], known: dict[int, str]) -> dict[int, str]:
        """Among the columns that are left: the first, and any that holds whole numbers."""
        found = {}
        if len(rest) > 1 and known and rest[0] in self._real and max(known) < rest[0]:
            first = self._real[rest[0]]
            is_spaced = [k in self._real and self._is_spaced(k, min(known)) for k in rest[:9]]
            if set(known.values()) == {COUNTER} and is_spaced[0] and not all(is_spaced):
                found[rest[0]] = PARAMETER
            elif not np.ptp(first) and np.isclose([first[0], first.sum()], [[1], [2]], 1e-2).any():
                found |= {rest[0]: "a weight"} if _VECTOR in known.values() else {}
        modes = rest if known else rest[1:]
        for k in () if self._are_whole(modes) or self._are_sorted(modes) else rest[1:]:
            column = self._real.get(k, np.array([0.5]))
            if _are_occupations(column) and not (
                column.min() or names.is_parameter(self.titles[k])
            ):
                found[k] = _OCCUPATION
            elif self._are_whole([k]) and points.is_jumbled(column):
                found[k] = "a count of something"
        return found

    def _are_whole(self, columns: list[int]) -> bool:
        numbers = self.table.numbers[:, columns]
        return bool(((numbers == numbers.round()) | np.isnan(numbers)).all())

    def _is_spaced(self, column: int, counter: int) -> bool:
        """Evenly; or as the distance along a band path, if the counter is no parameter from 0."""
        at = self._real[column]
        is_distance = self._real[counter][0] == 1 and at[0] == 0 and is_stepped(at)
        return is_evenly_spaced(at) or bool(is_distance and (np.diff(at) >= 0).mean() > 0.8)

    def _are_sorted(self, columns: list[int]) -> bool:
        """As a solver returns real eigenvalues. Flat and straight ones then raise no doubt."""
        return len(columns) > 2 and bool(are_in_order(self.table.numbers[:, columns].real).all())

    def _counters(self) -> dict[int, str]:
        every = self.with_numbers()
        found = [
            k
            for k in (() if self._are_whole(every[1:]) else self._real)
            if self.is_counter(field := Field(self.titles[k], (k,)))
            and (not field.name or self.is_named_counter(field) or self._real[k][0] == 1)
            and not names.is_parameter(field.name)
        ]
        return dict.fromkeys(found, COUNTER)

    def _wave_vector(self, free: list[int]) -> dict[int, str]:
        """Three columns of straight pieces, with some further sign that they are no modes.

        They stand first, after the distance along them, or last.
        """
        every = [k for k in self.with_numbers() if k >= min(free, default=0)]
        counters = [k for k in self.with_numbers() if k not in every]
        found: dict[int, str] = {}
        for start in sorted({0, 1, len(every) - 3}) if len(every) > 3 else ():
            three, after = every[start : start + 3], every[start + 3 :]
            if not set(three) <= set(free):
                continue
            k = np.column_stack([self._real[column] for column in three])
            zeros = np.count_nonzero(~k.any(axis=0))
            is_sorted = self._are_sorted(every[not counters :])
            is_straight = (np.median(bends(k), axis=0) < _ROUNDING).all()
            is_head = self.table.record[0] > 1 and not is_sorted and self._are_sorted(after)
            if zeros == 3 or not (is_straight or (is_head and zeros)):
                continue
            is_twin = (abs(k[:, 1:]) == abs(k[:, :1])).all(axis=0)
            is_exact = all(map(is_stepped, k.T))
            is_odd = zeros or (is_twin.all() if start else is_twin.any())
            is_odd = (is_odd or (is_exact and bends(k).max() > _CORNER)) and not is_sorted
            for beside in [*after[: len(after) > 1], *every[: start > 0]]:
                scale = _scale(self._real[beside], k) if beside in free else 0
                if scale and (is_odd or abs(scale - 1) < _ROUNDING**2):
                    return dict.fromkeys(three, _VECTOR) | {beside: _DISTANCE}
            is_long = 2 * len(np.unique(k, axis=0)) <= len(k) and len(after) > 2
            is_counted = is_exact and (self.table.numbers[0, counters] == 1).any()
            is_odd = is_odd or zeros == 2 or is_counted
            if is_odd and not (start or is_long) and self.table.numbers[:, after[0]].any():
                found = dict.fromkeys(three, _VECTOR)
        return found

    def _recurring(self, columns: list[int]) -> dict[int, str]:
        """What stands beside each mode: alpha again, an occupation, or the mode's number."""
        for stride, first in ((s, k) for s in (2, 3) for k in range(s) if not len(columns) % s):
            some = columns[first::stride]
            if len(some) < 2 or not self._real.keys() >= set(some) or self._are_sorted(columns):
                continue
            numbers = np.column_stack([self._real[k] for k in some])
            is_filled_up = (np.diff(numbers.mean(axis=0)) <= 0).all()
            if stride == 2 and is_filled_up and _are_occupations(numbers):
                return dict.fromkeys(some, _OCCUPATION)
            if self.table.record[0] > 1 and (numbers == np.arange(len(some)) + 1).all():
                beside = self._recurring([k for k in columns if k not in some])
                return dict.fromkeys(some, "the number of a mode") | beside
            if some[0] == self.with_numbers()[0] and (numbers == numbers[:, :1]).all():
                return dict.fromkeys(some[1:], "a copy of alpha")
        return {}


def _are_occupations(numbers: Real) -> bool:
    is_share = numbers.min() >= 0 and numbers.max() in (1, 2)
    return bool(is_share and np.isin(numbers, (0, 1, 2)).mean() > 0.5)


def _scale(along: Real, k: Real) -> float:
    """How much faster ``along`` grows than the path of ``k``, if it grows with that from 0."""
    steps, lengths = np.diff(along), np.linalg.norm(np.diff(k, axis=0), axis=1)
    is_distance = along[0] == 0 and is_stepped(along) and np.mean((steps > 0) & (lengths > 0)) > 0.8
    return float(np.median(steps[lengths > 0] / lengths[lengths > 0])) if is_distance else 0
