"""Where in a file the lines repeat one pattern, as the rows or the records of a table do."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice, pairwise

import numpy as np

from ..._types import Index, Real
from .. import numbers
from ..questions import Options
from .fields import are_in_order, is_evenly_spaced
from .frame import Pattern
from .header import Row

_FEWEST = 4  # records, or rows in one, for a pattern to be more than chance
_KINDS = 10  # of lines, whose distances are tried as the length of a record
_TITLES = 2  # lines between two blocks. More may begin another run of the program.
_SAMPLE = 2000


def find_records(rows: list[Row]) -> Options | None:
    """The arguments for records of several lines, if most numbers are in such."""
    forms = [
        (len(r.cells), *map(numbers.is_number, r.cells[:: len(r.cells) - 1 or 1])) for r in rows
    ]
    codes = {form: code for code, (form, _) in enumerate(Counter(forms).most_common())}
    kinds = np.array([codes[form] for form in forms])
    gaps = (np.diff(np.flatnonzero(kinds == kind)) for kind in range(min(_KINDS, len(codes))))
    periods = sorted({1, *(int(np.median(gap)) for gap in gaps if len(gap))})
    start, stop, period = max(
        (_stretch(kinds, period) for period in periods), key=lambda found: found[1] - found[0]
    )
    if period == 1 or stop - start < max(_FEWEST * period, len(rows) / 2):
        return None
    # The lines of a table, or of one mode's block, have a column that runs as alpha does.
    firsts = _column(rows[start : start + _FEWEST * period], 0)
    usual = [rows[k] for k in range(start, start + period) if kinds[k] == 0]
    is_block = len(usual) >= _FEWEST and any(
        is_evenly_spaced(at := _column(usual, k)) and at[1] - at[0] != 1
        for k in range(len(usual[0].cells))
    )
    ends = _column(rows[start + period - 1 : stop : period], -1)
    are_labels = (ends == ends.round()).all() and not 0 <= ends.min() <= ends.max() <= 2
    if is_block or are_labels or (not np.isnan(firsts).any() and are_in_order(firsts)):
        return None
    return {"lines": (rows[start].line, rows[stop - 1].line), "records": period}


def find_lines(rows: list[Row]) -> Options | None:
    """The arguments for the one table among other lines; None if there are several."""
    pattern = Pattern(islice(rows, 0, None, len(rows) // _SAMPLE + 1))
    places = [k for k, row in enumerate(rows) if pattern.fits(row)]
    if not places or any(after - before > _TITLES + 1 for before, after in pairwise(places)):
        return None
    return {"lines": (rows[places[0]].line, rows[places[-1]].line)}


def _stretch(kinds: Index, period: int) -> tuple[int, int, int]:
    """The longest run of whole periods. It begins with the kind of line that is rarest in it."""
    breaks = np.flatnonzero(np.r_[True, kinds[period:] != kinds[:-period], True])
    longest = int(np.diff(breaks).argmax())
    start, stop = int(breaks[longest]), int(breaks[longest + 1]) - 1 + period
    first = kinds[start : start + period]
    start += int(np.bincount(first)[first[: (stop - start) % period + 1]].argmin())
    return start, stop - (stop - start) % period, period


def _column(rows: Iterable[Row], column: int) -> Real:
    found = (numbers.parse_either(row.cells[column]) for row in rows)
    return np.array([np.nan if number is None else number.real for number in found])
