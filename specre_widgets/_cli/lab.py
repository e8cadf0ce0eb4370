"""``specre lab [FILE]``: open JupyterLab on the tour, or on an explorer of a file."""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .. import _io
from .._errors import InputError
from .._io.questions import UnclearError, written
from .._load import load
from .._modemap import ModeMap
from .naming import add_naming_flags, naming_options
from .notebooks import copy_notebooks, write_new
from .reading import add_read_flags, read_input, read_options, reporting_warnings

_TOUR = "01-tour.ipynb"
_FOLDER = "specre-notebooks"
_ABBREVIATIONS = {"--po": "--port", "--s": "--sheet", "--sh": "--sheet", "--l": "--limit"}
_ABBREVIATIONS |= {"--li": "--limit", "--r": "--rows", "--h": "--help", "--he": "--help"}
"""Scripts may use these, though other flags begin with the same letters."""

_EXAMPLES = """\
examples:
  specre lab                             open the tour
  specre lab raw.csv                     explore a file of eigenvalues
  specre lab map.npz                     explore a saved result
  specre lab --no-browser --port 8890    print the link, as for an SSH tunnel"""


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "lab",
        help="open the tour, or a file, in JupyterLab",
        description="Open JupyterLab on your own copy of the notebooks. Your edits are kept.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "file", metavar="FILE", nargs="?", type=Path, help="eigenvalues, or a saved result"
    )
    parser.add_argument(
        "--dir", type=Path, help=f"the folder for the notebooks (default: ./{_FOLDER})"
    )
    parser.add_argument("--port", type=_port, help="default: the first free one from 8888")
    parser.add_argument("--no-browser", action="store_true", help="only print the link")
    add_naming_flags(parser)
    add_read_flags(parser)
    known = parser._option_string_actions  # argparse has no public way to a hidden alias
    known |= {short: known[flag] for short, flag in _ABBREVIATIONS.items()}
    parser.set_defaults(run=run)


def _port(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 to 65535")
    return int(text)


def run(arguments: argparse.Namespace) -> int:
    here = Path.cwd()
    folder = arguments.dir or (here if here.name == _FOLDER else here / _FOLDER)
    folder = folder.expanduser().absolute()
    notebook = _TOUR if arguments.file is None else _write_notebook(arguments, folder)
    copy_notebooks(folder)
    print(f"Your notebooks are in {folder}")
    print(f"In {notebook}, press Shift+Enter to run a cell. Ctrl+C here stops.", flush=True)
    _serve(folder, notebook, arguments.port, open_browser=not arguments.no_browser)
    return 0


def _write_notebook(arguments: argparse.Namespace, folder: Path) -> str:
    """Write a notebook that explores the file, unless it is there already, and return its name."""
    file = arguments.file.expanduser().absolute()
    # The name enters the notebook only as a string literal, never as Markdown or as bare code.
    lines = [
        "import specre_widgets as sw",
        "",
        f"path = {str(file)!r}",
        _opening_code(file, arguments),
    ]
    code = "\n".join(lines)
    cells: list[dict[str, Any]] = [
        {
            "cell_type": "markdown",
            "id": "hint",
            "source": "Press **Shift+Enter** twice to open your file.",
        },
        {
            "cell_type": "code",
            "id": "explore",
            "source": code,
            "outputs": [],
            "execution_count": None,
        },
    ]
    notebook = {
        "cells": [{**cell, "metadata": {}} for cell in cells],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    # The digest keeps apart two files of one name, and finds the user's edits again for each.
    stem = re.sub(r"[^A-Za-z0-9]+", "-", file.stem)[:40].strip("-") or "file"
    name = f"explore-{stem}-{hashlib.sha256(code.encode()).hexdigest()[:6]}.ipynb"
    write_new(folder / name, json.dumps(notebook, indent=1).encode())
    return name


def _opening_code(file: Path, arguments: argparse.Namespace) -> str:
    """Open the file once now, so that one that cannot be opened starts no server."""
    options, naming = read_options(arguments), naming_options(arguments)
    raised = options.get("limits")
    limit = f", limits=sw.{raised!r}" if raised else ""
    if _io.is_saved_result(file):
        saved = load(file, limits=raised)
        if naming and not isinstance(saved, ModeMap):
            raise InputError(f"{file} holds a chart, which opens as it was saved. Give no options.")
        if naming and isinstance(saved, ModeMap):
            saved.resort(**naming)
        print(f"Read {file}: a saved result.")
        renamed = f".resort({_keywords(naming)[2:]})" if naming else ""
        return f"sw.explore(sw.load(path{limit}){renamed})"
    try:
        with reporting_warnings():
            reading = read_input(file, options)
    except UnclearError as error:
        print(str(error).partition("\n")[0], "The notebook lets you choose by pointing.", sep="\n")
    else:
        count = reading.values.shape[-1]
        if len(naming.get("labels", {}).get("modes", ())) > count:
            raise InputError(f"{file} has {count} modes. Give at most as many names.")
        print(reading.account)
    head = "import numpy as np\n\n" * (arguments.points is not None)
    return f"{head}sw.explore(path{_keywords(options | naming)})"


def _keywords(options: dict[str, Any]) -> str:
    return f", {written(options)}" if options else ""


def _serve(folder: Path, notebook: str, port: int | None, *, open_browser: bool) -> None:
    # Otherwise a kernel named python3 in the user's home, without this package, could be chosen.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    from jupyterlab.labapp import LabApp

    options = {
        "ServerApp.ip": "127.0.0.1",
        "ServerApp.allow_root": True,
        "ServerApp.root_dir": folder,
        "ServerApp.open_browser": open_browser,
        "LabApp.open_browser": open_browser,
        "LabApp.default_url": f"/lab/tree/{quote(notebook)}",
        # No call to the outside.
        "LabApp.news_url": None,
        "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "LabApp.extension_manager": "readonly",
    }
    if port is not None:
        options["ServerApp.port"] = port
    flags = [f"--{name}={value}" for name, value in options.items()]
    server = LabApp.initialize_server(flags)  # type: ignore[no-untyped-call]
    server.web_app.settings["page_config_hook"] = _without_news
    server.start()


def _without_news(_handler: object, page: dict[str, Any]) -> dict[str, Any]:
    """JupyterLab would still ask about its news, in a box on top of the plots."""
    news = "@jupyterlab/apputils-extension:announcements"
    return page | {"disabledExtensions": [*page.get("disabledExtensions", []), news]}
