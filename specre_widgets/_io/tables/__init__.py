"""Tables, from text or a sheet to a `Reading`, in one direction:

bytes to rows     `text` or `excel`; `logs` and `statements` pick the rows of a log, and `frame`
                  those that the user marks out
rows to columns   `header`, `transposed`, `captions`, `table`; `wrapped` joins a record's lines
                  and `headings` finds an alpha between the rows
layout            `curves`; or else `parameter` for alpha, and one of `LAYOUTS` for the values
points            `blocks` and `points` gather the rows into a path or a grid
check             `check` objects to a guess that the numbers speak against; `kinds` knows the
                  columns that are no modes, and `regular` where the lines repeat

A layout that is not guessed needs no new rule: `frame` opens it from the user's word.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..._errors import InputError, LimitError
from ..._labels import is_rotation
from ..._types import Array, Index, Mask
from .. import labels, names
from ..record import Reading
from ..request import Request
from ..vendors import refuse_own_formats
from . import damped, logs, plain, points, statements
from .blocks import Blocks
from .check import Check
from .curves import read_curves
from .fields import Columns, Field, Values
from .frame import read_frame
from .header import Row
from .headings import with_heading
from .parameter import Parameter, find_parameter
from .table import Table, build_table
from .text import Text, cut
from .wrapped import unwrap, without_dividers

LAYOUTS = (damped.read_values, plain.read_values)

# Relative differences.
_SWEPT_AGAIN = 1e-2  # of a mode between two sweeps, each of which a solver or a rig began afresh
_RETRACED = 1e-6  # of one number that is computed twice
_TICK_ROUNDING = 1e-2  # of a tick, which a comment gives to two or three digits


class TextFile:
    def __init__(self, text: str, name: str) -> None:
        self._text, self._name = text, name

    def cells(self, request: Request) -> Iterator[Row]:
        whole = self._plain(self._text, request)
        if request.lines or request.header:
            whole.separator = self._plain(cut(self._text, request), request).separator
        return whole.rows()

    def guessed(self, request: Request) -> Table:
        if not request.lines:
            refuse_own_formats(self._text, self._name)
        return _from_text(cut(self._text, request), self._name, request)

    def framed(self, request: Request) -> Table:
        text = self._plain(cut(self._text, request), request)
        return read_frame(text.rows(), text.name, request, text.separator, "line", text.is_finished)

    def _plain(self, text: str, request: Request) -> Text:
        return Text(text.replace("=", "= ") if request.records else text, self._name, is_plain=True)


def _from_text(text: str, name: str, request: Request) -> Table:
    def rows_with(label: str | None) -> Table:
        source = Text(text, name, label)
        table = build_table(
            source.rows(), name, request, separator=source.separator, is_finished=source.is_finished
        )
        return replace(table, is_typed=logs.holds_frequencies(table))

    # Lines that name their numbers have no label, but rows= may give any word on them.
    if request.rows and (stated := statements.read_statements(text, name, request)):
        return stated
    choice = logs.choose_rows(text, name, request)
    if choice is None:
        try:
            table = statements.restated(without_dividers(rows_with(None)), text, request)
        except InputError:
            if (stated := statements.read_statements(text, name, request)) is None:
                raise
            table = stated
        return unwrap(with_heading(table, text, request), request)
    table = rows_with(choice.label)
    if choice.imaginary:
        table = logs.join_parts(table, rows_with(choice.imaginary))
    which = " with Im from ".join(f'"{label}"' for label in choice if label)
    table = replace(table, remark=f"only the rows that begin with {which}")
    return with_heading(table, text, request)


def interpret(table: Table, request: Request) -> Reading:
    columns = Columns(table)
    fields = columns.fields(columns.with_numbers())
    if curves := read_curves(columns, fields, request):
        return curves
    check = Check(table, request)
    try:
        return _with_one_alpha(check, fields, request)
    except InputError as error:
        # A question about a table of another layout has no right answer. But damage comes first.
        is_damaged = table.text.keys() & np.flatnonzero(~table.blank.all(axis=0))
        if is_damaged or len(fields) < 2 or isinstance(error, LimitError):
            raise
        alpha = columns.find(request.alpha, fields) if request.alpha else [*fields[0].columns]
        alpha = alpha if request.points is None else []
        rest = [k for k in columns.with_numbers() if k not in alpha]
        values = columns.find(request.values, fields) if request.values else rest
        raise check.of_columns(alpha, values) or error from None


def _with_one_alpha(check: Check, fields: list[Field], request: Request) -> Reading:
    table, columns = check.table, Columns(check.table)
    chosen = None if request.values is None else columns.find(request.values, fields)
    if chosen is not None and fields:  # other columns may be longer than the chosen ones
        first = columns.find(request.alpha, fields) if request.alpha else fields[0].columns
        columns = Columns(table.where_filled([*first, *chosen]))
    parameter = find_parameter(columns, fields, chosen, request)
    taken = {*parameter.columns, *parameter.beside}
    rest = [k for k in columns.with_numbers() if k not in taken] if chosen is None else chosen
    fields = columns.fields(rest, paired=request.pairs is not False)
    long = parameter.repeats or (
        chosen is None and _has_a_block_for_each_mode(columns, parameter, rest)
    )
    if chosen is None:
        fields = columns.without_counters(fields, long)
    if not fields:
        raise table.error(0, "there is alpha, but no column of eigenvalues.")
    values = next(filter(None, (layout(columns, fields, long, request) for layout in LAYOUTS)))
    reading = _gather(columns, parameter, values, long, request)
    alpha = [*parameter.columns]
    skipped = [k for k in rest if k not in values.columns]
    doubt = check.of_result(alpha, skipped, reading.values) or (values.doubt if long else None)
    doubt = doubt or check.of_columns(alpha, values.columns) or values.doubt
    return replace(reading, columns=(parameter.columns, tuple(values.columns)), doubt=doubt)


def _has_a_block_for_each_mode(columns: Columns, parameter: Parameter, rest: list[int]) -> bool:
    """A sweep back and forth has blocks too, but it meets the same eigenvalues again."""
    blocks = parameter.blocks
    if blocks is None or len(blocks.starts) < 3 or not rest:
        return False
    recur = _recur(columns.table.numbers[:, rest], blocks, _SWEPT_AGAIN)
    # Where the file sets the blocks apart, some columns may be weights that are alike in all.
    is_marked = np.isin(blocks.starts[1:], columns.table.gaps).all()
    return bool((recur.mean(axis=0).min() if is_marked else recur.mean()) < 0.5)


def _recur(numbers: Array, blocks: Blocks, tolerance: float) -> Mask:
    """Which of these the first block at their point has too, to within this share of their size."""
    spectra = np.sort(numbers, axis=1)
    first = np.unique(blocks.point, return_index=True)[1]
    floor = _RETRACED * np.abs(numbers[np.isfinite(numbers)]).max(initial=0)  # for a mode at zero
    return np.asarray(np.isclose(spectra, spectra[first][blocks.point], tolerance, floor, True))


def _gather(
    columns: Columns, parameter: Parameter, values: Values, long: bool, request: Request
) -> Reading:
    table, at, places = columns.table, parameter.at, parameter.places
    is_single = values.numbers.shape[1] == 1
    blocks = parameter.blocks if long or is_single else None
    if blocks and not (long or len(table.gaps)) and _recur(values.numbers, blocks, _RETRACED).all():
        blocks = None  # one mode, there and back
    if blocks is not None:
        places = np.zeros_like(blocks.point), blocks.point
    elif is_single and not long and places is None and _only_repeats_rows(at, values):
        places = np.zeros(len(at), np.intp), np.arange(len(at))
    found, alpha, turn = points.arrange(
        table, at, values.numbers, places, long or is_single, request.limits
    )

    omega, called = labels.of_values(values.titles)
    # In a Campbell diagram a mode is known by its number. That of a band is only its rank.
    is_campbell = bool(request.convention or is_rotation(parameter.label or ""))
    if turn.any():
        called = _row_names(columns, turn, is_campbell) if is_single else ()
    elif is_campbell and not any(called):
        called = labels.numbers_of(values.titles)
    if table.captions.axes:
        omega = labels.label(table.captions.axes[1])
    named = labels.gathered(parameter.label, values.label or omega, _ticks(table, at))
    skipped = set(columns.with_numbers()) - {*parameter.columns, *values.columns}
    how = [f"the values are {columns.spanned(values.columns)} {values.how}".rstrip()]
    if blocks is not None:
        how.append(f"in {len(blocks.starts)} blocks")
    elif turn.any():
        how.append("on several rows for each point")
    axes = tuple(labels.clean(columns.titles[k]) for k in parameter.columns)
    return Reading(found, alpha, None, named, called, values.growth, axes=axes).told(
        table.name,
        table.remark,
        f"each record has {table.record[0]} lines" if table.record[0] > 1 else "",
        f"alpha is {parameter.how}",
        ", ".join(how),
        f"skipped {columns.spanned(skipped)}" if skipped else "",
    )


def _ticks(table: Table, at: Array) -> Mapping[float, str]:
    """Those of the comments, if they span the path."""
    ticks, ends = table.captions.ticks, np.array([at.real.min(), at.real.max()])
    is_path = ticks and np.allclose(
        [min(ticks), max(ticks)], ends, 0, _TICK_ROUNDING * np.ptp(ends)
    )
    return ticks if is_path else {}


def _only_repeats_rows(at: Array, values: Values) -> bool:
    """Whether alpha stays only where the value does too, as where two segments of a path join."""
    stays = np.diff(at) == 0
    is_path = not np.iscomplexobj(at) and not points.is_jumbled(at)
    return bool(is_path and stays.any() and not np.diff(values.numbers[:, 0])[stays].any())


def _row_names(columns: Columns, turn: Index, by_number: bool) -> tuple[str | None, ...]:
    """The names of the rows of a long table, if each has one slot at every point."""
    table = columns.table
    called = list(map(table.row_names.get, table.lines.tolist()))
    naming = [k for k, title in enumerate(columns.titles) if names.is_naming(title)]
    if by_number and naming and not table.row_names and not table.blank[:, naming[0]].any():
        called = [f"{number:g}" for number in table.numbers[:, naming[0]].real]
    if not any(called):
        return ()
    found = set(zip(turn.tolist(), called, strict=True))
    by_slot = dict(sorted(found, key=lambda pair: pair[0]))
    is_fixed = len(by_slot) == len(found) == len(set(by_slot.values()))
    return tuple(name and labels.clean(name) for name in by_slot.values()) if is_fixed else ()
