"""Joins made by hand, and taking them back."""

from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._options import Join
from .._show import style
from .._show.choice import marks_of
from .._show.words import Words
from .._sorting import Sorting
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
    step = _step_beside(result, point, [mode, other])
    a, b = result.alpha[step : step + 2].tolist()
    here, there = result.values[step : step + 2, [mode, other]]
    ends = zip(here.tolist(), there[::-1].tolist(), strict=True)
    joins = tuple(((a, one), (b, two)) for one, two in ends if np.isfinite(one + two))
    where = f"{words.alpha} = {' and '.join(style.distinct([a, b]))}"
    add_joins(
        study, joins, f"Exchanged {words.mode(mode)} and {words.mode(other)} between {where}."
    )


def distance(result: Sorting, one: Array, other: Array) -> Real:
    """Between eigenvalues, of which those a whole period apart are the same."""
    apart, period = one - other, result.options.period
    return abs(apart if period is None else apart - period * np.round((apart / period).real))


def _step_beside(result: Sorting, point: int, pair: list[int]) -> int:
    """Of the two steps that meet at the point, the one on which the new curves are shorter."""
    lengths = {}
    for step in range(max(point - 1, 0), min(point + 1, len(result.alpha) - 1)):
        here, there = result.values[step : step + 2, pair]
        new = distance(result, here, there[::-1])
        if np.isfinite(new).any():
            lengths[step] = np.nanmean(new)
    if not lengths:
        raise InputError("These two modes do not both exist here. Select a point where they do.")
    return min(lengths, key=lengths.__getitem__)
