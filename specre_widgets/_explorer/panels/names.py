"""The user's own names for the axes and the modes, and which part of an eigenvalue is growth."""

from functools import partial
from typing import Any

import ipywidgets as widgets

from ..._errors import InputError
from ..._show import style
from ..parts import close_all, row, set_visible
from ..settings import read_alpha
from .base import Panel, View

_BOXES = 10  # each is a widget, which a notebook may store
_TICKS = 30


class NamesPanel(Panel):
    title = "Names"
    group = "Figure"
    tip = "Name the axes, the modes and the ticks, and say which part of ω is the growth rate"
    follows_drag = False

    def make_controls(self) -> list[Any]:
        self._axes = {
            key: self._box(partial(self._label, key), f"Label of {symbol}", example)
            for key, symbol, example in (("alpha", "α", "Speed (rpm)"), ("omega", "ω", "λ (1/s)"))
        }
        self._growth = widgets.Dropdown(
            description="Growth rate",
            options=[
                ("Im ω, as in exp(−iωt)", "imag"),
                ("Re λ, as in exp(λt)", "real"),
                ("log |μ|, of a multiplier", "abs"),
            ],
        )
        self.watch(self._growth, partial(self.study.set, "growth"))
        self._modes = [self._box(partial(self._rename, k)) for k in range(_BOXES)]
        self._new_tick = self._box(self._add_tick, "New tick", "0.5 = X")
        self._places: list[complex] = []
        self._form = row(*self._axes.values(), *self._modes, self._new_tick)
        self._ticks = row()
        forms = [one.add_class("specre-wide") for one in (self._form, self._ticks)]
        return [self._growth, *(form.add_class("specre-form") for form in forms)]

    def view(self) -> View:
        result = self.study.sorting
        names = result.labelling.names(result.slots)
        for key, box in self._axes.items():
            self.put(box, value=result.labels.get(key, ""))
        self.put(self._growth, value=result.options.growth)
        for mode, box in enumerate(self._modes, self._first):
            set_visible(box, mode < len(names))
            if mode < len(names):
                self.put(box, description=f"Mode {mode}", value=names[mode] or "")
        self._show_ticks()
        note = "A name stays with its curve when the start moves."
        if len(names) > _BOXES:
            note += f" To name others of the {len(names)} modes, choose one under Mode."
        return View(note=note)

    def _show_ticks(self) -> None:
        ticks = self.study.sorting.labelling.ticks
        places = sorted(ticks, key=lambda at: (at.real, at.imag))[:_TICKS]
        if places != self._places:
            self._places, old = places, self._ticks.children
            self._ticks.children = [
                self._box(partial(self._tick, at), f"At {style.number(at)}") for at in places
            ]
            for box in old:
                close_all(box)
        for at, box in zip(places, self._ticks.children, strict=True):
            self.put(box, value=ticks[at])
        self.put(self._new_tick, value="")

    def _tick(self, at: complex, name: str | None) -> None:
        self.study.set("labels", {"ticks": {at: name}})

    def _add_tick(self, typed: str | None) -> None:
        at, _, name = (typed or "").partition("=")
        if not name.strip():
            raise InputError(f"{typed!r} is no tick. Type a place and a name, such as 0.5 = X.")
        self._tick(read_alpha(at), name.strip())

    @property
    def _first(self) -> int:
        return self.study.look.mode // _BOXES * _BOXES

    def _box(self, action: Any, description: str = "", example: str = "") -> Any:
        hint = f"such as {example}" if example else "\u200b"
        box = widgets.Text(description=description, placeholder=hint, continuous_update=False)
        return self.watch(box, lambda typed: action(typed.strip() or None))

    def _label(self, key: str, label: str | None) -> None:
        self.study.set("labels", {key: label})

    def _rename(self, box: int, name: str | None) -> None:
        self.study.set("labels", {"modes": {self._first + box: name}})
