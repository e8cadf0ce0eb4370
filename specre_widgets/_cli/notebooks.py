"""``specre notebooks DIR``: copy the notebooks and the student assignments out of the package."""

from __future__ import annotations

import argparse
from pathlib import Path

from .._errors import InputError


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "notebooks",
        help="copy the notebooks and the assignments to a folder",
        description="Copy the notebooks and the student assignments to a folder. "
        "A file that is already there is left as it is.",
        epilog="example: specre notebooks ~/specre",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="made if it does not exist")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    folder = arguments.folder.expanduser()
    copied, skipped = copy_notebooks(folder)
    for name in skipped:
        print(f"Skipped {name}: it is already there.")
    print(f"Copied {len(copied)} of {len(copied) + len(skipped)} notebooks to {folder}")
    return 0


def shipped_folder() -> Path:
    """Where the notebooks are: inside an installed wheel, or beside the package in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_notebooks"
    return installed if installed.is_dir() else package.parent / "notebooks"


def copy_notebooks(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy what is missing from ``folder``. Return the names copied and the names skipped."""
    shipped = shipped_folder()
    copied: list[Path] = []
    skipped: list[Path] = []
    for path in sorted(shipped.glob("*.ipynb")) + sorted(shipped.glob("assignments/*.ipynb")):
        name = path.relative_to(shipped)
        (copied if write_new(folder / name, path.read_bytes()) else skipped).append(name)
    return copied, skipped


def write_new(path: Path, content: bytes) -> bool:
    """Write a file unless its name is taken, even by a link, and say whether it was written."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            file = path.open("xb")
        except FileExistsError:
            return False
        try:
            with file:
                file.write(content)
        except BaseException:
            path.unlink()  # or the next run would keep half a notebook as the user's own
            raise
    except OSError as error:
        raise InputError(
            f"Cannot write {path} ({error.strerror}). Name a folder that you can write to."
        ) from error
    return True
