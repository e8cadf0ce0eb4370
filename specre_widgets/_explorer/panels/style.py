"""What is drawn: which modes and marks, on which axes, and in which unit."""

from functools import partial
from typing import Any

import ipywidgets as widgets

from ..._show.geometry import geometry
from .. import marks
from ..parts import choices, row, set_visible
from ..settings import Settings, mode_names
from .base import Panel, View

_MARKS = {"points": "solved points", "peaks": "peaks of growth"}
"""The kinds of marks that the legend does not offer."""


class StylePanel(Panel):
    title = "Style"
    group = "Figure"
    tip = "Which modes and marks are drawn, the axes, the unit and speed lines"
    width = "narrow"
    follows_drag = False

    def make_controls(self) -> list[Any]:
        self._settings = Settings(self.study, "unit", "log", "speed_lines", "unsorted")
        self._marks = {
            kind: self.watch(
                widgets.Checkbox(description=label, indent=False), partial(self._show, kind)
            )
            for kind, label in _MARKS.items()
        }
        tip = "Those that are drawn. Drag over several, or click with Ctrl or Shift"
        self._modes = widgets.SelectMultiple(description="Modes", tooltip=tip)
        self.watch(self._modes, self._draw_only)
        controls = *self._settings.by_name.values(), *self._marks.values(), self._modes
        return [row(control).add_class("specre-wide") for control in controls]

    def view(self) -> View:
        result, look, controls = self.study.sorting, self.study.look, self._settings.by_name
        self._settings.update()
        shape = geometry(result)
        has_frequency = shape.is_real and result.options.growth != "abs"
        may_turn = result.labelling.is_rotation is not False or bool(look.speed_lines)
        set_visible(controls["unit"], has_frequency)
        set_visible(controls["log"], shape.is_real)
        set_visible(controls["speed_lines"], has_frequency and may_turn)
        set_visible(self._marks["points"], shape.is_path)
        set_visible(self._marks["peaks"], marks.can_grow(result))
        for kind, box in self._marks.items():
            self.put(box, value=kind not in look.hidden)
        names = mode_names(result)
        drawn = tuple(mode for mode in names if mode not in look.hide)
        self.put(self._modes, options=choices(names), value=drawn, rows=min(max(len(names), 2), 10))
        return View()

    def _show(self, kind: str, is_shown: bool) -> None:
        others = [one for one in self.study.state.settings()["marks"] if one != kind]
        self.study.set("marks", others + [kind] * is_shown)

    def _draw_only(self, drawn: tuple[int, ...]) -> None:
        self.study.set("hide", set(range(len(self._modes.options))) - set(drawn))
