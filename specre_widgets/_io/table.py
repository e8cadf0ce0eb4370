"""From rows of cells to a table of numbers: the title, the header and the decimal mark."""

from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._limits import Limits
from .._types import Complex, Index, Mask
from . import names, numbers
from .numbers import shown

_HEAD = 30  # rows of data that decide how wide the table is
_BLANK = complex("nan+nanj")


class Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    """The file, as messages call it."""
    numbers: Complex
    """``(rows, columns)``."""
    blank: Mask
    """Same shape: where there is no number."""
    lines: Index
    """Where each row is in the file."""
    header: list[str] | None
    is_complex: Mask
    """For each column, whether it is written as complex numbers."""
    text: dict[int, tuple[int, str]]
    """For each column that has one, its first cell that is no number: the row, and the cell."""
    unit: str = "line"

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.name}, {self.unit} {self.lines[row]}: {cause}")


class _Decimal:
    """Reads cells, and makes sure that the whole file agrees on its decimal mark."""

    def __init__(self, given: str | None, where: str) -> None:
        self.given = given
        self.where = where
        self.first: dict[str, tuple[int, str]] = {}
        self.certain = given

    def read(self, cell: str, line: int) -> complex | None:
        if self.given:
            return numbers.parse(cell, self.given)
        mark = numbers.decimal_mark(cell)
        number = numbers.parse(cell, mark or ".")
        # Complex numbers are text to a spreadsheet, which leaves their mark as it found it.
        if number is not None and mark and mark != self.certain and not numbers.looks_complex(cell):
            self.first.setdefault(mark, (line, cell))
            if len(self.first) == 2:
                _, other = self.first["." if mark == "," else ","]
                raise InputError(
                    f"{self.where} {line}: {shown(cell)} and the earlier {shown(other)} "
                    'disagree on the decimal mark. Correct one, or pass decimal="." or '
                    'decimal="," if the other mark groups thousands.'
                )
            if not numbers.could_be_thousands(cell):
                self.certain = mark
        return number

    def finish(self, suspect: str) -> None:
        for mark, (line, cell) in self.first.items():
            if self.certain is None and mark in suspect:
                raise InputError(
                    f"{self.where} {line}: the {shown(mark)} in {shown(cell)} may mark decimals "
                    'or thousands. Pass decimal="," or decimal="." to say which marks decimals.'
                )


def build_table(
    rows: Iterator[Row],
    name: str,
    limits: Limits,
    *,
    decimal: str | None = None,
    separator: str = ",",
    is_finished: bool = True,
    unit: str = "line",
) -> Table:
    """Read ``rows`` one at a time. ``is_finished``: whether the last of them has its line end."""
    where = f"{name}, {unit}"
    rows = (row for row in map(_trimmed, rows) if row.cells)
    header, head = _split_head(rows, name, where)
    reader = _Decimal(decimal, where)
    flat, widths, lines = array("d"), array("q"), array("q")
    blanks = array("q")
    text: dict[int, tuple[int, str]] = {}
    widest = len(header or ())
    for line, cells, comment in chain(head, rows):
        if comment or cells == header:  # files joined end to end repeat their header
            continue
        if header and len(cells) > len(header):
            raise InputError(
                f"{where} {line}: there are {len(cells)} cells, but the header names "
                f"{len(header)} columns. Remove the extra cells, or name their columns."
            )
        count = len(flat)
        found = 0
        for column, cell in enumerate(cells):
            number = reader.read(cell, line)
            if number is None:
                number = _BLANK
                blanks.append(count // 2 + column)
                if not numbers.is_missing(cell):
                    text.setdefault(column, (len(lines), cell))
            else:
                found += 1
            flat.append(number.real)
            flat.append(number.imag)
        if not found and not all(map(numbers.is_missing, cells)):
            raise InputError(
                f"{where} {line}: {shown(' '.join(cells))} is text among the numbers. "
                "Remove it, or put # in front to make it a comment."
            )
        widths.append(len(cells))
        lines.append(line)
        widest = max(widest, len(cells))
        if 16 * widest * len(lines) > limits.memory:
            what = f"{name}: the table up to {unit} {line} already takes"
            limits._check("memory", 16 * widest * len(lines), what, "Split the file")
    reader.finish(",." if separator == ";" else ",")
    width = np.array(widths)
    if not is_finished and len(width) > 2 and width[-1] < width[:-1].min() == width.max():
        raise InputError(
            f"{where} {lines[-1]}: the file stops in the middle of this {unit}. "
            "Complete it or remove it."
        )
    if header and separator == " " and width.max() < len(header):
        raise InputError(
            f"{where} {lines[0]}: the header above has {len(header)} words, but no row has more "
            f"than {width.max()} numbers. Give each column a name without spaces."
        )

    filled = np.arange(widest) < width[:, None]
    table = np.full(filled.shape, _BLANK)
    table[filled] = np.frombuffer(flat, dtype=complex)
    is_number = np.ones(len(flat) // 2, dtype=bool)
    is_number[np.array(blanks, dtype=np.intp)] = False
    blank = ~filled
    blank[filled] = ~is_number
    is_complex = np.any((table.imag != 0) & ~blank, axis=0)
    for row in head:
        for column, cell in enumerate([] if row.comment else row.cells):
            is_complex[column] |= numbers.looks_complex(cell) and numbers.is_number(cell)
    return Table(name, table, blank, np.array(lines), header, is_complex, text, unit)


def _trimmed(row: Row) -> Row:
    while row.cells and not row.cells[-1]:
        row.cells.pop()
    return row


def _count_numbers(row: Row) -> int:
    """Zero for a row of text. A bare i or j is more likely the name of a column."""
    cells = [cell for cell in row.cells[:100] if not numbers.is_missing(cell)]
    found = [cell.lower() not in ("i", "j") and numbers.is_number(cell) for cell in cells]
    is_data = found and (2 * sum(found) > len(found) or (found[0] and 3 * sum(found) > len(found)))
    return sum(found) if is_data and not row.comment else 0


def _split_head(rows: Iterator[Row], name: str, where: str) -> tuple[list[str] | None, list[Row]]:
    """Take the first rows, and return the header and those that are data."""
    head: list[Row] = []
    counts: list[int] = []
    data: list[int] = []
    for row in rows:
        head.append(row)
        counts.append(_count_numbers(row))
        if counts[-1]:
            data.append(len(head) - 1)
        if len(data) == _HEAD:
            break
    if not data:
        raise InputError(
            f"{name} holds no table of numbers. "
            "Each row needs a value of alpha, and then one or more eigenvalues."
        )
    usual = Counter(len(head[k].cells) for k in reversed(data)).most_common(1)[0][0]
    start = data[0]
    # A title may be a number, such as a year or the size of the table, if a header follows.
    for k in range(start, data[min(3, len(data) - 1)]):
        if not counts[k] and not head[k].comment and len(head[k].cells) >= usual:
            start = k + 1 if all(len(head[j].cells) < usual for j in data if j < k) else start
    if _is_numbered_header(head[start], head[start + 1 :]):
        return head[start].cells, head[start + 1 :]

    for row in head[: start + 1]:
        if not row.comment and row.cells[1:] == ["*"]:
            raise InputError(
                f"{where} {row.line}: this is MATLAB's display, with a common factor and few "
                "digits. Write the file with writematrix or save."
            )
    widths = {usual, max(len(head[k].cells) for k in data if k >= start)}
    header = _choose_header(head[:start], widths)
    first, others = head[start], [head[k] for k in data if k > start]
    is_short = len(first.cells) < usual == min((len(row.cells) for row in others), default=0)
    if header is None and is_short and all(cell.isdigit() for cell in first.cells):
        raise InputError(
            f"{where} {first.line}: this short row of whole numbers may be data or the size "
            "of the table. Put # in front to make it a comment, or fill it up with NaN."
        )
    return header, head[start:]


def _is_numbered_header(first: Row, others: list[Row]) -> bool:
    """Whether the columns are called 0, 1, 2 ..., as pandas calls them."""
    cells = first.cells
    counters = [[str(k) for k in range(base, base + len(cells))] for base in (0, 1)]
    if len(cells) < 3 or not others:
        return False
    if not numbers.is_number(cells[0]):
        is_label = bool(cells[0]) and not numbers.is_number(others[0].cells[0])
        return not is_label and any(cells[1:] == counter[:-1] for counter in counters)
    # A writer that spells zero as 0.0 or 0j did not write this row as numbers.
    spelled = (cell for row in others for cell in row.cells)
    return cells == counters[0] and any(cell.endswith((".0", "j)")) for cell in spelled)


def _choose_header(above: list[Row], widths: set[int]) -> list[str] | None:
    """Of the rows above the data that are as wide as it is, the one most like names of columns."""
    best: tuple[tuple[bool, bool, bool], list[str]] | None = None
    for row in above:
        cells = row.cells
        families = [family for family in map(names.family, set(cells)) if family]
        has_pairs = bool(names.complex_pairs(cells))
        is_numbered = len(set(families)) < len(families)
        is_named = has_pairs or is_numbered or any(map(names.is_alpha, cells))
        # Where the count of eigenvalues varies, the first rows need not fill every column.
        fits = len(cells) in widths or (len(cells) > min(widths) and (has_pairs or is_numbered))
        is_prose = row.comment or any(map(_is_stated, cells))
        score = (has_pairs, is_named, not is_prose)
        if fits and any(score) and "=" not in cells and (best is None or score > best[0]):
            best = score, cells
    return None if best is None else best[1]


def _is_stated(cell: str) -> bool:
    """Whether a cell gives a figure, as a title does: "7", or "N = 64"."""
    return "=" in cell or (cell[-1:].isdigit() and numbers.is_number(cell))
