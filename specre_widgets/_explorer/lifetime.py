"""Running a cell again must not pile up explorers.

ipywidgets holds on to every open widget, and IPython's ``Out`` to every result, so the garbage
collector never gets one. An explorer goes to sleep once its cell has run again and no view is left.
"""

from __future__ import annotations

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from IPython.core.getipython import get_ipython

if TYPE_CHECKING:
    from .explorer import Explorer

# The cell that made each explorer, and which run of it; no run for one that has been superseded.
_origins: WeakKeyDictionary[Explorer, tuple[str, str | None]] = WeakKeyDictionary()


def register(explorer: Explorer) -> None:
    request = getattr(get_ipython(), "parent_header", None) or {}
    cell = request.get("metadata", {}).get("cellId")
    if cell is None:
        return
    run = request["header"]["msg_id"]
    for other, (its_cell, its_run) in list(_origins.items()):
        if its_cell == cell and its_run not in (run, None):
            _origins[other] = (cell, None)
            release(other)
    _origins[explorer] = (cell, run)


def release(explorer: Explorer) -> None:
    superseded = explorer in _origins and _origins[explorer][1] is None
    if superseded and explorer._interface is not None and not explorer._interface.canvas.views:
        explorer._sleep()
