"""The rows of a sheet in an Excel workbook."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from ..._errors import InputError
from ..._limits import check_limit
from ..containers import reporting_damage
from ..numbers import is_number, tidy, without_mark
from ..questions import UnclearError, answer
from ..request import Request
from .frame import read_frame, within
from .header import Row, count_numbers
from .table import UNCALCULATED, Table, build_table, trimmed
from .text import is_comment, mark_pairs

_UNMARKED = re.compile(r"-?\d{17}e-?\d+")  # as `without_mark` writes a number
_BYTES_PER_CELL = 80  # of text, and its place in a row


class Sheet:
    def __init__(self, path: Path, request: Request) -> None:
        self._stale: dict[int, list[int]] = {}
        self._rows: list[Row] = []
        with reporting_damage(path, "an Excel workbook"), ExitStack() as stack:
            stack.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
            results, formulas = (
                stack.enter_context(closing(openpyxl.load_workbook(file, True, data_only=is_data)))
                for is_data in (True, False)
                for file in [stack.enter_context(path.open("rb"))]
            )
            title = _choose_sheet(results, request.sheet, path)
            self._name, size = f'{path}, sheet "{title}"', 0
            rows = _rows(results[title], formulas[title], _awaits_calculation(path), self._stale)
            for row in trimmed(rows):
                size += _BYTES_PER_CELL * len(row.cells)
                what = f"{self._name}: reading up to row {row.line} already takes"
                check_limit(request.limits, "memory", size, what, "Split the file")
                self._rows.append(row)

    def cells(self, request: Request) -> Iterator[Row]:
        for row in self._rows:
            cells = [repr(float(cell)) if _UNMARKED.fullmatch(cell) else cell for cell in row.cells]
            yield row._replace(cells=cells)

    def guessed(self, request: Request) -> Table:
        rows, is_ragged = self._within(request), request.values is not None
        return self._with_faults(
            build_table(rows, self._name, request, unit="row", is_ragged=is_ragged)
        )

    def framed(self, request: Request) -> Table:
        rows = self._within(request)
        return self._with_faults(read_frame(rows, self._name, request, ",", "row", True))

    def _within(self, request: Request) -> Iterator[Row]:
        numbered = ((row.line, row) for row in self._rows)
        return (row for _, row in within(numbered, request, count_numbers))

    def _with_faults(self, table: Table) -> Table:
        data, stale = set(table.lines.tolist()), self._stale
        if table.unit == "column":  # transposed, so that the table's lines are the sheet's columns
            stale = {k: list(stale) for k in range(table.blank.shape[1])}
        firsts = {k: next(filter(data.__contains__, lines), None) for k, lines in stale.items()}
        faults = {k: (line, UNCALCULATED) for k, line in firsts.items() if line is not None}
        return replace(table, text=table.text | faults)


def _awaits_calculation(path: Path) -> bool:
    """Whether the program that wrote the workbook left its formulas to the first that opens it."""
    with zipfile.ZipFile(path) as archive:  # openpyxl reports True where the file says nothing
        settings = archive.read("xl/workbook.xml")
    marks = rb"""fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false)"""
    return re.search(marks, settings) is not None


def _choose_sheet(book: Any, wanted: str | None, path: Path) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly, which would hide rows
    if wanted is not None:
        found = [title for title in titles if title.casefold() == str(wanted).casefold()]
        if not found:
            raise InputError(f"{path} has no sheet {wanted!r}. It has {', '.join(titles)}.")
        return found[0]
    found = [title for title in titles if _has_table(book[title])]
    if len(found) > 1:
        cause = f"{path} has tables on {len(found)} sheets: {', '.join(found)}."
        raise UnclearError(cause, *(answer(sheet=title) for title in found))
    return (found or titles)[0]


def _has_table(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), 200)
    return sum(sum(is_number(str(cell)) for cell in row[:20]) > 1 for row in rows) > 1


def _rows(
    results: Any, formulas: Any, is_fresh: bool, stale: dict[int, list[int]]
) -> Iterator[Row]:
    """Once it has run, ``stale`` has for each column the rows of formulas that lack a result.

    openpyxl stores nothing for such a formula, and XlsxWriter stores 0. In a workbook that is
    ``is_fresh`` from such a writer, a 0 is believed only if the column has other results too.
    """
    formulas.reset_dimensions()
    written = enumerate(formulas.iter_rows(), 1)
    zeros: dict[int, list[int]] = {}
    calculated: set[int] = set()
    for line, row in enumerate(results.iter_rows(), 1):
        cells = [_as_text(cell.value) for cell in row]
        empty = {k for k, cell in enumerate(row) if cell.value is None and cell.data_type == "n"}
        if empty or is_fresh:
            source = next(found for number, found in written if number == line)
            for k in (k for k, cell in enumerate(source) if cell.data_type == "f"):
                if k in empty:
                    stale.setdefault(k, []).append(line)
                    cells[k] = "NaN"
                elif cells[k] == "0" and is_fresh:
                    zeros.setdefault(k, []).append(line)
                else:
                    calculated.add(k)
        first = next(filter(None, cells), "")
        yield Row(line, cells, comment=is_comment(first))
    stale |= {k: lines for k, lines in zeros.items() if k not in calculated | stale.keys()}


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return without_mark(value)
    return "" if value is None else mark_pairs(tidy(str(value))).strip()
