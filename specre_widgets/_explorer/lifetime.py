"""Running a cell again must not pile up explorers.

ipywidgets holds on to every open widget, and IPython's ``Out`` to every result, so the garbage
collector never gets one. An explorer goes to sleep once its cell has run again and no view is left,
and then lives on only if the user has a name for it.
"""

import gc
from collections.abc import Callable
from typing import Any
from weakref import WeakSet

from IPython.core.getipython import get_ipython


class Origin:
    """The cell that made an explorer, and which run of it."""

    def __init__(self, on_superseded: Callable[[], None]) -> None:
        request = getattr(get_ipython(), "parent_header", None) or {}
        self.cell = request.get("metadata", {}).get("cellId")
        self.run = request.get("header", {}).get("msg_id")
        self.superseded, self.on_superseded = False, on_superseded
        if self.cell is None:
            return
        for other in list(_current):
            if other.cell == self.cell and other.run != self.run:
                _current.discard(other)
                other.superseded = True
                other.on_superseded()
        _current.add(self)
        if _runs.get(self.cell, self.run) != self.run:
            gc.collect()  # explorers are cycles, and Python does not count the size of an array
        _runs[self.cell] = self.run


def strike_from_history(output: object) -> None:
    """Take it out of ``Out``, and out of the names that IPython has given it, such as ``_12``."""
    shell: Any = get_ipython()
    history = getattr(shell, "user_ns", {}).get("_oh", {})
    for count in [count for count, value in list(history.items()) if value is output]:
        del history[count]
        for names in (shell.user_ns, shell.user_ns_hidden):
            names.pop(f"_{count}", None)


_current: WeakSet[Origin] = WeakSet()
_runs: dict[str, str | None] = {}
