"""From rows of cells to a table of numbers, with one decimal mark throughout."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._limits import check_limit
from ..._types import Complex, Index, Mask, Real
from .. import names, numbers
from ..labels import split_unit
from ..numbers import shown
from ..questions import Answer, UnclearError, answer
from ..request import Request
from .captions import Captions, find_captions
from .header import Head, Row, count_numbers, split_head
from .transposed import is_transposed, transpose

UNCALCULATED = "\0"
"""Stands in `Table.text` for a formula that has no result."""

TRANSPOSED = "transposed, so that each row counts as a column"

_BYTES_PER_CELL = 56  # the table, its chosen columns and the gathered values, with masks
_BLOCK = 10_000
_FIRST = 40  # rows, in which a complex column shows itself even if Im is 0
_BLANK = complex("nan+nanj")
_NUMERIC = frozenset("0123456789+-.(")


class Heading(NamedTuple):
    """Alpha, where a line such as "k = 0.1" states it for the rows below."""

    name: str
    lines: Index
    values: Real

    def of(self, lines: Index) -> Index:
        """For each of these lines, the heading that it stands under; −1 for none."""
        return np.searchsorted(self.lines, lines) - 1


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
    """For each column that has one, its first cell that is no number: the line, and the cell."""
    unit: str = "line"
    captions: Captions = field(default_factory=Captions)
    row_names: Mapping[int, str] = field(default_factory=dict)
    """By line, the title of its block, or the text in a column called "mode" or the like."""
    record: tuple[int, int] = (1, 0)
    """The lines of each row, and how many numbers stand before the rest on a line of their own."""
    heading: Heading | None = None
    remark: str = ""
    """For the account."""
    is_framed: bool = False
    """Whether it is as the user marked it out."""
    is_typed: bool = False
    """Whether real columns are known to be real numbers, and no parts of complex ones."""

    @classmethod
    def of(cls, name: str, numbers: Complex, header: list[str] | None, is_complex: Mask) -> "Table":
        """From an array, in which nothing is empty."""
        blank, rows = np.zeros(numbers.shape, bool), np.arange(len(numbers))
        return cls(name, numbers, blank, rows, header, is_complex, {}, "row")

    @property
    def label(self) -> str:
        """The text that the first row begins with, if no row begins with a number."""
        return self.text[0][1] if 0 in self.text and self.blank[:, 0].all() else ""

    @property
    def is_rearranged(self) -> bool:
        """Whether it was transposed, unwrapped or picked out of a log."""
        return bool(self.remark or self.record[0] > 1 or self.heading) and not self.is_framed

    @property
    def gaps(self) -> Index:
        """The rows that a blank line, a comment or a title sets apart from the one above."""
        steps = np.diff(self.lines)
        return np.flatnonzero(steps > steps.min(initial=self.lines[-1])) + 1

    def where_filled(self, columns: Sequence[int]) -> "Table":
        """Without the rows in which all of these columns are empty, unless that leaves none."""
        return self.without(np.asarray(self.blank[:, list(columns)].all(axis=1)))

    def without(self, dropped: Mask) -> "Table":
        if dropped.all() or not dropped.any():
            return self
        rows = ~dropped
        return replace(
            self, numbers=self.numbers[rows], blank=self.blank[rows], lines=self.lines[rows]
        )

    def error(self, row: int, cause: str) -> InputError:
        return self.error_at(self.lines[row], cause)

    def ask(self, cause: str, *answers: Answer, more: str = "") -> UnclearError:
        return UnclearError(str(self.error(0, cause)), *answers, more=more)

    def error_at(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}, {self.unit} {line}: {cause}")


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
                raise UnclearError(
                    f"{self.where} {line}: the {shown(mark)} in {shown(cell)} may mark decimals "
                    "or thousands. Say which marks decimals.",
                    answer(decimal=","),
                    answer(decimal="."),
                )


def build_table(
    rows: Iterator[Row],
    name: str,
    request: Request,
    *,
    separator: str = ",",
    is_finished: bool = True,
    unit: str = "line",
    is_ragged: bool = False,
    head: Head | None = None,
) -> Table:
    """Read ``rows`` one at a time.

    ``is_finished``: whether the last of them has its line end. ``is_ragged``: whether anything
    may stand beside the table, since its columns are chosen and cannot shift. ``head``: the
    header and the first rows, where they are known.
    """
    limits, rows, is_known = request.limits, trimmed(rows), head is not None
    top, remark = head or split_head(rows, name, f"{name}, {unit}"), ""
    may_be_transposed = request.axes is None and not is_known
    if request.is_transposed or (may_be_transposed and is_transposed(top, separator == " ")):
        rows = trimmed(transpose(top, rows, separator == " "))
        unit, separator, is_finished, remark = "column", ",", True, TRANSPOSED
        top = split_head(rows, name, f"{name}, {unit}")
    where, is_ragged = f"{name}, {unit}", is_ragged or is_known
    header, captions = read_names(top, separator)
    # Files that were joined end to end repeat their titles, and so does a block for each mode.
    titles = {_wording(row.cells) for row in top.above if not row.comment}
    naming = {k for k, title in enumerate(header or ()) if names.is_naming(title)}
    row_names: dict[int, str] = {}
    block_name = next(filter(None, map(_quoted, reversed(top.above))), None)
    reader = _Decimal(request.decimal, where)
    widths, lines, blanks = array("q"), array("q"), array("q")
    blocks: list[Complex] = []
    pending: list[complex | None] = []
    count = 0
    text: dict[int, tuple[int, str]] = {}
    widest = len(header or ())
    partial: Counter[int] = Counter()  # for each column, the cells without both Re and Im
    last: list[str] = []
    for row in chain(top.data, rows):
        line, cells = row.line, row.cells
        is_title = cells[0][:1] not in _NUMERIC and _wording(cells) in titles
        if block_name and (quoted := _quoted(row)):
            block_name, is_title = quoted, True
        if row.comment or cells == header or (is_title and not count_numbers(row)):
            last = []
            continue
        if header and len(cells) > len(header) and not is_ragged:
            raise InputError(
                f"{where} {line}: there are {len(cells)} cells, but the header names "
                f"{len(header)} columns. Remove the extra cells, or name their columns."
            )
        found = reader.read_row(cells, line)
        if None in found:
            is_text = all(n is None for n in found) and not all(map(numbers.is_missing, cells))
            if is_text and not is_ragged:
                raise InputError(
                    f"{where} {line}: {shown(' '.join(cells))} is text among the numbers. "
                    "Remove it, or put # in front to make it a comment."
                )
            for column, cell in enumerate(cells):
                if found[column] is None:
                    found[column] = _BLANK
                    blanks.append(count + column)
                    if not numbers.is_missing(cell):
                        text.setdefault(column, (line, cell))
                        if column in naming:
                            row_names[line] = cell
        if not is_finished:
            partial.update(
                k for k, cell in enumerate(cells) if partial[k] < 2 and numbers.lacks_a_part(cell)
            )
        if block_name:
            row_names[line] = block_name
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
            check_limit(
                limits, "memory", _BYTES_PER_CELL * widest * len(lines), what, "Split the file"
            )
    reader.finish(",." if separator == ";" else ",")
    width = np.array(widths)
    if not is_finished and len(width) > 2 and width[-1] < width[:-1].min() == width.max():
        raise InputError(
            f"{where} {lines[-1]}: the file stops in the middle of this {unit}. "
            "Complete it or remove it."
        )
    # The names of a wrapped record are as many as the numbers on its first few lines.
    fitting = {width.max(), *(np.cumsum(width[:200]) if np.ptp(width) else ())}
    if header and separator == " " and len(header) not in fitting and not is_known:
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
    for row in top.data[:_FIRST]:
        for column, cell in enumerate([] if row.comment else row.cells[:widest]):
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
    header = header and header + [""] * (widest - len(header))
    placed = Table(name, table, blank, np.array(lines), header, is_complex, text, unit)
    return replace(placed, captions=captions, row_names=row_names, remark=remark)


def read_names(head: Head, separator: str) -> tuple[list[str] | None, Captions]:
    captions = find_captions(head, separator)
    header = _header(head.header, captions)
    return header, replace(captions, are_header=bool(header) and head.header is None)


def _header(row: Row | None, captions: Captions) -> list[str] | None:
    """Captions count as a header if they name columns as only a header does."""
    titles = list(captions.columns)
    if captions.lacks_alpha:
        return None
    if row is not None:
        return row.cells if len(row.cells) == len(titles) or not titles else titles
    numbered = Counter(names.family(title) for title in titles if names.is_numbered(title))
    is_family = any(family and count > 1 for family, count in numbered.items())
    has_unit = any(split_unit(title)[1] for title in titles)
    return titles if is_family or has_unit or names.complex_pairs(titles) else None


def _quoted(row: Row) -> str | None:
    """gnuplot takes a line of one quoted name for the title of the block below."""
    match = re.fullmatch(r'\s*"([^"]+)"\s*', row.text) if len(row.cells) == 1 else None
    return match[1] if match and not row.comment else None


def _wording(cells: list[str]) -> str:
    return re.sub(r"[\d\s.+-]+", "", "".join(cells[:20]))


def trimmed(rows: Iterator[Row]) -> Iterator[Row]:
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
        if row.cells:
            yield row
