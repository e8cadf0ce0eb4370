"""Re and Im omega along the line through the start."""

from functools import partial
from typing import Any

import ipywidgets as widgets

from ..._show.geometry import geometry
from ..._show.slices import slice_overlay, slice_scene
from ..._sorting import Sorting
from .. import marks
from ..parts import set_visible, y_options
from .base import Panel, View


class SlicePanel(Panel):
    title = "Slice"
    group = "Surface"
    tip = "Re and Im ω of all modes along the line through the start"

    @staticmethod
    def suits(result: Sorting) -> bool:
        return not geometry(result).is_real  # there, the first view is the slice

    def make_controls(self) -> list[Any]:
        self._line = widgets.ToggleButtons(description="Along the", options=["row", "column"])
        self._y = widgets.Dropdown(description="Plot")
        return [self.watch(self._line), self.watch(self._y, partial(self.study.set, "y"))]

    def view(self) -> View:
        result = self.study.sorting
        set_visible(self._line, result.alpha.ndim == 2)
        self.put(self._y, options=y_options(result, self.study.look.y), value=self.study.look.y)
        vertical = self._line.value == "column" and result.alpha.ndim == 2
        study = self.study
        scene = slice_scene(result, study.look, vertical, marks.overlay(study), study.dragging)
        return View(scene, slice_overlay(result, vertical), subject=self._line.value)
