"""What lies one click away from the first view."""

from .base import Panel, View
from .compare import ComparePanel
from .examples import ExamplesPanel
from .export import ExportPanel
from .inspector import InspectorPanel
from .loop import LoopPanel
from .sheets import SheetsPanel
from .singularities import SingularitiesPanel
from .slice import SlicePanel

PANELS: tuple[type[Panel], ...] = (
    SheetsPanel,
    SlicePanel,
    SingularitiesPanel,
    InspectorPanel,
    ComparePanel,
    LoopPanel,
    ExamplesPanel,
    ExportPanel,
)

__all__ = ["PANELS", "Panel", "View"]
