"""The table of the places on a path where a mode turns unstable or stable."""

from ..._show.scene import Scene
from ..._show.tables import threshold_table
from ..._sorting import Sorting
from .. import marks
from .base import Panel, View


class ThresholdsPanel(Panel):
    title = "Thresholds"
    group = "Answers"
    gives_way = True
    tip = "Where a mode's growth rate changes sign"
    follows_drag = False

    @staticmethod
    def suits(result: Sorting) -> bool:
        return marks.can_grow(result)

    def view(self) -> View:
        found = marks.answers(self.study, "thresholds", exact=True)
        table = threshold_table(self.study.sorting, found)
        return View(Scene(tables=[table], chosen=self.study.look.chosen))
