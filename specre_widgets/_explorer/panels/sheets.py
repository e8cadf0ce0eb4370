"""An omega-plane for each mode."""

from ..._show.omega_plane import sheet_scene
from ..._sorting import Sorting
from .base import Panel, View


class SheetsPanel(Panel):
    title = "Sheets"
    group = "Surface"
    needs_singularities = True
    tip = "The image of the grid under each mode by itself, four at a time"
    width = "wide"
    follows_drag = False

    @staticmethod
    def suits(result: Sorting) -> bool:
        return result.alpha.ndim == 2

    def view(self) -> View:
        return View(sheet_scene(self.study.sorting, self.study.look))
