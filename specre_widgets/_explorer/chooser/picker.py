"""Pick a file where the kernel runs, or upload one to there."""

import os
import tempfile
from collections.abc import Callable
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import Any

import anywidget
import ipywidgets as widgets
from traitlets import Int

from ..._errors import InputError, LimitError
from ..._io.labels import clean
from ..._limits import format_bytes
from ..._show.wire import web_text

LARGEST_UPLOAD = 100_000_000
"""Bytes. Reading a table takes several times its size, and Binder allows 1 to 2 GB."""

_LISTED = 1000
_NO_DATA = (".ipynb", ".py", ".md", ".html", ".png", ".pdf", ".svg")


class Upload(anywidget.AnyWidget):
    """It sends a file in pieces, since Jupyter drops the connection on a message over 10 MiB."""

    _esm = web_text(__package__, "upload.js")
    _css = web_text(__package__.rpartition(".")[0], "explorer.css") + web_text(
        __package__, "chooser.css"
    )
    largest = Int(LARGEST_UPLOAD).tag(sync=True)


class Picker:
    def __init__(self, guarded: Callable[..., Any], on_pick: Callable[[Path], None]) -> None:
        """``guarded`` makes a handler of an action, and shows what that raises."""
        self._on_pick, self._folder, self._received = on_pick, Path(), bytearray()
        self._is_listing = False
        self.files = widgets.Dropdown(description="File").add_class("specre-files")
        self.files.observe(guarded(self._picked), "value")
        self.upload = Upload()
        self.upload.on_msg(guarded(self._receive))
        self.children = self.files, self.upload
        self.show(None)

    def show(self, path: Path | None) -> None:
        """List the folder of this file, or else the present one."""
        folder = self._folder = self._folder if path is None else path.parent
        try:
            with os.scandir(folder) as entries:
                found = sorted((not entry.is_dir(), entry.name) for entry in entries)
        except OSError:
            found = []
        listed = {
            name if is_file else f"{name}/": folder / name
            for is_file, name in found
            if not name.startswith((".", "__")) and not name.lower().endswith(_NO_DATA)
        }
        listed = dict(list(listed.items())[:_LISTED]) | ({path.name: path} if path else {})
        above = Path(os.path.normpath(folder / ".."))
        here = f"Choose in {folder.resolve().name or folder.resolve()}/ …"
        options = [(here, None), ("../", above), *listed.items()]
        self._is_listing = True
        try:
            self.files.options = [(clean(label), target) for label, target in options]
            self.files.value = path
        finally:
            self._is_listing = False

    def _picked(self, change: Any) -> None:
        if self._is_listing or (path := change["new"]) is None:
            return
        if path.is_dir():
            self._folder = path
            self.show(None)
        else:
            self._on_pick(path)

    def _receive(self, _: object, piece: dict[str, Any], buffers: list[bytes]) -> None:
        name, size = (
            clean(PureWindowsPath(piece["name"]).name).strip(". ") or "upload",
            piece["size"],
        )
        if size > LARGEST_UPLOAD:
            raise LimitError(
                f"{name} takes {format_bytes(size)}, and the limit of an upload is "
                f"{format_bytes(LARGEST_UPLOAD)}. Pack it with gzip, or copy it with JupyterLab's "
                "file browser and pick it here."
            )
        if piece["offset"] == 0:
            self._received.clear()
        if piece["offset"] != len(self._received) or piece["offset"] + len(buffers[0]) > size:
            raise InputError(f"A part of {name} was lost on the way. Upload it again.")
        self._received += buffers[0]
        if len(self._received) == size:
            content, self._received = bytes(self._received), bytearray()
            folder = Path() if os.access(".", os.W_OK) else Path(tempfile.mkdtemp())
            self._on_pick(_keep(folder / name, content))


def _keep(path: Path, content: bytes) -> Path:
    """Write it under this name, or under the next that is free. No file is overwritten."""
    for number in count(2):
        try:
            with path.open("xb") as file:
                file.write(content)
            break
        except FileExistsError:
            if (
                path.is_file()
                and path.stat().st_size == len(content)
                and path.read_bytes() == content
            ):
                break
            path = path.with_stem(f"{path.stem.removesuffix(f'-{number - 1}')}-{number}")
    return path
