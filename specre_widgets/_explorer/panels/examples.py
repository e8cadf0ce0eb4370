"""The gallery of ready examples."""

from functools import partial
from typing import Any

import ipywidgets as widgets

from ...examples import _GALLERY
from ..gallery import example_problem
from ..parts import button, set_visible, text
from ..problem import Problem
from .base import Panel, View


class ExamplesPanel(Panel):
    title = "Examples"
    tip = "The problems of the paper, ready to explore"
    follows_drag = False

    def make_controls(self) -> list[Any]:
        self._left: dict[str, tuple[Any, ...]] = {}
        """The state in which each problem was left, by title; the user's own has none."""
        self._cards = {
            entry.title: _card(entry.title, entry.description, partial(self._choose, entry.title))
            for entry in _GALLERY
        }
        self._cards[""] = _card("Your problem", "Go back to it.", partial(self._choose, ""))
        return [widgets.Box(list(self._cards.values()), _dom_classes=["specre-gallery"])]

    def view(self) -> View:
        problem: Problem = self.explorer._problem
        for title, card in self._cards.items():
            card._dom_classes = ["specre-card", *["specre-current"] * (title == problem.title)]
        set_visible(self._cards[""], "" in self._left)
        return View()

    def _choose(self, title: str) -> None:
        explorer = self.explorer
        with self.interface.guarded():
            state = (explorer.result, explorer._values, explorer._problem, explorer._look)
            self._left[explorer._problem.title] = state
            if title in self._left:
                self.interface.worker.cancel()
                explorer._adopt(*self._left[title])
            else:
                self.interface.load(*example_problem(list(self._cards).index(title)))


def _card(title: str, description: str, action: Any) -> Any:
    return widgets.VBox([button(title, action), widgets.HTML(text(description))])
