"""What the lines above a table call its columns, and the places on its path."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from .. import names, numbers
from .header import Head, Row, is_stated

_UNIT = r"(?:\([^()]*+\)|\[[^\[\]]*+\])"
_HAS_UNIT = re.compile(rf"{_UNIT}$")
_IS_UNIT = re.compile(r".*[/%°^]|(?:[kMGTmµnc]?(?:Hz|eV|[msKTVN])|rpm|deg)$")
_GAP = re.compile(r"\s{2,}|\t")
_AFTER_UNIT = re.compile(r"\s{2,}|\t|(?<=[)\]]) (?![(\[])")
_NAME = re.compile(rf"(?:{_UNIT}|\S)++(?: {_UNIT})*+")
_NUMBERED_NAME = re.compile(rf"(?:{_UNIT}|\S)++(?: \d++\b)?(?: {_UNIT})*+")
_PROSE = re.compile(r"\b(?:of|the|for|from|at|in|and|with|by|is|are|vs|my)\b|[:&]", re.IGNORECASE)
_IMPLIED_LOOP = re.compile(r"\s*+\((?:\w++\(\w++\), *+)++\w++ *+= *+1, *+\w++\)\s*+")
_TICK = 10  # characters, enough for $\Gamma$
_NEAREST = 40  # lines above the data that are looked at


@dataclass(frozen=True)
class Captions:
    """These name things for the user. Unlike a header, they may be a chance fit of a comment."""

    columns: Sequence[str] = ()
    groups: Sequence[str] = ()
    """The row above those, which may name each group of columns."""
    axes: tuple[str, str] | None = None
    """Two names for many columns: of alpha, and of all the rest."""
    ticks: Mapping[float, str] = field(default_factory=dict)
    are_header: bool = False
    """Whether they name the columns so well that they stand in for a header."""
    are_apart: bool = True
    """Whether more than a space sets them apart, so that none can be half of a name."""
    lacks_alpha: bool = False
    """Whether a Fortran list such as ``(re(n),im(n),n=1,4)`` names all that a record holds."""


def find_captions(head: Head, separator: str) -> Captions:
    above = head.above[-_NEAREST:]
    ticks, tick_lines = _ticks(above)
    above = [row for row in above if row.line not in tick_lines]
    if above and _IMPLIED_LOOP.fullmatch(above[-1].text):
        return Captions(lacks_alpha=True)
    header = head.header
    widths = head.widths
    if header is not None and (separator != " " or len(header.cells) <= max(widths)):
        if separator == " " and any(map(_PROSE.fullmatch, header.cells)):  # a title that fits
            return Captions([""] * len(header.cells), ticks=ticks)
        spelled = (cells for cells, _ in splits(header, separator))
        same = (cells for cells in spelled if _squeezed(cells) == _squeezed(header.cells))
        groups = next((row.cells for row in reversed(above) if row.line < header.line), [])
        titles = _with_units(next(same, header.cells), above[-1] if above else header, header)
        are_apart = separator != " " or len(_GAP.split(header.text.strip())) == len(titles)
        return Captions(titles, groups, ticks=ticks, are_apart=are_apart)
    for row in reversed(above):
        for cells, is_clear in splits(row, separator):
            is_sure = is_clear and not row.comment and row is above[-1]  # "m=1" may be a name
            if len(cells) in widths and _are_names(cells, is_clear, is_sure):
                return Captions(cells, ticks=ticks, are_apart=is_clear)
    for row in reversed(above):
        for cells, is_clear in splits(row, separator):
            is_pair = len(cells) == 2 and is_clear and _are_names(cells, is_clear)
            if is_pair and names.is_parameter(cells[0]) and names.is_quantity(cells[1]):
                return Captions(axes=(cells[0], cells[1]), ticks=ticks)
    return Captions(ticks=ticks)


def _with_units(titles: list[str], last: Row, header: Row) -> list[str]:
    """``last``: the row above the data, which may be one of units."""
    units = [cell.strip("()[]") for cell in last.cells]
    if last.line <= header.line or len(units) != len(titles) or not any(map(_IS_UNIT.match, units)):
        return titles
    pairs = zip(titles, units, strict=True)
    return [f"{title} ({unit})" if unit.strip("-") else title for title, unit in pairs]


def _squeezed(cells: Sequence[str]) -> list[str]:
    return [cell.replace(" ", "") for cell in cells]


def splits(row: Row, separator: str) -> Iterator[tuple[list[str], bool]]:
    """Each way to split a line into names, and whether more than a space sets them apart."""
    text = row.text.strip(' \t,;|"')
    if not text or (separator != " " and separator in text):
        yield row.cells, True
    if not text:
        return
    if "," in text:
        yield [cell.strip(' \t"') for cell in re.split(r",(?![^()]{0,80}\))", text)], True
    yield _GAP.split(text), True
    yield (cells := _AFTER_UNIT.split(text)), True
    if _HAS_UNIT.search(cells[0]):  # "k Frequency (THz)", where k has no unit
        yield [*cells[0].split(" ", 1), *cells[1:]], False
    yield _NAME.findall(text), False
    yield _NUMBERED_NAME.findall(text), False
    yield row.cells, False


def _are_names(cells: list[str], is_clear: bool, is_sure: bool = False) -> bool:
    first = cells[0]
    if len(cells) < 2 or not first or (":" in first and not is_sure) or is_stated(first):
        return False
    if len(cells) > 2 and all(map(str.isdecimal, cells[1:])):
        return cells[1] in ("0", "1") and int(cells[2]) - int(cells[1]) in (0, 1)
    if any(is_stated(cell.replace("=", "~") if is_sure else cell) for cell in cells):
        return False
    if not is_sure and any(re.search(r"\d:\d", cell) for cell in cells):  # a date
        return False
    has_unit = any(map(_HAS_UNIT.search, cells))
    is_known = names.is_parameter(first) or any(map(names.is_quantity, cells[1:]))
    if is_clear:  # two cells may as well be a key and its value: "Model, rotor.mph"
        return len(cells) > 2 or has_unit or is_known
    return (has_unit or is_known) and not any(map(_PROSE.search, cells))


def _ticks(above: list[Row]) -> tuple[dict[float, str], set[int]]:
    """A comment of names over a comment of as many rising numbers; and their two lines."""
    for upper, lower in pairwise(above):
        words, cells = upper.cells, lower.cells
        if not (upper.comment and lower.comment and len(words) == len(cells) > 1):
            continue
        places = map(numbers.parse_either, cells)
        at = [place.real for place in places if place is not None]
        is_rising = len(at) == len(cells) and all(a <= b for a, b in pairwise(at))
        is_prose = any(is_stated(word) or _PROSE.search(word) for word in words)
        if is_rising and not is_prose and all(0 < len(word) <= _TICK for word in words):
            ticks: dict[float, str] = {}
            for place, word in zip(at, words, strict=True):
                ticks[place] = word if ticks.get(place, word) == word else f"{ticks[place]}|{word}"
            return ticks, {upper.line, lower.line}
    return {}, set()
