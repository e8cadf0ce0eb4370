"""Open NumPy's files and archives, never past the limits and never through pickle."""

import gzip
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._errors import InputError
from .._limits import Limits, check_limit, within_memory
from .._types import Array

_BLOCK = 1 << 24
_TIGHTEST = 1032  # the most that deflate can pack into one byte
_TEXT_COPIES = 3  # its bytes, its characters, and its numbers
_NUMBER = re.compile(rb"\d[\w.+-]*+")
_BYTES_PER_NUMBER = 48  # complex: in the table, in its chosen columns, and as the values
_PLACES, _WINDOW = 16, 20_000


def extra(module: str, name: str, purpose: str) -> Any:
    """Import an optional dependency, or say which extra installs it."""
    try:
        return import_module(module)
    except ImportError:
        raise MissingExtraError(
            f'{purpose} needs {module}. Install it with: pip install "specre-widgets[{name}]"'
        ) from None


class MissingExtraError(InputError, ImportError):
    """An optional dependency is not installed."""


def as_path(path: Any) -> Path:
    try:
        return Path(path).expanduser()
    except TypeError:
        raise InputError(f"path must be the name of a file, not a {type(path).__name__}.") from None


def first_bytes(path: Path, limits: Limits) -> bytes:
    """The bytes that tell the kind of a file, once its size is known to be acceptable."""
    if not path.exists():
        raise MissingFileError(f"{path} does not exist. Check the name and the working folder.")
    if not path.is_file():
        raise InputError(f"{path} is a folder or a device. Give the name of a file.")
    check_limit(limits, "file_size", path.stat().st_size, f"{path} takes")
    with path.open("rb") as file:
        head = file.read(520)
    if not head:
        raise InputError(f"{path} is empty. Check that the program that writes it has finished.")
    return head


class MissingFileError(InputError, FileNotFoundError):
    """Caught as bad input, and as what ``open`` would raise."""


@contextmanager
def reporting_damage(path: Path, kind: str) -> Iterator[None]:
    """The libraries raise errors of every class on a damaged file: turn them into one."""
    try:
        yield
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:
        raise InputError(
            f"{path} is cut short or damaged, and cannot be read as {kind} "
            f"({str(error)[:100] or type(error).__name__}). Copy or write it again."
        ) from error


def members(path: Path, limits: Limits) -> list[str]:
    """The names in a zip archive. ``zipfile`` never unpacks more than the sizes checked here."""
    with reporting_damage(path, "a zip archive"), zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        check_limit(limits, "unpacked_size", size, f"{path} unpacks to")
        return archive.namelist()


def read_bytes(path: Path, limits: Limits) -> bytes:
    _check_text(path.stat().st_size, path, limits)
    return path.read_bytes()


def read_gzip(path: Path, limits: Limits) -> bytes:
    def check(size: int) -> None:
        check_limit(limits, "unpacked_size", size, f"{path} unpacks to at least")
        _check_text(size, path, limits)

    with reporting_damage(path, "a gzip file"):
        with path.open("rb") as file:
            file.seek(-4, 2)
            stated = int.from_bytes(file.read(), "little")
        # The stated size wraps at 4 GiB, and is any number at all in a file that is cut short.
        check(stated if stated <= _TIGHTEST * path.stat().st_size else 0)
        size = 0
        with gzip.open(path) as packed:
            while block := packed.read(_BLOCK):
                check(size := size + len(block))
        with gzip.open(path) as packed:
            return packed.read()


def check_numbers(text: bytes, path: Path, limits: Limits) -> None:
    """Refuse at once a text whose numbers would not fit, by a count at a few places."""
    starts = range(0, len(text), max(len(text) // _PLACES, _BLOCK))
    found = sum(len(_NUMBER.findall(text, start, start + _WINDOW)) for start in starts)
    size = _BYTES_PER_NUMBER * found * len(text) / (len(starts) * _WINDOW or 1)
    what = f"{path}: reading its numbers would take about"
    check_limit(limits, "memory", size * (len(text) > _BLOCK), what, "Split the file")


def _check_text(size: int, path: Path, limits: Limits) -> None:
    what = f"{path}: reading its text would take at least"
    check_limit(limits, "memory", _TEXT_COPIES * size, what, "Split the file")


def read_npy(path: Path) -> Array:
    with reporting_damage(path, "a NumPy array"), path.open("rb") as file:
        array = _read_array(file, path.stat().st_size)
    if array is None:
        raise InputError(
            f"{path} holds Python objects, which are not safe to load. "
            "Pad the rows with NaN to one length, and save an array of numbers."
        )
    return array


@within_memory()
def read_npz(path: Path) -> dict[str, Array | None]:
    """The arrays of an archive that ``members`` has passed; None for one of Python objects."""
    arrays = {}
    with reporting_damage(path, "a NumPy archive"), zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                with archive.open(member) as file:
                    arrays[member.filename[:-4]] = _read_array(file, member.file_size)
    return arrays


def _read_array(file: IO[bytes], size: int) -> Array | None:
    npy = np.lib.format
    is_first = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        return None
    # NumPy allocates what the header asks for before it finds that the data are not there.
    if math.prod(shape) * max(dtype.itemsize, 1) > size - file.tell():
        raise EOFError(f"too few bytes for an array of shape {shape}")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
