"""The sheets in three dimensions, with a loop that climbs them."""

from typing import Any
from zlib import crc32

import anywidget
import ipywidgets as widgets
from traitlets import Unicode

from ..._show import solid, wire
from ..._sorting import Sorting
from ..canvas import Event
from ..study import turn
from .base import View
from .loop import LoopPanel


class SurfaceCanvas(anywidget.AnyWidget):
    """Like the plots, the surface travels as messages, which a notebook does not save."""

    _esm = solid.widget_script()
    _version = Unicode().tag(sync=True)

    def __init__(self) -> None:
        super().__init__(_version=str(crc32(solid.code())), _dom_classes=["specre-fill"])
        self.layout.width = "100%"
        self._parts: solid.Parts = {}
        self._seen = False
        self.on_msg(self._greet)

    def show(self, parts: solid.Parts) -> None:
        fresh = {name: part for name, part in parts.items() if name != "mesh"}
        news = wire.changed(fresh, self._parts)
        if parts["mesh"] is not self._parts.get("mesh"):
            news |= {"mesh": parts["mesh"], "colours": parts["colours"]}
        self._parts = parts
        if news and self._seen:
            self.send({}, [solid.encode(news)])

    def _greet(self, _widget: object, message: Event, _buffers: object) -> None:
        """A new view gets everything, and three.js too if its page has none yet."""
        with turn():
            self._seen = True
            code = [solid.code()] if message.get("code") else []
            self.send({"to": message.get("view")}, [solid.encode(self._parts), *code])


class SurfacePanel(LoopPanel):
    title = "3-D"
    group = "Surface"
    tip = "The Riemann surface itself. Drag the start: the colours move, and the surface does not"
    tool = "start"
    width = "half"
    follows_drag = True

    @staticmethod
    def suits(result: Sorting) -> bool:
        return solid.has_surface(result)

    def make_controls(self) -> list[Any]:
        self._solid, self._picture = solid.Solid(), SurfaceCanvas()
        tip = "Then hold the mouse button down in the α-plane"
        pen = widgets.Checkbox(description="draw a loop", indent=False, tooltip=tip)
        return [*super().make_controls(), self.watch(pen, self._take_pen), self._picture]

    def view(self) -> View:
        study, view = self.study, super().view()
        if study.loop is None and self.tool == "start":
            view.note = ""
        elif view.kind == "finding":
            view.kind = "note"  # one line under the picture
        loop = None if view.kind == "error" else study.loop
        parts = self._solid.parts(study.sorting, study.look, loop)
        self._picture.show(parts | {"subject": study.problem.key})
        return view

    def _take_pen(self, taken: bool) -> None:
        self.tool = "loop" if taken else "start"
