"""The table of double roots and cusps."""

from ..._show.scene import Scene
from ..._show.tables import singularity_table
from .base import Panel, View


class SingularitiesPanel(Panel):
    title = "Singularities"
    group = "Answers"
    needs_singularities = True
    gives_way = True
    tip = "The double roots and cusps, with their kind, position and error"
    follows_drag = False

    def view(self) -> View:
        table = singularity_table(self.study.sorting)
        return View(Scene(tables=[table], chosen=self.study.look.chosen))
