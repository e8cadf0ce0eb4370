"""Reviewing the doubts one by one, and the options that settle many at once."""

from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from ..._errors import InputError
from ..._show import style
from ..._show.choice import doubts_of
from ..._show.scene import Scene
from ..._show.tables import doubt_table, doubt_words, overlap_table
from ..._show.words import Words
from ..._sorting import Sorting
from .. import marks, review
from ..parts import row, set_visible
from .base import Panel, View

_DECADES = 4
"""The slider of `gap` ends at the spread of the modes, and begins this many decades below."""


class DoubtsPanel(Panel):
    title = "Doubts"
    group = "Review"
    gives_way = True
    tip = "The places that the data did not settle: keep each join, or swap it"
    follows_drag = False

    def make_controls(self) -> list[Any]:
        self._moves = [
            self.button("‹ Previous", partial(self._go, -1)),
            self.button("Next ›", partial(self._go, 1)),
        ]
        self._keep = self.button("Keep", partial(self._judge, "keep"), "The join is right as it is")
        self._swap = self.button(
            "Swap", partial(self._judge, "swap"), "Exchange the two modes here"
        )
        self._undo = self.button(
            "Undo", partial(review.undo, self.study), "Take back the last change"
        )
        self._clear = self.button(
            "Clear joins", lambda: self.study.set("joins", None), "Take back all of them"
        )
        tip = "Pass avoided crossings narrower than this as crossings"
        self._slider = widgets.SelectionSlider(
            description="Gap", options=["none"], readout=False, continuous_update=False, tooltip=tip
        )
        self._gap = widgets.Text(placeholder="none", continuous_update=False, tooltip=tip)
        self._follow = widgets.ToggleButtons(
            description="Follow",
            options=["value", "shape"],
            tooltips=[
                "Keep each eigenvalue continuous",
                "Keep each mode's shape through a veering",
            ],
        )
        for control in (self._slider, self._gap):
            self.watch(control, lambda typed: self.study.set("gap", _width(typed)))
        self.watch(self._follow, partial(self.study.set, "follow"))
        self._options = row(self._slider, self._gap.add_class("specre-short"), self._follow)
        verdicts = row(*self._moves, self._keep, self._swap, self._undo, self._clear)
        return [self._options.add_class("specre-wide"), verdicts.add_class("specre-wide")]

    def view(self) -> View:
        result, number = self.study.sorting, self._chosen
        events, last = doubts_of(result), review.last_edit(self.study)
        event = None if number is None else events[number]
        for move in self._moves:
            move.disabled = not events
        self._keep.disabled = not (event and event.keep)
        self._swap.disabled = not (event and event.swap)
        self._undo.disabled = last is None
        set_visible(self._clear, bool(result.options.joins))
        set_visible(self._options, result.method == "robust")
        set_visible(self._follow, result.surface.has_shapes)
        gap = result.options.gap
        self.put(self._slider, options=_widths(result), value="none" if gap is None else repr(gap))
        self.put(self._gap, value="" if gap is None else f"{gap:g}")
        self.put(self._follow, value=result.options.follow)
        tables, note = [doubt_table(result)], last.words if last else ""
        if number is not None:
            note = f"{note} {number + 1} of {len(events)}: {doubt_words(result, number)}".strip()
            overlap = self.study.finding(
                "overlap", (result, number), lambda: overlap_table(result, number)
            )
            tables = [overlap, *tables] if overlap else tables
        return View(Scene(tables=tables, chosen=self.study.look.chosen), note=note, kind="lead")

    @property
    def _chosen(self) -> int | None:
        mark = self.study.look.chosen
        return mark.number if mark and mark.kind == "doubts" else None

    def _go(self, by: int) -> None:
        number, count = self._chosen, len(doubts_of(self.study.sorting))
        if count:  # or else a second click was on its way before the button was disabled
            marks.pick(
                self.study, "doubts", (min(by, 0) if number is None else number + by) % count
            )

    def _judge(self, verdict: str) -> None:
        """Record the verdict, and go on to the doubt that takes this one's place in the list."""
        study, number = self.study, self._chosen
        if number is None:
            return
        event = doubts_of(study.sorting)[number]
        where = f"{Words(study.sorting).alpha} = {style.number(event.doubt.solve_at)}"
        said = f"{'Kept the join' if verdict == 'keep' else 'Swapped the modes'} near {where}."
        review.add_joins(study, getattr(event, verdict), said)
        if count := len(doubts_of(study.sorting)):
            marks.pick(study, "doubts", number % count)


def _widths(result: Sorting) -> tuple[str, ...]:
    """None, and the present gap among 1, 2, 5, 10 and so on."""
    values = result.values[np.isfinite(result.values)]
    spread = float(np.hypot(np.ptp(values.real), np.ptp(values.imag))) if values.size else 0
    top = int(np.floor(np.log10(spread or 1)))
    widths = {float(f"{m}e{e}") for e in range(top - _DECADES, top) for m in (1, 2, 5)}
    if result.options.gap is not None:
        widths.add(result.options.gap)
    return ("none", *map(repr, sorted(widths)))


def _width(typed: str) -> float | None:
    try:
        return None if typed.strip().lower() in ("", "none") else float(typed)
    except ValueError:
        raise InputError(f"{typed!r} is not a number. Type a gap such as 0.01, or none.") from None
