"""Which columns of a table are alpha, and which are eigenvalues."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._limits import Limits
from .._types import Array, Complex
from . import names, points
from .numbers import shown
from .table import Table

Key = str | int

_COUNTERS = re.compile(
    r"|unnamed0|index|idx|id|no|nr|num(?:ber)?|[ijkmn]|point|step|row|col(?:umn)?"
    r"|(?:mode|branch|band|root)(?:index|number|no|id)?"
)
_DAMAGED = re.compile(r"(?!\d+([-/:.])\d+\1\d|\d+:\d)[-+( ]*[\d.,*#]")  # and no date or time
_HINT = "alpha= and values= choose the columns, by name or by number from 0"


class _Field(NamedTuple):
    """One column, or the two that hold the parts of a complex number."""

    name: str
    columns: tuple[int, ...]


def interpret(
    table: Table,
    alpha: Sequence[Key] | None,
    values: Sequence[Key] | None,
    pairs: bool | None,
    limits: Limits,
) -> tuple[Complex, Array]:
    """``(values, alpha)`` from a table. ``alpha`` and ``values`` name columns, if given."""
    columns = _Columns(table)
    fields = columns.fields(columns.with_numbers())
    places = columns.places(fields)
    chosen = None if values is None else columns.find(values, fields)
    if alpha is None:
        free = [field for field in fields if not set(field.columns) & set(chosen or ())]
        parameter = columns.find_alpha(free, spare=chosen is None)
    else:
        parameter = _Field("alpha", tuple(columns.find(alpha, fields)))
        if len(parameter.columns) not in (1, 2):
            raise InputError("alpha= takes one column, or two for its real and imaginary parts.")
    at = columns.alpha(parameter)

    rest = [k for k in columns.with_numbers() if k not in parameter.columns]
    rest = rest if chosen is None else chosen
    fields = columns.fields(rest, paired=pairs is not False)
    long = points.is_long(at if places is None else places[1] + 1j * places[0])
    if chosen is None:
        fields = columns.without_counters(fields, long)
    if not fields:
        raise table.error(0, f"there is alpha, but no column of eigenvalues. {_HINT}.")
    if pairs or (pairs is None and columns.are_unnamed_pairs(fields, long)):
        fields = columns.join(fields)
    if chosen is None:
        columns.refuse_strangers(fields, long and pairs is None, pairs)
    found = np.stack([columns.numbers(field) for field in fields], axis=1)
    return points.arrange(table, at, found, places, long or len(fields) == 1, limits)


class _Columns:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.names = table.header or [""] * table.numbers.shape[1]

    def with_numbers(self) -> list[int]:
        """All columns but spacers, notes, and the flags in our own output."""
        table = self.table
        is_empty = np.asarray(table.blank.all(axis=0))
        plain = set(map(names.family, self.names))
        flags = ("uncertain", "order", "residue") if "uncertain" in plain else ()
        families = {
            names.family(n) for n, e in zip(self.names, is_empty, strict=True) if n and not e
        }
        paired = {k for pair in names.complex_pairs(self.names) for k in pair[:2]}

        def is_wanted(k: int) -> bool:
            if not is_empty[k]:
                return names.family(self.names[k]) not in flags
            is_damaged = k in table.text and _DAMAGED.match(table.text[k][1])
            return bool(is_damaged) or k in paired or names.family(self.names[k]) in families

        return [k for k in range(len(self.names)) if is_wanted(k)]

    def fields(self, columns: list[int], paired: bool = True) -> list[_Field]:
        found = {k: _Field(self.names[k], (k,)) for k in columns}
        real = [k for k in columns if not self.table.is_complex[k]] if paired else []
        for first, second, stem in names.complex_pairs([self.names[k] for k in real]):
            found[real[first]] = _Field(stem, (real[first], real[second]))
            del found[real[second]]
        return list(found.values())

    def find(self, keys: Sequence[Key], fields: list[_Field]) -> list[int]:
        """The columns that the user names. A pair goes by its stem too: omega for omega_re."""
        singles = [_Field(name, (k,)) for k, name in enumerate(self.names)]
        found: list[int] = []
        for key in keys:
            if isinstance(key, str):
                wanted = key.strip().casefold()
                matches = [f for f in {*singles, *fields} if f.name.casefold() == wanted]
            else:
                matches = [singles[key]] if -len(singles) <= key < len(singles) else []
            if len(matches) != 1:
                known = f"0 to {len(singles) - 1}"
                known += f": {self.listed(singles)}" if self.table.header else ""
                count = "more than one" if matches else "no"
                raise InputError(f"{self.table.name} has {count} column {key!r}. It has {known}.")
            found += matches[0].columns
        return found

    def places(self, fields: list[_Field]) -> points.Places | None:
        """The columns "row" and "column" say where each point lies in a grid of any shape."""
        named = {names.plain(field.name): field for field in fields}
        if "row" not in named or "column" not in named:
            return None
        row, column = (
            np.unique(self.alpha(named[name]), return_inverse=True)[1] for name in ("row", "column")
        )
        return row, column

    def find_alpha(self, fields: list[_Field], spare: bool) -> _Field:
        """``spare``: whether some of ``fields`` must be left for the eigenvalues."""
        table = self.table
        if not fields:
            raise table.error(0, f"no column is left for alpha. {_HINT}.")
        counters = [field for field in fields if self.is_named_counter(field)]
        fields = [field for field in fields if field not in counters]
        families = Counter(names.family(field.name) for field in fields)
        alone = [field for field in fields if families[names.family(field.name)] == 1]
        if table.header:
            if named := [field for field in alone if names.is_alpha(field.name)]:
                # In a spatial problem, alpha is the name of the eigenvalue.
                if self.is_regular(fields[0]) and not self.is_regular(named[0]):
                    raise self.ask_alpha(fields[0], named[0])
                return named[0]
            if counters and (not alone or len(fields) <= spare):
                return counters[0]
            if fields[0] not in alone and len(alone) == 1:
                return alone[0]
            if len(alone) == 2 and alone == fields[-2:] and fields[0] not in alone:
                fields = fields[-2:] + fields[:-2]
        first = fields[0]
        if self.span_grid(fields, spare):
            return _Field("alpha", first.columns + fields[1].columns)
        follows_counter = counters and counters[0].columns < first.columns
        if follows_counter and not (self.is_regular(first) or points.is_long(self.alpha(first))):
            raise self.ask_alpha(counters[0], first)
        may_count_rows = len(fields) > 2 and not table.header and self.is_counter(first, once=True)
        if may_count_rows and self.is_regular(fields[1]):
            raise self.ask_alpha(first, fields[1])
        at = self.alpha(first)
        is_eigenvalue = bool(names.family(first.name)) and first not in alone
        is_eigenvalue |= points.is_jumbled(at) and not (
            self.is_regular(first) or points.is_long(at)
        )
        if is_eigenvalue or (len(at) > 2 and len(np.unique(at)) == 1):
            raise table.error(
                0,
                f"the first column, {self.listed([first])}, does not look like a parameter. "
                f"Pass alpha={first.columns[0]} if it is one; {_HINT}.",
            )
        return first

    def span_grid(self, fields: list[_Field], spare: bool) -> bool:
        """Whether the first two fields are the axes of a grid."""
        if len(fields) < 2 + spare or not all(map(self.is_real, fields[:2])):
            return False
        rest = fields[2:]
        if not self.table.header and len(rest) == 1 and self.is_real(rest[0]):
            return False  # alpha, Re and Im: what is real all over a grid is not analytic
        x, y = (self.table.numbers[:, field.columns[0]].real for field in fields[:2])
        if not np.isfinite(x + y).all() or points.lattice(x + 1j * y) is None:
            return False
        is_one_value = len(rest) == 1 or (len(rest) == 2 and all(map(self.is_real, rest)))
        return not (is_one_value and self.is_counter(fields[1]) and not points.is_long(x + 1j * y))

    def without_counters(self, fields: list[_Field], long: bool) -> list[_Field]:
        fields = [field for field in fields if not self.is_named_counter(field)]
        if long and len(fields) > 1 and not self.table.header and self.is_counter(fields[0]):
            return fields[1:]
        return fields

    def are_unnamed_pairs(self, fields: list[_Field], long: bool) -> bool:
        """Whether real columns, which no name pairs up, are Re and Im in turn."""
        if not all(map(self.is_real, fields)) or len(fields) % 2:
            return False
        blank = self.table.blank[:, [field.columns[0] for field in fields]]
        if (blank[:, ::2] != blank[:, 1::2]).any():
            return False
        if long and len(fields) == 2 and not self.table.header:
            return True
        families = [names.family(field.name) for field in fields]
        if all(field.name for field in fields) and not long:
            is_one_family = len(set(families)) == 1 and families[0] not in ("column", "col", "var")
            is_one_family &= bool(families[0]) or not self.names[0].isdigit()
            if is_one_family or (len(set(families)) == len(fields) and self.has_alpha()):
                return False
        raise self.table.error(
            0,
            f"the {len(fields)} columns after alpha may be {len(fields)} real eigenvalues, or Re "
            f"and Im of {len(fields) // 2}. Pass pairs=False or pairs=True, or add a header such "
            "as alpha,omega1,omega2 or alpha,re1,im1.",
        )

    def has_alpha(self) -> bool:
        """Whether the header is surely one, and not a title with a word for each column."""
        return len(self.names) <= 3 or any(map(names.is_alpha, self.names))

    def join(self, fields: list[_Field]) -> list[_Field]:
        real = [field for field in fields if len(field.columns) == 1]
        if len(real) % 2 or not all(map(self.is_real, real)):
            raise self.table.error(
                0,
                f"pairs=True needs an even number of real columns, and not {self.listed(real)}. "
                f"{_HINT}.",
            )
        joined = [
            _Field("", a.columns + b.columns) for a, b in zip(real[::2], real[1::2], strict=True)
        ]
        return [field for field in fields if field not in real] + joined

    def refuse_strangers(self, fields: list[_Field], long: bool, pairs: bool | None) -> None:
        """A residual or a second parameter beside the eigenvalues must not become a mode."""
        real = [field for field in fields if self.is_real(field)]
        halves = [field for field in real if names.is_part(field.name) and pairs is None]
        if halves and len(real) < len(fields):
            raise self.table.error(
                0, f"{self.listed(halves)} lacks its other part, Re or Im. Add it; or {_HINT}."
            )
        families = Counter(names.family(field.name) for field in fields)
        usual, count = families.most_common(1)[0]
        odd = [field for field in real if names.family(field.name) != usual]
        if count == 1 or (not self.table.header and any(len(f.columns) == 2 for f in fields)):
            odd = real if len(real) < len(fields) else []
        if odd and pairs is not False:
            raise self.table.error(
                0,
                f"{self.listed(odd)} is unlike the other columns, and may not hold eigenvalues. "
                "Name those that do with values=, or remove the rest.",
            )
        if long and len(fields) > 1:
            raise self.table.error(
                0,
                "alpha repeats, as in a table with one eigenvalue in each row, but there are "
                f"{len(fields)} columns for it: {self.listed(fields)}. Choose with values=.",
            )

    def alpha(self, field: _Field) -> Array:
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

    def numbers(self, field: _Field) -> Complex:
        table = self.table
        for column in field.columns:
            if column in table.text:
                row, cell = table.text[column]
                cure = "Correct it, or write NaN where there is no eigenvalue"
                if set(cell) == {"*"}:
                    cure = "Fortran writes stars when the format is too narrow: widen it"
                place = self.listed([_Field(self.names[column], (column,))])
                raise table.error(row, f"{shown(cell)} in {place} is not a number. {cure}.")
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

    def is_real(self, field: _Field) -> bool:
        return len(field.columns) == 1 and not self.table.is_complex[field.columns[0]]

    def is_counter(self, field: _Field, once: bool = False) -> bool:
        """Whether a field counts up from 0 or 1; ``once``: with a number for each row."""
        column = self.table.numbers[:, field.columns[0]].real
        distinct = np.unique(column)
        counts = distinct[0] in (0, 1) and len(distinct) > 1 and (np.diff(distinct) == 1).all()
        return bool(self.is_real(field) and counts and (not once or len(distinct) == len(column)))

    def is_named_counter(self, field: _Field) -> bool:
        name = names.plain(field.name)
        if not self.table.header or not self.is_real(field) or not _COUNTERS.fullmatch(name):
            return False
        column = self.table.numbers[:, field.columns[0]].real
        # One letter is as likely to be a wavenumber or a speed.
        return self.is_counter(field) if len(name) == 1 else bool((column == column.round()).all())

    def is_regular(self, field: _Field) -> bool:
        """Whether the values are spaced as a parameter is: evenly, or by a constant factor."""
        parts = self.table.numbers[:, list(field.columns)]
        return any(is_evenly_spaced(part) for part in (*parts.real.T, *parts.imag.T))

    def ask_alpha(self, one: _Field, other: _Field) -> InputError:
        first, second = (f.columns[0] if len(f.columns) == 1 else f.columns for f in (one, other))
        return self.table.error(
            0,
            f"either {self.listed([one])} or {self.listed([other])} may be the parameter. "
            f"Pass alpha={first} or alpha={second}, and name the eigenvalues with values=.",
        )

    def listed(self, fields: list[_Field]) -> str:
        columns = [k for field in fields for k in field.columns]
        listed = [shown(self.names[k]) if self.names[k] else f"column {k}" for k in columns[:8]]
        return ", ".join(listed) + (" …" if len(columns) > 8 else "")


def is_evenly_spaced(numbers: Array) -> bool:
    """Whether the distinct values have one step or one ratio, to within rounding in a file."""
    distinct = np.unique(numbers[np.isfinite(numbers)])
    if len(distinct) < 3:
        return False
    scales = [distinct, np.log(distinct)] if distinct[0] > 0 else [distinct]
    return any(np.ptp(steps) < 0.01 * steps.mean() for steps in map(np.diff, scales))
