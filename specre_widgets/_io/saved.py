"""Our own format: a NumPy archive with a JSON header."""

import os
import zipfile

from .containers import as_path

_HEADER = "specre"


def is_saved_result(path: str | os.PathLike[str]) -> bool:
    """Whether ``save`` wrote this file, even if it has been cut short since."""
    try:
        with as_path(path).open("rb") as file:
            head = file.read(64)
            if head.startswith(b"PK") and head[30:].startswith(f"{_HEADER}.npy".encode()):
                return True
            return f"{_HEADER}.npy" in zipfile.ZipFile(file).namelist()
    except (OSError, zipfile.BadZipFile, ValueError, NotImplementedError):
        return False
