"""The columns of a table as real or complex fields, and what can be seen in each by itself."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._types import Array, Complex, Mask, Real
from .. import labels, names
from ..numbers import DAMAGED, shown
from ..questions import Answer, UnclearError, answer, compact
from ..request import Key
from .table import UNCALCULATED, Table

_COUNTERS = re.compile(
    r"|unnamed0|index|idx|id|no|nr|num(?:ber)?|[ijkmn]|point|step|row|col(?:umn)?"
    r"|(?:mode|branch|band|root)(?:index|number|no|id)?|(?:sol|eig)[a-z]*(?:index|num|number)"
)
_EVEN = 1e-2  # of a step, by which rounding in a file may change it
_STRAIGHT = 1e-3  # a smooth curve bends by more unless it has some thousand points


class Field(NamedTuple):
    """One column, or the two that hold the parts of a complex number."""

    name: str
    columns: tuple[int, ...]


class Values(NamedTuple):
    """What a layout makes of the columns beside alpha."""

    numbers: Complex
    """``(rows, eigenvalues in each)``."""
    columns: list[int]
    """Those that they come from."""
    titles: list[str]
    how: str = ""
    """For the account."""
    label: str | None = None
    """Of the eigenvalues, where the layout knows better than the titles."""
    growth: str | None = None
    doubt: UnclearError | None = None


class Columns:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.names = table.header or [""] * table.numbers.shape[1]
        """What decides the part that a column plays."""
        captions = table.captions.columns
        self.titles = [captions[k] if k < len(captions) else n for k, n in enumerate(self.names)]
        """What the user calls it: its name, or a caption where there is no header."""

    def with_numbers(self) -> list[int]:
        """All columns but spacers, notes, and the flags in our own output."""
        return list(self._with_numbers)

    @cached_property
    def _with_numbers(self) -> list[int]:
        table = self.table
        is_empty = np.asarray(table.blank.all(axis=0))
        plain = set(map(names.family, self.names))
        flags = ("uncertain", "order", "residue", "name") if "uncertain" in plain else ()
        families = {
            names.family(n) for n, e in zip(self.names, is_empty, strict=True) if n and not e
        }
        paired = {k for pair in names.complex_pairs(self.names) for k in pair[:2]}

        def is_wanted(k: int) -> bool:
            if not is_empty[k]:
                return names.family(self.names[k]) not in flags
            is_damaged = k in table.text and DAMAGED.match(table.text[k][1])
            return bool(is_damaged) or k in paired or names.family(self.names[k]) in families

        return [k for k in range(len(self.names)) if is_wanted(k)]

    def fields(self, columns: list[int], paired: bool = True) -> list[Field]:
        found = {k: Field(self.names[k], (k,)) for k in columns}
        real = [k for k in columns if not self.table.is_complex[k]] if paired else []
        for first, second, stem in names.complex_pairs([self.names[k] for k in real]):
            found[real[first]] = Field(stem, (real[first], real[second]))
            del found[real[second]]
        return list(found.values())

    def find(self, keys: Sequence[Key], fields: list[Field]) -> list[int]:
        """The columns that the user names.

        A name may lack its unit. A pair goes by its stem too, "omega" for omega_re and omega_im,
        and so does a numbered family: "band" for all of band 1, band 2 and so on.
        """
        singles = [Field(title or self.names[k], (k,)) for k, title in enumerate(self.titles)]
        named = list({*singles, *(field for field in fields if len(field.columns) == 2)})
        found: list[int] = []
        for key in keys:
            if isinstance(key, str):
                matches = self._called(key, named) or self._family(key, fields)
            else:
                matches = [singles[key]] if -len(singles) <= key < len(singles) else []
            if len(matches) != 1:
                known = f"0 to {len(singles) - 1}"
                known += f": {self.listed(singles)}" if any(self.titles) else ""
                count = "more than one" if matches else "no"
                raise InputError(f"{self.table.name} has {count} column {key!r}. It has {known}.")
            found += matches[0].columns
        return found

    def _called(self, key: str, fields: list[Field]) -> list[Field]:
        spellings: tuple[Callable[[str], str], ...] = (
            lambda name: name.strip().casefold(),
            lambda name: "".join(name.casefold().split()),
            lambda name: labels.split_unit(name)[0].casefold(),
        )
        for spell, wanted in zip(spellings, [*spellings[:2], spellings[0]], strict=True):
            if matches := [field for field in fields if spell(field.name) == wanted(key)]:
                return matches
        return []

    def _family(self, key: str, fields: list[Field]) -> list[Field]:
        members = [f for f in fields if names.family(self.title(f)) == names.plain(key) != ""]
        if not all(names.is_numbered(self.title(field)) for field in members):
            return []
        return [Field(key, tuple(k for f in members for k in f.columns))] if members else []

    def title(self, field: Field) -> str:
        first, *second = (self.titles[k] for k in field.columns)
        return labels.common(first, second[0]) if len(second) == 1 else first

    def alpha(self, field: Field) -> Array:
        alpha = self.numbers(field)
        blank = self.table.blank[:, list(field.columns)].all(axis=1)
        if (bad := blank | np.isinf(alpha)).any():
            raise self.table.error(
                int(bad.argmax()),
                f"{self.listed([field])} is empty or infinite, and it places the point. "
                "Fill it in, or write NaN for a break in a path.",
            )
        is_break = np.isnan(alpha)
        return alpha if alpha.imag[~is_break].any() else np.where(is_break, np.nan, alpha.real)

    def numbers(self, field: Field) -> Complex:
        table = self.table
        for column in field.columns:
            if column in table.text:
                line, cell = table.text[column]
                if cell == UNCALCULATED:
                    raise table.error_at(
                        line,
                        "a formula has no stored result. Open the workbook in a spreadsheet "
                        "program, have it recalculate everything, and save it again.",
                    )
                cure = "Correct it, or write NaN where there is no eigenvalue"
                if set(cell) == {"*"}:
                    cure = "Fortran writes stars when the format is too narrow: widen it"
                place = self.listed([Field("", (column,))])
                raise table.error_at(line, f"{shown(cell)} in {place} is not a number. {cure}.")
        found = table.numbers[:, field.columns[0]].copy()
        if len(field.columns) == 2:
            blank = table.blank[:, list(field.columns)]
            found.imag = table.numbers[:, field.columns[1]].real
            is_number = ~np.isnan(table.numbers[:, list(field.columns)])
            if (half := blank.any(axis=1) & is_number.any(axis=1)).any():
                raise table.error(
                    int(half.argmax()),
                    f"of {self.listed([field])}, one part is empty. Fill it in, or empty both.",
                )
        return found

    def is_real(self, field: Field) -> bool:
        return len(field.columns) == 1 and not self.table.is_complex[field.columns[0]]

    def is_counter(self, field: Field, once: bool = False) -> bool:
        """Whether a field counts up from 0 or 1; ``once``: with a number for each row."""
        column = self.table.numbers[:, field.columns[0]].real
        distinct = np.unique(column)
        steps = distinct[0] in (0, 1) and len(distinct) > 1 and (np.diff(distinct) == 1).all()
        return bool(self.is_real(field) and steps and (not once or len(distinct) == len(column)))

    def is_named_counter(self, field: Field) -> bool:
        name = names.plain(field.name)
        if not self.table.header or not self.is_real(field) or not _COUNTERS.fullmatch(name):
            return False
        column = self.table.numbers[:, field.columns[0]].real
        # One letter is as likely to be a wavenumber or a speed.
        return self.is_counter(field) if len(name) == 1 else bool((column == column.round()).all())

    def without_counters(self, fields: list[Field], long: bool) -> list[Field]:
        fields = [field for field in fields if not self.is_named_counter(field)]
        if long and len(fields) > 1 and not self.table.header and self.is_counter(fields[0]):
            return fields[1:]
        return fields

    def real(self, fields: Sequence[Field]) -> Real:
        """``(rows, fields)``: the real part of each, unchecked."""
        return self.table.numbers[:, [field.columns[0] for field in fields]].real

    def is_regular(self, field: Field) -> bool:
        """Whether the values are spaced as a parameter is: evenly, or by a constant factor."""
        parts = self.table.numbers[:, list(field.columns)]
        return any(is_evenly_spaced(part) for part in (*parts.real.T, *parts.imag.T))

    def listed(self, fields: list[Field]) -> str:
        columns = [k for field in fields for k in field.columns]
        return self._each(columns[:8]) + (" …" if len(columns) > 8 else "")

    def spanned(self, columns: Iterable[int]) -> str:
        """Like `listed`, but short: for the account."""
        found = sorted(columns)
        if len(found) < 3 or (len(found) < 5 and all(map(self._is_named, found))):
            return self._each(found)
        if len(found) < 6 and found[-1] - found[0] >= len(found):
            return self._each(found)
        first, last = self._shown(found[0]), self._shown(found[-1])
        if found[-1] - found[0] >= len(found):
            return f"{len(found)} columns from {first} to {last}"
        return (
            f"{first} to {last}"
            if self._is_named(found[0])
            else f"columns {found[0]} to {found[-1]}"
        )

    def choice(self, fields: list[Field], condition: str = "", **more: bool) -> Answer:
        """The answer that chooses these fields."""
        found = [k for field in fields for k in field.columns]
        titles = [self.titles[k] for k in found]
        is_simple = all(re.fullmatch(r"[\w .()\[\]/%^-]{1,40}", title) for title in titles)
        if len(found) <= 4 and is_simple and all(map(self._is_named, found)):
            return answer(condition, values=titles[0] if len(found) == 1 else titles, **more)
        return answer(condition, values=compact(found), **more)

    def _is_named(self, column: int) -> bool:
        title = self.titles[column]
        return bool(title) and not title.isdecimal() and self.titles.count(title) == 1

    def _each(self, columns: list[int]) -> str:
        if len(columns) > 1 and not any(map(self._is_named, columns)):
            return f"columns {', '.join(map(str, columns))}"
        return ", ".join(map(self._shown, columns))

    def _shown(self, column: int) -> str:
        return shown(self.titles[column]) if self._is_named(column) else f"column {column}"


def counts(numbers: Array) -> bool:
    """Whether these are integers that go up one by one from 0 or 1."""
    is_first = numbers.dtype.kind in "iu" and numbers[0] in (0, 1)
    return is_first and bool((np.diff(numbers) == 1).all())


def bends(numbers: Array, over: Array | None = None) -> Real:
    """The change of slope down the rows, as a share of both slopes: 0 if straight, 1 at a turn."""
    steps = np.diff(numbers, axis=0)
    steps = steps if over is None else steps / np.diff(over)[:, None]
    size = np.abs(steps[1:]) + np.abs(steps[:-1])
    found: Real = np.abs(np.diff(steps, axis=0)) / np.where(size > 0, size, 1)
    return found


def is_stepped(numbers: Array) -> bool:
    """Whether most steps repeat the one before, as along the segments of a band path."""
    return len(numbers) > 3 and bool(np.median(bends(numbers)) < _STRAIGHT)


def are_in_order(numbers: Real) -> Mask:
    """Which rows only rise or only fall."""
    steps = np.diff(numbers)
    return np.asarray(~(steps < 0).any(axis=-1) | ~(steps > 0).any(axis=-1))


def is_evenly_spaced(numbers: Array) -> bool:
    """Whether the distinct values have one step or one ratio, to within rounding in a file."""
    distinct = np.unique(numbers[np.isfinite(numbers)])
    if len(distinct) < 3:
        return False
    scales = [distinct, np.log(distinct)] if distinct[0] > 0 else [distinct]
    return any(np.ptp(steps) < _EVEN * steps.mean() for steps in map(np.diff, scales))
