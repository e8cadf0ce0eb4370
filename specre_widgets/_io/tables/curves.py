"""Curves that each have an alpha of their own: a pair of columns, or a block, for each mode."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._limits import check_limit
from ..._types import Array, Complex, Real
from .. import labels, names
from ..questions import Answer, answer
from ..record import Reading
from ..request import Request
from . import points
from .blocks import Blocks, find_blocks
from .fields import Columns, Field, are_in_order

_NAN = complex("nan+nanj")
_SUGGESTED = 200  # points, in the advice to interpolate
_FEWEST = 4  # points, for the course of a column to be more than chance


class _Curve(NamedTuple):
    x: Field
    y: Field
    name: str

    def numbers(self, columns: Columns) -> tuple[Real, Complex]:
        own = Columns(columns.table.where_filled(self.x.columns + self.y.columns))
        return own.alpha(self.x).real, own.numbers(self.y)


def read_curves(columns: Columns, fields: list[Field], request: Request) -> Reading | None:
    """None if the table has one alpha for all of its modes."""
    if request.pairs is not None or request.convention or columns.table.heading:
        return None
    curves = _chosen(columns, fields, _side_by_side(columns, fields, request), request)
    if not curves:
        return _one_below_another(columns, fields, request)
    return _gather(columns, curves, [curve.numbers(columns) for curve in curves], request)


def _side_by_side(columns: Columns, fields: list[Field], request: Request) -> list[_Curve]:
    xs, ys = fields[::2], fields[1::2]
    if len(xs) != len(ys) or len(xs) < 2 or not all(map(columns.is_real, xs)):
        return []
    table = columns.table
    blank = table.blank[:, [field.columns[0] for field in xs]]
    if blank.all(axis=0).any() or (blank & ~table.blank[:, [y.columns[0] for y in ys]]).any():
        return []
    x_titles, y_titles = ([columns.title(field) for field in side] for side in (xs, ys))
    alphas = [table.numbers[~blank[:, k], x.columns[0]].real for k, x in enumerate(xs)]
    if any(map(points.is_jumbled, alphas)):
        return []
    # Without a gap in the first, the columns may as well be alpha and an odd number of modes.
    if any(x_titles):
        is_clear = _are_named_in_pairs(x_titles, y_titles)
        has_no_alpha = request.points is not None and len(request.points) == len(blank)
        is_clear = is_clear and (len(set(x_titles)) == 1 or not has_no_alpha)
    else:
        is_clear = bool(blank.any()) and all(_runs_alongside(at, alphas[0]) for at in alphas)
        is_resampled = request.points is not None and request.points.size != len(blank)
        is_clear |= is_resampled and table.record[0] == 1 and may_be_curves(columns, fields)
        is_clear |= len(xs) > 2 and _are_copies(columns, xs) and not _are_copies(columns, ys)
    if not (is_clear or (blank[:, 0].any() and not any(x_titles))):
        return []
    above = dict(enumerate(table.captions.groups))
    called = [
        above.get(x.columns[0]) or above.get(y.columns[0]) for x, y in zip(xs, ys, strict=True)
    ]
    if not all(called):  # "S0" for f_S0 and c_S0
        shared = (set(_words(x)) & set(_words(y)) for x, y in zip(x_titles, y_titles, strict=True))
        called = [" ".join(sorted(words)) for words in shared]
    is_distinct = len(set(called)) == len(xs) and all(
        name and not name.isdecimal() for name in called
    )
    return [
        _Curve(x, y, labels.clean(name) if is_distinct else "")
        for x, y, name in zip(xs, ys, called, strict=True)
    ]


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W_]+", labels.split_unit(title)[0])


def _are_named_in_pairs(x_titles: list[str], y_titles: list[str]) -> bool:
    """Whether every other name is the same; or each of the two sides has a word of its own."""
    if any(names.is_growth(title) or names.is_damping(title) for title in x_titles + y_titles):
        return False
    if len(set(x_titles)) == 1:
        return x_titles[0] not in y_titles
    xs, ys = (
        [{word.rstrip("0123456789") for word in _words(title)} - {""} for title in side]
        for side in (x_titles, y_titles)
    )
    sides = (xs, ys), (ys, xs)
    return all(one[0].intersection(*one).difference(*other) for one, other in sides)


def may_be_curves(columns: Columns, fields: list[Field]) -> bool:
    """Whether every other of these full columns runs as alpha does, and unlike those between."""
    xs, ys = fields[::2], fields[1::2]
    if len(xs) != len(ys) or len(xs) < 2 or not all(map(columns.is_real, xs)):
        return False
    at, between = columns.real(xs).T, columns.real(ys).T
    if len(at[0]) < _FEWEST or not all(map(_goes_one_way, at)):
        return False
    is_alongside = all(_runs_alongside(x, at[0]) for x in at)
    is_regular = all(map(columns.is_regular, xs)) and len(set(at[:, -1] > at[:, 0])) == 1
    # Solvers write real eigenvalues in order, and those who track them start in order.
    is_apart = not are_in_order(columns.real(fields[1:])[0])
    return (
        not any(map(columns.is_real, ys))
        or (is_regular and (is_apart or not any(map(columns.is_regular, ys))))
        or (is_alongside and (is_apart or not any(_runs_alongside(y, at[0]) for y in between)))
    )


def _runs_alongside(at: Real, first: Real) -> bool:
    """Whether a column goes one way, and mostly within the range of the first."""
    overlap = min(at.max(), first.max()) - max(at.min(), first.min())
    return _goes_one_way(at) and bool(overlap >= np.ptp(at) / 2)


def _goes_one_way(at: Real) -> bool:
    return bool(are_in_order(at)) and not points.is_long(at)


def _chosen(
    columns: Columns, fields: list[Field], curves: list[_Curve], request: Request
) -> list[_Curve]:
    """Those that the user names; none if the choice makes another table of them."""
    if not curves:
        return []
    own = curves
    if request.alpha is not None:
        alpha = tuple(columns.find(request.alpha, fields))
        own = [curve for curve in curves if curve.x.columns == alpha]
    if request.values is None or not own:
        return curves if own and _are_copies(columns, [curve.x for curve in curves]) else own
    by_name = {curve.name.casefold(): curve for curve in curves}
    by_column = {k: curve for curve in curves for k in curve.y.columns}
    found: list[_Curve | None] = []
    for key in request.values:
        named = by_name.get(str(key).strip().casefold()) if len(by_name) == len(curves) else None
        found += [named] if named else [by_column.get(k) for k in columns.find([key], fields)]
    return [] if None in found else [curve for curve in dict.fromkeys(found) if curve]


def _are_copies(columns: Columns, fields: list[Field]) -> bool:
    numbers = columns.table.numbers[:, [field.columns[0] for field in fields]]
    return bool((numbers == numbers[:, :1]).all())


def _one_below_another(columns: Columns, fields: list[Field], request: Request) -> Reading | None:
    """Blocks that have their points in common are a long table, and not read here."""
    if request.values is not None:
        fields = fields[:1] + columns.fields(columns.find(request.values, fields))
    if len(fields) != 2 or not columns.is_real(fields[0]) or fields[0] == fields[1]:
        return None
    x, y = fields
    if request.alpha is not None and tuple(columns.find(request.alpha, fields)) != x.columns:
        return None
    at = columns.table.numbers[:, x.columns[0]].real
    blocks = find_blocks(at)
    if blocks is None or blocks.share_points or np.bincount(blocks.block).min() < 3:
        return None
    starts = blocks.starts[1:]
    parts = zip(np.split(at, starts), np.split(columns.numbers(y), starts), strict=True)
    return _gather(columns, [_Curve(x, y, "")] * len(blocks.starts), list(parts), request)


def _gather(
    columns: Columns, curves: list[_Curve], data: list[tuple[Real, Complex]], request: Request
) -> Reading:
    table, first = columns.table, curves[0]
    owners = list(range(len(curves)))
    alpha: Array
    if request.points is not None:
        alpha, how = request.points.real.astype(float), "interpolated at the given points"
        if alpha.ndim != 1 or request.points.imag.any():
            raise table.error(0, "its curves can be interpolated only along a real path.")
        pieces = [(k, piece) for k, curve in enumerate(data) for piece in _rising(*curve)]
        _check_size(columns, len(alpha), len(pieces), request)
        owners = [k for k, _ in pieces]
        values = np.stack([np.interp(alpha, x, y, _NAN, _NAN) for _, (x, y) in pieces], axis=1)
    elif len(data) == 1:
        alpha, values, how = data[0][0], data[0][1][:, None], ""
    else:
        at = np.concatenate([x for x, _ in data])
        blocks = Blocks.at(at, np.cumsum([0] + [len(x) for x, _ in data[:-1]]))
        if np.isnan(at).any() or not blocks.are_aligned:
            raise table.ask(
                f"each of the {len(curves)} curves has values of alpha of its own.",
                *answers(at, *(first[:2] if first != curves[1] else ())),
                more="If all columns after the first are modes, pass pairs=False."
                * (first != curves[1] and not any(columns.titles)),
            )
        _check_size(columns, blocks.point.max() + 1, len(data), request)
        alpha, how = np.empty(blocks.point.max() + 1), ""
        values = np.full((len(alpha), len(data)), _NAN)
        alpha[blocks.point] = at
        values[blocks.point, blocks.block] = np.concatenate([y for _, y in data])

    across = labels.of_values([columns.title(c.x).replace(c.name, "") for c in curves])[0]
    omega = labels.of_values([columns.title(c.y).replace(c.name, "") for c in curves])[0]
    called = labels.of_values([columns.title(curve.y) for curve in curves])[1]
    called = tuple(curve.name for curve in curves) if first.name else called
    reading = Reading(values, alpha, labels=labels.gathered(across, omega))
    xs = {k for curve in curves for k in curve.x.columns}
    ys = {k for curve in curves for k in curve.y.columns}
    skipped = set(columns.with_numbers()) - xs - ys
    reading = replace(reading, columns=(tuple(sorted(xs)), tuple(sorted(ys))))
    return replace(reading, names=called and tuple(called[k] for k in owners)).told(
        table.name,
        f"each curve has its own alpha, in {columns.spanned(xs)}",
        f"the values are {columns.spanned(ys)}",
        how,
        f"skipped {columns.spanned(skipped)}" if skipped else "",
    )


def answers(at: Real, x: Field | None = None, y: Field | None = None) -> list[Answer]:
    """For curves over these values of alpha; ``x`` and ``y`` are the columns of one, if it has."""
    count = _SUGGESTED + (len(at) == _SUGGESTED)  # a point for each row would say there is no alpha
    first, last = (float(f"{end:g}") for end in (np.nanmin(at), np.nanmax(at)))
    common = answer("To interpolate all at common points", alpha=np.linspace(first, last, count))
    if x is None or y is None:
        return [common]
    return [answer("To open one curve", alpha=x.columns[0], values=list(y.columns)), common]


def _check_size(columns: Columns, count: int, modes: int, request: Request) -> None:
    name = columns.table.name
    check_limit(
        request.limits, "points", count, f"{name}: the number of points is", "Split the file"
    )
    check_limit(
        request.limits, "memory", 16 * count * modes, f"{name}: its values take", "Split the file"
    )


def _rising(x: Real, y: Complex) -> list[tuple[Real, Complex]]:
    """A curve that turns back, as a backward wave does, is one branch on each side of the turn."""
    x, y = x[~np.isnan(x)], y[~np.isnan(x)]
    moves = np.flatnonzero(np.diff(x))
    rises = x[moves + 1] > x[moves]
    ends = [0, *moves[1:][rises[1:] != rises[:-1]], len(x) - 1]
    pieces = [(x[a : b + 1], y[a : b + 1]) for a, b in pairwise(ends)]
    return [(u, w) if u[0] <= u[-1] else (u[::-1], w[::-1]) for u, w in pieces if len(u)]
