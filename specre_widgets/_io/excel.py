"""The rows of a sheet in an Excel workbook."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from .._errors import InputError
from .._limits import Limits
from .containers import reporting_damage
from .header import Row
from .numbers import is_number, tidy
from .table import Table, build_table
from .text import is_comment, mark_pairs


def read_xlsx(path: Path, sheet: str | None, decimal: str | None, limits: Limits) -> Table:
    with reporting_damage(path, "an Excel workbook"), ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
        results, formulas = (
            stack.enter_context(
                closing(
                    openpyxl.load_workbook(
                        stack.enter_context(path.open("rb")), read_only=True, data_only=data_only
                    )
                )
            )
            for data_only in (True, False)
        )
        title = _choose_sheet(results, sheet, path)
        name = f'{path}, sheet "{title}"'
        rows = _rows(results[title], formulas[title], name)
        return build_table(rows, name, limits, decimal=decimal, unit="row")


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
        options = " or ".join(f'sheet="{title}"' for title in found)
        raise InputError(f"{path} has tables on {len(found)} sheets. Pass {options}.")
    return (found or titles)[0]


def _has_table(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), 200)
    return sum(sum(is_number(str(cell)) for cell in row[:20]) > 1 for row in rows) > 1


def _rows(results: Any, formulas: Any, name: str) -> Iterator[Row]:
    formulas.reset_dimensions()
    written = enumerate(formulas.iter_rows(values_only=True), 1)
    for line, row in enumerate(results.iter_rows(), 1):
        # A formula that was never calculated reads as an empty cell, and would be a lost mode.
        if empty := [
            k for k, cell in enumerate(row) if cell.value is None and cell.data_type == "n"
        ]:
            source = next(cells for number, cells in written if number == line)
            if any(source[k] is not None for k in empty):
                raise InputError(
                    f"{name}, row {line}: a formula has no stored result. "
                    "Open the workbook in a spreadsheet program and save it again."
                )
        cells = [_as_text(cell.value) for cell in row]
        first = next(filter(None, cells), "")
        yield Row(line, cells, comment=is_comment(first))


def _as_text(value: Any) -> str:
    if isinstance(value, float) and not value.is_integer():
        # All digits and no decimal mark, so that it agrees with cells of text in any locale.
        digits, _, exponent = f"{value:.16e}".replace(".", "").partition("e")
        return f"{digits}e{int(exponent) - 16}" if exponent else digits
    if isinstance(value, float):
        return f"{value:.0f}"
    return "" if value is None else mark_pairs(tidy(str(value))).strip()
