"""The user's word on a link, which outranks every test."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError, format_number
from .._match.matching import Matching, Reason
from .._match.rivals import Rivals
from .._options import Join
from .._types import Array, Complex, Index

_ENDS: list[tuple[Any, Any]] = [(np.s_[:, :-1], np.s_[:, 1:]), (np.s_[:-1], np.s_[1:])]
_ON_POINT = 0.25
"""A join's alpha may miss a point by this share of the step: enough for digits copied from a
printed table, and too little to be taken for the point's neighbour."""


def with_joins(
    matching: Matching, alpha: Complex, values: Complex, joins: Sequence[Join]
) -> Matching:
    """These links, with the joins made in turn. The mode that loses its partner takes the one
    that is left over."""
    links = [matching.right.copy(), matching.up.copy()]
    edges = [_edge(alpha, values, join, number) for number, join in enumerate(joins)]
    named = defaultdict(list)  # for each edge, the values at its tail that a join speaks of
    for join, (axis, point, turned) in zip(joins, edges, strict=True):
        named[axis, point].append(join[turned][1])
    for number, (join, (axis, point, turned)) in enumerate(zip(joins, edges, strict=True)):
        after = (point[0] + axis, point[1] + 1 - axis)
        to, reason = links[axis].to[point], links[axis].reason[point]
        spoken = reason == Reason.JOINED
        (_, here), (_, there) = join[::-1] if turned else join
        slot = _nearest(values[point], here, spoken, alpha[point], number)
        # Of equal values at the head, take the one that disturbs least: none that a join has taken,
        # rather the present one, or else one whose mode is joined anew anyway.
        slots, moving = np.arange(len(to)), np.isin(values[point], named[axis, point])
        last = 4 * np.isin(slots, to[spoken]) + 2 * (slots != to[slot]) - np.isin(slots, to[moving])
        partner = _nearest(values[after], there, last, alpha[after], number)
        displaced = to == partner
        to[displaced], to[slot] = to[slot], partner
        reason[displaced & (reason < Reason.UNRESOLVED)] = Reason.LEFT_OVER
        reason[slot] = Reason.JOINED
        reason[_without_choice(values[point], values[after], to, reason, slot)] = Reason.LEFT_OVER
    return replace(matching, right=links[0], up=links[1])


def exchanging(
    matching: Matching, alpha: Array, values: Complex, point: int, slots: Index
) -> tuple[Join, ...]:
    """The joins that exchange two curves of a path after ``point``, where they are in ``slots``.

    ``alpha`` and ``values`` are ``(points,)`` and ``(points, n)``. Curves that are equal at the
    next point are exchanged where they part. There are no joins if they never do, or both end.
    """
    for tail in range(point, len(alpha) - 1):
        to = matching.right.to[0, tail].copy()
        heads = to[slots]
        if (slots < 0).any() or (heads < 0).all():
            break
        if (heads < 0).any() or np.diff(values[tail + 1, heads]).any():
            to[slots] = heads[::-1]
            return as_joins(alpha[tail : tail + 2], values[tail : tail + 2], to, slots)
        slots = heads
    return ()


def as_joins(alpha: Array, values: Complex, to: Index, slots: Index) -> tuple[Join, ...]:
    """The joins that give ``slots`` the links ``to``, on a step with these two alpha and values."""
    (a, b), (here, there) = alpha.tolist(), values
    # Joins take equal values in the order of their slots, so all of those are named.
    named = np.isin(here, here[slots]) & (to >= 0)
    ends = zip(here[named].tolist(), there[to[named]].tolist(), strict=True)
    return tuple(((a, first), (b, last)) for first, last in ends)


def _without_choice(here: Complex, there: Complex, to: Index, reason: Array, slot: int) -> Index:
    """The doubtful links whose one alternative was the link of ``slot``."""
    doubted = np.flatnonzero(reason >= Reason.UNRESOLVED)
    rivals = Rivals(here[None], there[None], to[None], np.zeros_like(doubted), doubted)
    nearest = rivals.distance.argmin(axis=1)
    in_reach = (rivals.distance < np.abs(rivals.offset[1] - rivals.offset[0]))[:, doubted]
    contested = in_reach.any(axis=1) | np.isin(doubted, nearest)
    # A kink is in doubt with a mode that is not in the data.
    return np.asarray(doubted[(nearest == slot) & ~contested & (reason[doubted] != Reason.KINK)])


def _edge(
    alpha: Complex, values: Complex, join: Join, number: int
) -> tuple[int, tuple[int, int], bool]:
    """The axis (0 along a row) and first point of a join's edge, and whether it is named backwards.

    Where a path passes the same step twice, the eigenvalues tell which passage is meant.
    """
    found = []
    for axis, (tail, head) in enumerate(_ENDS):
        for turned in (False, True):
            (a, here), (b, there) = join[::-1] if turned else join
            miss = np.maximum(np.abs(alpha[tail] - a), np.abs(alpha[head] - b))
            step = np.abs(alpha[head] - alpha[tail])
            step[step == 0] = np.fmin.reduce(step[step > 0], initial=np.inf)
            for row, column in np.argwhere(miss <= _ON_POINT * step).tolist():
                off = np.fmin.reduce(np.abs(values[tail][row, column] - here))
                off += np.fmin.reduce(np.abs(values[head][row, column] - there))
                found.append((miss[row, column], np.fmin(off, np.inf), turned, axis, row, column))
    if not found:
        ends = [complex(end) for end, _ in join]
        near = [np.unravel_index(np.nanargmin(np.abs(alpha - end)), alpha.shape) for end in ends]
        row, column = map(int, near[0])
        beside = alpha[row, column + 1 if column + 1 < alpha.shape[1] else column - 1]
        raise InputError(
            f"joins[{number}] is between alpha = {format_number(ends[0])} and "
            f"{format_number(ends[1])}, which are not neighbouring points. A join spans one step, "
            f"such as that from {format_number(alpha[row, column])} to {format_number(beside)}; "
            "give one join for each step."
        )
    _, _, turned, axis, row, column = min(found)
    return axis, (row, column), turned


def _nearest(values: Complex, omega: complex, last: Array, alpha: complex, number: int) -> int:
    """The slot nearest to ``omega``. Of equal values, the first with the least ``last``."""
    distance = np.fmin(np.abs(values - omega), np.inf)
    if not np.isfinite(distance).any():
        raise InputError(
            f"joins[{number}] names alpha = {format_number(alpha)}, where there is no eigenvalue. "
            "Leave that join out."
        )
    return int(np.lexsort((last, distance))[0])
