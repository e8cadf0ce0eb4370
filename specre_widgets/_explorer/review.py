"""Joins made by hand, and taking them back."""

from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._options import Join
from .._show import style
from .._show.choice import marks_of
from .._show.words import Words
from .._sorting import Sorting
from .._transport.joins import exchanging
from .._types import Array, Real
from . import marks
from .study import Edit, Study


def last_edit(study: Study) -> Edit | None:
    """The one that led to the present joins, if one did."""
    joins = study.sorting.options.joins
    return next((edit for edit in reversed(study.edits) if edit.after == joins), None)


def add_joins(study: Study, joins: tuple[Join, ...], words: str) -> None:
    before = tuple(study.sorting.options.joins or ())
    study.edits.append(Edit(before, (*before, *joins), study.look, words))
    study.set("joins", (*before, *joins))


def undo(study: Study) -> None:
    """Take back the last edit, and go back to the doubt that it settled."""
    if (edit := last_edit(study)) is None:
        return
    study.edits.remove(edit)
    study.set("joins", edit.before)
    study.adopt(replace(study.state, before=None))
    mark = edit.look.chosen
    found = [(one.alpha, one.omega) for one in marks_of(study.sorting, "doubts")]
    if mark and (mark.alpha, mark.omega) in found:
        marks.pick(study, "doubts", found.index((mark.alpha, mark.omega)))


def exchange(study: Study, point: int, mode: int, other: int) -> None:
    """Let two curves of a path trade their continuations, on a step beside a point."""
    result, words = study.sorting, Words(study.sorting)
    if result.method == "published":
        raise InputError("The published rule takes no exchange by hand. Choose another method.")
    surface, pair = result.surface, [mode, other]
    step, links = _step_beside(result, point, pair), surface.routes_for(result.options).matching
    joins = exchanging(links, result.alpha, surface.values[0], step, result.slots[0, step, pair])
    if not joins:
        raise InputError(
            "These two modes do not both go on from here, or are equal all the way, so an exchange "
            "would change nothing. Select another point or mode."
        )
    (a, _), (b, _) = joins[0]
    where = f"{words.alpha} = {' and '.join(style.distinct([a, b]))}"
    said = f"Exchanged {words.mode(mode)} and {words.mode(other)} between {where}."
    add_joins(study, joins, said)


def distance(result: Sorting, one: Array, other: Array) -> Real:
    """Between eigenvalues, of which those a whole period apart are the same."""
    apart, period = one - other, result.options.period
    return abs(apart if period is None else apart - period * np.round((apart / period).real))


def _step_beside(result: Sorting, point: int, pair: list[int]) -> int:
    """Of the two steps that meet at the point, the one on which the new curves are shorter."""

    def length(step: int) -> float:
        here, there = result.values[step : step + 2, pair]
        new = distance(result, here, there[::-1])
        return (
            float(np.nanmean(new)) if np.isfinite(here).all() and np.isfinite(new).any() else np.inf
        )

    return min(range(max(point - 1, 0), min(point + 1, len(result.alpha) - 1)), key=length)
