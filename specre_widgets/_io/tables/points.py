"""From the rows of a table to the points of a path or a grid."""

import numpy as np

from ..._errors import format_number
from ..._limits import Limits, check_limit
from ..._types import Array, Complex, Index
from .blocks import DISTINCT, ranks
from .table import Table

Places = tuple[Index, Index]
"""For each row of a table, the row and the column of its point in the grid."""

# 0.1 + 0.2 and 0.3 are one grid line, and so are two roundings to six digits.
_TOLERANCES = 0, 1e-12, 1e-6
_SHARP = 0.7 * np.pi  # a turn back, where the corner of a contour has π / 2
_JUMP = 1.5  # times the steps beside it, which ends the row of a curved grid


def lattice(alpha: Array) -> Places | None:
    """Where each value lies on a rectangular grid, if the values fill more than half of one."""
    if len(alpha) < 4 or not np.iscomplexobj(alpha) or not np.isfinite(alpha).all():
        return None
    best, best_fill = None, 0.5
    for tolerance in _TOLERANCES:
        rows, columns = ranks(alpha.imag, tolerance), ranks(alpha.real, tolerance)
        height, width = int(rows.max()) + 1, int(columns.max()) + 1
        fill = len(np.unique(rows * width + columns)) / (height * width)
        if min(height, width) > 1 and fill > best_fill:
            best, best_fill = (rows, columns), fill
        if best_fill == 1:
            return best
    if best is not None and all(np.abs(np.diff(lines)).max() <= 1 for lines in best):
        return None  # a walk along grid lines, such as a rectangular contour
    return best


def is_rectangular(alpha: Array) -> bool:
    """Whether this is a grid as ``sw.grid`` makes it: Re rises along rows, and Im across them."""
    if alpha.ndim != 2 or (places := lattice(alpha.ravel())) is None:
        return False
    return np.array_equal(places, np.indices(alpha.shape).reshape(2, -1))


def is_long(alpha: Array) -> bool:
    """Whether the rows share their points, and not because a path runs there and back."""
    has_breaks = np.isnan(alpha).any()  # after which a path may start anew
    alpha = alpha[np.isfinite(alpha)]
    distinct, point = np.unique(alpha, return_inverse=True)
    if len(distinct) > DISTINCT * len(alpha) or not len(alpha):
        return False
    steps = np.abs(np.diff(point))
    return bool(
        3 * np.count_nonzero(steps == 0) >= len(steps) or (steps.max() > 1 and not has_breaks)
    )


def is_jumbled(alpha: Array) -> bool:
    """Whether the values turn back too often to be a path."""
    steps = np.diff(alpha)
    steps = steps[np.isfinite(steps) & (steps != 0)]
    turns = np.abs(np.angle(steps[1:] / steps[:-1])) > _SHARP
    return bool(np.count_nonzero(turns) > max(2, len(steps) / 4))


def is_shuffled(alpha: Array) -> bool:
    """Whether these are the numbers of the points, out of order as parallel jobs leave them."""
    is_counted = not np.iscomplexobj(alpha) and (np.diff(np.sort(alpha)) == 1).all()
    return bool(is_counted and (np.diff(alpha) > 1).any() and (np.diff(alpha) < -1).any())


def arrange(
    table: Table, alpha: Array, values: Complex, places: Places | None, long: bool, limits: Limits
) -> tuple[Complex, Array, Index]:
    """Gather ``values``, one row for each of the table's, into ``(values, alpha)``.

    The third result is each row's place among the rows of its point.
    """
    on_lattice = places is None
    is_lost = np.isnan(alpha) & ~np.isnan(values).all(axis=1)
    if on_lattice and is_lost.any() and lattice(alpha[~np.isnan(alpha)]) is not None:
        raise table.error(int(is_lost.argmax()), "alpha is NaN, in a grid. Fill it in.")
    places = lattice(alpha) if places is None else places
    shape: tuple[int, ...]
    if places is None:
        point, shape = _in_file_order(table, alpha, long)
    else:
        shape = (int(places[0].max()) + 1, int(places[1].max()) + 1)
    size = float(np.prod(shape, dtype=float))
    check_limit(limits, "points", size, f"{table.name}: the number of points is", "Split the file")
    if places is not None:
        point = np.ravel_multi_index(places, shape)
    counts = np.bincount(point, minlength=int(size))
    if places is not None and not counts.all():
        row, column = np.unravel_index(counts.argmin(), shape)
        missing = f"row {row}, column {column}"
        if on_lattice:
            real, imag = alpha[places[1] == column][0].real, alpha[places[0] == row][0].imag
            missing = f"alpha = {format_number(complex(real, imag))}"
        raise table.error(
            -1,
            f"the table ends, but its grid of {' × '.join(map(str, shape))} points lacks "
            f"{np.count_nonzero(counts == 0)}, first {missing}. "
            "Add a row for each, with NaN if it has no eigenvalues.",
        )

    order = np.argsort(point, kind="stable")
    firsts = np.cumsum(counts) - counts
    if not long and counts.max() > 1:
        first, second = order[firsts[counts.argmax()] :][:2]
        raise table.error(
            second,
            f"alpha = {format_number(alpha[second])} is on {table.unit} {table.lines[first]} too. "
            "A grid has one row for each point: remove one of them.",
        )
    width = int(counts.max()) * values.shape[1]
    check_limit(
        limits, "memory", 16 * size * width, f"{table.name}: its values take", "Split the file"
    )
    gathered = np.full((len(counts), counts.max(), values.shape[1]), complex("nan+nanj"))
    turn = np.empty_like(order)
    turn[order] = np.arange(len(order)) - firsts[point[order]]
    gathered[point, turn] = values
    shape = shape[1:] if len(shape) == 2 and shape[0] == 1 else shape
    return gathered.reshape(*shape, width), alpha[order[firsts]].reshape(shape), turn


def _in_file_order(table: Table, alpha: Array, long: bool) -> tuple[Index, tuple[int, ...]]:
    """The point of each row, and the shape of all points, for a path or a curved grid."""
    point: Index = np.arange(len(alpha))
    if long:
        _, first, inverse = np.unique(alpha, return_index=True, return_inverse=True)
        point = np.concatenate([[0], np.cumsum(np.diff(inverse) != 0)])
        visits = alpha[np.flatnonzero(np.diff(point, prepend=-1))]
        if _comes_in_passes(visits):
            point = np.argsort(np.argsort(first))[inverse]
        elif not np.iscomplexobj(alpha):
            point = _split_joins(point)
    visits = alpha[np.unique(point, return_index=True)[1]]
    if np.iscomplexobj(visits) and (width := _row_length(visits)):
        return point, (len(visits) // width, width)
    if is_jumbled(visits) or is_shuffled(visits):
        if np.iscomplexobj(visits) or not len(np.unique(visits[~np.isnan(visits)])) == len(visits):
            raise table.error(
                0,
                "the values of alpha are neither a rectangular grid nor in the order of a path. "
                'Put the rows in order, or add columns "row" and "column" that place each point.',
            )
        point = np.argsort(np.argsort(visits))[point]  # as parallel jobs finish
    return point, (len(visits),)


def _split_joins(point: Index) -> Index:
    """Where two segments of a path join, one alpha has twice as many rows as nearly all others."""
    counts = np.bincount(point)
    usual = int(np.bincount(counts).argmax())
    is_join = counts == 2 * usual
    is_join[[0, -1]] = False
    if usual < 2 or (counts[~is_join] != usual).any() or (is_join[1:] & is_join[:-1]).any():
        return point
    return np.arange(len(point)) // usual


def _row_length(visits: Array) -> int | None:
    """A curved grid, written row by row, jumps back at the end of every row and nowhere else."""
    steps = np.diff(visits)
    before, step, after = steps[:-2], steps[1:-1], steps[2:]
    is_jump = np.abs(step) > _JUMP * np.maximum(np.abs(before), np.abs(after))
    ends = np.flatnonzero(is_jump) + 2
    if len(ends) < 2 or not np.array_equal(ends, np.arange(ends[0], len(visits), ends[0])):
        return None
    return None if len(visits) % ends[0] else int(ends[0])


def _comes_in_passes(visits: Array) -> bool:
    """Whether points recur because the table lists one mode after another, or has no order.

    They also recur on a path that closes, turns back, or starts anew after a break.
    """
    if np.isnan(visits).any():
        return False
    distinct, point = np.unique(visits, return_inverse=True)
    if np.iscomplexobj(visits):
        return len(distinct) < len(visits) - int(visits[0] == visits[-1])
    return len(distinct) < len(visits) and bool(np.abs(np.diff(point)).max() > 1)
