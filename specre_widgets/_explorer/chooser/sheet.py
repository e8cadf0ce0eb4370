"""The part of a file that the chooser shows, in the form that ``web/sheet.js`` draws."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from ..._errors import InputError, format_number
from ..._io.advice import as_request, clipped
from ..._io.numbers import is_number
from ..._io.tables.frame import Pattern
from ..._io.tables.header import Row
from .choice import Choice

_CELLS = 12_000  # that a browser lays out without a wait
_COLUMNS = 600
_ROWS = 300
_SCANNED = 200_000  # rows, in a few seconds
_NUMBER, _CELL, _LINE = 9, 16, 160  # characters


def sheet(choice: Choice) -> dict[str, Any]:
    """``keys``: what each column goes by. ``rows``: a line's number, and its cells or its text."""
    source, request = choice.source, choice.request
    if choice.is_saved:
        return {"keys": [], "rows": [], "unit": ""}
    arrays: dict[str, Any] = {}
    with suppress(InputError):
        arrays = source.arrays(request)
    if len(arrays) == 1 and next(iter(arrays.values())).ndim == 2:  # a table, whatever alpha is
        request = as_request(choice.options | {"alpha": 0})
    if arrays and not source.is_rearranged(request):
        return _of_arrays(dict(islice(arrays.items(), _COLUMNS)))
    ends = request.lines or ()
    rows: list[Row | None] = []
    with suppress(InputError):
        rows += _excerpt(islice(source.shown(request), _SCANNED), ends)
    found = [row for row in rows if row is not None]
    pattern = Pattern(row for row in found if not ends or ends[0] <= row.line <= ends[1])
    width = max((len(row.cells) for row in found if pattern.fits(row)), default=0)
    shown = min(width, _COLUMNS)

    def drawn(row: Row) -> list[Any]:
        is_names = row.line == request.header or len(row.cells) == width
        if is_names or pattern.fits(row) or not (row.comment or row.text):
            return [row.line, [_short(cell) for cell in row.cells[:shown]]]
        return [row.line, clipped(row.text or " ".join(row.cells), _LINE)]

    unit = "" if source.is_rearranged(request) else source.unit
    return {"keys": list(range(shown)), "rows": [row and drawn(row) for row in rows], "unit": unit}


def _short(cell: str) -> str:
    return clipped(cell, _NUMBER if is_number(cell) else _CELL)


def _excerpt(rows: Iterable[Row], ends: Iterable[int]) -> Iterator[Row | None]:
    """The first rows, those round each of ``ends``, and the last. None stands for the others."""
    rows = iter(rows)
    first = list(islice(rows, _ROWS))
    room = max(_CELLS // min(max((len(row.cells) for row in first), default=1), _COLUMNS), 24)
    run = min(room, _ROWS) // 6
    held: deque[Row] = deque()
    ahead, due, is_cut = sorted(ends), 2 * run, False
    for row in (row for part in (first, rows) for row in part):
        if ahead and row.line >= ahead[0]:
            ahead, due = ahead[1:], max(due, run // 2)
            yield from [None] * is_cut
            yield from held
            held.clear()
            is_cut = False
        if due > 0 or len(first) < min(room, _ROWS):
            due -= 1
            yield row
        else:
            held.append(row)
            if len(held) > run:
                held.popleft()
                is_cut = True
    yield from [None] * is_cut
    yield from held


def _of_arrays(arrays: dict[str, Any]) -> dict[str, Any]:
    """A column for each array: its name, its shape and its first numbers."""
    rows = [[clipped(name, 2 * _CELL) for name in arrays]]
    rows.append([" × ".join(map(str, array.shape)) for array in arrays.values()])
    for k in range(8):
        rows.append([format_number(a.flat[k]) if k < a.size else "" for a in arrays.values()])
    return {"keys": list(arrays), "rows": [[-1, cells] for cells in rows], "unit": ""}
