"""Which columns of a table are alpha, and which are eigenvalues."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from .._errors import InputError
from .._limits import Limits
from .._types import Array, Complex
from . import names, points
from .fields import Columns, Field, Key, is_evenly_spaced
from .table import Table

_HINT = "alpha= and values= choose the columns, by name or by number from 0"


def interpret(
    table: Table,
    alpha: Sequence[Key] | None,
    values: Sequence[Key] | None,
    pairs: bool | None,
    limits: Limits,
) -> tuple[Complex, Array]:
    """``(values, alpha)`` from a table. ``alpha`` and ``values`` name columns, if given."""
    columns = _Roles(table)
    fields = columns.fields(columns.with_numbers())
    places = columns.places(fields)
    chosen = None if values is None else columns.find(values, fields)
    if alpha is None:
        taken = set(chosen or ())
        free = [field for field in fields if taken.isdisjoint(field.columns)]
        parameter = columns.find_alpha(free, spare=chosen is None)
    else:
        parameter = Field("alpha", tuple(columns.find(alpha, fields)))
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


class _Roles(Columns):
    """The rules that give each field its part, and ask where they cannot."""

    def places(self, fields: list[Field]) -> points.Places | None:
        """The columns "row" and "column" say where each point lies in a grid of any shape."""
        named = {names.plain(field.name): field for field in fields}
        if "row" not in named or "column" not in named:
            return None
        row, column = (
            np.unique(self.alpha(named[name]), return_inverse=True)[1] for name in ("row", "column")
        )
        return row, column

    def find_alpha(self, fields: list[Field], spare: bool) -> Field:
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
            return Field("alpha", first.columns + fields[1].columns)
        follows_counter = counters and counters[0].columns < first.columns
        if follows_counter and not (self.is_regular(first) or points.is_long(self.alpha(first))):
            raise self.ask_alpha(counters[0], first)
        may_count_rows = len(fields) > 2 and not table.header and self.is_counter(first, once=True)
        if may_count_rows and self.is_regular(fields[1]):
            raise self.ask_alpha(first, fields[1])
        at = self.alpha(first)
        if not table.header and spare:
            self.refuse_other_readings(fields, at)
        is_numbered = names.family(first.name) or (first.name and len(first.columns) == 2)
        is_eigenvalue = bool(is_numbered) and first not in alone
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

    def refuse_other_readings(self, fields: list[Field], at: Array) -> None:
        """Without a header, the first column is alpha only if nothing speaks for another layout."""
        first, *rest = fields
        top = self.table.numbers[0, [field.columns[0] for field in fields]]
        is_axis = len(top) > max(4, len(at)) and not top.imag.any() and is_evenly_spaced(top.real)
        if is_axis and not self.is_regular(first):
            raise self.table.error(
                0,
                "alpha seems to run along this row. Transpose the table, so that each point has "
                "a row; or pass alpha=0 if alpha is the first column.",
            )
        if len(rest) < 2 or not (self.is_real(first) and self.is_real(rest[0])):
            return
        second = self.table.numbers[:, rest[0].columns[0]].real
        steps = np.diff(at)
        is_contour = (second == second[0]).all() or ((steps > 0).any() and (steps < 0).any())
        could_pair = len(rest) % 2 and all(map(self.is_real, rest)) and not points.is_long(at)
        is_odd_one = not any(map(self.is_real, rest[1:])) and not self.is_counter(rest[0])
        if is_odd_one or (could_pair and is_contour and len(at) > 2):
            raise self.ask_alpha(first, Field("alpha", first.columns + rest[0].columns))

    def span_grid(self, fields: list[Field], spare: bool) -> bool:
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

    def without_counters(self, fields: list[Field], long: bool) -> list[Field]:
        fields = [field for field in fields if not self.is_named_counter(field)]
        if long and len(fields) > 1 and not self.table.header and self.is_counter(fields[0]):
            return fields[1:]
        return fields

    def are_unnamed_pairs(self, fields: list[Field], long: bool) -> bool:
        """Whether real columns, which no name pairs up, are Re and Im in turn."""
        if not all(map(self.is_real, fields)) or len(fields) % 2:
            return False
        blank = self.table.blank[:, [field.columns[0] for field in fields]]
        if (blank[:, ::2] != blank[:, 1::2]).any():
            return False
        if long and len(fields) == 2 and not self.table.header:
            return True
        families = [names.family(field.name) for field in fields]
        titles = [field.name for field in fields]
        if all(titles) and not long and not names.repeat_a_number(titles):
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

    def join(self, fields: list[Field]) -> list[Field]:
        real = [field for field in fields if len(field.columns) == 1]
        if len(real) % 2 or not all(map(self.is_real, real)):
            raise self.table.error(
                0,
                f"pairs=True needs an even number of real columns, and not {self.listed(real)}. "
                f"{_HINT}.",
            )
        joined = [
            Field("", a.columns + b.columns) for a, b in zip(real[::2], real[1::2], strict=True)
        ]
        return [field for field in fields if len(field.columns) == 2] + joined

    def refuse_strangers(self, fields: list[Field], long: bool, pairs: bool | None) -> None:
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

    def ask_alpha(self, one: Field, other: Field) -> InputError:
        listed = " with ".join(self.listed([Field("", (k,))]) for k in other.columns)
        first, second = (f.columns[0] if len(f.columns) == 1 else f.columns for f in (one, other))
        return self.table.error(
            0,
            f"the parameter may be in {self.listed([one])}, or in {listed}. "
            f"Pass alpha={first} or alpha={second}.",
        )
