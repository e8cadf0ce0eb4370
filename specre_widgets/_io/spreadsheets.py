"""A result as a table with a row for each point, in CSV or in an Excel workbook."""

import csv
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._sorting import Sorting
from .._types import Array
from .atomic import replacing
from .containers import as_path
from .damping import Convention
from .labels import clean, split_unit
from .tables.points import is_rectangular

Columns = dict[str, Array]

_SHEET = 1_048_576, 16_384  # the rows and the columns that Excel has
_DIGITS = 12  # that are left of a file's numbers, after the way to λ and back
_BLOCK = 100_000  # cells that are Python objects at one time


class _Title(NamedTuple):
    stem: str
    unit: str = ""

    def format(self, part: str = "") -> str:
        return f"{self.stem}{part} {self.unit}".rstrip()


def save_table(result: Sorting, path: str | os.PathLike[str]) -> None:
    """With the user's names, and with frequency and damping as their file had them."""
    file = as_path(path)
    write = {".csv": _write_csv, ".xlsx": _write_xlsx}.get(file.suffix.lower())
    if write is None:
        raise InputError(
            f"save_table cannot write {file}. Call it {file.stem}.csv or {file.stem}.xlsx."
        )
    named = result.labelling
    across, modes = _titles(result, result.labels)
    columns = _places(result.alpha, across)
    is_real = not result.values.imag[~np.isnan(result.values)].any()
    for title, values in zip(modes, np.moveaxis(result.values, -1, 0), strict=True):
        if named.frequency and named.damping:
            measures = Convention(named.frequency, named.damping).measures(values)
            columns |= {f"{title.stem} {name}": _rounded(x) for name, x in measures.items()}
        else:
            columns |= {title.format(): values.real} if is_real else _parts(title, values)
    for title, flags in zip(modes, np.moveaxis(result.uncertain, -1, 0), strict=True):
        if flags.any():
            columns[f"uncertain ({title.stem})"] = flags.astype(np.uint8)
    with replacing(file) as draft:
        write(columns, draft)


def write_csv(result: Sorting, path: Path, *, names: bool = False) -> None:
    """Re, Im and the flags of every mode. The user's text enters only with ``names``."""
    across, modes = _titles(result, result.labels if names else {})
    columns = _places(result.alpha, across)
    for mode, title in enumerate(modes):
        columns |= _parts(title, result.values[..., mode])
    for mode in range(len(modes)):
        columns[f"uncertain{mode}"] = result.uncertain[..., mode].astype(np.uint8)
    _write_csv(columns, path)


def as_text(name: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, and shows one behind an apostrophe.

    It may also split a line at semicolons, whatever the quotes say, and so begin a cell there.
    """
    return re.sub(r"(^|;)(?=[\s\"]*[-+=@])", r"\1'", clean(name))


def _titles(result: Sorting, named: dict[str, Any]) -> tuple[_Title, list[_Title]]:
    """Those of alpha and of each mode, no two alike."""
    across = _Title(*split_unit(named.get("alpha") or "alpha"))
    quantity, unit = split_unit(named.get("omega") or "omega")
    given = dict(enumerate(named.get("modes", ())))
    stems = [clean(given.get(k) or f"{quantity}{k}") for k in range(result.values.shape[-1])]
    stems = [f"mode {stem}" if stem.isdecimal() else stem for stem in stems]
    if across.stem in ("row", "column") or across.stem.startswith("uncertain"):
        across = across._replace(stem=f"alpha {across.stem}")
    if len({across.stem, *stems}) <= len(stems):
        stems = [f"{stem} #{k}" for k, stem in enumerate(stems)]
    return across, [_Title(stem, unit) for stem in stems]


def _places(alpha: Array, title: _Title) -> Columns:
    columns: Columns = {}
    is_monotonic = alpha.ndim == 1 and abs(np.sign(np.diff(alpha.real)).sum()) == len(alpha) - 1
    if not (is_monotonic or is_rectangular(alpha)):  # alpha alone would not place the points
        columns |= zip(("row", "column"), np.indices(np.atleast_2d(alpha).shape), strict=True)
    if np.iscomplexobj(alpha):
        return columns | {title.format("_re"): alpha.real, title.format("_im"): alpha.imag}
    return columns | {title.format(): alpha}


def _parts(title: _Title, values: Array) -> Columns:
    imag = np.where(np.isnan(values), np.nan, values.imag)
    return {title.format("_re"): values.real, title.format("_im"): imag}


def _rounded(numbers: Array) -> Array:
    return np.reshape([float(f"{x:.{_DIGITS}g}") + 0.0 for x in numbers.flat], numbers.shape)


def _rows(columns: Columns) -> Iterator[tuple[float, ...]]:
    flat = [column.ravel() for column in columns.values()]
    block = max(1, _BLOCK // len(flat))
    for first in range(0, len(flat[0]), block):
        yield from zip(*(column[first : first + block].tolist() for column in flat), strict=True)


def _write_csv(columns: Columns, path: Path) -> None:
    # A spreadsheet takes a file for UTF-8 only if it begins with the byte-order mark.
    encoding = "ascii" if all(map(str.isascii, columns)) else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(map(as_text, columns))
        for row in _rows(columns):
            file.write(",".join(map(repr, row)).replace("nan", "NaN") + "\n")


def _write_xlsx(columns: Columns, path: Path) -> None:
    import openpyxl

    size = 1 + next(iter(columns.values())).size, len(columns)
    if size[0] > _SHEET[0] or size[1] > _SHEET[1]:
        raise InputError(
            f"The table has {size[0]:,} rows and {size[1]:,} columns, and a sheet holds at most "
            f"{_SHEET[0]:,} and {_SHEET[1]:,}. Save it as .csv."
        )
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Modes")
    sheet.freeze_panes = "A2"
    header = [openpyxl.cell.WriteOnlyCell(sheet, title) for title in columns]
    for number, cell in enumerate(header, 1):
        cell.data_type, cell.quotePrefix = "s", True  # text, even if it begins with "="
        width = sheet.column_dimensions[openpyxl.utils.get_column_letter(number)]
        width.width = max(len(cell.value) + 2, 12)
    sheet.append(header)
    for row in _rows(columns):
        sheet.append([x if math.isfinite(x) else "NaN" if math.isnan(x) else repr(x) for x in row])
    book.save(path)
