"""What lies one click away from the first view."""

from ..._options import choose
from ..._sorting import Sorting
from .base import Panel, View
from .chart import ChartPanel
from .compare import ComparePanel
from .doubts import DoubtsPanel
from .examples import ExamplesPanel
from .export import ExportPanel
from .file import FilePanel
from .inspector import InspectorPanel
from .loop import LoopPanel
from .names import NamesPanel
from .selection import SelectionPanel
from .sheets import SheetsPanel
from .singularities import SingularitiesPanel
from .slice import SlicePanel
from .style import StylePanel
from .surface import SurfacePanel
from .thresholds import ThresholdsPanel
from .track import TrackPanel

GROUPS = {
    "Surface": "The Riemann surface: in 3-D, sheet by sheet, or along a line or a loop",
    "Review": "Settle the doubts, look at one mode, and exchange two curves",
    "Answers": "Thresholds, double roots and cusps, and where they go as a slider moves",
    "Methods": "Choose another rule, compare two, and look into one step",
    "Figure": "Choose what is drawn, name it, and export a picture, a table or the call",
    "Open": "A file and its columns, or an example",
}
"""The tabs, with their tips."""
PANELS: tuple[type[Panel], ...] = (
    *(SurfacePanel, SheetsPanel, SlicePanel, LoopPanel),
    *(DoubtsPanel, SelectionPanel),
    *(ThresholdsPanel, SingularitiesPanel, TrackPanel, ChartPanel),
    *(InspectorPanel, ComparePanel),
    *(StylePanel, NamesPanel, ExportPanel),
    *(FilePanel, ExamplesPanel),
)


def group_of(title: str | None) -> str | None:
    return next((kind.group for kind in PANELS if kind.title == title), None)


def on_selecting(title: str | None) -> str:
    """The panel to show, in place of this one, when the user clicks a curve."""
    stays = (kind.title for kind in PANELS if kind.title == title and not kind.gives_way)
    return next(stays, SelectionPanel.title)


def check_panel(title: object, result: Sorting) -> None:
    if title is not None:
        choose("panel", title, [kind.title for kind in PANELS if kind.suits(result)], ", or None")


__all__ = ["GROUPS", "PANELS", "Panel", "View", "check_panel", "group_of", "on_selecting"]
