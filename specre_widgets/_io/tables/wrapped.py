"""Records that run over several lines, as Fortran writes them."""

from dataclasses import replace

import numpy as np

from ..._types import Complex, Index
from ..questions import Points, UnclearError, answer
from ..request import Request
from . import points
from .blocks import find_blocks
from .fields import is_evenly_spaced
from .table import Table

_FEWEST = 3  # records, for a pattern of lengths to be more than chance
_ONE_VALUE = 3  # numbers at most in a row that holds one eigenvalue: its count, Re and Im
_LONGEST = 50  # lines of a record, where their lengths do not show it


def without_dividers(table: Table) -> Table:
    """Without the rows of numbers that only set blocks apart: NaN, or a mode's number or length."""
    numbers, rows = table.numbers, np.arange(len(table.lines))
    widths = np.count_nonzero(~table.blank, axis=1)
    is_whole = ((numbers == np.floor(numbers.real)) | table.blank).all(axis=1) & (widths > 0)
    is_divider = is_whole & (widths < min(2, widths.max()))
    if widths.max() == 2:  # with more columns, NaN marks a break in a path
        is_divider |= np.isnan(numbers).all(axis=1)
    row = 0
    while row < len(rows) and is_whole[row] and (length := np.nanmax(numbers[row].real)) > _FEWEST:
        is_divider[row], row = True, row + int(min(length, len(rows))) + 1
    if not is_divider.any():
        return table
    whole, blocks = (find_blocks(at.real) for at in (numbers[:, 0], numbers[~is_divider, 0]))
    if whole is not None and whole.are_aligned and len(whole.starts) <= is_divider.sum():
        return table  # points whose values are whole by chance
    breaks = np.flatnonzero(np.diff(rows[~is_divider]) > 1) + 1
    is_clear = blocks is not None and np.array_equal(blocks.starts[1:], breaks)
    return table.without(is_divider) if is_clear else table


def unwrap(table: Table, request: Request) -> Table:
    """The table with a row for each record, if its lines are parts of records."""
    widths = np.count_nonzero(~table.blank, axis=1)
    is_packed = (table.blank == (np.arange(table.blank.shape[1]) >= widths[:, None])).all()
    is_named = table.header is not None and len(table.header) == widths.max()
    if table.text or is_named or not is_packed:
        return table
    period = _period(widths)
    count = None if request.points is None else request.points.size
    if table.heading is not None:
        if widths.max() <= _ONE_VALUE:
            return table
        count = len(np.unique(table.heading.of(table.lines)))
    if count is not None:
        lines, rest = divmod(len(widths), max(count, 1))
        if period == 1 or (period and not rest and lines % period == 0):
            period = 0 if rest else lines  # lines of one length show nothing: the count does
    elif period > 1 and not _is_out_of_order(table, period):
        return table  # ragged rows, whose lengths happen to recur
    elif period == 1 and not table.header:
        period = _stride(table.numbers[:, 0])
    if period < 2:
        return table
    if rest := len(widths) % period:
        cause = f"each record has {period} lines, but the file stops in the middle of this one."
        raise UnclearError(str(table.error(-rest, f"{cause} Complete it or remove it.")))
    numbers = table.numbers[~table.blank].reshape(len(widths) // period, -1)
    size = numbers.shape[1]
    # A short first line is the place of the point: a number, or the three of a wave vector.
    first = int(widths[0]) if widths[0] < widths[1] and table.heading is None else 0
    if first not in (1, 3) and request.alpha is None and count is None:
        is_first = not table.captions.lacks_alpha and _begins_with_alpha(numbers)
        answers = [
            answer("If each record begins with alpha", alpha=0),
            answer("If they hold no alpha", alpha=Points(len(numbers))),
        ]
        raise table.ask(
            f"the file holds {len(numbers)} records of {size} numbers, each wrapped over {period} "
            "lines.",
            *answers[:: 1 if is_first else -1],
        )
    fits = len(table.header or ()) == size
    return replace(
        table,
        numbers=numbers,
        blank=np.zeros(numbers.shape, bool),
        lines=table.lines[::period],
        header=table.header if fits else None,
        captions=table.captions if fits else replace(table.captions, columns=()),
        is_complex=np.any(numbers.imag != 0, axis=0),
        record=(period, first),
    )


def _begins_with_alpha(records: Complex) -> bool:
    """Whether that is likely: the first numbers rise from 0, or they alone are evenly spaced."""
    first, *rest = records.real.T
    is_alone = is_evenly_spaced(first) and not any(map(is_evenly_spaced, rest))
    return is_alone or bool(first[0] == 0 and (np.diff(first) > 0).all())


def _stride(first: Complex) -> int:
    """How many lines of one length make a record, if alpha stands out in every so many; or 0."""
    if first.imag.any() or not points.is_jumbled(first.real) or points.is_long(first.real):
        return 0
    strides = range(2, min(_LONGEST, len(first) // (_FEWEST + 1)) + 1)
    fitting = (k for k in strides if not len(first) % k and is_evenly_spaced(first.real[::k]))
    return 0 if is_evenly_spaced(first.real) else next(fitting, 0)


def _period(widths: Index) -> int:
    """After how many lines their lengths recur; 0 if they do not."""
    changes = np.flatnonzero(np.diff(widths)) + 1
    if not len(changes):
        return 1
    # A record has at most three lengths: of the point's line, of the full ones, and of the last.
    # The next begins at one of the first changes; or before it, if the last is as the point's.
    for period in np.union1d(changes[:3], changes[:3] - 1).tolist():
        if (
            period > 1
            and _FEWEST * period <= len(widths)
            and (widths[period:] == widths[:-period]).all()
        ):
            return int(period)
    return 0


def _is_out_of_order(table: Table, period: int) -> bool:
    """Whether the first numbers of the lines turn back in each record, as no path or grid does."""
    first, second = table.numbers[:, :2].T
    if any(points.lattice(at) is not None for at in (first, first.real + 1j * second.real)):
        return False
    steps = np.diff(first)
    steps = steps[steps != 0]
    turns = np.count_nonzero((steps[1:] * steps[:-1].conj()).real < 0)
    recurs = (first[period:] == first[:-period]).all()
    return bool(turns >= len(first) // period and not recurs)
