"""Join eigenvalues into modes with SPEC-RE, and explore their Riemann surface in JupyterLab."""

import importlib
from typing import TYPE_CHECKING, Any

from . import examples
from ._analyse.doubts import Doubt
from ._analyse.records import Crossing, Cusp, Cut, DoubleRoot
from ._answers import Pinch, Point, Threshold, TrackPoint
from ._chart import Chart
from ._charting import chart
from ._errors import InputError, LimitError, NotAnalyticWarning, SourceError
from ._grid import grid, interval
from ._limits import Limits
from ._modemap import ModeMap
from ._solve import polynomial
from ._sort import sort
from ._sources import nonlinear, resolved
from ._track import Track

if TYPE_CHECKING:
    from ._explorer import Explorer, explore
    from ._io import read
    from ._load import load

__version__ = "0.2.0"

__all__ = [
    "Chart",
    "Crossing",
    "Cusp",
    "Cut",
    "DoubleRoot",
    "Doubt",
    "Explorer",
    "InputError",
    "LimitError",
    "Limits",
    "ModeMap",
    "NotAnalyticWarning",
    "Pinch",
    "Point",
    "SourceError",
    "Threshold",
    "Track",
    "TrackPoint",
    "chart",
    "examples",
    "explore",
    "grid",
    "interval",
    "load",
    "nonlinear",
    "polynomial",
    "read",
    "resolved",
    "sort",
]

# Imported on first use, so that sorting needs neither Bokeh nor ipywidgets in memory.
_LATER = {"Explorer": "._explorer", "explore": "._explorer", "load": "._load", "read": "._io"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LATER:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_LATER[name], __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
