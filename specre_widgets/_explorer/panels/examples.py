"""The gallery of ready examples."""

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets

from ..gallery import GALLERY, example_problem
from ..parts import set_visible, text
from ..state import State
from ..study import Study
from .base import Panel, View


class ExamplesPanel(Panel):
    title = "Examples"
    group = "Open"
    gives_way = True
    tip = "The problems of the paper, ready to explore"
    follows_drag = False

    @classmethod
    def offered(cls, study: Study) -> bool:
        return bool(study.problem.title)

    def make_controls(self) -> list[Any]:
        self._left: dict[str, State] = {}
        """The state in which each problem was left, by title; the user's own has none."""
        self._cards = {
            title: self._card(title, entry.description, title) for title, entry in GALLERY.items()
        }
        self._cards[""] = self._card("Your problem", "Go back to it.", "")
        return [widgets.Box(list(self._cards.values()), _dom_classes=["specre-gallery"])]

    def view(self) -> View:
        for title, card in self._cards.items():
            current = title == self.study.problem.title
            (card.add_class if current else card.remove_class)("specre-current")
        set_visible(self._cards[""], "" in self._left)
        return View()

    def _choose(self, title: str) -> None:
        study = self.study
        self._left[study.problem.title] = study.state
        if title in self._left:
            study.cancel()
            study.adopt(replace(self._left[title], panel=self.title))
        else:
            study.load(*example_problem(title))

    def _card(self, label: str, description: str, title: str) -> Any:
        children = [
            self.button(label, partial(self._choose, title)),
            widgets.HTML(text(description)),
        ]
        return widgets.VBox(children).add_class("specre-card")
