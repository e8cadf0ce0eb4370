"""The one check of a reading: do the numbers bear out what was guessed?

It asks whether the rows are all of one table, whether alpha runs as a parameter does, whether the
values can be modes, and whether anything was left out that has no name. What the user has stated
is not questioned. A table may be meant as it stands, so that an objection is seldom an error.
"""

import numpy as np

from ..._types import Array
from .. import names
from ..labels import split_unit
from ..questions import Answer, Objection, Points, answer
from ..request import Request
from . import curves, points
from .fields import Field, are_in_order, bends, is_evenly_spaced, is_stepped
from .kinds import COUNTER, FEWEST, PARAMETER, Kinds
from .table import Table

_SMOOTH = 0.15  # by `bends`, for a mode from point to point: a slope changes by a third
_ROUGHER = 3  # times, for the values at one point
_FULLER = 3  # times the usual count of values. Where two segments join, a point has twice that.
_SYMBOL = 3  # letters at most, as in "Re" and "gap"
_SHORT = 3  # significant digits of a parameter that someone typed
_STATE_IT = "If the table is meant as it stands, name the columns of alpha and of the values."


class Check(Kinds):
    def __init__(self, table: Table, request: Request) -> None:
        super().__init__(table)
        self.request = request

    def of_columns(self, alpha: list[int], values: list[int]) -> Objection | None:
        """``alpha`` and ``values``: the columns that were taken, or would be."""
        says = self.request.says
        found = None if says("lines") or not alpha else self._stray_rows(alpha[0], values)
        if says("values") or self.table.heading:
            return found
        is_guessed = len(alpha) == 1 and not says("alpha")
        return (
            found
            or (self._transposed() if is_guessed else None)
            or self._no_modes(values)
            or self._curves(values)
            or (self._no_parameter(alpha[0], values) if is_guessed else None)
        )

    def of_result(self, alpha: list[int], skipped: list[int], values: Array) -> Objection | None:
        """``values``: as they are gathered, with NaN to fill them up."""
        counts = np.count_nonzero(~np.isnan(values), axis=-1)
        is_repeated = counts.size < len(self.table.lines) and len(alpha) == 1
        usual = int(np.median(counts))
        if is_repeated and counts.max() > _FULLER * max(usual, 1) and self._stands_still(alpha[0]):
            cause = f"it gives {counts.max():,} values at one point, and {usual:,} at most others"
            if not self.request.says("alpha"):
                raise self._object(cause)  # so many modes would take long to sort
        counters = [k for k in alpha if self.found.get(k) == COUNTER]
        is_counted = len(counters) == 2 or any(self.table.numbers[0, counters] == 1)
        if values.ndim == 3 and is_counted and not self.request.says("alpha"):
            return self._object(f"it reads as a grid, but {self.spanned(counters)} may only count")
        dropped = [k for k in skipped if k not in self.found and not self._has_a_name(k)]
        if dropped and self.request.values is None:
            cause = f"{self.spanned(dropped)} is left out, though no name says what it holds"
            return self._object(cause, answer(header=False))
        return None

    def _object(self, cause: str, *answers: Answer) -> Objection:
        error = self.table.error(0, f"{cause}.")
        return Objection(str(error), *answers, more=_STATE_IT)

    def _stands_still(self, column: int) -> bool:
        """Whether most rows repeat alpha only here and there, unlike those of a long table."""
        stays = np.diff(self.table.numbers[:, column]) == 0
        return bool(np.count_nonzero(~stays[1:] & ~stays[:-1]) > np.count_nonzero(~stays) / 2)

    def _has_a_name(self, column: int) -> bool:
        """A word in a header that was split at single spaces may be half of another name."""
        title, field = self.titles[column], Field(self.titles[column], (column,))
        known = names.is_quantity, names.is_property, names.is_bookkeeping, names.is_parameter
        is_known = any(is_kind(title) for is_kind in (*known, names.is_damping, names.is_numbered))
        is_sure = self.table.captions.are_apart or any(map(names.is_numbered, self.titles))
        return bool(title and (is_known or is_sure)) or self.is_counter(field)

    def _stray_rows(self, alpha: int, values: list[int]) -> Objection | None:
        """Counts or ticks at either end: unlike the rows between, and off the course of alpha."""
        table = self.table
        widths = np.count_nonzero(~table.blank, axis=1)
        is_whole = ((table.numbers == table.numbers.round()) | table.blank).all(axis=1)
        usual = np.flatnonzero((widths == np.bincount(widths).argmax()) & ~is_whole)
        if len(usual) < max(FEWEST, len(widths) / 2) or table.unit == "column":
            return None
        at, (first, last) = table.numbers[:, alpha].real, usual[[0, -1]]
        if table.is_complex[alpha] or points.is_jumbled(at[usual]):
            return None
        for step, end in ((-1, first), (1, last)):  # a row of the table may be whole by chance
            if 0 <= end + step < len(at) and widths[end + step] == widths[end]:
                wider = min(first, end + step), max(last, end + step)
                is_on_course = _turns(at, *wider) == _turns(at, first, last)
                first, last = wider if is_on_course else (first, last)
        is_empty = np.asarray(table.blank[:, values].all(axis=1)) & is_whole
        turns = _turns(at, first, last)
        is_above = _turns(at, 0, last) > turns or is_empty[:first].any()
        is_below = _turns(at, first, len(at)) > turns or is_empty[last + 1 :].any()
        if not (is_above or is_below):
            return None
        lines = table.lines[[first if is_above else 0, last if is_below else -1]].tolist()
        cause = f"this {table.unit} is unlike the rows of the table, and may not be one of them."
        error = table.error(0 if is_above else last + 1, cause)
        more = "If it is one, state the first line and the last."
        return Objection(str(error), answer(lines=tuple(lines)), more=more)

    def _no_modes(self, values: list[int]) -> Objection | None:
        odd = {k: self.found[k] for k in values if k in self.found}
        if self.request.says("alpha") or self.request.says("pairs"):
            odd = {k: kind for k, kind in odd.items() if kind != PARAMETER}
        if not odd or (self.table.is_typed and self.table.label):
            return None
        of = {kind: [k for k in self.found if self.found[k] == kind] for kind in odd.values()}
        causes = (
            f"{self.spanned(columns)} seem{'s' * (len(columns) == 1)} to be {kind}"
            for kind, columns in of.items()
        )
        return self._object(f"not every column holds eigenvalues: {'; '.join(causes)}")

    def _curves(self, values: list[int]) -> Objection | None:
        fields = self.fields(self.with_numbers())
        is_free = not self.request.says("pairs") and self.request.points is None
        is_free = is_free and self.table.record[0] == 1
        if not is_free or self._is_titled(0) or len(values) < len(fields) - 1:
            return None
        if not curves.may_be_curves(self, fields):
            return None
        cause = "the columns may be pairs of x and y, one for each curve"
        return self._object(cause, *curves.answers(self.real(fields[::2]), *fields[:2]))

    def _is_titled(self, first: int) -> bool:
        return any(title and not title.isdecimal() for title in self.titles[first:])

    def _transposed(self) -> Objection | None:
        """The first row is spaced as a parameter is, or the rows are smoother than the columns."""
        table, fields = self.table, self.fields(self.with_numbers())
        is_named = not all(map(str.isdecimal, (table.header or [])[1:]))
        if self.request.axes or is_named or table.record[0] > 1 or len(fields) < 4:
            return None
        numbers = table.numbers[:, [field.columns[0] for field in fields]]
        top, first, is_wide = numbers[0], numbers[:, 0], len(fields) > len(numbers)
        is_placed = _is_spaced(first) or (_is_typed(first) and not is_wide)
        is_far_wider = len(fields) > 2 * len(numbers)  # the first column may be even by chance
        if len(numbers) < 2 or (is_placed and not is_far_wider and not self.is_counter(fields[0])):
            return None
        may_be_axis = not (is_placed or top.imag.any()) and are_in_order(top.real)
        is_even = may_be_axis and is_evenly_spaced(top.real) and numbers.size > 8
        is_spaced = is_stepped(top[:4]) or (_is_typed(top) and not _is_typed(numbers[1]))
        is_axis = may_be_axis and (is_spaced or first.imag.any()) and len(fields) >= FEWEST
        tried = [numbers] if may_be_axis or is_far_wider or (is_wide and not is_placed) else []
        tried += [numbers[:, 1:]] * (is_wide and len(numbers) > 2 and self.is_counter(fields[0]))
        if not (is_even or is_axis or (not self._is_titled(1) and any(map(_runs_across, tried)))):
            return None
        cause = "each row seems to hold a mode, and each column a point"
        objection = self._object(cause, answer(axes="mode,point"))
        if is_even and is_wide and len(fields) >= FEWEST and not self.is_regular(fields[0]):
            raise objection
        return objection

    def _no_parameter(self, alpha: int, values: list[int]) -> Objection | None:
        """Alpha has neither the name, the steps nor the few digits of a parameter."""
        table, at = self.table, self.table.numbers[:, alpha]
        words = [*self.titles, *(cell for _, cell in table.text.values())]
        if any(map(names.is_parameter, words)) or table.record[1] or len(at) < FEWEST:
            return None
        if not (values and np.isfinite(at).all()) or _is_spaced(at) or _is_typed(at):
            return None
        cause = f"{self.spanned([alpha])} is spaced as a mode is, and may not be alpha"
        last = table.numbers[:, values[-1]]
        is_last = not (table.header or last.imag.any()) and is_evenly_spaced(last.real)
        if is_last and are_in_order(last.real):
            return self._object(cause, answer("If the last column is", alpha=values[-1]))
        first, *rest = (self.titles[k] for k in (alpha, *values))
        is_apart = split_unit(first)[1] != split_unit(rest[0])[1] or 0 < len(first) <= _SYMBOL
        is_apart = is_apart or names.is_frequency(first) or any(map(names.is_numbered, rest))
        numbers = table.numbers[:, [alpha, *values]].real
        is_alike = len(values) > 1 and len(set(table.is_complex[[alpha, *values]])) == 1
        is_near = np.median(np.abs(numbers[:, 1] - at)) <= _ROUGHER * np.ptp(numbers[:, 1:])
        if is_apart or not (is_alike and is_near and are_in_order(numbers).all()):
            return None
        return self._object(cause, answer("If the file holds none", alpha=Points(len(at))))


def _turns(at: Array, first: int, last: int) -> int:
    at = at[first : last + 1]
    steps = np.diff(at[np.isfinite(at)])
    return int(np.count_nonzero(np.diff(np.sign(steps[steps != 0]))))


def _is_spaced(at: Array) -> bool:
    if at.imag.any():
        return is_stepped(at) or points.lattice(at) is not None or points.is_long(at)
    return is_stepped(at) or is_evenly_spaced(at.real) or points.is_long(at)


def _is_typed(numbers: Array) -> bool:
    return all(x == float(f"{x:.{_SHORT}g}") for x in numbers.real.tolist())


def _runs_across(numbers: Array) -> bool:
    """Whether the rows are smooth from their first cell on, and the columns are not."""
    down, across = (np.abs(np.diff(numbers, axis=k)) for k in (0, 1))
    is_joined = (across[:, 0] <= _ROUGHER * across[:, 1:3].max(axis=1)).all()
    if is_joined and np.median(down) > _ROUGHER * np.median(across):
        return True
    bent = _roughness(numbers.T)
    return bent < _SMOOTH and len(down) > 1 and _roughness(numbers) > max(_SMOOTH, _ROUGHER * bent)


def _roughness(numbers: Array) -> float:
    """How the columns bend, at the top or throughout: over the row, or over the first column."""
    tried = bends(numbers), bends(numbers[:, 1:], over=numbers[:, 0])
    medians = [[np.median(bent[0]), np.median(bent)] for bent in tried]
    return float(np.nan_to_num(medians, nan=1).max(axis=1).min())
