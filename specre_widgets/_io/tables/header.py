"""Where the title and the header of a table end, and its data begin."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..._errors import InputError
from .. import names, numbers

_FAULT = re.compile(r"#[A-Z/0]+[!?]|\*{3,}")  # what a spreadsheet or Fortran writes for a number
_HEAD = 30  # rows of data that decide how wide the table is


class Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False
    text: str = ""
    """The line as it was written, since a header may be split otherwise than the numbers."""


class Head(NamedTuple):
    above: list[Row]
    """The titles and comments, and the header."""
    header: Row | None
    data: list[Row]
    """The first rows of the table."""
    widths: set[int]
    """The usual and the largest count of cells in those."""


def count_numbers(row: Row) -> int:
    """Zero for a row of text. A bare i or j is more likely the name of a column."""
    cells = [cell for cell in row.cells[:100] if not numbers.is_missing(cell)]
    cells = [cell for cell in cells if not _FAULT.fullmatch(cell)]
    found = [cell.lower() not in ("i", "j") and numbers.is_number(cell) for cell in cells]
    is_data = found and (2 * sum(found) > len(found) or (found[0] and 3 * sum(found) > len(found)))
    return sum(found) if is_data and not row.comment else 0


def split_head(rows: Iterator[Row], name: str, where: str) -> Head:
    """Take the first rows, and tell the header and the data from the rest."""
    head: list[Row] = []
    counts: list[int] = []
    data: list[int] = []
    for row in rows:
        head.append(row)
        counts.append(count_numbers(row))
        if counts[-1]:
            data.append(len(head) - 1)
        if len(data) == _HEAD:
            break
    if not data:
        raise InputError(
            f"{name} holds no table of numbers. "
            "Each row needs a value of alpha, and then one or more eigenvalues; in a log, three "
            'or more lines such as "k = 0.1 eigs = 1.0 2.0".'
        )
    usual = Counter(len(head[k].cells) for k in reversed(data)).most_common(1)[0][0]
    start = data[0]
    # A title may be a number, such as a year or the size of the table, if a header follows.
    for k in range(start, data[min(3, len(data) - 1)]):
        if not counts[k] and not head[k].comment and len(head[k].cells) >= usual:
            start = k + 1 if all(len(head[j].cells) < usual for j in data if j < k) else start
    if is_numbered_header(head[start], head[start + 1 :]):
        return Head(head[: start + 1], head[start], head[start + 1 :], {usual})

    for row in head[: start + 1]:
        if not row.comment and row.cells[1:] == ["*"]:
            raise InputError(
                f"{where} {row.line}: this is MATLAB's display, with a common factor and few "
                "digits. Write the file with writematrix or save."
            )
    widths = {usual, max(len(head[k].cells) for k in data if k >= start)}
    header = choose_header(head[:start], widths)
    first, others = head[start], [head[k] for k in data if k > start]
    is_short = len(first.cells) < usual == min((len(row.cells) for row in others), default=0)
    if header is None and is_short and all(cell.isdigit() for cell in first.cells):
        raise InputError(
            f"{where} {first.line}: this short row of whole numbers may be data or the size "
            "of the table. Put # in front to make it a comment, or fill it up with NaN."
        )
    return Head(head[:start], header, head[start:], widths)


def is_numbered_header(first: Row, others: list[Row]) -> bool:
    """Whether the columns are called 0, 1, 2 ..., as pandas calls them."""
    cells = first.cells
    if len(cells) < 3 or not others:
        return False
    if not numbers.is_number(cells[0]):
        is_label = bool(cells[0]) and not numbers.is_number(others[0].cells[0])
        return not is_label and names.group_length(cells[1:]) > 0
    if names.group_length(cells[:-1]) and numbers.is_word(cells[-1]):
        return len(others[0].cells) == len(cells) and not numbers.is_word(others[0].cells[-1])
    # A writer that spells zero as 0.0 or 0j did not write this row as numbers.
    spelled = (cell for row in others for cell in row.cells)
    is_counting = cells == [str(k) for k in range(len(cells))]
    return is_counting and any(cell.endswith((".0", "j)")) for cell in spelled)


def choose_header(above: list[Row], widths: set[int]) -> Row | None:
    """Of the rows above the data that are as wide as it is, the one most like names of columns."""
    best: tuple[tuple[bool, bool, bool], Row] | None = None
    for row in above:
        cells = row.cells
        # "Table, Table 1" is a remark, and no family of columns.
        members = {cell for cell in cells if not row.comment or names.is_numbered(cell)}
        families = [family for family in map(names.family, members) if family]
        has_pairs = bool(names.complex_pairs(cells))
        is_numbered = len(set(families)) < len(families)
        is_named = has_pairs or is_numbered or any(map(names.is_alpha, cells))
        # Where the count of eigenvalues varies, the first rows need not fill every column.
        fits = len(cells) in widths or (len(cells) > max(widths) and (has_pairs or is_numbered))
        is_prose = row.comment or any(map(is_stated, cells))
        score = (has_pairs, is_named, not is_prose)
        if fits and any(score) and "=" not in cells and (best is None or score > best[0]):
            best = score, row
    return None if best is None else best[1]


def is_stated(cell: str) -> bool:
    """Whether a cell gives a figure, as a title does: "7", or "N = 64"."""
    return "=" in cell or (cell[-1:].isdigit() and numbers.is_number(cell))
