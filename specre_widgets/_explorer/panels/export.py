"""The current state to take away: as a Python call, a saved result, a page or a picture."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ipywidgets as widgets

from ..._io import save_table
from ..._show.export import picture, unselected
from ..._show.marks import shows_singularities
from .. import marks
from ..parts import row, text
from ..problem import located
from ..reproduce import python_call
from .base import Panel, View

_VIEWS = [
    ("the first view", "both"),
    ("α", "alpha"),
    ("ω", "omega"),
    ("sheets", "sheets"),
    ("slice", "slice"),
]


class ExportPanel(Panel):
    title = "Export"
    group = "Figure"
    tip = "The Python call for this state, a picture, a table, the result or a page"
    follows_drag = False

    def make_controls(self) -> list[Any]:
        self._code = widgets.HTML().add_class("specre-wide")
        self._view = widgets.Dropdown(description="Picture of", options=_VIEWS)
        files = [
            self.button("Copy the call", lambda: self.canvas.copy(self._call())),
            self.button("Save page", self._save_page, "One HTML file that opens offline"),
            self.button("Save result", self._save_result, "A file that sw.load opens"),
        ]
        pictures = [
            self.button(kind.upper(), partial(self._save_picture, kind), "With the present zoom")
            for kind in ("pdf", "svg", "png")
        ]
        tables = [
            self.button(label, partial(self._save_table, kind), "Every mode, under its name")
            for kind, label in (("csv", "CSV"), ("xlsx", "Excel"))
        ]
        rows = row(self._view, *pictures), row(widgets.Label("Table as"), *tables), row(*files)
        return [*(one.add_class("specre-wide") for one in rows), self._code]

    def view(self) -> View:
        self._code.value = text(self._call(), "code")
        return View()

    def _call(self) -> str:
        return python_call(self.study.state, self.study.draw)

    def _save_page(self) -> None:
        self.canvas.download("modes.html", self.study.page(None, marks.overlay(self.study)))

    def _save_result(self) -> None:
        with self.study.solving():
            self._download("modes.npz", self.study.state.result.save)

    def _save_table(self, kind: str) -> None:
        self._download(f"modes.{kind}", partial(save_table, self.study.sorting))

    def _download(self, name: str, write: Callable[[Path], None]) -> None:
        with TemporaryDirectory() as folder:
            write(path := Path(folder) / name)
            self.canvas.download(name, path.read_bytes())

    def _save_picture(self, kind: str) -> None:
        study, look = self.study, unselected(self.study.look)
        if shows_singularities(study.sorting, look):
            with study.solving():
                located(study.sorting)
        content = picture(study.drawn, self._view.value, look, kind, marks.overlay(study))
        self.canvas.download(f"modes.{kind}", content)
