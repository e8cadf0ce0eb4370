"""The chooser by itself, for a file that cannot be opened without the user's word."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ..._io.questions import Options
from ..._modemap import ModeMap
from ..parts import close_all
from .form import Form


class Chooser(widgets.VBox):  # type: ignore[misc]
    """What `explore` returns for an unclear file. The explorer takes its place once it is sorted.

    Attributes
    ----------
    explorer : Explorer or None
    result : ModeMap or None
    """

    def __init__(self, path: Path, options: Options, make_explorer: Callable[..., Any]) -> None:
        self.explorer: Any = None
        self._make_explorer = make_explorer
        self._form = Form(self._open, options.get("limits"))
        super().__init__([self._form], _dom_classes=["specre-explorer"])
        self._form.show_file(path, options)

    @property
    def result(self) -> ModeMap | None:
        return None if self.explorer is None else self.explorer.result

    def _open(self, source: Any, options: Options) -> None:
        self.explorer = self._make_explorer(source, **options)
        self.explorer.panel = None if self.explorer.panel == "File" else self.explorer.panel
        self.remove_class("specre-explorer")
        self.children = [self.explorer]
        close_all(self._form)

    def close(self) -> None:
        for child in self.children:
            (close_all if child is self._form else type(child).close)(child)
        super().close()

    def __repr__(self) -> str:
        choice = self._form.choice
        if self.explorer is not None:
            return repr(self.explorer)
        return f"Chooser({choice and (choice.question or choice.call)!r})"
