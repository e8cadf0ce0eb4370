"""From the bytes of a file to a table, or to named arrays. Its first bytes tell its kind."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from .._errors import InputError, LimitError, format_number
from .._limits import check_limit
from .._types import Array
from . import arrays, containers, labelled, tables
from .questions import Points, UnclearError, answer
from .record import Reading
from .request import Request
from .tables import points
from .tables.fields import Columns, is_evenly_spaced
from .tables.frame import as_records, joined
from .tables.header import Row
from .tables.table import TRANSPOSED, Table, trimmed
from .tables.text import decode

MAT_MARKER = "specre_format"
"""A variable in the MATLAB files that we write, whose names and axes therefore need no guess."""

_HDF5 = b"\x89HDF\r\n\x1a\n"
_KEPT = 3  # tables of one file


class Lines(Protocol):
    """A text, or the sheet of a workbook."""

    def cells(self, request: Request) -> Iterator[Row]:
        """All rows, as they stand."""

    def guessed(self, request: Request) -> Table:
        """In whatever layout it seems to have."""

    def framed(self, request: Request) -> Table:
        """As the request marks it out."""


class Source:
    """A file, or a labelled array, that is opened once and can then be read in many ways."""

    def __init__(self, source: Any) -> None:
        self._labelled = source if labelled.is_labelled(source) else None
        self.path = Path() if self._labelled is not None else containers.as_path(source)
        self.name, self.unit = str(self.path), "row"
        self._contents: dict[str | None, Lines | dict[str, Array]] = {}
        self._tables: dict[str, Table | InputError] = {}

    @property
    def is_open(self) -> bool:
        return bool(self._contents)

    def read(self, request: Request) -> Reading:
        if self._labelled is not None:
            reading = labelled.read_labelled(self._labelled, request)
        elif (table := self.table(request)) is None:
            reading = self._from_arrays(self.arrays(request), request)
        else:
            reading = self._from_table(table, request)
        return replace(reading, convention=request.convention)

    def arrays(self, request: Request) -> dict[str, Array]:
        contents = self._open(request)
        return contents if isinstance(contents, dict) else {}

    def table(self, request: Request, framed: bool = False) -> Table | None:
        """None for arrays that make no table."""
        contents = self._open(request)
        if isinstance(contents, dict):
            request.refuse(f"{self.name} is not a text file", "rows", "lines", "header", "records")
            is_ours = MAT_MARKER in contents and not request.chooses and request.pairs is None
            is_placed = is_ours or request.points is not None
            return None if is_placed else _as_table(contents, self.path, request)
        framed |= request.is_framed
        key = repr((request.layout, framed and (request.alpha, request.values)))
        if key not in self._tables:
            self._tables = dict(list(self._tables.items())[1 - _KEPT :])
            try:
                self._tables[key] = (contents.framed if framed else contents.guessed)(request)
            except InputError as error:
                self._tables[key] = error
        found = self._tables[key]
        if isinstance(found, Table):
            return found
        if not framed and _may_be_beside(found, request):
            return self.table(request, framed=True)
        raise found

    def cells(self, request: Request) -> Iterator[Row]:
        contents = self._open(request)
        return iter(()) if isinstance(contents, dict) else trimmed(contents.cells(request))

    def is_rearranged(self, request: Request) -> bool:
        """Whether the columns of the table are not the cells of the file's lines."""
        with suppress(InputError):
            table = None if request.is_framed else self.table(request)
            return bool(table and (self.arrays(request) or table.is_rearranged))
        return False

    def shown(self, request: Request) -> Iterator[Row]:
        """The rows, with each cell in the column that the arguments know it by."""
        if self.is_rearranged(request) and (table := self.table(request)):
            if any(titles := Columns(table).titles):
                yield Row(-1, titles, comment=True)
            for line, row, blank in zip(table.lines, table.numbers, table.blank, strict=True):
                pairs = zip(row, blank, strict=True)
                yield Row(int(line), ["" if empty else format_number(z) for z, empty in pairs])
        elif request.records:
            yield from map(joined, as_records(self.cells(request), request, self.name))
        else:
            yield from self.cells(request)

    def _open(self, request: Request) -> Lines | dict[str, Array]:
        if self._labelled is not None:
            return {}
        if request.sheet not in self._contents:
            contents = self._contents[request.sheet] = _unpack(self.path, request)
            self.unit = "line" if isinstance(contents, tables.TextFile) else "row"
        return self._contents[request.sheet]

    def _from_table(self, table: Table, request: Request) -> Reading:
        request.refuse(f"{self.name} is a table", *["shapes"] * bool(request.shapes))
        if request.axes not in (None, ("point", "mode"), ("mode", "point")):
            raise InputError(
                f'{self.name} is a table, which takes axes="mode,point" if it has a row for each '
                'mode, or axes="point,mode".'
            )
        try:
            return tables.interpret(table, request)
        except InputError as error:
            keys = [*(request.alpha or ()), *(request.values or ())]
            has_all = all(isinstance(key, str) or key < table.blank.shape[1] for key in keys)
            if (
                (has_all and table.is_rearranged)
                or self.arrays(request)
                or not _may_be_beside(error, request)
            ):
                raise
        return tables.interpret(self.table(request, framed=True) or table, request)

    def _from_arrays(self, found: dict[str, Array], request: Request) -> Reading:
        if request.pairs is not None:
            raise InputError(
                f"{self.name} holds arrays, so that pairs= does not apply. "
                "Name the real and the imaginary part with values=('RE', 'IM')."
            )
        if MAT_MARKER not in found or request.chooses or request.axes is not None:
            return arrays.interpret(found, self.name, request)
        from .matlab import with_our_names

        is_path = found.get("alpha", np.empty(0)).squeeze().ndim == 1
        axes = ("point", "mode") if is_path else ("row", "column", "mode")
        request = replace(request, alpha=["alpha"], values=["values"], axes=axes)
        ours: dict[str, Array] = {key: found[key] for key in ("alpha", "values") if key in found}
        return with_our_names(arrays.interpret(ours, self.name, request), self.path)


def _may_be_beside(error: InputError, request: Request) -> bool:
    """Whether the fault may lie outside the lines or the columns that were asked for."""
    is_fault = not isinstance(error, UnclearError | LimitError)
    return is_fault and bool(request.values or request.lines) and request.may_be_framed


def _unpack(path: Path, request: Request) -> Lines | dict[str, Array]:
    limits = request.limits
    head = containers.first_bytes(path, limits)
    # SciPy's file readers, h5py and openpyxl are slow to import: only for the files that need them.
    if head.startswith(b"PK\x03\x04"):
        members = containers.members(path, limits)
        if "xl/workbook.xml" in members:
            from .tables.excel import Sheet

            return Sheet(path, request)
        if not any(member.endswith(".npy") for member in members):
            raise InputError(
                f"{path} is an archive, but neither .npz nor .xlsx. "
                "Unpack it, or save the table as .xlsx or CSV."
            )
    request.refuse(f"{path} is not a workbook", "sheet")
    if head.startswith(b"PK\x03\x04"):
        return _numeric(containers.read_npz(path), path)
    if head.startswith(b"\x93NUMPY"):
        return _numeric({"the array": containers.read_npy(path)}, path)
    if head.startswith(_HDF5) or head[512:] == _HDF5:
        from .matlab import read_hdf5

        return read_hdf5(path, limits, matlab=head.startswith(b"MATLAB"))
    is_version_4 = path.suffix.lower() == ".mat" and head[:20].count(0) > 10
    if is_version_4 or head.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")):
        from .matlab import read_mat

        return read_mat(path, limits)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted workbook. Save it as plain .xlsx or CSV.")
    if head.startswith(b"# Created by Octave"):
        raise InputError(f"{path} is in Octave's own text format. Write it with save -v7.")

    is_packed = head.startswith(b"\x1f\x8b")
    data = (containers.read_gzip if is_packed else containers.read_bytes)(path, limits)
    containers.check_numbers(data, path, limits)
    return tables.TextFile(decode(data, str(path)), str(path))


def _numeric(stored: dict[str, Array | None], path: Path) -> dict[str, Array]:
    """The arrays of numbers. Each field of a record array counts as one."""
    found: dict[str, Array] = {}
    for name, array in stored.items():
        if array is not None:
            fields = array.dtype.names
            found |= {field: array[field] for field in fields} if fields else {name: array}
    found = {name: array for name, array in found.items() if array.dtype.kind in "iufc"}
    unsafe = [name for name, array in stored.items() if array is None]
    if unsafe and sum(array.size > 1 for array in found.values()) < 2:
        raise InputError(
            f"{path}: {unsafe[0]} holds Python objects, which are not safe to load. "
            "Pad the rows with NaN to one length, and save an array of numbers."
        )
    return found


def _as_table(contents: dict[str, Array], path: Path, request: Request) -> Table | None:
    """A file's only array as a table without a header, and vectors of one length as its columns."""
    alpha, values = request.alpha, request.values
    large = {name: array for name, array in contents.items() if array.size > 1}
    found = list(large.values())
    header = None
    if len(found) > 1 and len({array.size for array in found}) == 1 and request.axes is None:
        if any(array.squeeze().ndim > 1 for array in found):
            return None
        header, found = list(large), [np.column_stack([array.ravel() for array in found])]
    if len(found) != 1:
        return None
    array = found[0].T if request.is_transposed else found[0]
    if header is None:
        is_named = any(isinstance(key, str) for key in (*(alpha or ()), *(values or ())))
        if (
            array.ndim != 2
            or array.shape[1] < 2
            or is_named
            or (alpha is None and not _starts_with_alpha(array))
        ):
            is_across = array.ndim == 2 and request.axes is None and _starts_with_alpha(array.T)
            raise UnclearError(
                f"{path} holds one array, of shape {found[0].shape}, and no alpha that can be told "
                "from the eigenvalues.",
                *[answer("If its first row is alpha", axes="mode,point")] * is_across,
                answer("If it has none", alpha=Points(len(array))),
                more="Pass alpha=0 if its first column is alpha.",
            )
    check_limit(request.limits, "memory", 16 * array.size, f"{path}: its values take", "Split it")
    numbers = array.astype(complex)
    is_complex = np.any((numbers.imag != 0) & ~np.isnan(numbers), axis=0)
    if header is None and np.iscomplexobj(array):  # all but alpha is complex, even if it is real
        is_grid = points.lattice(numbers[:, 0].real + 1j * numbers[:, 1].real) is not None
        is_complex[1 + is_grid :] = True
    table = Table.of(str(path), numbers, header, is_complex)
    return replace(table, remark=TRANSPOSED * request.is_transposed)


def _starts_with_alpha(array: Array) -> bool:
    """An array has no header to tell, so that its first column has to look the part."""
    first = array[:, 0]
    if np.iscomplexobj(first) and first.imag.any():
        return points.lattice(first) is not None
    steps = np.diff(first.real)
    is_monotonic = bool((steps >= 0).all() or (steps <= 0).all())
    return is_evenly_spaced(first.real) and (is_monotonic or points.is_long(first.real))
