"""A table as the user marks it out: its lines, its header, its records and its columns.

Little is guessed here. A column's number is the place of its cell in the row, and only the chosen
columns are read, so that nothing round them or between them can be in the way.
"""

from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import TypeVar

import numpy as np

from ..._errors import InputError
from .. import numbers
from ..request import Request
from .captions import splits
from .fields import Columns
from .header import Head, Row, choose_header, count_numbers, is_numbered_header
from .table import Table, build_table, read_names, trimmed

_TITLES = 10  # lines above the numbers, which may hold names, units and ticks
_SAMPLE = 400  # rows that show which columns hold numbers
_PLACING = 4  # numbers at most that place a point: a wave vector and its weight

Line = TypeVar("Line")


def within(
    lines: Iterable[tuple[int, Line]], request: Request, is_data: Callable[[Line], object]
) -> Iterator[tuple[int, Line]]:
    """The chosen lines, after the header; or after the nearest lines of text above them."""
    first, last = request.lines or ((request.header or 0) + 1, None)
    titles: deque[tuple[int, Line]] = deque(maxlen=_TITLES)
    is_after_data = False
    for number, line in lines:
        if number > (last or number):
            return
        if number >= first or number == request.header:
            yield from titles
            titles.clear()
            yield number, line
        elif request.header is None:
            was_after_data, is_after_data = is_after_data, bool(is_data(line))
            if not is_after_data:
                if was_after_data:
                    titles.clear()
                titles.append((number, line))


def as_records(rows: Iterable[Row], request: Request, name: str) -> Iterator[list[Row]]:
    """The lines of each record. A line above or below them all stands alone, as a comment."""
    record: list[Row] = []
    label = request.records.lstrip("#%! ") if isinstance(request.records, str) else None
    first, has_begun = request.lines[0] if request.lines else None, False
    rows = iter(rows)
    for row in rows:
        if request.lines and row.line > request.lines[1]:
            rows = chain([row], rows)
            break
        if label is not None:
            begins = (row.text or " ".join(row.cells)).lstrip(' \t"').startswith(label)
        else:
            is_data = has_begun or (row.line >= first if first else count_numbers(row) > 0)
            begins = is_data and not row.comment and len(record) in (0, request.records)
        if begins and row.line != request.header and row.line >= (first or 0):
            yield from [record] * has_begun
            record, has_begun = [row._replace(comment=False)], True
        elif has_begun and not row.comment:
            record.append(row)
        elif not has_begun:
            yield [row._replace(comment=True)]
    if not has_begun:
        raise InputError(f"{name} has no record that records={request.records!r} could mean.")
    if label is None and len(record) != request.records:
        raise InputError(
            f"{name}, line {record[0].line}: each record has {request.records} lines, but this "
            f"last one has {len(record)}. Complete it, or say with lines= where the records end."
        )
    yield record
    yield from ([row._replace(comment=True)] for row in rows)


def joined(record: list[Row]) -> Row:
    return record[0]._replace(cells=[cell for row in record for cell in row.cells])


def read_frame(
    rows: Iterator[Row], name: str, request: Request, separator: str, unit: str, is_finished: bool
) -> Table:
    """``rows``: those that `within` has left."""
    rows, record = trimmed(rows), (1, 0)
    if request.records:
        records = as_records(rows, request, name)
        firsts = list(islice(records, _SAMPLE))
        record = len(firsts[-1]), _head_width(firsts[-1])
        rows = map(joined, chain(firsts, records))
    sample = list(islice(rows, _SAMPLE))
    header = next((row for row in sample if row.line == request.header), None)
    if request.header and header is None:
        raise InputError(f"{name}: {unit} {request.header} holds no names. Correct header=.")
    first = max(request.lines[0] if request.lines else 0, (request.header or 0) + 1)
    pattern = Pattern([row for row in sample if row.line >= first])
    keys = [*(request.alpha or ()), *(request.values or ())]
    chosen = [key for key in keys if not isinstance(key, str) and key >= 0]
    data = [row for row in sample if row.line >= first and pattern.fits(row, chosen)]
    if not data:
        raise InputError(f"{name} holds no table of numbers there. Say which lines with lines=.")
    if request.header is None and is_numbered_header(data[0], data[1:]):
        header = data.pop(0)
    above = [row for row in sample if row.line < data[0].line and request.header is not False]
    widths = {pattern.width, max(len(row.cells) for row in data)}
    header = header or choose_header(above, widths)
    head = Head(above, header and pattern.aligned(header, separator), [], widths)

    body: Iterator[Row] = chain((row for row in sample if row.line >= data[0].line), rows)
    others: list[int] = []
    if request.is_explicit:
        chosen, others = _chosen(head, name, separator, keys)
    body = (r for r in body if pattern.fits(r, chosen) and r.cells != (header and header.cells))
    body = (_without(row, chosen) for row in body) if request.is_explicit else body
    head = head._replace(data=list(islice(body, _SAMPLE)))
    if not head.data:
        raise InputError(f"{name} has no numbers in these columns. Choose others.")
    table = build_table(
        body, name, request, separator=separator, is_finished=is_finished, unit=unit, head=head
    )
    table.blank[:, [k for k in others if k < table.blank.shape[1]]] = True
    remark = f"from {unit} {table.lines[0]}" + f" to {table.lines[-1]}" * (not request.records)
    return replace(table, record=record, remark=remark, is_framed=True)


class Pattern:
    """The width of most rows, and the columns in which they have numbers."""

    def __init__(self, rows: Iterable[Row]) -> None:
        seen = Counter(_form(row) for row in rows if not row.comment)
        self.width, self.numeric = max(seen, key=lambda f: seen[f] * len(f[1]), default=(0, ()))

    def is_usual(self, row: Row) -> bool:
        return not row.comment and _form(row) == (self.width, self.numeric)

    def fits(self, row: Row, chosen: Collection[int] = ()) -> bool:
        """Whether this is a row of the table, perhaps a damaged one, and no title between them."""
        cells, chosen = row.cells, chosen or self.numeric
        if row.comment or not chosen:
            return False
        filled = [cells[k] for k in chosen if k < len(cells) and numbers.is_number(cells[k])]
        is_whole = len(filled) == len(chosen)
        # A title that is as wide as the table, such as "Band 2", holds only a count.
        if len(cells) == self.width and (is_whole or not all(map(str.isdecimal, filled))):
            return True
        words = {k for k, cell in enumerate(cells) if numbers.is_word(cell)}
        is_shifted = any(k < max(chosen) for k in words.intersection(self.numeric))
        found = set(_form(row)[1]).intersection(self.numeric)
        return not words or (is_whole and not is_shifted) or 2 * len(found) > len(self.numeric)

    def aligned(self, header: Row, separator: str) -> Row | None:
        """With a name for each column. Spaces may also stand within a name."""
        if separator != " ":
            return header
        ways = [header.cells, *(cells for cells, _ in splits(header, separator))]
        if cells := next((way for way in ways if len(way) == self.width), None):
            return header._replace(cells=cells)
        if cells := next((way for way in ways if len(way) == len(self.numeric)), None):
            placed = dict(zip(self.numeric, cells, strict=True))
            return header._replace(cells=[placed.get(k, "") for k in range(self.width)])
        return None


def _form(row: Row) -> tuple[int, tuple[int, ...]]:
    return len(row.cells), tuple(k for k, cell in enumerate(row.cells) if numbers.is_number(cell))


def _head_width(record: list[Row]) -> int:
    """How many cells place the point: those of the first lines, if they are unlike the rest."""
    worded = [k for k, row in enumerate(record[:-1]) if any(map(numbers.is_word, row.cells))]
    first = len(record[0].cells)
    is_apart = len(record) > 1 and first <= _PLACING and first != len(record[1].cells)
    return len(joined(record[: worded[-1] + 1]).cells) if worded else first * is_apart


def _chosen(
    head: Head, name: str, separator: str, keys: list[str | int]
) -> tuple[list[int], list[int]]:
    """The columns that are to be read, and the others."""
    header, captions = read_names(head, separator)
    width = max(*head.widths, len(header or ()))
    header = header and header + [""] * (width - len(header))
    empty = Table.of(name, np.zeros((1, width), complex), header, np.zeros(width, bool))
    columns = Columns(replace(empty, captions=captions))
    chosen = columns.find(keys, columns.fields(list(range(width))))
    return chosen, [k for k in range(width) if k not in chosen]


def _without(row: Row, chosen: list[int]) -> Row:
    cells = ["nan"] * len(row.cells)
    for k in chosen:
        cells[k : k + 1] = row.cells[k : k + 1]
    return row._replace(cells=cells)
