"""The plain layouts: each eigenvalue is one column, or two for Re and Im."""

from collections import Counter

import numpy as np

from .. import labels, names
from ..questions import UnclearError, answer
from ..request import Request
from .blocks import find_blocks
from .fields import Columns, Field, Values, are_in_order

_SPLIT = 0.2  # of the range of all bands, by which those of two spins differ at most


def read_values(columns: Columns, fields: list[Field], long: bool, request: Request) -> Values:
    """``long``: whether several rows belong to each point."""
    rules, pairs = _Rules(columns.table), request.pairs
    if request.values is None and not pairs:
        fields = rules.by_their_names(fields, long, pairs)
    how = ""
    if pairs or (pairs is None and rules.are_unnamed_pairs(fields, long, request)):
        fields, how = rules.join(fields), "as Re and Im in turn"
    if request.values is None:
        rules.refuse_strangers(fields, long and pairs is None, pairs)
        rules.warn_of_halves(fields if pairs is None else [])
    numbers = np.stack([columns.numbers(field) for field in fields], axis=1)
    used = [k for field in fields for k in field.columns]
    return Values(numbers, used, [columns.title(field) for field in fields], how, doubt=rules.doubt)


def _is_aside(title: str) -> bool:
    return names.is_bookkeeping(title) or names.is_property(title)


def _is_mode(title: str) -> bool:
    """Whether this is numbered as A0 and S0 are, and no word for another quantity."""
    kinds = _is_aside, names.is_parameter, names.is_damping, names.is_growth
    return names.is_numbered(title) and not any(is_kind(title) for is_kind in kinds)


class _Rules(Columns):
    """They ask where they cannot tell."""

    doubt: UnclearError | None = None

    def by_their_names(self, fields: list[Field], long: bool, pairs: bool | None) -> list[Field]:
        """Only the eigenvalues, if the names set them apart from columns of other things."""
        titles = {field: self.title(field) for field in fields}
        if long:
            found = [field for field in fields if names.is_eigen(titles[field])]
            if len({(titles[f], self.real([f]).tobytes()) for f in found}) == 1:
                found = found[:1]  # a column that is there twice
            is_clear = len(found) == 1 and not self.may_be_parts(fields)
        else:
            found = [field for field in fields if names.is_numbered(titles[field])]
            found = [field for field in found if not _is_aside(titles[field])]
            family = [titles[field] for field in found]
            is_clear = len(found) > 1 and names.is_one_family(family)
            is_clear = is_clear and names.is_quantity(family[0])
        others = [field for field in fields if field not in found]
        if pairs is False:  # which says that the columns are eigenvalues, unless that cannot be
            is_clear = is_clear and all(names.is_bookkeeping(titles[field]) for field in others)
        is_clear = is_clear and all(titles[f] and (long or self.is_real(f)) for f in others)
        return found if is_clear else fields

    def may_be_parts(self, fields: list[Field]) -> bool:
        """Whether a name such as "growth rate" speaks for one part of an eigenvalue."""
        titles = [self.title(field) for field in fields]
        is_one = any(names.is_growth(title) or names.is_part(title) for title in titles[1:])
        return all(map(self.is_real, fields)) and (is_one or names.is_growth(titles[0]))

    def are_unnamed_pairs(self, fields: list[Field], long: bool, request: Request) -> bool:
        """Whether real columns, which no name pairs up, are Re and Im in turn."""
        if not all(map(self.is_real, fields)) or len(fields) % 2 or self.table.is_typed:
            return False
        blank = self.table.blank[:, [field.columns[0] for field in fields]]
        if (blank[:, ::2] != blank[:, 1::2]).any():
            return False
        if long and len(fields) == 2 and self.are_parts_in_a_long_table(fields):
            return True
        is_said = request.says("alpha") and request.says("values")
        if long and self.are_other_quantities(fields):
            titles = [self.title(field) for field in fields]
            if not is_said or all(map(names.is_word_for_values, titles)):
                return False
        families = [names.family(field.name) for field in fields]
        titles = [field.name for field in fields]
        if all(titles) and not long and not names.repeat_a_number(titles):
            is_one_family = len(set(families)) == 1 and families[0] not in ("column", "col", "var")
            is_one_family &= bool(families[0]) or not all(map(str.isdigit, self.names))
            if is_one_family or (
                len(set(families)) == len(fields) and (is_said or self.has_alpha())
            ):
                return False
        # Solvers write real eigenvalues in order, and those who track them start in order.
        in_order = are_in_order(self.real(fields))
        if not long and self.are_captioned_as_modes(fields, bool(in_order.all())):
            return False
        is_real = bool(in_order[0] or in_order.mean() > 0.5)
        is_real |= len(set(families)) > 1 and names.is_one_family(titles[:2])  # TE0, TE1, TM0, TM1
        question = self.table.ask(
            f"the {len(fields)} columns of values may be {len(fields)} real eigenvalues, or Re "
            f"and Im of {len(fields) // 2}.",
            answer(pairs=not is_real),
            answer(pairs=is_real),
            more="If they are frequencies and dampings, state their convention with frequency= "
            "and damping=.",
        )
        if not is_said:
            raise question
        if len(fields) == 2 or not in_order.all():  # each column that the user names is a mode
            cause = f"{question} They are read as real."
            self.doubt = UnclearError(cause, *question.answers, more=question.more)
        return False

    def are_other_quantities(self, fields: list[Field]) -> bool:
        """Whether the names show one kind of eigenvalue beside other things, such as weights."""
        titles = [self.title(field) for field in fields]
        has_values = any(map(names.is_word_for_values, titles))
        has_values |= any(map(names.is_property, titles[1:]))
        return all(titles) and has_values and not self.may_be_parts(fields)

    def are_parts_in_a_long_table(self, fields: list[Field]) -> bool:
        """Two real columns are, unless names speak against it.

        Band codes write an orbital's weight, a number or the other spin beside each energy.
        """
        titles, header = [self.title(field) for field in fields], self.table.header
        if header and not self.table.captions.are_header:
            return False
        if names.is_property(titles[1]) or all(map(names.is_word_for_values, titles)):
            return False
        if (header and self.may_be_parts(fields)) or any(map(names.is_damping, titles)):
            return True  # a damping has a warning of its own
        energy, other = self.real(fields).T
        kinds = {
            "a weight": ((other >= 0) & (other <= 1)).all() and np.ptp(other) > 0,
            "a counter": (other == other.round()).all() and other.all(),
            "the other spin": np.abs(other - energy).max() < _SPLIT * np.ptp(energy),
        }
        is_block = find_blocks(self.table.numbers[:, fields[0].columns[0] - 1].real) is not None
        kind = next((kind for kind, fits in kinds.items() if fits and is_block), None)
        if header and kind:
            return False
        if header or kind:
            self.doubt = self.table.ask(
                f"{self.listed(fields)} are read as Re and Im.",
                self.choice(fields[:1], f"If the second is {kind or 'something else'}"),
                answer("If they are so", pairs=True),
            )
        return True

    def are_captioned_as_modes(self, fields: list[Field], in_order: bool) -> bool:
        """By one name for all, such as "Eigenvalues"; or by names of their own in one unit."""
        if self.table.captions.axes:
            return in_order
        titles = [self.title(field) for field in fields]
        stems, units = zip(*map(labels.split_unit, titles), strict=True)
        is_other = any(map(names.is_quantity, stems)) or any(map(names.is_part, stems))
        return (
            len(set(units)) == 1
            and bool(units[0])
            and len(set(stems)) == len(stems)
            and not is_other
        )

    def has_alpha(self) -> bool:
        """Whether the header is surely one, and not a title with a word for each column."""
        return len(self.names) <= 3 or any(map(names.is_alpha, self.names))

    def join(self, fields: list[Field]) -> list[Field]:
        real = [field for field in fields if len(field.columns) == 1]
        if len(real) % 2 or not all(map(self.is_real, real)):
            cause = f"pairs=True needs an even number of real columns, and not {self.listed(real)}."
            raise self.table.ask(cause)
        joined = [
            Field("", a.columns + b.columns) for a, b in zip(real[::2], real[1::2], strict=True)
        ]
        return [field for field in fields if len(field.columns) == 2] + joined

    def refuse_strangers(self, fields: list[Field], long: bool, pairs: bool | None) -> None:
        """A residual or a second parameter beside the eigenvalues must not become a mode."""
        real = [field for field in fields if self.is_real(field)]
        halves = [field for field in real if names.is_part(field.name) and pairs is None]
        if halves and len(real) < len(fields):
            raise self.table.ask(f"{self.listed(halves)} lacks its other part, Re or Im. Add it.")
        families = Counter(names.family(field.name) for field in fields)
        usual, count = families.most_common(1)[0]
        odd = [field for field in real if names.family(field.name) != usual]
        if count == 1 or (not self.table.header and any(len(f.columns) == 2 for f in fields)):
            odd = real if len(real) < len(fields) else []
        if odd and pairs is not False:
            aside = [field for field in fields if _is_aside(field.name) and not long]
            odd = aside if 0 < len(aside) < len(fields) else odd
            others = [field for field in fields if field not in odd]
            are_modes = not long and len(real) == len(fields)
            are_modes = are_modes and all(_is_mode(field.name) for field in fields)
            raise self.table.ask(
                f"{self.listed(odd)} is unlike the other columns, and may not hold eigenvalues.",
                *[answer("If all are modes", pairs=False)] * are_modes,
                self.choice(others, "If only the others do"),
            )
        if long and len(fields) > 1:
            titles = [self.title(field) for field in fields]
            likely = [field for field in fields if not self.is_real(field)]
            likely += [field for field in fields if names.is_quantity(self.title(field))]
            likely += fields if any(titles) else []
            raise self.table.ask(
                "alpha repeats, as in a table with one eigenvalue in each row, but there are "
                f"{len(fields)} columns for it: {self.listed(fields)}.",
                *[answer("If all are modes", pairs=False)] * names.is_one_family(titles),
                *[self.choice(likely[:1], "If this one holds it")] * bool(likely),
                *[answer("If they are Re and Im", pairs=True)] * (len(fields) == 2),
            )

    def warn_of_halves(self, fields: list[Field]) -> None:
        if halves := [f for f in fields if self.is_real(f) and names.is_part(self.title(f))]:
            self.doubt = self.table.ask(
                f"{self.listed(halves)} lacks its other part, Re or Im, so that the eigenvalues "
                "are read as real. Add it.",
                self.choice(fields, "If they are real"),
            )
