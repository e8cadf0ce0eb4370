"""The tabs, each a group of panels for one task, and the one panel that is open."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets

from .._errors import InputError
from .._show.scene import Overlay
from .canvas import Canvas, Event
from .panels import GROUPS, PANELS, Panel, View
from .parts import close_all, set_visible, text
from .problem import is_located
from .study import Study


class Drawer:
    def __init__(self, study: Study, main: Canvas) -> None:
        self._study, self._main = study, main
        self._shared: dict[str, Any] = {}
        self._groups = {
            group: self._toggle(group, tip, partial(self._group_toggled, group))
            for group, tip in GROUPS.items()
        }
        self._buttons: dict[type[Panel], Any] = {}
        self._left, self._right = widgets.HBox(), widgets.HBox().add_class("specre-subtabs")
        self.tabs = widgets.HBox([self._left, self._right]).add_class("specre-tabs")
        self.body = widgets.VBox().add_class("specre-drawer")
        set_visible(self.body, False)
        self._made: dict[type[Panel], Panel] = {}
        self._recent: dict[str, type[Panel]] = {}
        """The panel of each group that was open last."""
        self._open: Panel | None = None
        self._canvas: Canvas | None = None
        self._note: Any = None
        self._view = View()
        self._switching = False

    @property
    def tool(self) -> str:
        return self._open.tool if self._open else "start"

    def handle(self, event: Event) -> None:
        if self._open is not None:
            self._open.handle(event)

    def refresh(self) -> Overlay:
        """Draw the open panel, and return what it lays over the two planes."""
        study = self._study
        self._switch(next((k for k in self._offered() if k.title == study.state.panel), None))
        self._show_tabs()
        if self._open is None or self._canvas is None:
            return Overlay()
        if self._open.follows_drag or not study.dragging:
            try:
                self._view = self._view_of(self._open)
            except InputError as error:  # this panel's trouble need not stop the others
                self._view = View(note=str(error), kind="error")
            self._canvas.show(self._view.scene, problem=study.problem.key + self._view.subject)
            self._note.value = text(self._view.note, self._view.kind)
            self._note.layout.order = "1" if self._view.kind == "note" else None
        return self._view.overlay

    def close(self) -> None:
        for panel in self._made.values():
            panel.close()
        for widget in (*self._groups.values(), *self._buttons.values(), self._canvas, self._note):
            if widget is not None:
                close_all(widget)

    def _view_of(self, panel: Panel) -> View:
        if panel.needs_singularities:
            self._study.locate(needed=True)
            if not is_located(self._study.sorting):
                return View(note="This appears once the double roots and cusps are located.")
        return panel.view()

    def _offered(self) -> list[type[Panel]]:
        """Those that apply to this source, and those that have been asked for by name."""
        study = self._study
        return [
            kind
            for kind in PANELS
            if kind.suits(study.sorting)
            and (kind.offered(study) or kind in self._made or kind.title == study.state.panel)
        ]

    def _toggle(self, label: str, tip: str, action: Callable[[bool], None]) -> Any:
        def toggled(change: Any) -> None:
            with self._study.acting():
                if not self._switching:
                    action(change["new"])

        # They share a layout and a style: each is a widget, which a notebook may store.
        toggle = widgets.ToggleButton(description=label, tooltip=tip, **self._shared)
        self._shared = {"layout": toggle.layout, "style": toggle.style}
        toggle.observe(toggled, "value")
        return toggle

    def _group_toggled(self, group: str, is_on: bool) -> None:
        kinds = [kind for kind in self._offered() if kind.group == group]
        kind = self._recent[group] if self._recent.get(group) in kinds else kinds[0]
        self._study.set("panel", kind.title if is_on else None)

    def _panel_toggled(self, kind: type[Panel], is_on: bool) -> None:
        self._study.set("panel", kind.title if is_on else None)

    def _show_tabs(self) -> None:
        offered, opened = self._offered(), self._open and self._open.group
        kinds = [kind for kind in offered if kind.group == opened]
        for kind in set(kinds) - set(self._buttons):
            action = partial(self._panel_toggled, kind)
            self._buttons[kind] = self._toggle(kind.title, kind.tip, action)
        groups = {kind.group for kind in offered}
        self._left.children = [toggle for group, toggle in self._groups.items() if group in groups]
        self._right.children = [self._buttons[kind] for kind in kinds]
        self._switching = True
        try:
            for group, toggle in self._groups.items():
                toggle.value = group == opened
            for kind, toggle in self._buttons.items():
                toggle.value = kind is type(self._open)
        finally:
            self._switching = False

    def _switch(self, kind: type[Panel] | None) -> None:
        if kind is (None if self._open is None else type(self._open)):
            return
        if self._open is not None:
            self._open.leave()
        if kind is not None and kind not in self._made:
            self._made[kind] = kind(self._study, self._main)
        self._open, self._view = None if kind is None else self._made[kind], View()
        set_visible(self.body, kind is not None)
        for width in ("narrow", "half", "wide"):
            wanted = self._open is not None and self._open.width == width
            (self.body.add_class if wanted else self.body.remove_class)(f"specre-{width}-panel")
        if self._open is None:
            self.body.children = ()
            return
        self._recent[self._open.group] = type(self._open)
        if self._canvas is None:
            self._canvas = Canvas(self._main.group, self._main.on_event)
            self._note = widgets.HTML()
        self.body.children = (self._open.controls, self._note, self._canvas)
