"""Which columns of a table place its points."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._types import Array, Index
from .. import labels, names
from ..questions import Points, UnclearError, answer
from ..request import Request
from . import points
from .blocks import Blocks, find_blocks, find_copies
from .fields import Columns, Field
from .wavevector import DISTANCE, WaveVector, distance_in_blocks, find_wave_vector

_TRIED = 100  # places where the first block may end, which has fewer segments than this


class Parameter(NamedTuple):
    at: Array
    """Alpha for each row."""
    columns: tuple[int, ...]
    """Those that it comes from."""
    label: str | None
    how: str
    """For the account."""
    beside: tuple[int, ...] = ()
    """Further columns that only place a point."""
    places: points.Places | None = None
    blocks: Blocks | None = None

    @property
    def repeats(self) -> bool:
        """Whether several rows belong to each point."""
        places = self.places
        return points.is_long(self.at if places is None else places[1] + 1j * places[0])


def find_parameter(
    columns: Columns, fields: list[Field], chosen: list[int] | None, request: Request
) -> Parameter:
    """``chosen``: the columns that the user has taken for eigenvalues."""
    rules = _Rules(columns.table)
    copies = rules.copies(fields[0].columns[0])[1:] if fields else []
    free = [field for field in fields if {*(chosen or ()), *copies}.isdisjoint(field.columns)]
    if request.points is not None:
        return rules.given(request.points, free if chosen is None else [])
    if columns.table.captions.lacks_alpha and request.alpha is None:
        given = answer(alpha=Points(len(columns.table.lines)))
        raise columns.table.ask("by the line above, it has no alpha.", given)
    if heading := columns.table.heading:
        at = heading.values[heading.of(columns.table.lines)]
        how = f'"{heading.name}" on the line above'
        return Parameter(at, (), labels.label(heading.name), how)
    vector = find_wave_vector(columns, fields, chosen)
    if vector and any(field not in free for field in vector.components):
        vector = None
    leading = [] if chosen is not None else rules.leading_counter(fields)
    if request.alpha is not None:
        field = Field("alpha", tuple(columns.find(request.alpha, fields)))
        if len(field.columns) > max(2, len(request.alpha)):
            raise InputError("alpha= takes one column, or two for its real and imaginary parts.")
        if not columns.table.header and fields[0].columns < field.columns:
            leading = fields[:1] if columns.is_counter(fields[0], once=True) else leading
        found = rules.column(field) if len(field.columns) < 3 else rules.distance(field.columns)
    elif vector and rules.leads(vector, free):
        found = rules.along(vector, prefer_first=chosen is not None)
    else:
        free = [field for field in free if field not in leading]
        found = rules.column(rules.find_alpha(free, spare=chosen is None))
    beside = [k for field in leading for k in field.columns]
    beside += copies if fields and found.columns == fields[0].columns else []
    if vector:
        beside += [k for field in vector.components + vector.beside for k in field.columns]
    places = rules.places(fields)
    blocks = _blocks(found.at, columns.table.gaps) if places is None else None
    return found._replace(beside=tuple(beside), places=places, blocks=blocks)


def _blocks(at: Array, gaps: Index) -> Blocks | None:
    """Those that the file sets apart; or else those that the course of alpha shows."""
    if np.iscomplexobj(at) and at[0] != at[-1]:  # a grid or an open path, which `points` gathers
        return None
    marked = find_copies(at, gaps[:_TRIED].tolist())
    if marked and not np.isin(marked.starts[1:], gaps).all():
        marked = None
    # A sweep that ends where it began shows the next block only by beginning there once more.
    again = np.flatnonzero((at[1:] == at[0]) & (at[:-1] == at[0])) + 1
    blocks = marked or _common_blocks(at) or find_copies(at, again[:_TRIED].tolist())
    return None if blocks is None or points.is_jumbled(at[: blocks.starts[1]]) else blocks


def _common_blocks(at: Array) -> Blocks | None:
    blocks = find_blocks(at)
    return blocks if blocks and blocks.share_points else None


class _Rules(Columns):
    """They ask where they cannot tell."""

    def column(self, field: Field) -> Parameter:
        axes = self.table.captions.axes
        label = labels.label(axes[0] if axes else self.title(field))
        how = " and ".join(self.spanned([k]) for k in field.columns)
        how += " as Re and Im" * (len(field.columns) == 2)
        return Parameter(self.alpha(field), field.columns, label, how)

    def given(self, at: Array, fields: list[Field]) -> Parameter:
        """``fields``: those that would all be taken for eigenvalues."""
        table = self.table
        if at.size != len(table.lines) or at.ndim not in (1, 2):
            raise table.error(
                0,
                f"the table has {len(table.lines)} rows, but the given alpha has the shape "
                f"{at.shape}. Give a point for each row, or the name or number of alpha's column.",
            )
        if len(fields) > 1 and table.record[0] == 1 and not table.captions.lacks_alpha:
            first, title = fields[0], self.title(fields[0])
            is_named = names.is_parameter(title) and not names.is_numbered(title)
            if is_named or (not title and self.is_real(first) and self.is_regular(first)):
                raise table.ask(
                    f"alpha is given, but {self.listed([first])} looks like a parameter too.",
                    self.choice(fields[1:]),
                    self.choice(fields),
                )
        row, column = np.indices(np.atleast_2d(at).shape).reshape(2, -1)
        at = at.ravel().astype(complex if np.iscomplexobj(at) else float)
        return Parameter(at, (), None, "given", places=(row, column))

    def copies(self, column: int) -> list[int]:
        """The columns that repeat this one, name and all, as in front of each mode's own."""
        numbers, title = self.table.numbers, self.titles[column]
        alike = [k for k, other in enumerate(self.titles) if title and other == title]
        return [k for k in alike if np.array_equal(numbers[:, k], numbers[:, column])]

    def leading_counter(self, fields: list[Field]) -> list[Field]:
        """A first column without a name, if it numbers the blocks of the second."""
        # With more columns or a complex one, the first two may as well span a grid.
        is_bare = not self.table.header and len(fields) == 3 and all(map(self.is_real, fields))
        if not is_bare or not self.is_counter(fields[0]):
            return []
        first, second = (self.table.numbers[:, field.columns[0]] for field in fields[:2])
        blocks = find_blocks(second.real)
        if blocks is None or not (first - first[0] == blocks.block).all():
            return []
        is_full = (np.bincount(blocks.point) == len(blocks.starts)).all()
        return fields[:1] if is_full and len(first) >= len(blocks.starts) ** 2 else []

    def leads(self, vector: WaveVector, fields: list[Field]) -> bool:
        """Whether the wave vector is the parameter: there is no other, and it spans no grid."""
        if not any(self.titles):
            return True
        fields = [field for field in fields if not self.is_named_counter(field)]
        is_named = any(names.is_alpha(field.name) for field in fields)
        is_first = fields[0] == vector.components[0]
        return is_first and not is_named and not self.span_grid(fields, spare=False)

    def along(self, vector: WaveVector, prefer_first: bool) -> Parameter:
        component = vector.moving(self, prefer_first)
        used = tuple(field.columns[0] for field in vector.components)
        return self.distance(used) if component is None else self.column(component)

    def distance(self, used: tuple[int, ...]) -> Parameter:
        k = np.column_stack([self.alpha(Field("", (column,))) for column in used]).real
        how = f"the distance along the wave vector in {self.spanned(used)}"
        return Parameter(distance_in_blocks(k), used, DISTANCE, how)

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
            raise table.error(0, "no column is left for alpha.")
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
                is_likely = self.is_regular(alone[0]) or names.is_parameter(alone[0].name)
                is_counted = counters and names.is_parameter(counters[0].name) and not is_likely
                return counters[0] if is_counted else alone[0]
            if len(alone) == 2 and alone == fields[-2:] and fields[0] not in alone:
                fields = fields[-2:] + fields[:-2]
        first = fields[0]
        is_reduced = "kfreq" in names.plain(self.title(first))
        if is_reduced or (names.is_frequency(self.title(first)) and not self.is_spaced(first)):
            # A flutter table may begin with the reduced frequency, which differs between modes.
            speeds = [field for field in fields if names.is_parameter(self.title(field))]
            speeds = [field for field in speeds if is_reduced or self.is_spaced(field)]
            if len(speeds) == 1 and any(map(names.is_damping, self.titles)):
                return speeds[0]
        if (named_one := self.named_further_on(fields, alone)) is not None:
            raise self.ask_alpha(named_one, first)
        if self.span_grid(fields, spare):
            return Field("alpha", first.columns + fields[1].columns)
        follows_counter = counters and counters[0].columns < first.columns
        if follows_counter:
            is_spaced = self.is_regular(first) or points.is_long(self.alpha(first))
            # A wavenumber k may be 0, 1, 2 and so on, if what follows is no parameter.
            if names.is_parameter(counters[0].name) and not names.is_parameter(first.name):
                is_next = first.columns[0] == counters[0].columns[0] + 1
                if not (is_spaced and is_next) or names.is_eigen(first.name):
                    return counters[0]
            if not is_spaced and not names.is_parameter(first.name):
                rest = [field.name for field in fields[1:]]
                if len(rest) > 1 and names.is_one_family(rest):
                    raise self.ask_alpha(first, counters[0])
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
            self.is_regular(first) or points.is_long(at) or _common_blocks(at)
        )
        is_constant = len(at) > 2 and len(np.unique(at)) == 1
        if is_constant and table.header and len(fields) > 1 + spare and fields[1] in alone:
            raise self.ask_alpha(fields[1], first)
        if is_eigenvalue or is_constant:
            raise table.ask(
                f"the first column, {self.listed([first])}, does not look like a parameter.",
                answer("If the file holds none", alpha=Points(len(at))),
            )
        return first

    def named_further_on(self, fields: list[Field], alone: list[Field]) -> Field | None:
        """A later column with the name and the spacing of a parameter, if the first has neither."""
        first = fields[0]
        named = [f for f in alone if self.is_real(f) and names.is_parameter(f.name)]
        if len(named) != 1 or named[0] == first or names.is_frequency(first.name):
            return None
        is_damping = "damping" in names.plain(first.name)
        is_likelier = self.is_spaced(named[0]) and not self.is_spaced(first)
        return named[0] if is_damping or is_likelier else None

    def is_spaced(self, field: Field) -> bool:
        """As a parameter is: regularly, or with the same points for each mode."""
        at = self.table.numbers[:, field.columns[0]].real
        repeats = points.is_long(at) or _common_blocks(at) is not None
        return self.is_regular(field) or (bool(np.ptp(at)) and repeats)

    def refuse_other_readings(self, fields: list[Field], at: Array) -> None:
        """Without a header, the first column is alpha only if nothing speaks for another layout."""
        first, *rest = fields
        if len(rest) < 2 or not (self.is_real(first) and self.is_real(rest[0])):
            return
        second = self.table.numbers[:, rest[0].columns[0]].real
        steps = np.diff(at)
        is_contour = (second == second[0]).all() or ((steps > 0).any() and (steps < 0).any())
        could_pair = len(rest) % 2 and all(map(self.is_real, rest)) and not points.is_long(at)
        could_pair = could_pair and _common_blocks(at) is None
        is_odd_one = not any(map(self.is_real, rest[1:])) and not self.is_counter(rest[0])
        if is_odd_one or (could_pair and is_contour and len(at) > 2):
            raise self.ask_alpha(first, Field("alpha", first.columns + rest[0].columns))

    def span_grid(self, fields: list[Field], spare: bool) -> bool:
        """Whether the first two fields are the axes of a grid."""
        if len(fields) < 2 + spare or not all(map(self.is_real, fields[:2])):
            return False
        rest = fields[2:]
        if names.is_frequency(self.title(fields[1])) and any(map(names.is_damping, self.titles)):
            return False  # modes whose frequencies do not change
        if not self.table.header and len(rest) == 1 and self.is_real(rest[0]):
            return False  # alpha, Re and Im: what is real all over a grid is not analytic
        if fields[1].columns[0] > fields[0].columns[0] + 1 and not (rest or self.table.header):
            return False  # what follows the chosen values
        x, y = (self.table.numbers[:, field.columns[0]].real for field in fields[:2])
        if not np.isfinite(x + y).all() or points.lattice(x + 1j * y) is None:
            return False
        is_one_value = len(rest) == 1 or (len(rest) == 2 and all(map(self.is_real, rest)))
        return not (is_one_value and self.is_counter(fields[1]) and not points.is_long(x + 1j * y))

    def ask_alpha(self, one: Field, other: Field) -> UnclearError:
        listed = " with ".join(self.listed([Field("", (k,))]) for k in other.columns)
        first, second = (f.columns[0] if len(f.columns) == 1 else f.columns for f in (one, other))
        cause = f"the parameter may be in {self.listed([one])}, or in {listed}."
        return self.table.ask(cause, answer(alpha=first), answer(alpha=second))
