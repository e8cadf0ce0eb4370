"""From rows of cells to a table of numbers, with one decimal mark throughout."""

from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from .._errors import InputError
from .._limits import Limits
from .._types import Complex, Index, Mask
from . import numbers
from .header import Row, split_head
from .numbers import shown

_BYTES_PER_CELL = 56  # the table, its chosen columns and the gathered values, with masks
_BLOCK = 10_000
_BLANK = complex("nan+nanj")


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

    def read_row(self, cells: list[str], line: int) -> list[complex | None]:
        if self.certain == "." and "_" not in (joined := "".join(cells)) and "(" not in joined:
            try:
                return list(map(complex, cells))
            except ValueError:
                pass
        return [self._read(cell, line) for cell in cells]

    def _read(self, cell: str, line: int) -> complex | None:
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
    header, head = split_head(rows, name, where)
    reader = _Decimal(decimal, where)
    widths, lines, blanks = array("q"), array("q"), array("q")
    blocks: list[Complex] = []
    pending: list[complex | None] = []
    count = 0
    text: dict[int, tuple[int, str]] = {}
    widest = len(header or ())
    partial: Counter[int] = Counter()  # for each column, the cells without both Re and Im
    last: list[str] = []
    for line, cells, comment in chain(head, rows):
        if comment or cells == header:  # files joined end to end repeat their header
            last = []
            continue
        if header and len(cells) > len(header):
            raise InputError(
                f"{where} {line}: there are {len(cells)} cells, but the header names "
                f"{len(header)} columns. Remove the extra cells, or name their columns."
            )
        found = reader.read_row(cells, line)
        if None in found:
            if not any(n is not None for n in found) and not all(map(numbers.is_missing, cells)):
                raise InputError(
                    f"{where} {line}: {shown(' '.join(cells))} is text among the numbers. "
                    "Remove it, or put # in front to make it a comment."
                )
            for column, cell in enumerate(cells):
                if found[column] is None:
                    found[column] = _BLANK
                    blanks.append(count + column)
                    if not numbers.is_missing(cell):
                        text.setdefault(column, (len(lines), cell))
        if not is_finished:
            partial.update(
                k for k, cell in enumerate(cells) if partial[k] < 2 and numbers.lacks_a_part(cell)
            )
        last = cells
        pending += found
        count += len(cells)
        if len(pending) > _BLOCK:  # as Python objects, numbers take three times the memory
            blocks.append(np.array(pending, complex))
            pending.clear()
        widths.append(len(cells))
        lines.append(line)
        widest = max(widest, len(cells))
        if _BYTES_PER_CELL * widest * len(lines) > limits.memory:
            what = f"{name}: reading the table up to {unit} {line} already takes"
            limits._check("memory", _BYTES_PER_CELL * widest * len(lines), what, "Split the file")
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
    table[filled] = np.concatenate([*blocks, np.array(pending, complex)])
    is_number = np.ones(count, dtype=bool)
    is_number[np.array(blanks, dtype=np.intp)] = False
    blank = ~filled
    blank[filled] = ~is_number
    is_complex = np.any((table.imag != 0) & ~blank, axis=0)
    for row in head:
        for column, cell in enumerate([] if row.comment else row.cells):
            is_complex[column] |= numbers.looks_complex(cell) and numbers.is_number(cell)
    # Where every other complex number has both parts, a last one without Im has lost it.
    if len(lines) > 2 and last and numbers.lacks_a_part(last[-1]):
        is_only = sum(partial[int(k)] for k in np.flatnonzero(is_complex)) == 1
        if is_only and is_complex[len(last) - 1] and not numbers.looks_complex(last[-1]):
            raise InputError(
                f"{where} {lines[-1]}: the file stops in the middle of this {unit}, it seems: "
                f"only {shown(last[-1])} has no imaginary part. Complete the {unit} or remove it; "
                "if it is whole, end it with a line break."
            )
    return Table(name, table, blank, np.array(lines), header, is_complex, text, unit)


def _trimmed(row: Row) -> Row:
    while row.cells and not row.cells[-1]:
        row.cells.pop()
    return row
