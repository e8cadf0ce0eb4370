"""Tables with a row for each mode, and alpha along the first."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, takewhile, zip_longest

import numpy as np

from .. import names, numbers
from .header import Head, Row

_PLACE = re.compile(r"(\D*=\s*|)([-+]?(?:\d++(?:[.,]\d*+)?|\.\d++)(?:[eE][-+]?\d++)?)\s*+(\D*)")
_FEWEST = 3  # points, for their order to be more than chance


def is_transposed(head: Head, is_spaced: bool) -> bool:
    """Whether the names say so. Where only the numbers do, `check` objects."""
    rows = [row.cells for row in head.data if not row.comment]
    if head.header is not None:  # mode, k = 0.1, k = 0.2
        cells = head.header.cells
        is_stated = _places(head.header) is not None and not all(map(str.isdecimal, cells[1:]))
        return is_stated and (names.is_naming(cells[0]) or all(map(_lead, rows)))
    (corner, *others), (top, *_) = _split(rows, is_spaced)
    if others and names.is_one_family([corner, *others]):  # and no row of alpha
        return names.is_naming(names.family(corner)) and all(map(_lead, rows))
    if not (others and all(others) and _is_monotonic(top)) or re.search(r"\d", corner):
        return False
    # K and Q are also the names of points on a band path.
    is_named = names.is_parameter(corner) and corner not in ("K", "Q")
    is_named |= not corner or names.is_naming(corner)
    is_text = all(map(_lead, rows[1:])) and len({corner, *others}) == len(rows)
    is_family = len(others) > 1 and names.is_one_family(others)
    is_counted = names.group_length([cells[0] for cells in rows[1:]]) == len(others)
    return is_counted or (is_text and (is_named or is_family))


def transpose(head: Head, rest: Iterable[Row], is_spaced: bool) -> Iterator[Row]:
    """A header of the rows' names, if they have any, and then a row for each column."""
    rows = [row.cells for row in chain(head.data, rest) if not row.comment]
    if head.header is not None and (places := _places(head.header)):
        rows.insert(0, places)
    titles, bodies = _split(rows, is_spaced)
    if any(titles):
        corner, *others = (f"mode {title}" if title.isdecimal() else title for title in titles)
        yield Row(0, [corner if corner and not names.is_naming(corner) else "alpha", *others])
    first = len(rows[-1]) - len(bodies[-1])
    for column, cells in enumerate(zip_longest(*bodies, fillvalue=""), first):
        yield Row(column, list(cells))


def _split(rows: list[list[str]], is_spaced: bool) -> tuple[list[str], list[list[str]]]:
    """The name of each row, and its numbers. With spaces between cells, a name may fill several."""
    top = lead = int(any(map(_lead, rows)))
    while lead and all(_lead(cells[lead : lead + 1]) for cells in rows):
        top = lead = lead + 1
    if is_spaced and lead:  # "Mode 1" takes two cells, and "speed" one
        top = _lead(rows[0])
        lead = max(map(len, rows)) - len(rows[0]) + top
    counter = ["".join(cells[lead : lead + 1]) for cells in rows]
    is_whole = all(map(str.isdecimal, rows[0][top : top + _FEWEST]))
    if top == lead and names.group_length(counter) == len(rows) and not is_whole:
        top = lead = lead + 1
    starts = [top] + [lead] * (len(rows) - 1)
    pairs = list(zip(rows, starts, strict=True))
    return [" ".join(cells[:k]).strip() for cells, k in pairs], [cells[k:] for cells, k in pairs]


def _lead(cells: list[str]) -> int:
    """How many cells come before the first number."""
    return len(list(takewhile(lambda cell: not numbers.is_number(cell), cells)))


def _places(header: Row) -> list[str] | None:
    """The name of alpha and its values, from names such as "k = 0.1" or "100 rpm"."""
    found = [match for match in map(_PLACE.fullmatch, header.cells[1:]) if match]
    if len(found) < len(header.cells) - 1 or len({(at[1], at[3]) for at in found}) != 1:
        return None
    if not _is_monotonic([at[2] for at in found]):
        return None
    name, unit = found[0][1].strip(" ="), found[0][3].strip("()[]")
    title = f"{name or 'alpha'} ({unit})" if unit else name or header.cells[0]
    return [title, *(numbers.without_mark(float(at[2].replace(",", "."))) for at in found)]


def _is_monotonic(cells: list[str]) -> bool:
    at = np.array([z for z in map(numbers.parse_either, cells) if z is not None], complex)
    at = at[~np.isnan(at)]
    steps = np.diff(at.real)
    is_monotonic = (steps >= 0).all() or (steps <= 0).all()
    return bool(len(at) >= _FEWEST and is_monotonic and not at.imag.any())
