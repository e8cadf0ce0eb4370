"""A still picture in the output, for whoever reads the notebook without its kernel.

JupyterLab shows only the first form of an output that it knows, even a widget whose kernel is gone.
So the picture is an output of its own at the end of the cell, and ``explorer.css`` hides it for as
long as the plots are on the page.
"""

from base64 import b64encode
from collections import deque
from collections.abc import Callable
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display

_HINT = (
    '<div class="specre-still"><em>A still picture of an explorer. Run the cell to bring the '
    "controls back.</em></div>"
    # An output that should hold a widget and holds no element: "model not found".
    "<style>.jp-OutputArea:has(.specre-still) "
    ".jp-OutputArea-output.jupyter-widgets:not(:has(*)) {display: none}</style>"
)
_MOST_IN_A_CELL = 4  # a loop may show hundreds of explorers, each in place of the last


class Still:
    def __init__(self, draw: Callable[[], bytes]) -> None:
        self._draw = draw
        self._outputs: list[Any] = []
        self._wanted = True

    def bundle(self) -> dict[str, str]:
        """What to add to the widget's own output: nothing, if a cell's end will bring it."""
        shell: Any = get_ipython()
        request = getattr(shell, "parent_header", None) or {}
        if request.get("header", {}).get("msg_type") != "execute_request":
            return self._picture()
        if self not in _due:
            _due.append(self)
        shell.events.register("post_run_cell", _end_cell)  # a second time does nothing
        return {}

    def withdraw(self) -> None:
        """For a program that shows the widget but cannot hide the picture, as VS Code does."""
        self._wanted = False
        while self._outputs:
            self._outputs.pop().update({}, raw=True)

    def _picture(self) -> dict[str, str]:
        return {"image/png": b64encode(self._draw()).decode()}

    def show(self) -> None:
        if self._wanted:
            self._outputs = [
                display(data, raw=True, display_id=True)  # type: ignore[no-untyped-call]
                for data in (self._picture(), {"text/html": _HINT})
            ]


_due: deque[Still] = deque(maxlen=_MOST_IN_A_CELL)


def _end_cell(_outcome: object) -> None:
    while _due:
        _due.popleft().show()
