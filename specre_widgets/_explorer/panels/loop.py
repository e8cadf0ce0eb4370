"""A loop drawn with the mouse, and the monodromy along it."""

from typing import Any

import ipywidgets as widgets
import numpy as np

from ..._errors import InputError
from ..._show import style
from ..._show.loop import traced
from ..._sorting import Sorting
from ..canvas import Event
from ..cut_handles import branch_points
from ..loops import circle_round, drawn_loop
from .base import Panel, View

_PROMPT = "Hold the mouse button down and draw a loop in the α-plane. It closes by itself."


class LoopPanel(Panel):
    title = "Loop"
    group = "Surface"
    needs_singularities = True
    tip = "Carry the modes round a loop, and see which returns as which"
    tool = "loop"
    width = "narrow"
    follows_drag = False

    @staticmethod
    def suits(result: Sorting) -> bool:
        return result.alpha.ndim == 2

    def make_controls(self) -> list[Any]:
        self._root = self.watch(
            widgets.Dropdown(description="Circle", tooltip="Go round a branch point"), self._circle
        )
        return [self._root, self.button("Clear", self._clear)]

    def view(self) -> View:
        result = self.study.sorting
        roots = tuple((f"α = {style.number(z)}", z) for z in branch_points(result)[:100].tolist())
        if self._root.options != (options := (("a branch point…", None), *roots)):
            self.put(self._root, options=options, index=0)
        if self.study.loop is None:
            return View(note=_PROMPT)
        try:
            with self.study.solving():
                overlay, words = traced(result, self.study.loop)
        except InputError as error:
            failure = View(note=str(error), kind="error")
            failure.overlay.alpha.line(
                np.append(self.study.loop, self.study.loop[0]), style.DARK, dash="3 3"
            )
            return failure
        return View(overlay=overlay, note=words, kind="finding")

    def handle(self, event: Event) -> None:
        if (loop := drawn_loop(event["points"])) is not None:
            self.study.loop = loop
            self.put(self._root, index=0)
            self.study.redraw()

    def _circle(self, root: complex | None) -> None:
        self.study.loop = None if root is None else circle_round(self.study.sorting, root)

    def _clear(self) -> None:
        self.study.loop = None
        self.put(self._root, index=0)
