"""The container of our own format: a NumPy archive with a versioned JSON header."""

import json
import os
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from .._limits import Limits
from .._types import Array
from . import containers

FORMAT = "specre-widgets result"
VERSION = 3
"""The latest. A file bears the first version whose readers would get it right."""

_HEADER = "specre"
_TYPES = {"b": np.bool_, "i": np.intp, "f": np.float64, "c": np.complex128}


def is_saved_result(path: str | os.PathLike[str]) -> bool:
    """Whether ``save`` wrote this file, even if it has been cut short since."""
    path = containers.as_path(path)
    try:
        if not path.is_file():  # opening a pipe would wait for ever
            return False
        with path.open("rb") as file:
            head = file.read(64)
            if not head.startswith(b"PK"):
                return False
            if head[30:].startswith(f"{_HEADER}.npy".encode()):  # the name of the first member
                return True
            return f"{_HEADER}.npy" in zipfile.ZipFile(file).namelist()
    except (OSError, zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def write_archive(path: Path, header: dict[str, Any], arrays: dict[str, Array]) -> None:
    text = json.dumps({"format": FORMAT} | header, allow_nan=False)
    with zipfile.ZipFile(path, "w") as archive:
        for name, array in ({_HEADER: np.array(text)} | arrays).items():
            member = zipfile.ZipInfo(f"{name}.npy")  # with no date, so that equal results are equal
            member.external_attr = 0o644 << 16
            if array.dtype.kind not in "fc":  # floating point packs slowly, and hardly at all
                member.compress_type = zipfile.ZIP_DEFLATED
            stored = array.astype(np.int32) if array.dtype.kind == "i" else array
            with archive.open(member, "w", force_zip64=True) as file:
                np.lib.format.write_array(file, stored, allow_pickle=False)


class Archive:
    """A saved file, which hands out only what has the right type, shape and range."""

    def __init__(self, path: Path, limits: Limits) -> None:
        self.path = path
        self.lengths: dict[str, int] = {}
        head = containers.first_bytes(path, limits)
        if head.startswith(b"PK"[: len(head)]):
            containers.members(path, limits)
        if not is_saved_result(path):
            raise InputError(
                f"{path} was not written by ModeMap.save. For a file of eigenvalues, use sw.read."
            )
        self._arrays = containers.read_npz(path)
        try:
            self.header: dict[str, Any] = json.loads(str(self._arrays.get(_HEADER)))
            kind, version = self.header["format"], self.header["version"]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise self.damage("its header cannot be read") from None
        self.require(kind == FORMAT, "its header names another format")
        self.require(type(version) is int and version > 0, "its header has no version")
        if version > VERSION:
            raise InputError(
                f"{path} is in version {version} of the format, and this release reads up to "
                f"version {VERSION}. Upgrade specre-widgets."
            )

    def __contains__(self, name: str) -> bool:
        return name in self._arrays

    def damage(self, cause: str) -> InputError:
        return InputError(f"{self.path} is damaged: {cause}. Copy or save it again.")

    def require(self, condition: object, cause: str) -> None:
        if not condition:
            raise self.damage(cause)

    def array(
        self,
        name: str,
        kinds: str,
        shape: tuple[int | str, ...] | None,
        within: range | None = None,
    ) -> Array:
        """``kinds``: NumPy's letters. A word in ``shape`` is a length that must always agree."""
        array = self._arrays.get(name)
        if array is None:
            raise self.damage(f"it lacks the array {name}")
        kind = array.dtype.kind.replace("u", "i")
        self.require(kind in kinds, f"{name} holds {array.dtype}")
        if shape is not None:
            expected = [
                self.lengths.setdefault(length, found) if isinstance(length, str) else length
                for length, found in zip(shape, array.shape, strict=False)
            ]
            fits = array.ndim == len(shape) and tuple(expected) == array.shape
            self.require(fits, f"the shape of {name}, {array.shape}, does not fit the others")
        if within is not None and array.size:
            fits = within.start <= int(array.min()) and int(array.max()) < within.stop
            self.require(fits, f"{name} is out of range")
        return np.asarray(array, dtype=_TYPES[kind], order="C")
